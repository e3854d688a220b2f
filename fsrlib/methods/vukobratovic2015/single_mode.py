"""The direct method for a structure with one mode: Vukobratović (2015), section 3.2.

Tp is the structure's period, Ts the equipment's, TC the corner period of the ground spectrum Se, and Ap the
structure's peak total acceleration. Damping is a fraction everywhere. Array arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, positive, positive_number
from fsrlib._warn import warn
from fsrlib.solvers.conversion import Ground, as_ground, periods_within, spectrum_ordinates
from fsrlib.structures.hysteresis import (
    ELASTO_PLASTIC,
    Bilinear,
    Degrading,
    Hysteresis,
    as_hysteresis,
    ductilities,
)


def corner_period(ground: Ground) -> float:
    """TC = 2π max(PSV)/max(PSA) of the 5 % spectrum up to 2.5 s, which is exact for a code spectrum.

    >>> import fsrlib as fsr
    >>> round(corner_period(fsr.Eurocode8(ag=1.0, soil="D")), 6)
    0.8
    """
    ground = as_ground(ground)
    periods = periods_within(ground, 0.04, 2.5)
    psa = positive("the ground spectrum", spectrum_ordinates(ground, periods, 0.05))
    return float((psa * periods).max() / psa.max())


def reduction_factor(
    period: ArrayLike, ductility: ArrayLike, corner: float, hardening: float = 0.0
) -> Floats:
    """R_μ of Vidic et al. (1994), Eq. 3.3; with `hardening` it is Se/Ap of Eq. 3.4, not a ratio of strengths.

    >>> reduction_factor([0.25, 0.5, 1.0], ductility=3, corner=0.5)
    array([2., 3., 3.])
    """
    excess = ductilities(ductility) - 1
    strength_ratio = 1 + excess * np.minimum(_period_ratio(period, corner), 1)
    return np.asarray(strength_ratio / (1 + Bilinear(hardening).hardening * excess))


def ductility_demand(period: ArrayLike, reduction: ArrayLike, corner: float) -> Floats:
    """Eq. 3.3 solved for μ. A `reduction` below 1 means an elastic structure, and is itself the demand."""
    factor = non_negative("reduction", reduction)
    ratio = np.minimum(_period_ratio(positive("period", period), corner), 1)
    return np.where(factor > 1, 1 + (factor - 1) / ratio, factor)


def amplification_factor(
    period: ArrayLike, damping: ArrayLike, corner: float, ductility: ArrayLike = 1.0, degrading: bool = False
) -> Floats:
    """AMP = max As/Ap for equipment with this `damping`: Eq. 3.7, or Eq. 3.8 for a `degrading` structure.

    It was fitted for 5 % damping in the structure, 1 to 7 % in the equipment, μ ≤ 4 and Tp/TC ≤ 4.

    >>> amplification_factor(0.5, [0.01, 0.05], corner=0.5).round(1)
    array([11.9,  6.1])
    """
    ratio, percent, mu = _period_ratio(period, corner), 100 * damping_ratios(damping), ductilities(ductility)
    softening = (0.6 + 0.4 * mu) * mu**-0.85 if degrading else np.ones_like(mu)
    plateau = 18 * (1 + percent) ** -0.6 * np.maximum(ratio, 1) ** -0.2 * softening
    rigid = 2.5 * np.sqrt(10 / (5 + percent))
    return np.asarray(rigid + (plateau - rigid) * np.minimum(ratio / 0.2, 1))


def lengthened_period(period: ArrayLike, ductility: ArrayLike) -> Floats:
    """Effective period of a degrading structure, after Akiyama (1985): Tp √((1 + √μ + μ)/3), Eq. 3.10."""
    mu = ductilities(ductility)
    return np.asarray(non_negative("period", period) * np.sqrt((1 + np.sqrt(mu) + mu) / 3))


def off_resonance(periods: ArrayLike, ordinates: ArrayLike, period: ArrayLike, peak: ArrayLike) -> Floats:
    """Eq. 3.9 from the ground's `ordinates` Se(Ts, ξs) and the `peak` Ap. It is infinite at resonance."""
    equipment, structure = np.square(periods), np.square(period)
    size, gap = np.hypot(structure * peak, equipment * ordinates), np.abs(equipment - structure)
    return np.asarray(np.divide(size, gap, out=np.full(np.shape(size), np.inf), where=gap > 0))


def capped_spectrum(
    periods: ArrayLike,
    ordinates: ArrayLike,
    period: ArrayLike,
    peak: ArrayLike,
    amplification: ArrayLike,
    lengthened: ArrayLike,
) -> Floats:
    """Eq. 3.9 about `period` below it and about `lengthened` above that, never over AMP·Ap (Eq. 3.11)."""
    resonant = np.clip(periods, period, np.maximum(period, lengthened))
    return np.asarray(
        np.minimum(off_resonance(periods, ordinates, resonant, peak), np.multiply(amplification, peak))
    )


def single_mode_spectrum(
    ground: Ground,
    period: float,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    ductility: float = 1.0,
    hysteresis: Hysteresis = ELASTO_PLASTIC,
    *,
    structure_damping: float = 0.05,
    corner: float | None = None,
    peak_acceleration: float | None = None,
) -> Floats:
    """Floor spectrum on an oscillator of this `period` that reaches this `ductility`, Eqs 3.9 to 3.11.

    `periods` and `damping` are the equipment's, and broadcast.
    Ap is Se/R_μ unless a `peak_acceleration` from histories is given, which is the thesis's "exact" input.

    >>> import fsrlib as fsr
    >>> single_mode_spectrum(fsr.Eurocode8(ag=1.0, soil="B"), 0.5, [0.0, 0.5, 2.0], ductility=2).round(2)
    array([1.5 , 9.21, 0.81])
    """
    ground, period = as_ground(ground), positive_number("period", period)
    rule = as_hysteresis(hysteresis)
    degrading = isinstance(rule, Degrading)
    corner = corner_period(ground) if corner is None else corner
    amplification = amplification_factor(period, damping, corner, ductility, degrading)
    warn_outside_fit(damping, ductility)
    if peak_acceleration is None:
        elastic = spectrum_ordinates(ground, period, structure_damping)
        peak_acceleration = float(elastic / reduction_factor(period, ductility, corner, rule.hardening))
    peak = positive_number("peak_acceleration", peak_acceleration)
    lengthened = lengthened_period(period, ductility) if degrading else period
    ordinates = spectrum_ordinates(ground, periods, damping)
    return capped_spectrum(periods, ordinates, period, peak, amplification, lengthened)


def warn_outside_fit(damping: ArrayLike, ductility: float) -> None:
    """Warn well beyond the cases to which the amplification factors were fitted."""
    ratios = damping_ratios(damping)
    if ratios.min() < 0.005 or ratios.max() > 0.1 or ductility > 6:
        warn(
            "the amplification factors of Vukobratović (2015) were fitted for equipment damping of 1 to 7 % "
            "and ductility up to 4, so the peak of this spectrum is an extrapolation"
        )


def _period_ratio(period: ArrayLike, corner: float) -> Floats:
    return non_negative("period", period) / positive_number("the corner period", corner)
