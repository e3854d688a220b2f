"""Figures and tables taken by number, and their files."""

from __future__ import annotations

import base64
import io
import re
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
import pandas as pd
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from PIL import Image

from fsrlib._arrays import positive
from fsrlib._files import replacing
from fsrlib.workbook._curves import csv_text, data_frame
from fsrlib.workbook._tex import plain_text
from fsrlib.workbook.figures import SCREEN_DPI, caption_html

FIGURE_SUFFIXES = (".png", ".pdf", ".svg", ".csv", ".xlsx")
TABLE_SUFFIXES = (".csv", ".xlsx")
_MOST_PIXELS = 2e8
# An SVG then has the same ids from one run to the next.
_SETTINGS = {"pdf.fonttype": 42, "svg.hashsalt": "fsrlib"}


@dataclass(frozen=True, eq=False)
class ReportFigure:
    """A figure of a report, from `report_figure`.

    Parameters
    ----------
    numbers : tuple of str
        Its number, or those of its lettered parts.
    caption : str
        With its heading, and any parameters that were changed.
    figures : tuple of matplotlib.figure.Figure
        One, unless the parts are in different drawings. They may be restyled before `save`.
    sketch : bool, default False
        Whether it is a schematic, which has no data.

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> figure = wb.report_figure("igusa", "4.1")
    >>> figure.numbers, figure.sketch
    (('4.1',), True)
    """

    numbers: tuple[str, ...]
    caption: str
    figures: tuple[Figure, ...]
    sketch: bool = False

    @property
    def figure(self) -> Figure:
        """The first of `figures`."""
        return self.figures[0]

    @property
    def data(self) -> pd.DataFrame:
        """The numbers of the curves. Each column of ordinates goes with the nearest abscissae on its left."""
        if self.sketch:
            raise ValueError(f"figure {', '.join(self.numbers)} is a sketch, and has no data")
        return pd.concat([data_frame(figure) for figure in self.figures], axis="columns")

    def save(self, path: str | Path, dpi: float = 300) -> Path:
        """Write the picture or its numbers. An earlier file is replaced only by a complete one.

        Parameters
        ----------
        path : str or Path
            Ending in .png, .pdf or .svg for the picture, and in .csv or .xlsx for `data`.
        dpi : float, default 300
            Dots per inch of a PNG.

        Returns
        -------
        Path
        """
        suffix = checked_suffix(path, FIGURE_SUFFIXES)
        if suffix in TABLE_SUFFIXES:
            return _save_numbers(self.data, self.caption, Path(path))
        positive("dpi", dpi)
        if sum(figure.get_size_inches().prod() for figure in self.figures) * dpi**2 > _MOST_PIXELS:
            raise ValueError(
                f"at {dpi:g} dpi the picture would be too large: lower it, or the size in inches"
            )
        with replacing(path) as scratch, mpl.rc_context(_SETTINGS):  # type: ignore[arg-type]
            if suffix == ".pdf":
                with PdfPages(
                    scratch, metadata={"Title": plain_text(self.caption), "CreationDate": None}
                ) as pages:
                    for figure in self.figures:
                        pages.savefig(figure, dpi=dpi)
            elif suffix == ".svg":
                scratch.write_text(self._svg(dpi), encoding="utf-8")
            else:
                self._image(dpi).save(scratch, "png", dpi=(dpi, dpi))
        return Path(path)

    def _image(self, dpi: float) -> Image.Image:
        pictures = []
        for figure in self.figures:
            file = io.BytesIO()
            figure.savefig(file, format="png", dpi=dpi, pil_kwargs={"compress_level": 0})
            pictures.append(Image.open(file))
        size = max(picture.width for picture in pictures), sum(picture.height for picture in pictures)
        sheet, top = Image.new("RGB", size, "white"), 0
        for picture in pictures:
            sheet.paste(picture, (0, top))
            top += picture.height
        return sheet

    def _svg(self, dpi: float) -> str:
        drawings, top = [], 0.0
        for figure in self.figures:
            file = io.StringIO()
            figure.savefig(file, format="svg", dpi=dpi, metadata={"Date": None})
            if len(self.figures) == 1:
                return file.getvalue()
            inner = re.sub(r'(width|height)="([\d.]+)pt"', r'\1="\2"', file.getvalue().partition("<svg")[2])
            drawings.append(f'<svg y="{top:g}"{inner}')
            top += 72 * figure.get_figheight()
        width = 72 * max(figure.get_figwidth() for figure in self.figures)
        size = f'width="{width:g}pt" height="{top:g}pt" viewBox="0 0 {width:g} {top:g}"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>\n{"".join(drawings)}</svg>\n'

    def _repr_mimebundle_(self, **_options: object) -> dict[str, str]:
        picture, file = self._image(1.6 * SCREEN_DPI), io.BytesIO()
        picture.save(file, "png")
        source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
        page = f'<img src="{source}" width="{picture.width / 1.6:.0f}"><p>{caption_html(self.caption)}</p>'
        return {"text/html": page, "text/plain": self.caption}


@dataclass(frozen=True, eq=False)
class ReportTable:
    """A table of a report, from `report_table`.

    Parameters
    ----------
    number : str
        Such as "5.7", or "Section 4.1" for values that the report prints in its text.
    caption : str
        With its heading, and any parameters that were changed.
    data : DataFrame
        For printed values, a row for each: row, column, unit, printed, computed, status and note. Away from
        the report's inputs only row, column, unit and computed remain.

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> len(wb.report_table("singh", "1").data)
    9
    """

    number: str
    caption: str
    data: pd.DataFrame

    def save(self, path: str | Path) -> Path:
        """Write `data`. An earlier file is replaced only by a complete one.

        Parameters
        ----------
        path : str or Path
            Ending in .csv or .xlsx.

        Returns
        -------
        Path
        """
        checked_suffix(path, TABLE_SUFFIXES)
        return _save_numbers(self.data, self.caption, Path(path))

    def __str__(self) -> str:
        shown = self.data.copy()
        notes: dict[str, int] = {}
        if "status" in shown:
            causes = (
                shown["note"].str.partition(" (Examined at ")[0].where(shown["status"] != "reproduced", "")
            )
            shown["note"] = [cause and f"[{notes.setdefault(cause, len(notes) + 1)}]" for cause in causes]
        listing = shown.to_string(index=False, na_rep="", float_format="{:.6g}".format)
        lines = [plain_text(self.caption), *map(str.rstrip, listing.splitlines())]
        return "\n".join([*lines, *(f"[{mark}] {cause}" for cause, mark in notes.items())])

    def _repr_html_(self) -> str:
        return f"<p>{caption_html(self.caption)}</p>{self.data.to_html(index=False, na_rep='', border=0)}"


def checked_suffix(path: str | Path, known: tuple[str, ...]) -> str:
    """The kind of file to write, refused before any work is done if it could not be written."""
    path = Path(path)
    if path.suffix.lower() not in known:
        raise ValueError(f"cannot write {path}: end its name with {', '.join(known[:-1])} or {known[-1]}")
    if path.is_dir() or not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: give a file in a folder that exists")
    return path.suffix.lower()


def _save_numbers(data: pd.DataFrame, caption: str, path: Path) -> Path:
    with replacing(path) as scratch:
        if path.suffix.lower() == ".csv":
            scratch.write_bytes(csv_text(data).encode())
            return path
        with scratch.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
            data.to_excel(book, sheet_name="Numbers", index=False, freeze_panes=(1, 0))
            pd.DataFrame([plain_text(caption)]).to_excel(
                book, sheet_name="Caption", index=False, header=False
            )
    return path
