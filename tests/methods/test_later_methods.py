"""Jiang's method against the results of qtools 3.3, the beam against elements, and two provisions."""

import numpy as np
import pytest
import scipy.linalg

import fsrlib as fsr
from fsrlib.methods import asce7_22, jiang2015

CODE = fsr.Eurocode8(0.25 * fsr.G, "B")
HERTZ = np.array([0.5, 1, 2, 3, 4, 6, 10, 20, 50])
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize(
    ("shaking", "hertz", "expected"),
    [
        ("horizontal", 2, [21.0252, 11.2108, 5.3897, 4.2048]),
        ("vertical, hard site", 2, [22.5581, 12.0298, 5.6383, 4.3628]),
        ("vertical, soft site", 2, [23.7259, 12.4889, 5.8323, 4.5168]),
        ("horizontal", 20, [13.3719, 7.3084, 3.7120, 2.9800]),
    ],
)
def test_the_tuned_ratio(shaking, hertz, expected):
    np.testing.assert_allclose(
        jiang2015.tuned_ratio(hertz, [0.01, 0.02, 0.05, 0.07], shaking), expected, atol=6e-5
    )


@pytest.mark.parametrize(
    ("second", "equipment", "expected"),
    [
        ((6, 0.05), (1, 0.02), 0.9735),
        ((6, 0.05), (4, 0.02), -0.4501),
        ((6, 0.05), (20, 0.02), 0.0184),
        ((2.2, 0.03), (2.1, 0.05), 0.1404),
    ],
)
def test_the_correlation(second, equipment, expected):
    rho = jiang2015.correlation([2, second[0]], [0.05, second[1]], *equipment)
    np.testing.assert_allclose(rho, [[1, expected], [expected, 1]], atol=6e-5)


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ([1.25, -0.25], [0.2490, 0.6936, 15.7312, 1.9812, 1.5083, 3.3314, 0.9932, 0.9645, 0.9566]),
        ([0.5, 0.3], [0.2344, 0.5467, 6.3407, 0.5634, 0.6323, 3.8022, 0.4962, 0.4484, 0.4439]),
    ],
)
def test_the_spectra_of_qtools(shares, expected):
    building = fsr.modal_system([1 / 2, 1 / 6], [shares], [1.0, 1.0])
    found = fsr.floor_spectrum(building, CODE, 1 / HERTZ, 0.02, "jiang2015", floors=1, variant="qtools")
    np.testing.assert_allclose(fsr.to_units(found, "g"), expected, atol=1e-4)
    assert found.variant == "qtools"


def test_the_repair_mends_the_tuned_peak_and_changes_nothing_at_equal_damping():
    building = fsr.shear_building([2e5] * 5, [3e8] * 5)
    period, names = fsr.modes(building).periods[0], ["jiang2015", "jiang2015 qtools"]
    found = fsr.compare_floor_spectra(
        building, fsr.record_suite("far-field"), period, [0.02, 0.05], floors=5, methods=names
    )
    (repaired, equal), (doubled, also_equal) = found.error.values
    assert abs(repaired) < 0.1
    assert doubled > 0.9
    assert equal == pytest.approx(also_equal)
    with pytest.raises(fsr.DoesNotApply, match="no published variant"):
        fsr.floor_spectrum(building, CODE, period, method="jiang2015", variant="published")


@pytest.mark.parametrize("variant", ["qtools", "refined"])
def test_the_ground_is_its_own_floor(variant):
    found = fsr.floor_spectrum(
        fsr.shear_building([1.0], [400.0]), CODE, [0, 0.3], 0.02, "jiang2015", floors=0, variant=variant
    )
    np.testing.assert_allclose(found, CODE.psa([0, 0.3], 0.02))


