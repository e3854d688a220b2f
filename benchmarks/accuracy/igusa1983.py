"""Errors of `method="igusa1983"` on seeded random light systems, none left out.

The systems come from the public calls alone and share nothing with `reproductions.igusa1983.random_trial`:
taller buildings, branches, loops and separate items. Run: python benchmarks/accuracy/igusa1983.py [COUNT]
"""

import sys
from contextlib import suppress

import numpy as np
import pandas as pd

import fsrlib as fsr
from fsrlib._warn import collected
from fsrlib.methods.igusa1983 import may_ignore_interaction
from fsrlib.solvers.conversion import compatible_psd
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.secondary import SecondarySystem

CODE = fsr.Eurocode8(ag=3.0, soil="C")
GROUNDS = {"white noise": fsr.WhiteNoise(0.01), "Kanai-Tajimi": fsr.KanaiTajimi(0.01), "Eurocode 8": CODE}
CASES = [(ground, "moments") for ground in GROUNDS]
CASES += [("Kanai-Tajimi", "spectrum"), ("compatible PSD", "spectrum"), ("Eurocode 8", "spectrum")]
GROUNDS["compatible PSD"] = compatible_psd(CODE)


def random_system(seed: int) -> tuple[LinearSystem, SecondarySystem]:
    """1 to 15 storeys carrying 0.01 to 1 % of their mass on 1 to 8 nodes; two in three are tuned."""
    rng = np.random.default_rng([1983, seed])
    storeys, count = int(rng.integers(1, 16)), int(rng.integers(1, 9))
    floors = 3e5 * rng.lognormal(0, 0.25, storeys)
    stiffnesses = 5e8 * rng.lognormal(0, 0.5) * np.linspace(1, rng.uniform(0.3, 1), storeys)
    building = fsr.shear_building(floors, stiffnesses, damping=rng.choice([0.02, 0.05, 0.07]))
    masses = rng.lognormal(0, 0.7, count)
    masses *= floors.sum() * rng.choice([1e-4, 1e-3, 5e-3, 1e-2]) / masses.sum()
    springs, supports = {}, {}
    for node in range(1, count + 1):
        parents = {int(rng.integers(1, node)) for _ in range(rng.choice([0, 1, 1, 1, 2]) * (node > 1))}
        springs |= {(parent, node): rng.lognormal() for parent in parents}
        if not parents or rng.random() < 0.4:
            supports[node, int(rng.integers(storeys + 1))] = rng.lognormal()
    own = fsr.modes(fsr.secondary_system(masses, springs, supports).fixed_base).periods
    target = rng.choice(fsr.modes(building).periods[:3]) * rng.choice(
        [1, rng.normal(1, 0.04), rng.lognormal()]
    )
    scale = (rng.choice(own[:2]) / target) ** 2
    springs, supports = ({ends: scale * k for ends, k in links.items()} for links in (springs, supports))
    return building, fsr.secondary_system(masses, springs, supports, rng.choice([0.005, 0.01, 0.02, 0.05]))


def worst_errors(seed: int) -> dict[str, float]:
    """For each case, the signed relative error of the worst acceleration, displacement or force."""
    building, secondary = random_system(seed)

    def responses(ground: str, method: str, interaction: bool = True, **options: str) -> np.ndarray:
        result = fsr.secondary_response(building, secondary, GROUNDS[ground], method, interaction, **options)
        return np.concatenate([values.values for values in result.values()])

    def spectrum(method: str) -> np.ndarray:
        periods = np.append(np.geomspace(0.03, 4, 8), fsr.modes(building).periods[:3])
        options = {"floors": seed % building.dof_count + 1, "equipment_mass": secondary.mass.sum()}
        return fsr.floor_spectrum(building, CODE, periods, 0.02, method, **options).values

    exact = {ground: responses(ground, "stationary") for ground in GROUNDS}
    ratios = {
        f"{name}, {rule}": responses(name, "igusa1983", rule=rule) / exact[name] for name, rule in CASES
    }
    for name in ("white noise", "Kanai-Tajimi", "Eurocode 8"):
        with suppress(fsr.DoesNotApply):
            ratios[f"{name}, published"] = responses(name, "igusa1983", variant="published") / exact[name]
    ratios["floor spectrum"] = spectrum("igusa1983") / spectrum("stationary")
    if may_ignore_interaction(building, secondary):
        ratios["cascade, where allowed"] = responses("white noise", "igusa1983", False) / exact["white noise"]
    return {case: max(ratio - 1, key=abs) for case, ratio in ratios.items()}


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    with collected():
        errors = 100 * pd.DataFrame([worst_errors(seed) for seed in range(count)])
    summary = {
        "systems": errors.count(),
        "median size": errors.abs().median(),
        "lowest": errors.min(),
        "highest": errors.max(),
        "worst seed": errors.abs().idxmax(),
        "beyond 6 %": (errors.abs() > 6).sum(),
    }
    print('Worst error of each system against "stationary", in per cent')
    print(pd.DataFrame(summary).to_string(float_format="{:.3g}".format))
