"""Structures that yield in a finite number of places: storey springs or plastic hinges."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, positive
from fsrlib.structures.hysteresis import Bilinear, Hysteresis, as_hysteresis
from fsrlib.structures.linear import LinearSystem, Structure, as_elastic


@dataclass(frozen=True, eq=False)
class Hinges:
    """The places that yield, and their laws: force = `hysteresis`(deformation).

    `stiffness` is the initial slope of each law. `compliance` is the part of its flexibility that the linear
    host already holds, so that the host feels only the slip q = deformation − compliance × force.
    `positions` are (x, y), for drawing.
    """

    names: tuple[str, ...]
    strengths: Floats
    stiffness: Floats
    compliance: Floats
    hysteresis: Hysteresis
    positions: Floats

    def __post_init__(self) -> None:
        freeze(self, **vars(self))


@dataclass(frozen=True, eq=False, repr=False)
class YieldingSystem:
    """A linear host strained by the slips q of its hinges; see `shear_building` and `planar_frame`.

    With M, C and K of the `host`, B the `coupling`, H the `hinge_matrix` and β the `retardation`,

        M ü + C u̇ + K u − Bᵀ(q + β q̇) = −M r a_g,    hinge forces = B (u + β u̇) − H (q + β q̇).

    Parameters
    ----------
    elastic : LinearSystem
        The structure before it yields.
    host : LinearSystem
        The structure with no slip.
    coupling : ndarray
        B, over (hinge, degree of freedom), in N/m or N.
    hinge_matrix : ndarray
        H, over (hinge, hinge), in N/m or N·m.
    retardation : float
        β, in s: the stiffness coefficient of Rayleigh damping where that acts in the members, or else 0.
    hinges : Hinges
        Their names, strengths and laws.
    members : ndarray
        The two ends (x, y) of each member, in m, for drawing.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> fsr.shear_building([2e5] * 2, [3e8] * 2, strengths=[2e6, 1e6]).hinges.names
    ('storey 1', 'storey 2')
    """

    elastic: LinearSystem
    host: LinearSystem
    coupling: Floats
    hinge_matrix: Floats
    retardation: float
    hinges: Hinges
    members: Floats

    def __post_init__(self) -> None:
        freeze(self, **vars(self))

    @property
    def floor_count(self) -> int:
        return self.elastic.floor_count

    def with_host(self, host: LinearSystem) -> YieldingSystem:
        """The same hinges in `host`, which is `elastic` with more to carry, in further degrees of freedom."""
        added = host.dof_count - self.host.dof_count
        if self.host is not self.elastic:
            stiffer = np.pad(self.host.stiffness - self.elastic.stiffness, (0, added))
            damper = np.pad(self.host.damping - self.elastic.damping, (0, added))
            host = replace(host, stiffness=host.stiffness + stiffer, damping=host.damping + damper)
        return replace(self, host=host, coupling=np.pad(self.coupling, ((0, 0), (0, added))))

    def __repr__(self) -> str:
        hinges = self.hinges
        return f"YieldingSystem({self.floor_count} floors, {len(hinges.names)} hinges, {hinges.hysteresis})"


def as_yielding(structure: Structure, user: str) -> YieldingSystem:
    """`structure` itself; one that cannot yield is refused."""
    as_elastic(structure)
    if not isinstance(structure, YieldingSystem):
        raise ValueError(f"{user} needs a structure that yields, and this one is linear: give it strengths")
    return structure


def resisting(name: str, values: ArrayLike) -> Floats:
    """Positive stiffnesses or strengths."""
    array = finite(name, values)
    if (array == 0).any():
        place = f"entry {np.flatnonzero(array == 0)[0] + 1} is" if array.ndim else "it is"
        raise ValueError(
            f"{name} must be positive, but {place} 0: a part that does not resist makes a mechanism"
        )
    return positive(name, array)


def yielding_rule(hysteresis: Hysteresis | None, has_strengths: bool) -> Hysteresis:
    """The rule that was asked for, elastic and perfectly plastic by default."""
    if hysteresis is None:
        return Bilinear()
    if not has_strengths:
        raise ValueError("hysteresis has no effect without strengths: give the strengths too")
    return as_hysteresis(hysteresis)
