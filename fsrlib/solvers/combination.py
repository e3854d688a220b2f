"""Combining the peaks of single modes into the peak of their sum."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import (
    Floats,
    damping_ratios,
    finite,
    one_for_each,
    one_of,
    positive,
    positive_number,
    true_or_false,
    whole_number,
)
from fsrlib.solvers.conversion import Ground, periods_within, spectrum_ordinates
from fsrlib.solvers.correlation import cqc_correlation, rosenblueth_correlation
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import modes
from fsrlib.structures.quantities import Quantities, static_response

RULES = ("absolute", "srss", "cqc", "rosenblueth")
RIGID_RULES = ("gupta", "lindley_yow")
RIGID_FREQUENCY = 2 * np.pi * 33
"""The circular frequency above which a mode is taken to follow the ground."""


def combine_modes(
    peaks: ArrayLike,
    frequencies: ArrayLike,
    damping: ArrayLike = 0.05,
    method: str = "cqc",
    *,
    rigid_fractions: ArrayLike = 0.0,
    residual: ArrayLike = 0.0,
    duration: float = 10.0,
) -> Floats:
    """The peak of a response from its signed modal `peaks`, with the modes along the last axis.

    `method` is "absolute", "srss", "cqc" or "rosenblueth" (which uses `duration`, s); `frequencies` are
    circular. A fraction α of each peak may be rigid, in phase with the ground. Those parts and the
    `residual` of the missing mass add with their signs, the parts √(1 − α²) combine by the method, and
    the two totals by the root of their squares.

    >>> float(combine_modes([3.0, -4.0], [10, 30], method="srss"))
    5.0
    """
    one_of("method", method, RULES)
    omega = positive("frequencies", frequencies, ndim=1)
    modal = np.atleast_1d(finite("peaks", peaks))
    if modal.shape[-1] != len(omega):
        raise ValueError(
            f"peaks has {modal.shape[-1]} modes on its last axis, but frequencies has {len(omega)}"
        )
    xi = one_for_each("damping", damping_ratios(damping), len(omega), "modes")
    alpha = one_for_each("rigid_fractions", finite("rigid_fractions", rigid_fractions), len(omega), "modes")
    if np.abs(alpha).max() > 1:
        raise ValueError("rigid_fractions must lie between −1 and 1")
    rigid = modal @ alpha + finite("residual", residual)
    periodic = modal * np.sqrt(1 - alpha**2)
    if method == "absolute":
        return np.asarray(np.abs(periodic).sum(axis=-1) + np.abs(rigid))
    correlations: dict[str, Callable[..., Floats]] = {
        "srss": lambda *_: np.eye(len(omega)),
        "cqc": cqc_correlation,
        "rosenblueth": partial(rosenblueth_correlation, duration=duration),
    }
    rho = correlations[method](omega[:, None], xi[:, None], omega, xi)
    return np.asarray(np.sqrt(np.maximum(np.sum(periodic @ rho * periodic, axis=-1), 0) + rigid**2))


def gupta_fractions(frequencies: ArrayLike, lower: float, upper: float) -> Floats:
    """Gupta's rigid fractions α = ln(f/f₁)/ln(f₂/f₁), from 0 at `lower` to 1 at `upper`, in any one unit.

    >>> float(gupta_fractions(15, 9, 25).round(3))
    0.5
    """
    if positive_number("upper", upper) <= positive_number("lower", lower):
        raise ValueError(f"Gupta's upper frequency, {upper:g}, must exceed the lower one, {lower:g}")
    alpha = np.log(positive("frequencies", frequencies) / lower) / np.log(upper / lower)
    return np.asarray(np.clip(alpha, 0, 1))


def lindley_yow_fractions(accelerations: ArrayLike, pga: float) -> Floats:
    """Lindley and Yow's rigid fractions α = PGA/Sa, and 0 where the spectrum lies below the PGA."""
    ratio = positive_number("pga", pga) / positive("accelerations", accelerations)
    return np.where(ratio <= 1 + 1e-9, np.minimum(ratio, 1), 0.0)


def kept_modes(
    system: LinearSystem, quantities: Quantities, mode_count: int | None
) -> tuple[Floats, Floats, Floats]:
    """Frequency and damping of the lowest modes, and each row's response Γζ/ω² to a unit ordinate."""
    found = modes(system)
    count = system.dof_count if mode_count is None else mode_count
    kept = slice(whole_number("mode_count", count, 1, system.dof_count))
    factors = quantities.rows @ found.shapes * found.participation / found.frequencies**2
    return found.frequencies[kept], found.damping[kept], factors[:, kept]


def spectrum_analysis(
    system: LinearSystem,
    ground: Ground,
    quantities: Quantities,
    mode_count: int | None = None,
    *,
    method: str,
    missing_mass: bool | None = None,
    duration: float = 10.0,
    rigid_frequency: float = RIGID_FREQUENCY,
) -> Floats:
    """Response-spectrum analysis by one of `RULES` or `RIGID_RULES`, for each row of `quantities`.

    The rigid rules combine their periodic parts by CQC, and add the missing mass unless told not to.
    """
    omega, xi, factors = kept_modes(system, quantities, mode_count)
    xi = np.minimum(xi, 0.99)  # spectra end at critical damping, which Rayleigh's high modes can pass
    psa = spectrum_ordinates(ground, 2 * np.pi / omega, xi)
    with_residual = (
        method in RIGID_RULES if missing_mass is None else true_or_false("missing_mass", missing_mass)
    )
    pga = float(spectrum_ordinates(ground, 0.0, 0.05)) if with_residual or method in RIGID_RULES else 0.0
    residual = with_residual * pga * (static_response(system, quantities) - factors.sum(axis=1))
    alpha = np.zeros_like(omega)
    if method in RIGID_RULES:
        corner, summit = _spectrum_corners(ground)
        if method == "gupta":
            alpha = gupta_fractions(omega, corner, (corner + 2 * rigid_frequency) / 3)
        else:
            # Modes slower than the spectrum's peak are not rigid, even where Sa falls to the PGA.
            alpha = lindley_yow_fractions(np.maximum(psa, pga), pga) * (omega >= summit)
    rule = "cqc" if method in RIGID_RULES else method
    return combine_modes(
        factors * psa, omega, xi, rule, rigid_fractions=alpha, residual=residual, duration=duration
    )


def _spectrum_corners(ground: Ground) -> tuple[float, float]:
    """Gupta's ω₁ = Sa,max/Sv,max, and the lowest circular frequency at which the 5 % spectrum peaks."""
    periods = periods_within(ground, 0.02, 4.0)[::-1]
    omega = 2 * np.pi / periods
    psa = spectrum_ordinates(ground, periods, 0.05)
    return float(psa.max() / (psa / omega).max()), float(omega[np.argmax(psa >= 0.999 * psa.max())])
