"""Sketches and recurring plots for the notebooks on Igusa & Der Kiureghian (1983)."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter

import numpy as np
from matplotlib.axes import Axes

from fsrlib._arrays import Complexes, Floats
from fsrlib.methods.igusa1983 import first_order_modes, modal_factors
from fsrlib.reproductions.igusa1983 import example, sweep, sweep_frequencies
from fsrlib.solvers.peak_factors import crossing_rate, shape_factor
from fsrlib.structures.modal import complex_modes
from fsrlib.workbook.layout import grid
from fsrlib.workbook.sketches import draw_dashpot, draw_ground, draw_mass, draw_spring
from fsrlib.workbook.style import COLOURS, EXACT, GREY, GUIDE, INK, PRINTED

MASS_RATIOS = (0.01, 0.005, 0.001)
FREQUENCY = r"Secondary frequency $\omega_{s1}$ (rad/s)"
MOMENTS = [r"$\lambda_0/G_0$ (s³)", r"$\lambda_1/G_0$ (s²)", r"$\lambda_2/G_0$ (s)"]
PLANE = (r"Re $\omega^*$ (rad/s)", r"Im $\omega^*$ (rad/s)")
TRANSFER = (r"Frequency $\omega$ (rad/s)", r"$T = |H|^2$ (s⁴)")

_LIGHT = "#f8dcc6"


def draw_two_dof(ax: Axes, sway: Sequence[float] = (0.0, 0.0), labels: bool = True) -> None:
    """A structure and its equipment in a row, each moved by its `sway`."""
    first, second = 2.2 + sway[0], 4.8 + sway[1]
    draw_ground(ax, (0, 0.8), (0, -0.8))
    for n, start, end in ((1, 0.0, first - 0.5), (2, first + 0.5, second - 0.3)):
        draw_spring(ax, (start, 0.25), (end, 0.25), f"$k_{n}$" * labels)
        draw_dashpot(ax, (end, -0.25), (start, -0.25), f"$c_{n}$" * labels)
    draw_mass(ax, (first, 0), "$m_1$" * labels, size=(1, 1.2))
    draw_mass(ax, (second, 0), "$m_2$" * labels, size=(0.6, 0.8), color=_LIGHT)
    ax.update_datalim([(-0.3, -0.9), (5.8, 0.9)])


def draw_example(ax: Axes, chapter: int) -> None:
    """The system of chapter 4, 5 or 6. Every mass moves sideways, and each link has a dashpot beside it."""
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
            draw_mass(ax, centre, name, size=(0.5, 0.5), color=_LIGHT)
        else:
            draw_mass(ax, centre, name, size=(0.9, 0.8))


def draw_static_shapes(ax: Axes, supports: tuple[float, float]) -> float:
    """A mass between equal springs whose far ends move by `supports`; returns its displacement ζ."""
    zeta = float(np.mean(supports))
    for level, moved in zip((1.0, -1.0), supports, strict=True):
        ax.plot([0, 0], [level - 0.45, level + 0.45], **GUIDE)
        draw_mass(ax, (moved, level), f"{moved:g}".replace("-", "−"), size=(0.8, 0.6))
        draw_spring(ax, (moved + 0.4, level), (2.9 + zeta, 0.2 * level), color=COLOURS[1])
    ax.plot([3.3, 3.3], [-0.7, 0.7], **GUIDE)
    draw_mass(ax, (3.3 + zeta, 0), f"{zeta:g}", size=(0.8, 0.6), color=_LIGHT)
    ax.update_datalim([(-1.0, -1.5), (4.6, 1.5)])
    return zeta


def frequency_lines(chapter: int, frequencies: Sequence[float]) -> list[Axes]:
    """The subsystems' frequencies along a line, with tuned clusters shaded, for each ω_s1."""
    titles = [rf"$\omega_{{s1}}$ = {w:g} rad/s" for w in frequencies]
    size = (7.6, 0.4 + 1.1 * len(titles))
    axes = grid(
        len(titles), 1, "Frequency (rad/s)", "", title=titles, size=size, sharex=True, xlim=(0.3, 1.5)
    )
    for ax, w in zip(axes, frequencies, strict=True):
        parts = example(chapter, w).parts
        primary, secondary = np.split(parts.frequencies, [parts.primary_count])
        ax.plot(primary, np.ones_like(primary), "v", markersize=7, label="Primary modes")
        ax.plot(secondary, np.zeros_like(secondary), "^", markersize=7, label="Secondary modes")
        for cluster in (parts.frequencies[members] for members in parts.clusters() if len(members) > 1):
            ax.axvspan(
                cluster.min() - 0.015, cluster.max() + 0.015, color="#e3e6ea", zorder=0, label="Tuned cluster"
            )
        ax.set(ylim=(-0.8, 1.8), yticks=[])
    return axes


def plot_roots(ax: Axes, exact: Complexes, formula: Complexes, letter: str = "") -> None:
    """Exact values as circles and perturbation values as crosses in the complex plane."""
    ax.plot(exact.real, exact.imag, label="Exact", **PRINTED)
    ax.plot(formula.real, formula.imag, "x", color=COLOURS[1], markersize=6, zorder=5, label="Perturbation")
    for point in exact if letter else ():
        ax.annotate(letter, (point.real, point.imag), xytext=(3, 4), textcoords="offset points", fontsize=8)
    ax.margins(0.12)


