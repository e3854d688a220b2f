"""Any response of a non-classically damped system as a sum over oscillators (chapter 2).

If h_i is the displacement of an oscillator with the frequency and damping of complex mode i, pushed by the
ground acceleration, a response is Σ (a_i h_i + c_i ḣ_i). Classical damping is the case c_i = 0.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats, positive_number
from fsrlib.ground.psd import PSD
from fsrlib.methods.igusa1983.cross_terms import approximate_cross_moments, cross_moments
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import Ground, as_ground, spectrum_ordinates
from fsrlib.solvers.peak_factors import (
    crossing_rate,
    der_kiureghian_peak_factors,
    rms_or_mean_peak,
    shape_factor,
)
from fsrlib.solvers.quadrature import frequency_grid, oscillator_poles
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.structures.linear import Structure, as_linear
from fsrlib.structures.modal import ComplexModes, complex_modes, modes
from fsrlib.structures.quantities import response_quantities

DURATION = 15.0
"""Seconds of strong shaking, where the ground motion does not say: that of `compatible_psd`."""


@dataclass(frozen=True, eq=False)
class ModalFactors:
    """`frequencies` |s_i| and `damping` of the modes, and `a` and `c` (Eq. 2.26) by response and mode.

    Any axes before these count separate systems.
    """

    frequencies: Floats
    damping: Floats
    a: Floats
    c: Floats

    def transfer(self, omega: ArrayLike) -> Complexes:
        """Σ (a_i + iω c_i) H_i for a unit ground acceleration, by response and frequency."""
        at = np.atleast_1d(np.asarray(omega, float))
        oscillators = oscillator_transfer(self.frequencies, self.damping, at)
        return np.asarray(self.a @ oscillators + 1j * at * (self.c @ oscillators))

    def moments(self, psd: PSD, orders: tuple[int, ...] = (0, 1, 2)) -> Floats:
        """λ_m under any PSD, by order and response.

        This is Eq. 2.45 with the sum taken inside the integral, where close modes cancel with less loss.
        """
        if not isinstance(psd, PSD):
            raise TypeError(f"expected a PSD, not {type(psd).__name__}: for a spectrum use peak_statistics")
        grid = frequency_grid(psd, oscillator_poles(self.frequencies, self.damping))
        return grid.moments(np.abs(self.transfer(grid.omega)) ** 2, orders)

    def white_noise_terms(self, approximate: bool = False) -> Floats:
        """The C, D and E sums of Eq. 2.45, or of Eq. 2.54 if `approximate`, by sum, order and response."""
        w, xi = self.frequencies[..., None], self.damping[..., None]
        pairs = (w, xi, w.swapaxes(-1, -2), xi.swapaxes(-1, -2))
        cross = approximate_cross_moments(*pairs) if approximate else cross_moments(*pairs)

        def double_sum(first: Floats, matrix: Floats, second: Floats) -> Floats:
            return np.asarray(np.sum(first @ matrix * second, axis=-1))

        return np.array(
            [
                [double_sum(self.a, cross.real[m], self.a) for m in range(3)],
                [-2 * double_sum(self.a, cross.imaginary[m + 1], self.c) for m in range(3)],
                [double_sum(self.c, cross.real[m + 2], self.c) for m in range(3)],
            ]
        )

    def white_noise_moments(self, approximate: bool = False) -> Floats:
        """λ₀, λ₁ and λ₂ of a displacement or a force in closed form, for white noise of intensity 1."""
        return np.asarray(self.white_noise_terms(approximate).sum(axis=0))


@dataclass(frozen=True, eq=False)
class PeakStatistics:
    """By response: the peak's `mean` and `deviation` (Eq. 2.60), and the `simple_mean` of Eq. 2.62."""

    rms: Floats
    crossing_rate: Floats
    shape_factor: Floats
    mean: Floats
    deviation: Floats
    simple_mean: Floats


def modal_factors(structure: Structure, rows: ArrayLike, found: ComplexModes | None = None) -> ModalFactors:
    """The factors of the responses `rows` @ u, from the exact complex modes or from those `found` (Eq. 2.20).

    Parameters
    ----------
    structure : Structure
        A linear system with any damping.
    rows : array_like
        Each response as a row q over the coordinates.
    found : ComplexModes, optional
        Approximate modes to use in place of the exact ones.

    Returns
    -------
    ModalFactors
        With `a` and `c` by response and mode.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> hut = fsr.shear_building([1.0], [1.0], damping=0.05)
    >>> modal_factors(hut, [1.0]).white_noise_moments()[0].round(3)
    array([15.708])
    """
    system = as_linear(structure, "modal_factors")
    q = response_quantities(system, rows).rows
    own = complex_modes(system) if found is None else found
    s, phi = own.eigenvalues, own.shapes
    if found is None:
        # Expanding the load gives the b_i of Eq. 2.20, and also holds where roots repeat.
        pairs = np.vstack([phi, phi * s])
        load = np.concatenate([np.zeros(system.dof_count), -system.influence])
        weights = np.linalg.solve(np.hstack([pairs, pairs[:, s.imag > 0].conj()]), load)[: len(s)]
    else:
        norms = np.sum(phi * (2 * s * (system.mass @ phi) + system.damping @ phi), axis=0)
        weights = -(system.influence @ system.mass @ phi) / norms
    return factors_from_residues(s, q @ phi * weights)


