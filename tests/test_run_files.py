"""A run file is whole by itself, belongs to one run, is checked when read, and resumes without repeating work."""

import json
import os
import shutil
import sqlite3
import subprocess
import time
from collections import Counter
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from paretoscope.problems import InputError, Problem, get_problem, load_problem
from paretoscope.runs.listing import list_runs
from paretoscope.runs.run import Run
from paretoscope.solvers import Solver, planning, registry
from paretoscope.solvers.engine.callbacks import Callback
from paretoscope.solvers.execution import execute, execute_file
from paretoscope.solvers.record import locks
from paretoscope.solvers.record.locks import Lock, is_held
from paretoscope.solvers.record.options import Options
from paretoscope.solvers.record.run_file import create, opened
from paretoscope.solvers.resume_checks import rebuild

RELEASE = Path(__file__).parent / "samples" / "release-1"
MODEL = """
import time
from paretoscope.problems import Problem
def simulate(x):
    with open("calls", "a") as log:
        print("call", file=log)
    time.sleep(600 if len(open("calls").readlines()) == {hang_at} else 0.1)
    return [{level} + x[0], {level} - x[0]]
problem = Problem(simulate, [(0, 1)] * 2)
"""


def finished(path, problem, solver="dms", budget=30):
    execute_file(create(path, planning.new_journal(problem, solver, {}, Options(budget))), lambda: problem)
    return path


@pytest.fixture
def hanging(cli, tmp_path, wait_for):
    """The process of a.pareto, stuck in its seventh evaluation."""
    (tmp_path / "model.py").write_text(MODEL.format(hang_at=7, level=0))
    (tmp_path / "calls").touch()
    process = cli.start("run", "model.py", "--save", "a.pareto", stdout=subprocess.DEVNULL)
    wait_for(lambda: len((tmp_path / "calls").read_text().split()) == 7)
    yield process
    process.kill()
    process.wait()


def test_a_plain_copy_of_a_running_file_holds_every_evaluation_and_is_free(hanging, cli, tmp_path, wait_for):
    # On a slow disk the last fold may still be under way.
    wait_for(lambda: not (tmp_path / "a.pareto-wal").stat().st_size)
    copy = Run(Path(shutil.copy(tmp_path / "a.pareto", tmp_path / "b.pareto")))
    assert len(copy.record) == 6 and copy.status.state == "interrupted" and "copy" in copy.status.reason
    assert Run(tmp_path / "a.pareto").status.state == "running"
    cli("resume", "b.pareto", "--max-evaluations", 8)
    assert len(Run(tmp_path / "b.pareto").record) == 8


def test_the_name_of_a_running_run_stays_taken_when_its_file_is_deleted(hanging, cli, tmp_path):
    (tmp_path / "link.pareto").symlink_to("a.pareto")
    assert "still going" in cli("resume", "link.pareto", status=2).stderr
    (tmp_path / "a.pareto").unlink()
    assert "still going" in cli("run", "BNH", "--save", "a.pareto", status=2).stderr
    hanging.kill()
    hanging.wait()
    cli("run", "BNH", "--max-evaluations", 5, "--save", "a.pareto")
    assert [path.name for path in tmp_path.glob("a.*")] == ["a.pareto"]


def test_a_run_whose_file_is_deleted_meanwhile_writes_it_again(hanging, tmp_path):
    (tmp_path / "a.pareto").unlink()
    hanging.terminate()
    hanging.wait()
    assert len(Run(tmp_path / "a.pareto").record) == 6


def test_the_lock_is_the_systems_and_not_a_process_id(tmp_path):
    path = finished(tmp_path / "a.pareto", get_problem("BNH"))
    with opened(path, write=True) as journal:
        journal.put(status={"state": "running", "process": [os.getpid(), time.time()]})
    assert Run(path).status.state == "interrupted"
    with Lock(path):
        assert Run(path).status.state == "running"
        with pytest.raises(InputError, match="still going"):
            Lock(path, patience=0)
    assert not is_held(path)


@pytest.mark.parametrize("newcomer", ["a new run", "a finished run", "a copy of a running one"])
def test_a_log_left_by_a_deleted_run_is_not_applied_to_another(tmp_path, newcomer):
    path, problem = tmp_path / "a.pareto", get_problem("BNH")
    shutil.copy(RELEASE / "killed.pareto-wal", f"{path}-wal")
    other = finished(tmp_path / "other.pareto", problem)
    if newcomer == "a copy of a running one":
        with closing(sqlite3.connect(other)) as connection:
            connection.execute("PRAGMA journal_mode = WAL")
    finished(path, problem) if newcomer == "a new run" else shutil.copy(other, path)
    assert np.array_equal(Run(path).record.y, Run(other).record.y)


