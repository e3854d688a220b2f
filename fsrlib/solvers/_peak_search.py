"""True peaks of many oscillators under one record: scan the samples, bound the rest, revisit a little.

The notation is that of `_exact_step`. One step is z ← e^λ z + (φ₁ − φ₂) aₙ + φ₂ aₙ₊₁. Writing
z = φ₁² (p + i q Im e^λ) + φ₂ aₙ turns it into three multiply-adds on the real pair (p, q), which the scan
applies to a block of oscillators at once, in the processor's vector lanes. For each run of steps it keeps
the state and the largest sample (of every fourth, at long periods). Two rigorous bounds then say which runs
could hide a higher peak, and only those are searched exactly.
"""

import math

import numpy as np

from fsrlib._arrays import Complexes, Floats
from fsrlib._compiled import compiled
from fsrlib.solvers._exact_step import exponentials, free_peak, step_peak
from fsrlib.solvers._vectors import aligned_zeros, use_widest_vectors

LANES = 32
_RUN = 16
# Below this ω·dt, a look at every fourth sample bounds the response closely enough.
_SLOW = 0.15

# A block's table is flat, with rows at fixed offsets: the compiler can then see that they do not overlap.
(
    _P, _Q, _TOP, _BOUND,
    _COS, _SIN_SQUARED, _Y_P, _Y_Q, _Y_A,
    _P_P, _P_Q, _P_A0, _P_A1, _Q_P, _Q_A0, _Q_A1,
    _REAL_P, _REAL_Q, _REAL_A, _REAL_SLOPE, _IMAG_P, _IMAG_Q, _IMAG_A, _IMAG_SLOPE,
    _LINE_A, _LINE_SLOPE, _KINK, _SAG, _CHORD_Y, _CHORD_A, _CHORD_SLOPE, _TABLE_SIZE,
) = range(0, 32 * LANES, LANES)  # fmt: skip

# Keeps a decaying state out of the subnormal numbers, which are slow on many processors.
_TINY = 1e-60
_FAST = {"contract", "nnan", "nsz"}


@compiled()
def find_peaks(
    ground: Floats,
    poles: Complexes,
    gains: Complexes,
    direct: float,
    states: Complexes,
    ends: bool,
    peaks: Floats,
    times: Floats,
) -> None:
    """Fill `peaks` with max |y| and `times` with its instant, and carry `states` from start to end.

    If the record `ends` here, the free vibration after it counts too. `ground` has a peak of at most 1.
    It is fastest with the periods in ascending order.
    """
    # A literal argument would have its function compiled a second time.
    substeps, table = np.int64(1).item(), aligned_zeros(np.int64(_TABLE_SIZE).item())
    steps = np.empty((LANES, 4), np.complex128)
    padded, extremes = _in_runs(ground, substeps)
    as_recorded = extremes
    store = aligned_zeros(len(extremes) * 3 * LANES)
    for first in range(0, len(poles), LANES):
        count = min(LANES, len(poles) - first)
        omega = 0.0
        for k in range(first, first + count):
            omega = max(omega, math.sqrt(poles[k].real ** 2 + poles[k].imag ** 2))
        # The relative acceleration has corners at the samples, so none of them may be skipped.
        stride = 4 if omega < _SLOW and not direct else 1
        wanted = _substeps_that_pay(omega, as_recorded)
        if wanted != substeps:
            substeps = wanted
            padded, extremes = _in_runs(ground, substeps)
        if len(store) < len(extremes) * 3 * LANES:
            store = aligned_zeros(len(extremes) * 3 * LANES)
        kept = store[: len(extremes) * 3 * LANES].reshape(len(extremes), 3 * LANES)
        shrink, last, runs = 1 / substeps, (len(ground) - 1) * substeps, len(kept)
        for lane in range(count):
            k = first + lane
            _set_up(
                table,
                steps,
                lane,
                poles[k] * shrink,
                gains[k] * shrink,
                direct,
                padded[0],
                states[k] * substeps,
                stride,
            )
            peaks[k] = times[k] = 0.0
        _scan(table, padded, kept, stride)
        for lane in range(LANES):
            # Just below the largest sample, so that the search finds it again, with its time.
            table[_TOP + lane] = table[_TOP + lane] * (1 - 1e-6) if lane < count else 1e300
        run = -1
        while run < runs - 1:
            run = _next_suspect(table, padded, extremes, kept, run + 1)
            for lane in range(count):
                if table[_BOUND + lane] > table[_TOP + lane] or run == runs - 1:
                    k, begin = first + lane, run * _RUN
                    phi_1, phi_2, of_p, of_q = steps[lane, 0], steps[lane, 1], steps[lane, 2], steps[lane, 3]
                    z = of_p * kept[run, lane] + of_q * kept[run, LANES + lane] + phi_2 * padded[begin]
                    pole, gain, top = poles[k] * shrink, gains[k] * shrink, table[_TOP + lane]
                    peak, when, z = _search_run(pole, gain, direct, phi_1, phi_2, z, padded, begin, last, top)
                    if run == runs - 1:
                        states[k] = z * shrink
                        free, t = free_peak(pole, gain * z) if ends else (0.0, 0.0)
                        if free > peak:
                            peak, when = free, max(last + t, last * (1 + 1e-15))
                    if peak > peaks[k]:
                        peaks[k], times[k] = peak, when / substeps
                        table[_TOP + lane] = max(top, peak * (1 + 1e-12))


