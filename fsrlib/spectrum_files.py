"""Spectra as CSV and xlsx files that say what they hold, and can be read back.

A file opens with `# key: value` lines. Then comes a column of periods and a column for each curve, titled
as in `sa (g) | 5 % damping | floor 3 | record KOBE/NIS090`.
"""

import csv
import io
import itertools
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fsrlib import __version__
from fsrlib._files import replacing
from fsrlib._input.table import read_table
from fsrlib._input.text import naming
from fsrlib._labels import labelled
from fsrlib.ground.units import G, known_scale

_FORMAT_VERSION = 1
_TABLE_SUFFIXES = (".csv", ".xlsx")

Rows = Sequence[Sequence[str | float]]

_LABELS = ("record", "floor", "damping")
_OWN_KEYS = ("format", "format version", "fsrlib version", "quantity", "units", "dimensions")
_TITLE = re.compile(
    r"(?i)[^|]*(?: \| (?P<damping>\S+) % damping)?(?: \| floor (?P<floor>\d+))?(?: \| record (?P<record>.*))?"
)
_FORMULA_START = re.compile(r"""(^|[,;])(?=[\s"]*[=+\-@])""")
_XLSX_COLUMNS = 16_384


def save_spectra(spectra: xr.DataArray, path: str | os.PathLike[str]) -> None:
    """Write spectra to a .csv or .xlsx file, with their units (accelerations in g), method and versions.

    `spectra` is a result of `response_spectrum`, `floor_spectrum` or `broaden`, or a mean or a selection
    of one. An existing file is replaced only by a complete one.
    """
    write_rows(*spectra_rows(spectra), Path(path))


def load_spectra(path: str | os.PathLike[str]) -> xr.DataArray:
    """The spectra that `save_spectra`, `fsr spectrum` or `fsr floor` wrote, labelled and in SI again."""
    table = read_table(Path(path))
    facts = dict(re.findall(r"(?m)^[#\s]*([\w ]+): (.*)$", "\n".join(table.notes)))
    with naming(path):
        if facts.get("format") != "fsrlib spectra" or not set(_OWN_KEYS) <= facts.keys():
            raise ValueError(
                "its first lines are not those of saved spectra: read a table with read_spectrum"
            )
        if facts["format version"] != str(_FORMAT_VERSION):
            raise ValueError(f"its format version is {facts['format version']}: upgrade fsrlib to read it")
        period_column, columns, labels = _saved_columns(table.titles, facts["units"])
        dimensions = facts["dimensions"].split()
        readers: dict[str, Any] = {
            "record": _unguarded,
            "floor": int,
            "damping": lambda text: float(f"{text}e-2"),
        }
        coordinates = {}
        for name, texts in zip(_LABELS, labels, strict=True):
            if None not in texts:
                values = [readers[name](text) for text in texts]
                coordinates[name] = values if name in dimensions else values[0]
        scale, units = (G, "m/s²") if facts["units"] == "g" else (1.0, facts["units"])
        periods = table.values[slice(None) if "period" in dimensions else 0, period_column]
        result = labelled(
            scale * table.values[:, columns].T, facts["quantity"], units, **coordinates, period=periods
        )
        about: dict[str, Any] = {key: _unguarded(text) for key, text in facts.items() if key not in _OWN_KEYS}
        if "broadening" in about:
            about["broadening"] = float(about["broadening"])
    return result.assign_attrs(about)


def _saved_columns(titles: Sequence[str], units: str) -> tuple[int, list[int], list[list[Any]]]:
    """The column of periods, those of the curves in the order of their labels, and the labels."""
    periods = [place for place, title in enumerate(titles) if title.lower() == "period (s)"]
    curves = {
        tuple(match[name] for name in _LABELS): place
        for place, title in enumerate(titles)
        if (match := _TITLE.fullmatch(title)) and f"({units})".lower() in title.split("|")[0].lower()
        if place not in periods
    }
    labels = [list(dict.fromkeys(column)) for column in zip(*curves, strict=True)]
    whole = len(periods) == 1 and len(curves) == len(titles) - 1 == math.prod(map(len, labels))
    if not whole or not curves:
        raise ValueError("its columns were edited: read what is left with read_spectrum")
    return periods[0], [curves[key] for key in itertools.product(*labels)], labels


def spectra_rows(spectra: xr.DataArray) -> tuple[dict[str, str], Rows]:
    """What a file of these spectra says about itself, and its titles and rows."""
    if not isinstance(spectra, xr.DataArray) or "period" not in spectra.coords:
        raise TypeError("expected spectra labelled by period, such as floor_spectrum returns")
    if unknown := set(spectra.dims) - {*_LABELS, "period"}:
        raise ValueError(
            f"a file of spectra has no place for the dimension {unknown.pop()}: select one value"
        )
    if "units" not in spectra.attrs:
        raise ValueError('the spectra have lost their units: add them with .assign_attrs(units="m/s²")')
    present = [name for name in (*_LABELS, "period") if name in spectra.coords]
    full = spectra.expand_dims([name for name in present if name not in spectra.dims]).transpose(*present)
    units, values = str(spectra.attrs["units"]), full.to_numpy().reshape(-1, full.sizes["period"])
    if scale := known_scale(units):
        units, values = "g", values * (scale / G)
    if not np.isfinite(values).all():
        raise ValueError("the spectra hold NaN or infinite values, and were not written")
    quantity = re.sub(r"\W+", "_", str(spectra.name or "spectrum"))
    titles = ["period (s)"]
    for labels in itertools.product(*(full[name].to_numpy() for name in present[:-1])):
        parts = [_title_part(name, label) for name, label in zip(present, labels, strict=False)]
        titles.append(" | ".join([f"{quantity} ({units})", *reversed(parts)]))
    facts = _describe("spectra") | {"quantity": quantity, "units": units}
    facts["dimensions"] = " ".join(name for name in present if name in spectra.dims) or "none"
    facts |= {str(key): str(value) for key, value in spectra.attrs.items() if key not in facts}
    return facts, [titles, *np.column_stack([full["period"], values.T]).tolist()]


def response_rows(response: xr.Dataset) -> tuple[dict[str, str], Rows]:
    """The same for the result of `secondary_response`: a row for each value."""
    rows: list[list[str | float]] = [["record", "quantity", "place", "value", "units"]]
    for name, part in response.items():
        scale, units = (G, "g") if name == "acceleration" else (1.0, part.attrs["units"])
        for labels, value in part.to_series().items():
            record, place = labels if isinstance(labels, tuple) else ("", labels)
            rows.append([str(record), str(name), f"{part.dims[-1]} {place}", value / scale, units])
    facts = _describe("secondary response") | {str(key): str(value) for key, value in response.attrs.items()}
    return facts, rows if "record" in response.dims else [row[1:] for row in rows]


def _describe(content: str) -> dict[str, str]:
    return {
        "format": f"fsrlib {content}",
        "format version": str(_FORMAT_VERSION),
        "fsrlib version": __version__,
    }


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


def _title_part(name: str, label: Any) -> str:
    return f"{100 * label:.10g} % damping" if name == "damping" else f"{name} {label}"


def _guarded(text: str) -> str:
    """One line in which no cell starts like a formula, whichever separator a spreadsheet cuts it at."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return _FORMULA_START.sub(r"\1'", printable)


def _unguarded(text: str) -> str:
    return re.sub(r"""([,;])'(?=[\s"]*[=+\-@])""", r"\1", text)
