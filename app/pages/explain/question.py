"""The state of the Explain page: what the person asks about, and the way to and from an address."""

from typing import Any

import param

from ...ui.fields import Fields
from ..visit import Query

TOPICS = {
    "findings": "Findings",
    "importance": "What matters",
    "whatif": "What if",
    "rules": "Good designs",
    "limits": "Limits",
    "concepts": "Concepts",
}


class Question(Fields):
    topic: Any = param.String("findings")
    #: The names of an output, a limit and a choice. Where one is empty or unknown, the foremost is shown.
    output: Any = param.String("")
    limit: Any = param.String("")
    choice: Any = param.String("")
    #: The positions of the two objectives in the plots of the front.
    across: Any = param.String("0")
    up: Any = param.String("1")
    #: The evaluations of a run with an eased limit.
    more: Any = param.String("")
    #: For What if: the row of the design to start from, and its changed inputs, as in 0:1.5,3:2.
    design: Any = param.String("")
    changes: Any = param.String("")

    def follow(self, query: Query) -> None:
        self.take(query)
        if self.topic not in TOPICS:
            self.topic = "findings"

    def query(self) -> Query:
        """What differs from the defaults."""
        values = self.param.values()
        return {name: value for name, value in values.items() if name != "name" and value != self.param[name].default}

    def axes(self, objectives: int) -> list[int]:
        wanted = (self.across, self.up)
        return [int(text) if text in map(str, range(objectives)) else k for k, text in enumerate(wanted)]
