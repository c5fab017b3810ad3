"""Pick a problem, with its size and variant."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from ....problems import Problem
from ....problems.library import CATALOGUE, find_entry, tags_of
from ...ui.layouts import column, row
from ...ui.widgets import FIELD, NUMBER
from ..visit import Visit, query_number

OPENING = "CRE22"


def catalogue(visit: Visit) -> dict[str, str]:
    """The key of every problem, by a label that holds the words to search for."""
    labels: dict[str, str] = {}
    for key, name in visit.own_problems().items():
        title = f"{name} · {'yours' if key.startswith('own:') else key.removeprefix('file:')}"
        labels[title + f" ({len(labels) + 1})" * (title in labels)] = key
    for name, entry in CATALOGUE.items():
        subject = entry.difficulty.split(":")[0].split(",")[0].lower() + ", " if "engineering" in entry.tags else ""
        labels[f"{name} · {subject}{', '.join(tags_of(entry))}"] = name
    return labels


class ProblemPicker:
    def __init__(self, visit: Visit, query: dict[str, str], on_change: Callable[..., None]) -> None:
        self._visit, self._on_change, self._keys = visit, on_change, catalogue(visit)
        key, family = query.get("problem", OPENING), 0
        sizes = {
            "n": query_number(query, "n", int),
            "m": query_number(query, "m", int),
            "noise": query_number(query, "noise", float) or 0.0,
        }
        problem = visit.problem(key, **sizes)
        if ":" not in key:
            entry, family = find_entry(key)
            key = entry.name
        if key not in self._keys.values():
            self._keys[f"{problem.name} · shared"] = key
        self._search = pmui.AutocompleteInput(
            label="Problem (type to search)",
            options=list(self._keys),
            value=next(title for title, known in self._keys.items() if known == key),
            search_strategy="includes",
            case_sensitive=False,
            min_characters=0,
            **FIELD,
        )
        self._key = key
        self._n, self._m = (pmui.IntInput(label=title, start=1, **NUMBER) for title in ("Variables", "Objectives"))
        families = {"none": 0} | {f"g{k}": k for k in range(1, 7)}
        self._family = pmui.Select(label="Added constraints", options=families, **FIELD)
        self._noise = pmui.FloatInput(label="Noise level", start=0, step=0.01, **NUMBER)
        self.variants = column(row(self._n, self._m, margin=0), row(self._family, self._noise, margin=0))
        self.layout = row(self._search)
        self._quiet = False
        self._reset(problem, family, sizes["noise"])
        self._search.param.watch(self._picked, "value")
        for widget in (self._n, self._m, self._family, self._noise):
            widget.param.watch(lambda event: self._quiet or on_change(), "value")

    def _reset(self, problem: Problem, family: int = 0, noise: float = 0.0) -> None:
        entry, self._quiet = CATALOGUE.get(self._key), True
        self.variants.visible = entry is not None
        if entry:
            self._n.param.update(value=len(problem.lower), disabled=not entry.least_n)
            self._m.param.update(value=len(problem.layout.objectives), disabled=not entry.adjustable_m)
        self._family.value, self._noise.value, self._quiet = family, noise, False

    def _picked(self, event: Any) -> None:
        if event.new in self._keys:
            self._key = self._keys[event.new]
            self._reset(self._visit.problem(self._key))
            self._on_change()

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
