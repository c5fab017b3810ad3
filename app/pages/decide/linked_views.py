"""The plots, the limits and the table. They run in the browser, so a brush needs no round trip."""

from typing import Any, ClassVar

import numpy as np
import param
from panel.custom import JSComponent

from .... import assets
from ....problems.layout import Output
from .state import Decision

_SCRIPTS = ("dom", "model", "canvas", "scatter", "space", "parallel", "limits", "table", "main")


class LinkedViews(JSComponent):
    #: The columns' descriptions, and one array of their values, then of each point's row, number and beaten flag.
    content: Any = param.Dict(default={})
    limits: Any = param.Dict(default={})
    focus: Any = param.Integer(default=None, allow_None=True)
    choice: Any = param.Integer(default=None, allow_None=True)
    pins: Any = param.List(default=[])
    #: The two columns of the scatter, for exports.
    axes: Any = param.List(default=[0, 1])

    _esm = "\n".join(assets.read(f"decide_{name}.js") for name in _SCRIPTS)
    _stylesheets: ClassVar[list[str]] = [assets.read("page.css"), assets.read("decide.css")]

    def follow(self, decision: Decision) -> "LinkedViews":
        def send(*_: Any) -> None:
            m, n = len(decision.layout.objectives), len(decision.layout.variables)
            columns = [
                {
                    "name": column.name,
                    "unit": column.unit,
                    "role": "objective" if k < m else "variable" if k < m + n else "constraint",
                    "lowerIsBetter": isinstance(column, Output) and not column.maximize,
                    "choices": list(getattr(column, "choices", ())),
                }
                for k, column in enumerate(decision.columns)
            ]
            numbers = (
                decision.rows + 1 if decision.row_numbers is None else np.array(decision.row_numbers)[decision.rows]
            )
            table = np.concatenate([decision.values.T.ravel(), decision.rows, numbers, decision.beaten])
            self.content = {
                "columns": columns,
                "table": table,
                "counter": "option" if decision.row_numbers is None else "line",
            }

        send()
        decision.param.watch(send, "version")
        self.param.update({name: getattr(decision, name) for name in ("limits", "focus", "choice", "pins")})
        decision.param.watch(
            lambda *events: self.param.update({e.name: e.new for e in events}), ["limits", "focus", "choice", "pins"]
        )
        self.param.watch(lambda *events: decision.param.update({e.name: e.new for e in events}), ["limits", "focus"])
        return self
