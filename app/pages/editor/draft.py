"""A problem as the texts typed in the form, and the way to and from a spec."""

import re
from typing import Any

from ....problems.errors import FieldError
from ....problems.formula import DECIMAL_COMMA
from ....problems.spec import Spec, formula_of, objective_entries

Row = dict[str, str]
#: The rows of each table of the form.
Draft = dict[str, list[Row]]
KINDS = ("real", "whole", "log scale", "whole, log", "listed", "choices")
TABLES = ("variables", "definitions", "objectives", "constraints")


class RowError(FieldError):
    """A mistake in one field of one row, found before a spec could be made."""

    def __init__(self, reason: str, table: str, number: int, field: str) -> None:
        super().__init__(reason, None, table, "")
        self.number, self.field = number, field


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _variable_row(name: str, entry: Any) -> Row:
    entry = entry if isinstance(entry, dict) else {}
    row = {"name": name} | {key: _text(entry.get(key, "")) for key in ("min", "max", "unit", "size", "start", "values")}
    if isinstance(choices := entry.get("choices"), dict):
        described = (
            f"{key}: {' '.join(f'{k}={_text(v)}' for k, v in dict(values).items())}" for key, values in choices.items()
        )
        return row | {"kind": "choices", "values": "; ".join(text.rstrip(": ") for text in described)}
    if isinstance(choices, list):
        return row | {"kind": "choices", "values": "; ".join(map(str, choices))}
    return row | {
        "kind": "listed" if "values" in entry else KINDS[bool(entry.get("integer")) + 2 * bool(entry.get("log"))]
    }


def _formula_row(name: str, entry: Any) -> Row:
    text, unit = (f"[{_text(entry)}]", "") if isinstance(entry, list) else formula_of(entry)
    return {"name": name, "formula": text, "unit": unit}


def draft_of(spec: Spec) -> Draft:
    return {
        "variables": [_variable_row(*item) for item in spec.get("variables", {}).items()],
        "definitions": [_formula_row(*item) for item in spec.get("definitions", {}).items()],
        "objectives": [
            _formula_row(name, entry) | {"goal": section} for section, name, entry in objective_entries(spec)
        ],
        "constraints": [_formula_row(*item) for item in spec.get("constraints", {}).items()],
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


def _choices(text: str) -> dict[str, dict[str, float]]:
    choices = {}
    for name, _, rest in (part.partition(":") for part in text.split(";") if part.strip()):
        pairs = [word.partition("=") for word in re.sub(r"\s*=\s*", "=", rest).split()]
        choices[name.strip()] = {key: _numbers(value) for key, _, value in pairs}
    return choices


def _variable(row: Row, number: int) -> dict[str, Any]:
    kind, entry, field = row["kind"], {}, "values"
    try:
        if kind == "choices":
            return {"choices": _choices(row["values"])} | ({"start": row["start"]} if row["start"] else {})
        if kind == "listed":
            entry["values"] = _numbers(row["values"], one_or_more=True)
        for field in ("min", "max") * (kind != "listed") + tuple(key for key in ("size", "start") if row[key]):
            entry[field] = _numbers(row[field])
    except ValueError as error:
        raise RowError(str(error), "variables", number, field) from None
    flags = {"integer": "whole" in kind, "log": "log" in kind, "unit": row["unit"]}
    return entry | {key: value for key, value in flags.items() if value}


def _formula(row: Row, table: str, number: int) -> Any:
    text = row["formula"]
    if table == "definitions" and text.startswith("["):
        try:
            return _numbers(text.strip("[]"), one_or_more=True)
        except ValueError as error:
            raise RowError(str(error), table, number, "formula") from None
    return {"formula": text, "unit": row["unit"]} if row.get("unit") else text


def spec_of(draft: Draft, head: Spec) -> Spec:
    """The spec of what was typed, after the name and whatever else is in `head`. Empty rows do not count."""
    spec = dict(head)
    for table in TABLES:
        seen = set()
        for number, typed in enumerate(draft[table]):
            row = {key: text.strip() for key, text in typed.items()}
            if not any(row.get(key) for key in ("name", "formula", "min", "max", "values")):
                continue
            if not row["name"] or row["name"] in seen:
                raise RowError("this name is used twice" if row["name"] else "a name is needed", table, number, "name")
            seen.add(row["name"])
            entry = _variable(row, number) if table == "variables" else _formula(row, table, number)
            spec.setdefault(row.get("goal", table), {})[row["name"]] = entry
    return spec


def place_of(error: FieldError, draft: Draft) -> tuple[str, int, str] | None:
    """The table, row and field that a mistake belongs beside."""
    if isinstance(error, RowError):
        return error.section, error.number, error.field
    table = "objectives" if error.section in ("minimize", "maximize") else error.section
    for number, row in enumerate(draft.get(table, [])):
        if row["name"].strip() == error.key:
            about_name = "cannot be a name" in error.reason or "used twice" in error.reason
            return table, number, "name" if about_name else "formula" if table != "variables" else "min"
    return None
