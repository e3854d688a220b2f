"""Spatial systems from the matrices of CalculiX and of OpenSeesPy."""

from __future__ import annotations

import importlib
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from fsrlib._arrays import Floats
from fsrlib._warn import warn
from fsrlib.structures._elastic_body import Sparse
from fsrlib.structures.spatial import COMPONENTS, Dof, SpatialSystem, in_words, spatial_system

_CALCULIX_FILES = (".dof", ".sti", ".mas")
_MOST_EQUATIONS = 5000  # OpenSeesPy hands over its matrices whole, as lists
_PENALTY = 2.0**-100  # too slight to change a digit of what it is added to
# The components of a node, by its number of coordinates and of degrees of freedom.
_OPENSEES_COMPONENTS = {
    (1, 1): ("x",),
    (2, 2): ("x", "y"),
    (2, 3): ("x", "y", "rz"),
    (3, 3): ("x", "y", "z"),
    (3, 6): COMPONENTS,
}


def read_calculix(
    job: str | os.PathLike[str], damping: Any = 0.05, *, cutoff: float | None = None, units: str | None = None
) -> SpatialSystem:
    """A model from the files that CalculiX writes for `*FREQUENCY, SOLVER=MATRIXSTORAGE`.

    The files leave out the fixed degrees of freedom, so the model gives no reactions.

    Parameters
    ----------
    job : path
        The job's name, or any of its files .dof, .sti and .mas, which must lie side by side. If its .inp
        is there too, the nodes get their positions.
    damping : float, list or Rayleigh, default 0.05
        As in `spatial_system`.
    cutoff : float, optional
        The frequency in Hz up to which modes are kept; see `beam_model`.
    units : str, optional
        The model's units, if they are not SI.

    Returns
    -------
    SpatialSystem

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for kind, text in {"dof": "5.1", "sti": "1 1 4e7", "mas": "1 1 1e5"}.items():
    ...         _ = pathlib.Path(folder, f"deck.{kind}").write_text(text)
    ...     read_calculix(pathlib.Path(folder, "deck"))
    SpatialSystem(1 nodes, 1 degrees of freedom)
    """
    labels, stiffness, mass, deck = calculix_files(job)
    for path in (labels, stiffness, mass):
        if not path.is_file():
            raise FileNotFoundError(f"{path} is missing: CalculiX writes it with SOLVER=MATRIXSTORAGE")
    dofs = _calculix_dofs(labels)
    text = deck.read_text("utf-8", "replace") if deck.is_file() else ""
    points, named = _calculix_points(text), {node for node, _ in dofs}
    k = _upper_triangle(stiffness, len(dofs))
    model = spatial_system(
        _upper_triangle(mass, len(dofs)),
        k,
        dofs,
        damping,
        nodes=points if named <= points.keys() else None,
        cutoff=cutoff,
        units=units,
    )
    kinds = set(re.findall(r"(?im)^\*ELEMENT\s*,.*?TYPE\s*=\s*(\w+)", text.upper()))
    if "C3D8I" in kinds and all(kind.startswith("C3D") for kind in kinds) and "*INCLUDE" not in text.upper():
        # The nodes that the program adds hold the elements' incompatible modes, which no shift moves.
        real = np.array([node in points for node, _ in model.dofs])
        return replace(model, influence=model.influence * real[:, None])
    strained = np.abs(model.stiffness @ model.influence) > 1e-6 * (abs(model.stiffness) @ model.influence)
    if len(named) > 8 and strained.any(axis=1).mean() > 0.9:
        warn(
            f"{stiffness}: a rigid shift strains the model nearly everywhere. If it has C3D8I elements, or "
            "beams or shells that become them, its extra nodes are taken for real ones and its response "
            "is wrong: use quadratic elements, or keep the .inp of a solid model beside the matrices"
        )
    return model


def calculix_files(job: str | os.PathLike[str]) -> list[Path]:
    """The .dof, .sti, .mas and .inp of a job."""
    path = Path(job)
    stem = path.with_suffix("") if path.suffix.lower() in (*_CALCULIX_FILES, ".inp") else path
    return [stem.with_name(stem.name + suffix) for suffix in (*_CALCULIX_FILES, ".inp")]


def from_opensees(
    ops: Any = None, damping: Any = None, *, cutoff: float | None = None, units: str | None = None
) -> SpatialSystem:
    """The model that OpenSeesPy holds in memory, linear at its present tangent stiffness.

    Fixed nodes, `equalDOF`, rigid links and diaphragms are kept. **Any analysis that was set up there is
    wiped**, but the model and its state are not changed. Axes and node tags are OpenSees's own.

    Parameters
    ----------
    ops : module, optional
        By default `openseespy.opensees`.
    damping : float, list or Rayleigh, optional
        As in `spatial_system`. By default it is the model's own matrix, from `rayleigh` and dashpots, or
        5 % in every mode if there is none. `modalDamping` is not read.
    cutoff : float, optional
        The frequency in Hz up to which modes are kept; see `beam_model`.
    units : str, optional
        The model's units, if they are not SI.

    Returns
    -------
    SpatialSystem

    Examples
    --------
    >>> building = from_opensees(damping=0.05)  # doctest: +SKIP
    """
    ops = ops or importlib.import_module("openseespy.opensees")
    if not (tags := list(ops.getNodeTags())):
        raise ValueError("OpenSees holds no model: build one first")
    try:
        (penalties, m, c, k), equations = _opensees_matrices(ops, tags)
    finally:
        ops.wipeAnalysis()
    labels, places = list(equations), list(equations.values())
    own, ties, fixed = _opensees_ties(ops, labels, penalties[places][:, places] / _PENALTY)
    m, c, k = (ties.T @ (matrix - penalties)[places][:, places] @ ties for matrix in (m, c, k))
    if damping is None:
        damping = c if c.count_nonzero() else 0.05
    points = {tag: np.pad(point := ops.nodeCoord(tag), (0, 3 - len(point))) for tag in tags}
    model = spatial_system(m, k, own, damping, fixed=fixed, nodes=points, cutoff=cutoff, units=units)
    rows = [6 * model.place(node) + COMPONENTS.index(part) for node, part in labels]
    placed = sp.eye_array(6 * len(tags), format="csc")[:, rows]
    return replace(model, motion_map=sp.csr_array(placed @ ties @ model.rows(own)))


