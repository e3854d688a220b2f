import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.reproductions import burdisso1986 as report

pytestmark = pytest.mark.filterwarnings("error", "ignore:the PSD that stands for")

NAME = "burdisso1986"
BUILDING = fsr.shear_building([2e5, 2e5, 1.5e5], [3e8, 2.5e8, 2e8], [0.05, 0.03, 0.07])
TUNED = fsr.modes(BUILDING).periods[0]
PERIODS = np.array([TUNED, 0.0, 2.0, 0.1])
GROUNDS = [
    fsr.WhiteNoise(0.01, cutoff=200.0),
    fsr.KanaiTajimi(0.01, cutoff=300.0, duration=10.0),
    fsr.Eurocode8(2.5, "B"),
]


def flat(result):
    return np.concatenate([values.values for values in result.values()])


def test_tuned_random_systems_are_within_15_percent_of_the_referee():
    variants = {"default": {}, "decoupled": {"interaction": False}, "full force": {"damping_forces": True}}
    worst = report.accuracy_study(range(60), variants).abs().max()
    assert 0.01 < worst["default"] < 0.15
    assert worst["full force"] < 0.01
    assert worst["decoupled"] < 1e-8


@pytest.mark.parametrize("name", "AB")
def test_white_noise_coefficients_and_step_8_hold_15_percent_on_the_reports_systems(name):
    for ratio in report.MASS_RATIOS:
        case = report.building(), report.secondary(name, ratio), report.ground_psd()
        forces = fsr.secondary_response(*case, NAME, route="coefficients", tuned_damping=True).force
        assert forces.values == pytest.approx(report.combined_forces(name, ratio), rel=0.15)


@pytest.mark.parametrize("ground", GROUNDS)
def test_floor_spectra_follow_the_referee(ground):
    def ratio(mass, **options):
        given = {"damping": [0.02, 0.05], "floors": [3, 0, 1], "equipment_mass": mass}
        estimate = fsr.floor_spectrum(BUILDING, ground, PERIODS, method=NAME, **given, **options)
        return (estimate / fsr.floor_spectrum(BUILDING, ground, PERIODS, **given)).values

    assert ratio(0.0) == pytest.approx(1, rel=1e-8)
    assert ratio(2e4, damping_forces=True) == pytest.approx(1, rel=1e-6)
    assert ratio(2e4) == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("ground", GROUNDS)
def test_the_two_front_doors_agree_on_one_oscillator(ground):
    pump = fsr.secondary_response(BUILDING, fsr.equipment(1e4, TUNED, 2, 0.03), ground, NAME)
    ordinate = fsr.floor_spectrum(BUILDING, ground, TUNED, 0.03, NAME, floors=2, equipment_mass=1e4)
    assert pump.acceleration.item() == pytest.approx(ordinate.item(), rel=1e-6)


@pytest.mark.parametrize("gap", [0.0, 1e-9, 1e-7, 3e-7, 1e-5])
def test_repeated_secondary_frequencies_on_different_floors(gap):
    k = 100 * (2 * np.pi / TUNED) ** 2
    forces = {"difference": [1, -1, 0, 0]}
    twins = fsr.secondary_from_matrices(
        [100, 100 * (1 + gap)], k * np.eye(2), -k * np.eye(2), [1, 3], forces=forces
    )
    results = (
        fsr.secondary_response(BUILDING, twins, GROUNDS[1], name, False) for name in (NAME, "stationary")
    )
    assert flat(next(results)) == pytest.approx(flat(next(results)), rel=1e-5)


def test_modal_data_and_a_system_on_the_ground_alone():
    found = fsr.modes(BUILDING)
    modal = fsr.modal_system(found.periods[:2], found.shapes[:, :2], found.participation[:2])
    for floor in (0, 3):
        case = modal, fsr.equipment(5e3, TUNED, floor), GROUNDS[0]
        estimate = fsr.secondary_response(*case, NAME, damping_forces=True, perturbation=True)
        assert flat(estimate) == pytest.approx(flat(fsr.secondary_response(*case)), rel=1e-8)


