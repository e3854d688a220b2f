"""Linear structures in three dimensions: labelled nodes, each with up to six components of motion."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, finite, freeze, one_of, positive_number
from fsrlib._options import option
from fsrlib.ground.components import DIRECTIONS
from fsrlib.structures._elastic_body import ElasticBody, Sparse, sparse_matrices
from fsrlib.structures.linear import Damping, LinearSystem, Rayleigh, check_units
from fsrlib.structures.reduction import Basis, kept_modes, reduced_basis, split_damping

Node: TypeAlias = int | str
Dof: TypeAlias = tuple[Node, str]

COMPONENTS = (*DIRECTIONS, "rx", "ry", "rz")
MANY_NODES = 200


@dataclass(frozen=True, eq=False, repr=False)
class SpatialSystem:
    """A linear structure in three dimensions, made by `beam_model` or `spatial_system`.

    Its matrices are sparse, and run over the coordinates `dofs` and then `supports`. A support is a fixed
    component of a node, or the far end of a spring or dashpot to the ground; where there is such a spring,
    the free coordinate is its stretch.

    Parameters
    ----------
    nodes : tuple
        Their labels, whole numbers or strings.
    components : tuple of str
        Those of "x", "y", "z", "rx", "ry" and "rz" that the model has.
    dofs, supports : tuple of (node, component)
    mass, stiffness, dashpots : sparse matrix
        In kg, N/m and N·s/m.
    damping : float, list or Rayleigh
        The damping of the modes, to which the dashpots add.
    influence : ndarray
        The coordinates under a unit shift of the ground along x, y and z, in three columns.
    motion_map : sparse matrix
        Six rows for each node, which give its motion from the coordinates.
    points : ndarray, optional
        The nodes' positions, m.
    members : tuple of (node, node), default ()
    force_map : sparse matrix, optional
        Twelve rows for each member, which give the forces at its two ends in its own axes.
    centres : tuple, default ()
        For each member, the centre of its bend or None.
    cutoff : float, optional
        The frequency in Hz up to which modes are kept; see `beam_model`.
    units : str, optional
        The model's units, if they are not SI.

    Examples
    --------
    >>> deck = spatial_system([1e5, 1e5], np.diag([4e7, 9e7]), dofs=[(1, "x"), (1, "y")])
    >>> deck.along("y", [(1, "y")])
    LinearSystem(1 degrees of freedom, 1 floors)
    """

    nodes: tuple[Node, ...]
    components: tuple[str, ...]
    dofs: tuple[Dof, ...]
    supports: tuple[Dof, ...]
    mass: Sparse
    stiffness: Sparse
    dashpots: Sparse
    damping: Damping
    influence: Floats
    motion_map: Sparse
    points: Floats | None = None
    members: tuple[tuple[Node, Node], ...] = ()
    force_map: Sparse = None
    centres: tuple[Floats | None, ...] = ()
    cutoff: float | None = None
    units: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.damping, Rayleigh):
            if (ratios := damping_ratios(self.damping)).ndim > 1:
                raise ValueError("damping must be one ratio, a ratio for each mode, or Rayleigh(...)")
            freeze(self, damping=ratios)
        if self.cutoff is not None and self.cutoff != np.inf:
            freeze(self, cutoff=positive_number("cutoff", self.cutoff))
        check_units(self.units)
        freeze(self, **vars(self))
        self.body  # noqa: B018 - a mechanism is refused at once

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # factors do not pickle

    @property
    def dof_count(self) -> int:
        return len(self.dofs)

    @property
    def support_nodes(self) -> tuple[Node, ...]:
        """The nodes that are fixed, or have a spring or dashpot to the ground."""
        return tuple(dict.fromkeys(node for node, _ in self.supports))

    @cached_property
    def body(self) -> ElasticBody:
        """M and K with the supports held, factorised."""
        free, dofs = slice(self.dof_count), self.dofs
        return ElasticBody(
            self.mass[free, free], self.stiffness[free, free], lambda index: in_words(dofs[index])
        )

    @cached_property
    def ground_loads(self) -> Floats:
        """M r on the free coordinates, with a column for each of x, y and z."""
        return np.asarray((self.mass @ self.influence)[: self.dof_count])

    @cached_property
    def _places(self) -> dict[Node, int]:
        return {node: place for place, node in enumerate(self.nodes)}

    def place(self, node: Any) -> int:
        """The index of a node in `nodes`."""
        if (label := as_node(node)) not in self._places:
            shown = ", ".join(map(repr, self.nodes[:8])) + ", ..." * (len(self.nodes) > 8)
            raise ValueError(f"the model has no node {label!r}: its nodes are {shown}")
        return self._places[label]

    def chosen(self, nodes: Any) -> list[Node]:
        """One node or several as a checked list; None stands for all, unless they are many."""
        if nodes is None and len(self.nodes) > MANY_NODES:
            raise ValueError(
                f"the model has {len(self.nodes)} nodes: say which are wanted with {option('nodes')}"
            )
        given = np.array(self.nodes if nodes is None else nodes, dtype=object)
        if given.ndim > 1 or not given.size:
            raise ValueError("nodes must be one node or a list of them")
        return [self.nodes[self.place(node)] for node in given.flat]

    def rows(self, outputs: Iterable[Dof]) -> Sparse:
        """The rows of `motion_map` for these pairs (node, component)."""
        listed = list(outputs)
        for _, component in listed:
            one_of("a component", component, COMPONENTS)
        return self.motion_map[[6 * self.place(node) + COMPONENTS.index(part) for node, part in listed]]

    def basis(self, loaded: Sequence[Dof] = ()) -> Basis:
        """The modes that are kept, with residual vectors for the ground and for forces at `loaded`."""
        free = slice(self.dof_count)
        modes = kept_modes(self.body, self.cutoff)
        loads = self.body.with_inertia(modes[1], self.ground_loads)
        if loaded:
            loads = np.hstack([loads, self.rows(loaded)[:, free].T.toarray()])
        return reduced_basis(self.body, self.damping, self.dashpots[free, free], modes, loads)

    def along(
        self, direction: str, outputs: Sequence[Dof], *, basis: Basis | None = None, prune: bool = True
    ) -> LinearSystem:
        """The model as the planar methods take it: shaken along one axis, in modal coordinates.

        Parameters
        ----------
        direction : {"x", "y", "z"}
        outputs : list of (node, component)
            These become floors 1, 2, ..., each with its ground share.
        basis : Basis, optional
            By default `basis()`.
        prune : bool, default True
            Leave out the modes that this shaking does not move. Equipment that interacts could move them.

        Returns
        -------
        LinearSystem
        """
        one_of("direction", direction, DIRECTIONS)
        system = self.shaken([direction], outputs, basis or self.basis(), prune)
        return replace(
            system,
            influence=system.influence[:, 0],
            elevations=self._elevations(outputs),
            ground_share=system.ground_shares()[:, 0],
        )

    def shaken(
        self, directions: Sequence[str], outputs: Sequence[Dof], basis: Basis, prune: bool
    ) -> LinearSystem:
        """As `along`, for the histories: influence and ground share have a column for each direction."""
        loads = self.ground_loads[:, [DIRECTIONS.index(direction) for direction in directions]]
        basis = basis.aligned(loads)
        participation = basis.shapes.T @ loads
        kept = basis.excited(np.linalg.norm(participation, axis=1))
        kept = kept if prune and len(kept) else np.arange(len(participation))
        shares = [[part == direction for direction in directions] for _, part in outputs]
        return LinearSystem(
            np.eye(len(kept)),
            basis.damping[np.ix_(kept, kept)],
            np.diag(basis.frequencies[kept] ** 2),
            participation[kept],
            self.rows(outputs)[:, : self.dof_count] @ basis.shapes[:, kept],
            ground_share=np.array(shares, np.float64).reshape(-1, len(directions)),
            units=self.units,
        )

    def _elevations(self, outputs: Sequence[Dof]) -> Floats | None:
        """Heights above the lowest support, which is known only if the model has its supports."""
        if self.points is None:
            return None
        heights = self.points[:, 2]
        base = min(
            (heights[self.place(node)] for node in self.support_nodes), default=min(heights.min(), 0.0)
        )
        return np.asarray(np.maximum(heights[[self.place(node) for node, _ in outputs]] - base, 0))

    def __repr__(self) -> str:
        return f"SpatialSystem({len(self.nodes)} nodes, {self.dof_count} degrees of freedom)"


def spatial_system(
    mass: Any,
    stiffness: Any,
    dofs: Sequence[Dof],
    damping: Any = 0.05,
    *,
    fixed: Any = None,
    nodes: Mapping[Any, ArrayLike] | None = None,
    cutoff: float | None = None,
    units: str | None = None,
) -> SpatialSystem:
    """A structure in three dimensions from another program's matrices, dense or sparse.

    Degrees of freedom may be without mass. A component that a node does not list moves with the ground.

    Parameters
    ----------
    mass : matrix or list
        M, or its diagonal, in kg and kg·m².
    stiffness : matrix
        K, N/m.
    dofs : list of (node, component)
        What each row is. A component is "x", "y", "z", "rx", "ry" or "rz".
    damping : float, list, Rayleigh or matrix, default 0.05
        One modal ratio; a ratio for each mode, of which the last serves for all higher ones;
        `Rayleigh(...)`; or C in N·s/m.
    fixed : dict, optional
        The rows that are supports, as in `beam_model`. Matrices that still have those rows give reactions,
        and can be a pipe on a building.
    nodes : dict, optional
        The position (x, y, z) of each node in m, for drawing and for the arms to a pipe's supports.
    cutoff : float, optional
        The frequency in Hz up to which modes are kept; see `beam_model`.
    units : str, optional
        The model's units, if they are not SI.

    Returns
    -------
    SpatialSystem

    Examples
    --------
    >>> k = [[4e7, 0, -2e7], [0, 4e7, 0], [-2e7, 0, 2e9]]
    >>> spatial_system([1e5, 1e5, 4e6], k, dofs=[(1, "x"), (1, "y"), (1, "rz")])
    SpatialSystem(1 nodes, 3 degrees of freedom)
    """
    m, k = sparse_matrices(mass, stiffness)
    size = k.shape[0]
    damping, c = split_damping(damping, size)
    labels = _labels(dofs, size)
    names = tuple(dict.fromkeys([*(node for node, _ in labels), *map(as_node, nodes or ())]))
    held = set(fixed_dofs(fixed, names))
    present = (k.diagonal() != 0) | (m.diagonal() != 0) | (c.diagonal() != 0)
    free = [index for index, label in enumerate(labels) if label not in held and present[index]]
    order = free + [index for index, label in enumerate(labels) if label in held]
    if loose := {node for node, _ in labels} - {labels[index][0] for index in order}:
        raise ValueError(f"node {min(loose, key=names.index)!r} is loose: it has no stiffness and no mass")
    places = {node: place for place, node in enumerate(names)}
    rows = [6 * places[labels[index][0]] + COMPONENTS.index(labels[index][1]) for index in order]
    m, k, c = (matrix[order][:, order] for matrix in (m, k, c))
    return SpatialSystem(
        names,
        tuple(part for part in COMPONENTS if part in {component for _, component in labels}),
        tuple(labels[index] for index in free),
        tuple(labels[index] for index in order[len(free) :]),
        m,
        k,
        c,
        damping=damping,
        influence=np.equal.outer(np.array(rows, int) % 6, np.arange(3)).astype(np.float64),
        motion_map=sp.csr_array(
            (np.ones(len(rows)), (rows, np.arange(len(rows)))), (6 * len(names), len(rows))
        ),
        points=None if nodes is None else node_points(nodes, names),
        cutoff=cutoff,
        units=units,
    )


def as_node(node: Any) -> Node:
    """A node's label as a plain whole number or string."""
    if isinstance(node, str):
        return str(node)
    if isinstance(node, int | np.integer) and not isinstance(node, bool):
        return int(node)
    raise ValueError(f"a node is named by a whole number or a string, not {node!r}")