@compiled()
def _substeps_that_pay(omega: float, extremes: Floats) -> int:
    """Under a jagged record the bounds of a stiff oscillator are loose, and a finer scan is cheaper."""
    if not 1.2 < omega < 16:
        return 1
    loose = 0
    for run in range(len(extremes)):
        loose += extremes[run, 0] + extremes[run, 2] / omega > 1.5
    return math.ceil(omega / 1.2) if loose * 40 > len(extremes) * omega else 1


@compiled(fastmath=_FAST)
def _in_runs(record: Floats, substeps: int) -> tuple[Floats, Floats]:
    """The record in substeps, padded to whole runs, and each run's max |a|, max |slope| and Σ|Δ slope|."""
    last = (len(record) - 1) * substeps
    runs = last // _RUN + 1
    ground = np.zeros(runs * _RUN + 1)
    for part in range(substeps):
        fraction = part / substeps
        for n in range(len(record) - 1):
            ground[n * substeps + part] = record[n] + fraction * (record[n + 1] - record[n]) + _TINY
    ground[last] = record[-1]
    extremes = np.empty((runs, 3))
    for run in range(runs):
        first = run * _RUN
        previous = ground[first + 1] - ground[first]
        level, steepest, kinks = abs(ground[first]), 0.0, 0.0
        for n in range(first, first + _RUN):
            slope = ground[n + 1] - ground[n]
            level, steepest = max(level, abs(ground[n + 1])), max(steepest, abs(slope))
            kinks += abs(slope - previous)
            previous = slope
        extremes[run, 0], extremes[run, 1], extremes[run, 2] = level, steepest, kinks
    return ground, extremes


