"""The linear oscillator ü + 2ζω u̇ + ω² u = −a_g under a record: true peaks and histories.

The solution is exact for the straight line through the samples, from rest and followed by stillness.
Peaks include those between samples and in the free vibration after the end.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Booleans, Complexes, Floats, damping_ratios, non_negative, one_of
from fsrlib._labels import labelled
from fsrlib._threads import core_count, thread_map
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
        parts = math.ceil(2 * core_count() / len(listed))
        width = LANES * math.ceil(period.size / parts / LANES)
        starts = range(0, period.size, width)
        thread_map(solve, [(row, slice(at, at + width)) for row in range(len(listed)) for at in starts])
    return peaks.reshape(len(listed), *period.shape)


def oscillator_history(record: Record, period: float, damping: float = 0.05) -> xr.Dataset:
    """The response of one oscillator over `time`, through the record and two free cycles after it.

    The variables are `displacement`, `velocity` and `relative_acceleration`, which are relative to the
    ground, `total_acceleration`, `pseudo_acceleration` (ω² u) and `ground_acceleration`. `time` holds the
    record's samples, points between them at short periods, and the instant of each variable's peak, so
    that the peak is the spectrum's ordinate. It is therefore not evenly spaced.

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
    def tuned(cls, periods: Floats, damping: Floats, dt: float, kind: _Kind) -> "_Bank":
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
        poles, pga = self.poles[part], record.pga
        peaks, times = np.zeros((2, len(poles)))
        if pga > 0:
            direct = float(self.kind.relative)
            find_peaks(record.acceleration / pga, poles, self.gains[part], direct, peaks, times)
        follows_ground = self.kind.derivative + self.kind.power == 2 and not self.kind.relative
        return pga * np.where(self.rigid[part], follows_ground, peaks * self.scales[part]), times
