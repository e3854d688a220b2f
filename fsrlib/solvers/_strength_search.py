"""The highest strength at which each of many oscillators reaches its ductility, in lock step.

A search keeps its trials in ascending x = ln(elastic strength/strength), with y = ln(ductility/target).
Ductility is not monotonic in strength, so it narrows the first interval in which y turns positive, and also
halves each earlier interval in which y could reach 0 between the ends at a plausible slope.
"""

import math

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._compiled import compiled
from fsrlib.solvers._yielding_lanes import yielding_peaks

LARGEST_REDUCTION = 1e4

_CAPACITY = 400
_RUNG = 0.16
_SLOPE = 4.0
_NARROWEST_HUMP = 0.012
_NARROW_ENOUGH, _CLOSE_ENOUGH = 0.005, 0.01
# An interval this narrow across which y still differs holds a jump, and the result stands clear of it.
_JUMP, _CLEAR_OF_JUMP = 2e-5, 3e-4


@compiled()
def search_strengths(
    ground: Floats,
    substeps: int,
    spring: Floats,
    omega: Floats,
    damping: Floats,
    elastic: Floats,
    cycles: Floats,
    target: Floats,
    guess: Floats,
) -> Floats:
    """x for each oscillator, or NaN if none is found. A positive `guess` is a result to be refined."""
    count = len(omega)
    x, y = np.zeros((count, _CAPACITY)), np.zeros((count, _CAPACITY))
    y[:, 0] = -np.log(target)
    sizes, found = np.ones(count, np.int64), np.full(count, np.nan)
    active = np.ones(count, np.bool_)
    wanted, owners = np.empty(count * _CAPACITY), np.empty(count * _CAPACITY, np.int64)
    while True:
        total = 0
        for k in range(count):
            if active[k]:
                size = sizes[k]
                asked, found[k] = _next_trials(x[k, :size], y[k, :size], guess[k], wanted[total:])
                active[k] = 0 < asked <= _CAPACITY - size
                if active[k]:
                    owners[total : total + asked] = k
                    total += asked
        if total == 0:
            return found
        of = owners[:total]
        strength = elastic[of] * np.exp(-wanted[:total])
        reached, _ = yielding_peaks(ground, substeps, spring, omega[of], damping[of], strength, cycles[of])
        for n in range(total):
            k = of[n]
            at = sizes[k]
            while x[k, at - 1] > wanted[n]:
                x[k, at], y[k, at] = x[k, at - 1], y[k, at - 1]
                at -= 1
            x[k, at], y[k, at] = wanted[n], math.log(reached[n] / target[k])
            sizes[k] += 1


@compiled()
def _next_trials(x: Floats, y: Floats, guess: float, wanted: Floats) -> tuple[int, float]:
    """Write the next values of x to `wanted` and count them; if there are none, give the result."""
    if guess > 0 and len(x) == 1:
        for n, offset in enumerate((-0.02, -0.004, -0.001, 0.001, 0.004, 0.02)):
            wanted[n] = max(guess + offset, guess * (n + 1) / 8)
        return 6, np.nan
    above = 1
    while above < len(x) and y[above] < 0:
        above += 1
    asked = 0
    for n in range(1, above):
        width = x[n] - x[n - 1]
        # Beside a steep stretch the curve is rough, as it is at short periods.
        slope = max(_SLOPE, 1.5 * _slope(x, y, n - 1), 1.5 * _slope(x, y, n), 1.5 * _slope(x, y, n + 1))
        if x[n] > guess - 0.019 and width > _NARROWEST_HUMP and y[n - 1] + y[n] + slope * width > 0:
            wanted[asked] = x[n] - width / 2
            asked += 1
    if above == len(x):
        if x[-1] > math.log(LARGEST_REDUCTION):
            return asked, np.nan
        rungs = min(2 + int(-y[-1] / _RUNG), 12)
        for n in range(rungs):
            wanted[asked + n] = x[-1] + (n + 1) * _RUNG
        return asked + rungs, np.nan
    low, width, rise = x[above - 1], x[above] - x[above - 1], y[above] - y[above - 1]
    share = -y[above - 1] / rise
    if width < _JUMP and rise > _CLOSE_ENOUGH:
        return asked, np.nan if asked else x[above] + _CLEAR_OF_JUMP
    if width < _NARROW_ENOUGH and rise <= _CLOSE_ENOUGH:
        return asked, np.nan if asked else low + share * width
    share = min(max(share, 0.15), 0.85)
    wanted[asked], wanted[asked + 1] = low + (share - 0.08) * width, low + (share + 0.08) * width
    return asked + 2, np.nan


@compiled()
def _slope(x: Floats, y: Floats, n: int) -> float:
    return abs(y[n] - y[n - 1]) / max(x[n] - x[n - 1], _NARROWEST_HUMP) if 0 < n < len(x) else 0.0
