"""`paretoscope front`: the non-dominated rows of a table."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis import non_dominated
from ...problems import InputError, limits
from ...problems.errors import listed
from ...problems.processes.command_lines import command_line
from ...problems.tables.header_words import is_output
from ...problems.tables.inferred_values import read_table
from ...problems.tables.numbers import DecimalMarkError
from ...problems.tables.sheet import ReadOptions
from ...problems.tables.table import Table
from ...problems.tables.workbook import sheet_names
from ...problems.text_files import read_bytes
from ...runs.csv_excel_export import to_csv
from ...runs.tables.role_guesses import guess_roles
from ...runs.tables.roles import DIRECTIONS, missing_note, objective_values
from .run_and_compare import comma_separated
from .terminal import print_result, say, warn

#: moocore compares no more.
MOST_OBJECTIVES = 255
_LISTED = 20


def line_numbers(given: list[str]) -> tuple[int, ...]:
    words = [word for text in given for word in comma_separated(text)]
    for word in words:
        if not re.fullmatch(r"\d{1,9}", word):
            raise InputError(f"--put-back takes line numbers such as 7,8, and not '{word}'")
    return tuple(map(int, words))


def print_front(path: Path, minimize: list[str], maximize: list[str], reading: ReadOptions) -> None:
    data = read_bytes(path, limits.UPLOAD_BYTES)
    try:
        table = _table_with(data, reading, minimize + maximize)
    except DecimalMarkError as error:
        raise InputError(f"{error}. To say it, add --decimal . or --decimal ,") from None
    except InputError as error:
        if reading.sheet is None and len(sheets := sheet_names(data)) > 1:
            raise InputError(f"{error}\nTo read another of {listed(sheets, _LISTED)}, add --sheet.") from None
        raise
    # What was read explains many an error, so it comes first.
    _tell_reading(table, reading)
    roles = _given_roles(table, minimize, maximize) or _default_roles(table)
    if len(roles) > MOST_OBJECTIVES:
        raise InputError(
            f"{len(roles):,} columns are more than the {MOST_OBJECTIVES} that can be compared. "
            "Name the objectives with --minimize and --maximize"
        )
    names, f = objective_values(table, roles)
    missing = np.flatnonzero(~np.isfinite(f).all(axis=1))
    best = non_dominated(f)
    if len(missing):
        say(missing_note([table.lines[k] for k in missing], table.line_word))
    shown = [f"{name} ({table.units[name]})" if name in table.units else name for name in names]
    say(f"{best.sum():,} of {len(f):,} rows are non-dominated in {', '.join(shown)}.")
    print_result(to_csv(table.as_written().loc[best]))


def _table_with(data: bytes, reading: ReadOptions, wanted: list[str]) -> Table:
    """The table, read the other way round if only then it has the wanted columns."""
    table = read_table(data, reading)
    if reading.turned is None and not _has_columns(table, wanted):
        try:
            other = read_table(data, replace(reading, turned=not table.turned))
        except InputError:
            return table
        if _has_columns(other, wanted) and not any(word.isdecimal() for word in _words(other, wanted)):
            return other
    return table


def _words(table: Table, given: list[str]) -> list[str]:
    return [word for text in given for word in ([text] if text in table.frame else comma_separated(text))]


def _has_columns(table: Table, wanted: list[str]) -> bool:
    try:
        return all(table.column(word) for word in _words(table, wanted))
    except InputError:
        return False


def _tell_reading(table: Table, reading: ReadOptions) -> None:
    for note in table.notes:
        say(note)
    if len(table.sheets) > 1 and reading.sheet is None:
        say("To read another sheet, add --sheet with its name or position.")
    if table.turned and reading.turned is None:
        say("If the options are in rows after all, add --options-in-rows.")
    for aside in table.set_aside[:_LISTED]:
        say(aside.sentence(table.line_word))
    if others := table.set_aside[_LISTED:]:
        say(f"Also set aside: {table.line_word}s {listed((aside.line for aside in others), _LISTED)}.")
    if table.set_aside:
        say(f"To count such a {table.line_word} as an option, add --put-back {table.set_aside[0].line}.")
    for line in sorted(set(reading.put_back) - set(table.lines)):
        warn(f"{table.line_word} {line} is no row of the table, so it was not put back.")


def _given_roles(table: Table, minimize: list[str], maximize: list[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for role, given in zip(DIRECTIONS, (minimize, maximize), strict=True):
        for word in _words(table, given):
            if roles.setdefault(table.column(word), role) != role:
                raise InputError(f"'{word}' cannot be both minimized and maximized")
    return roles


def _default_roles(table: Table) -> dict[str, str]:
    """Every column of plain numbers is minimized, or if there are out: columns, every one of these."""
    outputs = [name for name in table.numeric if is_output(name) and name not in table.scales]
    names = outputs or [name for name in table.numeric if name not in table.as_typed]
    unused = [name for name in [*table.numeric, *table.troubles] if name not in names]
    if not names and unused:
        raise InputError(f"no column holds plain numbers. Choose among {listed(unused)} with --minimize and --maximize")
    if not names:
        raise InputError("no column of numbers was found")
    which = "the out: columns are" if outputs else "every column of plain numbers is"
    say(f"With neither --minimize nor --maximize, {which} minimized: {listed(names, _LISTED)}.")
    if unused:
        say(f"Not used: {listed(unused, _LISTED)}.")
    _warn_of_guesses(table, names)
    return dict.fromkeys(names, "minimize")


def _warn_of_guesses(table: Table, minimized: list[str]) -> None:
    guesses = guess_roles(table)
    for name in minimized:
        if guesses[name].role == "maximize":
            warn(
                f"'{name}' is minimized, though higher seems better ({guesses[name].reason}). "
                f"To change that, name the objectives, with --maximize {command_line([name])} among them."
            )
    if others := [name for name in minimized if guesses[name].role not in ("", *DIRECTIONS)]:
        warn(f"these are minimized, though they do not look like objectives: {listed(others, _LISTED)}.")
