"""Integrals of a response against a PSD, on Gauss panels that shrink towards each resonance.

The integrands are rational in ω, so a panel no wider than its distance from the nearest pole is
integrated to about 1e-11 by ten points, however light the damping or close the tuning.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from fsrlib._arrays import Booleans, Complexes, Floats
from fsrlib.ground.psd import PSD, KanaiTajimi, TabulatedPSD

_Number = TypeVar("_Number", np.float64, np.complex128)

_POINTS = 10
_NODES, _WEIGHTS = legendre.leggauss(_POINTS)
_LAST_COEFFICIENTS = legendre.legvander(_NODES, _POINTS - 1)[:, -2:] * _WEIGHTS[:, None] * _POINTS
_LEAST_DAMPING = 1e-9
_MOST_HALVINGS = 40


def oscillator_poles(frequencies: ArrayLike, damping: ArrayLike) -> Complexes:
    """Both roots s of s² + 2ξωs + ω² = 0 for each oscillator, as one flat list."""
    omega, xi = np.broadcast_arrays(np.asarray(frequencies, float), np.asarray(damping, float))
    root = np.sqrt(xi.astype(np.complex128) ** 2 - 1)
    return np.ravel([omega * (-xi + root), omega * (-xi - root)])


@dataclass(frozen=True, eq=False)
class FrequencyGrid:
    """Points `omega` and `weights` such that ∫₀^∞ f(ω) G(ω) dω = f(omega) @ weights."""

    psd: PSD
    edges: Floats

    @cached_property
    def _rule(self) -> tuple[Floats, Floats]:
        half = np.diff(self.edges)[:, None] / 2
        omega, weights = (self.edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
        if self.psd.cutoff is None:
            # ω = last edge / t maps the endless tail on to 0 < t ≤ 1.
            t = (1 - _NODES) / 2
            omega = np.append(omega, self.edges[-1] / t)
            weights = np.append(weights, _WEIGHTS / 2 * self.edges[-1] / t**2)
        return omega, weights

    @property
    def omega(self) -> Floats:
        return self._rule[0]

    @cached_property
    def weights(self) -> Floats:
        return self._rule[1] * self.psd.density(self.omega)

    def integrate(self, values: NDArray[_Number]) -> NDArray[_Number]:
        """∫ f G dω over the last axis of `values`; an integral that diverges is an error."""
        total: NDArray[_Number] = values @ self.weights
        if self.psd.cutoff is None:
            self._require_convergence(values[..., -2:] * self.weights[-2:], np.abs(values) @ self.weights)
        return total

    def moments(self, power: Floats, orders: Sequence[int]) -> Floats:
        """λ_m = ∫ ω^m |H|² G dω for each order, along a new first axis; `power` is |H|²."""
        return np.array([self.integrate(power * self.omega**order) for order in orders])

    def product_moments(self, first: Floats, second: Floats, orders: Sequence[int]) -> Floats:
        """`moments` of every row of `first` times every row of `second`: shape (order, first, second)."""
        results = []
        for order in orders:
            weighted = first * (self.weights * self.omega**order)
            results.append(weighted @ second.T)
            if self.psd.cutoff is None:
                self._require_convergence(weighted[:, None, -2:] * second[:, -2:], results[-1])
        return np.array(results)

    def resolving(self, power: Callable[[Floats], Floats]) -> tuple["FrequencyGrid", Floats]:
        """A finer grid for integrands whose poles are not known, and `power(omega)` on it."""
        grid = self
        for _ in range(_MOST_HALVINGS):
            values = power(grid.omega)
            count = len(grid.edges) - 1
            shares = values * grid.weights
            panels = shares[..., : count * _POINTS].reshape(-1, count, _POINTS) / _WEIGHTS
            roughness = np.abs(panels @ _LAST_COEFFICIENTS).sum(axis=-1)
            coarse = (roughness > 1e-8 * shares.sum(axis=-1).reshape(-1, 1)).any(axis=0)
            if not coarse.any():
                return grid, values
            grid = FrequencyGrid(self.psd, _halved(grid.edges, coarse))
        raise ValueError("the stationary response does not converge: some mode is practically undamped")

    @staticmethod
    def _require_convergence(last_two: NDArray[Any], size: Floats) -> None:
        # Over t, a convergent tail is level or falling, and a divergent one grows at least as 1/t.
        before, last = np.moveaxis(np.abs(last_two) / _WEIGHTS[-2:], -1, 0)
        if np.any((last > 3 * before) & (last > 1e-9 * size)):
            raise ValueError(
                "this response, or the crossing rate behind its peak, is infinite: its integral diverges, "
                "because the PSD does not fall fast enough at high frequencies. Give the PSD a cutoff"
            )


def frequency_grid(psd: PSD, poles: ArrayLike = ()) -> FrequencyGrid:
    """A grid for responses with these poles s (the eigenvalues, Re s < 0), under this PSD."""
    roots = np.concatenate([np.ravel(np.asarray(poles, np.complex128)), _filter_poles(psd)])
    if np.any(undamped := -roots.real <= _LEAST_DAMPING * np.abs(roots)):
        raise ValueError(
            f"the system is undamped at {np.abs(roots[undamped]).min():.4g} rad/s, so it has no stationary "
            "response: give it some damping"
        )
    top = psd.cutoff or 4 * np.abs(roots).max(initial=1e-3)
    edges = psd.frequencies if isinstance(psd, TabulatedPSD) else np.array([0.0, top])
    if len(roots):
        nearest = KDTree(np.column_stack([np.abs(roots.imag), roots.real]))
        while True:
            centres = (edges[:-1] + edges[1:]) / 2
            distance = nearest.query(np.column_stack([centres, np.zeros_like(centres)]))[0]
            if not (coarse := np.diff(edges) > distance).any():
                break
            edges = _halved(edges, coarse)
    return FrequencyGrid(psd, edges)


def _halved(edges: Floats, panels: Booleans) -> Floats:
    return np.sort(np.append(edges, (edges[:-1] + edges[1:])[panels] / 2))


def _filter_poles(psd: PSD) -> Complexes:
    if not isinstance(psd, KanaiTajimi):
        return np.zeros(0, np.complex128)
    poles = oscillator_poles(psd.frequency, psd.damping)
    return np.append(poles, oscillator_poles(*psd.high_pass)) if psd.high_pass else poles
