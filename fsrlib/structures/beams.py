"""Stick models, frames, trusses and pipes in three dimensions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, Integers, one_of
from fsrlib.structures._beam_parts import Layout, Links, links, member_elements, nodal_masses, ties
from fsrlib.structures._elastic_body import Sparse
from fsrlib.structures.linear import Damping
from fsrlib.structures.spatial import COMPONENTS, SpatialSystem, as_node, fixed_dofs, in_words, node_points


def beam_model(
    nodes: Mapping[Any, ArrayLike],
    members: Iterable[Sequence[Any]] = (),
    bends: Iterable[Sequence[Any]] = (),
    fixed: Any = None,
    mass: str = "lumped",
    damping: Damping = 0.05,
    *,
    masses: Mapping[Any, Any] | None = None,
    springs: Mapping[Any, Any] | None = None,
    dashpots: Mapping[Any, Any] | None = None,
    diaphragms: Mapping[Any, Any] | None = None,
    rigid_links: Mapping[Any, Any] | None = None,
    cutoff: float | None = None,
    units: str | None = None,
) -> SpatialSystem:
    """A linear building or pipe made of Timoshenko beams, with z up.

    Members are numbered from 1, the straight ones first and then the bends. A component that nothing
    stiffens and that has no mass, such as the rotation of a truss's joint, is left out.

    Parameters
    ----------
    nodes : dict
        The position (x, y, z) of each node, m. A label is a whole number or a string.
    members : list of (node, node, Section), default ()
        A fourth item, a vector, turns the member's z axis towards it.
    bends : list of (node, node, Section, centre), default ()
        Circular arcs of less than 180°. A fifth item is the flexibility factor, which divides both bending
        stiffnesses. It defaults to `Section.flexibility_factor`, which is 1 unless the section is a pipe's.
    fixed : dict or list, optional
        For each node its fixed components, of "x", "y", "z", "rx", "ry" and "rz", or "all". The nodes of a
        list are fixed in all.
    mass : {"lumped", "consistent"}, default "lumped"
        Half of each member's mass at each end, in translation; or the cubic beam's matrix.
    damping : float, list or Rayleigh, default 0.05
        Of the whole model's modes, its springs included. The last of a list serves for all higher modes.
    masses : dict, optional
        For each node one mass in kg, one for each translation, six values with the rotary inertias in
        kg·m², or a dict by component. An eccentric mass is a node of its own in `rigid_links`.
    springs, dashpots : dict, optional
        From a node to the ground, or between a pair of nodes, with values in N/m or N·s/m given as for
        `masses`. In a dict, a direction (x, y, z) in place of a component makes a skew one.
    diaphragms : dict, optional
        For each master node, the nodes that follow it in x, y and rz.
    rigid_links : dict, optional
        For each master node, the nodes that follow it as one rigid body.
    cutoff : float, optional
        Modes above this frequency, in Hz, respond statically. By default a model keeps those below 50 Hz,
        and at least 60 (a pipe 20) as far as they lie below 1000 Hz.
    units : str, optional
        The model's units, if they are not SI.

    Returns
    -------
    SpatialSystem

    Examples
    --------
    >>> import fsrlib as fsr
    >>> steel = fsr.Section.pipe(0.1683, 0.0071, E=2e11, density=7850)
    >>> pipe = beam_model(
    ...     nodes={1: (0, 0, 0), 2: (0, 0, 3), 3: (0, 1, 4)},
    ...     members=[(1, 2, steel)],
    ...     bends=[(2, 3, steel, (0, 1, 3))],
    ...     fixed={1: "all"},
    ... )
    >>> fsr.modes(pipe).periods[:2].round(3)
    array([0.137, 0.136])
    """
    one_of("mass", mass, ("lumped", "consistent"))
    if not isinstance(nodes, Mapping) or not nodes:
        raise TypeError("nodes must be a dict of positions, such as {1: (0, 0, 0), 2: (0, 0, 3)}")
    names = tuple(map(as_node, nodes))
    layout = Layout({node: place for place, node in enumerate(names)}, node_points(nodes, names))
    ends, centres, elements = member_elements(layout, members, bends, mass == "lumped")
    elastic, viscous = links(layout, "springs", springs), links(layout, "dashpots", dashpots)
    tied = ties(layout, diaphragms, rigid_links)
    _refuse_loose(layout, ends, tied, elastic)
    held = [6 * layout.places[node] + COMPONENTS.index(part) for node, part in fixed_dofs(fixed, names)]
    free, supports, motion, ground = _coordinates(layout, tied, np.array(held, int), elastic, viscous)

    at_ends = motion[(6 * np.array(ends, int).reshape(-1, 2, 1) + np.arange(6)).ravel()]
    of_members = at_ends.T @ _blocks(elements.stiffness) @ at_ends
    k = of_members + _link_matrix(elastic, motion, ground)
    m = at_ends.T @ _blocks(elements.mass) @ at_ends
    m = m + motion.T @ sp.diags_array(nodal_masses(layout, masses)) @ motion
    c = _link_matrix(viscous, motion, ground)
    k = k + _pins(free, of_members, _link_matrix(elastic, motion, ground), m + c)

    indices = np.concatenate([free, supports])
    kept = np.flatnonzero(
        (k.diagonal() + m.diagonal() + c.diagonal() > 0) | (np.arange(len(indices)) >= len(free))
    )
    labels = [(names[index // 6], COMPONENTS[index % 6]) for index in indices[kept]]
    count = len(kept) - len(supports)
    influence = np.equal.outer(indices % 6, np.arange(3)).astype(np.float64)
    influence[: len(free)][np.isin(free, supports)] = 0  # the stretch of a spring to the ground
    m, k, c = (sp.csr_array(matrix)[kept][:, kept] for matrix in (m, k, c))
    return SpatialSystem(
        names,
        COMPONENTS,
        tuple(labels[:count]),
        tuple(labels[count:]),
        m,
        k,
        c,
        damping,
        influence[kept],
        motion[:, kept],
        layout.points,
        tuple((names[first], names[second]) for first, second in ends),
        sp.csr_array(_blocks(elements.forces) @ at_ends)[:, kept],
        tuple(centres),
        cutoff,
        units,
    )


def _refuse_loose(layout: Layout, ends: list[tuple[int, int]], tied: Sparse, springs: Links) -> None:
    rows, columns = tied.nonzero()
    joined = np.concatenate([rows[rows != columns], columns[rows != columns], springs.ends.indices]) // 6
    if len(loose := np.setdiff1d(np.arange(len(layout.points)), np.append(joined, ends))):
        node, _ = layout.dof(6 * loose[0])
        raise ValueError(f"node {node!r} is loose: no member, spring, diaphragm or rigid link reaches it")


def _coordinates(
    layout: Layout, tied: Sparse, held: Integers, *to_ground: Links
) -> tuple[Integers, Integers, Sparse, Sparse]:
    """The components that are free and that are supports; and from them, the nodes' motion and the ground's.

    A node on a spring moves by the spring's far end plus its stretch. Were its own motion the coordinate,
    the force in a very stiff spring would be lost in rounding.
    """
    own = np.flatnonzero(tied.diagonal())
    if len(both := np.setdiff1d(held, own)):
        raise ValueError(
            f"{in_words(layout.dof(both[0]))} is fixed and also follows a master: fix the master"
        )
    free = np.setdiff1d(own, held)
    supports = np.union1d(held, np.concatenate([one.grounded.indices for one in to_ground])).astype(np.int64)
    unit = sp.eye_array(tied.shape[0], format="csc")
    ground = sp.hstack([sp.csc_array((tied.shape[0], len(free))), unit[:, supports]])
    motion = tied @ sp.hstack([unit[:, free], unit[:, supports]])
    return free, supports, sp.csr_array(motion), sp.csr_array(ground)


def _blocks(matrices: Floats) -> Sparse:
    count = len(matrices)
    return sp.csr_array(
        sp.bsr_array((matrices, np.arange(count), np.arange(count + 1)), (12 * count, 12 * count))
    )


def _link_matrix(given: Links, motion: Sparse, ground: Sparse) -> Sparse:
    stretch = given.ends @ motion - given.grounded @ ground
    return sp.csr_array(stretch.T @ stretch.multiply(given.rates[:, None]))


def _pins(free: Integers, members: Sparse, springs: Sparse, inertia: Sparse) -> Sparse:
    """Stiffness for the skew directions in which a node has neither stiffness nor mass.

    Nothing is coupled to such a direction, so holding it changes nothing, as leaving out a component does.
    """

    def triads(matrix: Sparse) -> Floats:
        """The 3 × 3 block of each node's translations, and of its rotations, scaled to a trace of 1."""
        entries, blocks = (
            sp.coo_array(matrix[: len(free), : len(free)]),
            np.zeros((free.max(initial=0) // 3 + 1, 3, 3)),
        )
        rows, columns = free[entries.row], free[entries.col]
        same = rows // 3 == columns // 3
        np.add.at(blocks, (rows[same] // 3, rows[same] % 3, columns[same] % 3), entries.data[same])
        return np.asarray(blocks / np.trace(blocks, axis1=1, axis2=2).clip(1e-300)[:, None, None])

    members, springs, inertia = map(sp.csr_array, (members, springs, inertia))
    present = triads(members) + triads(springs) + triads(inertia)
    diagonal = (members + springs).diagonal()
    coordinate = np.full(3 * len(present), -1)
    coordinate[free] = np.where(diagonal[: len(free)] > 0, np.arange(len(free)), -1)
    pins: Sparse = sp.lil_array(members.shape)
    # Components with no stiffness at all are left out, or refused, later.
    settled = (coordinate < 0).reshape(-1, 3)
    sizes, axes = np.linalg.eigh(present + settled[:, :, None] * np.eye(3))
    for triad, which in np.argwhere(sizes < 1e-13):
        places = coordinate[3 * triad : 3 * triad + 3][~settled[triad]]
        axis = axes[triad, ~settled[triad], which]
        size = diagonal[places].max()
        if axis @ springs[places][:, places] @ axis <= 1e-13 * (axis**2 @ springs.diagonal()[places]):
            pins[np.ix_(places, places)] += size * np.outer(axis, axis)
    return sp.csr_array(pins)
