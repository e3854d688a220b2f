"""From the spectral moments of a stationary Gaussian response to its peak."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, positive

# The formulas are asymptotic in the number of crossings, and are held constant below this many.
_FEWEST_CROSSINGS = 2.1


def crossing_rate(moments: Floats) -> Floats:
    """ν = √(λ₂/λ₀)/π, zero crossings a second in both directions; `moments` has λ₀, λ₁, λ₂ first."""
    return np.asarray(np.sqrt(moments[2] / moments[0]) / np.pi)


def shape_factor(moments: Floats) -> Floats:
    """δ = √(1 − λ₁²/(λ₀λ₂)): near 0 for a narrow band, near 1 for a broad one."""
    return np.asarray(np.sqrt(np.maximum(1 - moments[1] / moments[0] * moments[1] / moments[2], 0)))


def davenport_peak_factor(rate: ArrayLike, duration: ArrayLike) -> Floats:
    """Mean peak over rms, p = √(2 ln ντ) + 0.5772/√(2 ln ντ), taking the crossings as independent.

    Davenport (1964). It overestimates a narrow-band response, whose large swings come in clumps.

    Parameters
    ----------
    rate : float or array_like
        ν, zero crossings a second in both directions.
    duration : float or array_like
        τ, in s.

    Returns
    -------
    ndarray
        p, in the shape to which the arguments broadcast.

    Examples
    --------
    >>> float(davenport_peak_factor(rate=10, duration=10).round(3))
    3.225
    """
    root = _reduced_level(non_negative("rate", rate) * positive("duration", duration))
    return root + np.euler_gamma / root


def der_kiureghian_peak_factors(
    rate: ArrayLike, shape: ArrayLike, duration: ArrayLike
) -> tuple[Floats, Floats]:
    """p and q, the mean and the standard deviation of the peak over the rms (Der Kiureghian, 1980).

    Igusa & Der Kiureghian (1983), Eqs 2.60 and 2.61, corrected: Davenport's formula with fewer crossings for
    a narrow band. Fitted for 5 ≤ ντ ≤ 1000 and δ ≥ 0.1.

    Parameters
    ----------
    rate : float or array_like
        ν, zero crossings a second in both directions.
    shape : float or array_like
        δ, from 0 for a narrow band to 1 for a broad one.
    duration : float or array_like
        τ, in s.

    Returns
    -------
    tuple of ndarray
        p and q, in the shape to which the arguments broadcast.

    Examples
    --------
    >>> [float(factor.round(2)) for factor in der_kiureghian_peak_factors(10, shape=0.8, duration=10)]
    [3.23, 0.39]
    """
    delta = non_negative("shape", shape)
    kept = np.select([delta <= 0.1, delta <= 0.69], [2 * delta, 1.63 * delta**0.45 - 0.38], 1.0)
    effective_rate = kept * non_negative("rate", rate)
    crossings = effective_rate * positive("duration", duration)
    root = _reduced_level(crossings)
    deviation = np.where(crossings > _FEWEST_CROSSINGS, 1.2 / root - 5.4 / (13 + root**6.4), 0.65)
    return davenport_peak_factor(effective_rate, duration), deviation


def moment_orders(duration: float | None) -> tuple[int, ...]:
    """The moments that `rms_or_mean_peak` needs."""
    return (0,) if duration is None else (0, 1, 2)


def rms_or_mean_peak(moments: Floats, duration: float | None) -> Floats:
    """√λ₀ or, given a duration, the mean peak by Der Kiureghian's factor."""
    rms = np.asarray(np.sqrt(moments[0]))
    if duration is None:
        return rms
    moving = np.where(moments[0] > 0, moments, 1.0)
    mean, _ = der_kiureghian_peak_factors(crossing_rate(moving), shape_factor(moving), duration)
    return np.asarray(rms * mean)


def _reduced_level(crossings: Floats) -> Floats:
    return np.asarray(np.sqrt(2 * np.log(np.maximum(crossings, _FEWEST_CROSSINGS))))
