"""Bringing a record's spectral ordinates into a band by adding wavelets in the time domain.

An oscillator's response at one instant is the record weighted by the impulse response, run backwards from
that instant. The same weights are the least change of the record that moves this response (Kaul 1978;
Lilhanand and Tseng 1988), and the gradient of the ordinate. A quasi-Newton search finds how much of each to
add, with the exact spectrum evaluated at every trial.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft, optimize

from fsrlib._arrays import Complexes, Floats
from fsrlib._compiled import compiled
from fsrlib.ground.record import Record
from fsrlib.solvers._exact_step import exponentials
from fsrlib.solvers._reshaping import Baseline, drift_corner, edge_taper, local_power
from fsrlib.solvers.oscillator import _KINDS, _Bank

_TRIALS, _STRICT_TRIALS = 400, 60
_FADED = 7.0  # A wavelet is cut where it has decayed by e to this power.
# Correlation with other components: where the search pushes it, and where it is content.
_CORRELATION_AIM, _CORRELATION_ENOUGH = 0.12, 0.15


class Goal(NamedTuple):
    """Ordinates (m/s²) at ascending periods (s), each with its damping, and the band for the ratios.

    A long search costs the record its character, so the band's top gives way little by little to `at_worst`.
    """

    periods: Floats
    damping: Floats
    ordinates: Floats
    low: float
    high: float
    at_worst: float


def with_wavelets(record: Record, goal: Goal, others: Sequence[Floats] = ()) -> Floats:
    """The samples nearest to the goal, but for a last scaling, and uncorrelated with the `others`."""
    search = _Search(record, goal, others)
    noise = np.zeros(len(record.acceleration))
    search.misfit(noise)
    while not search.is_over:
        # The misfit has kinks where a peak jumps to another instant. A search that stalls on one starts anew.
        options = {"maxfun": _TRIALS, "maxcor": 12, "ftol": 0.0, "gtol": 0.0, "maxls": 8}
        found = optimize.minimize(  # type: ignore[call-overload]
            search.misfit, noise, jac=True, method="L-BFGS-B", callback=search.stop_if_over, options=options
        )
        noise = found.x
        slope = search.misfit(noise)[1]
        noise = noise - 0.01 * slope / max(float(np.linalg.norm(slope)), 1e-300)
    return search.best


class _Search:
    """The misfit as a function of the change, and the best record so far."""

    def __init__(self, record: Record, goal: Goal, others: Sequence[Floats]) -> None:
        self._record, self._goal, self._change = record, goal, _Change(record, goal)
        self._bank = _Bank.tuned(goal.periods, goal.damping, record.dt, _KINDS["psa"])
        centred = [other - other.mean() for other in others]
        self._others = [other / np.linalg.norm(other) for other in centred if other.any()]
        self.best, self._least, self._trials, self._has_arrived = record.acceleration, math.inf, 0, False

    @property
    def is_over(self) -> bool:
        return self._has_arrived or self._trials >= _TRIALS

    def stop_if_over(self, _: Floats) -> None:
        if self.is_over:
            raise StopIteration

    def misfit(self, noise: Floats) -> tuple[float, Floats]:
        """Half the sum of squares of the log ratios' distances from mid-band, and its gradient."""
        samples = self._record.acceleration + self._change.of(noise)
        peaks, instants = self._bank.peaks(Record(samples, self._record.dt), slice(None))
        ratios = np.log(peaks / self._goal.ordinates)
        low, high = math.log(self._goal.low), math.log(self._goal.high)
        excess = ratios - np.clip(ratios, 0.75 * low + 0.25 * high, 0.45 * low + 0.55 * high)
        gains = self._bank.gains * self._bank.scales / peaks
        slope = _summed_wavelets(samples, self._bank.poles, gains, instants, excess)
        misfit = 0.5 * float(excess @ excess)
        top = np.interp(self._trials, [_STRICT_TRIALS, _TRIALS], [high, math.log(self._goal.at_worst)])
        has_arrived = bool(np.ptp(ratios) < top - low)
        for other in self._others:
            size = float(np.linalg.norm(samples))
            correlation = float(samples @ other) / size
            beyond = math.copysign(max(abs(correlation) - _CORRELATION_AIM, 0.0), correlation)
            misfit += 5 * beyond**2
            slope += 10 * beyond * (other - correlation * samples / size) / size
            has_arrived &= abs(correlation) <= _CORRELATION_ENOUGH
        self._trials += 1
        if not self._has_arrived and (has_arrived or misfit < self._least):
            self.best, self._least, self._has_arrived = samples, misfit, has_arrived
        return misfit, self._change.transposed(slope)


