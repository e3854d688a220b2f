"""Matrices of straight and bent members, over x, y, z, rx, ry, rz at one end and then at the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.structures.sections import Section

_PIECES = 8  # chords to a bend of up to 90°, whose stiffness they give within about 0.3 %
_STRETCH, _BAR_MASS = np.array([[1, -1], [-1, 1]]), np.array([[2, 1], [1, 2]]) / 6
# Over deflection and slope × length at each end.
_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
_SHEARING = np.array([[0, 0, 0, 0], [0, 1, 0, -1], [0, 0, 0, 0], [0, -1, 0, 1]])
_CUBIC_MASS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
_LINEAR_MASS = np.kron(_BAR_MASS, np.diag([1, 0]))


class Elements(NamedTuple):
    """For each member, K and M in the model's axes, and the map to end forces in the member's own."""

    stiffness: Floats
    mass: Floats
    forces: Floats


def member_axes(spans: Floats, ups: Floats) -> Floats:
    """Rows x, y and z of each member: x along its span, and z as near to `ups` as can be."""
    x = spans / np.linalg.norm(spans, axis=-1, keepdims=True)
    y = np.cross(ups, x)
    y /= np.linalg.norm(y, axis=-1, keepdims=True)
    return np.stack([x, y, np.cross(x, y)], axis=-2)


def straight_elements(spans: Floats, ups: Floats, sections: Sequence[Section], lumped: bool) -> Elements:
    """Timoshenko beams, with lumped mass or that of the cubic beam."""
    length = np.linalg.norm(spans, axis=1)
    e, g, area, iy, iz, j, density = np.array(
        [(s.E, s.G, s.area, s.iy, s.iz, s.j, s.mass_per_length) for s in sections]
    ).T
    shear_y, shear_z = np.array([np.broadcast_to(s.shear_area, 2) for s in sections]).T
    k, m, weight = np.zeros((len(length), 12, 12)), np.zeros((len(length), 12, 12)), density * length

    def put(matrix: Floats, places: list[int], factor: Floats, pattern: Floats) -> None:
        matrix[:, np.array(places)[:, None], places] += factor[:, None, None] * pattern

    put(k, [0, 6], e * area / length, _STRETCH)
    put(k, [3, 9], g * j / length, _STRETCH)
    put(m, [0, 6], weight, _BAR_MASS)
    put(m, [3, 9], weight * (iy + iz) / area * (j > 0), _BAR_MASS)
    for places, inertia, shear, sign in (([1, 5, 7, 11], iz, shear_y, 1), ([2, 4, 8, 10], iy, shear_z, -1)):
        phi = 12 * e * inertia / (g * np.where(shear > 0, shear, np.inf) * length**2)
        arms = np.tile(np.column_stack([np.ones_like(length), sign * length]), 2)
        scale = arms[:, :, None] * arms[:, None, :]
        put(
            k,
            places,
            e * inertia / (length**3 * (1 + phi)),
            scale * (_BENDING + phi[:, None, None] * _SHEARING),
        )
        put(m, places, weight, scale * np.where(inertia[:, None, None] > 0, _CUBIC_MASS, _LINEAR_MASS))
    axes = member_axes(spans, ups)
    turn = _turning(axes, axes)
    back = turn.swapaxes(1, 2)
    return Elements(back @ k @ turn, _lumped(weight) if lumped else back @ m @ turn, k @ turn)


def bend_element(start: Floats, end: Floats, section: Section, flexibility: float, lumped: bool) -> Elements:
    """A circular bend between two points, measured from its centre: a chain of chords, condensed.

    Its own axes at each end are x along the tangent, y towards the centre and z normal to its plane.
    """
    normal = np.cross(start, end)
    angle = np.arctan2(np.linalg.norm(normal), start @ end)
    pieces = _PIECES * (1 if angle < 1.6 else 2)
    points = arc_points(start, end, pieces)
    softened = replace(section, iy=section.iy / flexibility, iz=section.iz / flexibility)
    chords = straight_elements(np.diff(points, axis=0), normal, [softened] * pieces, lumped=False)
    k, m = np.zeros((2, 6 * pieces + 6, 6 * pieces + 6))
    for piece in range(pieces):
        block = slice(6 * piece, 6 * piece + 12)
        k[block, block] += chords.stiffness[piece]
        m[block, block] += chords.mass[piece]
    inner, ends = slice(6, -6), np.r_[:6, -6:0]
    shapes = np.eye(len(k))[:, ends]
    shapes[inner] = -np.linalg.solve(k[inner, inner], k[inner][:, ends])
    # Built from the stiffness at one end, the matrix strains nothing in a rigid motion, even by rounding.
    strain = np.hstack([-rigid_arm(end - start), np.eye(6)])
    tip = (shapes.T @ k @ shapes)[6:, 6:]
    stiffness = strain.T @ (tip + tip.T) @ strain / 2
    weight = np.array([section.mass_per_length * np.linalg.norm(start) * angle])
    first, last = member_axes(np.cross(normal, [start, end]), normal)[:, None]
    mass = _lumped(weight) if lumped else (shapes.T @ m @ shapes)[None]
    return Elements(stiffness[None], mass, _turning(first, last) @ stiffness)


def arc_points(start: Floats, end: Floats, pieces: int) -> Floats:
    """Points along the shorter arc between two, all measured from its centre."""
    angle = np.arctan2(np.linalg.norm(np.cross(start, end)), start @ end)
    turned = np.linspace(0, angle, pieces + 1)[:, None]
    return np.asarray((np.sin(angle - turned) * start + np.sin(turned) * end) / np.sin(angle))


def rigid_arm(offset: Floats) -> Floats:
    """The six components of a point at `offset` on a rigid body, from those of the body's own node."""
    x, y, z = offset
    arm = np.eye(6)
    arm[:3, 3:] = [[0, z, -y], [-z, 0, x], [y, -x, 0]]
    return arm


def _turning(first: Floats, last: Floats) -> Floats:
    turn = np.zeros((len(first), 12, 12))
    for place, axes in zip(range(0, 12, 3), (first, first, last, last), strict=True):
        turn[:, place : place + 3, place : place + 3] = axes
    return turn


def _lumped(weight: Floats) -> Floats:
    return np.asarray(weight[:, None, None] / 2 * np.diag([1.0, 1, 1, 0, 0, 0] * 2))