def meta(key, change):
    def edit(connection):
        [[value]] = connection.execute("SELECT value FROM meta WHERE key = ?", [key])
        connection.execute("UPDATE meta SET value = ? WHERE key = ?", [json.dumps(change(json.loads(value))), key])

    return edit


ENDLESS = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c)"
FOREIGN = {
    "table 'meta'": f"ALTER TABLE meta RENAME TO m; CREATE VIEW meta AS {ENDLESS} SELECT n key, n value FROM c",
    "table 'evaluations'": f"DROP TABLE evaluations; CREATE VIEW evaluations AS {ENDLESS} SELECT n number FROM c",
    "table 'iterations' is missing": "DROP TABLE iterations",
    "'t' is not a plain table": "CREATE TRIGGER t AFTER INSERT ON meta BEGIN DELETE FROM evaluations; END",
    "number 7 is missing": "DELETE FROM evaluations WHERE number = 7",
    "more or fewer values": "UPDATE evaluations SET x = zeroblob(8) WHERE number = 3",
    "both or neither": "UPDATE evaluations SET y = NULL WHERE number = 3",
    "an evaluation that is not there": "UPDATE iterations SET center = 999",
    "no control": "DELETE FROM meta WHERE key = 'control'",
    "lacks 'settings'": meta("plans", lambda plans: [{"solver": "dms"}]),
    "lack 'max_evaluations'": meta("plans", lambda plans: [plans[0] | {"options": {}}]),
    "workers must be": meta("plans", lambda plans: [plans[0] | {"options": plans[0]["options"] | {"workers": 10**9}}]),
    "its status.*'sleeping'": meta("status", lambda status: {"state": "sleeping"}),
    "its origin.*names no": meta("origin", lambda origin: {}),
    "its layout.*variables": meta("layout", lambda layout: layout | {"variables": 3}),
    "its notes": meta("notes", lambda notes: notes | {"extremes": [[1.0]]}),
}


@pytest.mark.parametrize("message", FOREIGN)
def test_a_foreign_run_file_is_refused_by_name_and_left_alone(home, message):
    path = finished(home / "runs" / "odd.pareto", get_problem("BNH"))
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript(FOREIGN[message]) if isinstance(FOREIGN[message], str) else FOREIGN[message](
            connection
        )
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"odd.pareto is damaged: .*{message}"):
        Run(path)
    assert [card.id for card in list_runs()] == ["odd"] and path.read_bytes() == before


@pytest.mark.parametrize(
    ("model", "helper"),
    [
        ("from params import LOAD\ndef load(): return LOAD", "params.py"),
        ("from sim.core import LOAD\ndef load(): return LOAD", "sim/core.py"),
        ("import sim\ndef load(): return sim.LOAD", "sim/core.py"),
        ("def load():\n    from params import LOAD\n    return LOAD", "params.py"),
        ("def load():\n    import sim\n    return sim.LOAD", "sim/core.py"),
        ("import importlib\nLOAD = importlib.import_module('par' + 'ams').LOAD\ndef load(): return LOAD", "params.py"),
        ("LOAD = len(open(__file__[:-8] + 'lo' + 'ads.csv').read())\ndef load(): return LOAD", "loads.csv"),
    ],
)
def test_a_change_in_any_file_that_the_model_needs_is_refused(tmp_path, model, helper):
    (tmp_path / "sim").mkdir()
    (tmp_path / "sim/__init__.py").write_text("from .core import LOAD")
    (tmp_path / helper).write_text("LOAD = 1")
    (tmp_path / "model.py").write_text(
        f"from paretoscope.problems import Problem\n{model}\nproblem = Problem(lambda x: [load(), x[0]], [(0, 1)])"
    )
    origin = load_problem(tmp_path / "model.py").origin
    assert rebuild(origin, [origin.file]).origin == origin
    (tmp_path / helper).write_text("LOAD = 500")
    with pytest.raises(InputError, match=f"{helper} has changed"):
        rebuild(origin, [origin.file])


def test_a_programs_helpers_count_and_a_file_that_is_only_named_gets_a_warning(toml, tmp_path):
    origin = toml(
        '[variables]\nx = { min = 0, max = 1 }\n[minimize]\nf = "a"\ng = "x"\n'
        '[command]\nrun = ["{python}", "sim.py", "{folder}/mesh.dat"]\noutputs = ["a"]',
        sim_py="import laws",
        laws_py="",
        mesh_dat="1",
    ).origin
    (tmp_path / "mesh.dat").write_text("2")
    assert "mesh.dat, which the model mentions, has changed" in rebuild(origin, [origin.file]).notices[0]
    (tmp_path / "laws.py").write_text("E = 210")
    with pytest.raises(InputError, match=r"laws\.py has changed"):
        rebuild(origin, [origin.file])


