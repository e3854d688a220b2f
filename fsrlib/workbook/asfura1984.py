"""The drawings of Asfura & Der Kiureghian (1984), redrawn from its text."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm

from fsrlib._arrays import Floats
from fsrlib.reproductions.asfura1984 import primary
from fsrlib.workbook.sketches import draw_building, draw_ground, draw_mass, draw_spring
from fsrlib.workbook.style import COLOURS, GREY, INK, NODE_FILL

_NODE: dict[str, Any] = {"size": (0.42, 0.42), "color": NODE_FILL}
_SPRING: dict[str, Any] = {"width": 0.08, "color": COLOURS[1]}
_EDGE = 0.86  # of a floor slab, from the building's axis


def draw_system_a(ax: Axes, dofs: bool = True) -> None:
    """Five storeys with a chain of five masses; floors carry the report's numbers, from the roof down.

    Parameters
    ----------
    ax : Axes
    dofs : bool, default True
        Whether to number the floors and the nodes.
    """
    draw_building(ax, primary("A"), labels=False)
    _draw_chain(ax, [(2.1, level) for level in range(5, 0, -1)], dofs)
    for level in range(1, 6):
        if level % 2:
            draw_spring(ax, (_EDGE, level), (2.1, level), **_SPRING)
        if dofs:
            ax.text(-1.0, level, str(6 - level), ha="right", va="center_baseline")
    ax.text(0, 2.5, "$M, K$", ha="center", va="center")
    ax.text(2.35, 2.5, "$m, k$", va="center")
    ax.update_datalim([(3.2, 0)])


def draw_system_b(ax: Axes) -> None:
    """Two buildings on one foundation, joined roof to roof, with the report's numbers, drawn on `ax`."""
    draw_ground(ax, (-1.2, 0), (6.0, 0))
    for x, name, top in ((0.0, "B1", 1), (4.8, "B2", 3)):
        for side in (-0.65, 0.65):
            ax.plot([x + side] * 2, [0, 3.3], color=INK, linewidth=1.4)
        for number, level in ((top, 3.3), (top + 1, 2.0)):
            draw_mass(ax, (x, level), size=(1.5, 0.16))
            ax.text(x + np.sign(x - 1) * 1.0, level, str(number), ha="center", va="center_baseline")
        ax.text(x, 2.65, name, ha="center", va="center")
    draw_mass(ax, (2.4, 0.7), size=(6.3, 0.2))
    ax.text(2.4, 0.9, "5 (foundation)", ha="center", va="bottom")
    nodes = [(x, 3.3) for x in (1.5, 2.4, 3.3)]
    _draw_chain(ax, nodes, True)
    draw_spring(ax, (0.75, 3.3), (1.29, 3.3), **_SPRING)
    draw_spring(ax, (3.51, 3.3), (4.05, 3.3), **_SPRING)
    ax.text(2.4, 3.65, "$m, k$", ha="center")
    ax.update_datalim([(-1.3, 4.1)])


def draw_oscillators(ax: Axes, oscillators: Sequence[tuple[str, str]]) -> None:
    """A building with oscillators, each given as its floor, "K" or "L", and its mode's letter.

    Parameters
    ----------
    ax : Axes
    oscillators : list of pairs
        Such as `[("K", "i"), ("L", "j")]`.
    """
    draw_building(ax, primary("A"), labels=False)
    taken: set[str] = set()
    for floor, mode in oscillators:
        level, side = {"K": 4, "L": 2}[floor], -1 if floor in taken else 1
        taken.add(floor)
        draw_spring(ax, (side * _EDGE, level), (side * 1.8, level), **_SPRING)
        draw_mass(ax, (side * 2.0, level), **_NODE)
        ax.text(side * 1.8, level + 0.35, rf"$\omega_{mode}, \zeta_{mode}$", ha="center", va="bottom")
        ax.text(0, level + 0.15, f"${floor}$", ha="center", va="bottom")
    ax.update_datalim([(-2.6, 0), (2.6, 0)])


def draw_driven_oscillator(ax: Axes, floor: str, mode: str) -> None:
    """An oscillator on a support that moves as a floor does; `floor` and `mode` are their letters."""
    draw_ground(ax, (0, 0.5), (0, -0.5))
    draw_spring(ax, (0, 0), (1.6, 0), rf"$\omega_{mode}, \zeta_{mode}$", **_SPRING)
    draw_mass(ax, (1.8, 0), **_NODE)
    _draw_arrow(ax, 0, 0.6, 0.7, f"$U_{floor}$")
    _draw_arrow(ax, 1.8, 2.5, 0.7, f"$X^T_{{{mode}{floor}}}$")


