"""External programs and functions that work through files: nothing misread, mixed up or left behind."""

import os
import shutil
import tempfile
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
from paretoscope.problems import InputError, InputWarning, Problem
from paretoscope.solvers import minimize

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="the programs are shell scripts")
HEAD = '[variables]\nwidth = { min = 0, max = 1 }\n[minimize]\nf = "a"\ng = "1 - b"\n[command]\noutputs = ["a", "b"]\n'
SCRIPT = HEAD + 'run = ["sh", "sim.sh", "{width}", "{folder}"]\n'
ANSWER = "echo a = $1; echo b = $1\n"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files, here and in every process started from here."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    return folder


def living(pids):
    found = []
    for pid in map(int, pids.read_text().split()):
        try:
            found += [pid] * (psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            continue
    return found


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("{widht}", "did you mean 'width'"),
        ("--w={Width}", "did you mean 'width'"),
        ("{ width }", "write {width}"),
        ("./sim {load} > out", "unknown variable 'load'"),
        ("{width:d}", "that format"),
        ("${width}", "is just {width}"),
        ("{width*2}", "is just {width}"),
        ("--w={width", "is just {width}"),
    ],
)
def test_a_placeholder_that_would_not_be_filled_in_is_refused(toml, word, message):
    with pytest.raises(InputError, match=message):
        toml(f'{HEAD}run = ["echo", "{word}"]')


@pytest.mark.parametrize(
    "run",
    [
        """["sh", "-c", "w={width:.2f}; echo a = ${w}; echo b = ${w} | awk '{print}'"]""",
        """["{python}", "-c", "w = {width}; print(f'a = {w}'); print(f'b = {w:.3f}')"]""",
    ],
)
def test_a_scripts_own_braces_are_left_alone(toml, run):
    assert toml(f"{HEAD}run = {run}").evaluate([0.25]).f.tolist() == [0.25, 0.75]


@pytest.mark.parametrize("convention", ["named", "nomad"])
def test_a_program_and_the_formulas_get_the_number_of_a_choice(toml, convention):
    script = "echo 'd =' $1" if convention == "named" else "cat $2"
    problem = toml(
        '[variables]\nk = { choices = [16, 20] }\n[minimize]\nsent = "d"\nused = "-k"\n'
        f'[command]\nrun = ["sh", "sim.sh", "{{k}}"]\noutputs = ["d"]\nconvention = "{convention}"',
        sim_sh=script,
    )
    assert minimize(problem, "dms").to_frame().to_numpy().tolist() == [["16", 16, -16], ["20", 20, -20]]


def test_choices_keep_their_types_in_a_programs_input(toml):
    problem = toml(
        '[variables]\nd = { choices = [25, 16] }\nrib = { choices = [false, true] }\ntag = { choices = ["7"] }\n'
        '[minimize]\nf = "a"\ng = "b"\n[command]\nrun = ["{python}", "sim.py"]\noutputs = ["a", "b"]',
        sim_py="import json; i = json.load(open('input.json'))\n"
        "print('a =', i['d'] * 2 + bool(i['rib']), '\\nb =', i['tag'] * 2)",
    )
    assert problem.evaluate({"d": 16, "rib": False, "tag": "7"}).f.tolist() == [32, 77]


def test_no_child_and_no_folder_outlives_an_evaluation_or_its_timeout(toml, tmp_path, scratch, wait_for):
    script = "(sleep 60 & echo $! >> $2/pids); (setsid sleep 60 & echo $! >> $2/pids); touch mesh\n"
    problem = toml(SCRIPT + "timeout = 1", sim_sh=f"{script}[ $1 = 1.0 ] && echo stuck >&2 && sleep 60\n{ANSWER}")

    def look(progress):
        wait_for(lambda: not living(tmp_path / "pids"), 5)
        assert not list(scratch.rglob("mesh"))

    result = minimize(problem, "dms", max_evaluations=6, callback=look)
    assert len(result.history) and [reason for _, reason in result.failures] == ["timed out after 1 s\nstuck"]
    assert not list(scratch.iterdir())


def test_a_killed_run_leaves_no_program_and_no_folder(cli, toml, tmp_path, scratch, wait_for):
    toml(SCRIPT, sim_sh="(setsid sleep 60 & echo $! $$ >> $2/pids); sleep 60")
    process = cli.start("run", "p.toml")
    wait_for(lambda: (tmp_path / "pids").exists() and len(living(tmp_path / "pids")) == 2)
    process.kill()
    process.wait()
    wait_for(lambda: not living(tmp_path / "pids") and not list(scratch.iterdir()), 20)


def test_the_option_can_raise_the_files_timeout(toml):
    problem = toml(SCRIPT + "timeout = 0.05", sim_sh=f"sleep 0.2; {ANSWER}")
    assert len(minimize(problem, max_evaluations=2, timeout=60).f) == 2


def test_a_long_log_does_not_sit_in_memory(toml):
    problem = toml(SCRIPT, sim_sh="echo a = 7; yes 'iteration = 1 residual 1e-3' | head -c 40000000; echo; echo b = $1")
    tracemalloc.start()
    try:
        assert problem.evaluate([0.25]).f.tolist() == [7, 0.75] and tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_an_edit_of_the_program_during_the_run_is_noticed(toml, tmp_path):
    def edit(progress):
        (tmp_path / "sim.sh").write_text("echo a = 0; echo b = $1")
        time.sleep(0.25)

    with pytest.warns(InputWarning, match="sim.sh was changed while the run was going"):
        minimize(toml(SCRIPT, sim_sh=ANSWER), "dms", max_evaluations=5, callback=edit)


def through(folder, x):
    np.savetxt(Path(folder, "deck.txt"), x)
    time.sleep(0.03)
    return [np.loadtxt(Path(folder, "deck.txt"))[0], -x[0]]


@pytest.mark.parametrize("threads", [False, True])
def test_workers_that_share_a_file_are_noticed_and_a_folder_each_is_fine(tmp_path, monkeypatch, recwarn, threads):
    def apart(x):
        with open("log", "a") as log, tempfile.TemporaryDirectory() as folder:
            print(os.getpid(), file=log)
            return through(folder, x)

    monkeypatch.chdir(tmp_path)
    with ThreadPoolExecutor(2) as pool:
        options = {"max_evaluations": 20, "workers": 2, "executor": pool if threads else None}
        minimize(Problem(apart, [(0, 1)] * 2), **options)
        assert not [warning for warning in recwarn if warning.category is InputWarning]
        with pytest.warns(InputWarning, match="all use the file deck.txt"):
            minimize(Problem(lambda x: through(".", x), [(0, 1)] * 2), **options)


def test_a_program_that_works_beside_its_problem_file_is_noticed(toml):
    problem = toml(SCRIPT, sim_sh=f"cd $2; printf %.3f $1 > deck; sleep 0.1; {ANSWER}")
    with pytest.warns(InputWarning, match="all use the file deck"):
        minimize(problem, max_evaluations=30, workers=2)
