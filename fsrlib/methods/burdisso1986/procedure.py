"""The report's 14 steps behind the front door.

`route` says how the floor spectra are made:

- "psd": G acts on the ground's own PSD, or on one compatible with its spectrum (Eq. 2.44).
- "coefficients": spectra from that PSD without the interface force, times white-noise coefficients.
- "spectra": the same coefficients, times spectra made directly from ground spectra. With
  `tuned_damping` this is the procedure as published. It warns at tuning.

White-noise coefficients are rough wherever the ground's PSD is far from level, so both routes that use
them warn. The route "psd" is also run with no short cut, and warns if that changes a response by 15 %.
"""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._warn import warn
from fsrlib.ground.psd import PSD, WhiteNoise
from fsrlib.methods.burdisso1986.from_ground import spectra_from_ground
from fsrlib.methods.burdisso1986.rule import _weights, acceleration_parts, response_parts
from fsrlib.methods.burdisso1986.spectra import interaction_coefficients, spectra_from_psd
from fsrlib.methods.burdisso1986.supports import SupportModel, support_model
from fsrlib.solvers.conversion import Ground, as_psd
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.solvers.quadrature import frequency_grid
from fsrlib.solvers.stationary import Supports, equipment_ordinates
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem

ROUTES = ("psd", "coefficients", "spectra")

_CLAIMED_ACCURACY = 0.15
# The ground's displacement and velocity cancel in every response relative to the ground.
_ANY_PEAKS = (0.0, 0.0)
# From ground spectra, rigid equipment is an oscillator this many times faster than the highest mode.
_RIGID = 300.0


def secondary_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    route: str = "psd",
    tuned_damping: bool = False,
    perturbation: bool = False,
    damping_forces: bool = False,
) -> tuple[Floats, Floats, Floats]:
    """Total acceleration and displacement relative to the ground by node, and force by spring.

    The last three options are those of `support_model`. Step 8 is off by default, because G already
    carries the exchange of energy between tuned modes.
    """
    _check_route(route, interaction)
    model = support_model(
        structure,
        secondary,
        [0],
        interaction=interaction,
        tuned_damping=tuned_damping,
        perturbation=perturbation,
        damping_forces=damping_forces,
    )
    responses = _responses(model, secondary, ground, route)
    taken = {
        "damping_forces=True": not damping_forces,
        "tuned_damping=False": tuned_damping,
        "perturbation=False": perturbation,
    }
    cures = [option for option, used in taken.items() if used]
    if route == "psd" and interaction and cures:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # Said once already.
            fuller = support_model(structure, secondary, [0], damping_forces=True)
        _check_short_cuts(responses, _responses(fuller, secondary, ground, route), cures)
    return responses


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
    route: str = "psd",
    damping_forces: bool = False,
) -> Floats:
    """Total acceleration of equipment, √(ω⁴ AD² + 4β²ω² AV²), of shape (floor, damping, period).

    With `equipment_mass`, each oscillator is in turn the secondary system, on one floor at a time.
    """
    _check_route(route, equipment_mass > 0)
    model = support_model(structure, floors=floors)
    period, xi = (values.ravel() for values in np.meshgrid(periods, damping))
    from_psd = partial(_ordinates_from_psd, model, period, xi, damping_forces)
    if route == "psd":
        ordinates = from_psd(psd := as_psd(ground), equipment_mass)
        if equipment_mass and not damping_forces:
            fuller = _ordinates_from_psd(model, period, xi, True, psd, equipment_mass)
            _check_short_cuts([ordinates], [fuller], ["damping_forces=True"])
    else:
        direct = route == "spectra"
        ordinates = (
            _ordinates_from_ground(model, period, xi, ground) if direct else from_psd(as_psd(ground), 0.0)
        )
        if equipment_mass:
            highest = np.append(model.primary.frequencies, 2 * np.pi / period[period > 0]).max()
            noise = WhiteNoise(1.0, cutoff=4 * highest)
            ordinates *= from_psd(noise, equipment_mass) / from_psd(noise, 0.0)
    return ordinates[[model.floors.index(floor) for floor in floors]].reshape(-1, len(damping), len(periods))


def _check_route(route: str, interaction: bool) -> None:
    if route not in ROUTES:
        raise ValueError(f"route must be one of {', '.join(ROUTES)}, not {route!r}")
    if interaction and route != "psd":
        warn(
            "interaction coefficients from white noise may put a response out by 30 % or more, above all "
            'where it is a small difference between supports: compare with route="psd"'
        )


