"""What a model gives for some points, and how that is read from whatever a user's function returned."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..attachments import Attachment, attachments_among
from ..errors import EvaluationError, InputError
from ..name_matching import entries_of

KINDS = ("objectives", "constraints", "equalities")
_TRUTH = (bool, np.bool_)


class ReturnForm(NamedTuple):
    """How a function gave one kind of values. The plain form is a list of numbers."""

    labels: tuple[str, ...] = ()
    #: Whether the labels are all that there is to go by, as in a dict. A Series also has an order.
    keyed: bool = False
    #: The columns that were True or False.
    truths: tuple[int, ...] = ()
    #: The lengths of its parts, if it was two or three lists, as a black box returns them.
    lists: tuple[int, ...] = ()
    #: Whether it was None.
    absent: bool = False
    #: What to tell the user about how it was read.
    remark: str = ""
    #: The texts and files that came along by name.
    attachments: tuple[Attachment, ...] = ()


PLAIN = ReturnForm()


@dataclass
class Values:
    """Objectives, constraints and equalities, each with one row per point."""

    f: np.ndarray
    g: np.ndarray
    h: np.ndarray
    forms: tuple[ReturnForm, ReturnForm, ReturnForm] = (PLAIN, PLAIN, PLAIN)
    #: Whether `f` holds all values, as from a black box that returns one dict.
    pooled: bool = False
    #: The files through which the evaluation passed data, those that it only read, and who ran it.
    files: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    worker: str = ""
    #: The word that a program printed after each of its outputs, which may be a unit.
    units: Mapping[str, str] | None = None
    #: By name, the outputs that are neither objective nor constraint, with a value for each point.
    extras: Mapping[str, np.ndarray] | None = None
    #: The pictures, texts and files of its one point.
    attachments: tuple[Attachment, ...] = ()

    @classmethod
    def of(cls, *blocks: tuple[np.ndarray, ReturnForm], pooled: bool = False) -> "Values":
        (f, f_form), (g, g_form), (h, h_form) = blocks
        attachments = {each.name: each for _, form in blocks for each in form.attachments}
        return cls(f, g, h, (f_form, g_form, h_form), pooled, attachments=tuple(attachments.values()))

    @property
    def sizes(self) -> tuple[int, int, int]:
        return self.f.shape[1], self.g.shape[1], self.h.shape[1]

    def joined(self) -> np.ndarray:
        return np.concatenate([self.f, self.g, self.h], axis=1)


def read_block(returned: Any, count: int | None, what: str) -> tuple[np.ndarray, ReturnForm]:
    """What a user's function returned for `count` points (None: for a single one), as rows."""
    if returned is None:
        if what == "objectives":
            raise EvaluationError("the function returned None")
        return np.empty((count or 1, 0)), ReturnForm(absent=True)
    if count is None and _is_list_of_floats(returned):
        return np.array([returned], dtype=float), PLAIN
    if count is None and getattr(returned, "shape", ())[1:] == (1,) and hasattr(returned, "iloc") and len(returned) > 1:
        returned = returned.iloc[:, 0]
    try:
        if count and isinstance(returned, list) and len(returned) == count and entries_of(returned[0]):
            return _labelled_rows(returned, what)
        if (entries := entries_of(returned)) is not None and (count is None or not _is_series(returned)):
            return _labelled(entries, count, what, returned)
        return _in_order(returned, count, what)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"the {what} must be a list of numbers, not {returned!r:.80}") from None


def _is_list_of_floats(returned: Any) -> bool:
    return type(returned) is list and all(isinstance(entry, float) for entry in returned)


def _is_series(returned: Any) -> bool:
    return hasattr(returned, "iloc") and returned.ndim == 1


def _floats(returned: Any) -> np.ndarray:
    if isinstance(returned, np.ma.MaskedArray):
        return np.ma.filled(returned.astype(float), np.nan)
    array = np.asarray(returned)
    if array.dtype.kind == "c":
        array = np.where(np.imag(array) == 0, np.real(array), np.nan)
    return array.astype(float)


