import numpy as np
import pytest

import fsrlib as fsr


def sensors(building, base, floors, noise, seed=0, window=slice(None)):
    """The base and these floors as instruments would give them: at one step, with noise."""
    rng, motions = np.random.default_rng(seed), fsr.floor_motions(building, base)
    clean = [
        base.acceleration,
        *(np.interp(base.time, motions[n - 1].time, motions[n - 1].acceleration) for n in floors),
    ]
    return [
        fsr.Record((one + noise * one.std() * rng.normal(size=len(one)))[window], base.dt) for one in clean
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_known_modes_are_recovered_from_noisy_records(seed):
    rng = np.random.default_rng(seed)
    storeys = int(rng.integers(5, 13))
    building = fsr.shear_building(
        rng.uniform(1.5e5, 2.5e5, storeys), rng.uniform(2e8, 4e8, storeys), rng.uniform(0.02, 0.06, storeys)
    )
    shaking = fsr.simulate(fsr.KanaiTajimi(0.01, cutoff=120), 1, duration=40, dt=0.01, seed=seed)[0]
    # Half of the cases begin in the midst of the shaking.
    floors, window = [2, storeys // 2 + 1, storeys], slice(700 * (seed % 2), None)
    base, *above = sensors(building, shaking, floors, noise=0.1, seed=seed, window=window)
    found, true = fsr.modes(fsr.fit_modes(base, above, 4)), fsr.modes(building)
    np.testing.assert_allclose(found.periods[:2], true.periods[:2], rtol=0.005)
    np.testing.assert_allclose(found.damping[:2], true.damping[:2], rtol=0.15)
    shares = (true.floor_shapes * true.participation)[np.array(floors) - 1]
    np.testing.assert_allclose((found.floor_shapes * found.participation)[:, :2], shares[:, :2], atol=0.06)


@pytest.fixture(scope="module")
def storey():
    return sensors(fsr.shear_building([1.0], [400.0]), fsr.record_suite()[0], [1], noise=0.05)


def test_doubtful_fits_are_questioned(storey):
    base, roof = storey
    with pytest.warns(UserWarning, match="do not fix mode"):
        fsr.fit_modes(base, roof, 2)
    with pytest.warns(UserWarning, match="unexplained|do not fix") as caught:
        fsr.fit_modes(base, fsr.Record(np.roll(roof.acceleration, 900), base.dt), 1)
    assert any("unexplained" in str(one.message) for one in caught)


def test_unfit_records_are_refused(storey):
    base, roof = storey
    short = fsr.Record(base.acceleration[:40], base.dt)
    for arguments, options, cause in [
        ((base, fsr.Record(roof.acceleration, 2 * base.dt)), {}, "different time steps"),
        ((base, roof), {"band": (1, 80)}, "too coarse"),
        ((base, roof), {"band": (0.01, 10)}, "too short"),
        ((short, roof), {}, "too short"),
        ((base, fsr.Record(np.zeros(500), base.dt)), {}, "no motion"),
    ]:
        with pytest.raises(ValueError, match=cause):
            fsr.fit_modes(*arguments, **options)


@pytest.mark.filterwarnings("ignore")
def test_a_measured_building_has_the_mode_that_another_fit_found(shared):
    base, *floors = fsr.read_records(shared / "measured" / "nine_storey_landers_1992.csv", units="cm/s2")
    found = fsr.modes(fsr.fit_modes(base, floors, 3))
    assert 1 / found.periods[0] == pytest.approx(0.495, rel=0.02)
    assert found.floor_shapes[-1, 0] * found.participation[0] == pytest.approx(1.23, rel=0.1)
