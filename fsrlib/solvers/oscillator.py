"""The linear oscillator ü + 2ζω u̇ + ω² u = −a_g under a record: true peaks and histories.

The solution is exact for the straight line through the samples, from rest and followed by stillness.
Peaks include those between samples and in the free vibration after the end.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Booleans, Complexes, Floats, damping_ratios, non_negative, one_of
from fsrlib._labels import labelled
from fsrlib._threads import advance, core_count, thread_map
from fsrlib.ground.record import Record, as_records
from fsrlib.solvers._exact_step import states_at
from fsrlib.solvers._peak_search import LANES, find_peaks


class _Kind(NamedTuple):
    """ω^`power` times this `derivative` of u; the second derivative is total unless `relative`."""

    units: str
    derivative: int
    power: int = 0
    relative: bool = False


_KINDS = {
    "psa": _Kind("m/s²", 0, power=2),
    "sd": _Kind("m", 0),
    "psv": _Kind("m/s", 0, power=1),
    "sv": _Kind("m/s", 1),
    "sa": _Kind("m/s²", 2),
    "relative_sa": _Kind("m/s²", 2, relative=True),
}
KINDS = {name: kind.units for name, kind in _KINDS.items()}
"""The kinds of spectrum, and their units."""

_HISTORIES = {
    "displacement": "sd",
    "velocity": "sv",
    "total_acceleration": "sa",
    "relative_acceleration": "relative_sa",
    "pseudo_acceleration": "psa",
}

# In time steps. A shorter period is rigid, and a longer one lets the mass stand still, to rounding.
_SHORTEST_PERIOD, _LONGEST_PERIOD = 1e-9, 1e15
# Oscillator-steps that repay starting a thread.
_WORTH_A_THREAD = 2_000_000
# Steps that a kernel takes at once, and values of all motions. They bound the memory, and the wait at Ctrl-C.
PIECE, _VALUES_AT_ONCE = 2**17, 2**22


def peak_responses(
    records: Sequence[Record], periods: ArrayLike, damping: ArrayLike, kind: str = "psa"
) -> Floats:
    """True peaks of one of `KINDS`, of shape (record, *the shape to which periods and damping broadcast).

    "sd", "sv" and "relative_sa" are relative to the ground, "sa" is total, and "psv" and "psa" are ω and
    ω² times "sd". At a period of 0, "psa" and "sa" are the peak ground acceleration and the rest are 0.

    >>> peak_responses([Record(np.ones(100), dt=0.01)], [0, 0.015], 0.05).round(4)
    array([[1.    , 1.8545]])
    """
    one_of("kind", kind, _KINDS)
    listed, _ = as_records(records)
    period, ratio = non_negative("periods", periods), damping_ratios(damping)
    try:
        period, ratio = np.broadcast_arrays(period, ratio)
    except ValueError:
        raise ValueError(
            f"periods of shape {period.shape} and damping of shape {ratio.shape} do not broadcast: "
            "give lists of equal length, or damping as a column"
        ) from None
    order = np.argsort(period, axis=None, kind="stable")
    banks = {
        dt: _Bank.tuned(period.ravel()[order], ratio.ravel()[order], dt, _KINDS[kind])
        for dt in {record.dt for record in listed}
    }
    peaks = np.empty((len(listed), period.size))

    def solve(task: tuple[int, slice]) -> None:
        row, part = task
        peaks[row, order[part]] = banks[listed[row].dt].peaks(listed[row], part)[0]

    if period.size * sum(len(record.acceleration) for record in listed) < _WORTH_A_THREAD:
        for row in range(len(listed)):
            solve((row, slice(None)))
    else:
        parts = _parts(period.size, len(listed))
        thread_map(solve, [(row, part) for row in range(len(listed)) for part in parts])
    return peaks.reshape(len(listed), *period.shape)


def streamed_peaks(pieces: Iterable[Floats], dt: float, periods: Floats, damping: Floats) -> Floats:
    """Total accelerations (motion, damping, period) under motions too long to hold at once.

    `pieces` are (time, motion), and follow one another with no sample repeated.
    """
    period, ratio = (grid.ravel() for grid in np.meshgrid(periods, damping))
    order = np.argsort(period, kind="stable")
    bank = _Bank.tuned(period[order], ratio[order], dt, _KINDS["sa"])
    runs: list[tuple[int, _Run]] = []
    for motions, ends in _regrouped(pieces):
        parts = _parts(period.size, len(motions))
        runs = runs or [(row, _Run(bank, part)) for row in range(len(motions)) for part in parts]
        threads = 1 if period.size * motions.size < _WORTH_A_THREAD else None
        calls = [partial(run.through, motions[row], ends) for row, run in runs]
        thread_map(operator.call, calls, threads, part=0.0)
    peaks = np.concatenate([run.peaks for _, run in runs]).reshape(-1, period.size)
    return peaks[:, np.argsort(order)].reshape(-1, len(damping), len(periods))


def _regrouped(pieces: Iterable[Floats]) -> Iterator[tuple[Floats, bool]]:
    """Pieces (motion, time) of at most `PIECE` steps that share their ends, and whether each is the last."""
    held: list[Floats] = []
    for piece in pieces:
        held.append(piece.T)
        steps = min(PIECE, _VALUES_AT_ONCE // piece.shape[1] + 1)
        while sum(part.shape[1] for part in held) > steps + 1:
            joined = np.hstack(held) if len(held) > 1 else held[0]
            yield joined[:, : steps + 1], False
            held = [joined[:, steps:]]
    yield np.hstack(held), True


def _parts(oscillators: int, records: int) -> list[slice]:
    """Whole blocks of lanes, enough to give each core two tasks."""
    width = LANES * math.ceil(oscillators / math.ceil(2 * core_count() / records) / LANES)
    return [slice(start, start + width) for start in range(0, oscillators, width)]


def oscillator_history(record: Record, period: float, damping: float = 0.05) -> xr.Dataset:
    """The response of one oscillator over `time`, through the record and two free cycles after it.

    Parameters
    ----------
    record : Record
        The ground's acceleration, in m/s².
    period : float
        Of the oscillator, in s.
    damping : float, default 0.05
        As a fraction of critical.

    Returns
    -------
    xarray.Dataset
        Over `time`, in SI: `displacement`, `velocity` and `relative_acceleration`, which are relative to the
        ground, `total_acceleration`, `pseudo_acceleration` (ω² u) and `ground_acceleration`. `time` holds
        the record's samples, points between them at short periods, and the instant of each variable's peak,
        so that the peak is the spectrum's ordinate. It is therefore not evenly spaced.

    Examples
    --------
    >>> history = oscillator_history(Record(np.ones(100), dt=0.01), period=0.015)
    >>> round(float(abs(history.pseudo_acceleration).max()), 4)
    1.8545
    """
    if not isinstance(record, Record):
        raise TypeError(f"oscillator_history takes one Record, not {type(record).__name__}")
    periods = non_negative("period", period, ndim=0).reshape(1)
    ratios = damping_ratios(damping, ndim=0).reshape(1)
    banks = {name: _Bank.tuned(periods, ratios, record.dt, _KINDS[kind]) for name, kind in _HISTORIES.items()}
    samples = np.arange(len(record.acceleration), dtype=np.float64)
    rigid = banks["displacement"].rigid[0]
    steps = samples
    if not rigid:
        cycle = periods[0] / record.dt
        substeps = min(math.ceil(24 / cycle), 32)
        during = np.arange(samples[-1] * substeps + 1) / substeps
        after = samples[-1] + np.linspace(0, 2 * cycle, 129)
        instants = [bank.peaks(record, slice(None))[1] for bank in banks.values()]
        steps = np.unique(np.concatenate([during, after, *instants]))
        # Neighbours that differ by rounding alone would share one label.
        steps = steps[np.append(np.diff(steps * record.dt) > 0, True)]
    ground = np.interp(steps, samples, record.acceleration, right=0.0)
    if rigid:
        values = {name: np.zeros_like(ground) for name in banks}
        values |= {"total_acceleration": ground, "pseudo_acceleration": -ground}
    else:
        z = states_at(banks["displacement"].poles[0], record.acceleration.copy(), steps)
        values = {name: bank.scales * (bank.gains * z).real for name, bank in banks.items()}
        values["relative_acceleration"] -= ground
    units = {name: KINDS[kind] for name, kind in _HISTORIES.items()} | {"ground_acceleration": "m/s²"}
    labels = {"time": steps * record.dt, "period": periods[0], "damping": ratios[0]}
    histories = values | {"ground_acceleration": ground}
    return xr.Dataset({name: labelled(histories[name], name, units[name], **labels) for name in units})


class _Bank(NamedTuple):
    """Oscillators as the kernels see them, with time counted in steps; `scales` restore the units."""

    kind: _Kind
    poles: Complexes
    gains: Complexes
    scales: Floats
    rigid: Booleans

    @classmethod
    def tuned(cls, periods: Floats, damping: Floats, dt: float, kind: _Kind) -> _Bank:
        rigid = periods < _SHORTEST_PERIOD * dt
        period = np.where(rigid, 100 * dt, periods)
        omega = 2 * np.pi * dt / np.minimum(period, _LONGEST_PERIOD * dt)
        poles = omega * (-damping + 1j * np.sqrt((1 - damping) * (1 + damping)))
        gains = 1j * poles**kind.derivative / poles.imag
        return cls(
            kind, poles, gains, dt ** (2 - kind.derivative) * (2 * np.pi / period) ** kind.power, rigid
        )

    def peaks(self, record: Record, part: slice) -> tuple[Floats, Floats]:
        """The peaks of these oscillators, and their times in steps."""
        run, ground = _Run(self, part), record.acceleration
        for first in range(0, len(ground) - 1, PIECE):
            piece = ground[first : first + PIECE + 1]
            run.through(piece, ends=first + PIECE + 1 >= len(ground))
            advance(len(piece) / len(ground) if len(ground) > PIECE else 0.0)
        return run.peaks, run.times


class _Run:
    """Some oscillators of a bank, on their way through a motion that comes in pieces."""

    def __init__(self, bank: _Bank, part: slice) -> None:
        self._bank, self._part, self._pga, self._elapsed = bank, part, 0.0, 0
        self._states = np.zeros_like(bank.poles[part])
        self._peaks, self.times = np.zeros((2, len(self._states)))

    @property
    def peaks(self) -> Floats:
        bank, kind = self._bank, self._bank.kind
        follows_ground = kind.derivative + kind.power == 2 and not kind.relative
        return np.where(
            bank.rigid[self._part], follows_ground * self._pga, self._peaks * bank.scales[self._part]
        )

    def through(self, ground: Floats, ends: bool) -> None:
        """`ground` starts with the last sample of the piece before."""
        self._pga = pga = max(self._pga, float(np.abs(ground).max()))
        if pga > 0:
            bank, states = self._bank, self._states / pga
            peaks, times = np.zeros((2, len(states)))
            oscillators = bank.poles[self._part], bank.gains[self._part], float(bank.kind.relative)
            find_peaks(ground / pga, *oscillators, states, ends, peaks, times)
            self.times = np.where(pga * peaks > self._peaks, self._elapsed + times, self.times)
            self._peaks, self._states = np.maximum(self._peaks, pga * peaks), pga * states
        self._elapsed += len(ground) - 1
