"""Response histories of yielding structures, alone or carrying a linear secondary system.

The time step follows from the modes, and keeps floor spectra within 2 % of converged; `refinement` divides
it further. A step that does not converge is halved up to five times, and is then an error.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, whole_number
from fsrlib._labels import labelled
from fsrlib._threads import advance, each, thread_map
from fsrlib.ground.record import Record, as_records
from fsrlib.solvers._state_space import RING_DOWN_CYCLES, warn_still_growing
from fsrlib.solvers._yielding_steps import Run, Step
from fsrlib.solvers.oscillator import streamed_peaks
from fsrlib.structures.linear import LinearSystem, Structure
from fsrlib.structures.modal import complex_modes, modes
from fsrlib.structures.unit_system import in_metres, in_model_units, units_of
from fsrlib.structures.yielding import YieldingSystem, as_yielding

# Fractions of its peak to which every acceleration must die away: in a motion, and in a search for peaks.
_STILLNESS, _SPENT = 1e-4, 0.2
_STEPS_AT_ONCE = 2**16
_MOST_SUBSTEPS = 4096
_SLOWEST_SAMPLED = 0.13


def yielding_floor_motions(
    structure: Structure, records: Sequence[Record], refinement: int = 1
) -> list[list[Record]]:
    """For each record, the total acceleration of each floor, until it has died away to 0.01 % of its peak.

    >>> import fsrlib as fsr
    >>> storey = fsr.shear_building([1.0], [400.0], damping=0.0, strengths=[1.5])
    >>> [[roof]] = yielding_floor_motions(storey, [Record(np.ones(200), dt=0.01)])
    >>> round(roof.pga, 3)
    1.5
    """
    system = as_yielding(in_metres(structure), "a yielding history")
    solver = _Solver(system, system.host.floor_map, np.zeros((0, system.host.dof_count)), refinement)

    def motions(record: Record) -> list[Record]:
        dt, floors = solver.output_step(record), np.concatenate(list(solver.faded_pieces(record))).T
        return [Record(motion, dt, f"{record.name}, floor {n}") for n, motion in enumerate(floors, start=1)]

    return thread_map(motions, as_records(records)[0])


def yielding_floor_spectra(
    structure: Structure, records: Sequence[Record], floors: Sequence[int], periods: Floats, damping: Floats
) -> Floats:
    """Spectra (record, floor, damping, period) of `yielding_floor_motions`, which are never held whole."""
    system = as_yielding(structure, "a yielding history")
    solver = _Solver(system, system.host.floor_map, np.zeros((0, system.host.dof_count)), 1)
    columns = np.array(floors) - 1

    def spectra(record: Record) -> Floats:
        pieces = (piece[:, columns] for piece in solver.faded_pieces(record))
        return streamed_peaks(pieces, solver.output_step(record), periods, damping)

    return np.array(each(spectra, records))


def coupled_peaks(
    structure: Structure,
    host: LinearSystem,
    records: Sequence[Record],
    accelerated: Floats,
    displaced: Floats | None = None,
) -> Floats:
    """Peaks (record, output) of a yielding structure whose `host` has been given something to carry.

    The outputs are the total accelerations `accelerated` ü and then `displaced` u, with rows over the
    degrees of freedom of `host`.
    """
    system = as_yielding(structure, "a yielding history").with_host(host)
    shifts = np.zeros((0, host.dof_count)) if displaced is None else displaced
    # The floors are watched too, since they may yet hand their energy to what they carry.
    solver = _Solver(system, np.vstack([host.floor_map, accelerated]), shifts, 1)

    def peaks(record: Record) -> Floats:
        largest = np.max([np.abs(piece).max(axis=0) for piece in solver.pieces(record, _SPENT)], axis=0)
        return np.asarray(largest[host.floor_count :])

    return np.array(thread_map(peaks, as_records(records)[0]))


def building_history(structure: Structure, record: Record, refinement: int = 1) -> xr.Dataset:
    """Everything that a yielding structure does under one record, and in the free vibration after it.

    Parameters
    ----------
    structure : YieldingSystem
        The building.
    record : Record
        The ground's acceleration, in m/s².
    refinement : int, default 1
        Divides the time step further, to check convergence.

    Returns
    -------
    xarray.Dataset
        In SI, or the structure's units. By `time` and `floor`: `displacement`, relative to the ground, and
        total `acceleration`. By `time` and `hinge`: `force` (a storey shear or a moment) and `deformation` (a
        drift, or the rotation in the hinge's law). By `time`: `input_energy`, which is the sum of
        `kinetic_energy`, `strain_energy`, `damping_energy` and `hinge_energy`. By `hinge`: `ductility`, the
        peak over the yield deformation.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> storey = fsr.shear_building([1.0], [400.0], damping=0.0, strengths=[8 / 7])
    >>> round(building_history(storey, Record(np.ones(200), dt=0.01)).ductility.item(), 2)
    4.0
    """
    if not isinstance(record, Record):
        raise TypeError(f"building_history takes one Record, not {type(record).__name__}")
    system = as_yielding(in_metres(structure), "building_history")
    host, hinges = system.host, system.hinges
    solver = _Solver(system, host.floor_map, host.floor_map, refinement)
    states = np.concatenate(list(solver.pieces(record, _SPENT, detailed=True)))
    widths = [host.floor_count] * 2 + [host.dof_count] * 3 + [len(hinges.names)]
    acceleration, displacement, u, velocity, _, force, deformation = np.split(
        states, np.cumsum(widths), axis=1
    )
    time = np.arange(len(states), dtype=np.float64) * solver.output_step(record)
    ground = np.interp(time, record.time, record.acceleration, right=0.0)
    energies = _energies(system, time, ground, u, velocity, force, deformation - hinges.compliance * force)
    floors, names = np.arange(1, host.floor_count + 1), list(hinges.names)
    ductility = np.abs(deformation).max(axis=0) * hinges.stiffness / hinges.strengths
    effort, strain = ("N", "m") if names[0] == "storey 1" else ("N·m", "rad")
    parts = [
        labelled(displacement, "displacement", "m", time=time, floor=floors),
        labelled(acceleration, "acceleration", "m/s²", time=time, floor=floors),
        labelled(force, "force", effort, time=time, hinge=names),
        labelled(deformation, "deformation", strain, time=time, hinge=names),
        labelled(ductility, "ductility", "1", hinge=names),
        *(labelled(values, f"{name}_energy", "J", time=time) for name, values in energies.items()),
    ]
    return in_model_units(xr.Dataset({part.name: part for part in parts}), units_of(structure))


def _energies(
    system: YieldingSystem,
    time: Floats,
    ground: Floats,
    u: Floats,
    velocity: Floats,
    force: Floats,
    slip: Floats,
) -> dict[str, Floats]:
    """Each term from its own definition, so that their balance is a check on the solution."""
    host, beta = system.host, system.retardation
    strained = np.block([[host.stiffness, -system.coupling.T], [-system.coupling, system.hinge_matrix]])
    viscous = beta * strained
    viscous[: host.dof_count, : host.dof_count] = host.damping
    positions = np.hstack([u, slip])
    rates = np.hstack([velocity, np.gradient(slip, time, axis=0)])

    def work(forces: Floats, along: Floats) -> Floats:
        return np.append(
            0.0, np.cumsum(np.sum((forces[1:] + forces[:-1]) / 2 * np.diff(along, axis=0), axis=1))
        )

    return {
        "input": work(-np.outer(ground, host.mass @ host.influence), u),
        "kinetic": np.sum(velocity @ host.mass * velocity, axis=1) / 2,
        "strain": np.sum(positions @ strained * positions, axis=1) / 2,
        "damping": work(rates @ viscous, positions),
        "hinge": work(force, slip),
    }


class _Solver:
    """Chooses the time step for each record, and follows the structure through it and its ring-down."""

    def __init__(
        self, system: YieldingSystem, accelerated: Floats, displaced: Floats, refinement: int
    ) -> None:
        self._refinement, self._watched = whole_number("refinement", refinement), len(accelerated)
        found = modes(system.elastic)
        # A heavily damped mode has no resonance to resolve. It still rings briefly where one hinge
        # releases a whole storey, as in a wall.
        heavy = 0.3 if len(system.hinges.names) <= system.floor_count else 0.15
        self._periods = found.periods * np.maximum(1, found.damping / heavy)
        self._shortest_carried, self._longest_period = math.inf, float(found.periods[0])
        if system.host.dof_count > system.elastic.dof_count:
            coupled = complex_modes(system.host).periods
            self._shortest_carried, self._longest_period = coupled.min(), max(coupled.max(), found.periods[0])
        self._step = cache(lambda dt: Step(system, accelerated, displaced, dt))

    def output_step(self, record: Record) -> float:
        return record.dt / self._division(record)[0]

    def faded_pieces(self, record: Record) -> Iterator[Floats]:
        """`pieces` down to stillness. The last fades out: a sudden stop would jolt whatever stands there."""
        pieces = self.pieces(record, _STILLNESS)
        last = next(pieces)
        for piece in pieces:
            yield last
            last = piece
        yield last * np.cos(np.linspace(0, np.pi / 2, len(last)))[:, None] ** 2

    def pieces(self, record: Record, level: float, detailed: bool = False) -> Iterator[Floats]:
        """Outputs from time 0, until the accelerations stay below `level` times their peaks."""
        samples, stride = self._division(record)
        substeps = samples * stride
        run = Run(self._step(record.dt / substeps), record.name, detailed)
        peaks = np.zeros(self._watched)
        ramp = np.arange(substeps) / substeps
        span = max(_STEPS_AT_ONCE // substeps, 1)

        def through(ground: Floats) -> tuple[Floats, Floats]:
            parts = []
            for first in range(0, len(ground) - 1, span):
                part = ground[first : first + span + 1]
                fine = np.append(part[:-1, None] + np.diff(part)[:, None] * ramp, part[-1])
                parts.append(np.ascontiguousarray(run.through(fine)[stride - 1 :: stride]))
                advance()
            piece = np.concatenate(parts)
            largest = np.array([np.abs(piece[:, n]).max() for n in range(self._watched)])
            np.maximum(peaks, largest, out=peaks)
            return piece, largest

        yield np.zeros((1, run.kept))
        for first in range(0, len(record.acceleration) - 1, span):
            yield through(record.acceleration[first : first + span + 1])[0]
            advance(0.9 * span / len(record.acceleration))
        cycles = 4
        stillness = np.zeros(math.ceil(cycles * self._longest_period / record.dt) + 2)
        for _ in range(RING_DOWN_CYCLES // cycles):
            earlier = peaks.copy()
            piece, largest = through(stillness)
            yield piece
            if np.all(largest <= level * peaks + 1e-9 * peaks.max()):
                return
        if np.any(peaks > 1.01 * earlier):
            warn_still_growing(record)

    def _division(self, record: Record) -> tuple[int, int]:
        """Outputs in a step of the record, and steps of the solver between outputs."""
        periods = self._periods
        # Modes too fast for the ground to excite need only be followed, not sampled for a spectrum. The
        # first mode needs many more points than the rest, for the corners that yielding puts in it.
        # However slow the structure, stiff equipment feels the corners that the ground's own samples leave.
        fast = min(0.02, 4 * record.dt)
        sampled = max(min(periods.min(), self._shortest_carried, periods[0] / 8, _SLOWEST_SAMPLED), fast) / 24
        samples = math.ceil(record.dt / sampled - 1e-9)
        stride = math.ceil(record.dt / samples / (periods.min() / 8) - 1e-9)
        if samples * stride > _MOST_SUBSTEPS:
            raise ValueError(
                f"a mode of {periods.min():.2g} s is too fast to follow through the steps of {record.name!r} "
                "while hinges yield: check the units, or make the stiffest part less stiff"
            )
        return samples * self._refinement, stride
