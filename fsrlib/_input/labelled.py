"""Tables whose rows are labelled: by floor, by degree of freedom or by mode."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from pathlib import Path

from fsrlib._input.dialect import Dialect, detect, is_number, split
from fsrlib._input.levels import FLOOR_WORD, level, plain_words
from fsrlib._input.measures import measure
from fsrlib._input.table import Table, has_content, read_table, title_row

_HEADING = re.compile(
    rf"(\w+ )*?({FLOOR_WORD}|dof|node|mode|row|no|name)( (no|nr|number|name|label|id|index))?"
)
_SUM = re.compile(r"(?i)\W*((grand )?totale?s?|sum[am]?e?|gesamt|[σ∑])(?![a-z])")
_NOTHING = re.compile(r"(?i)-*|—|n/?a")


@dataclass
class Labels:
    """The `title` of the column of labels, and the label on each line that is a row."""

    title: str = ""
    by_line: dict[int, str] = field(default_factory=dict)

    def taken_from(self, lines: list[str]) -> list[str]:
        """The lines with one word in place of every label, so that "Roof" and "2" make rows of one shape."""
        kept = [place for place, line in enumerate(lines) if has_content(line)]
        separator = _separator([lines[place] for place in kept])
        grid = {place: _cells(lines[place], separator) for place in kept}
        if (found := _label_column(grid, separator)) is None:
            return lines
        column, head = found
        width = max(len(cells) for at, cells in grid.items() if at > head and any(map(is_number, cells)))
        if head < 0:
            head = _line_of_titles(grid, width - (separator == " "))
        edited = [f"# {line}" if at < head and line.strip() else line for at, line in enumerate(lines)]
        titles = _aligned(lines[head], separator, width) if head >= 0 else []
        self.title = titles[column] if column < len(titles) else ""
        below = {at: cells + [""] * (column + 1 - len(cells)) for at, cells in grid.items() if at > head}
        if _runs_across(titles[column + 1 :], [cells[column] for cells in below.values()]):
            turned = itertools.zip_longest(
                titles[column:], *(c[column:] for c in below.values()), fillvalue=""
            )
            return self.taken_from([*edited[:head], *map("\t".join, turned), ""])
        for place, cells in below.items():
            label = cells[column]
            named = None if "/" in label else level(label)  # "kN-s²/m" is no second floor
            has_values = any(map(is_number, cells[:column] + cells[column + 1 :]))
            if _SUM.match(label):
                edited[place] = ""
            elif has_values or (named and (self.by_line or titles)):
                if named and named.rank <= 0:
                    cells = _filled(cells, width, separator)
                elif not has_values:
                    raise ValueError(f"line {place + 1} has no values beside the column {self.title!r}")
                self.by_line[place + 1] = label
                edited[place] = "\t".join([*cells[:column], "row", *cells[column + 1 :]])
            elif titles and not self.by_line and (len(cells) > 1 or separator == " "):
                titles, edited[place] = _with_units(titles, _aligned(lines[place], separator, width)), ""
        if titles:  # titles such as "DOF, 1, 2" would pass for a row
            titles[column : column + 1] = [self.title or "label"]
            edited[head] = "\t".join(f"No {title}" if is_number(title) else title for title in titles)
        return edited


def read_labelled(path: Path, sheet: str | None) -> tuple[Table, str, list[str]]:
    """A table without its column of labels, that column's title, and the labels, if there are any."""
    labels = Labels()
    table = read_table(path, sheet, labels.taken_from)
    if len(table.titles) == 1 and _HEADING.fullmatch(plain_words(table.titles[0])):
        raise ValueError(f"{path}: it has no values beside the column {table.titles[0]!r}")
    if lost := sorted(labels.by_line.keys() - set(table.lines.tolist())):
        raise ValueError(
            f"{path}: line {lost[0]}, {labels.by_line[lost[0]]!r}, lacks a value that other rows have"
        )
    names = [labels.by_line.get(line, "") for line in table.lines.tolist()]
    return table, labels.title, names if any(names) else []


def _separator(lines: list[str]) -> str:
    """Rows of differing shapes may outvote the true separator, so one that the last rows share is taken."""
    for separator in "\t;|":
        if len(lines) > 1 and all(separator in line.strip() for line in lines[-2:]):
            return separator
    return detect(lines).separator


