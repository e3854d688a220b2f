"""Seeded random light systems, on which the method is measured against the referee."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fsrlib.analysis import secondary_response
from fsrlib.ground.psd import WhiteNoise
from fsrlib.methods.igusa1983 import first_order_modes, modal_factors, subsystems
from fsrlib.reproductions._random_systems import tuned_secondary
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem, secondary_system

TUNINGS = ("free", "near", "exact", "critical")


@dataclass(frozen=True, eq=False)
class Trial:
    """A building, what hangs on it, and which of `TUNINGS` placed one secondary mode."""

    building: LinearSystem
    secondary: SecondarySystem
    tuning: str


def random_trial(seed: int, heaviest: float = 0.01) -> Trial:
    """1 to 10 uneven storeys with a chain of 1 to 6 nodes on 1 to 4 supports, the ground among them.

    The mass ratio lies between `heaviest`/100 and `heaviest`. Links differ by up to a factor of 1000.

    Parameters
    ----------
    seed : int
        The same seed gives the same system.
    heaviest : float, default 0.01
        The largest mass ratio.

    Returns
    -------
    Trial
    """
    rng = np.random.default_rng(seed)
    storeys, nodes, tuning = int(rng.integers(1, 11)), int(rng.integers(1, 7)), TUNINGS[seed % len(TUNINGS)]
    floor_masses = 2e5 * rng.uniform(0.5, 1.5, storeys)
    stiffnesses = 3e8 * 10 ** rng.uniform(-0.7, 0.5) * rng.uniform(0.5, 1.5, storeys)
    building = shear_building(floor_masses, stiffnesses, damping=rng.uniform(0.01, 0.08, storeys))
    primary = modes(building)
    masses = rng.dirichlet(np.full(nodes, 3.0)) * floor_masses.sum() * heaviest * 0.01 ** (rng.random() ** 2)
    spread = rng.choice([0.3, 1.5])
    springs = {(node, node + 1): 10 ** rng.uniform(-spread, spread) for node in range(1, nodes)}
    supports = {
        (int(rng.integers(1, nodes + 1)), int(rng.integers(count == 0, storeys + 1))): 10
        ** rng.uniform(-spread, spread)
        for count in range(rng.integers(1, 5))
    }
    damping = rng.uniform(0.005, 0.05, nodes)
    i, j = rng.integers(min(storeys, 3)), rng.integers(min(nodes, 3))
    unscaled = secondary_system(masses, springs, supports)
    offset = {"free": 10 ** rng.uniform(-0.7, 1), "near": rng.uniform(0.9, 1.1)}.get(tuning, 1.0)
    if tuning == "critical":
        gap = abs(subsystems(building, unscaled).coupling[j, i])
        damping[j] = primary.damping[i] + (-gap if primary.damping[i] - gap > 0.002 else gap)
    secondary = tuned_secondary(masses, springs, supports, offset * primary.frequencies[i], int(j), damping)
    return Trial(building, secondary, tuning)


def accuracy_study(
    seeds: Iterable[int], ground: Ground, interaction: bool = True, heaviest: float = 0.01, **options: Any
) -> pd.DataFrame:
    """For each seed, the signed relative error of the worst acceleration, displacement and force.

    `cluster` is the size of the largest tuned cluster. `options` go to the method.

    Parameters
    ----------
    seeds : iterable of int
        One system for each.
    ground : Ground
        A PSD or a design spectrum.
    interaction : bool, default True
        Whether the primary system feels the secondary one.
    heaviest : float, default 0.01
        The largest mass ratio.

    Returns
    -------
    pandas.DataFrame
        A row for each seed.
    """
    rows = {}
    for seed in seeds:
        trial = random_trial(seed, heaviest)
        model = trial.building, trial.secondary, ground
        exact = secondary_response(*model, "stationary", interaction)
        errors = secondary_response(*model, "igusa1983", interaction, **options) / exact - 1
        rows[seed] = {
            "tuning": trial.tuning,
            "cluster": max(map(len, subsystems(trial.building, trial.secondary).clusters())),
        } | {str(name): max(error.values, key=abs) for name, error in errors.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("seed")


def first_order_error(trial: Trial) -> float:
    """The worst relative error in a white-noise rms displacement or force, by the report's own modes.

    It is infinite where those modes are unstable, which the stiffness that they drop can cause.

    Parameters
    ----------
    trial : Trial
        The building and what hangs on it.

    Returns
    -------
    float
    """
    building, secondary = trial.building, trial.secondary
    parts = subsystems(building, secondary)
    found = first_order_modes(parts)
    if found.damping.min() <= 0:
        return np.inf
    supports = building.floor_rows(secondary.floors) @ modes(building).shapes
    nodes = np.pad(modes(secondary.fixed_base).shapes, ((0, 0), (parts.primary_count, 0)))
    ends = np.vstack([nodes, np.pad(supports, ((0, 0), (0, secondary.node_count)))])
    factors = modal_factors(parts.system(links=False), np.vstack([nodes, secondary.force_map @ ends]), found)
    exact = secondary_response(building, secondary, WhiteNoise(1.0), "stationary")
    rms = np.sqrt(np.abs(factors.white_noise_moments()[0]))
    return float(np.abs(rms / np.append(exact["displacement"], exact["force"]) - 1).max())
