"""Hold a row of results against a version of a design."""

from dataclasses import replace

from ..record.designs import Design
from .design_matching_tolerances import same
from .result_rows import ResultRow


def without_values_before(row: ResultRow, design: Design, steps: list[tuple[Design, Design]]) -> ResultRow:
    """The row without what these steps, each from one version of the design to the next, have replaced."""
    for old, new in steps:
        x = [
            None if told is not None and same(told, then) and then not in (after, now) else told
            for told, then, after, now in zip(row.x, old.x, new.x, design.x, strict=True)
        ]
        mended = {name for name, then in old.values.items() if then != new.values.get(name)}
        # A value that an undo has taken away may be handed in again.
        mended = mended if new.typed or new.state == "failed" else mended & new.values.keys()
        mended -= {name for name in mended if old.values[name] == design.values.get(name)}
        values = {name: v for name, v in row.values.items() if not (name in mended and same(v, old.values[name]))}
        was_the_same = agrees(row, old)
        row = replace(row, x=x, values=values)
        if old.state == "failed" and "failed" not in (new.state, design.state):
            row = replace(row, failed=False, void=set())
        if old.has_result and new.state == design.state == "dropped" and was_the_same:
            row = replace(row, values={}, failed=False)
    return row


def conflicts(row: ResultRow, design: Design) -> bool:
    differs = any(not same(value, design.values.get(name, value)) for name, value in row.values.items())
    return differs or (row.failed and design.state == "measured")


def agrees(row: ResultRow, design: Design) -> bool:
    """Whether they have a result in common, and none that differs."""
    ended_alike = (row.failed and design.state == "failed") or (row.dropped and design.state == "dropped")
    return (ended_alike or not row.values.keys().isdisjoint(design.values)) and not conflicts(row, design)
