"""Linear structures: M ü + C u̇ + K u = −M r a_g, with u relative to the ground."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np
import scipy.linalg
import scipy.sparse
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
from fsrlib._options import worded
from fsrlib._warn import warn
from fsrlib.refusal import DoesNotApply
from fsrlib.structures._elastic_body import ALL_MODES, Sparse, sparse_matrices
from fsrlib.structures._plausible import (
    question_influence,
    question_modal_floors,
    question_orthogonality,
    question_participation,
)


@dataclass(frozen=True, eq=False, repr=False)
class LinearSystem:
    """A linear structure in any consistent units, made by `linear_system` or `shear_building`.

    Parameters
    ----------
    mass, damping, stiffness : ndarray
        M, C and K, in kg, N·s/m and N/m.
    influence : ndarray
        r, the displacement of each degree of freedom under a unit ground displacement.
    floor_map : ndarray
        A row for each floor, lowest first: floor displacements relative to the ground are `floor_map @ u`.
    elevations : ndarray, optional
        The floors' heights above the ground in m, where they are known.
    has_masses : bool, default True
        False for modal data whose scaling shows that `mass` is not the structure's own.
    ground_share : ndarray, optional
        How much of the ground's own motion is in each floor's: 1 along the shaking (the default), and 0
        across it or for a rotation. Read it with `ground_shares`.
    units : str, optional
        The model's units, if they are not SI.

    Examples
    --------
    >>> linear_system([2.0, 1.0], [[300, -100], [-100, 100]]).ground_shares([0, 2])
    array([1., 1.])
    """

    mass: Floats
    damping: Floats
    stiffness: Floats
    influence: Floats
    floor_map: Floats
    elevations: Floats | None = None
    has_masses: bool = True
    ground_share: Floats | None = None
    units: str | None = None

    def __post_init__(self) -> None:
        check_units(self.units)
        freeze(self, **vars(self))

    @property
    def dof_count(self) -> int:
        return len(self.mass)

    @property
    def floor_count(self) -> int:
        return len(self.floor_map)

    @property
    def elastic(self) -> LinearSystem:
        return self

    def floor_rows(self, floors: ArrayLike) -> Floats:
        """The rows of `floor_map` for these floor numbers; floor 0, the ground, has a row of zeros."""
        return at_floors(self.floor_map, floors)

    def ground_shares(self, floors: ArrayLike | None = None) -> Floats:
        """The ground share of these floors, by default all from 1; that of floor 0, the ground, is 1.

        A floor's total motion is its motion relative to the ground, plus this much of the ground's.
        """
        shares = np.ones(self.floor_count) if self.ground_share is None else self.ground_share
        return shares if floors is None else at_floors(shares, floors, ground=1.0)

    def __repr__(self) -> str:
        return f"LinearSystem({self.dof_count} degrees of freedom, {self.floor_count} floors)"


def check_units(units: str | None) -> None:
    """Refuse a model's units unless they are None, or a system that `with_units` knows."""
    if units is not None:
        from fsrlib.structures.unit_system import unit_system  # which builds on this module

        unit_system(units)


def at_floors(by_floor: Floats, floors: ArrayLike, ground: float = 0.0) -> Floats:
    """Pick floors by their numbers, of which 0 is the ground.

    Parameters
    ----------
    by_floor : ndarray
        Any values, with floors 1, 2, ... along the first axis.
    floors : int or list of int
        Floor numbers.
    ground : float, default 0
        The value on floor 0.

    Returns
    -------
    ndarray
        The values, with `floors` along the first axis.
    """
    numbers = [whole_number("floor", floor, 0, len(by_floor)) for floor in np.atleast_1d(floors)]
    return np.insert(by_floor, 0, ground, axis=0)[numbers]


@runtime_checkable
class Structure(Protocol):
    """A linear or yielding structure."""

    @property
    def elastic(self) -> LinearSystem:
        """The structure before it yields."""
        ...


