"""What a run found."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from html import escape
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...problems import InputError, Point, Problem
from ...problems.conditional import arguments
from ...problems.errors import counted
from ...problems.models.model import Model
from .evaluations import Evaluations
from .iteration import Iteration
from .options import Options
from .run_warnings import failure_text, summary
from .status import StopReason

if TYPE_CHECKING:
    import pandas as pd

    from ..explanation.explanation import Explanation
    from .checks import ToleranceTest


class ModelAccess(NamedTuple):
    """How to evaluate a result's model again. It is given by the layers that can run one."""

    problem: Callable[[], Problem]
    options: Options
    #: Takes these two, a record, one of its rows, the number of samples, and their scatter.
    test: Callable[..., "ToleranceTest"]
    #: The run file, if the call of `minimize` has kept one.
    path: Path | None = None


class Result:
    """The front of everything evaluated: `x`, `f`, `g` and `h` have a row for each of its points.

    `f` is in the user's direction. `evaluations` counts calls of the objective function, and
    `constraint_calls` and `jacobian_calls` the calls that the budget does not cover.
    For a noisy problem the values are estimates, and `f_error` has the standard errors of `f`; else that is NaN.
    """

    # A result that an earlier version has pickled lacks these.
    _model = _names = None
    _access: ModelAccess | None = None

    def __init__(
        self,
        record: Evaluations,
        stop_reason: StopReason | str,
        iterations: list[Iteration],
        final: list[int],
        constraint_calls: int = 0,
        jacobian_calls: int = 0,
        seconds: float = 0.0,
        step_meaning: str = "Step size",
        model: Model | None = None,
        names: list[str] | None = None,
    ) -> None:
        self._record = record
        #: Its formulas, if it has any, spare an explanation the fitting of models.
        self._model = model
        #: For an imported table, the columns that only name its options; None for any other run.
        self._names = names
        self._iterations = iterations
        self._final = final
        self._rows = record.front()
        m, p, _ = record.layout.sizes
        self.x = record.x[self._rows]
        self.f, self.g, self.h = np.split(record.y[self._rows], [m, m + p], axis=1)
        self.f_error = record.errors(self._rows)[:, :m]
        if not m:
            # The objectives were never called, so all that is known of them is that there are at least two.
            self.f, self.f_error = np.empty((0, 2)), np.empty((0, 2))
        self.evaluations = record.paid
        self.seconds = seconds
        #: None unless the run has just ended in this process.
        self._stop = stop_reason if isinstance(stop_reason, StopReason) else None
        self.stop_reason = self._stop.words if self._stop else str(stop_reason)
        self._step_meaning = step_meaning
        self.constraint_calls, self.jacobian_calls = constraint_calls, jacobian_calls

    @property
    def maximize(self) -> list[bool]:
        """For each objective, whether higher is better."""
        return [objective.maximize for objective in self._record.layout.objectives]

    @property
    def arguments(self) -> list[dict[str, Any]]:
        """For each point of the front its variables by name, in the types that the function gets them in."""
        variables = self._record.layout.variables
        return [arguments(variables, x) for x in self.x.tolist()]

    @property
    def attachments(self) -> list[dict[str, str | bytes]]:
        """For each point of the front, by name: its texts, and the bytes of its pictures and files."""
        kept = self._record.attachments
        return [{each.name: each.value for each in kept.get(row, ()) if each.content} for row in self._rows.tolist()]

    @property
    def least_infeasible(self) -> Point | None:
        """The closest miss if no point is feasible; otherwise None."""
        return None if len(self._rows) else self._record.closest_miss()

    @property
    def failures(self) -> list[tuple[np.ndarray, str]]:
        """Each point that gave no values, with the reason."""
        record = self._record
        rows = np.flatnonzero(np.isnan(record.violation)).tolist()
        return [(record.x[row].copy(), failure_text(record, row)) for row in rows]

    @cached_property
    def final_list(self) -> "Result":
        """The front of the solver's own last list or population, which is what the papers measure."""
        rows = np.array(self._final, dtype=int)
        record = Evaluations(self._record.layout)
        record.observe(self._record.tolerances.extremes)
        kinds = [self._record.kinds[row] for row in rows]
        record.append(self._record.x[rows], self._record.y[rows], kinds, extras=self._record.extras[rows])
        return _FinalList(record, self.stop_reason, [], list(range(len(rows))))

    @cached_property
    def history(self) -> "pd.DataFrame":
        """A row per iteration: evaluations so far, step size, violation, the solver's own measures, a note."""
        import pandas as pd

        common = ["evaluations", "step_size", "violation", "note"]
        rows = [{name: getattr(step, name) for name in common} | step.shown for step in self._iterations]
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=pd.Index(common))

    def to_frame(self, *, everything: bool = False) -> "pd.DataFrame":
        """The front, or every evaluation, with a column for each variable, objective, constraint and other output."""
        return self._record.frame(np.arange(len(self._record)) if everything else self._rows, measured=everything)

    def explain(self) -> "Explanation":
        """Why the front looks as it does, from the evaluations that have been made. It makes no further one."""
        from ..explanation.evidence import Evidence
        from ..explanation.explanation import Explanation, FrontAnalysis
        from ..explanation.output_models import OutputModels

        if not (self._record.violation >= 0).any():
            raise InputError("there is nothing to explain yet: no evaluation has given values")
        evidence = Evidence(self._record, is_table=self._names is not None, names=self._names or ())
        return Explanation(FrontAnalysis(evidence, OutputModels(evidence, self._model)))

    def tolerance_test(self, row: int, samples: int = 1000, *, uncertain: Any = None) -> "ToleranceTest":
        """How often the design `x[row]` meets every constraint when the problem's uncertain inputs scatter.

        It evaluates the model `samples` times, also beyond the bounds. `uncertain` takes the place of the problem's
        own scatter, as in {"width": "2 %", "load": {"sd": 900}}. The answer has `passing`, the share that passes;
        `interval`, which holds the true share 19 times in 20; `failed`, the samples that gave no values; and
        `causes`, each with an input's `name` and its `share` in the failures.
        """
        if (access := self._access) is None:
            raise InputError(
                "a tolerance test needs the model, which this result does not have. Call minimize again with the "
                "problem and the same save=, which evaluates nothing if the budget is spent"
            )
        if not isinstance(row, Integral) or not -len(self._rows) <= int(row) < len(self._rows):
            raise InputError(f"row is a position on the front, which has {counted(len(self.x), 'point')}, not {row!r}")
        return access.test(access.problem, access.options, self._record, int(self._rows[row]), samples, uncertain)

    def __getstate__(self) -> dict[str, Any]:
        """A model may hold functions that cannot be pickled."""
        return vars(self) | {"_model": None, "_access": None}

    def __repr__(self) -> str:
        return f"<Result: {summary(self._record)} {self.stop_reason}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        words, plot = f"{self._record.layout.name}: {summary(self._record)} {self.stop_reason}", ""
        if len(self.f):
            # It is the notebook that asks, so this is no call from the solvers up to the app. They work without it.
            plot = import_module("paretoscope.app.plots.result").front_as_image(self)
        return {"text/plain": repr(self), "text/html": f"<p>{escape(words)}</p>{plot}"}


