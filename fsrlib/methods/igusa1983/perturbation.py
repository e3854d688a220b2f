"""Modes of the joined system from those of its two parts (sections 4.4, 5.4 and 6.4)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats, Integers
from fsrlib.methods.igusa1983 import _clusters
from fsrlib.methods.igusa1983.decomposition import ModalFactors, factors_from_residues
from fsrlib.methods.igusa1983.parts import TOLERANCE, Subsystems
from fsrlib.methods.igusa1983.two_dof import TwoDOF
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import ComplexModes, complex_modes


def first_order_modes(
    parts: Subsystems, tolerance: float = TOLERANCE, low_order: bool = False
) -> ComplexModes:
    """The modes as the report finds them, over the coordinates of `parts`.

    A detuned mode keeps its frequency (Eqs 6.15 and 6.17), a tuned cluster is a small eigenproblem
    (Eq. 6.25), and the other modes enter by Eq. 6.27b. The frequencies err at second order in ξ, β and √ε.
    `low_order` takes the simpler forms that the report tabulates (Eqs 6.16 and 6.18 to 6.21), which are
    poor for a response.

    Parameters
    ----------
    parts : Subsystems
        The two subsystems, by their modes.
    tolerance : float, default 0.1
        The e of the tuning test.
    low_order : bool, default False
        Whether to take the simpler forms.

    Returns
    -------
    ComplexModes
        Roots in 1/s, and shapes by coordinate and mode.
    """
    roots, shapes, _ = modes_by_cluster(parts, tolerance, low_order)
    return _ordered(roots, shapes)


def modes_by_cluster(
    parts: Subsystems, tolerance: float, low_order: bool = False
) -> tuple[Complexes, Complexes, Integers]:
    """The roots and shapes of `first_order_modes`, unsorted, and the place of each in `parts.clusters`."""
    system, omega, clusters = parts.system(links=False), parts.frequencies, parts.clusters(tolerance)
    solved = [_cluster_modes(parts, system, cluster, low_order) for cluster in clusters]
    s = np.concatenate([roots for roots, _ in solved])
    owners = np.repeat(np.arange(len(clusters)), [len(roots) for roots, _ in solved])
    tuned, detuned = np.zeros((len(omega), len(s)), np.complex128), np.ones((len(omega), len(s)), bool)
    for number, (cluster, (_, components)) in enumerate(zip(clusters, solved, strict=True)):
        block = np.ix_(np.array(cluster), np.flatnonzero(owners == number))
        tuned[block], detuned[block] = components, False
    if low_order:
        pull, own = system.stiffness, omega[:, None] ** 2 - omega**2
        ratios = np.divide(pull, own, out=np.zeros_like(pull), where=(pull != 0) & (own != 0))
        return s, tuned - detuned * (ratios @ tuned), owners
    # Eq. 6.27b: each detuned mode answers the force f of the cluster through its own G or g.
    force = system.damping @ tuned * s + system.stiffness @ tuned
    dynamic = s**2 + np.diag(system.damping)[:, None] * s + omega[:, None] ** 2
    return (
        s,
        tuned - np.divide(force, dynamic, out=np.zeros_like(force), where=detuned & (force != 0)),
        owners,
    )


def perturbation_modes(
    parts: Subsystems, interaction: bool = True, tolerance: float = TOLERANCE
) -> ComplexModes:
    """The modes behind `method="igusa1983"`: `first_order_modes`, with their corrections fed back.

    No eigenproblem is larger than a cluster. Without `interaction` they are Eqs 6.41 to 6.45.

    Parameters
    ----------
    parts : Subsystems
        The two subsystems, by their modes.
    interaction : bool, default True
        Whether the primary system feels the secondary one.
    tolerance : float, default 0.1
        The e of the tuning test.

    Returns
    -------
    ComplexModes
        Roots in 1/s, and shapes by coordinate and mode.
    """
    solution = _clusters.solve(stacked(parts), interaction, tolerance)
    shapes = solution.states[0, : len(parts.frequencies)]
    shapes[parts.primary_count :] += parts.coupling @ shapes[: parts.primary_count]
    return _ordered(solution.roots[0], shapes)


def perturbation_factors(
    parts: Subsystems, rows: ArrayLike, interaction: bool = True, tolerance: float = TOLERANCE
) -> ModalFactors:
    """The factors of the responses `rows` @ coordinates, from `perturbation_modes`.

    Parameters
    ----------
    parts : Subsystems
        The two subsystems, by their modes.
    rows : array_like
        Each response as a row q over the coordinates.
    interaction : bool, default True
        Whether the primary system feels the secondary one.
    tolerance : float, default 0.1
        The e of the tuning test.

    Returns
    -------
    ModalFactors
        With `a` and `c` by response and mode.
    """
    q, n = parts.checked_rows(rows), parts.primary_count
    q[:, :n] += q[:, n:] @ parts.coupling
    many = state_factors(stacked(parts), np.hstack([q, np.zeros_like(q)]), interaction, tolerance)
    return ModalFactors(many.frequencies[0], many.damping[0], many.a[0], many.c[0])


def state_factors(parts: Subsystems, rows: Floats, interaction: bool, tolerance: float) -> ModalFactors:
    """For `stacked` systems, the factors of `rows` over the state of `_clusters.Solution`."""
    solution = _clusters.solve(parts, interaction, tolerance)
    return factors_from_residues(solution.roots, rows @ solution.states * solution.weights[:, None])


def stacked(parts: Subsystems) -> Subsystems:
    """One system as a stack of one."""
    return replace(parts, **{name: values[None] for name, values in vars(parts).items()})


def unstacked(parts: Subsystems, index: int) -> Subsystems:
    """One system of a stack."""
    return replace(parts, **{name: values[index] for name, values in vars(parts).items()})


def _cluster_modes(
    parts: Subsystems, system: LinearSystem, cluster: list[int], low_order: bool
) -> tuple[Complexes, Complexes]:
    omega, xi = parts.frequencies[cluster], parts.damping[cluster]
    if low_order and len(cluster) == 1:
        return omega * (1j - xi), np.ones((1, 1), np.complex128)
    if len(cluster) == 1 and xi[0] < 1:
        return omega * (1j * np.sqrt(1 - xi**2) - xi), np.ones((1, 1), np.complex128)
    coupling = parts.coupling[cluster[1] - parts.primary_count, cluster[0]] if len(cluster) == 2 else 0.0
    if low_order and coupling:
        frequencies, alpha = TwoDOF(omega[0], xi[0], omega[1], xi[1], coupling**2).tuned_modes()
        return 1j * frequencies, np.array([alpha / coupling, np.ones(2)])
    block, unit = np.ix_(cluster, cluster), np.eye(len(cluster))
    small = complex_modes(
        LinearSystem(unit, system.damping[block], system.stiffness[block], system.influence[cluster], unit)
    )
    return small.eigenvalues, _orthogonal(small.eigenvalues, small.shapes, system.damping[block])


def _orthogonal(roots: Complexes, shapes: Complexes, damping: Floats) -> Complexes:
    """Eq. 2.20 needs orthogonal modes, which those of a repeated root are only by choice."""
    shapes = shapes.copy()
    for first, second in np.argwhere(np.triu(np.abs(roots[:, None] / roots - 1) < 1e-11, 1)):
        weighted = 2 * roots[first] * shapes[:, first] + damping @ shapes[:, first]
        shapes[:, second] -= shapes[:, first] * (weighted @ shapes[:, second]) / (weighted @ shapes[:, first])
    return shapes


def _ordered(roots: Complexes, shapes: Complexes) -> ComplexModes:
    largest = shapes[np.abs(shapes).argmax(axis=0), np.arange(len(roots))]
    order = np.argsort(np.abs(roots), kind="stable")
    return ComplexModes(roots[order], (shapes / largest)[:, order])