def _cells(line: str, separator: str) -> list[str]:
    cells = split(line.partition(" #")[0], separator)
    if separator != " " or '"' in line:
        return cells
    first, *others = re.split(r"\s{2,}", line.strip())
    if others and (level(first) or not re.search(r"\s[-+.\d]", first)) and all(map(_is_one_cell, others)):
        return [first, *others]
    if not any(map(is_number, cells)):
        return [" ".join(cells[:1]), " ".join(cells[1:])] if len(cells) > 1 else cells
    # Between blanks, "Level 2" and "2nd floor" are each one label.
    words = next(place for place, cell in enumerate(cells) if is_number(cell))
    if words == 1 and re.fullmatch(FLOOR_WORD, plain_words(cells[0])) and len(cells) > 2:
        words += 1
    return [" ".join(cells[:words]), *cells[words:]] if words else cells


def _is_one_cell(text: str) -> bool:
    return is_number(text) or not any(map(is_number, text.split()[:1]))


def _aligned(line: str, separator: str, width: int) -> list[str]:
    """The cells of a line of titles or units. Between blanks, the one above the labels may be missing."""
    if separator != " ":
        return split(line, separator)
    if len(spaced := re.split(r"\s{2,}", line.strip())) in (width, width - 1) and len(spaced) > 1:
        return [""] * (width - len(spaced)) + spaced
    for count in (width, width - 1):
        if cells := title_row(line, Dialect(" ", ".", tuple(range(count)), count)):
            return [""] * (width - count) + cells
    raise ValueError(f"the titles {line.strip()!r:.50} cannot be matched to {width} columns: save it as CSV")


def _filled(cells: list[str], width: int, separator: str) -> list[str]:
    """The row of the ground, which has no storey below it, with zeros for what it leaves empty."""
    known = cells[:1] if separator == " " and len(cells) < width else cells
    return ["0" if _NOTHING.fullmatch(cell) else cell for cell in (known + [""] * width)[:width]]


def _line_of_titles(grid: dict[int, list[str]], width: int) -> int:
    """The line above the rows and any units, if it has cells enough to be their titles; or else -1."""
    first = next(place for place, cells in grid.items() if len(cells) > 1 and any(map(is_number, cells)))
    for place in reversed([place for place in grid if place < first]):
        cells = grid[place]
        if cells and not level(cells[0]) and not all(measure(cell.strip("()[]")) for cell in cells if cell):
            return place if len(cells) >= max(width, 2) else -1
    return -1


def _label_column(grid: dict[int, list[str]], separator: str) -> tuple[int, int] | None:
    """The column of labels, and the line of its title if that is one of the usual, or else -1."""
    rows = [place for place, cells in grid.items() if len(cells) > 1 and any(map(is_number, cells))]
    for place, cells in reversed(grid.items()):
        for column, cell in enumerate(cells if len(cells) > 1 else []):
            is_title = _HEADING.fullmatch(plain_words(cell)) and not level(cell) and "(" not in cell
            is_title = is_title and (separator != " " or column == 0)
            below = [at for at in rows if at > place] if is_title else []
            if (
                is_title
                and not rows
                and separator != " "
                and any(level(row[0]) for at, row in grid.items() if at > place and row)
            ):
                raise ValueError(f"it has no values beside the column {cell!r}")
            if below and not (place in rows and sum(at < place for at in rows) > len(below)):
                return column, place
    for column in range(len(grid[rows[-1]]) if rows else 0):
        labels = [grid[place][column] for place in rows if column < len(grid[place])]
        words = [label for label in labels if label and not is_number(label)]
        if any(map(level, words)) or len(words) == len(labels) > 1:
            return column, -1
    return None


def _runs_across(titles: list[str], labels: list[str]) -> bool:
    """Whether the floors stand side by side, with a row for each quantity."""
    are_floors = len(titles) > 1 and all(each and not each.series for each in map(level, titles))
    return are_floors and not any(level(re.sub(r"[(\[].*", "", label)) for label in labels)


def _with_units(titles: list[str], units: list[str]) -> list[str]:
    return [
        f"{title} ({unit.strip('()[]')})" if unit else title
        for title, unit in itertools.zip_longest(titles, units, fillvalue="")
    ]
