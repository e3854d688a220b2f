"""Equilibrium between hinges and the linear structure around them, for histories and pushovers alike.

The structure is a `state` vector that ends with the forces it puts on the hinges. A unit slip of hinge j
adds `response[j]` to it. The unknowns are the hinge deformations, in which the equations are continuous and
piecewise linear, so Newton's method is exact once it has found the right pieces. Where it cycles instead,
the path is followed from one corner of the hinge laws to the next (Katzenelson 1965).
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._compiled import SPRING_MATH, compiled
from fsrlib.solvers._row_sums import add_rows
from fsrlib.structures.hysteresis import (
    BOTTOM,
    DEFORMATION,
    FORCE,
    ROW_SIZE,
    STIFFNESS,
    STRENGTH,
    TOP,
    committed,
    spring_rows,
    trial,
)
from fsrlib.structures.yielding import Hinges

# The rows of `work`. FACTORED holds the tangents that the inverse Jacobian was made with.
COMPLIANCE, TRIAL, FORCES, TANGENTS, FACTORED, SLIPS, RESIDUALS, STEPS, COLUMN, WEIGHTS = range(10)

_TOLERANCE = 1e-8
_NEWTON_ITERATIONS = 6
# A joint whose hinges have all yielded spins freely; this much stiffness keeps the Jacobian regular.
_LEAST_TANGENT = 1e-9

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile without numba's runtime, so that passing an array costs no reference count."""
    return compiled(fastmath=SPRING_MATH, _nrt=False)(function)


class Equations(NamedTuple):
    """The arrays that the kernels share. An inverse Jacobian is stored transposed."""

    response: Floats
    resting_inverse: Floats
    inverse: Floats
    work: Floats


def equations(hinges: Hinges, response: Floats) -> Equations:
    count = len(response)
    work = np.zeros((10, count))
    work[COMPLIANCE], work[[TANGENTS, FACTORED]] = hinges.compliance, hinges.stiffness
    slip_rates = np.where(hinges.compliance > 0, 0.0, 1.0)
    jacobian = np.diag(hinges.stiffness) - slip_rates[:, None] * response[:, -count:]
    resting = np.ascontiguousarray(np.linalg.inv(jacobian), dtype=np.float64)
    return Equations(np.ascontiguousarray(response), resting, resting.copy(), work)


def springs_at_rest(hinges: Hinges) -> Floats:
    return spring_rows(hinges.hysteresis, hinges.stiffness, hinges.strengths)


@kernel
def settle(
    state: Floats,
    spare: Floats,
    springs: Floats,
    response: Floats,
    resting_inverse: Floats,
    inverse: Floats,
    work: Floats,
) -> bool:
    """Let the hinges slip into equilibrium and commit them; on failure the springs are left as they were."""
    count, width = response.shape
    pushed, unslipped = state[width - count :], spare[width - count :]
    for i in range(width):
        spare[i] = state[i]
    for iteration in range(_NEWTON_ITERATIONS + 20 + 6 * count):
        if iteration == 0 or iteration == _NEWTON_ITERATIONS:
            if iteration:
                for i in range(width):
                    state[i] = spare[i]
            for j in range(count):
                work[TRIAL, j], work[FORCES, j], work[SLIPS, j] = (
                    springs[j, DEFORMATION],
                    springs[j, FORCE],
                    0,
                )
                work[RESIDUALS, j] = pushed[j] - springs[j, FORCE]
        newton_step(springs, inverse, work)
        fraction = 1.0 if iteration < _NEWTON_ITERATIONS else to_next_corner(springs, work)
        same_pieces = True
        for j in range(count):
            deformation = work[TRIAL, j] + fraction * work[STEPS, j]
            force, tangent = trial(springs[j], deformation)
            work[TRIAL, j], work[FORCES, j], work[TANGENTS, j] = deformation, force, tangent
            same_pieces &= abs(tangent - work[FACTORED, j]) <= 1e-11 * tangent
            slip = deformation - springs[j, DEFORMATION] - work[COMPLIANCE, j] * (force - springs[j, FORCE])
            change = slip - work[SLIPS, j]
            work[WEIGHTS, j] = 0.0
            if abs(change) > 1e-13 * (abs(deformation) + abs(springs[j, DEFORMATION])):
                work[SLIPS, j], work[WEIGHTS, j] = slip, change
        add_rows(state, work[WEIGHTS], response)
        balanced = True
        for j in range(count):
            work[RESIDUALS, j] = pushed[j] - work[FORCES, j]
            scale = springs[j, STRENGTH] + abs(unslipped[j])
            balanced &= abs(work[RESIDUALS, j]) <= _TOLERANCE * scale
        if not (balanced and same_pieces):
            # With no corner to blame, rounding has spoilt the inverse, and it is made afresh.
            _refactor(springs, response, resting_inverse, inverse, work, same_pieces)
        if balanced:
            for j in range(count):
                # Without slip a hinge is still on the straight line through its committed state.
                if not work[SLIPS, j]:
                    continue
                deformation, force = work[TRIAL, j], work[FORCES, j]
                if force * springs[j, FORCE] > 0 and springs[j, BOTTOM] <= deformation <= springs[j, TOP]:
                    # Its memory changes only at a new extreme, or where the force changes sign.
                    springs[j, DEFORMATION], springs[j, FORCE] = deformation, force
                else:
                    after = committed(springs[j], deformation, force)
                    for column in range(DEFORMATION, ROW_SIZE):
                        springs[j, column] = after[column]
            return True
    return False


