"""Tables with captions, and printed values beside computed ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fsrlib._arrays import one_of
from fsrlib.reproductions import scoring
from fsrlib.workbook import _session
from fsrlib.workbook._curves import csv_text
from fsrlib.workbook._table_cells import computed_html, plain_html, scored_html
from fsrlib.workbook._tex import plain_text
from fsrlib.workbook.figures import caption_html, publish

STATUS_COLOURS = {
    "reproduced": "#00704f",
    "fitted": "#0062a0",
    "derived": "#3d6470",
    "misprint": "#8a5a00",
    "statistical": "#5b3a9b",
    "differs": "#b8400a",
    "unavailable": "#6a717b",
    "input": "#6a717b",
}

_Computed = Mapping[tuple[str, str], float] | pd.DataFrame


@dataclass(frozen=True, eq=False)
class ShownTable:
    """A table as `table` received it. `key` is its number, or "" if it is in no report."""

    key: str
    caption: str
    note: str
    frame: pd.DataFrame
    digits: int

    @cached_property
    def data(self) -> pd.DataFrame:
        """Unrounded, with the heads as plain text and the rows' names as the first columns."""
        frame = self.frame.copy()
        frame.columns = pd.Index([_head(name) for name in frame.columns])
        index = frame.index
        if index.name or not (isinstance(index, pd.RangeIndex) and index.start == 0):
            frame = frame.rename_axis([_head(name or "") for name in index.names])
            frame = frame.reset_index(allow_duplicates=True)
        return frame.map(lambda value: plain_text(value) if isinstance(value, str) else value)

    def html(self) -> tuple[str, str]:
        return plain_html(self.frame, self.digits), ""


@dataclass(frozen=True, eq=False)
class PrintedTable:
    """A report's table, or a part of it. If it is `withheld`, it holds only what `computed` gives."""

    report: str
    table: str
    caption: str = ""
    note: str = ""
    rows: Sequence[str] | None = None
    columns: Sequence[str] | None = None
    transpose: bool = False
    computed: Callable[[], _Computed] | _Computed | None = None
    withheld: bool = False

    @property
    def key(self) -> str:
        return table_key(self.report, self.table)

    @cached_property
    def data(self) -> pd.DataFrame:
        """A row for each value. The printed one is text, with the report's own digits."""
        if self.withheld:
            return self.own_values
        scores = scoring.scorecard(self.report, tables=[self.table])
        for name, wanted in (("row", self.rows), ("column", self.columns)):
            if wanted is not None:
                if unknown := [entry for entry in wanted if entry not in set(scores[name])]:
                    raise ValueError(f"table {self.table} of {self.report} has no {name} {unknown[0]!r}")
                scores = scores[scores[name].isin(wanted)]
        source = [self._source[cell] for cell in zip(scores["row"], scores["column"], strict=True)]
        scores = scores.assign(printed=[row["value"] for row in source], unit=[row["unit"] for row in source])
        order = ["row", "column", "unit", "printed", "computed", "status", "note"]
        return scores[order].reset_index(drop=True)

    @cached_property
    def own_values(self) -> pd.DataFrame:
        """What the notebook computes for this table under its parameters."""
        given = self.computed() if callable(self.computed) else self.computed
        values: dict[Any, Any] = (
            given.stack().dropna().to_dict() if isinstance(given, pd.DataFrame) else dict(given or {})
        )
        rows, columns = ({cell[side] for cell in self._source} for side in (0, 1))
        kept = [
            (str(row), str(column), self._unit(str(row), str(column)), float(value))
            for (row, column), value in values.items()
            if (self.rows is None or row in self.rows or row not in rows)
            and (self.columns is None or column in self.columns or column not in columns)
        ]
        if not kept:
            raise ValueError(f"computed= gives no value for table {self.table} of {self.report}")
        return pd.DataFrame(kept, columns=["row", "column", "unit", "computed"])

    def html(self) -> tuple[str, str]:
        if self.withheld:
            return computed_html(self.data, self.transpose), ""
        return scored_html(self.data, self.transpose)

    @cached_property
    def _source(self) -> dict[tuple[str, str], dict[str, str]]:
        rows = scoring.printed_rows(self.report)
        return {(row["row"], row["column"]): row for row in rows if row["table"] == self.table}

    def _unit(self, row: str, column: str) -> str:
        """That of the printed cell, or else the one unit of its column or row."""
        for sides in ((0, 1), (1,), (0,)):
            alike = [
                cell for cell in self._source if all(cell[side] == (row, column)[side] for side in sides)
            ]
            if len(units := {self._source[cell]["unit"] for cell in alike}) == 1:
                return units.pop()
        return ""


def table(data: Any, caption: str, *, number: str | int | None = None, digits: int = 4) -> None:
    """Show a table under its caption.

    Parameters
    ----------
    data : DataFrame, Series, labelled result or dict of columns
        Text is shown as it is, with `$mathematics$`. Put units in the heads.
    caption : str
        Plain text with `$mathematics$` and code in backticks.
    number : str, optional
        The table's number in its report. The caption then says which parameters behind it were changed.
    digits : int, default 4
        Significant figures.

    Examples
    --------
    >>> table({"Period (s)": [0.5, 0.2]}, "Modes.")
    Modes.
       Period (s)
    0         0.5
    1         0.2
    """
    key = "" if number is None else str(number)
    note = _session.change_note(_session.changes_behind("table", [key])) if key else ""
    _show(ShownTable(key, caption, note, _as_frame(data), digits))