@compiled()
def _set_up(
    table: Floats,
    steps: Complexes,
    lane: int,
    pole: complex,
    gain: complex,
    direct: float,
    start: float,
    state: complex,
    stride: int,
) -> None:
    """Write one oscillator's coefficients, and its first state, into its lane."""
    decay, first, second = exponentials(pole)
    sine = decay.imag if abs(decay.imag) > 1e-30 else 1e-30
    of_p = first * first
    of_q = 1j * sine * of_p
    steps[lane, 0], steps[lane, 1], steps[lane, 2], steps[lane, 3] = first, second, of_p, of_q
    pair = (state - second * start) / of_p
    table[_P + lane], table[_Q + lane], table[_TOP + lane] = pair.real, pair.imag / sine, 0.0
    table[_COS + lane], table[_SIN_SQUARED + lane] = decay.real, sine * sine
    once = complex(decay.real, sine)
    twice, thrice, fourfold = once * once, once * once * once, once * once * once * once
    table[_P_P + lane], table[_Q_P + lane] = fourfold.real, fourfold.imag / sine
    table[_P_Q + lane] = -fourfold.imag * sine
    table[_P_A0 + lane], table[_Q_A0 + lane] = thrice.real, thrice.imag / sine
    table[_P_A1 + lane], table[_Q_A1 + lane] = twice.real, twice.imag / sine
    # y = y_p (p + y_q q + y_a a): taking y_p out saves the scan one multiplication in six.
    y_p = (gain * of_p).real if abs((gain * of_p).real) > _TINY else _TINY
    table[_Y_P + lane], table[_Y_Q + lane] = abs(y_p), (gain * of_q).real / y_p
    table[_Y_A + lane] = ((gain * second).real - direct) / y_p

    # Within a step y is a line plus a free vibration of complex amplitude gain·(z + a/λ + slope/λ²).
    square = pole.real**2 + pole.imag**2
    inverse = pole.conjugate() * (1 / square)
    of_slope = gain * inverse * inverse
    for column, part in enumerate((gain * of_p, gain * of_q, gain * (second + inverse), of_slope)):
        table[_REAL_P + column * LANES + lane], table[_IMAG_P + column * LANES + lane] = part.real, part.imag
    table[_LINE_A + lane] = abs((gain * inverse).real + direct)
    table[_LINE_SLOPE + lane] = abs(of_slope.real)
    table[_KINK + lane] = math.sqrt(gain.real**2 + gain.imag**2) / square
    table[_SAG + lane] = min(square / 8, 2.0) if stride == 1 else 1 / _TINY

    # y leaves its chord by at most stride²·max|ÿ|/8, and its equation bounds ÿ by y, a and the slope.
    room = max(8 / stride**2 + 8 * pole.real / stride - square, 1e-30)
    table[_CHORD_Y + lane] = 1 + (square - 4 * pole.real / stride) / room
    table[_CHORD_A + lane] = (abs((gain * pole.conjugate()).real + direct * square) + _TINY) / room
    table[_CHORD_SLOPE + lane] = abs(gain.real + 2 * pole.real * direct) / room


