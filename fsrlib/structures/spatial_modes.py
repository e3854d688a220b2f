"""The modes of a spatial system, labelled by node and direction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, whole_number
from fsrlib.ground.components import DIRECTIONS
from fsrlib.structures.reduction import Basis, kept_modes, modal_basis
from fsrlib.structures.spatial import COMPONENTS, SpatialSystem


@dataclass(frozen=True, eq=False)
class SpatialModes:
    """Undamped modes of a spatial system, lowest first and of unit modal mass.

    Parameters
    ----------
    frequencies : ndarray
        In rad/s.
    damping : ndarray
        Fractions of critical, from the diagonal of the modal damping matrix.
    shapes : xarray.DataArray
        Over (mode, node, component).
    participation : xarray.DataArray
        Γ = φᵀ M r over (mode, direction).
    total_mass : xarray.DataArray
        The whole mass along each direction in kg, with any that sits on the supports.
    """

    frequencies: Floats
    damping: Floats
    shapes: xr.DataArray
    participation: xr.DataArray
    total_mass: xr.DataArray

    @property
    def periods(self) -> Floats:
        return 2 * np.pi / self.frequencies

    @property
    def effective_masses(self) -> xr.DataArray:
        """Γ² over (mode, direction), kg."""
        return (self.participation**2).rename("effective_mass")


def lowest_modes(model: SpatialSystem, count: int | None = None) -> Basis:
    """At least `count` true modes; by default all of a small model, and otherwise those that it keeps."""
    body, free = model.body, slice(model.dof_count)
    if count is not None:
        omega, shapes = body.modes(0.0, whole_number("mode_count", count))
        whole_number("mode_count", count, 1, len(omega))
    elif body.is_small and model.cutoff is None:
        omega, shapes = body.modes(np.inf)
    else:
        omega, shapes = kept_modes(body, model.cutoff)
    return modal_basis(body, model.damping, model.dashpots[free, free], omega, shapes)


def spatial_modes(model: SpatialSystem, count: int | None = None) -> SpatialModes:
    """What `modes` gives for a spatial system. The largest entry of each shape is positive."""
    basis, kept = lowest_modes(model, count).aligned(model.ground_loads), slice(count)
    shapes = (model.motion_map[:, : model.dof_count] @ basis.shapes[:, kept]).T
    signs = np.sign(shapes[np.arange(len(shapes)), np.abs(shapes).argmax(axis=1)])[:, None]
    mode, direction = ("mode", np.arange(1, len(shapes) + 1)), ("direction", list(DIRECTIONS))
    coordinates = [mode, ("node", node_labels(model.nodes)), ("component", list(COMPONENTS))]
    by_node = xr.DataArray((signs * shapes).reshape(len(shapes), -1, 6), coordinates, name="shape")
    return SpatialModes(
        basis.frequencies[kept],
        (np.diag(basis.damping) / (2 * basis.frequencies))[kept],
        by_node.sel(component=list(model.components)),
        xr.DataArray(
            signs * (basis.shapes[:, kept].T @ model.ground_loads), [mode, direction], name="participation"
        ),
        xr.DataArray(
            np.sum(model.influence * (model.mass @ model.influence), axis=0), [direction], name="mass"
        ),
    )


def node_labels(nodes: object) -> np.typing.NDArray[np.generic]:
    """Labels as a coordinate, in which numbers stay numbers beside strings."""
    labels = np.array(nodes, dtype=object)
    return labels if len({type(label) for label in labels.flat}) > 1 else np.array(nodes)
