"""Errors of the strength search on seeded random oscillators of every kind, none left out.

Run `python benchmarks/accuracy/ductility.py`.
"""

import warnings

import numpy as np

import fsrlib as fsr
from fsrlib.solvers._yielding_lanes import yielding_peaks
from fsrlib.solvers.ductility import DuctilityWarning
from fsrlib.structures.hysteresis import spring_rows

TRIALS, ALLOWED_ERROR = 600, 0.01


def true_ductility(
    record: fsr.Record, period: float, strength: float, damping: float, rule: fsr.Bilinear | fsr.Degrading
) -> float:
    """By Newmark's rule at 800 steps a period or finer, which shares only the spring with the search."""
    substeps = max(int(np.ceil(800 * record.dt / period)), 4)
    history = fsr.yielding_history(record, period, strength, damping, rule, substeps=substeps)
    return float(history.ductility_reached)


def random_trial(seed: int, suite: list[fsr.Record]) -> tuple[bool, float, float]:
    """Whether the search warned, its ductility's error, and the largest excess at any higher strength."""
    rng = np.random.default_rng(seed)
    record = suite[rng.integers(len(suite))]
    period, target = np.exp(rng.uniform(np.log([0.05, 1.2]), np.log([5, 8])))
    damping, hardening = rng.choice([0, 0.02, 0.05, 0.1]), rng.choice([0, 0.03, 0.1])
    rule = (fsr.Bilinear, fsr.Degrading)[seed % 2](hardening)
    with warnings.catch_warnings(record=True, action="always", category=DuctilityWarning) as caught:
        found = fsr.ductility_spectrum(record, period, target, damping, rule)
    strength = float(found.yield_acceleration)
    error = abs(true_ductility(record, period, strength, damping, rule) / target - 1)
    higher = strength * np.exp(np.arange(0.01, np.log(float(found.reduction_factor)) + 0.02, 0.004))
    same, substeps = np.ones_like(higher), int(np.ceil(200 * record.dt / period))
    oscillators = same * 2 * np.pi * record.dt / period, same * damping, higher, 4 * same
    scanned, _ = yielding_peaks(record.acceleration, substeps, spring_rows(rule, 1, 1)[0], *oscillators)
    return bool(caught), error, scanned.max() / target - 1


def main() -> None:
    suite = fsr.record_suite("far-field")
    warned, errors, excess = np.transpose([random_trial(seed, suite) for seed in range(TRIALS)])
    quiet = errors[warned == 0]
    print(f"{TRIALS} random oscillators: {warned.sum():.0f} warned of a jump.")
    print(f"Of the rest, {np.sum(quiet > ALLOWED_ERROR)} miss by over 1 %, the worst by {quiet.max():.2%}.")
    print(
        f"A strength at least 1 % higher reaches the target in {np.sum(excess > 0)}, and exceeds it by over "
        f"1 % in {np.sum(excess > ALLOWED_ERROR)}; at worst by {max(excess.max(), 0):.1%}."
    )


if __name__ == "__main__":
    main()
