"""Whether a column's name says that less or more of it is better. A wrong guess is worse than none."""

import re
from typing import NamedTuple

import numpy as np

from ...problems.name_matching import split_unit
from ...problems.tables.header_words import HIGHER_IS_BETTER, LOWER_IS_BETTER, vocabulary, words_of
from ...problems.tables.table import Table
from ...problems.tables.units import SECONDS, is_unit, ratio, standard
from ...problems.tables.yes_no_and_levels import is_merit, level_on


class Guess(NamedTuple):
    #: One of `ROLES`, or "" if the person must be asked.
    role: str
    #: The evidence for a direction, as a short phrase.
    reason: str = ""


ASK = Guess("")
_MARKS = {
    "minimize": re.compile(r"[↓▼⬇]|\\downarrow|(lower|less|smaller) is better|(?<![a-z])minimi[sz]e(?![a-z])", re.I),
    "maximize": re.compile(r"[↑▲⬆]|\\uparrow|(higher|more|larger) is better|(?<![a-z])maximi[sz]e(?![a-z])", re.I),
}
_MIN_OR_MAX = re.compile(r"(.*?)\s*[(\[](?:.*, *)?(min|max)\.?[)\]]\s*(?:[(\[].*[)\]])?", re.IGNORECASE)
_NEGATED = re.compile(r"(?<![a-z])(negated|neg)(?![a-z])|^-\s?[a-z]", re.IGNORECASE)
#: Before a measure, these turn it round or make it a setting: avoided cost, target accuracy.
_UNSETTLING = vocabulary("""
    saving savings saved reduction reduced avoided improvement gain decrease drop limit threshold budget target
    allowable allowed rank free inverse inv negative non not no un change delta diff difference std sd stdev stddev
    variance var adjusted init sample samples captured removed recovered to over low high
""")
#: These count only alone, since it depends on the thing: tow weight, resale price, yield stress, pain score.
_OF_SOMETHING = vocabulary("price preis prix precio prezzo fee rent mass weight gewicht poids stress score rating")
#: Beside a higher-is-better word, these still mean that lower is better: accuracy loss.
_FAULTS = vocabulary("error err loss")
#: In a whole sentence, one word tells little.
_MOST_WORDS = 7
_TIMES = vocabulary("time duration")
_WAITS = vocabulary("""
    lead wait waiting travel delivery response cycle commute inference training train solve solving cpu wall execution
    processing build construction charge charging setup lap completion payback shipping compute computation settling
""")
#: These are better higher only as a share: an accuracy in mm or an efficiency in Wh/km is better lower.
_SHARES = vocabulary("accuracy acc precision efficiency rating")
#: These are never below zero, so a column of negative ones was negated for a minimizer.
_NEVER_NEGATIVE = vocabulary("reliability resilience accuracy efficiency availability throughput stiffness coverage")
_LASTING = vocabulary("battery life flight endurance autonomy")
_PEAKING = vocabulary("temp temperature pressure force load displacement strain current")


def marked_direction(table: Table, name: str) -> Guess:
    """A direction that the header states outright."""
    if _NEGATED.search(name):
        return Guess("minimize", "its name says it is negated")
    for role, mark in _MARKS.items():
        if found := mark.search(name):
            return Guess(role, f"“{found[0]}” in its name")
    found = _MIN_OR_MAX.fullmatch(name)
    if not found:
        return ASK
    stem, word = found[1], found[2].lower()
    role = f"{word}imize"
    others = [match for other in table.frame.columns if other != name and (match := _MIN_OR_MAX.fullmatch(str(other)))]
    by_words = _by_words(table, name, words_of(stem)).role
    # Temperature (min) beside Temperature (max) is a range, Stress (max) a peak, and Battery life (min) in minutes.
    if any(other[1] == stem for other in others) or by_words not in ("", role):
        return ASK
    has_opposite = any(other[2].lower() != word for other in others)
    if not by_words and (not has_opposite or (_LASTING | _PEAKING).intersection(words_of(stem))):
        return ASK
    return Guess(role, f"“({word})” in its name")


