"""Running one method for the front door: its options, its ground, its checks, and what the result says."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats
from fsrlib._options import worded
from fsrlib._warn import StandingWarning, collected, warn, watched
from fsrlib.ground.psd import PSD
from fsrlib.ground.record import Record, as_records
from fsrlib.ground.units import G
from fsrlib.methods.table import MODAL_RULE, OWN, PUBLISHED, Function, Method, find_method
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import (
    NEARLY_RIGID,
    Ground,
    as_psd,
    gives_rms,
    periods_within,
    spectrum_ordinates,
    warn_beyond_fit,
    warn_of_rigid_excess,
)
from fsrlib.structures.linear import Structure, undamped_modes
from fsrlib.structures.unit_system import UnitSystem

_STRONGEST = 3.0  # g at one second; few records come near it


def chosen_method(method: str | Function | None, door: str, structure: Structure, ground: Ground) -> Method:
    """The method that was asked for, or else the referee."""
    if method is not None:
        return find_method(method, door)
    if isinstance(ground, Record | list):
        return find_method("history", door)
    if structure.elastic is not structure:
        cure = worded(
            'give records, ask for a floor spectrum by method="vukobratovic2015", or pass structure.elastic',
            "give --record FILE or --method vukobratovic2015, or add --elastic",
        )
        raise ValueError(f"a structure that yields has an exact answer only under records: {cure}")
    return find_method("stationary", door)


def ground_for(
    method: Method, variant: str | None, ground: Ground, systems: Sequence[Structure], periods: ArrayLike = ()
) -> tuple[Ground, list[str] | None]:
    """The ground as the method takes it, and the labels of any record dimension."""
    if method.takes == "records":
        if not isinstance(ground, Record | list):
            cure = worded(
                'use method="stationary", or draw records with simulate',
                "give --record FILE, or choose another method",
            )
            raise TypeError(f'the method "{method.name}" takes records, not {type(ground).__name__}: {cure}')
        return as_records(ground)
    if _fits_a_psd(method, variant, ground):
        own = [undamped_modes(one.elastic.mass, one.elastic.stiffness)[0] for one in systems]
        warn_beyond_fit(ground, np.append(periods, 2 * np.pi / np.concatenate(own)))
        warn_of_rigid_excess(ground, max(2 * np.pi / frequencies[0] for frequencies in own))
    return as_psd(ground) if method.takes == "PSD" else ground, None


def question_rigid_ordinates(
    method: Method,
    variant: str | None,
    ground: Ground,
    spectra: Floats,
    periods: Floats,
    floors: Sequence[int],
) -> None:
    """Warn where stiff equipment, on a floor that hardly amplifies, inherits a fitted PSD's high PGA."""
    if not _fits_a_psd(method, variant, ground) or (shortest := float(periods.min())) > 2 * NEARLY_RIGID:
        return
    with collected():
        pga = spectrum_ordinates(as_psd(ground), 0.0, 0.05)
    share = np.reshape(spectra, (-1, len(periods)))[:, periods.argmin()] / pga
    if ((share > 0.5) & (share < 1.5)).any():
        # A building filters out the highest frequencies, which alone raise the PGA of most spectra.
        warn_of_rigid_excess(ground, shortest if 0 in floors else max(shortest, NEARLY_RIGID))


def _fits_a_psd(method: Method, variant: str | None, ground: Ground) -> bool:
    return "PSD" in method.takes and method.variant_for(variant) != PUBLISHED and not isinstance(ground, PSD)


def question_ground(ground: Ground, units: UnitSystem) -> None:
    """Warn of a ground that seems to have been given in the structure's own length."""
    if units.metres == 1:
        return
    period = min(1.0, periods_within(ground, 0.0125, 10.0)[-1]) if not isinstance(ground, PSD) else 1.0
    if (ordinate := float(spectrum_ordinates(ground, period, 0.05)) / G) > _STRONGEST:
        warn(
            f"the ground's spectrum is {ordinate:.3g} g at {period:.2g} s: ground motions are in m/s², even "
            f"for a structure in {units.length}"
        )


def run(
    method: Method, door: str, variant: str | None, arguments: Sequence[Any], options: Mapping[str, Any]
) -> tuple[Any, dict[str, str]]:
    """What the method returns, and the attributes that say what ran."""
    taken, given = method.options(door), dict(options)
    if "equipment_mass" in given and not method.interaction:
        cure = worded("leave out equipment_mass", "give --equipment-mass 0, or choose another method")
        raise DoesNotApply(f'the method "{method.name}" has no interaction: {cure}')
    if "**" not in taken and (unknown := sorted(given.keys() - set(taken))):
        offered = ", ".join(option for option in taken if option != "method") or "none"
        raise TypeError(f'the method "{method.name}" has no option {unknown[0]}; it takes {offered}')
    if method.family == MODAL_RULE and "method" in taken:
        given["method"] = method.name
    if variant is not None and len(method.variants) > 1:
        given["variant"] = method.variant_for(variant)
    if method.unchecked:
        warn(f'the method "{method.name}" is unchecked against {method.unchecked}', StandingWarning)
    with watched(_variant(method, door, variant)) as outcome:
        values = method.function(door)(*arguments, **given)
    about = {"method": method.name, "variant": outcome.variant}
    if plain := [f"{name}={value}" for name, value in options.items() if _is_plain(value)]:
        about["options"] = ", ".join(plain)
    if outcome.fallbacks:
        about["fallback"] = "; ".join(outcome.fallbacks)
    return values, about


def statistic(ground: Ground, method: Method | None = None) -> str:
    if method is not None and method.takes == "records":
        return "peak"
    return "rms" if gives_rms(ground) else "mean peak"


def checked(values: ArrayLike, method: Method, sizes: Mapping[str, int]) -> Floats:
    """`values` if they are finite, and for a user's function if they have these dimensions."""
    if method.family == OWN and np.shape(values) != tuple(sizes.values()):
        raise ValueError(
            f"{method.name} must return an array over ({', '.join(sizes)}), of shape "
            f"{tuple(sizes.values())}, not {'None' if values is None else np.shape(values)}"
        )
    if np.iscomplexobj(values) or not np.isfinite(array := np.asarray(values, float)).all():
        raise ValueError(
            f'the method "{method.name}" gives no finite result for this system and ground motion'
        )
    return array


def _is_plain(value: object) -> bool:
    return all(map(np.isscalar, value)) if isinstance(value, tuple | list) else bool(np.isscalar(value))


def _variant(method: Method, door: str, asked: str | None) -> str:
    if method.family == OWN and asked is None and len(method.variants) > 1:
        return str(inspect.signature(method.function(door)).parameters["variant"].default)
    return method.variant_for(asked)
