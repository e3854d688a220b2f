"""Axes with labels, and legends clear of the data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter

Drawing: TypeAlias = Axes | Figure | Sequence[Axes]

_PAGE_WIDTH = 8.4
_LEGEND_INCHES_PER_LETTER = 0.072
_LEGEND_HANDLE_INCHES = 0.6
_INCHES_FOR_THREE_LABELS = 1.35


def axes(
    xlabel: str = "", ylabel: str = "", *, size: tuple[float, float] = (7.6, 3.6), **options: Any
) -> Axes:
    """One pair of axes on a new figure.

    Parameters
    ----------
    xlabel, ylabel : str, default ""
        With their units.
    size : tuple of float, default (7.6, 3.6)
        Width and height, in inches.
    **options
        Those of `Axes.set` (`title`, `xscale`, `xlim`...), and `projection`. A limit such as
        `ylim=(0, None)` makes the axis reach 0 and leaves its other end to the data.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> axes("Period (s)", "Acceleration (g)", xscale="log").get_xlabel()
    'Period (s)'
    """
    return grid(1, 1, xlabel, ylabel, size=size, **options)[0]


def grid(
    rows: int,
    columns: int,
    xlabel: str | list[str] = "",
    ylabel: str | list[str] = "",
    *,
    size: tuple[float, float] | None = None,
    sharex: Any = False,
    sharey: Any = False,
    widths: Sequence[float] | None = None,
    heights: Sequence[float] | None = None,
    **options: Any,
) -> list[Axes]:
    """Several axes on a new figure.

    Parameters
    ----------
    rows, columns : int
    xlabel, ylabel : str or list of str, default ""
        One label for all is written along the bottom row or the left column only.
    size : tuple of float, default the page's width and a height to suit the rows
        In inches.
    sharex, sharey : bool, "row" or "col", default False
        Which axes have the same limits.
    widths, heights : sequence of float, default equal
        The relative sizes of the columns and of the rows.
    **options
        As for `axes`. One that is given as a list has an entry for each axes.

    Returns
    -------
    list of matplotlib.axes.Axes
        Flat, row by row.

    Examples
    --------
    >>> [ax.get_title() for ax in grid(1, 2, "Period (s)", title=["Floor 1", "Roof"])]
    ['Floor 1', 'Roof']
    """
    row_height = 3.5 if rows == 1 else 2.0 if columns == 1 else 2.5
    figure = Figure(figsize=size or (_PAGE_WIDTH, rows * row_height + 0.2), layout="constrained")
    FigureCanvasAgg(figure)
    cells = figure.add_gridspec(rows, columns, width_ratios=widths, height_ratios=heights)
    count = rows * columns
    if isinstance(xlabel, str):
        xlabel = [xlabel if place >= count - columns else "" for place in range(count)]
    if isinstance(ylabel, str):
        ylabel = [ylabel if place % columns == 0 else "" for place in range(count)]
    given = {"xlabel": xlabel, "ylabel": ylabel, **options}
    settings = {name: _one_for_each(name, value, count) for name, value in given.items()}
    made: list[Axes] = []
    for place in range(count):
        own = {name: values[place] for name, values in settings.items() if values[place] is not None}
        ax = figure.add_subplot(
            cells[place],
            projection=own.pop("projection", None),
            sharex=_partner(sharex, made, columns),
            sharey=_partner(sharey, made, columns),
        )
        _configure(ax, own)
        if sharex in (True, "col") and place < count - columns:
            ax.tick_params(axis="x", which="both", labelbottom=False)
        if sharey in (True, "row") and place % columns:
            ax.tick_params(axis="y", which="both", labelleft=False)
        made.append(ax)
    return made


def legend(ax: Axes, title: str | None = None, *, below: bool = False, **options: Any) -> Legend:
    """A legend clear of the data. `show` and `panel` add one unasked; call this for a title or a side.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    title : str, optional
    below : bool, default False
        Whether it goes beneath the axes, not on their right.
    **options
        Those of `Axes.legend`.

    Returns
    -------
    matplotlib.legend.Legend

    Examples
    --------
    >>> ax = axes()
    >>> _ = ax.plot([0, 1], label="2 %")
    >>> legend(ax, "Damping").get_title().get_text()
    'Damping'
    """
    if below:
        labels = ax.get_legend_handles_labels()[1]
        width = figure_of(ax).get_figwidth() * ax.get_position().width
        clearance = 4.0 if ax.get_xlabel() else 2.2 if ax.axison else 0.3
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": clearance}
        return ax.legend(title=title, **{**place, "ncols": _columns(labels, width), **options})
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "borderaxespad": 0.6, "alignment": "left"}
    return ax.legend(title=title, **{**place, **options})


def figure_of(drawing: Drawing) -> Figure:
    """The figure that holds `drawing`."""
    first = drawing if isinstance(drawing, Axes | Figure) else next(iter(np.ravel(np.array(drawing))), None)
    figure = first.figure if isinstance(first, Axes) else first
    if not isinstance(figure, Figure):
        raise TypeError(f"expected axes from wb.axes or wb.grid, or a figure, not {type(drawing).__name__}")
    return figure


def reach(ax: Axes, name: str, value: float) -> None:
    """Make the automatic limits of axis `name` ("x" or "y") extend to `value`, with no margin past it."""
    ax.update_datalim([(value, value)], updatex=name == "x", updatey=name == "y")
    anchor = Artist()
    anchor.set_in_layout(False)
    getattr(anchor.sticky_edges, name).append(value)
    ax.add_artist(anchor)


def add_legends(figure: Figure) -> list[Legend]:
    """Legends outside the axes for whatever is labelled: one for all, where that is unambiguous."""
    if figure.legends:
        return []
    explained = set().union(*(_keys(legend_entries(ax)) for ax in figure.axes if ax.get_legend()))
    entries = {ax: legend_entries(ax) for ax in figure.axes if ax.get_legend() is None}
    entries = {ax: found for ax, found in entries.items() if _keys(found) - explained}
    if not entries:
        return []
    if len(figure.axes) == 1:
        ((ax, found),) = entries.items()
        is_wide = max(map(_letters, found)) * _LEGEND_INCHES_PER_LETTER > 0.3 * figure.get_figwidth()
        if not is_wide and ax.name != "3d":
            return [legend(ax, handles=list(found.values()), ncols=math.ceil(len(found) / 16))]
    merged = {label: handle for found in entries.values() for label, handle in found.items()}
    pairs = set().union(*map(_keys, entries.values()))
    is_unambiguous = len(pairs) == len(merged) == len({appearance for _, appearance in pairs})
    places = {ax.get_position().bounds for ax in figure.axes}
    if is_unambiguous or len(places) == 1:
        columns = _columns(list(merged), figure.get_figwidth())
        return [figure.legend(merged.values(), list(merged), loc="outside lower center", ncols=columns)]
    side_by_side = len({round(left, 3) for left, *_ in places}) > 1
    return [legend(ax, below=side_by_side, handles=list(found.values())) for ax, found in entries.items()]


def legend_entries(ax: Axes) -> dict[str, Artist]:
    """The labelled artists of `ax`, by label."""
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def look(handle: Any) -> tuple[str, ...]:
    """What tells one legend entry from another."""
    if isinstance(handle, Line2D):
        marker = (handle.get_marker(), handle.get_markerfacecolor())
        return to_hex(handle.get_color()), str(handle.get_linestyle()), str(marker)
    if isinstance(handle, tuple):
        return look(handle[0]) if handle else ()
    colour = handle.get_facecolor() if hasattr(handle, "get_facecolor") else ()
    return type(handle).__name__, str(np.ravel(colour)[:4])


def write_log_ticks_plainly(figure: Figure) -> None:
    """0.1, 1, 10 in place of powers of ten, which are slower both to read and to draw."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if axis.get_scale() == "log" and isinstance(axis.get_major_formatter(), LogFormatter):
                _plain_log_labels(axis)