def _columns(returned: Any, count: int | None, what: str) -> tuple[np.ndarray, list[bool]]:
    """One part of what was returned as rows, and for each column whether it was True or False."""
    if count is None and isinstance(returned, list | tuple) and len(returned):
        return _side_by_side([_columns(part, count, what) for part in returned])
    array = _floats(returned)
    if count is None:
        rows = array.reshape(1, -1)
    elif array.size and array.shape[:1] != (count,):
        raise InputError(
            f"the vectorized {what} have shape {array.shape} for {count} points: return one row per point, "
            "as np.column_stack([...]) does"
        )
    else:
        rows = array.reshape(count, -1) if array.size else np.empty((count, 0))
    first = np.asarray(returned, dtype=object if count is None else None).ravel()[: rows.shape[1]]
    return rows, [isinstance(entry, _TRUTH) for entry in first]


def _side_by_side(parts: list[tuple[np.ndarray, list[bool]]]) -> tuple[np.ndarray, list[bool]]:
    return np.concatenate([rows for rows, _ in parts], axis=1), [flag for _, flags in parts for flag in flags]


def _in_order(returned: Any, count: int | None, what: str) -> tuple[np.ndarray, ReturnForm]:
    parts = returned if isinstance(returned, list | tuple) else ()
    # In a list of rows no entry has two dimensions, so such a list is one of columns and blocks of them.
    if count is not None and any(getattr(part, "ndim", 0) == 2 and len(part) == count for part in parts):
        rows, truths = _side_by_side([_columns(part, count, what) for part in parts])
    else:
        rows, truths = _columns(returned, count, what)
    remark = _order_of_rows(returned, count)
    if any(entries_of(part) for part in parts):
        remark = f"The {what} are a list with labelled values inside. They are read in order, not by label."
    nested = count is None and len(parts) in (2, 3) and all(isinstance(p, list | tuple | np.ndarray) for p in parts)
    lists = tuple(_columns(part, None, what)[0].size for part in parts) if nested else ()
    return rows, ReturnForm(truths=_positions(truths), lists=lists, remark=remark)


def _labelled(
    entries: list[tuple[str, Any]], count: int | None, what: str, returned: Any
) -> tuple[np.ndarray, ReturnForm]:
    parts, labels, others = [(np.empty((count or 1, 0)), [])], [], []
    for label, entry in entries:
        try:
            part = _columns(entry, count, what)
        except (TypeError, ValueError):
            # A status text or a mesh may come along. If it was wanted, its label will be missed.
            others += [(label, entry)] if count is None else []
            continue
        width = part[0].shape[1]
        parts.append(part)
        labels += [label] if width == 1 else [f"{label}{k + 1}" for k in range(width)]
    rows, truths = _side_by_side(parts)
    if not labels and what == "objectives":
        raise EvaluationError(f"the function returned no numbers: {returned!r:.200}")
    keyed = isinstance(returned, Mapping) or not hasattr(returned, "__len__")
    attachments, remark = attachments_among(others)
    remark = remark or _order_of_rows(returned, count)
    return rows, ReturnForm(tuple(labels), keyed, _positions(truths), remark=remark, attachments=attachments)


def _labelled_rows(returned: list[Any], what: str) -> tuple[np.ndarray, ReturnForm]:
    """A dict or the like for each point. A point that lacks one of the labels has failed."""
    blocks = [read_block([np.nan] if row is None else row, None, what) for row in returned]
    form = max((form for _, form in blocks), key=lambda form: len(form.labels))._replace(attachments=())
    values = [dict(zip(own.labels, row[0], strict=False)) for row, own in blocks]
    return np.array([[row.get(label, np.nan) for label in form.labels] for row in values]), form


def _order_of_rows(returned: Any, count: int | None) -> str:
    index = list(returned.index) if count and hasattr(returned, "iloc") else []
    if index and index != list(range(len(index))) and set(index) == set(range(len(index))):
        return "The function returned a data frame whose index is out of order. Its rows are read as they stand."
    return ""


def _positions(flags: list[bool]) -> tuple[int, ...]:
    return tuple(k for k, flag in enumerate(flags) if flag)
