"""The floor spectrum of Sullivan, Calvi & Nascimbene (2013), for a structure with one mode.

From memory, unchecked: the paper was not at hand, and Vukobratović (2015), section 3.6, describes the method
without its equations. They agree with that description.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, positive, positive_number
from fsrlib.methods._provisions import relative_heights
from fsrlib.methods.vukobratovic2015 import n2
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.structures.hysteresis import Bilinear, ductilities
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes
from fsrlib.structures.yielding import YieldingSystem

# The ground spectrum bounds this lowest part of the height from below, where SRSS falls short.
_LOW_FLOORS = 0.5


def single_mode_spectrum(
    peak_acceleration: float,
    period: float,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    ductility: float = 1.0,
    hardening: float = 0.0,
) -> Floats:
    """Floor spectrum on an oscillator of this `period` Tp and `peak_acceleration` Ap.

    As/Ap rises straight from 1 to 1/√ξs at Tp, and stays there up to Te = Tp √(μ/(1 + α(μ − 1))), the secant
    period. It then falls as 1/√((1 − Ts/Te)² + ξs). The equipment's `periods` and `damping` broadcast.

    >>> single_mode_spectrum(1.0, 0.3, [0.0, 0.3, 0.6, 1.2], damping=0.01, ductility=4).round(2)
    array([ 1., 10., 10.,  1.])
    """
    peak, t_p = positive_number("peak_acceleration", peak_acceleration), positive_number("period", period)
    t_s, xi = non_negative("periods", periods), positive("damping", damping_ratios(damping))
    mu = ductilities(ductility, ndim=0)
    t_e = t_p * np.sqrt(mu / (1 + Bilinear(hardening).hardening * (mu - 1)))
    rising = 1 + (xi**-0.5 - 1) * t_s / t_p
    falling = (np.maximum(t_s / t_e - 1, 0) ** 2 + xi) ** -0.5
    return np.asarray(peak * np.minimum(rising, falling))


def floor_spectrum(
    structure: Structure, ground: Ground, periods: Floats, damping: Floats, floors: Sequence[int]
) -> Floats:
    """`single_mode_spectrum` for each mode, over (floor, damping, period).

    The extension to several modes is this library's: they combine by SRSS, the lower half of the building
    gets at least the ground spectrum, and N2 gives the first mode of a yielding structure its Ap and μ.
    """
    found, xi = modes(structure), damping[:, None]
    factors = found.floor_shapes * found.participation
    peaks = spectrum_ordinates(ground, found.periods, np.minimum(found.damping, 0.99))
    shapes = [single_mode_spectrum(1.0, period, periods, xi) for period in found.periods]
    if isinstance(structure, YieldingSystem) and (demand := n2(structure, ground)).ductility > 1:
        first, oscillator = np.argmax(np.abs(factors).max(axis=0) > 1e-6), demand.oscillator
        factors[:, first], peaks[first] = demand.curve.participation * demand.shape, demand.acceleration
        shapes[first] = single_mode_spectrum(
            1.0, oscillator.period, periods, xi, demand.ductility, max(oscillator.hardening, 0.0)
        )
    by_floor = np.pad(factors * peaks, ((1, 0), (0, 0)))[list(floors)]
    srss = np.sqrt(np.tensordot(by_floor**2, np.square(shapes), axes=1))
    low = relative_heights(structure, floors)[:, None, None] <= _LOW_FLOORS
    return np.asarray(np.maximum(srss, low * spectrum_ordinates(ground, periods, xi)))
