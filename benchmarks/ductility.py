"""A constant-ductility spectrum, beside gmspy. Run `python benchmarks/ductility.py`.

Ductility 4, elasto-plastic, 100 periods from 0.05 to 5 s, one real record of 8000 steps of 0.005 s; five
records in turn. A strength's error is that of the ductility which a fine Newmark history reaches with it.
"""

import sys

import numpy as np
from _timing import machine, race, report
from accuracy.ductility import ALLOWED_ERROR, true_ductility
from gmspy import const_duct_spec
from spectra import DT, real_records

import fsrlib as fsr

PERIODS, DUCTILITY = np.geomspace(0.05, 5, 100), 4.0
REQUIRED_SPEED_UP = 6


def with_gmspy(record: fsr.Record) -> np.ndarray:
    table = const_duct_spec(DT, record.acceleration, PERIODS, harden_ratio=0, mu=DUCTILITY, tol=0.01)
    return table[:, 3] * (2 * np.pi / PERIODS) ** 2


def with_fsrlib(record: fsr.Record) -> np.ndarray:
    return fsr.ductility_spectrum(record, PERIODS, DUCTILITY).yield_acceleration.values


def meets_target(record: fsr.Record, name: str) -> bool:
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


def main() -> int:
    print(machine())
    records = list(zip(real_records(), fsr.record_suite("far-field"), strict=False))[::6]
    passed = [meets_target(record, original.name) for record, original in records]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
