import numpy as np
import pytest

import fsrlib as fsr


def test_mean_and_deviation_of_the_peak_agree_with_simulation():
    psd, hut = fsr.WhiteNoise(1.0, cutoff=60.0), fsr.shear_building([1.0], [400.0], 0.05)
    l0, l1, l2 = fsr.spectral_moments(psd, hut)[:, 0]
    rate, shape = np.sqrt(l2 / l0) / np.pi, np.sqrt(1 - l1**2 / (l0 * l2))
    assert shape == pytest.approx(2 * np.sqrt(0.05 / np.pi), rel=0.2)
    motions = [motion for (motion,) in fsr.floor_motions(hut, fsr.simulate(psd, 300, duration=25, dt=0.01))]
    peaks = [np.abs(m.acceleration[(m.time > 5) & (m.time < 25)]).max() / (400 * l0**0.5) for m in motions]
    mean, deviation = fsr.der_kiureghian_peak_factors(rate, shape, 20)
    assert mean == pytest.approx(np.mean(peaks), rel=0.04)
    assert deviation == pytest.approx(np.std(peaks), rel=0.12)
    assert fsr.davenport_peak_factor(rate, 20) > 1.07 * np.mean(peaks)


def test_the_branches_join_and_a_broad_band_is_davenport():
    for edge in (0.1, 0.69):
        below, above = (fsr.der_kiureghian_peak_factors(10, edge + side, 20)[0] for side in (-1e-9, 1e-9))
        assert below == pytest.approx(above, rel=2e-3)
    assert fsr.der_kiureghian_peak_factors(10, 0.8, 20)[0] == fsr.davenport_peak_factor(10, 20)
