"""Adjusting records until their response spectra follow a target."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, positive
from fsrlib._blas import serial_blas
from fsrlib._options import worded
from fsrlib._threads import each
from fsrlib._warn import warn
from fsrlib.ground.components import Components, as_components
from fsrlib.ground.record import Record
from fsrlib.solvers._reshaping import Baseline, drift_corner, edge_taper, filtered_towards, with_envelope_of
from fsrlib.solvers._targets import Target, correlation, earthquakes_and_targets
from fsrlib.solvers._wavelets import Goal, with_wavelets
from fsrlib.solvers.compatibility import HIGHEST_RATIO, MOST_CORRELATION, _spectral_criteria
from fsrlib.solvers.oscillator import peak_responses

if TYPE_CHECKING:
    from fsrlib.ground.design_spectra import DesignSpectrum

_Target: TypeAlias = "DesignSpectrum | xr.DataArray | Components"
_Periods: TypeAlias = "ArrayLike | str | None"
_Band: TypeAlias = "tuple[float, float] | None"

_AIM = (1.0, 1.1)
_FILTER_PASSES = 4
_ALREADY_CLOSE = 1.3  # The highest ratio over the lowest, below which wavelets alone do the work.
_ROUNDING = 1 + 1e-6


@overload
def match_spectrum(
    record: Record, target: _Target, periods: _Periods = ..., damping: ArrayLike = ..., *, within: _Band = ...
) -> Record: ...
@overload
def match_spectrum(
    record: Components,
    target: _Target,
    periods: _Periods = ...,
    damping: ArrayLike = ...,
    *,
    within: _Band = ...,
) -> Components: ...
@overload
def match_spectrum(
    record: Iterable[Record],
    target: _Target,
    periods: _Periods = ...,
    damping: ArrayLike = ...,
    *,
    within: _Band = ...,
) -> list[Record]: ...
def match_spectrum(
    record: Record | Iterable[Record] | Components,
    target: DesignSpectrum | xr.DataArray | Components,
    periods: ArrayLike | str | None = None,
    damping: ArrayLike = 0.05,
    *,
    within: tuple[float, float] | None = None,
) -> Record | list[Record] | Components:
    """A record adjusted until its spectrum follows a target, and ending at rest with no drift.

    The record is scaled, filtered smoothly with its phases and envelope kept, and then given wavelets where
    its oscillators peak. It keeps its name and duration. It keeps its step too, unless the shortest period
    is under two steps: the step is then divided, to give that period four.

    Parameters
    ----------
    record : Record, list of Record or Components
        Real or simulated accelerations in m/s², of any size. The components of an earthquake are also
        brought to a correlation of at most 0.16.
    target : design spectrum, xarray.DataArray or Components
        Such as `RG160`, a `TabulatedSpectrum`, or one computed response or floor spectrum, which is taken
        as pseudo-acceleration. `Components` gives each direction its own; otherwise all share one.
    periods : array_like or str, optional
        Where to match, in s, or the name of a `frequency_grid`. By default 100 a decade from 0.2 to 50 Hz,
        or as much of that as a tabulated target covers.
    damping : float or array_like, default 0.05
        Fractions of critical. Several are matched at once.
    within : (float, float), optional
        The lowest and highest ratio to the target. By default the aim is 1.0 to 1.1, since SRP 3.7.1 lets
        few points lie below the target, and a hard case may use the room up to 1.3. For a spectrum that is
        right on average, give (0.95, 1.05).

    Returns
    -------
    Record, list of Record or Components
        As was given.

    Raises
    ------
    ValueError
        If a period is shorter than the record's step, or longer than two thirds of its duration.

    Warns
    -----
    UserWarning
        If a ratio is left outside `within` or, by default, if a spectral criterion of SRP 3.7.1 is not met.
        The closest record that was found is returned.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> target = fsr.Eurocode8(0.25 * fsr.G, "B")
    >>> matched = match_spectrum(fsr.record_suite()[0], target)
    >>> ratio = fsr.check_compatibility(matched, target).ratio
    >>> bool(1.0 <= ratio.min() and ratio.max() <= 1.1), bool(abs(matched.displacement[-1]) < 1e-9)
    (True, True)
    """
    earthquakes, targets = earthquakes_and_targets(record, target, periods, damping)
    band = None if within is None else _band(within)
    for earthquake in earthquakes:
        for axis, seed in earthquake.items():
            _require_matchable(seed, targets[axis].periods)

    def match_components(earthquake: dict[str, Record]) -> dict[str, Any]:
        done: dict[str, Record] = {}
        for axis, seed in earthquake.items():
            matched = _matched(seed, targets[axis], band, list(done.values()))
            _warn_if_short(matched, targets[axis], band, done)
            done[axis] = matched
        return done

    with serial_blas(0):
        results = each(match_components, earthquakes)
    if isinstance(record, Components):
        shaking = [Components(**one) for one in results]
        return as_components(shaking if record.has_lists else shaking[0])
    records: list[Record] = [one[""] for one in results]
    return records[0] if isinstance(record, Record) else records


def _band(within: ArrayLike) -> tuple[float, float]:
    band = positive("within", within)
    if band.shape != (2,) or band[0] >= band[1]:
        raise ValueError(
            f"within is the lowest ratio and then the highest, such as 0.95 and 1.05, not {within!r:.40}"
        )
    return float(band[0]), float(band[1])


def _require_matchable(record: Record, periods: Floats) -> None:
    if np.ptp(record.acceleration) == 0:
        raise ValueError(f"{record.name} is constant throughout, so there is no motion to adjust")
    if record.dt > periods[0] * _ROUNDING:
        raise ValueError(
            f"{record.name} is too coarse for a band that reaches {1 / periods[0]:.3g} Hz: with its time "
            f"step of {record.dt:g} s it holds nothing above {0.5 / record.dt:.3g} Hz. Match only below "
            f"that, or {worded('use record.resampled(0.005)', 'give --step 0.005')} to have the rest made up"
        )
    if 1.5 * periods[-1] > record.duration * _ROUNDING or len(record.acceleration) < 16:
        raise ValueError(
            f"{record.name} is too short for a band that reaches {periods[-1]:.3g} s: its duration of "
            f"{record.duration:g} s must hold 1.5 such periods, and 16 samples. Match only shorter "
            f"periods, or {worded('add zeros to its end', 'add zeros with --duration')}"
        )


def _matched(
    seed: Record, target: Target, band: tuple[float, float] | None, others: Sequence[Record]
) -> Record:
    if 2 * seed.dt > target.periods[0] * _ROUNDING:
        seed = seed.resampled(seed.dt / math.ceil(4 * seed.dt / target.periods[0] / _ROUNDING))
    # A little inside the band, so that rounding in a file or another program does not push a point out.
    low, high = np.geomspace(*(band or _AIM), 51)[[1, -2]]
    at_worst = high if band else 0.99 * HIGHEST_RATIO
    record = _scaled_into(_reshaped(seed, target, math.sqrt(low * high)), target, low, high, high)
    periods, damping = (grid.ravel() for grid in np.meshgrid(target.periods, target.damping, indexing="ij"))
    goal = Goal(periods, damping, target.ordinates.T.ravel(), low, high, at_worst)
    beside = [np.interp(record.time, other.time, other.acceleration, right=0) for other in others]
    record = Record(with_wavelets(record, goal, beside), seed.dt, seed.name, floor=seed.floor)
    return _scaled_into(record, target, low, high, at_worst)


def _reshaped(seed: Record, target: Target, aim: float) -> Record:
    """The record at rest at both ends, with the broad shape of the target."""
    record = Record(seed.acceleration * edge_taper(len(seed.acceleration), seed.dt), seed.dt)
    ratios = target.ratios(record)
    is_close = ratios.max() < _ALREADY_CLOSE * ratios.min()
    corner = 0.1 / record.duration if is_close and not _drifts(record) else drift_corner(target.periods)
    baseline = Baseline(record, corner)
    record = Record(baseline.removed(record.acceleration / _geometric_mean(ratios)), seed.dt)
    for remaining in reversed(range(0 if is_close else _FILTER_PASSES)):
        excess = np.exp(np.log(target.ratios(record) / aim).mean(axis=0))
        samples = filtered_towards(record, target.periods, excess)
        record = Record(baseline.removed(with_envelope_of(seed, samples) if remaining else samples), seed.dt)
    return record


def _drifts(record: Record) -> bool:
    """Whether it ends far from rest, with more displacement than a slow oscillator sees in it."""
    felt = peak_responses([record], [2.5, 5.0, 10.0], 0.05, "sd").max()
    is_away = abs(record.displacement[-1]) > 0.2 * record.pgd or abs(record.velocity[-1]) > 0.1 * record.pgv
    return bool(is_away and record.pgd > 1.5 * felt)


def _scaled_into(record: Record, target: Target, low: float, high: float, at_worst: float) -> Record:
    """Into the band, by the factor nearest 1; failing that, from `low` up to `at_worst`; or else centred."""
    ratios = target.ratios(record)
    if ratios.max() / ratios.min() <= at_worst / low:
        return record.scaled(max(low / ratios.min(), min(1.0, high / ratios.max())))
    return record.scaled(math.sqrt(low * at_worst) / _geometric_mean(ratios))


def _geometric_mean(ratios: Floats) -> float:
    return math.exp(np.log(ratios).mean())


def _warn_if_short(
    record: Record, target: Target, band: tuple[float, float] | None, others: dict[str, Record]
) -> None:
    ratios = target.ratios(record)
    if band is None:
        missed = [row for row in _spectral_criteria(ratios) if not row.met]
        faults = [f"{row.criterion} {row.value:.3g}, where SRP 3.7.1 asks for {row.limit}" for row in missed]
    else:
        is_inside = band[0] <= ratios.min() and ratios.max() <= band[1]
        span = f"ratios from {ratios.min():.3f} to {ratios.max():.3f}, not within {band[0]:g} to {band[1]:g}"
        faults = [] if is_inside else [span]
    if faults:
        worst = target.periods[
            np.abs(np.log(ratios / math.sqrt(math.prod(band or _AIM)))).max(axis=0).argmax()
        ]
        warn(
            f"the match of {record.name} falls short, most at {1 / worst:.3g} Hz: {'; '.join(faults)}. "
            "Try another record, or a narrower band. It may also be that no motion has this spectrum"
        )
    for axis, other in others.items():
        if abs(value := correlation(record, other)) > MOST_CORRELATION:
            warn(
                f"the match of {record.name} falls short: its correlation with the component along {axis} is "
                f"{value:.2f}, beyond {MOST_CORRELATION}. Start from records that are less alike"
            )
