"""What is checked of each figure and table, and how two runs of one are compared."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fsrlib.workbook._curves import curves_of, data_frame, plot_axes
from fsrlib.workbook.figures import ShownFigure
from fsrlib.workbook.tables import PrintedTable, ShownTable


def figure_faults(figure: Figure) -> Iterator[str]:
    """Curves without a name or a quantity, and lines whose points are not among the figure's data."""
    curves, data = curves_of(figure), data_frame(figure)
    if not curves:
        yield "it has no data: if it is a schematic, give sketch=True"
    for panel in dict.fromkeys(curve.panel for curve in curves if curve.name.startswith("#")):
        yield f'{panel or "it"} has curves without a name: give label="_Name" to keep one out of the legend'
    for curve in curves:
        if any(
            label in ("x", "y") and np.asarray(values).dtype.kind != "U" for label, values in curve.columns
        ):
            yield f"{curve.panel or 'it'} lacks an axis label, with the unit in brackets"
            break
    columns = [column.dropna().to_numpy() for _, column in data.items()]
    has_words = any(column.dtype.kind not in "fiu" for column in columns)
    for ax in plot_axes(figure):
        for line in ax.lines if ax.axison and ax.name != "3d" else ():
            is_curve = line.get_transform() is ax.transData and line.get_linestyle() != ":"
            y = np.asarray(line.get_xydata())[:, 1]
            y = y[~np.isnan(y)]
            if is_curve and len(y) and not has_words and not any(np.array_equal(y, own) for own in columns):
                yield f"the line {line.get_label()!r} is drawn, but is not in its data"


def table_faults(table: PrintedTable) -> Iterator[str]:
    """At the report's inputs, `computed=` must give what the scorecard does."""
    both = table.data.merge(table.own_values, on=["row", "column"], suffixes=("", "_own"))
    if both.empty:
        yield "computed= has none of the printed table's (row, column) keys at the defaults"
    for cell in both.to_dict("records"):
        is_input = cell["status"] == "input"
        wanted = float(cell["printed"].replace(",", "")) if is_input else cell["computed"]
        is_checked = np.isfinite(wanted) and not (is_input and cell["note"].startswith("read "))
        floor = 1e-6 * np.nanmax(np.abs(both["computed_own"]))
        if is_checked and not np.isclose(cell["computed_own"], wanted, 0.02 if is_input else 1e-3, floor):
            place = f"({cell['row']}, {cell['column']})"
            yield f"computed= gives {cell['computed_own']:.5g} at {place}, and the scorecard {wanted:.5g}"
            return


def contents(output: Any) -> list[Any]:
    """The numbers and words of an output, without its caption or any printed value."""
    if isinstance(output, ShownFigure):
        curves = curves_of(output.figure, sketches=True)
        kept = [curve for curve in curves if getattr(curve.artist, "get_gid", str)() != "printed"]
        words = [
            text.get_text() for ax in output.figure.axes for text in ax.texts if text.get_gid() != "printed"
        ]
        return [np.array(words), *(np.asarray(values) for curve in kept for _, values in curve.columns)]
    if isinstance(output, PrintedTable):
        return [] if output.computed is None else [output.own_values["computed"].to_numpy()]
    if isinstance(output, ShownTable):
        return [column.to_numpy() for _, column in output.data.items()]
    return [np.array([output.picture, re.sub("<.*?>", "", output.readout).encode()])]


def agree(first: list[Any], second: list[Any]) -> bool:
    def same(one: Any, other: Any) -> bool:
        if one.shape != other.shape:
            return False
        if one.dtype.kind in "fc" and other.dtype.kind in "fc":
            floor = 1e-9 * np.abs(one[np.isfinite(one)]).max(initial=0)
            return bool(np.allclose(one, other, rtol=1e-7, atol=floor, equal_nan=True))
        return bool(pd.Series(one.ravel()).equals(pd.Series(other.ravel())))

    return len(first) == len(second) and all(map(same, first, second))
