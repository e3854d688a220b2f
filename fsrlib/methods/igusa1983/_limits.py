"""Where the method cannot be trusted, and how it says so."""

from __future__ import annotations

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._warn import warn
from fsrlib.ground.psd import PSD
from fsrlib.methods.igusa1983.parts import Subsystems
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.correlation import light_damping_correlation
from fsrlib.structures.modal import Modes

_USER = 'the method "igusa1983"'
_HEAVIEST, _HEAVIEST_EFFECTIVE = 0.05, 0.25
# An earthquake has little power below the first period, and a mode below the second moves with the ground.
_STIFFEST, _RIGID = 0.1, 0.03
_IN_PHASE_LOSS = 0.8
# The refined modes are themselves up to about 15 % low on a spectrum, so this much more makes 30 %.
_LOWEST, _HIGHEST = 0.84, 1.5


def warn_if_heavy(mass_ratio: float, effective: float) -> None:
    """The report's own scope, for the whole and for the worst pair of modes."""
    if effective > _HEAVIEST_EFFECTIVE or (effective > 0 and mass_ratio > _HEAVIEST * (1 + 1e-9)):
        warn(
            f"{_USER} is for light secondary systems, but the mass ratio here is {mass_ratio:.3g} (limit "
            f"{_HEAVIEST}), and {effective:.3g} for one pair of modes (limit {_HEAVIEST_EFFECTIVE}): check "
            'the result with method="stationary"'
        )


def warn_if_stiff(primary: Modes, shapes: Floats, shortest: float, ground: Ground, rule: str) -> None:
    """Modes above the ground's band, for floors of these modal `shapes` and equipment down to a period."""
    if rule not in ("spectrum", "simple") or isinstance(ground, PSD):
        return
    periods = primary.periods
    if periods[0] < _STIFFEST:
        warn(
            f'rule="{rule}" takes the ground for white noise up to the modes of the structure, whose longest '
            f"period is only {periods[0]:.2g} s: tuned ordinates may be several times too high and rigid "
            'ones too low, so check them with method="history"'
        )
    elif shortest < periods[0] / 2 and (kept := _share_kept(primary, shapes, ground)) < _IN_PHASE_LOSS:
        warn(
            f'rule="{rule}" adds the structure\'s stiff modes as if independent, though they move in phase '
            f"with the ground: stiff equipment on a low floor may be {1 - kept:.0%} too low, so check it "
            'with method="history"'
        )


def warn_if_astray(ratio: float, parts: Subsystems, interaction: bool, where: str) -> None:
    """Set one published result beside the same rule on the refined modes, and name why they part."""
    if _LOWEST <= ratio <= _HIGHEST:
        return
    size = f"{1 - ratio:.0%} below" if ratio < 1 else f"{ratio:.2g} times"
    warn(
        f"the published variant of {_USER} is {size} the same rule on refined modes {where}, "
        f'because {_cause(parts, interaction)}: use variant="refined"'
    )


def ratios(found: Floats, check: Floats) -> Floats:
    """`found` over `check`, but 1 for a value that is nearly nothing beside its like."""
    return np.asarray(
        np.divide(found, check, out=np.ones_like(check), where=check > 0.02 * check.max(initial=0))
    )


def furthest(ratios: Floats) -> int:
    """The flat place of the lowest ratio if that is too low, and otherwise of the highest."""
    return int(ratios.argmin() if ratios.min() < _LOWEST else ratios.argmax())


def _cause(parts: Subsystems, interaction: bool) -> str:
    n, omega = parts.primary_count, parts.frequencies
    if interaction:
        if (braced := np.max(np.diag(parts.bracing) / omega[:n] ** 2)) > 0.02:
            return f"its modes drop the stiffness of the links, which adds {braced:.0%} to a structural mode"
        if (mass := parts.mass_ratios.sum(axis=0).max()) > 0.01:
            return f"its modes are of first order in an effective mass ratio that here is {mass:.2g}"
    if parts.tuned().any():
        return "close or tuned modes have large, opposite factors, which magnify the errors of its rule"
    return "the response is a small difference of large modal terms, which magnifies their errors"


def _share_kept(primary: Modes, shapes: Floats, ground: Ground) -> float:
    """A floor's peak by white-noise correlations over that with its stiff modes in phase, at the worst."""
    omega, xi = primary.frequencies, np.clip(primary.damping, 1e-3, 0.99)
    peaks = shapes * primary.participation * spectrum_ordinates(ground, primary.periods, xi)
    rigid = np.clip(np.log(_STIFFEST / primary.periods) / np.log(_STIFFEST / _RIGID), 0, 1)
    apart = light_damping_correlation(omega[:, None], xi[:, None], omega, xi)
    together = np.outer(rigid, rigid) + apart * np.sqrt(np.outer(1 - rigid**2, 1 - rigid**2))
    plain, true = (np.sum(peaks @ rho * peaks, axis=1) for rho in (apart, together))
    return float(np.sqrt(np.divide(plain, true, out=np.ones_like(true), where=true > 0).clip(0).min()))
