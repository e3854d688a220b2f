import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.reproductions import igusa1983 as report

pytestmark = pytest.mark.filterwarnings("error")

NOISE, SOIL, CODE = fsr.WhiteNoise(0.01), fsr.KanaiTajimi(0.01), fsr.Eurocode8(ag=0.25 * fsr.G, soil="B")
BUILDING = fsr.shear_building([2e5] * 5, [3e8] * 5)
PERIODS = fsr.modes(BUILDING).periods
PUBLISHED = {"method": "igusa1983", "variant": "published"}


def peak_factor(rate, shape, duration=15.0):
    """Eqs 2.60 and 2.61, written out again."""
    crossings = rate * duration * np.where(shape <= 0.1, 2 * shape, 1.63 * shape**0.45 - 0.38)
    root = np.sqrt(2 * np.log(np.maximum(crossings, 2.1)))
    return root + 0.5772 / root


def by_hand(w_p, xi_p, w_s, xi_s):
    """Eq. 2.59 for massless equipment on one storey, term by term: the mean peak of ω² times its stretch."""
    w, xi = np.array([w_p, w_s]), np.array([xi_p, xi_s])
    s = w * (-xi + 1j * np.sqrt(1 - xi**2))
    # The stretch is −(ω_p² + 2ξ_p ω_p s)/(G g) times the ground acceleration.
    other = s**2 + 2 * (xi * w)[::-1] * s + w[::-1] ** 2
    b = -(w_p**2 + 2 * xi_p * w_p * s) / other / (2j * s.imag)
    a, c = -2 * (b * s.conj()).real, 2 * b.real
    rms = CODE.psa(2 * np.pi / w, xi) / w**2 / peak_factor(w / np.pi, 2 * np.sqrt(xi / np.pi))
    moments = np.zeros(3)
    for m, i, j in np.ndindex(3, 2, 2):
        beta, xi_a, xi_d = 2 * (w[i] - w[j]) / (w[i] + w[j]), (xi[i] + xi[j]) / 2, xi[i] - xi[j]
        r = np.sqrt(xi[i] * xi[j]) / (beta**2 + 4 * xi_a**2)
        rho = r * (4 * xi_a + np.array([xi_d * beta, -2 * beta**2 / np.pi, -xi_d * beta])[[0, 1, 2, 1, 0]])
        odd = np.sqrt((1 - 2 * xi[i] / np.pi) * (1 - 2 * xi[j] / np.pi))
        size = (w[i] * w[j]) ** (np.arange(5) / 2) * [1, odd, 1, odd, 1]
        terms = a[i] * a[j] * rho[m] * size[m] + c[i] * c[j] * rho[m + 2] * size[m + 2]
        moments[m] += (terms + (a[i] * c[j] - a[j] * c[i]) * 2 * r * beta * size[m + 1]) * rms[i] * rms[j]
    shape = np.sqrt(1 - moments[1] ** 2 / (moments[0] * moments[2]))
    return w_s**2 * peak_factor(np.sqrt(moments[2] / moments[0]) / np.pi, shape) * np.sqrt(moments[0])


@pytest.mark.parametrize("frequency", [3.0, 9.5, 10.0, 10.8, 40.0])
def test_a_floor_spectrum_is_the_spectrum_rule_worked_by_hand(frequency):
    hut = fsr.shear_building([1e5], [1e7], damping=0.05)
    found = fsr.floor_spectrum(hut, CODE, 2 * np.pi / frequency, 0.02, **PUBLISHED)
    assert found.item() == pytest.approx(by_hand(10.0, 0.05, frequency, 0.02), rel=1e-4)
    assert found.attrs["variant"] == "published"
    assert not found.attrs.get("fallback")


def test_the_tuned_roof_is_the_reports_answer_and_not_the_referees():
    exact, refined, published = (
        fsr.floor_spectrum(BUILDING, CODE, PERIODS[0], 0.02, floors=5, **options)
        for options in ({}, {"method": "igusa1983"}, PUBLISHED)
    )
    assert 0.75 < published / exact < 0.85
    assert refined.attrs["variant"] == "refined"
    assert "exact stationary cascade" in refined.attrs["fallback"]


def test_the_refined_variant_declares_its_rigid_ordinate_and_nothing_else():
    def fallback(periods):
        found = fsr.floor_spectrum(BUILDING, SOIL, periods, 0.02, "igusa1983", equipment_mass=500)
        return found.attrs.get("fallback", "")

    assert "period of 0" in fallback([0.0, 0.3])
    assert not fallback([0.3])


def test_with_interaction_the_error_is_that_of_first_order_modes():
    def error(mass):
        pump = fsr.equipment(mass, 0.9 * PERIODS[1], 5)
        found = fsr.secondary_response(BUILDING, pump, NOISE, **PUBLISHED)
        return abs(found["force"] / fsr.secondary_response(BUILDING, pump, NOISE)["force"] - 1).item()

    assert 0.005 < error(5000) < 0.06
    assert error(500) < error(5000) / 4


