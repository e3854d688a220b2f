"""Responses that are weighted sums of oscillators on the ground, and their peaks and covariances."""

from collections.abc import Sequence
from dataclasses import dataclass

import numba
import numpy as np

from fsrlib._arrays import Complexes, Floats
from fsrlib.methods.asfura1984.recipe import Recipe
from fsrlib.solvers.conversion import Ground, as_psd, spectrum_ordinates
from fsrlib.solvers.correlation import light_damping_correlation
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.solvers.quadrature import FrequencyGrid, frequency_grid, oscillator_poles

_RIGID_PERIOD = 1e-6  # stands for 0 in Eq. 4.17, which needs a frequency
_CORRELATIONS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class ModalSums:
    """Each row is one response: Σ `weights` × the pseudo-acceleration of a mode, over the columns."""

    periods: Floats
    damping: Floats
    ordinate_damping: Floats
    weights: Floats


def stacked(parts: Sequence[ModalSums]) -> ModalSums:
    return ModalSums(*(np.vstack(arrays) for arrays in zip(*(vars(p).values() for p in parts), strict=True)))


def peaks(sums: ModalSums, ground: Ground, recipe: Recipe, mix: Floats | None = None) -> Floats:
    """The rms value or mean peak of each row, or of each combination `mix` of the rows."""
    if recipe.route == "psd":
        grid, transfer = _on_grid(sums, ground)
        return grid_peaks(grid, transfer if mix is None else mix @ transfer)
    if mix is not None:
        squares = np.sum(mix @ covariances(sums, ground, recipe) * mix, axis=1)
    else:
        omega, terms = _modal_peaks(sums, ground)
        z = sums.damping
        rho = light_damping_correlation(omega[:, :, None], z[:, :, None], omega[:, None], z[:, None])
        squares = np.einsum("ri,rij,rj->r", terms, rho, terms)
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def covariances(sums: ModalSums, ground: Ground, recipe: Recipe) -> Floats:
    """The cross-cross spectrum of every row with every other: Eq. 4.18, or Eqs 2.24 and B.5."""
    if recipe.route == "psd":
        return grid_covariances(*_on_grid(sums, ground))
    omega, terms = _modal_peaks(sums, ground)
    step = max(_CORRELATIONS_AT_ONCE // (omega.size * omega.shape[1]), 1)
    blocks = []
    for start in range(0, len(omega), step):
        rows = slice(start, start + step)
        first = omega[rows, :, None, None], sums.damping[rows, :, None, None]
        rho = light_damping_correlation(*first, omega, sums.damping)
        blocks.append(np.sum(np.einsum("ri,risj->rsj", terms[rows], rho) * terms, axis=-1))
    matrix = np.vstack(blocks)
    return np.asarray((matrix + matrix.T) / 2)


def grid_covariances(grid: FrequencyGrid, transfer: Complexes) -> Floats:
    """p_a p_b Re ∫ H_a conj(H_b) G dω, where p is each row's peak factor, or 1 for rms values."""
    rms = np.sqrt(grid.integrate(np.abs(transfer) ** 2))
    factors = np.divide(grid_peaks(grid, transfer), rms, out=np.ones_like(rms), where=rms > 0)
    scaled = (transfer * factors[:, None] * np.sqrt(grid.weights)).view(np.float64)
    return np.asarray(scaled @ scaled.T)


def grid_peaks(grid: FrequencyGrid, transfer: Complexes) -> Floats:
    """Eqs B.2 to B.4: the response's own moments give its peak factor."""
    duration = grid.psd.duration
    return rms_or_mean_peak(grid.moments(np.abs(transfer) ** 2, moment_orders(duration)), duration)


def _modal_peaks(sums: ModalSums, ground: Ground) -> tuple[Floats, Floats]:
    """The frequency of each term, and Ψ S."""
    used, terms = sums.weights != 0, sums.weights.copy()
    if used.any():
        terms[used] *= spectrum_ordinates(ground, sums.periods[used], sums.ordinate_damping[used])
    return 2 * np.pi / np.maximum(sums.periods, _RIGID_PERIOD), terms


def _on_grid(sums: ModalSums, ground: Ground) -> tuple[FrequencyGrid, Complexes]:
    flexible = sums.periods > 0
    lightest = np.minimum(sums.damping, sums.ordinate_damping)[flexible]
    # Most poles repeat from row to row, and rounding lets the grid see each once.
    rounded = np.unique(np.round(np.log(sums.periods[flexible]), 5) + 1j * np.round(np.log(lightest), 1))
    poles = oscillator_poles(2 * np.pi * np.exp(-rounded.real), np.exp(rounded.imag))
    grid = frequency_grid(as_psd(ground), poles)
    slowness = sums.periods / (2 * np.pi)
    return grid, _transfer(
        slowness, sums.damping, sums.ordinate_damping, sums.weights, grid.omega, grid.weights
    )


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _transfer(
    slowness: Floats,
    damping: Floats,
    ordinate_damping: Floats,
    weights: Floats,
    omega: Floats,
    shares: Floats,
) -> Complexes:
    """Each row's frequency response; a term is scaled to the rms that it has at its ordinate damping."""
    real, imaginary = np.zeros((len(weights), len(omega))), np.zeros((len(weights), len(omega)))
    for row in range(weights.shape[0]):
        for term in range(weights.shape[1]):
            weight, z, z_ordinate = weights[row, term], damping[row, term], ordinate_damping[row, term]
            s = slowness[row, term]
            if weight == 0:
                continue
            if z_ordinate != z:
                wanted = own = 0.0
                for k in range(len(omega)):
                    r2 = (omega[k] * s) ** 2
                    wanted += shares[k] / ((1 - r2) ** 2 + 4 * z_ordinate**2 * r2)
                    own += shares[k] / ((1 - r2) ** 2 + 4 * z**2 * r2)
                weight *= np.sqrt(wanted / own)
            for k in range(len(omega)):
                r = omega[k] * s
                elastic, viscous = 1 - r * r, 2 * z * r
                scale = weight / (elastic * elastic + viscous * viscous)
                real[row, k] += scale * elastic
                imaginary[row, k] -= scale * viscous
    return real + 1j * imaginary
