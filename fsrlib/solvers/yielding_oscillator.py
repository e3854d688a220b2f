"""The history of one yielding oscillator, ü + c u̇ + f(u) = −a_g for a unit mass, with its energies."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, damping_ratios, one_of, positive_number, whole_number
from fsrlib._compiled import SPRING_MATH, compiled
from fsrlib._labels import labelled
from fsrlib.ground.record import Record
from fsrlib.solvers.ductility import check_oscillators, ductility_spectrum, free_cycles
from fsrlib.solvers.oscillator import peak_responses
from fsrlib.structures.hysteresis import (
    BOTTOM,
    BOTTOM_FORCE,
    ELASTO_PLASTIC,
    FORCE,
    STIFFNESS,
    STRENGTH,
    TOP,
    TOP_FORCE,
    Hysteresis,
    commit,
    ductilities,
    spring_rows,
    stored_energy,
    trial,
)

DAMPING_MODELS = ("constant", "secant", "tangent")

_STEPS_A_PERIOD = 400
_MOST_STEPS = 20_000_000
_ITERATIONS = 200
_UNITS = {
    "displacement": "m",
    "velocity": "m/s",
    "total_acceleration": "m/s²",
    "spring_force": "m/s²",
    "ground_acceleration": "m/s²",
    "input_energy": "m²/s²",
    "kinetic_energy": "m²/s²",
    "damping_energy": "m²/s²",
    "strain_energy": "m²/s²",
    "hysteretic_energy": "m²/s²",
}
_TOTAL_ACCELERATION = list(_UNITS).index("total_acceleration")
# A floor motion is thinned to this many samples a period for equipment that spans enough of them.
_SAMPLES_A_PERIOD, _SAMPLES_AN_EQUIPMENT_PERIOD = 48, 16


def yielding_history(
    record: Record,
    period: float,
    yield_acceleration: float | None = None,
    damping: float = 0.05,
    hysteresis: Hysteresis = ELASTO_PLASTIC,
    *,
    ductility: float | None = None,
    substeps: int | None = None,
    damping_model: str = "constant",
) -> xr.Dataset:
    """The response over `time`, through the record and the free vibration that could still raise its peak.

    The rule is Newmark's average acceleration.

    Parameters
    ----------
    record : Record
        The ground's acceleration, in m/s².
    period : float
        Before yield, in s.
    yield_acceleration : float, optional
        The strength over the mass, in m/s². Give either this or `ductility`.
    damping : float, default 0.05
        As a fraction of critical.
    hysteresis : Bilinear or Degrading, default elasto-plastic
        The spring's rule.
    ductility : float, optional
        Takes the highest strength that reaches it.
    substeps : int, default enough for 400 steps a period
        Steps to each of the record's.
    damping_model : {"constant", "tangent", "secant"}, default "constant"
        The dashpot may follow the tangent stiffness of the last step, or the secant to the largest excursion
        so far.

    Returns
    -------
    xarray.Dataset
        Over `time`, in SI and for a unit mass. `spring_force` against `displacement` draws the loops.
        `input_energy` (relative) is the sum of the other four. The scalars `ductility_reached`,
        `yield_acceleration` and `yield_displacement` come too.

    Examples
    --------
    >>> history = yielding_history(Record(np.ones(300), dt=0.01), 1.0, yield_acceleration=8 / 7, damping=0)
    >>> round(float(history.ductility_reached), 2)
    4.0
    """
    if not isinstance(record, Record):
        raise TypeError(f"yielding_history takes one Record, not {type(record).__name__}")
    period, xi = positive_number("period", period), float(damping_ratios(damping, ndim=0))
    one_of("damping_model", damping_model, DAMPING_MODELS)
    if (yield_acceleration is None) == (ductility is None):
        raise TypeError("give either yield_acceleration or ductility")
    if ductility is not None:
        if damping_model != "constant":
            raise ValueError('the search for a ductility needs damping_model="constant": give the strength')
        found = ductility_spectrum(record, period, ductilities(ductility, ndim=0), xi, hysteresis)
        yield_acceleration = float(found.yield_acceleration)
    assert yield_acceleration is not None
    strength = positive_number("yield_acceleration", yield_acceleration)
    check_oscillators(record, np.array([period]))
    parts = _default_substeps(record, period) if substeps is None else whole_number("substeps", substeps)
    yield_displacement, cycles = strength * (period / (2 * np.pi)) ** 2, 3.0
    while True:
        rows = _history(record, period, strength, xi, hysteresis, damping_model, cycles, parts, len(_UNITS))
        reached = np.abs(rows[0]).max() / yield_displacement
        if cycles >= (needed := float(free_cycles(reached))):
            break
        cycles = 1.5 * needed
    time = labelled(
        rows[0], "", "", time=np.arange(rows.shape[1]) * record.dt / parts, period=period, damping=xi
    )
    variables: dict[str, object] = {
        name: ("time", row, {"units": units}) for (name, units), row in zip(_UNITS.items(), rows, strict=True)
    }
    variables |= {
        "ductility_reached": ((), reached, {"units": "1"}),
        "yield_acceleration": ((), strength, {"units": "m/s²"}),
        "yield_displacement": ((), yield_displacement, {"units": "m"}),
    }
    return xr.Dataset(variables, coords=time.coords, attrs={"hysteresis": repr(hysteresis)})


def oscillator_floor_spectrum(
    record: Record,
    period: float,
    yield_acceleration: float,
    structure_damping: float,
    hysteresis: Hysteresis,
    periods: Floats,
    damping: Floats,
) -> tuple[Floats, float]:
    """The floor spectrum over (damping, period) and the floor's own peak, for checked input.

    The history runs on until it has died away, since tuned equipment may still be gaining.
    """
    samples = math.ceil(_SAMPLES_A_PERIOD * record.dt / period)
    every = math.ceil(max(_default_substeps(record, period), 4) / samples)
    cycles, oscillator = (
        2 + 0.5 / max(structure_damping, 0.005),
        (period, yield_acceleration, structure_damping),
    )
    rows = _history(
        record, *oscillator, hysteresis, "constant", cycles, samples * every, _TOTAL_ACCELERATION + 1
    )
    total, interval = rows[_TOTAL_ACCELERATION], record.dt / samples
    peak = float(np.abs(total).max())
    spectrum = np.full((len(damping), len(periods)), peak)
    soft = periods >= _SAMPLES_AN_EQUIPMENT_PERIOD * interval
    for chosen, stride in ((soft, every), (~soft & (periods > 0), 1)):
        if chosen.any():
            motion = Record(total[::stride], interval * stride / every)
            spectrum[:, chosen] = peak_responses([motion], periods[chosen], damping[:, None], "sa")[0]
    return spectrum, peak


def _default_substeps(record: Record, period: float) -> int:
    return math.ceil(_STEPS_A_PERIOD * record.dt / period)


def _history(
    record: Record,
    period: float,
    strength: float,
    damping: float,
    hysteresis: Hysteresis,
    damping_model: str,
    cycles: float,
    substeps: int,
    row_count: int,
) -> Floats:
    """The first rows of `_UNITS` at each step, through the record and `cycles` periods after it."""
    omega, step = 2 * np.pi / period, record.dt / substeps
    kept = (len(record.acceleration) - 1) * substeps + math.ceil(cycles * period / step) + 1
    if kept > _MOST_STEPS:
        raise ValueError(f"this history would hold {kept:,} steps: give fewer substeps or a shorter record")
    rows, spring = np.zeros((row_count, kept)), spring_rows(hysteresis, omega**2, strength)[0]
    model, ground = DAMPING_MODELS.index(damping_model), record.acceleration.copy()
    if failed := _newmark(ground, substeps, step, spring, 2 * damping * omega, model, rows):
        raise ValueError(
            f"the step to {failed * step:g} s under {record.name!r} did not converge: add substeps"
        )
    return rows


@compiled(fastmath=SPRING_MATH)
def _newmark(
    ground: Floats,
    substeps: int,
    step: float,
    spring: Floats,
    dashpot: float,
    model: int,
    rows: Floats,
) -> int:
    """Fill `rows`, and return 0 or the number of the step that failed."""
    k, c, rate = spring[STIFFNESS], dashpot, 2 / step
    u = v = viscous = supplied = damped = worked = 0.0
    sample = part = 0
    if len(rows) > 4:
        rows[4, 0] = ground[0]
    for column in range(1, rows.shape[1]):
        start = end = 0.0
        if sample < len(ground) - 1:
            slope = (ground[sample + 1] - ground[sample]) / substeps
            start = ground[sample] + part * slope
            end = start + slope
        sample, part = (sample, part + 1) if part + 1 < substeps else (sample + 1, 0)
        force = spring[FORCE]
        load = (2 * rate + c) * v - start - end - force - viscous
        move, tangent = _balance(spring, u, rate * (rate + c), load)
        if math.isnan(move):
            return column
        u, v = u + move, rate * move - v
        supplied -= move * (start + end) / 2
        damped += move * (viscous + c * v) / 2
        worked += move * (force + commit(spring, u)) / 2
        viscous = c * v
        if model == 1:
            secant = min(spring[TOP_FORCE] / spring[TOP], spring[BOTTOM_FORCE] / spring[BOTTOM])
            c = dashpot * secant / k
        elif model == 2:
            c = dashpot * tangent / k
        force, stored = spring[FORCE], stored_energy(spring)
        state = (u, v, -force - viscous, force, end, supplied, v * v / 2, damped, stored, worked - stored)
        for row in range(len(rows)):
            rows[row, column] = state[row]
    return 0


@compiled(forceinline=True)
def _balance(spring: Floats, u: float, inertia: float, load: float) -> tuple[float, float]:
    """Solve inertia·move + f(u + move) = load by Newton's rule.

    It can cycle where the step is coarse. Iterating on the initial stiffness cannot, and takes over.
    """
    k = spring[STIFFNESS]
    move = (load - spring[FORCE]) / (inertia + k)
    for iteration in range(_ITERATIONS):
        force, tangent = trial(spring, u + move)
        residual = load - inertia * move - force
        if abs(residual) <= 1e-12 * (abs(load) + spring[STRENGTH] + k * abs(u)):
            return move, tangent
        move += residual / (inertia + (tangent if iteration % 8 < 2 else k))
    return np.nan, np.nan
