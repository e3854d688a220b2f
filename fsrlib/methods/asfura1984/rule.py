"""The secondary system's side: equivalent masses (chapter 3) and the four-fold rule (chapter 2).

Appendix A shows that one rule serves for displacements relative to the ground, also where nodes and
supports move across the shaking. Such a support only gives its oscillator no share of the ground's motion.
"""

from __future__ import annotations

import numpy as np
import xarray as xr

from fsrlib._arrays import Complexes, Floats
from fsrlib._labels import labelled
from fsrlib._warn import fell_back, ran_as
from fsrlib.methods.asfura1984 import _range
from fsrlib.methods.asfura1984._exact import exact_oscillators
from fsrlib.methods.asfura1984._forces import exact_split_forces, node_force_rows, split_forces
from fsrlib.methods.asfura1984._masses import oscillator_masses
from fsrlib.methods.asfura1984._parts import USER, Pair, paired
from fsrlib.methods.asfura1984._sums import ModalSums, covariances, grid_peaks, on_grid
from fsrlib.methods.asfura1984._tuning import Drive
from fsrlib.methods.asfura1984.oscillators import OscillatorModes, accelerations, displacements, solve_modes
from fsrlib.methods.asfura1984.recipe import GENERAL, Recipe, recipe_for
from fsrlib.methods.asfura1984.spectrum import labelled_spectrum, prepared_ground
from fsrlib.solvers.conversion import Ground, as_psd
from fsrlib.structures.linear import Structure, as_linear
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem
from fsrlib.structures.unit_system import UnitSystem, units_of


def rule_coefficients(secondary: SecondarySystem) -> tuple[Floats, Floats]:
    """a_ri = φ_ri/ω_i² and b_iK = φ_iᵀ k_c of Eq. 2.9, for unit modal masses.

    Node r moves as −Σ a_ri b_iK X_iK, where X_iK is the oscillator of mode i on support K. Over the supports
    that move along the shaking, Σ a_ri b_iK is −1 for a node that does too (Eq. A.5), and 0 for one that
    moves across it or turns (after Eq. A.19).

    Parameters
    ----------
    secondary : SecondarySystem

    Returns
    -------
    a : ndarray over (node, mode)
    b : ndarray over (mode, support)

    Examples
    --------
    >>> import fsrlib as fsr
    >>> a, b = rule_coefficients(fsr.secondary_system([1, 2], {(1, 2): 50}, {(1, 0): 80, (2, 3): 60}))
    >>> (a @ b).sum(axis=1).round(12)
    array([-1., -1.])
    """
    own = modes(secondary.fixed_base)
    return own.shapes / own.frequencies**2, own.shapes.T @ secondary.coupling


def four_fold_rule(a: Floats, b: Floats, spectrum: Floats) -> Floats:
    """√(Σ_i Σ_j a_ri a_rj Σ_K Σ_L b_iK b_jL S_KL(ω_i, ζ_i; ω_j, ζ_j)): Eqs 2.27 and 2.28.

    Parameters
    ----------
    a, b : ndarray
        As from `rule_coefficients`. With the rows gᵀa, this is Eq. 2.20 for any quantity gᵀv of the nodes.
    spectrum : ndarray over (mode, support, mode, support)
        Accelerations in m²/s⁴ or displacements in m², as from `modal_cross_spectrum`.

    Returns
    -------
    ndarray
        The peak of each row of `a`, in m/s² or m.
    """
    over_supports = np.einsum("iK,jL,iKjL->ij", b, b, spectrum)
    over_modes = np.einsum("ri,rj,ij->r", a, a, over_supports)
    return np.asarray(np.sqrt(np.maximum(over_modes, 0)))


def equivalent_masses(
    structure: Structure, secondary: SecondarySystem, recipe: Recipe = GENERAL, *, variant: str = "refined"
) -> xr.DataArray:
    """m_iK, the mass on floor K that shifts the structure's frequency as mode i does (Eqs 3.3 and 3.4).

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    recipe : Recipe, optional
    variant : {"refined", "published"}, default "refined"

    Returns
    -------
    DataArray over (mode, floor)
        In kg, or the structure's own unit of mass. It is 0 on the ground, where mass changes nothing.
    """
    masses = oscillator_masses(paired(structure, secondary), recipe_for(variant, recipe))
    units = units_of(structure)
    label = "kg" if units == UnitSystem() else f"{units.force}·s²/{units.length}"
    return labelled(
        masses, "equivalent_mass", label, mode=np.arange(1, len(masses) + 1), floor=secondary.floors
    )


def modal_cross_spectrum(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    recipe: Recipe = GENERAL,
    *,
    variant: str = "refined",
) -> xr.Dataset:
    """The ordinates that Eqs 2.27 and 2.28 add up.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    ground : PSD, design spectrum or records
    interaction : bool, default True
        Give each oscillator its equivalent mass.
    recipe : Recipe, optional
    variant : {"refined", "published"}, default "refined"

    Returns
    -------
    Dataset
        `acceleration` (m²/s⁴) and `displacement` (m²) over (mode, floor, other_mode, other_floor).
    """
    recipe = recipe_for(variant, recipe)
    pair, shaking = paired(structure, secondary), prepared_ground(ground, recipe)
    systems = _oscillators(pair, interaction * oscillator_masses(pair, recipe), recipe)
    matrices = [
        covariances(quantity(systems), shaking, recipe) for quantity in (accelerations, displacements)
    ]
    labels = {"mode": np.arange(1, secondary.node_count + 1), "floor": secondary.floors}
    return labelled_spectrum(matrices, labels, ground, "asfura1984", recipe.variant)


