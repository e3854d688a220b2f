"""A design spectrum at a damping for which it is not given."""

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats
from fsrlib.ground.design_spectra import eurocode_damping_factor


def redamped(
    ordinates: Floats,
    on_rise: ArrayLike,
    pga: float,
    peak: float,
    given: ArrayLike,
    wanted: ArrayLike,
) -> Floats:
    """`ordinates` at the damping `given`, scaled to the damping `wanted` by the ratio of Eurocode 8's η.

    Where the spectrum is `on_rise` from `pga` to its `peak`, the change fades with the amplification, so
    that rigid equipment keeps the peak ground acceleration. A Eurocode 8 spectrum is reproduced exactly.
    """
    gain = eurocode_damping_factor(wanted) / eurocode_damping_factor(given) - 1
    amplified = max(peak - pga, 1e-12 * peak)
    share = np.clip((ordinates - pga) / amplified, 0, 1)
    return np.asarray(ordinates + gain * np.where(on_rise, share * peak, ordinates))
