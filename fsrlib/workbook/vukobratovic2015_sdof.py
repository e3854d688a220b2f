"""Drawing the studies of single oscillators in Vukobratović (2015): chapters 2 and 3, and Annex H."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from fsrlib.ground.units import G
from fsrlib.reproductions.vukobratovic2015 import sdof_study as sdof
from fsrlib.workbook.figures import show
from fsrlib.workbook.layout import figure_of, grid, legend_entries
from fsrlib.workbook.style import EXACT, FAINT, INK

RATIO_LABEL = "$T_s/T_p$"
DUCTILITY_COLOURS = {1.0: INK, 1.5: "C2", 2.0: "C0", 4.0: "C1"}

_PAIRS = (sdof.PERIODS[:2], sdof.PERIODS[2:4], sdof.PERIODS[4:])
_QUANTITIES = {
    "spectrum": ("$A_s$ (g)", "Mean floor spectra, which start from $A_p$"),
    "reduction": ("$A_s/A_{se}$", "Mean floor spectra over those of the elastic structure"),
    "normalised": ("$A_s/A_p$", "Mean floor spectra over the mean peak acceleration of the structure"),
}
_RATIOS = np.linspace(0, 3, 301)


def show_means(study: xr.Dataset, quantity: str, first: int, models: Sequence[str] = ("EP", "Q10")) -> None:
    """Figures 2.`first` and the next two, each for two periods: "spectrum", "reduction" or "normalised".

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.
    quantity : str
        "spectrum", "reduction" or "normalised".
    first : int
        The number of the first figure, within its chapter.
    models : sequence of str, default ("EP", "Q10")
        Names in `MODELS`.
    """
    mean = study[["floor_spectrum", "peak_acceleration"]].mean("record")
    divisors: dict[str, float | xr.DataArray] = {
        "spectrum": G,
        "reduction": mean["floor_spectrum"].sel(ductility=1, drop=True),
        "normalised": mean["peak_acceleration"],
    }
    curves = (mean["floor_spectrum"] / divisors[quantity]).sel(period_ratio=slice(3.1))
    label, subject = _QUANTITIES[quantity]
    dampings, ratios = study["damping"].values, curves["period_ratio"].values
    for number, periods in enumerate(_PAIRS, start=first):
        axes = _sheet(label, periods, [f"ξs = {100 * xi:g} %" for xi in dampings])
        for ax, (period, xi) in zip(axes, product(periods, dampings), strict=True):
            panel = curves.sel(structure_period=period, damping=xi)
            for model, dashes in zip(models, ("-", "--"), strict=True):
                for mu, values in zip(study["ductility"].values, panel.sel(model=model).values, strict=True):
                    if mu > 1 or dashes == "-":
                        name = f"{model}, μ = {mu:g}" if mu > 1 else "Elastic"
                        ax.plot(ratios, values, dashes, color=DUCTILITY_COLOURS[mu], lw=1.1, label=name)
        _finish(axes, f"{subject}. {source(study)}", f"2.{number}")


def show_validation(study: xr.Dataset, model: str, first: int) -> None:
    """Figures 3.`first` and the next two: the direct method against the histories.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.
    model : str
        The hysteresis, such as "EP" or "Q0".
    first : int
        The number of the first figure, within its chapter.
    """
    for number, periods in enumerate(_PAIRS, start=first):
        axes = []
        for ax, case in _cases(study, model, periods):
            draw_histories(ax, case)
            ax.plot(_RATIOS, sdof.direct_spectrum(case, _RATIOS) / G, "C1", label="Direct, target spectrum")
            exact = sdof.direct_spectrum(case, _RATIOS, exact=True)
            ax.plot(_RATIOS, exact / G, "C0--", lw=1.2, label="Direct, “exact” input")
            axes.append(ax)
        _finish(axes, f"The direct method for the {model} model. {source(study)}", f"3.{number}")


def show_sullivan(study: xr.Dataset, number: str) -> None:
    """Figure 3.21 or 3.22.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.
    number : str
        The figure's number.
    """
    axes = []
    for ax, case in _cases(study, "Q10", (0.3, 1.0)):
        draw_histories(ax, case, scatter=False)
        ax.plot(_RATIOS, sdof.direct_spectrum(case, _RATIOS) / G, "C1", label="Direct, target spectrum")
        ax.plot(_RATIOS, sdof.sullivan_spectrum(case, _RATIOS) / G, "C2--", label="Sullivan et al.")
        axes.append(ax)
    caption = "Two direct methods for the Q10 model. Sullivan's equations are from memory, unchecked."
    _finish(axes, f"{caption} {source(study)}", number)


def draw_histories(ax: Axes, case: xr.Dataset, scatter: bool = True) -> None:
    """The mean floor spectrum of one case of a study, its broadened form, and the mean + σ, in g.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    case : xarray.Dataset
        One model, ductility, period and damping of a study.
    scatter : bool, default True
        Whether to draw the standard deviation too.
    """
    ratios, spectra = case["period_ratio"].values, case["floor_spectrum"].values / G
    broadened_ratios, broadened = sdof.broadened_mean(case)
    ax.fill_between(broadened_ratios, broadened / G, color="0.88", lw=0, label="Histories, broadened mean")
    style: dict[str, Any] = EXACT | {"linewidth": 1.6}
    ax.plot(ratios, spectra.mean(axis=0), label="Histories, mean", **style)
    if scatter and len(spectra) > 1:
        upper = spectra.mean(axis=0) + spectra.std(axis=0, ddof=1)
        ax.plot(ratios, upper, ":", color=INK, lw=1, label="Histories, mean + σ")


def draw_scatter(ax: Axes, abscissae: ArrayLike, spectra: ArrayLike, each: bool = False) -> None:
    """Mean ± σ, median and percentiles of `spectra`, which has a row for each record.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    abscissae : array_like
        Periods in s, or period ratios.
    spectra : array_like
        A row for each record.
    each : bool, default False
        Whether to draw the single records too.
    """
    x, values = np.asarray(abscissae), np.asarray(spectra)
    mean, sigma = values.mean(axis=0), values.std(axis=0, ddof=1)
    low, median, high = np.percentile(values, [15, 50, 85], axis=0)
    if each:
        ax.plot(x, values.T, **FAINT)[0].set_label("Single records")
    ax.fill_between(x, low, high, color="C5", alpha=0.4, lw=0, zorder=1.7, label="15th to 85th percentile")
    ax.plot(x, median, "C0", label="Median")
    ax.plot(x, mean, label="Mean", **EXACT)
    ax.plot(x, np.transpose([mean - sigma, mean + sigma]), ":", color=INK, lw=1)[0].set_label("Mean ± σ")


def source(study: xr.Dataset) -> str:
    """The sentence of a caption that names the records.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.

    Returns
    -------
    str
    """
    return f"Soil {study['soil'].item()}, {study.sizes['record']} substitute records."


def _cases(study: xr.Dataset, model: str, periods: Sequence[float]) -> Iterator[tuple[Axes, xr.Dataset]]:
    columns = list(product((2, 4), sdof.PLOTTED_DAMPINGS))
    axes = _sheet("$A_s$ (g)", periods, [f"μ = {mu}, ξs = {100 * xi:g} %" for mu, xi in columns])
    for ax, (period, (mu, xi)) in zip(axes, product(periods, columns), strict=True):
        yield ax, study.sel(model=model, structure_period=period, ductility=mu, damping=xi)


def _sheet(label: str, periods: Sequence[float], titles: list[str]) -> list[Axes]:
    """A row of axes for each of two periods. The margins are fixed, which draws three times as fast."""
    blank = [""] * (len(titles) - 1)
    axes = grid(
        2,
        len(titles),
        RATIO_LABEL,
        [text for period in periods for text in (f"$T_p$ = {period:g} s\n{label}", *blank)],
        title=[*(title.replace("ξs", r"$\xi_s$") for title in titles), "", *blank],
        size=(8.4, 4.6),
        sharex=True,
        sharey="row",
        xlim=(0, 3),
        ylim=(0, None),
    )
    figure = figure_of(axes)
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.09, right=0.99, bottom=0.205, top=0.94, wspace=0.1, hspace=0.08)
    for ax in axes:
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        ax.set_xticks([0, 1, 2, 3])
    return axes


def _finish(axes: list[Axes], caption: str, number: str) -> None:
    entries = legend_entries(axes[0])
    columns = 4 if len(entries) > 6 else 3
    figure_of(axes).legend(entries.values(), list(entries), loc="lower center", ncols=columns, borderpad=0)
    show(axes, caption, number=number)