def likely_direction(table: Table, name: str) -> Guess:
    """A direction that follows from what the column measures."""
    scale = table.scales.get(name)
    if scale and is_merit(scale):
        return Guess("maximize", f"“{scale.words[-1]}” is better than “{scale.words[0]}”")
    if scale and len(scale.words) == 2 and level_on(scale, "yes") is not None:
        return ASK
    stem, bracket = split_unit(re.sub(r"^(out ?:|values?_|obj(ective)?[_:])", "", name, flags=re.IGNORECASE))
    words = ([] if is_unit(bracket) else words_of(bracket)) + words_of(stem)
    guess = _by_words(table, name, words)
    values = table.frame[name].to_numpy(dtype=float)
    if guess.role and (values < 0).any() and not (values > 0).any():
        if word := next((word for word in words if word in _NEVER_NEGATIVE), ""):
            return Guess("minimize", f"a “{word}” below zero was negated")
        return ASK
    return guess


def _by_words(table: Table, name: str, words: list[str]) -> Guess:
    unit = table.unit(name)
    if _UNSETTLING.intersection(words) or len(words) > _MOST_WORDS:
        return ASK
    if "per" in words:
        # Cost per mile is a cost, but miles per cost is not.
        words = words[: words.index("per")]
    elif "/" in split_unit(name)[0]:
        return ASK
    while len(words) > 1 and (is_unit(words[-1]) or words[-1].isdecimal()):
        words = words[:-1]
    # The last word says what is measured: a price discount is a discount.
    measure, before = "".join(words[-1:]), words[:-1]
    if (
        measure in _OF_SOMETHING
        and words != ["max", "stress"]
        and (before or ("%" in name + unit and measure in LOWER_IS_BETTER))
    ):
        return ASK
    if lower := [measure] if measure in LOWER_IS_BETTER else _waits(words, unit):
        lasts = measure == "runtime" and (_LASTING.intersection(words) or standard(unit) == "h")
        # An accuracy loss is a fault, but a weight loss may be the aim.
        is_turned = (LOWER_IS_BETTER if measure in _FAULTS else HIGHER_IS_BETTER).intersection(before)
        return ASK if lasts or is_turned else Guess("minimize", f"“{lower[0]}” in its name")
    higher = [measure] if measure in HIGHER_IS_BETTER else _reaches(words, unit)
    if higher and LOWER_IS_BETTER.isdisjoint(before) and (measure not in _SHARES or _is_share(table, name)):
        return Guess("maximize", f"“{higher[0]}” in its name")
    return ASK


def _waits(words: list[str], unit: str) -> list[str]:
    """The word that makes it a wait or a demand. Lead time is better short, but flight time is not."""
    if _TIMES.intersection(words[-1:]):
        return [word for word in words[-2:-1] if word in _WAITS]
    if standard(unit) in SECONDS:
        return [word for word in words[-1:] if word in _WAITS]
    is_energy = ratio(unit, "kWh") is not None
    return [word for word in words if is_energy and word in ("cooling", "heating", "lighting")]


def _reaches(words: list[str], unit: str) -> list[str]:
    if words[-1:] == ["range"] and (standard(unit) in ("km", "mi") or words[-2:] == ["driving", "range"]):
        return ["range"]
    if words[-2:] in (["battery", "life"], ["top", "speed"]):
        return [" ".join(words[-2:])]
    return [unit] if standard(unit) in ("mpg", "fps") else []


def _is_share(table: Table, name: str) -> bool:
    unit = table.unit(name)
    too_large = bool((np.abs(table.frame[name].to_numpy(dtype=float)) > 100).any())
    return not too_large and (standard(unit) in ("%", "stars", "points") or not is_unit(unit))
