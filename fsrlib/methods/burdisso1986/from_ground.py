"""Step 13: floor spectra directly from the ground's displacement and velocity spectra.

Each integrand is the ground PSD times a rational function of x = ω². Split into terms (a + b x)|H_r|², it
integrates to Σ a R_d² + b R_v² over the primary modes and the oscillator.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib import _warn
from fsrlib._arrays import Floats
from fsrlib.methods.burdisso1986._fractions import transmissibility_fractions
from fsrlib.methods.burdisso1986.spectra import FloorSpectra, _ground_peaks, _oscillators
from fsrlib.methods.burdisso1986.supports import SupportModel
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.partial_fractions import partial_fractions

Ordinates: TypeAlias = Callable[[Floats, Floats], tuple[Floats, Floats]]

# An oscillator closer than this to a primary mode, in frequency and damping, is moved by twice as much.
_COINCIDENT = 1e-4


def spectra_from_ground(
    model: SupportModel,
    ground: Ground | Ordinates,
    frequencies: ArrayLike,
    damping: ArrayLike,
    ground_peaks: tuple[float, float] | None = None,
    *,
    warn: bool = True,
) -> FloorSpectra:
    """Spectra of the model's floors **without** the interface force; `interaction_coefficients` add it.

    The result is exact for the rms spectra of a PSD. For any other, a tuned ordinate rests on the slopes of
    the spectra and may be out by 40 % or more.

    Parameters
    ----------
    model : SupportModel
    ground : records, design spectrum, PSD or function
        A function takes circular frequencies and damping, and gives (R_d, R_v) in m and m/s.
    frequencies, damping : array_like
        The oscillators' circular frequencies, rad/s, and damping ratios.
    ground_peaks : (float, float), optional
        The ground's displacement and velocity, m and m/s, which zero frequency needs.
    warn : bool, default True
        Whether to warn of tuned oscillators.

    Returns
    -------
    FloorSpectra
    """
    natural, ratio = _oscillators(frequencies, damping)
    omega, xi = model.primary.frequencies[:, None], model.primary.damping[:, None]
    tuned = (np.abs(natural - omega) <= 2 * (ratio + xi) * omega).any(axis=0) & (natural > 0)
    if warn and tuned.any():
        _warn_of_tuning(natural[tuned])
    coincident = (np.hypot(natural / omega - 1, ratio - xi) < _COINCIDENT).any(axis=0)
    moved = natural * (1 + 2 * _COINCIDENT * coincident)

    ordinates = ground if callable(ground) else partial(_ordinates, ground)
    of_modes = np.square(ordinates(omega[:, 0], xi[:, 0]))
    of_oscillators, sprung = np.zeros((2, len(natural))), natural > 0
    if sprung.any():
        of_oscillators[:, sprung] = np.square(ordinates(moved[sprung], ratio[sprung]))
    if not sprung.all():
        of_oscillators[:, ~sprung] = _ground_peaks(ground, ground_peaks)[:, None] ** 2

    # ∫ xⁿ |H_r|² |H|² G dω for n = 0 to 3, of shape (n, primary mode, oscillator).
    c = np.array([partial_fractions(list(power), omega, xi, moved, ratio) for power in np.eye(4)])
    integrals = np.einsum("ncri,cr->nri", c[:, :2], of_modes)
    integrals += np.einsum("ncri,ci->nri", c[:, 2:], of_oscillators)
    rigid, real, imaginary = _floor_fractions(model)
    terms = [(real, 0), (real, 1), (imaginary, 1), (imaginary, 2)]
    squares = np.array([np.einsum("nrkl,nri->ikl", part, integrals[n : n + 2]) for part, n in terms])
    squares[:2] += of_oscillators[:, :, None, None] * np.outer(rigid, rigid)
    return FloorSpectra(natural, ratio, model.floors, squares)


def _floor_fractions(model: SupportModel) -> tuple[Floats, Floats, Floats]:
    """conj(T_k) T_l = rigid_k rigid_l + Σ_r (a + b x + iω(a' + b' x))|H_r|², by (power, r, k, l)."""
    omega, xi = model.primary.frequencies, model.primary.damping
    shares = model.shapes * model.primary.participation
    rigid = model.ground_shares - shares.sum(axis=1)
    # Half of each product of two modes falls to either, and the other half is its transpose.
    real, imaginary = (
        np.einsum("kr,nrs,ls->nrkl", shares, fractions[:2], shares, optimize=True)
        for fractions in transmissibility_fractions(omega, xi)
    )
    with_ground = np.einsum("kr,l->rkl", shares, rigid)
    real += np.array([omega**4, (4 * xi**2 - 1) * omega**2])[..., None, None] * with_ground
    imaginary[1] += (2 * xi * omega)[:, None, None] * with_ground
    return rigid, real + real.swapaxes(-1, -2), imaginary - imaginary.swapaxes(-1, -2)


def _ordinates(ground: Ground, frequencies: Floats, damping: Floats) -> tuple[Floats, Floats]:
    periods = 2 * np.pi / frequencies
    return spectrum_ordinates(ground, periods, damping, "sd"), spectrum_ordinates(
        ground, periods, damping, "sv"
    )


def _warn_of_tuning(frequencies: Floats) -> None:
    _warn.warn(
        f"oscillators are tuned to the structure, the first at {frequencies.min():.3g} rad/s. There, floor "
        "spectra made directly from ground spectra rest on the slopes of those spectra, and may be out by "
        '40 % or more: prefer a PSD (route="psd")'
    )
