"""The acceleration of non-structural elements in EN 1998-1:2004, 4.3.5.

It is checked against Vukobratović (2015), Eq. 3.13, not against the standard's own text.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, positive_number
from fsrlib.methods._provisions import at_every_damping, code_heights, peak_ground_acceleration
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes


def seismic_coefficient(period_ratio: ArrayLike, height_ratio: ArrayLike = 1.0) -> Floats:
    """As/(ag·S) = 3 (1 + z/H)/(1 + (1 − Ts/T₁)²) − 0.5, and at least 1; the two ratios broadcast.

    >>> seismic_coefficient([0.0, 1.0, 3.0])
    array([2.5, 5.5, 1. ])
    """
    tuning, height = non_negative("period_ratio", period_ratio), non_negative("height_ratio", height_ratio)
    if height.max() > 1:
        raise ValueError(f"height_ratio is z/H, from 0 to 1, not {height.max():g}")
    return np.asarray(np.maximum(3 * (1 + height) / (1 + (1 - tuning) ** 2) - 0.5, 1))


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    fundamental_period: float | None = None,
    height: float | None = None,
) -> Floats:
    """The code's design acceleration over (floor, damping, period), before the factors γa and qa.

    It depends on neither damping nor strength, and floor 0 gets the code's value for z = 0, not the ground
    spectrum. T₁ is by default the period of the mode that moves most mass. Storeys are taken as equal
    unless the structure has heights.
    """
    if fundamental_period is None:
        found = modes(structure)
        fundamental_period = found.periods[found.effective_masses.argmax()]
    ratios = periods / positive_number("fundamental_period", fundamental_period)
    coefficients = seismic_coefficient(ratios, code_heights(structure, floors, height)[:, None])
    return at_every_damping(peak_ground_acceleration(ground) * coefficients, damping, "Eurocode 8")
