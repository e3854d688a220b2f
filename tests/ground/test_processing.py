import numpy as np
import pytest

import fsrlib as fsr

TIME = np.arange(4001) * 0.005


def sine(hertz):
    return fsr.Record(np.sin(2 * np.pi * hertz * TIME), 0.005, "sine")


def test_a_ramp_integrates_exactly():
    ramp = fsr.Record(3 * TIME, 0.005)
    np.testing.assert_allclose(ramp.velocity, 3 * TIME**2 / 2)
    np.testing.assert_allclose(ramp.displacement, 3 * TIME**3 / 6)
    assert (ramp.pgv, ramp.pgd) == pytest.approx((600, 4000))
    # The Arias intensity of a ramp grows as t³.
    assert ramp.significant_duration(0.05, 0.75) == pytest.approx(20 * (0.75 ** (1 / 3) - 0.05 ** (1 / 3)))


def test_arias_intensity_of_a_sine():
    assert sine(2).arias_intensity == pytest.approx(np.pi / (2 * fsr.G) * 20 / 2)
    assert fsr.Record([0, 0, 1, 1, 0, 0], 1).significant_duration(0, 1) == 3


def test_scale_and_trim():
    assert sine(1).scaled(-2).acceleration[50] == -2
    assert sine(1).scaled(pga=3).pga == 3
    part = sine(1).trimmed(0.25, 1.25)
    assert (part.name, part.duration, part.acceleration[0]) == ("sine", 1, 1)


@pytest.mark.parametrize("hertz", [0.5, 1, 2, 10])
def test_the_filter_has_the_butterworth_gain_and_no_phase(hertz):
    ratio = np.tan(np.pi * hertz * 0.005) / np.tan(np.pi * 1.0 * 0.005)
    middle = slice(1600, 2400)
    for filtered, power in [(sine(hertz).filtered(high=1), 8), (sine(hertz).filtered(low=1), -8)]:
        wanted = sine(hertz).acceleration / (1 + ratio**power)
        np.testing.assert_allclose(filtered.acceleration[middle], wanted[middle], atol=1e-6)


def test_kept_pads_leave_no_drift():
    record = fsr.Record(sine(1).acceleration + 0.01, 0.005).filtered(0.2, 20, keep_pads=True)
    assert abs(record.displacement[-1]) < 1e-3 * record.pgd


def test_resampling_keeps_the_spectrum_and_aliases_nothing():
    record = fsr.record_suite()[0]
    spectra = fsr.response_spectrum([record, record.resampled(record.dt / 4)], [0.03, 0.2, 2.0]).values
    np.testing.assert_allclose(*spectra, rtol=1e-3)
    coarse = fsr.Record(sine(2).acceleration + sine(48).acceleration, 0.005).resampled(0.02)
    np.testing.assert_allclose(
        coarse.acceleration[100:900], np.sin(4 * np.pi * coarse.time[100:900]), atol=1e-4
    )


def test_baseline_correction_removes_a_polynomial():
    assert fsr.Record(1 + TIME - 0.1 * TIME**2, 0.005).baseline_corrected(2).pga < 1e-10
    assert fsr.Record([1, 2, 6], 1).baseline_corrected(0).acceleration == pytest.approx([-2, -1, 3])


@pytest.mark.parametrize(
    ("step", "problem"),
    [
        (lambda record: record.scaled(2, pga=1), "either"),
        (lambda record: record.scaled(0).scaled(pga=1), "zero throughout"),
        (lambda record: record.trimmed(30), "lasts 20 s"),
        (lambda record: record.filtered(10, 1), "low below high"),
        (lambda record: record.filtered(high=100), "Nyquist"),
        (lambda record: record.resampled(1e-9), "too large"),
        (lambda record: record.significant_duration(5, 95), "within 0 to 1"),
    ],
)
def test_mistakes(step, problem):
    with pytest.raises(ValueError, match=problem):
        step(sine(1))
