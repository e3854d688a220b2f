"""Steps 9 and 10: the motion of the supports, with the secondary system pushing back on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fsrlib._arrays import Complexes, Floats
from fsrlib.methods.burdisso1986.modification import _USER, equivalent_damping, modified_modes
from fsrlib.solvers.quadrature import oscillator_poles
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.structures.linear import LinearSystem, Structure, as_linear, at_floors
from fsrlib.structures.modal import Modes, classical_modes, modes, state_matrix
from fsrlib.structures.secondary import SecondarySystem


@dataclass(frozen=True, eq=False)
class SupportModel:
    """Some `floors` of a primary system and the secondary modes that act on them; see `support_model`.

    Its methods take a list of circular frequencies, which comes first in the result.

    Parameters
    ----------
    primary : Modes
        The modes of the primary, as modified.
    floors : tuple of int
    frequencies, damping : ndarray
        Those of the secondary modes, rad/s and ratios.
    influence : ndarray
        P of Eq. 3.25, (mode, floor).
    damping_forces : bool, default False
        Whether the interface force keeps the part that Eq. 2.20 drops.
    ground_share : ndarray, default ones
        That of each of `floors`.
    """

    primary: Modes
    floors: tuple[int, ...]
    frequencies: Floats
    damping: Floats
    influence: Floats
    damping_forces: bool = False
    ground_share: Floats | None = None

    @property
    def ground_shares(self) -> Floats:
        """How much of the ground's own motion is in each floor's."""
        return np.ones(len(self.floors)) if self.ground_share is None else self.ground_share

    @property
    def shapes(self) -> Floats:
        """Ψ_r(k), of shape (floor, primary mode), with zeros for the ground."""
        return at_floors(self.primary.floor_shapes, self.floors)

    @property
    def oscillators(self) -> tuple[Floats, Floats]:
        """Frequencies and damping at which the rule needs spectra: zero, then each secondary mode."""
        return np.append(0.0, self.frequencies), np.append(0.0, self.damping)

    @property
    def without_feedback(self) -> SupportModel:
        """The same primary modes with the interface force F left out: the report's tilde quantities."""
        return replace(self, influence=np.zeros_like(self.influence))

    @property
    def poles(self) -> Complexes:
        """Eigenvalues of Eqs 2.22 and 2.24 together."""
        omega = np.append(self.primary.frequencies, self.frequencies)
        ratios = np.append(self.primary.damping, self.damping)
        if not self.influence.any():
            return oscillator_poles(omega, ratios)
        count, link = len(self.primary.frequencies), self.influence @ self.shapes
        mass, damping, stiffness = np.eye(len(omega)), np.diag(2 * ratios * omega), np.diag(omega**2)
        mass[count:, :count] = -link
        stiffness[:count, count:] = link.T * self.frequencies**2
        damping[:count, count:] = link.T * 2 * self.damping * self.frequencies * self.damping_forces
        system = LinearSystem(mass, damping, stiffness, np.ones(len(omega)), np.eye(len(omega)))
        return np.linalg.eigvals(state_matrix(system)).astype(np.complex128)

    def e_matrix(self, omega: Floats) -> Complexes:
        """E of Eq. 2.36, which takes support accelerations with the interface force to those without."""
        return np.eye(len(self.floors)) - np.square(omega)[:, None, None] * self._feedback(omega)

    def g_matrix(self, omega: Floats) -> Complexes:
        """G = E⁻¹ of Eq. 2.37."""
        return np.linalg.inv(self.e_matrix(omega)).astype(np.complex128)

    def transfer(self, omega: Floats) -> Complexes:
        """T = G T̃, the total acceleration of each floor for a unit ground acceleration: Eq. 2.38."""
        return self.ground_shares - np.square(omega)[:, None] * self.displacement(omega)

    def displacement(self, omega: Floats) -> Complexes:
        """Each floor's displacement relative to the ground: (1 − T)/ω², in a form that holds at ω = 0."""
        primary = oscillator_transfer(self.primary.frequencies, self.primary.damping, omega)
        bare = -primary.T @ (self.shapes * self.primary.participation).T
        if not self.influence.any():
            return bare
        feedback = self._feedback(omega)
        e_matrix = np.eye(len(self.floors)) - np.square(omega)[:, None, None] * feedback
        return np.asarray(
            np.linalg.solve(e_matrix, (bare - feedback @ self.ground_shares)[..., None])[..., 0], complex
        )

    def _feedback(self, omega: Floats) -> Complexes:
        """(I − E)/ω²: receptance times apparent mass, since C_rj of Eq. 2.25 is ω_j² Ψ_r · P_j."""
        primary = oscillator_transfer(self.primary.frequencies, self.primary.damping, omega)
        natural, ratio = self.frequencies[:, None], self.damping[:, None]
        link = natural**2 + 2j * ratio * natural * np.asarray(omega) * self.damping_forces
        secondary = link * oscillator_transfer(self.frequencies, self.damping, omega)
        receptance = np.tensordot(primary.T, np.einsum("kr,lr->rkl", self.shapes, self.shapes), 1)
        mass = np.tensordot(secondary.T, np.einsum("jk,jl->jkl", self.influence, self.influence), 1)
        return np.asarray(receptance @ mass)


