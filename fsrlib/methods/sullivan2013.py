"""The floor spectrum of Sullivan, Calvi & Nascimbene (2013), for a structure with one mode.

From memory, unchecked: the paper was not at hand, and Vukobratović (2015), section 3.6, describes the method
without its equations. They agree with that description.
The combination of several modes is that of Calvi & Sullivan (2014), also from memory. Taking the ductility
from N2 is this library's choice, so the method has only a refined variant.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, positive, positive_number
from fsrlib._warn import warn
from fsrlib.methods._direct import at_least_the_ground, excited_modes, uncoupled_modes
from fsrlib.methods._shortfall import warn_of_shortfall
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.n2 import n2
from fsrlib.structures.hysteresis import Bilinear, ductilities
from fsrlib.structures.linear import Structure, at_floors
from fsrlib.structures.yielding import YieldingSystem


def single_mode_spectrum(
    peak_acceleration: float,
    period: float,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    ductility: float = 1.0,
    hardening: float = 0.0,
) -> Floats:
    """Floor spectrum on an oscillator of known peak acceleration and ductility.

    As/Ap rises straight from 1 to 1/√ξs at Tp, and stays there up to Te = Tp √(μ/(1 + α(μ − 1))), the secant
    period. It then falls as 1/√((1 − Ts/Te)² + ξs).

    Parameters
    ----------
    peak_acceleration : float
        The oscillator's Ap, m/s².
    period : float
        Its period Tp, s.
    periods : array_like
        The equipment's periods Ts, s.
    damping : array_like, default 0.05
        Its damping ratio ξs, which broadcasts with `periods`.
    ductility : float, default 1
        μ.
    hardening : float, default 0
        α, the stiffness after yield over that before.

    Returns
    -------
    ndarray
        As, m/s².

    Examples
    --------
    >>> single_mode_spectrum(1.0, 0.3, [0.0, 0.3, 0.6, 1.2], damping=0.01, ductility=4).round(2)
    array([ 1., 10., 10.,  1.])
    """
    peak, t_p = positive_number("peak_acceleration", peak_acceleration), positive_number("period", period)
    t_s = non_negative("periods", periods)
    xi = positive("damping, whose root divides the plateau,", damping_ratios(damping))
    mu = ductilities(ductility, ndim=0)
    t_e = t_p * np.sqrt(mu / (1 + Bilinear(hardening).hardening * (mu - 1)))
    rising = 1 + (xi**-0.5 - 1) * t_s / t_p
    falling = (np.maximum(t_s / t_e - 1, 0) ** 2 + xi) ** -0.5
    return np.asarray(peak * np.minimum(rising, falling))


def floor_spectrum(
    structure: Structure, ground: Ground, periods: Floats, damping: Floats, floors: Sequence[int]
) -> Floats:
    """`single_mode_spectrum` for each mode, combined as Calvi & Sullivan (2014) propose.

    The modes combine by SRSS, and the lower half of the building gets at least the ground spectrum. N2 gives
    the first mode of a yielding structure its Ap and μ.

    Parameters
    ----------
    structure : LinearSystem or YieldingSystem
        The building.
    ground : records, design spectrum or PSD
        The ground motion; records give their mean spectrum.
    periods : ndarray
        The equipment's periods, s.
    damping : ndarray
        Its damping ratios.
    floors : sequence of int
        Floor numbers; 0 is the ground.

    Returns
    -------
    ndarray
        Total acceleration in m/s², over (floor, damping, period).
    """
    (found, factors, ratios), xi = uncoupled_modes(structure), damping[:, None]
    first, peaks = excited_modes(factors)[0], spectrum_ordinates(ground, found.periods, ratios)
    if not 0.0199 <= ratios[first] <= 0.1001:
        warn(
            f'the structure has {ratios[first]:.1%} damping, but the amplification of "sullivan2013" takes '
            "no account of that: it stands for about 5 %"
        )
    shapes = [single_mode_spectrum(1.0, period, periods, xi) for period in found.periods]
    demands = [n2(structure, ground)] if isinstance(structure, YieldingSystem) else []
    if demands and (demand := demands[0]).ductility > 1:
        oscillator = demand.oscillator
        factors[:, first], peaks[first] = demand.curve.participation * demand.shape, demand.acceleration
        shapes[first] = single_mode_spectrum(
            1.0, oscillator.period, periods, xi, demand.ductility, max(oscillator.hardening, 0.0)
        )
    by_floor = at_floors(factors * peaks, floors)
    srss = np.sqrt(np.tensordot(by_floor**2, np.square(shapes), axes=1))
    on_ground = spectrum_ordinates(ground, periods, xi)
    spectra = at_least_the_ground(srss, on_ground, structure, floors, up_to=0.5)
    # Equipment much softer than the structure feels the ground's own motion.
    short = (periods > 4 * found.periods[first]) & (spectra < 0.5 * on_ground)
    if short.any():
        warn(
            '"sullivan2013" falls away after resonance whatever the ground spectrum does, and is below half '
            f"of it from {periods[short.any(axis=(0, 1))].min():.3g} s: such soft equipment feels about the "
            "ground spectrum"
        )
    if (rest := ~short.any(axis=(0, 1))).any():
        problem = structure, ground, periods[rest], damping, floors, demands
        warn_of_shortfall("sullivan2013", spectra[..., rest], on_ground[:, rest], *problem)
    return spectra
