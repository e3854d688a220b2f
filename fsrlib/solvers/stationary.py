"""The referee under random shaking: stationary response with no assumption on damping or tuning.

Moments and rms values are exact to about 1e-9. Mean peaks add a peak factor, which is an estimate.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats, whole_number
from fsrlib._threads import each
from fsrlib.ground.psd import PSD
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.solvers.quadrature import frequency_grid, oscillator_poles
from fsrlib.solvers.transfer import frequency_response
from fsrlib.structures.linear import LinearSystem, Structure, as_linear
from fsrlib.structures.quantities import Quantities, Quantity, response_quantities
from fsrlib.structures.secondary import SecondarySystem, assemble
from fsrlib.structures.unit_system import units_of

_USER = 'the method "stationary"'
# Oscillators are taken this many at a time, which bounds the memory.
_BATCH = 256
_BATCH_WITH_INTERACTION = 24


@dataclass(frozen=True, eq=False)
class Supports:
    """Some floors of a structure as equipment feels them; each is known by its place in the list.

    `acceleration(omega, places)` is total, by floor, for a unit ground acceleration.
    `receptance(omega, place)` is a floor's displacement under a unit force, and `inverse_masses` holds each
    floor's acceleration under a sudden one.
    """

    poles: Complexes
    acceleration: Callable[[Floats, slice], Complexes]
    receptance: Callable[[Floats, int], Complexes]
    inverse_masses: Floats


def spectral_moments(
    psd: PSD,
    structure: Structure | None = None,
    quantity: Quantity = "displacement",
    orders: Sequence[int] = (0, 1, 2),
) -> Floats:
    """λ_m = ∫ ω^m |H|² G dω of the ground's acceleration, or of a structure's response.

    Parameters
    ----------
    psd : PSD
        G, of the ground's acceleration in m/s².
    structure : LinearSystem, optional
        Without it, the moments are the ground's own.
    quantity : str or array_like, default "displacement"
        As in `modal_response`: a name, or rows over the degrees of freedom.
    orders : list of int, default (0, 1, 2)
        m, from 0 to 8.

    Returns
    -------
    ndarray
        Over (order) or (order, row), in the square of the quantity's unit times (rad/s)^m.

    Examples
    --------
    >>> from fsrlib import WhiteNoise
    >>> spectral_moments(WhiteNoise(1.0, cutoff=6.0)).round(6)
    array([ 6., 18., 72.])
    """
    if not isinstance(psd, PSD):
        raise TypeError(f"expected a PSD, not {type(psd).__name__}: for a spectrum use compatible_psd")
    orders = [whole_number("an order", order, lowest=0, highest=8) for order in np.atleast_1d(orders)]
    if structure is None:
        grid = frequency_grid(psd)
        return grid.moments(np.ones_like(grid.omega), orders)
    system = as_linear(structure, _USER)
    moments = _response_moments(system, psd, response_quantities(system, quantity), orders)
    return moments / units_of(system).metres ** 2


def linear_response(system: LinearSystem, psd: PSD, quantities: Quantities) -> Floats:
    """The rms value or mean peak of each row of `quantities`."""
    return rms_or_mean_peak(linear_moments(system, psd, quantities), psd.duration)


def linear_moments(system: LinearSystem, psd: PSD, quantities: Quantities) -> Floats:
    """The moments behind `linear_response`, of shape (order, row)."""
    return _response_moments(system, psd, quantities, moment_orders(psd.duration))


def oscillator_moments(
    psd: PSD, periods: ArrayLike, damping: ArrayLike, kind: str = "psa", orders: Sequence[int] = (0,)
) -> Floats:
    """Moments of oscillators on the ground, of shape (order, *broadcast periods and damping)."""
    period, xi = np.broadcast_arrays(np.asarray(periods, float), np.asarray(damping, float))
    parts = []
    for batch in _batches(period.size, _BATCH):
        t, ratio = period.ravel()[batch], xi.ravel()[batch]
        grid = frequency_grid(psd, _poles(t, ratio))
        parts.append(grid.moments(oscillator_power(t, ratio, grid.omega, kind), orders))
    return np.hstack(parts).reshape(len(orders), *period.shape)


def oscillator_power(periods: ArrayLike, damping: ArrayLike, omega: Floats, kind: str) -> Floats:
    """|H|² from support acceleration to this kind of ordinate, with `omega` along a new last axis."""
    slowness = np.asarray(periods, float)[..., None] / (2 * np.pi)  # 1/ω₀, so that T = 0 needs no case
    r = omega * slowness
    viscous = (2 * np.asarray(damping, float)[..., None] * r) ** 2
    pseudo: Floats = 1 / (((1 - r) * (1 + r)) ** 2 + viscous)
    if kind == "sa":
        return np.asarray(pseudo * (1 + viscous))
    of_slowness, of_r = {"psa": (0, 0), "psv": (2, 0), "sd": (4, 0), "sv": (2, 2), "relative_sa": (0, 4)}[
        kind
    ]
    return np.asarray(pseudo * slowness**of_slowness * r**of_r) if of_r else pseudo * slowness**of_slowness


def floor_spectrum(
    structure: Structure,
    psd: PSD,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
) -> Floats:
    """Total acceleration of equipment, of shape (floor, damping, period)."""
    moments = floor_moments(structure, psd, periods, damping, floors, equipment_mass)
    return rms_or_mean_peak(moments, psd.duration)


def floor_moments(
    structure: Structure,
    psd: PSD,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
) -> Floats:
    """The moments behind `floor_spectrum`, of shape (order, floor, damping, period)."""
    response = frequency_response(system := as_linear(structure, _USER))
    rows = system.floor_rows(floors)
    supports = Supports(
        response.poles,
        lambda omega, places: response.floor_acceleration(floors[places], omega),
        lambda omega, place: response.receptance(floors[place], omega),
        np.sum(rows.T * np.linalg.solve(system.mass, rows.T), axis=0),
    )
    period, xi = (values.ravel() for values in np.meshgrid(periods, damping))
    moments = _equipment_moments(supports, psd, period, xi, equipment_mass, True)
    return moments.reshape(-1, len(floors), len(damping), len(periods))


def equipment_ordinates(
    supports: Supports, psd: PSD, periods: Floats, damping: Floats, mass: float, damping_forces: bool = True
) -> Floats:
    """Total acceleration of each oscillator, alone on each floor in turn: shape (floor, oscillator).

    Without `damping_forces` only the spring's force acts back on the floor, as in Burdisso & Singh (1986).
    """
    moments = _equipment_moments(supports, psd, periods, damping, mass, damping_forces)
    return rms_or_mean_peak(moments, psd.duration)


def _equipment_moments(
    supports: Supports, psd: PSD, periods: Floats, damping: Floats, mass: float, damping_forces: bool
) -> Floats:
    solve = partial(_coupled_moments, mass, damping_forces) if mass else _cascade_moments
    batches = _batches(len(periods), _BATCH_WITH_INTERACTION if mass else _BATCH)
    moments = each(lambda batch: solve(supports, psd, periods[batch], damping[batch]), batches)
    return np.concatenate(moments, axis=-1)


def secondary_response(
    structure: Structure, secondary: SecondarySystem, psd: PSD, interaction: bool = True
) -> tuple[Floats, Floats, Floats]:
    """Total acceleration and displacement relative to the ground by node, and force by spring."""
    values = rms_or_mean_peak(secondary_moments(structure, secondary, psd, interaction), psd.duration)
    nodes = len(secondary.motion_map)
    return values[:nodes], values[nodes : 2 * nodes], values[2 * nodes :]


def secondary_moments(
    structure: Structure, secondary: SecondarySystem, psd: PSD, interaction: bool = True
) -> Floats:
    """The moments behind `secondary_response`, of shape (order, accelerations + displacements + forces)."""
    assembly = assemble(as_linear(structure, _USER), secondary, interaction)
    response = frequency_response(assembly.system)
    grid = frequency_grid(psd, response.poles)
    transfer = np.vstack(
        [
            response.acceleration(assembly.node_map, grid.omega),
            response.displacement(np.vstack([assembly.node_map, assembly.force_map]), grid.omega),
        ]
    )
    return grid.moments(np.abs(transfer) ** 2, moment_orders(psd.duration))


def _response_moments(
    system: LinearSystem, psd: PSD, quantities: Quantities, orders: Sequence[int]
) -> Floats:
    response = frequency_response(system)
    grid = frequency_grid(psd, response.poles)
    transfers = (
        quantities.rigid[batch, None] - response.displacement(quantities.rows[batch], grid.omega)
        for batch in _batches(len(quantities.rows), _BATCH)
    )
    return np.hstack([grid.moments(np.abs(transfer) ** 2, orders) for transfer in transfers])


def _cascade_moments(supports: Supports, psd: PSD, periods: Floats, damping: Floats) -> Floats:
    grid = frequency_grid(psd, np.append(supports.poles, _poles(periods, damping)))
    of_floors = np.abs(supports.acceleration(grid.omega, slice(None))) ** 2
    of_equipment = oscillator_power(periods, damping, grid.omega, "sa")
    return grid.product_moments(of_floors, of_equipment, moment_orders(psd.duration))


def _coupled_moments(
    mass: float, damping_forces: bool, supports: Supports, psd: PSD, periods: Floats, damping: Floats
) -> Floats:
    """The equipment's inertia force acts back on its floor through the floor's own receptance."""

    def power(place: int, omega: Floats) -> Floats:
        r = omega * periods[:, None] / (2 * np.pi)
        link = 1 + 2j * damping[:, None] * r
        feedback = mass * omega**2 * supports.receptance(omega, place) * (link if damping_forces else 1)
        bare_floor = supports.acceleration(omega, slice(place, place + 1))
        return np.asarray(np.abs(bare_floor * link / (link - r**2 - feedback)) ** 2)

    # Above the ground the structure damps even undamped equipment, whose own poles only start the grid.
    least = 1e-4 if supports.inverse_masses.all() else 0.0
    poles = np.append(supports.poles, _poles(periods, np.maximum(damping, least)))
    # The mass may raise a frequency above any of the uncoupled ones, and the panels must reach it.
    highest = np.abs(poles).max() * (1 + mass * supports.inverse_masses.max())
    start = frequency_grid(psd, np.append(poles, -highest))
    resolved = (start.resolving(partial(power, place)) for place in range(len(supports.inverse_masses)))
    return np.stack([grid.moments(values, moment_orders(psd.duration)) for grid, values in resolved], axis=1)


def _poles(periods: Floats, damping: Floats) -> ArrayLike:
    return oscillator_poles(2 * np.pi / periods[periods > 0], damping[periods > 0])


def _batches(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]
