"""Which method can be trusted, and when: each against the mean of real histories, on seeded random systems.

The methods get only what an engineer would have: the records' mean spectrum, at several dampings.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsrlib._arrays import Floats, whole_number
from fsrlib.analysis import response_spectrum
from fsrlib.comparison import compare_floor_spectra, compare_secondary_responses
from fsrlib.ground.record import Record
from fsrlib.ground.tabulated_spectrum import TabulatedSpectrum
from fsrlib.reproductions._random_systems import stiffnesses_for_period
from fsrlib.reproductions.igusa1983.trials import random_trial
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.hysteresis import Bilinear, Degrading
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes

MASS_RATIOS = (0.0, 0.001, 0.01, 0.1)
DAMPINGS = (0.01, 0.02, 0.05)
_PERIOD_RATIOS = (0.55, 0.7, 0.85, 1.0, 1.15, 1.5, 2.5)
TUNINGS = ("rigid", "mode 2", *(f"{ratio:g}" for ratio in _PERIOD_RATIOS))
"""The equipment's period: 0, that of the second mode, and these multiples of the first."""

CLASSES = ("Rigid", "Detuned", "Tuned, light", "Tuned, heavy", "Yielding")
_CELLS = list(itertools.product(MASS_RATIOS, DAMPINGS))
# Of each run of seeds, one building for each cell is linear, and then one for each damping yields.
CYCLE = len(_CELLS) + len(DAMPINGS)
_STOREY_HEIGHT = 3.2


@dataclass(frozen=True, eq=False)
class Case:
    """A building, the floor on which the equipment stands, and the equipment's damping and mass."""

    building: Structure
    floor: int
    damping: float
    mass_ratio: float

    @property
    def periods(self) -> Floats:
        """One for each of `TUNINGS`."""
        first, second = modes(self.building).periods[:2]
        return np.array([0.0, second, *(first * np.array(_PERIOD_RATIOS))])

    @property
    def equipment_mass(self) -> float:
        return self.mass_ratio * float(self.building.elastic.mass.trace())


def mean_spectrum(records: Sequence[Record]) -> TabulatedSpectrum:
    """The records' mean pseudo-acceleration up to 10 s, for 0.5 to 20 % damping."""
    periods, damping = np.append(0, np.geomspace(0.01, 10, 181)), [0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2]
    mean = response_spectrum(list(records), periods, damping).mean("record")
    return TabulatedSpectrum(periods, mean.values, damping, outside="extend")


def random_case(seed: int, spectrum: TabulatedSpectrum) -> Case:
    """2 to 10 uneven storeys with 3 to 7 % damping, and equipment on any floor.

    A yielding building is 2 to 4 times weaker than `spectrum` asks of its first mode, with 5 % hardening,
    and degrades half of the time. Its equipment has no mass.
    """
    rng, place = np.random.default_rng(seed), seed % CYCLE
    storeys = int(rng.integers(2, 11))
    masses = 2e5 * rng.uniform(0.7, 1.3, storeys)
    stiffnesses = rng.uniform(0.8, 1.2, storeys) * np.linspace(1, rng.uniform(0.5, 1), storeys)
    period = 0.1 + storeys * rng.uniform(0.05, 0.12)
    stiffnesses = stiffnesses_for_period(masses, stiffnesses, period)
    xi, floor = rng.uniform(0.03, 0.07), int(rng.integers(1, storeys + 1))
    linear = shear_building(masses, stiffnesses, xi, heights=_STOREY_HEIGHT)
    if place < len(_CELLS):
        mass_ratio, damping = _CELLS[place]
        return Case(linear, floor, damping, mass_ratio)
    found = modes(linear)
    forces = masses * found.floor_shapes[:, 0] * found.participation[0] * spectrum.psa(period, xi)
    strengths = np.cumsum(forces[::-1])[::-1] / rng.uniform(2, 4)
    rule = Degrading(0.05) if rng.random() < 0.5 else Bilinear(0.05)
    weak = shear_building(
        masses, stiffnesses, xi, heights=_STOREY_HEIGHT, strengths=strengths, hysteresis=rule
    )
    return Case(weak, floor, DAMPINGS[place - len(_CELLS)], 0.0)


