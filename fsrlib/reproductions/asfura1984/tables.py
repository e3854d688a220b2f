"""The report's tables, recomputed."""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd

from fsrlib._arrays import Floats
from fsrlib.analysis import secondary_response
from fsrlib.methods.asfura1984 import PUBLISHED, Recipe, equivalent_masses, oscillator_modes
from fsrlib.reproductions.asfura1984.examples import (
    CASES,
    FLOORS,
    REPORT,
    Inputs,
    example,
    three_mass_example,
)
from fsrlib.reproductions.scoring import Values, printed_values
from fsrlib.solvers.correlation import light_damping_correlation
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import assemble, equipment

_REPORT = "asfura-1984"
# The close modes, counted from 0, to which the "Exact" column gives the mean damping. Found by fitting.
_CLOSE_PAIR = {"A2": [4, 5], "B2": [4, 5], "A4": [0, 1], "B4": [0, 1]}
_RESPONSE_TABLES = dict(
    zip(
        ("5.3", "5.4", "5.7", "5.8", "5.11", "5.12", "5.15", "5.16"),
        (case[:2] for case in CASES[::3]),
        strict=True,
    )
)
_FREQUENCY_TABLES = {"5.2": "A13", "5.6": "A33", "5.10": "B13", "5.14": "B33"}
_MODE_NAMES = {
    "A": [f"primary {n}" for n in range(1, 6)],
    "B": ["B1 1", "B2 1", "B1 2", "B2 2", "foundation"],
}


def reference_response(case: str, inputs: Inputs = REPORT) -> tuple[Floats, Floats]:
    """The report's "Exact" accelerations and displacements: CQC on the real modes of the whole system.

    A mode has the damping of the part that holds most of its kinetic energy, except for one close pair.

    Parameters
    ----------
    case : str
        One of `CASES`.
    inputs : Inputs, default the report's

    Returns
    -------
    acceleration, displacement : ndarray
        By node, in g and g·s².
    """
    building, attached = example(case, inputs)
    assembly = assemble(building, attached)
    whole, own_damping = modes(assembly.system), modes(attached.fixed_base).damping[0]
    at_nodes = assembly.node_map @ whole.shapes
    in_secondary = np.sum(at_nodes * (attached.mass @ at_nodes), axis=0)
    damping = np.where(in_secondary > 0.5, own_damping, inputs.building_damping)
    damping[_CLOSE_PAIR.get(case[:2], [])] = (own_damping + inputs.building_damping) / 2
    omega = whole.frequencies
    rho = light_damping_correlation(omega[:, None], damping[:, None], omega, damping)
    modal = at_nodes * whole.participation * inputs.spectrum.psa(whole.periods, damping)
    acceleration, displacement = (np.sqrt(np.sum(r @ rho * r, axis=1)) for r in (modal, modal / omega**2))
    return acceleration, displacement


@cache
def _ccfs(case: str, recipe: Recipe, inputs: Inputs) -> tuple[Floats, Floats]:
    ground = inputs.spectrum if recipe.route == "spectrum" else inputs.noise
    if recipe == PUBLISHED:
        result = secondary_response(*example(case, inputs), ground, "asfura1984", variant="published")
    else:
        result = secondary_response(*example(case, inputs), ground, "asfura1984", recipe=recipe)
    return result["acceleration"].values, result["displacement"].values


def comparison(group: str, recipe: Recipe = PUBLISHED, inputs: Inputs = REPORT) -> pd.DataFrame:
    """The method, the report's "Exact" and the stationary referee, for the cases that start with `group`.

    Parameters
    ----------
    group : str
        Such as "A4" or "B41"; "" gives all 24 cases.
    recipe : Recipe, default that of the published variant
    inputs : Inputs, default the report's

    Returns
    -------
    DataFrame
        Rows are (case, node) and columns (quantity, solution), in g and g·s².
    """
    frames = {}
    for case in (case for case in CASES if case.startswith(group)):
        true = secondary_response(*example(case, inputs), inputs.noise, "stationary")
        columns: dict[tuple[str, str], Floats] = {}
        for name, ccfs, reference in zip(
            ("acceleration", "displacement"),
            _ccfs(case, recipe, inputs),
            reference_response(case, inputs),
            strict=True,
        ):
            columns |= {
                (name, "CCFS"): ccfs,
                (name, "“Exact”"): reference,
                (name, "referee"): true[name].values,
            }
        frames[case] = pd.DataFrame(columns, index=true["node"].values)
    if not frames:
        raise ValueError(f"no case starts with {group!r}: they run from {CASES[0]} to {CASES[-1]}")
    return pd.concat(frames, names=["case", "node"])


