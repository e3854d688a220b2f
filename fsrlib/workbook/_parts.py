"""One figure alone, out of a drawing that stands for several."""

from __future__ import annotations

import copy
import re
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fsrlib.workbook._colour_bars import add_colour_bars
from fsrlib.workbook._curves import axis_label, name_of
from fsrlib.workbook.layout import add_legends, write_log_ticks_plainly

_LEAST_SIZE = (6.0, 3.6)
_NARROW_INCHES = 2.6
_SMALL_POINTS = 8


def share_out(figure: Figure, count: int) -> list[list[Axes]]:
    """The axes of each of `count` figures: equal runs in order, or else one each with the last ones spare."""
    plots = list({_place(ax): ax for ax in reversed(_plots(figure))}.values())[::-1]
    each = len(plots) // count if len(plots) % count == 0 else 1
    if count == 1 or len(plots) < count:
        return [plots] * count
    return [plots[each * n : each * (n + 1)] for n in range(count)]


def alone(figure: Figure, kept: Sequence[Axes], size: tuple[float, float] | None = None) -> Figure:
    """A finished copy that holds only the axes `kept`, with the labels and legend that they shared."""
    places = {_place(ax) for ax in kept}
    indices = [figure.axes.index(ax) for ax in _plots(figure) if _place(ax) in places]
    is_part = len(indices) < len(_plots(figure))
    # An axis of names is shared with the copy: it holds a counter, which Python 3.14 cannot copy.
    names = [getattr(axis, "units", None) for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
    single = copy.deepcopy(figure, {id(shared): shared for shared in names if shared is not None})
    FigureCanvasAgg(single)
    if is_part or size:
        for legend in list(single.legends):
            legend.remove()
        single.set_layout_engine("constrained")
    if is_part:
        _keep_only(single, [single.axes[index] for index in indices])
    if size:
        single.set_size_inches(size)
        _fit_lettering(single)
    finish(single)
    return single


def finish(figure: Figure) -> None:
    """Add the colour bars and legends that the author has left to the workbook."""
    add_colour_bars(figure)
    add_legends(figure)
    write_log_ticks_plainly(figure)


def _fit_lettering(figure: Figure) -> None:
    """In a narrow column, set smaller type, and break the labels that would still run into each other."""
    plots = _plots(figure)
    columns = len({_place(ax)[-1] for ax in plots}) or 1
    inches = figure.get_figwidth() / columns
    if inches < _NARROW_INCHES:
        for ax in plots:
            ax.tick_params(which="both", labelsize=_SMALL_POINTS - 1)
            for text in (ax.title, ax.xaxis.label, ax.yaxis.label):
                text.set_fontsize(_SMALL_POINTS)
            for text in (ax.title, ax.xaxis.label):
                words = re.findall(r"(?:\$.*?\$|\S)+", text.get_text())
                if len(words) > 1 and text.get_window_extent().width > 0.8 * inches * figure.dpi:
                    half = len(words) // 2
                    text.set_text(f"{' '.join(words[:half])}\n{' '.join(words[half:])}")
        with mpl.rc_context({"legend.fontsize": _SMALL_POINTS - 1}):
            add_legends(figure)


def _plots(figure: Figure) -> list[Axes]:
    return [ax for ax in figure.axes if not hasattr(ax, "_colorbar")]


def _place(ax: Axes) -> tuple[Any, ...]:
    """Twin axes have the same place."""
    cell = ax.get_subplotspec()
    if cell is None:
        return (id(ax),)
    top = cell.get_topmost_subplotspec()
    return top.rowspan, top.colspan


def _keep_only(figure: Figure, kept: list[Axes]) -> None:
    cells = {ax: cell.get_topmost_subplotspec() for ax in kept if (cell := ax.get_subplotspec())}
    rows = sorted({row for cell in cells.values() for row in cell.rowspan})
    columns = sorted({column for cell in cells.values() for column in cell.colspan})
    for ax, cell in cells.items():
        _take_labels(ax, is_lowest=cell.rowspan[-1] == rows[-1], is_leftmost=cell.colspan[0] == columns[0])
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    bars = _lift_colour_bars(figure, kept)
    for ax in _plots(figure):
        if ax not in kept:
            ax.remove()
    if cells:
        old = next(iter(cells.values())).get_gridspec()
        widths, heights = old.get_width_ratios(), old.get_height_ratios()
        own_widths, own_heights = [widths[n] for n in columns], [heights[n] for n in rows]  # type: ignore[index]
        grid = figure.add_gridspec(
            len(rows), len(columns), width_ratios=own_widths, height_ratios=own_heights
        )
        for ax, cell in cells.items():
            down = slice(rows.index(cell.rowspan[0]), rows.index(cell.rowspan[-1]) + 1)
            across = slice(columns.index(cell.colspan[0]), columns.index(cell.colspan[-1]) + 1)
            ax.set_subplotspec(grid[down, across])
        width = figure.get_figwidth() * sum(own_widths) / sum(widths)  # type: ignore[arg-type]
        height = figure.get_figheight() * sum(own_heights) / sum(heights) + 0.6 * (len(rows) < old.nrows)  # type: ignore[arg-type]
        least_height = _LEAST_SIZE[1] if len(columns) == 1 else 0
        figure.set_size_inches(max(width, _LEAST_SIZE[0]), max(height, least_height))
    for mappable, parents, options in bars:
        figure.colorbar(mappable, ax=parents, **options)


def _take_labels(ax: Axes, *, is_lowest: bool, is_leftmost: bool) -> None:
    """Write on `ax` what it has left to neighbours that are about to go."""
    if is_lowest and ax.axison and ax.xaxis.get_visible():
        ax.set_xlabel(axis_label(ax, "x"))
        ax.tick_params(axis="x", which="both", labelbottom=ax.xaxis.get_label_position() == "bottom")
    if is_leftmost and ax.axison and ax.yaxis.get_visible() and str(ax.yaxis.get_label_position()) == "left":
        ax.set_ylabel(axis_label(ax, "y"))
        ax.tick_params(axis="y", which="both", labelleft=True)
    known = set(ax.get_legend_handles_labels()[1])
    artists: list[Any] = [*ax.lines, *ax.collections, *ax.containers]
    for artist in artists:
        is_unlabelled = str(artist.get_label()).startswith(("_child", "_container"))
        if is_unlabelled and (name := name_of(artist, ax)) and name not in known:
            artist.set_label(name)
            known.add(name)
    if (legend := ax.get_legend()) and not legend.get_title().get_text():
        legend.remove()


def _lift_colour_bars(figure: Figure, kept: list[Axes]) -> list[tuple[Any, list[Axes], dict[str, Any]]]:
    """Remove every colour bar, and say how to draw again those that belong to the kept axes."""
    bars = []
    for ax in list(figure.axes):
        if (bar := getattr(ax, "_colorbar", None)) is not None:
            owners = getattr(ax, "_colorbar_info", {}).get("parents", [bar.mappable.axes])
            if parents := [owner for owner in owners if owner in kept]:
                options = {"label": ax.get_ylabel() or ax.get_xlabel(), "orientation": bar.orientation}
                ticks = {"ticks": bar.locator, "format": bar.formatter, "extend": bar.extend}
                bars.append((bar.mappable, parents, options | ticks))
            for owner in owners:
                if ax in owner._colorbars:
                    owner._colorbars.remove(ax)
            figure.delaxes(ax)
    return bars
