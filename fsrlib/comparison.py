"""Every method that applies to one problem, beside the referee."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._reference import as_reference
from fsrlib._warn import Notes, StandingWarning, collected, warn
from fsrlib.analysis import floor_spectrum, secondary_response
from fsrlib.ground.components import Components
from fsrlib.ground.record import Record
from fsrlib.methods.table import METHODS, OWN, Function, Method, find_method, names_for
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import Ground, as_ground, gives_rms
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem
from fsrlib.structures.spatial import SpatialSystem

_Result = TypeVar("_Result", xr.DataArray, xr.Dataset)
Methods: TypeAlias = str | Function | Iterable[str | Function] | Mapping[str, str | Function]

_CASCADE = "without interaction"


@dataclass(frozen=True)
class _Estimate:
    """A method with the keywords that set it apart. With no `row` it is the referee without interaction."""

    row: Method | None
    method: str | Function | None = None
    keywords: Mapping[str, Any] = field(default_factory=dict)


def compare_floor_spectra(
    structure: Structure,
    ground: Ground,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    *,
    floors: ArrayLike | None = None,
    equipment_mass: float = 0.0,
    methods: Methods | None = None,
    spectrum: Ground | None = None,
    reference: xr.DataArray | ArrayLike | os.PathLike[str] | None = None,
    **options: Any,
) -> xr.Dataset:
    """Floor spectra by several methods, beside the referee.

    A method that has no interaction ignores `equipment_mass`, the random-vibration ones ignore yielding, and
    one that raises `DoesNotApply` gives NaN. Its note says so, and holds any warning or fallback.

    Parameters
    ----------
    structure : LinearSystem or YieldingSystem
        The building.
    ground : Record, list of Record, design spectrum or PSD
        The shaking, in m/s². The referee is the mean of the histories for records, and else "stationary".
    periods : float or array_like
        Of the equipment, in s.
    damping : float or array_like, default 0.05
        Of the equipment, as fractions of critical.
    floors : int or array_like, default all
        Counted from 1; 0 is the ground.
    equipment_mass : float, default 0
        In kg, or the structure's unit.
    methods : list of str or function, or dict of them by label, default all
        The estimates. "igusa1983 published" is the report's own procedure, "igusa1983" the refined variant,
        "igusa1983 from spectra" the route that reads a response spectrum, and "without interaction" the
        referee with massless equipment. A function is as in `floor_spectrum`.
    spectrum : design spectrum or PSD, optional
        Given to the methods in place of `ground`: the design spectrum that the records stand for, say.
    reference : xarray.DataArray, array_like or path, optional
        Floor spectra from elsewhere, in place of the referee. Labelled ones, or their saved file, must hold
        these floors, dampings and periods, and are averaged over any records. Bare ones are in m/s², or the
        structure's units, over (floor, damping, period).
    **options
        Such as `capacity`. Each goes to those methods that take it.

    Returns
    -------
    xarray.Dataset
        `sa` and its relative `error` over (estimate, floor, damping, period), the `exact` spectrum, and by
        estimate the `note`, the `variant` that ran, and whether the method `warned` about this case.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> found = compare_floor_spectra(building, fsr.Eurocode8(2.0), 0.3, floors=3, methods=["igusa1983"])
    >>> bool(abs(found.error.sel(estimate="igusa1983")) < 0.01)
    True
    """
    ground = _along_one_axis(structure, ground)
    given = _stand_in(ground, spectrum)

    def solve(model: Structure, shaking: Ground, method: Any = None, **keywords: Any) -> xr.DataArray:
        return _mean(floor_spectrum(model, shaking, periods, damping, method, floors=floors, **keywords))

    def blank(_structure: Any, _ground: Any, periods: Any, damping: Any, floors: Any) -> Any:
        return np.zeros((len(floors), len(damping), len(periods)))

    if reference is None:
        exact = solve(structure, ground, equipment_mass=equipment_mass)
    else:
        exact = as_reference(reference, solve(structure, ground, blank))

    def estimate(one: _Estimate, keywords: Mapping[str, Any]) -> xr.DataArray:
        if one.row is None:
            return solve(structure, ground)
        if equipment_mass and not one.row.interaction:
            warn("ignores interaction", StandingWarning)
        mass = equipment_mass if one.row.interaction else 0.0
        shaking = ground if one.row.takes == "records" else given
        return solve(_as_taken(structure, one.row), shaking, one.method, equipment_mass=mass, **keywords)

    chosen = _estimates("floor_spectrum", methods, exact.attrs["method"], ground, bool(equipment_mass))
    values, remarks = _each_estimate("floor_spectrum", chosen, options, exact, estimate)
    parts = {"sa": values, "exact": exact, "error": _error(values, exact), **remarks}
    return xr.Dataset(parts, attrs={"referee": exact.attrs["method"]})


def compare_secondary_responses(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    *,
    methods: Methods | None = None,
    spectrum: Ground | None = None,
    reference: xr.Dataset | Mapping[str, ArrayLike] | None = None,
    **options: Any,
) -> xr.Dataset:
    """The response of a secondary system by several methods, beside the referee.

    Parameters
    ----------
    structure : LinearSystem or YieldingSystem
        The building.
    secondary : SecondarySystem
        In the structure's units.
    ground : Record, list of Record, design spectrum or PSD
        The shaking, in m/s².
    methods : list of str or function, or dict of them by label, default all
        The estimates, named as in `compare_floor_spectra`.
    spectrum : design spectrum or PSD, optional
        Given to the methods in place of `ground`.
    reference : xarray.Dataset or dict, optional
        Any of "acceleration", "displacement" and "force" from elsewhere, in place of the referee. Bare
        values are in SI, or the structure's units. The errors of those left out are NaN.
    **options
        Each goes to those methods that take it.

    Returns
    -------
    xarray.Dataset
        `acceleration`, `displacement` and `force` by estimate, each with its `exact_` value and its `_error`,
        and `note`, `variant` and `warned` as in `compare_floor_spectra`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building, pump = fsr.shear_building([2e5] * 3, [3e8] * 3), fsr.equipment(500, 0.36, floor=3)
    >>> found = compare_secondary_responses(building, pump, fsr.WhiteNoise(0.01), methods=["igusa1983"])
    >>> found.force_error.dims
    ('estimate', 'spring')
    """
    ground = _along_one_axis(structure, ground)
    given = _stand_in(ground, spectrum)

    def blank(*_arguments: Any) -> Any:
        motion = np.zeros(len(secondary.motion_map))
        return motion, motion, np.zeros(len(secondary.springs))

    exact = _mean(secondary_response(structure, secondary, ground, None if reference is None else blank))
    if reference is not None:
        if not isinstance(reference, Mapping) or not reference or set(reference) - set(exact):
            raise ValueError(f"reference must hold values by name, among {', '.join(map(str, exact))}")
        found = {
            name: as_reference(reference[str(name)], part)
            if name in reference
            else xr.full_like(part, np.nan)
            for name, part in exact.items()
        }
        exact = xr.Dataset(found, attrs={"method": "reference"})

    def estimate(one: _Estimate, keywords: Mapping[str, Any]) -> xr.Dataset:
        if one.row is None:
            return _mean(secondary_response(structure, secondary, ground, interaction=False))
        model, shaking = _as_taken(structure, one.row), ground if one.row.takes == "records" else given
        return _mean(secondary_response(model, secondary, shaking, one.method, **keywords))

    chosen = _estimates("secondary_response", methods, exact.attrs["method"], ground, cascade=True)
    values, remarks = _each_estimate("secondary_response", chosen, options, exact, estimate)
    for name in exact:
        values[f"exact_{name}"], values[f"{name}_error"] = exact[name], _error(values[name], exact[name])
    values.attrs = {"referee": exact.attrs["method"]}
    return values.assign(remarks)


def _along_one_axis(structure: Structure, ground: Ground) -> Ground:
    if isinstance(structure, SpatialSystem) or isinstance(ground, Components):
        raise TypeError(
            "the comparisons take one direction: pass model.along(direction, outputs) with that component of "
            "the shaking, or call each method on the spatial system"
        )
    return as_ground(ground)


def _stand_in(ground: Ground, spectrum: Ground | None) -> Ground:
    given = ground if spectrum is None else as_ground(spectrum)
    if gives_rms(given) != gives_rms(ground):
        raise ValueError(
            "one of ground and spectrum gives rms values and the other peaks: give the PSD a duration"
        )
    return given


def _named_estimates(door: str, referee: str, ground: Ground) -> dict[str, _Estimate]:
    """The published variants lead."""
    rows = [METHODS[name] for name in names_for(door) if name != referee]
    rows = [row for row in rows if row.takes != "records" or isinstance(ground, list | Record)]
    named = {
        f"{row.name} {row.variants[0]}": _Estimate(row, row.name, {"variant": row.variants[0]})
        for row in rows
        if len(row.variants) > 1
    }
    named[_CASCADE] = _Estimate(None)
    for row in rows:
        named[row.name] = _Estimate(row, row.name)
        if row.from_spectra:
            named[f"{row.name} from spectra"] = _Estimate(row, row.name, row.from_spectra)
    return named


def _estimates(
    door: str, methods: Methods | None, referee: str, ground: Ground, cascade: bool
) -> dict[str, _Estimate]:
    named = _named_estimates(door, referee, ground)
    if methods is None:
        return {name: one for name, one in named.items() if cascade or name != _CASCADE}
    listed = [methods] if isinstance(methods, str) or callable(methods) else methods
    pairs = list(listed.items()) if isinstance(listed, Mapping) else [(None, method) for method in listed]
    chosen: dict[str, _Estimate] = {}
    for label, method in pairs:
        if callable(method):
            one = _Estimate(row := find_method(method, door), method)
            if (label := label or row.name) in chosen:
                raise ValueError(f"two methods are called {label}: give methods as a dict of labels")
        elif isinstance(method, str) and method.removesuffix(" refined") in named:
            one = named[method.removesuffix(" refined")]
        else:
            raise ValueError(f"methods must be functions or among {', '.join(named)}, not {method!r}")
        chosen[str(label or method)] = one
    if not chosen:
        raise ValueError(f"methods is empty: choose from {', '.join(named)}")
    return chosen


def _each_estimate(
    door: str,
    chosen: Mapping[str, _Estimate],
    options: Mapping[str, Any],
    exact: _Result,
    estimate: Callable[[_Estimate, Mapping[str, Any]], _Result],
) -> tuple[_Result, dict[str, xr.DataArray]]:
    shares = {name: _share_of(options, one, door) for name, one in chosen.items()}
    if unused := sorted(options.keys() - {option for share in shares.values() for option in share}):
        raise TypeError(f"none of these methods takes the option {unused[0]}")
    results, remarks = [], []
    for name, one in chosen.items():
        result, remark = _attempt(name, one, {**shares[name], **one.keywords}, estimate)
        results.append(xr.full_like(exact, np.nan) if result is None else result)
        remarks.append(remark)
    # Not "method": xarray's sel takes that word for itself, and would select nothing without complaint.
    labels = xr.DataArray(list(chosen), dims="estimate", name="estimate")
    joined: _Result = xr.concat(results, labels, combine_attrs="drop_conflicts")
    for part in [joined] if isinstance(joined, xr.DataArray) else joined.values():
        part.attrs = {key: value for key, value in part.attrs.items() if key in ("units", "statistic")}
    columns = zip(("note", "variant", "warned"), zip(*remarks, strict=True), strict=True)
    return joined, {
        key: xr.DataArray(list(cells), coords={"estimate": list(chosen)}) for key, cells in columns
    }


def _share_of(options: Mapping[str, Any], one: _Estimate, door: str) -> dict[str, Any]:
    if one.row is None or not options:
        return {}
    taken = one.row.options(door)
    return {name: value for name, value in options.items() if name in taken or "**" in taken}


def _attempt(
    name: str,
    one: _Estimate,
    keywords: Mapping[str, Any],
    estimate: Callable[[_Estimate, Mapping[str, Any]], _Result],
) -> tuple[_Result | None, tuple[str, str, bool]]:
    """The result if there is one, with its note, its variant and whether it warned."""
    is_users = one.row is not None and one.row.family == OWN
    notes: Notes
    try:
        with collected(foreign=is_users) as notes:
            result = estimate(one, keywords)
    except DoesNotApply as refusal:
        return None, (f"does not apply: {refusal}", "", False)
    except ValueError as error:
        if is_users:
            raise
        warn(f"the estimate {name} failed: {error}")
        return None, (f"failed: {error}", "", True)
    fallback: list[str] = [f"fell back to {result.attrs['fallback']}"] if "fallback" in result.attrs else []
    return result, ("; ".join([*notes.warnings, *fallback]), result.attrs["variant"], notes.about_the_case)


def _as_taken(structure: Structure, row: Method) -> Structure:
    """The methods with interaction have no notion of yielding; the others take it, or refuse it."""
    if structure.elastic is structure or row.yielding or not row.interaction:
        return structure
    warn("ignores yielding", StandingWarning)
    return structure.elastic


def _mean(result: _Result) -> _Result:
    return result.mean("record", keep_attrs=True) if "record" in result.dims else result


def _error(values: xr.DataArray, exact: xr.DataArray) -> xr.DataArray:
    """Undefined where the exact value is zero but for rounding, as in a spring that symmetry leaves slack."""
    error = values / exact.where(exact > 1e-9 * exact.fillna(0).max()) - 1
    error.attrs = {"units": "1"}
    return error
