"""From a column of times to one time step."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fsrlib._arrays import Floats, Integers
from fsrlib._input import limits
from fsrlib.files.formats._channel import Channel


def on_even_steps(
    channels: Sequence[Channel], times: Floats, line_numbers: Integers, cure: str = "correct that row"
) -> list[Channel]:
    """The channels with the step of `times`; if that is uneven they are resampled, and say so."""
    if len(times) < 2 or not np.abs(times).max() < 1e15:
        raise ValueError("a record needs at least two samples, and times in seconds")
    steps = np.diff(times)
    if steps.min() <= 0:
        row = int(np.argmax(steps <= 0)) + 1
        fault = "stands still" if steps[row - 1] == 0 else "runs backwards"
        raise ValueError(
            f"line {line_numbers[row]}: time {fault}, from {times[row - 1]:g} to {times[row]:g} s; {cure}"
        )
    start, elapsed = float(times[0]), times - times[0]
    if (dt := _even_step(times)) is not None:
        return [replace(channel, dt=dt, start=start) for channel in channels]
    dt = _common_step(elapsed)
    limits.SAMPLES.check(elapsed[-1] / dt)
    limits.NUMBERS.check(len(channels) * elapsed[-1] / dt)
    grid = dt * np.arange(np.floor(elapsed[-1] / dt + 1e-6) + 1)
    caution = (
        f"its time steps are uneven, from {steps.min():.4g} to {steps.max():.4g} s (the longest ends at line "
        f"{line_numbers[steps.argmax() + 1]}): it was resampled along straight lines to dt = {dt:g} s"
    )
    return [
        replace(
            c, values=np.interp(grid, elapsed, c.values), dt=dt, start=start, cautions=[*c.cautions, caution]
        )
        for c in channels
    ]


def from_digitised_pairs(channel: Channel, first_line: int, pairs_per_line: int) -> Channel:
    """A channel whose values are (time, acceleration) pairs read off a film, on even steps.

    The times are printed so coarsely that neighbours may be equal, and such samples are averaged.
    """
    if len(channel.values) % 2:
        raise ValueError("it has no sampling rate, yet its values are not (time, acceleration) pairs")
    times, values = channel.values[::2], channel.values[1::2]
    firsts = np.flatnonzero(np.diff(times, prepend=np.inf))
    means = np.add.reduceat(values, firsts) / np.diff(firsts, append=len(times))
    line_numbers = first_line + firsts // pairs_per_line
    return on_even_steps([replace(channel, values=means)], times[firsts], line_numbers)[0]


def simplest_step(dt: float, tolerance: float, fits: Callable[[float], bool] = bool) -> float:
    """The step, or 1/rate, of fewest digits that lies within `tolerance` of `dt` and `fits`."""
    for digits in range(1, 13):
        candidates = (float(f"{dt:.{digits}g}"), 1 / float(f"{1 / dt:.{digits}g}"))
        nearest = min(candidates, key=lambda step: round(abs(step / dt - 1), 14))
        if abs(nearest - dt) <= tolerance and fits(nearest):
            return nearest
    return dt


def _even_step(times: Floats) -> float | None:
    """The step of the line through all the times, if they leave it by no more than their rounding."""
    index = np.arange(len(times)) - (len(times) - 1) / 2
    centred = times - times.mean()
    dt = float(index @ centred / (index @ index))
    if dt < 1e-9:
        raise ValueError(f"its time step, {dt:g} s, is too short to be that of a record")
    misfit = centred - dt * index
    # Times are printed to so many decimals, or to six digits. Coarser rounding could hide a missing row.
    rounding = np.maximum(_last_decimal(times), 10 ** (np.floor(np.log10(np.abs(times) + dt)) - 5))
    allowed = np.where(rounding < 0.45 * dt, 0.75 * rounding, 0) + 0.005 * dt
    if np.any(np.abs(misfit) > allowed):
        return None
    standard_error = np.sqrt(np.mean(misfit**2) / (index @ index))
    spread = 1.000001 * max(rounding.max(), np.ptp(misfit))
    return simplest_step(
        dt, 4 * standard_error + 1e-11 * dt, lambda step: np.ptp(centred - step * index) <= spread
    )


def _last_decimal(times: Floats) -> float:
    for decimals in range(10):
        if np.abs(np.round(times, decimals) - times).max() < 1e-3 * 10.0**-decimals:
            return 10.0**-decimals
    return 0.0


def _common_step(elapsed: Floats) -> float:
    """A step that hits every sample, so that nothing is lost, unless that takes far too many."""
    steps = np.diff(elapsed)
    finest = max(float(np.median(steps)) / 64, elapsed[-1] / max(200_000, 4 * len(elapsed)))
    if unit := _last_decimal(elapsed):
        common = unit * int(np.gcd.reduce(np.round(steps / unit).astype(np.int64)))
        if common >= finest:
            return simplest_step(common, 1e-9 * common)
    usual = float(np.median(steps))
    return float(f"{max(min(steps.min(), usual / 4), usual / 16):.2g}")
