"""The method against the stationary referee, on random tuned systems that the report does not contain."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fsrlib._arrays import Floats
from fsrlib._warn import collected
from fsrlib.ground.design_spectra import Eurocode8
from fsrlib.ground.psd import KanaiTajimi, WhiteNoise
from fsrlib.methods import burdisso1986 as method
from fsrlib.refusal import DoesNotApply
from fsrlib.reproductions._random_systems import stiffnesses_for_period, tuned_secondary
from fsrlib.solvers import stationary
from fsrlib.solvers.conversion import Ground, as_psd
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem, secondary_system

_GROUNDS: tuple[Ground, ...] = (WhiteNoise(0.01), KanaiTajimi(0.01), Eurocode8(2.5, "B"))


def random_tuned_system(seed: int) -> tuple[LinearSystem, SecondarySystem]:
    """1 to 10 storeys with 1 to 10 % damping, and 1 to 6 tuned masses with 0.5 to 5 %, in SI.

    Each mass averages 0.01 to 10 % of a floor's, so six may weigh 60 %. There are up to four supports,
    some on the ground. In every fifth system each mass is tuned by itself, and weakly linked to the next.

    Parameters
    ----------
    seed : int

    Returns
    -------
    building : LinearSystem
    pipe : SecondarySystem
    """
    rng = np.random.default_rng(seed)
    storeys, nodes = int(rng.integers(1, 11)), int(rng.integers(1, 7))
    floor_masses, stiffnesses = rng.uniform(0.6, 1.4, storeys) * 1e5, rng.uniform(0.5, 1.5, storeys)
    stiffnesses = stiffnesses_for_period(floor_masses, stiffnesses, rng.uniform(0.06, 0.15) * storeys + 0.1)
    primary = shear_building(floor_masses, stiffnesses, rng.uniform(0.01, 0.1, storeys))
    omega = modes(primary).frequencies

    ratio = 10 ** rng.uniform(-4, -1) if seed % 2 else rng.uniform(0.01, 0.1)
    masses = rng.uniform(0.5, 1.5, nodes)
    masses *= ratio * floor_masses.mean() / masses.mean()
    springs = {(node, node + 1): rng.uniform(0.3, 3) for node in range(1, nodes)}

    def place(lowest_floor: int) -> tuple[int, int]:
        return int(rng.integers(1, nodes + 1)), int(rng.integers(lowest_floor, storeys + 1))

    supports = {place(1): rng.uniform(0.3, 3)}
    supports |= {place(0): rng.uniform(0.3, 3) for _ in range(rng.integers(0, 4))}
    if seed % 5:
        target = rng.choice(omega[:3]) * rng.choice([1, rng.uniform(0.95, 1.05)])
        mode, damping = rng.choice(min(nodes, 2)), rng.uniform(0.005, 0.05, nodes)
        return primary, tuned_secondary(masses, springs, supports, target, mode, damping)
    scale = 0.02 * masses.mean() * omega[0] ** 2
    supports = {(n, place(1)[1]): mass * rng.choice(omega[:2]) ** 2 for n, mass in enumerate(masses, 1)}
    springs = {ends: stiffness * scale for ends, stiffness in springs.items()}
    return primary, secondary_system(masses, springs, supports, rng.uniform(0.005, 0.05, nodes))


def accuracy_study(seeds: Iterable[int], variants: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """The worst relative error of any acceleration, displacement or force, by seed and set of options.

    The ground is white noise, Kanai-Tajimi and Eurocode 8 in turn, and the referee is "stationary". A case
    that the method refuses has an infinite error. Forces that vanish by symmetry are not compared.

    Parameters
    ----------
    seeds : iterable of int
    variants : dict
        The options of `secondary_response`, by name.

    Returns
    -------
    pandas.DataFrame
        (seed, name).
    """
    rows, psds = {}, [as_psd(ground) for ground in _GROUNDS]
    for seed in seeds:
        primary, pipe = random_tuned_system(seed)
        ground, psd = _GROUNDS[seed % 3], psds[seed % 3]
        couplings = {options.get("interaction", True) for options in variants.values()}
        exact = {coupled: stationary.secondary_response(primary, pipe, psd, coupled) for coupled in couplings}
        rows[seed] = {
            name: _worst_error(primary, pipe, ground, options, exact[options.get("interaction", True)])
            for name, options in variants.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("seed")


def _worst_error(
    primary: LinearSystem,
    pipe: SecondarySystem,
    ground: Ground,
    options: Mapping[str, Any],
    exact: tuple[Floats, ...],
) -> float:
    try:
        with collected():
            estimates = method.secondary_response(primary, pipe, ground, **options)
    except DoesNotApply:
        return np.inf
    moving = np.concatenate([values > 1e-9 * values.max() for values in exact])
    errors = np.concatenate(estimates)[moving] / np.concatenate(exact)[moving] - 1
    return float(errors[np.abs(errors).argmax()])
