import warnings

import numpy as np
import pytest
import scipy.signal

import fsrlib as fsr
from fsrlib.solvers._wavelets import Goal, _Search

RG160, EUROCODE = fsr.RG160(0.3 * fsr.G), fsr.Eurocode8(0.25 * fsr.G, "B")
PERIODS = np.geomspace(0.02, 5, 241)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def suite():
    return fsr.record_suite("far-field")


@pytest.fixture(scope="module")
def matched(suite):
    return fsr.match_spectrum(suite[0], RG160)


def ratios(record, target, periods=PERIODS, damping=0.05):
    return fsr.response_spectrum(record, periods, damping).values / target.psa(periods, damping)


def scipy_ordinate(record, period):
    omega, fine = 2 * np.pi / period, record.resampled(min(record.dt, period / 80))
    top, bottom, _ = scipy.signal.cont2discrete(([omega**2], [1, 0.1 * omega, omega**2]), fine.dt, "foh")
    return np.abs(scipy.signal.lfilter(top[0], bottom, fine.acceleration)).max()


def assert_at_rest(record):
    assert record.acceleration[[0, -1]] == pytest.approx(0, abs=1e-9)
    assert [record.velocity[-1], record.displacement[-1]] == pytest.approx([0, 0], abs=1e-9)


def test_scipy_finds_the_spectrum_in_the_band(matched):
    found = np.array([scipy_ordinate(matched, period) for period in PERIODS[::6]]) / RG160.psa(PERIODS[::6])
    assert 1.0 <= found.min() < found.max() <= 1.1


def test_the_record_keeps_its_character(suite, matched):
    seed = suite[0]
    assert (matched.name, matched.dt, matched.duration) == (seed.name, seed.dt, seed.duration)
    assert np.corrcoef(matched.acceleration, seed.acceleration)[0, 1] > 0.75
    shares = [one.arias_history / one.arias_intensity for one in (seed, matched)]
    assert np.abs(shares[0] - shares[1]).max() < 0.15
    assert_at_rest(matched)


@pytest.mark.parametrize("target", [RG160, EUROCODE], ids=["RG 1.60", "Eurocode 8"])
def test_a_spread_of_far_field_records_meets_the_criteria(suite, target):
    check = fsr.check_compatibility(fsr.match_spectrum(suite[1::7], target), target)
    assert check.spectrum_passed
    assert check.ratio.dims == ("record", "period")


@pytest.mark.parametrize("place", [0, 13, 20, 43])
def test_a_record_matched_to_its_own_spectrum_is_nearly_unchanged(suite, place):
    seed = suite[place]
    again = fsr.match_spectrum(seed, fsr.response_spectrum(seed, PERIODS))
    same = seed.resampled(again.dt).acceleration
    assert np.linalg.norm(again.acceleration - same) < 0.02 * np.linalg.norm(same)
    assert again.pgv == pytest.approx(seed.pgv, rel=0.02)


def test_a_simulated_motion_loses_its_drift():
    shaking, envelope = fsr.KanaiTajimi(0.01, 15.6, 0.6), fsr.JenningsEnvelope(2, 10, 0.3)
    seed = fsr.simulate(shaking, 1, duration=25, envelope=envelope, seed=1)[0]
    result = fsr.match_spectrum(seed, RG160)
    assert seed.pgd > 1
    assert result.pgd < 1.5 * 0.3 * 36 * 0.0254  # The guide's ground moves 36 inches for each g.
    assert fsr.check_compatibility(result, RG160).passed
    assert_at_rest(result)


def test_a_record_that_starts_in_strong_motion_does_not_drift(suite):
    result = fsr.match_spectrum(suite[0].trimmed(6), RG160)
    assert abs(result.displacement.mean()) < 0.1 * result.pgd
    assert_at_rest(result)


def test_the_size_of_the_seed_does_not_matter(suite, matched):
    small = fsr.match_spectrum(suite[0].scaled(2.0**-20), RG160)
    assert small.acceleration == pytest.approx(matched.acceleration, abs=0.01 * matched.pga)


@pytest.mark.parametrize("damping", [0.02, [0.05, 0.02]])
def test_other_dampings(suite, damping):
    result = fsr.match_spectrum(suite[3], RG160, damping=damping)
    for xi in np.atleast_1d(damping):
        found = ratios(result, RG160, damping=xi)
        assert 1.0 <= found.min() < found.max() <= 1.3


