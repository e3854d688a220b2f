"""Spectral matching, beside reqpy-m. Run `python benchmarks/matching.py`, which takes about a minute.

One far-field record of 8000 steps of 0.005 s, matched to RG 1.60 from 0.2 to 50 Hz.
Each program has its default options, and scipy judges both at 100 frequencies a decade.
"""

import sys

import numpy as np
from _timing import machine, race, report
from accuracy.matching import FREQUENCIES, RG160, longest_run_below, meets_criteria, referee_spectrum
from reqpy_M import generate_single_component_compatible_record
from spectra import DT, real_records

import fsrlib as fsr

PERIODS = 1 / FREQUENCIES[::-1]
RECORD = 26  # recorded at this step, for 40 s
REQUIRED_SPEED_UP = 10


def with_reqpy(record: fsr.Record) -> fsr.Record:
    in_g = record.acceleration / fsr.G, 1 / DT, PERIODS, RG160.psa(PERIODS) / fsr.G
    return fsr.Record(generate_single_component_compatible_record(*in_g)["sc"] * fsr.G, DT)


def meets_target(record: fsr.Record, name: str) -> bool:
    jobs = {"reqpy-m": lambda: with_reqpy(record), "fsrlib": lambda: fsr.match_spectrum(record, RG160)}
    timings = race(jobs, rounds=1)
    ratios, notes = {}, {}
    for program, timing in timings.items():
        ratios[program] = ratio = referee_spectrum(timing.result, 1 / PERIODS) / RG160.psa(PERIODS)
        kept = np.corrcoef(timing.result.acceleration[: len(record.time)], record.acceleration)[0, 1]
        notes[program] = (
            f"ratios {ratio.min():.2f} to {ratio.max():.2f}; {longest_run_below(ratio)} adjacent below; "
            f"correlation with the original {kept:.2f}"
        )
    report(name, timings, "reqpy-m", notes)
    speed_up = timings["reqpy-m"].wall / timings["fsrlib"].wall
    return speed_up >= REQUIRED_SPEED_UP and meets_criteria(ratios["fsrlib"])


def main() -> int:
    print(machine())
    return int(not meets_target(real_records()[RECORD], fsr.record_suite("far-field")[RECORD].name))


if __name__ == "__main__":
    sys.exit(main())
