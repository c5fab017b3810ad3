"""A form for a solver's settings, made from its parameters."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui
import param

from ...problems import InputError
from ...solvers import Solver
from .layouts import column
from .widgets import FIELD


class SettingsForm:
    def __init__(self, on_change: Callable[[], None] = lambda: None) -> None:
        self.layout, self._on_change = column(), on_change
        self._solver: type[Solver] = Solver
        self._widgets: dict[str, Any] = {}
        self._defaults: dict[str, Any] = {}

    def show(self, solver: type[Solver], given: dict[str, Any] | None = None) -> None:
        values = solver.configured(given or {}).settings()
        parameters = {name: p for name, p in solver.parameters().items() if (p.precedence or 0) >= 0}
        self._solver, self._defaults = solver, solver.defaults(values)
        self._widgets = {name: self._widget(name, p, values[name]) for name, p in parameters.items()}
        self.layout.objects = list(self._widgets.values())

    def _widget(self, name: str, parameter: Any, value: Any) -> Any:
        title, doc = name.replace("_", " ").capitalize(), parameter.doc or ""
        if isinstance(parameter, param.Boolean):
            widget = pmui.Switch(label=title, value=value, description=doc, size="small", margin=(4, 12))
        elif isinstance(parameter, param.Selector):
            widget = pmui.Select(label=title, value=value, options=list(parameter.objects), helper_text=doc, **FIELD)
        else:
            widget = pmui.TextInput(label=title, value=str(value), helper_text=doc, **FIELD)
        widget.param.watch(lambda event: self._check(name, doc), "value")
        return widget

    def _check(self, name: str, doc: str) -> None:
        widget = self._widgets[name]
        if isinstance(widget, pmui.TextInput):
            try:
                self._solver.configured({name: widget.value})
                widget.param.update(error_state=False, helper_text=doc)
            except InputError as error:
                widget.param.update(error_state=True, helper_text=str(error))
        self._follow_the_defaults()
        self._on_change()

    def _follow_the_defaults(self) -> None:
        """One setting can change the defaults of others. Those that the person has left alone go with them."""
        before = self._defaults
        self._defaults = self._solver.defaults({name: widget.value for name, widget in self._widgets.items()})
        for name, widget in self._widgets.items():
            if (now := self._defaults[name]) != before[name] and str(widget.value) == str(before[name]):
                widget.value = str(now) if isinstance(widget, pmui.TextInput) else now

    def changed(self) -> dict[str, Any]:
        """The settings that differ from the defaults, as typed."""
        return {name: w.value for name, w in self._widgets.items() if str(w.value) != str(self._defaults[name])}
