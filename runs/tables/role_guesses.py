"""A first guess at what each column of a table is, with the evidence for it."""

import re

import numpy as np
import pandas as pd

from ...problems import limits
from ...problems.tables.header_words import is_naming, role_of_group, vocabulary, words_of
from ...problems.tables.numbers import is_missing
from ...problems.tables.table import Table
from .direction_guesses import ASK, Guess, likely_direction, marked_direction
from .roles import DIRECTIONS

_STATED = "the file says so"
#: The prefixes of Design Explorer, Optuna and Dakota, and numbered names. A model's param_count is no input.
_INPUT = re.compile(
    r"in ?:|params?[_:](?!(count|m|b|millions?)$)|input:|(x|g|h|var|dv|constr|constraint)_?\d+$|nln_(in)?eq_con", re.I
)
_MARKED_OBJECTIVE = re.compile(r"out ?:|values?_|obj(ective)?[_:]", re.IGNORECASE)
#: Solvers minimize what they number like this.
_NUMBERED_OBJECTIVE = re.compile(r"(f|obj|obj_fn|objective)[_ ]?\d+", re.IGNORECASE)
_COUNTER = re.compile(
    r"[%#]?(id|index|idx|number|no\.?|nr\.?|#|trial|row|run|evaluation|unnamed: \d+|(\w+[ _])id|trial[ _]\w+)", re.I
)
_BOOKKEEPING = re.compile(
    r"datetime_|system_attrs_|timestamp|(created|updated|modified)([ _](at|on))?$|(seed|nfe|url|link|img)$",
    re.IGNORECASE,
)
#: These are bookkeeping only in Optuna's, Dakota's and our own files, which another column gives away.
_BOOKKEEPING_BESIDE = {"duration": "datetime_start", "state": "number", "interface": "%eval_id"}
_BOOKKEEPING_BESIDE |= {"beaten": "chosen", "pinned": "chosen", "chosen": "pinned"}
_ADDRESS = re.compile(r"https?://|www\.|.*\.(png|jpe?g|json|pdf)$", re.IGNORECASE)
_MAKERS = vocabulary("brand make manufacturer maker")
#: Names are judged by this many rows, of which this share must differ.
_SAMPLE, _DISTINCT = 2000, 0.7
_LONGEST_NAME = 80


def guess_roles(table: Table) -> dict[str, Guess]:
    """For every column, a role and its reason. The role is "" where nothing tells."""
    names, numeric = [str(name) for name in table.frame.columns], set(table.numeric)
    marked = {name for name in names if _is_marked_objective(table, name)}
    guesses = {}
    for name in names:
        guess = _stated(table, name, name in numeric) or _without_merit(table, name, name in numeric)
        guesses[name] = guess or _direction(table, name, marked)
    for name in _naming_columns(table, guesses, numeric):
        guesses[name] = Guess("name")
    return guesses


def roles_without_asking(table: Table) -> dict[str, str]:
    """The guesses, completed so that there are two objectives if there are two numeric columns."""
    roles = {name: guess.role for name, guess in guess_roles(table).items()}
    undecided = [name for name, role in roles.items() if not role]
    lacking = 2 - sum(role in DIRECTIONS for role in roles.values())
    # Tools write their objectives last; with no hint at all, every column is taken for one.
    chosen = undecided[-limits.OBJECTIVES :] if lacking == 2 else undecided[-1:] if lacking == 1 else []
    spare = [name for name in reversed(table.numeric) if roles[name] not in ("", *DIRECTIONS)]
    chosen += sorted(spare, key=lambda name: roles[name] != "variable")[: max(lacking - len(chosen), 0)]
    return {name: "minimize" if name in chosen else role or "variable" for name, role in roles.items()}


def _is_marked_objective(table: Table, name: str) -> bool:
    group = role_of_group(table.groups.get(name, ""))
    # Optuna's values_accuracy comes with params_ columns. Elsewhere, value_added is just a name.
    if name.casefold().startswith("value") and not any(str(other).startswith("params_") for other in table.frame):
        return False
    return group in ("objective", *DIRECTIONS) or name in table.directions or bool(_MARKED_OBJECTIVE.match(name))