def equipment_errors(records: Sequence[Record], buildings: int) -> pd.DataFrame:
    """One row for each building, estimate and tuning: its relative `error`, and its `class` if it has one."""
    spectrum, frames = mean_spectrum(records), []
    for seed in range(whole_number("buildings", buildings, CYCLE)):
        case = random_case(seed, spectrum)
        found = compare_floor_spectra(
            case.building,
            list(records),
            case.periods,
            case.damping,
            floors=case.floor,
            equipment_mass=case.equipment_mass,
            spectrum=spectrum,
        )
        errors = found.error.assign_coords(period=list(TUNINGS)).rename(period="tuning")
        frame = errors.to_series().reset_index(name="error")
        frame["class"] = frame["tuning"].map(dict(zip(TUNINGS, _classes(case), strict=True)))
        yields = case.building is not case.building.elastic
        frames.append(
            frame.assign(seed=seed, mass_ratio=case.mass_ratio, damping=case.damping, yields=yields)
        )
    return pd.DataFrame(pd.concat(frames, ignore_index=True))


def pipe_errors(records: Sequence[Record], systems: int) -> pd.DataFrame:
    """One row for each chain on up to four supports, and each estimate: the `error` of the largest force.

    The systems are those of `igusa1983.trials`: three in four are tuned, and the mass ratio is at most 10 %.
    """
    spectrum, frames = mean_spectrum(records), []
    for seed in range(whole_number("systems", systems)):
        trial = random_trial(seed, heaviest=0.01 if seed % 3 == 0 else 0.1)
        found = compare_secondary_responses(trial.building, trial.secondary, list(records), spectrum=spectrum)
        errors = found.force_error.isel(spring=int(found.exact_force.values.argmax()))
        ratio = float(trial.secondary.mass.trace() / trial.building.mass.trace())
        frame = errors.to_series().reset_index(name="error").assign(seed=seed, mass_ratio=ratio)
        frames.append(frame.assign(**{"class": "Pipe, light" if ratio < 0.01 else "Pipe, heavy"}))
    return pd.DataFrame(pd.concat(frames, ignore_index=True))


def error_ranges(errors: pd.DataFrame) -> pd.DataFrame:
    """By estimate and class, the range in per cent that holds nine errors in ten, as text.

    A star marks a method that refused some of the cases, which the range then leaves out.
    """

    def spread(group: "pd.Series[float]") -> str:
        if group.isna().all():
            return "refuses"
        percents = [round(100 * value) for value in group.quantile([0.05, 0.95])]
        text = " to ".join(f"{value:+d}" if value else "0" for value in percents).replace("-", "−")
        return (text + ("*" if group.isna().any() else "")).replace(" ", "\N{NO-BREAK SPACE}")

    table = errors.groupby(["estimate", "class"], sort=False)["error"].apply(spread).unstack(sort=False)
    columns = [name for name in (*CLASSES, "Pipe, light", "Pipe, heavy") if name in table]
    return table[columns].fillna("").rename_axis(index=None, columns=None)


def _classes(case: Case) -> list[str | None]:
    """Light is up to 0.1 % of the building's mass; detuned is 25 % or more from every mode."""
    if case.building is not case.building.elastic:
        return ["Yielding"] * len(TUNINGS)
    light, own = case.mass_ratio <= 0.001, modes(case.building).periods
    classes: list[str | None] = ["Rigid" if light else None]
    for period in case.periods[1:]:
        gap = np.abs(np.log(period / own)).min()
        if gap < 1e-9:
            classes.append("Tuned, light" if light else "Tuned, heavy")
        else:
            classes.append("Detuned" if light and gap > np.log(1.25) else None)
    return classes
