"""The direct method for a structure with several modes: Vukobratović (2015), chapters 5 to 7."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Floats, one_of, positive_number
from fsrlib._warn import warn
from fsrlib.methods._direct import excited_modes, uncoupled_modes
from fsrlib.methods._shortfall import warn_of_shortfall
from fsrlib.methods.vukobratovic2015 import _modal_steps as steps
from fsrlib.methods.vukobratovic2015._spectra import DirectMethod as DirectMethod
from fsrlib.methods.vukobratovic2015._spectra import longest_period
from fsrlib.solvers import conversion
from fsrlib.solvers.combination import RIGID_FREQUENCY, RIGID_RULES
from fsrlib.solvers.conversion import Ground, as_ground, spectrum_ordinates
from fsrlib.solvers.n2 import corner_period
from fsrlib.solvers.pushover import Pushover
from fsrlib.structures.hysteresis import Hysteresis
from fsrlib.structures.linear import Structure

_LEAST_OF_GROUND = 0.7


def direct_method(
    structure: Structure,
    ground: Ground,
    *,
    variant: str = "refined",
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

    Parameters
    ----------
    structure : LinearSystem or YieldingSystem
        The building. For a model that lives in another program, give its `modal_system` and `capacity`.
    ground : records, design spectrum or PSD
        The ground motion; records give their mean spectrum.
    variant : {"refined", "published"}, default "refined"
        "published" is the thesis's section 7.1. "refined" differs after the first mode's plateau, where it
        keeps the upper modes capped and lets the plateau rise with the ground spectrum.
    capacity : Pushover or list of them, optional
        A capacity curve for each yielding mode, in place of the structure's own pushover.
    hysteresis : Bilinear or Degrading, optional
        With `capacity`, `Degrading()` says that the stiffness degrades. By default the structure's own.
    yielding_modes : int, default 1
        How many of the lowest modes are pushed over. The rest stay elastic.
    rule : {"gupta", "lindley_yow", "periodic"}, default "gupta"
        How each mode is split into a rigid and a periodic part. "periodic", no rigid part, is not in the
        thesis.
    correlation : {"cqc", "srss"}, default "cqc"
        How the periodic parts combine, Eq. F.4. The thesis's examples have well separated modes, and SRSS.
    corner, plateau_start : float, optional
        TC and TB in s, by default found from the spectrum.
    rigid_frequency : float, default 2π × 33
        In rad/s. Faster modes become the missing mass.

    Returns
    -------
    DirectMethod

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3, strengths=[2e6, 1.7e6, 1e6])
    >>> direct_method(building, fsr.Eurocode8(ag=0.25 * fsr.G, soil="B"))
    DirectMethod(3 floors, 3 modes, ductility 2.39)
    """
    _check_choices(variant, rule, correlation)
    (found, factors, damping), ground = uncoupled_modes(structure), as_ground(ground)
    corner = corner_period(ground) if corner is None else positive_number("corner", corner)
    start = conversion.plateau_start(ground) if plateau_start is None else plateau_start
    cutoff = steps.checked_cutoff(rigid_frequency, positive_number("plateau_start", start))

    excited = excited_modes(factors).tolist()
    demands = steps.modal_demands(
        structure, found, ground, capacity, yielding_modes, damping[excited], corner
    )
    degrading = steps.degrades(structure, hysteresis, demands)
    yielded = {mode: demand for mode, demand in zip(excited, demands, strict=False) if demand.ductility > 1}
    kept = [mode for mode in excited if found.frequencies[mode] < cutoff or mode in yielded]
    _warn_outside_range(found.effective_masses, excited, len(demands), damping[kept])

    periods, factors, damping = found.periods[kept], factors[:, kept], damping[kept]
    elastic = spectrum_ordinates(ground, periods, damping) if kept else periods
    by_place = {kept.index(mode): demand for mode, demand in yielded.items()}
    peaks = steps.modal_peaks(periods, elastic, factors, by_place, degrading)
    return DirectMethod(
        ground=ground,
        corner=corner,
        numbers=tuple(mode + 1 for mode in kept),
        periods=periods,
        damping=damping,
        rigid_fractions=steps.rigid_fractions(rule, ground, periods, elastic, start, cutoff),
        missing=steps.missing_mass(factors, peaks.factors, kept != excited, variant == "published"),
        demands=demands,
        degrading=degrading,
        correlation=correlation,
        variant=variant,
        **peaks._asdict(),
    )


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    variant: str = "refined",
    capacity: Pushover | Sequence[Pushover] | None = None,
    hysteresis: Hysteresis | None = None,
    yielding_modes: int = 1,
    rule: str = "gupta",
    correlation: str = "cqc",
    corner: float | None = None,
    plateau_start: float | None = None,
    rigid_frequency: float = RIGID_FREQUENCY,
) -> Floats:
    """The direct method as `fsr.floor_spectrum` calls it, with a warning where it is probably too low.

    Parameters
    ----------
    structure, ground
        As for `direct_method`.
    periods : ndarray
        The equipment's periods, s.
    damping : ndarray
        Its damping ratios.
    floors : sequence of int
        Floor numbers; 0 is the ground.
    variant, capacity, hysteresis, yielding_modes, rule, correlation, corner, plateau_start, rigid_frequency
        As for `direct_method`.

    Returns
    -------
    ndarray
        Total acceleration in m/s², over (floor, damping, period).
    """
    method = direct_method(
        structure,
        ground,
        variant=variant,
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
    on_ground = spectrum_ordinates(method.ground, periods, damping[:, None])
    spectra: Floats = np.concatenate([on_ground[None], raised])[list(floors)]
    named = _warn_of_low_floors(method, periods, floors)
    if others := [floor for floor in floors if floor and floor not in named]:
        problem = structure, ground, periods, damping, others, method.demands
        warn_of_shortfall("vukobratovic2015", raised[np.array(others) - 1], on_ground, *problem)
    return spectra


def _check_choices(variant: str, rule: str, correlation: str) -> None:
    one_of("variant", variant, ("published", "refined"))
    one_of("rule", rule, (*RIGID_RULES, "periodic"))
    one_of("correlation", correlation, ("cqc", "srss"))
    if variant == "published" and rule == "periodic":
        raise ValueError(
            'the thesis has no rule "periodic": take "gupta" or "lindley_yow", or the refined variant'
        )


def _warn_outside_range(masses: Floats, excited: list[int], pushed: int, damping: Floats) -> None:
    """Given each mode's effective mass, how many modes were pushed, and the damping of those kept."""
    if pushed and pushed <= (heaviest := masses[excited].argmax()):
        warn(
            f"mode {excited[heaviest] + 1} moves most of the mass but is kept elastic, since only the lowest "
            "are pushed over: leave a light, flexible part out of the model, or raise yielding_modes"
        )
    if len(damping) and not 0.0199 <= damping[0] <= 0.1001:
        warn(
            "the amplification factors of Vukobratović (2015) were fitted for structures with 5 % damping, "
            f"and this one has {damping[0]:.1%}, so the peaks of its spectra are an extrapolation"
        )


def _warn_of_low_floors(method: DirectMethod, periods: Floats, floors: Sequence[int]) -> list[int]:
    """Near T1 a low floor follows the ground, and a root of squares of the modes falls short of that."""
    if not method.numbers:
        return []
    band = np.minimum(method.periods[0] * np.geomspace(0.8, 2, 10), longest_period(method.ground))
    if not np.any((band[0] <= periods) & (periods <= band[-1])):
        return []
    highest = method._curves(band, 0.05)["sa"].max(axis=1)
    least = _LEAST_OF_GROUND * spectrum_ordinates(method.ground, band, 0.05).max()
    if low := [floor for floor in floors if floor and highest[floor - 1] < least]:
        warn(
            f"from {band[0]:.2g} to {band[-1]:.2g} s the direct method is well below the ground spectrum on "
            f"floor{'s' * (len(low) > 1)} {', '.join(map(str, low))}, and probably 20 to 50 % too low: "
            'use method="history" there'
        )
    return low
