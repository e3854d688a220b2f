"""When two modes are close enough to act as one: Igusa & Der Kiureghian (1983), Eq. 3.88."""

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, positive, positive_number


def tuning_band(
    primary_damping: ArrayLike, secondary_damping: ArrayLike, mass_ratio: ArrayLike, tolerance: float
) -> Floats:
    """The largest |ω_p − ω_s|/ω_a at which a pair is tuned: √((4 + γ/(ξ_p ξ_s)) ξ_a²/e).

    ω_a and ξ_a are the pair's averages, γ is the effective `mass_ratio`, and e the `tolerance`: the
    relative error in mean square that treating the pair as detuned may cause.

    >>> float(tuning_band(0.05, 0.05, 0.0, tolerance=0.25))
    0.2
    """
    xi_p = positive("the primary's damping", primary_damping)
    xi_s = positive("the secondary's damping", secondary_damping)
    gamma = non_negative("mass_ratio", mass_ratio)
    return np.asarray(
        (xi_p + xi_s) / 2 * np.sqrt((4 + gamma / (xi_p * xi_s)) / positive_number("tolerance", tolerance))
    )
