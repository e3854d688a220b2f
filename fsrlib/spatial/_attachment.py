"""A spatial pipe as the `SecondarySystem` that the planar methods take.

The pipe moves by S a + Φ η: statically with the motions a that carry it, and in its own fixed-support modes
and residual vectors. With P = Φᵀ M S, the coordinates x = η + P a have unit mass and no inertial coupling to
the supports, which makes them the nodes of a secondary system. The mass that they leave out, Sᵀ M S − Pᵀ P,
rides on the supports. It becomes further nodes, so stiff that they follow the supports, and whose motion
therefore also tells the supports' acceleration.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, product
from typing import Any

import numpy as np
import scipy.linalg

from fsrlib._arrays import Booleans, Floats
from fsrlib._warn import warn
from fsrlib.spatial._results import quantities_of, response
from fsrlib.structures._beam_elements import rigid_arm
from fsrlib.structures.reduction import RIGID, kept_modes, reduced_basis
from fsrlib.structures.secondary import SecondarySystem
from fsrlib.structures.spatial import COMPONENTS, Dof, Node, SpatialSystem

GROUND = "ground"

_FEWEST_MODES = 20
_LEAST_MASS = 1e-7  # of the mass that a support moves: so much must ride on it, to tell its acceleration


@dataclass(frozen=True, eq=False)
class Anchors:
    """The pipe's supports move by `on_building` @ the building's `dofs`, plus `on_ground` @ (x, y, z)."""

    dofs: list[Dof]
    on_building: Floats
    on_ground: Floats


@dataclass(frozen=True, eq=False)
class Carried:
    """The pipe as a secondary system, whose motions and forces are those rows that are not always zero."""

    system: SecondarySystem
    motions: list[Dof]
    moving: Booleans
    strained: Booleans

    def spread(self, values: Floats) -> Floats:
        """The system's accelerations, displacements and forces, in a row, with the zeros put back."""
        kept = np.concatenate([self.moving, self.moving, self.strained])
        spread = np.zeros((*values.shape[:-1], len(kept)))
        spread[..., kept] = values
        return spread


def carriers(pipe: SpatialSystem, attach: Any) -> dict[Node, Any]:
    """`attach`, checked to say what carries each of the pipe's supports."""
    if not pipe.supports:
        raise ValueError("the pipe has no supports: name them in fixed")
    if not isinstance(attach, Mapping):
        raise TypeError(
            f"attach must be a dict that says what carries each of the nodes {list(pipe.support_nodes)}"
        )
    if unknown := [node for node in attach if node not in pipe.support_nodes]:
        raise ValueError(
            f"attach names node {unknown[0]!r}, but the pipe's supports are {list(pipe.support_nodes)}"
        )
    if missing := [node for node in pipe.support_nodes if node not in attach]:
        raise ValueError(f"attach does not say what carries the pipe's supports {missing}")
    return {node: GROUND if attach[node] is None else attach[node] for node in pipe.support_nodes}


def anchors(building: SpatialSystem, pipe: SpatialSystem, attach: Any) -> Anchors:
    """Each support joined to its node of the building by a rigid arm."""
    hosts = carriers(pipe, _coinciding(building, pipe) if attach is None else attach)
    nodes = list(dict.fromkeys(host for host in hosts.values() if host != GROUND or host in building.nodes))
    dofs = [(node, part) for node in nodes for part in COMPONENTS]
    follows = np.zeros((len(pipe.supports), len(dofs) + 6))
    for row, (node, part) in enumerate(pipe.supports):
        if (host := hosts[node]) in nodes:
            arm, first = rigid_arm(_offset(building, host, pipe, node)), 6 * nodes.index(host)
        else:
            arm, first = np.eye(6), len(dofs)
        follows[row, first : first + 6] = arm[COMPONENTS.index(part)]
    free = np.append(abs(building.rows(dofs)[:, : building.dof_count]).sum(axis=1) > 0, [False] * 6)
    used = np.flatnonzero(free & follows.any(axis=0))
    on_ground = (follows * ~free).reshape(len(follows), -1, 6).sum(axis=1)[:, :3]
    return Anchors([dofs[column] for column in used], follows[:, used], on_ground)


def static_shapes(pipe: SpatialSystem, supports: Floats) -> Floats:
    """S: all the pipe's coordinates under each column of slow motions of its supports."""
    free, held = slice(pipe.dof_count), slice(pipe.dof_count, None)
    return np.vstack([-pipe.body.solve(pipe.stiffness[free, held] @ supports), supports])


