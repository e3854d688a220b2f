"""The acceleration of non-structural elements in EN 1998-1:2004, 4.3.5.

It is checked against Vukobratović (2015), Eq. 3.13, not against the standard's own text.
"""

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, positive_number
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.structures.linear import Structure, as_elastic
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
    floors: list[int],
    *,
    fundamental_period: float | None = None,
) -> Floats:
    """The code's design acceleration over (floor, damping, period), before the factors γa and qa.

    It depends on neither damping nor strength, and floor 0 gets the code's value for z = 0, not the ground
    spectrum. T₁ is by default the period of the mode that moves most mass. Storeys are taken as equal
    unless the structure has heights.
    """
    system = as_elastic(structure)
    if fundamental_period is None:
        found = modes(system)
        fundamental_period = found.periods[found.effective_masses.argmax()]
    levels = np.arange(1.0, system.floor_count + 1) if system.elevations is None else system.elevations
    heights = np.append(0, levels)[floors] / levels.max()
    ratios = periods / positive_number("fundamental_period", fundamental_period)
    pga = spectrum_ordinates(ground, 0.0, 0.05)
    return np.asarray(pga * seismic_coefficient(ratios, heights[:, None, None]) * np.ones((len(damping), 1)))
