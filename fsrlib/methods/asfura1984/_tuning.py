"""Real-mode damping ratios that mimic non-classical damping near tuning: Eqs 4.12 to 4.14."""

from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.methods.asfura1984.recipe import Recipe
from fsrlib.solvers.tuning import tuning_band
from fsrlib.structures.modal import Modes

_TOLERANCE = 0.5  # e of Eq. 4.13


@dataclass(frozen=True, eq=False)
class Drive:
    """The motion that shakes each oscillator's mode: a floor's, or a weighted sum over several supports.

    `shapes` and `mass_ratios` are its ordinate and γ in each primary mode, and `weight` is its ground
    share. The oscillators of one secondary mode share a drive, so that their errors cancel too.
    """

    shapes: Floats
    weight: Floats
    mass_ratios: Floats


def tuned_damping(
    primary: Modes,
    drive: Drive,
    slowness: Floats,
    damping: Floats,
    classical: Floats,
    recipe: Recipe,
) -> tuple[Floats, Floats]:
    """Damping for the correlation and for the ordinate, in place of the `classical` ratios of Eq. 4.9.

    `slowness` is 1/ω of each oscillator. Results are over (oscillator, mode), the oscillator's mode last.
    """
    if recipe.tuning == "classical":
        return classical, classical
    z, zeta = primary.damping, damping[:, None]
    ratio = primary.frequencies * slowness[:, None]
    # |β|/β₀, since 2ω²β/(Ω + ω)² is the detuning 2(Ω − ω)/(Ω + ω).
    detuning = 2 * np.abs(ratio - 1) / (ratio + 1) / tuning_band(z, zeta, drive.mass_ratios, _TOLERANCE)
    closeness = np.where((detuning < 1) & (ratio > 0), (1 + np.cos(np.pi * detuning)) / 2, 0.0)
    if recipe.tuned_modes == "nearest":
        closeness *= np.arange(len(z)) == np.abs(ratio - 1).argmin(axis=1, keepdims=True)
        felt = np.ones_like(closeness)
    else:
        felt = _felt(primary, drive, ratio, zeta, closeness)
    pull = (closeness * felt).max(axis=1, keepdims=True)
    z_tuned = z[(closeness * felt).argmax(axis=1, keepdims=True)]
    replaced = np.column_stack([closeness, closeness.max(axis=1)]) > 0

    def blended(at_tuning: Floats) -> Floats:
        # Two modes of one frequency must end with one damping, or their huge shares fail to cancel.
        common = zeta + np.maximum(felt, pull) * (at_tuning - zeta)
        ratios = np.hstack([z + closeness * (common - z), zeta + pull * (at_tuning - zeta)])
        return np.where(replaced, ratios, classical)

    geometric = blended(np.sqrt(z_tuned * zeta))
    return geometric, geometric if recipe.tuning == "text" else blended((z_tuned + zeta) / 2)


def _felt(primary: Modes, drive: Drive, ratio: Floats, zeta: Floats, closeness: Floats) -> Floats:
    """How far each primary mode matters to an oscillator tuned to it: 0 at a node, and usually near 1.

    The report has no such weight. Resonance with the mode adds (ΦΓ)²/(4Z(Z + ζ)) to a mean square that
    the rest of the floor's motion makes |background|², and it is three times as sensitive to damping.
    Interaction couples the two dampings as γ/(Zζ), whatever the participation.
    """
    z, shares = primary.damping, drive.shapes * primary.participation
    transfer = ratio**2 / (ratio**2 - 1 + 2j * z * ratio)
    background = drive.weight + np.sum(shares * ((1 - closeness) * transfer - 1), axis=1, keepdims=True)
    resonant = 3 * shares**2 / (4 * z * (z + zeta)) / np.maximum(np.abs(background) ** 2, 1e-12)
    strength = resonant + drive.mass_ratios / (z * zeta)
    return np.asarray(strength / (1 + strength))