def carried(pipe: SpatialSystem, supports: Floats, floors: Sequence[int], quiet: bool) -> Carried:
    """The pipe on `floors`, each of which moves its supports as a column of `supports` says.

    With `quiet` the nodes that follow the supports are damped so that they do not ring in a history.
    """
    free, static = slice(pipe.dof_count), static_shapes(pipe, supports)
    inertia, modes = pipe.mass @ static, kept_modes(pipe.body, pipe.cutoff, _FEWEST_MODES)
    # Rigid parts of the pipe and of the building get frequencies apart, lest they be taken as tuned.
    basis = reduced_basis(
        pipe.body, pipe.damping, pipe.dashpots[free, free], modes, inertia[free], 1.4 * RIGID
    )
    shapes, driven = np.pad(basis.shapes, ((0, len(supports)), (0, 0))), basis.shapes.T @ inertia[free]
    riding = _riding_root(static.T @ inertia, driven)
    omega = np.append(basis.frequencies, 2 * RIGID * np.linspace(1, 1.5, len(riding)))
    ratios = np.append(
        basis.ratios, np.full(len(riding), 0.7 if quiet else max(basis.ratios[basis.mode_count - 1], 1e-3))
    )

    stiffness, drive = np.diag(omega**2), np.vstack([driven, riding])
    with_supports = static - shapes @ driven
    of_nodes = np.hstack([shapes, np.linalg.solve(riding.T, with_supports.T).T])
    displacement = np.hstack([shapes, np.zeros_like(static), with_supports])
    acceleration = -of_nodes @ stiffness @ np.hstack([np.eye(len(omega)), -drive])
    motions = pipe.motion_map @ of_nodes
    forces = np.vstack([response(pipe, name, displacement, acceleration) for name in quantities_of(pipe)[2:]])
    moving, strained = np.asarray(motions.any(axis=1)), np.asarray(forces.any(axis=1))
    system = SecondarySystem(
        np.eye(len(omega)),
        np.diag(2 * ratios * omega),
        stiffness,
        -stiffness @ drive,
        static.T @ (pipe.stiffness @ static) + drive.T @ stiffness @ drive,
        tuple(floors),
        tuple(compress(_force_names(pipe), strained)),
        forces[strained],
        motion_map=motions[moving],
        dashpots=displacement.T @ (pipe.dashpots @ displacement) if pipe.dashpots.count_nonzero() else None,
    )
    return Carried(system, list(compress(product(pipe.nodes, COMPONENTS), moving)), moving, strained)


def _force_names(pipe: SpatialSystem) -> list[str]:
    places = [f"support {node!r}" for node in pipe.support_nodes]
    places += [
        f"node {node!r} of member {n}" for n, ends in enumerate(pipe.members, start=1) for node in ends
    ]
    return [f"{part} at {place}" for place, part in product(places, COMPONENTS)]


def _riding_root(whole: Floats, driven: Floats) -> Floats:
    """G with Gᵀ G the mass that rides on the supports, raised a trace where that is needed to invert it."""
    own = np.diag(whole)
    size = np.sqrt(np.maximum(own, 1e-6 * own.max()))
    weights, axes = scipy.linalg.eigh((whole - driven.T @ driven) / np.outer(size, size))
    return np.asarray(np.sqrt(np.maximum(weights, _LEAST_MASS))[:, None] * axes.T * size)


def _coinciding(building: SpatialSystem, pipe: SpatialSystem) -> dict[Node, Node]:
    hosts = {}
    for node in pipe.support_nodes:
        if building.points is not None and pipe.points is not None:
            gaps = np.linalg.norm(building.points - pipe.points[pipe.place(node)], axis=1)
            if len(near := np.flatnonzero(gaps <= 1e-6 * np.ptp(building.points))) == 1:
                hosts[node] = building.nodes[near[0]]
                continue
        raise ValueError(
            f"the pipe's support {node!r} is not at one node of the building: say what carries each of "
            f'{list(pipe.support_nodes)} with attach={{support: node or "ground"}}'
        )
    return hosts


def _offset(building: SpatialSystem, host: Node, pipe: SpatialSystem, node: Node) -> Floats:
    place = building.place(host)
    if building.points is None or pipe.points is None:
        return np.zeros(3)
    offsets = pipe.points[pipe.place(node)] - building.points
    rises = np.abs(offsets[:, 2])
    if rises[place] > rises.min() + 0.25 * np.ptp(building.points[:, 2]) > 0:
        warn(
            f"the pipe's support {node!r} is joined to node {host!r} by a rigid arm that spans "
            f"{rises[place]:.3g} in height: make sure that pipe and building share one origin"
        )
    return np.asarray(offsets[place])
