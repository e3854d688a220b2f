"""Results from elsewhere, put in the form of the referee's."""

import os
from typing import Any

import numpy as np
import xarray as xr

from fsrlib._arrays import non_negative
from fsrlib.files.saved_spectra import load_spectra
from fsrlib.units import to_units


def as_reference(reference: Any, like: xr.DataArray) -> xr.DataArray:
    """`reference` on the labels and in the units of `like`. Nothing is interpolated: that would cut peaks."""
    if isinstance(reference, str | os.PathLike):
        reference = load_spectra(reference)
    if isinstance(reference, xr.DataArray):
        if (
            "rms" in (kinds := {reference.attrs.get("statistic"), like.attrs["statistic"]} - {None})
            and len(kinds) > 1
        ):
            raise ValueError("one of the reference and the ground gives rms values and the other peaks")
        reference = _selected(to_units(reference, like.attrs["units"]), like)
    values = non_negative("reference", reference)
    if np.squeeze(values).shape != like.squeeze().shape:
        raise ValueError(
            f"reference must be over ({', '.join(map(str, like.dims))}), of shape {like.shape}, "
            f"not {values.shape}"
        )
    result = like.copy(data=values.reshape(like.shape))
    result.attrs = {"units": like.attrs["units"], "method": "reference", "statistic": like.attrs["statistic"]}
    return result


def _selected(reference: xr.DataArray, like: xr.DataArray) -> xr.DataArray:
    if "record" in reference.dims:
        reference = reference.mean("record")
    if extra := set(reference.dims) - set(like.coords):
        raise ValueError(f"the reference has a dimension {extra.pop()}: select one value of it")
    for name, labels in like.coords.items():
        if name not in reference.coords:
            if reference.sizes.get(name, 1) != labels.size:
                raise ValueError(f"the reference does not say to which {name} its values belong")
            continue
        reference = reference if name in reference.dims else reference.expand_dims(name)
        held, wanted = reference[name].to_numpy(), np.atleast_1d(labels)[:, None]
        same = np.isclose(wanted, held, rtol=1e-6, atol=0) if held.dtype.kind in "iuf" else wanted == held
        if not (found := same.any(axis=1)).all():
            raise ValueError(
                f"the reference has no {name} {wanted[~found][0, 0]}: ask for those that it has, as in "
                f"reference[{name!r}]"
            )
        reference = reference.isel({name: same.argmax(axis=1)})
    return reference.transpose(*(name for name in like.dims if name in reference.dims), ...)
