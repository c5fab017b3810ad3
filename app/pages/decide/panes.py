"""The HTML of Decide's parts, and the panes in which it can change the decision."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ...ui.interactive import Action, Interactive
from ...ui.markup import macros
from .changes import CHANGES, row_in
from .state import Decision

part = macros("decide.html", trim=False)


def pane_for(decision: Decision, actions: Mapping[str, Action] | None = None, **options: Any) -> Interactive:
    """Its controls can look at an option and make any change. A decision without a file is changed directly."""
    changes: dict[str, Action] = {name: partial(change, decision) for name, change in CHANGES.items()}
    changes["look"] = lambda key, _: decision.look_at(row_in(decision, key))
    options = {"entries": list(CHANGES), "target": decision.target, "margin": (2, 5)} | options
    return Interactive({**changes, **(actions or {})}, **options)
