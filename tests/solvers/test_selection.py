from itertools import combinations

import numpy as np
import pytest

import fsrlib as fsr

TARGET, PERIODS = fsr.Eurocode8(0.3 * fsr.G, "B"), np.geomspace(0.15, 2.5, 12)


@pytest.fixture(scope="module")
def pool():
    return fsr.record_suite("far-field")[:14]


def mean_over_target(records):
    return fsr.response_spectrum(records, PERIODS).mean("record").values / TARGET.psa(PERIODS)


def test_a_planted_set_and_its_factor_are_found(pool):
    planted = [pool[k].scaled(1.7) for k in (1, 4, 5, 11)]
    chosen = fsr.select_records(pool, planted, 4, PERIODS)
    assert [record.name for record in chosen] == [pool[k].name for k in (1, 4, 5, 11)]
    assert chosen.factors == pytest.approx(1.7, rel=1e-3)
    assert chosen.misfit < 1e-3


def test_the_choice_is_the_best_of_all_combinations(pool):
    ratios = fsr.response_spectrum(pool, PERIODS).values / TARGET.psa(PERIODS)
    best = min(
        np.square(np.log(ratios[list(some)].mean(axis=0))).mean() for some in combinations(range(14), 5)
    )
    chosen = fsr.select_records(pool, TARGET, 5, PERIODS, scaling="none")
    assert np.square(np.log(chosen.ratio)).mean() == pytest.approx(best)
    assert (chosen.factors == 1).all()


@pytest.mark.parametrize("scaling", ["common", "individual"])
def test_the_records_come_scaled_within_the_limits(pool, scaling):
    chosen = fsr.select_records(pool, TARGET, 6, PERIODS, scaling=scaling, factor_limits=(0.9, 1.1))
    assert chosen.ratio == pytest.approx(mean_over_target(chosen), rel=1e-3)
    assert 0.9 - 1e-12 <= chosen.factors.min() <= chosen.factors.max() <= 1.1 + 1e-12


def test_individual_factors_lessen_the_scatter(pool):
    common, individual = (
        np.log(fsr.response_spectrum(fsr.select_records(pool, TARGET, scaling=scaling), PERIODS)).std(
            "record"
        )
        for scaling in ["common", "individual"]
    )
    assert individual.mean() < 0.9 * common.mean()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"count": 15}, "from 1 to 14"),
        ({"scaling": "pga"}, "scaling must be one of"),
        ({"factor_limits": (2, 1)}, "lowest and the highest"),
        ({"records": [fsr.Record(np.zeros(9), 0.01, "still")]}, "'still' is all zeros"),
    ],
)
def test_bad_input_is_refused(pool, options, cause):
    with pytest.raises(ValueError, match=cause):
        fsr.select_records(**{"records": pool, "target": TARGET} | options)


def test_a_target_that_the_records_cannot_stand_for_is_not_fitted_in_silence(pool):
    with pytest.raises(ValueError, match="give the PSD a duration"):
        fsr.select_records(pool, fsr.WhiteNoise(0.01))
    with pytest.warns(UserWarning, match="within factor_limits"):
        fsr.select_records(pool, fsr.Eurocode8(30.0, "B"), periods=PERIODS)
