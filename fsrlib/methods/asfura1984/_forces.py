"""Forces that Eq. 2.20 does not give, or gives badly. These rules are fsrlib's, not the report's.

Eq. 2.20 covers no spring that ends on a support, and in a stiff spring it subtracts the floor motions of
N + 1 systems that differ. So a force is split in two, and the parts are added with their correlation: Eq.
2.20 on each oscillator's own stretch, and the quasi-static force of the floors' displacements.
"""

import numpy as np

from fsrlib._arrays import Complexes, Floats
from fsrlib.methods.asfura1984._exact import ExactOscillators
from fsrlib.methods.asfura1984._parts import Pair
from fsrlib.methods.asfura1984._sums import ModalSums, peaks, stacked
from fsrlib.methods.asfura1984.oscillators import OscillatorModes, accelerations, displacements, solve_modes
from fsrlib.methods.asfura1984.recipe import Recipe
from fsrlib.solvers.conversion import Ground
from fsrlib.solvers.transfer import oscillator_transfer

# Some motions, and each force (rows) for a unit of each.
_Part = tuple[ModalSums, Floats]


def split_forces(
    pair: Pair, systems: OscillatorModes, masses: Floats, ground: Ground, recipe: Recipe
) -> Floats:
    """The peak of each force, from the real modes of chapter 4."""
    parts = [_dynamic_part(pair, systems), _quasi_static_part(pair)]
    if masses.any():
        parts += _change_of_floor_motion(pair, masses, recipe)
    motions, weights = zip(*parts, strict=True)
    return peaks(stacked(motions), ground, recipe, np.hstack(weights))


def exact_split_forces(pair: Pair, exact: ExactOscillators, interaction: bool) -> Complexes:
    """The frequency response of each force, from exact oscillators."""
    primary, shapes = pair.primary, pair.supports.shapes
    influence = -pair.b / pair.own.frequencies[:, None] ** 2
    acceleration, stretch = (
        np.einsum("iK,iKw->iw", influence, rows.reshape(*influence.shape, -1))
        for rows in (exact.acceleration, exact.stretch)
    )
    floor_motion = exact.bare_floor[: len(shapes)]
    if interaction:  # the inertia of the secondary modes acts back on the structure
        receptance = oscillator_transfer(primary.frequencies, primary.damping, exact.grid.omega)
        floor_motion = floor_motion - shapes @ (receptance * ((influence @ shapes).T @ acceleration))
    dynamic = node_force_rows(pair) @ pair.own.shapes @ stretch
    return np.asarray(dynamic + pair.secondary.quasi_static_forces @ floor_motion)


def node_force_rows(pair: Pair) -> Floats:
    """g of Eq. 2.20 for each force."""
    return pair.secondary.force_map[:, : pair.secondary.node_count]


def _dynamic_part(pair: Pair, systems: OscillatorModes) -> _Part:
    """An oscillator's stretch is its pseudo-acceleration over ω²."""
    a = pair.a(node_force_rows(pair))
    weights = -np.einsum("ri,iK->riK", a / pair.own.frequencies**2, pair.b)
    return accelerations(systems), weights.reshape(len(a), -1)


def _quasi_static_part(pair: Pair) -> _Part:
    """Each modal coordinate of the structure alone, padded to N + 1 terms."""
    primary = pair.primary
    weights = np.pad(np.diag(primary.participation / primary.frequencies**2), ((0, 0), (0, 1)))
    periods, damping = (np.tile(np.append(v, v[-1]), (len(v), 1)) for v in (primary.periods, primary.damping))
    damping = np.minimum(damping, 0.99)
    return ModalSums(periods, damping, damping, weights), _per_primary_mode(pair)


def _change_of_floor_motion(pair: Pair, masses: Floats, recipe: Recipe) -> list[_Part]:
    """Each secondary mode alters the primary mode that it couples with most, as its best oscillator does."""
    own, each = pair.own, np.arange(len(masses))
    tuned = np.argmax(pair.resonance * (pair.b @ pair.supports.shapes) ** 2, axis=1)
    best = np.abs(pair.supports.shapes[:, tuned]).argmax(axis=0)

    def tuned_coordinate(mass: Floats | float) -> ModalSums:
        system = solve_modes(pair.primary, pair.supports[best], own.periods, own.damping, mass, recipe)
        return displacements(system, system.structure_participation[each, tuned])

    forces = _per_primary_mode(pair)[:, tuned]
    return [(tuned_coordinate(masses[each, best]), forces), (tuned_coordinate(0.0), -forces)]


def _per_primary_mode(pair: Pair) -> Floats:
    return np.asarray(pair.secondary.quasi_static_forces @ pair.supports.shapes)
