"""Whether a history is compatible with a design spectrum, by the USNRC's Standard Review Plan 3.7.1."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats
from fsrlib._labels import labelled
from fsrlib.ground.components import Components
from fsrlib.ground.frequency_grids import POINTS_A_DECADE
from fsrlib.ground.record import Record, as_records
from fsrlib.solvers._targets import correlation, earthquakes_and_targets

if TYPE_CHECKING:
    from fsrlib.ground.design_spectra import DesignSpectrum

LOWEST_RATIO, HIGHEST_RATIO, MOST_ADJACENT, MOST_CORRELATION = 0.9, 1.3, 9, 0.16
_GUIDE_BAND = (0.1, 50.0)  # Hz
_ROUNDING = 1e-9
_RECALLED = "from memory"


class _Criterion(NamedTuple):
    criterion: str
    value: float
    limit: str
    met: bool
    note: str = ""


def _at_least(name: str, value: float, limit: float, note: str = "") -> _Criterion:
    return _Criterion(name, float(value), f"at least {limit:g}", bool(value >= limit * (1 - _ROUNDING)), note)


def _at_most(name: str, value: float, limit: float, note: str = "") -> _Criterion:
    return _Criterion(name, float(value), f"at most {limit:g}", bool(value <= limit * (1 + _ROUNDING)), note)


@dataclass(frozen=True, eq=False, repr=False)
class Compatibility:
    """What `check_compatibility` found. It prints as a table, and is true if every criterion is met.

    Attributes
    ----------
    criteria : pandas.DataFrame
        A row for each criterion, with its `value`, its `limit`, whether it is `met`, and a `note`. For
        several records the index is (record, criterion).
    spectrum, target : xarray.DataArray
        Pseudo-accelerations in m/s², over (record, damping, period), less any that was given as one value.
    records : list of Record
        The records, in the order of that dimension.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> check = check_compatibility(fsr.record_suite()[0], fsr.RG160(3.0))
    >>> check.passed, round(float(check.criteria.value["time step (s)"]), 3)
    (False, 0.01)
    """

    criteria: pd.DataFrame
    spectrum: xr.DataArray
    target: xr.DataArray
    records: list[Record]

    @property
    def ratio(self) -> xr.DataArray:
        """`spectrum` over `target`."""
        return (
            self.spectrum.copy(data=self.spectrum.values / self.target.values)
            .rename("ratio")
            .assign_attrs(units="1")
        )

    @property
    def passed(self) -> bool:
        """Whether every criterion is met, over the frequencies that were checked."""
        return bool(self.criteria["met"].all())

    @property
    def spectrum_passed(self) -> bool:
        """Whether the three criteria on the ratio to the target are met."""
        spectral = [row.criterion for row in _spectral_criteria(np.ones((1, 1)))]
        return bool(self.criteria["met"][self.criteria.index.get_level_values(-1).isin(spectral)].all())

    @property
    def verdict(self) -> str:
        """The outcome in words, with what was left unchecked."""
        periods = self.spectrum["period"].values
        lowest, highest = 1 / periods.max(), 1 / periods.min()
        missed = self.criteria.index.get_level_values(-1)[~self.criteria["met"].to_numpy()].unique()
        outcome = f"Not met: {'; '.join(missed)}." if len(missed) else "All are met."
        unchecked = ["the power spectral density"]
        if lowest > 1.001 * _GUIDE_BAND[0] or highest < 0.999 * _GUIDE_BAND[1]:
            unchecked.append('the rest of the guide\'s 0.1 to 50 Hz (the grid "srp-check")')
        dampings = np.atleast_1d(self.spectrum["damping"].values)
        if not np.isclose(dampings, 0.05).any():
            unchecked.append("the guide's 5 % damping")
        return (
            f"Criteria of SRP 3.7.1 from {lowest:.3g} to {highest:.3g} Hz, at "
            f"{' and '.join(f'{100 * xi:g}' for xi in dampings)} % damping. {outcome} "
            f"Not checked: {'; '.join(unchecked)}."
        )

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self._shown().to_string()}\n{self.verdict}"

    def _repr_html_(self) -> str:
        return f"{self._shown().to_html()}<p>{self.verdict}</p>"

    def _shown(self) -> pd.DataFrame:
        table = self.criteria
        return table.assign(
            value=table["value"].map("{:.4g}".format), met=np.where(table["met"], "yes", "NO")
        )


def check_compatibility(
    record: Record | Iterable[Record] | Components,
    target: DesignSpectrum | xr.DataArray | Components,
    periods: ArrayLike | str | None = None,
    damping: ArrayLike = 0.05,
) -> Compatibility:
    """Judge each record by the criteria of SRP 3.7.1 for a single history (Option 1, Approach 2).

    The criteria were checked against a program by NRC staff, not against the guide's own text. Those on the
    strong-motion duration and on the correlation of components are from memory, and are marked so. The
    guide's check of the power spectral density is not made.

    Parameters
    ----------
    record : Record, list of Record or Components
        Accelerations in m/s². The components of an earthquake are also checked for correlation.
    target : design spectrum, xarray.DataArray or Components
        As for `match_spectrum`.
    periods : array_like or str, optional
        In s, or the name of a `frequency_grid`: "srp-check" is the guide's whole band, 0.1 to 50 Hz. By
        default 100 a decade from 0.2 to 50 Hz, or as much of that as a tabulated target covers.
    damping : float or array_like, default 0.05
        Fractions of critical. With several, each criterion takes the worst.

    Returns
    -------
    Compatibility
        Each criterion with its value, and the spectra. `workbook.plot_compatibility` draws it.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> target = fsr.RG160(0.3 * fsr.G)
    >>> check_compatibility(fsr.match_spectrum(fsr.record_suite()[0], target), target).passed
    True
    """
    earthquakes, targets = earthquakes_and_targets(record, target, periods, damping)
    axes = [axis for earthquake in earthquakes for axis in earthquake]
    records, names = as_records([one for earthquake in earthquakes for one in earthquake.values()])
    labels = [f"{axis}: {name}" if axis else name for axis, name in zip(axes, names or [], strict=True)]
    period, xi, _ = targets[axes[0]]
    ratios = [targets[axis].ratios(one) for axis, one in zip(axes, records, strict=True)]
    rows = []
    for place, (label, one, ratio) in enumerate(zip(labels, records, ratios, strict=True)):
        found = [*_record_criteria(one, period), *_spectral_criteria(ratio)]
        for earlier in range(place - place % len(targets), place):
            value = abs(correlation(records[earlier], one))
            found.append(_at_most(f"correlation with {axes[earlier]}", value, MOST_CORRELATION, _RECALLED))
        rows += [{"record": label} | row._asdict() for row in found]
    criteria, is_lone = pd.DataFrame(rows).set_index(["record", "criterion"]), isinstance(record, Record)
    wanted = np.array([targets[axis].ordinates for axis in axes])
    where = {
        "record": None if is_lone else labels,
        "damping": xi if np.ndim(damping) else xi[0],
        "period": period,
    }
    spectra = (labelled(values, "psa", "m/s²", **where) for values in (ratios * wanted, wanted))
    return Compatibility(
        criteria.droplevel("record") if is_lone else criteria, next(spectra), next(spectra), records
    )


def _record_criteria(record: Record, periods: Floats) -> list[_Criterion]:
    widest_gap = np.diff(np.log10(periods)).max() if len(periods) > 1 else np.inf
    return [
        _at_most("time step (s)", record.dt, 0.01),
        _at_least("total duration (s)", record.duration, 20),
        _at_least(
            "strong-motion duration, 5 to 75 % (s)", record.significant_duration(0.05, 0.75), 6, _RECALLED
        ),
        _at_least("frequencies a decade", 1 / widest_gap, POINTS_A_DECADE),
    ]


def _spectral_criteria(ratios: Floats) -> list[_Criterion]:
    """`ratios` are (damping, period)."""
    runs = (itertools.groupby(row < 1 - _ROUNDING) for row in ratios)
    adjacent = max((len(list(run)) for row in runs for is_below, run in row if is_below), default=0)
    return [
        _at_least("lowest ratio to the target", ratios.min(), LOWEST_RATIO),
        _at_most("highest ratio to the target", ratios.max(), HIGHEST_RATIO),
        _at_most("adjacent points below the target", adjacent, MOST_ADJACENT),
    ]
