"""The 14 steps of chapter III, with the errata corrected and nothing added.

Steps 1 to 4 are the two systems and their modes. The report ends with the floor spectra, and leaves the
response to the rule of its reference 3.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._threads import each
from fsrlib._warn import fell_back
from fsrlib.ground.psd import WhiteNoise
from fsrlib.methods.burdisso1986.from_ground import Ordinates, spectra_from_ground
from fsrlib.methods.burdisso1986.modification import equivalent_damping, is_tuned
from fsrlib.methods.burdisso1986.rule import ANY_PEAKS
from fsrlib.methods.burdisso1986.spectra import FloorSpectra, interaction_coefficients
from fsrlib.methods.burdisso1986.supports import SupportModel, support_model
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import Ground
from fsrlib.solvers.quadrature import frequency_grid, oscillator_poles
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem, equipment

# From ground spectra, rigid equipment is an oscillator this many times faster than the highest mode.
_RIGID = 300.0
_BATCH = 24
_MISSING_MASS = 2 * np.pi * 100  # rad/s


def published_spectra(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground | Ordinates,
    ground_peaks: tuple[float, float] = ANY_PEAKS,
    *,
    floors: Sequence[int] = (),
    interaction: bool = True,
    perturbation: bool = False,
) -> FloorSpectra:
    """Steps 5 to 14: the floor spectra that the secondary system needs, as in Tables 8 to 19.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    ground : records, design spectrum, PSD or function
        As for `spectra_from_ground`.
    ground_peaks : (float, float), default (0, 0)
        The ground's displacement and velocity, m and m/s. Only the spectra at zero frequency feel them, and
        they cancel in every response relative to the ground.
    floors : sequence of int, default none
        Floors wanted besides the supports.
    interaction : bool, default True
        False gives the decoupled analysis that step 6 allows for a light system with no tuning.
    perturbation : bool, default False
        Whether step 7 takes the modified modes to first order.

    Returns
    -------
    FloorSpectra
        At zero frequency, and then at each mode of the secondary system with its damping after step 8.
    """
    model = support_model(  # Steps 6 and 7.
        structure, secondary, floors, interaction=interaction, perturbation=perturbation, warn=False
    )
    if not interaction:
        return spectra_from_ground(model, ground, *model.oscillators, ground_peaks, warn=False)
    of_primary, of_secondary = equivalent_damping(structure, secondary, guarded=False)  # Steps 5 and 8.
    model = replace(model, primary=replace(model.primary, damping=of_primary), damping=of_secondary)
    coefficients = interaction_coefficients(model, *model.oscillators)  # Steps 9 to 12.
    free = spectra_from_ground(model, ground, *model.oscillators, ground_peaks, warn=False)  # Step 13.
    return free * _without_rigid_modes(coefficients)  # Step 14.


def _without_rigid_modes(coefficients: FloorSpectra) -> FloorSpectra:
    """1 for the missing mass of a beam model, which white noise would set ringing and no earthquake does."""
    rigid = coefficients.frequencies > _MISSING_MASS
    if len(rigid) <= 2 or not rigid.any():
        return coefficients
    fell_back("no interaction coefficients for the missing mass, for which the report has no rule")
    return replace(coefficients, squares=np.where(rigid[:, None, None], 1.0, coefficients.squares))


def published_ordinates(
    structure: Structure, ground: Ground, periods: Floats, damping: Floats, floors: Sequence[int], mass: float
) -> Floats:
    """Total acceleration of oscillators that are, each in turn, the secondary system.

    Parameters
    ----------
    structure : LinearSystem
    ground : records, design spectrum or PSD
    periods, damping : ndarray
        The period, s, and the damping ratio of each oscillator.
    floors : sequence of int
    mass : float
        The mass of each oscillator, kg. With none, steps 5 to 12 change nothing.

    Returns
    -------
    ndarray
        (floor, oscillator), m/s².
    """
    model = support_model(structure, floors=floors, warn=False)
    omega = oscillator_frequencies(model, periods)
    free = spectra_from_ground(model, ground, omega, damping, warn=False)
    squares = np.einsum("nikk->nki", free.squares[:2]).copy()
    ratios = np.tile(damping, (len(model.floors), 1))
    if mass and not damping.all():
        raise DoesNotApply("undamped equipment has no interaction coefficients: give it some damping")

    def add_interaction(place: int) -> None:
        mass_ratios = mass * model.shapes[place, :, None] ** 2
        tuned = is_tuned(model.primary, omega, damping, mass_ratios).any(axis=0)
        # One spring braces nothing, so away from tuning only steps 9 to 12 remain, for many at once.
        detuned = np.flatnonzero(~tuned & mass_ratios.any())
        for start in range(0, len(detuned), _BATCH):
            at = detuned[start : start + _BATCH]
            squares[:, place, at] *= _auto_coefficients(model, place, omega[at], damping[at], mass)
        for index in np.flatnonzero(tuned):
            oscillator = equipment(mass, periods[index], model.floors[place], damping[index])
            spectra = published_spectra(structure, oscillator, ground)
            squares[:, place, index], ratios[place, index] = spectra.squares[:2, 1, 0, 0], spectra.damping[1]

    if mass:
        each(add_interaction, range(len(model.floors)))
    square = omega**4 * squares[0] + (2 * ratios * omega) ** 2 * squares[1]
    if (negative := (square < 0).any(axis=0)).any():
        raise DoesNotApply(
            f"these ground spectra give a negative squared ordinate at {periods[negative][0]:.3g} s, as "
            'those of no stationary motion would: use variant="refined" with route="psd"'
        )
    return np.asarray(np.sqrt(square[[model.floors.index(floor) for floor in floors]]))


def oscillator_frequencies(model: SupportModel, periods: Floats) -> Floats:
    """Circular frequencies, rad/s, for these `periods`, s; that of rigid equipment is high but finite."""
    return np.asarray(2 * np.pi / np.maximum(periods, model.primary.periods.min() / _RIGID))


def _auto_coefficients(
    model: SupportModel, place: int, natural: Floats, damping: Floats, mass: float
) -> Floats:
    """μ_d² and μ_v² of Eqs 3.26 and 3.27 for single oscillators, for which E is a number and P² the mass."""
    shape, primary = model.shapes[place], model.primary

    def powers(omega: Floats) -> Floats:
        h_r = oscillator_transfer(primary.frequencies, primary.damping, omega)
        h_j = oscillator_transfer(natural, damping, omega)
        free = (model.ground_shares[place] + omega**2 * (shape * primary.participation @ h_r)) * h_j
        e = 1 - omega**2 * (shape**2 @ h_r) * mass * natural[:, None] ** 2 * h_j
        return np.abs([free / e, free]) ** 2

    poles = np.append(model.poles, oscillator_poles(natural, damping))
    # The mass may raise a frequency above any of the uncoupled ones, and the panels must reach it.
    highest = np.abs(poles).max() * (1 + mass * shape @ shape)
    grid, values = frequency_grid(WhiteNoise(1.0), np.append(poles, -highest)).resolving(powers)
    coupled, free = grid.moments(values, (0, 2)).swapaxes(0, 1)
    return np.asarray(np.divide(coupled, free, out=np.ones_like(free), where=free > 0))
