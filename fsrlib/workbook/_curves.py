"""The numbers of a figure, read from what is drawn on it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.colors import same_color
from matplotlib.container import BarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from matplotlib.quiver import Quiver
from matplotlib.ticker import FixedLocator

from fsrlib.workbook._tex import plain_text
from fsrlib.workbook.layout import look
from fsrlib.workbook.style import GUIDE

_AUTOMATIC = re.compile(r"_(child|line|collection|container|image)\d+$|_nolegend_$|$")
_Columns = list[tuple[str, Any]]


@dataclass(frozen=True, eq=False)
class Curve:
    """One line, set of marks, band or map: the title of its axes, its name, and its labelled columns."""

    panel: str
    name: str
    columns: _Columns
    artist: Any


def data_frame(figure: Figure) -> pd.DataFrame:
    """A column for each curve, after that of its abscissae, which curves that follow share if they can."""
    found = curves_of(figure)
    has_panels = len({curve.panel for curve in found}) > 1
    columns: _Columns = []
    abscissae: tuple[str, Any] = ("", None)
    for curve in found:
        owner = ", ".join(filter(None, [curve.panel * has_panels, curve.name]))
        own = [(f"{owner}: {label}" if owner else label, values) for label, values in curve.columns]
        label, values = curve.columns[0]
        if len(own) > 1 and label == abscissae[0] and np.array_equal(values, abscissae[1]):
            del own[0]
        elif len(own) > 1:
            abscissae = label, values
            own[0] = own[0] if columns else abscissae
        else:
            abscissae = ("", None)
        columns += own
    names = _numbered([name for name, _ in columns])
    return pd.DataFrame({name: pd.Series(values) for name, (_, values) in zip(names, columns, strict=True)})


def csv_text(frame: pd.DataFrame, digits: int = 10) -> str:
    """With the mark that tells Excel that the Greek letters are UTF-8."""
    return "\ufeff" + frame.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n")


def curves_of(figure: Figure, sketches: bool = False) -> list[Curve]:
    """Every curve of the figure. Axes that are switched off hold a sketch, and count only if asked for."""
    plots = [ax for ax in plot_axes(figure) if sketches or ax.axison or ax.name == "3d"]
    titles = [plain_text(ax.get_title() or ax.get_title("left")) for ax in plots]
    curves = []
    for place, (ax, title) in enumerate(zip(plots, titles, strict=True), start=1):
        is_known = title and titles.count(title) == 1
        panel = (
            title
            if is_known or len(plots) == 1
            else f"{title} (panel {place})"
            if title
            else f"Panel {place}"
        )
        drawn = list(_drawn(ax))
        names = _numbered([plain_text(name_of(artist, ax)) for artist, _ in drawn])
        curves += [
            Curve(panel, name, columns, artist) for name, (artist, columns) in zip(names, drawn, strict=True)
        ]
    return curves


def plot_axes(figure: Figure) -> list[Axes]:
    """The axes and their insets, without colour bars."""
    plots = [ax for ax in figure.axes if ax.get_visible() and not hasattr(ax, "_colorbar")]
    insets = [child for ax in plots for child in ax.child_axes if isinstance(child, Axes)]
    return [*plots, *(inset for inset in insets if not hasattr(inset, "_colorbar"))]


def name_of(artist: Any, ax: Axes) -> str:
    """Its label, or else that of the curve that looks the same, as a reader of the legend would take it."""
    if own := _label(artist):
        return own
    for other in [ax, *ax.figure.axes]:
        legend = other.get_legend_handles_labels()[0]
        if alike := [handle for handle in legend if look(handle) == look(artist)]:
            # Of several, the last one drawn before it.
            order = other.get_children()
            before = [
                h for h in alike if h in order and artist in order and order.index(h) < order.index(artist)
            ]
            return _label((before or alike[:1])[-1])
    return ""


def axis_label(ax: Axes, name: str) -> str:
    """The label of axis "x" or "y", or that of the neighbour that carries it for a column or row."""
    if own := str(getattr(ax, f"get_{name}label")()):
        return own
    cell = ax.get_subplotspec()
    found = []
    for other in ax.figure.axes:
        place, label = other.get_subplotspec(), getattr(other, f"get_{name}label")()
        if cell and place and label and not hasattr(other, "_colorbar"):
            if name == "y" and other.yaxis.get_label_position() != ax.yaxis.get_label_position():
                continue
            down, left = place.rowspan[0] - cell.rowspan[0], cell.colspan[0] - place.colspan[0]
            along, across = (down, left) if name == "x" else (left, down)
            if across == 0 and along >= 0:
                found.append((along, label))
    shared = getattr(ax.figure, f"get_sup{name}label")()
    return str(min(found)[1] if found else shared)


def _label(artist: Any) -> str:
    label = str(artist.get_label() or "")
    return "" if _AUTOMATIC.match(label) else label.removeprefix("_")


def _numbered(names: Sequence[str]) -> list[str]:
    counts, seen = Counter(names), Counter[str]()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} #{seen[name]}".strip() if counts[name] > 1 else name)
    return numbered


def _drawn(ax: Axes) -> Iterator[tuple[Any, _Columns]]:
    x, y = (plain_text(axis_label(ax, name)) or name for name in "xy")

    def pair(points: Any, reach: float = 1e-9) -> _Columns:
        points = np.ma.filled(np.ma.asarray(points, float), np.nan).reshape(-1, 2)
        return [(x, _named(ax.xaxis, points[:, 0], reach)), (y, _named(ax.yaxis, points[:, 1], reach))]

    for line in ax.lines:
        points = np.asarray(line.get_xydata())
        if not line.get_visible() or not len(points) or (_is_guide(line) and not _label(line)):
            continue
        if hasattr(line, "get_data_3d"):
            yield line, list(zip((x, y, _depth_label(ax)), map(np.asarray, line.get_data_3d()), strict=True))
        elif line.get_transform() is ax.transData:
            yield line, pair(points)
        elif _label(line) and line.get_transform() is ax.get_xaxis_transform():
            yield line, [(x, points[:1, 0])]
        elif _label(line) and line.get_transform() is ax.get_yaxis_transform():
            yield line, [(y, points[:1, 1])]
    for bars in ax.containers:
        if isinstance(bars, BarContainer) and len(bars) and bars[0].axes is ax:
            centres = np.array([bar.get_center() for bar in bars])
            if bars.orientation == "horizontal":
                yield bars, [(y, _named(ax.yaxis, centres[:, 1], 0.5)), (x, np.asarray(bars.datavalues))]
            else:
                yield bars, [(x, _named(ax.xaxis, centres[:, 0], 0.5)), (y, np.asarray(bars.datavalues))]
    for patch in ax.patches:
        if isinstance(patch, StepPatch):
            heights, edges, _ = patch.get_data()
            yield patch, [(x, edges), (y, heights)]
    for image in ax.images:
        if (values := np.asarray(image.get_array())).ndim == 2:
            left, right, bottom, top = image.get_extent()
            rows, columns = np.shape(values)
            ends = (top, bottom) if image.origin == "upper" else (bottom, top)
            grid = np.meshgrid(_centres(left, right, columns), _centres(*ends, rows))
            yield image, [*pair(np.stack(grid, axis=-1)), _colours(image)]
    for each in ax.collections:
        if isinstance(each, QuadMesh):
            corners = np.asarray(each.get_coordinates())
            is_nodal = np.asarray(each.get_array()).size == corners[..., 0].size
            yield (
                each,
                [*pair(corners if is_nodal else (corners[1:, 1:] + corners[:-1, :-1]) / 2), _colours(each)],
            )
        elif isinstance(each, ContourSet):
            levels = zip(each.levels, each.allsegs, strict=False)
            lines = [(level, _joined(segments)) for level, segments in levels if segments]
            heights = np.concatenate(
                [np.full(len(points), level) for level, points in lines] or [np.empty(0)]
            )
            points = np.concatenate([points for _, points in lines] or [np.empty((0, 2))])
            yield each, [*pair(points), (f"{_colours(each)[0]}, contour level", heights)]
        elif hasattr(each, "_offsets3d"):
            yield each, list(zip((x, y, _depth_label(ax)), map(np.asarray, each._offsets3d), strict=True))
        elif ax.name == "3d":
            if len(points := _corners_3d(each)):
                yield each, list(zip((x, y, _depth_label(ax)), points.T, strict=True))
        elif isinstance(each, PathCollection) and len(np.asarray(each.get_offsets())):
            yield each, pair(each.get_offsets()) + ([] if each.get_array() is None else [_colours(each)])
        elif isinstance(each, Quiver):
            yield each, [*pair(each.get_offsets()), (f"{x}, arrow", each.U), (f"{y}, arrow", each.V)]
        elif each.get_transform() is not ax.transData or not each.get_paths():
            continue
        elif isinstance(each, LineCollection):
            yield each, pair(_joined(each.get_segments()))
        elif isinstance(each, PolyCollection):
            outline = np.asarray(each.get_paths()[0].vertices)
            yield each, _band(outline, x, y) or pair(_joined([path.vertices for path in each.get_paths()]))


def _is_guide(line: Any) -> bool:
    return line.get_linestyle() == GUIDE["linestyle"] and same_color(line.get_color(), GUIDE["color"])


def _depth_label(ax: Any) -> str:
    return plain_text(ax.get_zlabel()) or "z"


def _corners_3d(collection: Any) -> Any:
    """The distinct corners of a surface or wireframe. Matplotlib keeps them under private names."""
    if hasattr(collection, "_segments3d"):
        points = np.concatenate(
            [np.reshape(part, (-1, 3)) for part in collection._segments3d] or [np.empty((0, 3))]
        )
    elif hasattr(collection, "_faces"):
        points = np.asarray(collection._faces)[
            ~np.broadcast_to(collection._invalid_vertices, collection._faces.shape[:2])
        ]
    else:
        points = getattr(collection, "_vec", np.empty((3, 0)))[:3].T
    return np.unique(np.reshape(points, (-1, 3)), axis=0)


def _centres(first: float, last: float, count: int) -> Any:
    return first + (np.arange(count) + 0.5) * (last - first) / count


def _colours(artist: Any) -> tuple[str, Any]:
    bar = artist.colorbar.ax if artist.colorbar else None
    bars = [ax for ax in artist.figure.axes if hasattr(ax, "_colorbar")]
    bar = bar or (bars[0] if len(bars) == 1 else None)
    label = plain_text(bar.get_ylabel() or bar.get_xlabel()) if bar else ""
    return label or plain_text(_label(artist)) or "Value", np.ma.filled(
        np.ma.asarray(artist.get_array(), float), np.nan
    ).ravel()


def _joined(segments: Sequence[Any]) -> Any:
    """One run of points, with an empty row where the pen lifts."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([part for segment in segments for part in (np.reshape(segment, (-1, 2)), gap)])[:-1]


