"""The report's perturbation scheme carried further, for many systems at once (the first axis of every array).

As in section 6.4.1, each cluster of tuned modes is a small eigenproblem, and the other modes enter its
shapes through Eq. 6.27b. Four things differ, because stiff links and near-null forces need them:

- secondary modes are measured from their static position, so the coupling is √γ however stiff they are;
- the stiffness and damping that the links add to the primary are kept;
- the corrected shapes are fed back into the small eigenproblems, twice, which shifts the frequencies;
- modes whose "small" component turns out large join the cluster (section 4.4.1.5).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fsrlib._arrays import Booleans, Complexes, Floats, Integers
from fsrlib.methods.igusa1983.parts import Subsystems

_PASSES = 2
_LARGEST_COMPONENT, _LARGEST_STEP = 0.2, 0.01
# Equal roots are parted by this fraction of one's damping, which changes a response by less than that.
_PARTING = 3e-5


@dataclass(frozen=True, eq=False)
class Solution:
    """The state (x, ẋ) is Σ states[:, k] weights[k]/(s − roots[k]) for a unit ground acceleration.

    x is the primary's modal coordinates, then the secondary's less their static part.
    """

    roots: Complexes
    states: Complexes
    weights: Complexes


def solve(parts: Subsystems, interaction: bool, tolerance: float) -> Solution:
    """One root of each conjugate pair and every real root; spare columns have Im s < 0."""
    mass, damping, stiffness = matrices = _matrices(parts, interaction)
    count, size, n = *mass.shape[:2], parts.primary_count
    links = np.zeros(mass.shape, bool)
    links[:, n:, :n] = parts.tuned(tolerance)
    state = _state_matrices(mass, damping, stiffness)
    while True:
        labels = _labels(links)
        together = labels[:, :, None] == labels[:, None, :]
        roots, vectors = _cluster_modes(_state_matrices(*(part * together for part in matrices)), labels)
        basis: Floats = np.broadcast_to(np.eye(2 * size), state.shape)
        for _ in range(_PASSES):
            shapes, large = _corrected((basis @ vectors)[:, :size], roots, matrices, together)
            if large.any():
                break
            # Undoing each cluster's own modes leaves a real basis that is sound at critical tuning too.
            states = np.concatenate([shapes, shapes * roots[:, None]], axis=1)
            undone = np.linalg.solve(vectors.swapaxes(1, 2), states.swapaxes(1, 2))
            basis = np.asarray(undone.real, np.float64).swapaxes(1, 2)
            projected = np.asarray(np.linalg.solve(basis, state @ basis), np.float64)
            roots, vectors = _cluster_modes(projected, labels)
        else:
            break
        links |= large
    load = np.zeros((count, 2 * size, 1))
    load[:, size:, 0] = -parts.participation
    load[:, size + n :] -= parts.coupling @ load[:, size : size + n]
    states = basis @ vectors
    weights = np.asarray(np.linalg.solve(states, load)[..., 0], np.complex128)
    kept = np.argsort(roots.imag < 0, axis=1, kind="stable")[:, : (roots.imag >= 0).sum(axis=1).max()]
    return Solution(
        np.take_along_axis(roots, kept, axis=1),
        np.take_along_axis(states, kept[:, None], axis=2),
        np.take_along_axis(weights, kept, axis=1),
    )


def _matrices(parts: Subsystems, interaction: bool) -> tuple[Floats, Floats, Floats]:
    n, omega = parts.primary_count, parts.frequencies
    unit = np.eye(omega.shape[1])
    mass, stiffness = np.tile(unit, (len(omega), 1, 1)), unit * omega[:, None] ** 2
    mass[:, n:, :n] = parts.coupling
    if interaction:
        mass = mass.swapaxes(1, 2) @ mass
        stiffness[:, :n, :n] += parts.bracing
    xi = parts.damping
    gaps = np.hypot(omega[:, n:, None] / omega[:, None, :n] - 1, xi[:, n:, None] - xi[:, None, :n])
    repeated = np.pad((gaps < _PARTING * xi[:, n:, None] / 2).any(axis=2), ((0, 0), (n, 0)))
    return mass, parts.damping_matrix * (1 + _PARTING * unit * repeated[:, None]), stiffness


def _state_matrices(mass: Floats, damping: Floats, stiffness: Floats) -> Floats:
    size = mass.shape[1]
    forces = np.linalg.solve(mass, np.concatenate([stiffness, damping], axis=2))
    return np.concatenate([np.broadcast_to(np.eye(size, 2 * size, size), forces.shape), -forces], axis=1)


def _labels(links: Booleans) -> Integers:
    """A number for each cluster, different from one system to the next."""
    count, size = links.shape[:2]
    system, first, second = np.nonzero(links)
    ends = (system * size + first, system * size + second)
    graph = coo_array((np.ones(len(system)), ends), shape=(count * size, count * size))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64).reshape(count, size)


def _clusters_by_size(labels: Integers) -> Iterator[tuple[Integers, Integers]]:
    """The system of each cluster of one size, and its places in the state."""
    size, flat = labels.shape[1], labels.ravel()
    order = np.argsort(flat, kind="stable")
    sizes = np.bincount(flat)[flat[order]]
    for members in np.unique(sizes):
        system, places = np.divmod(order[sizes == members].reshape(-1, members), size)
        yield system[:, :1], np.hstack([places, places + size])


def _cluster_modes(state: Floats, labels: Integers) -> tuple[Complexes, Complexes]:
    """Eq. 6.25: the roots and vectors of each cluster's own block."""
    roots, vectors = np.zeros(state.shape[:2], np.complex128), np.zeros(state.shape, np.complex128)
    for system, places in _clusters_by_size(labels):
        block = system[:, :, None], places[:, :, None], places[:, None, :]
        roots[system, places], vectors[block] = np.linalg.eig(state[block])
    return roots, vectors


def _corrected(
    shapes: Complexes, roots: Complexes, matrices: tuple[Floats, Floats, Floats], together: Booleans
) -> tuple[Complexes, Booleans]:
    """Eq. 6.27b applied twice, as in Eq. 6.15b, and the pairs of modes for which it cannot be trusted."""
    s, detuned = roots[:, None], ~np.tile(together, 2)
    mass, damping, stiffness = matrices
    m, c, k = (np.diagonal(part, axis1=1, axis2=2)[:, :, None] for part in matrices)
    own = (m * s + c) * s + k
    equal = np.abs(own) < 1e-9 * k
    inverse = (detuned & ~equal) / np.where(equal, 1, own)
    size = np.linalg.norm(shapes * ~detuned, axis=1, keepdims=True)
    for _ in range(2):
        step = -inverse * ((mass @ shapes * s + damping @ shapes) * s + stiffness @ shapes)
        shapes = shapes + step
    large = equal | (np.abs(shapes) > _LARGEST_COMPONENT * size) | (np.abs(step) > _LARGEST_STEP * size)
    return shapes, np.logical_or(*np.split(large & detuned, 2, axis=2))
