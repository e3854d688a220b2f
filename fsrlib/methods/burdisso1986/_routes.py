"""The refined variant: three routes from the ground to the floor spectra, and on to the response."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.ground.psd import PSD, WhiteNoise
from fsrlib.methods.burdisso1986.from_ground import spectra_from_ground
from fsrlib.methods.burdisso1986.published import published_ordinates
from fsrlib.methods.burdisso1986.rule import ANY_PEAKS, Responses, _weights, all_responses, motion_rows
from fsrlib.methods.burdisso1986.spectra import interaction_coefficients, spectra_from_psd
from fsrlib.methods.burdisso1986.supports import SupportModel, support_model
from fsrlib.solvers.conversion import Ground, as_psd
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.solvers.quadrature import frequency_grid
from fsrlib.solvers.stationary import Supports, equipment_ordinates
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem


def routed_responses(
    structure: Structure, secondary: SecondarySystem, ground: Ground, route: str = "psd", **options: bool
) -> Responses:
    """Accelerations, displacements and forces by one route; `options` are those of `support_model`."""
    model = support_model(structure, secondary, [0], warn=False, **options)
    factors: Sequence[Floats | float] = (1.0, 1.0, 1.0)
    if route == "spectra":
        spectra = spectra_from_ground(model, ground, *model.oscillators, ANY_PEAKS, warn=False)
    else:
        psd = as_psd(ground)
        source = model if route == "psd" else model.without_feedback
        spectra = spectra_from_psd(source, psd, *model.oscillators, ANY_PEAKS)
        if psd.duration is not None:
            factors = _peak_factors(model, secondary, psd)
    if route != "psd":
        spectra *= interaction_coefficients(model, *model.oscillators)
    acceleration, displacement, force = all_responses(secondary, spectra)
    return factors[0] * acceleration, factors[1] * displacement, factors[2] * force


def routed_ordinates(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    mass: float,
    route: str,
    damping_forces: bool,
) -> Floats:
    """Total acceleration, of shape (floor, oscillator), by one route."""
    model = support_model(structure, floors=floors, warn=False)
    places = [model.floors.index(floor) for floor in floors]

    def from_psd(psd: PSD, mass: float) -> Floats:
        return equipment_ordinates(_supports(model), psd, periods, damping, mass, damping_forces)[places]

    if route == "psd":
        return from_psd(as_psd(ground), mass)
    if route == "spectra":
        ordinates = published_ordinates(structure, ground, periods, damping, floors, 0.0)
    else:
        ordinates = from_psd(as_psd(ground), 0.0)
    if mass:
        highest = np.append(model.primary.frequencies, 2 * np.pi / periods[periods > 0]).max()
        coupled, free = (from_psd(WhiteNoise(1.0, cutoff=4 * highest), weight) for weight in (mass, 0.0))
        ordinates *= np.divide(coupled, free, out=np.ones_like(free), where=free > 0)
    return ordinates


def _supports(model: SupportModel) -> Supports:
    """The floors as one oscillator feels them, for which E of Eq. 2.36 is a number and P² is the mass."""
    modal = partial(oscillator_transfer, model.primary.frequencies, model.primary.damping)
    factors = model.shapes * model.primary.participation
    return Supports(
        model.poles,
        lambda omega, places: model.ground_shares[places, None] + omega**2 * (factors[places] @ modal(omega)),
        lambda omega, place: model.shapes[place] ** 2 @ modal(omega),
        np.square(model.shapes).sum(axis=1),
    )


def _peak_factors(model: SupportModel, secondary: SecondarySystem, psd: PSD) -> list[Floats]:
    """Each response's own factor. One on each spectrum would spoil the cancellations in the rule."""
    grid, motions = frequency_grid(psd, model.poles), motion_rows(secondary)
    omega, natural, ratio = grid.omega, model.frequencies[:, None], model.damping[:, None]
    count = len(motions)
    weights = _weights(secondary, model.floors, np.vstack([motions, secondary.force_map]))
    relative = model.displacement(omega).T
    supports = model.ground_shares[:, None] - omega**2 * relative
    modal = oscillator_transfer(model.frequencies, model.damping, omega)
    responses, accelerations = weights[:, 0] @ relative, np.zeros((count, len(omega)), np.complex128)
    for dynamic, support in zip(np.moveaxis(weights[:, 1:], -1, 0), supports, strict=True):
        responses += dynamic @ modal * support
        accelerations += dynamic[:count] @ (modal * (natural**2 + 2j * ratio * natural * omega)) * support
    moments = grid.moments(np.abs(np.vstack([accelerations, responses])) ** 2, moment_orders(psd.duration))
    unit_moments = np.divide(moments, moments[0], out=np.ones_like(moments), where=moments[0] > 0)
    return np.split(rms_or_mean_peak(unit_moments, psd.duration), [count, 2 * count])
