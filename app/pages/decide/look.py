"""How a person looks at the options in Decide. None of it is a part of the decision."""

from typing import Any

import param

from ...ui.fields import Fields

VIEWS = ("Overview", "Plot", "Parallel axes", "Table", "Pictures", "Shortlist")


class Look(Fields):
    view: Any = param.String(VIEWS[0])
    wide: Any = param.Boolean(False)
    #: "Scatter", "Matrix" or "3D".
    kind: Any = param.String("Scatter")
    #: The positions of columns. A colour of -1 is none.
    across: Any = param.String("0")
    up: Any = param.String("1")
    colour: Any = param.String("-1")
    log_across: Any = param.Boolean(False)
    log_up: Any = param.Boolean(False)
    #: Whether the axes fit the limits.
    fit: Any = param.Boolean(False)
    #: The kind of suggestion.
    advice: Any = param.String("")

    def shows(self, view: str) -> bool:
        return self.view in (view, "Overview")
