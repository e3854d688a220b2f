"""Where the method is known to fail, judged from the input alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import Booleans, Floats
from fsrlib._warn import warn
from fsrlib.methods.asfura1984._parts import USER, Pair, Supports, require_damping
from fsrlib.methods.asfura1984.recipe import Recipe
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.modal import Modes

_MOST_DAMPING = 0.075
_WIDEST_DAMPING_RATIO = 3.0
_STRONGEST = 0.05
_CROWDED_BAND = 1.5  # times Z + ζ, to each side of a primary mode
_UNEQUAL_DAMPING = 1.25
_COMPARE = 'compare with method="stationary"'


@dataclass(frozen=True)
class Fault:
    cause: str
    effect: str = f"may be 20 % or more out in places: {_COMPARE}"

    def __str__(self) -> str:
        return f"{self.cause}, so {USER} {self.effect}"


def real_mode_faults(pair: Pair) -> list[Fault]:
    """Why the real modes of chapter 4 fail for this secondary system."""
    found = _damping_fault(pair.primary, pair.own.periods, pair.own.damping), _crowding(pair)
    return [fault for fault in found if fault]


def warn_of_secondary(pair: Pair, faults: Sequence[Fault], ground: Ground, recipe: Recipe) -> None:
    for fault in faults:
        warn(str(fault))


def warn_of_oscillators(
    primary: Modes, supports: Supports, periods: Floats, damping: Floats, ground: Ground, recipe: Recipe
) -> None:
    if fault := _damping_fault(primary, periods, damping):
        warn(str(fault))


def warn_of_forces(names: Sequence[str], covered: Booleans, by_eq_2_20: Floats, split: Floats) -> None:
    """Eq. 2.20 takes a stiff spring's small stretch as the difference of N + 1 systems with unlike masses."""
    gap = np.abs(by_eq_2_20 - split) * covered
    if np.any(wrong := (gap > 0.25 * split) & (gap > 1e-3 * split.max())):
        worst = np.argmax(gap * wrong)
        warn(
            f"the spring {names[worst]} is stiff, so Eq. 2.20 finds its force as a small difference between "
            f"oscillators of unlike masses, and {USER} may be far out there: {_COMPARE}"
        )


def warn_if_strong(pair: Pair) -> None:
    """The oscillators carry one mode's inertia each, and none of the stiffness that joins the supports."""
    primary, shapes = pair.primary, pair.supports.shapes
    stiffer = pair.own.frequencies[:, None] > primary.frequencies / 1.5
    inertia = np.sum(pair.mass_ratios * stiffer, axis=0).max()
    stiffening = np.max(np.sum(shapes * (pair.secondary.bracing @ shapes), axis=0) / primary.frequencies**2)
    for share, what in ((inertia, "mass"), (stiffening, "stiffness")):
        if share > _STRONGEST:
            warn(
                f"the secondary system adds {share:.0%} to the {what} of a mode of the structure, and "
                f"{USER} is meant for up to {_STRONGEST:.0%}: {_COMPARE}"
            )
            return


def _damping_fault(primary: Modes, periods: Floats, damping: Floats) -> Fault | None:
    """What real modes leave out grows with damping and with its difference."""
    require_damping(damping, "an oscillator")
    nearest = primary.damping[np.abs(primary.periods - periods[..., None]).argmin(axis=-1)]
    widest = float(np.maximum(nearest / damping, damping / nearest).max())
    if widest > _WIDEST_DAMPING_RATIO * (1 + 1e-9):
        return Fault(
            f"the two systems' dampings differ by a factor of {widest:.3g}, above {_WIDEST_DAMPING_RATIO:g}"
        )
    if damping.max() > _MOST_DAMPING:
        return Fault(f"the equipment's damping is {damping.max():.2g}, above {_MOST_DAMPING:g}")
    return None


def _crowding(pair: Pair) -> Fault | None:
    """Eq. 4.14 is made for one oscillator's mean square, and misjudges the correlation of two in its band."""
    z, zeta = pair.primary.damping, pair.own.damping[:, None]
    gap = np.abs(np.log(pair.own.frequencies[:, None] / pair.primary.frequencies))
    unequal = np.maximum(z / zeta, zeta / z) > _UNEQUAL_DAMPING
    crowded = np.flatnonzero(np.sum((gap < _CROWDED_BAND * (z + zeta)) & unequal, axis=0) > 1)
    if not crowded.size:
        return None
    return Fault(
        f"several modes of the secondary system are tuned to mode {crowded[0] + 1} of the structure and "
        "differ from it in damping",
        "misjudges their correlation: give the refined variant exact_spectra=True",
    )
