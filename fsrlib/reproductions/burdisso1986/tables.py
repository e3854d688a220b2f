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
    REPORTS_OWN,
    Example,
    ground_ordinates,
)
from fsrlib.reproductions.scoring import Values, printed_values
from fsrlib.structures.modal import complex_modes, modes

# Tables 1, 2, 4 and 5 take masses in lb s²/ft, not kip s²/ft.
_ROOT_MASS_UNIT = np.sqrt(1000)


@cache
def recompute(table: str, example: Example = REPORTS_OWN) -> Values:
    """One table by (row, column), in the printed units and the report's sign.

    Parameters
    ----------
    table : str
        From "1" to "21".
    example : Example, default the report's

    Returns
    -------
    dict
    """
    if table in ("1", "2"):
        return _primary_modes(example)[table]
    if table in ("3", "4", "5"):
        return {**_secondary_modes("A", example)[table], **_secondary_modes("B", example)[table]}
    for configuration, frequency_table in {"A": "6", "B": "7"}.items():
        if table == frequency_table:
            return _frequencies(configuration, example)
        if table in forces.SPECTRUM_TABLES[configuration]:
            return _spectra(configuration, table, example)
        if table == forces.FORCE_TABLES[configuration]:
            return _forces(configuration, example)
    return {}


@cache
def tabulated_spectra(configuration: str, mass_ratio: float, example: Example = REPORTS_OWN) -> FloorSpectra:
    """The 14 steps at the rule's oscillators, in the consistent sign.

    For the report's own example, ground ordinates serve for all but the tuned oscillator, which needs their
    slopes and so takes the PSD. Any other example has other frequencies, and takes the PSD throughout.

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float
        One secondary mass over one floor's.
    example : Example, default the report's

    Returns
    -------
    FloorSpectra
        In ft and s.
    """
    case = example.building(), example.secondary(configuration, mass_ratio)
    from_psd = published_spectra(*case, example.ground(), example.ground_peaks)
    if example != REPORTS_OWN:
        return from_psd
    spectra = published_spectra(*case, ground_ordinates, GROUND_PEAKS)
    spectra.squares[:, 1] = from_psd.squares[:, 1]
    return spectra


def _printed_signs(shapes: Floats, printed: list[list[float]]) -> Floats:
    """A mode's sign is arbitrary, so each column takes that of the printed one."""
    return np.asarray(np.sign(np.sum(shapes * printed, axis=0)))


def _primary_modes(example: Example) -> dict[str, Values]:
    found, printed, numbers = modes(example.building()), printed_values(REPORT, "2"), range(1, 6)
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


def _secondary_modes(name: str, example: Example) -> dict[str, Values]:
    pipe, printed = example.secondary(name), printed_values(REPORT, "4")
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


def _frequencies(configuration: str, example: Example) -> Values:
    apart = [(omega, "primary") for omega in modes(example.building()).frequencies]
    apart += [
        (omega, "secondary") for omega in modes(example.secondary(configuration).fixed_base).frequencies
    ]
    values = {(f"mode {n}", name): omega for n, (omega, name) in enumerate(sorted(apart), start=1)}
    for ratio in MASS_RATIOS:
        together = complex_modes(forces.combined_system(configuration, ratio, example).system).frequencies
        values |= {(f"mode {n}", f"combined m/M={ratio}"): omega for n, omega in enumerate(together, start=1)}
    return values


def _spectra(configuration: str, table: str, example: Example) -> Values:
    floors = forces.SPECTRUM_TABLES[configuration][table]
    values: dict[tuple[str, str], float] = {}
    for ratio in MASS_RATIOS:
        spectra = forces.report_sign(tabulated_spectra(configuration, ratio, example))
        kinds = ("AD", "AV") if len(floors) == 1 else SPECTRUM_KINDS
        columns = {"damping ratio": spectra.damping} | {
            kind: spectra.ordinates(kind, *floors) for kind in kinds
        }
        own = [f"m/M={ratio} w={omega:.2f}" for omega in spectra.frequencies]
        for index, row in enumerate(forces.oscillator_rows(table, ratio) if example == REPORTS_OWN else own):
            values |= {(row, name): column[index] for name, column in columns.items()}
    return values


def _forces(configuration: str, example: Example) -> Values:
    values: dict[tuple[str, str], float] = {}
    for ratio in MASS_RATIOS:
        columns = {"combined": forces.combined_forces(configuration, ratio, example)}
        for name, interaction in {"excluded": False, "included": True}.items():
            response = f"{name} response"
            columns[response] = forces.published_forces(configuration, ratio, interaction, example)
            # A printed ratio is no further evidence, and is only checked against the forces beside it.
            above, below = (
                forces.printed_forces(configuration, ratio, key) if example == REPORTS_OWN else columns[key]
                for key in (response, "combined")
            )
            columns[f"{name} ratio"] = above / below
        for index, element in enumerate(ELEMENTS[configuration]):
            values |= {
                (f"m/M={ratio} elem={element}", name): column[index] for name, column in columns.items()
            }
    return values
