"""Writing a table under lines of `# key: value`, as CSV or xlsx that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from fsrlib._files import replacing

Rows = Sequence[Sequence[str | float]]

_TABLE_SUFFIXES = (".csv", ".xlsx")
_FORMULA_START = re.compile(r"""(^|[,;])(?=[\s"]*[=+\-@])""")
_XLSX_COLUMNS = 16_384


def csv_text(facts: Mapping[str, str], rows: Rows) -> str:
    text = io.StringIO()
    text.writelines(f"{line}\n" for line in _heading(facts))
    cells = ([_guarded(cell) if isinstance(cell, str) else f"{cell:.10g}" for cell in row] for row in rows)
    for row in cells:
        # Quotes keep a name's "#" or ";" from being taken for a comment or a separator.
        quoting = csv.QUOTE_ALL if any("#" in cell or ";" in cell for cell in row) else csv.QUOTE_MINIMAL
        csv.writer(text, lineterminator="\n", quoting=quoting).writerow(row)  # type: ignore[arg-type]
    return text.getvalue()


def write_rows(facts: Mapping[str, str], rows: Rows, path: Path) -> None:
    if path.suffix.lower() not in _TABLE_SUFFIXES:
        raise ValueError(f"cannot write a table to {path.name}: end its name with .csv or .xlsx")
    with replacing(path) as scratch:
        if path.suffix.lower() == ".csv":
            text = csv_text(facts, rows)
            # Excel needs the byte-order mark to see that a file is UTF-8.
            scratch.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig", newline="")
        else:
            _write_workbook(facts, rows, scratch)


def _write_workbook(facts: Mapping[str, str], rows: Rows, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    if len(rows[0]) > _XLSX_COLUMNS:
        raise ValueError(f"{len(rows[0])} columns do not fit in a sheet: write CSV, or fewer curves")
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "fsrlib"
    for line in _heading(facts):
        sheet.append([line])
    for row in rows:
        sheet.append([_guarded(cell) if isinstance(cell, str) else cell for cell in row])
    sheet.freeze_panes = f"B{len(facts) + 2}"
    for cell in sheet[len(facts) + 1]:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(cell.column or 1)].width = 22
    book.save(path)


def _heading(facts: Mapping[str, str]) -> list[str]:
    return [_guarded(f"# {key}: {value}") for key, value in facts.items()]


def _guarded(text: str) -> str:
    """One line in which no cell starts like a formula, whichever separator a spreadsheet cuts it at."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return _FORMULA_START.sub(r"\1'", printable)


def unguarded(text: str) -> str:
    return re.sub(r"""([,;])'(?=[\s"]*[=+\-@])""", r"\1", text)
