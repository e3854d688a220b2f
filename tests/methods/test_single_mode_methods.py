"""The formulas for a structure with one mode: the thesis's, Yasui's, Sullivan's and that of Eurocode 8."""

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import sullivan2013, yasui1993
from fsrlib.methods.vukobratovic2015 import single_mode

GROUND, Q10 = fsr.Eurocode8(0.29 * fsr.G, "B"), fsr.Degrading(0.1)
PERIODS = np.array([0, 0.1, 0.3, 0.5, 0.6, 1.0, 3.0])


def storey(period, **options):
    return fsr.shear_building([1.0], [(2 * np.pi / period) ** 2], **options)


@pytest.mark.parametrize(("mu", "level", "ends"), [(1, 5.344, (0.445, 0.558)), (2, 2.283, (0.409, 0.725))])
def test_plateaus_of_figure_3_23(mu, level, ends):
    periods = np.linspace(0, 1, 1001)
    spectrum = single_mode.single_mode_spectrum(GROUND, 0.5, periods, 0.05, mu, Q10) / fsr.G
    assert spectrum.max() == pytest.approx(level, abs=1e-3)
    assert periods[spectrum == spectrum.max()][[0, -1]] == pytest.approx(ends, abs=0.002)


@pytest.mark.parametrize(
    ("rule", "levels"), [(fsr.Bilinear(), [2.88, 2.30, 1.42, 1.00]), (Q10, [2.46, 1.97, 1.21, 0.86])]
)
def test_plateaus_of_figure_3_20(rule, levels):
    ground = fsr.Eurocode8(0.25 * fsr.G, "B")
    peaks = [single_mode.single_mode_spectrum(ground, t, t, 0.05, 2, rule) for t in (0.3, 0.5, 0.75, 1.0)]
    assert np.array(peaks) / fsr.G == pytest.approx(levels, abs=0.006)


def test_the_direct_spectrum_runs_from_the_floors_peak_to_the_ground_spectrum():
    rigid, soft = single_mode.single_mode_spectrum(GROUND, 0.1, [0, 3.0], ductility=3)
    assert rigid == pytest.approx(GROUND.psa(0.1) / 1.4)
    assert soft == pytest.approx(GROUND.psa(3.0), rel=0.005)


def test_the_ductility_demand_inverts_the_reduction_factor():
    reduction = single_mode.reduction_factor(PERIODS[1:], 3.5, corner=0.5)
    assert single_mode.ductility_demand(PERIODS[1:], reduction, corner=0.5) == pytest.approx(3.5)


def test_amplification_starts_from_that_of_the_ground_spectrum():
    for damping in [0.01, 0.05]:
        expected = GROUND.psa(0.3, damping) / GROUND.pga
        assert single_mode.amplification_factor(0, damping, corner=0.5) == pytest.approx(expected)


def test_extrapolation_is_flagged():
    with pytest.warns(UserWarning, match="extrapolation"):
        single_mode.single_mode_spectrum(GROUND, 0.5, PERIODS, damping=0.2)


def test_yasui_is_equation_3_1_through_either_door():
    t_s = PERIODS[1:]
    r = 0.5 / t_s
    expected = np.hypot(r**2 * GROUND.psa(0.5), GROUND.psa(t_s, 0.02)) / np.hypot(1 - r**2, 2 * 0.07 * r)
    assert yasui1993.single_mode_spectrum(GROUND, 0.5, t_s, 0.02) == pytest.approx(expected)
    through_modes = fsr.floor_spectrum(storey(0.5), GROUND, t_s, 0.02, "yasui1993", floors=1)
    assert through_modes.values == pytest.approx(expected)


def test_yasui_follows_the_histories_of_a_building_away_from_resonance():
    building, records = fsr.shear_building([2e5] * 3, [3e8] * 3), fsr.record_suite("far-field")[:12]
    periods = [0, 0.02, 0.2, 1.0, 2.0]
    exact = fsr.floor_spectrum(building, records, periods).mean("record")
    assert fsr.floor_spectrum(building, records, periods, method="yasui1993").values == pytest.approx(
        exact.values, rel=0.25
    )


@pytest.mark.parametrize("method", ["yasui1993", "sullivan2013"])
def test_floor_0_has_the_ground_spectrum(method):
    found = fsr.floor_spectrum(storey(0.5), GROUND, PERIODS, 0.02, method, floors=0)
    assert found.values == pytest.approx(GROUND.psa(PERIODS, 0.02))


