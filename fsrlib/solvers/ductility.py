"""Constant-ductility spectra: the highest strength at which an oscillator reaches a given ductility."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, Integers, damping_ratios, non_negative
from fsrlib._labels import labelled
from fsrlib._threads import core_count, thread_map
from fsrlib._warn import warn
from fsrlib.ground.record import Record, Records, as_records
from fsrlib.solvers._strength_search import LARGEST_REDUCTION, search_strengths
from fsrlib.solvers._yielding_lanes import yielding_peaks
from fsrlib.solvers.oscillator import peak_responses
from fsrlib.structures.hysteresis import ELASTO_PLASTIC, Hysteresis, as_hysteresis, ductilities, spring_rows

_UNITS = {
    "reduction_factor": "1",
    "yield_acceleration": "m/s²",
    "yield_displacement": "m",
    "peak_displacement": "m",
    "peak_acceleration": "m/s²",
    "ductility_reached": "1",
}

_STEPS_A_PERIOD = 24
_FINER = 4
_ACCEPTED, _PROMISED = 0.004, 0.01
# In time steps of the record.
_SHORTEST_PERIOD, _LONGEST_PERIOD = 0.02, 1e6
_SEARCHES_A_TASK = 16
_LONG_RECORD = 20_000  # samples, at which one search may take seconds


class DuctilityWarning(UserWarning):
    """The ductility jumps over its target as the strength falls, so that no strength there meets it."""


class Strengths(NamedTuple):
    """For each oscillator: elastic and yield strength as accelerations, and what the latter leads to."""

    elastic: Floats
    yielding: Floats
    ductility: Floats
    peak_acceleration: Floats


def ductility_spectrum(
    records: Records,
    periods: ArrayLike,
    ductility: ArrayLike = 4.0,
    damping: ArrayLike = 0.05,
    hysteresis: Hysteresis = ELASTO_PLASTIC,
) -> xr.Dataset:
    """The highest strength that reaches each `ductility`, over (record, ductility, damping, period).

    The dashpot stays at its elastic value.

    Parameters
    ----------
    records : Record or list of Record
        In m/s².
    periods : float or array_like
        Elastic periods, in s. A period of 0 gives the rigid limit.
    ductility : float or array_like, default 4
        The peak displacement over that at yield.
    damping : float or array_like, default 0.05
        As fractions of critical.
    hysteresis : Bilinear or Degrading, default elasto-plastic
        The spring's rule.

    Returns
    -------
    xarray.Dataset
        In SI, over (record, ductility, damping, period). `yield_acceleration` is that strength over the mass,
        and `reduction_factor` is the elastic pseudo-acceleration over it. `peak_acceleration` is total.
        `ductility_reached` comes from a second run at a finer step, and is within 1 % of the target unless a
        `DuctilityWarning` says where it is not.

    Examples
    --------
    >>> step = Record(np.ones(300), dt=0.01)
    >>> round(float(ductility_spectrum(step, 1.0, ductility=4, damping=0).reduction_factor), 2)
    1.75
    """
    listed, names = as_records(records)
    period, xi, mu = non_negative("periods", periods), damping_ratios(damping), ductilities(ductility)
    if max(period.ndim, xi.ndim, mu.ndim) > 1:
        raise ValueError("periods, ductility and damping must each be one number or a flat list")
    targets, ratios, all_periods = (axis.ravel() for axis in np.meshgrid(mu, xi, period, indexing="ij"))
    found = required_strengths(listed, all_periods, ratios, targets, hysteresis)
    yield_displacement = found.yielding * (all_periods / (2 * np.pi)) ** 2
    values = (
        found.elastic / found.yielding,
        found.yielding,
        yield_displacement,
        yield_displacement * found.ductility,
        found.peak_acceleration,
        found.ductility,
    )
    frame = labelled(found.ductility, "", "", record=names, ductility=mu, damping=xi, period=period)
    variables = {
        name: (frame.dims, value.reshape(frame.shape), {"units": units})
        for (name, units), value in zip(_UNITS.items(), values, strict=True)
    }
    warn_of_jumps(found.ductility, targets, all_periods, names or [listed[0].name])
    return xr.Dataset(variables, coords=frame.coords, attrs={"hysteresis": repr(hysteresis)})


def required_strengths(
    records: list[Record], periods: Floats, damping: Floats, targets: Floats, hysteresis: Hysteresis
) -> Strengths:
    """`ductility_spectrum` for flat, checked lists of oscillators: arrays over (record, oscillator)."""
    rule = as_hysteresis(hysteresis)
    for record in records:
        check_oscillators(record, periods)
    elastic = peak_responses(records, periods, damping)
    # The rigid limit is static, and a ductility of 1 is elastic.
    found = Strengths(
        elastic,
        elastic / (1 + rule.hardening * (targets - 1)),
        np.tile(targets, (len(records), 1)),
        elastic.copy(),
    )
    if (linear := targets == 1).any():
        found.peak_acceleration[:, linear] = peak_responses(records, periods[linear], damping[linear], "sa")
    searched = np.flatnonzero(~linear & (periods > 0))
    searched = searched[np.argsort(periods[searched], kind="stable")]
    spring = spring_rows(rule, 1.0, 1.0)[0]

    def solve(task: tuple[int, int, Integers]) -> None:
        row, substeps, of = task
        found.yielding[row, of], found.ductility[row, of], found.peak_acceleration[row, of] = _converged(
            records[row], substeps, spring, periods[of], damping[of], elastic[row, of], targets[of]
        )

    tasks, share = [], math.ceil(2 * core_count() / len(records))
    for row, record in enumerate(records):
        substeps = _substeps(record, periods[searched])
        for count in np.unique(substeps)[::-1]:
            group = searched[substeps == count]
            parts = min(share, math.ceil(len(group) / _SEARCHES_A_TASK))
            tasks += [(row, int(count), part) for part in np.array_split(group, parts)]
    thread_map(solve, tasks, aside=max(len(record.acceleration) for record in records) > _LONG_RECORD)
    return found


def check_oscillators(record: Record, periods: Floats) -> None:
    """Refuse a record that yields nothing, and periods that its time step cannot serve."""
    if record.pga == 0:
        raise ValueError(f"the record {record.name!r} is all zeros, so no strength makes an oscillator yield")
    shortest, longest = _SHORTEST_PERIOD * record.dt, _LONGEST_PERIOD * record.dt
    for period in periods[(periods > 0) & ((periods < shortest) | (periods > longest))]:
        raise ValueError(
            f"a yielding oscillator under {record.name!r}, whose step is {record.dt:g} s, needs a period "
            f"from {shortest:g} to {longest:g} s, not {period:g}"
        )


def free_cycles(ductility: ArrayLike) -> Floats:
    """Elastic periods after the record that can still hold a peak: a softened cycle lasts √μ of them."""
    return np.asarray(1 + np.sqrt(np.minimum(ductility, LARGEST_REDUCTION)))


def warn_of_jumps(reached: Floats, targets: Floats, periods: Floats, names: list[str]) -> None:
    """Report the entries of `reached`, over (record, oscillator), that miss their targets."""
    misses = np.abs(reached / targets - 1)
    if count := np.count_nonzero(misses > _PROMISED):
        row, k = np.unravel_index(misses.argmax(), misses.shape)
        warn(
            f"in {count} of {misses.size} cases the ductility jumps over its target as the strength falls; "
            f"the highest strength beyond the jump is given. At worst, {names[row]!r} at {periods[k]:g} s "
            f"reaches {reached[row, k]:.3g} instead of {targets[k]:g}: see ductility_reached",
            DuctilityWarning,
        )


def _substeps(record: Record, periods: Floats) -> Integers:
    """Powers of two, so that many periods share one step."""
    wanted = np.maximum(_STEPS_A_PERIOD * record.dt / periods, 1)
    return np.asarray(2 ** np.ceil(np.log2(wanted) - 1e-9), dtype=np.int64)


def _converged(
    record: Record,
    substeps: int,
    spring: Floats,
    periods: Floats,
    damping: Floats,
    elastic: Floats,
    targets: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Search, check at a finer step, and search again there wherever the check fails."""
    ground, omega = record.acceleration / record.pga, 2 * np.pi * record.dt / periods
    elastic, cycles = elastic / record.pga, free_cycles(targets)
    logs, reached, peaks = np.zeros((3, len(periods)))
    of = np.arange(len(periods))
    for search, check in [(1, _FINER), (_FINER, _FINER**2), (_FINER**2, _FINER**2)]:
        oscillators = spring, omega[of], damping[of]
        logs[of] = search_strengths(
            ground, search * substeps, *oscillators, elastic[of], cycles[of], targets[of], logs[of]
        )
        for k in np.flatnonzero(np.isnan(logs)):
            raise ValueError(
                f"no strength above 1/{LARGEST_REDUCTION:g} of the elastic one was found to reach a "
                f"ductility of {targets[k]:g} at a period of {periods[k]:g} s under {record.name!r}"
            )
        strengths = elastic[of] * np.exp(-logs[of])
        reached[of], peaks[of] = yielding_peaks(ground, check * substeps, *oscillators, strengths, cycles[of])
        of = np.flatnonzero(np.abs(reached / targets - 1) > _ACCEPTED)
        if not len(of):
            break
    return record.pga * elastic * np.exp(-logs), reached, record.pga * peaks
