"""Response histories of structures and what they carry: the referee for records.

Linear systems are solved exactly, for any damping, and followed through their free vibration after the
record ends; structures that yield go to `yielding_building`. Accelerations are total, and displacements
are relative to the ground.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import overload

import numpy as np

from fsrlib._arrays import Floats, damping_ratios, non_negative
from fsrlib._blas import serial_blas
from fsrlib._warn import warn
from fsrlib.ground.record import Record, Records, as_records
from fsrlib.solvers._state_space import RING_DOWN_CYCLES, StateSpace
from fsrlib.solvers.oscillator import peak_responses
from fsrlib.solvers.yielding_building import coupled_peaks, yielding_floor_motions
from fsrlib.structures.linear import LinearSystem, Structure, as_elastic
from fsrlib.structures.modal import modes, state_matrix
from fsrlib.structures.secondary import SecondarySystem, assemble, equipment

# Finely sampled motions of every floor of a tall building would fill the memory.
_FLOORS_AT_ONCE = 32
# With less damping than this, a vibration outlasts the cycles for which it is followed.
_NEVER_AT_REST = 5 / (2 * np.pi * RING_DOWN_CYCLES)


@overload
def floor_motions(structure: Structure, record: Record) -> list[Record]: ...
@overload
def floor_motions(structure: Structure, record: Iterable[Record]) -> list[list[Record]]: ...
def floor_motions(structure: Structure, record: Records) -> list[Record] | list[list[Record]]:
    """The total acceleration of each floor, lowest first; for several records, one such list for each.

    The motions are sampled more finely than the record where their spectra need it to be within 1 % of
    the exact cascade, and last until the structure has rung down to 0.01 % of its peak. One with too little
    damping for that is followed for 300 cycles and then faded out.

    >>> import fsrlib as fsr
    >>> storey = fsr.shear_building([1.0], [400.0], damping=0.05)
    >>> [roof] = floor_motions(storey, Record(np.ones(200), dt=0.01))
    >>> round(roof.pga, 2)
    1.86
    """
    records, labels = as_records(record)
    building = as_elastic(structure)
    with serial_blas(building.dof_count):
        if building is structure:
            floors = range(1, building.floor_count + 1)
            motions = [found for found, _ in _linear_motions(building, records, floors)]
        else:
            motions = yielding_floor_motions(structure, records)
    return motions[0] if labels is None else motions


def floor_spectrum(
    structure: Structure,
    records: list[Record],
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
) -> Floats:
    """Peak total acceleration of an oscillator on a floor, of shape (record, floor, damping, period).

    Floor 0 is the ground. With an `equipment_mass`, the structure and the oscillator are solved as one
    system at each period; at a period of 0 the mass is fixed to the floor.
    """
    building = as_elastic(structure)
    building.floor_rows(floors)
    records, _ = as_records(records)
    periods, damping = non_negative("periods", periods, ndim=1), damping_ratios(damping, ndim=1)
    mass = float(non_negative("equipment_mass", equipment_mass, ndim=0))
    spectra = np.empty((len(records), len(floors), len(damping), len(periods)))

    def spectra_of(motions: list[Record]) -> Floats:
        return peak_responses(motions, periods, damping[:, None], "sa")

    raised = [place for place, floor in enumerate(floors) if floor > 0]
    ringing = False
    if len(raised) < len(floors):
        spectra[:] = spectra_of(records)[:, None]
    if mass > 0:
        for place in raised:
            share = building.ground_shares(floors[place])
            for row, column in np.ndindex(len(damping), len(periods)):
                host, output = _carrying(
                    building, mass, periods.item(column), floors[place], damping.item(row)
                )
                spectra[:, place, row, column] = _peaks(structure, host, records, output, share)[:, 0]
    elif building is not structure:
        ringing = bool(raised) and modes(building).damping.min() < _NEVER_AT_REST
        for row, record in enumerate(records if raised else []):
            [motions] = yielding_floor_motions(structure, [record])
            spectra[row, raised] = spectra_of([motions[floors[place] - 1] for place in raised])
    else:
        for first in range(0, len(raised), _FLOORS_AT_ONCE):
            places = raised[first : first + _FLOORS_AT_ONCE]
            found = _linear_motions(building, records, [floors[place] for place in places])
            for row, (motions, settled) in enumerate(found):
                spectra[row, places] = spectra_of(motions)
                ringing |= not settled
    if ringing and damping.min() < _NEVER_AT_REST:
        warn(
            f"the structure still vibrates {RING_DOWN_CYCLES} cycles after the record, where the "
            "analysis stops: tuned equipment with so little damping would go on gaining"
        )
    return spectra


def secondary_response(
    structure: Structure, secondary: SecondarySystem, records: list[Record], interaction: bool
) -> tuple[Floats, Floats, Floats]:
    """Peak total acceleration (record, node), displacement (record, node) and force (record, spring)."""
    assembly = assemble(as_elastic(structure), secondary, interaction)
    displaced = np.vstack([assembly.node_map, assembly.force_map])
    listed, _ = as_records(records)
    shares = assembly.node_map @ assembly.system.influence
    peaks = _peaks(structure, assembly.system, listed, assembly.node_map, shares, displaced)
    nodes = len(assembly.node_map)
    return peaks[:, :nodes], peaks[:, nodes : 2 * nodes], peaks[:, 2 * nodes :]


def _peaks(
    structure: Structure,
    host: LinearSystem,
    records: list[Record],
    accelerated: Floats,
    ground_share: Floats | float,
    displaced: Floats | None = None,
) -> Floats:
    """Peaks (record, output) of `host`, which is `structure` with its load; outputs as in `_state_space`."""
    if structure.elastic is not structure:
        return coupled_peaks(structure, host, records, accelerated, displaced)
    system = _state_space(host, accelerated, ground_share, displaced)
    return np.array([system.peaks(record) for record in records])


def _state_space(
    system: LinearSystem, accelerated: Floats, ground_share: Floats | float, displaced: Floats | None = None
) -> StateSpace:
    """Outputs: the total accelerations `accelerated` ü + `ground_share` a_g, then `displaced` u.

    A system that is shaken along several directions at once has a column of influence and of share for each.
    """
    size = system.dof_count
    a = state_matrix(system)
    b = np.concatenate([np.zeros_like(system.influence), -system.influence])
    c, d = accelerated @ a[size:], ground_share - accelerated @ system.influence
    if displaced is not None:
        c = np.vstack([c, np.pad(displaced, ((0, 0), (0, size)))])
        d = np.concatenate([d, np.zeros((len(displaced), *d.shape[1:]))])
    return StateSpace(a, b, c, d)


def _linear_motions(
    building: LinearSystem, records: list[Record], floors: Sequence[int]
) -> Iterator[tuple[list[Record], bool]]:
    """For each record, the motions of these floors and whether they came to rest."""
    system = _state_space(building, building.floor_rows(floors), building.ground_shares(floors))
    for record in records:
        motions, dt, settled = system.motions(record)
        names = [f"{record.name}, floor {floor}" for floor in floors]
        yield [Record(motion, dt, name) for motion, name in zip(motions.T, names, strict=True)], settled


def _carrying(
    building: LinearSystem, mass: float, period: float, floor: int, damping: float
) -> tuple[LinearSystem, Floats]:
    """The building with one oscillator on it, and the row that picks out the oscillator."""
    if period > 0:
        assembly = assemble(building, equipment(mass, period, floor, damping))
        return assembly.system, assembly.node_map
    row, share = building.floor_rows(floor), building.ground_shares(floor)
    loaded = building.mass + mass * row.T @ row
    influence = np.linalg.solve(loaded, building.mass @ building.influence + mass * row.T @ share)
    return replace(building, mass=loaded, influence=influence), row
