"""Drawing one figure many times, cheaply.

Ticks, labels and legends cost far more to draw than data. They are kept as a bitmap, and each frame
paints only its own artists over it, until a limit or a label changes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeGuard

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.category import UnitData
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text

from fsrlib.workbook.figures import SCREEN_DPI, encode_png
from fsrlib.workbook.layout import add_legends, legend_entries, look, write_log_ticks_plainly
from fsrlib.workbook.style import COLOURS

# Automatic limits stay put while the data fill this much of them, and gain this headroom when they move.
_LEAST_FILL = 0.45
_HEADROOM = 0.2


class Frames:
    """A figure that returns to its first state before each frame. What it held at first is backdrop."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        figure.set_dpi(SCREEN_DPI)
        figure.set_layout_engine("none")
        self._canvas = FigureCanvasAgg(figure)
        self._stages = [_Stage(ax) for ax in figure.axes]
        self._backdrop = {*figure.texts, *figure.legends, *figure.artists}
        self._layout_key: object = None
        self._axes_key: object = None
        self._legend_key: object = None
        self._bare: Any = None
        self._with_legends: Any = None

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
        for stage in self._stages:
            stage.shown.clear()

    def render(self) -> bytes:
        """The present frame as a PNG."""
        write_log_ticks_plainly(self.figure)
        for stage in self._stages:
            stage.steady_limits()
        if self._added_axes() or any(stage.ax.name == "3d" for stage in self._stages):
            self._draw_everything()
        else:
            self._draw_over_background()
        return encode_png(self._canvas, compression=1)

    def _added_axes(self) -> list[Axes]:
        known = [stage.ax for stage in self._stages]
        return [ax for ax in self.figure.axes if ax not in known]

    def _draw_everything(self) -> None:
        add_legends(self.figure)
        ConstrainedLayoutEngine().execute(self.figure)
        self._canvas.draw()
        self._layout_key = self._axes_key = None

    def _draw_over_background(self) -> None:
        figure, canvas = self.figure, self._canvas
        moving = [artist for stage in self._stages for artist in stage.moving()]
        moving += [artist for artist in [*figure.texts, *figure.artists] if artist not in self._backdrop]
        entries = [
            (label, look(handle)) for ax in figure.axes for label, handle in legend_entries(ax).items()
        ]
        legend_key = (entries, [legend.get_title().get_text() for legend in self._legends()])
        inside = [legend for legend in self._legends() if _covers_data(legend)]
        if self._axes_key != [stage.appearance() for stage in self._stages] or legend_key != self._legend_key:
            add_legends(figure)
            self._draw_background(moving, [label for label, _ in entries], inside)
            self._legend_key = legend_key
        else:
            canvas.restore_region(self._with_legends)
        for ax in figure.axes:
            ax.apply_aspect()
        for artist in [*moving, *inside]:
            figure.draw_artist(artist)

    def _draw_background(self, moving: list[Artist], labels: list[str], inside: list[Legend]) -> None:
        figure, canvas = self.figure, self._canvas
        longest = max(map(len, labels), default=0)
        layout_key = (len(labels), longest // 3, [stage.margins() for stage in self._stages])
        if layout_key != self._layout_key:
            ConstrainedLayoutEngine().execute(figure)
            self._layout_key, self._axes_key = layout_key, None
        if self._axes_key == [stage.appearance() for stage in self._stages]:
            canvas.restore_region(self._bare)
        else:
            with _hidden([*moving, *self._legends()]):
                canvas.draw()
            self._bare = canvas.copy_from_bbox(figure.bbox)
            self._axes_key = [stage.appearance() for stage in self._stages]
        for legend in self._legends():
            if legend not in inside:
                figure.draw_artist(legend)
        self._with_legends = canvas.copy_from_bbox(figure.bbox)

    def _legends(self) -> list[Legend]:
        return [*self.figure.legends, *filter(None, (ax.get_legend() for ax in self.figure.axes))]


class _Stage:
    """One axes of a panel, and the state to which it returns."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self._backdrop = set(ax.get_children())
        self._containers = list(ax.containers)
        self._data_limits = ax.dataLim.frozen()
        self._is_empty = ax.ignore_existing_data_limits
        self._labels = {"xlabel": ax.get_xlabel(), "ylabel": ax.get_ylabel()}
        self._titles = [(text, text.get_text()) for text in ax.get_children() if self._is_title(text)]
        self._first = {name: self._axis_state(name) for name in "xy"}
        self.shown: dict[str, tuple[str, tuple[float, float]]] = {}
        used = {line.get_color() for line in ax.lines if isinstance(line.get_color(), str)}
        self._colours = sorted(COLOURS, key=used.__contains__)

    def clear(self) -> None:
        ax = self.ax
        for artist in self._added():
            artist.remove()
        ax.containers[:] = self._containers
        ax.set_prop_cycle(color=self._colours)
        ax.dataLim = self._data_limits.frozen()
        ax.ignore_existing_data_limits = self._is_empty
        for text, words in self._titles:
            text.set_text(words)
        for name, (scale, limits, is_automatic) in self._first.items():
            axis = getattr(ax, f"{name}axis")
            axis.label.set_text(self._labels[f"{name}label"])
            if isinstance(axis.units, UnitData):
                axis.set_units(UnitData())
            if axis.get_scale() != scale:
                getattr(ax, f"set_{name}scale")(scale)
            getattr(ax, f"set_{name}lim")(limits, auto=is_automatic)

    def moving(self) -> list[Artist]:
        added = [artist for artist in self._added() if not isinstance(artist, Legend)]
        return [*sorted(added, key=Artist.get_zorder), *(text for text, _ in self._titles if text.get_text())]

    def steady_limits(self) -> None:
        """Keep the last frame's automatic limits while they suit the data, so that curves move, not axes."""
        if self.ax.name != "rectilinear":
            return
        self.ax.autoscale_view()
        for name in "xy":
            scale, limits, is_automatic = self._axis_state(name)
            last_scale, last = self.shown.get(name, (None, limits))
            if is_automatic and scale == last_scale and limits != last:
                transform = getattr(self.ax, f"{name}axis").get_transform()
                steady = _steady(transform.transform(limits), transform.transform(last))
                limits = last if steady is None else tuple(transform.inverted().transform(steady))
                getattr(self.ax, f"set_{name}lim")(limits, auto=False)
            self.shown[name] = scale, limits

    def appearance(self) -> object:
        """Everything on which the background depends."""
        ax = self.ax
        ticks = [_tick_labels(axis) for axis in (ax.xaxis, ax.yaxis)]
        limits = [self._axis_state(name)[:2] for name in "xy"]
        return (
            limits,
            ticks,
            ax.get_xlabel(),
            ax.get_ylabel(),
            ax.axison,
            ax.get_aspect(),
            self._title_lines(),
        )

    def margins(self) -> object:
        """Everything on which the room around the axes depends."""
        ax = self.ax
        widest = max(map(len, _tick_labels(ax.yaxis)), default=0) if ax.axison else 0
        return max(widest, 3), bool(ax.get_xlabel()), bool(ax.get_ylabel()), self._title_lines()

    def _title_lines(self) -> int:
        return max((len(text.get_text().splitlines()) for text, _ in self._titles), default=0)

    def _added(self) -> list[Artist]:
        return [artist for artist in self.ax.get_children() if artist not in self._backdrop]

    def _is_title(self, artist: Artist) -> TypeGuard[Text]:
        return isinstance(artist, Text) and artist not in self.ax.texts

    def _axis_state(self, name: str) -> tuple[str, tuple[float, float], bool]:
        getters = (f"get_{name}scale", f"get_{name}lim", f"get_autoscale{name}_on")
        scale, limits, is_automatic = (getattr(self.ax, getter)() for getter in getters)
        return scale, limits, is_automatic


def _steady(wanted: Any, last: Any) -> Any:
    """New limits with headroom at each end that has moved, or None if the last ones will do."""
    span, last_span = wanted[1] - wanted[0], last[1] - last[0]
    low, high = (wanted - last[0]) / last_span
    if low > -1e-9 and high < 1 + 1e-9 and high - low > _LEAST_FILL:
        return None
    has_moved = ~np.isclose(wanted, last, rtol=1e-9, atol=0)
    return wanted + _HEADROOM * span * np.array([-1, 1]) * has_moved


def _tick_labels(axis: Any) -> list[str]:
    return list(axis.get_major_formatter().format_ticks(axis.get_majorticklocs()))


def _covers_data(legend: Legend) -> bool:
    """Whether a legend is placed inside its axes, and so must be painted over the data."""
    return legend.axes is not None and legend.get_bbox_to_anchor() is legend.axes.bbox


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
