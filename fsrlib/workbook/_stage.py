"""One axes of a panel: the state to which it returns before each frame, and limits that hold still."""

from __future__ import annotations

from typing import Any, TypeGuard

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator, UnitData
from matplotlib.collections import QuadMesh
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.patches import Rectangle
from matplotlib.text import Text

from fsrlib.workbook.style import COLOURS

# Automatic limits stay put while the data fill this much of them, and gain this headroom when they move.
_LEAST_FILL = 0.42
_HEADROOM = 0.33


class Stage:
    """What the axes held at first is their backdrop."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.axis: dict[str, Axis] = {"x": ax.xaxis, "y": ax.yaxis}
        self.shown: dict[str, tuple[str, tuple[float, float]]] = {}
        self._backdrop = set(ax.get_children())
        self._containers = list(ax.containers)
        self._data_limits = ax.dataLim.frozen()
        self._is_empty = ax.ignore_existing_data_limits
        self._labels = {name: axis.get_label_text() for name, axis in self.axis.items()}
        self._titles = [(text, text.get_text()) for text in ax.get_children() if self._is_title(text)]
        self._first = {name: self._state(name) for name in "xy"}
        self._data: dict[str, tuple[float, ...]] = {}
        self._ticks: dict[str, tuple[object, list[str]]] = {}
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
            axis = self.axis[name]
            axis.label.set_text(self._labels[name])
            if isinstance(axis.units, UnitData):
                axis.set_units(UnitData())
            if axis.get_scale() != scale:
                getattr(ax, f"set_{name}scale")(scale)
            if self._state(name) != self._first[name]:
                getattr(ax, f"set_{name}lim")(limits, auto=is_automatic)

    def moving(self) -> list[Artist]:
        """What this frame has drawn, with any lines of the backdrop that belong over its bars or maps."""
        added = [artist for artist in self._added() if not isinstance(artist, Legend)]
        if covers := [
            each.get_zorder() for each in added if isinstance(each, Rectangle | QuadMesh | AxesImage)
        ]:
            marks = [each for each in [*self.ax.lines, *self.ax.collections] if each in self._backdrop]
            added += [each for each in marks if each.get_zorder() > min(covers)]
        titles = [text for text, words in self._titles if text.get_text() not in (words, "")]
        return [*sorted(added, key=Artist.get_zorder), *titles]

    def scenery(self) -> list[Artist]:
        """The part of the backdrop that lies over the grid, to be painted again when the limits change."""
        fixed = [self.ax.patch, *self.axis.values(), *(text for text, _ in self._titles)]
        fixed += [] if self.ax.axison and self.ax.get_frame_on() else self.ax.spines.values()
        kept = [each for each in self.ax.get_children() if each in self._backdrop and each not in fixed]
        return sorted((each for each in kept if not isinstance(each, Legend)), key=Artist.get_zorder)

    def steady_limits(self) -> None:
        """Keep the last frame's automatic limits while they suit the data, so that curves move, not axes."""
        if self.ax.name != "rectilinear":
            return
        self.ax.autoscale_view()
        for name, axis in self.axis.items():
            scale, limits, is_automatic = self._state(name)
            last_scale, last = self.shown.get(name, (None, limits))
            data = tuple(axis.get_data_interval())
            has_moved = np.not_equal(data, self._data.get(name, data))[:: 1 if limits[0] < limits[1] else -1]
            self._data[name] = data
            if is_automatic and scale == last_scale and limits != last:
                transform = axis.get_transform()
                steady = _steady(transform.transform(limits), transform.transform(last), has_moved)
                limits = last if steady is None else tuple(transform.inverted().transform(steady))
                getattr(self.ax, f"set_{name}lim")(limits, auto=False)
            self.shown[name] = scale, limits

    def frame_key(self) -> object:
        """All that the background depends on, but for the ticks and label of each axis."""
        ax = self.ax
        ax.apply_aspect()
        titles = [text.get_text() == words for text, words in self._titles]
        return ax.axison, ax.get_position().bounds, titles

    def axis_key(self, name: str) -> object:
        return self._state(name)[:2], self.tick_labels(name), self.axis[name].get_label_text()

    def tick_labels(self, name: str) -> list[str]:
        axis = self.axis[name]
        locator, formatter = axis.get_major_locator(), axis.get_major_formatter()
        key = self._state(name)[:2], locator, formatter
        if isinstance(locator, StrCategoryLocator) or self._ticks.get(name, (None,))[0] != key:
            self._ticks[name] = key, list(formatter.format_ticks(list(axis.get_majorticklocs())))
        return self._ticks[name][1]

    def margins(self) -> list[int]:
        """What takes room around the axes: first the letters of the widest label on the y axis."""
        ax = self.ax
        widest = max(map(len, self.tick_labels("y")), default=0) if ax.axison else 0
        lines = max((len(text.get_text().splitlines()) for text, _ in self._titles), default=0)
        return [widest, bool(ax.get_xlabel()), bool(ax.get_ylabel()), lines]

    def _added(self) -> list[Artist]:
        return [artist for artist in self.ax.get_children() if artist not in self._backdrop]

    def _is_title(self, artist: Artist) -> TypeGuard[Text]:
        return isinstance(artist, Text) and artist not in self.ax.texts

    def _state(self, name: str) -> tuple[str, tuple[float, float], bool]:
        getters = (f"get_{name}scale", f"get_{name}lim", f"get_autoscale{name}_on")
        scale, limits, is_automatic = (getattr(self.ax, getter)() for getter in getters)
        return scale, limits, is_automatic


def _steady(wanted: Any, last: Any, has_moved: Any) -> Any:
    """New limits with headroom where the data have grown, or None if the last ones will do."""
    span, last_span = wanted[1] - wanted[0], last[1] - last[0]
    low, high = (wanted - last[0]) / last_span
    if low > -1e-9 and high < 1 + 1e-9 and high - low > _LEAST_FILL:
        return None
    has_grown = has_moved & np.array([low < -1e-9, high > 1 + 1e-9])
    return wanted + _HEADROOM * span * np.array([-1, 1]) * has_grown / max(has_grown.sum(), 1)