def test_a_floor_spectrum_in_g_and_hertz_is_a_target(suite):
    building = fsr.shear_building([2e5] * 4, [3e8] * 4)
    roof = fsr.floor_spectrum(building, suite[0], PERIODS, floors=4)
    result = fsr.match_spectrum(suite[12], fsr.to_units(fsr.to_units(roof, "g"), "Hz"))
    found = fsr.response_spectrum(result, PERIODS).values / roof.values
    assert 1.0 <= found.min() < found.max() <= 1.3


def test_the_default_band_stays_inside_a_table(suite):
    table = fsr.TabulatedSpectrum([0.05, 0.2, 0.6, 2.0], [3, 7, 7, 2], outside="refuse")
    check = fsr.check_compatibility(fsr.match_spectrum(suite[2], table), table)
    assert check.spectrum_passed
    assert "from 0.5 to 20 Hz" in check.verdict


def test_the_guides_whole_band_and_a_chosen_tolerance(suite):
    whole = fsr.match_spectrum(suite[0], RG160, "srp-check")
    check = fsr.check_compatibility(whole, RG160, "srp-check")
    assert check.passed
    assert "rest of the guide" not in check.verdict
    centred = ratios(fsr.match_spectrum(suite[0], RG160, within=(0.96, 1.04)), RG160)
    assert 0.96 <= centred.min() < 1 < centred.max() <= 1.04


def test_components_get_their_own_targets_and_lose_their_correlation(suite):
    alike = fsr.Record(suite[1].acceleration + 0.6 * suite[0].acceleration, suite[0].dt)
    seeds = fsr.Components(suite[0], alike, suite[20])
    targets = fsr.Components(RG160, RG160, fsr.RG160(0.2 * fsr.G, "vertical"))
    before = fsr.check_compatibility(seeds, targets).criteria.loc[("y: record", "correlation with x")]
    assert before.value == pytest.approx(np.corrcoef(suite[0].acceleration, alike.acceleration)[0, 1])
    assert not before.met
    result = fsr.match_spectrum(seeds, targets)
    assert abs(np.corrcoef(result.x.acceleration, result.y.acceleration)[0, 1]) <= 0.16
    assert ratios(result.z, targets.z) == pytest.approx(1.1, abs=0.1)
    assert fsr.check_compatibility(result, targets).criteria["met"].filter(like="correlation").sum() == 3


def test_lists_stay_lists(suite):
    few = [0.2, 0.5, 1.0]
    assert [one.name for one in fsr.match_spectrum(suite[:1], RG160, few)] == [suite[0].name]
    pairs = fsr.match_spectrum(fsr.Components(x=suite[:2], y=suite[2:4]), RG160, few)
    assert [one.name for one in pairs.y] == [one.name for one in suite[2:4]]


def test_a_coarse_record_is_subdivided_only_if_the_band_needs_it(suite):
    coarse = suite[20].trimmed(5, 30)
    assert coarse.dt == 0.02
    assert fsr.match_spectrum(coarse, EUROCODE).dt == 0.005
    assert fsr.match_spectrum(coarse, EUROCODE, np.geomspace(0.1, 2, 20)).dt == 0.02


@pytest.mark.parametrize("within", [None, (0.95, 1.05)])
def test_an_impossible_target_is_reported(suite, within):
    needle = fsr.TabulatedSpectrum([0.29, 0.3, 0.31], [1, 20, 1])
    with pytest.warns(UserWarning, match="NORTHR/LOS000 falls short, most at 3"):
        result = fsr.match_spectrum(suite[2], needle, needle.periods, within=within)
    assert_at_rest(result)


