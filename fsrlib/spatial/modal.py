"""`modal_response` for a spatial system: displacements, accelerations, reactions and members' forces."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, one_of
from fsrlib._running import checked
from fsrlib._warn import warn
from fsrlib.ground.components import DIRECTIONS
from fsrlib.methods.table import Function
from fsrlib.spatial._directions import Shaking
from fsrlib.spatial._results import UNITS, labelled_response, response
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.quantities import Quantities
from fsrlib.structures.reduction import Basis
from fsrlib.structures.spatial import SpatialSystem
from fsrlib.structures.spatial_modes import lowest_modes


def modal_response(
    model: SpatialSystem,
    ground: object,
    quantity: Any,
    method: str | Function,
    variant: str | None,
    options: Mapping[str, Any],
) -> xr.DataArray:
    """One quantity by node or member, and by component; see `fsrlib.modal_response`."""
    one_of("the quantity of a spatial system", quantity, UNITS)
    require_rows(model, quantity)
    shaking = Shaking(model, ground, "modal_response", method, variant, options)
    count = options.get("mode_count")
    basis = model.basis() if shaking.is_referee else lowest_modes(model, count)
    is_cut = count is None and not (model.body.is_small and model.cutoff is None)
    if is_cut and "missing_mass" in shaking.method.options("modal_response"):
        shaking.options.setdefault("missing_mass", True)  # nobody asked to leave those modes out
    values = shaking.combined([_along(model, basis, shaking, axis, quantity) for axis in shaking.grounds])
    return labelled_response(model, quantity, values, shaking.units).assign_attrs(shaking.about)


def require_rows(model: SpatialSystem, quantity: str) -> None:
    """Refuse what this model's matrices do not tell, and say what a reaction leaves out."""
    if quantity == "force" and not model.members:
        raise ValueError("this model has no members, so it has no members' forces")
    if quantity == "reaction" and not model.supports:
        raise ValueError(
            "reactions need the supports' rows: give them in the matrices, and name them in fixed"
        )
    if quantity == "reaction" and model.dashpots[model.dof_count :].count_nonzero() + _grounded(model):
        warn("the reactions leave out the forces in the dashpots")


def modal_rows(model: SpatialSystem, quantity: str, basis: Basis) -> Floats:
    """The quantity in a unit displacement of each mode."""
    shapes = np.pad(basis.shapes, ((0, len(model.supports)), (0, 0)))
    return response(model, quantity, shapes, -shapes * basis.frequencies**2)


def static_rows(model: SpatialSystem, quantity: str, influence: Floats) -> Floats:
    """The quantity under a steady push M r, for each column r of `influence`; all modes are in it."""
    pushed = model.body.solve((model.mass @ influence)[: model.dof_count])
    return response(model, quantity, np.pad(pushed, ((0, len(model.supports)), (0, 0))), -influence)


def _grounded(model: SpatialSystem) -> int:
    damped = {model.dofs[index] for index in np.flatnonzero(model.dashpots.diagonal()[: model.dof_count])}
    return len(damped & set(model.supports))


def _along(model: SpatialSystem, basis: Basis, shaking: Shaking, direction: str, quantity: str) -> Floats:
    axis = [DIRECTIONS.index(direction)]
    basis = basis.aligned(model.ground_loads[:, axis])
    participation, unit = basis.shapes.T @ model.ground_loads[:, axis[0]], np.eye(len(basis.frequencies))
    system = LinearSystem(unit, basis.damping, np.diag(basis.frequencies**2), participation, unit)
    rows = modal_rows(model, quantity, basis)
    factors = rows * participation / basis.frequencies**2
    missing = static_rows(model, quantity, model.influence[:, axis])[:, 0] - factors.sum(axis=1)
    quantities = Quantities(rows, missing * (np.abs(missing) > 1e-9 * np.abs(factors).sum(axis=1).max()))
    found = shaking.along(direction, [system], lambda ground: (system, ground, quantities))
    return checked(found, shaking.method, {"row": len(rows)})
