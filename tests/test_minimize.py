"""The Python interface: problems as users give them, failures, and parallel evaluation."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import psutil
import pytest
from paretoscope.problems import InputError, Problem, get_problem, load_problem
from paretoscope.solvers import list_solvers, minimize
from paretoscope.solvers.record.result import record_of
from scipy.optimize import Bounds

SQUARE = [(0, 1), (0, 1)]


def line(x):
    return [x[0], 1 - x[0] + x[1]]


def test_names_units_directions_and_integers():
    problem = Problem(
        lambda x: [x[0] + x[1], x[0] * x[1]],
        Bounds([1, 1], [4, 3]),
        variable_names=["a", "b"],
        objective_names=["cost", "gain"],
        maximize=["gain"],
        integers=["b"],
        units={"cost": "EUR"},
    )
    result = minimize(problem, max_evaluations=150)
    assert result.f.max(axis=0).tolist() == [7, 12] and result.f.min(axis=0).tolist() == [2, 1]
    assert list(result.to_frame()) == ["a", "b", "cost", "gain"] and set(result.x[:, 1]) == {1, 2, 3}
    assert "data:image/png" in result._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Problem(line, [(1, 0)]), "'x1' are reversed"),
        (lambda: Problem(line, SQUARE, start=[2, 0]), "outside its bounds"),
        (lambda: minimize(Problem(line, SQUARE), "nsga"), "did you mean 'nsga2'"),
        (lambda: minimize(Problem(line, SQUARE), "dms", contracton=0.5), "did you mean 'contraction'"),
        (lambda: minimize(Problem(line, SQUARE), "dms", contraction=2), "above 0 and below 1"),
        (lambda: minimize(Problem(line, SQUARE), max_evaluations=0), "max_evaluations must be"),
        (lambda: minimize(Problem(line, SQUARE, objective_names=["a", "b", "c"])), "returned 2 objective values"),
        (lambda: minimize(Problem(lambda x: [1.0] * (2 + (x[0] > 0.9)), SQUARE)), "returned 3 objective values"),
        (lambda: minimize(Problem(lambda x: x[0], SQUARE)), "at least two"),
        (lambda: minimize(Problem(line, SQUARE, integers=[0]), "fpga"), "cannot take the discrete variable 'x1'"),
    ],
)
def test_mistakes_name_their_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_callback_and_a_time_limit_stop_the_run():
    result = minimize(get_problem("BNH"), "dms", callback=lambda progress: len(progress.f) > 9)
    assert "callback" in result.stop_reason and 9 < len(result.f) < 20
    slow = Problem(lambda x: time.sleep(0.02) or line(x), SQUARE)
    assert "time limit" in minimize(slow, "nsga2", max_seconds=0.1).stop_reason


def test_a_vectorized_function_gets_whole_batches():
    sizes = []
    problem = Problem(lambda x: sizes.append(len(x)) or np.column_stack(line(x.T)), SQUARE, vectorized=True)
    assert minimize(problem, "nsga2", max_evaluations=250).evaluations == sum(sizes) == 250
    assert sizes[0] == 100 and len(sizes) == 3


def test_pymoo_problems_are_taken_as_they_are():
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Choice, Integer
    from pymoo.problems import get_problem as pymoo_problem

    theirs = pymoo_problem("bnh")
    result = minimize(theirs, max_evaluations=100)
    assert result.f == pytest.approx(theirs.evaluate(result.x)[0]) and result.g.shape[1] == 2

    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [x["k"], -x["k"] + (x["kind"] == "bad")]

    frame = minimize(
        Mixed(vars={"k": Integer(bounds=(1, 3)), "kind": Choice(options=["bad", "good"])}, n_obj=2)
    ).to_frame()
    assert frame.k.tolist() == [1, 2, 3] and set(frame.kind) == {"good"}


@pytest.mark.parametrize("solver", list_solvers())
def test_earlier_evaluations_are_free_and_never_repeated(solver):
    first, calls = minimize(Problem(line, SQUARE), "dms", max_evaluations=40), []
    second = minimize(
        Problem(lambda x: calls.append(tuple(x)) or line(x), SQUARE), solver, max_evaluations=30, start_from=first
    )
    assert second.evaluations == len(calls) <= 30 and len(second.f) >= len(first.f)
    assert not set(calls) & set(map(tuple, first.to_frame(everything=True)[["x1", "x2"]].to_numpy()))


def test_a_function_that_always_fails_stops_early_with_its_own_error():
    calls = []
    with pytest.raises(InputError, match="KeyError: 'thickness'"):
        minimize(Problem(lambda x: calls.append(x) or {}["thickness"], SQUARE), "nsga2")
    assert len(calls) <= 30


def test_retries_are_counted_and_can_rescue_a_point():
    seen = []

    def flaky(x):
        seen.append(tuple(x))
        return line(x) if seen.count(tuple(x)) > 1 else None

    result = minimize(Problem(flaky, SQUARE), "dms", max_evaluations=40, retries=1)
    assert len(seen) == 40 and len(result.f) > 3


def gone(pid):
    for _ in range(100):
        if not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
            return True
        time.sleep(0.05)
    return False


def test_a_hang_a_crash_and_an_exit_each_cost_one_evaluation(tmp_path, capfd):
    def fragile(x):
        import ctypes

        print("chatter")
        if x.tolist() == [1, 1]:
            (tmp_path / "pid").write_text(
                str(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"]).pid)
            )
            time.sleep(99)
        if x.tolist() == [1, 0]:
            print("last words", file=sys.stderr)
            ctypes.string_at(0)
        return os._exit(3) if x.tolist() == [0, 1] else line(x)

    result = minimize(Problem(fragile, SQUARE), "dms", max_evaluations=30, timeout=2)
    reasons = {tuple(x): reason for x, reason in result.failures}
    assert result.evaluations == 30 and len(reasons) == 3 and "timed out after 2 s" in reasons[1, 1]
    assert "crashed" in reasons[1, 0] and "last words" in reasons[1, 0] and "exit status 3" in reasons[0, 1]
    assert gone(int((tmp_path / "pid").read_text())) and "chatter" not in capfd.readouterr().out


def command_problem(folder, program, table):
    (folder / "box.py").write_text(program)
    (folder / "box.toml").write_text(
        "[variables]\na = { min = 0, max = 1 }\nk = { min = 1, max = 3, integer = true }\n"
        '[minimize]\nf = "u"\ng = "v"\n'
        f'[command]\noutputs = ["u", "v"]\n{table}'
    )
    return load_problem(folder / "box.toml")


def test_nomads_convention_with_fortran_numbers_in_a_fresh_folder(tmp_path):
    program = (
        "import os, sys\nassert os.listdir() == ['x.txt']\nopen('junk', 'w')\na, k = "
        "open(sys.argv[-1]).read().split()\nprint('1.0D+03', float(a) * int(k))"
    )
    problem = command_problem(tmp_path, program, 'run = ["{python}", "box.py"]\nconvention = "nomad"')
    assert [problem.evaluate([0.5, k]).f.tolist() for k in (1, 3)] == [[1000, 0.5], [1000, 1.5]]


def test_arguments_reach_a_program_unexpanded_and_its_failures_are_explained(tmp_path):
    program = (
        "import sys\nassert sys.argv[2] == '$HOME; x'\na = float(sys.argv[1])\nif a "
        "== 1: sys.exit('mesh failed')\nprint(f'u = {a}\\nv: {1 - a}')"
    )
    problem = command_problem(tmp_path, program, 'run = ["{python}", "box.py", "{a}", "$HOME; x"]')
    result = minimize(problem, "dms", max_evaluations=6)
    assert len(result.f) and result.failures[0][1] == "the program ended with exit status 1\nmesh failed"


@pytest.mark.parametrize("name", ["cantilever.toml", "tank.py", "pipe.toml"])
def test_the_examples_have_fronts(examples, name):
    assert len(minimize(load_problem(examples / name), max_evaluations=40).f) > 3


def jittery(x):
    time.sleep(np.random.default_rng().uniform(0, 0.002))
    return [x[0], round(1 - x[0] + x[1], 2)], [0.2 - x[0] - x[1]]


@pytest.mark.parametrize("solver", list_solvers())
def test_the_order_of_answers_does_not_matter_and_the_workers_are_used(solver):
    busy, most = [], [0]

    def counted(x):
        busy.append(x)
        most[0] = max(most[0], len(busy))
        values = jittery(x)
        busy.pop()
        return values

    with ThreadPoolExecutor(4) as executor:
        a, b = (
            minimize(Problem.from_blackbox(counted, SQUARE), solver, max_evaluations=150, executor=executor)
            for _ in "ab"
        )
    assert np.array_equal(a.x, b.x) and most[0] > 1


def test_local_workers_and_a_process_pool_take_lambdas_and_agree():
    problem = Problem(lambda x: [x[0], 1 - x[0] + x[1]], SQUARE, constraints=lambda x: [0.2 - x[0] - x[1]])
    local = minimize(problem, "dms-filter-ir", max_evaluations=100, workers=2)
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert np.array_equal(local.x, minimize(problem, "dms-filter-ir", max_evaluations=100, executor=executor).x)


@pytest.mark.parametrize("cancel", [False, True])
def test_an_executor_that_goes_away_ends_the_run_and_blames_no_point(cancel):
    calls = []

    def objectives(x):
        calls.append(x)
        if len(calls) == 25:
            time.sleep(0.1)
            executor.shutdown(wait=False, cancel_futures=cancel)
        return [x[0], 1 - x[0] + x[1]]

    with ThreadPoolExecutor(1) as executor, pytest.raises(InputError, match="executor has stopped") as caught:
        minimize(Problem(objectives, SQUARE), "nsga2", max_evaluations=500, executor=executor, workers=4)
    assert len(caught.value.result.f) and not record_of(caught.value.result).failures


def test_a_dask_worker_may_die_in_the_middle_of_a_run():
    from distributed import Client, LocalCluster

    problem = Problem(lambda x: time.sleep(0.01) or [x[0], 1 - x[0] + x[1]], SQUARE)
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        killer = threading.Timer(1, psutil.Process(next(iter(client.run(os.getpid).values()))).kill)
        killer.start()
        result = minimize(problem, "nsga2", max_evaluations=400, executor=client)
        assert not killer.is_alive()
    with ThreadPoolExecutor(4) as threads:
        assert np.array_equal(result.x, minimize(problem, "nsga2", max_evaluations=400, executor=threads).x)


def test_the_library_does_not_import_the_page_libraries():
    code = (
        "import sys, paretoscope.runs.worker, paretoscope.app.cli; print({'panel', "
        "'bokeh', 'holoviews', 'pymoo'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True).strip() == "set()"
