import numpy as np
import pytest

import fsrlib as fsr

MASSES, STIFFNESSES = [2e5] * 3, [3e8] * 3
BUILDING = fsr.shear_building(MASSES, STIFFNESSES, heights=3.5)
PIPE = fsr.secondary_system([400] * 2, {(1, 2): 9e4}, {(1, 0): 1e5, (2, 3): 1e5})
CODE = fsr.Eurocode8(2.0, "B")


def test_every_method_stands_beside_the_referee():
    found = fsr.compare_floor_spectra(BUILDING, CODE, [0.1, 0.36], floors=3)
    assert set(fsr.FLOOR_METHODS) - set(found.estimate.values) == {"history", "stationary"}
    exact = fsr.floor_spectrum(BUILDING, CODE, [0.1, 0.36], floors=3)
    for method in ["burdisso1986", "eurocode8_2004"]:
        alone = fsr.floor_spectrum(BUILDING, CODE, [0.1, 0.36], method=method, floors=3)
        np.testing.assert_allclose(found.error.sel(estimate=method), alone / exact - 1, atol=1e-12)
    assert found.sa.units == "m/s²"


def test_the_referee_of_records_is_their_mean_history():
    records = fsr.record_suite()[:2]
    found = fsr.compare_floor_spectra(BUILDING, records, 0.36, methods="yasui1993")
    assert found.referee == "history"
    np.testing.assert_allclose(found.exact, fsr.floor_spectrum(BUILDING, records, 0.36).mean("record"))


def test_notes_say_what_a_method_ignores_or_refuses():
    weak = fsr.shear_building(MASSES, STIFFNESSES, strengths=[1e6] * 3)
    methods = ["igusa1983", "eurocode8_2004", "nzs1170_2004", "yasui1993"]
    found = fsr.compare_floor_spectra(
        weak, fsr.record_suite()[:2], 0.36, floors=3, equipment_mass=500, methods=methods
    )
    notes = found.note.to_series()
    assert "ignores yielding" in notes["igusa1983"]
    assert "ignores interaction" in notes["eurocode8_2004"]
    assert "heights" in notes["nzs1170_2004"]
    assert found.sa.isnull().values.tolist() == [False, False, True, True]


def test_a_pipe_by_every_method():
    found = fsr.compare_secondary_responses(BUILDING, PIPE, CODE)
    apart = fsr.secondary_response(BUILDING, PIPE, CODE, interaction=False)
    np.testing.assert_allclose(found.force.sel(estimate="without interaction"), apart.force)
    assert abs(found.force_error.sel(estimate=["igusa1983", "asfura1984", "burdisso1986"])).max() < 0.06


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="igusa1983 from spectra"):
        fsr.compare_floor_spectra(BUILDING, CODE, 0.3, methods=["igusa"])


def test_the_methods_can_be_given_the_spectrum_that_records_stand_for():
    records = fsr.record_suite()[:2]
    found = fsr.compare_floor_spectra(BUILDING, records, 0.36, methods=["stationary"], spectrum=CODE)
    np.testing.assert_allclose(found.sa[0], fsr.floor_spectrum(BUILDING, CODE, 0.36))


def test_rms_values_are_not_compared_with_peaks():
    with pytest.raises(ValueError, match="rms values and the other peaks"):
        fsr.compare_floor_spectra(BUILDING, CODE, 0.3, spectrum=fsr.KanaiTajimi(0.01))
    with pytest.raises(ValueError, match="rms values and the other peaks"):
        fsr.compare_secondary_responses(BUILDING, PIPE, fsr.KanaiTajimi(0.01), spectrum=CODE)
