"""Drawings of spatial systems, still or vibrating in a mode."""

from __future__ import annotations

import base64
import io
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from fsrlib._arrays import Floats, finite, whole_number
from fsrlib.structures._beam_elements import arc_points
from fsrlib.structures.modal import modes
from fsrlib.structures.spatial import COMPONENTS, SpatialSystem
from fsrlib.workbook.style import COLOURS, GREY, INK, plain

_PIECES = 8
_SWAY = 0.12  # of the model's size
_MOST_LABELS = 40
_FRAMES, _FRAME_TIME = 20, 80  # ms


@dataclass(frozen=True, repr=False)
class ModeAnimation:
    """One cycle of a mode as the bytes of a `gif`, which plays in a notebook; made by `animate_mode`."""

    gif: bytes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a .gif file."""
        if Path(path).suffix.lower() != ".gif":
            raise ValueError(f"an animation is saved as a .gif file, not as {Path(path).name}")
        Path(path).write_bytes(self.gif)

    def _repr_html_(self) -> str:
        source = f"data:image/gif;base64,{base64.b64encode(self.gif).decode()}"
        return f'<img alt="A vibrating model" style="max-width:100%" src="{source}">'


def draw_model(
    ax: Axes,
    model: SpatialSystem,
    shape: int | xr.DataArray | None = None,
    *,
    scale: float | None = None,
    view: tuple[float, float] = (-60.0, 22.0),
    labels: bool | None = None,
    color: str = INK,
) -> None:
    """Draw a spatial system on ordinary axes, in parallel projection with z up.

    Supports are triangles, and rigid links and diaphragms thin dashes. Call it twice to draw a pipe on its
    building.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    model : SpatialSystem
        With the positions of its nodes.
    shape : int or xarray.DataArray, optional
        A mode's number, or signed displacements over (node, component), drawn over the model at rest.
    scale : float, optional
        The factor on `shape`. By default its largest motion is an eighth of the model's size.
    view : pair of floats, default (-60, 22)
        The eye's bearing from the x axis and its height above the horizon, in degrees.
    labels : bool, optional
        Whether to name the nodes that have room; by default if there are at most 40 and no shape is drawn.
    color : str, default near black
        Of the members at rest.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> steel = fsr.Section.pipe(0.1, 0.01, 2e11, density=7850)
    >>> post = fsr.beam_model({1: (0, 0, 0), 2: (0, 0, 3)}, [(1, 2, steel)], fixed=[1])
    >>> draw_model(Figure().subplots(), post, shape=1)
    """
    sketch, is_first = _Sketch(model, view), ax.axison
    at_rest = color if shape is None else "#b4bac2"
    sketch.draw(ax, np.zeros((len(model.nodes), 6)), at_rest)
    places = sketch.points @ sketch.projection
    held = places[[model.place(node) for node in model.support_nodes]]
    ax.plot(*held.T, "^", markersize=8, color=GREY, markeredgecolor=INK, markeredgewidth=0.6, zorder=3)
    if shape is not None:
        sketch.draw(ax, sketch.scaled(shape, scale), COLOURS[1])
    if (shape is None and len(places) <= _MOST_LABELS) if labels is None else labels:
        taken, room = np.full((1, 2), np.inf), 0.045 * np.ptp(places, axis=0).max()
        for node, place in zip(model.nodes, places, strict=True):
            if np.abs(taken - place).max(axis=1).min() < room:
                continue
            taken = np.vstack([taken, place])
            ax.annotate(
                plain(node), place, (-5, 4), textcoords="offset points", ha="right", fontsize=8, color=color
            )
    if is_first:
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()
        ax.margins(0.1)
        _draw_axes(ax, sketch.projection)


def animate_mode(
    model: SpatialSystem, mode: int = 1, *, view: tuple[float, float] = (-60.0, 22.0)
) -> ModeAnimation:
    """A spatial system vibrating in one mode.

    Parameters
    ----------
    model : SpatialSystem
        With the positions of its nodes.
    mode : int, default 1
        Counted from the lowest.
    view : pair of floats, default (-60, 22)
        As in `draw_model`, degrees.

    Returns
    -------
    ModeAnimation
        It plays as the last line of a cell, and its `save` writes a .gif file.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> steel = fsr.Section.pipe(0.1, 0.01, 2e11, density=7850)
    >>> post = fsr.beam_model({1: (0, 0, 0), 2: (0, 0, 3)}, [(1, 2, steel)], fixed=[1])
    >>> animate_mode(post, 1)._repr_html_()[:4]
    '<img'
    """
    sketch, figure = _Sketch(model, view), Figure(figsize=(5, 4), dpi=90)
    ax = figure.add_axes((0.02, 0.02, 0.96, 0.9))
    motion = sketch.scaled(mode, None)
    draw_model(ax, model, labels=False, color="#b4bac2")
    ax.set_title(f"Mode {mode}, {1 / modes(model, mode).periods[-1]:.3g} Hz")
    for extreme in (-motion, motion):
        ax.update_datalim((sketch.points + extreme[:, :3]) @ sketch.projection)
    ax.autoscale_view()
    canvas, frames = FigureCanvasAgg(figure), []
    for phase in np.arange(_FRAMES) * 2 * np.pi / _FRAMES:
        drawn = sketch.draw(ax, motion * np.sin(phase), COLOURS[1])
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
        for artist in drawn:
            artist.remove()
    frames[0].save(
        film := io.BytesIO(), "GIF", save_all=True, append_images=frames[1:], duration=_FRAME_TIME, loop=0
    )
    return ModeAnimation(film.getvalue())


class _Sketch:
    """A model's lines, ready to be drawn in any displaced position."""

    def __init__(self, model: SpatialSystem, view: tuple[float, float]) -> None:
        if not isinstance(model, SpatialSystem):
            raise TypeError(f"expected a spatial system, not {type(model).__name__}: use draw_building")
        if model.points is None:
            raise ValueError("the model cannot be drawn without the positions of its nodes: give it nodes")
        bearing, height = np.radians(finite("view", view, ndim=1))
        right = np.array([-np.sin(bearing), np.cos(bearing), 0])
        eye = np.array([np.cos(bearing) * np.cos(height), np.sin(bearing) * np.cos(height), np.sin(height)])
        self.model, self.points = model, model.points
        self.projection = np.column_stack([right, np.cross(eye, right)])
        self.ends = np.array([[model.place(node) for node in pair] for pair in model.members], int).reshape(
            -1, 2
        )
        owners = np.array([model.place(node) for node, _ in (*model.dofs, *model.supports)])
        rows, columns = model.motion_map.nonzero()
        self.links = np.unique(
            np.column_stack([rows // 6, owners[columns]])[rows // 6 != owners[columns]], axis=0
        )

    def scaled(self, shape: int | xr.DataArray, scale: float | None) -> Floats:
        """Six components for each node."""
        if not isinstance(shape, xr.DataArray):
            shape = modes(self.model, whole_number("the mode", shape)).shapes[-1]
        if set(shape.dims) != {"node", "component"} or shape.sizes["node"] != len(self.points):
            raise ValueError(
                "shape must be a mode's number, or displacements over this model's (node, component)"
            )
        motion = shape.reindex(component=list(COMPONENTS), fill_value=0.0).transpose("node", ...).to_numpy()
        size = np.ptp(self.points, axis=0).max() or 1.0
        # A pure twist moves no node of a stick, and is not blown up for that.
        largest = max(np.abs(motion[:, :3]).max(), 0.1 * size * np.abs(motion[:, 3:]).max())
        return np.asarray(motion * (_SWAY * size / (largest or 1.0) if scale is None else scale))

    def draw(self, ax: Axes, motion: Floats, color: str) -> list[Any]:
        places = (self.points + motion[:, :3]) @ self.projection
        width = 1.8 if len(self.ends) < 200 else 0.6
        members = LineCollection(
            list(self._members(motion) @ self.projection), colors=color, linewidths=width
        )
        links = LineCollection(list(places[self.links]), colors=color, linewidths=0.7, linestyles=(0, (3, 2)))
        nodes = ax.plot(*places.T, "o", markersize=3.5 if len(places) < 200 else 1, color=color)
        return [ax.add_collection(members), ax.add_collection(links), *nodes]

    def _members(self, motion: Floats) -> Floats:
        """Points (member, point, xyz) on the cubic that fits each member's ends; a bar stays straight."""
        if not len(self.ends):
            return np.zeros((0, 2, 3))
        s = np.linspace(0, 1, _PIECES + 1)[:, None]
        (start, end), (first, last) = (values[self.ends.T][:, :, None] for values in (self.points, motion))
        chord = start + s * (end - start)
        path = chord.copy()
        for member, centre in enumerate(self.model.centres):
            if centre is not None:
                path[member] = centre + arc_points(
                    start[member, 0] - centre, end[member, 0] - centre, _PIECES
                )
        mean, shift = first + s * (last - first), (last - first)[..., :3]
        off_first, off_last = (np.cross(one[..., 3:], end - start) - shift for one in (first, last))
        bulge = s * (1 - s) * ((1 - s) * off_first - s * off_last)
        bends = abs(self.model.force_map).sum(axis=1).reshape(-1, 12)[:, 4:6].any(axis=1)[:, None, None]
        return np.asarray(path + mean[..., :3] + bends * (bulge + np.cross(mean[..., 3:], path - chord)))


def _draw_axes(ax: Axes, projection: Floats) -> None:
    """Small arrows along x, y and z, in a corner."""
    for name, direction in zip("xyz", projection, strict=True):
        if np.hypot(*direction) > 0.2:
            ax.annotate(
                name,
                (22, 22),
                tuple(24 * direction),
                "axes points",
                "offset points",
                {"arrowstyle": "<-", "color": GREY, "shrinkA": 0, "shrinkB": 0},
                ha="center",
                va="center",
                color=GREY,
            )
