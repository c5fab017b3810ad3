"""What differs on Windows: code pages, backslashes, cmd.exe and the ways a process ends. Most of it runs anywhere."""

import io
import json
import os
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest
from paretoscope.problems.processes.command_lines import command_line
from paretoscope.problems.processes.killing import cause_of_crash
from paretoscope.problems.processes.printed_text import tail
from paretoscope.problems.specs.toml_format import read_tables
from paretoscope.runs.run import Run

ROOT = Path(__file__).parent.parent
only_on_windows = pytest.mark.skipif(os.name != "nt", reason="it needs Windows, or Wine: python .ci/windows.py")
MODEL = """
import os, sys, time
from paretoscope.problems import Problem

def model(a, b):
    print("σ ≤", a)
    print("σ ≤", b, file=sys.stderr)
    with open("calls.txt", "a") as log:
        print(a, b, file=log)
    time.sleep(float(os.environ.get("SECONDS_EACH", 0)))
    if os.environ.get("FRAGILE") and (a, b) == (0, 0):
        time.sleep(600)
    if os.environ.get("FRAGILE") and (a, b) == (1, 1):
        os.abort()
    return {"σ": a * a + b, "h": (a - 1) ** 2 + b}

problem = Problem.from_function(model, {"a": (0, 1), "b": (0, 1)}, minimize=["σ", "h"])
"""
ECHO = "import json, sys; print(json.dumps(sys.argv[1:]))"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """With the model, and with a temporary folder of its own. Whatever is printed goes through a code page."""
    (tmp_path / "model.py").write_text(MODEL, "utf-8")
    (tmp_path / "Temp ü").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "Temp ü"))
    if os.name != "nt":
        monkeypatch.setenv("PYTHONIOENCODING", "cp1252")