def secondary_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    *,
    variant: str = "refined",
    recipe: Recipe = GENERAL,
    exact_spectra: bool | None = None,
) -> tuple[Floats, Floats, Floats]:
    """The response of a secondary system by the four-fold rule; `fsr.secondary_response` labels it.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    ground : PSD, design spectrum or records
    interaction : bool, default True
        Give each oscillator its equivalent mass.
    variant : {"refined", "published"}, default "refined"
        "published" is chapter 4, with forces between nodes by Eq. 2.20. The report has no rule for a force
        that needs a support's motion, so that is split into a dynamic and a quasi-static part, as the
        refined variant splits every force.
    recipe : Recipe, optional
        Changes single steps.
    exact_spectra : bool, optional
        Feed the rule with exact cross-cross spectra in place of those of chapter 4, which leaves the
        equivalent masses as the only approximation. Unless told, the refined variant does so where real
        modes are known to fail, and says so in `attrs["fallback"]`. The published variant never does.

    Returns
    -------
    acceleration, displacement, force : ndarray
        Total (m/s², Eq. 2.27) and relative to the ground (m, Eq. 2.28) by node; and by spring (N).
    """
    recipe = recipe_for(variant, recipe)
    if exact_spectra and variant == "published":
        raise ValueError('the report does not integrate: leave out exact_spectra or variant="published"')
    pair, ground = paired(structure, secondary), prepared_ground(ground, recipe)
    masses = interaction * oscillator_masses(pair, recipe)
    if interaction:
        _range.warn_if_strong(pair)
    faults = _range.real_mode_faults(pair)
    if exact_spectra or (exact_spectra is None and faults and recipe == GENERAL):
        reason = "exact_spectra=True" if exact_spectra else faults[0].cause
        fell_back(f"exact integration of the cross-cross spectra, since {reason}")
        ran_as("refined" if recipe == GENERAL else "modified")
        return _from_exact_spectra(structure, pair, masses, ground)

    systems = _oscillators(pair, masses, recipe)
    _range.warn_of_secondary(pair, masses, ground, recipe)
    a = pair.a(secondary.motion_map)
    acceleration = _rule(a, pair.b, accelerations(systems), ground, recipe)
    a_of_forces = pair.a(node_force_rows(pair))
    both = _rule(np.vstack([a, a_of_forces]), pair.b, displacements(systems), ground, recipe)
    displacement, by_eq_2_20 = both[: len(a)], both[len(a) :]
    force = split_forces(pair, systems, masses, ground, recipe)
    if variant == "published":
        force = _published_forces(secondary, by_eq_2_20, force)
    elif recipe.variant == "published":
        fell_back("fsrlib's rule for all forces, in place of Eq. 2.20")
    return acceleration, displacement, force


def quasi_static_forces(secondary: SecondarySystem) -> Floats:
    """The force in each spring (rows) for a slow unit displacement of each support, N/m."""
    return secondary.quasi_static_forces


def _oscillators(pair: Pair, masses: Floats, recipe: Recipe) -> OscillatorModes:
    """One N + 1 system for each mode and support (Fig. 4.1b), supports running fastest."""
    mode, support = np.indices(masses.shape).reshape(2, -1)
    drive = None
    if recipe.tuned_modes == "weighted":
        weights = (pair.b / np.abs(pair.b).sum(axis=1, keepdims=True).clip(1e-300))[mode]
        shapes, shares = weights @ pair.supports.shapes, weights @ pair.supports.shares
        drive = Drive(shapes, shares[:, None], pair.mass_ratios[mode] * masses.any())
    periods, damping = pair.own.periods[mode], pair.own.damping[mode]
    return solve_modes(pair.primary, pair.supports[support], periods, damping, masses.ravel(), recipe, drive)


def _rule(a: Floats, b: Floats, oscillators: ModalSums, ground: Ground, recipe: Recipe) -> Floats:
    if recipe.route == "spectrum":
        return four_fold_rule(a, b, covariances(oscillators, ground, recipe).reshape(b.shape * 2))
    grid, transfer = on_grid(oscillators, ground)
    return grid_peaks(grid, _summed_transfer(a, b, transfer))


def _summed_transfer(a: Floats, b: Floats, transfer: Complexes) -> Complexes:
    """H_r = −Σ_i a_ri Σ_K b_iK H_iK. Its squared size times the ground's PSD is Eq. 2.12 or 2.14.

    Appendix B takes the peak factor from the moments of that density.
    """
    return np.asarray(-a @ np.einsum("iK,iKw->iw", b, transfer.reshape(*b.shape, -1)))


def _published_forces(secondary: SecondarySystem, by_eq_2_20: Floats, split: Floats) -> Floats:
    covered = np.count_nonzero(secondary.force_map[:, secondary.node_count :], axis=1) == 0
    if not covered.all():
        fell_back("fsrlib's rule for the forces at supports, for which the report has none")
    _range.warn_of_forces(secondary.springs, covered, by_eq_2_20, split)
    return np.where(covered, by_eq_2_20, split)


def _from_exact_spectra(
    structure: Structure, pair: Pair, masses: Floats, ground: Ground
) -> tuple[Floats, Floats, Floats]:
    mode, support = np.indices(masses.shape).reshape(2, -1)
    floors, own = np.array(pair.secondary.floors)[support], pair.own
    exact = exact_oscillators(
        as_linear(structure, USER),
        as_psd(ground),
        floors,
        own.periods[mode],
        own.damping[mode],
        masses.ravel(),
    )
    a = pair.a(pair.secondary.motion_map)
    return (
        grid_peaks(exact.grid, _summed_transfer(a, pair.b, exact.acceleration)),
        grid_peaks(exact.grid, _summed_transfer(a, pair.b, exact.displacement)),
        grid_peaks(exact.grid, exact_split_forces(pair, exact, bool(masses.any()))),
    )
