"""`paretoscope check`: one evaluation, shown in full."""

import time
from collections.abc import Iterable, Iterator
from contextlib import closing

import numpy as np

from ...problems import InputError, Problem
from ...problems.errors import EvaluationError, Failure, listed, unknown
from ...problems.layout import Layout, Output
from ...problems.models.formula_model import FormulaModel
from ...problems.models.output_matching import matched
from ...problems.models.program.command import Command, Transcript
from ...problems.models.program.inputs import exact_settings
from ...problems.models.returned_values import Values
from ...problems.name_matching import setting_from
from ...problems.sentinels import is_huge_and_round
from ...problems.tolerances import Tolerances
from ...solvers.engine.model_call import attempt
from ...solvers.engine.pickling import pack
from ...solvers.engine.worker_processes import Children, Job
from ...solvers.space import Space
from .terminal import harmless, warn

_LOG_LINES = 30


def check_problem(problem: Problem, assignments: list[str], timeout: float | None) -> None:
    """Evaluate one point and print all that is known of it. A failure is then raised as an `InputError`."""
    problem.model.require_runnable()
    if timeout is not None and not timeout > 0:
        raise InputError("--timeout must be a number of seconds above 0")
    x = _point(problem, assignments)
    warn(*problem.notices)
    origin = "start point" if len(problem.start) else "middle"
    _section(
        f"{problem.name}, at {'the values given, and else ' if assignments else ''}the {origin}",
        (f"{v.name} = {text} {v.unit}" for v, text in exact_settings(problem.layout.variables, x).items()),
    )
    values = _evaluate(problem, x, timeout)
    try:
        values = matched(values, problem.layout, warn)
    except EvaluationError as error:
        raise _failure(str(error)) from None
    finite = np.isfinite(values.joined()[0])
    if not finite.any() and values.sizes != problem.layout.sizes:
        raise _failure("the function returned no finite number")
    problem.learn(values)
    _show_values(problem.layout, values)
    if not finite.all():
        names = [output.name for output, fine in zip(problem.layout.outputs, finite, strict=True) if not fine]
        raise _failure(f"there is no finite number for {listed(names)}")
    if problem.layout.stand_ins and is_huge_and_round(values.joined()).any():
        warn("A value is huge and round. A run takes it for a failure if it lies far beyond the others.")


def _failure(reason: str) -> InputError:
    return InputError(harmless(f"the evaluation failed: {reason}"))


def _usual_point(problem: Problem) -> np.ndarray:
    """The first start point or the middle, on the nearest values that the variables allow."""
    space = Space(problem.layout, problem.start, scale=True)
    u = space.encode(problem.start[:1]) if len(problem.start) else np.mean(space.box, axis=0)[None]
    x = space.decode(u)[0]
    # The way through the solvers' coordinates leaves noise in the last digits.
    tidy = problem.start[0] if len(problem.start) else [float(f"{value:.12g}") for value in x]
    discrete = [variable.discrete for variable in problem.layout.variables]
    return np.clip(np.where(discrete, x, tidy), problem.lower, problem.upper)


def _point(problem: Problem, assignments: list[str]) -> np.ndarray:
    x = _usual_point(problem)
    names = [variable.name for variable in problem.layout.variables]
    for assignment in assignments:
        name, sign, text = (part.strip() for part in assignment.partition("="))
        if not sign:
            raise InputError(f"write a value as NAME=VALUE, such as {names[0]}={x[0]:g}, not as '{assignment}'")
        if name not in names:
            raise InputError(unknown("variable", name, names))
        x[names.index(name)] = setting_from(problem.layout.variables[names.index(name)], text)
    return x


def _evaluate(problem: Problem, x: np.ndarray, timeout: float | None) -> Values:
    model = problem.model.with_timeout(timeout) if timeout else problem.model
    if isinstance(model, FormulaModel) and model.command:
        return _run_program(model, model.command, x)
    if model.runs_user_code and not model.runs_a_program:
        # As in a run, a crash or a hang of the user's code is then a failure like any other.
        with closing(Children(Job(pack(model, problem), timeout))) as children:
            began = time.perf_counter()
            outcome = children.attempt("values", x[None])
            _show_time(began, ", with the start of its process")
    else:
        began = time.perf_counter()
        outcome = attempt(model, "values", x[None])
        _show_time(began)
    if isinstance(outcome, Failure):
        raise _failure(outcome.text)
    return outcome


def _run_program(model: FormulaModel, command: Command, x: np.ndarray) -> Values:
    _section("Sent", command.sent(x))
    _section("Put into its folder", [listed(command.placed, most=20)] if command.placed else [])
    transcript = command.transcript = Transcript()
    began = time.perf_counter()
    outcome = attempt(model, "values", x[None])
    _show_time(began)
    for title, text in (("Its output", transcript.printed), ("Its error output", transcript.errors)):
        lines = text.splitlines()
        _section(f"{title} ends with" if len(lines) > _LOG_LINES else title, lines[-_LOG_LINES:])
    _section("It wrote", [listed(transcript.written, most=20)] if transcript.written else [])
    _section("Read", (f"{name} = {r.value!r}, from {r.place}" for name, r in transcript.readings.items()))
    if isinstance(outcome, Failure):
        raise _failure(transcript.failure or outcome.text)
    return outcome


def _show_time(began: float, remark: str = "") -> None:
    seconds = time.perf_counter() - began
    _section(f"It took {f'{seconds:,.2f} s' if seconds >= 1 else f'{1000 * seconds:.3g} ms'}{remark}.", None)


def _amount(output: Output, value: float) -> str:
    return f"{value + 0.0:.10g} {output.unit}".strip()


def _show_values(layout: Layout, values: Values) -> None:
    objectives = [
        f"{output.name} = {_amount(output, value)} ({'maximize' if output.maximize else 'minimize'})"
        for output, value in zip(layout.objectives, values.f[0], strict=True)
    ]
    _section("Objectives", objectives)
    _section("Constraints", _constraints(layout, np.hstack([values.g, values.h])))
    _section("Other values", (f"{name} = {column[0]:.10g}" for name, column in (values.extras or {}).items()))


def _constraints(layout: Layout, constraints: np.ndarray) -> Iterator[str]:
    tolerances = Tolerances(layout)
    tolerances.observe(constraints)
    excesses = tolerances.excess(constraints)[0]
    for k, (output, value) in enumerate(zip(layout.all_constraints, constraints[0], strict=True)):
        equality = k >= len(layout.constraints)
        written = output.written or f"{output.name} {'==' if equality else '<='} 0"
        if not np.isfinite(value):
            verdict = "has no value"
        elif excesses[k]:
            verdict = f"is broken by {_amount(output, abs(value))}"
        else:
            verdict = "holds" if equality or value >= 0 else f"holds with {_amount(output, -value)} to spare"
        if output.limit is not None or not output.written:
            verdict += f", at {_amount(output, float(output.quantity_from(value)))}"
        yield f"{output.name}: {written} {verdict}"


def _section(title: str, lines: Iterable[str] | None) -> None:
    """Print a title over its lines. Without any it is left out, and with None the title is all there is to say."""
    indented = [f"  {line}".rstrip() for line in lines or ()]
    if indented or lines is None:
        print(harmless("\n".join([title, *indented])), end="\n\n", flush=True)
