"""Planar frames and cantilever walls with concentrated hinges.

Members are Euler-Bernoulli beams on their centre lines, fixed at the base. Floors are rigid in their plane
and carry horizontal mass only. There are no gravity moments, P-Δ effects or moment-axial interaction.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, one_for_each, positive, positive_number, true_or_false
from fsrlib.structures.hysteresis import Hysteresis
from fsrlib.structures.linear import Damping, LinearSystem, Rayleigh, linear_system, undamped_modes
from fsrlib.structures.unit_system import with_units
from fsrlib.structures.yielding import Hinges, YieldingSystem, resisting, yielding_rule


class _Member(NamedTuple):
    """From joint (line, level) `start` up or to the right. An end whose `strengths` is 0 has no hinge.

    `span` is the length L in the stiffness n·EI/L of its hinges.
    """

    name: str
    start: tuple[int, int]
    end: tuple[int, int]
    rigidity: float
    axial_rigidity: float
    strengths: tuple[float, float]
    span: float


def planar_frame(
    masses: ArrayLike,
    heights: ArrayLike,
    bays: ArrayLike,
    column_rigidity: ArrayLike,
    beam_rigidity: ArrayLike,
    damping: Damping = 0.05,
    *,
    axial_rigidity: ArrayLike | None = None,
    column_strengths: ArrayLike | None = None,
    beam_strengths: ArrayLike | None = None,
    hysteresis: Hysteresis | None = None,
    hinge_stiffness: float | None = None,
    damped_springs: bool = True,
    units: str | None = None,
) -> LinearSystem | YieldingSystem:
    """A moment frame, lowest storey first, in any consistent units.

    The rigidities and the yield moments are each one number, one for each storey, or a table (storey, column
    line or bay). Members with strengths have a hinge at both ends; without any the frame is linear.

    A hinge is rigid until it yields, and then makes a member in double curvature follow `hysteresis`.
    With `hinge_stiffness` n it is instead a spring of n·EI/L in series with the member.

    `Rayleigh` damping acts on elastic deformation only, so it adds nothing to a yield moment. With
    `damped_springs=False` it leaves out the springs, as OpenSees does, and the modes get less than was
    asked for. Any other `damping` is a constant matrix on the floors.

    Parameters
    ----------
    masses : array_like
        Of the floors, kg.
    heights : float or array_like
        Of the storeys, m.
    bays : float or array_like
        Their widths, m.
    column_rigidity, beam_rigidity : float or array_like
        EI, N·m².
    damping : float, list, Rayleigh or matrix, default 0.05
        One modal ratio, a ratio for each mode, `Rayleigh(...)`, or C in N·s/m.
    axial_rigidity : float or array_like, optional
        EA of the columns in N; they are rigid without it.
    column_strengths, beam_strengths : float or array_like, optional
        The yield moments, N·m.
    hysteresis : Bilinear or Degrading, optional
        By default elastic and perfectly plastic.
    hinge_stiffness : float, optional
        n, for hinges that are springs of n·EI/L.
    damped_springs : bool, default True
        Whether Rayleigh damping acts in those springs.
    units : str, optional
        The model's units, if they are not SI; see `with_units`.

    Returns
    -------
    LinearSystem, or YieldingSystem if it has strengths

    Examples
    --------
    >>> planar_frame([3e4] * 3, 3.0, [5.0, 5.0], 3e8, 1.5e8, column_strengths=6e5, beam_strengths=2e5)
    YieldingSystem(3 floors, 30 hinges, Bilinear(hardening=0.0))
    """
    mass, levels = _floors(masses, heights)
    widths = positive("bays", np.atleast_1d(positive("bays", bays)), ndim=1)
    columns, beams = (len(mass), len(widths) + 1), (len(mass), len(widths))
    column_ei = _table("column_rigidity", column_rigidity, columns)
    beam_ei = _table("beam_rigidity", beam_rigidity, beams)
    column_ea = _optional_table("axial_rigidity", axial_rigidity, columns)
    column_my = _optional_table("column_strengths", column_strengths, columns)
    beam_my = _optional_table("beam_strengths", beam_strengths, beams)
    members = []
    for floor, line in np.ndindex(columns):
        name, height = f"storey {floor + 1}, column {line + 1}", levels[floor + 1] - levels[floor]
        ei, ea, my = (table.item(floor, line) for table in (column_ei, column_ea, column_my))
        members.append(_Member(name, (line, floor), (line, floor + 1), ei, ea, (my, my), height))
    for floor, bay in np.ndindex(beams):
        name, ends = f"floor {floor + 1}, beam {bay + 1}", ((bay, floor + 1), (bay + 1, floor + 1))
        ei, my = beam_ei.item(floor, bay), beam_my.item(floor, bay)
        members.append(_Member(name, *ends, ei, 0.0, (my, my), widths.item(bay)))
    grid = np.append(0.0, np.cumsum(widths)), levels
    frame = _structure(mass, grid, members, damping, hysteresis, hinge_stiffness, 6.0, damped_springs)
    return frame if units is None else with_units(frame, units)


def cantilever_wall(
    masses: ArrayLike,
    heights: ArrayLike,
    rigidity: ArrayLike,
    damping: Damping = 0.05,
    *,
    strengths: ArrayLike | None = None,
    hysteresis: Hysteresis | None = None,
    hinge_stiffness: float | None = None,
    damped_springs: bool = True,
    units: str | None = None,
) -> LinearSystem | YieldingSystem:
    """A wall that bends, lowest storey first; its hinges and damping work as in `planar_frame`.

    Parameters
    ----------
    masses : array_like
        Of the floors, kg.
    heights : float or array_like
        Of the storeys, m.
    rigidity : float or array_like
        EI in N·m², for all storeys or for each.
    damping : float, list, Rayleigh or matrix, default 0.05
        One modal ratio, a ratio for each mode, `Rayleigh(...)`, or C in N·s/m.
    strengths : float or array_like, optional
        Yield moments, N·m. One number puts a hinge at the base, and a list one at the foot of each storey.
    hysteresis : Bilinear or Degrading, optional
        By default elastic and perfectly plastic.
    hinge_stiffness : float, optional
        n, for hinges that are springs of n·EI/L, with L the height of the wall above.
    damped_springs : bool, default True
        Whether Rayleigh damping acts in those springs.
    units : str, optional
        The model's units, if they are not SI; see `with_units`.

    Returns
    -------
    LinearSystem, or YieldingSystem if it has strengths

    Examples
    --------
    >>> from fsrlib import modes
    >>> modes(cantilever_wall([8e4] * 3, 3.0, 1.114e10, strengths=4e6)).periods.round(3)
    array([0.299, 0.046, 0.017])
    """
    mass, levels = _floors(masses, heights)
    shape = len(mass), 1
    wall_ei, wall_my = _table("rigidity", rigidity, shape), _optional_table("strengths", strengths, shape)
    if strengths is not None and np.ndim(strengths) == 0:
        wall_my[1:] = 0
    members = [
        _Member(
            f"storey {n + 1}", (0, n), (0, n + 1), wall_ei[n, 0], 0.0, (wall_my[n, 0], 0.0), levels[-1] - foot
        )
        for n, foot in enumerate(levels[:-1])
    ]
    grid = np.zeros(1), levels
    wall = _structure(mass, grid, members, damping, hysteresis, hinge_stiffness, 3.0, damped_springs)
    return wall if units is None else with_units(wall, units)


def _floors(masses: ArrayLike, heights: ArrayLike) -> tuple[Floats, Floats]:
    mass = positive("masses", masses, ndim=1)
    storeys = one_for_each("heights", positive("heights", heights), len(mass), "masses")
    return mass, np.append(0.0, np.cumsum(storeys))


def _table(name: str, values: ArrayLike, shape: tuple[int, int]) -> Floats:
    array = resisting(name, values)
    if array.ndim < 2:
        array = one_for_each(name, array, shape[0], "storeys")[:, None]
    elif array.shape != shape:
        raise ValueError(
            f"as a table, {name} needs {shape[0]} rows of {shape[1]}, not the shape {array.shape}"
        )
    return np.array(np.broadcast_to(array, shape))


def _optional_table(name: str, values: ArrayLike | None, shape: tuple[int, int]) -> Floats:
    return np.zeros(shape) if values is None else _table(name, values, shape)


def _structure(
    mass: Floats,
    grid: tuple[Floats, Floats],
    members: list[_Member],
    damping: Damping,
    hysteresis: Hysteresis | None,
    hinge_stiffness: float | None,
    rigid_hinge_factor: float,
    damped_springs: bool,
) -> LinearSystem | YieldingSystem:
    lines, levels = grid
    ends = np.array([[(lines[line], levels[level]) for line, level in (m.start, m.end)] for m in members])
    places = [(n, end) for n, member in enumerate(members) for end in (0, 1) if member.strengths[end]]
    rule = yielding_rule(hysteresis, bool(places))
    floors, damped_springs = len(mass), true_or_false("damped_springs", damped_springs)
    joined = _condensed_stiffness(members, ends, places, floors)
    stiffness, coupling, among = joined[:floors, :floors], -joined[floors:, :floors], joined[floors:, floors:]
    if not places:
        if hinge_stiffness is not None:
            raise ValueError("hinge_stiffness has no effect without strengths: give the strengths too")
        return linear_system(mass, stiffness, damping, influence=1.0, elevations=levels[1:])

    factor = (
        rigid_hinge_factor if hinge_stiffness is None else positive_number("hinge_stiffness", hinge_stiffness)
    )
    springs = np.array([factor * members[n].rigidity / members[n].span for n, _ in places])
    # The rotations of elastic hinges under unit floor displacements.
    opening = np.linalg.solve(among + np.diag(springs), coupling) * (hinge_stiffness is not None)
    elastic = host = linear_system(
        mass, stiffness - coupling.T @ opening, damping, influence=1.0, elevations=levels[1:]
    )
    compliance, of_mass, retardation = 1 / springs, 0.0, 0.0
    if isinstance(damping, Rayleigh):
        of_mass, retardation = damping.coefficients(undamped_modes(elastic.mass, elastic.stiffness)[0])
        if retardation < 0:
            raise ValueError(
                "this Rayleigh damping is negative in the members: raise the higher mode's ratio"
            )
    if hinge_stiffness is not None and (damped_springs or not retardation):
        coupling = springs[:, None] * opening
        among = springs[:, None] * np.linalg.solve(among + np.diag(springs), among)
    elif hinge_stiffness is not None:
        strained = np.vstack([np.eye(floors), opening])
        inertial = of_mass * elastic.mass
        host = replace(elastic, stiffness=stiffness.copy(), damping=inertial + retardation * stiffness)
        elastic = replace(elastic, damping=inertial + retardation * strained.T @ joined @ strained)
        compliance = np.zeros(len(places))
    sides = {True: ("foot", "head"), False: ("left", "right")}
    hinges = Hinges(
        names=tuple(f"{members[n].name}, {sides[_upright(members[n])][end]}" for n, end in places),
        strengths=np.array([members[n].strengths[end] for n, end in places]),
        stiffness=springs,
        compliance=compliance,
        hysteresis=rule,
        positions=np.array([0.88 * ends[n, end] + 0.12 * ends[n, 1 - end] for n, end in places]),
    )
    return YieldingSystem(elastic, host, coupling.copy(), among.copy(), retardation, hinges, ends)


def _upright(member: _Member) -> bool:
    return member.start[0] == member.end[0]


def _condensed_stiffness(
    members: list[_Member], ends: Floats, places: list[tuple[int, int]], floors: int
) -> Floats:
    """The stiffness over floor displacements and then hinge rotations, with the joints left free."""
    numbers: dict[object, int] = {("sway", level): level - 1 for level in range(1, floors + 1)}
    numbers |= {place: floors + count for count, place in enumerate(places)}
    kept = len(numbers)
    joints = sorted({member.end for member in members})
    freedoms = ["turn", "rise"] if any(member.axial_rigidity for member in members) else ["turn"]
    for name in freedoms:
        numbers |= {(name, joint): len(numbers) + count for count, joint in enumerate(joints)}
    matrix = np.zeros((len(numbers), len(numbers)))
    for n, member in enumerate(members):
        length, joined = float(np.linalg.norm(ends[n, 1] - ends[n, 0])), (member.start, member.end)
        across = (
            [("sway", level) for _, level in joined] if _upright(member) else [("rise", j) for j in joined]
        )
        keys = [*across, *(("turn", j) for j in joined), (n, 0), (n, 1), *(("rise", j) for j in joined)]
        # The end rotations from the chord, anticlockwise, and the elongation.
        chord = (1 if _upright(member) else -1) / length
        strains = np.array(
            [
                [-chord, chord, 1, 0, -1, 0, 0, 0],
                [-chord, chord, 0, 1, 0, -1, 0, 0],
                [0, 0, 0, 0, 0, 0, -1, 1],
            ]
        )
        ei, ea = member.rigidity, member.axial_rigidity
        basic = np.array([[4 * ei, 2 * ei, 0], [2 * ei, 4 * ei, 0], [0, 0, ea]])
        free = [place for place, key in enumerate(keys) if key in numbers]
        at = [numbers[keys[place]] for place in free]
        np.add.at(matrix, np.ix_(at, at), strains[:, free].T @ basic @ strains[:, free] / length)
    carried = matrix[kept:, :kept].T @ np.linalg.solve(matrix[kept:, kept:], matrix[kept:, :kept])
    return np.asarray(matrix[:kept, :kept] - (carried + carried.T) / 2)
