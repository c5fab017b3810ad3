"""The sortable table of many rows."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import ScientificFormatter

from ... import assets


def grid(**options: Any) -> pn.widgets.Tabulator:
    """A read-only table that sends one page of rows at a time."""
    defaults = {
        "disabled": True,
        "show_index": False,
        "pagination": "remote",
        "theme": "simple",
        "layout": "fit_data_fill",
        "row_height": 24,
    }
    return pn.widgets.Tabulator(pd.DataFrame(), stylesheets=[assets.read("grid.css")], **defaults | options)


def _formatter(sizes: np.ndarray) -> ScientificFormatter:
    """About five digits for the typical value of a column."""
    typical = sizes[(sizes > 0) & (sizes < np.inf)]
    power = int(np.floor(np.log10(np.median(typical)))) if len(typical) else 0
    return ScientificFormatter(
        precision=max(4 - power, 0) if -4 <= power < 7 else 4,
        power_limit_low=-5,
        power_limit_high=7,
        text_align="right",
    )


def fill_grid(table: pn.widgets.Tabulator, frame: pd.DataFrame, titles: list[str]) -> None:
    """Show `frame`. Tabulator reads titles as HTML and dots in names as paths, so neither is the user's."""
    frame = frame.set_axis([f"c{k}" for k in range(frame.shape[1])], axis=1).reset_index(drop=True)
    digits = {name: _formatter(np.abs(frame[name].to_numpy())) for name in frame.select_dtypes("float")}
    names = dict(zip(frame.columns, map(escape, titles), strict=True))
    # A cell with an editor, even a disabled one, takes the keyboard's focus and drops it.
    table.param.update(value=frame, titles=names, selection=[], formatters=digits, editors=dict.fromkeys(names))
