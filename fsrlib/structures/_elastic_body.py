"""Static solutions, lowest modes and residual vectors of sparse matrices M and K, of any size.

Everything is found from the flexibility K⁻¹. That condenses the degrees of freedom without mass, recovers
their motion, and keeps the low modes accurate beside springs that are stiff enough to stand for anchors.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from fsrlib._arrays import Floats, non_negative
from fsrlib._warn import warn

Sparse: TypeAlias = Any  # scipy.sparse.csr_array

MOST_MODES = 1000
"""The solvers are dense, and this many modes take them minutes."""
ALL_MODES = 600
"""With no more masses than this, all the modes are found at once."""
SAME_FREQUENCY = 1e-8

_MOST_DENSE = 3000
_LONGEST_PERIOD = 100.0  # s
_FASTEST = 1e6  # rad/s
_MECHANISM = 1e-15  # the least eigenvalue of K, once its diagonal is scaled to 1
_RESOLVED = 1e-12  # a mode whose 1/ω² is below this share of the first's is lost in rounding


class ElasticBody:
    """M and K with the supports held; `name` says in words which degree of freedom has a given index."""

    def __init__(self, mass: Sparse, stiffness: Sparse, name: Callable[[int], str]) -> None:
        self.mass, self.stiffness = sp.csr_array(mass), sp.csr_array(stiffness)
        self._heavy = np.flatnonzero(self.mass.diagonal())
        if not len(self._heavy):
            raise ValueError("the model has no mass that is free to move")
        if (masses := self.mass.diagonal()).min() < 0:
            raise ValueError(f"the mass is negative at {name(int(masses.argmin()))}")
        if (diagonal := self.stiffness.diagonal()).min() <= 0:
            raise ValueError(f"the model is a mechanism: nothing holds {name(int(diagonal.argmin()))}")
        self._scale = 1 / np.sqrt(diagonal)
        _require_stable(self._scaled(self.stiffness), name)
        self._factor: Any = None
        self._name = name
        self._found: tuple[Floats, Floats] = np.zeros(0), np.zeros((len(diagonal), 0))
        self._complete_below = 0.0

    @property
    def is_small(self) -> bool:
        return len(self._heavy) <= ALL_MODES

    def solve(self, loads: Floats) -> Floats:
        """K⁻¹ loads, for one load or for columns of them."""
        scale = self._scale.reshape(-1, *[1] * (loads.ndim - 1))
        factor = self._factor = self._factor or _symmetric_factor(self._scaled(self.stiffness))
        return np.asarray(scale * factor.solve(scale * loads))

    def modes(self, highest: float, least: int = 1) -> tuple[Floats, Floats]:
        """Circular frequencies and shapes of unit mass: all below `highest`, and at least `least`."""
        known = len(self._found[0])
        if self._complete_below < highest or (known < least and self._complete_below < np.inf):
            self._find(highest, least)
            self._question_first_mode()
        omega, shapes = self._found
        last = omega[min(max(least, int(np.searchsorted(omega, highest))), len(omega)) - 1]
        count = np.searchsorted(omega, last * (1 + SAME_FREQUENCY))  # twins stay together
        return omega[:count], shapes[:, :count]

    def residuals(self, shapes: Floats, loads: Floats, fastest: float) -> tuple[Floats, Floats]:
        """Vectors that make up what `shapes` miss of the static response to `loads`, uncoupled like modes.

        One that would vibrate faster than `fastest`, or has no mass, is given the mass that brings it to
        that circular frequency. Its static response stays exact.
        """
        whole = np.sum(loads * self.solve(loads), axis=0)
        left = self.solve(loads - self.mass @ (shapes @ (shapes.T @ loads)))
        left -= shapes @ (shapes.T @ (self.mass @ left))
        energy = np.sum(left * (self.stiffness @ left), axis=0)
        kept = energy > 1e-14 * whole
        left = left[:, kept] / np.sqrt(energy[kept])
        sizes, mixes = np.linalg.eigh(left.T @ (self.stiffness @ left))
        left = left @ (mixes[:, sizes > 1e-9] / np.sqrt(sizes[sizes > 1e-9]))
        slowness, mixes = np.linalg.eigh(left.T @ (self.mass @ left))
        omega = np.maximum(slowness[::-1], fastest**-2) ** -0.5
        return omega, left @ mixes[:, ::-1] * omega

    def with_inertia(self, shapes: Floats, loads: Floats) -> Floats:
        """`loads`, the inertia of their residual vectors, and that of theirs.

        Residual vectors for all of these also mimic the modes that lie just above `shapes`.
        """
        blocks = [loads]
        for _ in range(2):
            blocks.append(self.mass @ self.residuals(shapes, blocks[-1], _FASTEST)[1])
        return np.hstack(blocks)

    def _question_first_mode(self) -> None:
        """Matrices that were rounded on export turn a mechanism into a very slow mode."""
        omega, shapes = self._found
        if (period := 2 * np.pi / omega[0]) > _LONGEST_PERIOD:
            place = self._name(int(np.abs(shapes[:, 0] / self._scale).argmax()))
            warn(f"the first period is {period:.3g} s: check the units, and look for a mechanism at {place}")

    def _scaled(self, matrix: Sparse) -> Sparse:
        scale = sp.diags_array(self._scale)
        return sp.csc_array(scale @ matrix @ scale)

    def _find(self, highest: float, least: int) -> None:
        below = 0 if self.is_small else self._count_below(highest)
        wanted = max(below, least)
        if wanted > MOST_MODES and not self.is_small:
            raise ValueError(
                f"the model has {wanted} modes to keep, up to {highest / (2 * np.pi):.3g} Hz, and the limit "
                f"is {MOST_MODES}: give it a lower cutoff"
            )
        if self.is_small or (3 * wanted > len(self._heavy) and len(self._heavy) <= _MOST_DENSE):
            self._found, self._complete_below = self._all_modes(), np.inf
            return
        # Lanczos' method can pass over one of several equal frequencies, which the count reveals.
        for spare in (2, 10 + wanted // 4):
            self._found = self._lowest_modes(wanted + spare)
            if np.count_nonzero(self._found[0] < highest * (1 + 1e-6)) >= below:
                self._complete_below = highest
                return
        raise ValueError(f"only some of the model's {below} lowest modes were found: try another cutoff")

    def _count_below(self, omega: float) -> int:
        """Sylvester's law: K − ω²M has a negative pivot for each mode below ω."""
        if omega == np.inf:
            return len(self._heavy)
        shifted = self._scaled(self.stiffness - (omega * (1 + 1e-9)) ** 2 * self.mass)
        self._factor = None  # the factors fill most of the memory, so there is one set at a time
        return int(np.count_nonzero(_symmetric_factor(shifted).U.diagonal() < 0))

    def _all_modes(self) -> tuple[Floats, Floats]:
        block = self.mass[self._heavy][:, self._heavy].toarray()
        size = np.sqrt(np.diag(block))
        weights, axes = np.linalg.eigh(block / np.outer(size, size))
        if weights[0] < -1e-6:
            raise ValueError(
                "the mass matrix is negative for some motions: it must be positive semi-definite"
            )
        root = np.zeros((len(self._scale), np.count_nonzero(kept := weights > 1e-12)))
        root[self._heavy] = size[:, None] * axes[:, kept] * np.sqrt(weights[kept])  # M = root rootᵀ
        deflections = self.solve(root)
        slowness, mixes = (part[..., ::-1] for part in np.linalg.eigh(root.T @ deflections))
        kept = slowness > _RESOLVED * slowness[0]
        shapes = deflections @ mixes[:, kept] / slowness[kept]
        # Rounding leaves a little of the low modes in the high ones, where it weighs heavily.
        overlap = np.triu(shapes.T @ (self.mass @ shapes), 1)
        return slowness[kept] ** -0.5, shapes - shapes @ overlap

    def _lowest_modes(self, count: int) -> tuple[Floats, Floats]:
        size = len(self._scale)
        inverse: Any = LinearOperator((size, size), self.solve, dtype=np.float64)  # type: ignore[call-overload,unused-ignore]
        start = self.solve(self.mass @ np.random.default_rng(0).standard_normal(size))
        squares, shapes = eigsh(self.stiffness, count, self.mass, sigma=0, OPinv=inverse, v0=start)
        order = np.argsort(squares)
        squares, shapes = squares[order], shapes[:, order]
        if len(self._heavy) < size:  # the iteration does not see the massless degrees of freedom
            shapes = self.solve(self.mass @ shapes) * squares
        return np.sqrt(squares), shapes


