"""Tables with captions, and printed values beside computed ones."""

import html
import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fsrlib._arrays import one_of
from fsrlib.reproductions import scoring
from fsrlib.workbook._keys import typeset
from fsrlib.workbook.figures import caption_html, publish

STATUS_COLOURS = {
    "reproduced": "#00704f",
    "fitted": "#0062a0",
    "misprint": "#8a5a00",
    "statistical": "#5b3a9b",
    "differs": "#b8400a",
    "unavailable": "#6a717b",
    "input": "#6a717b",
}
# Marks tell the statuses apart without colour.
_MARKS = {"reproduced": "✓", "fitted": "≈", "misprint": "†", "statistical": "~", "differs": "✗"}
_MOST_COLUMNS = 12
_MOST_NOTES = 12
_NO_UNIT = ("", "-", "not stated")
_LONGEST_UNBROKEN = 26
_TEXT = '<div style="text-align:left">'


def table(data: Any, caption: str, *, number: str | int | None = None, digits: int = 4) -> None:
    """Show a DataFrame (or a Series, a labelled result or a dict of columns) to `digits` significant figures.

    `number` is the table's number in its report. Text is shown as it is, with `$mathematics$`.
    """
    frame = _as_frame(data)
    cells = frame.map(lambda value: _cell(value, digits))
    _display(
        _table_html(cells, _label), caption, "" if number is None else f"Table {number}.", frame.to_string()
    )


def printed_table(
    report: str,
    table: str | int,
    caption: str = "",
    *,
    rows: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    transpose: bool = False,
) -> None:
    """Show a report's table in its own rows and columns, each printed value above the computed one.

    `report` and `table` are the keys of `data/<report>/printed.csv`; `rows` and `columns` pick a part.
    """
    scores = scoring.scorecard(report, tables=[str(table)])
    for key, wanted in (("row", rows), ("column", columns)):
        if wanted is not None:
            if unknown := [entry for entry in wanted if entry not in set(scores[key])]:
                raise ValueError(f"table {table} of {report} has no {key} {unknown[0]!r}")
            scores = scores[scores[key].isin(wanted)]
    source = {
        (row["row"], row["column"]): row for row in scoring.printed_rows(report) if row["table"] == str(table)
    }
    cells, notes = _printed_cells(scores, source)
    units = {key: source[key]["unit"] for key in zip(scores["row"], scores["column"], strict=True)}
    unit, *others = set(units.values())
    if others or unit in _NO_UNIT or cells.shape[1] == 1:
        cells, shared_unit = _with_units(cells, units), ""
    else:
        shared_unit = f'<p class="fsr-caption">Unit: {typeset(unit)}</p>'
    if cells.shape[1] > max(_MOST_COLUMNS, cells.shape[0]):
        cells = cells.T
    if transpose:
        cells = cells.T
    heading = f"{scoring.place_name(report, str(table))}."
    _display(
        shared_unit + _table_html(cells, typeset), caption, heading, scores.to_string(), _key(scores) + notes
    )


def scorecard(report: str | None = None) -> None:
    """Show how many printed values of a report, or of each, have which status in the committed scorecard."""
    scores = scoring.stored_scorecard()
    if report is not None:
        one_of("report", report, scoring.REPORTS)
        scores = scores[scores["report"] == report]
    counts = scoring.summary(scores).rename(index=scoring.REPORTS).rename_axis(index=None, columns=None)
    table(counts, "Printed values by status. `fsr check` recomputes every one.")


def statements(
    report: str,
    caption: str = "What the report states in words, measured.",
    *,
    claims: Iterable[scoring.Statement] | None = None,
) -> None:
    """Show a report's statements beside what the library measures: all, or `claims` measured already."""
    scores = scoring.statements(report) if claims is None else scoring.score_statements(report, claims)
    unused = ["report"] if scores["note"].any() else ["report", "note"]
    measured = scores.drop(columns=unused).replace([np.inf, -np.inf], np.nan)
    table(measured.rename(columns=str.capitalize), caption, digits=3)


def errata(report: str) -> None:
    """Show the misprints found in a report, each with its correction and the evidence."""
    table(scoring.errata(report).rename(columns=str.capitalize), "Errata.")


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, xr.Dataset):
        return data.reset_coords(drop=True).to_dataframe()
    if isinstance(data, xr.DataArray):
        series = data.to_series()
        return series.unstack(sort=False) if data.ndim > 1 else series.to_frame()
    if isinstance(data, dict) and all(np.isscalar(value) for value in data.values()):
        return pd.Series(data, dtype=object).to_frame("Value")
    return pd.DataFrame(data)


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


def _printed_cells(
    scores: pd.DataFrame, source: dict[tuple[str, str], dict[str, str]]
) -> tuple[pd.DataFrame, str]:
    """The table's cells, and the notes on those that are not simply reproduced."""
    notes: dict[str, int] = {}
    cells: dict[str, dict[str, str]] = {}
    for score in scores.to_dict("records"):
        status, note = score["status"], score["note"]
        printed = source[score["row"], score["column"]]["value"].lower().replace("-", "−")
        cell = html.escape(printed)
        if status != "input":
            computed = _computed_text(score["computed"], printed)
            mark = _MARKS.get(status, "")
            if note and status not in ("reproduced", "fitted"):
                mark += f"<sup>{notes.setdefault(note, len(notes) + 1)}</sup>"
            cell += (
                f'<br><span style="color:{STATUS_COLOURS[status]};white-space:nowrap" '
                f'title="{html.escape(f"{status}. {note}")}">{computed} {mark}</span>'
            )
        cells.setdefault(score["row"], {})[score["column"]] = cell
    frame = pd.DataFrame.from_dict(cells, orient="index").reindex(list(cells)).fillna("")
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
        f'<span style="color:{colour}">{_MARKS.get(status, "")} {counts[status]} {status}</span>'
        for status, colour in STATUS_COLOURS.items()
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


def _display(body: str, caption: str, heading: str, text: str, footer: str = "") -> None:
    page = (
        f'<div class="fsr-table"><p class="fsr-caption">{caption_html(caption, heading)}</p>'
        f'<div style="overflow-x:auto">{body}</div>'
        f'<div class="fsr-notes" style="font-size:0.9em">{footer}</div></div>'
    )
    publish({"text/html": page, "text/plain": f"{heading} {caption}\n{text}".strip()})
