"""Equilibrium between hinges and the linear structure around them, for histories and pushovers alike.

The structure is a `state` vector that ends with the forces it puts on the hinges. A unit slip of hinge j
adds `response[j]` to it. The unknowns are the hinge deformations, in which the equations are continuous and
piecewise linear, so Newton's method is exact once it has found the right pieces. Where it cycles instead,
the path is followed from one corner of the hinge laws to the next (Katzenelson 1965).
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numba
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
# For `_foreseen_slips`: PROBE weighs the hinges' forces, and PROBED is what a unit slip adds to that sum.
LINEAR, PROMISED, PROBE, PROBED = range(10, 14)

_TOLERANCE, _SAME_TANGENT = 1e-8, 1e-11
_NEWTON_ITERATIONS = 6
# With fewer slipping hinges than this, it is cheaper to sum their forces than to foresee them.
_MANY_SLIPPING = 24
# A joint whose hinges have all yielded spins freely; this much stiffness keeps the Jacobian regular.
_LEAST_TANGENT = 1e-9

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile without numba's runtime, so that passing an array costs no reference count.

    That option is private, so it is asked for only where numba still lists it.
    """
    options = getattr(getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None), "_nrt", None)
    return compiled(fastmath=SPRING_MATH, **({} if options is None else {"_nrt": False}))(function)


class Equations(NamedTuple):
    """The arrays that the kernels share. An inverse Jacobian is stored transposed.

    `motion` is `response` without the columns of the hinges' forces.
    """

    response: Floats
    motion: Floats
    resting_inverse: Floats
    inverse: Floats
    work: Floats


def equations(hinges: Hinges, response: Floats) -> Equations:
    count = len(response)
    work = np.zeros((14, count))
    work[COMPLIANCE], work[[TANGENTS, FACTORED]] = hinges.compliance, hinges.stiffness
    slip_rates = np.where(hinges.compliance > 0, 0.0, 1.0)
    jacobian = np.diag(hinges.stiffness) - slip_rates[:, None] * response[:, -count:]
    resting = np.ascontiguousarray(np.linalg.inv(jacobian), dtype=np.float64)
    work[PROBE] = np.random.default_rng(0).uniform(-1, 1, count) / hinges.strengths
    work[PROBED] = response[:, -count:] @ work[PROBE]
    parts = (np.ascontiguousarray(part) for part in (response, response[:, :-count]))
    return Equations(next(parts), next(parts), resting, resting.copy(), work)


def springs_at_rest(hinges: Hinges) -> Floats:
    """Stored by columns, so that the loops over hinges read their neighbours."""
    return np.asfortranarray(spring_rows(hinges.hysteresis, hinges.stiffness, hinges.strengths))


