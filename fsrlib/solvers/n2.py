"""The N2 method of Fajfar (2000), with the equations numbered as in Vukobratović (2015), Annex D."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, positive, positive_number
from fsrlib._warn import warn
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import Ground, as_ground, gives_rms, periods_within, spectrum_ordinates
from fsrlib.solvers.pushover import Idealisation, Pushover, pushover
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes
from fsrlib.structures.unit_system import units_of

_LONGEST_PLAUSIBLE = 8.0


def corner_period(ground: Ground) -> float:
    """TC = 2π max(PSV)/max(PSA) of the 5 % spectrum up to 2.5 s, which is exact for a code spectrum.

    Parameters
    ----------
    ground : records, design spectrum or PSD
        The ground motion.

    Returns
    -------
    float
        In s.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> round(corner_period(fsr.Eurocode8(ag=1.0, soil="D")), 6)
    0.8
    """
    ground = as_ground(ground)
    periods = periods_within(ground, 0.04, 2.5)
    psa = positive("the ground spectrum", spectrum_ordinates(ground, periods, 0.05))
    return float((psa * periods).max() / psa.max())


def ductility_demand(period: ArrayLike, reduction: ArrayLike, corner: float) -> Floats:
    """μ = 1 + (R_μ − 1) max(TC/T, 1), Eq. D.7.

    Parameters
    ----------
    period : array_like
        T, s.
    reduction : array_like
        R_μ. Below 1 it means an elastic structure, and is itself the demand.
    corner : float
        TC, s.

    Returns
    -------
    ndarray
    """
    factor = non_negative("reduction", reduction)
    ratio = np.minimum(positive("period", period) / positive_number("the corner period", corner), 1)
    return np.where(factor > 1, 1 + (factor - 1) / ratio, factor)


@dataclass(frozen=True, eq=False)
class Demand:
    """What `n2` finds. A `reduction_factor` or `ductility` below 1 means that the structure stays elastic.

    Parameters
    ----------
    curve : Pushover
        The pushover curve.
    oscillator : Idealisation
        Its equivalent oscillator.
    elastic_acceleration : float
        Se(T*), m/s².
    corner : float
        TC, s.
    """

    curve: Pushover
    oscillator: Idealisation
    elastic_acceleration: float
    corner: float

    @property
    def reduction_factor(self) -> float:
        """R_μ = Se(T*)/Say, Eq. D.5."""
        return self.elastic_acceleration / self.oscillator.yield_acceleration

    @property
    def ductility(self) -> float:
        """μ, Eq. D.7."""
        return float(ductility_demand(self.oscillator.period, self.reduction_factor, self.corner))

    @property
    def displacement(self) -> float:
        """dt* of the oscillator, Eq. D.6."""
        return self.ductility * self.oscillator.yield_displacement

    @property
    def acceleration(self) -> float:
        """The oscillator's acceleration at dt*: Say, unless it hardens or stays elastic."""
        mu, oscillator = self.ductility, self.oscillator
        return oscillator.yield_acceleration * min(mu, 1 + oscillator.hardening * (mu - 1))

    @property
    def roof(self) -> float:
        """The target displacement dt, Eq. D.8."""
        return self.curve.participation * float(self.curve.shape[-1]) * self.displacement

    @property
    def floor_displacements(self) -> Floats:
        """By floor, at the target displacement, m."""
        return self.curve.at(self.roof)

    @property
    def shape(self) -> Floats:
        """The deformed shape at the target displacement, ±1 at the roof."""
        return self.floor_displacements / abs(self.roof)

    @property
    def floor_accelerations(self) -> Floats:
        """Γ φ Se(T*)/R_μ of this mode alone, Eq. D.12."""
        return self.curve.participation * self.shape * self.acceleration

    def __repr__(self) -> str:
        return (
            f"Demand(T*={self.oscillator.period:.3g} s, ductility={self.ductility:.3g}, roof={self.roof:.4g})"
        )


def n2(
    structure: Structure | Pushover,
    ground: Ground,
    damping: float | None = None,
    *,
    mode: int = 1,
    corner: float | None = None,
) -> Demand:
    """The displacement that a ground spectrum demands of a yielding structure, by the N2 method.

    Parameters
    ----------
    structure : YieldingSystem or Pushover
        A structure, which is pushed as far as is needed; or its pushover curve, which must reach the demand.
        A curve's lengths must be in metres; a structure may say its own units by `with_units`.
    ground : records, design spectrum or PSD with a duration
        The ground motion.
    damping : float, optional
        The damping ratio of the spectrum; by default that of the mode, or 0.05 for a curve.
    mode : int, default 1
        The mode in whose pattern a structure is pushed.
    corner : float, optional
        TC in s, by default found from the spectrum.

    Returns
    -------
    Demand
        With the `ductility`, the `roof` displacement, and values by floor, in the structure's units.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> storey = fsr.shear_building([1.0], [4 * np.pi**2], strengths=[0.5])
    >>> n2(storey, fsr.Eurocode8(ag=1.0, soil="B"))
    Demand(T*=1 s, ductility=3, roof=0.038)
    """
    shaking = as_ground(ground)
    if gives_rms(shaking):
        raise DoesNotApply("yielding depends on peaks, not rms values: give the PSD a duration")
    corner = corner_period(shaking) if corner is None else positive_number("corner", corner)

    metres = 1.0 if isinstance(structure, Pushover) else units_of(structure).metres

    def demand_on(curve: Pushover, oscillator: Idealisation, ratio: float) -> Demand:
        if oscillator.period > _LONGEST_PLAUSIBLE and (curve is structure):
            warn(
                f"the capacity curve has a period of {oscillator.period:.3g} s: check that its displacements "
                "are in metres, and its forces in the units of its masses"
            )
        elastic = spectrum_ordinates(shaking, oscillator.period, damping_ratios(ratio, ndim=0)) / metres
        return Demand(curve, oscillator, positive_number("the ground spectrum", elastic), corner)

    if isinstance(structure, Pushover):
        if mode != 1:
            raise ValueError("a pushover curve has its own pattern: leave out mode")
        demand = demand_on(structure, structure.idealised(), 0.05 if damping is None else damping)
    else:
        curve = pushover(structure, mode=mode)
        ratio = min(float(modes(structure).damping[mode - 1]), 0.99) if damping is None else damping
        if (oscillator := _idealised(curve)) is None:
            # In an upper mode the roof often turns back at first yield. Short of that, nothing is missed.
            d_star, f_star = curve.equivalent
            demand = demand_on(curve, Idealisation(curve.mass, f_star.item(1), d_star.item(1), 0.0), ratio)
            if demand.reduction_factor > 1:
                raise DoesNotApply(
                    f"the structure yields in mode {mode}, but its roof then stops, turns back or shows no "
                    'softening, so N2 has no equivalent oscillator: push fewer modes, or use method="history"'
                )
            return demand
        demand = demand_on(curve, oscillator, ratio)
        for _ in range(6):
            shortfall = abs(demand.roof / demand.curve.roof[-1])
            if shortfall <= 1:
                break
            curve = pushover(structure, 1.25 * shortfall * np.abs(curve.displacements).max(), mode)
            demand = demand_on(curve, curve.idealised(), ratio)
    demand.curve.at(demand.roof)
    d_star, f_star = demand.curve.equivalent
    if np.interp(demand.displacement, d_star, f_star) < 0.8 * f_star[d_star <= demand.displacement].max():
        warn("the structure has lost over 20 % of its strength at the target displacement, which N2 ignores")
    return demand


def _idealised(curve: Pushover) -> Idealisation | None:
    try:
        return curve.idealised()
    except ValueError:
        return None
