"""What chapters 4 to 6 find, measured with the substitute records at 5 % equipment damping."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr

from fsrlib.reproductions.scoring import Statement
from fsrlib.reproductions.vukobratovic2015 import mdof_study as mdof
from fsrlib.reproductions.vukobratovic2015.buildings import Case, cases
from fsrlib.reproductions.vukobratovic2015.records import SET_SIZE
from fsrlib.structures.modal import modes

_FEW_RECORDS = "The range holds for the mean of 30 records, and fewer were run."
_NOT_IN_PHASE = (
    "Floor 1 of W10 under the stand-in for Kalamata. That record is weak at long periods, so the building's "
    "own vibration still decides the peak, and the modes do not reach theirs together."
)


def statements() -> list[Statement]:
    """The findings of chapters 4 to 6, from all 540 histories."""
    return [*chapter_4(), *chapter_5(), *chapter_6()]


def chapter_4(count: int = SET_SIZE) -> list[Statement]:
    """How yielding changes the peaks, and how modes add up at long periods."""

    def change(case: Case, mode: int) -> xr.DataArray:
        elastic = Case(case.name)
        before = mdof.modal_peak(_mean(elastic, count), elastic, mode) * case.scale
        return mdof.modal_peak(_mean(case, count), case, mode) / before

    sums = []
    for name in ("W03", "W10"):
        beyond = slice(1.5 * modes(Case(name).structure).periods[0], None)
        for original in mdof.STAND_INS:
            spectra = mdof.modal_spectra(name, mdof.stand_in(original)).sel(period=beyond)
            sums.append((spectra[["algebraic", "srss"]] / spectra.whole).mean("period"))
    first_floor = [change(case, 2).sel(floor=1) for case in cases("W03", True)]
    flexible = [change(case, 2) for case in cases("W10", True) + cases("F10", True)]
    return [
        *_claims(
            "Yielding lowers the mode-1 peak: over the elastic peak",
            [change(c, 1) for c in cases(None, True)],
            count,
            high=1,
        ),
        *_claims(
            "Yielding raises the mode-2 peak of W03 at floor 1: over the elastic peak",
            first_floor,
            count,
            low=1,
        ),
        *_claims(
            "Yielding lowers the mode-2 peak of W10 and F10: over the elastic peak", flexible, count, high=1
        ),
        *_claims(
            "Beyond 1.5 T1 the algebraic sum of modal spectra is right: over the exact",
            [s.algebraic for s in sums],
            SET_SIZE,
            0.94,
            1.06,
            _NOT_IN_PHASE,
            (1.1, 1.13),
        ),
        *_claims(
            "Beyond 1.5 T1 SRSS falls short at floor 1: over the exact",
            [s.srss.sel(floor=1) for s in sums],
            SET_SIZE,
            high=0.7,
        ),
    ]


def chapter_5(count: int = SET_SIZE) -> list[Statement]:
    """Peak floor accelerations."""

    def history(case: Case) -> xr.DataArray:
        return _mean(case, count).sel(period=0)

    def ratio(case: Case) -> xr.DataArray:
        return 1 / history(case) * mdof.direct(case, count).peak_floor_accelerations

    wall = Case("W03")
    srss = mdof.srss_floor_accelerations(wall, count)[0] / history(wall)[0]
    gain = abs(1 - srss) - abs(1 - ratio(wall)[0])
    over_pga = [history(case) / mdof.mean_pga(case.scale, count) for case in cases("F10", True)]
    return [
        *_claims("Elastic PFA: direct over histories", map(ratio, cases(None, False)), count, 0.8, 1.05),
        *_claims("At floor 1 of W03 Gupta's rule errs less than SRSS: by", [gain], count, low=0),
        *_claims(
            "The direct PFA of yielding W03 is too low: over histories",
            map(ratio, cases("W03", True)),
            count,
            high=0.9,
        ),
        *_claims(
            "The floors of yielding F10 move no harder than the ground: PFA over PGA",
            over_pga,
            count,
            high=1.05,
        ),
    ]


def chapter_6(count: int = SET_SIZE) -> list[Statement]:
    """The plateaus of the direct method against the peaks of the mean spectra."""

    def ratios(chosen: Iterable[Case], mode: int) -> list[xr.DataArray]:
        return [_peak_ratio(case, mode, count) for case in chosen]

    elastic, ductile = cases(None, False), [case for case in cases("F10", True) if case.scale == 1]
    return [
        *_claims("Elastic mode-1 peak: direct over histories", ratios(elastic, 1), count, 0.85, 1.25),
        *_claims("Elastic mode-2 peak: direct over histories", ratios(elastic, 2), count, 0.85, 1.45),
        *_claims(
            "Inelastic mode-1 peak: direct over histories", ratios(cases(None, True), 1), count, 0.6, 1.4
        ),
        *_claims(
            "The direct mode-2 plateau of yielding W03 is too low: over histories",
            ratios(cases("W03", True), 2),
            count,
            high=1,
        ),
        *_claims(
            "The direct mode-2 plateau of F10 at a ductility of 4 is far too high: over histories",
            ratios(ductile, 2),
            count,
            low=1.4,
        ),
    ]


def _peak_ratio(case: Case, mode: int, count: int = SET_SIZE) -> xr.DataArray:
    """By floor, the highest direct ordinate near a mode over that of the mean spectrum."""
    direct = mdof.direct_spectra(case, count).sel(damping=0.05)
    return mdof.modal_peak(direct, case, mode) / mdof.modal_peak(_mean(case, count), case, mode)


def _mean(case: Case, count: int) -> xr.DataArray:
    return mdof.history_spectra(case, count).sel(damping=0.05).mean("record")


def _claims(
    text: str,
    values: Iterable[xr.DataArray],
    count: int,
    low: float = -math.inf,
    high: float = math.inf,
    cause: str = "",
    examined: tuple[float, float] | None = None,
) -> list[Statement]:
    """A statement for each end of the measured range that has a bound to meet."""
    measured = np.concatenate([np.ravel(value) for value in values])
    ends = [("least", measured.min(), low), ("largest", measured.max(), high)]
    return [
        Statement(
            text + (f", {end}" if len(measured) > 1 else ""),
            float(value),
            low,
            high,
            _FEW_RECORDS if count < SET_SIZE else cause,
            examined,
        )
        for end, value, bound in ends
        if math.isfinite(bound)
    ]
