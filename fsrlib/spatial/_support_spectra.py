"""Floor spectra and anchor movements, in the forms in which they reach a pipe's analyst."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, finite, one_of
from fsrlib.files.saved_spectra import load_spectra
from fsrlib.ground.components import DIRECTIONS, Components
from fsrlib.ground.tabulated_spectrum import TabulatedSpectrum
from fsrlib.units import by_period, to_units

EVERYWHERE = "every support"


def spectra_by_level(spectra: Any, along: str) -> tuple[dict[Any, dict[str, Any]], set[str]]:
    """For each level the spectrum along each direction, and the statistics that the results say they are."""
    one_of("along", along, DIRECTIONS)
    if isinstance(spectra, str | os.PathLike):
        spectra = load_spectra(spectra)
    if isinstance(spectra, Mapping):
        levels, measured = {}, set[str]()
        for level, given in spectra.items():
            found, said = spectra_by_level(given, along)
            if len(found) != 1:
                raise ValueError(
                    f"the spectra of level {level!r} are themselves of {len(found)} levels: pick one"
                )
            levels[level], measured = found.popitem()[1], measured | said
        return levels, measured
    if not isinstance(spectra, xr.DataArray):
        shaking = spectra if isinstance(spectra, Components) else Components(**{along: spectra})
        return {EVERYWHERE: shaking.by_direction}, set()
    curves = by_period(to_units(spectra, "m/s²"))
    curves = curves.mean("record") if "record" in curves.dims else curves
    levels = {
        level: {axis: _tabulated(curve) for axis, curve in _by_direction(part, along).items() if curve.any()}
        for level, part in _by_level(curves).items()
    }
    return levels, {spectra.attrs["statistic"]} if "statistic" in spectra.attrs else set()


def movements_by_level(movements: Any, along: str, length: str) -> dict[Any, Floats]:
    """For each level its displacements along x, y and z, in the pipe's `length`."""
    if isinstance(movements, xr.DataArray):
        parts = _by_level(to_units(movements, length))
        movements = {level: _by_direction(part, along) for level, part in parts.items()}
    if not isinstance(movements, Mapping):
        raise TypeError(
            'movements must be a dict such as {level: {"x": 0.02}}, or a result of modal_response'
        )
    shifts = {}
    for level, given in movements.items():
        if isinstance(given, Mapping):
            for axis in given:
                one_of(f"a direction of the movement of level {level!r}", axis, DIRECTIONS)
            given = [given.get(axis, 0.0) for axis in DIRECTIONS]
        shift = finite(f"the movement of level {level!r}", given)
        if shift.shape not in ((), (3,)):
            raise ValueError(
                f"the movement of level {level!r} must be one number, three, or a dict by direction"
            )
        shifts[level] = shift if shift.ndim else shift * np.equal(DIRECTIONS, along)
    return shifts


def _by_level(result: xr.DataArray) -> dict[Any, xr.DataArray]:
    name = next((name for name in ("node", "floor") if name in result.coords), None)
    return {EVERYWHERE: result} if name is None else _split(result, name)


def _by_direction(result: xr.DataArray, along: str) -> dict[str, xr.DataArray]:
    if "component" not in result.coords:
        return {along: result}
    return {part: values for part, values in _split(result, "component").items() if part in DIRECTIONS}


def _split(result: xr.DataArray, name: str) -> dict[Any, xr.DataArray]:
    if name not in result.dims:
        return {result[name].item(): result}
    return {label: result.isel({name: place}) for place, label in enumerate(result[name].values.tolist())}


def _tabulated(curve: xr.DataArray) -> TabulatedSpectrum:
    if extra := set(curve.dims) - {"damping", "period"}:
        raise ValueError(
            f"the spectra have a dimension {extra.pop()}: pick one value, or take their envelope"
        )
    if "damping" not in curve.coords or "period" not in curve.dims:
        raise ValueError("floor spectra must be labelled with their damping, and with several periods")
    curve = (curve if "damping" in curve.dims else curve.expand_dims("damping")).transpose(
        "damping", "period"
    )
    periods, places = np.unique(curve["period"].values, return_index=True)
    return TabulatedSpectrum(periods, curve.values[:, places], curve["damping"].values)
