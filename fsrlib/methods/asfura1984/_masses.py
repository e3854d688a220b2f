"""Interaction, by the equivalent masses of chapter 3."""

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.methods.asfura1984._parts import Pair
from fsrlib.methods.asfura1984.recipe import Recipe, checked_recipe
from fsrlib.structures.secondary import SecondarySystem


def oscillator_masses(pair: Pair, recipe: Recipe) -> Floats:
    """m_iK = γ_iI/Φ_KI² of Eq. 3.3, by (mode, support), within the cap of Eq. 3.4.

    Numerator and denominator are each summed over the primary modes I that count.
    """
    counted, shapes = _counted_modes(pair, recipe), pair.supports.shapes
    wanted = np.sum(counted * pair.mass_ratios, axis=1, keepdims=True)
    per_unit_mass = counted @ shapes.T**2
    total = _total_mass(pair.secondary)
    at_node = per_unit_mass <= 1e-24 * per_unit_mass.max(axis=1, keepdims=True)
    masses = np.where(at_node, total * shapes.any(axis=1), wanted / np.where(at_node, 1, per_unit_mass))
    return np.minimum(masses, total) if recipe.cap else masses


def _counted_modes(pair: Pair, recipe: Recipe) -> Floats:
    if checked_recipe(recipe).tuned_modes == "weighted":
        return pair.resonance
    gaps = np.abs(pair.primary.frequencies - pair.own.frequencies[:, None])
    return np.asarray(np.eye(gaps.shape[1])[gaps.argmin(axis=1)])


def _total_mass(secondary: SecondarySystem) -> float:
    """m_tot: what the ground moves or, if every support lies across the shaking, what they move together."""
    moved = secondary.influence if secondary.ground_share.any() else secondary.static_influence.sum(axis=1)
    return float(moved @ secondary.mass @ moved)