def _opensees_matrices(ops: Any, tags: list[int]) -> tuple[list[Sparse], dict[Dof, int]]:
    """The constraints as penalties, under which every node keeps its equations, and M, C and K with them."""
    if (size := sum(len(ops.nodeDisp(tag)) for tag in tags)) > _MOST_EQUATIONS:
        raise ValueError(
            f"the model has {size} degrees of freedom, and OpenSeesPy can hand over {_MOST_EQUATIONS}: "
            "export its matrices and give them to spatial_system"
        )
    matrices = []
    for factors in np.eye(4, 3, -1).tolist():
        ops.wipeAnalysis()
        ops.constraints("Penalty", _PENALTY, _PENALTY)
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", *factors)
        ops.analysis("Transient")
        ops.initialize()
        matrices.append(sp.csr_array(np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))))
    equations: dict[Dof, int] = {}
    for tag in tags:
        numbers = ops.nodeDOFs(tag)
        if (parts := _OPENSEES_COMPONENTS.get((len(ops.nodeCoord(tag)), len(numbers)))) is None:
            raise ValueError(f"node {tag} has {len(numbers)} degrees of freedom, which are not plain motions")
        equations |= {(tag, part): number for part, number in zip(parts, numbers, strict=True)}
    return matrices, equations


def _opensees_ties(
    ops: Any, labels: list[Dof], penalties: Sparse
) -> tuple[list[Dof], Sparse, dict[Any, list[str]]]:
    """The degrees of freedom that follow no other, all from those, and the ones that are fixed."""
    first = {node: place for place, (node, _) in reversed(list(enumerate(labels)))}
    held = {first[node] + dof - 1 for node in ops.getFixedNodes() for dof in ops.getFixedDOFs(node)}
    tied = sorted(
        {first[node] + dof - 1 for node in ops.getConstrainedNodes() for dof in ops.getConstrainedDOFs(node)}
    )
    if both := held.intersection(tied):
        raise ValueError(
            f"{in_words(labels[min(both)])} is fixed and also follows another node: fix that one"
        )
    own = np.setdiff1d(np.arange(len(labels)), tied)
    ties: Floats = np.eye(len(labels))[:, own]
    if tied:  # they move so that no penalty is strained
        rows = penalties[tied].toarray()
        ties[tied] = -np.linalg.solve(rows[:, tied], rows[:, own])
        ties[np.abs(ties) < 1e-12] = 0
    fixed: dict[Any, list[str]] = {}
    for node, part in (labels[place] for place in sorted(held)):
        fixed.setdefault(node, []).append(part)
    return [labels[place] for place in own], sp.csr_array(ties), fixed


def _calculix_dofs(path: Path) -> list[Dof]:
    dofs: list[Dof] = []
    for number, line in enumerate(path.read_text("utf-8-sig", "replace").splitlines(), start=1):
        if found := re.fullmatch(r"\s*(\d+)\.([123])\s*", line):
            dofs.append((int(found[1]), COMPONENTS[int(found[2]) - 1]))
        elif line.strip():
            raise ValueError(
                f"{path}, line {number}: expected a node and a direction, such as 5.1, not {line!r:.40}"
            )
    if not dofs:
        raise ValueError(f"{path} is empty")
    return dofs


def _upper_triangle(path: Path, size: int) -> Sparse:
    try:
        lines = path.read_text("utf-8-sig").splitlines()
        rows, columns, values = np.loadtxt(lines or ["empty"], ndmin=2, unpack=True)
    except ValueError as error:
        raise ValueError(f"{path}: each line must be a row, a column and a value ({error})") from None
    if rows.min() < 1 or columns.max() != size or (rows > columns).any() or np.sum(rows == columns) != size:
        raise ValueError(
            f"{path} is not the upper triangle of a matrix with the {size} rows of its .dof file"
        )
    upper = sp.csr_array((values, (rows.astype(int) - 1, columns.astype(int) - 1)), (size, size))
    return upper + sp.triu(upper, 1).T


def _calculix_points(deck: str) -> dict[Any, Floats]:
    """The positions under each *NODE card."""
    points: dict[Any, Floats] = {}
    for block in re.findall(r"(?ims)^\*NODE\s*(?:,[^\n]*)?$(.*?)(?=^\*[^*]|\Z)", deck):
        for line in block.splitlines():
            if line.strip() and not line.startswith("**"):
                node, *cells = line.lower().replace("d", "e").split(",")
                given = [float(cell.strip() or 0) for cell in cells[:3]]
                points[int(node)] = np.pad(given, (0, 3 - len(given)))
    return points
