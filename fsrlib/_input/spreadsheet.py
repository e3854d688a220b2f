"""The sheets of an xlsx workbook as lines of tab-separated text."""

import io
import warnings

from fsrlib._input import limits
from fsrlib._input.text import is_zip, open_zip, plain_characters
from fsrlib._options import option


def is_workbook(data: bytes) -> bool:
    if not is_zip(data):
        return False
    with open_zip(data) as archive:
        return "xl/workbook.xml" in archive.namelist()


def sheet_lines(data: bytes, sheet: str | None = None) -> tuple[list[str], list[str]]:
    """The rows of the named sheet, or else of the first visible one with a table, and any caution."""
    with open_zip(data, limits.FILE_BYTES):
        sheets, hidden = _sheets(data)
    if sheet is not None:
        for name, lines in sheets.items():
            if name.casefold() == str(sheet).casefold():
                return lines, []
        raise ValueError(f"there is no sheet {sheet!r}: choose from {', '.join(sheets)}")
    sheets = {name: lines for name, lines in sheets.items() if name not in hidden} or sheets
    filled = [name for name, lines in sheets.items() if sum(map(_has_number, lines[:500])) >= 2]
    if len(filled) > 1:
        caution = f"the sheet {filled[0]!r} was read; choose among {filled} with {option('sheet')}"
        return sheets[filled[0]], [caution]
    return sheets[filled[0]] if filled else next(iter(sheets.values()), []), []


def _has_number(line: str) -> bool:
    return any(cell.strip().lstrip("+-.")[:1].isdigit() for cell in line.split("\t"))


def _sheets(data: bytes) -> tuple[dict[str, list[str]], set[str]]:
    """The lines of every sheet, and the names of those that are hidden."""
    import openpyxl

    sheets: dict[str, list[str]] = {}
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles, which do not matter here
            # Formulas are never evaluated: their saved results are read.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            for page in book.worksheets:
                page.reset_dimensions()
                lines = sheets[page.title] = []
                for row in page.iter_rows(values_only=True):
                    cells += max(len(row), 1)
                    if cells > limits.CELLS.most:
                        break
                    lines.append("\t".join(map(_text, row)).rstrip("\t"))
                lines.append("")
    except Exception as error:  # a damaged workbook fails in many ways, deep inside its XML
        raise ValueError(f"the workbook is damaged ({error!s:.80}): save it again, or as CSV") from None
    limits.CELLS.check(cells)
    return sheets, {page.title for page in book.worksheets if page.sheet_state != "visible"}


def _text(value: object) -> str:
    return "" if value is None else " ".join(plain_characters(str(value)).split())
