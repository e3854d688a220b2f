"""Drawing one figure many times, cheaply.

Ticks, labels and legends cost far more to draw than data. They are kept as three bitmaps, each over the
last: what has never changed, then the legends, then each axis whose limits are apt to move. A frame
starts from the highest one that still holds, and paints only its own artists over it.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from PIL import Image

from fsrlib.workbook._colour_bars import colour_bar, colour_scales
from fsrlib.workbook._quick_axis import QuickAxis
from fsrlib.workbook._stage import Stage
from fsrlib.workbook.figures import SCREEN_DPI
from fsrlib.workbook.layout import add_legends, legend_entries, look, write_log_ticks_plainly

# Laying out costs as much as ten frames, so room is kept for tick labels of this many letters.
_TICK_LETTERS = 5
_POINTS_PER_LETTER = 6


class Frames:
    """A figure that returns to its first state before each frame. What it held at first is backdrop."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        figure.set_dpi(SCREEN_DPI)
        figure.set_layout_engine("none")
        self._canvas = FigureCanvasAgg(figure)
        self._stages = [Stage(ax) for ax in figure.axes]
        self._backdrop = {*figure.texts, *figure.legends, *figure.artists}
        self._has_own_bar = any(hasattr(ax, "_colorbar") for ax in figure.axes)
        self._bars: dict[object, Colorbar] = {}
        self._arrangement: object = None
        self._room: Any = None
        self._axis_keys: dict[tuple[Stage, str], object] = {}
        self._restless = {(stage, "y") for stage in self._stages if stage.ax.get_autoscaley_on()}
        flat = [stage.ax for stage, _ in self._restless if stage.ax.name == "rectilinear"]
        self._painters: dict[Artist, Any] = {ax.yaxis: QuickAxis(ax.yaxis) for ax in flat}
        self._layers: list[tuple[object, Any]] = []

    def clear(self) -> None:
        figure = self.figure
        for ax in self._added_axes():
            # A colour bar must be removed through its own method, which gives its space back.
            getattr(ax, "_colorbar", ax).remove()
        for artist in [*figure.texts, *figure.legends, *figure.artists]:
            if artist not in self._backdrop:
                artist.remove()
        for stage in self._stages:
            stage.clear()

    def forget_limits(self) -> None:
        """Let the next frame choose its limits and layout as the first did."""
        self._arrangement = None
        for stage in self._stages:
            stage.shown.clear()

    def render(self) -> bytes:
        """The present frame as a PNG."""
        write_log_ticks_plainly(self.figure)
        for stage in self._stages:
            stage.steady_limits()
        self._follow_colour_scales()
        if self._added_axes() or any(stage.ax.name == "3d" for stage in self._stages):
            add_legends(self.figure)
            ConstrainedLayoutEngine().execute(self.figure)
            self._canvas.draw()
            self._arrangement, self._layers = None, []
        else:
            self._draw_over_background()
        return _quick_png(self._canvas)

    def _added_axes(self) -> list[Axes]:
        known = [stage.ax for stage in self._stages] + [bar.ax for bar in self._bars.values()]
        return [ax for ax in self.figure.axes if ax not in known]

    def _follow_colour_scales(self) -> None:
        scales = {} if self._has_own_bar or self._added_axes() else colour_scales(self.figure)
        wanted = {(key, *(each.axes for each in maps)): maps for key, maps in scales.items()}
        if wanted.keys() != self._bars.keys():
            for bar in self._bars.values():
                for stage in self._stages:
                    parent: Any = stage.ax
                    parent._colorbars[:] = [ax for ax in parent._colorbars if ax is not bar.ax]
                self.figure.delaxes(bar.ax)
            self._bars = {key: colour_bar(maps) for key, maps in wanted.items()}
            self._arrangement = None

    def _draw_over_background(self) -> None:
        figure = self.figure
        moving = [artist for stage in self._stages for artist in stage.moving()]
        moving += [artist for artist in [*figure.texts, *figure.artists] if artist not in self._backdrop]
        entries = [
            (label, look(handle)) for ax in figure.axes for label, handle in legend_entries(ax).items()
        ]
        legend_key = entries, [legend.get_title().get_text() for legend in self._legends()]
        inside = [legend for legend in self._legends() if _covers_data(legend)]
        holding = self._layers_that_hold(self._keys(legend_key))
        margins = np.array([stage.margins() for stage in self._stages])
        if holding < 2 or self._arrangement is None or (margins > self._room[0]).any():
            add_legends(figure)
            self._lay_out(margins, [label for label, _ in entries])
        self._paint_background(self._keys(legend_key), moving, inside)
        for artist in [*moving, *inside]:
            figure.draw_artist(artist)

    def _keys(self, legend_key: object) -> list[object]:
        """For each of the three layers, all that it depends on besides the one beneath."""
        keys = {(stage, name): stage.axis_key(name) for stage in self._stages for name in "xy"}
        self._restless |= {axis for axis, key in keys.items() if self._axis_keys.get(axis, key) != key}
        self._axis_keys = keys
        frames = [stage.frame_key() for stage in self._stages]
        return [(frames, set(self._restless)), legend_key, keys]

    def _layers_that_hold(self, keys: list[object]) -> int:
        stale = (n for n, (key, _) in enumerate(self._layers) if key != keys[n])
        return next(stale, len(self._layers))

    def _lay_out(self, margins: Any, labels: list[str]) -> None:
        """Make room if more is needed. Room is not given back, so that the axes do not jump about."""
        arrangement = [legend.axes for legend in self._legends()]
        is_beside = len(self.figure.axes) == 1 and not self.figure.legends
        sizes = np.array([len(labels) // 17 if is_beside else len(labels), max(map(len, labels), default=0)])
        if (
            arrangement == self._arrangement
            and (margins <= self._room[0]).all()
            and (sizes <= self._room[1]).all()
        ):
            return
        room = margins.copy()
        room[:, 0] = np.maximum(room[:, 0], _TICK_LETTERS)
        spare = _POINTS_PER_LETTER * (room - margins)[:, 0]
        with _padded({stage.ax: points for stage, points in zip(self._stages, spare, strict=True)}):
            ConstrainedLayoutEngine().execute(self.figure)
        self._arrangement, self._room, self._layers = arrangement, (room, sizes), []

    def _paint_background(self, keys: list[object], moving: list[Artist], inside: list[Legend]) -> None:
        figure, canvas = self.figure, self._canvas
        holding = self._layers_that_hold(keys)
        del self._layers[holding:]
        if holding:
            canvas.restore_region(self._layers[-1][1])
        if holding == len(keys):
            return
        shifting: list[Artist] = []
        for stage in self._stages:
            if restless := [axis for name, axis in stage.axis.items() if (stage, name) in self._restless]:
                shifting += sorted([*restless * stage.ax.axison, *stage.scenery()], key=Artist.get_zorder)
        outside = [legend for legend in self._legends() if legend not in inside]
        contents: list[list[Any]] = [[figure], outside, shifting]
        for key, artists in zip(keys[holding:], contents[holding:], strict=True):
            with _hidden([*moving, *self._legends(), *shifting] if artists == [figure] else []):
                for artist in artists:
                    self._painters.get(artist, artist).draw(canvas.get_renderer())
            self._layers.append((key, canvas.copy_from_bbox(figure.bbox)))

    def _legends(self) -> list[Legend]:
        return [*self.figure.legends, *filter(None, (ax.get_legend() for ax in self.figure.axes))]


def _quick_png(canvas: FigureCanvasAgg) -> bytes:
    """A PNG without row filters. Pillow always tries them, which trebles the time and saves nothing."""
    width, height = canvas.get_width_height(physical=True)
    picture = Image.frombytes("RGB", (width, height), canvas.buffer_rgba(), "raw", "RGBX")
    # Each row is padded with a zero, which stands before the next as its type of filter: none.
    rows = b"\0" + picture.tobytes("raw", "RGB", 3 * width + 1)[:-1]
    header = struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows, 1), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )


def _covers_data(legend: Legend) -> bool:
    """Whether a legend is placed inside its axes, and so must be painted over the data."""
    return legend.axes is not None and legend.get_bbox_to_anchor() is legend.axes.bbox


@contextmanager
def _padded(points: dict[Axes, float]) -> Iterator[None]:
    """Move the y axis's labels outwards for a while."""
    ticks: dict[Axes, Any] = {ax: ax.yaxis.majorTicks[0] for ax, extra in points.items() if extra}
    pads = {ax: tick.get_pad() for ax, tick in ticks.items()}
    for ax, pad in pads.items():
        ax.yaxis.set_tick_params(pad=pad + points[ax])
    try:
        yield
    finally:
        for ax, pad in pads.items():
            ax.yaxis.set_tick_params(pad=pad)


@contextmanager
def _hidden(artists: list[Artist]) -> Iterator[None]:
    visible = [artist for artist in artists if artist.get_visible()]
    for artist in visible:
        artist.set_visible(False)
    try:
        yield
    finally:
        for artist in visible:
            artist.set_visible(True)
