"""What a user tries first. With the other tests marked main_job, these also run on the lowest versions we allow."""

import re

import pytest

pytestmark = pytest.mark.main_job


def test_every_command_has_help(cli):
    commands = re.findall(r"^  (\S+)", cli("--help").stdout.partition("Commands:")[2], re.MULTILINE)
    assert {"open", "run"} < set(commands)
    for command in commands:
        assert cli(command, "--help").stdout.startswith(f"Usage: paretoscope {command} ")


def test_a_missing_argument_is_named(cli):
    assert "Missing argument" in cli("run", status=2).stderr


def test_the_front_of_a_csv_table_keeps_every_digit(cli, tmp_path):
    best = "name,cost,mass\nCafé,0.30000000000000004,2\nB,3,0.12345678901234568\n"
    (tmp_path / "offers.csv").write_text(best + "C,4,5\n", "utf-8")
    assert cli("front", "offers.csv").stdout == best


def test_a_models_error_is_told_from_a_worker(cli, tmp_path):
    (tmp_path / "model.py").write_text(
        "from paretoscope.problems import Problem\n"
        "def model(x):\n    open(__file__).close()\n    raise OSError('no licence')\n"
        "problem = Problem(model, [(0, 1)])"
    )
    said = cli("run", "model.py", "--max-evaluations", 3, status=2).stderr
    assert "OSError: no licence" in said and "crashed" not in said
