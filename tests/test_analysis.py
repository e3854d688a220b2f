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