def test_mistakes_are_named(suite):
    seed = suite[0]
    for error, words, arguments in [
        (ValueError, "too coarse.*50 Hz.*0.05 s", (seed.resampled(0.05), RG160)),
        (ValueError, "too coarse.*200 Hz", (seed, RG160, [0.005, 1])),
        (ValueError, "too short.*5 s.*duration of 4 s", (seed.trimmed(0, 4), RG160)),
        (ValueError, "constant throughout", (fsr.Record(np.zeros(3000), 0.01), RG160)),
        (ValueError, "periods must be positive", (seed, RG160, [0, 1])),
        (ValueError, "srp-dense", (seed, RG160, "dense")),
        (ValueError, "write 0.05", (seed, RG160, None, 5)),
        (ValueError, "dimension record", (seed, fsr.response_spectrum(suite[:2], PERIODS))),
        (ValueError, "cannot be converted", (seed, fsr.response_spectrum(seed, PERIODS, kind="sd"))),
        (ValueError, "no target along", (fsr.Components(seed, z=seed), fsr.Components(RG160))),
        (TypeError, "design spectrum", (seed, fsr.WhiteNoise(1.0))),
        (TypeError, "expected a Record", (seed.acceleration, RG160)),
        (TypeError, "records must too", (seed, fsr.Components(RG160))),
    ]:
        with pytest.raises(error, match=words):
            fsr.match_spectrum(*arguments)
    with pytest.raises(ValueError, match="lowest ratio and then the highest"):
        fsr.match_spectrum(seed, RG160, within=(1.1, 0.9))


def test_the_gradient_is_that_of_the_misfit(suite):
    periods = PERIODS[::12]
    goal = Goal(periods, np.full(len(periods), 0.05), RG160.psa(periods), 1.0, 1.1, 1.3)
    search = _Search(suite[0], goal, [suite[0].acceleration + suite[1].acceleration])
    step = 1e-6 * np.random.default_rng(0).standard_normal(len(suite[0].acceleration))
    difference = (search.misfit(step)[0] - search.misfit(-step)[0]) / 2
    assert search.misfit(0 * step)[1] @ step == pytest.approx(difference, rel=0.01)


class TestCheck:
    def target_with(self, record, wanted_ratios):
        return fsr.TabulatedSpectrum(PERIODS, fsr.response_spectrum(record, PERIODS).values / wanted_ratios)

    @pytest.mark.parametrize(
        ("where", "ratio", "criterion", "value", "met"),
        [
            (slice(50, 59), 0.99, "adjacent points below the target", 9, True),
            (slice(231, None), 0.99, "adjacent points below the target", 10, False),
            (slice(0, None, 2), 0.99, "adjacent points below the target", 1, True),
            (7, 0.901, "lowest ratio to the target", 0.901, True),
            (7, 0.899, "lowest ratio to the target", 0.899, False),
            (99, 1.299, "highest ratio to the target", 1.299, True),
            (99, 1.301, "highest ratio to the target", 1.301, False),
        ],
    )
    def test_each_spectral_limit(self, matched, where, ratio, criterion, value, met):
        wanted = np.full(241, 1.05)
        wanted[where] = ratio
        check = fsr.check_compatibility(matched, self.target_with(matched, wanted))
        assert check.criteria.value[criterion] == pytest.approx(value)
        assert (check.criteria.met[criterion], check.spectrum_passed, bool(check)) == (met, met, met)
        assert (criterion in check.verdict) != met

    def test_step_durations_and_grid(self):
        steady = fsr.Record((-1.0) ** np.arange(401), 0.02)
        criteria = fsr.check_compatibility(steady, RG160, "srp").criteria
        assert criteria.value[:4].tolist() == pytest.approx([0.02, 8, 0.7 * 8, 1 / np.log10(1.5)])
        assert not criteria.met[:4].any()

    def test_a_silent_record_fails_quietly(self):
        silent = fsr.Record(np.zeros(2001), 0.01)
        with warnings.catch_warnings(action="error"):
            assert not fsr.check_compatibility(fsr.Components(silent, silent), RG160)


def test_the_guides_grids():
    table, dense, band = map(fsr.frequency_grid, ["srp", "srp-dense", "srp-check"])
    steps, counts = np.unique(np.diff(table).round(6), return_counts=True)
    assert (len(table), table[0], table[-1]) == (75, 0.2, 34)
    assert steps.tolist() == [0.1, 0.15, 0.2, 0.25, 0.5, 1, 2, 3]
    assert (0.2 + np.cumsum(steps * counts)).tolist() == pytest.approx([3, 3.6, 5, 8, 15, 18, 22, 34])
    assert dense == pytest.approx(10 ** (np.arange(-100, 201) / 100))
    assert (len(band), band[0], band[-1]) == (271, 0.1, 50)
