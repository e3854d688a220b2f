"""The curves in a file of spectra, however its tables are laid out."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np

from fsrlib._arrays import Floats, Integers
from fsrlib._input.dialect import is_number, split
from fsrlib._input.parts import runs_of_rows, side_by_side, stacked
from fsrlib._input.table import Table, parse_table
from fsrlib._input.titles import TIME, as_periods, period_axis
from fsrlib._options import option
from fsrlib.files.formats import _dampings
from fsrlib.ground.units import unit_in_title

_RIGID_ROW = re.compile(r'(?i)[\s"]*(pga|zpa)"?[,;\s][-+\d.,;e"\s]*\d[,;"\s]*$')
REDUCED = re.compile(r"(?i)\W*s_?d(?![a-z])")
_NOT_ACCELERATION = re.compile(
    r"(?i)(?<![a-z])(p?s_?[dv]|vel\w*|di?sp\w*|fourier|g.sec|relative_sa)(?![a-z])|^(no|index|point)\W*$"
)
_ORDINATE_AT = re.compile(
    r"(?i)(?:([\d.e-]+)[-~])?(?:(pga)|p?sa\s*[(_]\s*([\d.]+)\s*s?\)?|t([\d.]+)s)\s*(\(g\))?"
)


@dataclass(frozen=True, eq=False)
class Curve:
    """One column of ordinates as the file has it, with the `notes` above its table.

    `heading` tells it from curves of the same title, and `damping` is given where a column or row states it.
    """

    title: str
    periods: Floats
    values: Floats
    lines: Integers
    notes: tuple[str, ...]
    heading: str = ""
    damping: float | None = None
    is_one_of_many: bool = False

    @property
    def name(self) -> str:
        return f"{self.title} {self.heading}".strip()


def read_curves(lines: list[str], axis: str | None) -> tuple[list[Curve], list[str]]:
    """Every curve of spectral acceleration in these lines, and any cautions."""
    if axis not in (None, "period", "frequency"):
        raise ValueError(f'axis must be "period" or "frequency", not {axis!r}')
    rigid_lines: list[int] = []
    if curves := _by_titled_periods(lines):
        return curves, []
    blocks, _ = stacked(_numbered_throughout(_turned(lines), rigid_lines))
    parts = [part for block in blocks for part in side_by_side(block)]
    tables = [_table(part) for part in parts]
    if len(tables) > 1:
        tables = [
            table for table in tables if not TIME.match(table.titles[0]) or period_axis(table.titles[0])
        ]
        # What the top of the file states holds for every table.
        tables[1:] = [_under(tables[0], table) for table in tables[1:]]
    for table in tables:
        heading = table.notes[-1][:60] if len(blocks) > 1 and table.notes else ""
        curves += [replace(curve, heading=heading) for curve in _curves(table, axis, rigid_lines)]
    if not curves:
        raise ValueError("it has no column of spectral acceleration beside its periods")
    return curves, [caution for table in tables for caution in table.cautions]


def _table(lines: list[str]) -> Table:
    try:
        table = parse_table(lines)
        table.require_whole_rows()
    except ValueError:
        # A report may have tables of other things above the titles of its spectra.
        for run in runs_of_rows(lines)[-1:]:
            above = [f"# {line}" if line else line for line in lines[: run.start]]
            table = parse_table(above + lines[run.start :])
            if any(map(period_axis, table.titles)):
                table.require_whole_rows()
                return table
        raise
    return table


def _under(first: Table, table: Table) -> Table:
    is_bare = not any(map(period_axis, table.titles)) and len(table.titles) == len(first.titles)
    own = (*table.notes, " ".join(table.titles)) if is_bare and any(table.titles) else table.notes
    return replace(table, titles=first.titles if is_bare else table.titles, notes=(*first.notes, *own))


def _curves(table: Table, axis: str | None, rigid_lines: list[int]) -> list[Curve]:
    titles = table.titles
    by_row = next((place for place, title in enumerate(titles) if _dampings.COLUMN.match(title)), None)
    place = next((i for i, title in enumerate(titles) if period_axis(title)), int(by_row == 0))
    columns = [
        each
        for each, title in enumerate(titles)
        if each not in (place, by_row)
        and not period_axis(title)
        and _may_be_acceleration(title.split("|")[0])
    ]
    if not columns:
        return []
    periods = as_periods(table, place, _axis(table, place, axis))
    for other, title in enumerate(titles):
        kind = period_axis(title) if other != place and periods.min() > 0 else None
        if (
            kind
            and table.values[:, other].min() > 0
            and not np.allclose(as_periods(table, other, kind), periods, 0.1, 0.01)
        ):
            raise ValueError(
                f"{title!r:.40} is a second axis: put each axis to the left of its own ordinates"
            )
    periods = np.where(np.isin(table.lines, rigid_lines), 0, periods)
    curves = [
        Curve(titles[each], periods, table.values[:, each], table.lines, table.notes) for each in columns
    ]
    if by_row is not None:
        xi = table.values[:, by_row]
        xi = xi / 100 if xi.max() >= 0.5 or ("%" in titles[by_row] and xi.max() >= 0.25) else xi
        return [
            replace(
                curve,
                periods=periods[rows],
                values=curve.values[rows],
                lines=table.lines[rows],
                damping=value,
            )
            for curve, value in itertools.product(curves, np.unique(xi).tolist())
            for rows in [xi == value]
        ]
    if len(curves) > 1 and table.notes and (row := _dampings.in_row(table.notes[-1], len(curves))):
        return [replace(curve, damping=value) for curve, value in zip(curves, row, strict=True)]
    return curves


def _by_titled_periods(lines: list[str]) -> list[Curve]:
    """A row for each site, under OpenQuake's titles such as "0.1~SA(0.2)": probability and period."""
    for place, line in enumerate(lines[:50]):
        titles = re.split(r"\s*[,;\t]\s*", line.replace('"', "").strip())
        if sum(bool(_ORDINATE_AT.fullmatch(title)) for title in titles) < 2 or any(
            map(period_axis, titles[:1])
        ):
            continue
        table = parse_table([f"# {above}" for above in lines[:place]] + lines[place:])
        table.require_whole_rows()
        groups: dict[str, dict[int, float]] = {}
        for column, title in enumerate(table.titles):
            if found := _ORDINATE_AT.fullmatch(title):
                name = "Sa (g)" if found[1] or found[5] or "lon" in titles else "Sa"
                name += f" poe {float(found[1]):g}" if found[1] else ""
                groups.setdefault(name, {})[column] = float(found[3] or found[4] or 0)
        return [
            Curve(
                name,
                np.array([*at.values()]),
                row[[*at]],
                np.full(len(at), line_number),
                table.notes,
                f"site {site}",
                None,
                True,
            )
            for site, (row, line_number) in enumerate(zip(table.values, table.lines, strict=True), start=1)
            for name, at in groups.items()
        ]
    return []


