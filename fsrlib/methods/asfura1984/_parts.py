"""The primary and the secondary system as the method sees them: by their real modes."""

import warnings

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.structures.linear import LinearSystem, Structure, as_linear
from fsrlib.structures.modal import Modes, modes
from fsrlib.structures.secondary import SecondarySystem

USER = 'the method "asfura1984"'
_LEAST_DAMPING = 1e-6


def primary_modes(structure: Structure) -> Modes:
    return _classical_modes(as_linear(structure, USER), "the structure")


def secondary_modes(secondary: SecondarySystem) -> Modes:
    if not isinstance(secondary, SecondarySystem):
        raise TypeError(f"expected a secondary_system(...), not {type(secondary).__name__}")
    return _classical_modes(secondary.fixed_base, "the secondary system")


def support_shapes(structure: Structure, primary: Modes, floors: list[int] | tuple[int, ...]) -> Floats:
    """Φ_KI, with a row for each floor; the ground's is zero."""
    return np.asarray(as_linear(structure, USER).floor_rows(floors) @ primary.shapes)


def require_damping(damping: Floats, owner: str) -> None:
    if damping.min() < _LEAST_DAMPING:
        raise ValueError(
            f"{USER} rests on a stationary response, and {owner} is undamped: give it some damping"
        )


def _classical_modes(system: LinearSystem, owner: str) -> Modes:
    found = modes(system)
    require_damping(found.damping, f"a mode of {owner}")
    if not found.classical:
        warnings.warn(
            f"{USER} assumes that {owner} is classically damped, and ignores the coupling of its modes by "
            'damping: compare with method="stationary"',
            stacklevel=4,
        )
    return found
