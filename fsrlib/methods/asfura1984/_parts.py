"""The primary and the secondary system as the method sees them: by their real modes."""

from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import Floats, Integers
from fsrlib.refusal import DoesNotApply
from fsrlib.structures.linear import LinearSystem, Structure, as_linear
from fsrlib.structures.modal import Modes, classical_modes
from fsrlib.structures.secondary import SecondarySystem

USER = 'the method "asfura1984"'
_LEAST_DAMPING = 1e-6


@dataclass(frozen=True, eq=False)
class Supports:
    """Φ_KI with a row for each support, and each one's ground share.

    The share is 1 for the "parallel" supports of Appendix A, and 0 for "normal" ones and for rotations.
    """

    shapes: Floats
    shares: Floats

    def __getitem__(self, rows: int | slice | Integers) -> "Supports":
        index = np.atleast_1d(np.arange(len(self.shares))[rows])
        return Supports(self.shapes[index], self.shares[index])


@dataclass(frozen=True, eq=False)
class Pair:
    """A secondary system on a structure: the modes of each alone, and the supports that join them."""

    primary: Modes
    secondary: SecondarySystem
    own: Modes
    supports: Supports

    @property
    def b(self) -> Floats:
        """b_iK = φ_iᵀ k_c of Eq. 2.9, by (mode, support)."""
        return np.asarray(self.own.shapes.T @ self.secondary.coupling)

    def a(self, rows: Floats) -> Floats:
        """a_ri = gᵀφ_i/ω_i² of Eqs 2.9 and 2.20, for the quantities g that are these rows over the nodes."""
        return np.asarray(rows @ self.own.shapes / self.own.frequencies**2)

    @property
    def mass_ratios(self) -> Floats:
        """γ of Eq. 3.1, for each secondary mode (rows) with each primary mode."""
        return np.asarray((self.b @ self.supports.shapes / self.own.frequencies[:, None] ** 2) ** 2)

    @property
    def resonance(self) -> Floats:
        """1/(β² + (Z + ζ)²) of each secondary mode (rows) with each primary mode, with β made symmetric."""
        ratio = self.primary.frequencies / self.own.frequencies[:, None]
        width = self.primary.damping + self.own.damping[:, None]
        return np.asarray(1 / ((ratio - 1 / ratio) ** 2 + width**2))


def paired(structure: Structure, secondary: SecondarySystem) -> Pair:
    primary, own = primary_modes(structure), secondary_modes(secondary)
    return Pair(primary, secondary.on(structure), own, supports_on(structure, primary, secondary.floors))


def primary_modes(structure: Structure) -> Modes:
    return _damped_modes(as_linear(structure, USER), "the structure")


def secondary_modes(secondary: SecondarySystem) -> Modes:
    if not isinstance(secondary, SecondarySystem):
        raise TypeError(f"expected a secondary_system(...), not {type(secondary).__name__}")
    return _damped_modes(secondary.fixed_base, "the secondary system")


def supports_on(structure: Structure, primary: Modes, floors: list[int] | tuple[int, ...]) -> Supports:
    system = as_linear(structure, USER)
    return Supports(system.floor_rows(floors) @ primary.shapes, system.ground_shares(floors))


def require_damping(damping: Floats, owner: str) -> None:
    if damping.min() < _LEAST_DAMPING:
        raise DoesNotApply(
            f"{USER} rests on a stationary response, and {owner} is undamped: give it some damping"
        )


def _damped_modes(system: LinearSystem, owner: str) -> Modes:
    found = classical_modes(system, USER, owner)
    require_damping(found.damping, f"a mode of {owner}")
    return found
