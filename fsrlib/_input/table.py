"""The one reader of tables of numbers: CSV, text and xlsx, as people save them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fsrlib._arrays import Floats, Integers
from fsrlib._input.dialect import SEPARATORS, Dialect, detect, is_number, number, split
from fsrlib._input.spreadsheet import is_workbook, sheet_lines
from fsrlib._input.text import looks_cut, naming, read_bytes, text_lines
from fsrlib._warn import warn

_COMMENT_MARKS = ("#", "%", "!", "//")
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|m?s|secs?|seconds|hz|%?g|gal|%|-|[cm]?m|ft|kg|t|ton(ne|f)?s?|[km]n|kips?|lb[fs]?"
    r"|unitless|text|\S+/(s\S*|[cm]?m|in|ft)"
)
_UNIT_OR_NUMBER = re.compile(rf"{_UNIT.pattern}|[\d.]+%?")
_NO_VALUE = re.compile(r"nan|inf(inity)?|n/a|null|#\w+[!?]?", re.IGNORECASE)


class RowError(ValueError):
    """A line that does not fit the table: a fault in that line, or the sign of another layout."""


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of numbers in a file.

    `titles` has one entry for each column, empty if there is none, and `notes` are the other lines of
    text above the table. `lines` is the line number of each row, and `labels` its text cells, joined.
    `before` holds the numbers on shorter or longer lines above, and `after` those of a short last row.
    """

    values: Floats
    titles: tuple[str, ...]
    notes: tuple[str, ...]
    lines: Integers
    labels: tuple[str, ...]
    before: tuple[float, ...]
    after: tuple[float, ...]
    cautions: tuple[str, ...]

    def require_whole_rows(self) -> None:
        if self.before:
            raise RowError(
                f"the numbers above line {self.lines[0]} do not make a row of the table: "
                "complete that row, or delete it"
            )
        if self.after:
            raise ValueError(
                f"the file is cut short: the row after line {self.lines[-1]} has {len(self.after)} of "
                f"{self.values.shape[1]} values; get the whole file, or delete that row"
            )


def read_table(path: Path, sheet: str | None = None, edit: Callable[[list[str]], list[str]] = list) -> Table:
    """The table in a file, every row of it whole. `edit` may rewrite its lines first."""
    with naming(path):
        lines, cautions = table_lines(read_bytes(path), sheet)
        table = parse_table(edit(lines))
        table.require_whole_rows()
    for caution in [*cautions, *table.cautions]:
        warn(f"{path}: {caution}")
    return table


def table_lines(data: bytes, sheet: str | None) -> tuple[list[str], list[str]]:
    """The lines of a text file or of a workbook's sheet, and any caution about the choice of sheet."""
    return sheet_lines(data, sheet) if is_workbook(data) else (text_lines(data), [])


def parse_table(lines: list[str]) -> Table:
    """The table in these lines, which may have titles above it, and comments and empty rows anywhere."""
    kept = [place for place, line in enumerate(lines) if line and has_content(line)]
    dialect = detect([lines[place] for place in kept])
    first = next((i for i, place in enumerate(kept) if _row(lines[place], dialect) is not None), None)
    if first is None:
        raise ValueError("no line is a whole row of numbers: use one kind of decimal mark throughout")
    titles, notes, before = _heading(lines[: kept[first]], dialect)
    above = split(lines[kept[first - 1]], dialect.separator) if first and dialect.separator != " " else []
    kept = kept[first:]
    cautions = []
    if len(above) > dialect.width and above[dialect.columns[-1]] == titles[-1]:
        cautions.append(f"the column {above[-1]!r:.50} has no values, and was left out")
    while _row(lines[kept[-1]], dialect) is None and _is_prose(lines[kept[-1]], dialect):
        if re.search(r"\d", footer := lines[kept[-1]].strip()):
            cautions.append(f"line {kept[-1] + 1}, {footer!r:.50}, is not part of the table and was left out")
        kept.pop()
    after = _numbers(lines[kept[-1]], dialect) or []
    if len(after) < len(dialect.columns) and after:
        kept.pop()
    else:
        after = []
    if kept[-1] == len(lines) - 1:
        cautions += _check_last_number(lines, kept, dialect)
    values = _values(lines, kept, dialect)
    labels = tuple(_label(lines[place], dialect) for place in kept) if len(kept) <= 10_000 else ()
    return Table(values, titles, notes, np.array(kept) + 1, labels, before, tuple(after), tuple(cautions))


