"""The N2 method of Fajfar (2000), as Vukobratović (2015) sets it out in Annex D."""

from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import Floats, damping_ratios, positive_number
from fsrlib._warn import warn
from fsrlib.methods.vukobratovic2015.single_mode import corner_period, ductility_demand
from fsrlib.solvers.conversion import Ground, as_ground, gives_rms, spectrum_ordinates
from fsrlib.solvers.pushover import Idealisation, Pushover, pushover
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes


@dataclass(frozen=True, eq=False)
class Demand:
    """What N2 finds for a pushover `curve` and its equivalent `oscillator`.

    `elastic_acceleration` is Se(T*) and `corner` is TC. A `reduction_factor` or `ductility` below 1 means
    that the idealised structure stays elastic.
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
    """The displacement that a ground spectrum demands of a yielding structure, or of its pushover curve.

    A structure is pushed in the pattern of `mode` as far as is needed; a curve that ends short of the demand
    is an error. `damping` is that of the mode, or 5 % for a curve. `corner` is TC, by default found from the
    spectrum. Lengths must be in metres, as the spectrum's are.

    >>> import fsrlib as fsr
    >>> storey = fsr.shear_building([1.0], [4 * np.pi**2], strengths=[0.5])
    >>> n2(storey, fsr.Eurocode8(ag=1.0, soil="B"))
    Demand(T*=1 s, ductility=3, roof=0.038)
    """
    shaking = as_ground(ground)
    if gives_rms(shaking):
        raise ValueError("yielding depends on peaks, not rms values: give the PSD a duration")
    corner = corner_period(shaking) if corner is None else positive_number("corner", corner)

    def demand_on(curve: Pushover, oscillator: Idealisation, ratio: float) -> Demand:
        elastic = spectrum_ordinates(shaking, oscillator.period, damping_ratios(ratio, ndim=0))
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
                raise ValueError(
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
