"""A problem as the texts typed in the form, and the way to and from a spec."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ....problems.errors import FieldError, InputError
from ....problems.formulas.grammar import DECIMAL_COMMA
from ....problems.specs.entries import GOALS, Spec, formula_of, is_number, is_number_table, objective_entries
from ....problems.specs.toml_format import inline, read_spec

#: The text of each field. That of a tick box is empty unless it is ticked.
Row = dict[str, str]
#: The rows of each table of the form.
Draft = dict[str, list[Row]]
#: The kinds of variable that have bounds, each with the keys that it sets.
BOUNDED_KINDS = {"real": (), "whole": ("integer",), "log scale": ("log",), "whole, log": ("integer", "log")}
KINDS = (*BOUNDED_KINDS, "yes or no", "listed", "choices")
#: The tables of the form, each with the fields of a row.
FIELDS = {
    "variables": ("name", "kind", "min", "max", "step", "values", "unit", "size", "start", "when", "retired"),
    "measured": ("name", "unit", "min", "max"),
    "definitions": ("name", "formula", "unit", "show"),
    "objectives": ("name", "goal", "formula", "unit"),
    "constraints": ("name", "formula", "unit"),
    "uncertain": ("name", "scatter", "amount", "mean"),
    "tasks": ("name", "check", "text", "formula", "share", "evaluations", "hint", "done"),
}
#: The kinds of task.
CHOOSING, REACHING = "choice", "hypervolume"
#: The words for the kinds of scatter, with their keys in a problem file.
SCATTERS = {"up to ±": "within", "std. dev.": "sd"}
TICKED = "yes"
_NUMBER_FIELDS = ("min", "max", "step", "size", "start")


class Place(NamedTuple):
    table: str
    #: Of the row, from 0.
    number: int
    field: str


def blank_row(table: str) -> Row:
    firsts = {"kind": KINDS[0], "goal": "minimize", "scatter": next(iter(SCATTERS)), "check": CHOOSING}
    return {field: firsts.get(field, "") for field in FIELDS[table]}


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _choices_text(choices: list[str]) -> str:
    return "; ".join(choices) + (";" if len(choices) == 1 else "")


def _variable_row(name: str, entry: Spec) -> Row:
    row = {"name": name} | {key: _text(entry.get(key, "")) for key in (*_NUMBER_FIELDS, "unit", "values", "when")}
    retired = entry.get("retired", [])
    row["retired"] = "; ".join(map(str, retired)) if isinstance(retired, list) else str(retired)
    if isinstance(choices := entry.get("choices"), dict):
        described = (
            f"{key}: {' '.join(f'{k}={_text(v)}' for k, v in dict(values).items())}" for key, values in choices.items()
        )
        return row | {"kind": "choices", "values": _choices_text([text.removesuffix(": ") for text in described])}
    if isinstance(choices, list):
        return row | {"kind": "choices", "values": _choices_text(list(map(str, choices)))}
    if "values" in entry or entry.get("boolean"):
        return row | {"kind": "listed" if "values" in entry else "yes or no"}
    keys = tuple(key for key in ("integer", "log") if entry.get(key))
    return row | {"kind": next(kind for kind, its_keys in BOUNDED_KINDS.items() if its_keys == keys)}


def _measured_row(name: str, entry: Spec) -> Row:
    return {"name": name} | {key: _text(entry.get(key, "")) for key in ("unit", "min", "max")}


def _formula_row(name: str, entry: Any) -> Row:
    if isinstance(entry, list) or is_number_table(entry):
        return {"name": name, "formula": inline(entry)}
    text, unit = formula_of(entry)
    shown = isinstance(entry, dict) and entry.get("show")
    return {"name": name, "formula": text, "unit": unit, "show": TICKED if shown else ""}


def _uncertain_row(name: str, entry: Any) -> Row:
    table = entry if isinstance(entry, dict) else {"within": entry}
    words = next((words for words, key in SCATTERS.items() if key in table), next(iter(SCATTERS)))
    amount, mean = (_text(table.get(key, "")) for key in (SCATTERS[words], "mean"))
    return {"name": name, "scatter": words, "amount": amount, "mean": mean}


def _task_row(name: str, entry: Spec) -> Row:
    row = {"name": name} | {key: _text(entry.get(key, "")) for key in ("text", "evaluations", "hint", "done")}
    if "hypervolume" not in entry:
        return row | {"check": CHOOSING, "formula": _text(entry.get("choose", ""))}
    share = entry["hypervolume"]
    return row | {"check": REACHING, "share": f"{100 * share:.10g} %" if is_number(share) else _text(share)}


def draft_of(spec: Spec) -> Draft:
    return {
        "variables": [_variable_row(*item) for item in spec.get("variables", {}).items()],
        "measured": [_measured_row(*item) for item in spec.get("measured", {}).items()],
        "definitions": [_formula_row(*item) for item in spec.get("definitions", {}).items()],
        "objectives": [
            _formula_row(name, entry) | {"goal": section} for section, name, entry in objective_entries(spec)
        ],
        "constraints": [_formula_row(*item) for item in spec.get("constraints", {}).items()],
        "uncertain": [_uncertain_row(*item) for item in spec.get("uncertain", {}).items()],
        "tasks": [_task_row(*item) for item in spec.get("tasks", {}).items()],
    }


def _numbers(text: str, *, one_or_more: bool = False) -> Any:
    """A number, or a list of them."""
    if re.search(r"\d,\d", text) and not (one_or_more and not re.search(r"[ ;]", text.strip())):
        raise ValueError(f"{DECIMAL_COMMA}; in a list, put a space after each comma")
    words = re.split(r"[,;\s]+", text.replace("−", "-").replace("∞", "inf").strip(" ,;"))
    try:
        numbers = [int(word) if re.fullmatch(r"[-+]?[0-9]{1,15}", word) else float(word) for word in words]
    except ValueError:
        raise ValueError("a number is needed" if text else "this is missing") from None
    return numbers if one_or_more or len(numbers) > 1 else numbers[0]


def _numbers_or_formula(text: str) -> Any:
    try:
        return _numbers(text)
    except ValueError:
        if re.fullmatch(r"[-+−0-9.,; ]*", text):
            raise
        return text


def _split_choices(text: str) -> list[str]:
    """At semicolons if there are any, and else at commas. What could be meant in two ways is refused."""
    if ";" in text or "=" in text:
        return text.split(";")
    if re.search(r",\S", text) and re.search(r",\s", text):
        raise ValueError("some commas have a space after them and some have none: put ; between the choices")
    if "," not in text and re.search(r"[\s/|]", text):
        raise ValueError("this would be one choice: put commas between the choices, or ; after the only one")
    return text.split(",")


def _choices(text: str) -> dict[str, dict[str, float]]:
    choices = {}
    for choice in filter(str.strip, _split_choices(text)):
        name, _, rest = choice.rpartition(":") if re.search(":.*=", choice) else (choice, "", "")
        if name.strip() in choices:
            raise ValueError(f"'{name.strip()}' is there twice")
        pairs = [word.partition("=") for word in re.sub(r"\s*=\s*", "=", rest).split()]
        if "=" in name:
            raise ValueError("write each choice as in steel: density=7.85, and put ; between the choices")
        choices[name.strip()] = {key: _numbers(value) for key, _, value in pairs}
    return choices


class Typed:
    """The spec of what was typed, after the name and whatever else is in `head`. Empty rows do not count."""

    def __init__(self, draft: Draft, head: Spec) -> None:
        self.spec = dict(head)
        #: The mistakes of the rows that are left out of the spec. Their `line` is the row's number, from 1.
        self.unread: list[FieldError] = []
        for table in FIELDS:
            seen = set()
            for number, typed in enumerate(draft[table], 1):
                row = {key: text.strip() for key, text in typed.items()}
                if any(row.get(key) for key in ("name", "formula", "min", "max", "values", "amount", "text", "share")):
                    self._row = FieldError("", None, table, row["name"], line=number)
                    self._take(table, row, repeated=row["name"] in seen)
                    seen.add(row["name"])

    @contextmanager
    def _field(self, field: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.unread.append(self._row.changed(reason=str(error), field=field))

    def _take(self, table: str, row: Row, repeated: bool) -> None:
        mistakes_before = len(self.unread)
        with self._field("name"):
            if repeated or not row["name"]:
                raise ValueError("this name is used twice" if row["name"] else "a name is needed")
        if table == "measured":
            entry = self._measured(row)
        elif table == "uncertain":
            entry = self._uncertain(row)
        elif table == "tasks":
            entry = self._task(row)
        elif table == "variables":
            entry = self._variable(row) | ({"when": row["when"]} if row["when"] else {})
        else:
            entry = self._formula(row, table)
        if len(self.unread) == mistakes_before:
            self.spec.setdefault(table, {})[row["name"]] = entry

    def _variable(self, row: Row) -> Spec:
        kind, entry = row["kind"], {}
        if kind == "choices":
            with self._field("values"):
                entry["choices"] = _choices(row["values"])
            if row["retired"]:
                is_one = row["retired"] in entry.get("choices", ()) or ";" in row["retired"]
                entry["retired"] = [
                    name.strip() for name in row["retired"].split(";" if is_one else ",") if name.strip()
                ]
            return entry | ({"start": row["start"]} if row["start"] else {})
        if kind == "listed":
            with self._field("values"):
                entry["values"] = _numbers(row["values"], one_or_more=True)
        needed, optional = (("min", "max"), ("step",)) if kind in BOUNDED_KINDS else ((), ())
        for field in [*needed, *(key for key in (*optional, "size", "start") if row[key])]:
            with self._field(field):
                entry[field] = _numbers_or_formula(row[field])
        entry |= dict.fromkeys(("boolean",) if kind == "yes or no" else BOUNDED_KINDS.get(kind, ()), True)
        return entry | ({"unit": row["unit"]} if row["unit"] else {})

    def _measured(self, row: Row) -> Spec:
        entry: Spec = {"unit": row["unit"]} if row["unit"] else {}
        for field in [field for field in ("min", "max") if row[field]]:
            with self._field(field):
                entry[field] = _numbers(row[field])
        return entry

    def _uncertain(self, row: Row) -> Spec:
        entry = {}
        if row["mean"]:
            with self._field("mean"):
                entry["mean"] = _numbers(row["mean"])
        with self._field("amount"):
            amount = row["amount"]
            entry[SCATTERS.get(row["scatter"], "within")] = amount if amount.endswith("%") else _numbers(amount)
        return entry

    def _task(self, row: Row) -> Spec:
        entry: Spec = {"text": row["text"]}
        if row["check"] == REACHING:
            entry["hypervolume"] = f"{row['share'].removesuffix('%').strip()} %"
            with self._field("evaluations"):
                entry["evaluations"] = _numbers(row["evaluations"])
        else:
            entry["choose"] = row["formula"]
        return entry | {key: row[key] for key in ("hint", "done") if row[key]}

    def _formula(self, row: Row, table: str) -> Any:
        text = row["formula"]
        if table == "objectives" and not text and row["name"] in self.spec.get("measured", {}):
            text = row["name"]
        if table == "definitions" and text.startswith(("[", "{")):
            with self._field("formula"):
                return _numbers(text.strip("[]"), one_or_more=True) if text[0] == "[" else _number_table(text)
        others = {"unit": row.get("unit"), "show": bool(row.get("show")), "goal": row.get("goal")}
        others = {key: value for key, value in others.items() if value}
        return {"formula": text} | others if others else text


def _number_table(text: str) -> Any:
    try:
        table = read_spec(f"table = {text}".encode())["table"]
    except InputError:
        table = None
    if not is_number_table(table):
        raise ValueError("write a number for each choice, as in { steel = 7.85, oak = 0.7 }")
    return table


def place_of(error: FieldError, draft: Draft) -> Place | None:
    """The field that a mistake belongs beside."""
    table = "objectives" if error.section in GOALS else error.section
    if error.line:
        return Place(table, error.line - 1, error.field)
    for number, row in enumerate(draft.get(table, [])):
        if error.key and row["name"].strip() == error.key:
            if table == "measured":
                return Place(table, number, error.field or "name")
            if table == "uncertain":
                return Place(table, number, error.field or "mean")
            if table != "variables":
                return Place(table, number, error.field or "formula")
            field = error.field or "min"
            return Place(table, number, "values" if field == "min" and row["kind"] not in BOUNDED_KINDS else field)
    return None
