"""`secondary_response` for a spatial pipe on a spatial building."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, true_or_false
from fsrlib._running import checked
from fsrlib.ground.components import DIRECTIONS
from fsrlib.methods.table import Function
from fsrlib.refusal import DoesNotApply
from fsrlib.spatial._attachment import Anchors, anchors, carried
from fsrlib.spatial._directions import Shaking
from fsrlib.spatial._results import pipe_dataset, quantities_of
from fsrlib.spatial.modal import require_rows
from fsrlib.structures.reduction import Basis
from fsrlib.structures.spatial import SpatialSystem
from fsrlib.structures.unit_system import in_metres, unit_system


def secondary_response(
    building: Any,
    pipe: Any,
    ground: object,
    method: str | Function | None,
    interaction: bool,
    variant: str | None,
    attach: Any,
    options: Mapping[str, Any],
) -> xr.Dataset:
    """The pipe's motions, reactions and members' forces; see `fsrlib.secondary_response`."""
    if not isinstance(building, SpatialSystem) or not isinstance(pipe, SpatialSystem):
        raise TypeError(
            "a spatial system goes only with another: make both the building and the pipe with beam_model or "
            "spatial_system. For one oscillator, floor_spectrum takes equipment_mass"
        )
    if pipe.units is not None and unit_system(pipe.units) != unit_system(building.units):
        raise ValueError(
            f"the pipe is in {pipe.units} but the building in {building.units or 'SI'}: use one system"
        )
    interaction = true_or_false("interaction", interaction)
    shaking = Shaking(building, ground, "secondary_response", method, variant, options)
    joints = anchors(building, pipe, attach)
    if pipe.dashpots.count_nonzero() and not shaking.is_referee:
        raise DoesNotApply(f'the method "{shaking.method.name}" takes no dashpots on a pipe: use a referee')
    require_rows(pipe, "reaction")
    # The reports work from the building's modes alone. The referees add its give under the supports.
    basis = building.basis(joints.dofs if interaction and shaking.is_referee else ())
    case = building, basis, pipe, joints, shaking, interaction
    if shaking.is_history:
        values = _history(*case)
    else:
        values = shaking.combined([_along(*case, direction) for direction in shaking.grounds])
    ends = np.cumsum([6 * len(pipe.nodes)] * 2 + [6 * len(pipe.support_nodes)])
    parts = dict(zip(quantities_of(pipe), np.split(values, ends, axis=-1), strict=False))
    # A support on the ground follows it only to within the give of the stiff nodes that stand for it.
    grounded = np.append(np.zeros(pipe.dof_count, bool), ~joints.on_building.any(axis=1))
    parts["displacement"] = parts["displacement"] * (abs(pipe.motion_map) @ ~grounded > 0)
    return pipe_dataset(pipe, parts, shaking.units, shaking.about, shaking.records)


def _history(
    building: SpatialSystem,
    basis: Basis,
    pipe: SpatialSystem,
    joints: Anchors,
    shaking: Shaking,
    interaction: bool,
) -> Floats:
    """The ground along each direction is one more floor, with no motion of its own and a full share."""
    directions = list(shaking.grounds)
    system = building.shaken(directions, joints.dofs, basis, prune=not interaction)
    system = replace(
        system,
        floor_map=np.pad(system.floor_map, ((0, len(directions)), (0, 0))),
        ground_share=np.vstack([system.ground_shares(), np.eye(len(directions))]),
    )
    supports = np.hstack([joints.on_building, joints.on_ground[:, [*map(DIRECTIONS.index, directions)]]])
    used = np.flatnonzero(supports.any(axis=0))
    load = carried(pipe, supports[:, used], (used + 1).tolist(), quiet=True)
    size = system.dof_count + load.system.node_count
    return load.spread(
        np.hstack(shaking.history(size, lambda records: (system, load.system, records, interaction)))
    )


def _along(
    building: SpatialSystem,
    basis: Basis,
    pipe: SpatialSystem,
    joints: Anchors,
    shaking: Shaking,
    interaction: bool,
    direction: str,
) -> Floats:
    rows = joints.dofs or [(building.nodes[-1], direction)]
    system = in_metres(building.along(direction, rows, basis=basis, prune=not interaction)).elastic
    supports = np.column_stack([joints.on_ground[:, DIRECTIONS.index(direction)], joints.on_building])
    floors = np.flatnonzero(supports.any(axis=0))
    load = carried(pipe, supports[:, floors], floors.tolist(), quiet=False)
    secondary = load.system.on(system)
    systems = [system, secondary.fixed_base]
    found = shaking.along(
        direction,
        systems,
        lambda ground: (system, secondary, ground, interaction),
        numbered=("node", load.motions),
    )
    if shaking.is_referee:
        return load.spread(found)
    if not isinstance(found, tuple | list) or len(found) != 3:
        raise ValueError(
            f"{shaking.method.name} must return three arrays: acceleration, displacement and force"
        )
    sizes = [{"node": len(secondary.motion_map)}] * 2 + [{"spring": len(secondary.springs)}]
    return load.spread(
        np.hstack([checked(part, shaking.method, size) for part, size in zip(found, sizes, strict=True)])
    )
