"""Showing a figure under its number, and saving it."""

from __future__ import annotations

import html
import io
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from fsrlib._files import replacing
from fsrlib.workbook import _session
from fsrlib.workbook._curves import csv_text, data_frame
from fsrlib.workbook._palette import small_png
from fsrlib.workbook._parts import alone, finish, share_out
from fsrlib.workbook.layout import Drawing, figure_of

FOLDER_VARIABLE = "FSRLIB_FIGURES"
PAGE_VARIABLE = _session.PAGE_VARIABLE
SCREEN_DPI = 100
_SAVED_DPI = 160

_Numbers = str | int | Sequence[str | int] | Mapping[str, Axes | Sequence[Axes]]


@dataclass(frozen=True, eq=False)
class ShownFigure:
    """A drawing as `show` received it. `parts` has the axes of each number, or of its name."""

    figure: Figure
    caption: str
    note: str
    parts: dict[str, list[Axes]]
    numbered: bool
    sketch: bool

    def stem(self, key: str) -> str:
        return file_stem(f"figure-{key}" if self.numbered else key)

    def is_sketch(self, key: str) -> bool:
        return self.sketch or not any(ax.axison or ax.name == "3d" for ax in self.parts[key])

    def caption_of(self, key: str) -> str:
        """The caption, with the title that tells one of several figures from the others."""
        own = self.parts[key]
        title = own[0].get_title() if len(own) == 1 < len(self.parts) else ""
        title = re.sub(r"^(\(\w\)|Fig\w*\.? [\w.]+:?)\s*", "", title)
        return f"{self.caption} This one: {title}." if title else self.caption


def show(
    drawing: Drawing,
    caption: str,
    *,
    number: _Numbers | None = None,
    name: str | None = None,
    sketch: bool = False,
) -> None:
    """Show a figure above its caption, and save it as PNG, PDF and CSV in the folder of `output_path`.

    If parameters behind it were changed, the caption says so and marks drawn with `PRINTED` are left out.

    Parameters
    ----------
    drawing : Axes, list of Axes or Figure
        From `axes` or `grid`.
    caption : str
        Plain text with `$mathematics$` and code in backticks.
    number : str, list or dict, optional
        The report's own figure number; the files are `figure-3.4.png` and so on. A drawing that stands for
        several takes a list, which shares out the axes in order, or a dict from each number to its axes.
        Each is saved alone.
    name : str, optional
        In place of `number`, the name of the files of a figure that is in no report.
    sketch : bool, default False
        Marks a schematic, which has no data. Axes that are switched off count as a sketch unasked.

    Examples
    --------
    >>> from fsrlib.workbook import axes
    >>> ax = axes("Period (s)", "Acceleration (g)")
    >>> _ = ax.plot([0.1, 1.0], [0.8, 0.3], label="Roof")
    >>> show(ax, "A floor spectrum.", name="roof")  # doctest: +SKIP
    """
    if (number is None) == (name is None):
        raise ValueError('give either the figure\'s number in its report, number="3.4", or a name="tuning"')
    figure = figure_of(drawing)
    parts = _parts(figure, str(name) if number is None else number)
    changes = _session.changes_behind("figure", parts)
    note = _session.change_note(changes)
    if _session.leaves_the_report(changes) and _remove_printed(figure):
        note += " The report's printed values do not apply, and are left out."
    shown = ShownFigure(figure, caption, note, parts, number is not None, sketch)
    if listener := _session.current().listener:
        listener(shown)
    else:
        _save_and_publish(shown)


def say(text: str) -> None:
    """Show a paragraph that quotes computed numbers, so that it stays true under any parameters.

    Parameters
    ----------
    text : str
        Markdown with `$mathematics$`. A built page sets it as ordinary prose.

    Examples
    --------
    >>> say(f"The peak is {1 / (2 * 0.05):.0f} times the static value.")
    The peak is 10 times the static value.
    """
    publish({"text/markdown": text, "text/plain": text}, metadata={"fsrlib": {"prose": True}})


def output_path(file_name: str) -> Path:
    """Where a notebook saves a file.

    Parameters
    ----------
    file_name : str
        Such as "spectra.csv".

    Returns
    -------
    Path
        In `figures/NN/` beside notebook NN (`figures/` if it has not called `notebook`), or with its page
        when a report is built. The folder is made if need be.

    Examples
    --------
    >>> output_path("spectra.csv").name  # doctest: +SKIP
    'spectra.csv'
    """
    own = "" if os.environ.get(PAGE_VARIABLE) else _session.current().number
    folder = Path(os.environ.get(FOLDER_VARIABLE, "figures"), own)
    folder.mkdir(parents=True, exist_ok=True)
    return folder / file_name


def link(path: str | Path, text: str = "") -> str:
    """A Markdown link to a saved file, for `say`. It works in JupyterLab and in the built page.

    Parameters
    ----------
    path : str or Path
        From `output_path`.
    text : str, default the file's name
        The words of the link.

    Returns
    -------
    str

    Examples
    --------
    >>> link("figures/61/my spectra.csv", "the spectra")
    '[the spectra](figures/61/my%20spectra.csv)'
    """
    words = re.sub(r"([][\\_*$<>])", r"\\\1", text or Path(path).name)
    return f"[{words}]({address(Path(path))})"


