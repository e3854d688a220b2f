"""The method against the stationary referee, on random tuned systems that the report does not contain."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import scipy.linalg

from fsrlib._warn import collected
from fsrlib.analysis import secondary_response
from fsrlib.ground.design_spectra import Eurocode8
from fsrlib.ground.psd import KanaiTajimi, WhiteNoise
from fsrlib.reproductions._random_systems import tuned_secondary
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.linear import LinearSystem, linear_system
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem

_GROUNDS: tuple[Ground, ...] = (WhiteNoise(0.01), KanaiTajimi(0.01), Eurocode8(3.0, "B"))


def random_tuned_system(
    seed: int, mass_ratios: tuple[float, float] = (1e-4, 1e-2)
) -> tuple[LinearSystem, SecondarySystem]:
    """One to ten storeys, a quarter of the time split into two buildings, with a chain of one to six nodes.

    The chain has up to three supports, the ground among them. Its first or second mode is exactly tuned to
    one of the structure's lowest three. Dampings are 2 to 7 % and 1 to 5 %.

    Parameters
    ----------
    seed : int
    mass_ratios : pair of floats, default (0.0001, 0.01)
        The ratio of the total masses is log-uniform between them.

    Returns
    -------
    LinearSystem, SecondarySystem
    """
    rng = np.random.default_rng(seed)
    storeys = int(rng.integers(1, 11))
    heights = [storeys // 2, storeys - storeys // 2] if storeys > 1 and rng.random() < 0.25 else [storeys]
    towers = [_tower(rng, height) for height in heights]
    building = linear_system(
        scipy.linalg.block_diag(*(tower.mass for tower in towers)),
        scipy.linalg.block_diag(*(tower.stiffness for tower in towers)),
        rng.uniform(0.02, 0.07),
    )
    count = int(rng.integers(1, 7))
    masses = rng.uniform(0.5, 1.5, count)
    masses *= 10 ** rng.uniform(*np.log10(mass_ratios)) * building.mass.trace() / masses.sum()
    springs = {(node, node + 1): rng.uniform(0.5, 1.5) for node in range(1, count)}
    held = [1, count, int(rng.integers(1, count + 1))][: rng.integers(1, 4)]
    supports = {
        (node, int(rng.integers(0 if place else 1, storeys + 1))): rng.uniform(0.5, 1.5)
        for place, node in enumerate(held)
    }
    target = modes(building).frequencies[min(storeys - 1, rng.choice(3, p=[0.6, 0.25, 0.15]))]
    mode = min(count - 1, rng.choice(2, p=[0.75, 0.25]))
    return building, tuned_secondary(masses, springs, supports, target, mode, rng.uniform(0.01, 0.05))


def accuracy_study(
    seeds: Iterable[int],
    draw: Callable[[int], tuple[LinearSystem, SecondarySystem]] = random_tuned_system,
    **options: Any,
) -> pd.DataFrame:
    """The worst relative error over nodes or springs, with a row for each (seed, interaction).

    White noise, Kanai-Tajimi and Eurocode 8 input take turns.

    Parameters
    ----------
    seeds : iterable of int
    draw : function, default `random_tuned_system`
        Makes the two systems from a seed.
    **options
        For the method, such as `variant`.

    Returns
    -------
    DataFrame
        `acceleration`, `displacement` and `force`; `force_of_largest`, which measures the errors against the
        largest force; and whether the method `warned`.
    """
    rows = {}
    for seed, interaction in product(seeds, (False, True)):
        given = *draw(seed), _GROUNDS[seed % len(_GROUNDS)]
        exact = secondary_response(*given, "stationary", interaction)
        with collected() as notes:
            estimate = secondary_response(*given, "asfura1984", interaction, **options)
        errors = {str(name): estimate[name].values / exact[name].values - 1 for name in exact}
        errors["force_of_largest"] = errors["force"] * exact["force"].values / exact["force"].values.max()
        worst = {name: error[np.abs(error).argmax()] for name, error in errors.items()}
        rows[seed, interaction] = worst | {"warned": notes.about_the_case}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["seed", "interaction"])


def _tower(rng: np.random.Generator, storeys: int) -> LinearSystem:
    masses = 2e5 * rng.uniform(0.7, 1.3, storeys)
    storey_frequency = 4 * storeys / (storeys + 1) / rng.uniform(0.06, 0.15)
    return shear_building(masses, 2e5 * storey_frequency**2 * rng.uniform(0.7, 1.3, storeys))
