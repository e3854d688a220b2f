import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.reproductions import scoring
from fsrlib.reproductions.vukobratovic2015 import REPORT, mdof_study, mdof_tables, target_spectrum
from fsrlib.reproductions.vukobratovic2015.buildings import Case, building, cases
from fsrlib.reproductions.vukobratovic2015.mdof_trials import accuracy_study, random_building
from fsrlib.reproductions.vukobratovic2015.worked_example import printed_example, printed_row, rounded_n2

# From a separate calculation of section 7.2, in g; the thesis gives only the drawing.
FIGURE_7_1 = {
    "periods": [0, 0.075, 0.15, 0.29, 0.5, 1.0],
    False: [
        [0.438, 1.525, 0.769, 1.748, 1.039, 0.451],
        [0.751, 1.398, 1.094, 4.450, 1.309, 0.477],
        [1.132, 1.631, 1.621, 6.848, 1.519, 0.493],
    ],
    True: [
        [0.391, 1.510, 0.721, 1.023, 1.013, 0.477],
        [0.482, 1.255, 0.760, 2.080, 1.824, 0.498],
        [0.708, 1.329, 1.084, 3.208, 2.333, 0.530],
    ],
}


@pytest.fixture(scope="module")
def scores():
    return scoring.scorecard(REPORT, list(mdof_tables.TABLES))


def test_every_value_is_reproduced_or_a_known_misprint(scores):
    assert set(scores["status"]) == {"input", "reproduced", "fitted", "derived", "statistical", "misprint"}
    assert (scores["status"] == "misprint").sum() == 8


def test_periods_and_participation_factors_have_the_printed_digits(scores):
    modal = scores[scores["table"] == "4.1"]
    for pattern, count, tolerance in [(r"T\d", 24, 0.05), (r"Gamma\d", 24, 0.005), ("phi.*", 72, 0.0015)]:
        values = modal[modal["column"].str.fullmatch(pattern)]
        scaling = values["column"].str.fullmatch("phi mode (1 floor 3|[23] floor 1)")
        assert len(values) == count
        by_row = values["row"].str[:3].map({"W03": "reproduced", "W10": "derived"}).fillna("fitted")
        expected = by_row.replace("derived", "reproduced") if pattern.startswith("T") else by_row
        assert list(values["status"]) == list(expected.mask(scaling, "input"))
        assert values["tolerance"].max() <= tolerance


@pytest.mark.parametrize(
    "case", [case for case in cases(yielding=True) if case != Case("F03", "Q0")], ids=str
)
def test_n2_rounded_as_in_the_thesis_gives_its_displacements(case):
    section, row = mdof_tables.SECTIONS[case.name], f"{case.name} {case.model}"
    chain = rounded_n2(printed_row(section, row), case.scale)
    printed = printed_row(section, f"{row} SF={case.scale}")
    assert (chain["dt*"], chain["dt"]) == pytest.approx((printed["dt*"], printed["dt"]), abs=0.011)


def test_f03_q0_was_worked_with_a_period_of_three_decimals():
    inputs, printed = printed_row("4.2.3", "F03 Q0"), printed_row("4.2.3", "F03 Q0 SF=1.0")
    assert rounded_n2(inputs, period=0.295)["dt"] == pytest.approx(printed["dt"], abs=0.005)
    assert rounded_n2(inputs)["dt"] < printed["dt"] - 0.05


@pytest.mark.parametrize("yielding", [False, True])
def test_figure_7_1(yielding):
    spectra = printed_example(yielding).spectra(FIGURE_7_1["periods"]).sa / fsr.G
    assert spectra.values == pytest.approx(np.array(FIGURE_7_1[yielding]), rel=0.01)


def test_figure_7_1_from_the_geometry_alone():
    """Unrounded, the lengthened period is 0.36 s and not 0.37 s, which shows on the steep flank at 0.5 s."""
    frame, periods = building("F03", "Q0"), FIGURE_7_1["periods"]
    spectra = fsr.floor_spectrum(frame, target_spectrum(), periods, method="vukobratovic2015") / fsr.G
    errors = np.abs(spectra.values / FIGURE_7_1[True] - 1).max(axis=0)
    assert (errors < [0.05, 0.05, 0.05, 0.05, 0.1, 0.05]).all()


def test_the_study_has_540_histories():
    assert len(set(cases())) * mdof_study.SET_SIZE == 540
    with pytest.raises(ValueError, match="one of W03"):
        Case("F05")


@pytest.mark.parametrize("name", ["W03", "W10"])
def test_modal_histories_add_up_to_the_floor_motions(name):
    record = mdof_study.stand_in("Kalamata")
    total = mdof_study.modal_histories(name, record).sum("mode")
    for ours, floor in zip(total, fsr.floor_motions(Case(name).structure, record), strict=True):
        assert np.abs(ours - np.interp(total.time, floor.time, floor.acceleration)).max() < 2e-3 * floor.pga


def test_random_buildings_have_the_ductility_asked_of_them():
    ductilities = [fsr.n2(random_building(seed), target_spectrum()).ductility for seed in range(30)]
    assert 1.49 < min(ductilities) < 2 < 3.5 < max(ductilities) < 4.01


def test_the_walls_that_are_hardest_to_step_converge():
    found = accuracy_study([10, 52, 100])
    assert list(found["kind"]) == ["wall"] * 3
    assert found["step error"].between(0.001, 0.02).all()
    assert found["mode 1, roof"].between(0.77, 1.37).all()
