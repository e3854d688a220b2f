"""The component acceleration of ASCE 7-22, 13.3.1.

Checked against a public calculator, not against the standard's own text. The period of 0.06 s that divides
rigid from flexible components is from memory, unchecked.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, one_of, positive, positive_number
from fsrlib.methods._provisions import at_every_damping, code_heights, peak_ground_acceleration
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes

COMPONENTS = {
    "ceiling": (1.0, 1.0, 1.5),
    "pump": (1.0, 1.0, 1.5),
    "air handler": (1.4, 1.4, 2.0),
    "switchgear": (1.4, 1.4, 2.0),
    "sign": (1.8, 2.2, 1.5),
    "spring-isolated": (1.8, 2.2, 1.3),
    "flexible and brittle": (2.2, 2.8, 1.5),
    "welded piping": (1.0, 1.0, 3.0),
}
"""C_AR at or below grade, C_AR above it, and R_po, which belong together."""

_DEFAULT = "spring-isolated"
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


def design_coefficient(
    acceleration: ArrayLike,
    sds: float,
    component_strength: float | None = None,
    *,
    component: str | None = None,
) -> Floats:
    """F_p/(S_DS I_p W_p) from an ordinate of `floor_spectrum`: over R_po, and kept within 0.3 to 1.6.

    R_po is `component_strength`, or else that of the `component`: by default the one for which the ordinate
    was computed, and 1.5 if that was given a `resonance` of its own. `acceleration` and `sds` are in m/s².
    """
    options = getattr(acceleration, "attrs", {}).get("options", "")
    if component_strength is None:
        stated = re.search(r"component=([\w -]+)", options)
        kind = component or (stated[1] if stated else None if "resonance=" in options else _DEFAULT)
        component_strength = 1.5 if kind is None else _factors(kind)[2]
    ratio = non_negative("acceleration", acceleration) / positive_number("sds", sds)
    return np.asarray(np.clip(ratio / positive_number("component_strength", component_strength), 0.3, 1.6))


def asce7_22_force(
    sds: float,
    mass: float,
    component: str | tuple[float, float, float],
    relative_height: ArrayLike = 1.0,
    *,
    period: float | None = None,
    reduction: float = 1.3,
    importance: float = 1.0,
) -> Floats:
    """The horizontal design force of ASCE 7-22, 13.3.1, with no model of the building.

    F_p = 0.4 S_DS I_p W_p (H_f/R_μ)(C_AR/R_po), kept within 0.3 to 1.6 times S_DS I_p W_p. It was checked
    against a public calculator, not against the standard's own text.

    Parameters
    ----------
    sds : float
        S_DS, in m/s²: `1.0 * fsr.G` for 1 g.
    mass : float
        Of the component, in kg.
    component : str or tuple of float
        "ceiling", "pump", "air handler", "switchgear", "sign", "spring-isolated", "flexible and brittle" or
        "welded piping". For any other, give C_AR at grade, C_AR above it, and R_po.
    relative_height : float or array_like, default 1
        z/h: 0 at or below grade, and 1 on the roof.
    period : float, optional
        T_a of the building, in s. Without it H_f is 1 + 2.5 z/h.
    reduction : float, default 1.3
        R_μ of the building above grade; see `fsrlib.methods.asce7_22.ductility_reduction`.
    importance : float, default 1
        I_p.

    Returns
    -------
    ndarray
        In N, in the shape of `relative_height`.

    Examples
    --------
    >>> float(asce7_22_force(sds=10.0, mass=100, component="pump", relative_height=1.0).round(1))
    717.9
    """
    at_grade, above, r_po = _factors(component)
    z = non_negative("relative_height", relative_height)
    if z.max() > 1.5:
        raise ValueError(f"relative_height is z/h, not a height: {z.max():g} is far above the roof")
    raised = height_factor(z, period) / positive_number("reduction", reduction) * above
    coefficient = design_coefficient(0.4 * np.where(z > 0, raised, at_grade), 1.0, r_po)
    return np.asarray(coefficient * positive("sds, importance and mass", [sds, importance, mass]).prod())


def _factors(component: str | tuple[float, float, float]) -> Floats:
    if isinstance(component, str):
        one_of("component", component, COMPONENTS)
        component = COMPONENTS[component]
    if np.shape(component) != (3,):
        raise ValueError("component must be a kind, or three numbers: C_AR at grade, C_AR above it, and R_po")
    return positive("component", component)


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    reduction: float = 1.3,
    resonance: tuple[float, float] | None = None,
    component: str = _DEFAULT,
    height: float | None = None,
) -> Floats:
    """0.4 S_DS (H_f/R_μ) C_AR, before R_po and the limits of `design_coefficient`; 0.4 S_DS is the PGA.

    `reduction` is R_μ, which is 1 at the ground. `resonance` is C_AR of a flexible component at the ground
    and above it, by default that of the `component`, one of `COMPONENTS`; a rigid one has 1.
    """
    if resonance is None:
        resonance = tuple(_factors(component)[:2])
    if np.shape(resonance) != (2,):
        raise ValueError("resonance must be a pair: C_AR at the ground, and above it")
    at_grade, above = positive("resonance", resonance)
    z = code_heights(structure, floors, height)[:, None]
    r_mu = np.where(z > 0, positive_number("reduction", reduction), 1.0)
    c_ar = np.where(periods <= _RIGID_PERIOD, 1.0, np.where(z > 0, above, at_grade))
    h_f = height_factor(z, modes(structure).periods[0])
    return at_every_damping(peak_ground_acceleration(ground) * h_f / r_mu * c_ar, damping, "ASCE 7-22")