def _check_short_cuts(with_them: Sequence[Floats], without: Sequence[Floats], cures: list[str]) -> None:
    pairs = zip(with_them, without, strict=True)
    changes = [np.abs(a - b) / np.maximum(b, 1e-6 * b.max() + np.finfo(float).tiny) for a, b in pairs]
    if (worst := max(change.max() for change in changes)) > _CLAIMED_ACCURACY:
        warn(f"the method's short cuts change this response by up to {worst:.0%}: pass {', '.join(cures)}")


def _responses(
    model: SupportModel, secondary: SecondarySystem, ground: Ground, route: str
) -> tuple[Floats, Floats, Floats]:
    factors: Sequence[Floats | float] = (1.0, 1.0, 1.0)
    nodes = np.eye(secondary.node_count, len(secondary.free_stiffness))
    if route == "spectra":
        spectra = spectra_from_ground(model, ground, *model.oscillators, _ANY_PEAKS)
    else:
        psd = as_psd(ground)
        source = model if route == "psd" else model.without_feedback
        spectra = spectra_from_psd(source, psd, *model.oscillators, _ANY_PEAKS)
        if psd.duration is not None:
            factors = _peak_factors(model, secondary, psd, nodes)
    if route != "psd":
        spectra *= interaction_coefficients(model, *model.oscillators)
    return (
        factors[0] * acceleration_parts(secondary, spectra).total,
        factors[1] * response_parts(secondary, spectra, nodes).total,
        factors[2] * response_parts(secondary, spectra).total,
    )


def _peak_factors(model: SupportModel, secondary: SecondarySystem, psd: PSD, nodes: Floats) -> list[Floats]:
    """Each response's own factor. One on each spectrum would spoil the cancellations in the rule."""
    grid = frequency_grid(psd, model.poles)
    omega, natural, ratio = grid.omega, model.frequencies[:, None], model.damping[:, None]
    weights = _weights(secondary, model.floors, np.vstack([nodes, secondary.force_map]))
    relative = model.displacement(omega).T
    supports, modal = 1 - omega**2 * relative, oscillator_transfer(model.frequencies, model.damping, omega)
    responses, accelerations = weights[:, 0] @ relative, np.zeros((len(nodes), len(omega)), np.complex128)
    for dynamic, support in zip(np.moveaxis(weights[:, 1:], -1, 0), supports, strict=True):
        responses += dynamic @ modal * support
        accelerations += (
            dynamic[: len(nodes)] @ (modal * (natural**2 + 2j * ratio * natural * omega)) * support
        )
    moments = grid.moments(np.abs(np.vstack([accelerations, responses])) ** 2, moment_orders(psd.duration))
    unit_moments = np.divide(moments, moments[0], out=np.ones_like(moments), where=moments[0] > 0)
    return np.split(rms_or_mean_peak(unit_moments, psd.duration), [len(nodes), 2 * len(nodes)])


def _ordinates_from_psd(
    model: SupportModel, periods: Floats, damping: Floats, damping_forces: bool, psd: PSD, mass: float
) -> Floats:
    """|τ T̃/E|² of oscillators on one floor, for which E of Eq. 2.36 is a number and P² is the mass."""
    modal = partial(oscillator_transfer, model.primary.frequencies, model.primary.damping)
    shares = model.shapes * model.primary.participation
    supports = Supports(
        model.poles,
        lambda omega, places: 1 + omega**2 * (shares[places] @ modal(omega)),
        lambda omega, place: model.shapes[place] ** 2 @ modal(omega),
        np.square(model.shapes).sum(axis=1),
    )
    return equipment_ordinates(supports, psd, periods, damping, mass, damping_forces)


def _ordinates_from_ground(model: SupportModel, periods: Floats, damping: Floats, ground: Ground) -> Floats:
    omega = 2 * np.pi / np.maximum(periods, model.primary.periods.min() / _RIGID)
    squares = spectra_from_ground(model, ground, omega, damping).squares
    displacement, velocity = np.einsum("nikk->nki", squares[:2])
    square = omega**4 * displacement + (2 * damping * omega) ** 2 * velocity
    if (negative := (square < 0).any(axis=0)).any():
        raise ValueError(
            f"these ground spectra give a negative squared ordinate at {periods[negative][0]:.3g} "
            's, as those of no stationary motion would: use route="psd"'
        )
    return np.asarray(np.sqrt(square))
