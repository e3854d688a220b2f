"""Auto, coincident and quadrature floor spectra from a PSD, and the interaction coefficients (steps 11-14).

With Φ_kl = conj(T_k) T_l G(ω) and an oscillator's H, integrated over positive frequencies,

    CD² = ∫ Re Φ_kl |H|² dω      CV² = ∫ ω² Re Φ_kl |H|² dω
    QD² = ∫ ω Im Φ_kl |H|² dω    QV² = ∫ ω³ Im Φ_kl |H|² dω

The auto spectra are CD and CV for k = l. A square may be negative, and the spectrum is its signed root.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, one_for_each
from fsrlib.ground.psd import PSD, KanaiTajimi, TabulatedPSD, WhiteNoise
from fsrlib.methods.burdisso1986.supports import SupportModel
from fsrlib.solvers.quadrature import FrequencyGrid, frequency_grid, oscillator_poles
from fsrlib.solvers.transfer import oscillator_transfer

SPECTRUM_KINDS = ("CD", "CV", "QD", "QV")


@dataclass(frozen=True, eq=False)
class FloorSpectra:
    """Signed `squares` of shape (kind, oscillator, floor, floor), in the order of `SPECTRUM_KINDS`.

    At zero frequency the spectra describe the floors' total displacement and velocity. The product with
    interaction coefficients, which are held in the same form, is step 14.

    Parameters
    ----------
    frequencies, damping : ndarray
        The oscillators' circular frequencies, rad/s, and damping ratios.
    floors : tuple of int
    squares : ndarray
        In m², m²/s², m²/s and m²/s³ for CD, CV, QD and QV.
    """

    frequencies: Floats
    damping: Floats
    floors: tuple[int, ...]
    squares: Floats

    def ordinates(self, kind: str, floor: int, other: int | None = None) -> Floats:
        """The signed root at each oscillator: "AD" or "AV" of a floor, or "CD", "CV", "QD", "QV" of two."""
        kinds = ("AD", "AV") if other is None else SPECTRUM_KINDS
        if kind not in kinds:
            count = "one floor" if other is None else "two floors"
            raise ValueError(f"for {count}, kind must be one of {', '.join(kinds)}, not {kind!r}")
        pair = (floor, floor if other is None else other)
        if not set(pair) <= set(self.floors):
            raise ValueError(f"these spectra are for floors {list(self.floors)}, not {sorted(set(pair))}")
        square = self.squares[kinds.index(kind), :, self.floors.index(pair[0]), self.floors.index(pair[1])]
        return np.asarray(np.sign(square) * np.sqrt(np.abs(square)))

    def __mul__(self, other: FloorSpectra) -> FloorSpectra:
        if not isinstance(other, FloorSpectra):
            return NotImplemented
        own, others = ([spectra.frequencies, spectra.damping] for spectra in (self, other))
        if self.floors != other.floors or not np.array_equal(own, others):
            raise ValueError("spectra and coefficients must be for the same floors and oscillators")
        return replace(self, squares=self.squares * other.squares)


def spectra_from_psd(
    model: SupportModel,
    psd: PSD,
    frequencies: ArrayLike,
    damping: ArrayLike,
    ground_peaks: tuple[float, float] | None = None,
) -> FloorSpectra:
    """The rms spectra of the model's floors, for oscillators of these circular frequencies: Eq. 2.44.

    Zero frequency needs the ground's displacement and velocity. They are infinite for a PSD that does not
    vanish at low frequencies, and `ground_peaks` then stands in for them; they cancel in the rule.

    Parameters
    ----------
    model : SupportModel
    psd : PSD
    frequencies, damping : array_like
        The oscillators' circular frequencies, rad/s, and damping ratios.
    ground_peaks : (float, float), optional
        The ground's displacement and velocity, m and m/s.

    Returns
    -------
    FloorSpectra

    Examples
    --------
    >>> import fsrlib as fsr
    >>> from fsrlib.methods.burdisso1986 import support_model
    >>> model = support_model(fsr.shear_building([1.0, 1.0], [100.0, 100.0]), floors=[1, 2])
    >>> spectra_from_psd(model, fsr.WhiteNoise(1.0), [6.0, 16.0], 0.02).ordinates("CD", 1, 2).round(2)
    array([ 3.15, -0.17])
    """
    if not isinstance(psd, PSD):
        raise TypeError(
            f"expected a PSD, not {type(psd).__name__}: use compatible_psd or spectra_from_ground"
        )
    natural, ratio = _oscillators(frequencies, damping)
    sprung = natural > 0
    grid = frequency_grid(psd, np.append(model.poles, oscillator_poles(natural[sprung], ratio[sprung])))
    omega, size = grid.omega, len(model.floors)
    transfer = model.transfer(omega)
    cross = (transfer.conj()[:, :, None] * transfer[:, None, :]).reshape(len(omega), -1)
    weighted = np.abs(oscillator_transfer(natural[sprung], ratio[sprung], omega)) ** 2 * grid.weights
    squares = np.zeros((4, len(natural), size, size))
    for kind, (power, part) in enumerate(
        [(0, cross.real), (2, cross.real), (1, cross.imag), (3, cross.imag)]
    ):
        squares[kind, sprung] = ((weighted * omega**power) @ np.ascontiguousarray(part)).reshape(
            -1, size, size
        )
    if not sprung.all():
        squares[:, ~sprung] = _zero_frequency(model, grid, _ground_peaks(psd, ground_peaks))[:, None]
    squares[2:] = (squares[2:] - squares[2:].swapaxes(-1, -2)) / 2
    return FloorSpectra(natural, ratio, model.floors, squares)


def interaction_coefficients(
    model: SupportModel, frequencies: ArrayLike, damping: ArrayLike, psd: PSD | None = None
) -> FloorSpectra:
    """μ, τ and ζ of Eqs 2.47-2.52: each spectrum with the interface force over the same without it.

    The ground is white noise unless `psd` is given, and the coefficient at zero frequency is 1. Those of
    cross spectra change sign, and grow without limit where the spectrum without the force crosses zero.

    Parameters
    ----------
    model : SupportModel
    frequencies, damping : array_like
        The oscillators' circular frequencies, rad/s, and damping ratios.
    psd : PSD, default white noise

    Returns
    -------
    FloorSpectra
        Whose `squares` are the squared coefficients.
    """
    coupled, free = (
        spectra_from_psd(floors, psd or WhiteNoise(1.0), frequencies, damping, (0.0, 0.0))
        for floors in (model, model.without_feedback)
    )
    size = np.abs(free.squares).max(axis=(-1, -2), keepdims=True)
    defined = (np.abs(free.squares) > 1e-12 * size) & (free.frequencies > 0)[:, None, None]
    ratios = np.divide(coupled.squares, free.squares, out=np.ones_like(free.squares), where=defined)
    return replace(free, squares=ratios)


def _oscillators(frequencies: ArrayLike, damping: ArrayLike) -> tuple[Floats, Floats]:
    natural = non_negative("frequencies", np.atleast_1d(frequencies), ndim=1)
    return natural, one_for_each("damping", damping_ratios(damping), len(natural), "frequencies")


def _zero_frequency(model: SupportModel, grid: FrequencyGrid, ground_peaks: Floats) -> Floats:
    """|H|² = 1/ω⁴ and T = share − ω²v, with the ground's own 1/ω⁴ and 1/ω² terms taken out."""
    omega = grid.omega[:, None, None]
    relative, static = model.displacement(grid.omega), model.displacement(np.zeros(1))[0].real
    product = relative.conj()[:, :, None] * relative[:, None, :]
    shares = model.ground_shares
    linear = relative.conj()[:, :, None] * shares + shares[:, None] * relative[:, None, :]
    at_rest, of_ground = np.outer(static, shares) + np.outer(shares, static), np.outer(shares, shares)
    integrands = [
        product.real - (linear.real - at_rest) / omega**2,
        omega**2 * product.real - linear.real,
        omega * product.imag - linear.imag / omega,
        omega**3 * product.imag - omega * linear.imag,
    ]
    squares = np.tensordot(integrands, grid.weights, (1, 0))
    displacement, velocity = ground_peaks
    squares[0] += of_ground * displacement**2 - at_rest * velocity**2
    squares[1] += of_ground * velocity**2
    return squares


def _ground_peaks(ground: object, given: tuple[float, float] | None) -> Floats:
    """The ground's displacement and velocity: as given, or the rms values of a PSD that has them."""
    if given is not None:
        if np.shape(given) != (2,):
            raise ValueError(f"ground_peaks must be a pair (displacement, velocity), not {given!r}")
        return non_negative("ground_peaks", given)
    if isinstance(ground, KanaiTajimi) and ground.high_pass:
        grid = frequency_grid(ground)
    elif isinstance(ground, TabulatedPSD) and ground.frequencies[0] > 0:
        grid = frequency_grid(ground, [-ground.frequencies[0] / 2])
    else:
        raise ValueError(
            "spectra at zero frequency need the ground's displacement and velocity, which this ground "
            "motion does not define: give ground_peaks=(displacement, velocity)"
        )
    return np.sqrt(grid.moments(np.ones_like(grid.omega), (-4, -2)))
