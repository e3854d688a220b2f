"""A constant-ductility spectrum, beside gmspy. Run `python benchmarks/ductility.py`.

Ductility 4, elasto-plastic, 100 periods from 0.05 to 5 s, one real record of 8000 steps of 0.005 s; five
records in turn. A strength's error is that of the ductility which a fine Newmark history reaches with it.
Then the accuracy of the search on random oscillators of every kind.
"""

import sys
import warnings

import numpy as np
from _timing import machine, race, report
from gmspy import const_duct_spec
from spectra import DT, real_records

import fsrlib as fsr
from fsrlib.solvers._yielding_lanes import yielding_peaks
from fsrlib.solvers.ductility import DuctilityWarning
from fsrlib.structures.hysteresis import spring_rows

PERIODS, DUCTILITY = np.geomspace(0.05, 5, 100), 4.0
REQUIRED_SPEED_UP, ALLOWED_ERROR = 6, 0.01
TRIALS = 600


def with_gmspy(record: fsr.Record) -> np.ndarray:
    table = const_duct_spec(DT, record.acceleration, PERIODS, harden_ratio=0, mu=DUCTILITY, tol=0.01)
    return table[:, 3] * (2 * np.pi / PERIODS) ** 2


def with_fsrlib(record: fsr.Record) -> np.ndarray:
    return fsr.ductility_spectrum(record, PERIODS, DUCTILITY).yield_acceleration.values


def true_ductility(
    record: fsr.Record, period: float, strength: float, damping: float, rule: fsr.Bilinear | fsr.Degrading
) -> float:
    """By Newmark's rule at 800 steps a period or finer, which shares only the spring with the search."""
    substeps = max(int(np.ceil(800 * record.dt / period)), 4)
    history = fsr.yielding_history(record, period, strength, damping, rule, substeps=substeps)
    return float(history.ductility_reached)


def job_b(record: fsr.Record, name: str) -> bool:
    timings = race({"gmspy": lambda: with_gmspy(record), "fsrlib": lambda: with_fsrlib(record)})
    worst, notes = {}, {}
    for program, timing in timings.items():
        pairs = zip(PERIODS, timing.result, strict=True)
        errors = [abs(true_ductility(record, *pair, 0.05, fsr.Bilinear()) / DUCTILITY - 1) for pair in pairs]
        worst[program] = max(errors)
        notes[program] = f"{100 * max(errors):.2f} %; {sum(e > ALLOWED_ERROR for e in errors)} over 1 %"
    lower = np.sum(timings["gmspy"].result < 0.98 * timings["fsrlib"].result)
    notes["gmspy"] += f"; {lower} strengths over 2 % lower"
    report(name, timings, "gmspy", notes)
    speed_up = timings["gmspy"].wall / timings["fsrlib"].wall
    return speed_up >= REQUIRED_SPEED_UP and worst["fsrlib"] <= ALLOWED_ERROR


def random_trial(seed: int, suite: list[fsr.Record]) -> tuple[bool, float, float]:
    """Whether the search warned, its ductility's error, and the largest excess at any higher strength."""
    random = np.random.default_rng(seed)
    record = suite[random.integers(len(suite))]
    period, target = np.exp(random.uniform(np.log([0.05, 1.2]), np.log([5, 8])))
    damping, hardening = random.choice([0, 0.02, 0.05, 0.1]), random.choice([0, 0.03, 0.1])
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


def accuracy() -> None:
    suite = fsr.record_suite("far-field")
    warned, errors, excess = np.transpose([random_trial(seed, suite) for seed in range(TRIALS)])
    quiet = errors[warned == 0]
    print(f"\n{TRIALS} random oscillators: {warned.sum():.0f} warned of a jump.")
    print(f"Of the rest, {np.sum(quiet > ALLOWED_ERROR)} miss by over 1 %, the worst by {quiet.max():.2%}.")
    print(
        f"A strength at least 1 % higher reaches the target in {np.sum(excess > 0)}, and exceeds it by over "
        f"1 % in {np.sum(excess > ALLOWED_ERROR)}; at worst by {max(excess.max(), 0):.1%}."
    )


def main() -> int:
    print(machine())
    records = list(zip(real_records(), fsr.record_suite("far-field"), strict=False))[::6]
    passed = [job_b(record, original.name) for record, original in records]
    accuracy()
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
