"""Sketches of models: springs, dashpots and masses, and whole buildings with their secondary systems."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import shortest_path

from fsrlib._arrays import Floats, finite
from fsrlib.structures.linear import Structure, as_elastic
from fsrlib.structures.secondary import SecondarySystem
from fsrlib.workbook.style import COLOURS, GREY, INK, NODE_FILL

Point: TypeAlias = Sequence[float] | Floats

_GAP = (np.nan, np.nan)
_SLAB_FILL = "#d5e4f0"


def draw_spring(
    ax: Axes, start: Point, end: Point, label: str = "", *, width: float = 0.12, color: str = INK
) -> None:
    """Draw a spring as a zigzag.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    start, end : pair of floats
        In the axes' units.
    label : str, default ""
        It stands on the left, going from start to end.
    width : float, default 0.12
        The reach to each side of the line.
    color : str, default near black

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> draw_spring(wb.axes(), (0, 0), (1.5, 0), "$k$")
    """
    zigzag = [(0.2 + 0.6 * (turn + 0.5) / 8, (-1) ** turn) for turn in range(8)]
    _draw_between(ax, start, end, [(0, 0), (0.2, 0), *zigzag, (0.8, 0), (1, 0)], width, color, label)


def draw_dashpot(
    ax: Axes, start: Point, end: Point, label: str = "", *, width: float = 0.12, color: str = INK
) -> None:
    """Draw a dashpot, with its cylinder on the side of `start`.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    start, end : pair of floats
        In the axes' units.
    label : str, default ""
        It stands on the left, going from start to end.
    width : float, default 0.12
        The reach to each side of the line.
    color : str, default near black

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> draw_dashpot(wb.axes(), (0, 0), (1.5, 0), "$c$")
    """
    cylinder = [(0, 0), (0.38, 0), _GAP, (0.62, 1), (0.38, 1), (0.38, -1), (0.62, -1)]
    piston = [(0.5, 0.65), (0.5, -0.65), _GAP, (0.5, 0), (1, 0)]
    _draw_between(ax, start, end, [*cylinder, _GAP, *piston], width, color, label)


def draw_mass(
    ax: Axes,
    centre: Point,
    label: str = "",
    *,
    size: tuple[float, float] = (0.6, 0.6),
    color: str = _SLAB_FILL,
) -> None:
    """Draw a mass as a block.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    centre : pair of floats
        In the axes' units.
    label : str, default ""
        Written inside.
    size : pair of floats, default (0.6, 0.6)
        Width and height.
    color : str, default the style of all sketches

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> draw_mass(wb.axes(), (2, 0), "$m$")
    """
    _make_sketch(ax)
    corner = (centre[0] - size[0] / 2, centre[1] - size[1] / 2)
    ax.add_patch(Rectangle(corner, *size, facecolor=color, edgecolor=INK, linewidth=1.1, zorder=3))
    if label:
        ax.text(centre[0], centre[1], label, ha="center", va="center_baseline", zorder=4)


def draw_ground(ax: Axes, start: Point, end: Point, *, depth: float = 0.14) -> None:
    """Draw a fixed surface, hatched on the right of one who walks along it.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    start, end : pair of floats
        In the axes' units.
    depth : float, default 0.14
        Of the hatching.

    Examples
    --------
    >>> from fsrlib import workbook as wb
    >>> draw_ground(wb.axes(), (0, 0), (2, 0))
    """
    count = max(2, round(float(np.hypot(*np.subtract(end, start))) / depth))
    strokes = [point for i in range(count) for point in (((i + 1) / count, 0), (i / count, -1), _GAP)]
    _draw_between(ax, start, end, strokes, depth, GREY, linewidth=0.8)
    _draw_between(ax, start, end, [(0, 0), (1, 0)], depth, INK)


def draw_building(
    ax: Axes,
    structure: Structure,
    secondary: SecondarySystem | None = None,
    *,
    shape: ArrayLike | None = None,
    scale: float | None = None,
    stick: bool = False,
    labels: bool = True,
    positions: ArrayLike | None = None,
    x: float = 0.0,
) -> None:
    """Draw a planar structure, with a secondary system beside it. A storey is one unit high on average.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    structure : LinearSystem or YieldingSystem
        For a spatial system use `draw_model`.
    secondary : SecondarySystem, optional
    shape : array_like, optional
        Displaces the sketch: a value for each degree of freedom or each floor, then one for each secondary
        node, as in a mode of `assemble(...).system`.
    scale : float, optional
        The factor on `shape`. By default its peak is about half a storey.
    stick : bool, default False
        Lumped masses on one line, in place of a frame.
    labels : bool, default True
        Whether to number floors and nodes.
    positions : array_like, optional
        The nodes' (x, y), where the automatic layout does not suit.
    x : float, default 0
        Where the building stands.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> draw_building(fsr.workbook.axes(), fsr.shear_building([2e5] * 3, 3e8), fsr.equipment(500, 0.2, 3))
    """
    system = as_elastic(structure)
    count = system.floor_count
    levels = np.arange(count + 1.0)
    if system.elevations is not None and system.elevations[-1] > 0:
        levels[1:] = count * system.elevations / system.elevations[-1]
    unit = max(1.0, count / 6)
    sway, node_sway = _displacements(system.floor_map, secondary, shape, scale, 0.55 * unit)
    half = 0.0 if stick else 0.8 * unit
    centres = x + sway
    draw_ground(ax, (x - half - 0.5 * unit, 0), (x + half + 0.5 * unit, 0), depth=0.14 * unit)
    if shape is not None:
        ax.plot(*_columns(np.full(count + 1, x), levels, half, stick), color="#c9ced4", linewidth=0.8)
    ax.plot(*_columns(centres, levels, half, stick), color=INK, linewidth=1.4)
    for floor in range(1, count + 1):
        size = (0.36 * unit, 0.36) if stick else (2.15 * half, 0.16 * unit**0.5)
        draw_mass(ax, (centres[floor], levels[floor]), size=size)
        if labels and (count <= 12 or floor % 5 == 0):
            place = centres[floor] - size[0] / 2 - 0.12 * unit
            ax.text(place, levels[floor], str(floor), ha="right", va="center_baseline", color="#59616b")
    right = x + half
    if secondary is not None:
        system.floor_rows(secondary.floors)
        edges = np.column_stack([centres + (0.18 * unit if stick else 1.075 * half), levels])
        nodes = _node_positions(secondary, levels, right, unit, positions)
        right = max(right, nodes[:, 0].max())
        _draw_secondary(ax, secondary, nodes + np.outer(node_sway, [1, 0]), edges, nodes, unit, labels)
    # Room for the sway, so that the frames of an animation keep one scale.
    room = (0.6 if shape is None else 1.0) * unit
    ax.update_datalim([(x - half - room, -0.2 * unit), (right + room, count + 0.35 * unit)])


def _make_sketch(ax: Axes) -> None:
    if ax.axison:
        ax.set_aspect("equal")
        ax.set_axis_off()


def _draw_between(
    ax: Axes,
    start: Point,
    end: Point,
    outline: Sequence[tuple[float, float]],
    width: float,
    color: str,
    label: str = "",
    linewidth: float = 1.2,
) -> None:
    """Draw an outline given as (fraction of the way along, widths to the left)."""
    _make_sketch(ax)
    along = np.subtract(end, start, dtype=float)
    left = np.array([-along[1], along[0]]) / (np.hypot(*along) or 1.0)
    points = np.asarray(start) + np.array(outline) @ np.array([along, width * left])
    ax.plot(*points.T, color=color, linewidth=linewidth, solid_joinstyle="round")
    if label:
        place = np.asarray(start) + along / 2 + 1.5 * width * left
        is_level = abs(left[1]) > abs(left[0])
        ha = "center" if is_level else "left" if left[0] > 0 else "right"
        va = "center" if not is_level else "bottom" if left[1] > 0 else "top"
        ax.text(place[0], place[1], label, ha=ha, va=va)


def _columns(centres: Floats, levels: Floats, half: float, stick: bool) -> tuple[Floats, Floats]:
    """Columns clamped at each floor, or a straight stick between the masses."""
    if stick:
        return centres, levels
    rise = np.linspace(0, 1, 9)
    xs = (centres[:-1, None] + np.outer(np.diff(centres), 3 * rise**2 - 2 * rise**3)).ravel()
    ys = (levels[:-1, None] + np.outer(np.diff(levels), rise)).ravel()
    return np.r_[xs - half, np.nan, xs + half], np.r_[ys, np.nan, ys]


def _displacements(
    floor_map: Floats, secondary: SecondarySystem | None, shape: Any, scale: float | None, peak: float
) -> tuple[Floats, Floats]:
    """The drawn sway of the ground and each floor, and that of each node."""
    floors, dofs = floor_map.shape
    nodes = 0 if secondary is None else secondary.node_count
    values = np.zeros(dofs + nodes) if shape is None else finite("shape", shape, ndim=1)
    own = len(values) - nodes
    if own not in (floors, dofs):
        raise ValueError(
            f"shape has {len(values)} values, but needs {floors} for floors and {nodes} for nodes"
        )
    drawn = np.r_[0, floor_map @ values[:own] if own == dofs else values[:own], values[own:]]
    drawn *= peak / (np.abs(drawn).max() or 1.0) if scale is None else scale
    return drawn[: floors + 1], drawn[floors + 1 :]


def _links(secondary: SecondarySystem) -> tuple[Any, Any]:
    """Which nodes are joined to which, and which to which support."""
    least = 1e-9 * np.abs(secondary.stiffness).max()
    joined = np.abs(secondary.stiffness - np.diag(np.diag(secondary.stiffness))) > least
    held = np.abs(secondary.coupling) > least
    count = secondary.node_count
    if count > 3 and joined.sum() > 3 * count:
        # A condensed beam couples everything to everything: draw a chain, and each support's firmest tie.
        joined = (np.eye(count, k=1) + np.eye(count, k=-1)).astype(bool)
        held = np.abs(secondary.coupling) == np.abs(secondary.coupling).max(axis=0)
    return joined, held


def _node_positions(
    secondary: SecondarySystem, levels: Floats, wall: float, unit: float, positions: ArrayLike | None
) -> Floats:
    """Supported nodes stand level with their floors, and the others evenly between their neighbours."""
    count = secondary.node_count
    if positions is not None:
        given = finite("positions", positions, ndim=2)
        if given.shape != (count, 2):
            raise ValueError(f"positions must be {count} pairs (x, y), one for each node")
        return given
    joined, held = _links(secondary)
    is_held = held.any(axis=1)
    balance = np.where(is_held[:, None], np.diag(held.sum(axis=1)), np.diag(joined.sum(axis=1)) - joined)
    heights = np.linalg.solve(balance, held @ np.maximum(levels[list(secondary.floors)], 0.35 * unit))
    steps = shortest_path(joined.astype(float), unweighted=True)[is_held].min(axis=0)
    placed: dict[int, tuple[float, float]] = {}
    for node in np.argsort(steps, kind="stable"):
        place = (wall + 1.25 * unit, heights[node])
        while any(np.hypot(*np.subtract(place, other)) < 0.7 * unit for other in placed.values()):
            place = (place[0] + 1.05 * unit, place[1])
        placed[int(node)] = place
    return np.array([placed[node] for node in range(count)])


def _draw_secondary(
    ax: Axes,
    secondary: SecondarySystem,
    nodes: Floats,
    edges: Floats,
    rest: Floats,
    unit: float,
    labels: bool,
) -> None:
    joined, held = _links(secondary)
    side = 0.36 * unit
    links = [(nodes[i], nodes[j]) for i, j in np.argwhere(np.triu(joined))]
    for node, support in np.argwhere(held):
        anchor = edges[secondary.floors[support]]
        if secondary.floors[support] == 0:
            anchor = np.array([rest[node, 0] + 0.95 * unit, 0.35 * unit])
            draw_ground(ax, (anchor[0], 0), (anchor[0], 0.7 * unit), depth=0.14 * unit)
            draw_ground(ax, (edges[0, 0] + 0.45 * unit, 0), (anchor[0], 0), depth=0.14 * unit)
        links.append((anchor, nodes[node]))
    for start, end in links:
        draw_spring(ax, start, end, width=0.08 * unit, color=COLOURS[1])
    for node, centre in enumerate(nodes, start=1):
        label = str(node) if labels and 1 < len(nodes) <= 12 else ""
        draw_mass(ax, centre, label, size=(side, side), color=NODE_FILL)