def in_words(dof: Dof) -> str:
    """A degree of freedom as an error names it."""
    node, component = dof
    return f"node {node!r} {'along' if len(component) == 1 else 'about'} {component[-1]}"


def node_points(nodes: Mapping[Any, ArrayLike], names: Sequence[Node]) -> Floats:
    """The positions of these nodes, in rows."""
    points = []
    for node in names:
        if node not in nodes:
            raise ValueError(f"nodes gives no position for node {node!r}")
        if (point := finite(f"the position of node {node!r}", nodes[node])).shape != (3,):
            raise ValueError(f"the position of node {node!r} must be three numbers (x, y, z)")
        points.append(point)
    return np.array(points)


def fixed_dofs(fixed: Any, nodes: Iterable[Node]) -> list[Dof]:
    """The pairs (node, component) of `fixed`, which maps nodes to components or "all", or lists nodes."""
    given = {} if fixed is None else fixed if isinstance(fixed, Mapping) else dict.fromkeys(fixed, "all")
    known, dofs = set(nodes), []
    for node, parts in given.items():
        if as_node(node) not in known:
            raise ValueError(f"fixed names node {node!r}, which the model does not have")
        if parts is True or isinstance(parts, str):
            parts = COMPONENTS if parts in (True, "all") else [parts]
        for part in parts:
            one_of(f"a fixed component of node {node!r}", part, COMPONENTS)
            dofs.append((as_node(node), part))
    return dofs


def _labels(dofs: Sequence[Dof], size: int) -> list[Dof]:
    if len(dofs := list(dofs)) != size:
        raise ValueError(f"dofs has {len(dofs)} labels but the matrices have {size} rows")
    labels: dict[Dof, None] = {}
    for pair in dofs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError(f'each of dofs must be a pair such as (1, "x"), not {pair!r}')
        one_of(f"the component of node {pair[0]!r}", pair[1], COMPONENTS)
        if (label := (as_node(pair[0]), str(pair[1]))) in labels:
            raise ValueError(f"dofs lists {in_words(label)} twice")
        labels[label] = None
    return list(labels)
