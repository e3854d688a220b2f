"""The primary and the secondary system as the method sees them: by their real modes."""

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._warn import warn
from fsrlib.structures.linear import LinearSystem, Structure, as_linear
from fsrlib.structures.modal import Modes, modes
from fsrlib.structures.secondary import SecondarySystem

USER = 'the method "asfura1984"'
_LEAST_DAMPING = 1e-6
_MOST_DAMPING = 0.075
_WIDEST_DAMPING_RATIO = 3.0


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


def damping_fault(primary: Modes, periods: Floats, damping: Floats) -> str:
    """Why real modes fail here, or "". What they leave out grows with damping and with its difference."""
    require_damping(damping, "an oscillator")
    nearest = primary.damping[np.abs(primary.periods - periods[..., None]).argmin(axis=-1)]
    widest = float(np.maximum(nearest / damping, damping / nearest).max())
    if widest > _WIDEST_DAMPING_RATIO * (1 + 1e-9):
        cause = (
            f"the two systems' dampings differ by a factor of {widest:.3g}, above {_WIDEST_DAMPING_RATIO:g}"
        )
    elif damping.max() > _MOST_DAMPING:
        cause = f"the equipment's damping is {damping.max():.2g}, above {_MOST_DAMPING:g}"
    else:
        return ""
    return f'{cause}, so {USER} may be 20 % or more out in places: compare with method="stationary"'


def _classical_modes(system: LinearSystem, owner: str) -> Modes:
    found = modes(system)
    require_damping(found.damping, f"a mode of {owner}")
    if not found.classical:
        warn(
            f"{USER} assumes that {owner} is classically damped, and ignores the coupling of its modes by "
            'damping: compare with method="stationary"'
        )
    return found
