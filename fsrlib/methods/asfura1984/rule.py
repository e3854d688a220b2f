"""The secondary system's side: equivalent masses (chapter 3) and the four-fold rule (chapter 2)."""

import numpy as np
import scipy.linalg
import xarray as xr

from fsrlib._arrays import Floats
from fsrlib._labels import labelled
from fsrlib._warn import warn
from fsrlib.methods.asfura1984._exact import exact_oscillators
from fsrlib.methods.asfura1984._parts import (
    USER,
    damping_fault,
    primary_modes,
    secondary_modes,
    support_shapes,
)
from fsrlib.methods.asfura1984._sums import ModalSums, covariances, grid_peaks, peaks, stacked
from fsrlib.methods.asfura1984._tuning import Drive
from fsrlib.methods.asfura1984.oscillators import OscillatorModes, accelerations, displacements, solve_modes
from fsrlib.methods.asfura1984.recipe import GENERAL, Recipe, checked_recipe
from fsrlib.methods.asfura1984.spectrum import labelled_spectrum, prepared_ground
from fsrlib.solvers.conversion import Ground, as_psd
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.structures.linear import Structure, as_linear
from fsrlib.structures.modal import Modes, modes
from fsrlib.structures.secondary import SecondarySystem

_STRONGEST = 0.05
_CROWDED_BAND = 1.5  # times Z + ζ, to each side of a primary mode
_UNEQUAL_DAMPING = 1.25


def rule_coefficients(secondary: SecondarySystem) -> tuple[Floats, Floats]:
    """a_ri = φ_ri/ω_i² by (node, mode), and b_iK = φ_iᵀ k_c by (mode, support): Eq. 2.9, unit modal masses.

    Node r moves as −Σ a_ri b_iK X_iK, where X_iK is the oscillator of mode i on support K.

    >>> import fsrlib as fsr
    >>> a, b = rule_coefficients(fsr.secondary_system([1, 2], {(1, 2): 50}, {(1, 0): 80, (2, 3): 60}))
    >>> (a @ b).sum(axis=1).round(12)
    array([-1., -1.])
    """
    own = modes(secondary.fixed_base)
    return own.shapes / own.frequencies**2, own.shapes.T @ secondary.coupling


def equivalent_masses(
    structure: Structure, secondary: SecondarySystem, recipe: Recipe = GENERAL
) -> xr.DataArray:
    """m_iK over (mode, floor): the mass that shifts the structure's frequency as mode i does (Eqs 3.3, 3.4).

    It is 0 on the ground, where mass changes nothing.
    """
    primary, own = primary_modes(structure), secondary_modes(secondary)
    masses = _masses(primary, support_shapes(structure, primary, secondary.floors), secondary, own, recipe)
    return labelled(
        masses, "equivalent_mass", "kg", mode=np.arange(1, len(masses) + 1), floor=secondary.floors
    )


def modal_cross_spectrum(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    recipe: Recipe = GENERAL,
) -> xr.Dataset:
    """The ordinates that Eqs 2.27 and 2.28 add up, over (mode, floor, other_mode, other_floor)."""
    primary, own, ground = (
        primary_modes(structure),
        secondary_modes(secondary),
        prepared_ground(ground, recipe),
    )
    shapes = support_shapes(structure, primary, secondary.floors)
    systems = _oscillators(
        primary,
        shapes,
        secondary,
        own,
        interaction * _masses(primary, shapes, secondary, own, recipe),
        recipe,
    )
    matrices = [covariances(quantity(systems), ground, recipe) for quantity in (accelerations, displacements)]
    labels = {"mode": np.arange(1, secondary.node_count + 1), "floor": secondary.floors}
    return labelled_spectrum(matrices, labels, ground, "asfura1984")


