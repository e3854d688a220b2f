"""Real and complex modes of a structure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import overload

import numpy as np
import scipy.linalg

from fsrlib._arrays import Complexes, Floats, whole_number
from fsrlib._warn import warn
from fsrlib.structures.linear import LinearSystem, Structure, as_elastic, undamped_modes
from fsrlib.structures.spatial import SpatialSystem
from fsrlib.structures.spatial_modes import SpatialModes, spatial_modes

_NEGLIGIBLE_COUPLING = 0.02


@dataclass(frozen=True, eq=False)
class Modes:
    """Undamped modes, lowest first. Shapes stand in columns and have unit modal mass.

    `frequencies` are in rad/s. `participation` is Γ = φᵀ M r. `floor_shapes` has a row for each floor.
    `damping` is the diagonal of the modal damping matrix, which is the whole of it if `classical`.
    """

    frequencies: Floats
    shapes: Floats
    participation: Floats
    damping: Floats
    floor_shapes: Floats
    classical: bool

    @property
    def periods(self) -> Floats:
        return 2 * np.pi / self.frequencies

    @property
    def effective_masses(self) -> Floats:
        """Γ²; over all modes they add up to the mass that the ground moves."""
        return self.participation**2


@dataclass(frozen=True, eq=False)
class ComplexModes:
    """Damped modes u = φ exp(s t), in ascending |s|: one of each conjugate pair, and every real root.

    `eigenvalues` are s, with Im s ≥ 0. Each column of `shapes` is scaled to 1 at its largest entry.
    """

    eigenvalues: Complexes
    shapes: Complexes

    @property
    def frequencies(self) -> Floats:
        """|s|, rad/s."""
        return np.abs(self.eigenvalues)

    @property
    def periods(self) -> Floats:
        return 2 * np.pi / self.frequencies

    @property
    def damping(self) -> Floats:
        """−Re s / |s|, which is 1 for an overdamped root."""
        return -self.eigenvalues.real / self.frequencies


@overload
def modes(structure: SpatialSystem, mode_count: int | None = None) -> SpatialModes: ...
@overload
def modes(structure: Structure, mode_count: int | None = None) -> Modes: ...
def modes(structure: Structure | SpatialSystem, mode_count: int | None = None) -> Modes | SpatialModes:
    """Undamped modes of a structure, before it yields.

    Parameters
    ----------
    structure : LinearSystem, YieldingSystem or SpatialSystem
    mode_count : int, optional
        How many of the lowest. By default all, but for a large spatial system those up to its cut-off.

    Returns
    -------
    Modes or SpatialModes
        With `periods` in s, `frequencies` in rad/s, `shapes`, `participation`, `effective_masses` and
        `damping`. A planar mode is signed so that its top floor moves forward.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> modes(fsr.shear_building([1.0, 1.0], [100.0, 100.0])).periods.round(3)
    array([1.017, 0.388])
    """
    if isinstance(structure, SpatialSystem):
        return spatial_modes(structure, mode_count)
    system = as_elastic(structure)
    if np.abs(system.stiffness - system.stiffness.T).max() > 1e-6 * np.abs(system.stiffness).max():
        raise ValueError(
            "a system whose stiffness is not symmetric, such as one assembled without interaction, has no "
            "real modes: use complex_modes, or take the modes of each part"
        )
    omega, shapes = undamped_modes(system.mass, system.stiffness)
    # Any mix of modes with one frequency is a mode too: choose the mix that uncouples the damping.
    for group in np.split(np.arange(len(omega)), np.flatnonzero(np.diff(omega) > 1e-10 * omega[1:]) + 1):
        if len(group) > 1:
            block = shapes[:, group]
            shapes[:, group] = block @ np.linalg.eigh(block.T @ system.damping @ block)[1]
    shapes = shapes * np.where(system.floor_map[-1] @ shapes < 0, -1.0, 1.0)
    if mode_count is not None:
        count = whole_number("mode_count", mode_count, 1, len(omega))
        omega, shapes = omega[:count], shapes[:, :count]
    ratios = shapes.T @ system.damping @ shapes / (2 * np.sqrt(np.outer(omega, omega)))
    damping = np.maximum(np.diag(ratios), 0)
    return Modes(
        frequencies=omega,
        shapes=shapes,
        participation=shapes.T @ system.mass @ system.influence,
        damping=damping,
        floor_shapes=system.floor_map @ shapes,
        classical=bool(np.abs(ratios - np.diag(damping)).max() <= 1e-8 * damping.max()),
    )


def classical_modes(structure: Structure, user: str, owner: str = "the structure") -> Modes:
    """`modes`, for a method that takes damping to be classical; it warns where damping couples them.

    A coupling below 2 % of the two modes' own damping is let pass.

    Parameters
    ----------
    structure : LinearSystem or YieldingSystem
    user : str
        The method, as the warning should name it.
    owner : str, default "the structure"
        The structure, as the warning should name it.

    Returns
    -------
    Modes
    """
    found = modes(structure)
    modal = found.shapes.T @ structure.elastic.damping @ found.shapes
    own = np.abs(np.diag(modal))
    allowed = _NEGLIGIBLE_COUPLING * np.sqrt(np.outer(own, own)) + 1e-12 * own.max()
    if np.any(np.abs(modal - np.diag(own)) > allowed):
        warn(
            f"{user} assumes classical damping, and ignores that it couples the modes of {owner}: "
            'compare with method="stationary" or "history"'
        )
    return found


def state_matrix(system: LinearSystem) -> Floats:
    """A of ẋ = A x − (0, r) a_g, for the state x = (u, u̇)."""
    size = system.dof_count
    forces = np.linalg.solve(system.mass, np.hstack([system.stiffness, system.damping]))
    return np.vstack([np.eye(size, 2 * size, size), -forces])


def complex_modes(structure: Structure) -> ComplexModes:
    """Solutions of (s² M + s C + K) φ = 0, for any damping.

    Parameters
    ----------
    structure : LinearSystem or YieldingSystem
        For a spatial system, give `model.along(direction, outputs, prune=False)`.

    Returns
    -------
    ComplexModes
        With `eigenvalues` in 1/s, `frequencies`, `periods`, `damping`, and `shapes` in columns.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> complex_modes(fsr.shear_building([1.0], [100.0], damping=0.05)).damping.round(6)
    array([0.05])
    """
    system = as_elastic(structure)
    roots, vectors = scipy.linalg.eig(state_matrix(system))
    kept = np.flatnonzero(roots.imag >= 0)
    kept = kept[np.argsort(np.abs(roots[kept]), kind="stable")]
    shapes = vectors[: system.dof_count, kept].astype(np.complex128)
    largest = shapes[np.abs(shapes).argmax(axis=0), np.arange(len(kept))]
    return ComplexModes(roots[kept].astype(np.complex128), shapes / largest)
