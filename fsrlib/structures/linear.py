"""Linear structures: M ü + C u̇ + K u = −M r a_g, with u relative to the ground."""

from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from fsrlib._arrays import (
    Floats,
    damping_ratios,
    finite,
    freeze,
    non_negative,
    one_for_each,
    positive,
    symmetric,
    whole_number,
)
from fsrlib._warn import warn


@dataclass(frozen=True, eq=False, repr=False)
class LinearSystem:
    """A linear structure in any consistent units, made by `linear_system` or `shear_building`.

    `influence` is r, the displacement of each degree of freedom under a unit ground displacement.
    `floor_map` has a row for each floor, lowest first: floor displacements relative to the ground are
    `floor_map @ u`. `elevations` are the floors' heights above the ground, where they are known.
    `has_masses` is False for modal data whose scaling shows that `mass` is not the structure's own.
    """

    mass: Floats
    damping: Floats
    stiffness: Floats
    influence: Floats
    floor_map: Floats
    elevations: Floats | None = None
    has_masses: bool = True

    def __post_init__(self) -> None:
        freeze(self, **vars(self))

    @property
    def dof_count(self) -> int:
        return len(self.mass)

    @property
    def floor_count(self) -> int:
        return len(self.floor_map)

    @property
    def elastic(self) -> "LinearSystem":
        return self

    def floor_rows(self, floors: ArrayLike) -> Floats:
        """The rows of `floor_map` for these floor numbers; floor 0, the ground, has a row of zeros."""
        numbers = [whole_number("floor", floor, 0, self.floor_count) for floor in np.atleast_1d(floors)]
        return np.vstack([np.zeros(self.dof_count), self.floor_map])[numbers]

    def __repr__(self) -> str:
        return f"LinearSystem({self.dof_count} degrees of freedom, {self.floor_count} floors)"


@runtime_checkable
class Structure(Protocol):
    """A linear or yielding structure."""

    @property
    def elastic(self) -> LinearSystem:
        """The structure before it yields."""
        ...


@dataclass(frozen=True)
class Rayleigh:
    """Damping a M + b K with `damping` (one ratio, or one for each) in the two `modes`, counted from 1."""

    damping: float | tuple[float, float] = 0.05
    modes: tuple[int, int] = (1, 2)

    def __post_init__(self) -> None:
        one_for_each("damping", damping_ratios(self.damping), 2, "anchor modes")
        if np.shape(self.modes) != (2,) or self.modes[0] == self.modes[1]:
            raise ValueError(f"Rayleigh damping needs two different modes, not {self.modes!r}")

    def coefficients(self, frequencies: Floats) -> tuple[float, float]:
        """a and b for a structure with these circular frequencies."""
        anchors = [
            whole_number("a Rayleigh anchor mode", mode, 1, len(frequencies)) - 1 for mode in self.modes
        ]
        omega = frequencies[anchors]
        if np.isclose(omega[0], omega[1], rtol=1e-9):
            raise ValueError(f"the Rayleigh anchor modes {self.modes} have one frequency: choose others")
        ratios = np.broadcast_to(damping_ratios(self.damping), 2)
        a, b = np.linalg.solve(np.column_stack([1 / (2 * omega), omega / 2]), ratios)
        return float(a), float(b)


Damping: TypeAlias = ArrayLike | Rayleigh


def as_elastic(structure: Structure) -> LinearSystem:
    """The linear system of any structure before it yields."""
    if not isinstance(structure, Structure):
        raise TypeError(f"expected a structure, such as shear_building(...), not {type(structure).__name__}")
    return structure.elastic


def as_linear(structure: Structure, user: str) -> LinearSystem:
    """`structure` itself; one that yields is refused, since `user` would ignore its strength."""
    if as_elastic(structure) is not structure:
        raise ValueError(f"{user} is for linear structures and this one yields: pass structure.elastic")
    return structure.elastic


def require_masses(structure: Structure, user: str) -> None:
    if not as_elastic(structure).has_masses:
        raise ValueError(
            f"{user} needs the structure's mass, which mode shapes scaled to 1 do not tell: give the modal "
            "data their floor masses"
        )


def undamped_modes(mass: Floats, stiffness: Floats) -> tuple[Floats, Floats]:
    """Ascending circular frequencies, and shapes of unit modal mass in columns."""
    try:
        squares, shapes = scipy.linalg.eigh(stiffness, mass)
    except np.linalg.LinAlgError:
        raise ValueError(
            "the mass matrix must be positive definite: give every degree of freedom a positive mass, "
            "or condense out those without"
        ) from None
    if squares[0] <= 1e-14 * abs(squares[-1]):
        raise ValueError(
            "the system is unsupported or unstable (a mechanism): its stiffness matrix is not positive "
            "definite, so some part moves without resistance"
        )
    return np.sqrt(squares), shapes


def damping_matrix(mass: Floats, stiffness: Floats, damping: Damping) -> Floats:
    """C from one modal ratio, a ratio for each mode, `Rayleigh`, or C itself."""
    omega, shapes = undamped_modes(mass, stiffness)
    if isinstance(damping, Rayleigh):
        a, b = damping.coefficients(omega)
        matrix = a * mass + b * stiffness
    elif finite("damping", damping).ndim == 2:
        matrix = symmetric("the damping matrix", damping, len(mass))
    else:
        ratios = one_for_each("damping", damping_ratios(damping), len(mass), "modes")
        inertia = mass @ shapes
        return (inertia * (2 * ratios * omega)) @ inertia.T
    rates = np.linalg.eigvalsh(shapes.T @ matrix @ shapes)
    if rates[0] < -1e-6 * np.abs(rates).max():
        raise ValueError(
            "the damping is negative for some motions: its matrix must be positive semi-definite"
        )
    return matrix


