"""The curves of chapters 4 to 6: white-noise moments of each example against its frequency ω_s1."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from fsrlib._arrays import Floats, one_of
from fsrlib.ground.psd import WhiteNoise
from fsrlib.methods.igusa1983 import (
    closed_form_factors,
    closed_form_moments,
    first_order_modes,
    modal_factors,
    perturbation_factors,
    published_factors,
)
from fsrlib.reproductions.igusa1983.examples import REPORTED, SWEEPS, Example, Inputs
from fsrlib.solvers.quadrature import frequency_grid, oscillator_poles
from fsrlib.solvers.stationary import spectral_moments

_NOISE = WhiteNoise(1.0)


def _integrated(case: Example, interaction: bool) -> Floats:
    def power(omega: Floats) -> Floats:
        return np.abs(case.parts.transfer(case.response, omega, interaction)) ** 2

    start = frequency_grid(_NOISE, oscillator_poles(case.parts.frequencies, case.parts.damping))
    grid, values = start.resolving(power)
    return grid.moments(values, (0, 1, 2))


def _low_order(case: Example) -> Floats:
    found = first_order_modes(case.parts, low_order=True)
    return modal_factors(case.parts.system(links=False), case.response, found).white_noise_moments()


ROUTES: dict[str, Callable[[Example], Floats]] = {
    "exact": lambda case: spectral_moments(_NOISE, case.reference, case.response),
    "transfer": lambda case: _integrated(case, interaction=True),
    "springs": lambda case: spectral_moments(_NOISE, case.springs, case.response),
    "first order": lambda case: published_factors(case.parts, case.response).white_noise_moments(),
    "closed form": lambda case: closed_form_moments(case.parts, case.response).total,
    "low order": lambda case: _low_order(case),
    "refined": lambda case: perturbation_factors(case.parts, case.response).moments(_NOISE),
    "cascade": lambda case: _integrated(case, interaction=False),
    "cascade modes": lambda case: perturbation_factors(
        case.parts, case.response, False
    ).white_noise_moments(),
    "cascade factors": lambda case: closed_form_factors(case.parts, case.response).white_noise_moments(),
}
"""Each way to the moments; "refined" is the library's default."""


def moments(case: Example, route: str) -> Floats:
    """λ₀, λ₁ and λ₂ of an example's response for white noise of intensity 1.

    Parameters
    ----------
    case : Example
        The system and its response.
    route : str
        One of `ROUTES`.

    Returns
    -------
    numpy.ndarray
        By order.
    """
    one_of("route", route, ROUTES)
    return ROUTES[route](case)[:, 0]


def sweep_frequencies(chapter: int) -> Floats:
    """Values of ω_s1, closer together around the primary's frequencies.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.

    Returns
    -------
    numpy.ndarray
        Ascending, rad/s.
    """
    low, high = SWEEPS[chapter]
    thousandths = np.concatenate([np.arange(200, 1501, 20), np.arange(340, 500, 5), np.arange(950, 1070, 5)])
    points = np.unique(thousandths) / 1000
    return points[(points >= low) & (points <= high)]


@lru_cache(maxsize=128)
def sweep(chapter: int, route: str, mass_ratio: float = 0.01, inputs: Inputs = REPORTED) -> Floats:
    """`moments` at each of `sweep_frequencies`.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    route : str
        One of `ROUTES`.
    mass_ratio : float, default 0.01
        ε, in place of that of `inputs`.
    inputs : Inputs, default the report's
        The example's frequencies, dampings and mass ratio.

    Returns
    -------
    numpy.ndarray
        Over (order, frequency).
    """
    values = np.array(
        [moments(inputs.example(chapter, w, mass_ratio), route) for w in sweep_frequencies(chapter)]
    ).T
    values.flags.writeable = False
    return values
