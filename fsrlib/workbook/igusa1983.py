"""Sketches and recurring plots for the notebooks on Igusa & Der Kiureghian (1983)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fsrlib._arrays import Booleans, Complexes, Floats
from fsrlib.methods.igusa1983 import Subsystems, first_order_modes, modal_factors
from fsrlib.methods.igusa1983.parts import TOLERANCE
from fsrlib.reproductions.igusa1983 import sweep, sweep_frequencies
from fsrlib.reproductions.igusa1983.examples import REPORTED, Inputs
from fsrlib.solvers.peak_factors import crossing_rate, shape_factor
from fsrlib.structures.modal import complex_modes
from fsrlib.workbook.layout import grid
from fsrlib.workbook.sketches import draw_dashpot, draw_ground, draw_mass, draw_spring
from fsrlib.workbook.style import COLOURS, EXACT, GREY, GUIDE, INK, NODE_FILL, PRINTED

MASS_RATIOS = (0.01, 0.005, 0.001)
FREQUENCY_LABEL = r"Secondary frequency $\omega_{s1}$ (rad/s)"
MOMENT_LABELS = [r"$\lambda_0/G_0$ (s³)", r"$\lambda_1/G_0$ (s²)", r"$\lambda_2/G_0$ (s)"]
PLANE_LABELS = (r"Re $\omega^*$ (rad/s)", r"Im $\omega^*$ (rad/s)")
TRANSFER_LABELS = (r"Frequency $\omega$ (rad/s)", r"$T = |H|^2$ (s⁴)")

_POINTS = (*MASS_RATIOS, 0.0005)


def draw_two_dof(ax: Axes, sway: Sequence[float] = (0.0, 0.0), labels: bool = True) -> None:
    """A structure and its equipment in a row, each moved by its `sway`.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    sway : pair of float, default (0, 0)
        The two displacements, in the sketch's units.
    labels : bool, default True
        Whether to name the parts.
    """
    first, second = 2.2 + sway[0], 4.8 + sway[1]
    draw_ground(ax, (0, 0.8), (0, -0.8))
    for n, start, end, colour in ((1, 0.0, first - 0.5, INK), (2, first + 0.5, second - 0.3, COLOURS[1])):
        draw_spring(ax, (start, 0.25), (end, 0.25), f"$k_{n}$" * labels, color=colour)
        draw_dashpot(ax, (end, -0.25), (start, -0.25), f"$c_{n}$" * labels, color=colour)
    draw_mass(ax, (first, 0), "$m_1$" * labels, size=(1, 1.2))
    draw_mass(ax, (second, 0), "$m_2$" * labels, size=(0.6, 0.8), color=NODE_FILL)
    ax.update_datalim([(-0.3, -0.9), (5.8, 0.9)])


def draw_example(ax: Axes, chapter: int) -> None:
    """The system of chapter 4, 5 or 6. Every mass moves sideways, and each link has a dashpot beside it.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    chapter : int
        4, 5 or 6.
    """
    wall, points = 8.0, {"1": (1.8, 0.0)}
    links: list[tuple[str | float, str | float]] = [(0.0, "1")]
    if chapter != 5:
        points = {"1": (3.6, 0.0), "2 low": (1.8, 1.8), "2 top": (4.0, 1.8)}
        links += [(0.0, "2 low"), ("2 low", "2 top")]
    own = len(links)
    if chapter == 4:
        points["s"] = (6.1, 0.9)
        links += [("1", "s"), ("2 top", "s"), ("s", wall)]
    elif chapter == 5:
        wall, points = 6.0, {"1": (1.8, 1.8), "a": (4.1, 1.8), "b": (4.1, 0.0)}
        links += [("1", "a"), ("a", "b"), ("a", wall), ("b", wall)]
    else:
        points |= {"a": (6.1, 1.8), "b": (6.1, 0.0)}
        links += [("2 top", "a"), ("1", "b"), ("a", "b"), ("a", wall), ("b", wall)]
    draw_ground(ax, (0, 2.4), (0, -0.6))
    draw_ground(ax, (wall, -0.6), (wall, 2.4))
    for index, link in enumerate(links):
        level = next(points[end][1] for end in link if isinstance(end, str))
        start, end = (points[end] if isinstance(end, str) else (end, level) for end in link)
        draw_spring(ax, start, end, color=INK if index < own else COLOURS[1])
    for name, centre in points.items():
        if name.isalpha():
            draw_mass(ax, centre, name, size=(0.5, 0.5), color=NODE_FILL)
        else:
            draw_mass(ax, centre, name, size=(0.9, 0.8))


def draw_static_shapes(ax: Axes, supports: tuple[float, float]) -> float:
    """A mass between equal springs whose far ends move by `supports`; returns its displacement ζ.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    supports : pair of float
        The mode shape at the two supports.

    Returns
    -------
    float
    """
    zeta = float(np.mean(supports))
    for level, moved in zip((1.0, -1.0), supports, strict=True):
        ax.plot([0, 0], [level - 0.45, level + 0.45], **GUIDE)
        draw_mass(ax, (moved, level), f"{moved:g}".replace("-", "−"), size=(0.8, 0.6))
        draw_spring(ax, (moved + 0.4, level), (2.9 + zeta, 0.2 * level), color=COLOURS[1])
    ax.plot([3.3, 3.3], [-0.7, 0.7], **GUIDE)
    draw_mass(ax, (3.3 + zeta, 0), f"{zeta:g}", size=(0.8, 0.6), color=NODE_FILL)
    ax.update_datalim([(-1.0, -1.5), (4.6, 1.5)])
    return zeta


def tuned_modes(parts: Subsystems, tolerance: float = TOLERANCE) -> str:
    """The clusters in words, such as "primary mode 1 with s2".

    Parameters
    ----------
    parts : Subsystems
        The two subsystems.
    tolerance : float, default 0.1
        The e of the tuning test.

    Returns
    -------
    str
    """

    def name(mode: int) -> str:
        own = mode - parts.primary_count
        return f"primary mode {mode + 1}" if own < 0 else f"s{own + 1}"

    clusters = [members for members in parts.clusters(tolerance) if len(members) > 1]
    return "; ".join(" with ".join(map(name, members)) for members in clusters) or "none"


def frequency_lines(chapter: int, frequencies: Sequence[float], inputs: Inputs = REPORTED) -> list[Axes]:
    """The subsystems' frequencies along a line, with tuned clusters shaded, for each ω_s1.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    frequencies : sequence of float
        The values of ω_s1, rad/s.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.

    Returns
    -------
    list of Axes
    """
    titles = [rf"$\omega_{{s1}}$ = {w:g} rad/s" for w in frequencies]
    size = (7.6, 0.6 + 1.15 * len(titles))
    axes = grid(
        len(titles),
        1,
        "Frequency (rad/s)",
        "Subsystem",
        title=titles,
        size=size,
        sharex=True,
        xlim=(min(0.35, *frequencies) - 0.05, max(1.4, inputs.primary_frequency, *frequencies) + 0.1),
    )
    for ax, w in zip(axes, frequencies, strict=True):
        parts = inputs.example(chapter, w).parts
        primary, secondary = np.split(parts.frequencies, [parts.primary_count])
        ax.plot(primary, np.zeros_like(primary), "o", markersize=7, label="_Primary modes")
        ax.plot(secondary, 1 + np.arange(len(secondary)), "o", markersize=7, label="_Secondary modes")
        for cluster in (parts.frequencies[members] for members in parts.clusters() if len(members) > 1):
            ax.axvspan(
                cluster.min() - 0.015, cluster.max() + 0.015, color="#e3e6ea", zorder=0, label="Tuned cluster"
            )
        names = ["Primary", "s1", "s2"][: 1 + len(secondary)]
        ax.set(ylim=(len(names) - 0.4, -0.6), yticks=range(len(names)), yticklabels=names)
    return axes


def plot_roots(
    ax: Axes,
    exact: Complexes,
    formula: Complexes,
    mass_ratio: float | None = None,
    points: Sequence[float] = _POINTS,
) -> None:
    """Exact values as circles and perturbation values as crosses in the complex plane.

    A `mass_ratio` among the `points`, by default the report's A to D, sets the colour.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    exact, formula : numpy.ndarray
        The complex values.
    mass_ratio : float, optional
        That of these values.
    points : sequence of float, default the report's
        Up to four mass ratios.
    """
    ring: dict[str, Any] = PRINTED | {"markersize": 8, "markerfacecolor": "none", "gid": None}
    cross: dict[str, Any] = {"linestyle": "none", "marker": "x", "markersize": 5, "color": INK, "zorder": 5}
    ax.plot([], [], label="Exact", **ring)
    ax.plot([], [], label="Perturbation", **cross)
    colour: dict[str, Any] = {"color": COLOURS[1]}
    if mass_ratio in points:
        place = points.index(mass_ratio)
        colour = {"color": COLOURS[place]}
        ax.plot([], [], linewidth=5, label=f"{'ABCD'[place]}: ε = {mass_ratio:g}", color=colour["color"])
    which = "" if mass_ratio is None else f", ε = {mass_ratio:g}"
    ax.plot(exact.real, exact.imag, label=f"_Exact{which}", **ring | colour)
    ax.plot(formula.real, formula.imag, label=f"_Perturbation{which}", **cross | colour)
    ax.margins(0.1)


def plot_subsystems(ax: Axes, frequencies: Floats, damping: Floats) -> None:
    """Where the complex frequencies lie before the parts are joined.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    frequencies, damping : numpy.ndarray
        In rad/s, and as fractions of critical.
    """
    ax.plot(frequencies, frequencies * damping, "s", color=GREY, markersize=4, label="Subsystems")


def plot_example_roots(
    ax: Axes,
    chapter: int,
    frequency: float,
    mass_ratios: Sequence[float] = (0.01,),
    band: tuple[float, float] = (0.0, np.inf),
    inputs: Inputs = REPORTED,
) -> None:
    """The complex frequencies of an example that lie within a `band`, in rad/s.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    chapter : int
        4, 5 or 6.
    frequency : float
        ω_s1, rad/s.
    mass_ratios : sequence of float, default (0.01,)
        One set of roots for each.
    band : pair of float, default all
        The least and greatest frequency shown.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.
    """

    def inside(omega: Floats) -> Booleans:
        return (omega > band[0]) & (omega < band[1])

    parts = inputs.example(chapter, frequency).parts
    shown = inside(parts.frequencies)
    plot_subsystems(ax, parts.frequencies[shown], parts.damping[shown])
    for epsilon in mass_ratios:
        case = inputs.example(chapter, frequency, epsilon)
        system = case.springs if chapter == 5 else case.reference
        found = (complex_modes(system), first_order_modes(case.parts, low_order=True))
        exact, formula = (-1j * each.eigenvalues[inside(each.frequencies)] for each in found)
        plot_roots(ax, exact, formula, epsilon, inputs.mass_ratios)


def transfer_figure(chapter: int, frequencies: Sequence[float], inputs: Inputs = REPORTED) -> list[Axes]:
    """The exact and the closed-form transfer function for each ω_s1.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    frequencies : sequence of float
        The values of ω_s1, rad/s.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.

    Returns
    -------
    list of Axes
    """
    titles = [
        rf"({letter}) $\omega_{{s1}}$ = {w:g} rad/s" for letter, w in zip("abc", frequencies, strict=False)
    ]
    axes = grid(1, len(titles), *TRANSFER_LABELS, title=titles, yscale="log", sharey=True)
    omega = np.linspace(0.2, 1.4, 1200)
    for ax, w in zip(axes, frequencies, strict=True):
        case = inputs.example(chapter, w)
        exact = modal_factors(case.reference, case.response).transfer(omega)[0]
        ax.plot(omega, np.abs(exact) ** 2, label="Exact", **EXACT)
        closed = case.parts.transfer(case.response, omega)[0]
        ax.plot(omega, np.abs(closed) ** 2, "--", color=COLOURS[1], label="Closed form")
    return axes


def cascade_transfer_figure(chapter: int, inputs: Inputs = REPORTED) -> list[Axes]:
    """The transfer function at ω_s1 = 1 without interaction and for three masses, whole and close to.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.

    Returns
    -------
    list of Axes
    """
    axes = grid(1, 2, *TRANSFER_LABELS, title=["Whole", "Near tuning"], yscale="log")
    for ax, omega in zip(axes, (np.linspace(0.2, 1.4, 1200), np.linspace(0.92, 1.1, 400)), strict=True):
        for epsilon in inputs.mass_ratios:
            case = inputs.example(chapter, 1.0, epsilon)
            exact = modal_factors(case.reference, case.response).transfer(omega)[0]
            ax.plot(omega, np.abs(exact) ** 2, label=f"Exact, ε = {epsilon:g}")
        cascade = case.parts.transfer(case.response, omega, interaction=False)[0]
        ax.plot(omega, np.abs(cascade) ** 2, "--", color=INK, label="No interaction")
    axes[1].set_xticks([0.95, 1.0, 1.05, 1.1])
    return axes


def moments_figure(chapter: int, route: str, inputs: Inputs = REPORTED) -> list[Axes]:
    """λ₀, λ₁ and λ₂ against ω_s1, exact and by one `route`, and its errors.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    route : str
        The approximation, one of `sweeps.ROUTES`.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.

    Returns
    -------
    list of Axes
    """
    titles, labels = (
        ["(a) Mean square", "(b) First moment", "(c) Second moment", "Errors"],
        [*MOMENT_LABELS, "Error (%)"],
    )
    axes = grid(2, 2, FREQUENCY_LABEL, labels, title=titles, sharex=True, size=(8.4, 5.4))
    errors = 100 * (
        sweep(chapter, route, inputs.mass_ratio, inputs) / sweep(chapter, "exact", inputs.mass_ratio, inputs)
        - 1
    )
    for order, ax in enumerate(axes[:3]):
        _plot_sweep(ax, chapter, route, itemgetter(order), inputs)
        _scale_moments(ax, chapter)
        label = rf"Error in $\lambda_{order}$"
        axes[3].plot(sweep_frequencies(chapter), errors[order], color=COLOURS[2 * order], label=label)
    return axes


def bandwidth_figure(chapter: int, route: str, inputs: Inputs = REPORTED) -> list[Axes]:
    """The mean crossing rate and the shape factor against ω_s1.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    route : str
        The approximation, one of `sweeps.ROUTES`.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.

    Returns
    -------
    list of Axes
    """
    labels = [r"Crossing rate $\nu$ (1/s)", r"Shape factor $\delta$"]
    axes = grid(1, 2, FREQUENCY_LABEL, labels, title=["(a) Crossing rate", "(b) Shape factor"])
    for ax, measure in zip(axes, (crossing_rate, shape_factor), strict=True):
        _plot_sweep(ax, chapter, route, measure, inputs)
    return axes


def cascade_moments_figure(chapter: int, inputs: Inputs = REPORTED) -> list[Axes]:
    """λ₀ without interaction, by integration and by modes, beside the exact values for three masses.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.

    Returns
    -------
    list of Axes
    """
    titles = ["By integration", "By the closed-form factors"]
    axes = grid(1, 2, FREQUENCY_LABEL, MOMENT_LABELS[0], title=titles, sharey=True, size=(8.4, 4.2))
    omega = sweep_frequencies(chapter)
    for ax, route in zip(axes, ("cascade", "cascade factors"), strict=True):
        for epsilon in inputs.mass_ratios:
            ax.plot(omega, sweep(chapter, "exact", epsilon, inputs)[0], label=f"Exact, ε = {epsilon:g}")
        ax.plot(
            omega,
            sweep(chapter, route, inputs.mass_ratio, inputs)[0],
            "--",
            color=INK,
            label="No interaction",
        )
        _scale_moments(ax, chapter)
    return axes


def _plot_sweep(
    ax: Axes, chapter: int, route: str, measure: Callable[[Floats], Floats], inputs: Inputs
) -> None:
    omega, label = sweep_frequencies(chapter), "Closed form" if route == "transfer" else "Perturbation modes"
    ax.plot(omega, measure(sweep(chapter, "exact", inputs.mass_ratio, inputs)), label="Exact", **EXACT)
    ax.plot(
        omega, measure(sweep(chapter, route, inputs.mass_ratio, inputs)), "--", color=COLOURS[1], label=label
    )


def _scale_moments(ax: Axes, chapter: int) -> None:
    """Only in chapter 5 do the moments keep to one order of magnitude."""
    if chapter == 5:
        ax.set_ylim(bottom=0)
    else:
        ax.set_yscale("log")