def plot_example_roots(
    ax: Axes, chapter: int, frequency: float, mass_ratios: Sequence[float] = (0.01,)
) -> None:
    """The complex frequencies of an example; several mass ratios are lettered, and seen close to."""
    several = len(mass_ratios) > 1
    for letter, epsilon in zip("ABCDEFGH", mass_ratios, strict=False):
        case = example(chapter, frequency, epsilon)
        system = case.springs if chapter == 5 else case.reference
        found = (complex_modes(system), first_order_modes(case.parts, low_order=True))
        exact, formula = (-1j * each.eigenvalues[each.frequencies > 0.8 * several] for each in found)
        plot_roots(ax, exact, formula, letter * several)
    own = (case.parts.frequencies * (1 + 1j * case.parts.damping))[case.parts.frequencies > 0.8 * several]
    ax.plot(own.real, own.imag, "s", color=GREY, markersize=4, label="Subsystems")


def transfer_figure(chapter: int, frequencies: Sequence[float]) -> list[Axes]:
    """The exact and the closed-form transfer function for each ω_s1."""
    titles = [
        rf"({letter}) $\omega_{{s1}}$ = {w:g} rad/s" for letter, w in zip("abc", frequencies, strict=False)
    ]
    axes = grid(1, len(titles), *TRANSFER, title=titles, yscale="log", sharey=True)
    omega = np.linspace(0.2, 1.4, 1200)
    for ax, w in zip(axes, frequencies, strict=True):
        case = example(chapter, w)
        exact = modal_factors(case.reference, case.response).transfer(omega)[0]
        ax.plot(omega, np.abs(exact) ** 2, label="Exact", **EXACT)
        closed = case.parts.transfer(case.response, omega)[0]
        ax.plot(omega, np.abs(closed) ** 2, "--", color=COLOURS[1], label="Closed form")
    return axes


def cascade_transfer_figure(chapter: int) -> list[Axes]:
    """The transfer function at ω_s1 = 1 without interaction and for three masses, whole and close to."""
    axes = grid(1, 2, *TRANSFER, title=["Whole", "Near tuning"], yscale="log")
    for ax, omega in zip(axes, (np.linspace(0.2, 1.4, 1200), np.linspace(0.92, 1.1, 400)), strict=True):
        for epsilon in MASS_RATIOS:
            case = example(chapter, 1.0, epsilon)
            exact = modal_factors(case.reference, case.response).transfer(omega)[0]
            ax.plot(omega, np.abs(exact) ** 2, label=f"Exact, ε = {epsilon}")
        cascade = case.parts.transfer(case.response, omega, interaction=False)[0]
        ax.plot(omega, np.abs(cascade) ** 2, "--", color=INK, label="No interaction")
    return axes


def plot_sweep(
    ax: Axes, chapter: int, routes: Mapping[str, str], measure: Callable[[Floats], Floats]
) -> None:
    """Some `measure` of the moments against ω_s1: the exact curve, and `routes` by their labels."""
    omega = sweep_frequencies(chapter)
    ax.plot(omega, measure(sweep(chapter, "exact")), label="Exact", **EXACT)
    for colour, (label, route) in zip(COLOURS[1:], routes.items(), strict=False):
        ax.plot(omega, measure(sweep(chapter, route)), "--", color=colour, label=label)


def moments_figure(chapter: int, routes: Mapping[str, str]) -> list[Axes]:
    """λ₀, λ₁ and λ₂ against ω_s1."""
    axes = grid(
        3, 1, FREQUENCY, MOMENTS, title=["(a)", "(b)", "(c)"], yscale="log", sharex=True, size=(7.6, 6.2)
    )
    for order, ax in enumerate(axes):
        plot_sweep(ax, chapter, routes, itemgetter(order))
    return axes


def bandwidth_figure(chapter: int, routes: Mapping[str, str]) -> list[Axes]:
    """The mean crossing rate and the shape factor against ω_s1."""
    axes = grid(
        1, 2, FREQUENCY, [r"Crossing rate $\nu$ (1/s)", r"Shape factor $\delta$"], title=["(a)", "(b)"]
    )
    for ax, measure in zip(axes, (crossing_rate, shape_factor), strict=True):
        plot_sweep(ax, chapter, routes, measure)
    return axes


def cascade_moments_figure(chapter: int) -> list[Axes]:
    """λ₀ without interaction, by integration and by modes, beside the exact values for three masses."""
    titles = ["By integration", "By modal combination"]
    axes = grid(2, 1, FREQUENCY, MOMENTS[0], title=titles, yscale="log", sharex=True, size=(7.6, 5.2))
    omega = sweep_frequencies(chapter)
    for ax, route in zip(axes, ("cascade", "cascade modes"), strict=True):
        for epsilon in MASS_RATIOS:
            ax.plot(omega, sweep(chapter, "exact", epsilon)[0], label=f"Exact, ε = {epsilon}")
        ax.plot(omega, sweep(chapter, route)[0], "--", color=INK, label="No interaction")
    return axes
