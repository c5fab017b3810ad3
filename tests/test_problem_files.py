"""Problem files as people type them without the manual, and as they change them."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.app.pages.editor.draft import Typed, draft_of
from paretoscope.problems import InputError, load_problem
from paretoscope.problems.loading import problem_from_spec
from paretoscope.problems.specs.aliases import Respelling
from paretoscope.problems.specs.toml_format import read_spec, write_spec

BY_THE_MANUAL = """
[variables]
b = { min = 0.5, max = 4 }
n = { min = 1, max = 6, integer = true }
on = { boolean = true }
[definitions]
load = 2
[minimize]
mass = "b * n + on"
[maximize]
stiff = "load * b^3"
[constraints]
g1 = "1 <= n / b <= 4"
"""
OTHER_WAYS = [
    """
    [Variables]
    b = [.5, 4.]
    n = { lower = 1, upper = 6, type = "int", description = "plies" }
    on = { type = "bool" }
    [constants]
    load = { value = 2, unit = "kN" }
    [objectives]
    mass = "minimize b * n + on"
    stiff = "Max: load * pow(b, 3)"
    [subject_to]
    g1 = { expr = "n / b", min = 1, max = 4 }
    """,
    """
    constraints = ["1 <= n / b <= 4"]
    [parameters]
    b = { min = "1 / load", max = "2 * load" }
    n = {
        bounds = [1, 6],  # both ends count
        integer = True,
    }
    on = { kind = "binary" }
    load = 2
    [objectives]
    mass = { expression = "b * n + on", sense = "min" }
    stiff = { maximize = "load * math.pow(b, 3)" }
    """,
    """
    variables = [{ name = "b", lb = 0.5, ub = 4 }, { name = "n", range = [1, 6], type = "integer" },
        { name = "on", type = "boolean" }]
    [problem]
    title = "Beam"
    [formulas]
    load = 2
    mass = "b * n + on"
    [[objectives]]
    name = "mass"
    goal = "minimise"
    [[objectives]]
    name = "stiff"
    formula = "load * b**3"
    direction = "maximize"
    [[constraints]]
    formula = "1 =< n / b =< 4"
    """,
]


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        (tmp_path / "problem.toml").write_text(text, "utf-8")
        return load_problem(tmp_path / "problem.toml")

    return load_text


@pytest.mark.parametrize("text", OTHER_WAYS)
def test_other_spellings_give_the_same_problem(load, text):
    problem, expected = load(text), load(BY_THE_MANUAL)
    assert (problem.layout.variables, problem.layout.outputs) == (expected.layout.variables, expected.layout.outputs)
    point = problem.evaluate([2, 3, 1])
    assert [*point.f, *point.g] == [7, 16, -0.5, -2.5]
    spec = problem.origin.spec
    assert write_spec(Respelling(read_spec(write_spec(spec).encode())).spec) == write_spec(spec)


def test_the_manuals_spelling_is_kept_as_it_is(examples):
    for file in [*examples.glob("*.toml"), *(Path(__file__).parent / "samples").rglob("*.toml")]:
        spec = read_spec(file.read_bytes())
        assert repr(Respelling(spec).spec) == repr(spec)


def test_objectives_keep_their_order_and_may_be_named_like_what_they_limit(load):
    problem = load("""
        [variables]
        x = [0, 1]
        [objectives]
        a = "minimize x"
        b = "maximize x^2"
        x = "minimize"
        [constraints]
        a = "<= 0.5"
    """)
    assert problem.layout.names == ["x", "a", "b", "min_x", "a_limit"]
    assert problem.layout.signs.tolist() == [1, -1, 1]
    assert problem_from_spec(problem.origin.spec).layout == problem.layout


def test_all_mistakes_come_at_once_with_their_lines_and_without_followers(load):
    lines = {
        "[varibles]": "did you mean 'variables'",
        "a = { mni = 0, max = 1 }": "did you mean 'min'",
        "b = { min = 3, max = 1 }": "reversed",
        "c = { min: 0, max: 1 }": "not a colon",
        "d = { min = 0, max = 1,5 }": "decimal comma",
        "s = [0, 10, 2]": "step = 2",
        "k = { min = 0, max = 2, type = 'int' }": "",
        "[constants]": "",
        "price = [1, 2, 3]": "",
        "area = a * b": 'area = "a * b"',
        "twice = '2 * area * c * d * s'": "",
        "[objectives]": "",
        "cost = 'twice + b'": "say which way is better",
        "mass = 'minimize 2 a k'": "Write 2 * a * k",
        "time = 'maximize b + price[k]'": "write price[k + 1]",
        "size = { formula = 'a', goal = 'min', show = true }": "'show' is for [definitions]",
        "[constraints]": "",
        "one = 'cost + size <= prise[1]'": "did you mean 'price'",
        "two = 'a + b'": "needs <=, >= or ==",
        "three = 'a != 0.5'": "abs(a - b) >= 0.1",
        "a + k <= 2": "give it a name and quotes",
    }
    with pytest.raises(InputError) as caught:
        load("\n".join(lines))
    expected = [(number, hint) for number, hint in enumerate(lines.values(), 1) if hint]
    for message, (number, hint) in zip(str(caught.value).splitlines()[1:], expected, strict=True):
        assert message.replace(":", ",").startswith(f"  line {number},") and hint in message


def test_a_limit_among_the_definitions_is_not_ignored(load):
    with pytest.raises(InputError, match=r"line 8, .* put it under \[constraints\]"):
        load(BY_THE_MANUAL.replace("load = 2", 'load = 2\nthin = "b <= 3"'))


def test_the_editor_keeps_what_a_file_says(load):
    text = BY_THE_MANUAL.replace("max = 4 }", 'max = "2 * load", step = 0.5 }\nwood = ["oak", "ash"]')
    text = text.replace("load = 2", 'load = 2\nrho = { oak = 7, ash = 6 }\nw = { formula = "rho[wood]", show = true }')
    problem = load(text)
    typed = Typed(draft_of(problem.origin.spec), {"name": problem.name})
    assert problem_from_spec(typed.spec, unread=typed.unread).layout == problem.layout
    assert [extra.name for extra in problem.layout.extras] == ["w"]


KEYS = "min max step type bounds value formula goal name show minimize size choices values boolean a b"
ATOMS = [0, 2, -1.5, 10**400, float("nan"), True, "", "a", "b", "int", "min", "max b", "b < n", "2 * load", "mass"]
ENTRIES = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=4),
)
SECTIONS = ["variables", "definitions", "parameters", "objectives", "minimize", "constraints", "problem", "other"]


@given(st.sampled_from(SECTIONS), ENTRIES, st.booleans())
def test_any_entry_gives_a_whole_problem_or_a_clear_error(section, entry, whole):
    spec = read_spec(BY_THE_MANUAL.encode())
    spec[section] = entry if whole else spec.get(section, {}) | {"a": entry}
    with suppress(InputError):
        problem = problem_from_spec(spec)
        names = problem.layout.names
        assert all(any(name.startswith(key) for name in names) for key in problem.origin.spec["variables"])
        assert problem_from_spec(problem.origin.spec).layout.names == names


@pytest.mark.parametrize("place", ["model", "library"])
def test_a_module_that_was_broken_and_mended_is_loaded_again(tmp_path, monkeypatch, place):
    monkeypatch.setattr("sys.dont_write_bytecode", False)
    for folder in ("model", "library"):
        (tmp_path / folder).mkdir()
    monkeypatch.syspath_prepend(tmp_path / "library")
    model, helper = tmp_path / "model" / "model.py", tmp_path / place / f"sizes_in_{place}.py"
    model.write_text(
        f"from paretoscope.problems import Problem\nfrom {helper.stem} import TOP\n"
        "problem = Problem(lambda x: [x[0], -x[0]], [(0, TOP)])"
    )
    helper.write_text("TOP = 1")
    assert load_problem(model).upper == [1]
    helper.write_text("TIP = 2")
    with pytest.raises(InputError, match="line 2: ImportError"):
        load_problem(model)
    helper.write_text("TOP = 3")
    assert load_problem(model).upper == [3]
