"""The cells of a table as HTML."""

from __future__ import annotations

import html
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fsrlib.workbook._keys import typeset
from fsrlib.workbook.figures import caption_html

# Mixed with the colour of the text, these come out dark on a light theme and light on a dark one.
_HUES = {
    "reproduced": "#00a877",
    "fitted": "#0090ec",
    "derived": "#5f97a8",
    "misprint": "#cf8a00",
    "statistical": "#8c5cf0",
    "differs": "#ff5a10",
    "unavailable": "#8a9099",
    "input": "#8a9099",
}
# Marks tell the statuses apart without colour.
_MARKS = {
    "reproduced": "✓",
    "fitted": "≈",
    "derived": "∴",
    "misprint": "†",
    "statistical": "~",
    "differs": "✗",
}
_MOST_COLUMNS = 12
_MOST_NOTES = 12
_NO_UNIT = ("", "-", "not stated")
_LONGEST_UNBROKEN = 26
_TEXT = '<div style="text-align:left">'


def plain_html(frame: pd.DataFrame, digits: int) -> str:
    return _table_html(frame.map(lambda value: _cell(value, digits)), _label)


def scored_html(scores: pd.DataFrame, transpose: bool) -> tuple[str, str]:
    """Each printed value above the computed one, and the key and notes that go beneath."""
    cells, notes = _printed_cells(scores)
    return _keyed_html(cells, scores, transpose), _key(scores) + notes


def computed_html(values: pd.DataFrame, transpose: bool) -> str:
    """Computed values alone, in the rows and columns of the printed table."""
    cells: dict[str, dict[str, str]] = {}
    for entry in values.to_dict("records"):
        cells.setdefault(entry["row"], {})[entry["column"]] = _cell(entry["computed"], 4)
    return _keyed_html(_framed(cells), values, transpose)


