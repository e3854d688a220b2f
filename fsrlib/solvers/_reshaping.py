"""The broad strokes of spectral matching: smooth filters, and a baseline that brings a record to rest."""

import numpy as np
from scipy import fft, linalg, ndimage

from fsrlib._arrays import Floats
from fsrlib.ground._processing import displacement
from fsrlib.ground.record import Record

_SMOOTHING = 0.12  # The standard deviation, in ln f, of the bell that smooths a filter's gain.
_GRID = 0.02  # in ln f
_MOST_GAIN = np.log(4.0)  # in one pass


def filtered_towards(record: Record, periods: Floats, ratios: Floats) -> Floats:
    """The samples with their Fourier amplitudes divided by the smoothed `ratios`, and their phases kept.

    A smooth gain has a short impulse response, so the motion stays where it was in time. Outside the
    ascending `periods` a cut is continued, but a boost dies away: there it would raise only noise.
    """
    count, dt = len(record.acceleration), record.dt
    known = np.log(periods)
    grid = np.arange(known[0] - 1, known[-1] + 1, _GRID)
    gain = np.interp(grid, known, np.clip(-np.log(ratios), -_MOST_GAIN, _MOST_GAIN))
    gain = ndimage.gaussian_filter1d(gain, _SMOOTHING / _GRID, mode="nearest")
    outside = np.abs(grid - np.clip(grid, known[0], known[-1]))
    gain = np.minimum(gain, gain * np.exp(-((outside / 0.35) ** 2)))
    length = fft.next_fast_len(count + round(6 * periods[-1] / dt), real=True)
    frequency = np.maximum(fft.rfftfreq(length, dt), 1e-9)
    factor = np.exp(np.interp(-np.log(frequency), grid, gain))
    samples = fft.irfft(factor * fft.rfft(record.acceleration, length), length)[:count]
    return np.asarray(samples * edge_taper(count, dt))


def local_power(samples: Floats, dt: float) -> Floats:
    """The mean square over a few seconds about each sample, as a share of that of the whole record."""
    power = samples**2
    for _ in range(3):
        power = ndimage.uniform_filter1d(power, max(round(2.5 / dt), 1))
    return np.asarray(np.abs(power) / power.mean())


def with_envelope_of(seed: Record, samples: Floats) -> Floats:
    """The samples with their energy spread over time as the seed's is.

    The tail of a record is rich in long periods, so a filter that raises those would lengthen the shaking.
    """
    wanted, found = (local_power(one, seed.dt) + 1e-3 for one in (seed.acceleration, samples))
    return np.asarray(samples * np.sqrt(wanted / found))


class Baseline:
    """The linear map that takes a smooth baseline from accelerations, so that they end at rest.

    The baseline b(t), as a displacement, minimises ∫(d − b)² + (b̈/ω²)² dt, with ω = 2π `corner`, and has the
    record's own final velocity and displacement. That removes what lies below `corner` Hz, like a filter,
    but within the record's length and from rest to rest. The first sample must be 0.
    """

    def __init__(self, record: Record, corner: float) -> None:
        count, duration, self._dt = len(record.acceleration), record.duration, record.dt
        terms = min(int(6 * corner * duration) + 4, count - 2)
        omega = np.pi * np.arange(1, terms + 1) / duration
        # b̈ is a sine series. A few points to each of its waves are enough to fit it.
        self._at = np.unique(np.linspace(0, count - 1, 4 * terms + 200).round().astype(int))
        time = self._at[:, None] * record.dt
        shapes = time / omega - np.sin(omega * time) / omega**2
        ends = np.array([(1 - np.cos(omega * duration)) / omega, shapes[-1]])
        normal = shapes.T @ shapes / len(time) + np.eye(terms) / (2 * (2 * np.pi * corner) ** 4)
        system = np.block([[normal, ends.T], [ends, np.zeros((2, 2))]])
        self._fit = np.linalg.solve(system, linalg.block_diag(shapes.T / len(time), np.eye(2)))[:terms]
        self._ends = _end_motion(count, record.dt)
        # The straight lines between samples integrate a little differently from the sines.
        mends = self._ends * np.sin(np.linspace(0, np.pi, count))
        self._mends = np.linalg.solve(mends @ self._ends.T, mends)

    def removed(self, samples: Floats) -> Floats:
        motion = np.concatenate([displacement(samples, self._dt)[self._at], self._ends @ samples])
        rest = samples - np.pad(fft.dst(self._fit @ motion, type=1, n=len(samples) - 2) / 2, 1)
        return np.asarray(rest - (self._ends @ rest) @ self._mends)

    def transposed(self, slope: Floats) -> Floats:
        """A gradient with respect to what `removed` returns, as one with respect to what it was given."""
        rest = slope - (self._mends @ slope) @ self._ends
        motion = fft.dst(rest[1:-1], type=1)[: len(self._fit)] / 2 @ self._fit
        spread = np.zeros(len(slope) + 1)
        spread[self._at] = motion[:-2]
        return np.asarray(rest - displacement(spread[::-1], self._dt)[:0:-1] - motion[-2:] @ self._ends)


def drift_corner(periods: Floats) -> float:
    """Hz: well below the band, and never so high as to take real motion from a record with a narrow band."""
    return min(0.5 / float(periods.max()), 0.1)


def _end_motion(count: int, dt: float) -> Floats:
    """Two rows that turn samples into the final velocity and the final displacement."""
    speed, distance = np.ones(count), np.arange(count - 1, -1, -1.0)
    speed[[0, -1]] = 1 / 2
    distance[[0, -1]] = (count - 1) / 2 - 1 / 6, 1 / 6
    return np.array([speed * dt, distance * dt**2])


def edge_taper(count: int, dt: float) -> Floats:
    """1, but for a half cosine from 0 over the first and the last 0.2 s, or twentieth of the record."""
    from_edge = np.minimum(np.arange(count), np.arange(count)[::-1])
    return np.asarray(np.sin(np.pi / 2 * np.minimum(from_edge / min(0.2 / dt, count / 20), 1)) ** 2)
