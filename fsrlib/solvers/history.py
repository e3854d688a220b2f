"""Response histories of structures and what they carry: the referee for records.

Linear systems are solved exactly, for any damping, and followed through their free vibration after the
record ends; structures that yield go to `yielding_building`. Accelerations are total, and displacements
are relative to the ground.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np

from fsrlib._arrays import Floats, damping_ratios, non_negative
from fsrlib._blas import serial_blas
from fsrlib._threads import each
from fsrlib._warn import warn
from fsrlib.ground.components import DIRECTIONS, Components, as_components, together
from fsrlib.ground.record import Record, as_records
from fsrlib.solvers._state_space import RING_DOWN_CYCLES, StateSpace
from fsrlib.solvers.oscillator import peak_responses, streamed_peaks
from fsrlib.solvers.yielding_building import coupled_peaks, yielding_floor_motions, yielding_floor_spectra
from fsrlib.structures.linear import LinearSystem, Structure, as_elastic
from fsrlib.structures.modal import modes, state_matrix
from fsrlib.structures.secondary import SecondarySystem, assemble, equipment
from fsrlib.structures.spatial import Node, SpatialSystem

# The floors of a group share the time step that the roughest of them needs.
_FLOORS_AT_ONCE = 32
# With less damping than this, a vibration outlasts the cycles for which it is followed.
_NEVER_AT_REST = 5 / (2 * np.pi * RING_DOWN_CYCLES)


@overload
def floor_motions(
    structure: SpatialSystem, record: Components, nodes: Any = None
) -> dict[Node, Components]: ...
@overload
def floor_motions(structure: Structure, record: Record) -> list[Record]: ...
@overload
def floor_motions(structure: Structure, record: Iterable[Record]) -> list[list[Record]]: ...
def floor_motions(
    structure: Structure | SpatialSystem, record: Any, nodes: Any = None
) -> list[Record] | list[list[Record]] | dict[Node, Components]:
    """The total acceleration of each floor, lowest first; for several records, one such list for each.

    The motions are sampled more finely than the record where their spectra need it to be within 1 % of
    the exact cascade, and last until the structure has rung down to 0.01 % of its peak. One with too little
    damping for that is followed for 300 cycles and then faded out.

    Parameters
    ----------
    structure : LinearSystem, YieldingSystem or SpatialSystem
        The building.
    record : Record or list of Record; Components of them for a spatial system
        The ground's acceleration, in m/s².
    nodes : list, default all
        Of a spatial system.

    Returns
    -------
    list of Record, or a list of such lists
        In m/s² like any record, whatever the structure's units. A spatial system gives a dict with the
        `Components` of each node.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> storey = fsr.shear_building([1.0], [400.0], damping=0.05)
    >>> [roof] = floor_motions(storey, Record(np.ones(200), dt=0.01))
    >>> round(roof.pga, 2)
    1.86
    """
    if isinstance(structure, SpatialSystem):
        return _node_motions(structure, as_components(record), structure.chosen(nodes))
    if nodes is not None:
        raise TypeError("nodes is for spatial systems, and this structure has floors")
    records, labels = as_records(record)
    building = as_elastic(structure)
    with serial_blas(building.dof_count):
        if building is structure:
            motions = _linear_motions(building, records)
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

    raised, ringing = [floor for floor in floors if floor > 0], False
    above = np.array(floors) > 0
    if not above.all():
        spectra[:] = peak_responses(records, periods, damping[:, None], "sa")[:, None]
    if raised and mass > 0:
        spectra[:, above] = _coupled_spectra(structure, records, raised, periods, damping, mass)
    elif raised and building is not structure:
        spectra[:, above] = yielding_floor_spectra(structure, records, raised, periods, damping)
        ringing = modes(building).damping.min() < _NEVER_AT_REST
    elif raised:
        spectra[:, above], ringing = _cascade_spectra(building, records, raised, periods, damping)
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


def _cascade_spectra(
    building: LinearSystem, records: list[Record], floors: list[int], periods: Floats, damping: Floats
) -> tuple[Floats, bool]:
    """Spectra (record, floor, damping, period) with no interaction, and whether any floor still rang."""
    ringing = []

    def of_floors(chosen: list[int]) -> Floats:
        system = _state_space(building, building.floor_rows(chosen), building.ground_shares(chosen))

        def of_record(record: Record) -> Floats:
            pieces, dt, settled = system.motion_pieces(record)
            ringing.append(not settled)
            return streamed_peaks(pieces, dt, periods, damping)

        return np.array(each(of_record, records))

    groups = [floors[first : first + _FLOORS_AT_ONCE] for first in range(0, len(floors), _FLOORS_AT_ONCE)]
    return np.concatenate(each(of_floors, groups), axis=1), any(ringing)


def _coupled_spectra(
    structure: Structure,
    records: list[Record],
    floors: list[int],
    periods: Floats,
    damping: Floats,
    mass: float,
) -> Floats:
    """Spectra (record, floor, damping, period), each ordinate from a system of its own."""

    def ordinate(case: tuple[int, float, float]) -> Floats:
        floor, ratio, period = case
        host, output = _carrying(structure.elastic, mass, period, floor, ratio)
        return _peaks(structure, host, records, output, structure.elastic.ground_shares(floor))[:, 0]

    ordinates = each(ordinate, itertools.product(floors, damping.tolist(), periods.tolist()))
    return np.transpose(ordinates).reshape(len(records), len(floors), len(damping), len(periods))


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
    return np.array(each(system.peaks, records))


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


def _linear_motions(building: LinearSystem, records: list[Record]) -> list[list[Record]]:
    """For each record, the motion of each floor."""
    system = _state_space(building, building.floor_map, building.ground_shares())

    def of_record(record: Record) -> list[Record]:
        motions, dt, _ = system.motions(record)
        return [
            Record(motion, dt, f"{record.name}, floor {n}") for n, motion in enumerate(motions.T, start=1)
        ]

    return each(of_record, records)


def _node_motions(model: SpatialSystem, shaking: Components, nodes: list[Node]) -> dict[Node, Components]:
    outputs = list(itertools.product(nodes, DIRECTIONS))
    system = model.shaken(list(shaking.by_direction), outputs, model.basis(), prune=True)
    with serial_blas(system.dof_count):
        found = _linear_motions(system, [together(one) for one in shaking.earthquakes()])
    motions: dict[Node, dict[str, Any]] = {node: {} for node in nodes}
    for (node, axis), column in zip(outputs, zip(*found, strict=True), strict=True):
        named = [
            Record(one.acceleration, one.dt, f"{one.name.rpartition(', ')[0]}, node {node} {axis}")
            for one in column
        ]
        motions[node][axis] = named if shaking.has_lists else named[0]
    return {node: Components(**parts) for node, parts in motions.items()}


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
    return replace(building, mass=loaded, influence=np.asarray(influence, float)), row
