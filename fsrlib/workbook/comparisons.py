"""Pictures and tables of the methods beside the referee."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap

from fsrlib.methods.table import CODE, DIRECT, METHODS, OWN, PUBLISHED, RANDOM_VIBRATION, REFEREE, names_for
from fsrlib.units import to_units
from fsrlib.workbook.layout import grid, legend, reach
from fsrlib.workbook.style import COLOURS, EXACT, GREY
from fsrlib.workbook.tables import table

_PICTURES = (
    "Random vibration, as published",
    "Random vibration, refined by fsrlib",
    "Random vibration, other routes from spectra",
    "Direct formulas",
    "Codes",
    "Other estimates",
)
_DASHES = ("-", "--", "-.", ":")
_ERROR_LEVELS = (-100, -50, -25, -10, 10, 25, 50, 100, 1000)


def estimate_style(name: str) -> dict[str, Any]:
    """How an estimate is drawn: a colour for its method, and dashes for all but the published variant.

    Parameters
    ----------
    name : str
        As `compare_floor_spectra` calls it.

    Returns
    -------
    dict
        Keywords of `Axes.plot`, with the label.
    """
    method, _, route = name.partition(" ")
    approximate = [other for other in names_for("floor_spectrum") if METHODS[other].family != REFEREE]
    if method not in approximate:
        return {"label": name, "color": GREY, "linestyle": "--" if route else "-"}
    row, place = METHODS[method], approximate.index(method)
    is_refined = not route and len(row.variants) > 1
    dashes = "--" if is_refined else "-" if route in ("", PUBLISHED) else "-."
    return {
        "label": f"{name} refined" if is_refined else name,
        "color": COLOURS[place % len(COLOURS)],
        "linestyle": ":" if place >= len(COLOURS) or row.family == CODE else dashes,
    }


def spectra_by_family(found: xr.Dataset) -> list[Axes]:
    """Draw each family of methods in a picture of its own, the published variants first.

    Parameters
    ----------
    found : xarray.Dataset
        From `compare_floor_spectra`, for one floor and one damping.

    Returns
    -------
    list of Axes
    """
    flexible = to_units(found[["sa", "exact"]].sel(period=found["period"] > 0), "g")
    curves = {str(curve["estimate"].item()): curve for curve in flexible["sa"] if curve.notnull().any()}
    titles = [title for title in _PICTURES if title in map(_picture, curves)] or [""]
    rows = -(-len(titles) // 2)
    labels = "Period (s)", "Total acceleration (g)"
    axes = grid(rows, 2, [labels[0]] * 2 * rows, labels[1], xscale="log", size=(8.4, 3.8 * rows), sharey=True)
    for ax, title in zip(axes, titles, strict=False):
        ax.set_title(title)
        ax.plot(flexible["period"], flexible["exact"], label="Referee", **EXACT)
        for name in (name for name in curves if _picture(name) == title):
            style = estimate_style(name)
            if title == _PICTURES[-1]:
                style |= {"color": None, "linestyle": _DASHES[(len(ax.lines) - 1) % len(_DASHES)]}
            ax.plot(flexible["period"], curves[name], zorder=5, **style)
        reach(ax, "y", 0)
        legend(ax, below=True)
    for ax in axes[len(titles) :]:
        ax.remove()
    return axes[: len(titles)]


def _picture(name: str) -> str:
    method, _, route = name.partition(" ")
    family = (
        METHODS[method].family if method in METHODS else REFEREE if name == "without interaction" else OWN
    )
    if family in (RANDOM_VIBRATION, REFEREE):
        return _PICTURES[{PUBLISHED: 0, "from spectra": 2}.get(route, 1)]
    return _PICTURES[{DIRECT: 3, CODE: 4}.get(family, 5)]


def error_table(errors: pd.DataFrame, notes: xr.DataArray, caption: str) -> None:
    """Show relative errors in whole per cent, with what each method had to say.

    Parameters
    ----------
    errors : pandas.DataFrame
        Fractions, with a row for each estimate.
    notes : xarray.DataArray
        The comparison's `note`, in the same order.
    caption : str
    """
    percents = errors.map(lambda error: np.nan if np.isnan(error) else round(100 * error)).astype("Int64")
    if notes.values.astype(bool).any():
        percents["Note"] = notes.values
    table(percents.astype(object).rename_axis(index=None, columns=None), caption)


def error_maps(errors: pd.Series[float]) -> list[Axes]:
    """Draw a map of errors for each estimate, with one colour bar.

    Parameters
    ----------
    errors : pandas.Series
        Fractions, indexed by (estimate, mass_ratio, damping, tuning).

    Returns
    -------
    list of Axes
    """
    names, ratios, dampings, tunings = (errors.index.unique(level) for level in range(4))
    cells = pd.MultiIndex.from_product([sorted(ratios), sorted(dampings), tunings])
    rows = -(-len(names) // 3)
    axes = grid(rows, 3, "", r"Mass ratio $\gamma$", size=(8.4, 1.75 * rows + 1), sharex=True, sharey=True)
    colours = colormaps["RdBu_r"]([0.02, 0.17, 0.33, 0.5, 0.63, 0.75, 0.87, 0.98])
    palette = ListedColormap(colours).with_extremes(bad="0.8")
    scale = BoundaryNorm(_ERROR_LEVELS, len(colours), clip=True)
    for ax, name in zip(axes, names, strict=False):
        values = errors.xs(name).reindex(cells).to_numpy().reshape(-1, len(tunings))
        image = ax.imshow(100 * values, cmap=palette, norm=scale, aspect="auto")
        ax.set_title(estimate_style(name)["label"], fontsize="medium")
        ax.grid(False)
        ax.set_xticks(range(len(tunings)), tunings, rotation=90)
        middles = len(dampings) * (np.arange(len(ratios)) + 0.5) - 0.5
        ax.set_yticks(middles, [f"{100 * ratio:g} %" for ratio in sorted(ratios)])
        ax.hlines(middles[1:] - len(dampings) / 2, -0.5, len(tunings) - 0.5, color="0.3", linewidth=0.5)
    for ax in axes[len(names) :]:
        ax.set_axis_off()
    for ax in axes[max(len(names) - 3, 0) : len(names)]:
        ax.tick_params(labelbottom=True)
    ticks = _ERROR_LEVELS[1:-1]
    axes[0].figure.colorbar(
        image, ax=axes, location="bottom", ticks=ticks, label="Error (%)", aspect=45, pad=0.02
    )
    return axes
