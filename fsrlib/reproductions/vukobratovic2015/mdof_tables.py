"""The printed values of chapters 4 to 7 and Annex F, recomputed."""

import functools
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.ground.units import G
from fsrlib.methods.vukobratovic2015 import n2
from fsrlib.reproductions.scoring import Values, printed_values
from fsrlib.reproductions.vukobratovic2015.buildings import (
    BAY,
    DESIGNS,
    MODULUS,
    STOREY_HEIGHT,
    building,
    scaled_modes,
    scaled_target,
)
from fsrlib.reproductions.vukobratovic2015.records import REPORT, substitute_records, target_spectrum
from fsrlib.reproductions.vukobratovic2015.worked_example import (
    THESIS_G,
    printed_example,
    printed_row,
    rounded_n2,
)
from fsrlib.solvers.combination import RIGID_FREQUENCY, gupta_fractions, lindley_yow_fractions
from fsrlib.solvers.conversion import spectrum_ordinates
from fsrlib.solvers.pushover import Pushover, pushover
from fsrlib.structures.modal import modes

_Rows: TypeAlias = dict[str, dict[str, float]]

SECTIONS = {"W03": "4.2.1", "W10": "4.2.2", "F03": "4.2.3", "F10": "4.2.4"}
_YIELDING = ("EP", "Q0")
_T_B = target_spectrum().corner_periods[0]
_GUPTA = {"f1": 1 / _T_B, "f2": (1 / _T_B + RIGID_FREQUENCY / math.pi) / 3}


@functools.cache
def recompute(table: str) -> Values:
    """The values of one printed table, or of one section's running text."""
    rows = TABLES[table]()
    return {(row, column): float(value) for row, values in rows.items() for column, value in values.items()}


def _listed_pga() -> float:
    """The mean PGA of set B in g, from Table 2.1."""
    listed = printed_values(REPORT, "Table 2.1")
    return float(np.mean([value for (_, column), value in listed.items() if column == "PGA"]))


def _numbered(pattern: str, values: Floats) -> dict[str, float]:
    return {pattern.format(number): value for number, value in enumerate(values, start=1)}


def _frame_hinges(name: str) -> _Rows:
    design = DESIGNS[name]
    assert design.beam is not None
    rows = {"beams": {"theta_y": design.beam_moment * BAY / (6 * MODULUS * design.beam.inertia)}}
    for below, moment in enumerate(design.moments):
        rows[f"columns storey {below + 1}"] = {
            "N": (3 - below) * design.mass * THESIS_G / 2,
            "theta_y": moment * STOREY_HEIGHT / (6 * MODULUS * design.upright.inertia),
        }
    return rows


def _models() -> _Rows:
    rows = {f"{name} {model}": _modal(name, model) for name in DESIGNS for model in _YIELDING}
    for name, design in DESIGNS.items():
        if design.beam is None:
            hinges = building(name, "Q0").hinges
            rotation = hinges.strengths[0] / hinges.stiffness[0]
            rows[name] = {"N": 3 * design.mass * THESIS_G, "theta_y": rotation, "I": design.upright.inertia}
        else:
            rows[name] = {"I column": design.upright.inertia, "I beam": design.beam.inertia}
    return rows


def _modal(name: str, model: str) -> dict[str, float]:
    periods, shapes, participation = scaled_modes(name, model)
    entries = {
        f"phi mode {mode + 1} floor {floor + 1}": value for (floor, mode), value in np.ndenumerate(shapes)
    }
    return _numbered("T{}", periods) | entries | _numbered("Gamma{}", participation)


def _third_mode_damping() -> _Rows:
    return {"xi mode 3": {name: 100 * modes(building(name)).damping[2] for name in DESIGNS}}


def _section(name: str) -> _Rows:
    rows = {f"SF={scale}": {"mean PGA": scale * _listed_pga()} for scale in DESIGNS[name].scales}
    rows[name] = {"f3": 1 / _rounded_periods(name, "EP")[2]}
    for model in _YIELDING:
        rows[f"{name} {model}"] = _capacity(name, model)
        rows |= {f"{name} {model} SF={scale}": _demand(name, model, scale) for scale in DESIGNS[name].scales}
    if name == "F10":
        rows |= {f"F10 {model} mode 2 SF=1.0": _second_mode(model) for model in _YIELDING}
        half = [n2(building(name, model), scaled_target(0.5), mode=2).ductility for model in _YIELDING]
        rows["F10 mode 2 SF=0.5"] = {"mu": max(1.0, *half)}
    return rows


def _equivalent(curve: Pushover) -> dict[str, float]:
    oscillator = curve.idealised()
    return _numbered("P{}", curve.loads) | {
        "m*": curve.mass,
        "Gamma": curve.participation,
        "Fy*": oscillator.yield_force,
        "dy*": 100 * oscillator.yield_displacement,
    }


def _capacity(name: str, model: str) -> dict[str, float]:
    demand = n2(building(name, model), target_spectrum())
    return _equivalent(demand.curve) | {
        "T*": demand.oscillator.period,
        "Say": demand.oscillator.yield_acceleration / G,
        "Se(T*)": demand.elastic_acceleration / G,
    }


