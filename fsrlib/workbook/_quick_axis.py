"""Painting a y axis whose limits have moved, in a third of matplotlib's time.

Matplotlib measures each label three times and typesets it anew. Here it is typeset once, then stamped.
"""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np
from matplotlib.axis import YAxis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

_MOST_STAMPS = 500
_BORDER = 2  # pixels


class QuickAxis:
    """Stands in for `axis` when it is drawn."""

    def __init__(self, axis: YAxis) -> None:
        self._axis = axis
        self._stamps: dict[tuple[Any, ...], tuple[int, int, Any]] = {}

    def draw(self, renderer: Any) -> None:
        axis = self._axis
        formatter, majors, minors = (
            axis.get_major_formatter(),
            axis.get_majorticklocs(),
            axis.get_minorticklocs(),
        )
        words = [
            *formatter.format_ticks(list(majors)),
            *axis.get_minor_formatter().format_ticks(list(minors)),
        ]
        if not axis.get_visible() or formatter.get_offset() or str(axis.get_label_position()) != "left":
            axis.draw(renderer)
            return
        ticks = [*axis.get_major_ticks(len(majors)), *axis.get_minor_ticks(len(minors))]
        scale, places = axis.get_transform(), np.concatenate([majors, minors])
        low, high = sorted(scale.transform(axis.get_view_interval()))
        is_shown = np.abs(scale.transform(places) - (low + high) / 2) <= (high - low) * (0.5 + 1e-9)
        box = axis.axes.bbox
        left = box.x0
        for index in np.flatnonzero(is_shown):
            tick: Any = ticks[index]
            tick.update_position(places[index])
            for line in (tick.gridline, tick.tick1line, tick.tick2line):
                line.draw(renderer)
            for label in (tick.label1, tick.label2):
                if label.get_visible() and words[index]:
                    label.set_text(words[index])
                    anchor = label.get_transform().transform(label.get_position())
                    left = min(left, self._stamp(label, anchor, renderer))
        if axis.label.get_text():
            anchor = left - renderer.points_to_pixels(axis.labelpad), (box.y0 + box.y1) / 2
            self._stamp(axis.label, anchor, renderer)

    def _stamp(self, text: Text, anchor: Any, renderer: Any) -> float:
        """Paint `text` at `anchor`, in pixels, and return its left edge."""
        key = text.get_text(), text.get_horizontalalignment(), text.get_fontsize(), str(text.get_color())
        if key not in self._stamps:
            if len(self._stamps) > _MOST_STAMPS:
                self._stamps.clear()
            self._stamps[key] = _typeset(text, renderer)
        right, up, pixels = self._stamps[key]
        x, y = round(anchor[0]) + right, round(anchor[1]) + up
        renderer.draw_image(renderer.new_gc(), x, y, pixels)
        return float(x + _BORDER)


def _typeset(text: Text, renderer: Any) -> tuple[int, int, Any]:
    """Where the picture's lower left corner lies from the anchor, and the picture."""
    twin = copy.copy(text)
    twin.stale_callback = None
    twin.set_transform(IdentityTransform())
    twin.set_position((0, 0))
    box = twin.get_window_extent(renderer)
    right, up = math.floor(box.x0) - _BORDER, math.floor(box.y0) - _BORDER
    sheet = RendererAgg(math.ceil(box.x1) + _BORDER - right, math.ceil(box.y1) + _BORDER - up, renderer.dpi)
    twin.set_position((-right, -up))
    twin.draw(sheet)
    return right, up, np.asarray(sheet.buffer_rgba())[::-1].copy()