def table(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def calls(folder):
    return (folder / "calls.txt").read_text().splitlines() if (folder / "calls.txt").exists() else []


def test_a_model_prints_greek_hangs_and_crashes_on_workers(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FRAGILE", "1")
    done = cli("run", "model.py", "--max-evaluations", 14, "--workers", 2, "--timeout", 3, "--save", "a.pareto")
    front = table(done.stdout)
    assert len(front) > 1 and front["σ"].tolist() == (front.a * front.a + front.b).tolist()
    late, crashed = sorted(map(str, Run(tmp_path / "a.pareto").record.failures.values()), reverse=True)
    assert late.startswith("timed out after 3 s\nσ ≤ 0") and crashed.startswith("the process crashed")
    assert not list((tmp_path / "Temp ü").iterdir())


def test_a_message_keeps_its_letters_when_redirected(cli):
    assert "'μ'" in cli("check", "model.py", "--at", "μ=1", status=2).stderr


def test_a_killed_run_resumes_to_the_same_front_and_leaves_no_folder(cli, tmp_path, monkeypatch, wait_for):
    arguments = ("run", "model.py", "--max-evaluations", 30, "--workers", 2, "--solver", "dms")
    monkeypatch.setenv("SECONDS_EACH", "0.2")
    process = psutil.Process(cli.start(*arguments, "--save", "a.pareto", stdout=subprocess.DEVNULL).pid)
    wait_for(lambda: len(calls(tmp_path)) >= 10)
    family = [process, *process.children(recursive=True)]
    for each in [*(each.suspend for each in family), *(each.kill for each in family)]:
        with suppress(psutil.NoSuchProcess):
            each()
    psutil.wait_procs(family, timeout=5)
    assert Run(tmp_path / "a.pareto").status.state == "interrupted" and list((tmp_path / "Temp ü").iterdir())
    monkeypatch.delenv("SECONDS_EACH")
    resumed = cli("resume", "a.pareto").stdout
    assert len(calls(tmp_path)) - 2 <= len(set(calls(tmp_path))) == 30
    assert not list((tmp_path / "Temp ü").iterdir()) and resumed == cli(*arguments).stdout


def test_the_command_that_ask_prints_works_in_the_shell(cli, tmp_path):
    asked = cli("ask", "model.py", "--count", 4, "--save", "My lab & ü.pareto")
    sheet = table(asked.stdout)
    sheet.assign(σ=sheet.a, h=1 - sheet.a).to_csv(tmp_path / "SHEET.csv", index=False)
    line = asked.stderr.partition("then: ")[2].strip()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(line, shell=True, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, check=True)
    assert sorted(Run(tmp_path / "My lab & ü.pareto").record.y[:, 0]) == sorted(sheet.a)


def test_a_study_of_a_model_that_prints_greek(cli, tmp_path):
    cli("compare", "--problems", "model.py", "--solvers", "dms,nsga2", "--max-evaluations", 20, "--out", "Study ü")
    results = pd.read_csv(tmp_path / "Study ü" / "results.csv")
    assert set(results.solver) == {"dms", "nsga2"} and (results.hypervolume > 0).all()


def test_any_words_come_through_the_shell():
    rng = random.Random(0)
    words = ["".join(rng.choices("aü &|<>^()'\\/;,=!$`*", k=rng.randint(1, 8))) for _ in range(40)]
    words += ["", "C:\\My Dir\\", "50%", "%PATH%"]
    assert json.loads(subprocess.check_output(command_line([sys.executable, "-c", ECHO, *words]), shell=True)) == words


@only_on_windows
def test_a_batch_file_on_workers_with_a_timeout(cli, tmp_path):
    place = tmp_path / "My Dir ü & co"
    place.mkdir()
    (place / "hang.py").write_text(
        "import os, pathlib, time; pathlib.Path(__file__ + '.pid').write_text(str(os.getpid())); time.sleep(600)"
    )
    (place / "sim.bat").write_text(
        f'@echo off\nif "%1"=="0" "{sys._base_executable}" "%~dp0hang.py"\n'
        'if "%1"=="9" (echo cannot open "%~dp0mesh" & exit /b 3)\n'
        'if not "%~2 %~3"=="R&D cpus=4,5" exit /b 4\nset /a b=9-%1\necho a = %1\necho b = %b%\n'
    )
    (place / "p.toml").write_text(
        '[variables]\nn = { min = 0, max = 9, integer = true }\n[minimize]\nf = "a"\ng = "b"\n'
        f'[command]\nrun = ["{place / "sim.bat"}", "{{n}}", "R&D", "cpus=4,5"]\noutputs = ["a", "b"]\n',
        "utf-8",
    )
    done = cli("run", place / "p.toml", "--max-evaluations", 10, "--workers", 2, "--timeout", 4, "--save", "a.pareto")
    assert table(done.stdout)[["f", "g"]].to_numpy().tolist() == [[n, 9 - n] for n in range(1, 9)]
    failed, late = sorted(map(str, Run(tmp_path / "a.pareto").record.failures.values()), key=lambda why: "timed" in why)
    assert str(place / "mesh") in failed and "exit status 3" in failed and "timed out" in late
    assert not psutil.pid_exists(int((place / "hang.py.pid").read_text()))
    assert not list((tmp_path / "Temp ü").iterdir())


@only_on_windows
def test_ctrl_c_under_the_first_command_still_prints_the_front(tmp_path, monkeypatch, wait_for):
    monkeypatch.setenv("SECONDS_EACH", "0.2")
    command = [sys._base_executable, ROOT / "bootstrap.py", "run", "model.py", "--max-evaluations", "5000"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    process = subprocess.Popen(command, cwd=tmp_path, creationflags=subprocess.CREATE_NEW_CONSOLE, **streams)
    wait_for(lambda: len(calls(tmp_path)) >= 5)
    press = (
        "import ctypes; k = ctypes.windll.kernel32; k.FreeConsole(); "
        f"assert k.AttachConsole({process.pid}); k.SetConsoleCtrlHandler(None, True); k.GenerateConsoleCtrlEvent(0, 0)"
    )
    subprocess.run([sys._base_executable, "-c", press], check=True)
    printed, said = process.communicate(timeout=60)
    assert len(table(printed)) > 1 and "Traceback" not in said


@pytest.mark.parametrize(
    "path", [r"C:\Users\me\sim.exe", r"C:\tools\new.exe", r"\\server\share\run.bat", r".\bin\tool.exe", r"in\base.txt"]
)
def test_a_path_between_double_quotes_is_that_path(path):
    for written in (f'"{path}"', f"'{path}'", json.dumps(path)):
        assert read_tables(f'[command]\nrun = [{written}, "-b"]'.encode()).spec["command"]["run"] == [path, "-b"]


def test_an_escape_that_is_no_path_stays_one():
    assert read_tables(b'[command]\nrun = ["printf", "a = 1\\n"]').spec["command"]["run"] == ["printf", "a = 1\n"]
    assert "single quotes" in str(read_tables(b'description = "see C:\\Users\\me"').mistakes)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850", "utf-16", "utf-16-le"])
def test_a_log_is_read_in_the_encoding_that_it_has(tmp_path, encoding):
    text = "cannot open C:\\My Dir ü\\größe.dat at 20 °C"
    (tmp_path / "log").write_bytes(text.encode(encoding))
    assert tail(tmp_path / "log") == text


def test_a_crash_has_a_name():
    assert cause_of_crash(3221226505) == "an abort, or an overrun of the stack, 0xC0000409"
    assert cause_of_crash(3221225477).startswith("an access violation") and not cause_of_crash(3)


def test_a_picture_leaves_the_back_end_as_it_is():
    script = """
import matplotlib, numpy as np
matplotlib.use("svg")
from matplotlib import pyplot
from paretoscope.app.plots import comparison, static_images
assert static_images.picture(lambda: comparison.bands({"a": ([1, 2], np.eye(2))}, "b", "c"), "png")[1:4] == b"PNG"
print(matplotlib.get_backend(), pyplot.get_fignums())"""
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True) == "svg []\n"


def test_a_command_draws_without_a_toolkit_whatever_the_desktop_has(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "tkagg")
    (tmp_path / "model.py").write_text(MODEL + "import matplotlib; print(matplotlib.get_backend())", "utf-8")
    done = cli("check", "model.py")
    assert "agg" in (done.stdout + done.stderr).split()


def test_an_environment_that_was_left_without_pip_gets_it(tmp_path):
    (tmp_path / "bootstrap.py").write_bytes((ROOT / "bootstrap.py").read_bytes())
    (tmp_path / "pyproject.toml").write_text("this is not TOML")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv"], check=True)
    began = subprocess.run([sys.executable, tmp_path / "bootstrap.py"], capture_output=True, errors="replace")
    assert "No module named pip" not in began.stderr and list(tmp_path.glob(".venv/**/pip/__init__.py"))


def test_an_output_file_that_cannot_be_written_is_an_error_and_loses_nothing(cli, tmp_path):
    (tmp_path / "model.py").write_text(
        MODEL.replace(
            "    time.sleep(float", "    os.makedirs(os.environ['OUT'], exist_ok=True)\n    time.sleep(float"
        ),
        "utf-8",
    )
    done = cli(
        "run",
        "model.py",
        "--max-evaluations",
        5,
        "--out",
        "front.csv",
        status=2,
        env=os.environ | {"OUT": str(tmp_path / "front.csv")},
    )
    assert len(table(done.stdout)) and "standard output instead" in done.stderr
