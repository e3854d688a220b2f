"""What chapters 2 and 3 and Annexes B, C and H find, measured on the substitute records.

Each function takes studies already in hand, so a notebook scores its own chapter at no extra cost.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats
from fsrlib.methods.vukobratovic2015 import single_mode
from fsrlib.reproductions.scoring import Statement, Values, printed_values
from fsrlib.reproductions.vukobratovic2015 import sdof_study as sdof
from fsrlib.reproductions.vukobratovic2015 import sdof_tables
from fsrlib.reproductions.vukobratovic2015.records import REPORT, SET_SIZE
from fsrlib.structures.hysteresis import Degrading

_CASE = ("model", "ductility", "structure_period", "damping")


def statements() -> list[Statement]:
    studies = [sdof.floor_study(soil) for soil in "BD"]
    return [*chapter_2(studies), *chapter_3(studies), *annexes()]


def chapter_2(studies: Sequence[xr.Dataset]) -> list[Statement]:
    """From the studies of soils B and D, in that order."""
    amp = sdof.amplification(studies[0]).sel(damping=0.05).mean("structure_period")
    elastic, yielded = float(amp.sel(model="EP", ductility=1)), amp.sel(ductility=[2, 4])
    peaks = [sdof.mean_peak(study) for study in studies]
    cuts = {
        (mu, than): _pooled([peak.sel(ductility=mu) / peak.sel(ductility=than) for peak in peaks])
        for mu, than in [(2, 1), (4, 2)]
    }
    positions = _pooled([sdof.peak_position(study).sel(model="EP", ductility=[2, 4]) for study in studies])
    printed = printed_values(REPORT, "2.3")
    misses = {
        key: abs(value / printed[key] - 1)
        for key, value in sdof_tables.short_period_amplification(studies[0].sizes["record"]).items()
    }
    stiffest = [miss for (_, column), miss in misses.items() if float(column[3:]) < 0.06]
    others = [miss for (_, column), miss in misses.items() if float(column[3:]) >= 0.06]
    return [
        Statement("Yielding lowers the peak: largest ratio of μ = 2 to elastic", cuts[2, 1].max(), high=1),
        Statement(
            "More yielding lowers it further: largest ratio of μ = 4 to μ = 2", cuts[4, 2].max(), high=1
        ),
        Statement(
            "Yielding raises AMP of EP: least ratio to elastic (set B, 5 %, mean over Tp)",
            float(yielded.sel(model="EP").min()) / elastic,
            low=1,
        ),
        Statement(
            "Yielding lowers AMP of Q10: largest ratio to elastic (set B, 5 %, mean over Tp)",
            float(yielded.sel(model="Q10").max()) / elastic,
            high=1,
        ),
        *_spread("The peak of EP stays at Tp: Ts/Tp", positions, 0.9, 1.15),
        Statement(
            "Short-period AMP as printed, Tp ≥ 0.06 s: largest relative difference", max(others), high=0.15
        ),
        Statement(
            "Short-period AMP as printed, Tp < 0.06 s: largest relative difference", max(stiffest), high=0.35
        ),
    ]


def chapter_3(studies: Sequence[xr.Dataset]) -> list[Statement]:
    """From studies of soils B and D that hold μ = 1, 2 and 4 and equipment damping of 1 and 5 %."""
    plotted = [study.sel(ductility=[1, 2, 4], damping=list(sdof.PLOTTED_DAMPINGS)) for study in studies]
    fits = [sdof.amplification(study) / _by_case(study, _fitted_amplification) for study in plotted]
    elastic = [study.sel(model=["EP"], ductility=[1]) for study in plotted]
    yielding = [study.sel(ductility=[2, 4]) for study in plotted]
    yasui = [
        _by_case(study, lambda case: sdof.yasui_spectrum(case).max()) / sdof.mean_peak(study)
        for study in elastic
    ]
    direct = [
        _by_case(study, lambda case: sdof.direct_spectrum(case, 1.0)) / sdof.mean_peak(study)
        for study in yielding
    ]
    claims = []
    for table, study in zip(("Table 3.1", "Table 3.2"), studies, strict=True):
        errors = sdof_tables.inelastic_spectrum_errors(study["soil"].item(), study.sizes["record"])
        printed, computed = _paired(table, errors)
        rms = math.sqrt(np.mean((computed - printed) ** 2))
        claims += [
            Statement(f"{table} as printed: rms difference, points", rms, high=10),
            Statement(f"{table} as printed: correlation", np.corrcoef(printed, computed)[0, 1], low=0.75),
        ]
    means = _pooled([fit.mean("structure_period") for fit in fits])
    return [
        *claims,
        *_spread("AMP of the histories over Eqs 3.7 and 3.8, mean over Tp", means, 0.8, 1.2),
        *_spread("AMP of the histories over Eqs 3.7 and 3.8, single cases", _pooled(fits), 0.65, 1.3),
        Statement("Yasui's peak is conservative: least ratio to the histories", _pooled(yasui).min(), low=1),
        Statement(
            "Peak of the direct method over that of the histories: median",
            float(np.median(_pooled(direct))),
            0.85,
            1.15,
        ),
    ]


def annexes(count: int = SET_SIZE) -> list[Statement]:
    """Annexes B, C and H."""
    by_strength, by_acceleration = [], []
    for soil, model in product("BD", ("EP", "Q10")):
        spectra = sdof.mean_inelastic_spectra(soil, model, sdof.PERIODS, [1, 2, 4], count)
        exact = (spectra.sel(ductility=1) / spectra.sel(ductility=[2, 4])).transpose("ductility", "period")
        formula = single_mode.reduction_factor(sdof.PERIODS, [[2], [4]], sdof.corner(soil))
        by_strength.append(exact["yield_acceleration"] / formula)
        by_acceleration.append(exact["peak_acceleration"] / exact["yield_acceleration"])
    claims = [
        *_spread("R from the mean strengths over Eq. 3.3", _pooled(by_strength), 0.8, 1.4),
        Statement(
            "R from total acceleration is below R from strength: largest ratio",
            _pooled(by_acceleration).max(),
            high=1,
        ),
    ]
    for table, damping in zip(("Table C.1", "Table C.2"), sdof.PLOTTED_DAMPINGS, strict=True):
        errors = sdof_tables.lengthened_period_errors(damping, count)
        printed, computed = _paired(
            table, {key: error for key, error in errors.items() if key[0] != "mu=4.0"}
        )
        worst = np.abs(computed - printed).max()
        claims.append(Statement(f"{table} as printed, μ ≤ 2: largest difference, points", worst, high=15))
    scatter = sdof_tables.ground_scatter(count)
    widest = float(scatter.idxmax("period"))
    return [
        *claims,
        Statement("Set B scatters most between 0.05 and 0.2 s: period of the largest CV", widest, 0.05, 0.2),
    ]


def _fitted_amplification(case: xr.Dataset) -> Floats:
    degrading = isinstance(sdof.MODELS[case["model"].item()], Degrading)
    return single_mode.amplification_factor(
        case["structure_period"],
        case["damping"],
        sdof.corner(case["soil"].item()),
        case["ductility"],
        degrading,
    )


def _by_case(study: xr.Dataset, measure: Callable[[xr.Dataset], ArrayLike]) -> xr.DataArray:
    shape = [study.sizes[dim] for dim in _CASE]
    values = [measure(study.isel(dict(zip(_CASE, place, strict=True)))) for place in np.ndindex(*shape)]
    return xr.DataArray(np.array(values).reshape(shape), {dim: study[dim] for dim in _CASE}, _CASE)


def _paired(table: str, computed: Values) -> tuple[Floats, Floats]:
    printed = printed_values(REPORT, table)
    return np.array([printed[key] for key in computed]), np.array(list(computed.values()))


def _pooled(arrays: Sequence[xr.DataArray]) -> Floats:
    return np.concatenate([array.values.ravel() for array in arrays])


def _spread(text: str, values: Floats, low: float, high: float) -> list[Statement]:
    return [
        Statement(f"{text}, least", float(values.min()), low, high),
        Statement(f"{text}, largest", float(values.max()), low, high),
    ]
