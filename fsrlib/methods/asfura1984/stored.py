"""A cross-cross spectrum as a file, and the response of a secondary system from it, without the building."""

from __future__ import annotations

import hashlib
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import xarray as xr

from fsrlib._arrays import Floats
from fsrlib._files import replacing
from fsrlib._labels import labelled
from fsrlib._warn import warn
from fsrlib.methods.asfura1984._parts import secondary_modes
from fsrlib.methods.asfura1984.rule import rule_coefficients
from fsrlib.methods.asfura1984.spectrum import UNITS
from fsrlib.structures.secondary import SecondarySystem
from fsrlib.structures.unit_system import in_model_units, unit_system

_FORMAT = "fsrlib cross-cross floor spectrum"
_FORMAT_VERSION = 1
_FIRST = ("floor", "damping", "period")
_DIMENSIONS = (*_FIRST, *(f"other_{name}" for name in _FIRST))
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SAME = 1e-9


def save_cross_spectrum(spectrum: xr.Dataset, path: str | Path) -> None:
    """Write a `cross_spectrum` as netCDF. An existing file is replaced only once the new one is whole.

    Parameters
    ----------
    spectrum : Dataset
        From `cross_spectrum` or `exact_cross_spectrum`. Its attributes, such as the `variant`, are kept.
    path : str or Path
    """
    marks = {"format": _FORMAT, "format_version": _FORMAT_VERSION, "sha256": _digest(_complete(spectrum))}
    with replacing(path) as scratch:
        spectrum.assign_attrs(marks).to_netcdf(scratch, engine="h5netcdf")


def read_cross_spectrum(path: str | Path) -> xr.Dataset:
    """The spectrum that `save_cross_spectrum` wrote. Any other, damaged or newer file is refused.

    Parameters
    ----------
    path : str or Path

    Returns
    -------
    Dataset
        As it was saved. A file from before there were variants has no `variant` attribute, since nothing in
        it tells which ran.
    """
    with Path(path).open("rb") as file:
        start = file.read(len(_HDF5_SIGNATURE))
    foreign = f"{path} is not a cross-cross floor spectrum: write one with save_cross_spectrum"
    if start != _HDF5_SIGNATURE:
        raise ValueError(foreign if start else f"{path} is empty: save the spectrum again")
    try:
        with h5py.File(path) as file:  # h5netcdf prints a second traceback if it fails on the root group
            dict(file.attrs)
        spectrum = xr.load_dataset(path, engine="h5netcdf", phony_dims="sort", decode_timedelta=False)
    except (OSError, ValueError, KeyError, RuntimeError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is truncated or damaged: copy or save it again ({error})") from None
    kind, version, digest = (
        spectrum.attrs.pop(name, None) for name in ("format", "format_version", "sha256")
    )
    if str(kind) != _FORMAT or not isinstance(version, int | np.integer) or version < 1:
        raise ValueError(foreign)
    if version > _FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version} and this fsrlib reads {_FORMAT_VERSION}: upgrade fsrlib"
        )
    try:
        intact = _digest(_complete(spectrum)) == digest
    except ValueError:
        intact = False
    if not intact:
        raise ValueError(f"{path} is damaged or was edited: its contents do not match its checksum")
    return spectrum


