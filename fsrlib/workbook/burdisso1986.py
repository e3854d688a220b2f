"""Drawing the auto and cross floor spectra of Burdisso & Singh (1986), in feet and seconds."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from matplotlib.axes import Axes

from fsrlib._arrays import Floats
from fsrlib.methods.burdisso1986 import SPECTRUM_KINDS, FloorSpectra, spectra_from_psd, support_model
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


def draw_system(ax: Axes, configuration: str) -> None:
    """The building with one of its pipes, whose masses are numbered on from the floors, as in the report."""
    draw_building(ax, report.building(), report.secondary(configuration))
    for number, label in enumerate(ax.texts, start=1):
        label.set_text(str(number))


def show_auto_spectra(configuration: str, floors: Sequence[int], first_figure: int) -> None:
    """Pseudo-acceleration and velocity spectra, a row for each floor, numbered from `first_figure`."""
    curves = [(kind, (floor,)) for floor in floors for kind in ("AD", "AV")]
    _show(configuration, curves, first_figure, f"Auto spectra of system {configuration}")


def show_cross_spectra(configuration: str, floors: tuple[int, int], first_figure: int) -> None:
    """The four cross spectra of two floors, numbered from `first_figure`."""
    first = f"floor {floors[0]}" if floors[0] else "the ground"
    subject = f"Cross spectra of {first} and floor {floors[1]} in system {configuration}"
    _show(configuration, [(kind, floors) for kind in SPECTRUM_KINDS], first_figure, subject)


def _show(
    configuration: str, curves: Sequence[tuple[str, tuple[int, ...]]], first: int, subject: str
) -> None:
    numbers = [str(first + index) for index in range(len(curves))]
    titles = [
        f"Fig. {number}: {_NAMES[kind[0]] or f'floor {floors[0]}, '}{_NAMES[kind[1]]}"
        for number, (kind, floors) in zip(numbers, curves, strict=True)
    ]
    labels, rows = [_LABELS[kind] for kind, _ in curves], len(curves) // 2
    axes = grid(rows, 2, FREQUENCY_LABEL, labels, title=titles, sharex=True, size=(8.4, 2.3 * rows + 0.6))
    for ax, (kind, floors) in zip(axes, curves, strict=True):
        _draw(ax, configuration, kind, floors)
    reversed_sign = len(curves[0][1]) == 2 and 0 not in curves[0][1]
    show(
        axes,
        f"{subject}, for $m/M = 0.1$. The ground PSD and the 2 % damping are inferred. The points are the "
        f"printed 2 % ordinates{', with the sign of Q put right' if reversed_sign else ''}.",
        number=numbers,
    )


def _draw(ax: Axes, configuration: str, kind: str, floors: tuple[int, ...]) -> None:
    def ordinates(spectra: FloorSpectra) -> Floats:
        return spectra.ordinates(kind, *floors) * spectra.frequencies ** (2 if kind[1] == "D" else 0)

    coupled, free, printed = _spectra(configuration)
    ax.axhline(0, **GUIDE)
    ax.plot(free.frequencies, ordinates(free), "--", color="C1", label="Without interaction")
    ax.plot(coupled.frequencies, ordinates(coupled), color="C0", label="With interaction")
    shown = printed.damping == _DAMPING
    ax.plot(printed.frequencies[shown], ordinates(printed)[shown], label="Printed", **PRINTED)


@cache
def _spectra(configuration: str) -> tuple[FloorSpectra, FloorSpectra, FloorSpectra]:
    pipe, frequencies = report.secondary(configuration, _MASS_RATIO), np.geomspace(2, 40, 320)
    coupled, free = (
        spectra_from_psd(
            support_model(report.building(), pipe, interaction=interaction, tuned_damping=True),
            report.ground_psd(),
            frequencies,
            _DAMPING,
        )
        for interaction in (True, False)
    )
    return coupled, free, report.report_sign(report.printed_spectra(configuration, _MASS_RATIO))
