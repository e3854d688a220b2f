import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import asfura1984 as ccfs
from fsrlib.reproductions import asfura1984 as report

NOISE = report.WHITE_NOISE
TOWER = report.primary("A")
FIRST = fsr.modes(TOWER).periods[0]


@pytest.mark.filterwarnings("ignore:the two systems")
@pytest.mark.parametrize("seed", range(12))
def test_the_spectrum_is_a_symmetric_covariance_close_to_the_exact_one(seed):
    building = report.random_tuned_system(seed)[0]
    periods = fsr.modes(building).periods[0] * np.array([0.31, 0.8, 1, 1.7])
    given = building, fsr.KanaiTajimi(0.01), periods, [0.03, 0.05]
    options = {"floors": [0, building.floor_count], "equipment_mass": 500.0 * (seed % 2)}
    exact, general = ccfs.exact_cross_spectrum(*given, **options), ccfs.cross_spectrum(*given, **options)
    for spectrum in (exact, general, ccfs.cross_spectrum(*given, **options, recipe=ccfs.PUBLISHED)):
        for ordinates in spectrum.values():
            matrix = ordinates.values.reshape(16, 16)
            assert matrix == pytest.approx(matrix.T)
            assert np.linalg.eigvalsh(matrix)[0] > -1e-6 * matrix.max()
    for name in exact:
        found, expected = (spectrum[name].values.reshape(16, 16) for spectrum in (general, exact))
        rms = np.sqrt(np.diag(expected))
        assert np.abs((found - expected) / np.outer(rms, rms)).max() < 0.25


@pytest.mark.parametrize("recipe", [ccfs.Recipe(), ccfs.PUBLISHED])
def test_swapping_floors_and_oscillators_together_changes_nothing(recipe):
    one, other = (
        ccfs.cross_spectrum(TOWER, NOISE, periods, floors=floors, recipe=recipe).acceleration.values
        for periods, floors in (([1.5, 0.5], [5, 3]), ([0.5, 1.5], [3, 5]))
    )
    assert one[0, 0, 1, 1] == pytest.approx(other[0, 0, 1, 1])
    assert one[0, 0, 1, 1] != pytest.approx(one[0, 1, 1, 0], rel=0.1)


@pytest.mark.parametrize("mass", [0.0, 3.0])
def test_the_exact_diagonal_is_the_referees_floor_spectrum(mass):
    given = TOWER, fsr.KanaiTajimi(0.01, duration=12), [0.2, FIRST, 3.0], 0.02
    spectrum = ccfs.exact_cross_spectrum(*given, floors=4, equipment_mass=mass).acceleration
    referee = fsr.floor_spectrum(*given, "stationary", floors=4, equipment_mass=mass)
    assert np.sqrt(np.diag(spectrum)) == pytest.approx(referee.values, rel=1e-4)


def test_floors_that_move_against_each_other_have_a_negative_ordinate():
    second = fsr.modes(TOWER).periods[1]
    spectrum = ccfs.cross_spectrum(TOWER, NOISE, second, 0.05, floors=[5, 3]).acceleration
    assert spectrum.values[0] == pytest.approx([2.677, -1.234], rel=0.01)  # by a separate integration
    assert spectrum.attrs["units"] == "g²"


@pytest.mark.filterwarnings("ignore:the two systems")
@pytest.mark.parametrize("zeta", [0.01, 0.02, 0.05])
@pytest.mark.parametrize("mass", [0.0, 1e-14, 1e-6])
def test_a_massless_tuned_oscillator_has_the_closed_form_mean_square(mass, zeta):
    hut, omega, z = fsr.shear_building([100.0], [1e4], 0.05), 10.0, 0.05
    expected = np.pi * NOISE.intensity * omega / (16 * z * zeta * (z + zeta))
    tables, text = (
        fsr.floor_spectrum(
            hut, NOISE, 2 * np.pi / omega, zeta, "asfura1984", equipment_mass=mass, recipe=recipe
        ).item()
        for recipe in (ccfs.PUBLISHED, ccfs.Recipe(route="spectrum", tuned_modes="nearest", tuning="text"))
    )
    assert tables**2 == pytest.approx(expected, rel=0.025)
    assert (text / tables) ** 2 == pytest.approx((z + zeta) / 2 / np.sqrt(z * zeta), rel=1e-3)


