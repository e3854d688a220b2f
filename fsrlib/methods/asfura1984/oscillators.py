"""The modes of the structure with one oscillator on it: the N + 1 system of chapter 4.

The coordinates are the structure's modes, of unit modal mass, and last √m times the oscillator's
displacement relative to the ground. The mass matrix is then the identity.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, Integers, damping_ratios, non_negative
from fsrlib.methods.asfura1984._kernels import projected_modes
from fsrlib.methods.asfura1984._parts import Supports, primary_modes, require_damping, supports_on
from fsrlib.methods.asfura1984._sums import ModalSums
from fsrlib.methods.asfura1984._tuning import Drive, tuned_damping
from fsrlib.methods.asfura1984.recipe import GENERAL, Recipe, checked_recipe, recipe_for
from fsrlib.refusal import DoesNotApply
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import Modes

# At tuning two modes share the response as ±1/√γ, so a massless oscillator is given this mass ratio.
_LEAST_MASS_RATIO = 1e-8
# An oscillator whose period is below this share of the structure's moves with its floor.
_RIGID = 1e-5
_MOST_DAMPING = 0.99


@dataclass(frozen=True, eq=False)
class OscillatorModes:
    """Modes of N + 1 systems, of shape (oscillator, mode): the structure's N, then the oscillator's own.

    Attributes
    ----------
    periods : ndarray
        In s.
    damping, ordinate_damping : ndarray
        The ratios that enter the correlations, and the ground spectrum.
    participation : ndarray
        Ψ = ΦΓ at the oscillator. It sums to 1, or to 0 for an oscillator across the shaking.
    structure_participation : ndarray over (oscillator, primary mode, mode)
        Ψ for each modal coordinate of the structure.
    """

    periods: Floats
    damping: Floats
    ordinate_damping: Floats
    participation: Floats
    structure_participation: Floats

    @property
    def frequencies(self) -> Floats:
        """rad/s; infinite for a rigid oscillator's own mode."""
        return np.divide(
            2 * np.pi, self.periods, out=np.full_like(self.periods, np.inf), where=self.periods > 0
        )


def oscillator_modes(
    structure: Structure,
    floor: int,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    mass: ArrayLike = 0.0,
    recipe: Recipe = GENERAL,
    *,
    variant: str = "refined",
) -> OscillatorModes:
    """The structure with each of these oscillators in turn on one floor: Eqs 4.2 to 4.14.

    Parameters
    ----------
    structure : LinearSystem
    floor : int
        Counted from 1; 0 is the ground.
    periods, damping, mass : array_like
        In s, fractions of critical (default 0.05) and kg (default 0). They broadcast to one list.
    recipe : Recipe, optional
    variant : {"refined", "published"}, default "refined"

    Returns
    -------
    OscillatorModes

    Examples
    --------
    >>> import fsrlib as fsr
    >>> hut = fsr.shear_building([100.0], [1e4])
    >>> oscillator_modes(hut, 1, 2 * np.pi / 10.001, mass=1.0).frequencies.round(2)
    array([[ 9.51, 10.51]])
    """
    given = non_negative("periods", periods), damping_ratios(damping), non_negative("mass", mass)
    period, zeta, m = (values.ravel() for values in np.broadcast_arrays(*given))
    primary = primary_modes(structure)
    support = supports_on(structure, primary, [floor])
    return solve_modes(primary, support, period, zeta, m, recipe_for(variant, recipe))


def solve_modes(
    primary: Modes,
    shapes: Floats | Supports,
    periods: Floats,
    damping: Floats,
    mass: ArrayLike,
    recipe: Recipe,
    drive: Drive | None = None,
    *,
    with_structure: bool = True,
) -> OscillatorModes:
    """`oscillator_modes` for checked input. `shapes` is Φ_KI, with one row or one for each oscillator.

    Bare rows are of floors that move along the shaking.
    It is N times faster if `structure_participation` may be left empty, which `with_structure` says.
    """
    checked_recipe(recipe)
    supports = shapes if isinstance(shapes, Supports) else Supports(shapes, np.ones(len(shapes)))
    require_damping(damping, "an oscillator")
    least_mass = _LEAST_MASS_RATIO / (np.max(primary.floor_shapes**2) or np.max(primary.shapes**2))
    root_mass = np.sqrt(np.maximum(mass, np.full_like(periods, least_mass)))[:, None]
    coupling, shares = root_mass * supports.shapes, supports.shares[:, None]  # ±√γ
    flexible = periods > _RIGID * primary.periods[0]
    slowness = np.where(flexible, periods / (2 * np.pi), 0.0)

    if with_structure or recipe.modes == "closed_form":
        inverse_squares, vectors = _numerical(primary.frequencies, slowness, coupling)
        if recipe.modes == "closed_form":
            closed = _closed_form(primary.frequencies, slowness[flexible], coupling[flexible])
            inverse_squares[flexible], vectors[flexible] = closed
        projections = _projected(primary, coupling, inverse_squares, vectors)
    else:
        projections, vectors = _without_vectors(primary, slowness, coupling), np.zeros((len(periods), 1, 1))
    inverse_squares, of_oscillator, excitation, of_floor, dissipation = projections
    inverse_squares[~flexible, -1] = 0
    modal_slowness = np.sqrt(inverse_squares)

    gamma = excitation + root_mass * shares * of_oscillator  # Eq. 4.21
    participation = of_oscillator * gamma / root_mass
    # Unless modes are left out, a floor has no rigid part, and rounding must not give it one.
    participation[(modal_slowness == 0) & (np.abs(participation) < 1e-7)] = 0

    # Eq. 4.9 is the damping matrix projected on the modes.
    dashpot = np.divide(damping, slowness, out=np.zeros_like(slowness), where=flexible)[:, None]
    classical = (dissipation + dashpot * (of_oscillator - of_floor) ** 2) * modal_slowness
    classical[~flexible, -1] = damping[~flexible]
    drive = drive or Drive(supports.shapes, shares, coupling**2)
    ratios = tuned_damping(primary, drive, slowness, damping, classical, recipe)
    in_correlation, in_ordinate = (np.minimum(ratio, _MOST_DAMPING) for ratio in ratios)
    of_structure = vectors[:, :-1] * gamma[:, None]
    return OscillatorModes(
        2 * np.pi * modal_slowness, in_correlation, in_ordinate, participation, of_structure
    )


