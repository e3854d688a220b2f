"""Seeded random buildings of the kinds that no report tried: where a method is likely to fail."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.reproductions._random_systems import stiffnesses_for_period
from fsrlib.structures.buildings import shear_building, torsional_building
from fsrlib.structures.linear import LinearSystem

STOREY_HEIGHT = 3.2


class Drawn(NamedTuple):
    """A building, the equipment's floor, and the equipment's mass over that of the whole building."""

    building: LinearSystem
    floor: int
    mass_ratio: float


def _tower(rng: np.random.Generator) -> Drawn:
    """A tower of 0.3 to 5 % of the mass, with 0.7 to 1.4 times the period of the building under it."""
    masses, stiffnesses, period = _storeys(rng, 2, 6)
    count = int(rng.integers(1, 4))
    light = np.full(count, masses.sum() * _log_uniform(rng, 0.003, 0.05) / count)
    springs = stiffnesses_for_period(light, np.ones(count), period * _log_uniform(rng, 0.7, 1.4))
    whole = np.append(masses, light)
    building = shear_building(whole, np.append(stiffnesses, springs), _damping(rng), heights=STOREY_HEIGHT)
    lowest = len(masses) + 1 if rng.random() < 2 / 3 else 1
    return Drawn(building, int(rng.integers(lowest, len(whole) + 1)), _light(rng) * light.sum() / whole.sum())


def _close_modes(rng: np.random.Generator) -> Drawn:
    """A slightly eccentric building whose sway and twist have nearly one frequency."""
    masses, stiffnesses, _ = _storeys(rng, 1, 5)
    building = torsional_building(
        masses,
        stiffnesses,
        _damping(rng),
        eccentricity=_log_uniform(rng, 0.02, 0.2),
        frequency_ratio=rng.uniform(0.9, 1.1),
        heights=STOREY_HEIGHT,
    )
    return Drawn(building, _any_floor(rng, building), _light(rng))


def _isolated(rng: np.random.Generator) -> Drawn:
    """A building on bearings of 1.8 to 3 s, whose dashpot of 8 to 20 % couples the modes."""
    masses, stiffnesses, _ = _storeys(rng, 2, 6)
    whole, omega = np.append(1.2 * masses[0], masses), 2 * np.pi / rng.uniform(1.8, 3.0)
    # The storeys are damped in their motion relative to the slab.
    relative = np.column_stack([-np.ones(len(masses)), np.eye(len(masses))])
    damping = relative.T @ shear_building(masses, stiffnesses, rng.uniform(0.02, 0.05)).damping @ relative
    damping[0, 0] += 2 * rng.uniform(0.08, 0.2) * omega * whole.sum()
    springs = np.append(omega**2 * whole.sum(), stiffnesses)
    building = shear_building(whole, springs, damping, heights=STOREY_HEIGHT)
    return Drawn(building, _any_floor(rng, building), _light(rng))


def _very_stiff(rng: np.random.Generator) -> Drawn:
    """A first period of 0.02 to 0.1 s."""
    masses, stiffnesses, period = _storeys(rng, 1, 4)
    stiffened = stiffnesses * (period / _log_uniform(rng, 0.02, 0.1)) ** 2
    building = shear_building(masses, stiffened, _damping(rng), heights=STOREY_HEIGHT)
    return Drawn(building, _any_floor(rng, building), _light(rng))


def _heavy_equipment(rng: np.random.Generator) -> Drawn:
    """An ordinary building with equipment of 2 to 20 % of its mass."""
    masses, stiffnesses, _ = _storeys(rng, 2, 10)
    building = shear_building(masses, stiffnesses, _damping(rng), heights=STOREY_HEIGHT)
    return Drawn(building, _any_floor(rng, building), _log_uniform(rng, 0.02, 0.2))


HARD_KINDS: dict[str, Callable[[np.random.Generator], Drawn]] = {
    "Tower": _tower,
    "Close modes": _close_modes,
    "Isolated": _isolated,
    "Very stiff": _very_stiff,
    "Heavy equipment": _heavy_equipment,
}


def uneven_storeys(rng: np.random.Generator, count: int) -> tuple[Floats, Floats, float]:
    """Masses, stiffnesses that taper upwards, and the first period that they give."""
    masses = 2e5 * rng.uniform(0.7, 1.3, count)
    stiffnesses = rng.uniform(0.8, 1.2, count) * np.linspace(1, rng.uniform(0.5, 1), count)
    period = 0.1 + count * rng.uniform(0.05, 0.12)
    return masses, stiffnesses_for_period(masses, stiffnesses, period), period


def _storeys(rng: np.random.Generator, fewest: int, most: int) -> tuple[Floats, Floats, float]:
    return uneven_storeys(rng, int(rng.integers(fewest, most + 1)))


def _damping(rng: np.random.Generator) -> float:
    return rng.uniform(0.03, 0.07)


def _any_floor(rng: np.random.Generator, building: LinearSystem) -> int:
    return int(rng.integers(1, building.floor_count + 1))


def _light(rng: np.random.Generator) -> float:
    return float(rng.choice([0.0, 0.001]))


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
