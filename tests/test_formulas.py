import math
from contextlib import suppress
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError, load_problem
from paretoscope.problems.formulas.typeset import typeset
from paretoscope.problems.loading import problem_from_spec
from paretoscope.problems.specs.toml_format import read_spec, write_spec

BEAM = """name = "Cantilever"
[variables]
width = { min = 10, max = 50, unit = "mm" }
height = { min = 20, max = 120, unit = "mm" }
plies = { min = 1, max = 6, integer = true }
[definitions]  # constants
load = 2000
offset = -1.5
area = "width * height * plies"
[minimize]
mass = { formula = "7.85e-3 * area", unit = "kg" }
[maximize]
stiffness = "52.5e-6 * plies * width * height^3"
[constraints]
stress = "6e3 * load / (plies * width * height^2) - offset <= 250"
"""


def with_formula(text, **definitions):
    variables = {"width": {"min": 0, "max": 9}, "x": {"size": 3, "min": -9, "max": 9}}
    return problem_from_spec({"variables": variables, "definitions": definitions, "minimize": {"f": text, "k": 1}})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-width^2 + 2**3**2 / 4 / 2 - 1 - 1", -4 + 64 - 2),
        ("width^-1 * pi + e", math.pi / 2 + math.e),
        ("width² × 3 − 1.0D+01", 2),
        ("sum(i * x[i] for i in 1..3) + prod(x[i] for i in 1..3 by 2) + mean(x[i] for i in 2..3)", 14 + 3 + 2.5),
        ("sum(sum(x[j] * i for j in 1..i - 1) for i in 1..3) + sum(x1 for i in 3..2)", 2 + 9),
        ("if(width >= 2, max(x1, x3, 0), sqrt(-x1)) + min(1,5) + abs(-x2) + mod(7, x3) + atan2(0, x1)", 3 + 1 + 2 + 1),
        ("+".join(["x1"] * 3000), 3000),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values_and_gradients(text, value):
    problem, x = with_formula(text), np.array([2.0, 1, 2, 3])
    assert problem.evaluate(x).f[0] == pytest.approx(value)
    slope = [(problem.evaluate(x + 1e-7 * axis).f[0] - value) / 1e-7 for axis in np.eye(4)]
    assert problem.model.jacobian(x)[0] == pytest.approx(slope, rel=1e-4, abs=1e-4)
    assert len(ElementTree.fromstring(f"<p>{typeset(text).replace('&nbsp;', ' ')}</p>"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 * widht", "at character 5: unknown name 'widht': did you mean 'width'?"),
        ("sqr(width)", "did you mean 'sqrt'"),
        ("2 width", "is a * missing?"),
        ("(width + 1", "')' is missing"),
        ("1,5 * width", "decimal comma"),
        ("max(width, 0,5)", "decimal comma"),
        ("x[4]", "indices run from 1 to 3"),
        ("__import__('os').system('true')", "expected an operator"),
        ("width.__class__", "unknown name"),
        ("9^9^9^9", "too large"),
        ("sum(i for i in 1..1e9)", "limit"),
        ("sum(sum(sum(x1 for k in 1..1000) for j in 1..1000) for i in 1..1000)", "limit"),
        ("(" * 500 + "1" + ")" * 500, "nested deeper"),
        ("1+" * 20_000, "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_mistakes_name_their_place_and_cause(text, message):
    with pytest.raises(InputError) as caught:
        with_formula(text)
    assert message in str(caught.value) and "[minimize] f" in str(caught.value)


def test_definitions_may_come_in_any_order_and_double_but_not_go_round():
    doubling = {f"d{k}": f"d{k + 1} + d{k + 1}" for k in range(300)} | {"d300": "width"}
    assert with_formula("d0", **doubling).evaluate([1, 0, 0, 0]).f[0] == 2.0**300
    with pytest.raises(InputError, match="in a circle"):
        with_formula("a", a="b", b="a + 1")


WORDS = [*"xi[](),+-*/^012.²é", "width", "x1", "sum", "if", "max", "sqrt", "for", "in", "..", "by", "<=", "1e308"]


@given(st.lists(st.sampled_from(WORDS), max_size=14).map(" ".join) | st.text(max_size=20))
def test_any_formula_gives_values_or_a_clear_error(text):
    with suppress(InputError):
        assert with_formula(text).evaluate([1, 2, 3, 4]).f.shape == (2,)


VALUES = st.recursive(
    st.sampled_from([0, -1, 2, 1.5, 10**400, math.inf, math.nan, True, "", "a", "width <= 1", "1,5"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["min", "max", "size", "values", "choices", "start", "log", "formula", "a"]),
            inner,
            max_size=4,
        )
    ),
)


@given(
    st.sampled_from(["variables", "definitions", "minimize", "constraints", "tolerance", "name"]), VALUES, st.booleans()
)
def test_any_entry_gives_a_problem_or_a_clear_error(section, value, whole):
    spec = read_spec(BEAM.encode())
    spec[section] = value if whole or not isinstance(spec.get(section), dict) else spec[section] | {"extra": value}
    with suppress(InputError):
        assert len(problem_from_spec(spec).lower) >= 1


@given(st.integers(0, len(BEAM)), st.integers(0, 5), st.binary(max_size=4))
def test_any_damaged_file_gives_a_problem_or_a_clear_error(at, length, junk):
    with suppress(InputError):
        assert problem_from_spec(read_spec(BEAM.encode()[:at] + junk + BEAM.encode()[at + length :])).name is not None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_reads_as_people_save_it(tmp_path, encoding):
    text = BEAM.replace("width", "épaisseur").replace("\n", "\r\n").replace(" * ", " × ")
    if encoding != "cp1252":
        text = text.replace("<=", "≤").replace("load", "σ").replace("= -1", "= −1").replace(") - ", ") − ")
    (tmp_path / "beam.toml").write_text(text, encoding, newline="")
    problem = load_problem(tmp_path / "beam.toml")
    point = problem.evaluate([10, 100, 2])
    assert problem.layout.names[0] == "épaisseur" and problem.layout.objectives[1].maximize
    assert [*point.f, *point.g] == pytest.approx([15.7, 1050, 60 + 1.5 - 250])
    assert read_spec(write_spec(problem.about.formulas).encode()) == problem.about.formulas


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("min = 10", "min = 10,5", "line 3, .* width: '10,5': a decimal comma"),
        ("7.85e-3", "7,85e-3", "decimal comma"),
        ("min = 10", "min = 60", "bounds of 'width' are reversed"),
        ("[minimize]", "[minimze]", "did you mean 'minimize'"),
        (" <= 250", "", "needs <=, >= or =="),
        ('"width * height * plies"', "width * height", "needs quotes"),
        ("[constraints]", '[command]\nrun = "a | b"\noutputs = ["y"]\n[constraints]', "no shell"),
    ],
)
def test_mistakes_in_a_file(tmp_path, old, new, message):
    (tmp_path / "beam.toml").write_text(BEAM.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_problem(tmp_path / "beam.toml")


def test_an_uploaded_problem_cannot_hold_a_command():
    with pytest.raises(InputError, match="named on the command line"):
        problem_from_spec(read_spec(BEAM.encode()) | {"command": {"run": ["true"], "outputs": ["y"]}})


def test_a_japanese_code_page_and_a_pasted_code_fence():
    text = BEAM.replace("Cantilever", "片持ち梁の設計を最適化する表示ソフトです")
    assert read_spec(text.encode("cp932")) == read_spec(f"```toml\n{text}```\n".encode()) == read_spec(text.encode())
