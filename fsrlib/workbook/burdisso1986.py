"""Drawing the auto and cross floor spectra of Burdisso & Singh (1986), in feet and seconds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from fsrlib._arrays import Floats
from fsrlib.methods.burdisso1986 import (
    SPECTRUM_KINDS,
    FloorSpectra,
    interaction_coefficients,
    published_spectra,
    spectra_from_ground,
    support_model,
)
from fsrlib.reproductions import burdisso1986 as report
from fsrlib.workbook.figures import show
from fsrlib.workbook.layout import grid
from fsrlib.workbook.sketches import draw_building
from fsrlib.workbook.style import GUIDE, PRINTED

FREQUENCY_LABEL = "Oscillator frequency (rad/s)"

_DAMPING = 0.02
_MASS_RATIO = 0.1
_LABELS = {
    "AD": r"$\omega^2$AD (ft/s²)",
    "AV": "AV (ft/s)",
    "CD": r"$\omega^2$CD (ft/s²)",
    "CV": "CV (ft/s)",
    "QD": r"$\omega^2$QD (ft/s$^{2.5}$)",
    "QV": r"QV (ft/s$^{1.5}$)",
}
_NAMES = {"A": "", "C": "coincident ", "Q": "quadrature ", "D": "pseudo-acceleration", "V": "velocity"}


class Curves(NamedTuple):
    """What Figures 5 to 38 show of one system.

    Parameters
    ----------
    coupled, free : FloorSpectra
        With and without interaction, over the same oscillators.
    at_modes : FloorSpectra
        With interaction, at the modes of the secondary system, each with its damping after step 8.
    """

    coupled: FloorSpectra
    free: FloorSpectra
    at_modes: FloorSpectra


def draw_system(ax: Axes, configuration: str) -> None:
    """The building with one of its pipes, whose masses are numbered on from the floors, as in the report.

    Parameters
    ----------
    ax : Axes
    configuration : {"A", "B"}
    """
    draw_building(ax, report.building(), report.secondary(configuration))
    for number, label in enumerate(ax.texts, start=1):
        label.set_text(str(number))


def show_auto_spectra(
    configuration: str, floors: Sequence[int], first_figure: int, curves: Curves | None = None
) -> None:
    """Pseudo-acceleration and velocity spectra, a row for each floor.

    Parameters
    ----------
    configuration : {"A", "B"}
    floors : sequence of int
    first_figure : int
        The number of the first drawing.
    curves : Curves, default the report's example by the 14 steps
    """
    panels = [(kind, (floor,)) for floor in floors for kind in ("AD", "AV")]
    _show(configuration, panels, first_figure, f"Auto spectra of system {configuration}", curves)


def show_cross_spectra(
    configuration: str, floors: tuple[int, int], first_figure: int, curves: Curves | None = None
) -> None:
    """The four cross spectra of two floors.

    Parameters
    ----------
    configuration : {"A", "B"}
    floors : (int, int)
    first_figure : int
        The number of the first drawing.
    curves : Curves, default the report's example by the 14 steps
    """
    first = f"floor {floors[0]}" if floors[0] else "the ground"
    subject = f"Cross spectra of {first} and floor {floors[1]} in system {configuration}"
    _show(configuration, [(kind, floors) for kind in SPECTRUM_KINDS], first_figure, subject, curves)


def _show(
    configuration: str,
    panels: Sequence[tuple[str, tuple[int, ...]]],
    first: int,
    subject: str,
    curves: Curves | None,
) -> None:
    numbers = [str(first + index) for index in range(len(panels))]
    titles = [
        f"Fig. {number}: {_NAMES[kind[0]] or f'floor {floors[0]}, '}{_NAMES[kind[1]]}"
        for number, (kind, floors) in zip(numbers, panels, strict=True)
    ]
    labels, rows = [_LABELS[kind] for kind, _ in panels], len(panels) // 2
    axes = grid(rows, 2, FREQUENCY_LABEL, labels, title=titles, sharex=True, size=(8.4, 2.3 * rows + 0.8))
    curves = curves or _reports_curves(configuration)
    printed = report.report_sign(report.printed_spectra(configuration, _MASS_RATIO))
    for ax, (kind, floors) in zip(axes, panels, strict=True):
        _draw(ax, curves, printed, kind, floors)
    cross = panels[0][1][1:] != ()
    show(
        axes,
        f"{subject}, from an inferred ground motion. The curves are for {100 * curves.free.damping[0]:g} % "
        "damping. The points are at the pipe's modes, where a tuned mode has its damping after step 8."
        + " A narrow spike marks a coefficient whose divisor passes through zero." * cross
        + " The report has the opposite sign of Q between two floors; it is put right here."
        * (cross and 0 not in panels[0][1]),
        number=numbers,
    )


def _draw(ax: Axes, curves: Curves, printed: FloorSpectra, kind: str, floors: tuple[int, ...]) -> None:
    def points(spectra: FloorSpectra) -> tuple[Floats, Floats]:
        omega = spectra.frequencies
        values = spectra.ordinates(kind, *floors) * omega ** (2 if kind[1] == "D" else 0)
        return omega[omega > 0], values[omega > 0]

    ax.axhline(0, **GUIDE)
    ax.plot(*points(curves.free), "--", color="C1", label="Without interaction")
    ax.plot(*points(curves.coupled), color="C0", label="With interaction")
    ax.plot(*points(curves.at_modes), ".", color="C0", markersize=6, zorder=10, label="At the pipe's modes")
    ax.plot(*points(printed), label="Printed", **PRINTED)


@cache
def _reports_curves(configuration: str) -> Curves:
    building, pipe = report.building(), report.secondary(configuration, _MASS_RATIO)
    ground, oscillators = report.ground_psd(), (np.geomspace(2, 40, 320), _DAMPING)
    model = support_model(building, pipe, tuned_damping=True)
    modified, free = (
        spectra_from_ground(floors, ground, *oscillators, warn=False)
        for floors in (model, support_model(building, pipe, interaction=False))
    )
    coupled = modified * interaction_coefficients(model, *oscillators)
    return Curves(coupled, free, published_spectra(building, pipe, ground))