def classical_factors(structure: Structure, rows: ArrayLike) -> ModalFactors:
    """The usual approximation: undamped modes, with the damping that couples them thrown away.

    Parameters
    ----------
    structure : Structure
        A linear system with any damping.
    rows : array_like
        Each response as a row q over the coordinates.

    Returns
    -------
    ModalFactors
        With `a` and `c` by response and mode.
    """
    system = as_linear(structure, "classical_factors")
    real = modes(system)
    a = -response_quantities(system, rows).rows @ real.shapes * real.participation
    return ModalFactors(real.frequencies, real.damping, a, np.zeros_like(a))


def factors_from_residues(roots: Complexes, residues: Complexes) -> ModalFactors:
    """Eq. 2.26 for Σ b_i/(s − s_i). A root with Im s > 0 brings its conjugate, and one below is skipped.

    Parameters
    ----------
    roots : numpy.ndarray
        The s_i, in 1/s.
    residues : numpy.ndarray
        The b_i, by response and root.

    Returns
    -------
    ModalFactors
        With `a` and `c` by response and mode.
    """
    b = residues * (1 + np.sign(roots.imag))[..., None, :]
    size = np.abs(roots)
    return ModalFactors(size, -roots.real / size, -(b * roots.conj()[..., None, :]).real, b.real)


def peak_statistics(
    factors: ModalFactors,
    ground: Ground,
    duration: float | None = None,
    approximate: bool = False,
    shared: bool = True,
) -> PeakStatistics:
    """The response-spectrum rule for non-classical damping (Eqs 2.58 to 2.62).

    The ground is read only at each mode's frequency and damping. The correlations are those of white noise,
    so the rule wants a wide band that covers the modes which matter.

    Parameters
    ----------
    factors : ModalFactors
        Of the responses wanted.
    ground : Ground
        A design spectrum, records or a PSD.
    duration : float, optional
        Of the strong shaking, s. By default the PSD's own, or 15.
    approximate : bool, default False
        Whether to take the correlations of Eqs 2.56 and 2.57, as the report does, for the exact ones.
    shared : bool, default True
        Whether modes that nearly coincide share one intensity, which the report does not do.

    Returns
    -------
    PeakStatistics
        Each by response.
    """
    ground = as_ground(ground)
    own = ground.duration if isinstance(ground, PSD) else None
    seconds = positive_number("duration", (own or DURATION) if duration is None else duration)
    omega, xi = factors.frequencies, factors.damping
    if xi.min() < 1e-9:
        raise DoesNotApply("the spectrum rule needs damping in every mode: give the system some damping")
    # Spectra end at critical damping, where an overdamped root stands.
    distinct, places = np.unique(omega + 1j * np.minimum(xi, 0.99), return_inverse=True)
    ordinates = spectrum_ordinates(ground, 2 * np.pi / distinct.real, distinct.imag, "sd")
    ordinates = ordinates[places].reshape(omega.shape)
    modal_factor, _ = der_kiureghian_peak_factors(omega / np.pi, 2 * np.sqrt(xi / np.pi), seconds)
    modal_peaks = ordinates * modal_factor if isinstance(ground, PSD) and own is None else ordinates

    sharing = _sharing(omega, xi) if shared else np.eye(omega.shape[-1])

    def combined(modal_values: Floats) -> Floats:
        scale = (modal_values / np.sqrt(np.pi / (4 * xi * omega**3)))[..., None, :] @ sharing
        scaled = replace(factors, a=factors.a * scale, c=factors.c * scale)
        return np.maximum(scaled.white_noise_moments(approximate), 0)

    moments = combined(modal_peaks / modal_factor)
    moving = np.where((moments[0] > 0) & (moments[2] > 0), moments, 1.0)
    rms, rate, shape = rms_or_mean_peak(moments, None), crossing_rate(moving), shape_factor(moving)
    p, q = der_kiureghian_peak_factors(rate, shape, seconds)
    return PeakStatistics(rms, rate, shape, p * rms, q * rms, np.sqrt(combined(modal_peaks)[0]))


def _sharing(omega: Floats, xi: Floats) -> Floats:
    """Weights that give one intensity to modes within about a fifth of their bandwidth of each other.

    Their factors are huge and opposite, so Eq. 2.59 as printed jumps by some per cent where two roots meet.
    """
    roots = omega * (-xi + 1j * np.sqrt(np.maximum(1 - xi**2, 0)))
    gaps = np.abs(roots[..., None] - roots[..., None, :]) / (0.2 * (xi * omega)[..., None, :])
    weights = np.exp(-(gaps**2))
    return np.asarray(weights / weights.sum(axis=-2, keepdims=True))
