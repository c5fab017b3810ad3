"""Templates, copied files and kept folders, and a real simulator that needs no wrapper."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError, InputWarning, Variable, load_problem
from paretoscope.problems.errors import EvaluationError
from paretoscope.problems.models.program.command import Command
from paretoscope.problems.models.program.inputs import Inputs
from paretoscope.problems.models.program.templates import Template
from paretoscope.solvers import minimize
from paretoscope.solvers.resume_checks import unchanged

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="the programs are shell scripts")
HEAD = '[variables]\nwidth = { min = 1, max = 5 }\n[minimize]\nf = "a"\ng = "-a"\n[command]\n'
DECK = HEAD + 'run = ["cat", "deck.inp"]\ntemplates = ["deck.inp"]\noutputs = ["a"]\n'
SCRIPT = HEAD + 'run = ["sh", "sim.sh", "{width}"]\n'
OWN_BRACES = ["{R1*2}", "a\n{\n b 1;\n}", '{"width": 1}', "${width}", "{width: 5}", "{}", "{", "}", "\r\n", "°µ", " "]


@given(
    st.lists(st.sampled_from([*OWN_BRACES, "{width}", "{width:8.3f}"])),
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"]),
    st.floats(1, 5),
)
def test_a_template_changes_in_its_placeholders_alone(tmp_path_factory, parts, encoding, width):
    folder, filled = tmp_path_factory.getbasetemp(), {"{width}": repr(width), "{width:8.3f}": f"{width:8.3f}"}
    (folder / "deck").write_bytes("".join(["title", *parts]).encode(encoding))
    expected = "".join(["title", *(filled.get(part, part) for part in parts)]).encode(encoding)
    assert Template("deck", folder, ["width"]).filled({"width": width}) == expected


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        ("\na = {widht}", r"line 2 .* did you mean \{width\}"),
        ("a = {Width:.2f}", "did you mean"),
        ("{width:d}", "format"),
    ],
)
def test_a_mistaken_placeholder_is_refused(toml, deck, message):
    with pytest.raises(InputError, match=message):
        toml(DECK, deck_inp=deck)


@pytest.mark.parametrize(
    ("deck", "notice"),
    [
        ("a = 1", "has a placeholder for width"),
        ("a = ${width}", "has a placeholder for width"),
        ("a = {width}\nb = {widht}", "did you mean 'width'"),
        ("a = {width}\n.param width=1\nb = {width*2}", "does not follow 'width'"),
        ("a = {width}\nLOAD {load}", "unknown variable 'load'"),
        ("a = {{width}}", "second pair"),
        ("a = {width:.0f}", "more digits"),
        ("a = {width:4.3f}", "too narrow"),
        (".param width={width} load=2\nR1 a b {width*2}\nR2 a b {load}\nblock { type fixed; }", None),
    ],
)
def test_a_doubtful_deck_is_pointed_out(toml, deck, notice):
    notices = toml(DECK, deck_inp=deck).notices
    assert any(notice in each for each in notices) if notice else not notices


def test_steps_and_truth_values_arrive_clean(tmp_path):
    variables = [Variable("t", 0, 1, step=0.1), Variable("n", 2, 8, step=2), Variable("rib", boolean=True)]
    (tmp_path / "deck").write_text("a = {t} {n:d} {rib}")
    command = Command(
        {"run": ["cat", "deck"], "templates": ["deck"], "outputs": ["a"]}, tmp_path, Inputs(variables, {}, {}, ())
    )
    _, file, line = command.sent(np.array([0.1 + 0.2, 4, 1]))
    assert file == "input.json: " + json.dumps({"t": 0.3, "n": 4, "rib": True}) and line.endswith("a = 0.3 4 1")


@pytest.fixture
def case(toml, tmp_path):
    """A folder with a deck, data, a script, and the result of a trial by hand."""
    (tmp_path / "case/empty").mkdir(parents=True)
    script = "#!/bin/sh\ncd case/empty/..; [ $(cat deck) = 5 ] || printf 'a\\n%s%s\\n' $(cat deck data) > r.csv"
    for name, text in {"deck": "{width:.3g}", "data": "e2", "r.csv": "a\n7", "go": script}.items():
        (tmp_path / "case" / name).write_text(text)
    (tmp_path / "case/go").chmod(0o755)
    table = 'run = ["case/go"]\nfiles = ["case"]\ntemplates = ["case/deck"]\noutputs.a = { file = "case/r.csv" }\n'
    return lambda more="": toml(HEAD + table + more)


def test_a_folder_is_copied_but_its_old_result_is_never_read(case):
    assert case().evaluate([2]).f[0] == 200 and not case().notices
    with pytest.raises(EvaluationError, match=r"did not write case/r\.csv"):
        case().evaluate([5])


@pytest.mark.parametrize("name", ["deck", "data", "new"])
def test_a_changed_input_makes_resuming_refuse(case, tmp_path, name):
    origin = case().origin
    (tmp_path / "case/r.csv").write_text("a\n8")
    assert not unchanged(origin, case("keep_failed = 3")).notices
    (tmp_path / "case" / name).write_text("{width} ")
    with pytest.raises(InputError, match="has changed"):
        unchanged(origin, case())


def test_an_old_forms_identity_is_its_words_and_outputs(toml):
    assert toml(SCRIPT + 'outputs = ["a"]', sim_sh="").model.command.identity == [["sh", "sim.sh", "{width}"], ["a"]]


@pytest.mark.parametrize(
    ("script", "advice"),
    [
        ("printf 'a\\n1' > results.csv", 'a = { file = "results.csv", column = "a" }'),
        ("cat rho.dat", 'files = ["rho.dat"]'),
        ("echo The value of a is 3", "a = { after ="),
    ],
)
def test_a_failure_names_the_key_that_mends_it(toml, script, advice):
    with pytest.raises(EvaluationError, match=re.escape(advice)):
        toml(SCRIPT + 'outputs = ["a"]', sim_sh=script, rho_dat="2").evaluate([1])


def test_a_line_of_its_own_still_wins_but_not_in_silence(toml):
    problem = toml(SCRIPT + 'outputs = ["a", "b"]', sim_sh="echo a = 1; echo b = 2 a = 3")
    with pytest.warns(InputWarning, match="a later line has another value"):
        assert problem.evaluate([1]).f[0] == 1


def test_a_deck_that_is_not_a_template_is_pointed_out(toml):
    (notice,) = toml(DECK.replace('templates = ["deck.inp"]', ""), deck_inp="a = {width}").notices
    assert 'templates = ["deck.inp"]' in notice


@pytest.mark.parametrize("ending", ["exit 1", "echo a = nan"])
def test_the_latest_failed_folders_are_kept(toml, tmp_path, ending):
    problem = toml(SCRIPT + 'outputs = ["a"]\nkeep_failed = 2', sim_sh=f"echo $1 > mesh; echo why >&2; {ending}")
    for width in (1, 2, 3):
        with pytest.raises(EvaluationError) as failure:
            problem.evaluate([width])
    kept = sorted((tmp_path / "failed-evaluations").iterdir())
    assert [float((folder / "mesh").read_text()) for folder in kept] == [2, 3]
    assert str(kept[-1]) in str(failure.value) and (kept[-1] / "paretoscope-stderr.txt").read_text() == "why\n"


@pytest.mark.skipif(not (shutil.which("ngspice") or os.environ.get("CI")), reason="ngspice is not installed")
def test_ngspice_agrees_with_the_closed_form(examples: Path):
    history = minimize(load_problem(examples / "filter.toml"), max_evaluations=25).to_frame(everything=True)
    assert len(history) == 25
    inductance, omega, time = 0.01, 2 * np.pi * 20e3, np.linspace(0, 4e-3, 40_001)
    for row in history.itertuples():
        capacitance = 1e-9 * row.capacitance
        denominator = [inductance * capacitance, row.resistance * capacitance, 1]
        p, q = np.roots(denominator).astype(complex)
        step = (1 + (q * np.exp(p * time) - p * np.exp(q * time)) / (p - q)).real
        rising = slice((step > 0.5).argmax() + 1)
        assert row.ripple == pytest.approx(-20 * np.log10(abs(np.polyval(denominator, 1j * omega))), abs=1e-3)
        assert row.delay == pytest.approx(1e6 * np.interp(0.5, step[rising], time[rising]), rel=1e-3)
        assert row.overshoot + 1.05 == pytest.approx(step.max(), abs=1e-3)
