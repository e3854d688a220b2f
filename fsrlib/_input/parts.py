"""Files that hold several tables, one under another or side by side."""

from __future__ import annotations

import difflib
import itertools
import re
from dataclasses import dataclass

from fsrlib._input.dialect import is_number, split
from fsrlib._input.text import to_float
from fsrlib._input.titles import TIME, period_axis

_NOT_A_ROW = re.compile(r'[^-+\d.,;|"eEdD\s]|^[^\d]*$')
_FIRST_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?")
_NAMES_A_SERIES = re.compile(
    r"(?i)(?<![a-z])(n-?s|e-?w|u-?d|[xyz]|h[n12][enz]?|north|east|vertical|long\w*|trans\w*|comp(onent\w*)?"
    r"|chan(nel)?|record|station|floor|node|timeseries|acc\w*|veloc\w*|displ\w*|damp\w*)(?![a-z])"
)
_FEWEST_ROWS = 3
_MOST_PARTS = 200


@dataclass(frozen=True)
class Run:
    """Rows of bare numbers from `start` to before `end`, under text that begins at `top`."""

    top: int
    start: int
    end: int


def runs_of_rows(lines: list[str]) -> list[Run]:
    """The unbroken runs of rows. One that is too short for a table counts as part of the next heading."""
    breaks = [place for place, line in enumerate(lines) if _NOT_A_ROW.search(line)]
    runs: list[Run] = []
    for above, below in itertools.pairwise([-1, *breaks, len(lines)]):
        if below - above > _FEWEST_ROWS:
            runs.append(Run(runs[-1].end if runs else 0, above + 1, below))
    return runs


def stacked(lines: list[str]) -> tuple[list[list[str]], list[str]]:
    """The tables that follow each other, each on its own line numbers, and any doubt about them."""
    runs = runs_of_rows(lines)
    lines, tops, cautions = list(lines), [0], []
    first_heading = lines[: runs[0].start] if runs else []
    are_alike = len({run.end - run.start for run in runs}) == 1
    for above, below in itertools.pairwise(runs if len(runs) <= _MOST_PARTS else []):
        between = range(below.top, below.start)
        heading = [at for at in between if _NOT_A_ROW.search(lines[at]) and re.search(r"\w", lines[at])]
        top = heading[0] if heading else below.top
        goes_on = _goes_on(lines[above.start : above.end], lines[below.start : below.end])
        is_long = above.end - above.start >= 20  # as a header's block of numbers is not
        names_series = is_long and any(_names_series(lines[at], first_heading) for at in heading)
        same_width = _width(lines[above.end - 2]) == _width(lines[below.end - 2])
        if goes_on:
            for at in heading:  # a printed table repeats its titles on each page
                lines[at] = "" if lines[at] in first_heading else lines[at]
        elif goes_on is False or (heading and same_width and (are_alike or names_series)):
            tops.append(top)
        elif heading or (are_alike and is_long and len(runs) < 7):
            cautions.append(
                f"the values above and below line {below.start} were joined: if they are separate series, "
                'head each with a line such as "# channel 2"'
            )
    bounds = itertools.pairwise([*tops, len(lines)])
    return [[""] * top + lines[top:end] + [""] * (end < len(lines)) for top, end in bounds], cautions[:1]


def _names_series(line: str, first_heading: list[str]) -> bool:
    """By its words, or by its likeness to the heading of the first block."""
    earlier = [each[:100] for each in first_heading[-5:]]
    return bool(_NAMES_A_SERIES.search(line) or difflib.get_close_matches(line[:100], earlier, n=1))


def _width(line: str) -> int:
    return len(_FIRST_NUMBER.findall(line))


def _goes_on(above: list[str], below: list[str]) -> bool | None:
    """Whether an axis in the first column runs on from one block to the next; None if there is no axis."""
    if _width(above[-1]) < 2:
        return None
    has_commas = not any("." in row for row in above[-20:]) and re.search(r"\d[;\s]+[-+\d]", above[-1])
    firsts = [
        [
            to_float(found[0])
            for row in rows
            if (found := _FIRST_NUMBER.search(row.replace(",", ".") if has_commas else row))
        ]
        for rows in (above[1:][-20:], below[:20])
    ]
    for sign in (1, -1):
        if all(
            sign * (b - a) > 0 for rows in (firsts[0], firsts[1][1:]) for a, b in itertools.pairwise(rows)
        ):
            # An axis that starts again goes back beyond the rows just above; a single slip does not.
            return sign * (firsts[1][1] - firsts[0][-1]) >= 0
    return None


def side_by_side(lines: list[str]) -> list[list[str]]:
    """The tables that share these lines, each opened by a column of times, periods or frequencies."""
    for place, line in itertools.islice(((at, line) for at, line in enumerate(lines) if line), 200):
        for separator in "\t;,":
            cells = split(line, separator)
            axes = [
                at
                for at, cell in enumerate(cells)
                if len(cell) > 1 and (TIME.match(cell) or period_axis(cell))
            ]
            # A period beside its frequency is one axis, said twice.
            starts = [at for at in axes if at - 1 not in axes and at + 1 < len(cells) and (cells[at + 1])]
            if len(starts) > 1 and not any(map(is_number, (cells[at] for at in starts))):
                return _cut_apart(lines, place, separator, [0, *starts[1:]])
    return [lines]


def _cut_apart(lines: list[str], titles: int, separator: str, starts: list[int]) -> list[list[str]]:
    rows = [split(line, separator) for line in lines]
    return [
        [
            line if place < titles and len(cells) == 1 else "\t".join(cells[start:end]).rstrip("\t")
            for place, (line, cells) in enumerate(zip(lines, rows, strict=True))
        ]
        for start, end in zip(starts, [*starts[1:], None], strict=True)
    ]