def test_sullivan_rises_straight_and_holds_until_the_secant_period():
    secant = 0.3 * np.sqrt(2 / 1.1)
    periods = [0, 0.15, 0.3, secant, 2 * secant]
    found = sullivan2013.single_mode_spectrum(2.0, 0.3, periods, 0.01, ductility=2, hardening=0.1)
    assert found == pytest.approx(2 * np.array([1, 5.5, 10, 10, 1.01**-0.5]))


def test_sullivan_takes_a_yielding_storeys_demand_from_n2():
    yielding = storey(0.5, strengths=[GROUND.psa(0.5) / 3])
    found = fsr.floor_spectrum(yielding, GROUND, PERIODS, method="sullivan2013", floors=1)
    expected = sullivan2013.single_mode_spectrum(GROUND.psa(0.5) / 3, 0.5, PERIODS, ductility=3)
    assert found.values == pytest.approx(expected, rel=1e-3)


def test_eurocode_8_by_height_and_tuning():
    building = fsr.shear_building([1.0, 1.0], [400.0, 400.0], heights=[6.0, 2.0])
    periods = fsr.modes(building).periods[0] * np.array([0, 1, 5])
    found = fsr.floor_spectrum(building, GROUND, periods, method="eurocode8_2004", floors=[0, 1, 2])
    assert found.values / GROUND.pga == pytest.approx(
        np.array([[1, 2.5, 1], [2.125, 4.75, 1], [2.5, 5.5, 1]])
    )
    with pytest.warns(UserWarning, match="no account of damping"):
        fsr.floor_spectrum(building, GROUND, periods, 0.02, "eurocode8_2004")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: single_mode.single_mode_spectrum(GROUND, 0.5, PERIODS, ductility=0.5), "at least 1"),
        (lambda: single_mode.reduction_factor(0.5, 2, 0.5, hardening=-0.1), "hardening"),
        (lambda: single_mode.amplification_factor(0.5, 5, 0.5), "write 0.05"),
        (lambda: sullivan2013.single_mode_spectrum(1.0, 0.5, PERIODS, damping=0), "divides the plateau"),
        (lambda: yasui1993.single_mode_spectrum(GROUND, 0.5, 0.5, 0, 0), "infinite at resonance"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("method", ["yasui1993", "sullivan2013", "vukobratovic2015", "vukobratovic2017"])
def test_damping_that_couples_the_modes_is_pointed_out(method):
    one_damper = fsr.shear_building([1.0, 1.0], 400.0, np.diag([4.0, 0.0]))
    with pytest.warns(UserWarning, match="classical damping"):
        fsr.floor_spectrum(one_damper, GROUND, PERIODS, method=method)


@pytest.mark.parametrize(
    ("method", "structure", "cause"),
    [
        ("sullivan2013", storey(0.01), "below half of it from 0.1 s"),
        ("sullivan2013", storey(0.5, damping=0.3), "30.0% damping"),
        ("yasui1993", storey(0.01), "far too high"),
    ],
)
def test_a_formula_says_where_it_fails(method, structure, cause):
    periods = np.append(PERIODS, 0.01)
    with pytest.warns(UserWarning, match=cause):
        fsr.floor_spectrum(structure, GROUND, periods, method=method)
    assert not fsr.compare_floor_spectra(storey(0.4), GROUND, periods, methods=method).warned.item()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_sullivan_adds_two_modes_by_the_root_of_their_squares():
    building = fsr.shear_building([1.0, 1.0], 400.0)
    found = fsr.modes(building)
    modal = [
        share * sullivan2013.single_mode_spectrum(float(GROUND.psa(period)), period, PERIODS)
        for period, share in zip(found.periods, found.floor_shapes[1] * found.participation, strict=True)
    ]
    roof = fsr.floor_spectrum(building, GROUND, PERIODS, method="sullivan2013", floors=2)
    assert roof.values == pytest.approx(np.hypot(*modal))


def test_yasui_gives_motion_across_the_shaking_none_of_the_grounds_own():
    whole = fsr.torsional_building([2e5], 3e8, eccentricity=0.3, frequency_ratio=1.5)
    across = fsr.linear_system(
        whole.mass, whole.stiffness, whole.damping, influence=whole.influence, floors=[1], ground_share=0
    )
    soft = fsr.floor_spectrum(across, GROUND, 3.0, method="yasui1993", floors=1)
    assert soft < 0.1 * GROUND.psa(3.0)
