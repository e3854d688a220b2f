"""Where the method is known to fail. No check here changes a result, or runs the referee."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Booleans, Floats
from fsrlib._warn import warn
from fsrlib.methods.asfura1984._parts import USER, Pair, Supports, require_damping
from fsrlib.methods.asfura1984._sums import peaks
from fsrlib.methods.asfura1984.oscillators import accelerations, solve_modes
from fsrlib.methods.asfura1984.recipe import PUBLISHED, Recipe
from fsrlib.solvers.conversion import Ground, periods_within, spectrum_ordinates
from fsrlib.solvers.correlation import light_damping_correlation
from fsrlib.structures.modal import Modes

_MOST_DAMPING = 0.075
_WIDEST_DAMPING_RATIO = 3.0
_LEAST_SHARE = 0.8  # of a simple second estimate
_DAMPING_EXPONENT = 0.37  # mean peaks of a stationary motion go about as ζ to minus this
_STRONGEST = 0.05
_CROWDED_BAND = 1.5  # times Z + ζ, to each side of a primary mode
_UNEQUAL_DAMPING = 1.25
_COMPARE = 'compare with method="stationary"'


@dataclass(frozen=True)
class Fault:
    """A warning whose cause can also be given as the reason for a fallback."""

    cause: str
    effect: str = f"may be 20 % or more out in places: {_COMPARE}"

    def __str__(self) -> str:
        return f"{self.cause}, so {USER} {self.effect}"


def real_mode_faults(pair: Pair) -> list[Fault]:
    """Why the real modes of chapter 4 fail for this secondary system."""
    found = damping_fault(pair.primary, pair.own.periods, pair.own.damping), _crowding(pair)
    return [fault for fault in found if fault]


def warn_of_secondary(pair: Pair, masses: Floats, ground: Ground, recipe: Recipe) -> None:
    """Every warning that a secondary system gets from the real modes of chapter 4."""
    primary, own = pair.primary, pair.own
    if recipe.route == "psd":  # the refined variant, kept from the exact spectra that it would turn to
        faults = real_mode_faults(pair)
    else:
        faults = [fault] if (fault := _crowding(pair)) else []
        warn_if_misdamped(primary, pair.supports, own.periods, own.damping, masses.T, recipe)
        warn_of_spectrum(primary, pair.supports, own.periods[:1], own.damping[:1], ground)
    for fault in faults:
        warn(str(fault))


def warn_if_misdamped(
    primary: Modes,
    supports: Supports,
    periods: Floats,
    damping: Floats,
    masses: Floats | float,
    recipe: Recipe,
) -> None:
    """Warn of oscillators whose damping the real modes misrepresent; `masses` are by (support, oscillator).

    Beside a mode that a floor hardly feels, Eq. 4.14 lends an oscillator damping that it does not have. That
    shows under white noise, where the true ordinate has a simple estimate.
    """
    high = damping > _MOST_DAMPING
    # A pseudo-acceleration leaves out the dashpot's force, which is 2ζΩ/ω times the spring's.
    if np.any(soft := high & (2 * damping * periods > 0.75 * primary.periods[0])):
        warn(str(damping_fault(primary, periods[soft], damping[soft])))
        return
    suspect = (periods > 0) & (high | (_contrast(primary, periods, damping) > _WIDEST_DAMPING_RATIO))
    if not suspect.any():
        return
    masses = np.broadcast_to(masses, (len(supports.shares), len(periods)))[:, suspect]
    periods, damping = periods[suspect], damping[suspect]
    for support, mass in enumerate(masses):
        systems = solve_modes(
            primary, supports[support], periods, damping, mass, recipe, with_structure=False
        )
        found = peaks(accelerations(systems), _WhiteSpectrum(), PUBLISHED)
        low = found < _LEAST_SHARE * _narrow_band(primary, supports[support], periods, damping, mass)
        if low.any():
            warn(str(damping_fault(primary, periods[low], damping[low])))
            return


def warn_of_spectrum(
    primary: Modes, supports: Supports, periods: Floats, damping: Floats, ground: Ground
) -> None:
    """Warn where the ground spectrum is unlike the white noise that chapter 4 has in mind."""
    sampled = periods_within(ground, 0.01, 4.0)[::6]
    spectrum = spectrum_ordinates(ground, sampled, 0.05)
    corner = sampled[np.argmax(spectrum > 0.95 * spectrum.max())]
    if corner > sampled[0] and periods.min() < corner / 2:
        _warn_if_in_phase(primary, supports, ground, spectrum[0], corner)
    if np.any(resonant := periods > corner / 2) and (least := damping[resonant].min()) < 0.05:
        rise = spectrum_ordinates(ground, sampled[spectrum.argmax()], least) / spectrum.max()
        if rise < _LEAST_SHARE * (usual := (0.05 / least) ** _DAMPING_EXPONENT):
            warn(
                f"from 5% to {least:.1%} damping the ground spectrum rises by {rise - 1:.0%}, and a "
                f"stationary motion's by about {usual - 1:.0%}. The published variant follows the spectrum, "
                f'so {USER} may be 30 % or more below method="stationary"'
            )


def _warn_if_in_phase(
    primary: Modes, supports: Supports, ground: Ground, rigid: float, corner: float
) -> None:
    """Eq. 4.17 takes as independent the modes below the `corner` period, which follow the ground as one.

    A floor's acceleration is found both ways, the second as Lindley and Yow (1980) would.
    """
    damping = np.minimum(primary.damping, 0.99)
    ordinates = np.append(spectrum_ordinates(ground, primary.periods, damping), rigid)
    shares = supports.shapes * primary.participation
    terms = np.column_stack([shares, supports.shares - shares.sum(axis=1)]) * ordinates
    in_phase = np.minimum(rigid / ordinates, 1) * (np.append(primary.periods, 0) < corner)
    omega, z = np.append(primary.frequencies, 1e9), np.append(damping, 0.05)
    rho = light_damping_correlation(omega[:, None], z[:, None], omega, z)
    periodic = terms * np.sqrt(1 - in_phase**2)
    both_ways = (terms @ in_phase) ** 2 + np.sum(periodic @ rho * periodic, axis=1)
    if np.any(np.sum(terms @ rho * terms, axis=1) < _LEAST_SHARE**2 * both_ways):
        warn(
            f"the structure's stiff modes, below {corner:.2g} s, follow the ground in phase, and Eq. 4.17 "
            f"takes them as independent, so {USER} may be 20 % or more too low for stiff equipment: use "
            'the refined variant, or method="stationary"'
        )


def warn_of_forces(names: Sequence[str], covered: Booleans, by_eq_2_20: Floats, split: Floats) -> None:
    """Eq. 2.20 takes a stiff spring's small stretch as the difference of N + 1 systems with unlike masses."""
    gap = np.abs(by_eq_2_20 - split) * covered
    if np.any(wrong := (gap > 0.25 * split) & (gap > 1e-3 * split.max())):
        worst = int(np.argmax(gap * wrong))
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


