"""The problem that an address names, with its size and variant."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from ....problems import Problem
from ....problems.library import CATALOGUE, find_entry
from ...ui.layouts import column, row
from ...ui.widgets import FIELD, NUMBER
from ..visit import Query, Visit, query_number

OPENING = "CRE22"


class ProblemPicker:
    def __init__(self, visit: Visit, query: Query, on_change: Callable[..., None]) -> None:
        self._visit, self._key, family = visit, query.get("problem", OPENING), 0
        noise = query_number(query, "noise", float) or 0.0
        problem = visit.problem(
            self._key, n=query_number(query, "n", int), m=query_number(query, "m", int), noise=noise
        )
        if ":" not in self._key:
            entry, family = find_entry(self._key)
            self._key = entry.name
        entry = CATALOGUE.get(self._key)
        n, m = len(problem.lower), len(problem.layout.objectives) or 2
        self._n = pmui.IntInput(label="Variables", value=n, start=1, disabled=not (entry and entry.least_n), **NUMBER)
        self._m = pmui.IntInput(
            label="Objectives", value=m, start=1, disabled=not (entry and entry.adjustable_m), **NUMBER
        )
        families = {"none": 0} | {f"g{k}": k for k in range(1, 7)}
        self._family = pmui.Select(label="Added constraints", options=families, value=family, **FIELD)
        self._noise = pmui.FloatInput(label="Noise level", value=noise, start=0, step=0.01, **NUMBER)
        self.variants = column(
            row(self._n, self._m, margin=0), row(self._family, self._noise, margin=0), visible=entry is not None
        )
        for widget in (self._n, self._m, self._family, self._noise):
            widget.param.watch(on_change, "value")

    def query(self) -> dict[str, Any]:
        """What identifies the problem in an address."""
        if not (entry := CATALOGUE.get(self._key)):
            return {"problem": self._key}
        sizes = {"n": self._n.value, "m": self._m.value, "noise": self._noise.value}
        usual = {"n": entry.n if sizes["m"] == entry.m else None, "m": entry.m, "noise": 0}
        name = f"{self._key}-g{self._family.value}" if self._family.value else self._key
        return {"problem": name} | {key: value for key, value in sizes.items() if value not in (usual[key], None)}

    def problem(self, fresh: bool = False) -> Problem:
        sizes = self.query()
        return self._visit.problem(sizes.pop("problem"), fresh=fresh, **sizes)