def has_content(line: str) -> bool:
    text = line.strip(' \t,;|"')
    if text.startswith(_COMMENT_MARKS):
        return text.startswith(("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"))
    return bool(text.strip("-=_*+|: \t\f"))


def _cells(line: str, dialect: Dialect) -> list[str]:
    return split(line.partition(" #")[0], dialect.separator)


def _numbers(line: str, dialect: Dialect) -> list[float] | None:
    """The values of a line that holds nothing but numbers, with no gap among them."""
    cells = _cells(line, dialect)[dialect.columns[0] :]
    values = [number(cell, dialect.decimal) for cell in cells]
    return None if None in values else [value for value in values if value is not None]


def _row(line: str, dialect: Dialect) -> list[float] | None:
    cells = _cells(line, dialect)
    if len(cells) <= dialect.columns[-1] or any(map(is_number, cells[dialect.columns[-1] + 1 :])):
        return None
    if dialect.separator == " " and len(cells) != dialect.width:
        return None
    values = [number(cells[column], dialect.decimal) for column in dialect.columns]
    return None if None in values else [value for value in values if value is not None]


def _label(line: str, dialect: Dialect) -> str:
    if len(dialect.columns) == dialect.width:
        return ""
    return " ".join(cell for cell in _cells(line, dialect) if cell and not is_number(cell))


def _values(lines: list[str], kept: list[int], dialect: Dialect) -> Floats:
    values = _clean_values([lines[place] for place in kept], dialect)
    if values is None:
        values = np.empty((len(kept), len(dialect.columns)))
        for index, place in enumerate(kept):
            if (row := _row(lines[place], dialect)) is None:
                raise _bad_row(place + 1, lines[place], dialect)
            values[index] = row
    if not (is_finite := np.isfinite(values).all(axis=1)).all():
        place = kept[int(np.argmin(is_finite))]
        raise ValueError(f"line {place + 1} holds NaN or an infinite value: correct it or delete the row")
    return values


