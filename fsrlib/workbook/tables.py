"""Tables with captions, and printed values beside computed ones."""

import html
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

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


def table(data: Any, caption: str, *, number: str | int | None = None, digits: int = 4) -> None:
    """Show a DataFrame (or a Series, a labelled result or a dict of columns) to `digits` significant figures.

    `number` is the table's number in its report. Text is shown as it is, with `$mathematics$`.
    """
    frame = _as_frame(data)
    cells = frame.map(lambda value: _cell(value, digits))
    _display(cells, caption, "" if number is None else f"Table {number}.", frame.to_string())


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
    from fsrlib.reproductions import scoring

    scores = scoring.scorecard(report, tables=[str(table)])
    for key, wanted in (("row", rows), ("column", columns)):
        if wanted is not None:
            if unknown := [entry for entry in wanted if entry not in set(scores[key])]:
                raise ValueError(f"table {table} of {report} has no {key} {unknown[0]!r}")
            scores = scores[scores[key].isin(wanted)]
    if scores.empty:
        raise ValueError(f"{report} prints no table {table!r}")
    cells, notes = _printed_cells(scores)
    if transpose:
        cells = cells.T
    key = str(table)
    heading = f"Table {key}." if key[0].isdigit() or key[1:2] in tuple(".0123456789") else f"{key}."
    _display(cells, caption, heading, scores.to_string(), _key(scores) + notes)


def scorecard(report: str | None = None) -> None:
    """Show how many printed values of a report, or of each, have which status in the committed scorecard."""
    from fsrlib.reproductions import scoring

    scores = scoring.stored_scorecard()
    if report is not None:
        if report not in scoring.REPORTS:
            raise ValueError(f"report must be one of {', '.join(scoring.REPORTS)}, not {report!r}")
        scores = scores[scores["report"] == report]
    table(scoring.summary(scores), "Printed values by status. `fsr check` recomputes every one.")


def statements(report: str, caption: str = "What the report states in words, measured.") -> None:
    """Show a report's statements beside what the library measures."""
    from fsrlib.reproductions import scoring

    table(scoring.statements(report).drop(columns="report"), caption, digits=3)


def errata(report: str) -> None:
    """Show the misprints found in a report, each with its correction and the evidence."""
    from fsrlib.reproductions import scoring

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
    return f'<div style="text-align:left">{caption_html(str(value))}</div>'


def _printed_cells(scores: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The table's cells, and the notes on those that are not simply reproduced."""
    notes: dict[str, int] = {}
    cells: dict[str, dict[str, str]] = {}
    for score in scores.to_dict("records"):
        status, note = score["status"], score["note"] if isinstance(score["note"], str) else ""
        printed = _printed_text(score["printed"])
        cell = html.escape(printed)
        if status != "input":
            digits = len(printed.partition("e")[0].replace(".", "").lstrip("−0"))
            computed = _cell(score["computed"], min(max(digits + 1, 3), 7)) or "—"
            mark = _MARKS.get(status, "")
            if note and status not in ("reproduced", "fitted"):
                mark += f"<sup>{notes.setdefault(note, len(notes) + 1)}</sup>"
            cell += (
                f'<br><span style="color:{STATUS_COLOURS[status]};white-space:nowrap" '
                f'title="{html.escape(f"{status}. {note}")}">{computed} {mark}</span>'
            )
        cells.setdefault(score["row"], {})[score["column"]] = cell
    frame = pd.DataFrame.from_dict(cells, orient="index").reindex(list(cells)).fillna("")
    if frame.shape[1] > max(_MOST_COLUMNS, frame.shape[0]):
        frame = frame.T
    listed = "".join(f"<li>{html.escape(note)}</li>" for note in notes)
    if len(notes) > _MOST_NOTES:
        return frame, f"<details><summary>{len(notes)} notes</summary><ol>{listed}</ol></details>"
    return frame, f"<ol>{listed}</ol>" if notes else ""


def _printed_text(value: Any) -> str:
    return (f"{value:.10g}" if isinstance(value, float) else str(value)).replace("-", "−")


def _key(scores: pd.DataFrame) -> str:
    counts = scores["status"].value_counts()
    parts = [
        f'<span style="color:{colour}">{_MARKS.get(status, "")} {counts[status]} {status}</span>'
        for status, colour in STATUS_COLOURS.items()
        if counts.get(status)
    ]
    lead = "Printed above, computed below: " if set(scores["status"]) != {"input"} else "As printed: "
    return f"<p>{lead}{', '.join(parts)}.</p>"


def _display(cells: pd.DataFrame, caption: str, heading: str, text: str, footer: str = "") -> None:
    def escaped(label: Any) -> str:
        return html.escape(f"{label:.6g}" if isinstance(label, float) else str(label))

    has_index = not (isinstance(cells.index, pd.RangeIndex) and cells.index.start == 0) or bool(
        cells.index.name
    )
    safe = cells.rename(index=escaped, columns=escaped)
    for labels in (safe.index, safe.columns):
        labels.names = [None if name is None else escaped(name) for name in labels.names]
    with pd.option_context("display.max_colwidth", None):
        body = safe.to_html(escape=False, border=0, index=has_index)
    page = (
        f'<div class="fsr-table"><p class="fsr-caption">{caption_html(caption, heading)}</p>'
        f'<div style="overflow-x:auto">{body}</div>'
        f'<div class="fsr-notes" style="font-size:0.9em">{footer}</div></div>'
    )
    publish({"text/html": page, "text/plain": f"{heading} {caption}\n{text}".strip()})
