"""Every method that applies to one problem, beside the referee."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._warn import warn
from fsrlib.analysis import FLOOR_METHODS, SECONDARY_METHODS, floor_spectrum, secondary_response
from fsrlib.methods.asfura1984 import PUBLISHED
from fsrlib.solvers.conversion import Ground, as_ground, gives_rms
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem

_Result = TypeVar("_Result", xr.DataArray, xr.Dataset)

# The three reports' own recipes, which read a response spectrum where the defaults use a PSD.
_FROM_SPECTRA: dict[str, dict[str, Any]] = {
    "igusa1983": {"rule": "spectrum"},
    "asfura1984": {"recipe": PUBLISHED},
    "burdisso1986": {"route": "spectra"},
}
_WITH_INTERACTION = ("stationary", *_FROM_SPECTRA)
_CASCADE = "without interaction"


def compare_floor_spectra(
    structure: Structure,
    ground: Ground,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    *,
    floors: ArrayLike | None = None,
    equipment_mass: float = 0.0,
    methods: Iterable[str] | None = None,
    spectrum: Ground | None = None,
) -> xr.Dataset:
    """`sa` by each `estimate`, the `exact` spectrum, and each estimate's relative `error` and `note`.

    The referee is the mean of the histories for records, and "stationary" otherwise. The methods are given
    `spectrum` in place of `ground`, if there is one: the design spectrum that the records stand for, say.

    An estimate is a method, a report's own recipe (ending in " from spectra"), or the referee "without
    interaction". A method that has no interaction ignores `equipment_mass`, the random-vibration ones ignore
    yielding, and one that refuses the problem gives NaN. The note says so, and holds any warning.

    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> found = compare_floor_spectra(building, fsr.Eurocode8(2.0), 0.3, floors=3, methods=["igusa1983"])
    >>> bool(abs(found.error.sel(estimate="igusa1983")) < 0.01)
    True
    """
    ground = as_ground(ground)
    given = _stand_in(ground, spectrum)
    exact = _mean(
        floor_spectrum(structure, ground, periods, damping, floors=floors, equipment_mass=equipment_mass)
    )

    def estimate(method: str, options: dict[str, Any]) -> xr.DataArray:
        if method == _CASCADE:
            return _mean(floor_spectrum(structure, ground, periods, damping, floors=floors))
        mass = equipment_mass if method in _WITH_INTERACTION else 0.0
        if mass != equipment_mass:
            warn("ignores interaction")
        model = _linear(structure) if method in _WITH_INTERACTION else structure
        return floor_spectrum(
            model, given, periods, damping, method, floors=floors, equipment_mass=mass, **options
        )

    known = (_CASCADE, *FLOOR_METHODS) if equipment_mass or methods is not None else FLOOR_METHODS
    values, notes = _each_estimate(known, methods, exact, estimate)
    parts = {"sa": values, "exact": exact, "error": _error(values, exact), "note": notes}
    return xr.Dataset(parts, attrs={"referee": exact.attrs["method"]})


def compare_secondary_responses(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    *,
    methods: Iterable[str] | None = None,
    spectrum: Ground | None = None,
) -> xr.Dataset:
    """`compare_floor_spectra` for a secondary system.

    Each of `acceleration`, `displacement` and `force` comes with its `exact_` value and its `_error`.
    """
    ground = as_ground(ground)
    given = _stand_in(ground, spectrum)
    exact = _mean(secondary_response(structure, secondary, ground))

    def estimate(method: str, options: dict[str, Any]) -> xr.Dataset:
        if method == _CASCADE:
            return _mean(secondary_response(structure, secondary, ground, interaction=False))
        return secondary_response(_linear(structure), secondary, given, method, **options)

    values, notes = _each_estimate((_CASCADE, *SECONDARY_METHODS), methods, exact, estimate)
    for name in exact:
        values[f"exact_{name}"], values[f"{name}_error"] = exact[name], _error(values[name], exact[name])
    values.attrs = {"referee": exact.attrs["method"]}
    return values.assign(note=notes)


def _stand_in(ground: Ground, spectrum: Ground | None) -> Ground:
    given = ground if spectrum is None else as_ground(spectrum)
    if gives_rms(given) != gives_rms(ground):
        raise ValueError(
            "one of ground and spectrum gives rms values and the other peaks: give the PSD a duration"
        )
    return given


def _each_estimate(
    known: Iterable[str],
    chosen: Iterable[str] | None,
    exact: _Result,
    estimate: Callable[[str, dict[str, Any]], _Result],
) -> tuple[_Result, xr.DataArray]:
    calls: dict[str, tuple[str, dict[str, Any]]] = {}
    for method in known:
        if method not in ("history", exact.attrs["method"]):
            calls[method] = method, {}
        if method in _FROM_SPECTRA:
            calls[f"{method} from spectra"] = method, _FROM_SPECTRA[method]
    names = list(calls) if chosen is None else [chosen] if isinstance(chosen, str) else list(chosen)
    if not names or any(name not in list(calls) for name in names):
        raise ValueError(f"methods must be chosen from {', '.join(calls)}, not {names}")
    results, notes = [], []
    for name in names:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                results.append(estimate(*calls[name]))
                notes.append("; ".join(dict.fromkeys(str(warning.message) for warning in caught)))
            except ValueError as refusal:
                results.append(xr.full_like(exact, np.nan))
                notes.append(f"does not apply: {refusal}")
    # Not "method": xarray's sel takes that word for itself, and would select nothing without complaint.
    labels = xr.DataArray(names, dims="estimate", name="estimate")
    joined: _Result = xr.concat(results, labels, combine_attrs="drop_conflicts")
    return joined, xr.DataArray(notes, coords={"estimate": names})


def _linear(structure: Structure) -> Structure:
    if structure.elastic is not structure:
        warn("ignores yielding")
    return structure.elastic


def _mean(result: _Result) -> _Result:
    return result.mean("record", keep_attrs=True) if "record" in result.dims else result


def _error(values: xr.DataArray, exact: xr.DataArray) -> xr.DataArray:
    """Undefined where the exact value is zero but for rounding, as in a spring that symmetry leaves slack."""
    error = values / exact.where(exact > 1e-9 * exact.max()) - 1
    error.attrs = {"units": "1"}
    return error
