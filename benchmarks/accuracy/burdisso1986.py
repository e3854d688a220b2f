"""Errors of method="burdisso1986" on tuned pipe runs, built and solved through the public names alone.

    python benchmarks/accuracy/burdisso1986.py [SYSTEMS]

The systems owe nothing to the generator of notebook 44, and none is discarded. The referee is "stationary".
"""

import sys
import warnings

import numpy as np
import pandas as pd

import fsrlib as fsr

GROUNDS = {
    "white noise": fsr.WhiteNoise(0.02, cutoff=250.0),
    "soft site": fsr.KanaiTajimi(0.02, 8.0, 0.4, cutoff=250.0, duration=20.0),
    "firm site": fsr.KanaiTajimi(0.02, 20.0, 0.65),
    "Eurocode 8 A": fsr.Eurocode8(3.0, "A"),
    "Eurocode 8 D": fsr.Eurocode8(1.0, "D", 2),
}
VARIANTS = {
    "published": {"variant": "published"},
    "refined": {},
    "damping forces": {"damping_forces": True},
    "step 8": {"tuned_damping": True},
    "coefficients": {"route": "coefficients"},
}


def tuned_pipe_run(rng):
    """2 to 12 storeys, and 1 to 8 equal masses of up to a tenth of a floor each, on up to five supports."""
    storeys, nodes = int(rng.integers(2, 13)), int(rng.integers(1, 9))
    taper = np.linspace(1, rng.uniform(0.4, 1), storeys)
    building = fsr.shear_building(
        [3e5] * storeys, rng.uniform(2e8, 1.2e9) * taper, rng.choice([0.02, 0.05, 0.07])
    )
    masses, damping = (
        [3e5 * rng.choice([0.001, 0.01, 0.03, 0.05, 0.1])] * nodes,
        rng.choice([0.01, 0.02, 0.05]),
    )
    held = np.unique(np.linspace(1, nodes, rng.integers(2, 6)).round().astype(int))
    floors = np.sort(rng.integers(0, storeys + 1, len(held)))
    floors[-1] = max(floors[-1], 1)
    hanger = 10 ** rng.uniform(-1, 1)

    def pipe(k):
        supports = {(int(node), int(floor)): k * hanger for node, floor in zip(held, floors, strict=True)}
        return fsr.secondary_system(masses, {(n, n + 1): k for n in range(1, nodes)}, supports, damping)

    target = fsr.modes(building).periods[rng.choice([0, 0, 1])] * rng.choice([1, 1, 0.97, 1.03])
    return building, pipe((fsr.modes(pipe(1.0).fixed_base).periods[0] / target) ** 2)


def worst_error(exact, function, *arguments, **options):
    """The largest and the lowest relative error, infinite for a refusal, and whether the call warned."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            estimate = function(*arguments, method="burdisso1986", **options)
        except fsr.DoesNotApply:
            return np.inf, np.inf, True
    pairs = (
        [(estimate[name], exact[name]) for name in exact]
        if hasattr(exact, "data_vars")
        else [(estimate, exact)]
    )
    errors = np.hstack(
        [(a.values - b.values) / np.maximum(b.values, 1e-6 * b.values.max()) for a, b in pairs]
    )
    return np.abs(errors).max(), errors.min(), bool(caught)


def main(systems):
    rows = []
    for seed in range(systems):
        building, pipe = tuned_pipe_run(np.random.default_rng([1986, seed]))
        ground = list(GROUNDS.values())[seed % len(GROUNDS)]
        exact = fsr.secondary_response(building, pipe, ground, "stationary")
        for name, options in VARIANTS.items():
            rows.append(
                (name, seed, *worst_error(exact, fsr.secondary_response, building, pipe, ground, **options))
            )
        case = building, ground, fsr.modes(building).periods[:2], 0.02
        given = {"floors": building.floor_count, "equipment_mass": pipe.mass[0, 0]}
        exact = fsr.floor_spectrum(*case, "stationary", **given)
        for variant in ("published", "refined"):
            found = worst_error(exact, fsr.floor_spectrum, *case, variant=variant, **given)
            rows.append((f"floor spectrum, {variant}", seed, *found))

    cases = pd.DataFrame(rows, columns=["variant", "seed", "error", "lowest", "warned"])
    table = {}
    for name, part in cases.groupby("variant", sort=False):
        answered = part[np.isfinite(part.error)]
        errors, low = 100 * answered.error, answered.lowest < -0.3
        table[name] = {
            "median %": errors.median(),
            "95th %": errors.quantile(0.95),
            "worst %": errors.max(),
            "beyond 15 %": (errors > 15).sum(),
            "over 30 % low": low.sum(),
            "of them silent": (low & ~answered.warned).sum(),
            "warned": answered.warned.sum(),
            "refused": len(part) - len(answered),
        }
    print(pd.DataFrame(table).T.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