def _demand(name: str, model: str, scale: float) -> dict[str, float]:
    demand = n2(building(name, model), scaled_target(scale))
    roof = printed_row(SECTIONS[name], f"{name} {model} SF={scale}")["dt"]
    values = {"R_mu": demand.reduction_factor, "mu": demand.ductility, "dt*": 100 * demand.displacement}
    return values | {"dt": 100 * demand.roof} | _deformed(demand.curve, roof)


def _deformed(curve: Pushover, roof: float) -> dict[str, float]:
    """The floors at a roof displacement in cm."""
    floors = 100 * curve.at(roof / 100)
    return _numbered("d{}", floors) | _numbered("phi_inel floor {}", floors / abs(roof))


def _second_mode(model: str) -> dict[str, float]:
    curve = pushover(building("F10", model), 0.1, mode=2)
    printed = printed_row(SECTIONS["F10"], f"F10 {model} mode 2 SF=1.0")
    chain = rounded_n2(printed | {"dy*": 100 * printed["dy*"]})
    values = (
        _numbered("phi floor {}", curve.shape) | _equivalent(curve) | chain | _deformed(curve, printed["dt"])
    )
    return values | {"dy*": values["dy*"] / 100, "dt": -chain["dt"]}


def _example() -> _Rows:
    rows: _Rows = {}
    elastic, yielding = printed_example(False), printed_example(True)
    periods = scaled_modes("F03", "Q0")[0]
    parts = {"mode 1 elastic": (elastic, 0), "mode 1 inelastic": (yielding, 0)}
    for row, (method, mode) in (parts | {"mode 2": (elastic, 1), "mode 3": (elastic, 2)}).items():
        acceleration, amplification = method.accelerations[mode] / G, method.amplification(0.05)[mode]
        factors = method.factors[:, mode]
        rows[row] = {"T": periods[mode], "Se": acceleration, "AMP": amplification}
        rows[row] |= _numbered("Gamma*phi floor {}", factors)
        rows[row] |= _numbered("PFA floor {}", factors * round(acceleration, 2))
        rows[row] |= _numbered("plateau floor {}", factors * round(acceleration, 2) * round(amplification, 2))
    demand = n2(building("F03", "Q0"), target_spectrum())
    rows["mode 1 inelastic"] |= {
        "T": demand.oscillator.period,
        "Se/R_mu": demand.acceleration / G,
        "T_mu": yielding.lengthened[0],
    }
    return rows


def _rounded_periods(name: str, model: str) -> Floats:
    periods = scaled_modes(name, model)[0]
    return np.append(periods[0].round(2), periods[1:].round(3))


def _coefficients(name: str, model: str, alpha: Floats, **columns: Floats) -> _Rows:
    columns |= {
        "T": scaled_modes(name, model)[0],
        "alpha": alpha,
        "periodic": np.sqrt(1 - alpha.round(2) ** 2),
    }
    return {f"mode {mode + 1}": {key: values[mode] for key, values in columns.items()} for mode in range(3)}


def _gupta(name: str, model: str) -> _Rows:
    frequencies = 1 / _rounded_periods(name, model)
    return _coefficients(name, model, gupta_fractions(frequencies, *_GUPTA.values()), f=frequencies)


def _lindley_yow(name: str, table: str) -> _Rows:
    found = modes(building(name))
    printed = [printed_row(table, f"mode {mode}")["Sa"] for mode in (1, 2, 3)]
    alpha = lindley_yow_fractions(printed, printed_row("F", "soil B mean spectrum")["ZPA"])
    # The thesis takes the ground's own peak for a mode above the rigid frequency.
    periods = np.where(found.frequencies < RIGID_FREQUENCY, found.periods, 0.0)
    substitute = spectrum_ordinates(substitute_records("B"), periods, found.damping, "sa") / G
    return _coefficients(name, "EP", alpha * (found.periods <= _T_B), Sa=substitute)


def _tables() -> dict[str, Callable[[], _Rows]]:
    partial = functools.partial
    tables: dict[str, Callable[[], _Rows]] = {
        "Table 4.1": partial(_frame_hinges, "F03"),
        "Table 4.2": partial(_frame_hinges, "F10"),
        "4.1": _models,
        "4.2.5": _third_mode_damping,
        "5.2.1": _third_mode_damping,
        "7.2.1": lambda: {"F03": _modal("F03", "Q0")},
        "7.2.2": lambda: {"F03 Q0": _capacity("F03", "Q0") | _demand("F03", "Q0", 1.0)},
        "7.2.3": _example,
        "7.2.4": lambda: {"Gupta": _GUPTA},
        "Table 7.1": partial(_gupta, "F03", "Q0"),
        "F": lambda: {"Gupta": _GUPTA, "soil B mean spectrum": {"ZPA": _listed_pga()}},
    }
    for number, name in enumerate(DESIGNS, start=1):
        tables[SECTIONS[name]] = partial(_section, name)
        tables[f"Table F.{number}"] = partial(_lindley_yow, name, f"Table F.{number}")
        tables[f"Table F.{number + 4}"] = partial(_gupta, name, "EP")
        tables[f"Table F.{number + 8}"] = partial(_gupta, name, "Q0")
    return tables


TABLES = _tables()