def recompute(table: str, inputs: Inputs = REPORT) -> Values:
    """The value for each (row, column) of a printed `table`, such as "5.8", under these `inputs`."""
    if table in _RESPONSE_TABLES:
        return _responses(_RESPONSE_TABLES[table], inputs)
    if table in _FREQUENCY_TABLES or table.startswith("fig"):
        part = (
            inputs.building("AB"[table == "fig5.2"])
            if table[0] == "f"
            else example(_FREQUENCY_TABLES[table], inputs)[1].fixed_base
        )
        return {(f"mode {n}", "frequency"): omega for n, omega in enumerate(modes(part).frequencies, 1)}
    if table == "sec3.2":
        return _section_3_2(inputs)
    for system, tables in (("A", ("3.1", "3.2", "3.3")), ("B", ("3.4", "3.5", "3.6"))):
        if table in tables:
            return (_shifts, _masses, _oscillator_frequencies)[tables.index(table)](system, inputs)
    return {}


def _responses(group: str, inputs: Inputs) -> Values:
    values: dict[tuple[str, str], float] = {}
    scales = {"acc": 1, "disp": 10 if group in ("A3", "A4") else 100}
    for case in (group + size for size in "123"):
        for (name, scale), ccfs, exact in zip(
            scales.items(), _ccfs(case, PUBLISHED, inputs), reference_response(case, inputs), strict=True
        ):
            columns = {"ccfs": scale * ccfs, "exact": scale * exact, "error": 100 * (ccfs / exact - 1)}
            for column, by_node in columns.items():
                values |= {(f"{case} dof {n}", f"{name}_{column}"): v for n, v in enumerate(by_node, 1)}
    return values


def _section_3_2(inputs: Inputs) -> Values:
    storey, chain = three_mass_example(100 / inputs.mass_factor)
    period, mass = (
        modes(chain.fixed_base).periods[0],
        float(equivalent_masses(storey, chain, variant="published")[0, 0]),
    )
    values = {
        ("omega1^2", "individual systems"): (2 * np.pi / period) ** 2,
        ("m11", "effective modal mass"): mass,
    }
    for column, attached in (("combined system", chain), ("oscillator system", equipment(mass, period, 1))):
        omega = modes(assemble(storey, attached).system).frequencies
        values |= {(f"Omega{n + 1}^2", column): omega[n] ** 2 for n in range(2)}
    return values


def _shifts(system: str, inputs: Inputs) -> Values:
    """Tables 3.1 and 3.4. Modes keep their order when joined; the tuned pair is labelled as printed."""
    building, attached = example(f"{system}33", inputs)
    own = modes(attached.fixed_base).frequencies
    names = _MODE_NAMES[system] + [f"secondary {n}" for n in range(1, len(own) + 1)]
    apart = np.concatenate([modes(building).frequencies, own])
    order = np.argsort(apart)
    order[:2] = [0, 5] if system == "A" else [5, 0]
    joined = modes(assemble(building, attached).system).frequencies
    if system == "B":  # each building on a fixed base, and the bare foundation
        mass, k = inputs.floor_mass, inputs.storey_stiffness
        b1, b2 = (modes(shear_building([mass] * 2, [factor * k] * 2)).frequencies for factor in (1, 1.5))
        apart[:5] = b1[0], b2[0], b1[1], b2[1], np.sqrt(25 * k / mass)
    return {(name, "individual"): omega for name, omega in zip(names, apart, strict=True)} | {
        (names[index], "combined"): omega for index, omega in zip(order, joined, strict=True)
    }


def _masses(system: str, inputs: Inputs) -> Values:
    uncapped = equivalent_masses(
        *example(f"{system}33", inputs), Recipe(tuned_modes="nearest", cap=False)
    ).sel(mode=1)
    dofs = {floor: dof for dof, floor in FLOORS[system].items()}
    return {("mode 1", f"m1{dofs[int(mass.floor)]}"): float(mass) for mass in uncapped}


def _oscillator_frequencies(system: str, inputs: Inputs) -> Values:
    """Tables 3.3 and 3.6, which follow from the printed masses and a numerical eigensolution."""
    building, attached = example(f"{system}33", inputs)
    printed = printed_values(_REPORT, "3.2" if system == "A" else "3.5")
    if inputs != REPORT:
        printed = {key: _masses(system, inputs)[key] for key in printed}
    columns = {f"supp{name[-1]}_{name}": mass for (_, name), mass in printed.items()}
    columns[f"supp{list(columns)[-1][4]}_mtot"] = np.trace(attached.mass)
    period, (lowest, *others) = modes(attached.fixed_base).periods[0], _MODE_NAMES[system]
    names = [lowest, "oscillator", *others] if system == "A" else ["oscillator", lowest, *others]
    values: dict[tuple[str, str], float] = {}
    for column, mass in columns.items():
        omega = oscillator_modes(building, FLOORS[system][int(column[4])], period, mass=mass).frequencies[0]
        values |= {(name, column): value for name, value in zip(names, np.sort(omega), strict=True)}
    return values
