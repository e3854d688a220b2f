"""From computed spectra to design curves: envelopes and peak broadening.

Both read a spectrum as the straight lines through its ordinates against period.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, non_negative
from fsrlib.units import by_frequency, by_period


def broaden(spectrum: xr.DataArray, fraction: float = 0.15, periods: ArrayLike | None = None) -> xr.DataArray:
    """Spread every ordinate over ± `fraction` of its frequency, as Regulatory Guide 1.122 does with 15 %.

    B(f) is the largest ordinate from f/(1 + fraction) to f/(1 − fraction), between grid points too. Peaks
    beyond the spectrum's range cannot be known.

    Parameters
    ----------
    spectrum : xarray.DataArray
        Along `period` or `frequency`, in any unit.
    fraction : float, default 0.15
        Of the frequency, on each side.
    periods : array_like, optional
        Of the result, in s. By default they are the spectrum's own and their shifted copies, so that the
        corners of each plateau are exact.

    Returns
    -------
    xarray.DataArray
        With the dimensions and units of `spectrum`, and the attribute `broadening`.

    Examples
    --------
    >>> peak = xr.DataArray([1, 1, 4, 1, 1], coords={"period": 1 / np.array([20, 11, 10, 9, 5])})
    >>> broaden(peak, periods=1 / np.array([12.65, 11.5, 8.5, 7.65])).values.round(6)
    array([1., 4., 4., 1.])
    """
    if isinstance(spectrum, xr.DataArray) and "frequency" in spectrum.dims:
        return by_frequency(broaden(by_period(spectrum), fraction, periods))
    share = float(non_negative("fraction", fraction, ndim=0))
    if share >= 1:
        raise ValueError(f"fraction must be below 1, not {share:g}: for ±{share:g} % write {share / 100:g}")
    known, values = _ordinates(spectrum)
    if periods is None:
        shifted = np.concatenate([known / (1 + share), known / (1 - share)])
        wanted = _merged(known, shifted[(shifted > known[0]) & (shifted < known[-1])])
    else:
        wanted = non_negative("periods", periods, ndim=1)
        if wanted.min() < known[0] or wanted.max() > known[-1]:
            raise ValueError(f"periods must lie within the spectrum's, {known[0]:g} to {known[-1]:g} s")
    low, high = wanted * (1 - share), wanted * (1 + share)
    broadened = np.maximum(_read(known, values, low), _read(known, values, high))
    for place, (first, last) in enumerate(np.searchsorted(known, np.column_stack([low, high]))):
        if first < last:
            broadened[..., place] = np.maximum(broadened[..., place], values[..., first:last].max(axis=-1))
    # Broadening twice compounds, and the label must not claim less.
    total = (1 + spectrum.attrs.get("broadening", 0.0)) * (1 + share) - 1
    return _on_periods(spectrum, wanted, broadened).assign_attrs(broadening=round(total, 12))


def envelope(
    *spectra: xr.DataArray | Iterable[xr.DataArray], over: str | Sequence[str] | None = None
) -> xr.DataArray:
    """The largest of several spectra at each period, and the largest along the dimensions `over`.

    Parameters
    ----------
    *spectra : xarray.DataArray, or lists of them
        In one unit. Those on different periods are compared on all their periods, within the range that all
        cover. Other labels must match.
    over : str or list of str, default "record" where there is such a dimension
        The dimensions to reduce.

    Returns
    -------
    xarray.DataArray
        Without the dimensions `over`. Attributes are kept where the spectra agree.

    Examples
    --------
    >>> soft = xr.DataArray([1.0, 3.0], coords={"period": [0.1, 0.5]})
    >>> stiff = xr.DataArray([2.0, 2.5, 1.0], coords={"period": [0.1, 0.3, 0.5]})
    >>> envelope(soft, stiff).values
    array([2. , 2.5, 3. ])
    """
    cases = [case for item in spectra for case in _listed(item)]
    if not cases:
        raise ValueError("envelope needs at least one spectrum")
    if any(isinstance(case, xr.DataArray) and "frequency" in case.dims for case in cases):
        return by_frequency(envelope([by_period(case) for case in cases], over=over))
    ordinates = [_ordinates(case) for case in cases]
    if len(units := {case.attrs["units"] for case in cases if "units" in case.attrs}) > 1:
        raise ValueError(f"the spectra have different units: {', '.join(sorted(units))}")
    if (
        "rms" in (statistics := {case.attrs.get("statistic") for case in cases} - {None})
        and len(statistics) > 1
    ):
        raise ValueError("some spectra are rms values and others are peaks: give the PSD a duration")
    dims = ["record"] if over is None else [over] if isinstance(over, str) else list(over)
    present = {str(dim) for case in cases for dim in case.dims} - {"period"}
    if (over is not None and set(dims) - present) or (len(cases) == 1 and not set(dims) & present):
        raise ValueError(
            f"there is no dimension {dims} to envelope over: give several spectra, or over= one of "
            f"{sorted(present)}"
        )
    grids = [known for known, _ in ordinates]
    periods = reduce(_merged, grids)
    periods = periods[periods >= max(grid[0] for grid in grids) * (1 - 1e-12)]
    periods = periods[periods <= min(grid[-1] for grid in grids) * (1 + 1e-12)]
    if not len(periods):
        raise ValueError("the spectra have no range of periods in common")
    read = [
        _on_periods(case, periods, _read(known, values, periods))
        for case, (known, values) in zip(cases, ordinates, strict=True)
    ]
    reduced = [case.max([dim for dim in dims if dim in case.dims], keep_attrs=True) for case in read]
    try:
        largest = reduce(_larger, reduced)
    except ValueError as error:
        raise ValueError(f"the spectra must have the same labels, apart from period: {error}") from None
    return largest.transpose(..., "period").rename(cases[0].name)


def _listed(item: Any) -> list[xr.DataArray]:
    several = isinstance(item, Iterable) and not isinstance(item, xr.DataArray | xr.Dataset | np.ndarray)
    return list(item) if several else [item]


def _larger(first: xr.DataArray, second: xr.DataArray) -> xr.DataArray:
    larger: xr.DataArray = xr.apply_ufunc(
        np.maximum, first, second, join="exact", keep_attrs="drop_conflicts"
    )
    return larger


def _ordinates(spectrum: object) -> tuple[Floats, Floats]:
    """Ascending, distinct periods, and the values with period as their last axis."""
    if not isinstance(spectrum, xr.DataArray):
        raise TypeError(
            f"expected a labelled spectrum, such as floor_spectrum returns, not {type(spectrum).__name__}"
        )
    if "period" not in spectrum.dims or "period" not in spectrum.coords:
        raise ValueError(
            "the spectrum needs a period dimension with labels: compute it for a list of periods"
        )
    periods, places = np.unique(non_negative("periods", spectrum["period"].values), return_index=True)
    return periods, finite("the spectrum", spectrum.transpose(..., "period").values)[..., places]


def _merged(periods: Floats, more: Floats) -> Floats:
    """`periods`, and those of `more` that differ from them by more than rounding."""
    following = np.searchsorted(periods, more * (1 - 1e-12)).clip(max=len(periods) - 1)
    return np.union1d(periods, more[~np.isclose(periods[following], more, rtol=1e-12, atol=0)])


def _read(known: Floats, values: Floats, periods: Floats) -> Floats:
    return np.apply_along_axis(lambda row: np.interp(periods, known, row), -1, values)


def _on_periods(spectrum: xr.DataArray, periods: Floats, values: Floats) -> xr.DataArray:
    """`spectrum` with new periods and values, and its other labels as they were."""
    coords = {name: labels for name, labels in spectrum.coords.items() if "period" not in labels.dims}
    period = xr.DataArray(periods, dims="period", attrs=spectrum["period"].attrs)
    dims = spectrum.transpose(..., "period").dims
    result = xr.DataArray(values, coords | {"period": period}, dims, spectrum.name, spectrum.attrs)
    return result.transpose(*spectrum.dims)
