import numpy as np
import pytest
import scipy.integrate

import fsrlib as fsr
from fsrlib.methods import singh1983 as method
from fsrlib.reproductions import singh1983 as example

RULES = ("singh1983", "singh1983_displacement")
GROUND = example.ground()


def direct_integration(building, row):
    def power(w):
        dynamic = building.stiffness + 1j * w * building.damping - w**2 * building.mass
        return abs(row @ np.linalg.solve(dynamic, building.mass @ building.influence)) ** 2 * GROUND.density(
            w
        )

    marks = np.minimum(fsr.modes(building).frequencies, GROUND.cutoff)
    return np.sqrt(scipy.integrate.quad(power, 0, GROUND.cutoff, points=marks, epsabs=0, limit=500)[0])


@pytest.mark.parametrize("mass_factor", [0.25, 1, 16, 400])
@pytest.mark.parametrize("damping", [0.05, np.linspace(0.01, 0.2, 9)])
def test_both_rules_equal_direct_integration_with_all_modes(mass_factor, damping):
    building, row = example.building(mass_factor, damping), example.column_moments()[0]
    for rule in RULES:
        estimate = fsr.modal_response(building, GROUND, row, rule).item()
        assert estimate == pytest.approx(direct_integration(building, row), rel=1e-6)


@pytest.mark.parametrize("eccentricity", [0, 1e-5, 3e-4, 1e-3, 1e-2])
def test_repeated_and_nearly_repeated_frequencies(eccentricity):
    building = fsr.torsional_building([3, 2], [4e3, 2e3], eccentricity=eccentricity, frequency_ratio=1.3)
    exact = fsr.modal_response(building, GROUND, "drift", "stationary")
    for rule in RULES:
        np.testing.assert_allclose(fsr.modal_response(building, GROUND, "drift", rule), exact, rtol=1e-6)


def test_overdamped_high_modes():
    tower = fsr.shear_building([1.0] * 40, [2e4] * 40, fsr.Rayleigh(0.2))
    assert fsr.modes(tower).damping[-1] > 1
    exact = fsr.modal_response(tower, GROUND, "acceleration", "stationary")
    for rule in RULES:
        np.testing.assert_allclose(fsr.modal_response(tower, GROUND, "acceleration", rule), exact, rtol=1e-6)


@pytest.mark.parametrize(
    ("mass_factor", "eq_19", "eq_11"), [(1, 0.980, 0.722), (0.25, 0.996, 0.692), (16, 0.999, 0.931)]
)
def test_three_modes(mass_factor, eq_19, eq_11):
    building, row = example.building(mass_factor), example.column_moments()[0]
    estimates = [fsr.modal_response(building, GROUND, row, rule, mode_count=3).item() for rule in RULES]
    assert np.array(estimates) / direct_integration(building, row) == pytest.approx(
        [eq_19, eq_11], abs=0.0015
    )


@pytest.mark.parametrize(
    "ground", [lambda: fsr.Eurocode8(2.0, "B"), lambda: fsr.record_suite("far-field")[:6]]
)
def test_the_rules_agree_from_spectra_too(ground):
    building = example.building(16)
    np.testing.assert_allclose(
        *(fsr.modal_response(building, ground(), "drift", r) for r in RULES), rtol=1e-6
    )


def test_from_mean_spectra_the_rule_is_near_the_mean_of_histories():
    records, building = fsr.record_suite("far-field")[:20], fsr.shear_building([1e5] * 5, [3e9] * 5)
    peaks = fsr.floor_spectrum(building, records, 0.0).mean("record")
    np.testing.assert_allclose(
        fsr.modal_response(building, records, "acceleration", RULES[0]), peaks, rtol=0.08
    )


def test_white_noise_gives_the_cqc_coefficient_and_no_pga():
    spectra = method.modal_spectra(fsr.WhiteNoise(1.0), [9, 10], 0.05, pga=False)
    assert method.correlation(spectra)[0, 1] == pytest.approx(0.4730, abs=1e-4)
    with pytest.raises(ValueError, match="diverges"):
        fsr.modal_response(example.building(), fsr.WhiteNoise(1.0), method="singh1983")


def test_non_classical_damping_gets_a_warning():
    with pytest.warns(UserWarning, match="classical damping"):
        fsr.modal_response(
            fsr.shear_building([1, 1], [90, 90], np.diag([2.0, 0])), GROUND, method="singh1983"
        )