def test_the_route_from_ground_spectra_warns_at_tuning_and_only_there():
    code = GROUNDS[2]
    with pytest.warns(UserWarning, match="tuned to mode 1.*40 %"):
        fsr.floor_spectrum(BUILDING, code, TUNED, 0.02, NAME, route="spectra")
    with pytest.warns(UserWarning, match="tuned to mode 1.*40 %"):
        fsr.secondary_response(BUILDING, fsr.equipment(10, TUNED, 3), code, NAME, False, route="spectra")
    apart = fsr.floor_spectrum(BUILDING, code, [0.0, 1.5], method=NAME, route="spectra")
    # One peak factor serves for all the terms, which costs up to 14 % here.
    assert apart.values == pytest.approx(fsr.floor_spectrum(BUILDING, code, [0.0, 1.5]).values, rel=0.15)


@pytest.mark.parametrize("route", ["coefficients", "spectra"])
def test_every_route_is_the_same_under_white_noise(route):
    case = BUILDING, fsr.WhiteNoise(0.01), [TUNED, 0.1, 1.0]
    by_route = fsr.floor_spectrum(*case, method=NAME, equipment_mass=1e4, route=route)
    assert by_route.values == pytest.approx(
        fsr.floor_spectrum(*case, method=NAME, equipment_mass=1e4).values, rel=1e-3
    )


def test_a_heavy_damper_warns_that_its_damping_force_is_dropped():
    bare = fsr.shear_building([1e5], [4e7], 0.005)
    with pytest.warns(UserWarning, match="damping_forces=True"):
        fsr.secondary_response(bare, fsr.equipment(1e4, 0.6, 1, 0.3), GROUNDS[0], NAME)
    with pytest.warns(UserWarning, match="damping_forces=True"):
        fsr.floor_spectrum(bare, GROUNDS[0], 0.15, 0.3, NAME, equipment_mass=1e4)


def test_step_8_warns_where_it_misleads():
    hut = fsr.shear_building([1e5], [4e7], 0.1)
    case = hut, fsr.equipment(300, 1.08 * fsr.modes(hut).periods[0], 1, 0.005), GROUNDS[0]
    exact = fsr.secondary_response(*case).force.item()
    assert fsr.secondary_response(*case, NAME).force.item() == pytest.approx(exact, rel=0.02)
    with pytest.warns(UserWarning, match="tuned_damping=False"):
        shared = fsr.secondary_response(*case, NAME, tuned_damping=True).force.item()
    assert abs(shared / exact - 1) > 0.15


@pytest.mark.parametrize("variant", ["published", "refined"])
def test_non_classical_damping_warns_only_where_it_matters(variant):
    damped = fsr.shear_building([2e5] * 2, [3e8] * 2, np.diag([3e7, 1e4]))
    with pytest.warns(UserWarning, match="classical damping"):
        fsr.floor_spectrum(damped, GROUNDS[0], [0.1, 0.16, 0.3], method=NAME, variant=variant)
    mild = fsr.shear_building([2e5] * 2, [3e8] * 2, np.diag([8e5, 3e5]))
    fsr.floor_spectrum(mild, GROUNDS[0], [0.1, 0.16, 0.3], method=NAME, variant=variant)


def test_bad_input():
    with pytest.raises(ValueError, match="route must be"):
        fsr.floor_spectrum(BUILDING, GROUNDS[0], 0.3, method=NAME, route="direct")
    with pytest.raises(ValueError, match="undamped"):
        fsr.secondary_response(BUILDING, fsr.equipment(10, 0.3, 1, 0.0), GROUNDS[0], NAME)
    with pytest.raises(ValueError, match="yields"):
        fsr.floor_spectrum(fsr.shear_building([1.0], [9.0], strengths=1.0), GROUNDS[0], 0.3, method=NAME)