@pytest.mark.parametrize("ground", [SOIL, CODE], ids=["psd", "spectrum"])
def test_both_doors_agree_and_a_vanishing_mass_tends_to_the_cascade(ground):
    periods = [0.0, 0.03, PERIODS[1], PERIODS[0], 3.0]
    spectra = {
        mass: fsr.floor_spectrum(BUILDING, ground, periods, 0.05, floors=3, equipment_mass=mass, **PUBLISHED)
        for mass in (0.0, 1e-7, 2000.0)
    }
    assert spectra[1e-7].values == pytest.approx(spectra[0.0].values, rel=2e-3)
    pump = fsr.secondary_response(BUILDING, fsr.equipment(2000, PERIODS[0], 3, 0.05), ground, **PUBLISHED)
    assert pump["acceleration"].item() == pytest.approx(spectra[2000.0].values[3], rel=1e-9)
    assert pump["force"].item() == pytest.approx(2000 * pump["acceleration"].item(), rel=1e-9)


@pytest.mark.parametrize("damping", [0.05, fsr.Rayleigh(0.05)], ids=["modal", "overdamped"])
def test_the_cascade_modes_give_the_referees_forces_under_a_psd(damping):
    building = fsr.shear_building([2e5] * 4, [3e8, 3e8, 3e8, 3e12], damping=damping)
    pipe = fsr.secondary_system([900, 1100], {(1, 2): 2e5}, {(1, 0): 1e5, (1, 2): 1e5, (2, 4): 2e5})
    exact = fsr.secondary_response(building, pipe, SOIL, interaction=False)
    found = fsr.secondary_response(building, pipe, SOIL, interaction=False, **PUBLISHED)
    for name in ("displacement", "force"):
        assert found[name].values == pytest.approx(exact[name].values, rel=1e-6)


def test_identical_items_and_white_noise_peaks():
    k = 500 * (2 * np.pi / PERIODS[0]) ** 2
    items = fsr.secondary_system([500] * 4, supports={(n, 5): k for n in (1, 2, 3, 4)})
    noise = fsr.WhiteNoise(0.01, duration=15)
    found = fsr.secondary_response(BUILDING, items, noise, **PUBLISHED)["force"]
    assert found.values == pytest.approx(fsr.secondary_response(BUILDING, items, noise)["force"], rel=0.03)


def test_a_row_across_the_shaking_has_no_share_of_the_ground():
    twisting = fsr.torsional_building([2e5] * 2, 3e8, eccentricity=0.2, frequency_ratio=1.5)
    matrices = twisting.mass, twisting.stiffness, twisting.damping
    across = fsr.linear_system(
        *matrices,
        influence=twisting.influence,
        floors=np.flatnonzero(twisting.influence == 0),
        ground_share=0,
    )
    arguments = across, SOIL, [0.05, 0.2, 1.0], 0.01
    exact = fsr.floor_spectrum(*arguments, equipment_mass=100).values
    for variant in ("published", "refined"):
        found = fsr.floor_spectrum(*arguments, "igusa1983", equipment_mass=100, variant=variant)
        assert found.values == pytest.approx(exact, rel=0.02)


def test_non_classical_damping_takes_chapter_2_and_says_so():
    model = report.foundation_building(), report.foundation_equipment(), SOIL
    found = fsr.secondary_response(*model, **PUBLISHED)
    assert "section 2.7" in found.attrs["fallback"]
    assert found["force"].item() == pytest.approx(fsr.secondary_response(*model)["force"].item(), rel=1e-6)


def test_refusals():
    with pytest.raises(fsr.DoesNotApply, match="unstable"):
        fsr.secondary_response(BUILDING, fsr.equipment(4.5e4, 0.1, 5, 0.001), CODE, **PUBLISHED)
    with pytest.raises(fsr.DoesNotApply, match="no spectrum into a PSD"):
        fsr.floor_spectrum(BUILDING, CODE, 0.3, rule="moments", **PUBLISHED)
    with pytest.raises(fsr.DoesNotApply, match="needs records"):
        fsr.floor_spectrum(BUILDING, CODE, 0.3, rule="history", **PUBLISHED)
    with pytest.raises(fsr.DoesNotApply, match="undamped"):
        fsr.floor_spectrum(BUILDING, CODE, 0.3, 0.0, **PUBLISHED)


def test_close_modes_are_named_where_the_result_is_low():
    building = fsr.torsional_building([2e5] * 3, 3e8, eccentricity=0.05, frequency_ratio=1.0)
    with pytest.warns(UserWarning, match="below the same rule .* close or tuned modes"):
        fsr.floor_spectrum(building, CODE, fsr.modes(building).periods[:2], 0.05, floors=3, **PUBLISHED)


def test_stiff_links_are_named():
    pipe = fsr.secondary_system([1000] * 2, {(1, 2): 1e9}, {(1, 1): 1e9, (2, 5): 1e9})
    with pytest.warns(UserWarning, match="stiffness of the links"):
        fsr.secondary_response(BUILDING, pipe, SOIL, **PUBLISHED)


def test_stiff_modes_in_phase_are_named_on_a_low_floor_only():
    squat, records = fsr.shear_building([2e5] * 10, [1.5e10] * 10), fsr.record_suite()[:4]
    with pytest.warns(UserWarning, match="in phase"):
        found = fsr.floor_spectrum(squat, records, 0.0, floors=1, **PUBLISHED)
    assert found < 0.75 * fsr.floor_spectrum(squat, records, 0.0, floors=1).mean()
    fsr.floor_spectrum(squat, records, 0.0, floors=10, **PUBLISHED)
