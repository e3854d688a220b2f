"""Pseudo-acceleration spectra, beside pyyeti. Run `python benchmarks/spectra.py`.

30 records × 8000 steps of 0.005 s × 200 periods × 3 dampings, on real records and on white noise, the
hardest input for a search between samples. Then the memory taken by 1,000 records × 300 periods.
"""

import subprocess
import sys

import numpy as np
import scipy.signal
from _timing import machine, race, report
from pyyeti import srs

import fsrlib as fsr

DT, STEPS, RECORDS = 0.005, 8000, 30
PERIODS = np.geomspace(0.01, 10, 200)
DAMPING = [0.02, 0.05, 0.1]
REQUIRED_SPEED_UP, MEMORY_LIMIT_MB = 22, 1000

MEMORY_JOB = """
import resource, sys, numpy as np, fsrlib as fsr
noise = np.random.default_rng(0)
records = [fsr.Record(noise.normal(size=8000), 0.005) for _ in range(1000)]
fsr.response_spectrum(records, np.geomspace(0.01, 10, 300))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def at_rest(samples: np.ndarray) -> fsr.Record:
    """A record that begins and ends at zero, since programs read a sudden start or stop differently."""
    return fsr.Record(np.pad(samples[1:-1], 1), DT)


def real_records() -> list[fsr.Record]:
    """The first 40 s of far-field records, interpolated to the job's step and padded with zeros."""
    time = DT * np.arange(STEPS)
    suite = fsr.record_suite("far-field")[:RECORDS]
    return [at_rest(np.interp(time, record.time, record.acceleration, right=0)) for record in suite]


def white_noise() -> list[fsr.Record]:
    return [at_rest(row) for row in np.random.default_rng(0).normal(size=(RECORDS, STEPS))]


def with_pyyeti(records: list[fsr.Record]) -> np.ndarray:
    options = {"stype": "pacce", "rolloff": "none", "parallel": "no"}
    return np.array(
        [
            [srs.srs(r.acceleration, 1 / DT, 1 / PERIODS, 0.5 / xi, **options) for xi in DAMPING]
            for r in records
        ]
    )


def reference(record: fsr.Record, period: float, damping: float) -> float:
    """The peak by scipy alone, at 400 or more points a cycle and through one free cycle after the end."""
    omega, substeps = 2 * np.pi / period, max(int(np.ceil(400 * DT / period)), 4)
    time = np.arange(0, record.duration + period, DT / substeps)
    ground = np.interp(time, record.time, record.acceleration, right=0)
    oscillator = [omega**2], [1, 2 * damping * omega, omega**2]
    numerator, denominator, _ = scipy.signal.cont2discrete(oscillator, DT / substeps, "foh")
    return np.abs(scipy.signal.lfilter(numerator[0], denominator, ground)).max()


def speed_up(title: str, records: list[fsr.Record]) -> float:
    timings = race(
        {
            "pyyeti": lambda: with_pyyeti(records),
            "fsrlib": lambda: fsr.response_spectrum(records, PERIODS, DAMPING).values,
        }
    )
    exact = np.array([[[reference(r, T, xi) for T in PERIODS[::8]] for xi in DAMPING] for r in records[:3]])
    errors = {
        name: f"{100 * np.abs(timing.result[:3, :, ::8] / exact - 1).max():.3f} %"
        for name, timing in timings.items()
    }
    report(title, timings, "pyyeti", errors)
    return timings["pyyeti"].wall / timings["fsrlib"].wall


def main() -> int:
    print(machine())
    # A child's peak memory starts from its parent's, so this comes first.
    megabytes = 0.0
    if sys.platform != "win32":
        megabytes = float(subprocess.check_output([sys.executable, "-c", MEMORY_JOB], text=True))
        print(f"\n1,000 records × 300 periods: {megabytes:.0f} MB at most, for the whole process")
    slowest = min(speed_up("Real records", real_records()), speed_up("White noise", white_noise()))
    return int(slowest < REQUIRED_SPEED_UP or megabytes > MEMORY_LIMIT_MB)


if __name__ == "__main__":
    sys.exit(main())
