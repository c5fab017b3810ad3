"""A run's replay as one interactive file. Each step holds the rows that the page would draw at that iteration."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....problems import InputError, limits
from ....runs.progress_curves import ProgressSeries
from ....runs.run import Run
from ....solvers.record.evaluations import Evaluations
from ....solvers.registry import step_meaning_of_solver
from ....solvers.resume_checks import cheap_problem
from ...plots.filter import filter_extent, filter_layers, filter_of, filter_plot
from ...plots.front import View, front, leading
from ...plots.layers import Element, extent_of, frame_of
from ...plots.naming import Naming
from ...plots.palette import legend
from ...plots.progress import history
from ...plots.run_snapshot import NONE, Layers, Moment, moment_of
from ...plots.space import box_of, decision_space, landscape, survey
from ...plots.standalone import offline_file, rendered
from .replay import iterations_up_to, outline_at, step_in_words

#: A longer run keeps the first half of so many iterations, and others that are evenly spaced.
_MOST_STEPS = 1000
_LOOKS: tuple[str, ...] = ("dominated", "infeasible", "non-dominated", "tried", "centre")
_CAPTIONS = {"front": "The front", "decision": "Decision space", "filter": "The filter"}
_MOST_IN_A_TOOLTIP = 6


def _positions(count: int) -> list[int]:
    first = min(count, _MOST_STEPS // 2)
    return np.union1d(np.arange(first), np.linspace(first - 1, count - 1, first + 1).round().astype(int)).tolist()


def _point_plot(figure: Element, everything: Element) -> dict[str, Any]:
    """A `figure` to be filled, with the columns of every row, which `everything` has in its front."""
    layer = next(each for each in everything if each.label == "non-dominated")
    columns = {name: values for name, values in layer.columns().items() if name != "number"}
    return {"rendered": rendered(figure, emptied=(*_LOOKS, "moves")), "columns": columns, "labels": _LOOKS}


def _changes(before: Layers, now: Layers) -> dict[str, Any]:
    """By look, the rows that have come and those that have gone."""
    pairs = {look: (now[look], before.get(look, NONE)) for look in _LOOKS}
    return {
        look: (np.setdiff1d(a, b), np.setdiff1d(b, a)) for look, (a, b) in pairs.items() if not np.array_equal(a, b)
    }


class SavedReplay:
    def __init__(self, run: Run) -> None:
        if not (run.iterations and (run.record.violation >= 0).any()):
            raise InputError("there is nothing to replay: no solver has made an iteration with values in this run")
        limits.check(len(run.record), limits.REPLAYED_EVALUATIONS, "evaluations in a saved replay")
        self._run = run
        self._record: Evaluations = run.record
        self._problem = cheap_problem(run.origin, run.layout)
        self._known = self._problem.about.front() if self._problem and self._problem.about.front else None
        self._outlines: list[Sequence[str]] = []
        self._last = moment_of(run.record, run.iterations, len(run.iterations) - 1)
        #: The violations by which the filter is drawn throughout, if the run ends with a solver that has one.
        found = filter_of(
            run.record, iterations_up_to(run.iterations, run.plans, len(run.iterations) - 1), len(run.record)
        )
        self._h = found[0] if found else None
        self._front_frame = frame_of(self._front({"non-dominated": NONE}))

    def _front(self, layers: Layers) -> Element:
        usual = Naming.of_run(self._record)
        naming = Naming(usual.columns, usual.told[:_MOST_IN_A_TOOLTIP])
        tools = ("pan", "wheel_zoom", "reset")
        return front(self._record, layers, View(), known=self._known, naming=naming, tools=tools)

    def _point_plots(self) -> dict[str, Any]:
        record = self._record
        worked = np.flatnonzero(record.violation >= 0)
        one, every = dict.fromkeys(_LOOKS, worked[:1]), {"non-dominated": np.arange(len(record))}
        plots = {"front": _point_plot(self._front(one), self._front(every))}
        if len(record.layout.variables) == 2:
            box = box_of(record)
            ground = landscape(survey(self._problem, box), box) if self._problem else None
            space = decision_space(record, one, box, ground, tools=("pan", "wheel_zoom", "reset"))
            plots["decision"] = _point_plot(space, decision_space(record, every, box, None))
        if self._h is not None:
            shown = filter_plot(record, self._h, one)
            plots["filter"] = _point_plot(shown, filter_plot(record, self._h, every))
        return plots

    def _histories(self) -> dict[str, tuple[str, Any]]:
        """By name, each one's question and plot."""
        run = self._run
        findings = ProgressSeries(self._record, step_meaning_of_solver(run.solver), self._known).findings(
            run.iterations
        )
        findings = [each for each in findings if each.name in ("violation", "step", "hypervolume")]
        plots = [rendered(history(each, self._last, len(self._record))) for each in findings]
        return {each.name: (each.question, {"rendered": plot}) for each, plot in zip(findings, plots, strict=True)}

    def _layers(self, position: int, moment: Moment) -> dict[str, Layers]:
        layers = {"front": moment.layers}
        if len(self._record.layout.variables) == 2:
            layers["decision"] = moment.layers
        if self._h is not None:
            so_far = iterations_up_to(self._run.iterations, self._run.plans, position)
            found = filter_of(self._record, so_far, moment.evaluations)
            layers["filter"] = filter_layers(*found, moment) if found else dict.fromkeys(_LOOKS, NONE)
        return layers

    def _extents(self, layers: dict[str, Layers]) -> dict[str, np.ndarray]:
        y = self._record.y
        known = np.empty((0, 2)) if self._known is None else self._known[:, :2]
        extents = {"front": extent_of(np.vstack([known, y[leading(layers["front"]), :2]]), self._front_frame).T}
        if self._h is not None:
            extents["filter"] = filter_extent(self._record, self._h, layers["filter"]).T
        return extents

    def steps(self) -> list[dict[str, Any]]:
        """This may take many seconds, and touches no page."""
        run, steps = self._run, []
        before: dict[str, Layers] = {}
        for position in _positions(len(run.iterations)):
            moment = moment_of(self._record, run.iterations, position)
            layers = self._layers(position, moment)
            outline, line = outline_at(run.iterations, run.plans, position)
            if outline not in self._outlines:
                self._outlines.append(outline)
            steps.append(
                {
                    "iteration": position + 1,
                    "evaluations": moment.evaluations,
                    "words": step_in_words(run.iterations[position]) + " A sample is drawn." * moment.sampled,
                    "outline": self._outlines.index(outline),
                    "line": line,
                    "changes": {name: _changes(before.get(name, {}), own) for name, own in layers.items()},
                    "extents": self._extents(layers),
                }
            )
            before = layers
        return steps

    def file(self, steps: list[dict[str, Any]], title: str = "", words: str = "") -> str:
        run, plots, histories = self._run, self._point_plots(), self._histories()
        looks = [look for look in _LOOKS if any(look in step["changes"]["front"] for step in steps)]
        looks += ["known front"] * (self._known is not None)
        skips = f"After iteration {_MOST_STEPS // 2}, a step spans several." if len(steps) < len(run.iterations) else ""
        given = {
            "plots": plots | {name: plot for name, (_, plot) in histories.items()},
            "steps": steps,
            "outlines": self._outlines,
            "legend": legend({look: look for look in looks}, skips),
        }
        large, small = {name: _CAPTIONS[name] for name in plots}, {name: each[0] for name, each in histories.items()}
        title = title or f"{run.heading} · {run.solver}"
        return offline_file("replay", title, words, given, ["offline_replay"], large=large, small=small)
