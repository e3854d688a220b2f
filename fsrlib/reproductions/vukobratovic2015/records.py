"""The thesis's two target spectra, and real records that stand in for its two sets of 30.

The original sets cannot be had. Each substitute is 30 of the 72 far-field and no-pulse components of
FEMA P695, as recorded, under one common factor that fits their mean to the target from 0.15 to 2.5 s.
"""

from __future__ import annotations

import functools

from fsrlib._arrays import one_of, whole_number
from fsrlib.ground.design_spectra import Eurocode8
from fsrlib.ground.record import Record
from fsrlib.ground.suites import record_suite
from fsrlib.ground.units import G

REPORT = "vukobratovic-2015"
SET_SIZE = 30
FACTORS = {"B": 1.15, "D": 1.28}

_COMPONENTS = {
    "B": """LOS000 BOL090 HEC000 HEC090 H-DLT262 H-DLT352 NIS090 SHI090 DZC180 ARC000 YER360 CLW-LN G03090
        B-ICC090 B-POE270 B-POE360 RIO270 TCU045-N PEL090 PEL180 A-TMZ000 GAZ_177 GAZ_267 H-CHI_233 H-CHI_323
        S2_070 S2_160 CPM_260 STC_122 TCU067_015""",
    "D": """MUL009 LOS000 BOL090 HEC000 H-DLT262 H-DLT352 SHI090 DZC270 ARC090 YER270 YER360 G03090 B-ICC000
        B-ICC090 RIO270 CHY101-N GAZ_177 H-CHI_233 H-CHI_323 S2_160 CLS_038 STC_032 YPT_180 YPT_270
        TCU067_285 TCU067_015 TCU084_271 TCU084_001 ps10_199 ps10_289""",
}


def target_spectrum(soil: str = "B") -> Eurocode8:
    """Eurocode 8, type 1, for soil "B" or "D". The printed PGAs and plateau imply ag = 0.29 g.

    Parameters
    ----------
    soil : str, default "B"
        "B" or "D".

    Returns
    -------
    Eurocode8
    """
    return Eurocode8(ag=0.29 * G, soil=_soil(soil))


def substitute_records(soil: str = "B", count: int = SET_SIZE) -> list[Record]:
    """The first `count` records of the substitute set for soil "B" or "D", scaled.

    Parameters
    ----------
    soil : str, default "B"
        "B" or "D".
    count : int, default 30
        How many of the substitute records.

    Returns
    -------
    list of Record
    """
    return list(_whole_set(_soil(soil))[: whole_number("the number of records", count, 1, SET_SIZE)])


def substitute_record(component: str) -> Record:
    """One scaled record of the set for soil B, by its component's name, such as "LOS000".

    Parameters
    ----------
    component : str
        Such as "LOS000".

    Returns
    -------
    Record
    """
    names = _COMPONENTS["B"].split()
    one_of("component", component, names)
    return _whole_set("B")[names.index(component)]


def candidate_records() -> list[Record]:
    """The 72 components from which the substitutes were chosen.

    Returns
    -------
    list of Record
    """
    return record_suite("far-field") + record_suite("near-field-no-pulse")


@functools.cache
def _whole_set(soil: str) -> tuple[Record, ...]:
    by_component = {record.name.split("/")[-1]: record for record in candidate_records()}
    chosen = [by_component[component] for component in _COMPONENTS[soil].split()]
    return tuple(Record(FACTORS[soil] * record.acceleration, record.dt, record.name) for record in chosen)


def _soil(soil: str) -> str:
    if soil not in FACTORS:
        raise ValueError(f'the thesis has records for soil "B" and "D", not {soil!r}')
    return soil
