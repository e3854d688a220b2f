"""Pushover curves, and their equivalent oscillator (Fajfar 2000; EN 1998-1:2004, Annex B).

The equation numbers are those of Vukobratović (2015), Annex D.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import trapezoid

from fsrlib._arrays import Floats, finite, freeze, one_for_each, positive, positive_number, whole_number
from fsrlib.solvers import _hinges
from fsrlib.structures.linear import Structure
from fsrlib.structures.modal import modes
from fsrlib.structures.yielding import YieldingSystem, as_yielding

_DEFAULT_REACH = 10.0


@dataclass(frozen=True)
class Idealisation:
    """A bilinear oscillator: m*, Fy*, dy*, and the stiffness after yield as a fraction of that before."""

    mass: float
    yield_force: float
    yield_displacement: float
    hardening: float

    @property
    def period(self) -> float:
        """T* = 2π √(m* dy*/Fy*), Eq. D.4."""
        return float(2 * np.pi * np.sqrt(self.yield_displacement / self.yield_acceleration))

    @property
    def yield_acceleration(self) -> float:
        """Say = Fy*/m*."""
        return self.yield_force / self.mass


@dataclass(frozen=True, eq=False, repr=False)
class Pushover:
    """Floor `displacements` (point, floor) and `base_shear` under loads in proportion to masses × `shape`.

    The curve is straight between its points. `shape` is ±1 at the roof, with the sign that makes the base
    shear positive. `hinge_ductilities` (point, hinge) are deformations over those at yield, where known.
    """

    displacements: Floats
    base_shear: Floats
    masses: Floats
    shape: Floats
    hinge_ductilities: Floats | None = None

    def __post_init__(self) -> None:
        freeze(self, **vars(self))

    @property
    def roof(self) -> Floats:
        return self.displacements[:, -1]

    @property
    def loads(self) -> Floats:
        """P = M φ, Eq. D.1."""
        return self.masses * self.shape

    @property
    def mass(self) -> float:
        """m* = φᵀ M 1, Eq. D.2."""
        return float(self.loads.sum())

    @property
    def participation(self) -> float:
        """Γ = m*/(φᵀ M φ), Eq. D.2."""
        return self.mass / float(self.loads @ self.shape)

    @property
    def equivalent(self) -> tuple[Floats, Floats]:
        """d* and F* of Eq. D.3, as far as the roof keeps moving the way it began."""
        d_star = self.roof / (self.participation * self.shape[-1])
        advancing = np.diff(d_star) > 1e-7 * np.abs(np.diff(self.displacements, axis=0)).max(axis=1)
        points = 1 + int(np.argmin(np.append(advancing, False)))
        return d_star[:points], self.base_shear[:points] / self.participation

    def scaled(self, factor: float) -> Pushover:
        """The same curve with displacements and shears times `factor`, as in another unit of length."""
        return replace(self, displacements=self.displacements * factor, base_shear=self.base_shear * factor)

    def at(self, roof: float) -> Floats:
        """The floor displacements when the roof has moved by `roof`."""
        d_star = self.equivalent[0]
        wanted = float(finite("roof", roof, ndim=0)) / (self.participation * self.shape[-1])
        if not 0 <= wanted <= d_star[-1] * (1 + 1e-9):
            last = len(d_star) - 1
            cure = "push further" if last == len(self.roof) - 1 else "there the roof stops or turns back"
            raise ValueError(
                f"a roof displacement of {roof:.4g} is beyond the pushover curve, which runs from 0 to "
                f"{self.roof[last]:.4g}: {cure}"
            )
        return np.array([np.interp(wanted, d_star, floor[: len(d_star)]) for floor in self.displacements.T])

    def idealised(self, hardening: bool = True) -> Idealisation:
        """The bilinear curve of equal area, up to the greatest base shear.

        A curve that is still rising at its end keeps its last slope as hardening. Without `hardening` it is
        elastic and perfectly plastic in any case, as in Eurocode 8.
        """
        d_star, f_star = self.equivalent
        top = int(np.argmax(f_star >= (1 - 1e-6) * f_star.max()))
        d_m, f_m, slope = d_star[top], f_star[top], 0.0
        if top == len(d_star) - 1 and hardening:
            secant = (f_m - np.interp(0.9 * d_m, d_star, f_star)) / (0.1 * d_m)
            slope = min((f_m - f_star[-2]) / (d_m - d_star[-2]), secant)
        energy = trapezoid(f_star[: top + 1], d_star[: top + 1])
        if (top == len(d_star) - 1 and energy <= 0.5005 * f_m * d_m) or energy < 0.49 * f_m * d_m:
            raise ValueError("the pushover curve shows no yielding, so it cannot be idealised: push further")
        d_y = (2 * (f_m * d_m - energy) - slope * d_m**2) / (f_m - slope * d_m)
        if not 0 < d_y <= 1.02 * d_m:
            raise ValueError("no bilinear curve has the area and the last slope of this pushover curve")
        f_y = f_m - slope * (d_m - d_y)
        return Idealisation(self.mass, float(f_y), float(d_y), float(slope * d_y / f_y))

    def __repr__(self) -> str:
        shear, roof = self.base_shear[-1], self.roof[-1]
        return f"Pushover({len(self.roof)} points, to {shear:.4g} at a roof of {roof:.4g})"


def pushover(
    structure: Structure, displacement: float | None = None, mode: int = 1, *, shape: ArrayLike | None = None
) -> Pushover:
    """Push with loads in proportion to the masses times a `mode`, or times any `shape` by floor.

    The curve is exact, with a point wherever a hinge changes stiffness.

    Parameters
    ----------
    structure : YieldingSystem
        The building.
    displacement : float, default ten times that at first yield
        The push ends when a floor, usually the roof, reaches it. In m, or the structure's unit.
    mode : int, default 1
        Whose shape the loads follow.
    shape : array_like, optional
        A value for each floor, in place of a mode.

    Returns
    -------
    Pushover
        With `displacements` over (point, floor) and `base_shear` by point, in the structure's units.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> curve = pushover(fsr.shear_building([1.0, 1.0], [100.0, 100.0], strengths=[3.0, 3.0]), 0.1)
    >>> curve.roof.round(4), curve.base_shear.round(4)
    (array([0.    , 0.0485, 0.1   ]), array([0., 3., 3.]))
    """
    system = as_yielding(structure, "a pushover")
    masses = np.diag(system.elastic.mass)
    if shape is None:
        shape = modes(system).floor_shapes[:, whole_number("mode", mode, 1, system.floor_count) - 1]
    elif mode != 1:
        raise ValueError("give either a mode or a shape")
    phi = _unit_roof(shape, masses)
    reach = None if displacement is None else positive_number("displacement", displacement)
    factors, displacements, deformations = _corners(system, masses * phi, reach)
    ductilities = np.abs(deformations) * system.hinges.stiffness / system.hinges.strengths
    return Pushover(displacements, factors * (masses @ phi), masses, phi, ductilities)


def capacity_curve(
    displacements: ArrayLike, base_shear: ArrayLike, masses: ArrayLike, shape: ArrayLike
) -> Pushover:
    """A pushover curve that another program found, under loads in proportion to `masses` × `shape`.

    The origin is added if it is missing, and a displacement at zero shear, such as gravity causes, is taken
    off. All is in SI, or in the units of the structure that the curve will go with.

    Parameters
    ----------
    displacements : array_like
        In m: the roof's, or a table (point, floor). With the roof's alone, the floors keep `shape`.
    base_shear : array_like
        At each point, in N.
    masses : array_like
        Of the floors, lowest first, in kg.
    shape : array_like
        A value for each floor, in any scaling.

    Returns
    -------
    Pushover
        For `n2`, or for the option `capacity` of the direct methods.

    Examples
    --------
    >>> curve = capacity_curve([0.01, 0.1], [500.0, 500.0], masses=[50.0, 50.0], shape=[0.5, 1.0])
    >>> curve.participation, round(curve.idealised().period, 3)
    (1.2, 0.243)
    """
    floor_masses = positive("masses", masses, ndim=1)
    phi = _unit_roof(shape, floor_masses)
    moved, shear = finite("displacements", displacements), finite("base_shear", base_shear, ndim=1)
    if moved.ndim == 1:
        moved = np.outer(moved, phi / phi[-1])
    if moved.shape != (len(shear), len(phi)):
        raise ValueError(
            f"displacements must be {len(shear)} values for the roof, "
            f"or {len(shear)} rows of {len(phi)} floors"
        )
    if abs(shear[0]) <= 1e-6 * np.abs(shear).max():
        moved = moved - moved[0]
    elif moved[0, -1]:
        moved, shear = np.vstack([np.zeros(len(phi)), moved]), np.append(0.0, shear)
    if len(shear) < 3 or np.any(np.diff(moved[:, -1] * phi[-1]) <= 0):
        raise ValueError("a capacity curve needs two points or more, each further the way the loads push")
    if shear[1] <= 0 or abs(shear[0]) > 0.01 * shear.max():
        raise ValueError("base_shear must rise from 0: change its sign if it is a reaction")
    return Pushover(moved, shear, floor_masses, phi)


def _unit_roof(shape: ArrayLike, masses: Floats) -> Floats:
    phi = one_for_each("shape", finite("shape", shape), len(masses), "floors")
    if abs(phi[-1]) <= 1e-9 * np.abs(phi).max() or abs(masses @ phi) <= 1e-9 * masses @ np.abs(phi):
        raise ValueError("a pushover needs a shape that moves the roof and gives a base shear")
    return np.asarray(phi / abs(phi[-1]) * np.sign(masses @ phi))


def _corners(system: YieldingSystem, loads: Floats, reach: float | None) -> tuple[Floats, Floats, Floats]:
    """Load factors, floor displacements and hinge deformations, from one corner of the curve to the next.

    The push is driven by loadsᵀu, which keeps growing even where the roof turns back.
    """
    hinges, coupling, floors = system.hinges, system.coupling, slice(1, 1 + len(loads))
    flexibility = np.linalg.inv(system.host.stiffness)
    sway = flexibility @ loads
    # The state is (load factor, u, hinge forces).
    driven = np.concatenate([[1.0], sway, coupling @ sway]) / (loads @ sway)
    slid = coupling @ flexibility
    response = np.column_stack([np.zeros(len(slid)), slid, slid @ coupling.T - system.hinge_matrix.T])
    equations = _hinges.equations(hinges, response - np.outer(slid @ loads, driven))
    springs, work, pushes = _hinges.springs_at_rest(hinges), equations.work, driven[floors.stop :]
    state, spare = np.zeros((2, len(driven)))

    def rates(drive: float) -> Floats:
        work[_hinges.RESIDUALS] = drive * pushes
        _hinges.newton_step(springs, equations.inverse, work)
        slips = work[_hinges.STEPS] * (1 - hinges.compliance * work[_hinges.FACTORED])
        return np.asarray(drive * driven + slips @ equations.response)

    elastic = rates(1.0)
    to_yield = 1 / np.max(np.abs(elastic[floors.stop :]) / hinges.strengths)
    reach = _DEFAULT_REACH * to_yield * np.abs(elastic[floors]).max() if reach is None else reach
    whole_way, least = 2 * reach * np.abs(loads).sum(), 1e-6 * to_yield
    points = [np.zeros(floors.stop + len(slid))]
    for _ in range(100 + 50 * len(slid)):
        moving = rates(whole_way)[floors]
        to_end = whole_way / np.max(np.abs(moving) / (reach - np.sign(moving) * state[floors]))
        drive = min(max(whole_way * _hinges.to_next_corner(springs, work), least), to_end)
        state += drive * driven
        if not _hinges.settle(state, spare, springs, *equations):
            break
        point = np.append(state[: floors.stop], work[_hinges.TRIAL])
        points[len(points) - (drive <= least and len(points) > 1) :] = [point]
        if np.abs(state[floors]).max() >= reach * (1 - 1e-7):
            table = np.array(points)
            return table[:, 0], table[:, floors], table[:, floors.stop :]
    raise ValueError(
        f"the hinges found no equilibrium beyond a roof displacement of {points[-1][floors][-1]:.4g}: "
        "check the units of the strengths"
    )