def dynamic_influence(secondary: SecondarySystem) -> Floats:
    """P_jk = −ψ_jᵀ m_ss A of Eq. 3.25: how hard support k drives fixed-support mode j.

    Parameters
    ----------
    secondary : SecondarySystem

    Returns
    -------
    ndarray
        (mode, support), in √kg.
    """
    return -modes(secondary.fixed_base).shapes.T @ secondary.mass @ secondary.static_influence


def support_model(
    structure: Structure,
    secondary: SecondarySystem | None = None,
    floors: Sequence[int] = (),
    *,
    interaction: bool = True,
    tuned_damping: bool = False,
    perturbation: bool = False,
    damping_forces: bool = False,
    warn: bool = True,
) -> SupportModel:
    """The floors that carry `secondary`, and any other `floors`, in ascending order.

    Both systems are taken as classically damped.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem, optional
    floors : sequence of int, default none
        Floors wanted besides the supports; 0 is the ground.
    interaction : bool, default True
        False leaves the primary as it is, with no interface force.
    tuned_damping, perturbation : bool, default False
        Whether to apply step 8, and to modify the modes only to first order (Appendix B).
    damping_forces : bool, default False
        Whether the interface force keeps the part that Eq. 2.20 drops.
    warn : bool, default True
        Whether to warn of damping that is not classical.

    Returns
    -------
    SupportModel

    Examples
    --------
    >>> import fsrlib as fsr
    >>> hut, tank = fsr.shear_building([1.0], [4 * np.pi**2], 0.05), fsr.equipment(0.02, 1.0, 1, 0.02)
    >>> abs(support_model(hut, tank).g_matrix(np.array([2 * np.pi]))).round(3)
    array([[[0.167]]])
    """
    system = as_linear(structure, _USER)
    wanted = (*floors, *(secondary.floors if secondary else ()))
    if not wanted:
        raise ValueError("give a secondary system, or the floors whose spectra you want")
    system.floor_rows(wanted)
    numbers = tuple(sorted({int(floor) for floor in wanted}))
    primary = classical_modes(system, _USER) if warn else modes(system)
    shares = system.ground_shares(numbers)
    if secondary is None:
        none = np.zeros(0)
        return SupportModel(primary, numbers, none, none, np.zeros((0, len(numbers))), ground_share=shares)
    base = secondary.fixed_base
    fixed = classical_modes(base, _USER, "the secondary system") if warn else modes(base)
    influence = dynamic_influence(secondary) @ np.equal.outer(secondary.floors, numbers)
    model = SupportModel(
        primary, numbers, fixed.frequencies, fixed.damping, influence, damping_forces, shares
    )
    if not interaction:
        return model.without_feedback
    modified = modified_modes(system, secondary, perturbation)
    if not tuned_damping:
        return replace(model, primary=modified)
    of_primary, of_secondary = equivalent_damping(system, secondary)
    return replace(model, primary=replace(modified, damping=of_primary), damping=of_secondary)
