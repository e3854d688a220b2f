"""Saving a panel as it stands: its picture with the controls' values, and its numbers."""

from __future__ import annotations

import base64
import html
import io
import itertools
import textwrap
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from fsrlib._files import replacing
from fsrlib.workbook._curves import csv_text, data_frame
from fsrlib.workbook.figures import file_stem, output_path
from fsrlib.workbook.layout import add_legends
from fsrlib.workbook.style import plain

_DPI = 200
_LETTERS_PER_INCH = 13
_LINE_INCHES = 0.18


def save(name: str, figure: Figure, settings: list[list[str]], table: pd.DataFrame | None) -> list[Path]:
    """Write the files under the first free number. Each row of a CSV file repeats the controls' values."""
    add_legends(figure)
    values = {f"Control: {label}": reading for label, reading in settings}
    contents = {".png": _picture(figure, in_words(settings))}
    if not (drawn := data_frame(figure)).empty:
        contents[".csv"] = csv_text(drawn.assign(**values)).encode()
    if table is not None:
        contents["-table.csv"] = csv_text(table.reset_index().assign(**values)).encode()
    stems = (file_stem(f"panel-{name.strip('<>')}-{number}") for number in itertools.count(1))
    stem = next(stem for stem in stems if not any(output_path(stem + end).exists() for end in contents))
    for end, content in contents.items():
        with replacing(output_path(stem + end)) as scratch:
            scratch.write_bytes(content)
    return [output_path(stem + end) for end in contents]


def in_words(settings: list[list[str]]) -> str:
    return "; ".join(f"{label} = {reading}" for label, reading in settings)


def download_link(path: Path) -> str:
    """A link that carries the file, since Jupyter does not resolve a widget's relative addresses."""
    address = f"data:application/octet-stream;base64,{base64.b64encode(path.read_bytes()).decode()}"
    return f'<a href="{address}" download="{html.escape(path.name)}">{html.escape(path.as_posix())}</a>'


def _picture(figure: Figure, words: str) -> bytes:
    width = figure.get_figwidth()
    lines = textwrap.wrap(words, round(width * _LETTERS_PER_INCH))
    strip = Figure(figsize=(width, _LINE_INCHES * (len(lines) + 1)))
    strip.text(0.5, 0.5, plain("\n".join(lines)), ha="center", va="center", fontsize=9)
    top, bottom = _pixels(figure), _pixels(strip)
    whole = Image.new("RGB", (top.width, top.height + bottom.height), "white")
    whole.paste(top)
    whole.paste(bottom, (0, top.height))
    file = io.BytesIO()
    whole.save(file, "png", dpi=(_DPI, _DPI))
    return file.getvalue()


def _pixels(figure: Figure) -> Image.Image:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=_DPI)
    return Image.open(file)
