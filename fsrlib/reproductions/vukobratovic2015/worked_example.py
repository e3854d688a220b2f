"""The thesis's own arithmetic: N2 rounded as it goes, and section 7.2 from its printed inputs."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.ground.units import G
from fsrlib.methods.vukobratovic2015 import DirectMethod, direct_method, lengthened_period
from fsrlib.methods.vukobratovic2015.single_mode import ductility_demand
from fsrlib.reproductions.scoring import Values, printed_values
from fsrlib.reproductions.vukobratovic2015.records import REPORT, target_spectrum
from fsrlib.solvers.combination import gupta_fractions
from fsrlib.structures.linear import LinearSystem, modal_system

THESIS_G = 9.81


def rounded_n2(
    printed: dict[str, float], scale: float = 1.0, period: float | None = None
) -> dict[str, float]:
    """Eqs D.4 to D.8 from the printed m*, Fy*, dy* (cm) and Gamma, with T*, Say, Se and R_mu rounded.

    Accelerations are in g and displacements in cm. `period` replaces the rounded T*.

    Parameters
    ----------
    printed : dict
        A row of the print, from `printed_row`.
    scale : float, default 1.0
        The factor SF on the ground motion.
    period : float, optional
        T*, s.

    Returns
    -------
    dict
        By the printed column's name.
    """
    target = target_spectrum()
    exact_period = 2 * math.pi * math.sqrt(printed["m*"] * printed["dy*"] / 100 / printed["Fy*"])
    period = round(exact_period, 2) if period is None else period
    strength = round(printed["Fy*"] / printed["m*"] / THESIS_G, 2)
    # The small addition rounds a half upwards, as a person does.
    elastic = round(float(target.psa(period)) / G + 1e-9, 2)
    reduction = round(scale * elastic / strength + 1e-9, 2)
    ductility = float(ductility_demand(period, reduction, target.corner_periods[1]))
    demand = 100 * (period / (2 * math.pi)) ** 2 * scale * elastic * THESIS_G / reduction * ductility
    return {
        "T*": exact_period,
        "Say": strength,
        "Se(T*)": elastic,
        "R_mu": reduction,
        "mu": ductility,
        "dt*": demand,
        "dt": printed["Gamma"] * round(demand, 2),
    }


def printed_row(table: str, row: str) -> dict[str, float]:
    """One row of a table as printed, by column.

    Parameters
    ----------
    table : str
        A key of `printed.csv`, such as "7.2.2".
    row : str
        A row of that table.

    Returns
    -------
    dict
    """
    values = printed_values(REPORT, table, corrected=False)
    return {column: value for (name, column), value in values.items() if name == row}


def printed_frame() -> LinearSystem:
    """F03 as the modal data of section 7.2.1, with 5 % damping in every mode.

    Returns
    -------
    LinearSystem
    """
    printed, numbers = printed_row("7.2.1", "F03"), (1, 2, 3)
    return modal_system(
        [printed[f"T{mode}"] for mode in numbers],
        [[printed[f"phi mode {mode} floor {floor}"] for mode in numbers] for floor in numbers],
        [printed[f"Gamma{mode}"] for mode in numbers],
        0.05,
    )


def printed_example(yielding: bool) -> DirectMethod:
    """The direct method behind Fig. 7.1, with the results of N2 as section 7.2.2 prints them.

    Parameters
    ----------
    yielding : bool
        Whether the structure yields.

    Returns
    -------
    DirectMethod
    """
    method = direct_method(printed_frame(), target_spectrum(), variant="published", correlation="srss")
    if not yielding:
        return method
    printed = printed_row("7.2.2", "F03 Q0")
    shape = [printed["phi_inel floor 1"], printed["phi_inel floor 2"], 1.0]
    return replace(
        method,
        accelerations=np.append(printed["Say"] * G, method.accelerations[1:]),
        ductilities=np.append(printed["mu"], method.ductilities[1:]),
        lengthened=np.append(lengthened_period(printed["T*"], printed["mu"]), method.lengthened[1:]),
        factors=np.column_stack([printed["Gamma"] * np.array(shape), method.factors[:, 1:]]),
        degrading=True,
    )


def gupta_table(periods: Floats, plateau_start: float = 0.15, rigid_frequency: float = 33.0) -> Values:
    """Gupta's coefficients as Tables 7.1 and F.5 to F.12 have them, from periods rounded as printed.

    Parameters
    ----------
    periods : ndarray
        Of the modes, s.
    plateau_start : float, default 0.15
        TB, s.
    rigid_frequency : float, default 33
        f_ZPA, Hz.

    Returns
    -------
    dict
        By (row, column) of the printed table.
    """
    hertz, lower = 1 / np.append(periods[0].round(2), periods[1:].round(3)), 1 / plateau_start
    alpha = gupta_fractions(hertz, lower, (lower + 2 * rigid_frequency) / 3)
    columns = {"T": periods, "f": hertz, "alpha": alpha, "periodic": np.sqrt(1 - alpha.round(2) ** 2)}
    return {
        (f"mode {mode}", name): float(value)
        for name, values in columns.items()
        for mode, value in enumerate(values, start=1)
    }