def draw_relative_motion(ax: Axes, nodes: int, total: str, relative: str) -> None:
    """A swaying building with a chain of `nodes`; the top one's total and relative displacements.

    Parameters
    ----------
    ax : Axes
    nodes : int
        How many masses the chain has.
    total, relative : str
        The labels of the two displacements.
    """
    ground, sway, top = 1.2, 0.9 * np.sin(np.arange(1, 6) * np.pi / 11), 5.6
    draw_building(ax, primary("A"), shape=sway, scale=1.0, labels=False, x=ground)
    places = [(ground + 3.3 - 0.15 * node, 5 - node) for node in range(nodes)]
    _draw_chain(ax, places, False)
    for x, level in {places[0], places[-1]}:
        draw_spring(ax, (ground + sway[level - 1] + _EDGE, level), (x, level), **_SPRING)
    at_rest = 2.0
    for x in (at_rest, at_rest + ground, places[0][0]):
        ax.plot([x, x], [5.3, top + 0.9], color=GREY, linewidth=0.6)
    _draw_arrow(ax, at_rest, at_rest + ground, top, "$u_g$")
    _draw_arrow(ax, at_rest + ground, places[0][0], top, relative)
    _draw_arrow(ax, at_rest, places[0][0], top + 0.8, total)


def draw_row_of_masses(ax: Axes, masses: Sequence[str], springs: Sequence[str]) -> None:
    """A one-storey primary and the chain that it carries, laid out in a row, with these labels."""
    draw_ground(ax, (0, 0.6), (0, -0.6))
    draw_spring(ax, (0, 0), (1.0, 0), "$K$")
    draw_mass(ax, (1.5, 0), "$M$", size=(1, 1))
    for place, (mass, spring) in enumerate(zip(masses, springs, strict=True)):
        start = 2.0 + 1.6 * place
        draw_spring(ax, (start, 0), (start + 0.95, 0), spring, **_SPRING)
        draw_mass(ax, (start + 1.275, 0), mass, size=(0.65, 0.5), color=NODE_FILL)
    ax.update_datalim([(5.3, 0)])


def draw_surface(ax: Any, surface: xr.DataArray, ceiling: float = np.inf, azimuth: float = -60) -> None:
    """A cross-cross spectrum over its two frequencies on 3-D axes, cut off at `ceiling`.

    Parameters
    ----------
    ax : 3-D Axes
    surface : DataArray over (period, other_period)
    ceiling : float, default none
        In the surface's units.
    azimuth : float, default -60
        Of the view, degrees.
    """
    first, second = np.meshgrid(*_frequencies(surface), indexing="ij")
    heights = np.minimum(surface.values, ceiling)
    reach = np.abs(heights).max()
    ax.plot_surface(
        first,
        second,
        heights,
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
        rcount=70,
        ccount=70,
        edgecolor=GREY,
        linewidth=0.1,
    )
    ax.view_init(22, azimuth)
    ax.set_box_aspect(None, zoom=0.9)
    ax.locator_params(nbins=4)
    ax.tick_params(pad=0)
    ax.set_xlabel(r"$\omega_i$ (rad/s)", labelpad=6)
    ax.set_ylabel(r"$\omega_j$ (rad/s)", labelpad=6)


def draw_map(ax: Axes, surface: xr.DataArray, reach: float) -> None:
    """The same from above: red where positive, blue where negative, on a logarithmic scale to ±`reach`."""
    norm = SymLogNorm(reach / 300, vmin=-reach, vmax=reach)
    ax.pcolormesh(
        *_frequencies(surface),
        surface.values.T,
        cmap="RdBu_r",
        norm=norm,
        rasterized=True,
        label="Ordinate (g²)",
    )


def _frequencies(surface: xr.DataArray) -> tuple[Floats, Floats]:
    return 2 * np.pi / surface["period"].values, 2 * np.pi / surface["other_period"].values


def _draw_chain(ax: Axes, places: Sequence[tuple[float, float]], numbered: bool) -> None:
    for start, end in pairwise(places):
        draw_spring(ax, start, end, **_SPRING)
    for node, place in enumerate(places, start=1):
        draw_mass(ax, place, str(node) if numbered else "", **_NODE)


def _draw_arrow(ax: Axes, start: float, end: float, level: float, label: str) -> None:
    arrow = {"arrowstyle": "->", "color": INK, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (end, level), (start, level), arrowprops=arrow)
    ax.text((start + end) / 2, level + 0.04, label, ha="center", va="bottom")
    ax.update_datalim([(end + 0.1, level + 0.5)])
