"""Time stepping of a yielding structure: exact for its linear host, with slips linear over each step.

Only the hinges are iterated, and a structure that does not yield is solved exactly at any step.
The state is (outputs, u, u̇, Bᵀz, hinge forces), where z = q + β q̇.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from fsrlib._arrays import Floats
from fsrlib.solvers._hinges import (
    SLIPS,
    TRIAL,
    Equations,
    equations,
    kernel,
    settle,
    springs_at_rest,
)
from fsrlib.solvers._row_sums import add_rows
from fsrlib.structures.hysteresis import DEGRADES, HARDENING
from fsrlib.structures.modal import state_matrix
from fsrlib.structures.yielding import YieldingSystem

_CUTS = 5
# When all hinges at a joint yield together, only hardening decides how they share its rotation. Degrading
# hinges remember their shares, and without this trace the response would not converge with the step.
_LEAST_HARDENING = 1e-5


@dataclass(frozen=True, eq=False)
class Step:
    """One time step of `system`. Its outputs are total accelerations `accelerated`, then `displaced` u."""

    system: YieldingSystem
    accelerated: Floats
    displaced: Floats
    dt: float

    @property
    def output_count(self) -> int:
        return len(self.accelerated) + len(self.displaced)

    @cached_property
    def halved(self) -> "Step":
        return Step(self.system, self.accelerated, self.displaced, self.dt / 2)

    @cached_property
    def relaxation(self) -> tuple[float, float]:
        """The slip over a step from a unit lag z − q at its start, and from a unit ramp of z."""
        if not self.system.retardation:
            return 1.0, 1.0
        span = self.dt / self.system.retardation
        return -math.expm1(-span), 1 + math.expm1(-span) / span

    @cached_property
    def increments(self) -> tuple[Floats, Floats]:
        """The change of the state: a row for each of (u, u̇, Bᵀz, a_g, Δa_g), and a row for each slip."""
        system, host, size = self.system, self.system.host, self.system.host.dof_count
        motion, loads = slice(2 * size), slice(2 * size, 3 * size + 1)
        # With the loads and their increments as more states, a step is a free motion.
        rates = np.zeros((4 * size + 2, 4 * size + 2))
        rates[motion, motion] = state_matrix(host)
        rates[size : 2 * size, loads] = np.column_stack([np.linalg.inv(host.mass), -host.influence])
        rates[loads, 3 * size + 1 :] = np.eye(size + 1) / self.dt
        balanced, (scale, _) = scipy.linalg.matrix_balance(rates * self.dt, permute=False, separate=True)
        change = (scale[:, None] * scipy.linalg.expm(balanced) / scale - np.eye(len(rates)))[: 3 * size]
        viscous = np.hstack([np.eye(size), system.retardation * np.eye(size), np.zeros((size, size))])
        to_state = np.vstack(
            [
                self.accelerated @ rates[size : 2 * size, : 3 * size],
                np.pad(self.displaced, ((0, 0), (0, 2 * size))),
                np.eye(3 * size),
                system.coupling @ viscous,
            ]
        )
        rows = (to_state @ change).T
        slipping = system.coupling @ rows[3 * size + 1 : -1]
        slipping[:, -len(slipping) :] -= system.hinge_matrix.T
        return np.ascontiguousarray(rows[[*range(3 * size + 1), -1]]), slipping / self.relaxation[1]


class Run:
    """A structure on its way through one record. `detailed` keeps the whole state and the deformations."""

    def __init__(self, step: Step, name: str, detailed: bool = False) -> None:
        self._step, self._name, self._time = step, name, 0.0
        count, width = step.increments[1].shape
        self._states, self._lags = np.zeros((4, width)), np.zeros(count)
        self._springs = springs = springs_at_rest(step.system.hinges)
        if count > step.system.floor_count:
            springs[:, HARDENING] = np.maximum(springs[:, HARDENING], _LEAST_HARDENING * springs[:, DEGRADES])
        self._equations: dict[Step, Equations] = {}
        self.kept = width + count if detailed else step.output_count

    def through(self, ground: Floats) -> Floats:
        """What is kept, at each of these ground accelerations but the first, which are one step apart."""
        kept = np.empty((len(ground) - 1, self.kept))
        self._fill(kept, ground, self._step, 0)
        return kept

    def _fill(self, kept: Floats, ground: Floats, step: Step, cuts: int) -> None:
        free, response = step.increments
        if step not in self._equations:
            self._equations[step] = equations(step.system.hinges, response)
        done, (state, start, spare, lagged) = 0, self._states
        while True:
            taken = _march(
                ground[done:], kept[done:], state, start, spare, lagged, self._springs, self._lags,
                free, *step.relaxation, *self._equations[step],
            )  # fmt: skip
            done, self._time = done + taken, self._time + taken * step.dt
            if done == len(kept):
                return
            if cuts == _CUTS:
                raise ValueError(
                    f"the hinges found no equilibrium at {self._time:.4f} s of {self._name!r}, even with the "
                    f"time step cut to {step.dt:.2g} s: check the units of the strengths and of the record"
                )
            halves = np.empty((2, self.kept))
            self._fill(halves, np.linspace(ground[done], ground[done + 1], 3), step.halved, cuts + 1)
            kept[done], done = halves[1], done + 1


@kernel
def _march(
    ground: Floats,
    kept: Floats,
    state: Floats,
    start: Floats,
    spare: Floats,
    lagged: Floats,
    springs: Floats,
    lags: Floats,
    free: Floats,
    of_lag: float,
    of_ramp: float,
    response: Floats,
    motion: Floats,
    resting_inverse: Floats,
    inverse: Floats,
    work: Floats,
) -> int:
    """Fill `kept` step by step, and return how many steps converged; the state is that after the last."""
    count, width = response.shape
    size = (len(free) - 2) // 3
    moving = state[width - count - 3 * size :]
    lag_kept, lag_gained = 1 - of_lag / of_ramp, 1 / of_ramp - 1
    # What the lags do to the state follows the same recurrence as they do, so it is summed only once.
    for i in range(width):
        lagged[i] = 0.0
    add_rows(lagged, lags, response)
    for n in range(len(kept)):
        for i in range(width):
            start[i] = state[i]
        for k in range(3 * size):
            spare[k] = moving[k]
        spare[3 * size], spare[3 * size + 1] = ground[n], ground[n + 1] - ground[n]
        add_rows(state, spare, free)
        for i in range(width):
            state[i] -= of_lag * lagged[i]
        if not settle(state, spare, springs, response, motion, resting_inverse, inverse, work):
            for i in range(width):
                state[i] = start[i]
            return n
        for j in range(count):
            lag = lag_kept * lags[j] + lag_gained * work[SLIPS, j]
            lags[j] = lag if abs(lag) > 1e-10 * abs(work[TRIAL, j]) else 0.0
        for i in range(width):
            lag = lag_kept * lagged[i] + lag_gained * (state[i] - spare[i])
            lagged[i] = lag if abs(lag) > 1e-200 else 0.0
        for i in range(min(kept.shape[1], width)):
            kept[n, i] = state[i]
        for j in range(kept.shape[1] - width):
            kept[n, width + j] = work[TRIAL, j]
    return len(kept)