def _symmetric_factor(matrix: Sparse) -> Any:
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def _require_stable(stiffness: Sparse, name: Callable[[int], str]) -> None:
    """Refuse a mechanism, by the place that moves most in it. The diagonal of K must be 1."""
    try:
        factor, singular = _symmetric_factor(stiffness), False
    except RuntimeError:
        lifted = sp.csc_array(stiffness + 1e-12 * sp.eye_array(stiffness.shape[0]))
        factor, singular = _symmetric_factor(lifted), True
    softest = np.random.default_rng(0).standard_normal(stiffness.shape[0])
    for _ in range(3):
        softest = factor.solve(softest / np.abs(softest).max())
    if singular or abs(softest @ (stiffness @ softest)) < _MECHANISM * (softest @ softest):
        raise ValueError(
            f"the model is a mechanism: {name(int(np.abs(softest).argmax()))} moves without resistance. "
            "Add a support or a member there, or make a rigid link of what is far stiffer than the rest"
        )
    if (pivots := factor.U.diagonal()).min() <= 0:
        place = int(np.flatnonzero(factor.perm_c == pivots.argmin())[0])
        raise ValueError(f"the model is unstable or a mechanism: its stiffness is negative at {name(place)}")


def sparse_matrices(mass: Any, stiffness: Any) -> tuple[Sparse, Sparse]:
    """M, which may be given by its diagonal, and K."""
    k = sparse_symmetric("the stiffness matrix", stiffness)
    if not sp.issparse(mass) and np.ndim(mass) == 1:
        mass = sp.diags_array(non_negative("masses", mass))
    return sparse_symmetric("the mass matrix", mass, k.shape[0]), k


def sparse_symmetric(name: str, values: Any, size: int | None = None) -> Sparse:
    """A dense or sparse square matrix as a sparse one, symmetric to the digits that programs export."""
    try:
        given: Any = values if sp.issparse(values) else np.asarray(values, np.float64)
        matrix = sp.csr_array(given)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a matrix of real numbers") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or size not in (None, matrix.shape[0]):
        wanted = "square" if size is None else f"{size} × {size}"
        raise ValueError(f"{name} must be {wanted}, not {' × '.join(map(str, matrix.shape))}")
    if matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
        raise ValueError(f"{name} must be real and finite (no NaN or infinity)")
    # Each entry is judged by its own row and column, which a stiff spring elsewhere cannot mask.
    gap, root = sp.coo_array(matrix - matrix.T), np.sqrt(np.abs(matrix.diagonal()))
    if np.any(np.abs(gap.data) > 1e-5 * root[gap.row] * root[gap.col]):
        raise ValueError(f"{name} must be symmetric: give both triangles")
    return sp.csr_array((matrix + matrix.T) / 2)
