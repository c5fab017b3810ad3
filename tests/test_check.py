"""`paretoscope check`, for every kind of problem."""

import pytest

PROGRAM = """
[variables]
t = { min = 1, max = 5 }
[command]
run = ["{python}", "sim.py", "deck.inp"]
templates = ["deck.inp"]
outputs = { mass = { file = "r.csv" }, stress = { after = "Max stress" } }
[minimize]
m = "mass"
s = "stress"
[constraints]
safe = "stress <= 30"
"""
SIMULATOR = """
import sys
t = float(open(sys.argv[1]).read().split()[1])
open("r.csv", "w").write(f"t,mass [kg]\\n{t},{2 * t}\\n")
print("\\x1b]0;title\\x07Max stress", 100 / t if t < 5 else "overflow")
"""


def test_a_program_is_shown_in_full_and_so_is_its_failure(cli, toml):
    toml(PROGRAM, sim_py=SIMULATOR, deck_inp="THICK {t:.2f}")
    shown = cli("check", "p.toml", "--at", "t=2").stdout
    for part in ("deck.inp, line 1: THICK 2.00", "mass = 4.0, from column 'mass [kg]' in line 2 of r.csv", "It took"):
        assert part in shown
    assert "safe: stress <= 30 is broken by 20, at 50" in shown and "\x1b" not in shown
    failed = cli("check", "p.toml", "--at", "t=5", status=2)
    assert "THICK 5.00" in failed.stdout and "mass = 10.0" in failed.stdout and "Max stress overflow" in failed.stderr


@pytest.mark.parametrize(
    ("name", "part"), [("BNH", "f2 = 18.5"), ("cantilever.toml", "plies = 3\n|plies = 4\n"), ("tank.py", "overshoot")]
)
def test_other_kinds_of_problem(cli, examples, name, part):
    shown = cli("check", examples / name if "." in name else name).stdout
    assert any(each in shown for each in part.split("|"))


@pytest.mark.parametrize(
    ("body", "reason"), [("1 / 0", "ZeroDivisionError"), ("os._exit(3)", "crashed"), ("[1, float('nan')]", "for f2")]
)
def test_a_function_that_fails(cli, tmp_path, body, reason):
    code = f"import os\nfrom paretoscope.problems import Problem\nproblem = Problem(lambda x: {body}, [(0, 1)])"
    (tmp_path / "model.py").write_text(code)
    assert reason in cli("check", "model.py", status=2).stderr


@pytest.mark.parametrize(("value", "message"), [("x1=9", "outside its bounds"), ("x3=1", "unknown variable")])
def test_a_mistaken_value(cli, value, message):
    assert message in cli("check", "BNH", "--at", value, status=2).stderr