@dataclass(frozen=True)
class Rayleigh:
    """Damping a M + b K with `damping` (one ratio, or one for each) in the two `modes`, counted from 1.

    Parameters
    ----------
    damping : float or pair of floats, default 0.05
        Fractions of critical.
    modes : pair of int, default (1, 2)
        The anchor modes.

    Examples
    --------
    >>> round(Rayleigh(0.05).coefficients(np.array([10.0, 30.0]))[0], 6)
    0.75
    """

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
    if hasattr(structure, "along"):
        raise TypeError(
            'this takes a planar structure: for a spatial one give model.along("x", [(node, "x")])'
        )
    if not isinstance(structure, Structure):
        raise TypeError(f"expected a structure, such as shear_building(...), not {type(structure).__name__}")
    return structure.elastic


def as_linear(structure: Structure, user: str) -> LinearSystem:
    """`structure` itself; one that yields is refused, since `user` would ignore its strength."""
    if as_elastic(structure) is not structure:
        raise DoesNotApply(
            f"{user} is for linear structures and this one yields: "
            + worded("pass structure.elastic", "choose another method, or add --elastic")
        )
    return structure.elastic


def require_masses(structure: Structure, user: str) -> None:
    if not as_elastic(structure).has_masses:
        raise DoesNotApply(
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
    ground_share: ArrayLike | None = None,
    cutoff: float | None = None,
    units: str | None = None,
) -> LinearSystem:
    """A linear structure shaken along one direction, from its matrices.

    With a `cutoff`, or a sparse K of more than 600 rows, it is reduced: its degrees of freedom are then its
    low modes and some static residual vectors, and its floors are what they were.

    Parameters
    ----------
    mass : array_like
        M, or a list of lumped masses, kg.
    stiffness : array_like
        K, N/m.
    damping : float, list, Rayleigh or matrix, default 0.05
        One modal ratio, a ratio for each mode, `Rayleigh(...)`, or C in N·s/m.
    influence : array_like, optional
        1 for each degree of freedom along the shaking, and 0 for the others. By default all are 1.
    floors : array_like, optional
        The index, from 0, of each floor's degree of freedom, or a matrix with a row for each floor. By
        default every degree of freedom whose influence is 1 is a floor.
    elevations : array_like, optional
        The floors' heights above the ground, m.
    ground_share : array_like, default 1
        0 for each of `floors` that lies across the shaking or is a rotation.
    cutoff : float, optional
        The frequency in Hz up to which modes are kept, as in `beam_model`. `np.inf` keeps the matrices whole.
    units : str, optional
        The model's units, if they are not SI.

    Returns
    -------
    LinearSystem

    Examples
    --------
    >>> linear_system([2.0, 1.0], [[300, -100], [-100, 100]], Rayleigh(0.05))
    LinearSystem(2 degrees of freedom, 2 floors)
    """
    is_large = scipy.sparse.issparse(stiffness) and np.shape(stiffness)[0] > ALL_MODES
    if reduce := cutoff != np.inf and (is_large or cutoff is not None):
        m, k = sparse_matrices(mass, stiffness)
    else:
        m = mass_matrix(mass)
        k = symmetric("the stiffness matrix", stiffness, len(m))
    size = m.shape[0]
    r = finite("influence", 1.0 if influence is None else influence)
    r = one_for_each("influence", r, size, "degrees of freedom")
    floor_map = _floor_map(floors, r)
    shares = _ground_share(ground_share, floor_map.shape[0])
    if not np.allclose(floor_map @ r, 1 if shares is None else shares):
        raise ValueError(
            "every floor must move along the shaking: its influence must be 1, or else its ground_share 0"
        )
    if reduce:
        from fsrlib.structures.reduction import reduced_matrices  # which builds on this module

        parts = reduced_matrices(m, k, damping, r, floor_map, cutoff)
    else:
        parts = m, damping_matrix(m, k, damping), k, r, floor_map.toarray()
    if influence is None:
        question_influence(k)
    return LinearSystem(*parts, _elevations(elevations, len(parts[-1])), ground_share=shares, units=units)


