"""The example of Singh & Mehta (1983), in feet and seconds, and its Table 2.

The drawing that defines the building is lost. The building here was inferred from Table 2, so agreement
with that table shows consistency, not prediction.
"""

from __future__ import annotations

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.analysis import modal_response
from fsrlib.ground.psd import KanaiTajimi
from fsrlib.reproductions.scoring import Values
from fsrlib.structures.buildings import torsional_building
from fsrlib.structures.linear import Damping, LinearSystem
from fsrlib.structures.modal import modes

CASES = {"A": (1.0, 9), "B": (1.0, 3), "C": (0.25, 3), "D": (16.0, 3), "E": (16.0, 9)}
"""The factor on the masses, and the number of modes kept."""

RULES = {
    "Eq. 19": "singh1983",
    "Eq. 11": "singh1983_displacement",
    "Ref. 5 or 9": "rosenblueth",
    "conventional SRSS": "srss",
    "absolute sum": "absolute",
}
"""The method of `modal_response` behind each column of Table 2."""

# Column moment for each foot of sway, fitted to the first entry of Table 2.
_MOMENT_SCALE = 1.266e5


class _KanaiTajimiInFeet(KanaiTajimi):
    acceleration_units = "ft/s²"


def ground(cutoff_hz: float | None = 20.0) -> KanaiTajimi:
    """The three-term PSD of Eq. 31 and Table 1. The report's is two-sided, so the intensities are doubled.

    Parameters
    ----------
    cutoff_hz : float or None, default 20
        The highest frequency in the motion.

    Returns
    -------
    KanaiTajimi
        In (ft/s²)² per rad/s.
    """
    return _KanaiTajimiInFeet(
        2 * np.array([0.0015, 0.000495, 0.000375]),
        frequency=[13.5, 23.5, 39.0],
        damping=[0.3925, 0.36, 0.335],
        cutoff=None if cutoff_hz is None else 2 * np.pi * cutoff_hz,
    )


def building(mass_factor: float = 1.0, damping: Damping = 0.05, eccentricity: float = 0.015) -> LinearSystem:
    """Three rigid floors, nine degrees of freedom; the first frequency is 20.8 Hz/√`mass_factor`.

    Parameters
    ----------
    mass_factor : float, default 1
        On every floor's mass.
    damping : float, default 0.05
        Of every mode.
    eccentricity : float, default 0.015
        Of the centre of stiffness in both directions, over the floor's radius of gyration.

    Returns
    -------
    LinearSystem
    """
    masses, stiffnesses = mass_factor * np.array([3, 3, 2]), 210.0**2 * np.array([10, 4, 1.5])
    return torsional_building(masses, stiffnesses, damping, eccentricity=eccentricity, frequency_ratio=1.6173)


def column_moments() -> Floats:
    """Rows that give the moments in ground-floor columns 1 and 2, from x₁ ∓ rθ₁."""
    return np.array([[1, 0, side, 0, 0, 0, 0, 0, 0] for side in (-1, 1)], dtype=np.float64) * _MOMENT_SCALE


def recompute(
    table: str,
    *,
    mass_factor: float = 1.0,
    modes_kept: int = 3,
    damping: float = 0.05,
    cutoff_hz: float = 20.0,
) -> Values:
    """Table 2; the other printed values are input.

    Parameters
    ----------
    table : str
        The table's number.
    mass_factor : float, default 1
        On the masses of every case.
    modes_kept : int, default 3
        In the cases that leave modes out.
    damping, cutoff_hz : float, default 0.05 and 20
        As for `building` and `ground`.

    Returns
    -------
    dict
        The value for each (row, column).
    """
    values, shaking = {}, ground(cutoff_hz)
    for case, (factor, count) in CASES.items():
        model = building(factor * mass_factor, damping)
        mode_count = count if count == model.dof_count else modes_kept
        values[case, "omega_1"], values[case, "omega_9"] = 1 / modes(model).periods[[0, -1]]
        results = {"exact": modal_response(model, shaking, column_moments(), "stationary").values}
        for title, method in RULES.items():
            estimate = modal_response(model, shaking, column_moments(), method, mode_count=mode_count)
            results[title] = estimate.values / results["exact"]
        for title, pair in results.items():
            values |= {(f"{case} column {n}", title): value for n, value in enumerate(pair, start=1)}
    return values if table == "2" else {}