class _Change:
    """The linear map from the search's unknowns to a change of the record.

    The change is coloured like the target, so that all ordinates are about equally easy to move. It is
    strong where the record is, and it ends at rest with no drift.
    """

    def __init__(self, record: Record, goal: Goal) -> None:
        count, dt = len(record.acceleration), record.dt
        self._length = fft.next_fast_len(count + round(2 * goal.periods[-1] / dt), real=True)
        frequency = np.maximum(fft.rfftfreq(self._length, dt), 1e-9)
        lowest, highest = 1 / goal.periods[[-1, 0]]
        shown = goal.damping == goal.damping.max()
        level = np.interp(-np.log(frequency), np.log(goal.periods[shown]), goal.ordinates[shown])
        fading = 1 / (1 + (0.6 * lowest / frequency) ** 6) / (1 + (frequency / highest) ** 2)
        self._colour = 0.1 * level * fading / np.sqrt(np.maximum(frequency, lowest) * dt)
        power = local_power(record.acceleration, dt)
        self._window = (power / power.max() + 1e-4) ** 0.25 * edge_taper(count, dt)
        self._baseline = Baseline(record, drift_corner(goal.periods))

    def of(self, noise: Floats) -> Floats:
        return self._baseline.removed(self._window * self._coloured(noise))

    def transposed(self, slope: Floats) -> Floats:
        return self._coloured(self._window * self._baseline.transposed(slope))

    def _coloured(self, values: Floats) -> Floats:
        return np.asarray(
            fft.irfft(self._colour * fft.rfft(values, self._length), self._length)[: len(values)]
        )


@compiled()
def _summed_wavelets(
    ground: Floats, poles: Complexes, gains: Complexes, instants: Floats, amounts: Floats
) -> Floats:
    """Σ amount · ∂|y|/∂ground over oscillators, for y = Re(gain·z) at each one's instant, in steps."""
    total, wavelet = np.zeros(len(ground)), np.empty(len(ground))
    for index in range(len(poles)):
        if amounts[index] == 0:
            continue
        pole, gain, instant = poles[index], gains[index], instants[index]
        last = min(int(instant) + 1, len(ground) - 1)
        first = max(last - 3 - int(min(_FADED / max(-pole.real, 1e-12), len(ground))), 0)
        # A sample acts as a triangle, which is the second difference of a ramp. Once that has passed, the
        # response to it decays freely.
        passed = min(int(instant) - 1, last)
        for step in range(max(passed + 1, first), last + 1):
            age = instant - step
            wavelet[step] = (gain * (_ramp(pole, age + 1) - 2 * _ramp(pole, age) + _ramp(pole, age - 1))).real
        decay, mean, _ = exponentials(pole)
        state = gain * mean**2 * cmath.exp(pole * (instant - passed - 1))
        for step in range(passed, first - 1, -1):
            wavelet[step] = state.real
            state *= decay
        response = 0.0
        for step in range(first, last + 1):
            response += wavelet[step] * ground[step]
        amount = amounts[index] if response > 0 else -amounts[index]
        for step in range(first, last + 1):
            total[step] += amount * wavelet[step]
    return total


@compiled()
def _ramp(pole: complex, age: float) -> complex:
    """The state z under a unit ramp that began `age` steps ago."""
    return age**2 * exponentials(pole * age)[2] if age > 0 else 0j
