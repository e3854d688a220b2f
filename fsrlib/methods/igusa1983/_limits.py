"""Where the method cannot be trusted, and how it says so."""

from __future__ import annotations

from fsrlib._warn import warn
from fsrlib.ground.psd import PSD
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.modal import Modes

_USER = 'the method "igusa1983"'
_HEAVIEST, _HEAVIEST_EFFECTIVE = 0.05, 0.25
_STIFFEST = 0.1  # s; an earthquake has little power at shorter periods


def warn_if_stiff(primary: Modes, ground: Ground, rule: str) -> None:
    if rule in ("spectrum", "simple") and not isinstance(ground, PSD) and primary.periods[0] < _STIFFEST:
        warn(
            f'rule="{rule}" takes the ground for white noise up to the modes of the structure, whose longest '
            f"period is only {primary.periods[0]:.2g} s: tuned ordinates may be several times too high, so "
            'check them with method="history"'
        )


def warn_if_heavy(mass_ratio: float, effective: float) -> None:
    if effective > _HEAVIEST_EFFECTIVE or (effective > 0 and mass_ratio > _HEAVIEST * (1 + 1e-9)):
        warn(
            f"{_USER} is for light secondary systems, but the mass ratio here is {mass_ratio:.3g} (limit "
            f"{_HEAVIEST}), and {effective:.3g} for one pair of modes (limit {_HEAVIEST_EFFECTIVE}): check "
            'the result with method="stationary"'
        )
