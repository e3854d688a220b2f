"""Gaussian ground motions drawn from a power spectral density."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, non_negative, one_for_each, positive_number, whole_number
from fsrlib._warn import warn
from fsrlib.ground.psd import PSD
from fsrlib.ground.record import Record


@dataclass(frozen=True)
class JenningsEnvelope:
    """Intensity that grows as t², holds at 1, and then falls exponentially.

    The shape is that of Jennings, Housner and Tsai (1968).

    Parameters
    ----------
    rise : float, default 2
        The time of growth, s.
    strong : float, default 10
        The time at full intensity, s.
    decay : float, default 0.3
        The rate of the fall, 1/s.

    Examples
    --------
    >>> JenningsEnvelope(rise=2, strong=10)([1, 5])
    array([0.25, 1.  ])
    """

    rise: float = 2.0
    strong: float = 10.0
    decay: float = 0.3

    def __post_init__(self) -> None:
        freeze(self, **{name: positive_number(name, value) for name, value in vars(self).items()})

    def __call__(self, time: ArrayLike) -> Floats:
        t = non_negative("time", time)
        fading = np.exp(-self.decay * np.maximum(t - self.rise - self.strong, 0))
        return np.where(t < self.rise, (t / self.rise) ** 2, fading)


def simulate(
    psd: PSD,
    count: int,
    *,
    duration: float | None = None,
    dt: float = 0.005,
    envelope: Callable[[Floats], ArrayLike] | None = None,
    seed: int = 0,
) -> list[Record]:
    """Seeded motions with a given PSD, up to the frequency π/`dt`.

    A record is read as straight lines between its samples, which softens frequencies near π/`dt`: keep 20
    steps in the shortest period that matters.

    Parameters
    ----------
    psd : PSD
        Of the acceleration, m²/s³.
    count : int
        How many motions. A larger count adds to the same ones.
    duration : float, optional
        The length of each record in s; by default the PSD's own.
    dt : float, default 0.005
        The time step, s.
    envelope : function, optional
        Of the time in s, such as `JenningsEnvelope()`. Without it the motions are stationary.
    seed : int, default 0
        The same seed gives the same motions.

    Returns
    -------
    list of Record
        In m/s².

    Examples
    --------
    >>> from fsrlib import KanaiTajimi
    >>> [record.name for record in simulate(KanaiTajimi(0.01), 2, duration=10)]
    ['simulated 1', 'simulated 2']
    """
    if not isinstance(psd, PSD):
        raise TypeError(f"simulate takes a PSD, not {type(psd).__name__}: for a spectrum use compatible_psd")
    duration = psd.duration if duration is None else duration
    if duration is None:
        raise ValueError("give the duration of the motions, in seconds")
    dt = positive_number("the time step dt", dt)
    samples = round(positive_number("duration", duration) / dt) + 1
    if psd.cutoff and psd.cutoff > np.pi / dt * (1 + 1e-9):
        warn(
            f"dt = {dt:g} s drops the PSD between {np.pi / dt:.4g} rad/s and its cut-off of {psd.cutoff:.4g}"
        )
    intensity = np.ones(samples)
    if envelope is not None:
        if isinstance(envelope, type) or not callable(envelope):
            raise TypeError("envelope must be a function of time, such as JenningsEnvelope()")
        values = finite("envelope", envelope(np.arange(samples, dtype=np.float64) * dt))
        intensity = one_for_each("envelope", values, samples, "samples")
    # Filtering is circular; twice the length keeps the record's end independent of its start.
    length = scipy.fft.next_fast_len(2 * samples, real=True)
    gain = np.sqrt(psd.density(2 * np.pi * scipy.fft.rfftfreq(length, dt)) * np.pi / dt)
    generator = np.random.default_rng(whole_number("seed", seed, lowest=0))

    def draw() -> Floats:
        noise = scipy.fft.rfft(generator.standard_normal(length))
        return np.asarray(intensity * scipy.fft.irfft(gain * noise, length)[:samples])

    return [Record(draw(), dt, f"simulated {n + 1}") for n in range(whole_number("count", count))]