@compiled(fastmath=_FAST)
def _scan(table: Floats, ground: Floats, kept: Floats, stride: int) -> None:
    """Step a block through the record, keeping each run's first state and the largest |y| looked at.

    The lane loops must stay free of calls, or they are not vectorised. Unsigned indices spare them the
    test for a negative one.
    """
    use_widest_vectors()
    for run in range(len(kept)):
        first = run * _RUN
        if stride == 1:
            for lane in range(LANES):
                p, q, top = table[_P + lane], table[_Q + lane], 0.0
                kept[run, lane], kept[run, LANES + lane] = p, q
                cos, sin_squared = table[_COS + lane], table[_SIN_SQUARED + lane]
                for n in range(_RUN):
                    a = ground[np.uint64(first + n)]
                    top = max(top, abs(p + table[_Y_Q + lane] * q + table[_Y_A + lane] * a))
                    p, q = a - sin_squared * q + cos * p, p + cos * q
                table[_P + lane], table[_Q + lane], table[_BOUND + lane] = p, q, top
        else:
            for lane in range(LANES):
                p, q, top = table[_P + lane], table[_Q + lane], 0.0
                kept[run, lane], kept[run, LANES + lane] = p, q
                for leap in range(_RUN // 4):
                    n = first + 4 * leap
                    a0, a1 = ground[np.uint64(n)], ground[np.uint64(n + 1)]
                    a2, a3 = ground[np.uint64(n + 2)], ground[np.uint64(n + 3)]
                    top = max(top, abs(p + table[_Y_Q + lane] * q + table[_Y_A + lane] * a0))
                    to_p = a3 + table[_COS + lane] * a2 + table[_P_A1 + lane] * a1 + table[_P_A0 + lane] * a0
                    to_q = a2 + table[_Q_A1 + lane] * a1 + table[_Q_A0 + lane] * a0
                    p, q = (
                        to_p + table[_P_Q + lane] * q + table[_P_P + lane] * p,
                        to_q + table[_P_P + lane] * q + table[_Q_P + lane] * p,
                    )
                table[_P + lane], table[_Q + lane], table[_BOUND + lane] = p, q, top
        a = ground[first + _RUN]
        # The last run is padded with a ramp to zero that the record does not have.
        genuine = 1.0 if run < len(kept) - 1 else 0.0
        for lane in range(LANES):
            at_end = table[_P + lane] + table[_Y_Q + lane] * table[_Q + lane] + table[_Y_A + lane] * a
            kept[run, 2 * LANES + lane] = top = table[_Y_P + lane] * max(table[_BOUND + lane], abs(at_end))
            table[_TOP + lane] = max(table[_TOP + lane], genuine * top)


@compiled(fastmath=_FAST)
def _next_suspect(table: Floats, ground: Floats, extremes: Floats, kept: Floats, start: int) -> int:
    """The next run in which some lane's bound exceeds its peak, or else the last run."""
    use_widest_vectors()
    for run in range(start, len(kept) - 1):
        a = ground[run * _RUN]
        slope = ground[run * _RUN + 1] - a
        level, steepest, kinks = extremes[run, 0], extremes[run, 1], extremes[run, 2]
        suspects = 0
        for lane in range(LANES):
            by_chord = table[_CHORD_Y + lane] * kept[run, 2 * LANES + lane] + table[_CHORD_A + lane] * level
            table[_BOUND + lane] = by_chord = by_chord + table[_CHORD_SLOPE + lane] * steepest
            suspects += by_chord > table[_TOP + lane]
        if not suspects:
            continue
        suspects = 0
        for lane in range(LANES):
            p, q, top = kept[run, lane], kept[run, LANES + lane], kept[run, 2 * LANES + lane]
            real = table[_REAL_P + lane] * p + table[_REAL_Q + lane] * q
            real += table[_REAL_A + lane] * a + table[_REAL_SLOPE + lane] * slope
            imag = table[_IMAG_P + lane] * p + table[_IMAG_Q + lane] * q
            imag += table[_IMAG_A + lane] * a + table[_IMAG_SLOPE + lane] * slope
            free = math.sqrt(real * real + imag * imag) + table[_KINK + lane] * kinks
            line = table[_LINE_A + lane] * level + table[_LINE_SLOPE + lane] * steepest
            by_amplitude = min(line + free, top + table[_SAG + lane] * free)
            table[_BOUND + lane] = bound = min(by_amplitude, table[_BOUND + lane])
            suspects += bound > table[_TOP + lane]
        if suspects:
            return run
    return len(kept) - 1


@compiled(fastmath=_FAST)
def _search_run(
    pole: complex,
    gain: complex,
    direct: float,
    first: complex,
    second: complex,
    z: complex,
    ground: Floats,
    begin: int,
    last: int,
    top: float,
) -> tuple[float, float, complex]:
    """The largest |y| of the run from step `begin`, exact if it beats `top`; its time; and the last state."""
    decay = 1 + pole * first
    square = pole.real**2 + pole.imag**2
    inverse_square = (pole * pole).conjugate() * (1 / square**2)
    y = (gain * z).real - direct * ground[begin]
    peak, when = abs(y), float(begin)
    for n in range(begin, min(begin + _RUN, last)):
        a, slope = ground[n], ground[n + 1] - ground[n]
        z_next = decay * z + (a * first + slope * second)
        y_next = (gain * z_next).real - direct * ground[n + 1]
        if abs(y_next) > peak:
            peak, when = abs(y_next), n + 1.0
        dz = pole * z + a
        bend = gain * (pole * dz + slope)
        to_beat = max(peak, top)
        margin = 8 * (to_beat - max(abs(y), abs(y_next)))
        if bend.real**2 + bend.imag**2 > margin**2:
            if pole.imag < 3:
                rate = (gain * dz).real - direct * slope
                rate_next = (gain * (pole * z_next + a + slope)).real - direct * slope
                possible = rate * rate_next <= 0 or (
                    bend.real * (bend * decay).real <= 0 and rate * bend.real <= 0
                )
            else:
                free = bend * inverse_square
                line = max(abs(y - free.real), abs(y_next - (free * decay).real))
                possible = line + math.sqrt(free.real**2 + free.imag**2) > to_beat
            if possible:
                value, t = step_peak(pole, gain, direct, z, a, slope)
                if value > peak:
                    peak, when = value, n + t
        z, y = z_next, y_next
    return peak, when, z
