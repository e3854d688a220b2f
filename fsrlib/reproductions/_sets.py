"""The test of a set of values that were computed with substitute records."""

from __future__ import annotations

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats

SMALLEST_SET = 3
_CHANCE = 0.01
_SHUFFLES = 2000


def set_faults(printed: ArrayLike, computed: ArrayLike, tolerance: ArrayLike) -> list[str]:
    """Which of the three tests a set fails: scatter, scale and order. It passes if the list is empty."""
    printed, computed, tolerance = (np.asarray(part, np.float64) for part in (printed, computed, tolerance))
    if printed.size < SMALLEST_SET or np.ptp(printed) == 0:
        return ["size"]
    target, values = printed / tolerance, computed / tolerance
    passed = {
        "scatter": np.mean((values - target) ** 2) <= 1 + 1e-9,
        # The range spans a factor of two, so values and their halves cannot both lie in it.
        "scale": math.sqrt(0.5) < values @ target / (target @ target) < math.sqrt(2),
        "order": _luck(printed, computed, tolerance) <= _CHANCE,
    }
    return [name for name, good in passed.items() if not good]


def _luck(printed: Floats, computed: Floats, tolerance: Floats) -> float:
    """The share of rearrangements of the computed values that fit the print as well, or better."""
    count = printed.size
    if math.factorial(count) <= _SHUFFLES:
        orders = np.array(list(itertools.permutations(range(count))))
    else:
        orders = np.random.default_rng(0).permuted(np.tile(np.arange(count), (_SHUFFLES, 1)), axis=1)
    # An exchange between cells that print the same number rearranges nothing.
    orders = orders[(printed[orders] != printed).any(axis=1)]
    misfits = (((computed[orders] - printed) / tolerance) ** 2).sum(axis=1)
    return float(np.mean(misfits <= (((computed - printed) / tolerance) ** 2).sum() * (1 + 1e-12)))
