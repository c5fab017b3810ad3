"""What to tell a person about a name in a formula that nothing gives."""

from collections.abc import Collection, Iterator, Sequence, Set
from typing import Protocol

from ..errors import FieldError, unknown
from .grammar import Node, links_of, parts_of
from .operations import FUNCTION_NAMES, FUNCTIONS, SPARE_CONSTANTS


class Known(Protocol):
    """The names that a compiler has, or has been promised."""

    @property
    def names(self) -> Collection[str]: ...

    @property
    def choices(self) -> Collection[str]: ...

    @property
    def promised(self) -> Set[str]: ...

    def has_elements(self, name: str) -> bool: ...

    def is_broken(self, name: str) -> bool: ...


def unknown_name(compiler: Known, node: Node, counters: Sequence[str] = ()) -> FieldError:
    name = node.text
    if node.kind == "call":
        is_value = name in compiler.names or name in compiler.promised
        reason = f"'{name}' is not a function: is a * missing?"
        if compiler.has_elements(name):
            reason = f"'{name}' is not a function: write {name}[...] for one of its values"
        elif name == "LOG":
            reason = "write log10 or ln, to say which logarithm this is"
        elif not is_value:
            reason = unknown("function", name, FUNCTION_NAMES)
    elif name in FUNCTIONS:
        reason = f"'{name}' is a function: write {name}(...)"
    elif 1 < len(name) == len(set(name)) and all(
        letter in compiler.names or letter in compiler.promised for letter in name
    ):
        reason = f"unknown name '{name}': is a * missing? Write {' * '.join(name)}"
    elif owners := [known for known in compiler.names if known.endswith(f".{name}")]:
        reason = f"unknown name '{name}': did you mean '{owners[0]}'?"
    else:
        reason = unknown("name", name, [*counters, *compiler.names, *sorted(compiler.promised - {""})])
    return FieldError(reason, node.position)


def unknown_names(compiler: Known, tree: Node) -> Iterator[FieldError]:
    """An error for each name in a formula that nothing gives."""
    parts = list(parts_of(tree))
    counters = [part.text for part in parts if part.kind == "for"]
    seen = {*counters, *SPARE_CONSTANTS}
    # What is compared with a choice, or with an entry that has a mistake, may be the bare name of a choice.
    for link in [link for part in parts if part.kind == "compare" for link in links_of(part)]:
        texts = [side.text for side in link.children]
        if link.text in ("==", "!=") and any(text in compiler.choices or compiler.is_broken(text) for text in texts):
            seen.update(texts)
    for part in parts:
        if part.kind == "call" and part.text not in FUNCTION_NAMES:
            yield unknown_name(compiler, part)
        elif part.kind in ("name", "index") and part.text not in seen:
            seen.add(part.text)
            if part.text not in compiler.names and not compiler.is_broken(part.text):
                yield unknown_name(compiler, part, counters)
