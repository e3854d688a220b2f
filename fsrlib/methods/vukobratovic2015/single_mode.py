"""The direct method for a structure with one mode: Vukobratović (2015), section 3.2.

Tp is the structure's period, Ts the equipment's, TC the corner period of the ground spectrum Se, and Ap the
structure's peak total acceleration. Damping is a fraction everywhere. Array arguments broadcast.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, positive_number
from fsrlib._warn import warn
from fsrlib.solvers.conversion import Ground, as_ground, spectrum_ordinates
from fsrlib.solvers.n2 import corner_period as corner_period
from fsrlib.solvers.n2 import ductility_demand as ductility_demand
from fsrlib.structures.hysteresis import (
    ELASTO_PLASTIC,
    Bilinear,
    Degrading,
    Hysteresis,
    as_hysteresis,
    ductilities,
)


def reduction_factor(
    period: ArrayLike, ductility: ArrayLike, corner: float, hardening: float = 0.0
) -> Floats:
    """R_μ of Vidic et al. (1994), Eq. 3.3.

    Parameters
    ----------
    period : array_like
        Tp, s.
    ductility : array_like
        μ, at least 1.
    corner : float
        TC, s.
    hardening : float, default 0
        Stiffness after yield over that before. With it the result is Se/Ap of Eq. 3.4, not a ratio of
        strengths.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> reduction_factor([0.25, 0.5, 1.0], ductility=3, corner=0.5)
    array([2., 3., 3.])
    """
    excess = ductilities(ductility) - 1
    strength_ratio = 1 + excess * np.minimum(_period_ratio(period, corner), 1)
    return np.asarray(strength_ratio / (1 + Bilinear(hardening).hardening * excess))


def amplification_factor(
    period: ArrayLike, damping: ArrayLike, corner: float, ductility: ArrayLike = 1.0, degrading: bool = False
) -> Floats:
    """AMP = max As/Ap, Eqs 3.7 and 3.8.

    It was fitted for 5 % damping in the structure, 1 to 7 % in the equipment, μ ≤ 4 and Tp/TC ≤ 4.

    Parameters
    ----------
    period : array_like
        Tp, s.
    damping : array_like
        The equipment's damping ratio.
    corner : float
        TC, s.
    ductility : array_like, default 1
        μ, which matters only if the structure degrades.
    degrading : bool, default False
        Whether the structure's stiffness degrades (Eq. 3.8) or not (Eq. 3.7).

    Returns
    -------
    ndarray

    Examples
    --------
    >>> amplification_factor(0.5, [0.01, 0.05], corner=0.5).round(1)
    array([11.9,  6.1])
    """
    ratio, percent, mu = _period_ratio(period, corner), 100 * damping_ratios(damping), ductilities(ductility)
    softening = (0.6 + 0.4 * mu) * mu**-0.85 if degrading else np.ones_like(mu)
    plateau = 18 * (1 + percent) ** -0.6 * np.maximum(ratio, 1) ** -0.2 * softening
    rigid = 2.5 * np.sqrt(10 / (5 + percent))
    return np.asarray(rigid + (plateau - rigid) * np.minimum(ratio / 0.2, 1))


def lengthened_period(period: ArrayLike, ductility: ArrayLike) -> Floats:
    """Effective period of a degrading structure, after Akiyama (1985): Tp √((1 + √μ + μ)/3), Eq. 3.10.

    Parameters
    ----------
    period : array_like
        Tp, s.
    ductility : array_like
        μ, at least 1.

    Returns
    -------
    ndarray
        In s.
    """
    mu = ductilities(ductility)
    return np.asarray(non_negative("period", period) * np.sqrt((1 + np.sqrt(mu) + mu) / 3))


def off_resonance(periods: ArrayLike, ordinates: ArrayLike, period: ArrayLike, peak: ArrayLike) -> Floats:
    """Eq. 3.9, the spectrum away from resonance.

    Parameters
    ----------
    periods : array_like
        Ts, s.
    ordinates : array_like
        The ground's Se(Ts, ξs), m/s².
    period : array_like
        Tp, s.
    peak : array_like
        Ap, m/s².

    Returns
    -------
    ndarray
        As in m/s², which is infinite at resonance.
    """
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
    """Eq. 3.9 about `period` below it and about `lengthened` above that, never over AMP·Ap (Eq. 3.11).

    Parameters
    ----------
    periods, ordinates, period, peak : array_like
        As for `off_resonance`.
    amplification : array_like
        AMP.
    lengthened : array_like
        The structure's period after it has yielded, s.

    Returns
    -------
    ndarray
        As, m/s².
    """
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
    """Floor spectrum on an oscillator of known ductility, Eqs 3.9 to 3.11.

    Parameters
    ----------
    ground : records, design spectrum or PSD
        The ground motion.
    period : float
        Tp, s.
    periods : array_like
        Ts, s.
    damping : array_like, default 0.05
        The equipment's damping ratio; it broadcasts with `periods`.
    ductility : float, default 1
        μ, the ductility that the oscillator reaches.
    hysteresis : Bilinear or Degrading, default elastic and perfectly plastic
        The oscillator's spring.
    structure_damping : float, default 0.05
        The oscillator's damping ratio.
    corner : float, optional
        TC in s, by default found from the spectrum.
    peak_acceleration : float, optional
        Ap in m/s² from histories, the thesis's "exact" input; by default Se/R_μ.

    Returns
    -------
    ndarray
        As, m/s².

    Examples
    --------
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
    """Warn well beyond the cases to which the amplification factors were fitted.

    Parameters
    ----------
    damping : array_like
        The equipment's damping ratios.
    ductility : float
        The structure's.
    """
    ratios = damping_ratios(damping)
    if ratios.min() < 0.005 or ratios.max() > 0.1 or ductility > 6:
        warn(
            "the amplification factors of Vukobratović (2015) were fitted for equipment damping of 1 to 7 % "
            "and ductility up to 4, so the peak of this spectrum is an extrapolation"
        )


def _period_ratio(period: ArrayLike, corner: float) -> Floats:
    return non_negative("period", period) / positive_number("the corner period", corner)
