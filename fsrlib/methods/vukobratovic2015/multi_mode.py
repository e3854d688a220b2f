"""The direct method for a structure with several modes: Vukobratović (2015), chapters 5 to 7."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative, one_of, positive_number, whole_number
from fsrlib._labels import labelled
from fsrlib._warn import warn
from fsrlib.methods._direct import excited_modes, uncoupled_modes
from fsrlib.methods.vukobratovic2015.demand import Demand, n2
from fsrlib.methods.vukobratovic2015.single_mode import (
    amplification_factor,
    capped_spectrum,
    corner_period,
    lengthened_period,
    off_resonance,
    warn_outside_fit,
)
from fsrlib.solvers.combination import (
    RIGID_FREQUENCY,
    RIGID_RULES,
    combine_modes,
    gupta_fractions,
    lindley_yow_fractions,
)
from fsrlib.solvers.conversion import Ground, as_ground, periods_within, spectrum_ordinates
from fsrlib.solvers.pushover import Pushover
from fsrlib.structures.hysteresis import Degrading, Hysteresis, as_hysteresis
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import Modes
from fsrlib.structures.yielding import YieldingSystem

_LEAST_OF_GROUND = 0.7


@dataclass(frozen=True, eq=False, repr=False)
class DirectMethod:
    """Every quantity of the direct method for one structure and ground motion, made by `direct_method`.

    By mode, for those below the rigid frequency: the `numbers`, counted from 1; the elastic `periods` Tp and
    their `damping`; the `accelerations` Se/R_μ; the `ductilities`; the `lengthened` periods, which rule
    after resonance; and the `rigid_fractions` α. `factors` are Γφ by floor and mode, and `missing` is the
    share of each floor that follows the ground. `demands` are the results of N2, and `corner` is TC.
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
        """AMP of each mode for equipment with this `damping`, Eqs 6.4 and 6.5."""
        return amplification_factor(self.periods, damping, self.corner, self.ductilities, self.degrading)

    def plateau_end(self, damping: float = 0.05) -> float:
        """The equipment period at which the plateau of the first mode ends."""
        start, peak = self.lengthened[0], self.accelerations[0]
        longest = min(10 * start, _longest_period(self.ground))
        grid = np.geomspace(start, max(longest, start), 97)
        size = np.hypot(start**2 * peak, grid**2 * spectrum_ordinates(self.ground, grid, damping))
        # Eq. 6.1 against the cap of Eq. 6.3, multiplied out so that neither side is infinite.
        margin = self.amplification(damping)[0] * peak * (grid**2 - start**2) - size
        past = int(np.argmax(margin >= 0))
        return float(
            np.interp(0, margin[past - 1 : past + 1], grid[past - 1 : past + 1]) if past else longest
        )

    def spectra(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> xr.Dataset:
        """The floor spectrum `sa` over (floor, damping, period), and the curves from which it is linked.

        These are the signed `modal` spectra (Eqs 6.1 and 6.3), the `missing_mass` (Eq. F.12), their
        combination by the rigid-and-periodic rule, `combined`, and their sum after resonance, `algebraic`.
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
        return xr.Dataset(parts)

    def _curves(self, periods: Floats, damping: float) -> dict[str, Floats]:
        """Each curve by floor and period. The steps are those of section 6.1.2."""
        end = self.plateau_end(damping) if self.numbers else 0.0
        at = np.append(periods, end)
        ground = spectrum_ordinates(self.ground, at, damping)
        missing = self.missing[:, None] * ground
        modal = np.zeros((*missing.shape, 0))
        linked, combined, algebraic = np.abs(missing), np.abs(missing), missing
        if self.numbers:
            peaks, lengthened = self.accelerations, self.lengthened
            single = capped_spectrum(
                at[:, None], ground[:, None], self.periods, peaks, self.amplification(damping), lengthened
            )
            modal = self.factors[:, None] * single
            combined = self._combined(modal, missing)
            after = at > lengthened[0]
            uncapping = np.where(after, off_resonance(at, ground, lengthened[0], peaks[0]) - single[:, 0], 0)
            algebraic = modal.sum(axis=-1) + missing + np.maximum(self.factors[:, :1], 0) * uncapping
            # The plateau is carried on until it meets the sum. Under a stiff structure the ground spectrum
            # may still be rising there, and the plateau then rises with it.
            carried = combined[:, -1:] * np.maximum(ground / max(ground[-1], 1e-300), 1)
            linked = np.where(at <= end, combined, carried)
            linked = np.where(after, np.minimum(linked, np.abs(algebraic)), linked)
            algebraic = np.where(after, algebraic, np.nan)
        curves = {"sa": linked, "modal": modal, "missing_mass": missing, "combined": combined}
        return {name: values[:, :-1] for name, values in (curves | {"algebraic": algebraic}).items()}

    def _combined(self, modal: Floats, missing: Floats) -> Floats:
        if not self.numbers:
            return np.abs(missing)
        omega, alpha = 2 * np.pi / self.periods, self.rigid_fractions
        return combine_modes(
            modal, omega, self.damping, self.correlation, rigid_fractions=alpha, residual=missing
        )

    def __repr__(self) -> str:
        ductility = self.ductilities.max(initial=1.0)
        return (
            f"DirectMethod({len(self.factors)} floors, {len(self.numbers)} modes, ductility {ductility:.3g})"
        )


def direct_method(
    structure: Structure,
    ground: Ground,
    *,
    capacity: Pushover | Sequence[Pushover] | None = None,
    hysteresis: Hysteresis | None = None,
    yielding_modes: int = 1,
    rule: str = "gupta",
    correlation: str = "cqc",
    corner: float | None = None,
    plateau_start: float | None = None,
    rigid_frequency: float = RIGID_FREQUENCY,
) -> DirectMethod:
    """Set up the direct method: modes, pushover and N2, and the coefficients for combining.

    The lowest `yielding_modes` of a yielding structure are pushed over, and the rest stay elastic. For a
    model that lives in another program, give its `modal_system` and its `capacity` curve (one for each
    yielding mode), with `hysteresis=Degrading()` if its stiffness degrades.

    `rule` splits each mode into a rigid and a periodic part: "gupta", "lindley_yow", or "periodic" for no
    rigid part. The periodic parts combine by `correlation`, "cqc" or "srss". Modes above `rigid_frequency`
    (rad/s) become the missing mass. `plateau_start` and `corner` are TB and TC, by default found from the
    spectrum.

    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3, strengths=[2e6, 1.7e6, 1e6])
    >>> direct_method(building, fsr.Eurocode8(ag=0.25 * fsr.G, soil="B"))
    DirectMethod(3 floors, 3 modes, ductility 2.39)
    """
    one_of("rule", rule, (*RIGID_RULES, "periodic"))
    one_of("correlation", correlation, ("cqc", "srss"))
    (found, factors, damping), ground = uncoupled_modes(structure), as_ground(ground)
    corner = corner_period(ground) if corner is None else positive_number("corner", corner)
    start = (
        _plateau_start(ground) if plateau_start is None else positive_number("plateau_start", plateau_start)
    )
    cutoff = positive_number("rigid_frequency", rigid_frequency)
    if cutoff <= 2 * np.pi / start:
        raise ValueError(
            f"rigid_frequency is in rad/s, and must lie above the spectrum's plateau, which starts at "
            f"{start:.3g} s or {2 * np.pi / start:.3g} rad/s: {cutoff:.3g} does not"
        )
    if cutoff < 2 * np.pi * 10:
        warn(f"rigid_frequency is in rad/s, and {cutoff:.3g} is only {cutoff / (2 * np.pi):.2g} Hz")
    excited = excited_modes(factors)
    demands = _demands(structure, found, ground, capacity, yielding_modes, damping[excited], corner)
    if demands and len(demands) <= (heaviest := found.effective_masses[excited].argmax()):
        warn(
            f"mode {excited[heaviest] + 1} moves most of the mass but is kept elastic, since only the lowest "
            "are pushed over: leave a light, flexible part out of the model, or raise yielding_modes"
        )
    if hysteresis is None and isinstance(structure, YieldingSystem):
        hysteresis = structure.hinges.hysteresis
    elif hysteresis is not None and not demands:
        raise ValueError("hysteresis has no effect on a linear structure: give its capacity curve too")
    degrading = hysteresis is not None and isinstance(as_hysteresis(hysteresis), Degrading)

    yielded = {int(excited[place]): demand for place, demand in enumerate(demands) if demand.ductility > 1}
    kept = [int(mode) for mode in excited if found.frequencies[mode] < cutoff or mode in yielded]
    periods, omega = found.periods[kept], found.frequencies[kept]
    elastic = spectrum_ordinates(ground, periods, damping[kept]) if kept else periods
    accelerations, ductilities, lengthened = elastic.copy(), np.ones(len(kept)), periods.copy()
    missing = 1 - factors[:, kept].sum(axis=1)
    for mode, demand in yielded.items():
        place, effective = kept.index(mode), demand.oscillator.period
        accelerations[place], ductilities[place] = demand.acceleration, demand.ductility
        softened = float(lengthened_period(effective, demand.ductility)) if degrading else effective
        lengthened[place] = max(softened, periods[place])
        factors[:, mode] = demand.curve.participation * demand.shape
    # Eq. 5.3 takes the deformed shape, and applies only where modes are left out, not merely rounded.
    if np.abs(missing).max() > 0.02:
        missing = 1 - factors[:, kept].sum(axis=1)

    alpha = np.zeros(len(kept))
    if kept and rule == "gupta":
        alpha = gupta_fractions(omega, 2 * np.pi / start, (2 * np.pi / start + 2 * cutoff) / 3)
    elif kept and rule == "lindley_yow":
        pga = float(spectrum_ordinates(ground, 0.0, 0.05))
        alpha = lindley_yow_fractions(np.maximum(elastic, pga), pga) * (periods <= start)
    if kept and not 0.0199 <= damping[kept[0]] <= 0.1001:
        warn(
            "the amplification factors of Vukobratović (2015) were fitted for structures with 5 % damping, "
            f"and this one has {damping[kept[0]]:.1%}, so the peaks of its spectra are an extrapolation"
        )
    return DirectMethod(
        ground=ground,
        corner=corner,
        numbers=tuple(mode + 1 for mode in kept),
        periods=periods,
        damping=damping[kept],
        accelerations=accelerations,
        ductilities=ductilities,
        lengthened=lengthened,
        rigid_fractions=alpha,
        factors=factors[:, kept],
        missing=missing,
        demands=demands,
        degrading=degrading,
        correlation=correlation,
    )


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    capacity: Pushover | Sequence[Pushover] | None = None,
    hysteresis: Hysteresis | None = None,
    yielding_modes: int = 1,
    rule: str = "gupta",
    correlation: str = "cqc",
    corner: float | None = None,
    plateau_start: float | None = None,
    rigid_frequency: float = RIGID_FREQUENCY,
) -> Floats:
    """Floor spectra of shape (floor, damping, period); the options are those of `direct_method`."""
    method = direct_method(
        structure,
        ground,
        capacity=capacity,
        hysteresis=hysteresis,
        yielding_modes=yielding_modes,
        rule=rule,
        correlation=correlation,
        corner=corner,
        plateau_start=plateau_start,
        rigid_frequency=rigid_frequency,
    )
    raised = method.spectra(periods, damping).sa.values
    _warn_of_low_floors(method, periods, floors)
    on_ground = spectrum_ordinates(method.ground, periods, damping[:, None]) if 0 in floors else raised[0]
    return np.concatenate([on_ground[None], raised])[list(floors)]


def _warn_of_low_floors(method: DirectMethod, periods: Floats, floors: Sequence[int]) -> None:
    """Near T1 a low floor follows the ground, and a root of squares of the modes falls short of that."""
    if not method.numbers:
        return
    band = np.minimum(method.periods[0] * np.geomspace(0.8, 2, 10), _longest_period(method.ground))
    if not np.any((band[0] <= periods) & (periods <= band[-1])):
        return
    highest = method._curves(band, 0.05)["sa"].max(axis=1)
    least = _LEAST_OF_GROUND * spectrum_ordinates(method.ground, band, 0.05).max()
    if low := [str(floor) for floor in floors if floor and highest[floor - 1] < least]:
        warn(
            f"from {band[0]:.2g} to {band[-1]:.2g} s the direct method is well below the ground spectrum on "
            f"floor{'s' * (len(low) > 1)} {', '.join(low)}, and probably 20 to 50 % too low: use "
            'method="history" there'
        )


def _longest_period(ground: Ground) -> float:
    """Where a tabulated spectrum ends; any other goes on for ever."""
    return float(np.max(getattr(ground, "periods", np.inf)))


def _demands(
    structure: Structure,
    found: Modes,
    ground: Ground,
    capacity: Pushover | Sequence[Pushover] | None,
    yielding_modes: int,
    damping: Floats,
    corner: float,
) -> tuple[Demand, ...]:
    """N2 for each mode that may yield, lowest first."""
    count = whole_number("yielding_modes", yielding_modes, 0, max(len(damping), 1))
    if capacity is None:
        pushed = range(1, count + 1) if isinstance(structure, YieldingSystem) else ()
        return tuple(n2(structure, ground, mode=mode, corner=corner) for mode in pushed)
    curves = list(capacity) if isinstance(capacity, Sequence) else [capacity]
    if not all(isinstance(curve, Pushover) for curve in curves) or not 0 < len(curves) <= len(damping):
        raise TypeError(
            "capacity must be a capacity_curve(...) or a pushover(...), or one for each yielding mode"
        )
    if count not in (1, len(curves)):
        raise ValueError("each capacity curve is one yielding mode: leave out yielding_modes")
    floors = structure.elastic.floor_count
    if any(len(curve.shape) != floors for curve in curves):
        raise ValueError(f"the capacity curve must have the structure's {floors} floors")
    demands = tuple(
        n2(curve, ground, ratio, corner=corner) for curve, ratio in zip(curves, damping, strict=False)
    )
    given, own = np.abs(curves[0].shape), np.abs(found.floor_shapes[:, 0])
    if given[0] > given[-1] and own[0] < own[-1]:
        warn("the capacity curve's shape is larger at floor 1 than at the roof: list the lowest floor first")
    effective, first = demands[0].oscillator.period, found.periods[0]
    if not first / 2 < effective < 3 * first:
        warn(
            f"the capacity curve has a period of {effective:.3g} s and the first mode one of {first:.3g} s: "
            "check that its displacements are in metres, and its forces in the units of its masses"
        )
    return demands


def _plateau_start(ground: Ground) -> float:
    """TB: the first corner of a design spectrum near its peak, or where any other comes within 10 % of it."""
    periods = periods_within(ground, 0.04, 2.5)
    psa = spectrum_ordinates(ground, periods, 0.05)
    corners = np.isin(periods, getattr(ground, "corner_periods", ())) & (psa >= 0.8 * psa.max())
    return float(periods[np.argmax(corners if corners.any() else psa >= 0.9 * psa.max())])
