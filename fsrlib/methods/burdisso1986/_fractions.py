"""Partial fractions of the product of two transmissibilities τ = (ω₀² + 2iξω₀ω) H."""

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.solvers.partial_fractions import partial_fractions


def transmissibility_fractions(frequencies: Floats, damping: Floats) -> tuple[Floats, Floats]:
    """c₁ to c₄ of Re(conj τ_i · τ_j) and of Im(conj τ_i · τ_j)/ω, each of shape (4, i, j)."""
    w_i, z_i, w_j, z_j = frequencies[:, None], damping[:, None], frequencies, damping
    # τ = (ω₀⁴ + p x − i q ω x)|H|², where x = ω².
    u_i, p_i, q_i = w_i**4, (4 * z_i**2 - 1) * w_i**2, 2 * z_i * w_i
    u_j, p_j, q_j = w_j**4, (4 * z_j**2 - 1) * w_j**2, 2 * z_j * w_j
    real = (u_i * u_j, u_i * p_j + u_j * p_i, p_i * p_j, q_i * q_j)
    imaginary = (np.zeros(1), q_i * u_j - q_j * u_i, q_i * p_j - q_j * p_i, np.zeros(1))
    return partial_fractions(real, w_i, z_i, w_j, z_j), partial_fractions(imaginary, w_i, z_i, w_j, z_j)