def _keys(entries: dict[str, Artist]) -> set[tuple[str, tuple[str, ...]]]:
    return {(label, look(handle)) for label, handle in entries.items()}


def _plain_log_labels(axis: Axis) -> None:
    def major(value: float, _: int) -> str:
        low, high = sorted(axis.get_view_interval())
        is_moderate = low >= 1e-4 and high < 1e6
        return f"{value:g}" if is_moderate or not _is_power(value) else f"$10^{{{math.log10(value):.0f}}}$"

    def minor(value: float, _: int) -> str:
        low, high = sorted(axis.get_view_interval())
        box = axis.axes.bbox
        pixels = box.width if axis is axis.axes.xaxis else 1.6 * box.height
        has_room = pixels / axis.axes.figure.dpi > _INCHES_FOR_THREE_LABELS * math.log10(high / low)
        wanted = high < 4 * low or (has_room and (_is_power(value / 2) or _is_power(value / 5)))
        return f"{value:g}" if wanted and (high < 10 * low or 1e-3 <= low < high < 1e5) else ""

    axis.set_major_formatter(FuncFormatter(major))
    if not isinstance(axis.get_minor_formatter(), NullFormatter):
        axis.set_minor_formatter(FuncFormatter(minor))


def _is_power(value: float) -> bool:
    return value > 0 and math.isclose(math.log10(value), round(math.log10(value)), abs_tol=1e-9)


def _letters(label: str) -> int:
    """Roughly how many letters a label shows: TeX takes about three to write one."""
    parts = label.split("$")
    return sum(map(len, parts[::2])) + sum(map(len, parts[1::2])) // 2


def _columns(labels: Sequence[str], inches: float) -> int:
    widest = max(map(_letters, labels), default=0) * _LEGEND_INCHES_PER_LETTER + _LEGEND_HANDLE_INCHES
    rows = math.ceil(len(labels) / max(1, int(inches / widest)))
    return max(1, math.ceil(len(labels) / max(rows, 1)))


def _one_for_each(name: str, value: Any, count: int) -> list[Any]:
    is_one_value = not isinstance(value, list) or (
        name.endswith(("lim", "ticks", "ticklabels")) and any(np.isscalar(entry) for entry in value)
    )
    if is_one_value:
        return [value] * count
    if len(value) != count:
        raise ValueError(f"{name} lists {len(value)} entries but there are {count} axes")
    return list(value)


def _partner(share: Any, made: list[Axes], columns: int) -> Axes | None:
    """The earlier axes with which the next one shares its limits."""
    place = len(made)
    firsts = {False: place, True: 0, "row": place - place % columns, "col": place % columns}
    if share not in firsts:
        raise ValueError(f'sharex and sharey must be True, False, "row" or "col", not {share!r}')
    return made[firsts[share]] if firsts[share] < place else None


def _configure(ax: Axes, options: dict[str, Any]) -> None:
    scales = {name: options.pop(name) for name in ("xscale", "yscale") if name in options}
    ax.set(**scales)
    for name in "xy":
        if any(end is None for end in options.get(f"{name}lim", ())):
            for end in options.pop(f"{name}lim"):
                if end is not None:
                    reach(ax, name, end)
    ax.set(**options)
