"""Where a direct method is too low, and why.

The direct methods add the peaks of modes by rules that forget their phases. A rough random-vibration estimate
keeps them: it passes a PSD, read off the ground spectrum, through the signed sum of the modes. It costs a few
milliseconds, and serves only to warn. Its constants were set against histories, on other buildings than those
for which docs/methods.md gives the rates.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats, Integers
from fsrlib._warn import collected, warn
from fsrlib.methods._direct import excited_modes
from fsrlib.solvers.conversion import Ground, periods_within, spectrum_ordinates
from fsrlib.solvers.n2 import Demand
from fsrlib.structures.linear import Structure, at_floors
from fsrlib.structures.modal import modes

_BUILD_UP = 5.0
"""In s. Shaking that ends acts like more damping, by 1/(ω × this): Rosenblueth and Elorduy (1969)."""
_STIFF = 0.1
"""In s. Below this period an oscillator mostly follows its support, and the estimate runs high."""
_LEAST_SHARE, _LEAST_IF_STIFF = 0.8, 0.7
_CLOSE, _TUNED = 1.5, 1.15
_MOST_PERIODS = 400


def warn_of_shortfall(
    name: str,
    spectra: Floats,
    on_ground: Floats,
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    demands: Sequence[Demand] = (),
    margin: float = 0.0,
) -> None:
    """Warn of `spectra` (floor, damping, period) that are well below the estimate, naming the worst place.

    `on_ground` is the ground spectrum over (damping, period), and `demands` are N2's for the lowest modes.
    `margin` raises the share below which it warns, for a method that runs low everywhere.
    """
    step = 1 + len(periods) // _MOST_PERIODS
    spectra, on_ground, periods = spectra[..., ::step], on_ground[..., ::step], periods[::step]
    found = modes(structure)
    factors = found.floor_shapes * found.participation
    kept = excited_modes(factors)
    if not len(kept) or not len(periods):
        return
    own, xi, factors = found.periods[kept], found.damping[kept], at_floors(factors[:, kept], floors)
    omega, power = _ground_power(ground, damping[0])
    yielded = [place for place, demand in enumerate(demands) if demand.ductility > 1]
    for place in yielded:
        own[place], xi[place] = _equivalent_linear(demands[place], xi[place], omega, power)

    modal = _gain(own, xi, omega)
    floor_power = np.abs(structure.elastic.ground_shares(floors)[:, None] + factors @ (modal - 1)) ** 2
    felt = np.abs(_gain(periods, damping[:, None], omega)) ** 2 * power
    estimate = on_ground * np.sqrt(np.tensordot(floor_power, felt, (1, 2)) / felt.sum(axis=-1))
    short = spectra < (np.where(periods < _STIFF, _LEAST_IF_STIFF, _LEAST_SHARE) + margin) * estimate
    short &= estimate > 1e-6 * on_ground  # a row that symmetry leaves still
    if not short.any():
        return
    share = np.divide(spectra, estimate, out=np.ones_like(spectra), where=short)
    f, d, p = np.unravel_index(share.argmin(), share.shape)
    parts = np.abs(factors[f]) * np.sqrt(np.abs(modal) ** 2 @ felt[d, p])
    cause = _cause(float(periods[p]), kept + 1, found.periods[kept], parts, bool(yielded))
    low = [str(floor) for floor, flags in zip(floors, short, strict=True) if flags.any()]
    listed = ", ".join(low) if len(low) <= 8 else f"{', '.join(low[:7])} and {len(low) - 7} more"
    where = f"floor {listed}," if len(low) == 1 else f"floors {listed}; on floor {floors[f]}"
    warn(
        f'"{name}" is probably too low on {where} by about {5 * round(20 * (1 - share.min()))} % at '
        f"{periods[p]:.2g} s, where {cause}. "
        f'Compare with method="{"history" if yielded else "stationary"}"'
    )


def _cause(period: float, numbers: Integers, own: Floats, parts: Floats, yielded: bool) -> str:
    """Why the ordinate at this `period` is low, from each mode's `own` period and part in it."""
    main = int(parts.argmax())
    partners = parts * (np.abs(np.log(own / own[main])) < np.log(_CLOSE)) * (np.arange(len(own)) != main)
    tuned = own[main] / _TUNED < period < own[main] * _TUNED
    if own[0] < _STIFF:
        missed = "the resonance that is left" if tuned else "part of the ground's own spectrum"
        return f"the building is so stiff ({own[0]:.2g} s) that the method misses {missed}"
    if partners.max() > 0.25 * parts[main] and _stands_out(own, main, int(partners.argmax())):
        i, j = sorted([main, int(partners.argmax())])
        return (
            f"modes {numbers[i]} and {numbers[j]} ({own[i]:.3g} and {own[j]:.3g} s) are close or tuned, and "
            "its rule for adding modes does not follow their phases"
        )
    if period > 2 * own[0] and not yielded:
        return "such soft equipment feels the ground's own motion, of which the method keeps too little"
    if tuned:
        return f"the equipment is tuned to mode {numbers[main]}, whose peak the method only approximates"
    return "the modes move partly in phase with the ground and each other, which a root of squares misses"