def test_classical_damping_fails_beside_tuning_and_the_smoothed_damping_does_not():
    given = TOWER, NOISE, FIRST * np.linspace(0.98, 1.02, 41), 0.02
    options = {"floors": 5, "equipment_mass": 1e-3}
    classical, smoothed = (
        fsr.floor_spectrum(*given, "asfura1984", **options, recipe=ccfs.Recipe(tuning=tuning))
        / fsr.floor_spectrum(*given, **options)
        for tuning in ("classical", "tables")
    )
    assert classical.max() > 3
    assert smoothed.values == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("ground", [NOISE, fsr.KanaiTajimi(0.01, duration=20), fsr.Eurocode8(3.0, "C")])
@pytest.mark.parametrize("mass", [0.0, 2.0])
def test_floor_spectra_follow_the_referee_through_tuning_and_nodes(ground, mass):
    building = fsr.shear_building([100] * 4, [2e5] * 4)  # floor 3 is a node of mode 2
    given = building, ground, [*np.geomspace(0.02, 3, 25), *fsr.modes(building).periods], [0.02, 0.05]
    found, exact = (
        fsr.floor_spectrum(*given, method, floors=[0, 1, 3, 4], equipment_mass=mass)
        for method in ("asfura1984", "stationary")
    )
    assert (found / exact).values == pytest.approx(1, abs=0.12)


def test_a_rigid_oscillator_has_the_acceleration_of_its_floor():
    given = TOWER, fsr.KanaiTajimi(0.01), [0, 1e-9, 1e-3]
    ratio = fsr.floor_spectrum(*given, method="asfura1984") / fsr.floor_spectrum(*given)
    assert ratio.values == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_the_modes_are_those_of_the_joined_system(seed):
    building = report.random_tuned_system(seed)[0]
    period, floor = fsr.modes(building).periods[0] * (1 + seed % 3 / 4), building.floor_count
    joined = fsr.modes(fsr.assemble(building, fsr.equipment(300, period, floor)).system)
    found = ccfs.oscillator_modes(building, floor, period, 0.02, 300, ccfs.Recipe(tuning="classical"))
    order = np.argsort(found.frequencies[0])
    assert found.frequencies[0, order] == pytest.approx(joined.frequencies)
    assert found.damping[0, order] == pytest.approx(joined.damping)
    assert found.participation[0, order] == pytest.approx(joined.shapes[-1] * joined.participation, abs=1e-7)


def test_the_closed_forms_approach_the_numerical_modes_as_the_mass_falls():
    def misfit(mass):
        given = TOWER, 5, FIRST * np.array([0.2, 0.9, 1.001, 2]), 0.02, mass
        closed = ccfs.oscillator_modes(*given, ccfs.Recipe(modes="closed_form"))
        numerical = ccfs.oscillator_modes(*given)
        assert closed.participation == pytest.approx(numerical.participation, rel=0.1, abs=0.02)
        return np.abs(closed.frequencies / numerical.frequencies - 1).max()

    assert misfit(0.01) < misfit(1.0) / 50 < 1e-4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"periods": [1, 1]}, "no period repeated"),
        ({"periods": -1}, "periods"),
        ({"damping": 0}, "undamped"),
        ({"damping": 5}, "damping"),
        ({"floors": 6}, "floor"),
        ({"equipment_mass": -1}, "equipment_mass"),
        ({"periods": np.linspace(0.1, 2, 3000)}, "only the floors that carry supports"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        ccfs.cross_spectrum(TOWER, NOISE, **{"periods": 1.0} | options)