@kernel
def settle(
    state: Floats,
    spare: Floats,
    springs: Floats,
    response: Floats,
    motion: Floats,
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
        if count >= _MANY_SLIPPING:
            _promise(springs, work, fraction)
        for j in range(count):
            work[TRIAL, j] += fraction * work[STEPS, j]
        _try_springs(springs, work)
        corners = slipping = 0
        for j in range(count):
            corners += abs(work[TANGENTS, j] - work[FACTORED, j]) > _SAME_TANGENT * work[TANGENTS, j]
        for j in range(count):
            deformation, before = work[TRIAL, j], springs[j, DEFORMATION]
            slip = deformation - before - work[COMPLIANCE, j] * (work[FORCES, j] - springs[j, FORCE])
            change = slip - work[SLIPS, j]
            slips = abs(change) > 1e-13 * (abs(deformation) + abs(before))
            work[SLIPS, j], work[WEIGHTS, j] = slip if slips else work[SLIPS, j], change if slips else 0.0
            slipping += slips
        same_pieces = not corners
        if slipping >= _MANY_SLIPPING:
            _foreseen_slips(state, motion, work)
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
                    after = committed(_row(springs, j), deformation, force)
                    for column in range(DEFORMATION, ROW_SIZE):
                        springs[j, column] = after[column]
            return True
    return False


@kernel
def _try_springs(springs: Floats, work: Floats) -> None:
    """FORCES and TANGENTS at the TRIAL deformations. Alone in its loop, the rule fills the vector lanes."""
    for j in range(len(springs)):
        work[FORCES, j], work[TANGENTS, j] = trial(_row(springs, j), work[TRIAL, j])


@compiled(forceinline=True)
def _row(springs: Floats, j: int) -> tuple[float, ...]:
    return (
        springs[j, 0], springs[j, 1], springs[j, 2], springs[j, 3], springs[j, 4],
        springs[j, 5], springs[j, 6], springs[j, 7], springs[j, 8], springs[j, 9],
        springs[j, 10], springs[j, 11], springs[j, 12], springs[j, 13], springs[j, 14],
    )  # fmt: skip


@kernel
def _promise(springs: Floats, work: Floats, fraction: float) -> None:
    """The slips of this `fraction` of STEPS if no hinge meets a corner, and the forces that they must add."""
    for j in range(len(springs)):
        step, tangent = (
            fraction * work[STEPS, j],
            max(work[FACTORED, j], _LEAST_TANGENT * springs[j, STIFFNESS]),
        )
        work[LINEAR, j] = step * (1 - work[COMPLIANCE, j] * tangent)
        work[PROMISED, j] = tangent * step - fraction * work[RESIDUALS, j]


@kernel
def _foreseen_slips(state: Floats, motion: Floats, work: Floats) -> None:
    """Apply the LINEAR part of the slips in WEIGHTS, leaving there only what a corner added.

    Newton's step has PROMISED the forces that this part causes, so they need not be summed. That holds only
    as far as the inverse Jacobian is sound, which one random combination of the forces is enough to test.
    """
    count, width = motion.shape
    if abs(_broken_promise(work)) <= 1e-11:
        add_rows(state, work[LINEAR], motion)
        for j in range(count):
            state[width + j] += work[PROMISED, j]
            rest = work[WEIGHTS, j] - work[LINEAR, j]
            work[WEIGHTS, j] = rest if abs(rest) > 1e-13 * abs(work[TRIAL, j]) else 0.0
            work[SLIPS, j] -= rest - work[WEIGHTS, j]


@compiled(fastmath={"reassoc", "contract"})
def _broken_promise(work: Floats) -> float:
    total = 0.0
    for j in range(work.shape[1]):
        total += work[PROMISED, j] * work[PROBE, j] - work[LINEAR, j] * work[PROBED, j]
    return total


@compiled(inline="always")
def newton_step(springs: Floats, inverse: Floats, work: Floats) -> None:
    """Fill STEPS with the deformations that would remove the RESIDUALS if no hinge met a corner."""
    for j in range(len(inverse)):
        if abs(work[RESIDUALS, j]) <= 1e-14 * abs(work[FORCES, j]):
            work[RESIDUALS, j] = 0.0  # Rounding alone, which is not worth a row of the inverse.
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
            force, _tangent = trial(_row(springs, j), work[TRIAL, j] + step)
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
            is_same = abs(work[TANGENTS, j] - work[FACTORED, j]) <= _SAME_TANGENT * work[TANGENTS, j]
            if is_same or (change > 0) != stiffening:
                continue
            work[FACTORED, j] = work[TANGENTS, j]
            for i in range(count):
                work[COLUMN, i] = change * inverse[j, i]
                work[WEIGHTS, i] = change * work[COMPLIANCE, j] * response[j, width - count + i]
            add_rows(work[COLUMN], work[WEIGHTS], inverse)
            pivot = -1 / (1 + work[COLUMN, j])
            for k in range(count):
                weight = pivot * inverse[k, j]
                for i in range(count if weight else 0):
                    inverse[k, i] += weight * work[COLUMN, i]
