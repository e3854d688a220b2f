"""Drawing chapters 4 to 7 of Vukobratović (2015): hinged structures, N2, and the study of 18 cases.

`count` is the number of substitute records, and `figure` the first of the thesis's figures that a drawing
stands for.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from fsrlib.ground.units import G
from fsrlib.methods.vukobratovic2015 import Demand, n2, reduction_factor
from fsrlib.reproductions.vukobratovic2015 import mdof_study as mdof
from fsrlib.reproductions.vukobratovic2015.buildings import (
    AS_PRINTED,
    DESIGNS,
    Case,
    Variation,
    building,
    cases,
    scaled_target,
)
from fsrlib.solvers.broadening import broaden
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.pushover import Pushover, pushover
from fsrlib.structures.yielding import YieldingSystem
from fsrlib.workbook.figures import show
from fsrlib.workbook.layout import grid
from fsrlib.workbook.sketches import draw_ground, draw_mass
from fsrlib.workbook.style import EXACT, GREY, GUIDE, INK

PERIOD_LABEL = "Equipment period (s)"

_FLOORS = (1, 2, 3)
_YIELDING = ("EP", "Q0")
_STAND_INS = "The Friuli record stands in for the thesis's Kalamata, and Kocaeli for its Ionian."


def draw_hinges(
    ax: Axes, structure: YieldingSystem, sway: ArrayLike = 0.0, ductilities: ArrayLike = 0.0
) -> None:
    """Members to scale, with the floors moved by `sway`. Hinges that have yielded are filled.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    structure : YieldingSystem
        A wall or a frame.
    sway : array_like, default 0.0
        The floors' displacements, m.
    ductilities : array_like, default 0.0
        Of each hinge.
    """
    ends, places = structure.members, structure.hinges.positions
    levels, width = np.unique(ends[..., 1]), ends[..., 0].max()
    moved = np.append(0.0, np.broadcast_to(sway, len(levels) - 1))
    members = np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    draw_ground(ax, (-1, 0), (width + 1, 0), depth=0.35)
    ax.plot(members[:, 0] + np.interp(members[:, 1], levels, moved), members[:, 1], color=INK, linewidth=2)
    if not width:  # a wall, whose floors would not show otherwise
        for centre in zip(moved[1:], levels[1:], strict=True):
            draw_mass(ax, centre, size=(1.8, 0.45))
    x, y = places[:, 0] + np.interp(places[:, 1], levels, moved), places[:, 1]
    yielded = np.broadcast_to(ductilities, len(x)) >= 1
    ax.plot(x[~yielded], y[~yielded], "o", color=INK, markerfacecolor="white", markersize=5)
    ax.plot(x[yielded], y[yielded], "o", color="C1", markersize=8)


def draw_wall_section(ax: Axes, name: str) -> None:
    """The reinforcement at the foot of a wall, to scale, as section 4.1 describes it.

    The cover, the places of the eight bars and the lengths of the two stirrups are inferred.

    Parameters
    ----------
    ax : Axes
        Where to draw, in cm.
    name : str
        "W03" or "W10".
    """
    width, length = 100 * np.array(DESIGNS[name].upright)
    boundary, cover, spacing = 45.0, 3.5, 12.5
    faces = (cover + 1, width - cover - 1)
    ax.add_patch(Rectangle((0, 0), length, width, facecolor="0.93", edgecolor=INK))
    count = int((length - 2 * boundary) / spacing)
    mesh = length / 2 + spacing * (np.arange(count) - (count - 1) / 2)
    for y in faces:
        ax.plot([boundary / 2, length - boundary / 2], [y, y], color="C0", linewidth=0.8)
        ax.plot(mesh, np.full(count, y), "o", color="C0", markersize=2.2, label="Meshes: 7 mm at 12.5 cm")
    for start in (0.0, length - boundary):
        bars = start + np.linspace(cover + 1, boundary - cover - 1, 4)
        for left, right, gap in [(bars[0], bars[3], 1.8), (bars[1], bars[2], 1.2)]:
            x, y = [left - gap, right + gap], [faces[0] - gap, faces[1] + gap]
            corners = np.take(x, [0, 1, 1, 0, 0]), np.take(y, [0, 0, 1, 1, 0])
            ax.plot(*corners, color="C1", linewidth=0.8, label="Stirrups: 6 mm at 12.5 cm")
        places = np.reshape(np.meshgrid(bars, faces), (2, -1))
        ax.plot(*places, "ko", markersize=3.5, label="Eight 12 mm bars")
    for low, high in [(0, boundary), (boundary, length - boundary), (length - boundary, length)]:
        ax.annotate("", (low, -5), (high, -5), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
        ax.text((low + high) / 2, -8, f"{high - low:g} cm", ha="center", va="top", fontsize="small")
    ax.text(-3, width / 2, f"{width:g} cm", rotation=90, ha="right", va="center", fontsize="small")
    ax.set(xlim=(-12, 304), ylim=(-17, width + 2), aspect="equal")
    ax.set_axis_off()


def plot_demand(ax: Axes, demand: Demand, ground: Ground, label: str = "", color: str = "C1") -> None:
    """The elastic and inelastic demand spectra in g against cm, and the target on the capacity diagram.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    demand : Demand
        From `n2`.
    ground : design spectrum
        The ground motion.
    label : str, default ""
        Added to the curves' labels.
    color : str, default "C1"
        Of the curves.
    """
    periods = np.union1d(np.geomspace(0.02, 4, 150), demand.corner)
    elastic, mu = spectrum_ordinates(ground, periods, 0.05), max(demand.ductility, 1)
    reduced, to_cm = elastic / reduction_factor(periods, mu, demand.corner), 100 * (periods / 2 / np.pi) ** 2
    ax.plot(to_cm * elastic, elastic / G, ":", color=color, label=f"Elastic demand{label}")
    ax.plot(mu * to_cm * reduced, reduced / G, color=color, linewidth=1, label=f"Inelastic demand{label}")
    target = 100 * demand.displacement, demand.acceleration / G
    ax.plot(*target, "o", color=color, markersize=7, zorder=4, label=f"_Target{label}")


def plot_idealised(ax: Axes, curve: Pushover, unit: float = 1.0, reach: float | None = None) -> None:
    """The bilinear F* over `unit`, against d* in cm as far as `reach` or the end of the curve.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    curve : Pushover
        The pushover curve.
    unit : float, default 1.0
        The divisor of the force.
    reach : float, optional
        The last displacement, cm.
    """
    oscillator = curve.idealised()
    end = curve.equivalent[0][-1] if reach is None else reach / 100
    d = np.array([0, 1, end / oscillator.yield_displacement])
    force = oscillator.yield_force * np.minimum(d, 1 + oscillator.hardening * (d - 1))
    ax.plot(100 * oscillator.yield_displacement * d, force / unit, "--", color="C0", label="Idealised")


def _floor_axes(rows: Sequence[str], ylabel: str) -> list[Axes]:
    """Axes for spectra, with a column for each floor and a row for each of `rows`."""
    axes = grid(
        len(rows),
        len(_FLOORS),
        PERIOD_LABEL,
        ylabel,
        size=(8.4, 1.3 + 1.9 * len(rows)),
        title=[f"Floor {floor}" + f", {row}" * bool(row) for row in rows for floor in _FLOORS],
        xscale="log",
        xlim=(0.012, 3),
        ylim=(0, None),
        sharex=True,
    )
    axes[0].xaxis.minorticks_off()
    axes[0].set_xticks([0.03, 0.1, 0.3, 1, 3], ["0.03", "0.1", "0.3", "1", "3"])
    return axes


def show_pushovers(name: str, figure: str, variation: Variation = AS_PRINTED) -> None:
    """Pushover curves and capacity diagrams of the models EP and Q0.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    figure : str
        The number of the first of the two figures.
    variation : Variation, default none
        Any change to the thesis's structures.
    """
    reach = 5.0 if name.endswith("03") else 15.0
    axes = grid(
        2,
        2,
        "Displacement (cm)",
        ["Force (kN)", "Acceleration (g)"] * 2,
        size=(8.4, 5.4),
        title=[f"{name} {model}: {part}" for model in _YIELDING for part in ("pushover", "capacity diagram")],
        xlim=[(0, 10), (0, reach)] * 2,
        ylim=(0, None),
    )
    for model, left, right in zip(_YIELDING, axes[::2], axes[1::2], strict=True):
        curve = pushover(building(name, model, variation), 0.1)
        _plot_curves(left, left, curve)
        plot_idealised(right, curve, curve.mass * G, reach)
        for scale, color in zip(DESIGNS[name].scales[::-1], ("C1", "C3"), strict=False):
            ground = scaled_target(scale)
            plot_demand(
                right, n2(building(name, model, variation), ground), ground, f", SF = {scale:g}", color
            )
    show(axes, f"{name} pushed in its first mode. A dot is the demand by N2.", number=_numbers(figure))


def show_second_mode(figure: str, variation: Variation = AS_PRINTED) -> None:
    """F10 pushed in the pattern of its second mode.

    Parameters
    ----------
    figure : str
        The number of the first of the two figures.
    variation : Variation, default none
        Any change to the thesis's structures.
    """
    titles = [
        f"F10 {model}: {part}" for model in _YIELDING for part in ("structure", "equivalent oscillator")
    ]
    axes = grid(2, 2, "Displacement (cm)", "Force (kN)", size=(8.4, 4.8), title=titles, ylim=(0, None))
    for model, left, right in zip(_YIELDING, axes[::2], axes[1::2], strict=True):
        _plot_curves(left, right, pushover(building("F10", model, variation), 0.1, mode=2))
    show(
        axes, "F10 pushed in its second mode: the roof moves against the base shear.", number=_numbers(figure)
    )


def show_mean_spectra(
    name: str, count: int, figure: str, variation: Variation = AS_PRINTED, remark: str = ""
) -> None:
    """Mean floor spectra of one structure, elastic and yielding.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    count : int
        How many of the substitute records.
    figure : str
        The number of the first of the two figures.
    variation : Variation, default none
        Any change to the thesis's structures.
    remark : str, default ""
        Added to the caption.
    """
    axes = _damping_axes()
    for case in cases(name, variation=variation):
        mean = mdof.history_spectra(case, count).mean("record") / mdof.mean_pga(case.scale, count)
        if case.model == "elastic":
            _plot_grid(axes, mean, label="Elastic", **EXACT)
        else:
            color, dashes = f"C{_YIELDING.index(case.model)}", "-" if case.scale == 1 else "--"
            _plot_grid(axes, mean, label=_described(case), color=color, linestyle=dashes, linewidth=1.2)
    caption = f"Floor spectra of {name}: the mean of {count} substitute records, over their mean PGA."
    show(axes, f"{caption} {remark}".strip(), number=_numbers(figure))


def show_modal_histories(name: str, figure: str, variation: Variation = AS_PRINTED) -> None:
    """What each mode adds to the floor accelerations, around the peak of floor 1.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    figure : str
        The number of the first of the two figures.
    variation : Variation, default none
        Any change to the thesis's structures.
    """
    records = [mdof.stand_in(original) for original in mdof.STAND_INS]
    titles = [f"Floor {floor}, {record.name}" for floor in _FLOORS for record in records]
    axes = grid(3, 2, "Time (s)", "Acceleration (g)", size=(8.4, 5.6), title=titles, sharex="col")
    span = 0.5 if name.endswith("03") else 1.2
    for column, record in enumerate(records):
        histories = mdof.modal_histories(name, record, variation) / G
        peak = float(abs(histories.sum("mode")[0]).idxmax())
        for ax, floor in zip(
            axes[column::2], histories.sel(time=slice(peak - span, peak + span)), strict=True
        ):
            ax.plot(floor.time, floor.T, linewidth=1.1, label=["Mode 1", "Mode 2", "Mode 3"])
    caption = f"Total acceleration of elastic {name} in each mode. {_STAND_INS}"
    show(axes, caption, number=dict(zip(_numbers(figure), [axes[::2], axes[1::2]], strict=True)))


def show_modal_spectra(name: str, figure: str, variation: Variation = AS_PRINTED) -> None:
    """The floor spectrum of each mode alone, and two ways of adding them.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    figure : str
        The number of the first of the two figures.
    variation : Variation, default none
        Any change to the thesis's structures.
    """
    records = [mdof.stand_in(original) for original in mdof.STAND_INS]
    axes = _floor_axes([record.name.split("/")[0].title() for record in records], "$A_s$ / PGA")
    for row, record in enumerate(records):
        spectra = mdof.modal_spectra(name, record, variation) / record.pga
        for ax, floor in zip(axes[3 * row :], _FLOORS, strict=False):
            own = spectra.sel(floor=floor)
            ax.plot(own.period, own.whole, label="Whole structure", **EXACT)
            ax.plot(own.period, own.ground, label="Ground", color=GREY, linewidth=1)
            ax.plot(own.period, own.modal.T, linewidth=0.8, label=["Mode 1", "Mode 2", "Mode 3"])
            ax.plot(own.period, own.srss, "--", color="C3", linewidth=1.2, label="SRSS")
            ax.plot(own.period, own.algebraic, "-.", color="C4", linewidth=1.2, label="Algebraic sum")
    caption = f"5 % floor spectra of elastic {name}, each mode with the sign of Γφ. {_STAND_INS}"
    show(axes, caption, number=_numbers(figure))


def profile_axes(chosen: Sequence[Case], count: int, scatter: bool = False) -> list[Axes]:
    """Axes of PFA over PGA against floor for each case, with the mean of the histories drawn.

    Parameters
    ----------
    chosen : sequence of Case
        One for each axes.
    count : int
        How many of the substitute records.
    scatter : bool, default False
        Whether to draw the standard deviation too.

    Returns
    -------
    list of Axes
    """
    titles = [case.name if case.model == "elastic" else _described(case) for case in chosen]
    size, limits = (2.1 * max(len(chosen), 3), 3.1), (0, None)
    axes = grid(1, len(chosen), "PFA / PGA", "Floor", size=size, title=titles, xlim=limits, yticks=range(4))
    for ax, case in zip(axes, chosen, strict=True):
        peaks = mdof.history_spectra(case, count).sel(period=0, damping=0.05) / mdof.mean_pga(
            case.scale, count
        )
        mean, sigma = peaks.mean("record").values, peaks.std("record").values
        plot_profile(ax, mean, label="Histories, mean", **EXACT)
        if scatter:
            ax.fill_betweenx(_FLOORS, mean - sigma, mean + sigma, color=GREY, alpha=0.25, label="Mean ± σ")
        ax.axvline(1, **GUIDE)
    return axes


def plot_profile(ax: Axes, ratios: ArrayLike, **style: Any) -> None:
    """PFA over PGA by floor, from 1 at the ground.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    ratios : array_like
        PFA over PGA of floors 1 to 3.
    **style
        For matplotlib's `plot`.
    """
    ax.plot(np.append(1.0, ratios), range(4), marker="o", **style)


def show_validation(case: Case, count: int) -> None:
    """The direct floor spectra of one case beside the histories: two of Figs 6.2 to 6.37.

    Parameters
    ----------
    case : Case
        The structure, its model and the scale factor.
    count : int
        How many of the substitute records.
    """
    axes, pga = _damping_axes(), mdof.mean_pga(case.scale, count)
    histories = mdof.history_spectra(case, count) / pga
    mean = histories.mean("record")
    _plot_grid(axes, mean, label="Histories, mean", **EXACT)
    _plot_grid(axes, mean + histories.std("record"), label="Histories, mean + σ", color=GREY, linewidth=0.9)
    if (case.name, case.model) == ("W03", "elastic"):
        _plot_grid(axes, broaden(mean), label="Mean, broadened", color="C0", linestyle="--", linewidth=1)
    _plot_grid(axes, mdof.direct_spectra(case, count) / pga, label="Direct method", color="C1")
    subject = f"Elastic {case.name}" if case.model == "elastic" else f"{case.name} {_described(case)}"
    caption = f"{subject}: the direct method, and histories under {count} substitute records."
    show(axes, caption, number=_numbers(f"6.{2 + 2 * cases(variation=case.variation).index(case)}"))


def _plot_curves(structure: Axes, oscillator: Axes, curve: Pushover) -> None:
    d_star, f_star = curve.equivalent
    structure.plot(100 * curve.roof, curve.base_shear, label="Base shear against roof", **EXACT)
    oscillator.plot(100 * d_star, f_star, color="C2", label="Equivalent oscillator")
    plot_idealised(oscillator, curve)


def _damping_axes() -> list[Axes]:
    return _floor_axes([f"{100 * damping:g} % damping" for damping in mdof.DAMPING], "$A_s$ / PGA")


def _plot_grid(axes: Sequence[Axes], spectra: xr.DataArray, **style: Any) -> None:
    curves = spectra.transpose("damping", "floor", "period").values.reshape(len(axes), -1)
    for ax, curve in zip(axes, curves, strict=True):
        ax.plot(spectra.period.values, curve, **style)


def _described(case: Case) -> str:
    return f"{case.model}, μ = {n2(case.structure, scaled_target(case.scale)).ductility:.1f}"


def _numbers(first: str) -> list[str]:
    chapter, number = first.split(".")
    return [first, f"{chapter}.{int(number) + 1}"]
