"""The printed floor spectra, and the three analyses behind the forces of Tables 20 and 21."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import scipy.linalg

from fsrlib._arrays import Floats
from fsrlib._warn import collected
from fsrlib.analysis import modal_response, secondary_response
from fsrlib.methods.burdisso1986 import (
    SPECTRUM_KINDS,
    FloorSpectra,
    response_parts,
    spectra_from_ground,
    support_model,
)
from fsrlib.reproductions.burdisso1986.examples import (
    ELEMENTS,
    GROUND_PEAKS,
    MASS_RATIOS,
    REPORT,
    REPORTS_OWN,
    Example,
    building,
    ground_ordinates,
    secondary,
)
from fsrlib.reproductions.scoring import printed_values
from fsrlib.structures.secondary import Assembly, assemble

SPECTRUM_TABLES: dict[str, dict[str, tuple[int, ...]]] = {
    "A": {"8": (1,), "9": (3,), "10": (5,), "11": (1, 3), "12": (1, 5), "13": (3, 5)},
    "B": {"14": (0,), "15": (2,), "16": (4,), "17": (0, 2), "18": (0, 4), "19": (2, 4)},
}
FORCE_TABLES = {"A": "20", "B": "21"}

# Powers of damping, then of frequency, in R_d and R_v near 7 rad/s. Fitted to column 4 at m/M = 0.01.
FITTED_POWERS = (-0.227, -0.208, -1.60, -0.34)

_printed = cache(printed_values)


def report_sign(spectra: FloorSpectra) -> FloorSpectra:
    """The spectra with Q reversed between two floors, but not against the ground, as the report has it.

    Reversing twice restores the consistent sign.

    Parameters
    ----------
    spectra : FloorSpectra

    Returns
    -------
    FloorSpectra
    """
    aloft = np.array(spectra.floors) > 0
    squares = spectra.squares.copy()
    squares[2:] *= np.where(np.outer(aloft, aloft), -1, 1)
    return replace(spectra, squares=squares)


def oscillator_rows(table: str, mass_ratio: float) -> list[str]:
    """The row labels of one of Tables 8-19 for this mass ratio, with zero frequency moved to the front.

    Parameters
    ----------
    table : str
    mass_ratio : float
        One of `MASS_RATIOS`.

    Returns
    -------
    list of str
    """
    if mass_ratio not in MASS_RATIOS:
        raise ValueError(f"the report has the mass ratios {MASS_RATIOS}, not {mass_ratio!r}")
    labels = dict.fromkeys(row for row, _ in _printed(REPORT, table) if row.startswith(f"m/M={mass_ratio} "))
    *modal, zero = labels
    return [zero, *modal]


def printed_spectra(configuration: str, mass_ratio: float) -> FloorSpectra:
    """Tables 8-13 or 14-19 with their misprints corrected, in the report's sign.

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float
        One secondary mass over one floor's.

    Returns
    -------
    FloorSpectra
        In ft and s.
    """
    model = support_model(building(), secondary(configuration, mass_ratio))
    frequencies, damping = model.oscillators
    squares = np.zeros((4, len(frequencies), 3, 3))
    for table, floors in SPECTRUM_TABLES[configuration].items():
        values, rows = _printed(REPORT, table), oscillator_rows(table, mass_ratio)
        first, second = model.floors.index(floors[0]), model.floors.index(floors[-1])
        damping[1:] = [values[row, "damping ratio"] for row in rows[1:]]
        for index, kind in enumerate(("AD", "AV") if first == second else SPECTRUM_KINDS):
            roots = np.array([values[row, kind] for row in rows])
            squares[index, :, first, second] = roots * np.abs(roots)
            squares[index, :, second, first] = roots * np.abs(roots) * (-1 if kind[0] == "Q" else 1)
    return FloorSpectra(frequencies, damping, model.floors, squares)


def printed_forces(configuration: str, mass_ratio: float, column: str) -> Floats:
    """A column of Table 20 or 21: "combined", "excluded response" or "included response".

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float
        One secondary mass over one floor's.
    column : str

    Returns
    -------
    ndarray
        By spring, in the order of `ELEMENTS`, kip.
    """
    values = _printed(REPORT, FORCE_TABLES[configuration])
    return np.array([values[f"m/M={mass_ratio} elem={name}", column] for name in ELEMENTS[configuration]])


def combined_system(configuration: str, mass_ratio: float, example: Example = REPORTS_OWN) -> Assembly:
    """The report's benchmark, whose damping does not couple the two systems: Eq. 2.58.

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float
        One secondary mass over one floor's.
    example : Example, default the report's

    Returns
    -------
    Assembly
    """
    primary, pipe = example.building(), example.secondary(configuration, mass_ratio)
    joined = assemble(primary, pipe)
    damping = scipy.linalg.block_diag(primary.damping, pipe.damping)
    return replace(joined, system=replace(joined.system, damping=damping))


def combined_forces(configuration: str, mass_ratio: float, example: Example = REPORTS_OWN) -> Floats:
    """Column 3: the stationary response of that benchmark to the inferred PSD.

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float
        One secondary mass over one floor's.
    example : Example, default the report's

    Returns
    -------
    ndarray
        By spring, in the order of `ELEMENTS`, kip.
    """
    joined = combined_system(configuration, mass_ratio, example)
    return modal_response(joined.system, example.ground(), joined.force_map, "stationary").values


def published_forces(
    configuration: str, mass_ratio: float, interaction: bool = True, example: Example = REPORTS_OWN
) -> Floats:
    """Column 6, or column 4 without `interaction`: the public call, under the inferred PSD.

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float
        One secondary mass over one floor's.
    interaction : bool, default True
    example : Example, default the report's

    Returns
    -------
    ndarray
        By spring, in the order of `ELEMENTS`, kip.
    """
    case = example.building(), example.secondary(configuration, mass_ratio), example.ground()
    with collected():
        response = secondary_response(*case, "burdisso1986", interaction, variant="published")
    return response["force"].to_numpy()


def decoupled_forces(
    configuration: str, mass_ratio: float, powers: Sequence[float] = FITTED_POWERS
) -> Floats:
    """Column 4: no interaction, from ground spectra, in the report's sign.

    Near 7 rad/s the spectra pass through Table 14 and follow `powers`: of the damping in R_d and R_v, then
    of the frequency in each. A stationary motion would have −0.5 for the first two.

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float
        One secondary mass over one floor's.
    powers : four floats, default `FITTED_POWERS`

    Returns
    -------
    ndarray
        By spring, in the order of `ELEMENTS`, kip.
    """

    def ordinates(frequencies: Floats, damping: Floats) -> tuple[Floats, Floats]:
        near = np.abs(frequencies - 7) < 1
        beta, omega = np.where(near, damping / 0.035, 1), np.where(near, frequencies / 6.98, 1)
        r_d, r_v = ground_ordinates(frequencies, damping)
        return r_d * beta ** powers[0] * omega ** powers[2], r_v * beta ** powers[1] * omega ** powers[3]

    pipe = secondary(configuration, mass_ratio)
    model = support_model(building(), pipe, interaction=False)
    spectra = spectra_from_ground(model, ordinates, *model.oscillators, GROUND_PEAKS, warn=False)
    return response_parts(pipe, report_sign(spectra)).total
