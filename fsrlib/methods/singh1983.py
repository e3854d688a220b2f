"""Singh & Mehta (1983): modal combination whose correlations come from the spectra themselves.

Both rules are exact for the rms response of a classically damped structure when all modes are kept. With
only the lowest modes, the mode-acceleration rule still holds the static response of the others. Peaks
follow on the assumption that all responses share one peak factor.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, non_negative, one_for_each, positive
from fsrlib._warn import collected, warn
from fsrlib.ground.psd import PSD
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.combination import RIGID_FREQUENCY, departure, kept_modes
from fsrlib.solvers.conversion import Ground, as_psd, gives_rms, spectrum_ordinates
from fsrlib.solvers.partial_fractions import coincident_fractions, partial_fractions
from fsrlib.solvers.stationary import oscillator_moments
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import classical_modes
from fsrlib.structures.quantities import Quantities, static_response


@dataclass(frozen=True, eq=False)
class ModalSpectra:
    """Ground spectra at each mode: R_a (pseudo-acceleration), R_v (relative velocity) and the PGA, A_g.

    Parameters
    ----------
    frequencies, damping : array_like
        Of the modes, in rad/s and as fractions of critical.
    pseudo_acceleration, relative_velocity : array_like
        In m/s² and m/s, or any consistent units.
    pga : float, optional
        Needed only by the mode-acceleration rule.
    """

    frequencies: Floats
    damping: Floats
    pseudo_acceleration: Floats
    relative_velocity: Floats
    pga: float | None = None

    def __post_init__(self) -> None:
        freeze(self, frequencies=positive("frequencies", self.frequencies, ndim=1))
        for name in ("damping", "pseudo_acceleration", "relative_velocity"):
            values = non_negative(name, getattr(self, name))
            freeze(self, **{name: one_for_each(name, values, len(self.frequencies), "modes")})

    @property
    def relative_acceleration_squared(self) -> Floats:
        """R_r² = A_g² − R_a² + 2(1 − 2β²)ω²R_v², Eq. 30: an identity for rms values."""
        if self.pga is None:
            raise ValueError("the mode-acceleration rule needs the peak ground acceleration, pga")
        velocity_term = 2 * (1 - 2 * self.damping**2) * (self.frequencies * self.relative_velocity) ** 2
        return self.pga**2 - self.pseudo_acceleration**2 + velocity_term


def modal_spectra(
    ground: Ground, frequencies: ArrayLike, damping: ArrayLike, pga: bool = True
) -> ModalSpectra:
    """The spectra of any ground at these modes.

    Parameters
    ----------
    ground : PSD, design spectrum or records
    frequencies, damping : array_like
        Of the modes, in rad/s and as fractions of critical.
    pga : bool, default True
        False leaves out A_g, which white noise lacks.

    Returns
    -------
    ModalSpectra
    """
    omega = positive("frequencies", frequencies, ndim=1)
    beta = non_negative("damping", damping)
    if not isinstance(ground, PSD):
        beta = np.minimum(beta, 0.99)  # spectra end at critical damping, which Rayleigh's high modes can pass
    r_a, r_v = (spectrum_ordinates(ground, 2 * np.pi / omega, beta, kind) for kind in ("psa", "sv"))
    return ModalSpectra(omega, beta, r_a, r_v, float(spectrum_ordinates(ground, 0.0, 0.05)) if pga else None)


def correlation(spectra: ModalSpectra) -> Floats:
    """The matrix ρ_jk of Eq. 12. Unlike the CQC coefficient it depends on the input, and may be negative.

    Parameters
    ----------
    spectra : ModalSpectra

    Returns
    -------
    ndarray over (mode, mode)
    """
    return _displacement_terms(spectra) / np.outer(spectra.pseudo_acceleration, spectra.pseudo_acceleration)


def mode_displacement_rule(factors: ArrayLike, spectra: ModalSpectra) -> Floats:
    """Eq. 11, corrected.

    Parameters
    ----------
    factors : array_like
        The static shares γ_j ζ_j/ω_j², with the modes along the last axis.
    spectra : ModalSpectra

    Returns
    -------
    ndarray
        The response, over the other axes of `factors`.

    Examples
    --------
    >>> spectra = ModalSpectra(np.array([10.0, 10.0]), np.array(0.05), np.array(2.0), np.array(0.2))
    >>> float(mode_displacement_rule([3.0, 1.0], spectra))  # identical modes add with their signs
    8.0
    """
    return _root(_checked(factors, spectra), _displacement_terms(spectra), 0.0)


def mode_acceleration_rule(factors: ArrayLike, static: ArrayLike, spectra: ModalSpectra) -> Floats:
    """Eq. 19, corrected.

    Parameters
    ----------
    factors : array_like
        The static shares γ_j ζ_j/ω_j² of the modes kept, which run along the last axis.
    static : array_like
        The response to a steady unit ground acceleration, from Eq. 21.
    spectra : ModalSpectra

    Returns
    -------
    ndarray
        The response, over the other axes of `factors`.
    """
    dynamic = _acceleration_terms(spectra)
    return _root(_checked(factors, spectra), dynamic, (finite("static", static) * (spectra.pga or 0.0)) ** 2)


def mode_displacement_response(
    system: LinearSystem, ground: Ground, quantities: Quantities, mode_count: int | None = None
) -> Floats:
    """`modal_response(method="singh1983_displacement")`.

    Parameters
    ----------
    system : LinearSystem
    ground : PSD, design spectrum or records
    quantities : Quantities
        The responses, as rows over the degrees of freedom.
    mode_count : int, default all

    Returns
    -------
    ndarray
        One value for each response.
    """
    omega, beta, factors = _classical_modes(system, quantities, mode_count)
    spectra = modal_spectra(ground, omega, beta, pga=False)
    _warn_of_peak_factors(factors, spectra, ground)
    return mode_displacement_rule(factors, spectra)


def mode_acceleration_response(
    system: LinearSystem, ground: Ground, quantities: Quantities, mode_count: int | None = None
) -> Floats:
    """`modal_response(method="singh1983")`.

    Parameters
    ----------
    system : LinearSystem
    ground : PSD, design spectrum or records
    quantities : Quantities
        The responses, as rows over the degrees of freedom.
    mode_count : int, default all

    Returns
    -------
    ndarray
        One value for each response.
    """
    omega, beta, factors = _classical_modes(system, quantities, mode_count)
    spectra, static = modal_spectra(ground, omega, beta), static_response(system, quantities)
    result = mode_acceleration_rule(factors, static, spectra)
    _warn_of_peak_factors(factors, spectra, ground)
    if len(omega) < system.dof_count:
        _warn_of_slow_modes_left_out(result, kept_modes(system, quantities, None), ground, len(omega))
    return result


def _warn_of_peak_factors(factors: Floats, spectra: ModalSpectra, ground: Ground) -> None:
    """Eq. 12 takes differences of squared ordinates, which hold only if all share one peak factor.

    A long first mode crosses zero seldom, so its R_a has a factor near 2, while its R_v and the higher modes
    have one near 3. The mismatch appears as a negative correlation that rms ordinates do not give.
    """
    if gives_rms(ground):
        return
    with collected():
        psd, periods = as_psd(ground), 2 * np.pi / spectra.frequencies
        rms = (np.sqrt(oscillator_moments(psd, periods, spectra.damping, kind)[0]) for kind in ("psa", "sv"))
        steady = correlation(ModalSpectra(spectra.frequencies, spectra.damping, *rms))
    peaks = factors * spectra.pseudo_acceleration
    found, better = (
        np.sqrt(np.abs(np.sum(peaks @ rho * peaks, -1))) for rho in (correlation(spectra), steady)
    )
    if (short := departure(found, better)) < -0.12:
        warn(
            "Singh & Mehta's rules take one peak factor for all ordinates, but those of these modes differ, "
            f'which lowers the result by up to {-short:.0%}: compare with "cqc"'
        )


def _warn_of_slow_modes_left_out(
    result: Floats, every: tuple[Floats, Floats, Floats], ground: Ground, kept: int
) -> None:
    omega, beta, factors = every
    if omega[kept] > RIGID_FREQUENCY:
        return
    with collected():
        spectra = modal_spectra(ground, omega, beta, pga=False)
    whole = np.sqrt(np.abs(np.sum(factors @ _displacement_terms(spectra) * factors, axis=-1)))
    if min(departure(result, whole), departure(whole, result)) < -0.2:
        warn(
            f"Eq. 19 takes the modes that are left out as rigid, but mode {kept + 1} has a period of "
            f"{2 * np.pi / omega[kept]:.2g} s, and keeping all changes the result by over 20 %"
        )


def _displacement_terms(spectra: ModalSpectra) -> Floats:
    """ω_j² ω_k² times the bracket of Eq. 11; its diagonal is R_a²."""
    w_k, b_k = spectra.frequencies, spectra.damping
    w_j, b_j = w_k[:, None], b_k[:, None]
    i1, i2 = spectra.pseudo_acceleration**2 / w_k**4, spectra.relative_velocity**2
    a1, a2, a3, a4 = coincident_fractions(w_j, b_j, w_k, b_k)
    return np.asarray(w_j**2 * w_k**2 * (a1 * i1[:, None] + a2 * i2[:, None] + a3 * i1 + a4 * i2))


def _acceleration_terms(spectra: ModalSpectra) -> Floats:
    """The bracket of Eq. 19's double sum; its diagonal is the bracket of the single sum."""
    w_k, b_k = spectra.frequencies, spectra.damping
    w_j, b_j = w_k[:, None], b_k[:, None]
    rv2, rr2 = spectra.relative_velocity**2, spectra.relative_acceleration_squared
    # P_b of Appendix I, with its signs corrected and the powers of ω_k put back.
    p_b = (
        4 * b_j * b_k * w_j**3 * w_k**3,
        w_j**2 * w_k**2 * (1 - 4 * b_j**2) * (1 - 4 * b_k**2),
        w_j**2 * (4 * b_j**2 - 1) + w_k**2 * (4 * b_k**2 - 1),
        1.0,
    )
    b1, b2, b3, b4 = partial_fractions(p_b, w_j, b_j, w_k, b_k)
    own = w_k**2 * (1 - 4 * b_k**2) * rv2 - rr2
    return np.asarray(own[:, None] + own + b1 * rv2[:, None] + b2 * rr2[:, None] + b3 * rv2 + b4 * rr2)


def _checked(factors: ArrayLike, spectra: ModalSpectra) -> Floats:
    values = np.atleast_1d(finite("factors", factors))
    if values.shape[-1] != len(spectra.frequencies):
        raise ValueError(
            f"factors has {values.shape[-1]} modes but the spectra have {len(spectra.frequencies)}"
        )
    return values


def _root(factors: Floats, terms: Floats, static_square: Floats | float) -> Floats:
    square = static_square + np.sum(factors @ terms * factors, axis=-1)
    size = static_square + np.sum(np.abs(factors) @ np.abs(terms) * np.abs(factors), axis=-1)
    if np.any(square < -1e-9 * np.max(size)):
        raise DoesNotApply(
            "Singh & Mehta's rule gives a negative mean square: keep every mode inside the band of the "
            "ground motion, or use spectra that one random process could produce"
        )
    return np.asarray(np.sqrt(np.maximum(square, 0)))


def _classical_modes(
    system: LinearSystem, quantities: Quantities, mode_count: int | None
) -> tuple[Floats, Floats, Floats]:
    classical_modes(system, "Singh & Mehta's rule")
    return kept_modes(system, quantities, mode_count)
