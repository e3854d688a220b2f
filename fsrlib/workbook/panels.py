"""Live panels: controls above a picture that follows them."""

import html
import warnings
from collections.abc import Callable
from typing import Any

import ipywidgets

from fsrlib.workbook._frames import Frames
from fsrlib.workbook.controls import Control
from fsrlib.workbook.figures import SCREEN_DPI, caption_html, publish
from fsrlib.workbook.layout import Drawing, figure_of

Draw = Callable[..., object]


class Panel:
    """A live panel, made by `panel`. `picture` is its present PNG, and `error` what its last move raised."""

    def __init__(self, draw: Draw, drawing: Drawing, caption: str, controls: dict[str, Control]) -> None:
        for name, control in controls.items():
            if not isinstance(control, Control):
                raise TypeError(f"{name} must be a control such as wb.slider(...), not {control!r:.40}")
        self.controls = controls
        self.error: Exception | None = None
        self._is_held = False
        self._draw, self._drawing, self._caption = draw, drawing, caption
        self._frames = Frames(figure_of(drawing))
        self._width = round(self._frames.figure.get_figwidth() * SCREEN_DPI)
        self._image = ipywidgets.Image(
            format="png", layout={"width": f"{self._width}px", "max_width": "100%"}
        )
        self._readout = ipywidgets.HTMLMath()
        self._redraw()
        views = [control.view for control in controls.values()]
        self._box = ipywidgets.VBox(
            [
                ipywidgets.Box(views, layout={"flex_flow": "row wrap", "max_width": "860px", "order": "-2"}),
                self._image,
                self._readout,
                ipywidgets.HTMLMath(_paragraph(caption_html(caption))),
            ]
        )
        for control in controls.values():
            control.source.observe(self._on_move, "value")

    @property
    def picture(self) -> bytes:
        return bytes(self._image.value)

    @property
    def readout(self) -> str:
        """The HTML beside the picture: what the function returned, its warnings, or its error."""
        return str(self._readout.value)

    def move(self, **positions: Any) -> None:
        """Move controls, redraw once if any has changed, and raise any error that the panel shows."""
        if unknown := [name for name in positions if name not in self.controls]:
            raise ValueError(f"the panel has no control {unknown[0]!r}, only {', '.join(self.controls)}")
        sources = [self.controls[name].source for name in positions]
        before = [source.value for source in sources]
        self._is_held = True
        try:
            for source, position in zip(sources, positions.values(), strict=True):
                source.value = position
        finally:
            self._is_held = False
            if before != [source.value for source in sources]:
                self._on_move(None)
        if self.error is not None:
            raise self.error

    def _redraw(self) -> None:
        self._frames.clear()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            result = self._draw(self._drawing, **{name: c.value for name, c in self.controls.items()})
            self._image.value = self._frames.render()
        lines = [_paragraph(caption_html(result))] if isinstance(result, str) else []
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            lines.append(_paragraph(f"Warning: {html.escape(message)}", "color:#8a5a00"))
        self._readout.value = "".join(lines)

    def _on_move(self, _change: object) -> None:
        if self._is_held:
            return
        # Jupyter sends a callback's traceback to a log that nobody reads, so the panel must show it.
        try:
            self._redraw()
            self.error = None
        except Exception as error:
            self.error = error
            message = f"<strong>{type(error).__name__}:</strong> {html.escape(str(error))}"
            self._readout.value = _paragraph(message, "color:#b3261e")
        # An error takes the place of the picture, next to the controls, where the reader is looking.
        self._image.layout.visibility = "visible" if self.error is None else "hidden"
        self._readout.layout.order = None if self.error is None else "-1"

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live widget, with a still for wherever no kernel runs."""
        settings = [[control.label, control.reading] for control in self.controls.values()]
        words = "; ".join(f"{label} = {reading}" for label, reading in settings)
        data = {
            **self._box._repr_mimebundle_(**options),
            "image/png": self.picture,
            "text/plain": f"Live panel at {words}. {self._caption}",
        }
        still = {"caption": caption_html(self._caption), "settings": settings, "readout": self.readout}
        return data, {"image/png": {"width": self._width}, "fsrlib": still}


def panel(drawing: Drawing, caption: str, /, **controls: Control) -> Callable[[Draw], Panel]:
    """Decorate `draw(axes, **values)` to show it as a live panel, with one control for each argument.

    `drawing` comes from `axes` or `grid`; whatever is on it already stays as a backdrop. The function
    draws on it with ordinary matplotlib calls, and may return a line of text to show beneath the picture.
    """

    def show_panel(draw: Draw) -> Panel:
        made = Panel(draw, drawing, caption, controls)
        publish(*made._repr_mimebundle_())
        return made

    return show_panel


def _paragraph(content: str, style: str = "") -> str:
    return f'<p style="max-width:52em;line-height:1.45;margin:0.2em 0;{style}">{content}</p>'
