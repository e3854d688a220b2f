"""Storey models: shear buildings and rigid-floor torsional buildings."""

from __future__ import annotations

from itertools import pairwise
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, one_for_each, positive
from fsrlib.structures.hysteresis import Hysteresis
from fsrlib.structures.linear import Damping, LinearSystem, linear_system
from fsrlib.structures.yielding import Hinges, YieldingSystem, resisting, yielding_rule


def drift_matrix(storeys: int) -> Floats:
    """Storey drifts from floor displacements, lowest first."""
    return np.eye(storeys) - np.eye(storeys, k=-1)


@overload
def shear_building(
    masses: ArrayLike,
    stiffnesses: ArrayLike,
    damping: Damping = 0.05,
    *,
    heights: ArrayLike | None = None,
    units: str | None = None,
) -> LinearSystem: ...
@overload
def shear_building(
    masses: ArrayLike,
    stiffnesses: ArrayLike,
    damping: Damping = 0.05,
    *,
    heights: ArrayLike | None = None,
    strengths: ArrayLike,
    hysteresis: Hysteresis | None = None,
    units: str | None = None,
) -> YieldingSystem: ...
def shear_building(
    masses: ArrayLike,
    stiffnesses: ArrayLike,
    damping: Damping = 0.05,
    *,
    heights: ArrayLike | None = None,
    strengths: ArrayLike | None = None,
    hysteresis: Hysteresis | None = None,
    units: str | None = None,
) -> LinearSystem | YieldingSystem:
    """Rigid floors joined by storey springs, lowest storey first.

    Parameters
    ----------
    masses : array_like
        Of the floors, kg.
    stiffnesses : float or array_like
        Of the storeys, N/m.
    damping : float, list, Rayleigh or matrix, default 0.05
        One modal ratio, a ratio for each mode, `Rayleigh(...)`, or C in N·s/m.
    heights : float or array_like, optional
        Of the storeys, m.
    strengths : float or array_like, optional
        The storey shears at yield, N. The damping matrix stays that of the elastic building.
    hysteresis : Bilinear or Degrading, optional
        The rule of springs that have strengths; by default elastic and perfectly plastic.
    units : str, optional
        The model's units, if they are not SI; see `with_units`.

    Returns
    -------
    LinearSystem, or YieldingSystem if it has strengths

    Examples
    --------
    >>> shear_building([2e5, 2e5, 1.5e5], [3e8, 2.5e8, 2e8], damping=0.05)
    LinearSystem(3 degrees of freedom, 3 floors)
    >>> shear_building([2e5, 2e5], [3e8, 2.5e8], strengths=[9e5, 6e5])
    YieldingSystem(2 floors, 2 hinges, Bilinear(hardening=0.0))
    """
    mass = positive("masses", masses, ndim=1)
    storeys = len(mass)
    stiffness = _by_storey("stiffnesses", resisting("stiffnesses", stiffnesses), storeys)
    drift = drift_matrix(storeys)
    shears = stiffness[:, None] * drift
    elastic = linear_system(
        mass, drift.T @ shears, damping, influence=1.0, elevations=_elevations(heights, storeys), units=units
    )
    rule = yielding_rule(hysteresis, strengths is not None)
    if strengths is None:
        return elastic
    levels = np.append(0.0, np.arange(1.0, storeys + 1) if elastic.elevations is None else elastic.elevations)
    members = np.array([[(0.0, foot), (0.0, head)] for foot, head in pairwise(levels)])
    springs = Hinges(
        names=tuple(f"storey {number}" for number in range(1, storeys + 1)),
        strengths=_by_storey("strengths", resisting("strengths", strengths), storeys),
        stiffness=stiffness,
        compliance=1 / stiffness,
        hysteresis=rule,
        positions=members.mean(axis=1),
    )
    return YieldingSystem(elastic, elastic, shears, np.diag(stiffness), 0.0, springs, members)


def torsional_building(
    masses: ArrayLike,
    stiffnesses: ArrayLike,
    damping: Damping = 0.05,
    *,
    eccentricity: ArrayLike,
    frequency_ratio: ArrayLike,
    heights: ArrayLike | None = None,
    units: str | None = None,
) -> LinearSystem:
    """Rigid floors that sway in x and y and twist, shaken along x; lowest storey first.

    Each floor has the coordinates (x, y, rθ), r being its radius of gyration, and each storey is equally
    stiff in x and y. For shaking and response in every direction, see `beam_model`.

    Parameters
    ----------
    masses : array_like
        Of the floors, kg.
    stiffnesses : float or array_like
        Of the storeys, N/m.
    damping : float, list, Rayleigh or matrix, default 0.05
        One modal ratio, a ratio for each mode, `Rayleigh(...)`, or C in N·s/m.
    eccentricity : float or array_like
        The offset of the centre of stiffness over r: one number for both directions, a pair (e_x, e_y), or
        a pair for each storey.
    frequency_ratio : float or array_like
        The uncoupled torsional frequency over the lateral one.
    heights : float or array_like, optional
        Of the storeys, m.
    units : str, optional
        The model's units, if they are not SI; see `with_units`.

    Returns
    -------
    LinearSystem
        Its floors are the x coordinates.

    Examples
    --------
    >>> torsional_building([2e5] * 2, 3e8, eccentricity=0.1, frequency_ratio=1.2)
    LinearSystem(6 degrees of freedom, 2 floors)
    """
    mass = positive("masses", masses, ndim=1)
    storeys = len(mass)
    lateral = _by_storey("stiffnesses", stiffnesses, storeys)
    twist = _by_storey("frequency_ratio", frequency_ratio, storeys)
    offsets = finite("eccentricity", eccentricity)
    if offsets.shape not in ((), (2,), (storeys, 2)):
        raise ValueError("eccentricity must be one number, a pair (e_x, e_y), or a pair for each storey")
    stiffness = np.zeros((3 * storeys, 3 * storeys))
    for storey, (e_x, e_y) in enumerate(np.broadcast_to(offsets, (storeys, 2))):
        springs = np.array([[1, 0, -e_y], [0, 1, e_x], [0, 0, twist[storey]]])
        drift = drift_matrix(storeys)[storey]
        stiffness += lateral[storey] * np.kron(np.outer(drift, drift), springs.T @ springs)
    return linear_system(
        np.repeat(mass, 3),
        stiffness,
        damping,
        influence=np.tile([1.0, 0.0, 0.0], storeys),
        elevations=_elevations(heights, storeys),
        units=units,
    )


def _by_storey(name: str, values: ArrayLike, storeys: int) -> Floats:
    return one_for_each(name, positive(name, values), storeys, "masses")


def _elevations(heights: ArrayLike | None, storeys: int) -> Floats | None:
    return None if heights is None else np.cumsum(_by_storey("heights", heights, storeys))
