"""Yielding springs: the two hysteresis rules, written once for oscillators, storeys and hinges.

A spring is one row of numbers, which holds its properties and its committed state. `spring_rows` makes the
rows, `trial` gives the force at a new deformation without changing them, and `commit` accepts it. The force
is a continuous, piecewise linear, non-decreasing function of the trial deformation, exact for any increment.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, non_negative, positive, positive_number
from fsrlib._compiled import SPRING_MATH, compiled

# TOP and BOTTOM are the extreme deformations. Each has the force there, the unloading stiffness on its
# side, and the deformation at zero force from which the path last aimed at it.
(
    STIFFNESS, STRENGTH, HARDENING, UNLOADING, DEGRADES, DEFORMATION, FORCE,
    TOP, TOP_FORCE, TOP_STIFFNESS, TOP_START, BOTTOM, BOTTOM_FORCE, BOTTOM_STIFFNESS, BOTTOM_START, ROW_SIZE,
) = range(16)  # fmt: skip

Spring: TypeAlias = Floats | tuple[float, ...]
"""A row. Held as a tuple it stays in registers, and a loop over springs can fill the vector lanes."""


def _hardening(value: float) -> float:
    hardening = float(non_negative("hardening", value, ndim=0))
    if hardening >= 1:
        raise ValueError(
            f"hardening is the stiffness after yield as a fraction of that before, and must be below 1, "
            f"not {hardening:g}"
        )
    return hardening


@dataclass(frozen=True)
class Bilinear:
    """Kinematic hardening: unloads and reloads at the initial stiffness k, and yields at `hardening` × k.

    The default is elastic, perfectly plastic. It is Steel01 of OpenSees.

    Parameters
    ----------
    hardening : float, default 0
        The stiffness after yield, as a fraction of k.

    Examples
    --------
    >>> Bilinear(0.1).forces([0.5, 3.0, 2.0, -1.0])
    array([ 0.5,  1.2,  0.2, -1. ])
    """

    hardening: float = 0.0

    def __post_init__(self) -> None:
        freeze(self, hardening=_hardening(self.hardening))

    def forces(self, deformations: ArrayLike, stiffness: float = 1.0, strength: float = 1.0) -> Floats:
        """The force at each point of a path of deformations, from rest."""
        return _forces(self, deformations, stiffness, strength)


@dataclass(frozen=True)
class Degrading:
    """Peak-oriented, with a bilinear envelope: the Q model of Vukobratović (2015), section 2.1.

    It unloads at k·(u_y/|u_extreme|)^`unloading`, with the extreme on the side of the force, and from zero
    force aims at the extreme on the other side. It is Hysteretic of OpenSees without pinching or damage,
    except that unloading is never softer than the secant to the extreme, which would create energy.

    Parameters
    ----------
    hardening : float, default 0
        The stiffness after yield, as a fraction of the initial stiffness k.
    unloading : float, default 0.5
        The exponent, from 0 to 1.

    Examples
    --------
    >>> Degrading().forces([4.0, 3.0, 2.0, 0.5, -1.0])
    array([ 1. ,  0.5,  0. , -0.5, -1. ])
    """

    hardening: float = 0.0
    unloading: float = 0.5

    def __post_init__(self) -> None:
        unloading = float(non_negative("unloading", self.unloading, ndim=0))
        if unloading > 1:
            raise ValueError(f"unloading is an exponent from 0 to 1, not {unloading:g}")
        freeze(self, hardening=_hardening(self.hardening), unloading=unloading)

    def forces(self, deformations: ArrayLike, stiffness: float = 1.0, strength: float = 1.0) -> Floats:
        """The force at each point of a path of deformations, from rest."""
        return _forces(self, deformations, stiffness, strength)


Hysteresis: TypeAlias = Bilinear | Degrading

ELASTO_PLASTIC = Bilinear()


def as_hysteresis(hysteresis: object) -> Hysteresis:
    if not isinstance(hysteresis, Bilinear | Degrading):
        raise TypeError(f"hysteresis must be Bilinear(...) or Degrading(...), not {hysteresis!r:.60}")
    return hysteresis


def ductilities(values: ArrayLike, ndim: int | None = None) -> Floats:
    """Ratios of peak to yield deformation, checked."""
    array = finite("ductility", values, ndim)
    if array.min() < 1:
        raise ValueError(f"ductility must be at least 1, which means elastic, not {array.min():g}")
    return array


def spring_rows(hysteresis: Hysteresis, stiffness: ArrayLike, strength: ArrayLike) -> Floats:
    """Springs at rest, of shape (spring, ROW_SIZE); `stiffness` and `strength` broadcast."""
    rule = as_hysteresis(hysteresis)
    k, f_y = np.broadcast_arrays(
        *np.atleast_1d(positive("stiffness", stiffness), positive("strength", strength))
    )
    rows = np.zeros((len(k), ROW_SIZE))
    rows[:, [STIFFNESS, TOP_STIFFNESS, BOTTOM_STIFFNESS]] = k[:, None]
    rows[:, STRENGTH], rows[:, HARDENING] = f_y, rule.hardening
    rows[:, TOP], rows[:, TOP_FORCE], rows[:, BOTTOM], rows[:, BOTTOM_FORCE] = f_y / k, f_y, -f_y / k, -f_y
    if isinstance(rule, Degrading):
        rows[:, UNLOADING], rows[:, DEGRADES] = rule.unloading, 1.0
    return rows


@compiled(forceinline=True)
def trial(spring: Spring, deformation: float) -> tuple[float, float]:
    """The force and tangent stiffness on moving straight from the committed state to `deformation`."""
    if spring[DEGRADES]:
        return _degrading(spring, deformation)
    return _bilinear(spring, deformation)


@compiled(forceinline=True)
def committed(spring: Spring, deformation: float, force: float) -> tuple[float, ...]:
    """The row after accepting `deformation` and its trial `force`."""
    k, strength, exponent = spring[STIFFNESS], spring[STRENGTH], spring[UNLOADING]
    top, top_force, top_stiffness = spring[TOP], spring[TOP_FORCE], spring[TOP_STIFFNESS]
    bottom, bottom_force, bottom_stiffness = spring[BOTTOM], spring[BOTTOM_FORCE], spring[BOTTOM_STIFFNESS]
    top_start, bottom_start = spring[TOP_START], spring[BOTTOM_START]
    if spring[DEGRADES]:
        zero = _zero_force_deformation(spring)
        top_start = zero if spring[FORCE] <= 0 else top_start
        bottom_start = zero if spring[FORCE] >= 0 else bottom_start
    above, below, unloading = deformation > top, deformation < bottom, k
    if (above | below) & (spring[DEGRADES] != 0):
        inverse = 1 / abs(deformation)
        ratio = strength / k * inverse
        unloading = max(k * (math.sqrt(ratio) if exponent == 0.5 else ratio**exponent), abs(force) * inverse)
    if above:
        top, top_force, top_stiffness = deformation, force, unloading
    if below:
        bottom, bottom_force, bottom_stiffness = deformation, force, unloading
    return (
        k, strength, spring[HARDENING], exponent, spring[DEGRADES], deformation, force,
        top, top_force, top_stiffness, top_start, bottom, bottom_force, bottom_stiffness, bottom_start,
    )  # fmt: skip


@compiled(fastmath=SPRING_MATH)
def commit(spring: Floats, deformation: float) -> float:
    """Accept `deformation`, changing the row in place, and return the force."""
    force, _ = trial(spring, deformation)
    after = committed(spring, deformation, force)
    for column in range(DEFORMATION, ROW_SIZE):
        spring[column] = after[column]
    return force


@compiled(forceinline=True)
def stored_energy(spring: Spring) -> float:
    """The work that the spring would give back on unloading to zero force."""
    return 0.5 * spring[FORCE] * (spring[DEFORMATION] - _zero_force_deformation(spring))


@compiled(forceinline=True)
def _bilinear(spring: Spring, deformation: float) -> tuple[float, float]:
    k, hardening = spring[STIFFNESS], spring[HARDENING]
    elastic = spring[FORCE] + k * (deformation - spring[DEFORMATION])
    centre, reach = hardening * k * deformation, (1 - hardening) * spring[STRENGTH]
    force = min(max(elastic, centre - reach), centre + reach)
    return force, k if force == elastic else hardening * k


@compiled(forceinline=True)
def _degrading(spring: Spring, deformation: float) -> tuple[float, float]:
    u, f = spring[DEFORMATION], spring[FORCE]
    unloading = spring[TOP_STIFFNESS] if f > 0 else spring[BOTTOM_STIFFNESS]
    # The extreme ahead is the one on the side of the force that the unloading line would give.
    on_line = f + unloading * (deformation - u)
    upward = on_line > 0
    extreme = spring[TOP] if upward else spring[BOTTOM]
    extreme_force = spring[TOP_FORCE] if upward else spring[BOTTOM_FORCE]
    start = spring[TOP_START] if upward else spring[BOTTOM_START]
    start = start if (f != 0) & ((f > 0) == upward) else _zero_force_deformation(spring)
    aim = extreme_force / (extreme - start)
    aiming = aim * (deformation - start)
    crossed = (f == 0) | ((f > 0) != upward)
    force, tangent = on_line, unloading
    if crossed | (abs(aiming) < abs(on_line)):
        force, tangent = aiming, aim
    if (deformation > spring[TOP]) | (deformation < spring[BOTTOM]):
        tangent = spring[HARDENING] * spring[STIFFNESS]
        force = extreme_force + tangent * (deformation - extreme)
    return force, tangent


@compiled(forceinline=True)
def _zero_force_deformation(spring: Spring) -> float:
    unloading = spring[TOP_STIFFNESS] if spring[FORCE] > 0 else spring[BOTTOM_STIFFNESS]
    return spring[DEFORMATION] - spring[FORCE] / unloading


@compiled()
def _follow(spring: Floats, deformations: Floats) -> Floats:
    return np.array([commit(spring, deformation) for deformation in deformations])


def _forces(rule: Hysteresis, deformations: ArrayLike, stiffness: float, strength: float) -> Floats:
    rows = spring_rows(rule, positive_number("stiffness", stiffness), positive_number("strength", strength))
    return _follow(rows[0], finite("deformations", deformations, ndim=1))