def _turned(lines: list[str]) -> list[str]:
    """A table whose periods run along its first row, turned so that they run down."""
    filled = [place for place, line in enumerate(lines) if line.strip(" \t,;")]
    for place, separator in itertools.product(filled if len(filled) < 30 else [], "\t;,"):
        title, *cells = split(lines[place], separator) or [""]
        rows = [split(lines[at], separator) for at in filled if at >= place]
        is_across = len(cells) > 2 and all(map(is_number, cells)) and len(rows) > 1
        if (
            is_across
            and period_axis(title)
            and all(len(row) == len(rows[0]) and not is_number(row[0]) for row in rows)
        ):
            return [*lines[:place], *map("\t".join, zip(*rows, strict=True)), ""]
    return lines


def _numbered_throughout(lines: list[str], rigid_lines: list[int]) -> list[str]:
    """The lines with a number in place of "PGA" or "ZPA" at the head of a row; these rows are noted."""
    edited = list(lines)
    for place, line in enumerate(lines):
        if (word := _RIGID_ROW.match(line[:2000])) and any(
            re.match(r'[\s"]*\.?\d', near) for near in lines[max(place - 1, 0) : place + 2]
        ):
            edited[place] = line.replace(word[1], "1", 1)
            rigid_lines.append(place + 1)
    return edited


def _axis(table: Table, place: int, given: str | None) -> str:
    title = table.titles[place] or (table.notes[-1] if table.notes and not given else "")
    stated = period_axis(title)
    if re.match(r"(?i)\W*time(?! period)", title):
        raise ValueError(f"the title {title!r:.40} is that of a record: use read_record")
    if stated and given and (stated == "period") != (given == "period"):
        raise ValueError(f"the title {title!r:.40} contradicts axis={given!r}")
    if not (stated or given) and table.values[:, place].min() > 0:
        raise ValueError(
            'nothing says whether the first column holds periods or frequencies: title it "Period (s)" or '
            f'"Frequency (Hz)", or give {option("axis")}'
        )
    return stated or given or "period"


def _may_be_acceleration(title: str) -> bool:
    return not _NOT_ACCELERATION.search(title) or bool(REDUCED.match(title) and unit_in_title(title))
