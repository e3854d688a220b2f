"""Errors of `method="igusa1983"` on seeded random light systems, none left out.

The systems come from the public calls alone and share nothing with `reproductions.igusa1983.random_trial`:
taller buildings, branches, loops and separate items. Run: python benchmarks/igusa1983_accuracy.py [COUNT]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import fsrlib as fsr
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.secondary import SecondarySystem

GROUNDS = {
    "white noise": fsr.WhiteNoise(0.01),
    "Kanai-Tajimi": fsr.KanaiTajimi(0.01),
    "Eurocode 8": fsr.Eurocode8(ag=3.0, soil="C"),
}
CASES = [(ground, "moments") for ground in GROUNDS]
CASES += [("Kanai-Tajimi", "spectrum"), ("Eurocode 8", "spectrum"), ("Eurocode 8", "simple")]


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


def worst_errors(seed: int) -> dict[tuple[str, str], float]:
    """The signed relative error, in per cent, of the worst acceleration, displacement or force."""
    model = random_system(seed)

    def responses(ground: str, method: str, **options: str) -> np.ndarray:
        result = fsr.secondary_response(*model, GROUNDS[ground], method, True, **options)
        return np.concatenate([values.values for values in result.values()])

    exact = {ground: responses(ground, "stationary") for ground in GROUNDS}
    ratios = {(name, rule): responses(name, "igusa1983", rule=rule) / exact[name] for name, rule in CASES}
    return {case: 100 * max(ratio - 1, key=abs) for case, ratio in ratios.items()}


if __name__ == "__main__":
    with warnings.catch_warnings(record=True) as caught:
        errors = pd.DataFrame([worst_errors(seed) for seed in range(int([*sys.argv, 300][1]))])
    summary = {
        "median size": errors.abs().median(),
        "lowest": errors.min(),
        "highest": errors.max(),
        "worst seed": errors.abs().idxmax(),
        "beyond 6 %": (~(errors.abs() <= 6)).sum(),
    }
    print(f"Worst error of each of {len(errors)} systems, in per cent")
    print(pd.DataFrame(summary).to_string(float_format="{:.2g}".format))
    print(*sorted({str(each.message) for each in caught}), sep="\n")
