"""The cases of the trust study: a building, and equipment of nine periods on one of its floors."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import Floats, one_of
from fsrlib.analysis import response_spectrum
from fsrlib.ground.record import Record
from fsrlib.ground.tabulated_spectrum import TabulatedSpectrum
from fsrlib.reproductions._hard_buildings import HARD_KINDS, STOREY_HEIGHT, uneven_storeys
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.hysteresis import Bilinear, Degrading
from fsrlib.structures.linear import Structure, as_elastic
from fsrlib.structures.modal import modes

MASS_RATIOS = (0.0, 0.001, 0.01, 0.1)
DAMPINGS = (0.01, 0.02, 0.05)
_PERIOD_RATIOS = (0.55, 0.7, 0.85, 1.0, 1.15, 1.5, 2.5)
TUNINGS = ("rigid", "mode 2", *(f"{ratio:g}" for ratio in _PERIOD_RATIOS))
"""The equipment's period: 0, that of the second mode, and these multiples of the first."""

KINDS = ("Regular", *HARD_KINDS)
CLASSES = ("Rigid", "Detuned", "Detuned, heavy", "Tuned, light", "Tuned, heavy", "Yielding")
_CELLS = list(itertools.product(MASS_RATIOS, DAMPINGS))
# Of each run of seeds, one building for each cell is linear, and then one for each damping yields.
CYCLE = len(_CELLS) + len(DAMPINGS)


@dataclass(frozen=True, eq=False)
class Case:
    """A building and the equipment in it, for one floor spectrum of the study.

    Parameters
    ----------
    building : LinearSystem or YieldingSystem
        The structure.
    floor : int
        Where the equipment stands, counted from 1.
    damping : float
        The equipment's damping ratio.
    mass_ratio : float
        The equipment's mass over the mass that the ground moves.
    kind : str, default "Regular"
        The name under which the case is reported.
    """

    building: Structure
    floor: int
    damping: float
    mass_ratio: float
    kind: str = "Regular"

    @property
    def periods(self) -> Floats:
        """One for each of `TUNINGS`, in s. A third of the first period stands in for a missing second."""
        own = modes(self.building).periods
        first, second = np.append(own, own[0] / 3)[:2]
        return np.array([0.0, second, *(first * np.array(_PERIOD_RATIOS))])

    @property
    def equipment_mass(self) -> float:
        """In the building's unit of mass."""
        system = self.building.elastic
        return self.mass_ratio * float(system.influence @ system.mass @ system.influence)

    @property
    def yields(self) -> bool:
        """Whether the building has a strength."""
        return self.building is not self.building.elastic

    @property
    def classes(self) -> list[str | None]:
        """For each of `TUNINGS`, which of `CLASSES` it is in, if any.

        Light is up to 0.1 % of the building's mass; detuned is 25 % or more from every mode.
        """
        if self.yields:
            return ["Yielding"] * len(TUNINGS)
        light, own = self.mass_ratio <= 0.001, modes(self.building).periods
        classes: list[str | None] = ["Rigid" if light else None]
        for period in self.periods[1:]:
            gap = np.abs(np.log(period / own)).min()
            if gap < 1e-9:
                classes.append("Tuned, light" if light else "Tuned, heavy")
            else:
                classes.append(("Detuned" if light else "Detuned, heavy") if gap > np.log(1.25) else None)
        return classes


def mean_spectrum(records: Sequence[Record]) -> TabulatedSpectrum:
    """The spectrum that the methods are given in place of the records.

    Parameters
    ----------
    records : sequence of Record
        The ground motions.

    Returns
    -------
    TabulatedSpectrum
        Their mean pseudo-acceleration up to 10 s, for 0.5 to 20 % damping.
    """
    periods, damping = np.append(0, np.geomspace(0.01, 10, 181)), [0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2]
    mean = response_spectrum(list(records), periods, damping).mean("record")
    return TabulatedSpectrum(periods, mean.values, damping, outside="extend")


def random_case(seed: int, spectrum: TabulatedSpectrum, kind: str = "Regular") -> Case:
    """A random building with 3 to 7 % damping, and equipment of 1, 2 or 5 % damping in it.

    A regular building has 2 to 10 uneven storeys. One in five is 2 to 4 times weaker than `spectrum` asks of
    its first mode, with 5 % hardening, and degrades half of the time; its equipment has no mass.

    Parameters
    ----------
    seed : int
        The same seed and kind give the same case.
    spectrum : TabulatedSpectrum
        The ground spectrum, from which the weak buildings get their strength.
    kind : str, default "Regular"
        One of `KINDS`. The others are elastic: a light "Tower" nearly tuned to the building under it,
        sway and twist as "Close modes", an "Isolated" building, a "Very stiff" one of 0.02 to 0.1 s, and
        "Heavy equipment" of 2 to 20 % of the building's mass.

    Returns
    -------
    Case
    """
    one_of("kind", kind, KINDS)
    if kind in HARD_KINDS:
        drawn = HARD_KINDS[kind](np.random.default_rng([KINDS.index(kind), seed]))
        return Case(drawn.building, drawn.floor, DAMPINGS[seed % len(DAMPINGS)], drawn.mass_ratio, kind)
    rng, place = np.random.default_rng(seed), seed % CYCLE
    masses, stiffnesses, period = uneven_storeys(rng, storeys := int(rng.integers(2, 11)))
    xi, floor = rng.uniform(0.03, 0.07), int(rng.integers(1, storeys + 1))
    linear = shear_building(masses, stiffnesses, xi, heights=STOREY_HEIGHT)
    if place < len(_CELLS):
        mass_ratio, damping = _CELLS[place]
        return Case(linear, floor, damping, mass_ratio)
    found = modes(linear)
    forces = masses * found.floor_shapes[:, 0] * found.participation[0] * spectrum.psa(period, xi)
    strengths = np.cumsum(forces[::-1])[::-1] / rng.uniform(2, 4)
    rule = Degrading(0.05) if rng.random() < 0.5 else Bilinear(0.05)
    weak = shear_building(
        masses, stiffnesses, xi, heights=STOREY_HEIGHT, strengths=strengths, hysteresis=rule
    )
    return Case(weak, floor, DAMPINGS[place - len(_CELLS)], 0.0)


def cases_in(building: Structure, name: str) -> list[Case]:
    """Equipment of each damping on the roof, at mid-height and on floor 1, with each mass that can be had."""
    system = as_elastic(building)
    floors = dict.fromkeys([system.floor_count, (system.floor_count + 1) // 2, 1])
    ratios = MASS_RATIOS if building is system and system.has_masses else (0.0,)
    return [
        Case(building, floor, damping, ratio, name)
        for floor, ratio, damping in itertools.product(floors, ratios, DAMPINGS)
    ]
