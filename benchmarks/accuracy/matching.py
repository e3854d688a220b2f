"""Spectral matching of the 44 far-field records with default options, and what it does to them.

Run `python benchmarks/accuracy/matching.py`, or with `--others` for other records, targets and dampings.
scipy judges the spectra at the matched frequencies, and the library's solver midway between them. Each
change is against the record scaled to the same geometric mean of its spectrum, so that it is matching's own.
"""

import itertools
import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd
import scipy.signal

import fsrlib as fsr

FREQUENCIES = np.geomspace(0.2, 50, 241)
REQUIRED = 40
RG160, EUROCODE = fsr.RG160(0.3 * fsr.G), fsr.Eurocode8(0.25 * fsr.G, "B")


@cache
def oscillator_filter(frequency: float, damping: float, step: float) -> tuple[np.ndarray, np.ndarray]:
    omega = 2 * np.pi * frequency
    top, bottom, _ = scipy.signal.cont2discrete(([omega**2], [1, 2 * damping * omega, omega**2]), step, "foh")
    return top[0], bottom


def referee_spectrum(record: fsr.Record, frequencies: np.ndarray, damping: float = 0.05) -> np.ndarray:
    """PSA by scipy's exact filter for straight lines, at 60 or more points a cycle: up to 0.14 % low."""

    @cache
    def ground(parts: int) -> np.ndarray:
        time = np.arange(0, record.duration + 1 / frequencies.min(), record.dt / parts)
        return np.interp(time, record.time, record.acceleration, right=0)

    def ordinate(frequency: float) -> float:
        parts = int(np.ceil(60 * frequency * record.dt))
        oscillator = oscillator_filter(frequency, damping, record.dt / parts)
        return np.abs(scipy.signal.lfilter(*oscillator, ground(parts))).max()

    return np.array([ordinate(frequency) for frequency in frequencies])


def longest_run_below(ratios: np.ndarray) -> int:
    return max((len(list(run)) for is_below, run in itertools.groupby(ratios < 1) if is_below), default=0)


def meets_criteria(ratios: np.ndarray) -> bool:
    return bool(ratios.min() >= 0.9 and ratios.max() <= 1.3 and longest_run_below(ratios) <= 9)


def outcome(seed: fsr.Record, target, damping: float = 0.05) -> dict[str, float]:
    with warnings.catch_warnings(record=True, action="always") as said:
        matched = fsr.match_spectrum(seed, target, damping=damping)
    at = referee_spectrum(matched, FREQUENCIES, damping) / target.psa(1 / FREQUENCIES, damping)
    midway = 1 / np.sqrt(FREQUENCIES[1:] * FREQUENCIES[:-1])
    between = fsr.response_spectrum(matched, midway, damping).values / target.psa(midway, damping)
    before, after = (fsr.response_spectrum(one, 1 / FREQUENCIES, damping).values for one in (seed, matched))
    scaled = seed.resampled(matched.dt).scaled(np.exp(np.log(after / before).mean()))
    return {
        "met": meets_criteria(at),
        "met between": meets_criteria(between),
        "all criteria met": fsr.check_compatibility(matched, target, damping=damping).passed,
        "warned": bool(said),
        "lowest ratio": at.min(),
        "highest ratio": at.max(),
        "lowest ratio between": between.min(),
        "mean ratio": at.mean(),
        "Arias intensity, after / before": matched.arias_intensity / scaled.arias_intensity,
        "duration 5-75 %, after / before": matched.significant_duration(0.05, 0.75)
        / scaled.significant_duration(0.05, 0.75),
        "duration 5-95 %, after / before": matched.significant_duration() / scaled.significant_duration(),
        "peak velocity, after / before": matched.pgv / scaled.pgv,
        "peak displacement, after / before": matched.pgd / scaled.pgd,
        "correlation with the original": np.corrcoef(matched.acceleration, scaled.acceleration)[0, 1],
        "peak displacement (m)": matched.pgd,
        "final displacement (mm)": 1e3 * abs(matched.displacement[-1]),
    }


def study(title: str, seeds: list[fsr.Record], target, damping: float = 0.05) -> int:
    rows = pd.DataFrame([outcome(seed, target, damping) for seed in seeds])
    counts = rows.select_dtypes(bool).sum()
    print(f"\n{title}: of {len(rows)}, " + ", ".join(f"{name} {count}" for name, count in counts.items()))
    print(rows.select_dtypes(float).agg(["median", "min", "max"]).T.round(3).to_string(), flush=True)
    return int(counts["met"])


def other_studies(far_field: list[fsr.Record]) -> None:
    shaking = fsr.KanaiTajimi(0.01, 15.6, 0.6)
    simulated = fsr.simulate(shaking, 20, duration=25, envelope=fsr.JenningsEnvelope(2, 10, 0.3))
    building, periods = fsr.shear_building([2e5] * 4, [3e8] * 4), 1 / FREQUENCIES
    roof = fsr.floor_spectrum(building, far_field[:10], periods, floors=4).mean("record", keep_attrs=True)
    broadened = fsr.broaden(roof)
    floor = fsr.TabulatedSpectrum(broadened["period"].values, broadened.values.ravel())
    study("Simulated, RG 1.60", simulated, RG160)
    study("Near-field pulses, Eurocode 8", fsr.record_suite("near-field-pulse")[::2], EUROCODE)
    study("Far-field, RG 1.60 at 2 %", far_field[::4], RG160, damping=0.02)
    study("Far-field, a broadened roof spectrum", far_field[1::4], floor)


def main() -> int:
    far_field = fsr.record_suite("far-field")
    if "--others" in sys.argv:
        other_studies(far_field)
        return 0
    met = [study("RG 1.60", far_field, RG160), study("Eurocode 8, type 1, ground B", far_field, EUROCODE)]
    return int(min(met) < REQUIRED)


if __name__ == "__main__":
    sys.exit(main())
