"""The direct method and the time step, tried on random yielding buildings that are not in the thesis."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fsrlib._warn import collected
from fsrlib.analysis import floor_spectrum, response_spectrum
from fsrlib.methods.vukobratovic2015 import direct_method, n2, reduction_factor
from fsrlib.reproductions.vukobratovic2015.records import substitute_records, target_spectrum
from fsrlib.solvers.yielding_building import yielding_floor_motions
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.frames import cantilever_wall, planar_frame
from fsrlib.structures.hysteresis import Bilinear, Degrading
from fsrlib.structures.linear import Damping, Rayleigh, Structure
from fsrlib.structures.modal import modes

KINDS = ("shear building", "wall", "frame")


def random_building(seed: int) -> Structure:
    """One of `KINDS` in turn: 1 to 8 uneven storeys, T1 from 0.16 to 1.6 s, and a ductility of 1.5 to 4.

    The ductility is that of N2 under the thesis's target spectrum. Odd seeds degrade.

    Parameters
    ----------
    seed : int
        The same seed gives the same building.

    Returns
    -------
    YieldingSystem
    """
    rng = np.random.default_rng(seed)
    storeys, bays = int(rng.integers(1, 9)), rng.uniform(4, 8, rng.integers(1, 4))
    period, ductility = (storeys + 1) * rng.uniform(0.08, 0.18), rng.uniform(1.5, 4)
    masses, stiff, strong, beams = rng.uniform(0.8, 1.25, (4, storeys))
    taper = np.linspace(1, 0.5, storeys)
    rule = Degrading() if seed % 2 else Bilinear()
    damping: Damping = Rayleigh(0.05) if storeys > 1 else 0.05

    def built(stiffness: float, strength: float) -> Structure:
        k, f = stiffness * stiff * taper, strength * strong * taper
        if KINDS[seed % 3] == "shear building":
            return shear_building(masses, k, damping, strengths=f, hysteresis=rule)
        if KINDS[seed % 3] == "wall":
            return cantilever_wall(masses, 3.0, k, damping, strengths=f[0], hysteresis=rule)
        weaker = 0.6 * beams * f
        return planar_frame(
            masses,
            3.0,
            bays,
            k,
            beams * k,
            damping,
            column_strengths=f,
            beam_strengths=weaker,
            hysteresis=rule,
        )

    stiffness, target = (modes(built(1, 1)).periods[0] / period) ** 2, target_spectrum()
    first = n2(built(stiffness, 1e3), target)
    wanted = reduction_factor(first.oscillator.period, ductility, first.corner)
    return built(stiffness, 1e3 * first.reduction_factor / float(wanted))


def accuracy_study(seeds: Iterable[int]) -> pd.DataFrame:
    """For each `random_building`, the direct method over the mean of ten histories, at 5 % damping.

    The direct method gets the mean spectrum of the same records. "Mode 1" is the highest ordinate from 0.8
    to 2 times T1, "higher modes" that up to 1.5 T2, and "3 T1" one ordinate. "Step error" is the largest
    change in the spectra of one record when the time step is divided by four.

    Parameters
    ----------
    seeds : iterable of int
        One for each building.

    Returns
    -------
    pandas.DataFrame
        A row for each seed.
    """
    return pd.DataFrame([_trial(seed) for seed in seeds]).set_index("seed")


def _trial(seed: int) -> dict[str, float | str]:
    building, records = random_building(seed), substitute_records("B")[::3]
    own = modes(building).periods
    periods = np.unique([0, *np.geomspace(0.02, 2 * own[0], 40), *own[:3], 3 * own[0]])
    floors = [1, len(own)]
    histories = floor_spectrum(building, records, periods, floors=floors).values
    with collected():
        method = direct_method(building, records)
        direct = method.spectra(periods).sa.sel(floor=floors).values
    one = seed // 6 % len(records)
    [fine] = yielding_floor_motions(building, [records[one]], refinement=4)
    converged = response_spectrum([fine[0], fine[-1]], periods, kind="sa").values
    row: dict[str, float | str] = {
        "seed": seed,
        "kind": KINDS[seed % 3],
        "storeys": len(own),
        "ductility": method.ductilities[0],
        "step error": np.abs(histories[one] / converged - 1).max(),
    }
    ranges = {
        "PFA": periods == 0,
        "mode 1": np.abs(periods / own[0] - 1.4) <= 0.6,
        "3 T1": periods > 2.5 * own[0],
    }
    if len(own) > 1:
        ranges["higher modes"] = periods <= 1.5 * own[1]
    for name, within in ranges.items():
        ratios = direct[:, within].max(axis=1) / histories.mean(axis=0)[:, within].max(axis=1)
        row |= {f"{name}, floor 1": ratios[0], f"{name}, roof": ratios[1]}
    return row
