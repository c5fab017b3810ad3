"""The options within the limits as one interactive file, for someone who has only a browser.

All that goes into it passes through `_Sent`, so that it holds nothing of a column that is withheld.
"""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....analysis import non_dominated
from ....analysis.decision import AUGMENTATION
from ....problems import InputError, limits
from ....runs.pictures import DRAWING
from ....solvers.explanation.explanation import Insight
from ....solvers.record.column_formats import Column
from ...plots.front import View, axis_for, front
from ...plots.naming import Naming, slanted_if_crowded
from ...plots.palette import INK, MARKS, RAMP
from ...plots.standalone import as_script, offline_file, rendered
from ...ui.markup import plain
from ..options.decision import Decision
from ..options.saved import FINDINGS, PICTURES, column_key
from .replies import check_of, number_of

_LOOKS = ("outside", "beaten", "non-dominated", "suggested", "shortlist", "looked at", "chosen")
_SCRIPTS = ("plain_number", "hovering", "offline_options", "offline_words", "offline_drawing", "offline_decide")
_MOST_IN_A_TOOLTIP = 8
#: The sentences of these findings lean on each other, so they go or stay together.
_WHOLE = ("limits", "concepts")


class _Sent:
    """The rows and columns that go into the file."""

    def __init__(self, decision: Decision) -> None:
        everything = decision.options.columns
        self.withheld = [column for column in everything if decision.withheld.get(column_key(column.name))]
        self.columns = [column for column in everything if column not in self.withheld]
        self.objectives = [column for column in self.columns if column.role == "objective"]
        self.options = decision.options.named_by([column.name for column in self.columns])
        self.rows = decision.standing.within
        self.is_coloured = len(self.objectives) > 2 and all(column.plain for column in self.objectives)
        if len(self.objectives) < 2:
            raise InputError("the file needs at least two of the objectives among its columns")
        if not len(self.rows):
            raise InputError("no option meets your limits, so there is nothing to send")
        limits.check(len(self.rows) * len(self.columns), limits.SENT_CELLS, "values in an interactive file")

    def described(self, column: Column) -> dict[str, Any]:
        values = self.options.values(column, self.rows)
        if column.choices:
            used, values = np.unique(values.astype(int), return_inverse=True)
            column = replace(column, choices=tuple(column.choices[k] for k in used))
        errors = column.errors(self.options.record, self.rows)
        finite = values[np.isfinite(values)]
        ticks = column.ticks(finite.min(), finite.max()) if len(finite) else None
        axis = slanted_if_crowded(replace(axis_for(column), ticks=ticks))
        return {
            **{name: getattr(column, name) for name in ("name", "title", "subject", "label", "role", "unit")},
            **{name: getattr(column, name) for name in ("maximize", "plain", "choices")},
            "aim": column.aim if column.role == "objective" else "",
            "leads": column.with_unit("1").endswith("1"),
            "names": column.name in self.options.facts.names,
            "axis": {
                "label": plain(axis.label),
                "ticks": ticks and [(place, plain(words)) for place, words in ticks],
                "slanted": axis.slanted,
            },
            "values": values,
            "texts": list(map(replace(column, unit="").estimate, values.tolist(), errors.tolist())),
        }

    def scatter(self) -> Any:
        """The page's own plot with one point in each layer, which is then taken out. The browser fills the layers."""
        first = self.rows[:1]
        numbers = [replace(column, scale=None, choices=(), grouped=True) for column in self.objectives]
        hovered = ("non-dominated", "beaten", "outside")
        told = self.objectives[:_MOST_IN_A_TOOLTIP]
        naming = Naming(numbers, told, hovered, self.options.titles, {int(first[0]): "A"}, "options")
        view = View(coloured=2 if self.is_coloured else -1)
        framing = {"tools": ("pan", "wheel_zoom", "box_select", "reset"), "padding": 0.15, "brush": np.empty((0, 2))}
        figure = front(self.options.record, dict.fromkeys(_LOOKS, first), view, naming=naming, **framing)
        return rendered(figure, emptied=[layer.label for layer in figure])

    def pictures(self) -> list[dict[str, Any]]:
        # The library's drawings have the variables' values written on them.
        tells = [DRAWING.name] if any(column.role == "variable" for column in self.withheld) else []
        found = {name: [""] * len(self.rows) for name in self.options.pictures.names if name not in tells}
        size = 0
        for k, row in enumerate(self.rows.tolist() if found else ()):
            for each in self.options.pictures.of(row, embedded=True):
                if each.kind == "picture" and each.name in found:
                    found[each.name][k] = each.source
                    size += len(each.source)
            if size > limits.SENT_PICTURE_BYTES:
                most = f"{limits.SENT_PICTURE_BYTES // 10**6} MB"
                raise InputError(f"the pictures take more than {most}: leave them out, or set limits that leave fewer")
        return [{"name": name, "sources": sources} for name, sources in found.items() if any(sources)]

    def findings(self, insights: Sequence[Insight]) -> list[dict[str, Any]]:
        """Without any sentence that names a withheld column."""
        names = {re.escape(words) for column in self.withheld for words in (column.name, column.title)}
        secret = re.compile(rf"(?<!\w)({'|'.join(names) or '(?!)'})(?!\w)", re.IGNORECASE)
        if len(self.objectives) < len(self.options.objectives):
            # The other findings are about a front that the reader does not see.
            insights = [each for each in insights if each.topic == "importance"]
        found = []
        for topic, title, sentences in insights:
            kept = [each.replace(" within your limits", "") for each in sentences if not secret.search(each)]
            if kept and not secret.search(title) and (topic not in _WHOLE or len(kept) == len(sentences)):
                found.append({"title": title, "sentences": kept})
        return found


def options_file(decision: Decision, title: str, insights: Sequence[Insight]) -> str:
    """The `title` holds unless the decision has one of its own."""
    sent = _Sent(decision)
    options, rows = sent.options, sent.rows
    f = options.record.minimized(rows)[:, [column.position for column in sent.objectives]]
    columns = list(map(sent.described, sent.columns))
    given = {
        # What a reader has entered is kept in their browser under this name.
        "id": f"paretoscope {hashlib.sha256(as_script(columns).encode()).hexdigest()[:16]}",
        "columns": columns,
        "titles": options.titles(rows),
        "numbers": [number_of(options, row) for row in rows.tolist()],
        "checks": [check_of(options, sent.objectives, row) for row in rows.tolist()],
        "unbeaten": np.flatnonzero(non_dominated(f)),
        "pictures": [] if decision.withheld.get(PICTURES) else sent.pictures(),
        "findings": [] if decision.withheld.get(FINDINGS) else sent.findings(insights),
        "coloured": sent.is_coloured,
        "plot": sent.scatter(),
        "marks": {look: MARKS[look]._asdict() for look in _LOOKS},
        "ramp": RAMP,
        "ink": INK,
        "augmentation": AUGMENTATION,
    }
    own_title, words = (decision.invitation.get(part, "").strip() for part in ("title", "words"))
    return offline_file("options", own_title or title, words, given, _SCRIPTS)
