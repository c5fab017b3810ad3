"""The one matcher from a sheet's columns to those that a problem needs."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher

import numpy as np

from .. import InputError
from ..name_matching import candidates, loosely, split_unit
from .header_words import words_of
from .sheet import ExpectedColumn, Sheet
from .units import is_unit, ratio, same_unit

#: The header of a constraint as the pages show it, with what it limits and its unit.
_AS_SHOWN = re.compile(r"(.*?)(?:, room to spare(?: \(.*\))?| \((?:at most|at least|exactly) \S+ ?(.*)\))")
#: Names that are so alike may be one name that is misspelt.
_ALIKE = 0.75


class ColumnMatcher:
    """Finds the columns of a problem with these `names`. `remembered` has the names given to some headers."""

    def __init__(self, sheet: Sheet, names: Sequence[str], remembered: Mapping[str, str] | None = None) -> None:
        self.sheet = sheet
        self._names = names
        self.answers = given = remembered or {}
        self._remembered = {given[header]: label for label, header in sheet.headers.items() if given.get(header)}
        self._shown = {label: found for label in sheet.cells if (found := _AS_SHOWN.fullmatch(label))}
        self._free = [label for label in sheet.cells if label not in {*self._shown, *self._remembered.values()}]

    def is_remembered(self, label: str) -> bool:
        return label in self._remembered.values()

    def is_as_shown(self, label: str) -> bool:
        """Whether the column holds a constraint's values as the pages show them, and not as a run stores them."""
        return label in self._shown

    def match(self, expected: Iterable[ExpectedColumn]) -> tuple[dict[str, str], dict[str, InputError]]:
        """By name: the column that surely holds it, and for others the doubt that `label_of` raises."""
        labels, doubts = {}, {}
        for each in expected:
            try:
                labels |= {each.name: label} if (label := self.label_of(each)) else {}
            except InputError as doubt:
                doubts[each.name] = doubt
        return labels, doubts

    def label_of(self, expected: ExpectedColumn) -> str | None:
        """The column that is surely meant, if there is one. A doubt between two, or about its unit, is an error."""
        found = self.candidates(expected)
        if len(found) > 1:
            found = [label for label in found if same_unit(self.unit_of(label, expected), expected.unit)] or found
        if not found:
            return None
        label, cells = found[0], self.sheet.cells
        for other in [other for other in found[1:] if not np.array_equal(cells[other], cells[label])]:
            raise InputError(f"both '{label}' and '{other}' could mean '{expected.name}': rename the one that does not")
        stated = self.unit_of(label, expected)
        is_vouched_for = self.is_remembered(label) and (ratio(stated, expected.unit) or not is_unit(stated))
        if stated and expected.unit and not same_unit(stated, expected.unit) and not is_vouched_for:
            raise InputError(
                f"the column '{label}' is in {stated}, but '{expected.name}' is in {expected.unit}. "
                "Convert its values, or if the two are the same unit, spell them alike"
            )
        return label

    def candidates(self, expected: ExpectedColumn) -> list[str]:
        if expected.name in self._remembered:
            return [self._remembered[expected.name]]
        if constraint := expected.constraint:
            for label, shown in self._shown.items():
                if loosely(shown[1]) == loosely(constraint.subject):
                    return [label]
        for names in (self.sheet.headers, self.sheet.short_names):
            if found := candidates(expected.name, [names.get(label, label) for label in self._free], self._names):
                return [self._free[k] for k in found]
        return []

    def unit_of(self, label: str, expected: ExpectedColumn) -> str:
        """The unit that the sheet states for a column. The Mean of Strength (Mean) may be a part of the name."""
        header = self.sheet.headers.get(label, label)
        if label in self._shown:
            return self._shown[label][2] or ""
        bracket = split_unit(header)[1]
        is_name = header == expected.name or (loosely(header) == loosely(expected.name) and not is_unit(bracket))
        return self.sheet.units.get(label) or ("" if is_name else bracket)


def look_alikes(name: str, labels: Iterable[str]) -> list[str]:
    """The labels that may be this name, misspelt. The likeliest comes first."""

    def likeness(label: str) -> float:
        return SequenceMatcher(None, loosely(name), loosely(label)).ratio()

    alike = [label for label in labels if max(likeness(label), likeness(split_unit(label)[0])) >= _ALIKE]
    return sorted(alike, key=likeness, reverse=True)


def likely_label(name: str, labels: Sequence[str]) -> str:
    """The one label that has all the words of a name, or else the one that looks like it; empty if there is none."""
    words = set(words_of(name))
    longer = [label for label in labels if words and words <= set(words_of(label))]
    found = longer or look_alikes(name, labels)
    return found[0] if len(found) == 1 else ""
