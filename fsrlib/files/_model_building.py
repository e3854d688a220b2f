"""The [building] and [secondary] tables of a model file."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import finite, one_for_each, symmetric, whole_number
from fsrlib._input import limits
from fsrlib._input.modal_table import modal_columns
from fsrlib._input.table import read_table
from fsrlib._input.text import naming
from fsrlib._warn import warn
from fsrlib.files._model_section import Section
from fsrlib.files._model_spatial import SPATIAL_TYPES, read_spatial
from fsrlib.structures._plausible import question_influence
from fsrlib.structures.buildings import shear_building, torsional_building
from fsrlib.structures.frames import cantilever_wall, planar_frame
from fsrlib.structures.hysteresis import Bilinear, Degrading
from fsrlib.structures.linear import Damping, LinearSystem, Rayleigh, Structure, linear_system, modal_system
from fsrlib.structures.secondary import SecondarySystem, equipment, secondary_from_matrices, secondary_system
from fsrlib.structures.spatial import SpatialSystem


def read_building(section: Section) -> Structure | SpatialSystem:
    builders: dict[str, Any] = {
        "shear": shear_building,
        "torsional": torsional_building,
        "frame": planar_frame,
        "wall": cantilever_wall,
        "matrices": _from_matrices,
        "modal": modal_system,
    }
    kind = section.choice("type", [*builders, *SPATIAL_TYPES], default="shear")
    if kind in SPATIAL_TYPES:
        return read_spatial(section, lambda key: _damping(section))
    if kind == "modal" and "table" in section:
        return _from_modal_table(section)
    if kind in ("torsional", "frame", "wall") and "masses" in section:
        _check_size(section)
    readers: dict[str, Callable[[str], Any]] = {
        "damping": lambda key: _damping(section),
        "hysteresis": lambda key: _hysteresis(section.table(key)),
        "damped_springs": section.flag,
    }
    if "units" in section:
        raise section.error("units", "belongs at the top of the file, above the first table")
    building: Structure = section.call(builders[kind], readers)
    return building


def read_secondary(section: Section, building: Structure | SpatialSystem) -> SecondarySystem | SpatialSystem:
    if isinstance(building, SpatialSystem):
        return read_spatial(section, lambda key: _damping(section), ["attach"])
    if section.values.get("type") in SPATIAL_TYPES:
        raise section.error("type", "a spatial pipe needs a spatial building")
    builders: dict[str, Any] = {
        "springs": secondary_system,
        "equipment": equipment,
        "matrices": _secondary_matrices,
    }
    readers = {
        "damping": lambda key: _damping(section),
        "springs": lambda key: _links(section, key, "[node, node, stiffness]"),
        "supports": lambda key: _links(section, key, "[node, floor, stiffness]"),
    }
    secondary: SecondarySystem = section.call(builders[section.choice("type", builders, "springs")], readers)
    with section.blaming(next(key for key in ("supports", "floors", "floor") if key in section)):
        building.elastic.floor_rows(secondary.floors)
    return secondary


def _check_size(section: Section) -> None:
    """Each joint has up to three degrees of freedom before any is condensed out."""
    with warnings.catch_warnings(action="ignore"):  # the values are read again, and speak then
        lines = np.size(section.numbers("bays")) + 1 if "bays" in section else 1
        joints = np.size(section.numbers("masses")) * lines
    with section.blaming("masses"):
        limits.DEGREES_OF_FREEDOM.check(3 * joints)


def _hysteresis(section: Section) -> Any:
    rules = {"bilinear": Bilinear, "degrading": Degrading}
    return section.call(rules[section.choice("type", rules, default="bilinear")])


def _damping(section: Section) -> Any:
    value = section.values["damping"]
    if not isinstance(value, dict) or "file" in value:
        return (
            section.matrix("damping")
            if section.values.get("type") == "spatial"
            else section.numbers("damping")
        )
    table = section.table("damping")
    table.allow(["rayleigh", "modes"], ["rayleigh"])
    with table.blaming():
        return Rayleigh(table.numbers("rayleigh"), table.numbers("modes") if "modes" in table else (1, 2))


def _links(section: Section, key: str, form: str) -> dict[tuple[int, int], float]:
    with section.blaming(key):
        rows = np.atleast_2d(finite(key, section.numbers(key)))
        if rows.ndim != 2 or rows.shape[1] != 3 or np.any(rows[:, :2] % 1):
            raise ValueError(f"must be a list of {form}, with whole numbers for the first two")
        links = {(int(first), int(second)): float(stiffness) for first, second, stiffness in rows}
        if len(links) < len(rows):
            raise ValueError("two entries join the same ends: add their stiffnesses")
    return links


def _secondary_matrices(
    mass: ArrayLike,
    stiffness: ArrayLike,
    coupling: ArrayLike,
    floors: list[int],
    damping: Damping = 0.02,
    support_stiffness: ArrayLike | None = None,
) -> SecondarySystem:
    return secondary_from_matrices(
        mass, stiffness, coupling, floors, damping, support_stiffness=support_stiffness
    )


def _from_matrices(
    mass: ArrayLike,
    stiffness: ArrayLike,
    damping: Damping = 0.05,
    influence: ArrayLike | None = None,
    floor_dofs: ArrayLike | None = None,
    elevations: ArrayLike | None = None,
) -> LinearSystem:
    """As `linear_system`, with degrees of freedom counted from 1, and those without mass condensed out."""
    k = symmetric("stiffness", stiffness)
    size = len(k)
    m = finite("mass", mass)
    m = (
        symmetric("mass", m, size)
        if m.ndim == 2
        else np.diag(one_for_each("mass", m, size, "rows of stiffness"))
    )
    if influence is None:
        question_influence(k)
        influence = 1.0
    r = one_for_each("influence", finite("influence", influence), size, "degrees of freedom")
    heavy = np.abs(m).sum(axis=0) > 0
    if floor_dofs is None:
        floors = np.flatnonzero((r == 1) & heavy).tolist()
    else:
        listed = np.atleast_1d(finite("floor_dofs", floor_dofs)).ravel()
        floors = [whole_number("floor_dofs", dof if dof % 1 else int(dof), 1, size) - 1 for dof in listed]
    if not floors or not heavy[floors].all():
        raise ValueError("floor_dofs must list degrees of freedom that have mass and an influence of 1")
    # Static condensation is exact for degrees of freedom that carry no mass.
    basis = np.eye(size)[:, heavy]
    if not heavy.all():
        try:
            basis[~heavy] = -np.linalg.solve(k[np.ix_(~heavy, ~heavy)], k[np.ix_(~heavy, heavy)])
        except np.linalg.LinAlgError:
            raise ValueError(
                "stiffness holds nothing at some massless degrees of freedom: remove them"
            ) from None
        m, k = m[np.ix_(heavy, heavy)], basis.T @ k @ basis
        if not isinstance(damping, Rayleigh) and np.ndim(damping) == 2:
            damping = basis.T @ symmetric("damping", damping, size) @ basis
    return linear_system(m, k, damping, influence=r[heavy], floors=basis[floors], elevations=elevations)


def _from_modal_table(section: Section) -> LinearSystem:
    section.allow(["type", "table", "sheet", "damping", "masses", "elevations"])
    with section.blaming("table"):
        path = section.file(section.text("table"))
        table = read_table(path, section.text("sheet"))
        with naming(path):
            arguments, left_out = modal_columns(table)
    if left_out:
        warn(f"{path}: the columns {left_out} were left out, since their titles are not known")
    if "damping" in section:
        if "damping" in arguments:
            raise section.error("damping", "the table has a column of damping too: keep one of the two")
        arguments["damping"] = _damping(section)
    arguments |= {key: section.numbers(key) for key in ("masses", "elevations") if key in section}
    with section.blaming():
        return modal_system(**arguments)