def _framed(cells: dict[str, dict[str, str]]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(cells, orient="index").reindex(list(cells)).fillna("")


def _keyed_html(cells: pd.DataFrame, entries: pd.DataFrame, transpose: bool) -> str:
    units = dict(zip(zip(entries["row"], entries["column"], strict=True), entries["unit"], strict=True))
    unit, *others = set(units.values())
    if others or unit in _NO_UNIT or cells.shape[1] == 1:
        cells, shared_unit = _with_units(cells, units), ""
    else:
        shared_unit = f'<p class="fsr-caption">Unit: {typeset(unit)}</p>'
    if cells.shape[1] > max(_MOST_COLUMNS, cells.shape[0]):
        cells = cells.T
    if transpose:
        cells = cells.T
    return shared_unit + _table_html(cells, typeset)


def _colour(status: str) -> str:
    return f"color:color-mix(in srgb, {_HUES[status]} 66%, currentColor)"


def _number(value: float, digits: int) -> str:
    if 1e-4 <= abs(value) < 1e7:
        exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
        text = f"{value:.{max(0, digits - 1 - exponent)}f}"
    else:
        text = f"{value:.{digits - 1}e}" if value else "0"
    return text.replace("-", "−")


def _cell(value: Any, digits: int) -> str:
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(value).replace("-", "−")
    if isinstance(value, numbers.Real):
        return _number(float(value), digits)
    if isinstance(value, complex):
        return (
            f"{_number(value.real, digits)} {'−+'[int(value.imag >= 0)]} {_number(abs(value.imag), digits)}i"
        )
    return f"{_TEXT}{caption_html(str(value))}</div>"


def _printed_cells(scores: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The table's cells, and the notes on those that are not simply reproduced."""
    notes: dict[str, int] = {}
    cells: dict[str, dict[str, str]] = {}
    for score in scores.to_dict("records"):
        status, note = score["status"], score["note"]
        printed = score["printed"].lower().replace("-", "−")
        cell = html.escape(printed)
        if status != "input":
            computed = _computed_text(score["computed"], printed)
            mark = _MARKS.get(status, "")
            if note and status not in ("reproduced", "fitted", "derived"):
                cause = note.partition(" (Examined at ")[0]
                mark += f"<sup>{notes.setdefault(cause, len(notes) + 1)}</sup>"
            cell += (
                f'<br><span style="{_colour(status)};white-space:nowrap" '
                f'title="{html.escape(f"{status}. {note}")}">{computed} {mark}</span>'
            )
        cells.setdefault(score["row"], {})[score["column"]] = cell
    frame = _framed(cells)
    listed = "".join(f"<li>{html.escape(note)}</li>" for note in notes)
    if len(notes) > _MOST_NOTES:
        return frame, f"<details><summary>{len(notes)} notes</summary><ol>{listed}</ol></details>"
    return frame, f"<ol>{listed}</ol>" if notes else ""


def _computed_text(value: float, printed: str) -> str:
    """One digit more than the report prints, so a value below its last decimal shows as nearly zero."""
    decimals = len(printed.partition(".")[2])
    if "e" not in printed and abs(value) < 10.0**-decimals:
        return f"{value:z.{decimals + 1}f}".replace("-", "−")
    digits = len(printed.partition("e")[0].replace(".", "").lstrip("−0"))
    return _cell(value, min(max(digits + 1, 3), 7)) or "—"


def _with_units(cells: pd.DataFrame, units: dict[tuple[str, str], str]) -> pd.DataFrame:
    """Write each unit once: after the name of the column, or failing that the row, that it holds for."""
    for position, axis in ((1, "columns"), (0, "index")):
        names = {}
        for name in getattr(cells, axis):
            found = {unit for key, unit in units.items() if key[position] == name}
            if len(found) == 1 and (unit := found.pop()) not in _NO_UNIT:
                names[name] = name if unit in name.split() else f"{name} ({unit})"
        units = {key: unit for key, unit in units.items() if key[position] not in names}
        cells = cells.rename(names, axis=1 if position else 0)
    return cells


def _key(scores: pd.DataFrame) -> str:
    counts = scores["status"].value_counts()
    parts = [
        f'<span style="{_colour(status)}">{_MARKS.get(status, "")} {counts[status]} {status}</span>'
        for status in _HUES
        if counts.get(status)
    ]
    lead = "Printed above, computed below: " if set(scores["status"]) != {"input"} else "As printed: "
    return f"<p>{lead}{', '.join(parts)}.</p>"


def _label(label: Any) -> str:
    return html.escape(f"{label:.6g}" if isinstance(label, float) else str(label))


def _table_html(cells: pd.DataFrame, label: Callable[[Any], str]) -> str:
    """Cells that are HTML already, with numbers to the right and words to the left."""
    index = cells.index
    has_index = bool(index.name) or not (isinstance(index, pd.RangeIndex) and index.start == 0)

    def heading(name: Any) -> str:
        # Short names stay on one line, however wide the table.
        wrap = "normal" if len(str(name)) > _LONGEST_UNBROKEN else "nowrap"
        return f'<span style="white-space:{wrap}">{label(name)}</span>'

    safe = cells.rename(index=heading, columns=label)
    safe.columns.names = [None if name is None else label(name) for name in safe.columns.names]
    safe.index.names = [None if name is None else label(name) for name in safe.index.names]
    if safe.index.nlevels == safe.columns.nlevels == 1 and safe.index.name and not safe.columns.name:
        safe = safe.rename_axis(index=None, columns=str(safe.index.name))
    if safe.columns.nlevels == 1:
        is_text = [column.astype(str).str.startswith(_TEXT).any() for _, column in safe.items()]
        names = [f"{_TEXT}{n}</div>" if text else n for n, text in zip(safe.columns, is_text, strict=True)]
        safe.columns = pd.Index(names, name=safe.columns.name)
    with pd.option_context("display.max_colwidth", None):
        return safe.to_html(escape=False, border=0, index=has_index)
