"""How a table separates its cells and writes its numbers."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from fsrlib._input.text import NUMBER, WrongContentError

SEPARATORS = ("\t", ";", "|", ",", " ")

_PLAIN = re.compile(NUMBER, re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group}'’ ]\d{{3}})+(?:[{mark}]\d*)?", re.ASCII)
    for mark, group in [(".", ","), (",", ".")]
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)? ?(m?s|sec|k?g|gal|t|Hz|[cm]?m|k?N|[a-zA-Z]+/\S+)")
_TOUCHING = re.compile(r"(?<=\d)(?=-\d*\.\d)")


@dataclass(frozen=True)
class Dialect:
    """`columns` are the places, among `width` cells, that hold numbers; the rest are labels or empty."""

    separator: str
    decimal: str
    columns: tuple[int, ...]
    width: int


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes, padding or empty cells at the end."""
    if '"' in line:
        text = " ".join(line.split()) if separator == " " else line
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    elif separator == " ":
        return _TOUCHING.sub(" ", line).split()
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def number(cell: str, decimal: str) -> float | None:
    """The value of a cell, or None. A percentage becomes a fraction."""
    if cell.endswith("%"):
        value = number(cell.rstrip("% "), decimal)
        return None if value is None else value / 100
    cell = cell.removeprefix("'")
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    elif decimal == "," and "." in cell:
        return None
    cell = cell.replace(decimal, ".")
    return float(cell.lower().replace("d", "e")) if _PLAIN.fullmatch(cell) else None


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def detect(lines: Sequence[str]) -> Dialect:
    """The dialect under which most of a spread of `lines` are rows of numbers."""
    sample = _sample(lines)
    rows = {separator: [split(line, separator) for line in sample] for separator in SEPARATORS}
    scores = {separator: _score(rows[separator], separator) for separator in SEPARATORS}
    separator = max(SEPARATORS, key=scores.__getitem__)
    if not scores[separator]:
        raise WrongContentError("it holds no table of numbers, and is in no format that can be read")
    if separator == "," or (
        separator == " " and all(re.fullmatch(r"-?\d*,\d*", line) for line in sample[-2:])
    ):
        separator = _comma_or_decimal(rows[","], sample)
    shapes = Counter(_shape(row) for row in rows[separator] if any(map(is_number, row)))
    # Of two equally common shapes, a title row has fewer numbers, and a cut row fewer cells.
    columns = max(shapes, key=lambda shape: (shapes[shape], len(shape)))
    data = [row for row in rows[separator] if _shape(row) == columns]
    for cell in data[0] if separator != " " else []:
        if _WITH_UNIT.fullmatch(cell):
            raise ValueError(f"{cell!r:.40} is not a number: write the unit in the title, not in each cell")
    cells = [row[column] for row in data for column in columns]
    return Dialect(separator, _decimal_mark(cells, separator), columns, min(map(len, data)))


def _sample(lines: Sequence[str]) -> list[str]:
    """Enough lines from end to end to outvote the titles, and few if they are long."""
    wanted = max(7, min(200, 200_000 // (len(lines[len(lines) // 2]) + 1))) if lines else 1
    return list(lines[:: max(1, len(lines) // wanted)])


def _shape(row: list[str]) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(row) if is_number(cell))


def _score(rows: list[list[str]], separator: str) -> float:
    """Like rows count by their share of numbers. Any separator that is really there beats blanks."""
    scores: dict[tuple[int, ...], float] = defaultdict(float)
    for row in rows:
        filled = [cell for cell in row if cell]
        numbers = sum(map(is_number, filled))
        torn = any(not is_number(cell) and re.fullmatch(r"[-+\d.,;|eEdD\s]+", cell) for cell in filled)
        if separator == " ":
            score = 0.9 * (numbers / len(filled)) ** 2 if numbers and 2 * numbers >= len(filled) else 0
        elif numbers and len(row) > 1:
            score = numbers / len(filled) / 4 if torn else 1
        else:
            score = 0.8 if numbers else 0
        scores[_shape(row)] += score
    return max(scores.values(), default=0)


def _comma_or_decimal(rows: list[list[str]], sample: list[str]) -> str:
    """Tell "0,25" as one number from the same as two."""
    numeric = [(row, line) for row, line in zip(rows, sample, strict=True) if all(map(is_number, row))]
    if not numeric or any("." in line or '"' in line for _, line in numeric):
        return ","
    padded = next((line for row, line in numeric if any(re.match(r"0\d|-0$", cell) for cell in row)), None)
    if all(is_number(line.strip()) for _, line in numeric):
        if all(line.rstrip().endswith(",") for _, line in numeric):
            return ","
        if padded or any(len(row) == 1 for row, _ in numeric):
            return " "
        above = rows[: rows.index(numeric[0][0])]
        if above and len(above[-1]) == 1 and re.search(r"[(\[]", above[-1][0]):
            return " "
        if not above or len(above[-1]) != 2:
            raise ValueError(
                f"{numeric[0][1].strip()!r} may be one number with a decimal comma or two numbers: "
                "add a row of column titles with units, or use decimal points"
            )
    elif padded:
        raise ValueError(
            f"in {padded.strip()!r:.50} commas both separate the cells and mark the decimals: "
            "save the table with semicolons or with decimal points"
        )
    return ","


def _decimal_mark(cells: list[str], separator: str) -> str:
    votes = {
        mark: sum(mark in cell and number(cell, other) is None for cell in cells)
        for mark, other in [(".", ","), (",", ".")]
    }
    doubtful = [cell for cell in cells if _EITHER_WAY.fullmatch(cell)]
    usual = "," if separator == ";" else "."
    if any(votes.values()):
        mark = max(votes, key=votes.__getitem__)
        # Thousands are grouped with the other mark only if some number shows both.
        if any("." in cell and "," in cell for cell in cells):
            return mark
    else:
        mark = usual
    for cell in doubtful:
        if mark not in cell and (not any(votes.values()) or separator != ","):
            raise ValueError(
                f"the mark in {cell!r} may be a decimal mark or a thousands separator: "
                "save the table with one kind of decimal mark and no thousands separators"
            )
    return mark