def _clean_values(rows: list[str], dialect: Dialect) -> Floats | None:
    """The usual case, a block of bare numbers, at the speed of numpy's own reader."""
    if dialect.decimal == ",":
        if dialect.separator == "," or any("." in row for row in rows):
            return None
        rows = [row.replace(",", ".") for row in rows]
    try:
        values = np.loadtxt(rows, delimiter=dialect.separator.strip(" ") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (len(rows), len(dialect.columns)) else None


def _bad_row(line_number: int, line: str, dialect: Dialect) -> ValueError:
    cells = _cells(line, dialect)
    for column in dialect.columns:
        if column < len(cells) and number(cell := cells[column], dialect.decimal) is None:
            fault = f"{cell!r:.40} is not a number" if cell else "the cell is empty"
            if is_number(cell):
                fault = f"{cell!r:.40} has another decimal mark than the rest of the table"
            return RowError(f"line {line_number}, column {column + 1}: {fault}; correct or delete the row")
    if len(cells) == dialect.width:
        return RowError(
            f"line {line_number}, column {len(cells)}: other rows have text where this one has a number; "
            "write every value as a plain number, with any minus sign in front"
        )
    return RowError(
        f"line {line_number} has {len(cells)} cells where the other rows have {dialect.width}: "
        "correct or delete the row"
    )


def _check_last_number(lines: list[str], kept: list[int], dialect: Dialect) -> list[str]:
    """A file with no final newline may have been cut inside its last number."""
    *earlier, last = (_cells(lines[place], dialect)[-1] for place in kept[-12:])
    if not lines[-1].endswith(last) or not looks_cut(last, earlier):
        return []
    problem = f"line {len(lines)} ends in {last!r}, which has fewer digits than the numbers above it"
    if re.search("[eEdD]", earlier[0]) and number(last, dialect.decimal) != 0:
        raise ValueError(f"the file is cut short: {problem}; get the whole file, or delete that row")
    return [f"{problem}: the file may be cut short"]


def _is_prose(line: str, dialect: Dialect) -> bool:
    """Whether a line that is no row of the table is text, as opposed to a row with a fault in it."""
    cells = _cells(line, dialect)
    lead = cells[dialect.columns[0]] if len(cells) > dialect.columns[0] else ""
    if is_number(lead) and "%" not in lead and len(cells) == dialect.width > 1:
        return dialect.separator == " " and lead.rstrip(".").isdigit() and lead.rstrip(".") != "0"
    fills_row = dialect.separator != " " and len(cells) == dialect.width > 1 and is_number(cells[-1])
    if fills_row and re.search(r"\s[-+]?[\d.,]+$", lead[-40:]):
        return False
    text = _NO_VALUE.sub("0", " ".join(cells).strip())
    if re.search(r"[^\W\d_]{3}|%|\d[-/.]\d\d?[-/.]\d\d|\d:\d\d", text):
        return True
    return not re.match(r"[-+]?[.,]?\d|\S[.,]\d", text)


def _heading(
    lines: list[str], dialect: Dialect
) -> tuple[tuple[str, ...], tuple[str, ...], tuple[float, ...]]:
    """Column titles, the remaining text, and any bare numbers, from the lines above the first row."""
    notes: list[str] = []
    before: list[float] = []
    for place, line in enumerate(lines):
        if not line:
            continue
        if not has_content(line):
            if re.search(r"\w", text := line.strip(" ").lstrip("#%!/").lstrip(" ")):
                notes.append(text)
        elif len(line) < 200 and (values := _loose_numbers(line, dialect)):
            before += values
        elif _is_prose(line, dialect):
            notes.append(line)
        else:
            raise _bad_row(place + 1, line, dialect)
    titles = [""] * len(dialect.columns)
    # Titles may stand on two rows, names above units, and a comment may follow them.
    nearest = range(max(0, len(notes) - 3), len(notes))
    divided = [place for place in nearest if len(split(notes[place], dialect.separator)) >= dialect.width]
    last = divided[-1] if divided and dialect.separator != " " else len(notes)
    for place in reversed([place for place in nearest if place <= last]):
        if row := title_row(notes[place], dialect):
            titles = [f"{name} {unit}".strip() for name, unit in zip(row, titles, strict=True)]
            del notes[place]
            if not all(_UNIT.fullmatch(title) for title in titles if title):
                break
        elif any(titles):
            break
    return tuple(titles), tuple(note.strip(' \t,;"')[:2000] for note in notes), tuple(before)


def _loose_numbers(line: str, dialect: Dialect) -> list[float] | None:
    return _numbers(line, dialect) or _numbers(line, Dialect(" ", dialect.decimal, (0,), 1))


def title_row(line: str, dialect: Dialect) -> list[str] | None:
    if dialect.width == 1:
        first, *others = split(line, dialect.separator) or [""]
        # A second title stands above a column that has no values.
        is_first = dialect.separator != " " and first and others and not _UNIT.fullmatch(others[0])
        return [(first if is_first else line.strip(' \t,;"'))[:2000]]
    if dialect.separator != " ":
        cells = split(line, dialect.separator)
        titles = [cells[column] if column < len(cells) else "" for column in dialect.columns]
        if sum(map(bool, cells)) > 1 or (any(titles) and not cells[0]):
            return [title[:2000] for title in titles]
    if re.match(r"(?i)\W*units?\s*[:=]", line):
        return None
    ways = [split(line, separator) for separator in SEPARATORS[:-1]]
    ways += [re.split(r"\s{2,}", line.strip()), re.split(r"(?<=[)\]])\s+", line.strip())]
    ways += [_joined_words(line, _UNIT), _joined_words(line, _UNIT_OR_NUMBER)]
    for cells in [*ways, split(line, " ")]:
        # "Time (s)" is one title, however the line is divided.
        bare = [bool(re.match(r"[(\[]", cell)) for cell in cells]
        is_remark = dialect.separator == " " and any(cell.endswith(":") for cell in cells[1:])
        if len(cells) == dialect.width and (all(bare) or not any(bare)) and not is_remark:
            return [cells[column][:2000] for column in dialect.columns]
    return None


def _joined_words(line: str, follower: re.Pattern[str]) -> list[str]:
    """The words of a line, with each `follower` joined to the word before it."""
    words: list[str] = []
    for word in re.findall(r"[(\[][^()\[\]]*[)\]]|\S+", line[:50_000]):
        if words and follower.fullmatch(word):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words
