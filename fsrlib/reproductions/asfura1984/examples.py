"""The examples of Asfura & Der Kiureghian (1984), in its dimensionless units with g = 1.

The drawings are lost, and how the parts are joined was inferred from the printed frequencies. The report
numbers its degrees of freedom from the roof down; `FLOORS` turns them into floors.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, positive
from fsrlib.ground.psd import WhiteNoise
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.linear import LinearSystem, linear_system
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem, secondary_system

CASES = tuple("".join(parts) for parts in product("AB", "1234", "123"))
"""System, group and size. Groups 3 and 4 are tuned, and groups 2 and 4 have unequal damping."""

FLOORS = {"A": {1: 5, 2: 4, 3: 3, 4: 2, 5: 1}, "B": {1: 3, 2: 2, 3: 5, 4: 4, 5: 1}}
"""The floor of each of the report's degrees of freedom. In B, floor 1 is the shared foundation."""


class _WhiteNoiseInG(WhiteNoise):
    acceleration_units = "g"


WHITE_NOISE: WhiteNoise = _WhiteNoiseInG(0.002)
"""The PSD whose rms pseudo-acceleration is exactly the report's spectrum."""

FLOOR_MASS, _STIFFNESS, PRIMARY_DAMPING = 100.0, 20_000.0, 0.05
# Mass and spring of size 3, detuned and tuned.
_SECONDARY = {"A": ((2.0, 1000.0), (3.203, 100.0)), "B": ((2.0, 800.0), (2.0, 252.713))}


@dataclass(frozen=True)
class GroundSpectrum:
    """Sa = √(πω/(2000ζ)) in g, of Figs 5.1 and 5.2."""

    acceleration_units = "g"

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """The ordinates in g, at `periods` in s and `damping` (default 0.05), which broadcast."""
        omega = 2 * np.pi / positive("periods", periods)
        return np.asarray(np.sqrt(np.pi * omega / (2000 * positive("damping", damping))))


@cache
def primary(system: str, damping: float = PRIMARY_DAMPING) -> LinearSystem:
    """System "A", a five-storey shear building, or "B", two buildings of two storeys on one foundation.

    Parameters
    ----------
    system : {"A", "B"}
    damping : float, default 0.05
        Of every mode.

    Returns
    -------
    LinearSystem
    """
    if system not in FLOORS:
        raise ValueError(f'the system must be "A" or "B", not {system!r}')
    if system == "A":
        return shear_building([FLOOR_MASS] * 5, [_STIFFNESS] * 5, damping)
    storeys = {(1, 0): 500_000, (2, 1): 20_000, (3, 2): 20_000, (4, 1): 30_000, (5, 4): 30_000}
    drifts = np.array([np.eye(6)[upper] - np.eye(6)[lower] for upper, lower in storeys])[:, 1:]
    return linear_system([FLOOR_MASS] * 5, drifts.T * list(storeys.values()) @ drifts, damping)


def secondary(system: str, mass: float, stiffness: float, damping: float) -> SecondarySystem:
    """Equal masses and springs: five on floors 5, 3 and 1 of "A", or three from roof to roof of "B".

    Parameters
    ----------
    system : {"A", "B"}
    mass, stiffness : float
        Of each node and spring, in the report's units, in which a floor has the mass 100.
    damping : float
        Of every fixed-support mode.

    Returns
    -------
    SecondarySystem
    """
    count, anchors = (5, {1: 1, 3: 3, 5: 5}) if system == "A" else (3, {1: 1, 3: 3})
    springs = {(node, node + 1): stiffness for node in range(1, count)}
    supports = {(node, FLOORS[system][dof]): stiffness for node, dof in anchors.items()}
    return secondary_system([mass] * count, springs, supports, damping)


def example(case: str) -> tuple[LinearSystem, SecondarySystem]:
    """The primary and secondary system of one of the report's cases.

    Parameters
    ----------
    case : str
        One of `CASES`, such as "A43".

    Returns
    -------
    LinearSystem, SecondarySystem
    """
    if case not in CASES:
        raise ValueError(
            f"a case is A or B, a group from 1 to 4 and a size from 1 to 3, such as A43, not {case!r}"
        )
    system, group, size = case[0], int(case[1]), int(case[2])
    mass, stiffness = np.array(_SECONDARY[system][group > 2]) * 10.0 ** (size - 3)
    return primary(system), secondary(system, mass, stiffness, PRIMARY_DAMPING if group % 2 else 0.02)


def tuned_example(
    system: str, mass_ratio: float, frequency_ratio: float = 1.0, damping: float = 0.02
) -> tuple[LinearSystem, SecondarySystem]:
    """Between the cases: any m/M, and any ratio of the secondary's first frequency to the primary's.

    Parameters
    ----------
    system : {"A", "B"}
    mass_ratio : float
        One node's mass over one floor's.
    frequency_ratio : float, default 1
    damping : float, default 0.02
        Of the secondary system.

    Returns
    -------
    LinearSystem, SecondarySystem
    """
    building, mass = primary(system), mass_ratio * FLOOR_MASS
    per_unit_stiffness = modes(secondary(system, mass, 1.0, damping).fixed_base).frequencies[0]
    stiffness = (frequency_ratio * modes(building).frequencies[0] / per_unit_stiffness) ** 2
    return building, secondary(system, mass, stiffness, damping)


def three_mass_example() -> tuple[LinearSystem, SecondarySystem]:
    """Section 3.2 with m = k = 1: a chain of two masses, tuned to the one storey that carries it."""
    chain = secondary_system([1.0, 1.0], {(1, 2): 1.0}, {(1, 1): 1.0})
    return shear_building([100.0], [100 * modes(chain.fixed_base).frequencies[0] ** 2]), chain