@compiled(inline="always")
def newton_step(springs: Floats, inverse: Floats, work: Floats) -> None:
    """Fill STEPS with the deformations that would remove the RESIDUALS if no hinge met a corner."""
    for j in range(len(inverse)):
        residual = work[RESIDUALS, j]
        if work[COMPLIANCE, j] > 0 and work[FACTORED, j] == springs[j, STIFFNESS]:
            # A hinge that does not slip disturbs no other.
            work[STEPS, j], work[WEIGHTS, j] = residual * work[COMPLIANCE, j], 0.0
        else:
            work[STEPS, j], work[WEIGHTS, j] = 0.0, residual
    add_rows(work[STEPS], work[WEIGHTS], inverse)


@kernel
def to_next_corner(springs: Floats, work: Floats) -> float:
    """The fraction of STEPS that takes the first hinge just past a corner of its law, or 1."""
    beyond = 1.0
    for j in range(len(springs)):
        before, fraction = 0.0, beyond
        for _ in range(64):
            step = fraction * work[STEPS, j]
            force, _tangent = trial(springs[j], work[TRIAL, j] + step)
            straight = work[FORCES, j] + work[FACTORED, j] * step
            if abs(force - straight) > 1e-10 * (springs[j, STRENGTH] + abs(straight)):
                beyond = fraction
            elif fraction == beyond:
                break
            else:
                before = fraction
            fraction = (before + beyond) / 2
    return beyond


@kernel
def _refactor(
    springs: Floats, response: Floats, resting_inverse: Floats, inverse: Floats, work: Floats, afresh: bool
) -> None:
    """Bring the inverse Jacobian to the present TANGENTS, a column at a time (Sherman and Morrison)."""
    count, width = response.shape
    if afresh:
        for j in range(count):
            work[FACTORED, j] = springs[j, STIFFNESS]
            for i in range(count):
                inverse[j, i] = resting_inverse[j, i]
    # Stiffening comes first, so that no mechanism appears on the way.
    for stiffening in (True, False):
        for j in range(count):
            least = _LEAST_TANGENT * springs[j, STIFFNESS]
            change = max(work[TANGENTS, j], least) - max(work[FACTORED, j], least)
            if work[TANGENTS, j] == work[FACTORED, j] or (change > 0) != stiffening:
                continue
            work[FACTORED, j] = work[TANGENTS, j]
            for i in range(count):
                work[COLUMN, i] = change * inverse[j, i]
                work[WEIGHTS, i] = change * work[COMPLIANCE, j] * response[j, width - count + i]
            add_rows(work[COLUMN], work[WEIGHTS], inverse)
            pivot = -1 / (1 + work[COLUMN, j])
            for k in range(count):
                work[WEIGHTS, 0] = pivot * inverse[k, j]
                add_rows(inverse[k], work[WEIGHTS], work[COLUMN : COLUMN + 1])
