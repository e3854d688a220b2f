"""The arguments of `beam_model`, checked and turned into matrices over six components of every node."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from fsrlib._arrays import Floats, finite, non_negative, one_of, positive_number
from fsrlib.structures._beam_elements import Elements, bend_element, rigid_arm, straight_elements
from fsrlib.structures._elastic_body import Sparse
from fsrlib.structures.sections import Section
from fsrlib.structures.spatial import COMPONENTS, Node, as_node, in_words

_IN_PLANE = (0, 1, 5)
_RADIUS_MISFIT = 0.005


@dataclass(frozen=True, eq=False)
class Layout:
    """The nodes: the index of each label, and the positions in that order."""

    places: dict[Node, int]
    points: Floats

    def place(self, node: Any, owner: str) -> int:
        if as_node(node) not in self.places:
            raise ValueError(f"{owner} names node {node!r}, which is not in nodes")
        return self.places[node]

    def dof(self, index: int) -> tuple[Node, str]:
        return list(self.places)[index // 6], COMPONENTS[index % 6]


@dataclass(frozen=True, eq=False)
class Links:
    """Springs or dashpots, with the `rates` of each and its stretch: `ends` on nodes less `grounded`."""

    rates: Floats
    ends: Sparse
    grounded: Sparse


def member_elements(
    layout: Layout, members: Iterable[Any], bends: Iterable[Any], lumped: bool
) -> tuple[list[tuple[int, int]], list[Floats | None], Elements]:
    """The two nodes, the centre (of a bend) and the matrices of each member; the straight ones come first."""
    ends, ups, sections = [], [], []
    shortest = 1e-9 * np.ptp(layout.points, axis=0).max()
    for number, member in enumerate(members, start=1):
        name, pair, section, extra = _member(layout, f"member {number}", member, (3, 4), shortest)
        ends.append(pair)
        sections.append(section)
        ups.append(_up(name, layout.points[pair[1]] - layout.points[pair[0]], *extra))
    parts = [Elements(*np.zeros((3, 0, 12, 12)))]
    if ends:
        spans = np.diff(layout.points[ends], axis=1)[:, 0]
        parts.append(straight_elements(spans, np.array(ups), sections, lumped))
    centres: list[Floats | None] = [None] * len(ends)
    for number, bend in enumerate(bends, start=1):
        name, pair, section, (given, *factor) = _member(layout, f"bend {number}", bend, (4, 5), shortest)
        centre = _vector(f"the centre of {name}", given)
        start, end = layout.points[list(pair)] - centre
        radius = _bend_radius(name, start, end, section)
        k = factor[0] if factor and factor[0] is not None else section.flexibility_factor(radius)
        parts.append(
            bend_element(start, end, section, positive_number(f"the flexibility factor of {name}", k), lumped)
        )
        ends.append(pair)
        centres.append(centre)
    return ends, centres, Elements(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def nodal_masses(layout: Layout, masses: Mapping[Any, Any] | None) -> Floats:
    """The diagonal that point masses add to M."""
    diagonal = np.zeros((len(layout.points), 6))
    for node, given in _items("masses", masses):
        for direction, value in _by_direction(f"the mass at node {node!r}", given, skew=False):
            diagonal[layout.place(node, "masses")] += value * direction
    return diagonal.ravel()


def links(layout: Layout, name: str, given: Mapping[Any, Any] | None) -> Links:
    """Springs or dashpots from a node to the ground, or between a pair of nodes."""
    found = [
        (key if isinstance(key, tuple) else (key,), direction, rate)
        for key, rates in _items(name, given)
        for direction, rate in _by_direction(f"{name} at {key!r}", rates, skew=True)
        if rate
    ]
    ends, grounded = (sp.lil_array((len(found), 6 * len(layout.points))) for _ in range(2))
    for row, (nodes, direction, _) in enumerate(found):
        if len(nodes) not in (1, 2) or len(set(nodes)) < len(nodes):
            raise ValueError(
                f"each key of {name} must be one node, or a pair of different nodes, not {nodes!r}"
            )
        first, last = (6 * layout.place(node, name) for node in (nodes[0], nodes[-1]))
        ends[row, first : first + 6] = direction
        if len(nodes) == 1:
            grounded[row, first : first + 6] = direction
        else:
            ends[row, last : last + 6] = -direction
    return Links(np.array([rate for *_, rate in found]), sp.csr_array(ends), sp.csr_array(grounded))


def ties(layout: Layout, diaphragms: Mapping[Any, Any] | None, bodies: Mapping[Any, Any] | None) -> Sparse:
    """Every component of every node, from those that follow no other."""
    size = 6 * len(layout.points)
    tied: dict[int, tuple[int, Floats]] = {}
    for name, given, parts in (("diaphragms", diaphragms, _IN_PLANE), ("rigid_links", bodies, range(6))):
        for master, followers in _items(name, given):
            lead = layout.place(master, name)
            for node in [followers] if isinstance(followers, int | str) else followers:
                if (place := layout.place(node, name)) == lead:
                    continue
                arm = rigid_arm(layout.points[place] - layout.points[lead])
                for part in parts:
                    if 6 * place + part in tied:
                        raise ValueError(f"node {node!r} follows two masters: list it once")
                    tied[6 * place + part] = lead, arm[part] * np.isin(np.arange(6), parts)
    own = np.setdiff1d(np.arange(size), list(tied))
    rows = np.concatenate([own, np.repeat(np.array(list(tied), int), 6)])
    columns = np.concatenate([own, *(6 * lead + np.arange(6) for lead, _ in tied.values())])
    values = np.concatenate([np.ones(len(own)), *(weights for _, weights in tied.values())])
    matrix = sp.csr_array((values, (rows, columns)), (size, size))
    for _ in range(12):  # a master may follow another
        matrix.eliminate_zeros()
        if not len(chained := np.intersect1d(matrix.indices, list(tied))):
            return matrix
        matrix = matrix @ matrix
    raise ValueError(f"{in_words(layout.dof(chained[0]))} follows itself, through a ring of masters")


def _member(
    layout: Layout, name: str, member: Any, lengths: tuple[int, int], shortest: float
) -> tuple[str, tuple[int, int], Section, list[Any]]:
    if (
        not isinstance(member, tuple | list)
        or len(member) not in lengths
        or not isinstance(member[2], Section)
    ):
        form = "(node, node, Section)" if lengths[0] == 3 else "(node, node, Section, centre)"
        raise ValueError(f"{name} must be {form}, not {member!r:.80}")
    first, second, section, *extra = member
    pair = layout.place(first, name), layout.place(second, name)
    name = f"{name}, from node {first!r} to node {second!r},"
    if np.abs(layout.points[pair[1]] - layout.points[pair[0]]).max() <= shortest:
        raise ValueError(f"{name} has no length: move a node, or join the two by a spring or a rigid link")
    return name, pair, section, extra


def _vector(name: str, given: Any) -> Floats:
    if (vector := finite(name, given)).shape != (3,):
        raise ValueError(f"{name} must be three numbers (x, y, z)")
    return vector


def _up(name: str, span: Floats, given: Any = None) -> Floats:
    if given is None:
        upright = np.hypot(span[0], span[1]) < 1e-6 * abs(span[2])
        return np.array([-np.sign(span[2]), 0.0, 0.0] if upright else [0.0, 0.0, 1.0])
    up = _vector(f"the z axis of {name}", given)
    if np.linalg.norm(np.cross(up, span)) <= 1e-6 * np.linalg.norm(up) * np.linalg.norm(span):
        raise ValueError(f"the z axis of {name} must point across the member")
    return up


def _bend_radius(name: str, start: Floats, end: Floats, section: Section) -> float:
    first, second = float(np.linalg.norm(start)), float(np.linalg.norm(end))
    if abs(first - second) > _RADIUS_MISFIT * max(first, second):
        raise ValueError(f"{name} does not fit its centre: its ends are {first:.5g} and {second:.5g} from it")
    if np.linalg.norm(np.cross(start, end)) < 1e-6 * first * second:
        raise ValueError(
            f"{name} has its centre in line with its ends, which leaves its plane open: split it"
        )
    if not min(section.iy, section.iz, section.j):
        raise ValueError(f"{name} needs a section that resists bending and twisting")
    return (first + second) / 2


def _items(name: str, given: Mapping[Any, Any] | None) -> Iterable[tuple[Any, Any]]:
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f"{name} must be a dict whose keys are nodes, not {type(given).__name__}")
    return () if given is None else given.items()


def _by_direction(name: str, given: Any, skew: bool) -> Iterator[tuple[Floats, float]]:
    """Unit vectors over the six components, each with its value."""
    if not isinstance(given, Mapping):
        values = non_negative(name, given)
        if values.shape not in ((), (3,), (6,)):
            raise ValueError(f'{name} must be one number, three, six, or a dict such as {{"x": ...}}')
        given = dict(zip(COMPONENTS, values if values.ndim else [values] * 3, strict=False))
    for key, value in given.items():
        if skew and isinstance(key, tuple):
            vector = _vector(f"a direction of {name}", key)
            direction = np.pad(
                vector / positive_number(f"the length of {key}", np.linalg.norm(vector)), (0, 3)
            )
        else:
            one_of(f"a component of {name}", key, COMPONENTS)
            direction = np.eye(6)[COMPONENTS.index(key)]
        yield direction, float(non_negative(name, value, ndim=0))
