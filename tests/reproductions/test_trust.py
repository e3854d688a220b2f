import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import fsrlib as fsr
from fsrlib._warn import StandingWarning
from fsrlib.reproductions import trust

RECORDS = fsr.record_suite()[:2]


def test_a_cycle_of_seeds_covers_every_cell_and_its_weak_buildings_yield():
    spectrum = trust.mean_spectrum(RECORDS)
    cases = [trust.random_case(seed, spectrum) for seed in range(trust.CYCLE)]
    linear = [case for case in cases if isinstance(case.building, fsr.LinearSystem)]
    assert len({(case.mass_ratio, case.damping) for case in linear}) == len(linear) == 12
    for case in cases[len(linear) :]:
        assert fsr.n2(case.building, spectrum).ductility > 1.5


def test_the_tabulated_spectrum_stands_for_the_records_between_its_entries():
    periods = [0.137, 0.61, 2.3]
    exact = fsr.response_spectrum(RECORDS, periods, 0.04).mean("record")
    np.testing.assert_allclose(trust.mean_spectrum(RECORDS).psa(periods, 0.04), exact, rtol=0.03)


def test_ranges_hold_nine_errors_in_ten_and_mark_refusals():
    errors = np.linspace(-0.5, 0.5, 101)
    groups = {"even": errors, "picky": np.append(errors + 0.45, np.nan), "never": [np.nan]}
    frame = pd.concat(pd.DataFrame({"estimate": k, "class": "Rigid", "error": v}) for k, v in groups.items())
    found = trust.error_ranges(frame)["Rigid"].str.replace("\xa0", " ")
    assert found.to_dict() == {"even": "−45 to +45", "picky": "0 to +90*", "never": "refuses"}


def test_too_few_buildings_are_refused():
    with pytest.raises(ValueError, match="buildings"):
        trust.equipment_errors(RECORDS, 3)


def test_each_hard_kind_is_what_its_name_says():
    spectrum = trust.mean_spectrum(RECORDS)
    for seed in range(8):
        cases = {kind: trust.random_case(seed, spectrum, kind) for kind in trust.KINDS}
        found = {kind: fsr.modes(case.building) for kind, case in cases.items()}
        masses = cases["Tower"].building.mass.diagonal()
        assert masses[-1] < 0.3 * masses[0]
        assert found["Close modes"].periods[0] < 1.25 * found["Close modes"].periods[1]
        assert found["Isolated"].periods[0] > 1.8
        assert not found["Isolated"].classical
        assert 0.02 <= found["Very stiff"].periods[0] <= 0.1
        assert cases["Heavy equipment"].mass_ratio >= 0.02


def scaled_histories(name, factor, message=None, category=UserWarning):
    def method(structure, ground, periods, damping, floors):
        if message:
            warnings.warn(message, category, stacklevel=1)
        exact = fsr.floor_spectrum(structure, RECORDS, periods, damping, floors=floors)
        return factor * exact.mean("record").values

    method.__name__ = name
    return method


def test_silent_failures_and_needless_warnings_are_counted_for_own_methods_and_buildings():
    hut = fsr.shear_building([1e5], [2e7])
    cases = [trust.Case(hut, 1, damping, 0.0, "Hut") for damping in (0.02, 0.05)]
    methods = [
        scaled_histories("mute", 0.6),
        scaled_histories("frank", 0.6, "too low here"),
        scaled_histories("excused", 0.6, "never checked", StandingWarning),
        scaled_histories("timid", 0.9, "too low here"),
        scaled_histories("sound", 0.9),
    ]
    with ThreadPoolExecutor(2) as executor:
        errors = trust.study(RECORDS, cases, methods=iter(methods), executor=executor, progress=False)
    found = trust.silent_failures(errors)
    assert list(found["Cases"]) == [2] * 5
    assert list(found["Over 30 % low"]) == [100, 100, 100, 0, 0]
    assert list(found["Silently"]) == [100, 0, 100, 0, 0]
    assert list(found["Needlessly"]) == [0, 0, 0, 100, 0]


def test_own_buildings_are_named_and_published_variants_lead(capsys):
    weak = fsr.shear_building([2e5] * 2, 3e8, strengths=[1.5e6, 1e6])
    methods = ["yasui1993", "vukobratovic2015 published"]
    errors = trust.study(RECORDS[:1], {"Depot": weak}, methods=methods)
    assert "case" in capsys.readouterr().err
    assert set(errors["floor"]) == {1, 2}
    found = trust.silent_failures(errors)
    assert found[["Cases", "Refused"]].values.tolist() == [[6, 0], [0, 6]]
    assert trust.error_ranges(errors, by="kind").loc["yasui1993", "Depot"] == "refuses"


def test_the_direct_methods_are_seldom_silently_low():
    methods = ["vukobratovic2015 published", "vukobratovic2017", "sullivan2013"]
    records = fsr.record_suite("far-field")[::8]
    errors = trust.equipment_errors(records, 15, kinds=["Tower", "Close modes"], methods=methods)
    found = trust.silent_failures(errors)
    assert (found["Over 30 % low"] > 10).all()
    assert (found["Silently"] < found["Over 30 % low"] / 4).all()


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"buildings": []}, ValueError, "no case"),
        ({"buildings": 15, "kinds": ["Bridge"]}, ValueError, "kind must be one of"),
        ({"buildings": 15, "executor": 4}, TypeError, "Executor"),
    ],
)
def test_a_faulty_study_is_refused(options, error, cause):
    with pytest.raises(error, match=cause):
        trust.equipment_errors(RECORDS, **options)
