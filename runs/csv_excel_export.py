"""The one way out for a table: CSV, Excel and JSON. Numbers keep every digit, and users' text stays text."""

import io
import json
import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..problems import InputError
from ..problems.layout import Layout
from ..problems.tables.cells import COLUMNS

if TYPE_CHECKING:
    import pandas as pd

_EXCEL_ROWS = 1_048_576
_USE_CSV = "download the CSV instead"


def _rows(frame: "pd.DataFrame") -> list[list[Any]]:
    """The header and the rows as Python values, with None for a missing number."""
    from pandas import NA

    columns = [frame.iloc[:, k].tolist() for k in range(frame.shape[1])]
    rows = [[None if v is NA or v != v else v for v in row] for row in zip(*columns, strict=True)]
    return [list(map(str, frame.columns)), *rows]


def _csv_cell(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if not isinstance(value, str):
        return "" if value is None else _quoted(str(value))
    # A spreadsheet would run this as a formula; our own reader takes the apostrophe off again.
    return _quoted(f"'{value}" if re.match(r"'*\s*[=+\-@\t]", value) else value)


def _quoted(text: str) -> str:
    # Python's csv module leaves a carriage return bare, unless its own lines end in one.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


def to_csv(frame: "pd.DataFrame") -> str:
    return "".join((",".join(map(_csv_cell, row)) or '""') + "\n" for row in _rows(frame))


def to_file(name: str, sheets: Mapping[str, "pd.DataFrame"]) -> bytes:
    """A file to download, by the ending of its `name`. Only a workbook holds more than the first sheet."""
    first = next(iter(sheets.values()))
    if name.endswith(".xlsx"):
        return to_excel(sheets)
    # The mark at the start has Excel read the text as UTF-8.
    return to_csv(first).encode("utf-8-sig")


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one too few to read them back exactly."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self)


def to_excel(sheets: Mapping[str, "pd.DataFrame"]) -> bytes:
    import xlsxwriter

    for frame in [frame for frame in sheets.values() if len(frame) >= _EXCEL_ROWS]:
        raise InputError(
            f"Excel holds {_EXCEL_ROWS - 1:,} rows below a header, and these are {len(frame):,}: {_USE_CSV}"
        )
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, max(frame.shape[1] - 1, 0), 16)
            for i, row in enumerate(_rows(frame)):
                for j, value in enumerate(row):
                    if isinstance(value, int | float) and math.isfinite(value):
                        sheet.write_number(i, j, _Exact(value))
                    elif value is not None and sheet.write_string(i, j, str(value), None if i else bold):
                        raise InputError(f"row {i + 1:,} has a text that is too long for a cell of Excel: {_USE_CSV}")
    return file.getvalue()


def _column_roles(layout: Layout, frame: "pd.DataFrame") -> list[dict[str, str]]:
    roles = {variable.name: "label" if variable.choices else "variable" for variable in layout.variables}
    roles |= {objective.name: "maximize" if objective.maximize else "minimize" for objective in layout.objectives}
    roles |= {constraint.name: "constraint" for constraint in layout.all_constraints}
    units = {f"{output.name}_error": output.unit for output in layout.outputs}
    units |= {column.name: column.unit for column in layout.variables + layout.outputs + layout.extras}
    return [{"name": name, "role": roles.get(name, "variable"), "unit": units[name]} for name in map(str, frame)]


def as_mappings(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    names, *values = _rows(frame)
    return [dict(zip(names, row, strict=True)) for row in values]


def points_to_json(layout: Layout, frame: "pd.DataFrame", **more: Any) -> str:
    content = {"problem": layout.name, **more, COLUMNS: _column_roles(layout, frame), "points": as_mappings(frame)}
    return json.dumps(content, indent=1, ensure_ascii=False)