def accelerations(modes: OscillatorModes) -> ModalSums:
    """The total pseudo-acceleration of each oscillator (Eq. 4.19)."""
    return ModalSums(modes.periods, modes.damping, modes.ordinate_damping, modes.participation)


def displacements(modes: OscillatorModes, participation: Floats | None = None) -> ModalSums:
    """Displacement relative to the ground (Eq. 4.20), of each oscillator unless `participation` is given."""
    psi = modes.participation if participation is None else participation
    weights = psi * (modes.periods / (2 * np.pi)) ** 2
    return ModalSums(modes.periods, modes.damping, modes.ordinate_damping, weights)


def _projected(primary: Modes, coupling: Floats, inverse_squares: Floats, vectors: Floats) -> Floats:
    """1/Ω², the oscillator's ordinate, and of the structure's part x: Σ Γx, Σ √γ x and Σ ZΩx²."""
    x = vectors[:, :-1]
    of_floor, rates = np.einsum("oj,oji->oi", coupling, x), primary.damping * primary.frequencies
    return np.array([inverse_squares, vectors[:, -1], primary.participation @ x, of_floor, rates @ x**2])


def _without_vectors(primary: Modes, slowness: Floats, coupling: Floats) -> Floats:
    """`_projected` by iterating on Eq. 4.2, and by the eigensolver where that does not settle."""
    flexibilities, own = primary.frequencies**-2, slowness**2
    nearest = np.abs(flexibilities - own[:, None]).argmin(axis=1)
    onto = np.array([primary.participation, primary.damping * primary.frequencies])
    projections, solved = projected_modes(flexibilities, own, coupling, nearest, onto)
    for rows in np.array_split(np.flatnonzero(~solved), np.sum(~solved) // 100 + 1):
        exact = _numerical(primary.frequencies, slowness[rows], coupling[rows])
        projections[:, rows] = _projected(primary, coupling[rows], *exact)
    return projections


def _numerical(frequencies: Floats, slowness: Floats, coupling: Floats) -> tuple[Floats, Floats]:
    """1/Ω² and the shapes, from the flexibility matrix, in which a rigid oscillator is no special case."""
    count = len(frequencies)
    flexibility = np.zeros((len(slowness), count + 1, count + 1))
    flexibility[:, :-1, :-1] = np.diag(frequencies**-2)
    flexibility[:, -1, :-1] = flexibility[:, :-1, -1] = coupling / frequencies**2
    flexibility[:, -1, -1] = slowness**2 + np.sum((coupling / frequencies) ** 2, axis=1)
    values, vectors = np.linalg.eigh(flexibility)
    order = count - _labels(frequencies, slowness)
    return np.take_along_axis(values, order, 1), np.take_along_axis(vectors, order[:, None], 2)


def _labels(frequencies: Floats, slowness: Floats) -> Integers:
    """Each mode's place in ascending order: the oscillator's is just above the primary modes with β < 0."""
    below = frequencies * slowness[:, None] < 1
    return np.column_stack([np.arange(len(frequencies)) + ~below, below.sum(axis=1)])


def _closed_form(frequencies: Floats, slowness: Floats, coupling: Floats) -> tuple[Floats, Floats]:
    """Eqs 4.2 to 4.8, corrected: for a light oscillator and well-spaced primary modes."""
    count, each = len(frequencies), np.arange(len(slowness))
    coupling = np.where(coupling == 0, 1e-30, coupling)  # α is 1/0 for exact tuning at a node
    beta, gamma = (frequencies * slowness[:, None]) ** 2 - 1, coupling**2
    half = (beta + gamma) / 2
    shift = half + np.where(beta < 0, -1, 1) * np.sqrt(half**2 + gamma)
    alpha = -1 / shift
    squares = np.column_stack([1 + shift, 1 + np.sum(alpha * gamma, axis=1)])
    if np.any(squares <= 0):
        raise DoesNotApply('the oscillator is too heavy for the closed forms: use modes="numerical"')
    vectors = np.tile(np.eye(count + 1), (len(slowness), 1, 1))
    vectors[:, -1, :-1] = alpha * coupling
    vectors[:, :-1, -1] = -alpha * coupling
    nearest = np.abs(frequencies * slowness[:, None] - 1).argmin(axis=1)
    vectors[each, :-1, nearest] = vectors[:, :-1, -1] * vectors[each, -1, nearest, None]
    vectors[each, nearest, nearest] = 1
    return slowness[:, None] ** 2 / squares, vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
