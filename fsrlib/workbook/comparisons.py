"""Pictures and tables of the methods beside the referee."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap

from fsrlib.workbook.layout import grid, legend
from fsrlib.workbook.spectra import plot_spectrum
from fsrlib.workbook.style import EXACT
from fsrlib.workbook.tables import table

_REPORTS = ("igusa1983", "asfura1984", "burdisso1986")
_FAMILIES = {
    "Random vibration, through a PSD": ("stationary", *_REPORTS),
    "Random vibration, from spectra": (*(f"{name} from spectra" for name in _REPORTS), "without interaction"),
    "Direct formulas": ("yasui1993", "sullivan2013", "vukobratovic2015", "vukobratovic2017"),
    "Codes": ("eurocode8_2004", "asce7_22", "nzs1170_2004"),
}
_DASHES = ("-", "--", "-.", ":")
_ERROR_LEVELS = (-100, -50, -25, -10, 10, 25, 50, 100, 1000)


def spectra_by_family(found: xr.Dataset) -> list[Axes]:
    """The result of `compare_floor_spectra` for one floor and damping, a family of methods to a picture."""
    labels = "Period (s)", "Total acceleration (g)"
    axes = grid(2, 2, *labels, title=list(_FAMILIES), xscale="log", size=(8.4, 7.6), sharey=True)
    flexible = found.sel(period=found["period"] > 0)
    for ax, family in zip(axes, _FAMILIES.values(), strict=True):
        plot_spectrum(ax, flexible["exact"], "Referee", **EXACT)
        for name, dashes in zip(family, _DASHES, strict=False):
            if name in found["estimate"] and (curve := flexible["sa"].sel(estimate=name)).notnull().any():
                plot_spectrum(ax, curve, name.removesuffix(" from spectra"), linestyle=dashes, zorder=5)
        legend(ax, below=True)
    return axes


def error_table(errors: pd.DataFrame, notes: xr.DataArray, caption: str) -> None:
    """Relative errors by estimate in whole per cent, with what each method had to say."""
    percents = errors.map(lambda error: np.nan if np.isnan(error) else round(100 * error)).astype("Int64")
    if notes.values.astype(bool).any():
        percents["Note"] = notes.values
    table(percents.astype(object).rename_axis(index=None, columns=None), caption)


def error_maps(errors: "pd.Series[float]") -> list[Axes]:
    """A map for each estimate of errors indexed by (estimate, mass_ratio, damping, tuning)."""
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
        ax.set_title(name, fontsize="medium")
        ax.grid(False)
        ax.set_xticks(range(len(tunings)), tunings, rotation=90)
        middles = len(dampings) * (np.arange(len(ratios)) + 0.5) - 0.5
        ax.set_yticks(middles, [f"{100 * ratio:g} %" for ratio in sorted(ratios)])
        ax.hlines(middles[1:] - len(dampings) / 2, -0.5, len(tunings) - 0.5, color="0.3", linewidth=0.5)
    for ax in axes[len(names) :]:
        ax.set_axis_off()
    ticks = _ERROR_LEVELS[1:-1]
    axes[0].figure.colorbar(
        image, ax=axes, location="bottom", ticks=ticks, label="Error (%)", aspect=45, pad=0.02
    )
    return axes
