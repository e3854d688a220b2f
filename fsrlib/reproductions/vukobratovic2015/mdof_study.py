"""The study of chapters 4 to 6: 18 cases under the 30 substitute records of soil B, 540 histories in all.

Each case is run when it is first asked for, and only once.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative
from fsrlib._labels import labelled
from fsrlib.analysis import floor_spectrum, response_spectrum
from fsrlib.ground.record import Record
from fsrlib.methods.vukobratovic2015 import DirectMethod, direct_method
from fsrlib.reproductions.vukobratovic2015.buildings import AS_PRINTED, Case, Variation
from fsrlib.reproductions.vukobratovic2015.records import SET_SIZE, substitute_records, target_spectrum
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.history import floor_motions
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.modal import modes

PERIODS = np.append(0.0, np.geomspace(0.012, 3.0, 191))
DAMPING = (0.01, 0.05)
STAND_INS = {"Kalamata": "A-TMZ000", "Ionian": "DZC180"}
"""The components that replace the two records of section 4.2.5."""

_T_B, _T_C, _ = target_spectrum().corner_periods


@dataclass(frozen=True)
class ModifiedTarget:
    """`scale` times the Eurocode 8 target, with the mean spectrum of `count` records below TB (Fig. 4.1)."""

    scale: float = 1.0
    count: int = SET_SIZE

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        period, xi = np.broadcast_arrays(non_negative("periods", periods), damping_ratios(damping))
        ordinates, short = np.array(target_spectrum().psa(period, xi)), period < _T_B
        if short.any():
            ordinates[short] = _mean_ordinates(tuple(period[short]), tuple(xi[short]), self.count)
        return self.scale * ordinates


@functools.lru_cache(maxsize=256)
def _mean_ordinates(periods: tuple[float, ...], damping: tuple[float, ...], count: int) -> Floats:
    return spectrum_ordinates(substitute_records("B", count), periods, damping)


def mean_pga(scale: float = 1.0, count: int = SET_SIZE) -> float:
    """The records' mean peak ground acceleration.

    Parameters
    ----------
    scale : float, default 1.0
        The factor SF on the ground motion.
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    float
        In m/s².
    """
    return scale * float(np.mean([record.pga for record in substitute_records("B", count)]))


def history_spectra(case: Case, count: int = SET_SIZE) -> xr.DataArray:
    """Floor spectra from histories, over (record, floor, damping, period); period 0 gives the PFA.

    Parameters
    ----------
    case : Case
        The structure, its model and the scale factor.
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    xarray.DataArray
        In m/s².
    """
    return _history_spectra(case, count).copy()


@functools.cache
def _history_spectra(case: Case, count: int) -> xr.DataArray:
    records = [record.scaled(case.scale) for record in substitute_records("B", count)]
    return floor_spectrum(case.structure, records, PERIODS, DAMPING)


def direct(case: Case, count: int = SET_SIZE, exact: bool | None = None) -> DirectMethod:
    """The direct method as the thesis applies it.

    The input is the `exact` mean spectrum of the records for an elastic case, and otherwise the modified
    target.

    Parameters
    ----------
    case : Case
        The structure, its model and the scale factor.
    count : int, default 30
        How many of the substitute records.
    exact : bool, optional
        Whether the input is the records' own mean, and not the target.

    Returns
    -------
    DirectMethod
    """
    ground: Ground = ModifiedTarget(case.scale, count)
    if case.model == "elastic" if exact is None else exact:
        ground = [record.scaled(case.scale) for record in substitute_records("B", count)]
    return direct_method(
        case.structure, ground, variant="published", correlation="srss", corner=_T_C, plateau_start=_T_B
    )


def srss_floor_accelerations(case: Case, count: int = SET_SIZE) -> Floats:
    """By floor, plain SRSS of the peaks of all modes, the missing mass counting as one.

    Parameters
    ----------
    case : Case
        The structure, its model and the scale factor.
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    ndarray
        In m/s².
    """
    method = direct(case, count)
    peaks = np.column_stack([method.modal_floor_accelerations, method.missing * mean_pga(case.scale, count)])
    return np.asarray(np.linalg.norm(peaks, axis=1))


def direct_spectra(case: Case, count: int = SET_SIZE) -> xr.DataArray:
    """The direct floor spectra on the grid of `history_spectra`, over (floor, damping, period).

    Parameters
    ----------
    case : Case
        The structure, its model and the scale factor.
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    xarray.DataArray
        In m/s².
    """
    return _direct_spectra(case, count).copy()


@functools.cache
def _direct_spectra(case: Case, count: int) -> xr.DataArray:
    return direct(case, count).spectra(PERIODS, DAMPING)["sa"]


def modal_peak(spectra: xr.DataArray, case: Case, mode: int) -> xr.DataArray:
    """The highest ordinate from 0.8 to 1.5 times a mode's elastic period, or to twice that of mode 1.

    Parameters
    ----------
    spectra : xarray.DataArray
        Floor spectra over period.
    case : Case
        The structure, its model and the scale factor.
    mode : int
        Counted from 1.

    Returns
    -------
    xarray.DataArray
        Over the other dimensions of `spectra`.
    """
    period = modes(case.structure).periods[mode - 1]
    return spectra.sel(period=slice(0.8 * period, (2.0 if mode == 1 else 1.5) * period)).max("period")


def stand_in(original: str) -> Record:
    """The substitute for "Kalamata" or "Ionian".

    Parameters
    ----------
    original : str
        "Kalamata" or "Ionian".

    Returns
    -------
    Record
    """
    return next(record for record in substitute_records("B") if record.name.endswith(STAND_INS[original]))


def modal_histories(name: str, record: Record, variation: Variation = AS_PRINTED) -> xr.DataArray:
    """Total floor acceleration of each elastic mode alone, over (floor, mode, time), section 4.2.5.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    record : Record
        The ground motion.
    variation : Variation, default none
        Any change to the thesis's structures.

    Returns
    -------
    xarray.DataArray
        In m/s².
    """
    motions, factors = _modal_motions(name, record, variation)
    time = np.arange(0, record.duration, 0.001)
    alone = np.array([np.interp(time, motion.time, motion.acceleration) for motion in motions])
    labels = {"floor": [1, 2, 3], "mode": [1, 2, 3], "time": time}
    return labelled(factors[..., None] * alone, "acceleration", "m/s²", **labels)


def modal_spectra(name: str, record: Record, variation: Variation = AS_PRINTED) -> xr.Dataset:
    """5 % floor spectra of the `whole` elastic structure, and of each mode alone with the sign of Γφ.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    record : Record
        The ground motion.
    variation : Variation, default none
        Any change to the thesis's structures.

    Returns
    -------
    xarray.Dataset
        In m/s² over floor and period: `whole`, `ground`, `modal` (also by mode), `algebraic` and `srss`.
    """
    motions, factors = _modal_motions(name, record, variation)
    alone = response_spectrum(motions, PERIODS, kind="sa").values
    modal = labelled(
        factors[..., None] * alone, "modal", "m/s²", floor=[1, 2, 3], mode=[1, 2, 3], period=PERIODS
    )
    return xr.Dataset(
        {
            "whole": floor_spectrum(Case(name, variation=variation).structure, record, PERIODS),
            "ground": response_spectrum(record, PERIODS, kind="sa"),
            "modal": modal,
            "algebraic": modal.sum("mode"),
            "srss": (modal**2).sum("mode") ** 0.5,
        }
    )


def _modal_motions(name: str, record: Record, variation: Variation) -> tuple[list[Record], Floats]:
    found = modes(Case(name, variation=variation).structure)
    oscillators = [
        shear_building([1.0], [w**2], xi) for w, xi in zip(found.frequencies, found.damping, strict=True)
    ]
    return [floor_motions(each, record)[0] for each in oscillators], found.floor_shapes * found.participation
