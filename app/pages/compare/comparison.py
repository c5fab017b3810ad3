"""The state of the Compare page: what is to be compared, and the ways to and from an address and a study."""

import re
from collections.abc import Mapping
from typing import Any

import param

from ....problems import InputError, limits
from ....problems.errors import unknown
from ....runs.studies.plan import Study
from ....runs.studies.presets import PRESETS
from ....solvers.registry import get_solver, list_solvers
from ...ui.fields import Fields, whole_number
from ...ui.settings_form import settings_taken
from ..visit import Query

_TEXTS = ("budget", "seeds", "title", "preset")
_LISTS = ("problems", "solvers")


class ComparisonSetup(Fields):
    #: Each in the words of the command line: ZDT1:n=10, a named set, dms:directions=dense. Or a problem's key.
    problems: Any = param.List(["ZDT1", "BNH", "Kursawe"])
    solvers: Any = param.List(["auto", "dms-filter-ir", "nsga2"])
    budget: Any = param.String("500")
    seeds: Any = param.String("3")
    title: Any = param.String("")
    #: A solver that is being tuned before it is added, and its settings that differ from the defaults.
    tuned: Any = param.String("dms")
    settings: Any = param.Dict({})
    preset: Any = param.String(next(iter(PRESETS)))
    #: The ids of the saved runs to overlay.
    overlaid: Any = param.List([])

    def take(self, fields: Mapping[str, Any]) -> None:
        tuned = self.tuned
        super().take({name: value for name, value in fields.items() if name != "tuned" or value in list_solvers()})
        self.settings = settings_taken(get_solver(self.tuned), self.settings if self.tuned == tuned else {}, fields)
        # These two are lists from which one more is picked.
        if added := fields.get("problem"):
            self.problems = list(dict.fromkeys([*self.problems, added]))
        if added := fields.get("run"):
            self.overlaid = list(dict.fromkeys([*self.overlaid, added]))

    def add_tuned(self) -> None:
        get_solver(self.tuned).configured(self.settings)
        words = ":".join([self.tuned, *(f"{name}={text.strip()}" for name, text in self.settings.items())])
        self.solvers = list(dict.fromkeys([*self.solvers, words]))

    def evaluations(self) -> int:
        return whole_number("Evaluations", self.budget, 1, limits.EVALUATIONS)

    def seed_count(self) -> int:
        return whole_number("Seeds", self.seeds, 1, limits.STUDY_RUNS)

    def query(self) -> Query:
        """What differs from the defaults. An empty value is left out of an address, so a cleared field has a space."""
        changed = {name: getattr(self, name) for name in (*_LISTS, *_TEXTS)}
        changed = {name: value for name, value in changed.items() if value != self.param[name].default}
        return {name: (_joined(value) if name in _LISTS else value) or " " for name, value in changed.items()}

    def follow(self, query: Query) -> None:
        values: dict[str, Any] = {name: query.get(name, self.param[name].default) for name in _TEXTS}
        values |= {name: _split(query[name]) if name in query else self.param[name].default for name in _LISTS}
        if values["preset"] not in PRESETS:
            raise InputError(unknown("preset", values["preset"], PRESETS))
        self.param.update(values)


def _joined(entries: list[str]) -> str:
    return ",".join(entry.replace(",", "\\,") for entry in entries)


def _split(text: str) -> list[str]:
    return [entry.replace("\\,", ",") for entry in re.split(r"(?<!\\),", text) if entry.strip()]


def query_of(study: Study, own: Mapping[str, str]) -> Query:
    """The set-up that made a study. One from a paper has labels of its own, and leaves the form as it is at first."""
    if study.final_lists:
        return {}
    problems = [own.get(label, label) for label in study.problems]
    sizes = {"budget": str(study.max_evaluations), "seeds": str(study.seeds)}
    return {"problems": _joined(problems), "solvers": _joined(list(study.solvers))} | sizes
