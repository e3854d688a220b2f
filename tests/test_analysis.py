import numpy as np
import pytest

import fsrlib as fsr

BUILDING = fsr.shear_building([2e5] * 3, [3e8] * 3, heights=3.5)
PUMP = fsr.equipment(500, 0.36, floor=3)
CODE = fsr.Eurocode8(2.0, "B")
RECORDS = fsr.simulate(fsr.KanaiTajimi(0.01), 2, duration=3, dt=0.02)


def test_one_value_adds_no_dimension():
    assert fsr.floor_spectrum(BUILDING, RECORDS, [0.2], [0.05]).dims == (
        "record",
        "floor",
        "damping",
        "period",
    )
    assert fsr.floor_spectrum(BUILDING, RECORDS[0], 0.2, floors=2).dims == ()
    assert fsr.response_spectrum(RECORDS[:1], 0.2).dims == ("record",)
    assert fsr.secondary_response(BUILDING, PUMP, iter(RECORDS)).force.dims == ("record", "spring")


def test_results_say_what_they_are():
    grounds = [RECORDS, CODE, fsr.WhiteNoise(1.0), fsr.KanaiTajimi(1.0, duration=10)]
    results = [fsr.floor_spectrum(BUILDING, ground, 0.3) for ground in grounds]
    assert [result.statistic for result in results] == ["peak", "mean peak", "rms", "mean peak"]
    assert [result.method for result in results] == ["history", "stationary", "stationary", "stationary"]


def test_order_of_floors_dampings_and_periods_is_kept():
    spectrum = fsr.floor_spectrum(BUILDING, CODE, [0.4, 0.0, 0.1], [0.05, 0.01], floors=[3, 0])
    for (floor, damping, period), ordinate in spectrum.to_series().items():
        assert ordinate == pytest.approx(
            fsr.floor_spectrum(BUILDING, CODE, period, damping, floors=floor).item()
        )
    np.testing.assert_array_equal(spectrum.period, [0.4, 0.0, 0.1])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fsr.floor_spectrum(BUILDING, CODE, 0.3, method="igusa"), "igusa1983"),
        (lambda: fsr.floor_spectrum(BUILDING, CODE, 0.3, method="history"), "takes records"),
        (lambda: fsr.floor_spectrum(BUILDING, CODE, 0.3, floors=4), "from 0 to 3"),
        (lambda: fsr.floor_spectrum(BUILDING, CODE, 0.3, equipment_mass=-1), "equipment_mass"),
        (lambda: fsr.floor_spectrum(BUILDING, CODE, 0.3, dampign=0.02), "no option dampign"),
        (
            lambda: fsr.floor_spectrum(BUILDING, CODE, 0.3, 0.02, "yasui1993", equipment_mass=1),
            "no interaction",
        ),
        (lambda: fsr.floor_spectrum(BUILDING, "quake.AT2", 0.3), "read_record"),
        (lambda: fsr.floor_spectrum(BUILDING, np.ones(9), 0.3), "time step"),
        (lambda: fsr.floor_spectrum(CODE, BUILDING, 0.3), "expected a structure"),
        (lambda: fsr.secondary_response(BUILDING, fsr.equipment(1, 1, floor=9), CODE), "from 0 to 3"),
        (lambda: fsr.secondary_response(BUILDING, CODE, PUMP), "secondary_system"),
        (lambda: fsr.response_spectrum(CODE, 0.3, kind="pga"), "kind must be"),
        (lambda: fsr.response_spectrum(CODE, 0.3, kind=["sa"]), "kind must be"),
        (lambda: fsr.response_spectrum(fsr.Eurocode8, 0.3), r"write Eurocode8\("),
        (lambda: fsr.response_spectrum(fsr.KanaiTajimi(1, duration=9), 0), "crossing rate.*cutoff"),
        (lambda: fsr.floor_motions(BUILDING, CODE), "not Eurocode8: use"),
        (lambda: fsr.combine_modes([1], [1], method=["cqc"]), "method must be"),
        (lambda: fsr.simulate(fsr.WhiteNoise(1), 1, duration=1, envelope=[1]), "function of time"),
        (lambda: fsr.modal_response(BUILDING, CODE, missing_mass="no"), "True or False"),
        (lambda: fsr.modal_response(BUILDING, CODE, mode_count=4), "from 1 to 3"),
        (lambda: fsr.modal_response(BUILDING, CODE, "moment"), "base_shear"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


def test_periods_beyond_the_compatible_psd_are_not_passed_in_silence():
    with pytest.warns(UserWarning, match="fitted up to 10 s"):
        fsr.floor_spectrum(BUILDING, CODE, [1.0, 15.0])
    with pytest.warns(UserWarning, match="at 20 s"):
        fsr.secondary_response(BUILDING, fsr.equipment(1, 20, floor=1), CODE)


def test_a_table_that_starts_late_is_not_passed_in_silence():
    periods = np.geomspace(0.3, 4, 20)
    with pytest.warns(UserWarning, match=r"starts at 0.3 s.*at 0.09 s"):
        fsr.floor_spectrum(BUILDING, fsr.TabulatedSpectrum(periods, CODE.psa(periods)), 1.0)


def test_relative_spectra_of_a_design_spectrum_follow_the_records_behind_it():
    records, grid, periods = fsr.record_suite("far-field"), np.geomspace(0.01, 10, 100), [1, 2, 4, 8]
    smooth = fsr.TabulatedSpectrum(grid, fsr.response_spectrum(records, grid).mean("record"))
    for kind in ("sv", "sa", "relative_sa"):
        exact = fsr.response_spectrum(records, periods, kind=kind).mean("record")
        np.testing.assert_allclose(fsr.response_spectrum(smooth, periods, kind=kind), exact, rtol=0.1)
    with pytest.warns(UserWarning, match="at 30 s"):
        fsr.response_spectrum(CODE, 30, kind="sv")


@pytest.mark.parametrize(("shape", "participation"), [([0.5, 1.0], 1.2), ([0.6, 1.2], 1.0)])
def test_modal_data_of_unknown_mass_serve_only_where_mass_cancels(shape, participation):
    data = [0.5], np.transpose([shape]), [participation]
    unknown, known = fsr.modal_system(*data), fsr.modal_system(*data, masses=1e5)
    pump = fsr.equipment(500, 0.5, floor=2)
    for call in [
        lambda structure: fsr.floor_spectrum(structure, CODE, 0.5, equipment_mass=500),
        lambda structure: fsr.secondary_response(structure, pump, CODE, "burdisso1986"),
        lambda structure: fsr.modal_response(structure, CODE, "base_shear"),
    ]:
        call(known)
        with pytest.raises(ValueError, match="floor masses"):
            call(unknown)
    cascades = [fsr.secondary_response(one, pump, CODE, interaction=False).force for one in (unknown, known)]
    np.testing.assert_allclose(*cascades)


def test_a_yielding_building_under_a_spectrum_is_pointed_to_the_direct_method():
    weak = fsr.shear_building([2e5] * 2, [3e8] * 2, strengths=[1e6] * 2)
    with pytest.raises(ValueError, match="vukobratovic2015"):
        fsr.floor_spectrum(weak, CODE, 0.3)


def test_undamped_equipment_on_an_undamped_yielding_building_gets_a_warning():
    weak = fsr.shear_building([2e5], [3e7], damping=0, strengths=[1e5])
    with pytest.warns(UserWarning, match="still vibrates"):
        fsr.floor_spectrum(weak, RECORDS[0], 0.5, damping=0)
