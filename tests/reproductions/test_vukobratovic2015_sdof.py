"""Chapters 2 and 3 of the thesis; the scorecard checks the studies at full size."""

import numpy as np
import pytest
import xarray as xr

import fsrlib as fsr
from fsrlib.reproductions import scoring
from fsrlib.reproductions import vukobratovic2015 as thesis
from fsrlib.reproductions.vukobratovic2015 import sdof_study as sdof


def test_the_worked_example_agrees_to_the_printed_digits():
    scores = scoring.scorecard(thesis.REPORT, ["3.7", "Table 3.3"])
    assert scores["status"].value_counts().to_dict() == {
        "reproduced": 8,
        "fitted": 2,
        "derived": 2,
        "input": 2,
    }


@pytest.mark.parametrize("soil", "BD")
def test_the_substitutes_follow_their_target(soil):
    records, periods = thesis.substitute_records(soil), np.geomspace(0.15, 2.5, 40)
    mean = fsr.response_spectrum(records, periods).mean("record").values
    assert len({record.name for record in records}) == 30
    assert mean == pytest.approx(thesis.target_spectrum(soil).psa(periods), rel=0.1)


def test_the_count_of_spectra_is_that_of_the_distinct_ones():
    study = sdof.floor_study("B", 2, periods=[1.0])
    distinct = np.unique(study.floor_spectrum.values.reshape(-1, len(sdof.PERIOD_RATIOS)), axis=0)
    assert sdof.spectrum_count(study) == len(distinct) == 2 * 10 * 4


@pytest.mark.parametrize(("model", "end"), [("EP", 1.15), ("Q10", 1.15 * np.sqrt(7 / 3))])
def test_the_broadened_peak_spans_the_stated_periods(model, end):
    case = sdof.floor_study("B", 2, periods=[1.0]).sel(model=model, ductility=4, damping=0.05).squeeze()
    ratios, ordinates = sdof.broadened_mean(case)
    assert np.interp([0.85, 1, end], ratios, ordinates) == pytest.approx(float(sdof.mean_peak(case)))
    assert (
        np.interp(case.period_ratio, ratios, ordinates) >= 0.999 * case.floor_spectrum.mean("record")
    ).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: thesis.substitute_records("C"), 'soil "B" and "D"'),
        (lambda: thesis.substitute_records("B", 31), "from 1 to 30"),
        (lambda: thesis.substitute_record("ELCENTRO"), "LOS000"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_part_cut_from_a_study_is_the_part_run_alone(monkeypatch):
    part = {"models": ["Q10"], "periods": [1.0], "ductility": [2], "damping": [0.05]}
    sdof.floor_study("B", 2, periods=[1.0])
    cut = sdof.floor_study("B", 2, **part)
    monkeypatch.setattr(sdof, "_STUDIES", {})
    xr.testing.assert_allclose(cut, sdof.floor_study("B", 2, **part), rtol=1e-9)
