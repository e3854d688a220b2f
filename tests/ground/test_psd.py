import numpy as np
import pytest
import scipy.signal

import fsrlib as fsr

SOIL = fsr.KanaiTajimi([0.01, 0.004], [12, 30], [0.6, 0.3], cutoff=90.0, high_pass=(1.5, 0.6))


def test_kanai_tajimi_is_a_sum_of_filters():
    omega = np.linspace(0.1, 100, 50)

    def power(numerator, frequency, damping):
        return (
            np.abs(scipy.signal.freqs(numerator, [1, 2 * damping * frequency, frequency**2], omega)[1]) ** 2
        )

    layers = 0.01 * power([2 * 0.6 * 12, 12**2], 12, 0.6) + 0.004 * power([2 * 0.3 * 30, 30**2], 30, 0.3)
    np.testing.assert_allclose(SOIL.density(omega), layers * power([1, 0, 0], 1.5, 0.6) * (omega <= 90))


def test_simulated_motions_have_the_psd():
    motions = np.array([record.acceleration for record in fsr.simulate(SOIL, 200, duration=40, dt=0.02)])
    hertz, per_hertz = scipy.signal.welch(motions, 50, nperseg=500)
    band = (hertz > 0.5) & (hertz < 13)
    measured = per_hertz.mean(axis=0)[band] / (2 * np.pi)
    np.testing.assert_allclose(measured, SOIL.density(2 * np.pi * hertz[band]), rtol=0.1)
    assert motions.var() == pytest.approx(fsr.spectral_moments(SOIL)[0], rel=0.02)


def test_simulation_is_seeded_and_enveloped():
    envelope = fsr.JenningsEnvelope(rise=1, strong=2, decay=0.5)
    plain = fsr.simulate(SOIL, 3, duration=5, seed=4)[1]
    shaped = fsr.simulate(SOIL, 2, duration=5, seed=4, envelope=envelope)[1]
    ratio = shaped.acceleration / plain.acceleration
    np.testing.assert_allclose(ratio[[0, 100, 400, 1000]], [0, 0.25, 1, np.exp(-1)])
    assert not np.allclose(plain.acceleration, fsr.simulate(SOIL, 2, duration=5, seed=5)[1].acceleration)


def test_a_step_too_long_for_the_band_gets_a_warning():
    with pytest.warns(UserWarning, match="drops the PSD"):
        fsr.simulate(SOIL, 1, duration=5, dt=0.1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fsr.WhiteNoise(-1), "intensity must be positive"),
        (lambda: fsr.WhiteNoise(1, duration=0), "duration must be positive"),
        (lambda: fsr.KanaiTajimi(1, damping=60), "fraction"),
        (lambda: fsr.KanaiTajimi([1, 2], [1, 2, 3]), "lengths must be equal"),
        (lambda: fsr.KanaiTajimi(1, high_pass=1.5), "pair"),
        (lambda: fsr.TabulatedPSD([2, 1], [1, 1]), "ascending"),
        (lambda: fsr.TabulatedPSD([1, 2], [1, -1]), "negative"),
        (lambda: fsr.simulate(SOIL, 1), "duration"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
