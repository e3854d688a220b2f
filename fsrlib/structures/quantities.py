"""Response quantities that are linear in a structure's displacements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite
from fsrlib.structures.linear import LinearSystem, require_masses

Quantity: TypeAlias = str | ArrayLike

QUANTITY_UNITS = {"displacement": "m", "drift": "m", "acceleration": "m/s²", "base_shear": "N"}


@dataclass(frozen=True, eq=False)
class Quantities:
    """Responses s = −rows · u + rigid · a_g. The sign makes a static push along the shaking positive."""

    rows: Floats
    rigid: Floats


def response_quantities(system: LinearSystem, quantity: Quantity) -> Quantities:
    """One row, a matrix of rows, or a name in `QUANTITY_UNITS`.

    "acceleration" is the pseudo-acceleration of each floor: it leaves out the damping forces.
    """
    if not isinstance(quantity, str):
        rows = np.atleast_2d(finite("quantity", quantity))
        if rows.ndim != 2 or rows.shape[1] != system.dof_count:
            raise ValueError(
                f"each row of quantity needs {system.dof_count} entries, one a degree of freedom"
            )
    elif quantity == "acceleration":
        rows = system.floor_map @ np.linalg.solve(system.mass, system.stiffness)
        return Quantities(rows, rigid_share(system, system.floor_map, system.ground_shares()))
    elif quantity == "displacement":
        rows = system.floor_map
    elif quantity == "drift":
        rows = np.diff(system.floor_map, axis=0, prepend=0.0)
    elif quantity == "base_shear":
        require_masses(system, "the base shear")
        rows = np.atleast_2d(system.influence @ system.stiffness)
    else:
        raise ValueError(f"quantity must be a matrix or one of {', '.join(QUANTITY_UNITS)}, not {quantity!r}")
    return Quantities(rows, np.zeros(len(rows)))


def rigid_share(system: LinearSystem, floor_rows: Floats, ground_share: Floats | float = 1.0) -> Floats:
    """The part of each floor's motion that the ground gives directly: 1 at floor 0, or modes left out."""
    share = ground_share - floor_rows @ system.influence
    return np.where(np.abs(share) < 1e-9, 0.0, share)


def static_response(system: LinearSystem, quantities: Quantities) -> Floats:
    """The response to a steady unit ground acceleration, from K u = M r: all modes, with none computed."""
    return (
        quantities.rows @ np.linalg.solve(system.stiffness, system.mass @ system.influence) + quantities.rigid
    )
