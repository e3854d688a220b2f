"""The exact motion of one oscillator within a time step, and its peak there.

Time is counted in steps. With the pole λ = −ζω + iω_d, the complex state z obeys ż = λz + a(t), and the
k-th derivative of the displacement is y = Re(gain·z) − direct·a, where gain = iλᵏ/ω_d. `direct` is 1 for
the relative acceleration and 0 otherwise; k = 2 without it is the total acceleration.
"""

import cmath
import math

import numpy as np

from fsrlib._arrays import Complexes, Floats
from fsrlib._compiled import compiled

_SERIES = tuple(1 / math.factorial(power) for power in range(12, 1, -1))


# Left unset, `fastmath` would be that of whichever caller compiles this first.
@compiled(fastmath=False)
def exponentials(x: complex) -> tuple[complex, complex, complex]:
    """eˣ, φ₁ = (eˣ − 1)/x and φ₂ = (eˣ − 1 − x)/x², free of cancellation near 0."""
    square = x.real**2 + x.imag**2
    if square > 0.1:
        exponential = cmath.exp(x)
        inverse = x.conjugate() * (1 / square)
        first = (exponential - 1) * inverse
        return exponential, first, (first - 1) * inverse
    second = 0j
    for term in _SERIES:
        second = second * x + term
    first = 1 + x * second
    return 1 + x * first, first, second


@compiled()
def step_peak(
    pole: complex, gain: complex, direct: float, z: complex, start: float, slope: float
) -> tuple[float, float]:
    """The largest |y| at a turning point within a step of ground motion start + slope·t, and its time.

    y is a straight line plus a damped sinusoid. Its envelope is convex, so the peak lies in the first or
    the last cycle; between two zeros of ÿ, which are known, there is at most one turning point.
    """
    dz = pole * z + start
    bend = gain * (pole * dz + slope)
    half_cycle = math.pi / pole.imag
    # ÿ = Re(bend·exp(λt)); this form of its first zero keeps its digits at long periods.
    inflection = math.atan2(abs(bend.real), bend.imag if bend.real > 0 else -bend.imag) / pole.imag
    peak, when = 0.0, 0.0
    left, left_rate = 0.0, (gain * dz).real - direct * slope
    piece, last_piece = 0, int(max(0.0, (1 - inflection) / half_cycle)) + 1
    while left < 1 and piece <= last_piece:
        skipping = piece == 3 and last_piece > 6
        if skipping:
            piece = last_piece - 3
        right = min(inflection + piece * half_cycle, 1.0)
        exponential, first, second = exponentials(pole * right)
        right_rate = (gain * (exponential * dz + slope * right * first)).real - direct * slope
        if not skipping and (left_rate > 0) != (right_rate > 0):
            low, high = left, right
            t = left + (right - left) * left_rate / (left_rate - right_rate)
            for _ in range(60):
                exponential, first, second = exponentials(pole * t)
                state = exponential * z + t * (start * first + slope * t * second)
                value = abs((gain * state).real - direct * (start + slope * t))
                if value > peak:
                    peak, when = value, t
                rate = (gain * (exponential * dz + slope * t * first)).real - direct * slope
                if (rate > 0) == (left_rate > 0):
                    low = t
                else:
                    high = t
                newton = rate / (bend * exponential).real
                if abs(rate) * min(abs(newton), high - low) <= 1e-13 * value:
                    break
                t = t - newton if low < t - newton < high else (low + high) / 2
        left, left_rate = right, right_rate
        piece += 1
    return peak, when


@compiled()
def free_peak(pole: complex, amplitude: complex) -> tuple[float, float]:
    """The largest |Re(amplitude·exp(λt))| for t ≥ 0, and its time: the start or the first turning point."""
    rate = amplitude * pole
    turn = math.atan2(abs(rate.real), rate.imag if rate.real > 0 else -rate.imag) / pole.imag
    value = abs((amplitude * cmath.exp(pole * turn)).real)
    return (value, turn) if value > abs(amplitude.real) else (abs(amplitude.real), 0.0)


@compiled()
def states_at(pole: complex, ground: Floats, times: Floats) -> Complexes:
    """z at ascending `times`, which may lie between the samples and after the last."""
    decay, whole_first, whole_second = exponentials(pole)
    states = np.empty(len(times), np.complex128)
    z, step, last = 0j, 0, len(ground) - 1
    for index in range(len(times)):
        while step < last and step + 1 <= times[index]:
            z = decay * z + ground[step] * whole_first + (ground[step + 1] - ground[step]) * whole_second
            step += 1
        t = times[index] - step
        exponential, first, second = exponentials(pole * t)
        states[index] = exponential * z
        if step < last:
            states[index] += t * (ground[step] * first + (ground[step + 1] - ground[step]) * t * second)
    return states
