"""The component acceleration of ASCE 7-22, 13.3.1.

Checked against a public calculator, not against the standard's own text. The period of 0.06 s that divides
rigid from flexible components is from memory, unchecked.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, positive, positive_number
from fsrlib.methods._provisions import at_every_damping, code_heights, peak_ground_acceleration
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes

_RIGID_PERIOD = 0.06


def height_factor(relative_height: ArrayLike, period: float | None) -> Floats:
    """H_f = 1 + a₁(z/h) + a₂(z/h)¹⁰ for a building of this `period`, or 1 + 2.5 z/h if it is unknown.

    >>> height_factor([0.5, 1.0], period=1.0).round(4)
    array([1.5008, 2.84  ])
    """
    z = np.minimum(non_negative("relative_height", relative_height), 1)
    if period is None:
        return 1 + 2.5 * z
    t_a = positive_number("period", period)
    return np.asarray(1 + min(1 / t_a, 2.5) * z + max(1 - (0.4 / t_a) ** 2, 0) * z**10)


def ductility_reduction(response_factor: float, overstrength: float, importance: float = 1.0) -> float:
    """R_μ = √(1.1 R/(I_e Ω₀)), and at least 1.3."""
    r, omega_0, i_e = positive("R, Ω₀ and I_e", [response_factor, overstrength, importance])
    return max(float(np.sqrt(1.1 * r / (i_e * omega_0))), 1.3)


def design_coefficient(acceleration: ArrayLike, sds: float, component_strength: float = 1.5) -> Floats:
    """F_p/(S_DS I_p W_p) from an ordinate of `floor_spectrum`: over R_po, and kept within 0.3 to 1.6."""
    ratio = non_negative("acceleration", acceleration) / positive_number("sds", sds)
    return np.asarray(np.clip(ratio / positive_number("component_strength", component_strength), 0.3, 1.6))


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    reduction: float = 1.3,
    resonance: tuple[float, float] = (1.8, 2.2),
    height: float | None = None,
) -> Floats:
    """0.4 S_DS (H_f/R_μ) C_AR, before R_po and the limits of `design_coefficient`; 0.4 S_DS is the PGA.

    `reduction` is R_μ, which is 1 at the ground. `resonance` is C_AR of a flexible component at the ground
    and above it, by default that of spring-isolated equipment; a rigid one has 1.
    """
    if np.shape(resonance) != (2,):
        raise ValueError("resonance must be a pair: C_AR at the ground, and above it")
    at_grade, above = positive("resonance", resonance)
    z = code_heights(structure, floors, height)[:, None]
    r_mu = np.where(z > 0, positive_number("reduction", reduction), 1.0)
    c_ar = np.where(periods <= _RIGID_PERIOD, 1.0, np.where(z > 0, above, at_grade))
    h_f = height_factor(z, modes(structure).periods[0])
    return at_every_damping(peak_ground_acceleration(ground) * h_f / r_mu * c_ar, damping, "ASCE 7-22")
