import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.reproductions.vukobratovic2015 import substitute_record
from fsrlib.solvers.ductility import DuctilityWarning

STEP = fsr.Record(np.ones(300), dt=0.01)


@pytest.fixture(scope="module")
def suite():
    return fsr.record_suite("far-field")


@pytest.fixture(scope="module")
def kobe(suite):
    return next(record for record in suite if record.name.endswith("NIS090")).trimmed(4, 20)


def explicit_ductility(record, period, strengths, damping=0.05):
    """Elasto-plastic oscillators by central differences, sharing nothing with the library."""
    omega, step = 2 * np.pi / period, record.dt / np.ceil(300 * record.dt / period)
    u, v, force, peak = np.zeros((4, len(strengths)))
    drag = damping * omega * step
    for ground in np.interp(
        np.arange(0, record.duration + 3 * period, step), record.time, record.acceleration, right=0
    ):
        v = ((1 - drag) * v - step * (ground + force)) / (1 + drag)
        u += step * v
        force = np.clip(force + omega**2 * step * v, -strengths, strengths)
        np.maximum(peak, np.abs(u), out=peak)
    return peak * omega**2 / strengths


@pytest.mark.parametrize("hysteresis", [fsr.Bilinear(), fsr.Degrading()], ids=repr)
def test_a_sudden_constant_load(hysteresis):
    found = fsr.ductility_spectrum(STEP, [0.02, 0.3, 1.0], ductility=4, damping=0, hysteresis=hysteresis)
    assert found.yield_acceleration.values == pytest.approx(8 / 7, rel=2e-3)
    assert found.reduction_factor.values == pytest.approx(1.75, rel=2e-3)
    assert found.peak_acceleration.values == pytest.approx(found.yield_acceleration.values)


@pytest.mark.parametrize("period", [0.3, 0.7, 2.0])
def test_each_strength_is_the_highest_that_reaches_its_target(kobe, period):
    targets = np.arange(1.2, 8, 0.2)
    found = fsr.ductility_spectrum(kobe, period, targets).yield_acceleration.values
    scan = float(fsr.response_spectrum(kobe, period)) * np.exp(-np.arange(0, 3, 0.005))
    reached, scanned = np.split(explicit_ductility(kobe, period, np.append(found, scan)), [len(found)])
    assert reached == pytest.approx(targets, rel=0.01)
    for strength, target in zip(found, targets, strict=True):
        assert scanned[scan > 1.01 * strength].max() < 1.005 * target


def test_the_first_of_several_strengths_is_taken(kobe):
    scan = float(fsr.response_spectrum(kobe, 2.0)) * np.exp(-np.arange(0, 2, 0.005))
    scanned = explicit_ductility(kobe, 2.0, scan)
    highest = np.maximum.accumulate(scanned)
    dip = np.argmax(highest / scanned)
    assert highest[dip] > 1.05 * scanned[dip]
    target = (highest[dip] + scanned[dip]) / 2
    found = fsr.ductility_spectrum(kobe, 2.0, target)
    assert found.yield_acceleration == pytest.approx(scan[np.argmax(scanned >= target)], rel=0.01)


@pytest.mark.parametrize("seed", range(24))
def test_a_fine_history_confirms_random_oscillators(suite, seed):
    random = np.random.default_rng(seed)
    record, rule = suite[random.integers(len(suite))], (fsr.Bilinear, fsr.Degrading)[seed % 2]
    period, target = np.exp(random.uniform(np.log([0.05, 1.2]), np.log([5, 8])))
    options = {"damping": random.choice([0, 0.02, 0.1]), "hysteresis": rule(random.choice([0, 0.1]))}
    found = fsr.ductility_spectrum(record, period, target, **options)
    history = fsr.yielding_history(record, period, float(found.yield_acceleration), **options)
    assert history.ductility_reached == pytest.approx(target, rel=0.01)
    assert abs(history.displacement).max() == pytest.approx(float(found.peak_displacement), rel=0.01)
    assert abs(history.total_acceleration).max() == pytest.approx(float(found.peak_acceleration), rel=0.01)


def test_reduction_factors_do_not_depend_on_scale(kobe):
    full, small = fsr.ductility_spectrum([kobe, kobe.scaled(0.001)], [0.1, 0.5, 3.0]).reduction_factor.values
    assert small == pytest.approx(full, rel=1e-6)


def test_elastic_and_rigid_limits(kobe):
    found = fsr.ductility_spectrum(kobe, [1, 0, 2], [1, 3], hysteresis=fsr.Bilinear(0.1))
    elastic = found.sel(ductility=1)
    assert list(found.period) == [1, 0, 2]
    assert elastic.reduction_factor.values == pytest.approx(1)
    assert elastic.peak_displacement.values == pytest.approx(
        fsr.response_spectrum(kobe, [1, 0, 2], kind="sd")
    )
    assert found.reduction_factor.sel(ductility=3, period=0) == pytest.approx(1.2)


def test_dimensions_follow_the_arguments(kobe):
    found = fsr.ductility_spectrum([kobe, STEP], [0.5, 1.0], [2, 3, 4], [0.02, 0.05])
    assert found.reduction_factor.dims == ("record", "ductility", "damping", "period")
    alone = fsr.ductility_spectrum(kobe, 1.0, 3, 0.02)
    assert alone.reduction_factor.dims == ()
    assert alone.reduction_factor == pytest.approx(float(found.reduction_factor[0, 1, 0, 1]), rel=1e-6)


def test_a_target_that_the_ductility_jumps_over_is_reported():
    record, rule = substitute_record("TCU067_015"), fsr.Degrading()
    with pytest.warns(DuctilityWarning, match="jumps over its target"):
        found = fsr.ductility_spectrum(record, 0.5, 2, hysteresis=rule)
    below, above = (
        fsr.yielding_history(record, 0.5, factor * float(found.yield_acceleration), hysteresis=rule)
        for factor in [1, 1.002]
    )
    assert below.ductility_reached == pytest.approx(float(found.ductility_reached), rel=0.005)
    assert above.ductility_reached < 2 < below.ductility_reached / 1.01


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"ductility": 0.9}, "ductility must be at least 1"),
        ({"ductility": np.nan}, "finite"),
        ({"ductility": 1e15}, "no strength above"),
        ({"records": fsr.Record(np.zeros(50), 0.01, "still")}, "'still' is all zeros"),
        ({"periods": -1}, "negative"),
        ({"periods": 1e-7}, "needs a period from"),
        ({"periods": [[1.0]]}, "flat list"),
        ({"damping": 5}, "write 0.05"),
    ],
)
def test_bad_input_is_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        fsr.ductility_spectrum(**{"records": STEP, "periods": 1.0} | change)
