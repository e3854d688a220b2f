"""Splitting the product of two oscillators' |H|², so that cross terms need only ordinary spectra.

With H = 1/(ω₀² − ω² + 2iξω₀ω), x = ω² and a cubic N(x),

    N(x) |H_i|² |H_j|² = (c₁ + c₂ x) |H_i|² + (c₃ + c₄ x) |H_j|².

Against a PSD the right side integrates to mean square displacements and velocities of the two
oscillators. Arguments broadcast, and the four coefficients lie along a new first axis.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats

_SAME_OSCILLATOR = 1e-7


def partial_fractions(
    numerator: Sequence[ArrayLike], omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike
) -> Floats:
    """c₁ to c₄ for N(x) = Σ numerator[n] xⁿ: Singh & Mehta (1983), Eqs 8 and 20.

    One frequency may be zero. Identical oscillators have a limit only if N then has 1/|H|² as a factor,
    as it does in a cross spectrum; they share the quotient equally.
    """
    given = [np.asarray(value, float) for value in (omega_i, xi_i, omega_j, xi_j, *numerator)]
    w_i, z_i, w_j, z_j, *n = np.broadcast_arrays(*given)
    # Frequencies are measured in the larger of the two, which keeps the equations well scaled.
    unit = np.where(np.maximum(w_i, w_j) > 0, np.maximum(w_i, w_j) ** 2, 1.0)
    u_i, v_i = (w_i**2 / unit) ** 2, -2 * w_i**2 / unit * (1 - 2 * z_i**2)
    u_j, v_j = (w_j**2 / unit) ** 2, -2 * w_j**2 / unit * (1 - 2 * z_j**2)
    scaled = np.array([n[power] * unit ** (power - 2) for power in range(4)])
    zero, one = np.zeros_like(unit), np.ones_like(unit)
    rows = [[u_j, zero, u_i, zero], [v_j, u_j, v_i, u_i], [one, v_j, one, v_i], [zero, one, zero, one]]
    matrix = np.moveaxis(np.array(rows), (0, 1), (-2, -1))
    same = np.hypot(w_i - w_j, w_i * z_i - w_j * z_j) <= _SAME_OSCILLATOR * np.maximum(w_i, w_j)
    matrix = np.where(same[..., None, None], np.eye(4), matrix)
    split = np.moveaxis(np.linalg.solve(matrix, np.moveaxis(scaled, 0, -1)[..., None])[..., 0], -1, 0)
    halves = np.array([scaled[2] - v_i * scaled[3], scaled[3]] * 2) / 2
    return np.asarray(np.where(same, halves, split) / np.array([one, unit, one, unit]))


def coincident_fractions(omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike) -> Floats:
    """c₁ to c₄ of Re(H_i conj H_j)."""
    w_i, z_i, w_j, z_j = (np.asarray(value, float) for value in (omega_i, xi_i, omega_j, xi_j))
    numerator = (w_i**2 * w_j**2, 4 * z_i * z_j * w_i * w_j - w_i**2 - w_j**2, 1.0, 0.0)
    return partial_fractions(numerator, w_i, z_i, w_j, z_j)


def quadrature_fractions(omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike) -> Floats:
    """c₁ to c₄ of Im(conj H_i · H_j)/ω."""
    w_i, z_i, w_j, z_j = (np.asarray(value, float) for value in (omega_i, xi_i, omega_j, xi_j))
    numerator = (2 * w_i * w_j * (z_i * w_j - z_j * w_i), 2 * (z_j * w_j - z_i * w_i), 0.0, 0.0)
    return partial_fractions(numerator, w_i, z_i, w_j, z_j)
