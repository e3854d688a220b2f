"""Correlation between the displacements of two oscillators on one ground.

Each function takes the circular frequency and damping of the first and of the second; all broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, positive, positive_number


def cqc_correlation(omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike) -> Floats:
    """The coefficient of the complete quadratic combination, exact for white noise (Der Kiureghian, 1980).

    >>> float(cqc_correlation(10, 0.05, 9, 0.05).round(3))
    0.473
    """
    w_i, z_i, w_j, z_j = _checked(omega_i, xi_i, omega_j, xi_j)
    r = w_j / w_i
    numerator = 8 * np.sqrt(z_i * z_j) * (z_i + r * z_j) * r**1.5
    denominator = (1 - r**2) ** 2 + 4 * z_i * z_j * r * (1 + r**2) + 4 * (z_i**2 + z_j**2) * r**2
    return _one_if_identical(numerator, denominator)


def light_damping_correlation(
    omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike
) -> Floats:
    """`cqc_correlation` for light damping: Igusa & Der Kiureghian (1983), Eq. 2.56, and Asfura & Der
    Kiureghian (1984), Eq. 4.17.
    """
    w_i, z_i, w_j, z_j = _checked(omega_i, xi_i, omega_j, xi_j)
    numerator = 2 * np.sqrt(z_i * z_j) * ((w_i + w_j) ** 2 * (z_i + z_j) + (w_i**2 - w_j**2) * (z_i - z_j))
    return _one_if_identical(numerator, 4 * (w_i - w_j) ** 2 + (w_i + w_j) ** 2 * (z_i + z_j) ** 2)


def rosenblueth_correlation(
    omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike, duration: float = 10.0
) -> Floats:
    """1/(1 + ε²), with ε = (ω'_i − ω'_j)/(ξ_i ω_i + ξ_j ω_j + 4/duration) and ω' the damped frequency.

    Rosenblueth and Elorduy (1969), for a burst of white noise that lasts `duration` seconds.
    """
    w_i, z_i, w_j, z_j = _checked(omega_i, xi_i, omega_j, xi_j)
    gap = w_i * np.sqrt(np.maximum(1 - z_i**2, 0)) - w_j * np.sqrt(np.maximum(1 - z_j**2, 0))
    epsilon = gap / (z_i * w_i + z_j * w_j + 4 / positive_number("duration", duration))
    return np.asarray(1 / (1 + epsilon**2))


def _checked(
    omega_i: ArrayLike, xi_i: ArrayLike, omega_j: ArrayLike, xi_j: ArrayLike
) -> tuple[Floats, Floats, Floats, Floats]:
    return (
        positive("frequencies", omega_i),
        non_negative("damping", xi_i),
        positive("frequencies", omega_j),
        non_negative("damping", xi_j),
    )


def _one_if_identical(numerator: Floats, denominator: Floats) -> Floats:
    """Two undamped oscillators of one frequency give 0/0, and move as one."""
    return np.where(denominator > 0, numerator / np.where(denominator > 0, denominator, 1), 1.0)