def _band(outline: Any, x: str, y: str) -> _Columns:
    """The two edges of what `fill_between` or `fill_betweenx` drew, or nothing for another shape."""
    count = (len(outline) - 3) // 2
    first, second = outline[1 : count + 1], outline[count + 2 : -1][::-1]
    for along, (base, label) in enumerate([(x, y), (y, x)]):
        if count > 1 and np.array_equal(first[:, along], second[:, along]):
            edges = [(f"{label}, from", first[:, 1 - along]), (f"{label}, to", second[:, 1 - along])]
            return [(base, first[:, along]), *edges]
    return []


def _named(axis: Axis, values: Any, reach: float) -> Any:
    """The words on the ticks, where the values stand for those, as the places of grouped bars do."""
    if not isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        return values
    ticks = np.asarray(axis.get_majorticklocs(), float)
    if not len(ticks) or not np.isfinite(values).all():
        return values
    nearest = abs(values[:, None] - ticks).argmin(axis=1)
    is_one_each = reach < 0.1 or len(set(nearest)) == len(values)
    if not is_one_each or (abs(values - ticks[nearest]) > reach).any():
        return values
    words = [plain_text(word) for word in axis.get_major_formatter().format_ticks(list(ticks))]
    try:
        return np.array([float(word.replace("−", "-")) for word in words])[nearest]
    except ValueError:
        return np.array(words)[nearest] if all(words) else values
