"""Live panels: controls above a picture that follows them."""

from __future__ import annotations

import base64
import html
import numbers
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ipywidgets
import pandas as pd

from fsrlib.workbook import _compiling, _keeping, _session
from fsrlib.workbook._frames import Frames
from fsrlib.workbook._frozen import shielded
from fsrlib.workbook._still import REVIVE, asleep, publish_live
from fsrlib.workbook.controls import Control
from fsrlib.workbook.figures import SCREEN_DPI, caption_html
from fsrlib.workbook.layout import Drawing, figure_of

Draw = Callable[..., object]

_LONGEST_CELL = 32  # letters; a longer note in a table is folded


class Panel:
    """A live panel, made by `panel`.

    Parameters
    ----------
    draw : callable
        `draw(drawing, **values)`.
    drawing : Axes, list of Axes or Figure
    caption : str
    controls : dict of Control
        By the name of the argument that each sets.

    Attributes
    ----------
    error : Exception or None
        What the last move raised.
    table : DataFrame or None
        The table that the function last returned.

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> square = Panel(lambda ax, side: f"Area {side**2}", wb.axes(), "", {"side": wb.choice("Side", [2, 3])})
    >>> square.move(side="3")
    >>> "Area 9" in square.readout
    True
    """

    def __init__(self, draw: Draw, drawing: Drawing, caption: str, controls: dict[str, Control]) -> None:
        for name, control in controls.items():
            if not isinstance(control, Control):
                raise TypeError(f"{name} must be a control such as wb.slider(...), not {control!r:.40}")
        self.controls = controls
        self.error: Exception | None = None
        self.table: pd.DataFrame | None = None
        self._is_held = False
        self._name = getattr(draw, "__name__", "")
        self._draw, self._drawing, self._caption = shielded(draw), drawing, caption
        self._frames = Frames(figure_of(drawing))
        self._width = round(self._frames.figure.get_figwidth() * SCREEN_DPI)
        self._image = ipywidgets.Image(
            format="png", layout={"width": f"{self._width}px", "max_width": "100%"}
        )
        self._readout, self._saved = ipywidgets.HTMLMath(), ipywidgets.HTML()
        self._redraw()
        self._box = self._assembled()
        for control in controls.values():
            control.source.observe(self._on_move, "value")

    @property
    def picture(self) -> bytes:
        """The present frame, as a PNG."""
        return bytes(self._image.value)

    @property
    def readout(self) -> str:
        """The HTML beside the picture: what the function returned, its warnings, or its error."""
        return str(self._readout.value)

    @property
    def settings(self) -> list[list[str]]:
        """The label and the reading of each control."""
        return [[control.label, control.reading] for control in self.controls.values()]

    def move(self, **positions: Any) -> None:
        """Move controls, redraw once if any has changed, and raise any error that the panel shows.

        Parameters
        ----------
        **positions
            By the control's name: a number, a truth value, or the text that a choice shows.
        """
        if unknown := [name for name in positions if name not in self.controls]:
            raise ValueError(f"the panel has no control {unknown[0]!r}, only {', '.join(self.controls)}")
        with self._held():
            for name, position in positions.items():
                self.controls[name].source.value = position
        if self.error is not None:
            raise self.error

    def reset(self) -> None:
        """Put every control back where it started, and the automatic limits with them."""
        with self._held(always=True):
            self._frames.forget_limits()
            for control in self.controls.values():
                control.settle()
                control.source.value = control.start

    def save(self) -> list[Path]:
        """Save the picture with the controls' values beneath it, its numbers, and any table.

        Returns
        -------
        list of Path
            A PNG and one or two CSV files, in the notebook's folder. No earlier file is replaced.
        """
        if self.error is not None:
            raise ValueError("there is no picture to save at these values")
        return _keeping.save(self._name, self._frames.figure, self.settings, self.table)

    def _assembled(self) -> Any:
        reset, save = (
            ipywidgets.Button(
                description=word, icon=icon, tooltip=tip, layout={"width": "84px", "flex": "none"}
            )
            for word, icon, tip in [
                ("Reset", "undo", "Put the controls back where they started"),
                ("Save", "download", "Save the picture and its numbers"),
            ]
        )
        reset.on_click(lambda _: self.reset())
        save.on_click(self._on_save)
        views = [control.view for control in self.controls.values()]
        buttons = ipywidgets.HBox([reset, save], layout={"margin": "0 0 0 auto"})
        layout = {"flex_flow": "row wrap", "align_items": "flex-start", "max_width": "830px", "order": "-2"}
        controls = ipywidgets.Box([*views, buttons], layout=layout).add_class("fsr-controls")
        caption = ipywidgets.HTMLMath(_paragraph(caption_html(self._caption)))
        self._saved.layout = {"order": "-2", "display": "none"}
        return ipywidgets.VBox([asleep(), controls, self._saved, self._image, self._readout, caption])

    @contextmanager
    def _held(self, always: bool = False) -> Iterator[None]:
        before = [control.source.value for control in self.controls.values()]
        self._is_held = True
        try:
            yield
        finally:
            self._is_held = False
            if always or before != [control.source.value for control in self.controls.values()]:
                self._on_move(None)

    def _redraw(self) -> None:
        self._frames.clear()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            result = self._draw(self._drawing, **{name: c.value for name, c in self.controls.items()})
            self._image.value = self._frames.render()
        parts = result if isinstance(result, tuple) else (result,)
        self.table = next((part for part in parts if isinstance(part, pd.DataFrame)), None)
        lines = [_paragraph(caption_html(part)) for part in parts if isinstance(part, str)]
        if self.table is not None:
            lines.append(_table_html(self.table))
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            lines.append(_paragraph(f"Warning: {html.escape(message)}", "fsr-caution"))
        self._readout.value = "".join(lines)

    def _on_move(self, _change: object) -> None:
        if self._is_held:
            return
        self._box.add_class("fsr-busy")
        # Jupyter sends a callback's traceback to a log that nobody reads, so the panel must show it.
        try:
            with _compiling.telling(lambda: self._box.add_class("fsr-compiling")):
                self._redraw()
            self.error = None
        except (Exception, KeyboardInterrupt) as error:
            self.error = (
                error if isinstance(error, Exception) else InterruptedError("the kernel was interrupted")
            )
            message = f"<strong>{type(self.error).__name__}:</strong> {html.escape(str(self.error))}"
            self._readout.value = _paragraph(message, "fsr-error")
            if error is not self.error:
                raise
        finally:
            # An error takes the place of the picture, next to the controls, where the reader is looking.
            self._image.layout.visibility = "visible" if self.error is None else "hidden"
            self._readout.layout.order = None if self.error is None else "-1"
            self._box.remove_class("fsr-busy").remove_class("fsr-compiling")

    def _on_save(self, _button: object) -> None:
        try:
            self._saved.value = _paragraph(f"Saved {', '.join(map(_keeping.download_link, self.save()))}.")
        except (OSError, ValueError) as error:
            self._saved.value = _paragraph(f"Not saved: {html.escape(str(error))}.", "fsr-error")
        self._saved.layout.display = None

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live widget, with a still for wherever no kernel runs."""
        data = {
            **self._box._repr_mimebundle_(**options),
            "image/png": self.picture,
            "text/plain": f"Live panel at {_keeping.in_words(self.settings)}. {self._caption}",
        }
        still = {"caption": caption_html(self._caption), "settings": self.settings, "readout": self.readout}
        return data, {"image/png": {"width": self._width}, "fsrlib": still}

    def _still_html(self) -> str:
        source = f"data:image/png;base64,{base64.b64encode(self.picture).decode()}"
        values = caption_html(_keeping.in_words(self.settings))
        return (
            f'<img src="{source}" alt="Still of a live panel" width="{self._width}" style="display:none">'
            + _paragraph(f"A still at {values}. To bring this panel to life, {REVIVE}.", "fsr-caution")
            + self.readout
            + _paragraph(caption_html(self._caption))
        )


def panel(drawing: Drawing, caption: str, /, **controls: Control) -> Callable[[Draw], Panel]:
    """Decorate `draw(axes, **values)` to show it as a live panel, with one control for each argument.

    The function draws with ordinary matplotlib calls. It may return a line of text, a DataFrame, or both,
    to show beneath the picture. It keeps seeing the notebook's variables as they were when it was defined.

    Parameters
    ----------
    drawing : Axes or list of Axes
        From `axes` or `grid`. Whatever is on it already stays as a backdrop.
    caption : str
        Plain text with `$mathematics$`.
    **controls : Control
        By the name of the argument that each sets.

    Returns
    -------
    callable
        The decorator, which shows the `Panel` and returns it.

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> @wb.panel(wb.axes("x", "y"), "A line.", slope=wb.slider("Slope", 0.0, 3.0, 1.0))
    ... def line(ax, slope):
    ...     ax.plot([0, 1], [0, slope])
    Live panel at Slope = 1. A line.
    >>> line.move(slope=2.25)
    >>> line.settings
    [['Slope', '2.25']]
    """

    def show_panel(draw: Draw) -> Panel:
        made = Panel(draw, drawing, caption, controls)
        _session.announce(made)
        publish_live(made._box, *made._repr_mimebundle_(), made._still_html())
        return made

    return show_panel


def _paragraph(content: str, kind: str = "") -> str:
    return f'<p class="{kind}" style="max-width:52em;line-height:1.45;margin:0.2em 0">{content}</p>'


def _table_html(table: pd.DataFrame) -> str:
    """Pandas's own writer would take as long as the picture."""

    def cell(value: Any) -> str:
        if isinstance(value, str):
            words = caption_html(value)
            if len(value) > _LONGEST_CELL:
                opening = html.escape(textwrap.shorten(value, _LONGEST_CELL, placeholder="…"))
                words = f"<details><summary>{opening}</summary>{words}</details>"
            return f'<td style="text-align:left">{words}</td>'
        is_real = isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)
        text = "" if pd.isna(value) else f"{value:z.4g}" if is_real else html.escape(str(value))
        return f"<td>{text.replace('-', '−')}</td>"

    names = [table.index.name or "", *table.columns]
    head = "".join(f"<th>{caption_html(str(name))}</th>" for name in names)
    rows = "".join(
        f"<tr><th>{caption_html(str(name))}</th>{''.join(map(cell, row))}</tr>"
        for name, *row in table.itertuples(name=None)
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