def _stands_out(own: Floats, one: int, other: int) -> bool:
    """The upper modes of any tall building lie within `_CLOSE` of each other; there, close means closer."""
    return bool(min(one, other) < 2 or abs(np.log(own[one] / own[other])) < np.log(_TUNED))


def _gain(periods: ArrayLike, damping: ArrayLike, omega: Floats) -> Complexes:
    """Pseudo-acceleration of oscillators over that of their support, with ω along a new last axis."""
    period = np.asarray(periods)[..., None]
    # The least damping is what the frequencies can resolve.
    xi = np.maximum(np.asarray(damping)[..., None] + period / (2 * np.pi * _BUILD_UP), 0.008)
    ratio = omega * period / (2 * np.pi)
    return np.asarray(1 / (1 - ratio**2 + 2j * xi * ratio))


def _equivalent_linear(demand: Demand, damping: float, omega: Floats, power: Floats) -> tuple[float, float]:
    """A period halfway to the secant one, and the damping that holds the mode to N2's acceleration."""
    period = demand.oscillator.period * demand.ductility**0.25
    trials = np.geomspace(max(damping, 0.01), 1.0, 20)
    peaks = np.sqrt(np.abs(_gain(period, trials, omega)) ** 2 @ power)
    return period, float(np.interp(-demand.acceleration, -peaks, trials))


def _ground_power(ground: Ground, known_damping: float) -> tuple[Floats, Floats]:
    """Close frequencies, and the part of the squared peak in each that gives back the spectrum."""
    periods, damping = periods_within(ground, 0.0125, 8.0)[::-4], 0.05
    with collected():
        try:
            ordinates = spectrum_ordinates(ground, periods, damping)
        except ValueError:  # a table for other dampings only
            ordinates = spectrum_ordinates(ground, periods, damping := known_damping)
    squares, nodes = np.maximum(ordinates**2, 1e-30), 2 * np.pi / periods
    omega = np.geomspace(0.7 * nodes[0], 1.2 * nodes[-1], 700)
    hats = np.array([np.interp(omega, nodes, unit) for unit in np.eye(len(nodes))]).T
    influence = np.abs(_gain(periods, damping, omega)) ** 2 @ hats
    periodic = _periodic_share(periods, squares)
    levels = periodic * squares / influence.sum(axis=1)
    for _ in range(30):
        levels *= squares / (influence @ levels)
    # One peak factor for all periods leaves too much power where the spectrum is mostly the PGA.
    return omega, hats @ (periodic * levels)


def _periodic_share(periods: Floats, squares: Floats) -> Floats:
    """1 − (PGA/Sa)² after Lindley and Yow, scaled to be 1 from the spectrum's peak to longer periods."""
    share = np.maximum(1 - squares[-1] / squares, 1e-3)
    stiff = (periods < periods[squares.argmax()]) & (periods[-1] < _STIFF / 2)
    return np.where(stiff, share / share.max(), 1.0)