def mass_matrix(mass: ArrayLike) -> Floats:
    """M from lumped masses or from M itself."""
    if finite("mass", mass).ndim == 2:
        return symmetric("the mass matrix", mass)
    return np.diag(positive("masses", mass, ndim=1))


def linear_system(
    mass: ArrayLike,
    stiffness: ArrayLike,
    damping: Damping = 0.05,
    *,
    influence: ArrayLike | None = None,
    floors: ArrayLike | None = None,
    elevations: ArrayLike | None = None,
) -> LinearSystem:
    """A linear structure from its matrices, in any consistent units.

    `mass` is a matrix or a list of lumped masses. `damping` is one modal ratio, a ratio for each mode,
    `Rayleigh(...)`, or the damping matrix. `influence` defaults to ones. `floors` lists the index, from
    0, of each floor's degree of freedom along the shaking, or is a matrix with a row for each floor;
    by default every degree of freedom whose influence is 1 is a floor.

    >>> linear_system([2.0, 1.0], [[300, -100], [-100, 100]], Rayleigh(0.05))
    LinearSystem(2 degrees of freedom, 2 floors)
    """
    m = mass_matrix(mass)
    size = len(m)
    k = symmetric("the stiffness matrix", stiffness, size)
    r = finite("influence", 1.0 if influence is None else influence)
    r = one_for_each("influence", r, size, "degrees of freedom")
    floor_map = _floor_map(floors, r)
    levels = _elevations(elevations, len(floor_map))
    return LinearSystem(m, damping_matrix(m, k, damping), k, r, floor_map, levels)


def modal_system(
    periods: ArrayLike,
    shapes: ArrayLike,
    participation: ArrayLike | None = None,
    damping: Damping = 0.05,
    *,
    masses: ArrayLike | None = None,
    elevations: ArrayLike | None = None,
) -> LinearSystem:
    """A linear structure from the modes that another program found.

    `shapes` has a row for each floor and a column for each mode, in any scaling that `participation`
    shares. With the floor `masses`, the participation factors may be left out. Interaction and base
    shear need the modal masses: they come from `masses`, and otherwise the shapes must have unit modal mass.
    Modes that are left out move rigidly with the ground.
    """
    omega = 2 * np.pi / positive("periods", periods, ndim=1)
    if np.any(np.diff(omega) < 0):
        raise ValueError("periods must be listed from the longest to the shortest")
    phi = finite("shapes", shapes, ndim=2)
    if phi.shape[1] != len(omega):
        raise ValueError(f"shapes has {phi.shape[1]} columns but there are {len(omega)} periods")
    modal_mass = np.ones(len(omega))
    if masses is not None:
        floor_mass = one_for_each("masses", positive("masses", masses), len(phi), "floors")
        modal_mass = positive("the modal masses that these shapes give", floor_mass @ phi**2)
        if participation is None:
            participation = floor_mass @ phi / modal_mass
    if participation is None:
        raise ValueError("modal data need the participation factors or the floor masses")
    gamma = one_for_each("participation", finite("participation", participation, 1), len(omega), "modes")
    if not 0.1 < (largest := np.abs(phi * gamma).max()) < 10:
        warn(
            f"participation times shape is at most {largest:.3g}, where a building has about 1 to 1.6: make "
            "sure that the participation factors belong to this scaling of the shapes"
        )
    scaled_to_one = np.all((np.abs(phi) == 1).any(axis=0) | (gamma == 1))
    m, k = np.diag(modal_mass), np.diag(modal_mass * omega**2)
    levels, has_masses = _elevations(elevations, len(phi)), masses is not None or not scaled_to_one
    return LinearSystem(m, damping_matrix(m, k, damping), k, gamma, phi, levels, has_masses)


def _floor_map(floors: ArrayLike | None, influence: Floats) -> Floats:
    size = len(influence)
    if floors is None:
        floors = np.flatnonzero(influence == 1)
        if not len(floors):
            raise ValueError("no degree of freedom has an influence of 1: say which are floors with floors=")
    if finite("floors", floors).ndim == 2:
        rows = finite("floors", floors)
        if rows.shape[1] != size:
            raise ValueError(f"floors has {rows.shape[1]} columns but there are {size} degrees of freedom")
    else:
        rows = np.eye(size)[
            [whole_number("an index in floors", i, 0, size - 1) for i in np.atleast_1d(floors)]
        ]
    if not np.allclose(rows @ influence, 1):
        raise ValueError("every floor must move along the shaking: its influence must be 1")
    return rows


def _elevations(elevations: ArrayLike | None, count: int) -> Floats | None:
    if elevations is None:
        return None
    levels = one_for_each("elevations", non_negative("elevations", elevations, ndim=1), count, "floors")
    if count > 1 and levels[-1] <= levels[0]:
        warn(
            "the last floor is no higher than the first: elevations are measured from the ground, not storey "
            "by storey, and floors are listed from the lowest"
        )
    return levels