def secondary_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    *,
    recipe: Recipe = GENERAL,
    exact_spectra: bool | None = None,
) -> tuple[Floats, Floats, Floats]:
    """Total acceleration (Eq. 2.27) and displacement (Eq. 2.28) by node, and force by spring.

    Eq. 2.20 covers no spring that ends on a support, and in a stiff spring it subtracts the floor motions
    of N + 1 systems that differ. So a force is split: Eq. 2.20 on each oscillator's own stretch, which is
    its acceleration over ω², plus the quasi-static force of the floor displacements, with their correlation.

    With `exact_spectra` the rule is fed with exact cross-cross spectra in place of those of chapter 4.
    The equivalent masses are then the only approximation. Unless told, the default recipe does so where
    the real modes of chapter 4 are known to fail; any other recipe warns there.
    """
    primary, own, ground = (
        primary_modes(structure),
        secondary_modes(secondary),
        prepared_ground(ground, recipe),
    )
    shapes = support_shapes(structure, primary, secondary.floors)
    masses = interaction * _masses(primary, shapes, secondary, own, recipe)
    if interaction:
        _warn_if_strong(primary, shapes, secondary, own)
    faults = [
        fault
        for fault in (damping_fault(primary, own.periods, own.damping), _crowding(primary, own))
        if fault
    ]
    if exact_spectra or (exact_spectra is None and faults and recipe == GENERAL):
        return _exact_response(structure, primary, secondary, own, masses, ground)
    for fault in faults:
        warn(fault)
    systems = _oscillators(primary, shapes, secondary, own, masses, recipe)
    a, b = rule_coefficients(secondary)
    count = secondary.node_count
    node_weights = -(a[:, :, None] * b).reshape(count, -1)
    stretch = node_weights / np.repeat(own.frequencies**2, len(shapes))
    quasi_static = quasi_static_forces(secondary) @ shapes

    rows = [accelerations(systems), displacements(systems), _bare_modes(primary)]
    force = [secondary.force_map[:, :count] @ stretch, np.zeros((len(quasi_static), b.size)), quasi_static]
    if interaction:
        # Each secondary mode alters the primary mode that it couples with most, as its best oscillator does.
        tuned = np.argmax(_resonance(primary, own) * (b @ shapes) ** 2, axis=1)
        best, each = np.abs(shapes[:, tuned]).argmax(axis=0), np.arange(count)
        for mass, sign in ((masses[each, best], 1), (0.0, -1)):
            system = solve_modes(primary, shapes[best], own.periods, own.damping, mass, recipe)
            rows.append(displacements(system, system.structure_participation[each, tuned]))
            force.append(sign * quasi_static[:, tuned])
    motion = scipy.linalg.block_diag(node_weights, node_weights)
    forces = np.hstack(force)
    mix = np.vstack([np.pad(motion, ((0, 0), (0, forces.shape[1] - motion.shape[1]))), forces])
    values = peaks(stacked(rows), ground, recipe, mix)
    return values[:count], values[count : 2 * count], values[2 * count :]


def quasi_static_forces(secondary: SecondarySystem) -> Floats:
    """The force in each spring for a slow unit displacement of each support."""
    return np.asarray(
        secondary.force_map @ np.vstack([secondary.static_influence, np.eye(len(secondary.floors))])
    )


def _exact_response(
    structure: Structure,
    primary: Modes,
    secondary: SecondarySystem,
    own: Modes,
    masses: Floats,
    ground: Ground,
) -> tuple[Floats, Floats, Floats]:
    count, supports = masses.shape
    floors = np.tile(secondary.floors, count)
    periods, damping = np.repeat(own.periods, supports), np.repeat(own.damping, supports)
    exact = exact_oscillators(
        as_linear(structure, USER), as_psd(ground), floors, periods, damping, masses.ravel()
    )
    influence = -own.shapes.T @ secondary.coupling / own.frequencies[:, None] ** 2
    acceleration, displacement, stretch, sway = (
        rows.reshape(count, supports, -1)
        for rows in (exact.acceleration, exact.displacement, exact.stretch, exact.bare_floor)
    )
    modal = [np.einsum("ik,ikw->iw", influence, rows) for rows in (acceleration, displacement, stretch)]
    floor_motion = sway[0]
    if masses.any():  # the inertia of the secondary modes acts back on the structure
        shapes = support_shapes(structure, primary, secondary.floors)
        receptance = oscillator_transfer(primary.frequencies, primary.damping, exact.grid.omega)
        floor_motion = floor_motion - shapes @ (receptance * ((influence @ shapes).T @ modal[0]))
    force = (
        secondary.force_map[:, :count] @ own.shapes @ modal[2] + quasi_static_forces(secondary) @ floor_motion
    )
    values = grid_peaks(exact.grid, np.vstack([own.shapes @ modal[0], own.shapes @ modal[1], force]))
    return values[:count], values[count : 2 * count], values[2 * count :]


