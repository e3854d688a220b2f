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

from fsrlib._arrays import Floats, damping_ratios, positive, positive_number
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
    """Sa = √(πωG₀/(4ζ)) in g, of Figs 5.1 and 5.2: the rms response to white noise.

    Parameters
    ----------
    intensity : float, default 0.002
        G₀, in g² per rad/s.
    """

    intensity: float = 0.002
    acceleration_units = "g"

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """The ordinates in g, at `periods` in s and `damping` (default 0.05), which broadcast."""
        omega = 2 * np.pi / positive("periods", periods)
        return np.asarray(np.sqrt(np.pi * omega * self.intensity / (4 * positive("damping", damping))))


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """What the report's examples share. The pipes keep their ratios m/M and k/K, and so their tuning.

    Parameters
    ----------
    floor_mass, storey_stiffness : float, default 100 and 20 000
        M and K. The stiffer storeys of system B stay in proportion.
    building_damping : float, default 0.05
        Z, which the pipes of groups 1 and 3 have too.
    pipe_damping : float, default 0.02
        ζ of groups 2 and 4.
    mass_factor : float, default 1
        On the masses and springs of every pipe.
    intensity : float, default 0.002
        G₀ of the white noise, in g² per rad/s.
    """

    floor_mass: float = FLOOR_MASS
    storey_stiffness: float = _STIFFNESS
    building_damping: float = PRIMARY_DAMPING
    pipe_damping: float = 0.02
    mass_factor: float = 1.0
    intensity: float = 0.002

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            positive_number(name, damping_ratios(value) if name.endswith("damping") else value)

    @property
    def spectrum(self) -> GroundSpectrum:
        """The ground as the method takes it."""
        return GroundSpectrum(self.intensity)

    @property
    def noise(self) -> WhiteNoise:
        """The same ground as the referee takes it."""
        return _WhiteNoiseInG(self.intensity)

    def building(self, system: str) -> LinearSystem:
        """The primary of `system` "A" or "B"."""
        return primary(system, self.building_damping, self.floor_mass, self.storey_stiffness)


REPORT = Inputs()


@cache
def primary(
    system: str,
    damping: float = PRIMARY_DAMPING,
    floor_mass: float = FLOOR_MASS,
    stiffness: float = _STIFFNESS,
) -> LinearSystem:
    """System "A", a five-storey shear building, or "B", two buildings of two storeys on one foundation.

    Parameters
    ----------
    system : {"A", "B"}
    damping : float, default 0.05
        Of every mode.
    floor_mass, stiffness : float, default 100 and 20 000
        M, and K of a storey of A or of building B1.

    Returns
    -------
    LinearSystem
    """
    if system not in FLOORS:
        raise ValueError(f'the system must be "A" or "B", not {system!r}')
    if system == "A":
        return shear_building([floor_mass] * 5, [stiffness] * 5, damping)
    storeys = {(1, 0): 25, (2, 1): 1, (3, 2): 1, (4, 1): 1.5, (5, 4): 1.5}
    drifts = np.array([np.eye(6)[upper] - np.eye(6)[lower] for upper, lower in storeys])[:, 1:]
    return linear_system([floor_mass] * 5, stiffness * drifts.T * list(storeys.values()) @ drifts, damping)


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


def example(case: str, inputs: Inputs = REPORT) -> tuple[LinearSystem, SecondarySystem]:
    """The primary and secondary system of one of the report's cases.

    Parameters
    ----------
    case : str
        One of `CASES`, such as "A43".
    inputs : Inputs, default the report's

    Returns
    -------
    LinearSystem, SecondarySystem
    """
    if case not in CASES:
        raise ValueError(
            f"a case is A or B, a group from 1 to 4 and a size from 1 to 3, such as A43, not {case!r}"
        )
    system, group, size = case[0], int(case[1]), int(case[2])
    scales = np.array([inputs.floor_mass / FLOOR_MASS, inputs.storey_stiffness / _STIFFNESS])
    mass, stiffness = inputs.mass_factor * 10.0 ** (size - 3) * scales * _SECONDARY[system][group > 2]
    damping = inputs.building_damping if group % 2 else inputs.pipe_damping
    return inputs.building(system), secondary(system, mass, stiffness, damping)


def tuned_example(
    system: str,
    mass_ratio: float,
    frequency_ratio: float = 1.0,
    damping: float = 0.02,
    inputs: Inputs = REPORT,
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
    inputs : Inputs, default the report's
        For the building.

    Returns
    -------
    LinearSystem, SecondarySystem
    """
    building, mass = inputs.building(system), mass_ratio * inputs.floor_mass
    per_unit_stiffness = modes(secondary(system, mass, 1.0, damping).fixed_base).frequencies[0]
    stiffness = (frequency_ratio * modes(building).frequencies[0] / per_unit_stiffness) ** 2
    return building, secondary(system, mass, stiffness, damping)


def three_mass_example(storey_mass: float = 100.0) -> tuple[LinearSystem, SecondarySystem]:
    """Section 3.2 with m = k = 1: a chain of two masses, tuned to one storey of this mass (default 100)."""
    chain = secondary_system([1.0, 1.0], {(1, 2): 1.0}, {(1, 1): 1.0})
    return shear_building([storey_mass], [storey_mass * modes(chain.fixed_base).frequencies[0] ** 2]), chain
