"""The code provisions against values worked out from their formulas, and against their limits."""

import importlib

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import asce7_22, vukobratovic2017

PROVISIONS = ["eurocode8_2004", "asce7_22", "nzs1170_2004", "vukobratovic2017"]
CODE = fsr.Eurocode8(2.0, "B")


def tower(period, heights):
    count = len(heights)
    unscaled = fsr.modes(fsr.shear_building([1e5] * count, [1e8] * count)).periods[0]
    return fsr.shear_building([1e5] * count, [1e8 * (unscaled / period) ** 2] * count, heights=heights)


def over_pga(building, periods, method, ground=CODE, **options):
    return fsr.floor_spectrum(building, ground, periods, method=method, **options).values / ground.psa(0.0)


def test_eurocode_8():
    found = over_pga(tower(0.6, [3, 3]), [0, 0.3, 0.6, 1.8], "eurocode8_2004", floors=[0, 1, 2])
    np.testing.assert_allclose([found[2, 2], found[2, 0], found[1, 1]], [5.5, 2.5, 3.1])
    np.testing.assert_allclose([found[0, 0], found[2, 3]], 1)


def test_asce_7_height_factor_and_force():
    assert asce7_22.height_factor(1.0, 0.3) == pytest.approx(3.5)
    assert asce7_22.height_factor(0.5, None) == pytest.approx(2.25)
    reduction = asce7_22.ductility_reduction(8, 3)
    assert reduction == pytest.approx(1.7127, abs=1e-4)
    assert asce7_22.ductility_reduction(2, 3) == 1.3
    ground = fsr.Eurocode8(0.4 * fsr.G, "A")
    roof = fsr.floor_spectrum(
        tower(1.0, [4, 4]), ground, 0.5, 0.05, "asce7_22", floors=2, reduction=reduction
    )
    assert asce7_22.design_coefficient(roof, fsr.G, 1.5) == pytest.approx(0.9728, abs=1e-4)
    assert asce7_22.design_coefficient(roof, fsr.G) == pytest.approx(0.9728 * 1.5 / 1.3, abs=2e-4)
    np.testing.assert_allclose(asce7_22.design_coefficient([0.0, 100.0], fsr.G), [0.3, 1.6])


def test_asce_7_at_grade_and_for_rigid_components():
    found = over_pga(tower(1.0, [4, 4]), [0.03, 0.5], "asce7_22", floors=[0, 1])
    np.testing.assert_allclose(found, [[1, 1.8], [1.5008 / 1.3, 2.2 * 1.5008 / 1.3]], rtol=1e-4)


def test_nzs_1170():
    low = over_pga(tower(0.5, [6, 14]), [0.5, 1.25, 2.0], "nzs1170_2004")
    np.testing.assert_allclose(low, [[4, 2, 1], [6, 3, 1.5]])
    assert over_pga(tower(2.0, [12, 88]), 0.5, "nzs1170_2004", floors=1) == pytest.approx(2 * 2.2)
    ductile = over_pga(tower(0.5, [6, 14]), 0.5, "nzs1170_2004", floors=2, part_ductility=2)
    assert ductile == pytest.approx(6 * 0.55)
    strong = fsr.floor_spectrum(
        tower(0.5, [6, 14]), fsr.Eurocode8(fsr.G), 0.5, 0.05, "nzs1170_2004", floors=2
    )
    assert strong == pytest.approx(3.6 * fsr.G)


def test_the_simplified_direct_method_on_one_storey():
    on_structure, on_equipment = CODE.psa(1.0), CODE.psa(0.5)
    found = fsr.floor_spectrum(tower(1.0, [3]), CODE, [0, 0.5, 1.0], method="vukobratovic2017", floors=1)
    expected = [on_structure, np.hypot(on_structure, on_equipment / 4) / 0.75, 10 / np.sqrt(5) * on_structure]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    assert vukobratovic2017.amplification_factor(0.0, 0.05, 0.5) == pytest.approx(2.5)


def test_the_simplified_direct_method_follows_the_referee_and_knows_yielding():
    masses, stiffnesses, periods = [2e5] * 5, [3e8] * 5, np.geomspace(0.02, 3, 60)
    building = fsr.shear_building(masses, stiffnesses)
    estimate = fsr.floor_spectrum(building, CODE, periods, method="vukobratovic2017")
    ratio = estimate / fsr.floor_spectrum(building, CODE, periods)
    assert ratio.min() > 0.6
    # A loose band: SRSS of modes that are partly in phase runs about a tenth low.
    assert 0.8 < ratio.median() < 1.2
    weak = fsr.shear_building(masses, stiffnesses, strengths=2e6 * np.array([1, 0.92, 0.76, 0.55, 0.29]))
    reduced = fsr.floor_spectrum(weak, CODE, periods, method="vukobratovic2017")
    assert reduced.sel(floor=5).max() < 0.6 * estimate.sel(floor=5).max()


@pytest.mark.parametrize("method", PROVISIONS)
def test_a_provision_takes_records_and_says_whether_it_was_checked(method):
    records = fsr.record_suite()[:2]
    found = fsr.floor_spectrum(tower(0.5, [3] * 3), records, [0, 0.5], [0.05], method, floors=[3, 0])
    assert found.shape == (2, 1, 2)
    assert (found.sel(floor=3) > found.sel(floor=0)).all()
    assert "checked" in importlib.import_module(f"fsrlib.methods.{method}").__doc__.lower()


@pytest.mark.parametrize("method", ["asce7_22", "nzs1170_2004"])
def test_a_code_without_damping_says_so(method):
    with pytest.warns(UserWarning, match="no account of damping"):
        fsr.floor_spectrum(tower(0.5, [3]), CODE, 0.5, 0.02, method)


@pytest.mark.parametrize(
    ("method", "ground", "options", "cause"),
    [
        ("nzs1170_2004", CODE, {"part_ductility": 0.5}, "at least 1"),
        ("asce7_22", CODE, {"resonance": 2.2}, "a pair"),
        ("asce7_22", fsr.KanaiTajimi(0.01, cutoff=100), {}, "duration"),
    ],
)
def test_bad_input(method, ground, options, cause):
    with pytest.raises(ValueError, match=cause):
        fsr.floor_spectrum(tower(0.5, [3]), ground, 0.5, method=method, **options)


def test_nzs_1170_needs_heights():
    with pytest.raises(ValueError, match="heights"):
        fsr.floor_spectrum(fsr.shear_building([1.0], [100.0]), CODE, 0.5, method="nzs1170_2004")
