"""What matching and its check share: each record's target, the periods, and the correlation of components."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, positive
from fsrlib.ground.components import Components, together
from fsrlib.ground.design_spectra import DesignSpectrum
from fsrlib.ground.frequency_grids import dense_grid, frequency_grid
from fsrlib.ground.record import Record, as_records
from fsrlib.ground.tabulated_spectrum import TabulatedSpectrum
from fsrlib.solvers.oscillator import peak_responses
from fsrlib.units import by_period, to_units

_SHORTEST, _LONGEST = 0.02, 5.0


class Target(NamedTuple):
    """Pseudo-accelerations (damping, period), m/s², at rising dampings and periods."""

    periods: Floats
    damping: Floats
    ordinates: Floats

    def ratios(self, record: Record) -> Floats:
        """The record's spectrum over the target, (damping, period)."""
        return np.asarray(peak_responses([record], self.periods, self.damping[:, None])[0] / self.ordinates)


def earthquakes_and_targets(
    record: Any, target: Any, periods: ArrayLike | str | None, damping: ArrayLike
) -> tuple[list[dict[str, Record]], dict[str, Target]]:
    """The records of each earthquake by direction, which is "" for plain records; each direction's target."""
    if isinstance(record, Components):
        earthquakes = [one.by_direction for one in record.earthquakes()]
    else:
        earthquakes = [{"": one} for one in as_records(record)[0]]
    given = target.by_direction if isinstance(target, Components) else dict.fromkeys(earthquakes[0], target)
    if "" in earthquakes[0] and "" not in given:
        raise TypeError("the target has components, so the records must too: write Components(x=...)")
    if missing := [axis for axis in earthquakes[0] if axis not in given]:
        raise ValueError(f"there is a record along {missing[0]}, but no target along it")
    spectra = {axis: _as_spectrum(given[axis]) for axis in earthquakes[0]}
    period, ratio = _periods(periods, list(spectra.values())), np.unique(damping_ratios(damping))
    shape = len(ratio), len(period)
    return earthquakes, {
        axis: Target(
            period, ratio, positive("the target", [one.psa(period, xi) for xi in ratio]).reshape(shape)
        )
        for axis, one in spectra.items()
    }


def correlation(one: Record, other: Record) -> float:
    """The correlation coefficient of two accelerations that start together; 0 if either is constant."""
    columns = together(Components(one, other)).acceleration.T
    return float(np.asarray(np.corrcoef(columns))[0, 1]) if np.ptp(columns, axis=1).all() else 0.0


def _as_spectrum(target: Any) -> DesignSpectrum:
    if isinstance(target, xr.DataArray):
        return _tabulated(target)
    if isinstance(target, type) or not isinstance(target, DesignSpectrum):
        raise TypeError(
            "the target must be a design spectrum, such as RG160(pga) or TabulatedSpectrum(periods, "
            f"accelerations), or a computed spectrum, not {type(target).__name__}"
        )
    return target


def _tabulated(result: xr.DataArray) -> TabulatedSpectrum:
    curve = to_units(by_period(result), "m/s²")
    if "damping" not in curve.coords or "period" not in curve.dims:
        raise ValueError("a computed target must be labelled with its damping, and with several periods")
    extra = [dim for dim in curve.dims if dim not in ("damping", "period")]
    if several := [dim for dim in extra if curve.sizes[dim] > 1]:
        raise ValueError(f"the target has a dimension {several[0]}: pick one value, or take their envelope")
    curve = curve.squeeze(extra).drop_duplicates("period").transpose(..., "period")
    return TabulatedSpectrum(curve["period"].values, curve.values, curve["damping"].values)


def _periods(periods: ArrayLike | str | None, spectra: list[DesignSpectrum]) -> Floats:
    if isinstance(periods, str):
        return 1 / frequency_grid(periods)[::-1]
    if periods is not None:
        return np.unique(positive("periods", periods))
    tables = [one.periods for one in spectra if isinstance(one, TabulatedSpectrum)]
    shortest = max([_SHORTEST, *(table[0] for table in tables)])
    longest = min([_LONGEST, *(table[-1] for table in tables)])
    if shortest >= longest:
        raise ValueError("the target's table has no part between 0.2 and 50 Hz: give the periods to use")
    return dense_grid(shortest, longest)
