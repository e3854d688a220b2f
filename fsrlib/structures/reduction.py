"""A large model as a small one: its low modes, and static residual vectors for the loads that matter."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from fsrlib._arrays import Floats, Integers, damping_ratios, positive_number
from fsrlib.structures._elastic_body import MOST_MODES, SAME_FREQUENCY, ElasticBody, Sparse, sparse_symmetric
from fsrlib.structures.linear import Damping, Rayleigh

CUTOFF = 50.0
"""The frequency, in Hz, up to which modes are kept unless a model says otherwise."""
FEWEST_MODES = 60
"""Unless a model has its own cut-off, it keeps this many modes, as far as they lie below 1000 Hz."""
RIGID = 2 * np.pi * 5000
"""The circular frequency given to what has flexibility but practically no mass."""

_FEW_LOADS = (
    60  # more dashpots or floors than this are spread over the model, and get no vectors of their own
)
_MOST_RESIDUAL_DAMPING = 0.7


@dataclass(frozen=True, eq=False)
class Basis:
    """Vectors of unit mass that uncouple M and K; the first `mode_count` are true modes.

    `ratios` is the damping given by mode, and `dashpots` the matrix of all other damping in this basis.
    """

    frequencies: Floats
    shapes: Floats
    ratios: Floats
    dashpots: Floats
    mode_count: int

    @property
    def damping(self) -> Floats:
        """The whole damping matrix."""
        return np.diag(2 * self.ratios * self.frequencies) + self.dashpots

    def aligned(self, loads: Floats) -> Basis:
        """Modes of one frequency mixed so that the first takes all of the first load, and so on.

        Any mix of them is a mode too, and with another a symmetric building would seem to move sideways.
        """
        omega, turn = self.frequencies, np.eye(len(self.frequencies))
        shares = self.shapes.T @ loads
        for group in np.split(
            np.arange(len(omega)), 1 + np.flatnonzero(np.diff(omega) > SAME_FREQUENCY * omega[1:])
        ):
            felt = np.linalg.norm(shares[group], axis=0) > 1e-9 * np.linalg.norm(shares, axis=0)
            if len(group) > 1 and felt.any() and np.ptp(self.ratios[group]) < 1e-6:
                turn[np.ix_(group, group)] = np.linalg.qr(shares[group][:, felt], "complete")[0]
        return replace(self, shapes=self.shapes @ turn, dashpots=turn.T @ self.dashpots @ turn)

    def excited(self, participation: Floats) -> Integers:
        """The vectors that move under this participation, directly or through the dashpots."""
        own = np.abs(np.diag(self.damping))
        _, family = connected_components(np.abs(self.dashpots) > 1e-9 * np.sqrt(np.outer(own, own)))
        pushed = np.abs(participation) > 1e-9 * np.linalg.norm(participation)
        return np.flatnonzero(np.isin(family, family[pushed]))


def modal_basis(
    body: ElasticBody, damping: Damping, dashpots: Sparse, omega: Floats, shapes: Floats
) -> Basis:
    """True modes alone."""
    return Basis(omega, shapes, _ratios(body, damping, omega), shapes.T @ (dashpots @ shapes), len(omega))


def kept_modes(body: ElasticBody, cutoff: float | None, fewest: int = FEWEST_MODES) -> tuple[Floats, Floats]:
    """The modes up to `cutoff` Hz, or by default those that `CUTOFF` and `fewest` ask for."""
    omega, shapes = body.modes(2 * np.pi * (cutoff or CUTOFF), 1 if cutoff else fewest)
    count = max(1, int(np.count_nonzero(omega < RIGID / (1 if cutoff else 5))))
    if count > MOST_MODES:
        raise ValueError(
            f"the model has {count} modes to keep, and the limit is {MOST_MODES}: lower its cutoff"
        )
    return omega[:count], shapes[:, :count]


def reduced_basis(
    body: ElasticBody,
    damping: Damping,
    dashpots: Sparse,
    modes: tuple[Floats, Floats],
    loads: Floats,
    rigid: float = RIGID,
) -> Basis:
    """These `modes`, with a residual vector for each column of `loads` and for each end of a dashpot."""
    if len(ends := np.flatnonzero(dashpots.diagonal())) <= _FEW_LOADS:
        pushes = np.zeros((len(loads), len(ends)))
        pushes[ends, np.arange(len(ends))] = 1
        loads = np.hstack([loads, pushes])
    more_omega, more_shapes = body.residuals(modes[1], loads, max(rigid, 2 * modes[0][-1]))
    basis = modal_basis(
        body, damping, dashpots, np.append(modes[0], more_omega), np.hstack([modes[1], more_shapes])
    )
    count = len(modes[0])
    # Rayleigh damping grows without end, which means nothing for a vector that responds statically.
    ratios = np.append(basis.ratios[:count], np.minimum(basis.ratios[count:], _MOST_RESIDUAL_DAMPING))
    return replace(basis, ratios=ratios, mode_count=count)


def split_damping(damping: Any, size: int) -> tuple[Damping, Sparse]:
    """Any damping as that by mode, and a matrix."""
    if not sp.issparse(damping) and (isinstance(damping, Rayleigh) or np.ndim(damping) != 2):
        return damping, sp.csr_array((size, size))
    matrix = sparse_symmetric("the damping matrix", damping, size)
    if matrix.diagonal().min() < 0:
        raise ValueError(
            "the damping is negative for some motions: its matrix must be positive semi-definite"
        )
    return 0.0, matrix


def reduced_matrices(
    mass: Sparse, stiffness: Sparse, damping: Any, influence: Floats, floors: Sparse, cutoff: float | None
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """M, C, K, r and the floor map of a planar system, in its reduced basis."""
    body = ElasticBody(mass, stiffness, lambda index: f"the degree of freedom with index {index}")
    loads = (mass @ influence)[:, None]
    attachments = floors.T.toarray() if floors.shape[0] <= _FEW_LOADS else loads
    modes = kept_modes(body, None if cutoff is None else positive_number("cutoff", cutoff))
    basis = reduced_basis(
        body,
        *split_damping(damping, len(loads)),
        modes,
        np.hstack([body.with_inertia(modes[1], loads), attachments]),
    )
    shapes = basis.shapes
    return (
        np.eye(shapes.shape[1]),
        basis.damping,
        np.diag(basis.frequencies**2),
        shapes.T @ loads[:, 0],
        floors @ shapes,
    )


def _ratios(body: ElasticBody, damping: Damping, omega: Floats) -> Floats:
    if isinstance(damping, Rayleigh):
        a, b = damping.coefficients(body.modes(0.0, max(damping.modes))[0])
        if (ratios := a / (2 * omega) + b * omega / 2).min() < -1e-9:
            raise ValueError(
                "this Rayleigh damping is negative for some modes: choose other ratios or anchors"
            )
        return np.asarray(np.maximum(ratios, 0))
    given = np.atleast_1d(damping_ratios(damping))
    return given[np.minimum(np.arange(len(omega)), len(given) - 1)]
