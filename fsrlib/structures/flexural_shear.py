"""A building as a uniform beam that both bends and shears, after Miranda & Taghavi (2005).

The paper could not be opened. The frequency equation and the shapes follow a third party's account of it, and
are tested against beam elements. With x = z/H, the beam obeys EI u'''' − GA u'' + m ü = −m a_g, and its one
parameter is α = H √(GA/EI).
"""

from __future__ import annotations

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, one_of, positive_number, whole_number
from fsrlib._warn import warn
from fsrlib.structures.linear import LinearSystem, modal_system

KINDS = {"wall": 1.0, "dual": 3.0, "frame": 12.5}
"""α of each kind of building. These are fsrlib's choice: the paper's advice is unknown."""

_STOREY_HEIGHT = 3.5


def flexural_shear_building(
    height: float,
    period: float,
    kind: str | float = "frame",
    damping: ArrayLike = 0.05,
    *,
    storeys: int | None = None,
    mode_count: int = 3,
    mass: float | None = None,
) -> LinearSystem:
    """A building from its height, period and kind alone: the flexural-shear beam of Miranda & Taghavi (2005).

    Mass and stiffness are taken as uniform. The paper could not be opened, so the model is checked against
    beam elements, but not against it.

    Parameters
    ----------
    height : float
        In m.
    period : float
        Of the first mode, in s.
    kind : str or float, default "frame"
        "wall" (α = 1), "dual" (α = 3) or "frame" (α = 12.5), or α itself: 0 bends, and a large one shears.
    damping : float or array_like, default 0.05
        As a fraction of critical, for all modes or for each.
    storeys : int, default one for each 3.5 m
        How many equal floors the results are given for.
    mode_count : int, default 3
        The modes that vibrate. The rest move with the ground.
    mass : float, optional
        Of the whole building, in kg. Only interaction and base shear need it.

    Returns
    -------
    LinearSystem
        In modal coordinates, with its floors' elevations.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> fsr.modes(flexural_shear_building(35.0, 1.2, "dual")).periods.round(2)
    array([1.2 , 0.3 , 0.12])
    """
    height, period = positive_number("height", height), positive_number("period", period)
    if isinstance(kind, str):
        one_of("kind", kind, KINDS)
    alpha = KINDS[kind] if isinstance(kind, str) else float(non_negative("kind", kind, ndim=0))
    if height > 1000:
        raise ValueError(f"height must be in metres, and no building is {height:g} m high")
    if not 0.002 < period / height < 0.3:
        warn(f"a period of {period:g} s is unusual for {height:g} m: the height comes first, then the period")
    count = whole_number("storeys", max(round(height / _STOREY_HEIGHT), 1) if storeys is None else storeys)
    gamma = _roots(alpha, whole_number("mode_count", mode_count, 1, 50))
    frequencies = gamma * np.hypot(alpha, gamma)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    along = _shapes(alpha, gamma, (nodes + 1) / 2)
    means, squares = weights / 2 @ along, weights / 2 @ along**2
    x = np.arange(1, count + 1) / count
    shapes = _shapes(alpha, gamma, x)
    scale = shapes[-1] if mass is None else np.sqrt(positive_number("mass", mass) * squares)
    periods = period * frequencies[0] / frequencies
    return modal_system(periods, shapes / scale, means / squares * scale, damping, elevations=height * x)


def _roots(alpha: float, count: int) -> Floats:
    """γ of each mode, from the frequency equation over cosh β. Root n lies within a unit of (n − ½)π."""

    def equation(gamma: float) -> float:
        beta = np.hypot(alpha, gamma)
        ratio, sech = alpha**2 / (gamma * beta), 2 * np.exp(-beta) / (1 + np.exp(-2 * beta))
        return float(2 * sech + (2 + ratio**2) * np.cos(gamma) + ratio * np.sin(gamma) * np.tanh(beta))

    return np.array(
        [scipy.optimize.brentq(equation, at - 1, at + 1) for at in (np.arange(count) + 0.5) * np.pi]
    )


def _shapes(alpha: float, gamma: Floats, heights: Floats) -> Floats:
    """φ = sin γx − (γ/β) sinh βx + η (cosh βx − cos γx) over (x, mode), with no exponential that grows."""
    x, beta = heights[:, None], np.hypot(alpha, gamma)
    small = np.exp(-beta)
    below = 2 * gamma**2 * np.cos(gamma) * small + beta**2 * (1 + small**2)
    eta = (2 * gamma**2 * np.sin(gamma) * small + gamma * beta * (1 - small**2)) / below
    rising = (gamma**2 * (np.sin(gamma) - gamma / beta * np.cos(gamma)) - gamma * beta * small) / below
    waves = np.sin(gamma * x) - eta * np.cos(gamma * x)
    return np.asarray(waves + rising * np.exp(beta * (x - 1)) + (eta + gamma / beta) / 2 * np.exp(-beta * x))