def response_from_spectrum(spectrum: xr.Dataset, secondary: SecondarySystem) -> xr.Dataset:
    """The response of a secondary system from a cross-cross spectrum alone, by Eqs 2.27 and 2.28.

    The spectrum must hold every support's floor, and span the periods and dampings of the fixed-support
    modes, between which it is interpolated. Interaction is only that of the spectrum's `equipment_mass`.
    Where supports differ, forces need the floors' own motion, which is the period 0.

    Parameters
    ----------
    spectrum : Dataset
        From `cross_spectrum`, `exact_cross_spectrum` or `read_cross_spectrum`.
    secondary : SecondarySystem
        In the units of the structure that the spectrum came from.

    Returns
    -------
    Dataset
        `acceleration` (m/s²) and `displacement` (m) by node and `force` (N) by spring, with the spectrum's
        `method`, `variant` and `statistic`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> from fsrlib.methods.asfura1984 import cross_spectrum
    >>> spectrum = cross_spectrum(fsr.shear_building([2e5], [3e8]), fsr.WhiteNoise(0.01), [0, 0.3], 0.02)
    >>> response_from_spectrum(spectrum, fsr.equipment(10, 0.3, floor=1)).acceleration.values.round(1)
    array([4.2])
    """
    full, own = _complete(spectrum), secondary_modes(secondary)
    floors, periods = full["floor"].values, full["period"].values
    if missing := sorted(set(secondary.floors) - set(floors.tolist())):
        raise ValueError(
            f"the spectrum holds floors {floors.tolist()}, but there is a support on floor {missing[0]}"
        )
    on_floor = np.equal.outer(secondary.floors, floors).astype(float)
    at_damping = _interpolation(
        full["damping"].values, own.damping, "damping", np.full_like(own.damping, 1.0)
    )
    at_period = _interpolation(periods, own.periods, "period", own.damping / 2)
    a, b = rule_coefficients(secondary)
    count = secondary.node_count
    nodes = -np.einsum("ri,if,id,ip->rfdp", a, b @ on_floor, at_damping, at_period, optimize=True)

    def combined(name: str, weights: Floats) -> Floats:
        rows = weights.reshape(len(weights), -1)
        matrix = full[name].values.reshape(rows.shape[1], -1)
        return np.asarray(np.sqrt(np.maximum(np.sum(rows @ matrix * rows, axis=1), 0)))

    reported = np.tensordot(secondary.motion_map, nodes, 1)
    numbers = np.arange(1, len(reported) + 1)
    parts = [
        labelled(combined("acceleration", reported), "acceleration", "m/s²", node=numbers),
        labelled(combined("displacement", reported), "displacement", "m", node=numbers),
    ]
    of_nodes, of_supports = np.hsplit(secondary.force_map, [count])
    if np.any(periods == 0):
        weights = np.tensordot(of_nodes, nodes, 1)
        weights[:, :, 0, periods.argmin()] += of_supports @ on_floor
        parts.append(labelled(combined("displacement", weights), "force", "N", spring=secondary.springs))
    elif np.abs(secondary.quasi_static_forces).max() <= _SAME * np.abs(secondary.force_map).max():
        inertia = np.linalg.solve(secondary.stiffness, secondary.mass)
        weights = np.tensordot(of_nodes @ inertia, nodes, 1)
        parts.append(labelled(combined("acceleration", weights), "force", "N", spring=secondary.springs))
    else:
        warn("forces are left out: they need a spectrum whose periods include 0")
    kept = {
        name: spectrum.attrs[name] for name in ("method", "variant", "statistic") if name in spectrum.attrs
    }
    result = xr.Dataset({part.name: part.assign_attrs(kept) for part in parts}, attrs=kept)
    ground = SimpleNamespace(acceleration_units=spectrum.attrs.get("ground_units"))
    return in_model_units(result, unit_system(spectrum.attrs.get("model_units")), ground)


def _interpolation(known: Floats, wanted: Floats, name: str, widest_step: Floats) -> Floats:
    """Weights (wanted, known) of straight-line interpolation; a step is relative to the value."""
    order = np.argsort(known)
    ascending = known[order]
    nearest = known[np.abs(known - wanted[:, None]).argmin(axis=1)]
    wanted = np.where(np.abs(nearest - wanted) <= 1e-6 * wanted, nearest, wanted)
    if np.any(outside := (wanted < ascending[0]) | (wanted > ascending[-1])):
        raise ValueError(
            f"a mode of the secondary system has the {name} {wanted[outside][0]:.4g}, outside the spectrum's "
            f"{ascending[0]:.4g} to {ascending[-1]:.4g}: compute the spectrum over a wider range"
        )
    weights = np.column_stack([np.interp(wanted, ascending, unit[order]) for unit in np.eye(len(known))])
    steps = np.array([np.ptp(known[row > 0]) for row in weights]) / wanted
    if np.any(coarse := steps > widest_step):
        warn(
            f"the spectrum's {name}s are {steps[coarse][0]:.1%} apart near {wanted[coarse][0]:.4g}, too "
            f"far to interpolate well: space them within {widest_step[coarse][0]:.1%}"
        )
    return weights


def _complete(spectrum: xr.Dataset) -> xr.Dataset:
    """The spectrum with all six dimensions, checked to be square and finite."""
    if not isinstance(spectrum, xr.Dataset):
        raise TypeError(f"expected the Dataset that cross_spectrum returns, not {type(spectrum).__name__}")
    if missing := [name for name in (*UNITS, *_DIMENSIONS) if name not in spectrum.variables]:
        raise ValueError(f"this is not a cross-cross floor spectrum: it has no {missing[0]}")
    full = spectrum[list(UNITS)].expand_dims([name for name in _DIMENSIONS if name not in spectrum.dims])
    for name in _FIRST:
        if not np.array_equal(full[name].values, full[f"other_{name}"].values):
            raise ValueError(f"{name} and other_{name} differ: select the same values of both")
    if not all(np.isfinite(full[name].values).all() for name in UNITS):
        raise ValueError("the spectrum has ordinates that are not finite")
    return full.transpose(*_DIMENSIONS)


def _digest(full: xr.Dataset) -> str:
    digest = hashlib.sha256()
    for name in (*_FIRST, *UNITS):
        digest.update(np.ascontiguousarray(full[name].values, "<f8").data)
    return digest.hexdigest()
