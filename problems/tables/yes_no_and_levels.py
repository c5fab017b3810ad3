"""Words that have an order, such as no and yes, or low, medium and high."""

from collections.abc import Sequence

import numpy as np

from .numbers import is_missing
from .scales import Incomparable, ParsedColumn, Scale, quoted

#: From the least to the most. Bars part the words for one level; a level in brackets counts only where it is used.
_LADDERS = (
    "no|n|false|✗|✘|❌|☐, (partly|partial), yes|y|true|✓|✔|✅|☑",
    "nein|non|falsch|faux, ja|oui|wahr|vrai",
    "(none), (very low), low, (medium low|low medium), medium|med|mid|moderate|average, (medium high), high, "
    "(very high), (extreme|critical)",
    "(very poor|very bad|terrible), poor|bad, (below average), fair|ok|okay|average|medium, (above average), good, "
    "(very good), (excellent|great), (outstanding)",
    "(very easy), easy, medium|moderate, hard|difficult, (very hard|very difficult)",
    "(very slow), slow, medium|moderate|average, fast, (very fast)",
    "niedrig|gering, mittel, hoch",
    "★|⭐, ★★|⭐⭐, ★★★|⭐⭐⭐, ★★★★|⭐⭐⭐⭐, ★★★★★|⭐⭐⭐⭐⭐",
)
_STEPS = [ladder.split(", ") for ladder in _LADDERS]
_RANKS = [{word: k for k, step in enumerate(steps) for word in step.strip("()").split("|")} for steps in _STEPS]
_NOT_KNOWN = {"unknown", "tbd", "tbc"}


def _word(cell: str) -> str:
    return " ".join(cell.casefold().replace("-", " ").replace("_", " ").split()).strip("*☆\ufe0f")


def is_level(cell: str) -> bool:
    return any(_word(cell) in ranks for ranks in _RANKS)


def truth_in(cell: str) -> float | None:
    """1 for yes and 0 for no, in any of the ways to say them."""
    for steps, ranks in zip(_STEPS[:2], _RANKS, strict=False):
        if (rank := ranks.get(_word(cell))) in (0, len(steps) - 1):
            return float(rank != 0)
    return None


def is_merit(scale: Scale) -> bool:
    """Whether the levels themselves say that more is better."""
    return any(_word(word) in ("good", "very good", "excellent") or word[:1] in ("★", "⭐") for word in scale.words)


def level_on(scale: Scale, text: str) -> float | None:
    """The position of a typed word among the scale's own."""
    words = [_word(word) for word in scale.words]
    if _word(text) in words:
        return float(words.index(_word(text)))
    for ranks in _RANKS:
        if all(word in ranks for word in [*words, _word(text)]):
            return next((float(k) for k, word in enumerate(words) if ranks[word] == ranks[_word(text)]), None)
    return None


def read_levels(name: str, cells: Sequence[str]) -> ParsedColumn:
    """A column's distinct `cells` as positions in the order that most of them belong to."""
    words = [_word(cell) for cell in cells]
    steps, ranks = max(zip(_STEPS, _RANKS, strict=True), key=lambda ladder: len(ladder[1].keys() & set(words)))
    used: dict[int, str] = {}
    for cell, word in zip(cells, words, strict=True):
        if word in ranks:
            used.setdefault(ranks[word], cell.strip())
        elif not is_missing(cell) and word not in _NOT_KNOWN:
            example = next(cell for cell, word in zip(cells, words, strict=True) if word in ranks)
            raise Incomparable(
                f"holds {quoted(cell)}, which has no clear place in an order with {quoted(example)}",
                "Give the levels numbers",
            )
    # A level that no row uses still stands between its neighbours, and one alone still has an opposite.
    span = range(min(used), max(used) + 1) if len(used) > 1 else range(len(steps))
    kept = [k for k in span if k in used or not steps[k].startswith("(")]
    scale = Scale("levels", tuple(used.get(k, steps[k].split("|")[0]) for k in kept))
    values = np.array([kept.index(ranks[word]) if word in ranks else np.nan for word in words], dtype=float)
    return ParsedColumn(values, scale=scale, notes=[f"In '{name}', the order is {' < '.join(scale.words)}."])
