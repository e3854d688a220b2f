"""Steady harmonic response, exp(+iωt), of a linear system with any damping."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import state_matrix
from fsrlib.structures.quantities import rigid_share

_WORST_CONDITION = 1e5


def oscillator_transfer(frequencies: ArrayLike, damping: ArrayLike, omega: Floats) -> Complexes:
    """H = 1/(ω₀² − ω² + 2iξω₀ω) of each oscillator, with `omega` along a new last axis."""
    natural, xi = np.asarray(frequencies, float)[..., None], np.asarray(damping, float)[..., None]
    return np.asarray(1 / ((natural - omega) * (natural + omega) + 2j * xi * natural * omega))


@dataclass(frozen=True, eq=False)
class FrequencyResponse:
    """A system factorised once, as A = basis · triangle · inverse, to be evaluated at many frequencies.

    Each method takes `rows` over the degrees of freedom and returns the shape (row, frequency).
    `triangle` is None where A is diagonal in this basis.
    """

    system: LinearSystem
    poles: Complexes
    basis: Complexes
    inverse: Complexes
    triangle: Complexes | None

    def displacement(self, rows: Floats, omega: Floats) -> Complexes:
        """rows · u for a unit ground acceleration."""
        return self._response(rows @ self.basis[: self.system.dof_count], -self.system.influence, omega)

    def acceleration(self, rows: Floats, omega: Floats) -> Complexes:
        """rows · (ü + r a_g), the total acceleration, for a unit ground acceleration."""
        velocities = rows @ self.basis[self.system.dof_count :]
        rates = velocities * self.poles if self.triangle is None else velocities @ self.triangle
        return self._response(rates, -self.system.influence, omega)

    def floor_acceleration(self, floors: ArrayLike, omega: Floats) -> Complexes:
        """Total acceleration of these floors (0 is the ground) for a unit ground acceleration."""
        rows = self.system.floor_rows(floors)
        rigid = rigid_share(self.system, rows, self.system.ground_shares(floors))
        return self.acceleration(rows, omega) + rigid[:, None]

    def receptance(self, floor: int, omega: Floats) -> Complexes:
        """Displacement of a floor for a unit force on it, over frequency alone."""
        row = self.system.floor_rows(floor)
        load = np.linalg.solve(self.system.mass, row[0])
        return np.ravel(self._response(row @ self.basis[: self.system.dof_count], load, omega))

    def _response(self, outputs: Complexes, load: Floats, omega: Floats) -> Complexes:
        forcing = self.inverse[:, self.system.dof_count :] @ load
        gaps = 1j * omega - self.poles[:, None]
        states = forcing[:, None] / gaps
        if self.triangle is not None:
            for row in range(len(states) - 2, -1, -1):
                states[row] += self.triangle[row, row + 1 :] @ states[row + 1 :] / gaps[row]
        return np.asarray(outputs @ states)


def frequency_response(system: LinearSystem) -> FrequencyResponse:
    """Factorise by complex modes or, where they coalesce (critical tuning), by a Schur form."""
    balanced, (scale, _) = scipy.linalg.matrix_balance(state_matrix(system), permute=False, separate=True)
    poles, vectors = (part.astype(np.complex128) for part in np.linalg.eig(balanced))
    triangle = None
    if np.linalg.cond(vectors) > _WORST_CONDITION:
        triangle, vectors = scipy.linalg.schur(balanced, output="complex")
        poles = np.diag(triangle)
    inverse = np.linalg.inv(vectors).astype(np.complex128)
    return FrequencyResponse(system, poles, scale[:, None] * vectors, inverse / scale, triangle)
