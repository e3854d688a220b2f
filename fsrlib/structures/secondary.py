"""Secondary systems (equipment and piping) and their assembly with a primary structure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, positive_number, symmetric, true_or_false, whole_number
from fsrlib.structures.linear import (
    Damping,
    LinearSystem,
    Structure,
    as_elastic,
    as_linear,
    damping_matrix,
    mass_matrix,
    require_masses,
)


@dataclass(frozen=True, eq=False, repr=False)
class SecondarySystem:
    """Nodes that hang on one or more floors, made by `secondary_system` or `secondary_from_matrices`.

    Parameters
    ----------
    mass, damping, stiffness : ndarray
        m_ss, c_ss and k_ss, with the supports held, in kg, N·s/m and N/m. Damping acts on motion relative
        to the quasi-static position.
    coupling, support_stiffness : ndarray
        k_sa, with a column for each support, and k_aa, N/m.
    floors : tuple of int
        The floor of each support; 0 is the ground.
    springs : tuple of str
        The names of the forces.
    force_map : ndarray
        The forces are `force_map @ (u_s, u_a)`.
    ground_share : ndarray, default ones
        That of each support's floor, which `on` fills in.
    motion_map : ndarray, default the identity
        Accelerations and displacements are reported for `motion_map @ u_s`. The nodes of a beam model
        are modal coordinates, and this gives the motions of its points.
    dashpots : ndarray, optional
        Further damping over nodes and then supports, N·s/m. Only the referees take it in.
    force_units : str, default "N"
        What the rows of `force_map` give, in SI.

    Examples
    --------
    >>> equipment(mass=500, period=0.2, floor=3)
    SecondarySystem(1 nodes on floors [3])
    """

    mass: Floats
    damping: Floats
    stiffness: Floats
    coupling: Floats
    support_stiffness: Floats
    floors: tuple[int, ...]
    springs: tuple[str, ...]
    force_map: Floats
    ground_share: Floats = field(default_factory=lambda: np.zeros(0))
    motion_map: Floats = field(default_factory=lambda: np.zeros(0))
    dashpots: Floats | None = None
    force_units: str = "N"

    def __post_init__(self) -> None:
        if not self.ground_share.size:
            freeze(self, ground_share=np.ones(len(self.floors)))
        if not self.motion_map.size:
            freeze(self, motion_map=np.eye(self.node_count))
        freeze(self, **vars(self))

    def on(self, primary: Structure) -> SecondarySystem:
        """This system with the ground shares of the floors of `primary` that carry it."""
        shares = as_elastic(primary).ground_shares(self.floors)
        return self if np.array_equal(shares, self.ground_share) else replace(self, ground_share=shares)

    @property
    def node_count(self) -> int:
        return len(self.mass)

    @cached_property
    def static_influence(self) -> Floats:
        """−k_ss⁻¹ k_sa: the quasi-static node displacements for a unit displacement of each support."""
        static = np.asarray(-np.linalg.solve(self.stiffness, self.coupling), float)
        static.flags.writeable = False
        return static

    @property
    def bracing(self) -> Floats:
        """k_aa − k_as k_ss⁻¹ k_sa: the static stiffness with which the system ties its supports together."""
        condensed = self.support_stiffness + self.coupling.T @ self.static_influence
        return np.asarray((condensed + condensed.T) / 2)

    @property
    def quasi_static_forces(self) -> Floats:
        """Each force (rows) for a slow unit displacement of each support."""
        return np.asarray(self.force_map @ np.vstack([self.static_influence, np.eye(len(self.floors))]))

    @property
    def influence(self) -> Floats:
        """Node displacements when the ground moves by 1: ones, unless a node is a rotation, say."""
        return np.asarray(self.static_influence @ self.ground_share)

    @property
    def fixed_base(self) -> LinearSystem:
        """The system with its supports on the ground; `modes` of it are the fixed-support modes."""
        return LinearSystem(self.mass, self.damping, self.stiffness, self.influence, np.eye(self.node_count))

    @property
    def free_stiffness(self) -> Floats:
        """The stiffness matrix over nodes and then supports."""
        return np.block([[self.stiffness, self.coupling], [self.coupling.T, self.support_stiffness]])

    @property
    def free_damping(self) -> Floats:
        """The damping matrix over nodes and then supports."""
        dynamic_part = np.hstack([np.eye(self.node_count), -self.static_influence])
        modal = dynamic_part.T @ self.damping @ dynamic_part
        return np.asarray(modal if self.dashpots is None else modal + self.dashpots)

    def __repr__(self) -> str:
        return f"SecondarySystem({self.node_count} nodes on floors {list(self.floors)})"


@dataclass(frozen=True, eq=False)
class Assembly:
    """A primary and a secondary system as one: `system` has the primary's coordinates, then the nodes.

    Reported displacements relative to the ground are `node_map @ u`, and spring forces `force_map @ u`.
    Without interaction the matrices of `system` are not symmetric, and it has no real modes.
    """

    system: LinearSystem
    node_map: Floats
    force_map: Floats


def secondary_system(
    masses: ArrayLike,
    springs: Mapping[tuple[int, int], float] | None = None,
    supports: Mapping[tuple[int, int], float] | None = None,
    damping: Damping = 0.02,
) -> SecondarySystem:
    """Lumped masses along one direction, joined by springs and hung on floors.

    Parameters
    ----------
    masses : array_like
        Of the nodes, which are numbered from 1, kg.
    springs : dict, optional
        The stiffness between each pair (node, node), N/m.
    supports : dict, default None
        The stiffness between each pair (node, floor), N/m. At least one is needed.
    damping : float, list, Rayleigh or matrix, default 0.02
        Of the fixed-support modes.

    Returns
    -------
    SecondarySystem
        Its forces are labelled "1-2" and "1-floor 0", springs first, and are positive when the first end has
        moved further than the second.

    Examples
    --------
    >>> secondary_system([40, 40], {(1, 2): 9e4}, {(1, 0): 5e4, (2, 3): 5e4}).springs
    ('1-2', '1-floor 0', '2-floor 3')
    """
    mass = mass_matrix(masses)
    count = len(mass)
    links = _links("springs", springs, "node", 1, count, count)
    anchors = _links("supports", supports, "floor", 0, None, count)
    if not anchors:
        raise ValueError("the secondary system is unsupported: give supports={(node, floor): stiffness}")
    if any(first == second for first, second, _ in links):
        raise ValueError("a spring must join two different nodes")
    floors = sorted({floor for _, floor, _ in anchors})
    ends = [(first - 1, second - 1) for first, second, _ in links]
    ends += [(node - 1, count + floors.index(floor)) for node, floor, _ in anchors]
    unit = np.eye(count + len(floors))
    stretch = np.array([unit[first] - unit[second] for first, second in ends])
    force_map = np.array([[k] for _, _, k in links + anchors]) * stretch
    labels = [f"{i}-{j}" for i, j, _ in links] + [f"{i}-floor {j}" for i, j, _ in anchors]
    free = stretch.T @ force_map
    return secondary_from_matrices(
        mass,
        free[:count, :count],
        free[:count, count:],
        floors,
        damping,
        support_stiffness=free[count:, count:],
        forces=dict(zip(labels, force_map, strict=True)),
        force_units="N",
    )


def secondary_from_matrices(
    mass: ArrayLike,
    stiffness: ArrayLike,
    coupling: ArrayLike,
    floors: Sequence[int],
    damping: Damping = 0.02,
    *,
    support_stiffness: ArrayLike | None = None,
    forces: Mapping[str, ArrayLike] | None = None,
    force_units: str | None = None,
) -> SecondarySystem:
    """A secondary system from the partitions m_ss, k_ss, k_sa and k_aa.

    Parameters
    ----------
    mass : array_like
        m_ss, or a list of lumped masses, kg.
    stiffness, coupling : array_like
        k_ss, and k_sa with a column for each support, N/m.
    floors : list of int
        The floor of each support; 0 is the ground.
    damping : float, list, Rayleigh or matrix, default 0.02
        Of the fixed-support modes.
    support_stiffness : array_like, optional
        k_aa, N/m. It may be left out for one support, or where each node is held by its own spring to one
        floor.
    forces : dict, optional
        For each label a row over nodes and then supports. By default they are the support reactions.
    force_units : str, optional
        What those rows give in SI, such as "N" or "N·m". Without it, the result does not name a unit.

    Returns
    -------
    SecondarySystem

    Examples
    --------
    >>> secondary_from_matrices([40.0], [[9e4]], [[-5e4, -4e4]], floors=[0, 3]).springs
    ('floor 0', 'floor 3')
    """
    m_ss = mass_matrix(mass)
    count = len(m_ss)
    k_ss = symmetric("the secondary stiffness matrix", stiffness, count)
    c_ss = damping_matrix(m_ss, k_ss, damping)
    numbers = tuple(whole_number("floor", floor, 0) for floor in np.atleast_1d(floors))
    k_sa = finite("coupling", coupling, ndim=2)
    if k_sa.shape != (count, len(numbers)):
        raise ValueError(f"coupling must be {count} nodes × {len(numbers)} floors, not {k_sa.shape}")
    # A rigid shift of all supports must strain nothing, which fixes the row sums of k_aa.
    row_sums = k_sa.T @ np.linalg.solve(k_ss, k_sa.sum(axis=1))
    if support_stiffness is None:
        if len(numbers) > 1 and not np.allclose(k_ss.sum(axis=1), -k_sa.sum(axis=1), atol=1e-9 * k_ss.max()):
            raise ValueError("these supports are not plain springs: give support_stiffness, the matrix k_aa")
        support_stiffness = np.diag(row_sums)
    k_aa = symmetric("support_stiffness", support_stiffness, len(numbers))
    if np.abs(k_aa.sum(axis=1) - row_sums).max() > 1e-4 * np.abs(k_aa).max():
        raise ValueError(
            "the partitions resist a rigid shift of all supports: check the sign of coupling, and list "
            "every support, the ground as floor 0"
        )
    if forces is not None and not isinstance(forces, Mapping):
        raise TypeError("forces must map each label to its row over nodes and then supports")
    force_units = force_units or ("those of the rows × m" if forces else "N")
    if not forces:
        labels = [
            f"floor {floor}" if numbers.count(floor) == 1 else f"floor {floor} #{place}"
            for place, floor in enumerate(numbers, start=1)
        ]
        forces = dict(zip(labels, -np.hstack([k_sa.T, k_aa]), strict=True))
    force_map = finite("forces", [finite("forces", row, 1) for row in forces.values()], ndim=2)
    if force_map.shape[1] != count + len(numbers):
        raise ValueError(f"each row of forces needs {count} nodes and then {len(numbers)} supports")
    return SecondarySystem(
        m_ss, c_ss, k_ss, k_sa, k_aa, numbers, tuple(forces), force_map, force_units=force_units
    )


def equipment(mass: float, period: float, floor: int, damping: float = 0.02) -> SecondarySystem:
    """One oscillator standing on one floor.

    Parameters
    ----------
    mass : float
        In kg.
    period : float
        On a fixed support, s.
    floor : int
        Counted from 1; 0 is the ground.
    damping : float, default 0.02
        A fraction of critical.

    Returns
    -------
    SecondarySystem

    Examples
    --------
    >>> equipment(mass=500, period=0.2, floor=3).floors
    (3,)
    """
    omega = 2 * np.pi / positive_number("period", period)
    mass, floor = positive_number("mass", mass), whole_number("floor", floor, 0)
    return secondary_system([mass], supports={(1, floor): mass * omega**2}, damping=damping)


def check_attachment(primary: Structure, secondary: SecondarySystem, interaction: bool) -> None:
    """Refuse what cannot be joined."""
    if not isinstance(secondary, SecondarySystem):
        raise TypeError(
            f"expected a secondary_system(...) after the structure, not {type(secondary).__name__}"
        )
    as_elastic(primary).floor_rows(secondary.floors)
    if true_or_false("interaction", interaction):
        require_masses(primary, "interaction")


def assemble(primary: Structure, secondary: SecondarySystem, interaction: bool = True) -> Assembly:
    """Join a structure and what it carries into one system.

    Parameters
    ----------
    primary : LinearSystem
    secondary : SecondarySystem
    interaction : bool, default True
        Without it the primary feels neither the mass nor the springs.

    Returns
    -------
    Assembly
        Its `system` has the primary's coordinates and then the nodes.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> assemble(fsr.shear_building([2e5] * 3, [3e8] * 3), equipment(500, 0.2, 3)).system
    LinearSystem(4 degrees of freedom, 3 floors)
    """
    building = as_linear(primary, "assemble")
    check_attachment(building, secondary, interaction)
    secondary = secondary.on(building)
    size, count = building.dof_count, secondary.node_count
    nodes = np.eye(count, size + count, size)
    supports = np.pad(building.floor_rows(secondary.floors), ((0, 0), (0, count)))
    ends = np.vstack([nodes, supports])

    def joined(of_primary: Floats, of_secondary: Floats) -> Floats:
        added = ends.T @ of_secondary @ ends
        if not interaction:
            added[:size] = 0
        return np.asarray(np.pad(of_primary, (0, count)) + added)

    system = LinearSystem(
        scipy.linalg.block_diag(building.mass, secondary.mass),
        joined(building.damping, secondary.free_damping),
        joined(building.stiffness, secondary.free_stiffness),
        np.concatenate([building.influence, secondary.influence]),
        np.pad(building.floor_map, ((0, 0), (0, count))),
        building.elevations,
        ground_share=building.ground_share,
        units=building.units,
    )
    return Assembly(system, secondary.motion_map @ nodes, secondary.force_map @ ends)


def _links(
    name: str, given: Mapping[Any, float] | None, far_end: str, lowest: int, highest: int | None, nodes: int
) -> list[tuple[int, int, float]]:
    if given is None:
        return []
    if not isinstance(given, Mapping) or any(np.shape(ends) != (2,) for ends in given):
        raise ValueError(f"{name} must map pairs (node, {far_end}) to stiffnesses")
    return [
        (
            whole_number(f"the node of {name} {ends}", ends[0], 1, nodes),
            whole_number(f"the {far_end} of {name} {ends}", ends[1], lowest, highest),
            positive_number(f"the stiffness of {name} {ends}", stiffness),
        )
        for ends, stiffness in given.items()
    ]
