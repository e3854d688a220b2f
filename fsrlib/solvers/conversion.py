"""Between the three descriptions of the ground: records, design spectra and PSDs."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike

from fsrlib._arrays import Booleans, Floats, damping_ratios, one_of, positive, positive_number
from fsrlib._warn import warn
from fsrlib.ground.design_spectra import DesignSpectrum
from fsrlib.ground.psd import PSD, TabulatedPSD
from fsrlib.ground.record import Record, Records, as_records
from fsrlib.solvers.oscillator import KINDS, peak_responses
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.solvers.quadrature import frequency_grid, oscillator_poles
from fsrlib.solvers.stationary import oscillator_moments, oscillator_power

Ground: TypeAlias = Records | DesignSpectrum | PSD

NEARLY_RIGID = 0.025
"""A period, in s, at which an oscillator follows the ground."""

_MATCHED_PERIODS = (0.05, 3.0)
_FITTED_PERIODS = (0.0125, 10.0)
_ALLOWED_MISFIT = 0.03
_POINTS_A_DECADE = 48
_PSEUDO_KINDS = ("psa", "psv", "sd")


def as_ground(ground: object) -> Record | list[Record] | DesignSpectrum | PSD:
    """`ground`, checked to be one of the three descriptions; several records become a list."""
    if isinstance(ground, type):
        raise TypeError(f"the ground motion needs its arguments: write {ground.__name__}(...)")
    if isinstance(ground, Record | DesignSpectrum | PSD):
        return ground
    if isinstance(ground, Iterable) and not isinstance(ground, str):
        return as_records(ground)[0]
    raise TypeError(
        f"the ground motion must be records, a design spectrum or a PSD, not {type(ground).__name__}: "
        "read a file with read_record or read_spectrum"
    )


def gives_rms(ground: Ground) -> bool:
    """Whether responses to it are rms values, not peaks."""
    return isinstance(ground, PSD) and ground.duration is None


def spectrum_ordinates(ground: Ground, periods: ArrayLike, damping: ArrayLike, kind: str = "psa") -> Floats:
    """One spectrum for any description of the ground; `periods` and `damping` broadcast.

    Records give their mean, a PSD its rms values or mean peaks. A design spectrum defines "psa", "psv" and
    "sd"; the other kinds are its "psa" times the ratio of rms values under its compatible PSD.
    """
    one_of("kind", kind, KINDS)
    ground = as_ground(ground)
    if isinstance(ground, PSD):
        moments = oscillator_moments(ground, periods, damping, kind, moment_orders(ground.duration))
        return rms_or_mean_peak(moments, ground.duration)
    if isinstance(ground, Record | list):
        return np.asarray(peak_responses(as_records(ground)[0], periods, damping, kind).mean(axis=0))
    psa = ground.psa(periods, damping)
    if kind in _PSEUDO_KINDS:
        return np.asarray(psa * (np.asarray(periods) / (2 * np.pi)) ** _PSEUDO_KINDS.index(kind))
    psd = as_psd(ground)
    ratio = oscillator_moments(psd, periods, damping, kind) / oscillator_moments(psd, periods, damping)
    return np.asarray(psa * np.sqrt(ratio[0]))


def design_peaks(spectrum: DesignSpectrum, periods: Floats, damping: Floats, kind: str) -> Floats:
    """`spectrum_ordinates`, with each kind's own peak factor.

    The modal rules want one factor for all kinds. At long periods, though, the relative velocity and
    acceleration follow the ground, and cross zero far more often than the displacement does.
    """
    if kind in _PSEUDO_KINDS:
        return spectrum_ordinates(spectrum, periods, damping, kind)
    warn_beyond_fit(spectrum, periods)
    psd = as_psd(spectrum)
    ratio = spectrum_ordinates(psd, periods, damping, kind) / spectrum_ordinates(psd, periods, damping)
    return np.asarray(spectrum.psa(periods, damping) * ratio)


def periods_within(ground: Ground, shortest: float, longest: float) -> Floats:
    """Close, ascending periods over as much of this range as a tabulated spectrum covers, and its corners."""
    known = np.asarray(getattr(ground, "periods", (0.0, np.inf)), float)
    first, last = max(known.min(), shortest), min(known.max(), longest)
    if last < 2 * first:
        raise ValueError(f"the spectrum covers too little of the periods from {shortest:g} to {longest:g} s")
    corners = [period for period in getattr(ground, "corner_periods", ()) if first < period < last]
    periods = np.geomspace(first, last, round(2 * _POINTS_A_DECADE * np.log10(last / first)))
    return np.unique(np.append(periods, corners))


def plateau_start(ground: Ground) -> float:
    """TB: the first corner of a design spectrum near its peak, or where any other comes within 10 % of it."""
    periods = periods_within(ground, 0.04, 2.5)
    psa = spectrum_ordinates(ground, periods, 0.05)
    corners = np.isin(periods, getattr(ground, "corner_periods", ())) & (psa >= 0.8 * psa.max())
    return float(periods[np.argmax(corners if corners.any() else psa >= 0.9 * psa.max())])


def as_psd(ground: Ground) -> PSD:
    """A PSD itself, or the one compatible with the 5 % spectrum of anything else."""
    return ground if isinstance(ground, PSD) else _compatible(ground, 15.0, 0.05)


def warn_beyond_fit(ground: Ground, periods: Floats) -> None:
    """Warn if a vibration of these periods would feel a part of the compatible PSD that nothing fixed."""
    first, last = periods_within(ground, *_FITTED_PERIODS)[[0, -1]]
    # A table that reaches the matched range leaves out only what is practically rigid.
    if first > _MATCHED_PERIODS[0] and (shortest := periods.min()) < first / 1.05:
        warn(
            f"the spectrum starts at {first:g} s, and the PSD that stands for it dies out below, so the "
            f"response at {shortest:.3g} s may be too low: extend the table to the PGA at a period of 0"
        )
    if (longest := periods.max()) > 1.05 * last:
        warn(
            f"the PSD that stands for this ground motion is fitted up to {last:g} s and dies out beyond, so "
            f"the response at {longest:.3g} s cannot be trusted: give a PSD, or records with "
            'method="history"'
        )


def compatible_psd(spectrum: Ground, duration: float = 15.0, damping: float = 0.05) -> TabulatedPSD:
    """A PSD whose mean peak pseudo-accelerations in `duration` seconds match a spectrum at one `damping`.

    The match is within 3 % from 0.05 to 3 s, or a warning gives the misfit; it is looser out to 0.0125 and
    10 s. At other dampings the PSD follows random-vibration theory, not the spectrum's own damping rule.
    No stationary motion has as low a PGA as RG 1.60 asks beside its plateau, and a warning says so.

    Parameters
    ----------
    spectrum : design spectrum or records
        In m/s². Records stand for their mean spectrum.
    duration : float, default 15
        Of the strong motion, in s.
    damping : float, default 0.05
        At which the spectrum is matched.

    Returns
    -------
    TabulatedPSD
        One-sided, in m²/s³, with this `duration`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> code = fsr.Eurocode8(ag=2.0, soil="B")
    >>> bool(abs(fsr.response_spectrum(compatible_psd(code), 0.3) / code.psa(0.3) - 1) < 0.03)
    True
    """
    duration = positive_number("duration", duration)
    damping = positive_number("damping", damping_ratios(damping))
    psd = _compatible(spectrum := as_ground(spectrum), duration, damping)
    warn_of_rigid_excess(spectrum, NEARLY_RIGID, psd)
    return psd


def warn_of_rigid_excess(ground: Ground, period: float, psd: PSD | None = None) -> None:
    """Warn if the PSD that stands for a spectrum overstates it by 5 % at this short period."""
    known = np.asarray(getattr(ground, "periods", 0.0))
    if isinstance(ground, PSD) or not known.min() <= period < _MATCHED_PERIODS[0]:
        return
    given, fitted = (spectrum_ordinates(one, period, 0.05) for one in (ground, psd or as_psd(ground)))
    if (excess := float(fitted / given - 1)) > 0.05:
        warn(
            f"the PSD that stands for this spectrum is {excess:.0%} too strong near the PGA, so what moves "
            "rigidly with the ground is too high by as much: no stationary motion follows all of the spectrum"
        )


def _compatible(spectrum: Ground, duration: float, damping: float) -> TabulatedPSD:
    periods = periods_within(spectrum, *_FITTED_PERIODS)
    target = positive("the spectrum to be matched", spectrum_ordinates(spectrum, periods, damping))
    psd, misfit = _fitted_psd(tuple(periods), tuple(target), damping, duration)
    if misfit > _ALLOWED_MISFIT:
        warn(
            f"the compatible PSD misses this spectrum by up to {misfit:.0%} between 0.05 and 3 s: no "
            f"stationary motion of {duration:g} s follows it more closely"
        )
    return psd


@lru_cache(maxsize=32)
def _fitted_psd(
    at_periods: tuple[float, ...], ordinates: tuple[float, ...], damping: float, duration: float
) -> tuple[TabulatedPSD, float]:
    """Least squares on the logarithms of the density and the spectrum, with a penalty on roughness."""
    periods, target = np.array(at_periods), np.array(ordinates)
    lowest, highest = 0.7 * 2 * np.pi / periods.max(), 1.2 * 2 * np.pi / periods.min()
    nodes = np.geomspace(lowest, highest, round(_POINTS_A_DECADE * np.log10(highest / lowest)))
    influence = _moment_influence(nodes, periods, damping)
    matched = _near_matched_range(periods, margin=1.02)
    weights = np.where(matched, 1.0, 0.3)
    # Few ordinates feel the ends of the band, which would otherwise grow spikes.
    stiffness = np.where(_near_matched_range(2 * np.pi / nodes[1:-1], margin=1.3), 0.06, 0.6)
    roughness = stiffness[:, None] * np.diff(np.eye(len(nodes)), 2, axis=0)

    def errors(moments: Floats) -> Floats:
        return np.asarray(np.log(rms_or_mean_peak(moments, duration) / target))

    def residuals(log_density: Floats) -> Floats:
        return np.append(weights * errors(influence @ np.exp(log_density)), roughness @ log_density)

    def jacobian(log_density: Floats) -> Floats:
        density, step = np.exp(log_density), 1e-6
        moments = influence @ density
        nudged = np.array([errors(moments * (1 + step * unit[:, None])) for unit in np.eye(3)])
        slopes = weights * (nudged - errors(moments)) / (step * moments)
        return np.vstack([np.einsum("mp,mpn->pn", slopes, influence) * density, roughness])

    # White noise gives Sa² = p² π ω G / (4ξ), and p is near 2.5.
    fit = np.log(4 * damping * np.interp(2 * np.pi / nodes, periods, target) ** 2 / (2.5**2 * np.pi * nodes))
    for _ in range(4):
        fit = scipy.optimize.least_squares(residuals, fit, jacobian, method="lm", ftol=1e-4, max_nfev=30).x
        misfit = np.abs(np.expm1(errors(influence @ np.exp(fit)))) * matched
        if misfit.max() < 0.7 * _ALLOWED_MISFIT:
            break
        weights = weights * np.clip(misfit / (0.3 * _ALLOWED_MISFIT), 1, 2)
    return TabulatedPSD(nodes, np.exp(fit), duration=duration), float(misfit.max())


def _near_matched_range(periods: Floats, margin: float) -> Booleans:
    return (periods >= _MATCHED_PERIODS[0] / margin) & (periods <= _MATCHED_PERIODS[1] * margin)


def _moment_influence(nodes: Floats, periods: Floats, damping: float) -> Floats:
    """λ₀, λ₁ and λ₂ of each oscillator for a unit density at each node: shape (order, period, node)."""
    grid = frequency_grid(TabulatedPSD(nodes, 1.0), oscillator_poles(2 * np.pi / periods, damping))
    hats = np.array([np.interp(grid.omega, nodes, unit) for unit in np.eye(len(nodes))])
    return grid.product_moments(oscillator_power(periods, damping, grid.omega, "psa"), hats, (0, 1, 2))
