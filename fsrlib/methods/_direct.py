"""What the direct methods share: the modes as they use them, and a floor under the lowest storeys."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Floats, Integers
from fsrlib.methods._provisions import relative_heights
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import Modes, classical_modes, modes
from fsrlib.structures.yielding import YieldingSystem


def uncoupled_modes(structure: Structure) -> tuple[Modes, Floats, Floats]:
    """The modes, their Γφ by floor and mode, and their damping as far as a spectrum has ordinates for it."""
    # Rayleigh damping that leaves out a frame's springs couples the modes, but too little to matter.
    rayleigh = isinstance(structure, YieldingSystem) and structure.retardation > 0
    found = modes(structure) if rayleigh else classical_modes(structure, "a direct method")
    return found, found.floor_shapes * found.participation, np.minimum(found.damping, 0.99)


def excited_modes(factors: Floats) -> Integers:
    """The modes, counted from 0, that the ground moves."""
    return np.flatnonzero(np.abs(factors).max(axis=0) > 1e-6)


def at_least_the_ground(
    spectra: Floats, on_ground: Floats, structure: Structure, floors: Sequence[int], up_to: float
) -> Floats:
    """`spectra` (floor, damping, period), bounded below `up_to` this z/H, where SRSS falls short."""
    low = relative_heights(structure, floors)[:, None, None] <= up_to
    return np.asarray(np.maximum(spectra, low * on_ground))