def _stated(table: Table, name: str, is_numeric: bool) -> Guess | None:
    described = table.described.get(name, ("",))[0]
    role = described or table.directions.get(name) or role_of_group(table.groups.get(name, ""))
    if role in DIRECTIONS and is_numeric:
        return Guess(role, _STATED)
    if role in ("variable", "label", "constraint"):
        return Guess("variable", _STATED)
    return Guess(role, _STATED) if role in ("name", "ignore") else None


def _without_merit(table: Table, name: str, is_numeric: bool) -> Guess | None:
    """The role of a column that is plainly no objective."""
    column = table.frame[name]
    if _BOOKKEEPING.match(name) or _BOOKKEEPING_BESIDE.get(name) in table.frame.columns:
        return Guess("ignore")
    if not is_numeric:
        cells = [cell for cell in map(str, column.iloc[:_SAMPLE]) if not is_missing(cell)]
        is_empty = not cells and all(is_missing(str(cell)) for cell in column.unique())
        return Guess("ignore" if is_empty or (cells and all(map(_ADDRESS.match, cells))) else "variable")
    values = column.to_numpy(dtype=float)
    if np.isnan(values).all() or _is_counter(table, name):
        return Guess("ignore")
    if _INPUT.match(name) or words_of(name) in (["year"], ["model", "year"]):
        return Guess("variable")
    return Guess("variable") if len(values) > 1 and (values == values[0]).all() else None


def _is_counter(table: Table, name: str) -> bool:
    column = table.frame[name]
    if name in table.scales or not (_COUNTER.fullmatch(name) or name in table.unnamed or is_naming(name)):
        return False
    return bool((column.dropna() % 1 == 0).all()) and column.is_unique


def _direction(table: Table, name: str, marked: set[str]) -> Guess:
    if (guess := marked_direction(table, name)).role:
        return guess
    if marked and name not in marked:
        return Guess("variable", "the file marks other columns as objectives")
    if _NUMBERED_OBJECTIVE.fullmatch(name) and not (name.casefold() == "f1" and _is_f1_score(table)):
        return Guess("minimize", "solvers minimize objectives named like this")
    if name in marked and any("negated" in other.casefold() for other in marked):
        return Guess("minimize", "other objectives are negated, so all are minimized")
    guess = likely_direction(table, name) if name not in table.unnamed else ASK
    # A few numbers among many an "auto" are settings, unless the name says otherwise.
    return Guess("variable") if not guess.role and name in table.codes and name in table.strays else guess


def _is_f1_score(table: Table) -> bool:
    return not any(str(name).casefold() == "f2" for name in table.frame.columns)


def _naming_columns(table: Table, guesses: dict[str, Guess], numeric: set[str]) -> list[str]:
    """The column that tells the options apart, after their maker's if there is one."""
    if any(guess.role == "name" for guess in guesses.values()):
        return []
    free = [name for name, guess in guesses.items() if guess == Guess("variable") and not _INPUT.match(name)]
    texts = [name for name in free if name not in numeric and name not in table.troubles]
    sample = table.frame.iloc[:_SAMPLE]
    makers = [name for name in texts if name.casefold() in _MAKERS][:1]
    for name in sorted(texts, key=lambda name: (name in makers, not is_naming(name))):
        chosen = [*makers, name] if makers and name not in makers and is_naming(name) else [name]
        is_first = name == texts[0] and words_of(name)[-1:] not in (["note"], ["notes"], ["comment"], ["comments"])
        if (is_naming(name) or is_first or _COUNTER.fullmatch(name)) and _tells_apart(sample, chosen):
            return chosen
    # A trial's number is how the person finds it again in their own tool.
    counters = [name for name in table.numeric if guesses[name].role == "ignore" and _is_counter(table, name)]
    return [name for name in counters if name not in table.unnamed and not table.frame[name].hasnans][:1]


def _tells_apart(sample: pd.DataFrame, names: list[str]) -> bool:
    labels = [" ".join(map(str, cells)).strip() for cells in zip(*(sample[name] for name in names), strict=True)]
    short = sum(map(len, labels)) <= _LONGEST_NAME * len(labels)
    return short and len(set(labels) - {""}) >= _DISTINCT * len(labels)
