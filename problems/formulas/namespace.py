"""What the names in a problem's formulas stand for, and what to tell a person about one that nothing gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import FieldError, unknown
from ..layout import Variable
from ..specs.mistakes import FollowOnError
from .grammar import Node, links_of, parts_of
from .operations import CONSTANTS, FUNCTION_NAMES, FUNCTIONS, SPARE_CONSTANTS


@dataclass(frozen=True)
class Vector:
    """Input columns that a formula refers to as name[1], name[2] and so on."""

    first: int
    size: int


@dataclass(frozen=True)
class Choice:
    """A variable with named choices, and its input column."""

    position: int
    variable: Variable


def stems(name: str) -> tuple[str, ...]:
    """The entries of the file that a name may refer to: itself, a choice by its property, a vector by its element."""
    return name, name.partition(".")[0], name.rstrip("0123456789")


class Namespace:
    """The names that one problem's entries give, or were meant to give."""

    def __init__(self) -> None:
        #: A term, a `Vector`, a list of constants, or a constant for each name of a choice.
        self.names: dict[str, Any] = {name: np.float64(value) for name, value in CONSTANTS.items()}
        #: The names that the problem's entries give. One that is missing from `names` has a mistake of its own.
        self.promised: set[str] = set()
        #: Those of them that may give further names, such as x1 or material.density.
        self.families: set[str] = set()
        self.variables: dict[str, Variable] = {}
        self.choices: dict[str, Choice] = {}

    def promise(self, names: Iterable[str], families: Iterable[str] = ()) -> None:
        """Announce entries of the file. If one has a mistake, its uses are not reported as unknown names."""
        self.families.update(families)
        self.promised.update(names, self.families)

    def is_broken(self, name: str) -> bool:
        """Whether the name is missing only because its own entry has a mistake."""
        if name in self.names:
            return False
        return name in self.promised or any(stem in self.families and stem not in self.names for stem in stems(name))

    def meaning(self, node: Node, counters: Iterable[str] = ()) -> Any:
        if node.text in self.names:
            return self.names[node.text]
        if self.is_broken(node.text):
            raise FollowOnError
        if node.text in SPARE_CONSTANTS:
            return np.float64(SPARE_CONSTANTS[node.text])
        raise self._unknown_name(node, counters)

    def unknown_function(self, call: Node) -> FieldError:
        name = call.text
        if isinstance(self.names.get(name), Vector | list | dict):
            reason = f"'{name}' is not a function: write {name}[...] for one of its values"
        elif name == "LOG":
            reason = "write log10 or ln, to say which logarithm this is"
        elif name in self.names or name in self.promised:
            reason = f"'{name}' is not a function: is a * missing?"
        else:
            reason = unknown("function", name, FUNCTION_NAMES)
        return FieldError(reason, call.position)

    def _unknown_name(self, node: Node, counters: Iterable[str]) -> FieldError:
        name = node.text
        if name in FUNCTIONS:
            reason = f"'{name}' is a function: write {name}(...)"
        elif 1 < len(name) == len(set(name)) and set(name) <= self.promised.union(self.names):
            reason = f"unknown name '{name}': is a * missing? Write {' * '.join(name)}"
        elif owners := [known for known in self.names if known.endswith(f".{name}")]:
            reason = f"unknown name '{name}': did you mean '{owners[0]}'?"
        else:
            reason = unknown("name", name, [*counters, *self.names, *sorted(self.promised - {""})])
        return FieldError(reason, node.position)

    def unknown_names(self, tree: Node) -> Iterator[FieldError]:
        """An error for each name in a formula that nothing gives."""
        parts = list(parts_of(tree))
        counters = [part.text for part in parts if part.kind == "for"]
        seen = {*counters, *SPARE_CONSTANTS}
        # What is compared with a choice, or with an entry that has a mistake, may be the bare name of a choice.
        for link in [link for part in parts if part.kind == "compare" for link in links_of(part)]:
            texts = [side.text for side in link.children]
            if link.text in ("==", "!=") and any(text in self.choices or self.is_broken(text) for text in texts):
                seen.update(texts)
        for part in parts:
            if part.kind == "call" and part.text not in FUNCTION_NAMES:
                yield self.unknown_function(part)
            elif part.kind in ("name", "index") and part.text not in seen:
                seen.add(part.text)
                if part.text not in self.names and not self.is_broken(part.text):
                    yield self._unknown_name(part, counters)
