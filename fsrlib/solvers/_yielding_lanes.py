"""Peak response of many yielding oscillators to one record, a block of them in the vector lanes.

With time in steps, θ = ω·step and x in yield displacements, ẍ + 2ζθ ẋ + θ² (f(x) + a/a_y) = 0. The scheme
is Numerov's, which is explicit in z, where (1 + θ²/12) z = x + θ² f/12: one spring call a step. Its two
coefficients give the exact elastic period and damping, and its load is the exact weighted mean of a.
"""

import math

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._compiled import compiled
from fsrlib.structures.hysteresis import (
    DEFORMATION,
    DEGRADES,
    FORCE,
    HARDENING,
    ROW_SIZE,
    UNLOADING,
    Spring,
    committed,
    trial,
)

LANES = 16
_CHUNK = 4096

# A block's table is flat, with rows at fixed offsets: the compiler can then see that they do not overlap.
# The first rows are the springs' own.
_MOVE, _PEAK, _PEAK_FORCE, _KEEP, _PULL, _LOAD, _DASHPOT, _TABLE_SIZE = range(
    ROW_SIZE * LANES, (ROW_SIZE + 8) * LANES, LANES
)
# Keeps a decaying state out of the subnormal numbers, which are slow on many processors.
_TINY = 1e-100
_FAST = {"contract", "nnan", "nsz", "reassoc"}


