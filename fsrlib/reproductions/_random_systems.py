"""What the generators of random systems share. Each keeps its own distribution, and draws nothing here."""

from collections.abc import Mapping
from typing import TypeAlias

from numpy.typing import ArrayLike

from fsrlib._arrays import Floats
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem, secondary_system

_Links: TypeAlias = Mapping[tuple[int, int], float]


def stiffnesses_for_period(masses: Floats, stiffnesses: Floats, period: float) -> Floats:
    """The storey stiffnesses, scaled to give a shear building this first period."""
    return stiffnesses * float(modes(shear_building(masses, stiffnesses)).periods[0] / period) ** 2


def tuned_secondary(
    masses: Floats, springs: _Links, supports: _Links, frequency: float, mode: int, damping: ArrayLike
) -> SecondarySystem:
    """The system with all its springs scaled to give a `mode`, counted from 0, this `frequency`."""
    scale = (frequency / modes(secondary_system(masses, springs, supports).fixed_base).frequencies[mode]) ** 2
    springs, supports = ({ends: scale * k for ends, k in links.items()} for links in (springs, supports))
    return secondary_system(masses, springs, supports, damping)