def carry(error: BaseException, record: Evaluations) -> None:
    """Give an exception that ends a run what was found, as its `result`."""
    with suppress(AttributeError):
        setattr(error, "result", Result(record, str(error) or type(error).__name__, [], []))  # noqa: B010
    if not isinstance(error, InputError) and len(record):
        error.add_note(f"The {len(record):,} evaluations that were made are in this exception's `result`.")


class _FinalList(Result):
    def __repr__(self) -> str:
        if not self._final:
            return "<Result: The solver's own list is empty: the run ended before it had finished any point for it.>"
        held = counted(len(self._final), "point")
        return f"<Result: The solver's own list holds {held}, of which {len(self.f):,} are feasible and unbeaten.>"


def with_model(result: Result, access: ModelAccess) -> Result:
    result._access = access
    return result


def model_access_of(result: Result) -> ModelAccess | None:
    return result._access


def record_of(result: Result) -> Evaluations:
    """All evaluations behind a result, for the layers above this one."""
    return result._record


def iterations_of(result: Result) -> list[Iteration]:
    return result._iterations


def step_meaning_of(result: Result) -> str:
    return result._step_meaning


def final_rows(result: Result) -> list[int]:
    return result._final


def stop_of(result: Result) -> StopReason:
    assert result._stop
    return result._stop
