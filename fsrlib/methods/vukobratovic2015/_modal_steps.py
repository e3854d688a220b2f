"""What the direct method finds for each mode before any spectrum: Vukobratović (2015), chapter 5, Annex F."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fsrlib._arrays import Floats, positive_number, whole_number
from fsrlib._warn import warn
from fsrlib.methods.vukobratovic2015.single_mode import lengthened_period
from fsrlib.solvers.combination import gupta_fractions, lindley_yow_fractions
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.n2 import Demand, n2
from fsrlib.solvers.pushover import Pushover
from fsrlib.structures.hysteresis import Degrading, Hysteresis, as_hysteresis
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import Modes
from fsrlib.structures.yielding import YieldingSystem

_ROUNDING = 0.02
"""How far ΣΓφ of modal data may miss 1 before a mode is taken to be left out."""


class ModalPeaks(NamedTuple):
    """By mode Se/R_μ, μ and the period that rules after resonance; and Γφ by floor and mode."""

    accelerations: Floats
    ductilities: Floats
    lengthened: Floats
    factors: Floats


def modal_peaks(
    periods: Floats, elastic: Floats, factors: Floats, yielded: Mapping[int, Demand], degrading: bool
) -> ModalPeaks:
    """The terms of Eq. 5.1: the `elastic` ordinates and shapes, but those of N2 for each `yielded` mode."""
    peaks = ModalPeaks(elastic.copy(), np.ones(len(periods)), periods.copy(), factors.copy())
    for place, demand in yielded.items():
        effective = demand.oscillator.period
        softened = float(lengthened_period(effective, demand.ductility)) if degrading else effective
        peaks.accelerations[place], peaks.ductilities[place] = demand.acceleration, demand.ductility
        peaks.lengthened[place] = max(softened, periods[place])
        peaks.factors[:, place] = demand.curve.participation * demand.shape
    return peaks


def missing_mass(elastic: Floats, deformed: Floats, has_rigid_modes: bool, published: bool) -> Floats:
    """1 − ΣΓφ by floor, Eq. 5.3, from the `elastic` and the `deformed` Γφ of the modes that are kept.

    The equation takes the deformed shape, and applies only where modes are left out. The refined variant
    also hands the ground whatever little the elastic modes lack of 1.
    """
    lacking = 1 - elastic.sum(axis=1)
    if np.abs(lacking).max() > _ROUNDING or (published and has_rigid_modes):
        return np.asarray(1 - deformed.sum(axis=1))
    return np.zeros_like(lacking) if published else np.asarray(lacking)


def rigid_fractions(
    rule: str, ground: Ground, periods: Floats, elastic: Floats, start: float, cutoff: float
) -> Floats:
    """α of each mode: Gupta's with f1 = 1/TB (Eqs F.8, F.10), or Lindley and Yow's below TB (Eq. F.7)."""
    if rule == "periodic" or not len(periods):
        return np.zeros(len(periods))
    if rule == "gupta":
        lower = 2 * np.pi / start
        return gupta_fractions(2 * np.pi / periods, lower, (lower + 2 * cutoff) / 3)
    pga = float(spectrum_ordinates(ground, 0.0, 0.05))
    return np.asarray(lindley_yow_fractions(np.maximum(elastic, pga), pga) * (periods <= start))


def checked_cutoff(rigid_frequency: float, start: float) -> float:
    """2π f_ZPA, questioned if it seems to be in Hz."""
    cutoff = positive_number("rigid_frequency", rigid_frequency)
    if cutoff <= 2 * np.pi / start:
        raise ValueError(
            f"rigid_frequency is in rad/s, and must lie above the spectrum's plateau, which starts at "
            f"{start:.3g} s or {2 * np.pi / start:.3g} rad/s: {cutoff:.3g} does not"
        )
    if cutoff < 2 * np.pi * 10:
        warn(f"rigid_frequency is in rad/s, and {cutoff:.3g} is only {cutoff / (2 * np.pi):.2g} Hz")
    return cutoff


def degrades(structure: Structure, hysteresis: Hysteresis | None, demands: Sequence[Demand]) -> bool:
    """Whether the thesis's rules for the Q model apply, and not those for the EP model."""
    if hysteresis is None and isinstance(structure, YieldingSystem):
        hysteresis = structure.hinges.hysteresis
    elif hysteresis is not None and not demands:
        raise ValueError("hysteresis has no effect on a linear structure: give its capacity curve too")
    return hysteresis is not None and isinstance(as_hysteresis(hysteresis), Degrading)


def modal_demands(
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
    _question_capacity(demands[0], found)
    return demands


def _question_capacity(demand: Demand, found: Modes) -> None:
    given, own = np.abs(demand.curve.shape), np.abs(found.floor_shapes[:, 0])
    if given[0] > given[-1] and own[0] < own[-1]:
        warn("the capacity curve's shape is larger at floor 1 than at the roof: list the lowest floor first")
    effective, first = demand.oscillator.period, found.periods[0]
    if not first / 2 < effective < 3 * first:
        warn(
            f"the capacity curve has a period of {effective:.3g} s and the first mode one of {first:.3g} s: "
            "check that its displacements are in metres, and its forces in the units of its masses"
        )