def address(path: Path) -> str:
    """The address of a saved file, as the running notebook sees it."""
    base = os.environ[FOLDER_VARIABLE] if os.environ.get(PAGE_VARIABLE) else Path.cwd()
    try:
        return quote(Path(os.path.relpath(path, base)).as_posix())
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return path.resolve().as_uri()


def publish(data: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Send an output to the notebook; in a plain script, print its text."""
    if get_ipython() is not None and not _session.current().listener:
        display(data, metadata=metadata, raw=True)
    elif "text/plain" in data:
        print(data["text/plain"])


def file_stem(name: str) -> str:
    """`name` with whatever a file's name should not hold turned into hyphens."""
    return re.sub(r"[^\w.-]+", "-", name).strip("-.")


def caption_html(caption: str, heading: str = "") -> str:
    """A caption as safe HTML, after its heading in bold."""
    text = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(caption))
    return f"<strong>{html.escape(heading)}</strong> {text}" if heading else text


def encode_png(canvas: FigureCanvasAgg, compression: int) -> bytes:
    """What has been drawn on `canvas`, without drawing it again."""
    pixels = canvas.buffer_rgba()
    picture = Image.frombytes("RGB", canvas.get_width_height(physical=True), pixels, "raw", "RGBX")
    file = io.BytesIO()
    picture.save(file, "png", compress_level=compression)
    return file.getvalue()


def render_png(figure: Figure, dpi: float | None = None) -> bytes:
    """Draw a finished figure."""
    figure.set_dpi(dpi or _SAVED_DPI)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    if os.environ.get(PAGE_VARIABLE):
        return small_png(np.asarray(canvas.buffer_rgba()))
    return encode_png(canvas, compression=4)


def _parts(figure: Figure, number: _Numbers) -> dict[str, list[Axes]]:
    given = [number] if isinstance(number, str | int | float) else list(number)
    if any(isinstance(entry, float) for entry in given):
        raise TypeError('write a figure number as text, such as "3.10": as a float it would become 3.1')
    if not given:
        raise ValueError("number lists no figure")
    if not isinstance(number, Mapping):
        return dict(zip(map(str, given), share_out(figure, len(given)), strict=True))
    parts = {str(key): list(np.ravel(np.array(own, dtype=object))) for key, own in number.items()}
    for key, own in parts.items():
        if not own or any(ax not in figure.axes for ax in own):
            raise ValueError(f"figure {key} must be given axes of the drawing that is shown")
    return parts


def _remove_printed(figure: Figure) -> bool:
    marks = [mark for ax in figure.axes for mark in ax.get_children() if mark.get_gid() == "printed"]
    labels = {mark.get_label() for mark in marks}
    for mark in marks:
        mark.remove()
    for ax in figure.axes:
        ax.containers[:] = [each for each in ax.containers if not set(each.get_children()) & set(marks)]
    for legend in [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]:
        if labels & {text.get_text() for text in legend.get_texts()}:
            legend.remove()
    return bool(marks)


def _save_and_publish(shown: ShownFigure) -> None:
    is_one = len(shown.parts) == 1 and len(next(iter(shown.parts.values()))) == len(
        share_out(shown.figure, 1)[0]
    )
    singles = {key: shown.figure if is_one else alone(shown.figure, own) for key, own in shown.parts.items()}
    finish(shown.figure)
    picture = render_png(shown.figure)
    files: dict[str, list[Path]] = {}
    for key, single in singles.items():
        contents = {"png": picture if is_one else render_png(single)}
        if os.environ.get("FSRLIB_PDF") != "0":
            contents["pdf"] = _pdf(single)
        if not shown.sketch and not (data := data_frame(single)).empty:
            contents["csv"] = csv_text(data, digits=7).encode()
        files[key] = [output_path(f"{shown.stem(key)}.{suffix}") for suffix in contents]
        for path, content in zip(files[key], contents.values(), strict=True):
            with replacing(path) as scratch:
                scratch.write_bytes(content)

    heading, caption = _heading(list(shown.parts) * shown.numbered), f"{shown.caption} {shown.note}".strip()
    own = {
        "caption": caption_html(caption, heading),
        "numbered": shown.numbered,
        "parts": {key: [path.name for path in paths] for key, paths in files.items()},
    }
    publish(
        {"image/png": picture, "text/plain": f"{heading} {caption}".strip()},
        metadata={"image/png": {"width": round(shown.figure.get_figwidth() * SCREEN_DPI)}, "fsrlib": own},
    )
    links = " · ".join(
        f"{html.escape(key)}: " * (len(files) > 1)
        + " ".join(f'<a href="{address(path)}">{path.suffix[1:].upper()}</a>' for path in paths)
        for key, paths in files.items()
    )
    publish(
        {"text/html": f'<p style="max-width:52em">{own["caption"]} <small>{links}</small></p>'},
        metadata={"fsrlib": {"repeats_caption": True}},
    )


def _pdf(figure: Figure) -> bytes:
    # The layout is settled, and with any engine in place savefig would draw everything twice.
    figure.set_layout_engine("none")
    figure.set_layout_engine(None)
    file = io.BytesIO()
    figure.savefig(file, format="pdf", metadata={"CreationDate": None})
    return file.getvalue()


def _heading(numbers: list[str]) -> str:
    if len(numbers) > 1:
        return f"Figures {', '.join(numbers[:-1])} and {numbers[-1]}."
    return f"Figure {numbers[0]}." if numbers else ""
