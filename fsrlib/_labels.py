"""Labelled results: the order of dimensions and their units."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

_COORDINATE_UNITS = {"period": "s", "time": "s", "frequency": "rad/s"}


def labelled(values: ArrayLike, name: str, units: str, **coordinates: Any) -> xr.DataArray:
    """`values` with one dimension for each coordinate, in the order given.

    A coordinate given as one value, not a sequence, is kept as a scalar label and adds no dimension.
    One given as None is left out. `values` may have an axis of length 1 for either, or none.
    """
    given = {dim: np.asarray(labels) for dim, labels in coordinates.items() if labels is not None}
    sizes = {dim: len(labels) for dim, labels in given.items() if labels.ndim}
    result = xr.DataArray(
        np.reshape(values, tuple(sizes.values())),
        dims=tuple(sizes),
        coords=given,
        name=name,
        attrs={"units": units},
    )
    for dim in given.keys() & _COORDINATE_UNITS.keys():
        result[dim].attrs["units"] = _COORDINATE_UNITS[dim]
    return result


def component_units(units: str, result: xr.DataArray, component: object) -> str:
    """The `units` of a spatial result, as they apply to one component: a rotation's may be g/m or N·m."""
    if "rotations" not in result.attrs or str(component) not in ("rx", "ry", "rz"):
        return units
    how, length = result.attrs["rotations"].split()
    own = f"{units}{'·' if how == 'times' else '/'}{length}"
    return {f"{length}/{length}": "rad", f"{length}/s²/{length}": "rad/s²"}.get(own, own)
