"""A primary and a secondary system described by their own modes (sections 4.2 and 6.2).

Coordinates are the primary's modes and then the secondary's fixed-support modes, all of unit modal mass.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from fsrlib._arrays import Booleans, Complexes, Floats, damping_ratios, finite, one_for_each, positive
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.solvers.tuning import tuning_band
from fsrlib.structures.linear import LinearSystem, Structure, as_linear
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem

TOLERANCE = 0.1
"""The e of the tuning test. The report gives none; this one sorts its examples' modes as it does."""


@dataclass(frozen=True, eq=False)
class Subsystems:
    """Made by `subsystems` or `subsystems_from_modes`.

    `frequencies`, `damping_matrix` and `participation` run over all coordinates. `coupling[j, i]` is
    ζ_ij √ε_ij, the static displacement of secondary mode j for a unit of primary mode i. `bracing` is the
    static stiffness that a secondary system on several supports adds to the primary's modes.
    """

    frequencies: Floats
    damping_matrix: Floats
    participation: Floats
    coupling: Floats
    bracing: Floats

    @property
    def primary_count(self) -> int:
        return int(self.coupling.shape[-1])

    @property
    def damping(self) -> Floats:
        return np.asarray(np.diagonal(self.damping_matrix, axis1=-2, axis2=-1) / (2 * self.frequencies))

    @property
    def mass_ratios(self) -> Floats:
        """The effective mass ratios γ = ζ²ε, by secondary and primary mode."""
        return self.coupling**2

    def checked_rows(self, rows: ArrayLike) -> Floats:
        """`rows` as a new matrix with a column for each coordinate."""
        q = np.atleast_2d(finite("rows", rows))
        if q.ndim > 2 or q.shape[1] != len(self.frequencies):
            raise ValueError(f"each of rows needs {len(self.frequencies)} entries, one for each mode")
        return q

    def tuned(self, tolerance: float = TOLERANCE) -> Booleans:
        """Which pairs pass the tuning test (Eq. 6.9), by secondary and primary mode."""
        n, omega, xi = self.primary_count, self.frequencies, np.maximum(self.damping, 1e-9)
        w_p, w_s = omega[..., None, :n], omega[..., n:, None]
        band = tuning_band(xi[..., None, :n], xi[..., n:, None], self.mass_ratios, tolerance)
        return np.asarray(2 * np.abs(w_p - w_s) / (w_p + w_s) < band)

    def clusters(self, tolerance: float = TOLERANCE) -> list[list[int]]:
        """Coordinates joined by tuning: one is a detuned mode, two are singly and more multiply tuned."""
        links = np.pad(self.tuned(tolerance), ((self.primary_count, 0), (0, len(self.coupling))))
        count, labels = connected_components(links, directed=False)
        return [np.flatnonzero(labels == label).tolist() for label in range(count)]

    def system(self, interaction: bool = True, links: bool = True) -> LinearSystem:
        """The two joined, in these coordinates.

        Without `links` it is the report's Eq. 4.12, which drops the stiffness and damping that the
        secondary system adds to the primary's modes.
        """
        n, size = self.primary_count, len(self.frequencies)
        relative = np.eye(size)
        relative[n:, :n] = -self.coupling

        def joined(own: Floats, static: Floats | float) -> Floats:
            matrix: Floats = (relative.T if interaction else np.eye(size)) @ own @ relative
            matrix[:n, :n] = matrix[:n, :n] + static if links and interaction else own[:n, :n]
            return matrix

        stiffness = joined(np.diag(self.frequencies**2), self.bracing)
        unit = np.eye(size)
        return LinearSystem(
            unit, joined(self.damping_matrix, 0.0), stiffness, self.participation.copy(), unit
        )

    def transfer(
        self, rows: ArrayLike, omega: ArrayLike, interaction: bool = True, tolerance: float = TOLERANCE
    ) -> Complexes:
        """`rows` @ coordinates for a unit ground acceleration, in closed form, by row and frequency.

        Without `interaction` it is Eq. 6.39. With it, that is divided by 1 − Σ f_ij²/(G_i g_j) over the
        tuned pairs (Eqs 4.36 and 5.5), which needs one of the subsystems to have a single mode.
        """
        n, at = self.primary_count, np.atleast_1d(finite("omega", omega))
        q = self.checked_rows(rows)
        alone = oscillator_transfer(self.frequencies, self.damping, at)
        w_s, xi_s = self.frequencies[n:, None], self.damping[n:, None]
        link = w_s**2 + 2j * xi_s * w_s * at
        motion = -self.participation[:, None] * alone
        motion[n:] += link * alone[n:] * (self.coupling @ motion[:n])
        if not interaction:
            return np.asarray(q @ motion)
        if min(self.coupling.shape) > 1:
            raise DoesNotApply(
                "with interaction there is a closed form only if one subsystem has a single mode: "
                "use perturbation_factors(...).transfer"
            )
        feedback = link**2 * alone[n:] * ((self.mass_ratios * self.tuned(tolerance)) @ alone[:n])
        return np.asarray(q @ motion / (1 - feedback.sum(axis=0)))


def subsystems(structure: Structure, secondary: SecondarySystem) -> Subsystems:
    """The modal description of a secondary system on a structure.

    Parameters
    ----------
    structure : Structure
        A linear building.
    secondary : SecondarySystem
        What hangs on it.

    Returns
    -------
    Subsystems

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> subsystems(building, fsr.equipment(mass=500, period=0.36, floor=3)).clusters()
    [[0, 3], [1], [2]]
    """
    building = as_linear(structure, 'the method "igusa1983"')
    secondary = secondary.on(building)
    primary, own = modes(building), modes(secondary.fixed_base)
    supports = building.floor_rows(secondary.floors) @ primary.shapes
    static = secondary.static_influence
    return Subsystems(
        np.concatenate([primary.frequencies, own.frequencies]),
        scipy.linalg.block_diag(
            primary.shapes.T @ building.damping @ primary.shapes,
            own.shapes.T @ secondary.damping @ own.shapes,
        ),
        np.concatenate([primary.participation, own.participation]),
        own.shapes.T @ secondary.mass @ static @ supports,
        supports.T @ secondary.bracing @ supports,
    )


def subsystems_from_modes(
    frequencies: ArrayLike, damping: ArrayLike, masses: ArrayLike, influence: ArrayLike, zeta: ArrayLike
) -> Subsystems:
    """From the report's own parameters, each listing the primary's modes and then the secondary's.

    `masses` are modal masses, `influence` is r, and `zeta` is ζ by primary and secondary mode. A row q over
    coordinates of those masses becomes q/√masses here.

    Parameters
    ----------
    frequencies, damping : array_like
        In rad/s, and as fractions of critical.
    masses, influence : array_like
        The modal masses in any one unit, and the participation factors r.
    zeta : array_like
        Over (primary mode, secondary mode).

    Returns
    -------
    Subsystems
    """
    omega = positive("frequencies", frequencies, ndim=1)
    xi = one_for_each("damping", damping_ratios(damping), len(omega), "modes")
    root = np.sqrt(one_for_each("masses", positive("masses", masses), len(omega), "modes"))
    r = one_for_each("influence", finite("influence", influence), len(omega), "modes")
    static = finite("zeta", zeta, ndim=2)
    n = len(static)
    if sum(static.shape) != len(omega):
        raise ValueError(
            f"zeta needs a row for each primary and a column for each secondary of {len(omega)} modes"
        )
    coupling = static.T * root[n:, None] / root[:n]
    return Subsystems(omega, np.diag(2 * xi * omega), r * root, coupling, np.zeros((n, n)))
