import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import asfura1984 as ccfs
from fsrlib.reproductions import asfura1984 as report
from fsrlib.reproductions.scoring import printed_values, scorecard

MISPRINTS = {
    ("5.7", "A32 dof 1", "acc_ccfs"): 1.635,
    ("5.8", "A41 dof 3", "disp_exact"): 2.134,
    ("5.15", "B33 dof 2", "disp_exact"): 3.335,
}


@pytest.fixture(scope="module")
def scores():
    return scorecard("asfura-1984").set_index(["table", "row", "column"])


@pytest.mark.parametrize(("column", "tolerance"), [("_exact", {"abs": 0.002}), ("_ccfs", {"rel": 0.015})])
def test_the_192_values_of_a_column_agree_but_for_the_misprints(scores, column, tolerance):
    values = scores[scores.index.get_level_values("column").str.endswith(column)]
    assert len(values) == 192
    for key, value in values.iterrows():
        assert value["computed"] == pytest.approx(MISPRINTS.get(key, value["printed"]), **tolerance), key
        assert (value["status"] == "misprint") == (key in MISPRINTS), key
        assert (value["computed"] != pytest.approx(value["printed"], **tolerance)) == (key in MISPRINTS), key


@pytest.mark.parametrize(("case", "table"), [("A41", "5.8"), ("B43", "5.16"), ("A22", "5.4")])
def test_the_public_call_gives_the_printed_column(case, table):
    found = fsr.secondary_response(
        *report.example(case), report.GroundSpectrum(), "asfura1984", variant="published"
    )
    printed = printed_values("asfura-1984", table)
    column = [printed[f"{case} dof {node}", "acc_ccfs"] for node in found["node"].values]
    assert found["acceleration"].values == pytest.approx(column, rel=0.015)
    assert found["acceleration"].attrs["units"] == "g"


def test_the_text_read_to_the_letter_misses_the_heavy_tuned_case():
    ratio = report.comparison("B43", ccfs.AS_WRITTEN) / report.comparison("B43")
    assert 0.13 < (ratio.xs("CCFS", axis=1, level=1) - 1).abs().max(axis=None) < 0.18


def test_every_printed_value_of_the_22_tables_is_accounted_for(scores):
    assert set(scores["status"]) == {"input", "reproduced", "fitted", "derived", "misprint"}
    # Only the three masses of section 3.2 need no inferred layout.
    assert set(scores[scores["status"] == "reproduced"].index.unique("table")) == {"sec3.2"}
    assert set(scores.filter(like="_error", axis=0)["status"]) == {"derived", "misprint"}
    assert sum(table[0].isdigit() for table in scores.index.unique("table")) == 22


def test_the_reports_spectrum_is_the_rms_response_to_white_noise():
    periods = np.array([0.1, 0.5, 2.0])
    rms = fsr.response_spectrum(report.WHITE_NOISE, periods, 0.02)
    assert report.GroundSpectrum().psa(periods, 0.02) == pytest.approx(rms.values)


def test_the_exact_column_is_up_to_13_per_cent_low_and_the_method_is_closer():
    accelerations = report.comparison("")["acceleration"]
    errors = accelerations.div(accelerations["referee"], axis=0) - 1
    assert errors["“Exact”"].min() == pytest.approx(-0.13, abs=0.005)
    assert errors.loc[["A41", "B41"], "CCFS"].abs().max() < 0.05
    assert errors.loc[["A31", "B31"], "“Exact”"].abs().max() < 0.02


def test_the_tuning_damping_of_the_text_runs_above_the_tables():
    text = ccfs.Recipe(route="spectrum", tuned_modes="nearest", tuning="text")
    ratio = (report.comparison("A4", text) / report.comparison("A4"))["acceleration", "CCFS"]
    assert ratio.values == pytest.approx(1.05, abs=0.01)


def test_the_random_systems_are_tuned_and_include_ground_supports_and_two_buildings():
    grounded = paired = 0
    for seed in range(60):
        building, pipe = report.random_tuned_system(seed)
        ratios = fsr.modes(pipe.fixed_base).periods[:, None] / fsr.modes(building).periods
        assert np.abs(ratios - 1).min() < 1e-9
        assert 1e-4 <= pipe.mass.trace() / building.mass.trace() <= 1e-2
        grounded += 0 in pipe.floors
        paired += not np.diag(building.stiffness, 1).all()
    assert min(grounded, paired) >= 5


def test_the_tables_follow_their_inputs():
    # Four times the stiffness doubles every frequency, and Sa² grows in step with frequency and intensity.
    inputs = report.Inputs(storey_stiffness=80_000, intensity=0.004)
    for table, column, factor in (("3.4", "combined", 2), ("3.3", "supp5_mtot", 2), ("5.16", "acc_ccfs", 2)):
        changed, usual = report.recompute(table, inputs), report.recompute(table)
        assert [changed[key] / usual[key] for key in usual if key[1] == column][:3] == pytest.approx(
            [factor] * 3
        )
    with pytest.raises(ValueError, match="mass_factor"):
        report.Inputs(mass_factor=0)


def test_an_unknown_case_is_refused():
    with pytest.raises(ValueError, match="such as A43"):
        report.example("C11")
    with pytest.raises(ValueError, match="no case starts with"):
        report.comparison("A5")
