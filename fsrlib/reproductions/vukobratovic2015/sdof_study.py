"""The parametric study of chapter 2 on the substitute records, and what the thesis reads from it."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats
from fsrlib._warn import collected
from fsrlib.ground.tabulated_spectrum import TabulatedSpectrum
from fsrlib.methods import sullivan2013, yasui1993
from fsrlib.methods.vukobratovic2015 import single_mode
from fsrlib.reproductions.vukobratovic2015.records import SET_SIZE, substitute_records, target_spectrum
from fsrlib.solvers.conversion import spectrum_ordinates
from fsrlib.solvers.ductility import ductility_spectrum
from fsrlib.solvers.study import yielding_study
from fsrlib.structures.hysteresis import Bilinear, Degrading, Hysteresis

MODELS: dict[str, Hysteresis] = {"EP": Bilinear(), "Q10": Degrading(0.1), "Q0": Degrading()}
SOIL_MODELS = {"B": ("EP", "Q10", "Q0"), "D": ("EP", "Q10")}
"""That set D has no Q0 is inferred from the printed total of 12,240 spectra."""
PERIODS = (0.2, 0.3, 0.5, 0.75, 1.0, 2.0)
SHORT_PERIODS = (0.025, 0.035, 0.05, 0.06, 0.075, 0.10, 0.11, 0.12)
DUCTILITIES = (1.0, 1.5, 2.0, 4.0)
DAMPINGS = (0.01, 0.03, 0.05, 0.07)
PLOTTED_DAMPINGS = (0.01, 0.05)

PERIOD_RATIOS = np.concatenate(
    [np.arange(0, 0.8, 0.05), 1.016 ** np.arange(-14, 48), np.geomspace(2.15, 4, 18)]
).round(6)
"""Ts/Tp. The thesis does not give its grid; this one is 1.6 % apart wherever a peak can stand."""


def corner(soil: str) -> float:
    """TC of the soil's target spectrum, s.

    Parameters
    ----------
    soil : str
        "B" or "D".

    Returns
    -------
    float
    """
    return target_spectrum(soil).corner_periods[1]


def floor_study(
    soil: str = "B",
    count: int = SET_SIZE,
    *,
    models: Sequence[str] | None = None,
    periods: Sequence[float] = PERIODS,
    ductility: Sequence[float] = DUCTILITIES,
    damping: Sequence[float] = DAMPINGS,
    progress: bool = False,
    structure_damping: float = 0.05,
) -> xr.Dataset:
    """The study of one soil, or a part of it, as `yielding_study` gives it; a part is cut from any in hand.

    The few Q oscillators whose ductility jumps over its target are kept, and show in `ductility_reached`.

    Parameters
    ----------
    soil : str, default "B"
        "B" or "D".
    count : int, default 30
        How many of the substitute records.
    models : sequence of str, optional
        Names in `MODELS`.
    periods : array_like, default the thesis's
        The structures' periods, s.
    ductility : array_like, default the thesis's
        The ductilities μ.
    damping : sequence of float, default the thesis's
        The equipment's damping ratios.
    progress : bool, default False
        Whether to show a progress bar.
    structure_damping : float, default 0.05
        The structures' damping ratio.

    Returns
    -------
    xarray.Dataset
        Spectra in m/s² over (record, model, ductility, structure_period, damping, period_ratio).
    """
    chosen = substitute_records(soil, count)
    names = SOIL_MODELS[soil] if models is None else tuple(models)
    wanted = {"model": names, "structure_period": periods, "ductility": ductility, "damping": damping}
    labels = {dim: np.asarray(values) for dim, values in wanted.items()}
    known = _STUDIES.setdefault((soil, count, structure_damping), [])
    for study in known:
        if all(np.isin(values, study[dim]).all() for dim, values in labels.items()):
            return study.sel(labels).copy(deep=True)
    with collected():
        rules = {name: MODELS[name] for name in names}
        study = yielding_study(
            chosen,
            periods,
            PERIOD_RATIOS,
            ductility,
            damping,
            rules,
            structure_damping=structure_damping,
            relative_periods=True,
            progress=progress,
        )
    known.append(study.assign_coords(soil=soil))
    return known[-1].copy(deep=True)


_STUDIES: dict[tuple[str, int, float], list[xr.Dataset]] = {}


def short_period_study(count: int = SET_SIZE) -> xr.Dataset:
    """The extra elastic structures of section 2.3, on set B.

    Parameters
    ----------
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    xarray.Dataset
        As from `floor_study`.
    """
    study = floor_study(
        "B", count, models=["EP"], periods=SHORT_PERIODS, ductility=[1.0], damping=PLOTTED_DAMPINGS
    )
    return study.squeeze(["model", "ductility"])


def degrading_study(count: int = SET_SIZE) -> xr.Dataset:
    """The Q10 structures of Annex C, on set B.

    Parameters
    ----------
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    xarray.Dataset
        As from `floor_study`.
    """
    study = floor_study("B", count, models=["Q10"], ductility=DUCTILITIES[1:], damping=PLOTTED_DAMPINGS)
    return study.squeeze("model")


def mean_inelastic_spectra(
    soil: str, model: str, periods: ArrayLike, ductility: ArrayLike, count: int = SET_SIZE
) -> xr.Dataset:
    """The thesis's "exact" inelastic spectra: `ductility_spectrum`, averaged over the records.

    Parameters
    ----------
    soil : str
        "B" or "D".
    model : str
        The hysteresis, such as "EP" or "Q0".
    periods : array_like
        The structures' periods, s.
    ductility : array_like
        The ductilities μ.
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    xarray.Dataset
        Over (ductility, period); accelerations in m/s².
    """
    grids = (tuple(np.ravel(grid).tolist()) for grid in (periods, ductility))
    return _mean_inelastic_spectra(soil, model, *grids, count).copy(deep=True)


@functools.cache
def _mean_inelastic_spectra(
    soil: str, model: str, periods: tuple[float, ...], ductility: tuple[float, ...], count: int
) -> xr.Dataset:
    with collected():
        spectra = ductility_spectrum(substitute_records(soil, count), periods, ductility, 0.05, MODELS[model])
    return spectra.mean("record", keep_attrs=True)


def approximate_inelastic_spectrum(soil: str, model: str, periods: ArrayLike, ductility: ArrayLike) -> Floats:
    """Ap = Se/R_μ from the target spectrum, Eqs 3.3 and 3.4.

    Parameters
    ----------
    soil : str
        "B" or "D".
    model : str
        The hysteresis, such as "EP" or "Q0".
    periods : array_like
        The structures' periods, s.
    ductility : array_like
        The ductilities μ.

    Returns
    -------
    ndarray
        In m/s².
    """
    reduction = single_mode.reduction_factor(periods, ductility, corner(soil), MODELS[model].hardening)
    return target_spectrum(soil).psa(periods) / reduction


def spectrum_count(study: xr.Dataset) -> int:
    """How many different floor spectra a study holds: its models share their elastic ones.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.

    Returns
    -------
    int
    """
    yielding = int((study["ductility"] > 1).sum())
    variants = study.sizes["model"] * yielding + study.sizes["ductility"] - yielding
    return variants * study.sizes["record"] * study.sizes["structure_period"] * study.sizes["damping"]


def mean_peak(study: xr.Dataset) -> xr.DataArray:
    """The peak of the mean floor spectrum.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.

    Returns
    -------
    xarray.DataArray
        In m/s², for each case of the study.
    """
    return study["floor_spectrum"].mean("record").max("period_ratio")


def amplification(study: xr.Dataset) -> xr.DataArray:
    """AMP of Eq. 2.1, read as the peak of the mean spectrum over the mean Ap.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.

    Returns
    -------
    xarray.DataArray
        For each case of the study.
    """
    return mean_peak(study) / study["peak_acceleration"].mean("record")


def peak_position(study: xr.Dataset) -> xr.DataArray:
    """Ts/Tp at the peak of the mean floor spectrum.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.

    Returns
    -------
    xarray.DataArray
        For each case of the study.
    """
    return study["floor_spectrum"].mean("record").idxmax("period_ratio")


def lengthened_period_errors(study: xr.Dataset) -> xr.DataArray:
    """Eq. 3.10 over the period at which the mean floor spectrum peaks, less 1, in per cent.

    Parameters
    ----------
    study : xarray.Dataset
        From `floor_study`.

    Returns
    -------
    xarray.DataArray
        For each case of the study.
    """
    ductility = study["ductility"]
    return 100 * (ductility.copy(data=single_mode.lengthened_period(1, ductility)) / peak_position(study) - 1)


def amplification_groups(studies: Sequence[xr.Dataset]) -> xr.Dataset:
    """The `mean` and `cv` of AMP over soils and periods, in the groups of Fig. 2.29.

    Parameters
    ----------
    studies : sequence of xarray.Dataset
        From `floor_study`, one for each soil.

    Returns
    -------
    xarray.Dataset
        Over (group, range, damping).
    """
    amp = xr.concat([amplification(study).sel(model=["EP", "Q10"]) for study in studies], "soil")
    stiff = amp["structure_period"] <= amp["soil"].copy(data=[corner(soil) for soil in amp["soil"].values])
    groups = {"EP": ("EP", [1, 2, 4]), "Q10, μ = 2": ("Q10", [2]), "Q10, μ = 4": ("Q10", [4])}
    over = ["soil", "structure_period", "ductility"]

    def statistics(model: str, ductility: list[int]) -> xr.Dataset:
        members = amp.sel(model=model, ductility=ductility, drop=True)
        split = xr.concat([members.where(stiff), members.where(~stiff)], "range")
        return xr.Dataset({"mean": split.mean(over), "cv": split.std(over, ddof=1) / split.mean(over)})

    result = xr.concat([statistics(*group) for group in groups.values()], "group")
    return result.assign_coords(group=list(groups), range=["Tp/TC<=1", "Tp/TC>1"])


def direct_spectrum(case: xr.Dataset, ratios: ArrayLike = PERIOD_RATIOS, exact: bool = False) -> Floats:
    """The direct method at these Ts/Tp, for one model, ductility, period and damping of a study.

    The `exact` input is the mean spectrum of the records and their mean Ap, not the target and R_μ.

    Parameters
    ----------
    case : xarray.Dataset
        One model, ductility, period and damping of a study.
    ratios : array_like, default those of the study
        Ts/Tp.
    exact : bool, default False
        Whether the input is the records' own mean, and not the target.

    Returns
    -------
    ndarray
        In m/s², at each of `ratios`.
    """
    soil, period = case["soil"].item(), float(case["structure_period"])
    return single_mode.single_mode_spectrum(
        _mean_spectrum(soil, case.sizes["record"]) if exact else target_spectrum(soil),
        period,
        period * np.asarray(ratios),
        float(case["damping"]),
        float(case["ductility"]),
        MODELS[case["model"].item()],
        corner=corner(soil),
        peak_acceleration=float(case["peak_acceleration"].mean()) if exact else None,
    )


def yasui_spectrum(case: xr.Dataset, ratios: ArrayLike = PERIOD_RATIOS) -> Floats:
    """Eq. 3.1 on the mean spectrum of the records, for one period and damping of a study.

    Parameters
    ----------
    case : xarray.Dataset
        One model, ductility, period and damping of a study.
    ratios : array_like, default those of the study
        Ts/Tp.

    Returns
    -------
    ndarray
        In m/s², at each of `ratios`.
    """
    period, ground = (
        float(case["structure_period"]),
        _mean_spectrum(case["soil"].item(), case.sizes["record"]),
    )
    return yasui1993.single_mode_spectrum(ground, period, period * np.asarray(ratios), float(case["damping"]))


def sullivan_spectrum(case: xr.Dataset, ratios: ArrayLike = PERIOD_RATIOS) -> Floats:
    """Sullivan's method for one case of a study. That it gets the direct method's Ap is inferred.

    Parameters
    ----------
    case : xarray.Dataset
        One model, ductility, period and damping of a study.
    ratios : array_like, default those of the study
        Ts/Tp.

    Returns
    -------
    ndarray
        In m/s², at each of `ratios`.
    """
    model, period, mu = case["model"].item(), float(case["structure_period"]), float(case["ductility"])
    peak = float(approximate_inelastic_spectrum(case["soil"].item(), model, period, mu))
    return sullivan2013.single_mode_spectrum(
        peak, period, period * np.asarray(ratios), float(case["damping"]), mu, MODELS[model].hardening
    )


def broadened_mean(case: xr.Dataset) -> tuple[Floats, Floats]:
    """Ts/Tp and ordinates of the mean spectrum, broadened as in section 3.4.

    The peak is held from 0.85 Tp to 1.15 Tp, or to 1.15 times the lengthened period of a Q model. The
    thesis does not say what happens to the flanks; here they move out with the plateau's ends.

    Parameters
    ----------
    case : xarray.Dataset
        One model, ductility, period and damping of a study.

    Returns
    -------
    tuple of ndarray
        The period ratios, and the ordinates in m/s².
    """
    ratios, mean = case["period_ratio"].values, case["floor_spectrum"].mean("record").values
    degrades = isinstance(MODELS[case["model"].item()], Degrading)
    end = 1.15 * float(single_mode.lengthened_period(1, case["ductility"] if degrades else 1))
    top = int(mean.argmax())
    rising, falling = slice(top + 1), slice(top, None)
    before, after = min(0.85 / ratios[top], 1), max(end / ratios[top], 1)
    shifted = np.append(before * ratios[rising], after * ratios[falling])
    held = np.append(np.maximum.accumulate(mean[rising]), np.maximum.accumulate(mean[falling][::-1])[::-1])
    return shifted, held


@functools.cache
def _mean_spectrum(soil: str, count: int) -> TabulatedSpectrum:
    """Tabulated once, since the figures read it for hundreds of cases."""
    periods = np.unique(np.concatenate([[0], np.geomspace(0.005, 10, 280), PERIODS]))
    dampings = np.array(DAMPINGS)
    mean = spectrum_ordinates(substitute_records(soil, count), periods, dampings[:, None])
    return TabulatedSpectrum(periods, mean, dampings)
