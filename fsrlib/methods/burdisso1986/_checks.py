"""Warnings that fit the case. They never change a result.

A result is compared with the exact stationary response to the ground's PSD. If it is far off, the method's
approximations are made one after another, and the warning names the one that moves the response most.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._warn import collected, warn, watched
from fsrlib.ground.psd import PSD
from fsrlib.methods.burdisso1986._routes import routed_responses
from fsrlib.methods.burdisso1986.modification import _USER
from fsrlib.methods.burdisso1986.published import oscillator_frequencies
from fsrlib.methods.burdisso1986.rule import Responses
from fsrlib.methods.burdisso1986.supports import support_model
from fsrlib.solvers import stationary
from fsrlib.solvers.conversion import Ground, as_psd, spectrum_ordinates
from fsrlib.structures.linear import Structure, at_floors
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem, equipment

# From a PSD the method claims 15 %. From ground spectra it owes nothing to the PSD of the comparison, whose
# responses are mostly above those of real histories, and it is expected to err on the safe side.
_FROM_PSD, _FROM_SPECTRA = (0.85, 1.15), (0.72, 2.0)
# A response below this share of the largest of its kind is not judged.
_NEGLIGIBLE = 1e-3
# Frequencies this close, as a share, count as tuned or close.
_TUNED = 0.1

_CAUSES = {
    "classical": 'it assumes classical damping, and ignores that damping couples the modes; use "stationary"',
    "damping_forces": "Eq. 2.20 drops the damping force of this heavy secondary system on its supports",
    "perturbation": "the secondary system is too stiff for modes modified to first order (step 7)",
    "tuned_damping": "step 8 shares the damping of tuned modes, whose exchange the matrix G carries already",
    "coefficients": "the interaction coefficients of this heavy or tuned system come from white noise, "
    "which the ground motion is not",
}
_CURES = {
    "damping_forces": "damping_forces=True",
    "perturbation": "perturbation=False",
    "tuned_damping": "tuned_damping=False",
    "coefficients": 'route="psd"',
    "spectra": 'route="psd"',
}


@dataclass(frozen=True)
class Run:
    """The approximations that a call made."""

    published: bool
    route: str
    interaction: bool
    damping_forces: bool = False
    tuned_damping: bool = False
    perturbation: bool = False


def check_responses(
    found: Responses, structure: Structure, secondary: SecondarySystem, ground: Ground, run: Run
) -> None:
    """Warn if an acceleration, a displacement or a force is far off."""
    exact = _quietly(
        lambda: stationary.secondary_response(structure, secondary, as_psd(ground), run.interaction)
    )
    if exact is None:
        return
    floor = np.concatenate([np.full(len(kind), _NEGLIGIBLE * kind.max(initial=0)) for kind in exact])
    if (index := _worst(np.concatenate(found), np.concatenate(exact), floor, run)) is None:
        return
    points = range(1, len(secondary.motion_map) + 1)
    names = [f"the {kind} of node {point}" for kind in ("acceleration", "displacement") for point in points]
    names += [f"the force {spring}" for spring in secondary.springs]
    ends = np.concatenate(exact)[index], np.concatenate(found)[index]
    _warn_of(names[index], ends, structure, secondary, ground, run, index)


def check_ordinates(
    found: Floats,
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    mass: float,
    run: Run,
) -> None:
    """Warn if an ordinate of a floor spectrum, (floor, damping, period), is far off."""
    # The exact response of undamped equipment is infinite.
    found, damping = found[:, damping > 0], damping[damping > 0]
    if not damping.size:
        return
    exact = _quietly(
        lambda: stationary.floor_spectrum(structure, as_psd(ground), periods, damping, floors, mass)
    )
    if exact is None:
        return
    floor = _NEGLIGIBLE * exact.max(axis=(0, 1), keepdims=True) * np.ones_like(exact)
    direct = run.route == "spectra" and not isinstance(ground, PSD)
    expected = exact * _misfit(structure, ground, periods, damping) if direct else exact
    if (index := _worst(found.ravel(), expected.ravel(), floor.ravel(), run)) is None:
        return
    place, row, column = map(int, np.unravel_index(index, exact.shape))
    omega = oscillator_frequencies(support_model(structure, floors=floors, warn=False), periods)[column]
    oscillator = equipment(mass or 1.0, 2 * np.pi / omega, floors[place], damping[row]).on(structure)
    name = f"the ordinate at {periods[column]:.3g} s on floor {floors[place]}"
    _warn_of(name, (exact.flat[index], found.flat[index]), structure, oscillator, ground, run, 0)


def _misfit(structure: Structure, ground: Ground, periods: Floats, damping: Floats) -> Floats:
    """The ground's spectrum over its PSD's, which is fitted at 5 % only. Detuned equipment follows it."""
    gaps = np.abs(periods[:, None] / modes(structure).periods - 1).min(axis=1)
    with collected():
        given, fitted = (
            spectrum_ordinates(one, periods, damping[:, None]) for one in (ground, as_psd(ground))
        )
    return np.where(gaps > _TUNED, np.minimum(given / fitted, 1), 1.0)


def _worst(found: Floats, exact: Floats, floor: Floats, run: Run) -> int | None:
    """The lowest response beyond the limits, or else the highest."""
    ratios = np.divide(found, exact, out=np.ones_like(exact), where=exact > floor)
    low, high = _FROM_SPECTRA if run.route == "spectra" else _FROM_PSD
    return (
        int(ratios.argmin()) if ratios.min() < low else int(ratios.argmax()) if ratios.max() > high else None
    )


def _warn_of(
    name: str,
    ends: tuple[float, float],
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    run: Run,
    index: int,
) -> None:
    exact, found = ends
    options: dict[str, Any] = {"interaction": run.interaction, "damping_forces": True}
    steps: dict[str, dict[str, Any]] = {"classical": {}}
    if run.interaction:
        steps |= {
            option: {option: getattr(run, option)}
            for option, fullest in {
                "damping_forces": True,
                "perturbation": False,
                "tuned_damping": False,
            }.items()
            if getattr(run, option) != fullest
        }
        steps |= {"coefficients": {"route": "coefficients"}} if run.route != "psd" else {}
    last, moves = exact, {}
    for step, change in steps.items():
        options |= change
        responses = _quietly(partial(routed_responses, structure, secondary, ground, **options))
        value = 0.0 if responses is None else np.concatenate(responses)[index]
        moves[step], last = value - last, value
    if run.route == "spectra":
        moves["spectra"] = found - last
    step = max(moves, key=lambda step: moves[step] * np.sign(found - exact))
    cause = _CAUSES.get(step) or _step_13(structure, secondary)
    cure = "" if step == "classical" else 'variant="refined"' if run.published else _CURES[step]
    warn(
        f"{_USER} puts {name} {abs(found / exact - 1):.0%} {'below' if found < exact else 'above'} the exact "
        f"stationary response, chiefly because {cause}{cure and f': compare with {cure}'}"
    )


def _step_13(structure: Structure, secondary: SecondarySystem) -> str:
    """Why floor spectra made directly from ground spectra fail here."""
    found, others = modes(structure), modes(secondary.fixed_base).frequencies
    factors = np.abs(at_floors(found.floor_shapes, secondary.floors) * found.participation).max(axis=0)
    felt = np.flatnonzero(factors > 0.05 * factors.max())
    own = found.frequencies[felt]
    tuned = felt[(np.abs(own[:, None] / others - 1) < _TUNED).any(axis=1)]
    close = np.flatnonzero(own[1:] / own[:-1] - 1 < _TUNED)
    slopes = "floor spectra made directly from ground spectra (step 13) then rest on the slopes of those"
    if len(tuned):
        return f"the secondary system is tuned to mode {tuned[0] + 1}, and {slopes}, and may be out by 40 %"
    if len(close):
        first, second = felt[close[0] : close[0] + 2] + 1
        return f"modes {first} and {second} of the structure are close, and {slopes}"
    return (
        "the response is a small difference of large terms in step 13, which takes ground spectra of "
        "different periods and damping as if they had one peak factor"
    )


def _quietly(compute: Callable[[], Any]) -> Any:
    """A result whose warnings and fallbacks are not the caller's, or None where there is none."""
    with collected(), watched(""):
        try:
            return compute()
        except ValueError:
            return None
