"""From the modes' peaks to floor spectra: Vukobratović (2015), sections 6.1.1 and 6.1.2."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative
from fsrlib._labels import labelled
from fsrlib.methods.vukobratovic2015.single_mode import (
    amplification_factor,
    capped_spectrum,
    off_resonance,
    warn_outside_fit,
)
from fsrlib.solvers.combination import combine_modes
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.n2 import Demand


@dataclass(frozen=True, eq=False, repr=False)
class DirectMethod:
    """Every quantity of the direct method for one structure and ground motion, made by `direct_method`.

    Parameters
    ----------
    ground : records, design spectrum or PSD
        The ground motion.
    corner : float
        TC, s.
    numbers : tuple of int
        The modes below the rigid frequency, counted from 1. The next six are by mode.
    periods, damping : ndarray
        The elastic periods Tp in s, and the damping ratios.
    accelerations, ductilities : ndarray
        Se/R_μ in m/s², and μ.
    lengthened : ndarray
        The periods that rule after resonance, s.
    rigid_fractions : ndarray
        α.
    factors : ndarray
        Γφ by floor and mode.
    missing : ndarray
        The share of each floor that follows the ground.
    demands : tuple of Demand
        The results of N2, for each mode that was pushed over.
    degrading : bool
        Whether the stiffness degrades.
    correlation : str
        "cqc" or "srss".
    variant : str, default "refined"
        "published" or "refined".
    """

    ground: Ground
    corner: float
    numbers: tuple[int, ...]
    periods: Floats
    damping: Floats
    accelerations: Floats
    ductilities: Floats
    lengthened: Floats
    rigid_fractions: Floats
    factors: Floats
    missing: Floats
    demands: tuple[Demand, ...]
    degrading: bool
    correlation: str
    variant: str = "refined"

    def __post_init__(self) -> None:
        freeze(self, **vars(self))

    @property
    def modal_floor_accelerations(self) -> Floats:
        """Signed peaks by floor and mode, Eq. 5.1."""
        return self.factors * self.accelerations

    @property
    def peak_floor_accelerations(self) -> Floats:
        """By floor, Eqs 5.2 to 5.4."""
        pga = spectrum_ordinates(self.ground, 0.0, 0.05)
        return self._combined(self.modal_floor_accelerations, self.missing * pga)

    def amplification(self, damping: float = 0.05) -> Floats:
        """AMP of each mode for equipment with this `damping` ratio, Eqs 6.4 and 6.5."""
        return amplification_factor(self.periods, damping, self.corner, self.ductilities, self.degrading)

    def plateau_end(self, damping: float = 0.05) -> float:
        """The period in s at which the first mode's plateau ends, for equipment with this `damping` ratio."""
        grid = self._after_resonance()
        return self._plateau_end(grid, spectrum_ordinates(self.ground, grid, damping), damping)

    def spectra(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> xr.Dataset:
        """The floor spectra, and the curves from which they are linked.

        Parameters
        ----------
        periods : array_like
            The equipment's periods, s.
        damping : array_like, default 0.05
            Its damping ratios.

        Returns
        -------
        xarray.Dataset
            In m/s² over (floor, damping, period): the spectrum `sa`; the signed `modal` spectra (Eqs 6.1 and
            6.3), also over mode; the `missing_mass` (Eq. F.12); their combination by the rigid-and-periodic
            rule, `combined`; and their sum after resonance, `algebraic`.
        """
        period, xi = non_negative("periods", periods), damping_ratios(damping)
        if period.ndim > 1 or xi.ndim > 1:
            raise ValueError("periods and damping must each be one number or a flat list")
        curves = [self._curves(np.atleast_1d(period), ratio) for ratio in np.atleast_1d(xi)]
        if self.numbers:
            warn_outside_fit(xi, self.ductilities.max())
        labels = {"floor": np.arange(1, len(self.factors) + 1), "damping": xi, "period": period}
        parts = {}
        for name in curves[0]:
            values = np.stack([curve[name] for curve in curves], axis=1)
            by_mode = {"mode": list(self.numbers)} if name == "modal" else {}
            parts[name] = labelled(values, name, "m/s²", **labels, **by_mode)
        return xr.Dataset(parts, attrs={"variant": self.variant})

    def _curves(self, periods: Floats, damping: float) -> dict[str, Floats]:
        """Each curve by floor and period."""
        ground = spectrum_ordinates(self.ground, periods, damping)
        missing = self.missing[:, None] * ground
        if not self.numbers:
            modal = np.zeros((*missing.shape, 0))
            linked, combined, algebraic = np.abs(missing), np.abs(missing), missing
        else:
            modal = self.factors[:, None] * self._capped(periods, ground, damping)
            combined, algebraic = self._combined(modal, missing), self._algebraic(periods, ground, damping)
            linked = self._linked(periods, ground, damping, combined, np.abs(algebraic))
        curves = {"sa": linked, "modal": modal, "missing_mass": missing, "combined": combined}
        return curves | {"algebraic": algebraic}

    def _capped(self, periods: Floats, ground: Floats, damping: float) -> Floats:
        """Eqs 6.1 and 6.3 without Γφ, by period and mode."""
        amplification = self.amplification(damping)
        return capped_spectrum(
            periods[:, None],
            ground[:, None],
            self.periods,
            self.accelerations,
            amplification,
            self.lengthened,
        )

    def _combined(self, modal: Floats, missing: Floats) -> Floats:
        """Step 1 of section 6.1.2: rigid parts add with their signs, and periodic ones by CQC or SRSS."""
        if not self.numbers:
            return np.abs(missing)
        omega, alpha = 2 * np.pi / self.periods, self.rigid_fractions
        return combine_modes(
            modal, omega, self.damping, self.correlation, rigid_fractions=alpha, residual=missing
        )

    def _algebraic(self, periods: Floats, ground: Floats, damping: float) -> Floats:
        """Step 2: the signed sum of Eq. 6.1 without its cap, by floor and period; NaN up to resonance."""
        after = periods > self.lengthened[0]
        free = off_resonance(periods[after, None], ground[after, None], self.lengthened, self.accelerations)
        if self.variant == "published":
            modal = self.factors @ free.T
        else:
            # A pole of a close upper mode, or a negative one of mode 1, would pull the sum through zero.
            capped = self._capped(periods[after], ground[after], damping)
            modal = self.factors @ capped.T + np.maximum(self.factors[:, :1], 0) * (free - capped)[:, 0]
        algebraic = np.full((len(self.factors), len(periods)), np.nan)
        algebraic[:, after] = modal + self.missing[:, None] * ground[after]
        return algebraic

    def _linked(
        self, periods: Floats, ground: Floats, damping: float, combined: Floats, algebraic: Floats
    ) -> Floats:
        """Step 3: `combined`, with its plateau carried on until it meets the `algebraic` sum (Fig. 6.1)."""
        grid = self._after_resonance()
        on_grid = spectrum_ordinates(self.ground, grid, damping)
        end = np.array([self._plateau_end(grid, on_grid, damping)])
        at_end = spectrum_ordinates(self.ground, end, damping)
        plateau = self._first_step(end, at_end, damping)
        if self.variant == "refined":
            # Under a stiff structure the ground spectrum may still be rising, and the plateau rises with it.
            carried = plateau * np.maximum(ground / np.maximum(at_end, 1e-300), 1)
            return np.fmin(np.where(periods <= end, combined, carried), algebraic)
        first_step = np.where(grid <= end, self._first_step(grid, on_grid, damping), plateau)
        met = np.abs(self._algebraic(grid, on_grid, damping)) <= first_step
        meeting = np.where(met, grid, np.inf).min(axis=1, keepdims=True)
        lower = np.fmin(np.where(periods <= end, combined, plateau), algebraic)
        return np.where(periods > meeting, algebraic, lower)

    def _first_step(self, periods: Floats, ground: Floats, damping: float) -> Floats:
        modal = self.factors[:, None] * self._capped(periods, ground, damping)
        return self._combined(modal, self.missing[:, None] * ground)

    def _after_resonance(self) -> Floats:
        """Close periods from the first mode's to ten times that."""
        start = self.lengthened[0]
        return np.geomspace(start, max(min(10 * start, longest_period(self.ground)), start), 97)

    def _plateau_end(self, grid: Floats, ground: Floats, damping: float) -> float:
        start, peak = self.lengthened[0], self.accelerations[0]
        # Eq. 6.1 against the cap of Eq. 6.3, multiplied out so that neither side is infinite.
        size = np.hypot(start**2 * peak, grid**2 * ground)
        margin = self.amplification(damping)[0] * peak * (grid**2 - start**2) - size
        if not (past := int(np.argmax(margin >= 0))):
            return float(min(10 * start, longest_period(self.ground)))
        return float(np.interp(0, margin[past - 1 : past + 1], grid[past - 1 : past + 1]))

    def __repr__(self) -> str:
        ductility = self.ductilities.max(initial=1.0)
        return (
            f"DirectMethod({len(self.factors)} floors, {len(self.numbers)} modes, ductility {ductility:.3g})"
        )


def longest_period(ground: Ground) -> float:
    """Where a tabulated spectrum ends; any other goes on for ever."""
    return float(np.max(getattr(ground, "periods", np.inf)))
