"""The arithmetic behind the methods of Record, on bare arrays."""

import numpy as np

from fsrlib._arrays import Floats, finite, non_negative, positive_number, whole_number
from fsrlib._input import limits


def velocity(acceleration: Floats, dt: float) -> Floats:
    return np.concatenate([[0.0], np.cumsum(acceleration[:-1] + acceleration[1:]) * dt / 2])


def displacement(acceleration: Floats, dt: float) -> Floats:
    gains = velocity(acceleration, dt)[:-1] * dt + (2 * acceleration[:-1] + acceleration[1:]) * dt**2 / 6
    return np.concatenate([[0.0], np.cumsum(gains)])


def time_between(growing: Floats, start: float, end: float) -> float:
    """The steps that a growing series takes from one fraction of its final value to another."""
    start, end = finite("the fractions", [start, end])
    if not 0 <= start < end <= 1:
        raise ValueError(
            f"the fractions must rise within 0 to 1, as 0.05 and 0.95 do, not {start:g}, {end:g}"
        )
    if growing[-1] == 0:
        return 0.0
    levels = np.array([start, end]) * growing[-1]
    after = np.array([np.searchsorted(growing, levels[0], "right"), np.searchsorted(growing, levels[1])])
    crossings = after - (growing[after] - levels) / (growing[after] - growing[after - 1])
    return float(crossings[1] - crossings[0])


def trim(samples: Floats, dt: float, start: float, end: float | None) -> Floats:
    duration = (len(samples) - 1) * dt
    start = float(non_negative("start", start, ndim=0))
    end = duration if end is None else min(positive_number("end", end), duration)
    first, last = int(np.ceil(start / dt - 1e-9)), int(np.floor(end / dt + 1e-9))
    if last <= first:
        raise ValueError(
            f"fewer than two samples lie from {start:g} to {end:g} s: the record lasts {duration:g} s"
        )
    return samples[first : last + 1]


def resample(samples: Floats, dt: float, new_dt: float) -> Floats:
    time = np.arange(len(samples)) * dt
    limits.SAMPLES.check(time[-1] / new_dt)
    new_time = np.arange(np.floor(time[-1] / new_dt + 1e-9) + 1) * new_dt
    if len(new_time) < 2:
        raise ValueError(f"a step of {new_dt:g} s is longer than the record, which lasts {time[-1]:g} s")
    if new_dt <= dt * (1 + 1e-9):
        return np.interp(new_time, time, samples)
    from scipy.interpolate import CubicSpline

    smooth = band_pass(samples, dt, None, 0.4 / new_dt, order=8, keep_pads=False)
    return np.asarray(CubicSpline(time, smooth)(new_time), dtype=np.float64)


def band_pass(
    samples: Floats, dt: float, low: float | None, high: float | None, order: int, keep_pads: bool
) -> Floats:
    from scipy import signal

    order = whole_number("order", order, 1, 12)
    corners = [positive_number("a corner frequency", corner) for corner in (low, high) if corner is not None]
    if not corners or corners != sorted(set(corners)):
        raise ValueError("give low, high or both, in Hz, with low below high")
    if corners[-1] >= 0.5 / dt:
        raise ValueError(
            f"a corner of {corners[-1]:g} Hz is not below the record's Nyquist frequency, {0.5 / dt:g} Hz"
        )
    # Twice the pad of Converse and Brady (1992), which is 0.75 order / corner at each end.
    pad = 1.5 * order / corners[0] / dt
    limits.SAMPLES.check(2 * pad)
    if len(corners) == 2:
        sections = signal.butter(order, corners, "bandpass", fs=1 / dt, output="sos")
    else:
        sections = signal.butter(
            order, corners[0], "highpass" if high is None else "lowpass", fs=1 / dt, output="sos"
        )
    filtered = np.asarray(
        signal.sosfiltfilt(sections, np.pad(samples, round(pad)), padtype=None), dtype=np.float64
    )
    return filtered if keep_pads else filtered[round(pad) : round(pad) + len(samples)]


def remove_trend(samples: Floats, degree: int) -> Floats:
    degree = whole_number("degree", degree, 0, min(10, len(samples) - 1))
    position = np.linspace(-1, 1, len(samples))
    trend: Floats = np.polynomial.Legendre.fit(position, samples, degree)(position)
    return samples - trend