def test_two_models_each_get_their_own_helper_of_one_name(tmp_path):
    values = []
    for load in (1, 2):
        (tmp_path / str(load)).mkdir()
        (tmp_path / f"{load}/settings_here.py").write_text(f"LOAD = {load}")
        (tmp_path / f"{load}/model.py").write_text(
            "from paretoscope.problems import Problem\nfrom settings_here import LOAD\n"
            "problem = Problem(lambda x: [LOAD, x[0]], [(0, 1)])"
        )
        values.append(load_problem(tmp_path / f"{load}/model.py").evaluate([0]).f[0])
    assert values == [1, 2]


@pytest.mark.parametrize("solver", ["auto", "nsma", "dms", "dms-filter-ir"])
def test_resuming_repeats_no_constraint_call_and_no_jacobian(tmp_path, solver):
    def logged(name, function):
        def call(x):
            with open(tmp_path / "calls", "a") as log:
                print(name, file=log)
            return function(x)

        return call

    def calls(action):
        (tmp_path / "calls").write_text("")
        action()
        return Counter((tmp_path / "calls").read_text().split())

    problem = Problem(
        logged("f", lambda x: [x @ x, (x - 1) @ (x - 1)]),
        [(-1, 2)] * 3,
        logged("g", lambda x: [1 - x.sum()]),
        jacobian=logged("j", lambda x: [2 * x, 2 * (x - 1)]),
    )
    whole = calls(lambda: finished(tmp_path / "whole.pareto", problem, solver, 160))
    first = calls(lambda: finished(tmp_path / "a.pareto", problem, solver, 130))
    planning.extend(tmp_path / "a.pareto", 160)
    both = first + calls(lambda: execute_file(tmp_path / "a.pareto", lambda: problem))
    # A call that the whole run makes twice is made once if its first answer was recorded.
    assert first < both <= whole and both["g"] > both["f"] == 160
    assert np.array_equal(Run(tmp_path / "a.pareto").record.x, Run(tmp_path / "whole.pareto").record.x)


class Pondering(Solver):
    key = "pondering"

    def run(self, search):
        while True:
            time.sleep(0.02)
            yield from search.evaluate(search.rng.random(search.n))


def test_catching_up_is_shown_and_does_not_count_against_the_time_limit(monkeypatch):
    class Looking(Callback):
        def on_progress(self, record):
            behind.append(journal.status.behind)

    monkeypatch.setitem(registry._solvers, "pondering", Pondering)
    problem, behind = get_problem("BNH"), []
    journal = planning.new_journal(problem, "pondering", {}, Options(100))
    execute(journal, problem)
    journal.put(plans=[replace(journal.plans[0], options=Options(102, max_seconds=1.5))])
    assert execute(journal, problem, callback=Looking()).evaluations == 102
    assert len(set(filter(None, behind))) > 3 and journal.status.behind is None


def test_a_run_records_its_version_and_a_new_leg_is_announced(cli, tmp_path):
    path = finished(tmp_path / "a.pareto", get_problem("BNH"), "nsga2")
    with opened(path, write=True) as journal:
        assert journal.heading.version == journal.plans[0].version == version("paretoscope")
        journal.put(plans=[replace(journal.plans[0], options=Options(30, seed=9, workers=1))])
    said = cli("resume", path, "--max-evaluations", 40).stderr
    assert "Catching up with 30" in said and "A new leg began after evaluation 30" in said


def test_an_old_run_that_computed_with_the_positions_of_numbers_says_so_and_is_not_continued(cli, tmp_path):
    def renamed(text):
        return text.replace('"steel"', '"16"').replace('"aluminium"', '"20"')

    path = Path(shutil.copy(RELEASE / "decided.pareto", tmp_path))
    spec = {"variables": {"d": {"choices": [16, 20]}}, "minimize": {"a": "d", "b": "-d"}}
    with closing(sqlite3.connect(path)) as connection, connection:
        meta("layout", lambda layout: json.loads(renamed(json.dumps(layout))))(connection)
        meta("origin", lambda origin: {"spec": spec})(connection)
    assert "stood for the position" in Run(path).warnings[0]
    assert "must not be mixed" in cli("resume", path, status=2).stderr


def test_a_lock_on_a_file_that_was_replaced_meanwhile_is_not_trusted(tmp_path, monkeypatch):
    path, connect = tmp_path / "run.pareto", locks.connect
    holders = [Lock(path)]

    def connect_as_the_holder_changes(*arguments, **options):
        monkeypatch.undo()
        connection = connect(*arguments, **options)
        holders.pop().release()
        holders.append(Lock(path))
        return connection

    monkeypatch.setattr(locks, "connect", connect_as_the_holder_changes)
    with pytest.raises(InputError, match="still going"):
        Lock(path, patience=0)
    holders.pop().release()
