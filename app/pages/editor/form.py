"""The editor's tables of fields."""

from collections.abc import Callable, Sequence
from typing import Any

import panel_material_ui as pmui

from ...ui.layouts import column, row
from ...ui.markup import fragment, html
from ...ui.widgets import FIELD, Notice, button
from .draft import BOUNDED_KINDS, KINDS, TICKED, Row

#: For each table: its title, a hint, the word for a row, and each field's label and width (0 stretches).
_TABLES: dict[str, tuple[str, str, str, dict[str, tuple[str, int]]]] = {
    "variables": (
        "Variables",
        "A bound may be a formula. With a size, a variable is a vector: x[1], x[2], …",
        "variable",
        {
            "name": ("Name", 120),
            "kind": ("Kind", 115),
            "min": ("Min", 0),
            "max": ("Max", 0),
            "step": ("Step", 65),
            "values": ("Values", 0),
            "unit": ("Unit", 70),
            "size": ("Size", 60),
            "start": ("Start", 70),
        },
    ),
    "measured": (
        "Measured by hand",
        "Only for values that no formula gives. Use their names below, and enter them after each experiment.",
        "measured value",
        {"name": ("Name", 241), "unit": ("Unit", 110)},
    ),
    "definitions": (
        "Definitions",
        "Constants, lists such as [4.1, 5.5], and helper formulas. Show keeps one as a column of the results.",
        "definition",
        {"name": ("Name", 120), "formula": ("Formula", 0), "unit": ("Unit", 70), "show": ("Show", 80)},
    ),
    "objectives": (
        "Objectives",
        "Use + - * / ^, sqrt, sin, exp, min, max, if(a < b, c, d), price[size], sum(x[i] for i in 1..n).",
        "objective",
        {"name": ("Name", 120), "goal": ("Goal", 115), "formula": ("Formula", 0), "unit": ("Unit", 70)},
    ),
    "constraints": (
        "Constraints",
        "Such as stress <= 250, or 1 <= h / b <= 4. Join conditions by and, or, not.",
        "constraint",
        {"name": ("Name", 120), "formula": ("Formula", 0), "unit": ("Unit", 70)},
    ),
}
_OPTIONS = {"kind": list(KINDS), "goal": ["minimize", "maximize"]}
_EXAMPLES = {"listed": "8, 10, 12", "choices": "steel: density=7.85; oak: density=0.7"}


def _field(key: str, label: str, width: int, value: str) -> tuple[Any, str]:
    """A widget, and its parameter that follows each keystroke or click."""
    if key == "show":
        return pmui.Checkbox(label=label, value=bool(value), size="small", width=width, margin=(11, 0, 0, 6)), "value"
    size = FIELD | {"margin": (7, 3, 3, 3)}
    if width:
        size |= {"width": width, "sizing_mode": "fixed", "height": 38}
    if key in _OPTIONS:
        return pmui.Select(label=label, options=_OPTIONS[key], value=value or _OPTIONS[key][0], **size), "value"
    return pmui.TextInput(label=label, value=value, **size), "value_input"


class _Row:
    def __init__(
        self, table: str, values: Row, on_change: Callable[[], None], on_remove: Callable[["_Row"], None]
    ) -> None:
        self._on_change = on_change
        self.fields: dict[str, Any] = {}
        for key, (label, width) in _TABLES[table][3].items():
            self.fields[key], parameter = _field(key, label, width, values.get(key, ""))
            self.fields[key].param.watch(self._changed, parameter)
        self.notice = Notice()
        remove = button("Remove", lambda _: on_remove(self), variant="text", margin=0)
        self.layout = column(row(*self.fields.values(), remove), self.notice.pane)
        self._fit_kind()

    def _changed(self, _: Any) -> None:
        self._fit_kind()
        self._on_change()

    def _fit_kind(self) -> None:
        if "kind" not in self.fields:
            return
        kind = self.fields["kind"].value
        bounded = kind in BOUNDED_KINDS
        self.fields["values"].param.update(
            visible=not bounded, placeholder=_EXAMPLES.get(kind, ""), disabled=kind == "yes or no"
        )
        self.fields["values"].label = "1 for yes, 0 for no" if kind == "yes or no" else "Values"
        for key in ("min", "max", "step"):
            self.fields[key].visible = bounded

    def values(self) -> Row:
        texts = {key: field.value if key in _OPTIONS else field.value_input for key, field in self._typed().items()}
        return texts | ({"show": TICKED} if "show" in self.fields and self.fields["show"].value else {})

    def _typed(self) -> dict[str, Any]:
        return {key: field for key, field in self.fields.items() if key != "show"}

    def mark(self, mistakes: Sequence[tuple[str, str]]) -> None:
        """Show these mistakes, each given as its field and its message."""
        wrong = {key for key, _ in mistakes}
        for key, field in self._typed().items():
            field.error_state = key in wrong
        lines = [text if key == "formula" else f"{key.capitalize()}: {text}" for key, text in mistakes]
        self.notice.show("\n".join(lines), "error")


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