def modal_system(
    periods: ArrayLike,
    shapes: ArrayLike,
    participation: ArrayLike | None = None,
    damping: Damping = 0.05,
    *,
    masses: ArrayLike | None = None,
    elevations: ArrayLike | None = None,
    ground_share: ArrayLike | None = None,
    units: str | None = None,
) -> LinearSystem:
    """A linear structure from the modes that another program found.

    Modes that are left out move rigidly with the ground. Interaction and base shear need the modal masses:
    they come from `masses`, and otherwise the shapes must have unit modal mass.

    Parameters
    ----------
    periods : array_like
        From the longest to the shortest, s.
    shapes : array_like
        A row for each floor and a column for each mode, in any scaling that `participation` shares.
    participation : array_like, optional
        Γ of each mode for the direction of shaking. It may be left out if `masses` are given.
    damping : float, list, Rayleigh or matrix, default 0.05
        As in `linear_system`.
    masses : array_like, optional
        Of the floors, kg.
    elevations : array_like, optional
        The floors' heights above the ground, m.
    ground_share : array_like, default 1
        0 for each row of `shapes` that lies across the shaking or is a rotation.
    units : str, optional
        The model's units, if they are not SI.

    Returns
    -------
    LinearSystem

    Examples
    --------
    >>> modal_system([0.5, 0.2], [[0.618, 1.0], [1.0, -0.618]], masses=[1e5, 1e5])
    LinearSystem(2 degrees of freedom, 2 floors)
    """
    omega = 2 * np.pi / positive("periods", periods, ndim=1)
    if np.any(np.diff(omega) < 0):
        raise ValueError("periods must be listed from the longest to the shortest")
    phi = finite("shapes", shapes, ndim=2)
    if phi.shape[1] != len(omega):
        raise ValueError(f"shapes has {phi.shape[1]} columns but there are {len(omega)} periods")
    floor_mass = None
    modal_mass, shares = np.ones(len(omega)), _ground_share(ground_share, len(phi))
    if masses is not None:
        floor_mass = one_for_each("masses", positive("masses", masses), len(phi), "floors")
        modal_mass = positive("the modal masses that these shapes give", floor_mass @ phi**2)
        if participation is None:
            question_orthogonality(phi, floor_mass)
            participation = (floor_mass if shares is None else floor_mass * shares) @ phi / modal_mass
    if participation is None:
        raise ValueError("modal data need the participation factors or the floor masses")
    gamma = one_for_each("participation", finite("participation", participation, 1), len(omega), "modes")
    if not gamma.any() and shares is not None:
        raise ValueError("shapes across the shaking do not fix the participation factors: give them too")
    along = shares is None or shares.any()
    if not 0.1 * along <= (largest := np.abs(phi * gamma).max()) < 10:
        warn(
            f"participation times shape is at most {largest:.3g}, where a building has about 1 to 1.6: make "
            "sure that the participation factors belong to this scaling of the shapes"
            + (", and give ground_share=0 for shapes across the shaking" if largest < 10 else "")
        )
    elif shares is None:
        question_modal_floors(phi * gamma)
    if shares is None:
        question_participation(gamma, phi, floor_mass)
    scaled_to_one = np.all((np.abs(phi) == 1).any(axis=0) | (gamma == 1))
    m, k = np.diag(modal_mass), np.diag(modal_mass * omega**2)
    levels, has_masses = _elevations(elevations, len(phi)), masses is not None or not scaled_to_one
    return LinearSystem(m, damping_matrix(m, k, damping), k, gamma, phi, levels, has_masses, shares, units)


def _ground_share(shares: ArrayLike | None, count: int) -> Floats | None:
    if shares is None:
        return None
    return one_for_each("ground_share", finite("ground_share", shares), count, "floors")


def _floor_map(floors: ArrayLike | None, influence: Floats) -> Sparse:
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
        places = [whole_number("an index in floors", i, 0, size - 1) for i in np.atleast_1d(floors)]
        return scipy.sparse.eye_array(size, format="csr")[places]
    return scipy.sparse.csr_array(rows)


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
