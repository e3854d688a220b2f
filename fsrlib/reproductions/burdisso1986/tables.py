"""Tables 1 to 21, recomputed."""

from __future__ import annotations

from functools import cache

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.methods.burdisso1986 import (
    SPECTRUM_KINDS,
    FloorSpectra,
    dynamic_influence,
    published_spectra,
)
from fsrlib.reproductions.burdisso1986 import forces
from fsrlib.reproductions.burdisso1986.examples import (
    ELEMENTS,
    GROUND_PEAKS,
    MASS_RATIOS,
    REPORT,
    building,
    ground_ordinates,
    ground_psd,
    secondary,
)
from fsrlib.reproductions.scoring import Values, printed_values
from fsrlib.structures.modal import complex_modes, modes

# Tables 1, 2, 4 and 5 take masses in lb s²/ft, not kip s²/ft.
_ROOT_MASS_UNIT = np.sqrt(1000)


@cache
def recompute(table: str) -> Values:
    """One table by (row, column), in the printed units and the report's sign."""
    if table in ("1", "2"):
        return _primary_modes()[table]
    if table in ("3", "4", "5"):
        return {**_secondary_modes("A")[table], **_secondary_modes("B")[table]}
    for configuration, frequency_table in {"A": "6", "B": "7"}.items():
        if table == frequency_table:
            return _frequencies(configuration)
        if table in forces.SPECTRUM_TABLES[configuration]:
            return _spectra(configuration, table)
        if table == forces.FORCE_TABLES[configuration]:
            return _forces(configuration)
    return {}


@cache
def tabulated_spectra(configuration: str, mass_ratio: float) -> FloorSpectra:
    """The 14 steps at the rule's oscillators, in the consistent sign.

    Ground ordinates serve for all but the tuned oscillator, which needs their slopes and so takes the PSD.
    """
    case = building(), secondary(configuration, mass_ratio)
    spectra = published_spectra(*case, ground_ordinates, GROUND_PEAKS)
    spectra.squares[:, 1] = published_spectra(*case, ground_psd()).squares[:, 1]
    return spectra


def _printed_signs(shapes: Floats, printed: list[list[float]]) -> Floats:
    """A mode's sign is arbitrary, so each column takes that of the printed one."""
    return np.asarray(np.sign(np.sum(shapes * printed, axis=0)))


def _primary_modes() -> dict[str, Values]:
    found, printed, numbers = modes(building()), printed_values(REPORT, "2"), range(1, 6)
    signs = _printed_signs(
        found.shapes, [[printed[f"node {k}", f"mode {r}"] for r in numbers] for k in numbers]
    )
    shapes = 100 * signs * found.shapes / _ROOT_MASS_UNIT
    columns = {
        "frequency": found.frequencies,
        "participation factor": signs * found.participation * _ROOT_MASS_UNIT,
    }
    return {
        "1": {(f"mode {r}", name): values[r - 1] for name, values in columns.items() for r in numbers},
        "2": {(f"node {k}", f"mode {r}"): shapes[k - 1, r - 1] for k in numbers for r in numbers},
    }


def _secondary_modes(name: str) -> dict[str, Values]:
    pipe, printed = secondary(name), printed_values(REPORT, "4")
    found = modes(pipe.fixed_base)
    rows = [f"mode {j + 1}" for j in range(pipe.node_count)]
    nodes = [f"{name} dof {node + 6}" for node in range(pipe.node_count)]
    signs = _printed_signs(found.shapes, [[printed[row, node] for row in rows] for node in nodes])

    def by_mode(columns: list[str], values: Floats) -> Values:
        clean = values.round(10) + 0.0  # A symmetric pipe has exact zeros.
        return {(row, column): clean[j, k] for j, row in enumerate(rows) for k, column in enumerate(columns)}

    supports = [f"{name} dof {floor}" for floor in pipe.floors]
    return {
        "3": by_mode([name], found.frequencies[:, None]),
        "4": by_mode(nodes, 10 * (signs * found.shapes).T / _ROOT_MASS_UNIT),
        "5": by_mode(supports, signs[:, None] * dynamic_influence(pipe) * _ROOT_MASS_UNIT),
    }


def _frequencies(configuration: str) -> Values:
    apart = [(omega, "primary") for omega in modes(building()).frequencies]
    apart += [(omega, "secondary") for omega in modes(secondary(configuration).fixed_base).frequencies]
    values = {(f"mode {n}", name): omega for n, (omega, name) in enumerate(sorted(apart), start=1)}
    for ratio in MASS_RATIOS:
        together = complex_modes(forces.combined_system(configuration, ratio).system).frequencies
        values |= {(f"mode {n}", f"combined m/M={ratio}"): omega for n, omega in enumerate(together, start=1)}
    return values


def _spectra(configuration: str, table: str) -> Values:
    floors = forces.SPECTRUM_TABLES[configuration][table]
    values: dict[tuple[str, str], float] = {}
    for ratio in MASS_RATIOS:
        spectra = forces.report_sign(tabulated_spectra(configuration, ratio))
        kinds = ("AD", "AV") if len(floors) == 1 else SPECTRUM_KINDS
        columns = {"damping ratio": spectra.damping} | {
            kind: spectra.ordinates(kind, *floors) for kind in kinds
        }
        for index, row in enumerate(forces.oscillator_rows(table, ratio)):
            values |= {(row, name): column[index] for name, column in columns.items()}
    return values


def _forces(configuration: str) -> Values:
    values: dict[tuple[str, str], float] = {}
    for ratio in MASS_RATIOS:
        columns = {"combined": forces.combined_forces(configuration, ratio)}
        for name, interaction in {"excluded": False, "included": True}.items():
            columns[f"{name} response"] = forces.published_forces(configuration, ratio, interaction)
            above, below = (
                forces.printed_forces(configuration, ratio, key) for key in (f"{name} response", "combined")
            )
            columns[f"{name} ratio"] = above / below
        for index, element in enumerate(ELEMENTS[configuration]):
            values |= {
                (f"m/M={ratio} elem={element}", name): column[index] for name, column in columns.items()
            }
    return values
