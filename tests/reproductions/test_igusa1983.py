import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import igusa1983 as igusa
from fsrlib.reproductions import igusa1983 as report
from fsrlib.reproductions.scoring import scorecard
from fsrlib.solvers.peak_factors import crossing_rate, shape_factor

TOLERANCES = {
    "3.1": 0.0011,
    "3.2": 0.0011,
    "4.3": 0.0015,
    "4.4": 0.002,
    "5.3": 0.0015,
    "5.4": 0.0015,
    "6.3": 0.0015,
    "6.4": 0.0025,
}


@pytest.mark.parametrize("table", TOLERANCES)
def test_frequencies_and_shapes_agree_but_for_the_entries_that_break_the_reports_own_formula(table):
    scores = scorecard("igusa-1983", table).query("column != 'error' and status != 'misprint'")
    misses = scores[(scores["computed"] - scores["printed"]).abs() > TOLERANCES[table]]
    assert scores["computed"].notna().all()
    assert misses["column"].str.startswith("computed").all()
    if table == "6.4":
        assert misses["row"].str.endswith("dof=1").all()
        assert (misses["computed"] - misses["printed"]).abs().max() < 0.005
    else:
        assert set(misses["row"]) == ({"mode=2 dof=2", "mode=3 dof=2"} if table == "5.4" else set())


def test_classical_damping_misses_the_peak_of_table_2_3_by_the_printed_ratio():
    joined = fsr.assemble(report.foundation_building(), report.foundation_equipment())
    rule, classical = (
        igusa.peak_statistics(decompose(joined.system, joined.force_map), report.substitute_ground()).mean
        for decompose in (igusa.modal_factors, igusa.classical_factors)
    )
    assert rule / classical == pytest.approx(0.113 / 0.046, rel=0.05)
    simulated = report.recompute("2.3")
    assert simulated["mean_peak", "approx"] == pytest.approx(simulated["mean_peak", "exact"], rel=0.15)


@pytest.mark.parametrize("chapter", [4, 5, 6])
def test_every_route_gives_the_rms_of_the_examples_within_six_per_cent(chapter):
    for frequency in report.sweep_frequencies(chapter)[::9]:
        case = report.example(chapter, frequency)
        routes = ["first order", "refined", *(["transfer"] if chapter < 6 else [])]
        rms = np.sqrt([report.moments(case, route)[0] for route in ["exact", *routes]])
        assert rms[1:] == pytest.approx(rms[0], rel=0.06)
        assert report.moments(case, "cascade modes") == pytest.approx(
            report.moments(case, "cascade"), rel=1e-4
        )
        assert report.moments(case, "cascade factors") == pytest.approx(
            report.moments(case, "cascade"), rel=0.05
        )


def test_the_low_order_forms_fail_at_the_null_of_chapter_4():
    case = report.example(4, 0.43)
    assert report.moments(case, "low order")[0] / report.moments(case, "exact")[0] < 0.5


def test_the_reports_own_modes_need_the_refinements_on_random_systems():
    errors = np.array([report.first_order_error(report.random_trial(seed)) for seed in range(30)])
    assert np.median(errors) < 0.06 < errors.max()


def test_the_springs_of_chapter_6_bear_out_what_its_text_says_of_figure_6_5():
    frequencies = [0.38, 0.58, 0.85]
    moments = np.array([report.moments(report.example(6, w), "springs") for w in frequencies]).T
    rate, shape = crossing_rate(moments), shape_factor(moments)
    assert rate[[0, 2]] == pytest.approx(np.array([0.38, 1.0]) / np.pi, rel=0.06)
    assert shape[1] > 1.4 * shape[0]
    assert shape[2] < 0.1
