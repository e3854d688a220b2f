"""Combining the peaks of single modes into the peak of their sum."""

from __future__ import annotations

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
from fsrlib._warn import collected, warn
from fsrlib.ground.psd import WhiteNoise
from fsrlib.solvers.conversion import Ground, periods_within, plateau_start, spectrum_ordinates
from fsrlib.solvers.correlation import cqc_correlation, rosenblueth_correlation
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import classical_modes, modes
from fsrlib.structures.quantities import Quantities, static_response

RULES = ("absolute", "srss", "cqc", "rosenblueth", "ten_percent", "grouping")
RIGID_RULES = ("gupta", "lindley_yow")
RIGID_FREQUENCY = 2 * np.pi * 33
"""The circular frequency above which a mode is taken to follow the ground."""

_MOSTLY_RIGID = 2 * np.pi * 10
_TOLERATED = -0.15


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

    A fraction α of each peak may be rigid, in phase with the ground. Those parts and the missing mass add
    with their signs, the parts √(1 − α²) combine by the method, and the two totals by the root of their
    squares.

    Parameters
    ----------
    peaks : array_like
        In any unit.
    frequencies : array_like
        Of the modes, in rad/s.
    damping : float or array_like, default 0.05
        Of the modes, as fractions of critical.
    method : str, default "cqc"
        "absolute", "srss", "cqc" or "rosenblueth"; or one of Regulatory Guide 1.92's older rules, which
        add modes within 10 % in frequency in their worst sense, by pairs ("ten_percent") or in groups that
        are formed from the lowest up ("grouping").
    rigid_fractions : float or array_like, default 0
        α of each mode.
    residual : float or array_like, default 0
        The static response of the missing mass, in the unit of `peaks`.
    duration : float, default 10
        Of the strong motion, in s, for "rosenblueth".

    Returns
    -------
    ndarray
        `peaks` without its last axis.

    Examples
    --------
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
    if method in ("ten_percent", "grouping"):
        periodic = np.abs(periodic)
    correlations: dict[str, Callable[..., Floats]] = {
        "ten_percent": lambda w_i, _, w_j, __: 1.0 * (np.maximum(w_i, w_j) <= 1.1 * np.minimum(w_i, w_j)),
        "grouping": lambda *_: _same_group(omega),
        "srss": lambda *_: np.eye(len(omega)),
        "cqc": cqc_correlation,
        "rosenblueth": partial(rosenblueth_correlation, duration=duration),
    }
    rho = correlations[method](omega[:, None], xi[:, None], omega, xi)
    return np.asarray(np.sqrt(np.maximum(np.sum(periodic @ rho * periodic, axis=-1), 0) + rigid**2))


def _same_group(frequencies: Floats) -> Floats:
    """1 for two modes of one group. A group reaches from its lowest frequency to 10 % above it."""
    groups, lowest = np.empty(len(frequencies)), 0.0
    for mode in np.argsort(frequencies):
        groups[mode] = lowest = frequencies[mode] if frequencies[mode] > 1.1 * lowest else lowest
    return np.asarray(np.equal.outer(groups, groups), np.float64)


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
    classical_modes(system, f'the rule "{method}"')
    omega, xi, factors = kept_modes(system, quantities, mode_count)
    xi = np.minimum(xi, 0.99)  # spectra end at critical damping, which Rayleigh's high modes can pass
    psa = spectrum_ordinates(ground, 2 * np.pi / omega, xi)
    with_residual = (
        method in RIGID_RULES if missing_mass is None else true_or_false("missing_mass", missing_mass)
    )
    pga = float(spectrum_ordinates(ground, 0.0, 0.05)) if with_residual or method in RIGID_RULES else 0.0
    residual = with_residual * pga * (static_response(system, quantities) - factors.sum(axis=1))
    combine = partial(combine_modes, factors * psa, omega, xi, residual=residual, duration=duration)
    if method == "gupta":
        return combine(rigid_fractions=_gupta_fractions_for(ground, omega, rigid_frequency))
    if method == "lindley_yow":
        # Modes slower than the spectrum's peak are not rigid, even where Sa falls to the PGA.
        alpha = lindley_yow_fractions(np.maximum(psa, pga), pga) * (omega >= _summit(ground))
        return combine(rigid_fractions=alpha)
    result = combine(method)
    if method != "absolute":
        _warn_of_correlation(method, result, combine, ground, omega)
    return result


def departure(values: Floats, better: Floats) -> float:
    """The least of `values`/`better` − 1, over the responses that are not negligible beside the largest."""
    matters = better > 0.02 * better.max()
    return float(np.min(values[matters] / better[matters], initial=np.inf) - 1)


def _warn_of_correlation(
    method: str, result: Floats, combine: Callable[..., Floats], ground: Ground, omega: Floats
) -> None:
    """Warn where the modes move together in a way that the rule leaves out."""
    if (short := departure(result, combine("cqc"))) < _TOLERATED:
        warn(
            f'the rule "{method}" is up to {-short:.0%} below CQC here, since the structure has close or '
            'tuned modes, which move together: use "cqc"'
        )
    elif not isinstance(ground, WhiteNoise) and omega[-1] > _MOSTLY_RIGID and _covers_plateau(ground):
        with collected():
            alpha = _gupta_fractions_for(ground, omega, RIGID_FREQUENCY)
        if (short := departure(result, combine(rigid_fractions=alpha))) < _TOLERATED:
            warn(
                f'the rule "{method}" may be {-short:.0%} too low here, since stiff modes move in phase with '
                'the ground and add with their signs: use "gupta" or "singh1983"'
            )


def _covers_plateau(ground: Ground) -> bool:
    known = np.asarray(getattr(ground, "periods", (0.0, np.inf)))
    return bool(min(known.max(), 2.5) >= 2 * max(known.min(), 0.04))


def _gupta_fractions_for(ground: Ground, omega: Floats, rigid_frequency: float) -> Floats:
    """With f₁ = 1/TB, as for any broad spectrum, or Sa,max/(2π Sv,max) for one with a single peak.

    Vukobratović (2015), Eqs F.8 to F.10. A peak is single if the spectrum stays within 20 % of it over less
    than an octave.
    """
    periods = periods_within(ground, 0.04, 4.0)
    psa = spectrum_ordinates(ground, periods, 0.05)
    near = periods[psa >= 0.8 * psa.max()]
    corner = plateau_start(ground) if near[-1] >= 2 * near[0] else (psa * periods).max() / psa.max()
    lower = 2 * np.pi / corner
    return gupta_fractions(omega, lower, (lower + 2 * rigid_frequency) / 3)


def _summit(ground: Ground) -> float:
    """The lowest circular frequency at which the 5 % spectrum peaks."""
    periods = periods_within(ground, 0.02, 4.0)[::-1]
    psa = spectrum_ordinates(ground, periods, 0.05)
    return float(2 * np.pi / periods[np.argmax(psa >= 0.999 * psa.max())])
