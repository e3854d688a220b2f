"""Exact histories of ẋ = A x + b a_g, y = C x + d a_g under a record, and through its ring-down.

Stepping uses the matrix exponential alone, so repeated and defective eigenvalues are no special case.
The eigenvalues only decide when the free vibration can no longer matter.

Under several components at once, b, d and the record's acceleration have a column for each.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import scipy.linalg

from fsrlib._arrays import Floats
from fsrlib._compiled import compiled
from fsrlib._threads import advance
from fsrlib._warn import warn
from fsrlib.ground.record import Record

RING_DOWN_CYCLES = 300
"""The longest that free vibration is followed, in cycles of the slowest mode."""

# Both are fractions of the peak, by which the response may leave the chord between two points. A
# motion needs the finer one because resonant equipment amplifies the error.
_PEAK_TOLERANCE, _MOTION_TOLERANCE = 1e-3, 1e-4
# Undamped tuned equipment would still gain 1/(2ζ) times what is left of the floor's motion.
_STILLNESS = 1e-4
# The first look divides a step by 7, so that a round period cannot hide between its points.
_FIRST_LOOK = 7
_SUBSTEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_MOST_FREE_STEPS = 2**22
_VALUES_AT_ONCE = 2**19


class _Block(NamedTuple):
    """Maps of (x, then a and its increment for each of `steps` steps) to the next x and to the outputs."""

    steps: int
    substeps: int
    to_state: Floats
    to_outputs: Floats


class _Survey(NamedTuple):
    """What one pass found. `sag` is the worst departure from a chord, as a fraction of the peak."""

    peaks: Floats
    sag: float
    substeps: int
    steps: int
    settled: bool


class StateSpace:
    """A linear system with outputs, ready to be run under any number of records."""

    def __init__(self, a: Floats, b: Floats, c: Floats, d: Floats) -> None:
        balanced, (scale, _) = scipy.linalg.matrix_balance(a, permute=False, separate=True)
        self._a, self._c, self._d = np.asarray(balanced, np.float64), c * scale, d.reshape(len(d), -1)
        loads = b.reshape(len(b), -1) / scale[:, None]
        roots, vectors = np.linalg.eig(self._a)
        self._longest_period = float(2 * np.pi / np.abs(roots).min())
        # Nearly parallel eigenvectors only loosen the bound that these two give.
        self._to_modes, self._modal_outputs = np.linalg.inv(vectors), np.abs(self._c @ vectors)
        self._block = lru_cache(maxsize=4)(partial(_block, self._a, loads, self._c, self._d))

    def peaks(self, record: Record) -> Floats:
        """The largest |y| of each output, within about 0.1 %."""
        return self._refined(record, _PEAK_TOLERANCE, 1 + _PEAK_TOLERANCE, share=0.5).peaks

    def motions(self, record: Record) -> tuple[Floats, float, bool]:
        """Evenly sampled outputs (time, output), their time step, and whether they came to rest unaided.

        The samples are exact until the ring-down ends. They then fade out, since a sudden stop would
        jolt whatever stands on them.
        """
        pieces, dt, settled = self.motion_pieces(record)
        return np.concatenate(list(pieces)), dt, settled

    def motion_pieces(self, record: Record) -> tuple[Iterator[Floats], float, bool]:
        """`motions`, with the outputs computed a piece at a time as they are asked for."""
        survey = self._refined(record, _MOTION_TOLERANCE, _STILLNESS, share=0.1)
        needed = survey.substeps * math.sqrt(survey.sag / _MOTION_TOLERANCE)
        # What moves rigidly with the ground stops dead with it, which samples can only show as a ramp.
        jump = np.abs(self._d @ np.atleast_1d(record.acceleration[-1])) / np.maximum(survey.peaks, 1e-300)
        block = self._block(record.dt, _at_least(max(needed, _SUBSTEPS[-1] * jump.max())))
        cycles = 2 if survey.settled else RING_DOWN_CYCLES // 10
        fade = min(math.ceil(cycles * self._longest_period / record.dt), _MOST_FREE_STEPS // 8)
        return self._faded(record, block, survey.steps, fade), record.dt / block.substeps, survey.settled

    def _faded(self, record: Record, block: _Block, steps: int, fade: int) -> Iterator[Floats]:
        """The outputs of `steps` steps, and of `fade` more in which they die away."""
        done, exact, total = 0, steps * block.substeps, (steps + fade) * block.substeps
        yield self._d[None] @ np.atleast_1d(record.acceleration[0])
        for outputs, _ in _advance(block, np.zeros(len(self._a)), _inputs(record, steps + fade, block)):
            piece = outputs[:, 1:].reshape(-1, len(self._d))[: total - done]
            if (first := max(exact - done, 0)) < len(piece):
                faded = (np.arange(first, len(piece)) + done + 1 - exact) / (total - exact)
                piece[first:] *= np.cos(np.pi / 2 * faded)[:, None] ** 2
            done += len(piece)
            advance(0.8 * len(piece) / total)
            yield piece

    def _refined(self, record: Record, tolerance: float, level: float, share: float) -> _Survey:
        """A survey fine enough for `tolerance`. Each pass counts as this `share` of the work."""
        substeps = _FIRST_LOOK
        while True:
            survey, hidden, growing = self._survey(record, substeps, level, share)
            if survey.sag <= tolerance or substeps == _SUBSTEPS[-1]:
                break
            substeps = _at_least(substeps * math.sqrt(survey.sag / tolerance))
        if hidden:
            warn(
                f"the structure vibrates too fast to follow with {substeps} points in each step of "
                f"{record.name!r}, so a peak may be over 1 % low: begin and end the record at zero"
            )
        if growing:
            warn_still_growing(record)
        return survey

    def _survey(
        self, record: Record, substeps: int, level: float, share: float
    ) -> tuple[_Survey, bool, bool]:
        """One pass, until no output can again exceed `level` times its peak.

        Also says whether a higher peak may hide between the points, and whether one may be yet to come.
        """
        block = self._block(record.dt, substeps)
        peaks, sags, reach = np.zeros((3, len(self._d)))
        state, largest_state = np.zeros(len(self._a)), 0.0
        inputs = _inputs(record, len(record.acceleration) - 1, block)
        steps, free_steps = 0, 0
        cycle = self._longest_period / record.dt
        most_free_steps = min(RING_DOWN_CYCLES * cycle, _MOST_FREE_STEPS)
        while True:
            if free_steps <= most_free_steps / 2:
                halfway = peaks.copy()
            for outputs, states in _advance(block, state, inputs):
                _measure(outputs, peaks, sags, reach)
                advance(share * len(outputs) / len(record.acceleration))
                state, largest_state = states[-1], max(largest_state, np.abs(states).max())
            steps += len(inputs) * block.steps
            # An output that symmetry holds at zero is rounding noise, and must not be chased.
            scale = np.maximum(peaks, 1e-9 * largest_state * np.abs(self._c).sum(axis=1) + 1e-300)
            settled = bool(np.all(self._modal_outputs @ np.abs(self._to_modes @ state) <= level * scale))
            allowed = most_free_steps - free_steps
            if settled or allowed <= 0:
                break
            stretch = min(max(cycle / 2, free_steps / 4), allowed)
            inputs = np.zeros((math.ceil(stretch / block.steps), inputs.shape[1]))
            free_steps += len(inputs) * block.steps
        survey = _Survey(peaks, float((sags / scale).max()), substeps, steps, settled)
        growing = not settled and bool(np.any(peaks - halfway > 0.05 * scale))
        return survey, bool(np.any(reach > 1.01 * scale)), growing


def _at_least(substeps: float) -> int:
    return next((count for count in _SUBSTEPS if count >= substeps), _SUBSTEPS[-1])


def _block(a: Floats, b: Floats, c: Floats, d: Floats, dt: float, substeps: int) -> _Block:
    size, count = b.shape
    # With the ground acceleration and its increment as two more states, a step is a free motion.
    generator = np.zeros((size + 2 * count, size + 2 * count))
    generator[:size, : size + count] = np.hstack([a, b]) * dt
    generator[size:-count, -count:] = np.eye(count)
    substep = scipy.linalg.expm(generator / substeps)
    rows = [np.column_stack([c, d, np.zeros_like(d)])]
    for _ in range(substeps):
        rows.append(rows[-1] @ substep)
    within_step = np.vstack(rows)
    step = np.linalg.matrix_power(substep, substeps)[:size]

    steps = min(max(4096 // len(within_step), 1), 16)
    unit = np.eye(size + 2 * count * steps)
    state, outputs = unit[:size], []
    for n in range(steps):
        extended = np.vstack([state, unit[size + 2 * count * n :][: 2 * count]])
        outputs.append(within_step @ extended)
        state = step @ extended
    return _Block(steps, substeps, np.ascontiguousarray(state.T), np.vstack(outputs).T)


def _inputs(record: Record, steps: int, block: _Block) -> Floats:
    """A row for each block that `steps` need: the start and the increment of each step, then stillness."""
    ground = record.acceleration.reshape(len(record.acceleration), -1)
    pairs = np.zeros((math.ceil(steps / block.steps) * block.steps, 2, ground.shape[1]))
    pairs[: len(ground) - 1, 0], pairs[: len(ground) - 1, 1] = ground[:-1], np.diff(ground, axis=0)
    return pairs.reshape(-1, pairs[0].size * block.steps)


def _advance(block: _Block, state: Floats, inputs: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Piece by piece, the outputs (step, point from its start to its end, output) and the blocks' states."""
    size = len(state)
    at_once = max(_VALUES_AT_ONCE // block.to_outputs.shape[1], 64)
    for first in range(0, len(inputs), at_once):
        piece = inputs[first : first + at_once]
        states = np.vstack([state, piece @ block.to_state[size:]])
        _accumulate(states, block.to_state[:size])
        state = states[-1]
        outputs = np.hstack([states[:-1], piece]) @ block.to_outputs
        yield outputs.reshape(len(piece) * block.steps, block.substeps + 1, -1), states


@compiled(fastmath={"contract"})
def _accumulate(states: Floats, transition: Floats) -> None:
    """Add to each row the free motion from the row before."""
    for n in range(1, len(states)):
        for i in range(len(transition)):
            weight = states[n - 1, i]
            if abs(weight) > 1e-250:
                for j in range(len(transition)):
                    states[n, j] += weight * transition[i, j]


@compiled(fastmath={"nnan", "nsz"})
def _measure(outputs: Floats, peaks: Floats, sags: Floats, reach: Floats) -> None:
    """Raise each output's peak, its sag from a chord within a step, and the most that the two add up to."""
    steps, points, count = outputs.shape
    for n in range(steps):
        for k in range(count):
            peak, sag = max(abs(outputs[n, 0, k]), abs(outputs[n, points - 1, k])), 0.0
            for j in range(1, points - 1):
                peak = max(peak, abs(outputs[n, j, k]))
                sag = max(sag, abs(outputs[n, j - 1, k] - 2 * outputs[n, j, k] + outputs[n, j + 1, k]) / 8)
            peaks[k], sags[k], reach[k] = max(peaks[k], peak), max(sags[k], sag), max(reach[k], peak + sag)


def warn_still_growing(record: Record) -> None:
    warn(
        f"the response to {record.name!r} is still growing {RING_DOWN_CYCLES} cycles after its end, "
        "and the peak so far is given: add some damping"
    )