def _masses(primary: Modes, shapes: Floats, secondary: SecondarySystem, own: Modes, recipe: Recipe) -> Floats:
    """Eq. 3.3, with numerator and denominator each summed over the primary modes that count."""
    if checked_recipe(recipe).tuned_modes == "nearest":
        gaps = np.abs(primary.frequencies - own.frequencies[:, None])
        counted = np.eye(len(primary.frequencies))[gaps.argmin(axis=1)]
    else:
        counted = _resonance(primary, own)
    wanted = np.sum(counted * _mass_ratios(shapes, secondary, own), axis=1, keepdims=True)
    per_unit_mass = counted @ shapes.T**2
    total = secondary.influence @ secondary.mass @ secondary.influence
    at_node = per_unit_mass <= 1e-24 * per_unit_mass.max(axis=1, keepdims=True)
    masses = np.where(at_node, total * shapes.any(axis=1), wanted / np.where(at_node, 1, per_unit_mass))
    return np.minimum(masses, total) if recipe.cap else masses


def _mass_ratios(shapes: Floats, secondary: SecondarySystem, own: Modes) -> Floats:
    """γ of Eq. 3.1, for each secondary mode (rows) with each primary mode."""
    return np.asarray((own.shapes.T @ secondary.coupling @ shapes / own.frequencies[:, None] ** 2) ** 2)


def _resonance(primary: Modes, own: Modes) -> Floats:
    """1/(β² + (Z + ζ)²) of each secondary mode (rows) with each primary mode, with β made symmetric."""
    ratio = primary.frequencies / own.frequencies[:, None]
    return np.asarray(1 / ((ratio - 1 / ratio) ** 2 + (primary.damping + own.damping[:, None]) ** 2))


def _oscillators(
    primary: Modes, shapes: Floats, secondary: SecondarySystem, own: Modes, masses: Floats, recipe: Recipe
) -> OscillatorModes:
    """One N + 1 system for each mode and support, supports running fastest."""
    periods, damping = np.repeat(own.periods, len(shapes)), np.repeat(own.damping, len(shapes))
    drive = None
    if recipe.tuned_modes == "weighted":
        b = own.shapes.T @ secondary.coupling
        weights = b / np.abs(b).sum(axis=1, keepdims=True).clip(1e-300)
        parts = (
            weights @ shapes,
            weights.sum(axis=1, keepdims=True),
            _mass_ratios(shapes, secondary, own) * masses.any(),
        )
        drive = Drive(*(np.repeat(part, len(shapes), axis=0) for part in parts))
    return solve_modes(
        primary, np.tile(shapes, (len(masses), 1)), periods, damping, masses.ravel(), recipe, drive
    )


def _bare_modes(primary: Modes) -> ModalSums:
    """The displacement of each modal coordinate of the structure alone, padded to N + 1 terms."""
    weights = np.diag(primary.participation / primary.frequencies**2)
    periods, damping = (np.tile(np.append(v, v[-1]), (len(v), 1)) for v in (primary.periods, primary.damping))
    damping = np.minimum(damping, 0.99)
    return ModalSums(periods, damping, damping, np.pad(weights, ((0, 0), (0, 1))))


def _crowding(primary: Modes, own: Modes) -> str:
    """Eq. 4.14 is made for one oscillator's mean square, and misjudges the correlation of two in its band."""
    z, zeta = primary.damping, own.damping[:, None]
    tuned = np.abs(np.log(own.frequencies[:, None] / primary.frequencies)) < _CROWDED_BAND * (z + zeta)
    unequal = np.maximum(z / zeta, zeta / z) > _UNEQUAL_DAMPING
    if (crowded := np.flatnonzero(np.sum(tuned & unequal, axis=0) > 1)).size:
        return (
            f"several modes of the secondary system are tuned to mode {crowded[0] + 1} of the structure and "
            f"differ from it in damping, so {USER} misjudges their correlation: give exact_spectra=True"
        )
    return ""


def _warn_if_strong(primary: Modes, shapes: Floats, secondary: SecondarySystem, own: Modes) -> None:
    """The oscillators carry one mode's inertia each, and none of the stiffness that joins the supports."""
    stiffer = own.frequencies[:, None] > primary.frequencies / 1.5
    inertia = np.sum(_mass_ratios(shapes, secondary, own) * stiffer, axis=0).max()
    bracing = secondary.support_stiffness + secondary.coupling.T @ secondary.static_influence
    stiffening = np.max(np.sum(shapes * (bracing @ shapes), axis=0) / primary.frequencies**2)
    for share, what in ((inertia, "mass"), (stiffening, "stiffness")):
        if share > _STRONGEST:
            warn(
                f"the secondary system adds {share:.0%} to the {what} of a mode of the structure, and "
                f'{USER} is meant for up to {_STRONGEST:.0%}: compare with method="stationary"'
            )
            return
