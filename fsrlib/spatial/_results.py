"""The responses of a spatial system, from its displacements and accelerations, and their labels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats
from fsrlib._labels import labelled
from fsrlib.structures.spatial import COMPONENTS, SpatialSystem
from fsrlib.structures.spatial_modes import node_labels
from fsrlib.structures.unit_system import UnitSystem, in_model_units

UNITS = {"acceleration": "m/s²", "displacement": "m", "reaction": "N", "force": "N", "base_shear": "N"}
_ENDS = ("first", "second")


def quantities_of(pipe: SpatialSystem) -> list[str]:
    """What is reported for a pipe: one given by matrices has no members."""
    return ["acceleration", "displacement", "reaction", *["force"] * bool(pipe.members)]


def response(model: SpatialSystem, quantity: str, displacement: Floats, acceleration: Floats) -> Floats:
    """Six rows for each node, support or end of a member, from columns over all the model's coordinates.

    A reaction is the force on the model, the inertia at the support included. The acceleration is total.
    """
    if quantity == "force":
        return np.asarray(model.force_map @ displacement)
    if quantity in ("acceleration", "displacement"):
        return np.asarray(model.motion_map @ (acceleration if quantity == "acceleration" else displacement))
    if quantity == "base_shear":  # by equilibrium, so that it needs no rows for the supports
        return np.asarray(np.pad(model.influence.T @ (model.mass @ acceleration), ((0, 3), (0, 0))))
    held, places = (
        slice(model.dof_count, None),
        {node: place for place, node in enumerate(model.support_nodes)},
    )
    reactions = np.zeros((6 * len(places), displacement.shape[1]))
    rows = [6 * places[node] + COMPONENTS.index(part) for node, part in model.supports]
    reactions[rows] = model.stiffness[held] @ displacement + model.mass[held] @ acceleration
    return reactions


def labelled_response(
    model: SpatialSystem, quantity: str, values: Floats, units: UnitSystem, records: list[str] | None = None
) -> xr.DataArray:
    """The rows of `response`, found under a ground in m/s², labelled and in the model's units."""
    places: dict[str, Any] = {
        "force": {"member": np.arange(1, len(model.members) + 1), "end": _ENDS},
        "reaction": {"node": node_labels(model.support_nodes)},
        "base_shear": {},
    }.get(quantity, {"node": node_labels(model.nodes)})  # type: ignore[assignment]
    result = labelled(values, quantity, UNITS[quantity], record=records, **places, component=COMPONENTS)
    parts = [part for part in model.components if quantity != "base_shear" or len(part) == 1]
    if quantity == "force":
        result = result.assign_coords(end_node=(("member", "end"), node_labels(model.members)))
    return with_rotations_noted(in_model_units(result.sel(component=parts), units), units)


def with_rotations_noted(result: xr.DataArray, units: UnitSystem) -> xr.DataArray:
    """`result` saying how its components rx, ry and rz are measured, in words that outlast `to_units`."""
    turning = np.isin(result["component"], COMPONENTS[3:])
    if not turning.any():
        return result
    if turning.all() and result.name == "sa":
        return result.assign_attrs(units="rad/s²")
    is_moment = result.name in ("reaction", "force")
    return result.assign_attrs(rotations=f"{'times' if is_moment else 'per'} {units.length}")


def pipe_dataset(
    pipe: SpatialSystem,
    values: Mapping[str, Floats],
    units: UnitSystem,
    about: Mapping[str, str],
    records: list[str] | None = None,
) -> xr.Dataset:
    """A pipe's responses, with the resultant of the three moments at each end of each member."""
    parts = {name: labelled_response(pipe, name, part, units, records) for name, part in values.items()}
    parts["reaction"] = parts["reaction"].rename(node="support")
    if "force" in parts:
        moments = parts["force"].sel(component=list(COMPONENTS[3:]))
        parts["moment"] = (moments**2).sum("component") ** 0.5
        parts["moment"].attrs = {"units": f"{units.force}·{units.length}"}
    return xr.Dataset({name: part.assign_attrs(about) for name, part in parts.items()}, attrs=dict(about))
