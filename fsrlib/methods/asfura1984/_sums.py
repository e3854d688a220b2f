"""Responses that are weighted sums of oscillators on the ground, and their peaks and covariances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fsrlib._arrays import Complexes, Floats, Integers
from fsrlib._threads import each
from fsrlib.ground.design_spectra import DesignSpectrum
from fsrlib.methods.asfura1984._kernels import add_transfer, double_sums
from fsrlib.methods.asfura1984.recipe import Recipe
from fsrlib.solvers.conversion import Ground, as_psd, spectrum_ordinates
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.solvers.quadrature import FrequencyGrid, frequency_grid, oscillator_poles

_RIGID_PERIOD = 1e-6  # stands for 0 in Eq. 4.17, which needs a frequency
_CORRELATIONS_AT_ONCE = 200_000_000  # so that Ctrl-C is heard
_ROWS_AT_ONCE = 50  # their frequency responses stay in the cache
_SAME_POLE = 1e-7


@dataclass(frozen=True, eq=False)
class ModalSums:
    """Each row is one response: Σ `weights` × the pseudo-acceleration of a mode, over the columns."""

    periods: Floats
    damping: Floats
    ordinate_damping: Floats
    weights: Floats

    def __getitem__(self, rows: slice) -> "ModalSums":
        return ModalSums(*(array[rows] for array in vars(self).values()))


def stacked(parts: Sequence[ModalSums]) -> ModalSums:
    return ModalSums(*(np.vstack(arrays) for arrays in zip(*(vars(p).values() for p in parts), strict=True)))


def peaks(sums: ModalSums, ground: Ground, recipe: Recipe, mix: Floats | None = None) -> Floats:
    """The rms value or mean peak of each row, or of each combination `mix` of the rows."""
    if recipe.route == "psd":
        if mix is None:
            return _row_peaks(sums, ground)
        grid, transfer = on_grid(sums, ground)
        return grid_peaks(grid, mix @ transfer)
    if mix is None:
        rows = np.arange(len(sums.weights))
        squares = _eq_4_18(sums, ground, rows, rows)
    else:
        squares = np.sum(mix @ covariances(sums, ground, recipe) * mix, axis=1)
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def covariances(sums: ModalSums, ground: Ground, recipe: Recipe) -> Floats:
    """The cross-cross spectrum of every row with every other: Eq. 4.18, or Eqs 2.24 and B.5."""
    if recipe.route == "psd":
        return grid_covariances(*on_grid(sums, ground))
    first, second = np.triu_indices(len(sums.weights))
    matrix = np.empty((len(sums.weights),) * 2)
    matrix[first, second] = matrix[second, first] = _eq_4_18(sums, ground, first, second)
    return matrix


def on_grid(sums: ModalSums, ground: Ground) -> tuple[FrequencyGrid, Complexes]:
    """A grid that resolves every pole, and each row's frequency response on it."""
    grid = _grid([sums], ground)
    parts = _with_transfer(sums, grid)
    return grid, parts[:, 0] + 1j * parts[:, 1]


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


def _eq_4_18(sums: ModalSums, ground: Ground, first: Integers, second: Integers) -> Floats:
    """Σ_I Σ_J Ψ_I Ψ_J ρ_IJ S_I S_J for these pairs of rows."""
    omega = 2 * np.pi / np.maximum(sums.periods, _RIGID_PERIOD)
    terms = sums.weights * _ordinates(sums, ground) * np.sqrt(sums.damping)
    step = max(_CORRELATIONS_AT_ONCE // omega.shape[1] ** 2, 1)
    blocks = [slice(at, at + step) for at in range(0, len(first), step)]
    return np.concatenate(
        each(lambda at: double_sums(omega, sums.damping, terms, first[at], second[at]), blocks)
    )


def _ordinates(sums: ModalSums, ground: Ground) -> Floats:
    """S of each term that has a weight. Records and PSDs are costly, so each oscillator is solved once."""
    used, ordinates = sums.weights != 0, np.zeros_like(sums.weights)
    periods, damping = sums.periods[used], sums.ordinate_damping[used]
    if isinstance(ground, DesignSpectrum) and used.any():
        ordinates[used] = spectrum_ordinates(ground, periods, damping)
    elif used.any():
        keys = np.round(np.log(periods + 1e-12) / _SAME_POLE) + 1j * np.round(np.log(damping), 6)
        _, one, which = np.unique(keys, return_index=True, return_inverse=True)
        ordinates[used] = spectrum_ordinates(ground, periods[one], damping[one])[which]
    return ordinates


def _row_peaks(sums: ModalSums, ground: Ground) -> Floats:
    """A light oscillator leaves most poles in place, and their terms are summed by one matrix product."""
    sample = sums[:: max(len(sums.weights) // 50, 1) | 1]
    usual = [np.median(array, axis=0)[:, None] for array in (sample.periods, sample.damping)]
    modes = ModalSums(usual[0], usual[1], usual[1], np.ones_like(usual[0]))
    shared = (
        (np.abs(sums.periods - usual[0].T) <= _SAME_POLE * usual[0].T)
        & (np.abs(sums.damping - usual[1].T) <= _SAME_POLE)
        & (sums.ordinate_damping == sums.damping)
        & (np.abs(sums.weights) < 10)  # larger terms cancel in pairs, which no rounding may upset
    )
    common, rest = sums.weights * shared, replace(sums, weights=sums.weights * ~shared)
    grid = _grid([modes, rest], ground)
    basis, ones = _with_transfer(modes, grid).reshape(len(usual[0]), -1), np.ones((1, len(grid.omega)))
    # Single precision halves the time, and rounds no more than the sharing of poles does.
    common, basis = common.astype(np.float32), basis.astype(np.float32)
    orders, moments = moment_orders(grid.psd.duration), []
    for at in range(0, len(common), _ROWS_AT_ONCE):
        rows = slice(at, at + _ROWS_AT_ONCE)
        parts = _with_transfer(
            rest[rows], grid, (common[rows] @ basis).astype(float).reshape(-1, 2, len(grid.omega))
        )
        moments.append(grid.product_moments(ones, np.einsum("rpw,rpw->rw", parts, parts), orders)[:, 0])
    return rms_or_mean_peak(np.hstack(moments), grid.psd.duration)


def _grid(parts: Sequence[ModalSums], ground: Ground) -> FrequencyGrid:
    keys = []
    for sums in parts:
        felt = (sums.periods > 0) & (sums.weights != 0)
        lightest = np.minimum(sums.damping[felt], sums.ordinate_damping[felt])
        # Most poles repeat from row to row, and rounding lets the grid see each once.
        keys.append(np.round(np.log(sums.periods[felt]), 5) + 1j * np.round(np.log(lightest), 1))
    rounded = np.unique(np.concatenate(keys))
    poles = oscillator_poles(2 * np.pi * np.exp(-rounded.real), np.exp(rounded.imag))
    return frequency_grid(as_psd(ground), poles)


def _with_transfer(sums: ModalSums, grid: FrequencyGrid, parts: Floats | None = None) -> Floats:
    parts = np.zeros((len(sums.weights), 2, len(grid.omega))) if parts is None else parts
    slowness = sums.periods / (2 * np.pi)
    add_transfer(parts, slowness, sums.damping, sums.ordinate_damping, sums.weights, grid.omega, grid.weights)
    return parts
