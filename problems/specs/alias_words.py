"""The words that people reach for in a problem file, each under the one that the manual uses."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from ..errors import FieldError, unknown
from .mistakes import MistakeList

#: How alike a word must be to a known one, so that the rest of the file is judged as if that one stood there.
_ALIKE = 0.75


def _by_spelling(**others: str) -> dict[str, str]:
    return {spelling: word for word, spellings in others.items() for spelling in (word, *spellings.split())}


GOAL_WORDS = _by_spelling(minimize="minimise min minimum", maximize="maximise max maximum")
TOP_WORDS = GOAL_WORDS | _by_spelling(
    name="title",
    description="",
    exercise="assignment",
    tasks="task",
    tolerance="tol",
    noisy="stochastic",
    command="",
    measured="measurements measurement responses",
    problem="meta metadata info general",
    variables="variable vars var design_variables decision_variables design decisions inputs bounds",
    definitions="definition defs constants constant const data formulas expressions equations derived "
    "intermediate intermediates helpers computed calculations tables",
    parameters="parameter params",
    objectives="objective goals goal",
    constraints="constraint subject_to limits requirements conditions",
    uncertain="uncertainty uncertainties scatter",
)
_EVERYWHERE = {"unit": "units", "note": "description desc comment label doc help notes"}
_LIMITS = {
    "min": "lower low lo lb minimum from lower_bound min_value at_least",
    "max": "upper high hi ub maximum to upper_bound max_value at_most",
    "bounds": "range limits between interval domain",
}
_FORMULA = "expr expression equation function value"
VARIABLE_WORDS = _by_spelling(
    **_EVERYWHERE,
    **_LIMITS,
    step="step_size stepsize increment resolution",
    integer="int whole is_integer",
    boolean="bool binary",
    log="logarithmic log_scale",
    type="kind dtype vartype scale",
    values="allowed allowed_values set",
    choices="choice options categories levels",
    size="length count dim n",
    start="initial init initial_value default guess x0 value",
    when="if only_if only_when condition active_if active_when applies_if",
    retired="",
)
UNCERTAIN_WORDS = _by_spelling(
    note=_EVERYWHERE["note"],
    mean="mu average nominal",
    sd="std stdev sigma standard_deviation",
    within="tolerance plus_minus",
)
TASK_WORDS = _by_spelling(
    text="task question prompt",
    choose="choice condition check formula",
    hypervolume="share",
    evaluations="budget max_evaluations",
    hint="",
    done="success feedback",
)
MEASURED_WORDS = _by_spelling(**_EVERYWHERE, **_LIMITS)
DEFINITION_WORDS = _by_spelling(**_EVERYWHERE, formula=f"{_FORMULA} values", show="")
OBJECTIVE_WORDS = _by_spelling(**_EVERYWHERE, formula=_FORMULA, goal="sense direction type kind", show="") | {
    word: goal for word, goal in GOAL_WORDS.items() if word.endswith(("ize", "ise"))
}
CONSTRAINT_WORDS = _by_spelling(
    **_EVERYWHERE, **_LIMITS, formula=f"{_FORMULA} constraint condition", equals="equal equal_to", show=""
)
TYPE_WORDS = _by_spelling(
    real="float double continuous number linear",
    integer="int whole",
    boolean="bool binary yes_no yes/no",
    log="logarithmic",
    discrete="",
    choice="choices categorical category enum ordinal list string str",
)


def plain(word: object) -> str:
    return re.sub(r"[\s-]+", "_", str(word).strip().casefold())


def meant_by(word: str, words: Mapping[str, str]) -> str | None:
    """The known spelling that an unknown word is probably a slip for."""
    swapped = [known for known in words if sorted(known) == sorted(plain(word))]
    return next(iter(swapped or get_close_matches(plain(word), words, n=1, cutoff=_ALIKE)), None)


def respelled_keys(
    entry: dict[str, Any], words: Mapping[str, str], mistakes: MistakeList, place: tuple[str, str]
) -> dict[str, Any]:
    """The entry with the manual's keys, and without its notes. `place` is its section and name, for the mistakes."""
    found: dict[str, Any] = {}
    written: dict[str, str] = {}
    for key, value in entry.items():
        spelling: str | None = plain(key)
        if spelling not in words:
            spelling = meant_by(key, words)
            options = [spelling] if spelling else [word for word in dict.fromkeys(words.values()) if word != "note"]
            mistakes.add(FieldError(unknown("key", key, options), None, *place))
        if spelling is None or (word := words[spelling]) == "note":
            continue
        # A type and a scale are both kinds, and go together.
        if word == "type":
            found.setdefault(word, []).append(value)
        elif word in found:
            mistakes.add(FieldError(f"'{written[word]}' and '{key}' mean the same: keep one", None, *place))
        else:
            found[word], written[word] = value, key
    return found
