"""Showing a figure under its number, and saving it."""

import html
import io
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from fsrlib._files import replacing
from fsrlib.workbook.layout import Drawing, add_legends, figure_of, write_log_ticks_plainly

FOLDER_VARIABLE = "FSRLIB_FIGURES"
SCREEN_DPI = 100
_SAVED_DPI = 160


def show(
    drawing: Drawing,
    caption: str,
    *,
    number: str | int | Sequence[str | int] | None = None,
    name: str | None = None,
) -> None:
    """Show a figure above its caption, and save it as PNG and PDF in the folder of `output_path`.

    `number` is the report's own figure number, or a list if the drawing stands for several, and the files
    are `figure-3.4.png` and so on. A figure that is in no report has a `name` for its files instead.
    The caption is plain text with `$mathematics$`.
    """
    if (number is None) == (name is None):
        raise ValueError('give either the figure\'s number in its report, number="3.4", or a name="tuning"')
    given = [] if number is None else [number] if isinstance(number, str | int | float) else list(number)
    if any(isinstance(entry, float) for entry in given):
        raise TypeError('write a figure number as text, such as "3.10": as a float it would become 3.1')
    numbers = [str(entry) for entry in given]
    stems = [file_stem(f"figure-{entry}") for entry in numbers] or [file_stem(str(name))]
    figure = figure_of(drawing)
    add_legends(figure)
    write_log_ticks_plainly(figure)
    figure.set_dpi(_SAVED_DPI)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    contents = {"png": encode_png(canvas, compression=4)}
    if os.environ.get("FSRLIB_PDF") != "0":
        contents["pdf"] = _pdf(figure)
    files = [f"{stem}.{suffix}" for stem in stems for suffix in contents]
    for file in files:
        with replacing(output_path(file)) as scratch:
            scratch.write_bytes(contents[file.rpartition(".")[2]])
    heading = _heading(numbers)
    publish(
        {"image/png": contents["png"], "text/plain": f"{heading} {caption}".strip()},
        metadata={
            "image/png": {"width": round(figure.get_figwidth() * SCREEN_DPI)},
            "fsrlib": {"caption": caption_html(caption, heading), "files": files[: len(contents)]},
        },
    )
    publish(
        {"text/html": f'<p style="max-width:52em">{caption_html(caption, heading)}</p>'},
        metadata={"fsrlib": {"repeats_caption": True}},
    )


def publish(data: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Send an output to the notebook; in a plain script, print its text."""
    if get_ipython() is not None:
        display(data, metadata=metadata, raw=True)
    elif "text/plain" in data:
        print(data["text/plain"])


def output_path(file_name: str) -> Path:
    """Where a notebook saves a file: in `figures/` beside it, or with its page when a report is built."""
    folder = Path(os.environ.get(FOLDER_VARIABLE, "figures"))
    folder.mkdir(parents=True, exist_ok=True)
    return folder / file_name


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip("-.")


def caption_html(caption: str, heading: str = "") -> str:
    text = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(caption))
    return f"<strong>{html.escape(heading)}</strong> {text}" if heading else text


def encode_png(canvas: FigureCanvasAgg, compression: int) -> bytes:
    """What has been drawn on `canvas`, without drawing it again."""
    pixels = canvas.buffer_rgba()
    picture = Image.frombytes("RGB", canvas.get_width_height(physical=True), pixels, "raw", "RGBX")
    file = io.BytesIO()
    picture.save(file, "png", compress_level=compression)
    return file.getvalue()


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
