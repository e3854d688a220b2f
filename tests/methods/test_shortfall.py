"""Where a direct method is far below the referee it says so, and names the cause."""

import numpy as np
import pytest

import fsrlib as fsr

CODE = fsr.Eurocode8(0.29 * fsr.G, "B")
PERIODS = np.append(0, np.geomspace(0.01, 3, 60))
TOWER = fsr.shear_building([1e6] * 3 + [1e4] * 2, [1.5e9] * 3 + [7.8e6] * 2)
TWISTING = fsr.torsional_building([2e5] * 3, 3e8, eccentricity=0.03, frequency_ratio=1.0)
STIFF = fsr.shear_building([1e5] * 3, 5e10)


def on_the_roof(building, method, ground=CODE):
    return fsr.compare_floor_spectra(building, ground, PERIODS, floors=building.floor_count, methods=method)


@pytest.mark.parametrize(
    ("building", "method", "cause"),
    [
        (TOWER, "vukobratovic2015 published", "modes 1 and 2 (0.383 and 0.346 s) are close or tuned"),
        (TOWER, "vukobratovic2015", "close or tuned"),
        (TOWER, "vukobratovic2017", "close or tuned"),
        (TWISTING, "vukobratovic2017", "close or tuned"),
        (TWISTING, "sullivan2013", "close or tuned"),
        (STIFF, "sullivan2013", "so stiff (0.02 s)"),
    ],
)
def test_a_failure_is_named(building, method, cause):
    found = on_the_roof(building, method)
    assert found.error.min() < -0.3
    assert found.warned.item()
    assert cause in found.note.item()


@pytest.mark.parametrize(
    ("building", "method"),
    [
        (TWISTING, "vukobratovic2015"),
        (TWISTING, "yasui1993"),
        (fsr.shear_building([2e5] * 5, 3e8), "vukobratovic2015 published"),
    ],
)
def test_a_sound_result_draws_no_warning(building, method):
    found = on_the_roof(building, method)
    assert found.error.min() > -0.2
    assert not found.warned.item()


def test_the_size_of_the_shortfall_is_about_right_under_records():
    found = on_the_roof(TOWER, "vukobratovic2015", fsr.record_suite("far-field")[::4])
    said = int(found.note.item().partition("by about ")[2].split()[0])
    assert said == pytest.approx(-100 * float(found.error.min()), abs=12)


@pytest.mark.parametrize(
    "ground",
    [
        fsr.WhiteNoise(0.01),
        fsr.KanaiTajimi(0.01, duration=15),
        fsr.TabulatedSpectrum([0.1, 0.5, 1.0, 2.0], [5.0, 5.0, 2.5, 1.25]),
    ],
    ids=["white noise", "Kanai-Tajimi", "a table that starts on its plateau"],
)
def test_the_tower_is_noticed_under_any_ground(ground):
    with pytest.warns(UserWarning, match="close or tuned"):
        fsr.floor_spectrum(TOWER, ground, [0.3, 0.36, 0.7], method="vukobratovic2015", floors=5)
