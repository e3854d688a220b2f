"""Exact frequency responses of oscillators, each on its own copy of the structure (Fig. 4.1b)."""

from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import Complexes, Floats, Integers
from fsrlib.ground.psd import PSD
from fsrlib.methods.asfura1984._parts import supports_on
from fsrlib.methods.asfura1984.oscillators import solve_modes
from fsrlib.methods.asfura1984.recipe import GENERAL
from fsrlib.solvers.quadrature import FrequencyGrid, frequency_grid, oscillator_poles
from fsrlib.solvers.transfer import frequency_response
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import modes


@dataclass(frozen=True, eq=False)
class ExactOscillators:
    """Responses to a unit ground acceleration, over (oscillator, frequency of `grid`).

    `stretch` is the displacement relative to the floor, and `bare_floor` the floor's own, unloaded.
    """

    grid: FrequencyGrid
    acceleration: Complexes
    displacement: Complexes
    stretch: Complexes
    bare_floor: Complexes


def exact_oscillators(
    system: LinearSystem, psd: PSD, floors: Integers, periods: Floats, damping: Floats, masses: Floats
) -> ExactOscillators:
    """The arguments have one entry for each oscillator."""
    response, flexible = frequency_response(system), periods > 0
    poles = [response.poles, oscillator_poles(2 * np.pi / periods[flexible], damping[flexible])]
    if masses.any():  # the shifted poles lie near those of the undamped N + 1 systems
        primary = modes(system)
        on = supports_on(system, primary, floors.tolist())
        shifted = solve_modes(
            primary, on, periods, damping, masses, GENERAL, with_structure=False
        ).frequencies
        poles.append(
            oscillator_poles(shifted[np.isfinite(shifted)], min(damping.min(), primary.damping.min()))
        )
    grid = frequency_grid(psd, np.concatenate(poles))
    omega, (distinct, index) = grid.omega, np.unique(floors, return_inverse=True)
    slowness = periods[:, None] / (2 * np.pi)
    link = 1 + 2j * damping[:, None] * omega * slowness
    receptance = np.array([response.receptance(floor, omega) for floor in distinct])[index]
    # The oscillator's spring and the floor give way in series, under a force that is m times `pseudo`.
    flexibility = slowness**2 + link * masses[:, None] * receptance
    pseudo = response.floor_acceleration(distinct, omega)[index] / (link - omega**2 * flexibility)
    bare = response.displacement(system.floor_rows(distinct), omega)[index]
    return ExactOscillators(grid, link * pseudo, bare - flexibility * pseudo, -(slowness**2) * pseudo, bare)