def printed_table(
    report: str,
    table: str | int,
    caption: str = "",
    *,
    rows: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    transpose: bool = False,
    computed: Callable[[], _Computed] | _Computed | None = None,
) -> None:
    """Show a report's table in its own rows and columns, each printed value above the computed one.

    Parameters
    ----------
    report, table : str
        The keys of `data/<report>/printed.csv`, such as "singh-1983" and "2".
    caption : str, default ""
        Plain text with `$mathematics$`.
    rows, columns : list of str, default all
        The part to show.
    transpose : bool, default False
        Exchanges rows and columns.
    computed : callable, dict or DataFrame, optional
        The table under the notebook's parameters, as `{(row, column): value}` in the printed units, or a
        function of no arguments that returns it. Away from the report's inputs these values are shown
        alone. Without it the table stays that of the report, and then says so.

    Examples
    --------
    >>> printed_table("singh-1983", "1", "The ground.")  # doctest: +ELLIPSIS
    Table 1. The ground...
    """
    changes = _session.changes_behind("table", [table_key(report, str(table))])
    withheld = computed is not None and _session.leaves_the_report(changes)
    if withheld:
        note = f"{_session.change_note(changes)} The report's printed values do not apply, and are left out."
    else:
        note = _fixed_note()
    _show(PrintedTable(report, str(table), caption, note, rows, columns, transpose, computed, withheld))


def scorecard(report: str | None = None) -> None:
    """Show how many printed values have which status in the committed scorecard.

    Parameters
    ----------
    report : str, default all five
        Such as "singh-1983".

    Examples
    --------
    >>> scorecard("singh-1983")  # doctest: +ELLIPSIS
    Printed values by status...
    """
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
    """Show what a report states in words beside what the library measures.

    Parameters
    ----------
    report : str
        Such as "vukobratovic-2015".
    caption : str
        By default, "What the report states in words, measured."
    claims : iterable of Statement, default all of the report's
        Claims that have been measured already.

    Examples
    --------
    >>> statements("singh-1983", "Claims.", claims=[scoring.Statement("Near one", 1.1, 0.9, 1.2)])
    Claims.
      Statement  Measured  Low  High       Status
    0  Near one       1.1  0.9   1.2  statistical
    """
    scores = scoring.statements(report) if claims is None else scoring.score_statements(report, claims)
    unused = ["report"] if scores["note"].any() else ["report", "note"]
    measured = scores.drop(columns=unused).replace([np.inf, -np.inf], np.nan)
    note = (
        _fixed_note()
        if claims is None
        else "The report said this of its own inputs." * bool(_session.changed())
    )
    table(measured.rename(columns=str.capitalize), f"{caption} {note}".strip(), digits=3)


def errata(report: str) -> None:
    """Show the misprints found in a report, each with its correction and the evidence.

    Parameters
    ----------
    report : str
        Such as "singh-1983".

    Examples
    --------
    >>> errata("singh-1983")  # doctest: +ELLIPSIS
    Errata...
    """
    table(scoring.errata(report).rename(columns=str.capitalize), "Errata.")


def table_key(report: str, table: str) -> str:
    """The number of a table of `printed.csv`, or a place such as "Section 4.1" for values printed there."""
    return scoring.place_name(report, table).removeprefix("Table ")


def table_heading(key: str) -> str:
    """Such as "Table 4.1" or "Section 4.1"; empty for a table that is in no report."""
    return key if " " in key or not key else f"Table {key}"


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, xr.Dataset):
        return data.reset_coords(drop=True).to_dataframe()
    if isinstance(data, xr.DataArray):
        series = data.to_series()
        return series.unstack(sort=False) if data.ndim > 1 else series.to_frame()
    if isinstance(data, dict) and all(np.isscalar(value) for value in data.values()):
        return pd.Series(data, dtype=object).to_frame("Value")
    return pd.DataFrame(data)


def _head(name: Any) -> str:
    return ", ".join(filter(None, map(_head, name))) if isinstance(name, tuple) else plain_text(str(name))


def _fixed_note() -> str:
    names = ", ".join(f"`{name}`" for name in _session.changed())
    return names and f"This table is for the report's own inputs, and does not follow the change of {names}."


def _show(shown: ShownTable | PrintedTable) -> None:
    if listener := _session.current().listener:
        listener(shown)
        return
    heading = shown.key and f"{table_heading(shown.key)}."
    caption = f"{shown.caption} {shown.note}".strip()
    body, footer = shown.html()
    page = (
        f'<div class="fsr-table"><p class="fsr-caption">{caption_html(caption, heading)}</p>'
        f'<div class="fsr-scroll" style="overflow-x:auto">{body}</div>'
        f'<div class="fsr-notes" style="font-size:0.9em">{footer}</div></div>'
    )
    text = (shown.frame if isinstance(shown, ShownTable) else shown.data).to_string()
    publish(
        {"text/html": page, "text/plain": f"{heading} {caption}\n{text}".strip()},
        {"fsrlib": {"table": shown.key, "csv": csv_text(shown.data)}},
    )