@pytest.mark.parametrize(
    ("alpha", "ratios", "roof"),
    [
        (0, [6.2669, 17.5475], [1.5660, -0.8679, 0.5089]),
        (2, [4.5705, 11.8345], [1.5164, -0.8132, 0.5024]),
        (6, [3.4238, 7.0441], [1.3681, -0.6250, 0.4502]),
        (30, [3.0305, 5.1506], [1.2784, -0.4394, 0.2788]),
        (1e7, [3, 5], 4 / np.pi / np.array([1, -3, 5])),
    ],
)
def test_the_modes_of_the_beam(alpha, ratios, roof):
    found = fsr.modes(fsr.flexural_shear_building(30, 1.0, alpha))
    np.testing.assert_allclose(1 / found.periods, [1, *ratios], atol=1e-4)
    np.testing.assert_allclose(found.floor_shapes[-1] * found.participation, roof, atol=1e-4)


@pytest.mark.parametrize(("kind", "alpha"), [("wall", 1), ("dual", 3), ("frame", 12.5)])
def test_the_beam_against_elements(kind, alpha):
    count, h = 60, 1 / 60
    size = np.outer([1, h, 1, h], [1, h, 1, h])
    bending = size * [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]] / h**3
    shear = size * [[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]] / (30 * h)
    inertia = size * [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]] * h / 420
    mass, stiffness = np.zeros((2, 2 * count + 2, 2 * count + 2))
    for at in range(0, 2 * count, 2):
        mass[at : at + 4, at : at + 4] += inertia
        stiffness[at : at + 4, at : at + 4] += bending + alpha**2 * shear
    squares, shapes = scipy.linalg.eigh(stiffness[2:, 2:], mass[2:, 2:], subset_by_index=[0, 4])
    gamma = shapes.T @ mass[2:, ::2].sum(axis=1)
    found = fsr.modes(fsr.flexural_shear_building(35, 1.0, kind, mode_count=5, mass=2e6))
    np.testing.assert_allclose(found.periods, np.sqrt(squares[0] / squares), rtol=1e-3)
    np.testing.assert_allclose(found.floor_shapes * found.participation, (shapes * gamma)[10::12], atol=1e-3)
    np.testing.assert_allclose(found.effective_masses, 2e6 * gamma**2, rtol=1e-3)


def test_a_beam_with_no_mass_refuses_interaction():
    with pytest.raises(ValueError, match="mass"):
        fsr.floor_spectrum(fsr.flexural_shear_building(35, 1.0), CODE, 0.3, equipment_mass=100)


def test_the_design_force_takes_its_two_factors_together():
    options = {"period": 1.0, "reduction": asce7_22.ductility_reduction(8, 3)}
    sign, isolated = (
        fsr.asce7_22_force(fsr.G, 1, kind, **options) / fsr.G for kind in ("sign", "spring-isolated")
    )
    assert [sign, isolated] == pytest.approx([0.9728, 0.9728 * 1.5 / 1.3], abs=2e-4)
    limits = [
        fsr.asce7_22_force(2.0, 5, kind, z, importance=1.5)
        for kind, z in [("welded piping", 0), ((2.2, 2.8, 1.5), 1)]
    ]
    assert limits == pytest.approx([0.3 * 15, 1.6 * 15])
    storey = fsr.shear_building([1.0], [4 * np.pi**2])
    roof = fsr.floor_spectrum(storey, fsr.ASCE7(fsr.G, 6), 0.5, method="asce7_22", component="switchgear")
    by_ordinate = asce7_22.design_coefficient(roof, fsr.G).item() * fsr.G
    assert by_ordinate == pytest.approx(fsr.asce7_22_force(fsr.G, 1, "switchgear", period=1.0))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [1.6, 1.6, 1.3967, 1.2, 1.2]),
        ({"relative_height": 0}, [1, 1, 0.6486, 0.4, 0.4]),
        ({"direction": "vertical"}, [0.67, 0.67, 0.4361, 0.27, 0.27]),
        ({"edition": "7-22"}, [1.6, 1.6, 1.3270, 1.0769, 1.0769]),
    ],
)
def test_the_test_spectrum(options, expected):
    found = fsr.response_spectrum(fsr.AC156(fsr.G, **options), [1 / 1.3, 1 / 8.3, 1 / 16, 1 / 33.3, 0])
    np.testing.assert_allclose(fsr.to_units(found, "g"), expected, atol=1e-4)
    with pytest.warns(UserWarning, match=r"below 1\.3 Hz"):
        fsr.AC156(fsr.G).psa(1.0)
