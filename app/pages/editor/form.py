"""The editor's tables of fields."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from ...ui.layouts import column, row
from ...ui.markup import fragment, html
from ...ui.widgets import FIELD, Notice, button
from .draft import KINDS, Row

#: For each table: its title, a hint, the word for a row, and each field's label and width (0 stretches).
_TABLES: dict[str, tuple[str, str, str, dict[str, tuple[str, int]]]] = {
    "variables": (
        "Variables",
        "With a size, a variable is a vector: x[1], x[2], …",
        "variable",
        {
            "name": ("Name", 120),
            "kind": ("Kind", 115),
            "min": ("Min", 0),
            "max": ("Max", 0),
            "values": ("Values", 0),
            "unit": ("Unit", 70),
            "size": ("Size", 60),
            "start": ("Start", 70),
        },
    ),
    "definitions": (
        "Definitions",
        "Constants and helper formulas.",
        "definition",
        {"name": ("Name", 120), "formula": ("Formula", 0)},
    ),
    "objectives": (
        "Objectives",
        "Use + - * / ^, sqrt, sin, exp, min, max, if(a < b, c, d), sum(x[i] for i in 1..n).",
        "objective",
        {"name": ("Name", 120), "goal": ("Goal", 115), "formula": ("Formula", 0), "unit": ("Unit", 70)},
    ),
    "constraints": (
        "Constraints",
        "With <=, >= or ==.",
        "constraint",
        {"name": ("Name", 120), "formula": ("Formula", 0), "unit": ("Unit", 70)},
    ),
}
_OPTIONS = {"kind": list(KINDS), "goal": ["minimize", "maximize"]}
_EXAMPLES = {"listed": "8, 10, 12", "choices": "steel: density=7.85; oak: density=0.7"}


class _Row:
    def __init__(
        self, table: str, values: Row, on_change: Callable[[], None], on_remove: Callable[["_Row"], None]
    ) -> None:
        self.fields: dict[str, Any] = {}
        for key, (label, width) in _TABLES[table][3].items():
            size = (
                FIELD
                | {"margin": (7, 3, 3, 3)}
                | ({"width": width, "sizing_mode": "fixed", "height": 38} if width else {})
            )
            if key in _OPTIONS:
                field = pmui.Select(label=label, options=_OPTIONS[key], value=values.get(key, _OPTIONS[key][0]), **size)
            else:
                field = pmui.TextInput(label=label, value=values.get(key, ""), **size)
            field.param.watch(
                lambda event: (self._fit_kind(), on_change()), "value" if key in _OPTIONS else "value_input"
            )
            self.fields[key] = field
        self.notice = Notice()
        remove = button("Remove", lambda _: on_remove(self), variant="text", margin=0)
        self.layout = column(row(*self.fields.values(), remove), self.notice.pane)
        self._fit_kind()

    def _fit_kind(self) -> None:
        if "kind" in self.fields:
            example = _EXAMPLES.get(self.fields["kind"].value, "")
            self.fields["values"].param.update(visible=bool(example), placeholder=example)
            self.fields["min"].visible = self.fields["max"].visible = not example

    def values(self) -> Row:
        return {key: field.value if key in _OPTIONS else field.value_input for key, field in self.fields.items()}

    def mark(self, wrong: str = "", message: str = "") -> None:
        for key, field in self.fields.items():
            field.error_state = key == wrong or (wrong == "min" and key in ("max", "values"))
        self.notice.show(message, "error")


class FormTable:
    def __init__(self, table: str, on_change: Callable[[], None]) -> None:
        self._table, self._on_change = table, on_change
        self.rows: list[_Row] = []
        title, hint, noun, _ = _TABLES[table]
        self._body = column()
        add = button(f"Add {noun}", lambda _: self._show([*self.rows, self._row({})]), icon="add", variant="text")
        self.layout = column(row(html(fragment("heading", title, hint), margin=(4, 3, 0, 3)), add), self._body)

    def _row(self, values: Row) -> _Row:
        return _Row(self._table, values, self._on_change, self._remove)

    def _show(self, rows: list[_Row]) -> None:
        self.rows, self._body.objects = rows, [each.layout for each in rows]

    def _remove(self, gone: _Row) -> None:
        self._show([each for each in self.rows if each is not gone])
        self._on_change()

    def fill(self, rows: list[Row]) -> None:
        self._show([self._row(values) for values in rows])
