"""The response of a secondary system from the floor spectra alone.

The pseudo-static motion is one more mode, of zero frequency. Over modes i, j and supports k, l,

    s² = Σ a_ik a_jl X_ij(k, l)
    X_ij = c₁ CD²(i) + c₂ CV²(i) + c₃ CD²(j) + c₄ CV²(j) − d₁ QD²(i) − d₂ QV²(i) − d₃ QD²(j) − d₄ QV²(j)

where c and d are partial fractions of conj(H_i) H_j. The rule is exact for the rms spectra of a PSD.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite
from fsrlib._warn import warn
from fsrlib.methods.burdisso1986._fractions import transmissibility_fractions
from fsrlib.methods.burdisso1986.spectra import FloorSpectra
from fsrlib.methods.burdisso1986.supports import dynamic_influence
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.partial_fractions import coincident_fractions, quadrature_fractions
from fsrlib.structures.modal import Modes, modes
from fsrlib.structures.secondary import SecondarySystem

Responses: TypeAlias = tuple[Floats, Floats, Floats]

ANY_PEAKS = (0.0, 0.0)
"""The ground's displacement and velocity, which cancel in every response relative to the ground."""

_SMALL_SQUARE = 0.01  # of the largest: a beam model has hundreds of responses, some next to nothing


@dataclass(frozen=True, eq=False)
class ResponseParts:
    """The three parts of each squared response. The cross part may be negative.

    Parameters
    ----------
    pseudo_static, dynamic, cross : ndarray
        By response, in the square of its unit.
    """

    pseudo_static: Floats
    dynamic: Floats
    cross: Floats

    @property
    def square(self) -> Floats:
        return self.pseudo_static + self.dynamic + self.cross

    @property
    def total(self) -> Floats:
        """The response. A negative square is an error, unless it is small beside the other responses."""
        size = np.abs([self.pseudo_static, self.dynamic, self.cross]).max()
        negative = self.square < -1e-9 * size
        if negative.any() and self.square.min() > -_SMALL_SQUARE * self.square.max():
            warn("these floor spectra give some of the smallest responses a negative square, taken as 0")
        elif negative.any():
            raise DoesNotApply(
                "these floor spectra give a negative squared response, so no motion of the floors has them "
                'all: take them from a PSD with the interface force included (variant="refined", route="psd")'
            )
        return np.sqrt(np.maximum(self.square, 0))


def response_parts(
    secondary: SecondarySystem, spectra: FloorSpectra, rows: ArrayLike | None = None
) -> ResponseParts:
    """The spring forces, or any `rows` over the displacements of the nodes and then the supports.

    `spectra` are those at `SupportModel.oscillators`. Displacements are relative to the ground, so a row
    that a rigid shift does not leave at zero needs the spectra of floor 0 too.

    Parameters
    ----------
    secondary : SecondarySystem
    spectra : FloorSpectra
    rows : array_like, default the spring forces
        (response, node or support).

    Returns
    -------
    ResponseParts
    """
    weights = _weights(secondary, spectra.floors, rows)
    fixed = _matching_modes(secondary, spectra)
    omega, xi = np.append(0.0, fixed.frequencies), spectra.damping
    pairs = omega[:, None], xi[:, None], omega, xi
    coincident, quadrature = coincident_fractions(*pairs), quadrature_fractions(*pairs)
    terms = _terms(weights, spectra.squares, coincident, quadrature)
    return ResponseParts(terms[:, 0, 0], terms[:, 1:, 1:].sum(axis=(1, 2)), 2 * terms[:, 0, 1:].sum(axis=1))


def acceleration_parts(secondary: SecondarySystem, spectra: FloorSpectra) -> ResponseParts:
    """The total acceleration of each node, −Σ ψ_j (ω_j² q_j + 2β_jω_j q̇_j), which is all dynamic.

    Parameters
    ----------
    secondary : SecondarySystem
    spectra : FloorSpectra

    Returns
    -------
    ResponseParts
        In m²/s⁴.
    """
    fixed = _matching_modes(secondary, spectra)
    weights = _weights(secondary, spectra.floors, motion_rows(secondary), False)
    fractions = transmissibility_fractions(fixed.frequencies, spectra.damping[1:])
    dynamic = _terms(weights[:, 1:], spectra.squares[:, 1:], *fractions).sum(axis=(1, 2))
    return ResponseParts(np.zeros_like(dynamic), dynamic, np.zeros_like(dynamic))


def all_responses(secondary: SecondarySystem, spectra: FloorSpectra) -> Responses:
    """Accelerations, displacements and forces, from `spectra` that include those of floor 0."""
    return (
        acceleration_parts(secondary, spectra).total,
        response_parts(secondary, spectra, motion_rows(secondary)).total,
        response_parts(secondary, spectra).total,
    )


def motion_rows(secondary: SecondarySystem) -> Floats:
    """The reported motions, as rows over the nodes and then the supports."""
    return np.pad(secondary.motion_map, ((0, 0), (0, len(secondary.floors))))


def _weights(
    secondary: SecondarySystem, floors: tuple[int, ...], rows: ArrayLike | None, relative: bool = True
) -> Floats:
    """a of shape (row, mode, floor): η_k for the pseudo-static mode, then ρ_j P_jk."""
    count = secondary.node_count
    given = secondary.force_map if rows is None else np.atleast_2d(finite("rows", rows))
    if given.ndim != 2 or given.shape[1] != count + len(secondary.floors):
        raise ValueError(f"each row needs {count} nodes and then {len(secondary.floors)} supports")
    if missing := set(secondary.floors) - set(floors):
        raise ValueError(f"the spectra lack the supports on floors {sorted(missing)}")
    placed = np.equal.outer(secondary.floors, floors)
    by_support = given[:, count:] + given[:, :count] @ secondary.static_influence
    static, shift = by_support @ placed, by_support @ secondary.ground_share
    if 0 in floors:
        static[:, floors.index(0)] -= shift
    elif relative and np.any(np.abs(shift) > 1e-9 * np.abs(given).max(axis=1)):
        raise ValueError("a response relative to the ground needs the spectra of floor 0: add floors=[0]")
    modal = given[:, :count] @ modes(secondary.fixed_base).shapes
    return np.concatenate(
        [static[:, None], modal[..., None] * (dynamic_influence(secondary) @ placed)], axis=1
    )


def _terms(weights: Floats, squares: Floats, coincident: Floats, quadrature: Floats) -> Floats:
    """Σ_kl a_ik a_jl X_ij(k, l), of shape (row, i, j). The spectra at j give the transpose of those at i."""
    factors = np.concatenate([coincident[:2], -quadrature[:2]])
    halves = sum(
        factor * (np.einsum("nik,ikl->nil", weights, square) @ weights.swapaxes(1, 2))
        for factor, square in zip(factors, squares, strict=True)
    )
    return np.asarray(halves + np.swapaxes(halves, 1, 2))


def _matching_modes(secondary: SecondarySystem, spectra: FloorSpectra) -> Modes:
    fixed = modes(secondary.fixed_base)
    needed = np.append(0.0, fixed.frequencies)
    if spectra.frequencies.shape != needed.shape or not np.allclose(spectra.frequencies, needed, 2e-3, 0):
        raise ValueError(
            f"the rule needs spectra at zero and each fixed-support frequency: {needed.round(3)} rad/s"
        )
    return fixed
