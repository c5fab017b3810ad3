"""The state behind Suggest designs: how many, and what the day allows."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import param

from ....problems import InputError, Variable, limits
from ....problems.errors import counted
from ....problems.layout import label, offered
from ....problems.models.program.inputs import exact_text
from ....solvers.campaigns.campaign_file import CampaignState
from ....solvers.campaigns.wishes import BatchRequest
from ...ui.fields import Fields, whole_number
from ..uploads import kept_upload, upload_name
from ..visit import AIM

#: A variable with more values than this has a field to type into, and not a menu.
_MOST_LISTED = 40
#: The names of the fields for single columns begin with these or `AIM`, which the address has too.
FIXED, SAME = "fixed.", "same."


class VariableFields(NamedTuple):
    name: str
    label: str
    #: The menu's values with their words; empty if a value is typed.
    options: dict[str, str]


class Asking(Fields):
    count: Any = param.String("4")
    is_pasting: Any = param.Boolean(False)
    sheet: Any = param.String("")
    is_open: Any = param.Boolean(False)
    keeps_to_list: Any = param.Boolean(True)

    def __init__(self, state: CampaignState, run_id: str, query: Mapping[str, str]) -> None:
        super().__init__()
        self._layout = layout = state.bench.layout
        if batches := [entry.end - entry.first for entry in state.history if entry.kind == "suggestion"]:
            self.count = str(batches[-1])
        #: The id of the upload that holds a list to pick from.
        self.list_id = f"among-{run_id}"
        self._names = [kind + each.name for each in layout.variables for kind in (FIXED, SAME)]
        self._names += [AIM + each.name for each in layout.objectives]
        #: By the name of its field, each wish that has been made.
        self.wishes: dict[str, str] = {}
        self.take(query)
        self.is_open = bool(self.wishes)

    def take(self, fields: Mapping[str, Any]) -> None:
        super().take(fields)
        given = {name: fields[name] for name in self._names if name in fields}
        wishes = self.wishes | {name: "yes" if value is True else str(value or "") for name, value in given.items()}
        self.wishes = {name: value for name, value in wishes.items() if value.strip()}

    def _of_kind(self, kind: str) -> dict[str, str]:
        return {name.removeprefix(kind): value for name, value in self.wishes.items() if name.startswith(kind)}

    @property
    def list_name(self) -> str | None:
        return upload_name(self.list_id)

    @property
    def variables(self) -> list[VariableFields]:
        free = [each for each in self._layout.variables if each.lower < each.upper]
        return [VariableFields(each.name, label(each), _options(each)) for each in free]

    @property
    def objectives(self) -> list[tuple[str, str]]:
        """The name of each, and the label of its limit."""
        return [(o.name, f"{label(o)} at {'least' if o.maximize else 'most'}") for o in self._layout.objectives]

    def summary(self, candidates: int | None) -> list[str]:
        """What the next batch will keep to. `candidates` counts the rows of a list that was handed in."""
        terms = [f"{name} at {value}" for name, value in self._of_kind(FIXED).items()]
        terms += [f"one {name} for all" for name in self._of_kind(SAME)]
        aims = self._of_kind(AIM)
        terms += [f"{words} {aims[name]}" for name, words in self.objectives if name in aims]
        if self.list_name is not None:
            return [*terms, f"from {self.list_name}"]
        if candidates and self.keeps_to_list:
            terms.append(f"from the {counted(candidates, 'candidate')}")
        return terms

    def request(self) -> BatchRequest:
        count = whole_number("How many", self.count, 1, limits.SUGGESTIONS)
        among = None if self.keeps_to_list else False
        with suppress(InputError):
            among = kept_upload(self.list_id).content
        return BatchRequest(count, self._of_kind(FIXED), list(self._of_kind(SAME)), among, self._of_kind(AIM))


def _options(variable: Variable) -> dict[str, str]:
    values = offered(variable) if variable.choices else (0, 1) if variable.boolean else variable.values
    if not values or (len(values) > _MOST_LISTED and not variable.choices):
        return {}
    return {"": "any"} | {text: text for value in values if (text := exact_text(variable, value))}
