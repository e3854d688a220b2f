"""`floor_spectrum` for a spatial system: at any node, and in any component."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, one_of
from fsrlib._labels import labelled
from fsrlib._running import checked
from fsrlib.ground.components import Components, together
from fsrlib.ground.record import as_records
from fsrlib.methods.table import CODE, OWN, Function
from fsrlib.refusal import DoesNotApply
from fsrlib.spatial._directions import Shaking
from fsrlib.spatial._results import with_rotations_noted
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.reduction import Basis
from fsrlib.structures.spatial import MANY_NODES, Dof, SpatialSystem, as_node, in_words
from fsrlib.structures.spatial_modes import node_labels
from fsrlib.structures.unit_system import in_metres, in_model_units


def floor_spectrum(
    model: SpatialSystem,
    ground: object,
    periods: Floats,
    damping: Floats,
    method: str | Function | None,
    variant: str | None,
    nodes: Any,
    components: Any,
    options: Mapping[str, Any],
) -> xr.DataArray:
    """The spectra over (record, node, component, damping, period); see `fsrlib.floor_spectrum`."""
    shaking = Shaking(model, ground, "floor_spectrum", method, variant, options)
    nodes = node_labels(model.chosen(nodes)).reshape(-1 if nodes is None else np.shape(nodes))
    components = _components(model, components)
    outputs = [(as_node(node), str(part)) for node in nodes.flat for part in components.flat]
    loaded = "equipment_mass" in options
    basis = model.basis(outputs if loaded and shaking.is_referee else ())
    grid = np.atleast_1d(periods), np.atleast_1d(damping)
    if shaking.is_history:
        system = model.shaken(list(shaking.grounds), outputs, basis, prune=not loaded)
        moving = np.flatnonzero(_vibrates(system, loaded) | system.ground_shares().any(axis=1))
        floors = (moving + 1).tolist() or [1]
        found = shaking.history(system.dof_count, lambda records: (system, records, *grid, floors))
        values = _spread(found, moving, len(outputs))
    else:
        values = shaking.combined(
            [_along(model, basis, shaking, axis, outputs, grid) for axis in shaking.grounds]
        )
    labels = {"node": nodes, "component": components, "damping": damping, "period": periods}
    result = labelled(values, "sa", "m/s²", record=shaking.records, **labels)
    result = in_model_units(result, shaking.units).assign_attrs(shaking.about)
    return with_rotations_noted(result, shaking.units)


def by_component(shaking: Components, spectrum: Callable[[Any], xr.DataArray]) -> xr.DataArray:
    """The `spectrum` of each component, along a new dimension."""
    parts = [spectrum(ground) for ground in shaking.by_direction.values()]
    if len({(part.statistic, part.shape) for part in parts}) > 1:
        raise ValueError("the components differ in kind or in number: ask for the spectrum of each alone")
    if "record" in parts[0].dims:
        _, names = as_records([together(one) for one in shaking.earthquakes()])
        parts = [part.assign_coords(record=names) for part in parts]
    joined = xr.concat(parts, "component").assign_coords(component=list(shaking.by_direction))
    return joined.transpose("record", ..., missing_dims="ignore")


def _along(
    model: SpatialSystem,
    basis: Basis,
    shaking: Shaking,
    direction: str,
    outputs: list[Dof],
    grid: tuple[Floats, Floats],
) -> Floats:
    """The spectra under this direction alone. What does not vibrate has the ground's, or none."""
    method, loaded = shaking.method, "equipment_mass" in shaking.options
    if method.family == CODE and direction == "z":
        raise DoesNotApply(f'the method "{method.name}" is for horizontal shaking: leave out z')
    seen = model.along(direction, outputs, basis=basis, prune=not loaded)
    vibrates, follows = _vibrates(seen, loaded), seen.ground_shares() > 0
    across = [output for output, cross in zip(outputs, vibrates & ~follows, strict=True) if cross]
    refusal = (
        f'the method "{method.name}" gives no response across the shaking, and {in_words(across[0])} moves '
        f'under shaking along {direction}: ask for components="{direction}" under that shaking alone'
        if across
        else ""
    )
    if across and not method.cross and method.family != OWN:
        raise DoesNotApply(refusal)
    rows = _floors(model, direction, [output for output, v in zip(outputs, vibrates, strict=True) if v])
    system = in_metres(model.along(direction, rows, basis=basis, prune=not loaded)).elastic
    if not system.influence.any():  # no mass moves this way: only floor 0 will be asked for
        system = replace(
            system, influence=np.ones(system.dof_count), floor_map=np.ones_like(system.floor_map)
        )
    moving = np.flatnonzero(vibrates | follows)
    floors = [rows.index(outputs[place]) + 1 if vibrates[place] else 0 for place in moving]
    if probing := bool(across) and method.family == OWN:
        system, floors = _with_a_still_floor(system), [*floors, len(rows) + 1]
    floors = floors or [0]
    found = shaking.along(
        direction, [system], lambda ground: (system, ground, *grid, floors), grid[0], ("floor", rows)
    )
    found = checked(found, method, {"floor": len(floors), "damping": len(grid[1]), "period": len(grid[0])})
    if probing and np.abs(found[-1]).max() > 1e-9 * np.abs(found).max():
        raise DoesNotApply(f"{refusal}, or let the function use structure.ground_shares(floors)")
    return _spread(found, moving, len(outputs))


def _floors(model: SpatialSystem, direction: str, outputs: list[Dof]) -> list[Dof]:
    """The outputs as a building's floors, from the lowest up to its top, which some methods need."""
    if model.points is None:
        along = [dof for dof in model.dofs if dof[1] == direction] if len(model.nodes) <= MANY_NODES else []
        return list(dict.fromkeys([*(dof for dof in outputs if dof not in along), *along])) or [model.dofs[0]]
    heights = model.points[:, 2]
    top = model.nodes[int(heights.argmax())], direction
    return sorted(
        dict.fromkeys([*outputs, top]), key=lambda dof: (heights[model.place(dof[0])], dof[1] == direction)
    )


def _with_a_still_floor(system: LinearSystem) -> LinearSystem:
    """A last floor that nothing moves. A function that ignores the ground share gives it a spectrum."""
    return replace(
        system,
        floor_map=np.pad(system.floor_map, ((0, 1), (0, 0))),
        ground_share=np.append(system.ground_shares(), 0.0),
        elevations=None
        if system.elevations is None
        else np.append(system.elevations, system.elevations.max()),
    )


def _vibrates(system: LinearSystem, loaded: bool) -> np.typing.NDArray[np.bool_]:
    """Which floors move relative to the ground by more than rounding; equipment can move any that is free."""
    reach = np.abs(system.floor_map).max(axis=1) * np.linalg.norm(system.influence)
    return np.asarray(reach > (0 if loaded else 1e-10))


def _spread(values: Floats, places: Any, count: int) -> Floats:
    """`values` over (..., some outputs, damping, period), with zeros for the other outputs."""
    spread = np.zeros((*values.shape[:-3], count, *values.shape[-2:]))
    spread[..., places, :, :] = values[..., : len(places), :, :]
    return spread


def _components(model: SpatialSystem, components: Any) -> np.typing.NDArray[Any]:
    chosen = np.array(
        [part for part in model.components if len(part) == 1] if components is None else components
    )
    if chosen.ndim > 1 or not chosen.size:
        raise ValueError('components must be one, such as "x", or a list of them')
    for part in chosen.ravel().tolist():
        one_of("a component of this model", part, model.components)
    return chosen
