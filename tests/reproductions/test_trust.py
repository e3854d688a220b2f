import numpy as np
import pandas as pd
import pytest

import fsrlib as fsr
from fsrlib.reproductions import trust

RECORDS = fsr.record_suite()[:2]


def test_a_cycle_of_seeds_covers_every_cell_and_its_weak_buildings_yield():
    spectrum = trust.mean_spectrum(RECORDS)
    cases = [trust.random_case(seed, spectrum) for seed in range(trust.CYCLE)]
    linear = [case for case in cases if isinstance(case.building, fsr.LinearSystem)]
    assert len({(case.mass_ratio, case.damping) for case in linear}) == len(linear) == 12
    for case in cases[len(linear) :]:
        assert fsr.n2(case.building, spectrum).ductility > 1.5


def test_the_tabulated_spectrum_stands_for_the_records_between_its_entries():
    periods = [0.137, 0.61, 2.3]
    exact = fsr.response_spectrum(RECORDS, periods, 0.04).mean("record")
    np.testing.assert_allclose(trust.mean_spectrum(RECORDS).psa(periods, 0.04), exact, rtol=0.03)


def test_ranges_hold_nine_errors_in_ten_and_mark_refusals():
    errors = np.linspace(-0.5, 0.5, 101)
    groups = {"even": errors, "picky": np.append(errors + 0.45, np.nan), "never": [np.nan]}
    frame = pd.concat(pd.DataFrame({"estimate": k, "class": "Rigid", "error": v}) for k, v in groups.items())
    found = trust.error_ranges(frame)["Rigid"].str.replace("\xa0", " ")
    assert found.to_dict() == {"even": "−45 to +45", "picky": "0 to +90*", "never": "refuses"}


def test_too_few_buildings_are_refused():
    with pytest.raises(ValueError, match="buildings"):
        trust.equipment_errors(RECORDS, 3)
