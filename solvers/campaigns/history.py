"""Take back a change of a campaign. Nothing is erased: the designs get new versions, as they would be without it."""

from dataclasses import replace

from ...problems import InputError
from ..record.designs import Design, DesignState, HistoryEntry, latest

_UNDOABLE = ("hand-in", "edit")


def undone(history: list[HistoryEntry]) -> set[int]:
    """The numbers of the entries that have been taken back."""
    return {entry.undoes for entry in history if entry.undoes}


def undoable(history: list[HistoryEntry]) -> list[int]:
    gone = undone(history)
    return [number for number, entry in enumerate(history, 1) if entry.kind in _UNDOABLE and number not in gone]


def entry_to_undo(history: list[HistoryEntry], number: int | None) -> int:
    """The number that was asked for, if that can be undone, and by default that of the latest such entry."""
    numbers = undoable(history)
    if number is None and not numbers:
        raise InputError("there is no hand-in or edit to undo")
    if number is None or number in numbers:
        return number or numbers[-1]
    if number not in range(1, len(history) + 1):
        raise InputError(f"there is no change {number!r} in the history")
    advice = {
        "suggestion": "is a suggestion: drop the designs that you will not make",
        "new problem": "is one of the problem: change that back instead",
        "undo": "is an undo itself: hand the results in again",
    }
    raise InputError(f"change {number} {advice.get(history[number - 1].kind, 'has been undone already')}")


def _void(history: list[HistoryEntry], also: int | None = None) -> set[int]:
    """The positions of the versions that an undone change or an undo has made."""
    gone = undone(history) | {also}
    entries = [entry for number, entry in enumerate(history, 1) if number in gone or entry.undoes]
    return {position for entry in entries for position in range(entry.first, entry.end)}


def standing_versions(versions: list[Design], history: list[HistoryEntry]) -> list[Design]:
    """The versions as if nothing that was undone had happened. Each design's last is how it stands.

    An undone version stays if a later change has built on it, so that what this corrected is still known.
    """
    void, current = _void(history), latest(versions)
    last = {each.number: k for k, each in enumerate(versions) if k not in void}
    counting = [
        each for k, each in enumerate(versions) if k <= last.get(each.number, -1) or each is current[each.number]
    ]
    return [each for each in counting if not current[each.number].removed]


def standing_since(versions: list[Design], history: list[HistoryEntry], first: int) -> list[Design]:
    """The versions from this position on that no undo has made or taken back."""
    void = _void(history)
    return [version for position, version in enumerate(versions[first:], first) if position not in void]


def state_with(state: DesignState, values: dict[str, float], needed: set[str]) -> DesignState:
    """The state of a design that has these values, unless it has ended otherwise."""
    return state if state in ("failed", "dropped") else "measured" if needed <= values.keys() else "pending"


def without_entry(versions: list[Design], history: list[HistoryEntry], number: int, needed: set[str]) -> list[Design]:
    """The designs that this entry has changed, as all other changes alone would have left them."""
    entry, void = history[number - 1], _void(history, number)
    touched = {version.number for version in versions[entry.first : entry.end]}
    previous: dict[int, Design] = {}
    rebuilt: dict[int, Design] = {}
    for position, version in enumerate(versions):
        if version.number in touched and position not in void:
            if old := previous.get(version.number):
                # If the change that brought a design is undone, a later one keeps it, but not its first results.
                base = rebuilt.get(version.number) or replace(old, values={}, state="pending", notes=None)
                rebuilt[version.number] = _replayed(base, old, version)
            else:
                rebuilt[version.number] = version
        previous[version.number] = version
    return [
        replace(design, state=state_with(design.state, design.values, needed), typed=False)
        if (design := rebuilt.get(k))
        else replace(previous[k], values={}, state="dropped", notes=None, removed=True)
        for k in sorted(touched)
    ]


def _replayed(base: Design, old: Design, new: Design) -> Design:
    """`base` with what has changed from `old` to `new`."""
    x = [now if now != then else own for own, then, now in zip(base.x, old.x, new.x, strict=True)]
    values = {name: value for name, value in base.values.items() if name in new.values or name not in old.values}
    values |= dict(new.values.items() - old.values.items())
    notes = (base.notes or {}) | dict((new.notes or {}).items() - (old.notes or {}).items())
    design = replace(new if x == new.x else base, x=x, values=values, notes=notes or None)
    return replace(design, state=new.state if new.state != old.state else base.state)
