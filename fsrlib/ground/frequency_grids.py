"""The frequencies at which the USNRC's Standard Review Plan 3.7.1 asks for spectra."""

from __future__ import annotations

import math

import numpy as np

from fsrlib._arrays import Floats, one_of

POINTS_A_DECADE = 100

# From, to and step, in Hz.
_STEPS = [(0.2, 3, 0.1), (3, 3.6, 0.15), (3.6, 5, 0.2), (5, 8, 0.25), (8, 15, 0.5), (15, 18, 1), (18, 22, 2)]
_LAST = [22.0, 25.0, 28.0, 31.0, 34.0]
_DENSE = {"srp-dense": (0.1, 100.0), "srp-check": (0.1, 50.0)}
GRIDS = ("srp", *_DENSE)


def frequency_grid(name: str = "srp") -> Floats:
    """A grid of frequencies of the Standard Review Plan (SRP) 3.7.1. For periods, take `1 / grid`.

    The grids were checked against a program by NRC staff, not against the guide's own text.

    Parameters
    ----------
    name : {"srp", "srp-dense", "srp-check"}, default "srp"
        "srp" is the guide's table of 75 frequencies from 0.2 to 34 Hz, and "srp-dense" its alternative of
        100 a decade from 0.1 to 100 Hz. "srp-check" has 100 a decade from 0.1 to 50 Hz, where a history is
        compared with its target.

    Returns
    -------
    ndarray
        Rising frequencies, Hz.

    Examples
    --------
    >>> grid = frequency_grid("srp")
    >>> len(grid), grid[-5:].tolist()
    (75, [22.0, 25.0, 28.0, 31.0, 34.0])
    """
    one_of("the name of a frequency grid", name, GRIDS)
    if name in _DENSE:
        return dense_grid(*_DENSE[name])
    runs = [np.arange(first, last - step / 2, step) for first, last, step in _STEPS]
    return np.concatenate([*runs, _LAST]).round(2)


def dense_grid(first: float, last: float) -> Floats:
    """The fewest log-spaced values from `first` to `last` that make 100 a decade.

    Parameters
    ----------
    first, last : float
        Rising frequencies or periods.

    Returns
    -------
    ndarray
        In their unit.
    """
    return np.geomspace(first, last, math.ceil(POINTS_A_DECADE * math.log10(last / first) - 1e-9) + 1)
