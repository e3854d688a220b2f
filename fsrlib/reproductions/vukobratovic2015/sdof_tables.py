"""The printed values of chapters 2 and 3 and of Annexes C and H, recomputed."""

import functools
from collections.abc import Callable

import numpy as np
import xarray as xr

from fsrlib.analysis import response_spectrum
from fsrlib.ground.suites import record_suite, suite_table
from fsrlib.ground.units import G
from fsrlib.methods.vukobratovic2015 import single_mode
from fsrlib.reproductions.scoring import Values, printed_values
from fsrlib.reproductions.vukobratovic2015 import sdof_study as sdof
from fsrlib.reproductions.vukobratovic2015.records import (
    REPORT,
    SET_SIZE,
    substitute_records,
    target_spectrum,
)


def recompute(table: str) -> Values:
    return TABLES[table]()


def inelastic_spectrum_errors(soil: str, count: int = SET_SIZE) -> Values:
    """Tables 3.1 and 3.2: Se/R_μ over the mean peak total acceleration, less 1, in per cent."""
    errors = {}
    for model in ("EP", "Q10"):
        exact = sdof.mean_inelastic_spectra(soil, model, sdof.PERIODS, [2, 4], count)["peak_acceleration"]
        for mu in (2, 4):
            formula = sdof.approximate_inelastic_spectrum(soil, model, sdof.PERIODS, mu)
            for period, ratio in zip(sdof.PERIODS, formula / exact.sel(ductility=mu).values, strict=True):
                errors[f"{model} mu={mu}", f"Tp={period}"] = 100 * (ratio - 1)
    return errors


def lengthened_period_errors(damping: float, count: int = SET_SIZE) -> Values:
    """Tables C.1 and C.2."""
    errors = sdof.lengthened_period_errors(sdof.degrading_study(count)).sel(damping=damping)
    return {
        (f"mu={mu}", f"Tp={period}"): float(errors.sel(ductility=mu, structure_period=period))
        for mu in sdof.DUCTILITIES[1:]
        for period in sdof.PERIODS
    }


def short_period_amplification(count: int = SET_SIZE) -> Values:
    """AMP of the stiff elastic structures of section 2.3."""
    amp = sdof.amplification(sdof.short_period_study(count))
    return {
        (f"AMP xi_s={100 * xi:g}", _short_column(period)): float(amp.sel(damping=xi, structure_period=period))
        for xi in sdof.PLOTTED_DAMPINGS
        for period in sdof.SHORT_PERIODS
    }


def ground_scatter(count: int = SET_SIZE) -> xr.DataArray:
    """The coefficient of variation of set B's 5 % spectra, Fig. H.1b."""
    spectra = response_spectrum(substitute_records("B", count), np.linspace(0, 2.5, 251))
    return spectra.std("record", ddof=1) / spectra.mean("record")


def _short_column(period: float) -> str:
    return f"Tp={period:.2f}" if round(period, 2) == period else f"Tp={period}"


def _table_2_2() -> Values:
    """Five of set D's components are in FEMA P695 too."""
    facts = suite_table("far-field").to_dict("index")
    known: dict[str, dict[str, float]] = {}
    for record in record_suite("far-field"):
        row = facts[record.name]
        columns = {"year": row["year"], "M": row["magnitude"], "R": row["distance_km"], "PGA": record.pga / G}
        known[record.name.split("/")[-1]] = columns
    return {
        (row, column): float(known[row.split()[-1]][column])
        for row, column in printed_values(REPORT, "Table 2.2")
        if row.split()[-1] in known
    }


def _section_2_1() -> Values:
    values = {
        ("study", "floor spectra"): float(sum(sdof.spectrum_count(sdof.floor_study(soil)) for soil in "BD"))
    }
    scales = {"B": 1.0, "D": printed_values(REPORT, "2.1")["soil D", "scale factor"]}
    for soil, table in (("B", "Table 2.1"), ("D", "Table 2.2")):
        listed = [value for (_, column), value in printed_values(REPORT, table).items() if column == "PGA"]
        values[f"soil {soil}", "mean PGA"] = scales[soil] * float(np.mean(listed))
        values[f"soil {soil}", "target PGA"] = target_spectrum(soil).pga / G
        values[f"soil {soil}", "TC"] = single_mode.corner_period(target_spectrum(soil))
    return values


def _section_2_3() -> Values:
    values = {("Tp/TC", _short_column(period)): period / sdof.corner("B") for period in sdof.SHORT_PERIODS}
    scatter = sdof.amplification_groups([sdof.floor_study(soil) for soil in "BD"])["cv"]
    for name in scatter["range"].values:
        values[f"CV of AMP {name}", "low"] = float(scatter.sel(range=name).min())
        values[f"CV of AMP {name}", "high"] = float(scatter.sel(range=name).max())
    return {**values, **short_period_amplification()}


def _example_period() -> float:
    given = printed_values(REPORT, "3.7")
    return float(2 * np.pi * np.sqrt(given["example", "m"] / given["example", "k"]))


def _section_3_7() -> Values:
    # The thesis goes on with its period rounded to 0.5 s; R_μ would be 1.81 otherwise.
    ground, period = target_spectrum("B"), round(_example_period(), 1)
    reduction = single_mode.reduction_factor(period, 2, sdof.corner("B"), sdof.MODELS["Q10"].hardening)
    return {
        ("example", "Tp"): _example_period(),
        ("example", "PGA"): ground.pga / G,
        ("example", "Se"): float(ground.psa(period)) / G,
        ("example", "R_mu"): float(reduction),
    }


def _table_3_3() -> Values:
    return {
        (f"mu={mu}", f"xi_s={100 * xi:g}"): float(
            single_mode.amplification_factor(_example_period(), xi, sdof.corner("B"), mu, degrading=True)
        )
        for mu in (1, 2)
        for xi in sdof.DAMPINGS
    }


def _annex_h() -> Values:
    scatter = ground_scatter()
    outside = (scatter["period"] < 0.05) | (scatter["period"] > 0.2)
    return {("soil B spectra", "CV"): float(scatter[outside].mean())}


TABLES: dict[str, Callable[[], Values]] = {
    "Table 2.1": dict,
    "Table 2.2": _table_2_2,
    "Table 3.1": functools.partial(inelastic_spectrum_errors, "B"),
    "Table 3.2": functools.partial(inelastic_spectrum_errors, "D"),
    "Table 3.3": _table_3_3,
    "Table C.1": functools.partial(lengthened_period_errors, 0.01),
    "Table C.2": functools.partial(lengthened_period_errors, 0.05),
    "2.1": _section_2_1,
    "2.3": _section_2_3,
    "3.7": _section_3_7,
    "H": _annex_h,
}