@compiled()
def yielding_peaks(
    ground: Floats,
    substeps: int,
    spring: Floats,
    omega: Floats,
    damping: Floats,
    strength: Floats,
    cycles: Floats,
) -> tuple[Floats, Floats]:
    """The ductility and peak total acceleration of each oscillator.

    `omega` is in radians a sample, `spring` is a row of unit stiffness and strength, and `cycles` is how
    many periods of free vibration follow the record.
    """
    count, last = len(omega), (len(ground) - 1) * substeps
    tables = np.zeros(((count + LANES - 1) // LANES, _TABLE_SIZE))
    ends = np.zeros(len(tables), np.int64)
    for slot in range(len(tables) * LANES):
        k, block = min(slot, count - 1), slot // LANES
        theta = omega[k] / substeps
        _set_up(tables[block], slot % LANES, spring, theta, damping[k], strength[k])
        ends[block] = max(ends[block], last + math.ceil(2 * math.pi * cycles[k] / theta))
    loads = np.empty(_CHUNK)
    for first in range(0, ends.max(), _CHUNK):
        _fill(loads, ground, substeps, first)
        for block in range(len(tables)):
            steps = min(_CHUNK, ends[block] - first)
            if not spring[DEGRADES] and spring[HARDENING] == 0:
                _run_elasto_plastic(tables[block], loads, steps)
            elif not spring[DEGRADES]:
                _run_bilinear(tables[block], loads, steps, spring[HARDENING])
            elif spring[UNLOADING] == 0.5:
                _run_degrading_by_roots(tables[block], loads, steps, spring[HARDENING])
            else:
                _run_degrading(tables[block], loads, steps, spring[HARDENING], spring[UNLOADING])
    ductility, acceleration = np.empty(count), np.empty(count)
    for k in range(count):
        table, lane = tables[k // LANES], k % LANES
        plastic = (1 - spring[HARDENING]) * max(table[_PEAK + lane] - 1, 0)
        ductility[k] = table[_PEAK + lane] + (omega[k] / substeps) ** 2 / 12 * plastic
        acceleration[k] = table[_PEAK_FORCE + lane] * strength[k]
    return ductility, acceleration


@compiled()
def _set_up(table: Floats, lane: int, spring: Floats, theta: float, damping: float, strength: float) -> None:
    for column in range(ROW_SIZE):
        table[column * LANES + lane] = spring[column]
    decay, half_turn = math.exp(-damping * theta), 0.5 * theta * math.sqrt(1 - damping**2)
    pull = math.expm1(-damping * theta) ** 2 + 4 * decay * math.sin(half_turn) ** 2
    table[_KEEP + lane], table[_PULL + lane], table[_LOAD + lane] = decay**2, pull, pull / strength
    table[_DASHPOT + lane] = damping / theta


@compiled(fastmath=_FAST)
def _fill(loads: Floats, ground: Floats, substeps: int, first: int) -> None:
    """The ground acceleration about each step from `first`, weighted by a hat two steps wide."""
    loads[:] = _TINY
    last, shrink = len(ground) - 1, 1 / substeps
    for n in range(first // substeps, min(last, (first + len(loads) - 1) // substeps) + 1):
        at = n * substeps - first
        before = (ground[n] - ground[n - 1]) * shrink if n > 0 else 0.0
        after = (ground[n + 1] - ground[n]) * shrink if n < last else 0.0
        if at >= 0:
            loads[at] += ground[n] * (1.0 if 0 < n < last else 0.5) + (after - before) / 6
        if n < last:
            for part in range(max(1, -at), min(substeps, len(loads) - at)):
                loads[at + part] += ground[n] + part * after


@compiled(forceinline=True)
def _step(table: Floats, lane: int, spring: Spring, load: float) -> tuple[float, ...]:
    force, before = spring[FORCE], table[_MOVE + lane]
    move = table[_KEEP + lane] * before - table[_LOAD + lane] * load - table[_PULL + lane] * force
    deformation = spring[DEFORMATION] + move
    total = force + table[_DASHPOT + lane] * (before + move)
    table[_MOVE + lane] = move
    table[_PEAK + lane] = max(table[_PEAK + lane], abs(deformation))
    table[_PEAK_FORCE + lane] = max(table[_PEAK_FORCE + lane], abs(total))
    return committed(spring, deformation, trial(spring, deformation)[0])


@compiled(forceinline=True)
def _spring(table: Floats, lane: int, hardening: float, unloading: float, degrades: float) -> Spring:
    """A lane's row, with the constants spelt out so that the compiler drops the rules that do not apply."""
    at = DEFORMATION * LANES + lane
    return (
        1.0, 1.0, hardening, unloading, degrades, table[at], table[at + LANES],
        table[at + 2 * LANES], table[at + 3 * LANES], table[at + 4 * LANES], table[at + 5 * LANES],
        table[at + 6 * LANES], table[at + 7 * LANES], table[at + 8 * LANES], table[at + 9 * LANES],
    )  # fmt: skip


@compiled(fastmath=_FAST, forceinline=True)
def _run_bilinear(table: Floats, loads: Floats, steps: int, hardening: float) -> None:
    for pair in range((steps + 1) // 2):
        first, second = loads[2 * pair], loads[2 * pair + 1]
        for lane in range(LANES):
            spring = _step(table, lane, _spring(table, lane, hardening, 0.0, 0.0), first)
            spring = _step(table, lane, spring, second)
            table[DEFORMATION * LANES + lane], table[FORCE * LANES + lane] = (
                spring[DEFORMATION],
                spring[FORCE],
            )


@compiled(fastmath=_FAST)
def _run_elasto_plastic(table: Floats, loads: Floats, steps: int) -> None:
    _run_bilinear(table, loads, steps, 0.0)


@compiled(fastmath=_FAST, forceinline=True)
def _run_degrading(table: Floats, loads: Floats, steps: int, hardening: float, unloading: float) -> None:
    for n in range(steps):
        load = loads[n]
        for lane in range(LANES):
            spring = _step(table, lane, _spring(table, lane, hardening, unloading, 1.0), load)
            for column in range(DEFORMATION, ROW_SIZE):
                table[column * LANES + lane] = spring[column]


@compiled(fastmath=_FAST)
def _run_degrading_by_roots(table: Floats, loads: Floats, steps: int, hardening: float) -> None:
    """A square root fills the vector lanes, and a general power does not."""
    _run_degrading(table, loads, steps, hardening, 0.5)
