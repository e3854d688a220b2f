"""Cross moments of two oscillators under white noise, and their correlation coefficients (section 2.5).

With H = 1/(ω₀² − ω² + 2iξω₀ω), λ_m,ij = ∫ ω^m conj(H_i) H_j dω for a one-sided intensity of 1. The real
parts of orders 3 and 4 diverge. Their finite parts λ′ stand in for them, which is exact for a displacement,
because its factors c_i sum to zero. Each function takes ω and ξ of both oscillators; all broadcast.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, positive
from fsrlib.solvers.correlation import light_damping_correlation


@dataclass(frozen=True, eq=False)
class CrossTerms:
    """`real[m]` for the orders m = 0 to 4, and `imaginary[m]` for m = 1 to 3."""

    real: dict[int, Floats]
    imaginary: dict[int, Floats]


def cross_moments(omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike) -> CrossTerms:
    """Eqs 2.46 and 2.47, derived afresh because the scan is corrupt.

    Parameters
    ----------
    omega_i, xi_i, omega_j, xi_j : array_like
        The frequency in rad/s and the damping ratio of each oscillator; all broadcast.

    Returns
    -------
    CrossTerms
        Each of the broadcast shape.

    Examples
    --------
    >>> float(cross_moments(1.0, 0.05, 1.0, 0.05).real[0].round(3))  # π/(4ξω³)
    15.708
    """
    w_i, z_i, w_j, z_j = _checked(omega_i, xi_i, omega_j, xi_j)
    p, q = w_i * z_i + w_j * z_j, w_i * z_j + w_j * z_i
    d, log = (w_j - w_i) * (w_j + w_i), np.log(w_i / w_j)
    k = d**2 + 4 * w_i * w_j * p * q
    n = d * (w_i**2 + w_j**2) - 4 * w_i * w_j * q * (w_i * z_i - w_j * z_j)

    def halves(w: Floats, z: Floats, other_w: Floats, other_z: Floats) -> Floats:
        """The terms that come twice, with i and j exchanged."""
        t = 1 / np.sinc(np.arccos(z) / np.pi)  # arccos ξ/√(1 − ξ²)
        shared = 2 * w * other_w * other_z
        return np.array(
            [
                ((w**2 + other_w**2) * z + shared) * t,
                (other_w**2 - w**2 - 2 * z * other_w * q) * w * t,
                ((3 * other_w**2 - w**2) * z + shared - 4 * other_w * z**2 * q) * w**2 * t,
                w * z * (other_w**4 + 2 * w**2 * other_w**2 - w**4) - 4 * w**3 * other_w * q * z**2,
            ]
        )

    first, second = halves(w_i, z_i, w_j, z_j), halves(w_j, z_j, w_i, z_i)
    real = {
        0: 2 * np.pi * p,
        1: first[0] + second[0] + d * log,
        2: 2 * np.pi * w_i * w_j * q,
        3: first[2] + second[2] + n * log / 2,
        4: np.pi * (first[3] + second[3]),
    }
    imaginary = {1: np.pi * d, 2: first[1] - second[1] - 2 * w_i * w_j * q * log, 3: np.pi * n / 2}
    return CrossTerms({m: v / k for m, v in real.items()}, {m: v / k for m, v in imaginary.items()})


def correlations(omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike) -> CrossTerms:
    """ρ_m as `real` and η_m as `imaginary` (Eq. 2.50), for damping below 0.5, where λ′₄ is positive.

    Parameters
    ----------
    omega_i, xi_i, omega_j, xi_j : array_like
        The frequency in rad/s and the damping ratio of each oscillator; all broadcast.

    Returns
    -------
    CrossTerms
        Each of the broadcast shape.
    """
    if max(np.max(positive("damping", xi)) for xi in (xi_i, xi_j)) >= 0.5:
        raise ValueError("the coefficient of order 4 needs damping below 0.5: use cross_moments instead")
    own_i, own_j = (cross_moments(w, z, w, z).real for w, z in ((omega_i, xi_i), (omega_j, xi_j)))
    size = {m: np.sqrt(own_i[m] * own_j[m]) for m in own_i}
    cross = cross_moments(omega_i, xi_i, omega_j, xi_j)
    return CrossTerms(
        {m: v / size[m] for m, v in cross.real.items()}, {m: v / size[m] for m, v in cross.imaginary.items()}
    )


def approximate_correlations(
    omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike
) -> CrossTerms:
    """`correlations` for light damping (Eqs 2.56 and 2.57, corrected).

    Parameters
    ----------
    omega_i, xi_i, omega_j, xi_j : array_like
        The frequency in rad/s and the damping ratio of each oscillator; all broadcast.

    Returns
    -------
    CrossTerms
        Each of the broadcast shape.
    """
    w_i, z_i, w_j, z_j = _checked(omega_i, xi_i, omega_j, xi_j)
    beta, xi_a = 2 * (w_i - w_j) / (w_i + w_j), (z_i + z_j) / 2
    r = np.sqrt(z_i * z_j) / (beta**2 + 4 * xi_a**2)
    even, odd = light_damping_correlation(w_i, z_i, w_j, z_j), r * (4 * xi_a - 2 * beta**2 / np.pi)
    real = {0: even, 1: odd, 2: r * (4 * xi_a - (z_i - z_j) * beta), 3: odd, 4: even}
    return CrossTerms(real, dict.fromkeys((1, 2, 3), -2 * r * beta))


def approximate_cross_moments(
    omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike
) -> CrossTerms:
    """`cross_moments` as Eq. 2.54 builds them, from `approximate_correlations` and the weights w_m.

    Parameters
    ----------
    omega_i, xi_i, omega_j, xi_j : array_like
        The frequency in rad/s and the damping ratio of each oscillator; all broadcast.

    Returns
    -------
    CrossTerms
        Each of the broadcast shape.
    """
    w_i, z_i, w_j, z_j = _checked(omega_i, xi_i, omega_j, xi_j)
    mean_square = np.pi / 4 / np.sqrt(z_i * z_j * (w_i * w_j) ** 3)
    odd = np.sqrt((1 - 2 * z_i / np.pi) * (1 - 2 * z_j / np.pi))
    size = {m: mean_square * (w_i * w_j) ** (m / 2) * odd ** (m % 2) for m in range(5)}
    rho = approximate_correlations(w_i, z_i, w_j, z_j)
    return CrossTerms(
        {m: v * size[m] for m, v in rho.real.items()}, {m: v * size[m] for m, v in rho.imaginary.items()}
    )


def _checked(omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike) -> list[Floats]:
    frequencies = [positive("frequencies", omega) for omega in (omega_i, omega_j)]
    ratios = [positive("damping", xi) for xi in (xi_i, xi_j)]
    if (largest := max(xi.max() for xi in ratios)) > 1:
        raise ValueError(f"damping is a fraction of critical and must not exceed 1, not {largest:g}")
    return list(np.broadcast_arrays(frequencies[0], ratios[0], frequencies[1], ratios[1]))
