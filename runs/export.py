"""Write tables for other tools. Numbers keep every digit, and users' text stays text."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..problems.layout import Layout
from ..problems.tables.cells import COLUMNS

if TYPE_CHECKING:
    import pandas as pd


def _rows(frame: "pd.DataFrame") -> list[list[Any]]:
    """The header and the rows as Python values, with None for a missing number."""
    columns = [frame.iloc[:, k].tolist() for k in range(frame.shape[1])]
    return [
        list(map(str, frame.columns)),
        *([None if v != v else v for v in row] for row in zip(*columns, strict=True)),
    ]


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str) and re.match(r"'*[=+\-@\t]", value):
        # A spreadsheet would run this as a formula; our own reader takes the apostrophe off again.
        return f"'{value}"
    return repr(value).removesuffix(".0") if isinstance(value, float) else value


def to_csv(frame: "pd.DataFrame") -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in _rows(frame))
    return text.getvalue()


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one too few to read them back exactly."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self)


def to_excel(sheets: Mapping[str, "pd.DataFrame"]) -> bytes:
    import xlsxwriter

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
                    elif value is not None:
                        sheet.write_string(i, j, str(value), None if i else bold)
    return file.getvalue()


def to_latex(frame: "pd.DataFrame") -> str:
    """A booktabs table."""
    special = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}
    escapes = str.maketrans(special | {sign: f"\\{sign}" for sign in "&%$#_{}"})
    lines = [
        " & ".join(
            "--" if v is None else f"{v:.4g}" if isinstance(v, float) else str(v).translate(escapes) for v in row
        )
        + r" \\"
        for row in _rows(frame)
    ]
    alignment = "".join("r" if kind.kind in "fi" else "l" for kind in frame.dtypes)
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            lines[0],
            r"\midrule",
            *lines[1:],
            r"\bottomrule",
            r"\end{tabular}",
            "",
        ]
    )


def column_roles(layout: Layout, frame: "pd.DataFrame") -> list[dict[str, str]]:
    stated = {column.name for column in layout.variables + layout.outputs + layout.extras}
    errors = [replace(each, name=f"{each.name}_error") for each in layout.outputs]
    others = (*layout.extras, *(each for each in errors if each.name in frame and each.name not in stated))
    roles = [
        *("label" if variable.choices else "variable" for variable in layout.variables),
        *("maximize" if objective.maximize else "minimize" for objective in layout.objectives),
        *["constraint"] * len(layout.all_constraints),
        *["variable"] * len(others),
    ]
    columns = layout.variables + layout.outputs + others
    return [
        {"name": column.name, "role": role, "unit": column.unit} for column, role in zip(columns, roles, strict=True)
    ]


def points_to_excel(layout: Layout, frame: "pd.DataFrame") -> bytes:
    import pandas as pd

    return to_excel({"points": frame, COLUMNS: pd.DataFrame(column_roles(layout, frame))})


def as_mappings(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    names, *values = _rows(frame)
    return [dict(zip(names, row, strict=True)) for row in values]


def points_to_json(layout: Layout, frame: "pd.DataFrame", **more: Any) -> str:
    content = {
        "problem": layout.name,
        **more,
        COLUMNS: column_roles(layout, frame),
        "points": as_mappings(frame),
    }
    return json.dumps(content, indent=1, ensure_ascii=False)