def damping_fault(primary: Modes, periods: Floats, damping: Floats) -> Fault | None:
    """What real modes leave out grows with damping and with its difference."""
    widest = float(_contrast(primary, periods, damping).max())
    if widest > _WIDEST_DAMPING_RATIO:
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


def _contrast(primary: Modes, periods: Floats, damping: Floats) -> Floats:
    """The larger over the smaller damping, of each oscillator and the mode nearest to it."""
    require_damping(damping, "an oscillator")
    nearest = primary.damping[np.abs(primary.periods - periods[..., None]).argmin(axis=-1)]
    return np.asarray(np.maximum(nearest / damping, damping / nearest) / (1 + 1e-9))


def _narrow_band(
    primary: Modes, support: Supports, periods: Floats, damping: Floats, masses: Floats
) -> Floats:
    """The oscillator's resonance and the structure's, each seen through the other's band widened to Z + ζ.

    That is the limit for light damping under white noise, at any tuning and for any two dampings.
    """
    omega, z, white = primary.frequencies, primary.damping, _WhiteSpectrum()
    ratio = omega[:, None] * periods / (2 * np.pi)
    receptance = 1 / (ratio**2 - 1 + 2j * (z[:, None] * ratio + damping))
    shares = support.shapes[0] * primary.participation
    own = np.abs(support.shares + shares @ receptance) * white.psa(periods, damping)
    passed = (shares * white.psa(primary.periods, z))[:, None] * receptance
    rho = light_damping_correlation(omega[:, None], z[:, None], omega, z)
    carried = np.sum(rho @ passed * passed.conj(), axis=0).real
    lost_to_structure = masses * (support.shapes[0] ** 2 @ np.abs(receptance.imag)) / 2
    return np.asarray(np.sqrt((own**2 + carried) * damping / (damping + lost_to_structure)))


class _WhiteSpectrum:
    """The rms pseudo-acceleration under white noise, to any scale."""

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        return np.asarray(1 / np.sqrt(np.maximum(periods, 1e-6) * np.asarray(damping)))
