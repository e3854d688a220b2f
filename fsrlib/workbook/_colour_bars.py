"""A colour bar for every map that was drawn without one."""

from __future__ import annotations

import copy
import re
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import SymLogNorm
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

Scales = dict[tuple[Any, ...], list[Any]]


def add_colour_bars(figure: Figure) -> None:
    """Give each colour scale a bar, unless the author has placed any."""
    if not any(hasattr(ax, "_colorbar") for ax in figure.axes):
        for maps in colour_scales(figure).values():
            colour_bar(maps)


def colour_scales(figure: Figure) -> Scales:
    """The maps that have no bar, by all that their bar would show."""
    scales: Scales = {}
    for ax in figure.axes:
        if ax.name != "3d" and ax.axison and not hasattr(ax, "_colorbar"):
            for each in filter(_is_bare_map, [*ax.images, *ax.collections]):
                each.autoscale_None()
                # The label is the bar's. Without the underscore, a legend would ask for it and warn.
                each.set_label(f"_{_label(each)}" if _label(each) else "")
                norm = each.norm
                shape = (
                    type(norm),
                    norm.vmin,
                    norm.vmax,
                    getattr(norm, "linthresh", 0),
                    getattr(norm, "vcenter", 0),
                )
                levels = tuple(getattr(each, "levels", getattr(norm, "boundaries", ())))
                scales.setdefault((each.cmap.name, shape, levels, _label(each)), []).append(each)
    return scales


def colour_bar(maps: list[Any]) -> Colorbar:
    """One bar beside the axes of `maps`, which share a scale. It outlives them."""
    first, axes = maps[0], list(dict.fromkeys(each.axes for each in maps))
    scale = ScalarMappable(copy.deepcopy(first.norm), first.cmap)
    bar: Colorbar = first.figure.colorbar(scale, ax=axes, label=_label(first), pad=0.02, aspect=25)
    if isinstance(first.norm, SymLogNorm):
        bar.formatter = FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−"))
    return bar


def _is_bare_map(artist: Any) -> bool:
    values = artist.get_array()
    is_lines = isinstance(artist, ContourSet) and not artist.filled
    return values is not None and np.ndim(values) < 3 and not is_lines and artist.colorbar is None


def _label(artist: Any) -> str:
    label = str(artist.get_label() or "")
    return "" if re.fullmatch(r"_[a-z]+\d+|_nolegend_", label) else label.removeprefix("_")
