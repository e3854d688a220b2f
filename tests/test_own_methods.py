"""Users' own methods and referees, variants, and the notes of the comparisons."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib import workbook as wb
from fsrlib.methods.table import METHODS, OWN, RANDOM_VIBRATION

BUILDING = fsr.shear_building([2e5] * 5, [3e8] * 5, heights=3.2)
PUMP = fsr.equipment(500, 0.5, floor=5)
CODE, PERIODS = fsr.Eurocode8(0.25 * fsr.G, "B"), [0.1, 0.57]
REPORTS = [name for name, row in METHODS.items() if row.family == RANDOM_VIBRATION]


def rigid(structure, ground, periods, damping, floors, equipment_mass=0.0, factor=1.0):
    if equipment_mass:
        warnings.warn("a heavy load", stacklevel=1)
    return factor * np.stack([ground.psa(periods, damping[:, None])] * len(floors))


def test_the_table_agrees_with_the_functions():
    for row in METHODS.values():
        if "floor_spectrum" in row.functions:
            options = row.options("floor_spectrum")
            assert ("equipment_mass" in options) == row.interaction, row.name
            assert "variant" in options or len(row.variants) == 1, row.name


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", REPORTS)
def test_a_published_variant_is_not_the_referee_in_disguise(method, tmp_path):
    period = fsr.modes(BUILDING).periods[:1]
    exact, refined, published = (
        fsr.floor_spectrum(BUILDING, CODE, period, 0.02, *how, floors=5, variant=variant)
        for *how, variant in [(None,), (method, None), (method, "published")]
    )
    assert [one.variant for one in (exact, refined, published)] == ["exact", "refined", "published"]
    assert abs(published / exact - 1).item() > 0.1
    assert "fallback" not in published.attrs
    fsr.save_spectra(published, tmp_path / "a.csv")
    assert fsr.load_spectra(tmp_path / "a.csv").variant == "published"
    assert wb.plot_spectrum(wb.axes(), published)[0].get_label() == f"{method} (published)"


def test_a_function_serves_as_a_method():
    found = fsr.floor_spectrum(BUILDING, CODE, PERIODS, method=rigid, floors=2, factor=2.0)
    np.testing.assert_allclose(found, 2 * CODE.psa(PERIODS))
    assert (found.method, found.variant, found.options) == ("rigid", OWN, "factor=2.0")
    with pytest.raises(ValueError, match=r"over \(floor, damping, period\)"):
        fsr.floor_spectrum(BUILDING, CODE, PERIODS, method=lambda *_: np.ones((2, 1, 5)))
    with pytest.raises(TypeError, match="5 arguments"):
        fsr.floor_spectrum(BUILDING, CODE, PERIODS, method=lambda structure: 1)


def test_a_function_joins_the_comparison_with_its_interaction_options_and_warnings():
    found = fsr.compare_floor_spectra(
        BUILDING, CODE, PERIODS, floors=5, equipment_mass=9, methods=[rigid, "igusa1983"], factor=3.0
    ).sel(estimate="rigid")
    np.testing.assert_allclose(found.sa, 3 * CODE.psa(PERIODS))
    assert (found.note.item(), found.warned.item()) == ("a heavy load", True)
    with pytest.raises(TypeError, match="none of these methods takes the option factor"):
        fsr.compare_floor_spectra(BUILDING, CODE, PERIODS, methods="igusa1983", factor=3.0)


def test_only_a_refusal_is_shown_as_not_applying():
    def declining(*_):
        raise fsr.DoesNotApply("too tall")

    found = fsr.compare_floor_spectra(BUILDING, CODE, 0.3, methods={"Mine": declining})
    assert found.note.sel(estimate="Mine") == "does not apply: too tall"
    with pytest.raises(ValueError, match="broadcast"):
        fsr.compare_floor_spectra(BUILDING, CODE, 0.3, methods=lambda *_: np.ones(2) + np.ones(3))


def test_a_reference_takes_the_place_of_the_referee(tmp_path):
    ours = fsr.floor_spectrum(BUILDING, CODE, [0.57, 0.3, 0.1], [0.02, 0.05])
    theirs = ours.copy(data=2 * ours.values)
    fsr.save_spectra(theirs, path := tmp_path / "a.csv")
    bare = theirs.sel(floor=4, damping=0.05, period=PERIODS).values
    for reference in [theirs, fsr.to_units(theirs, "g"), path, bare]:
        found = fsr.compare_floor_spectra(
            BUILDING, CODE, PERIODS, floors=4, methods="stationary", reference=reference
        )
        np.testing.assert_allclose(found.error, -0.5, rtol=1e-6)
    with pytest.raises(ValueError, match=r"no period 0\.2"):
        fsr.compare_floor_spectra(BUILDING, CODE, 0.2, reference=theirs)
    force = 4 * fsr.secondary_response(BUILDING, PUMP, CODE).force.values
    found = fsr.compare_secondary_responses(
        BUILDING, PUMP, CODE, methods="stationary", reference={"force": force}
    )
    assert found.force_error.item() == pytest.approx(-0.75)
    assert found.displacement_error.isnull().all()


def test_notes_stay_right_under_threads():
    def notes(mass):
        methods = [rigid, "sullivan2013", "eurocode8_2004", "igusa1983"]
        found = fsr.compare_floor_spectra(BUILDING, CODE, PERIODS, equipment_mass=mass, methods=methods)
        return found.note.values.tolist()

    alone, filters = {mass: notes(mass) for mass in (0, 2e5)}, warnings.filters[:]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(notes, [0, 2e5] * 8)) == list(alone.values()) * 8
    assert alone[0] != alone[2e5]
    assert warnings.filters == filters
    with pytest.warns(UserWarning, match="unchecked"):
        fsr.floor_spectrum(BUILDING, CODE, 0.3, method="sullivan2013")
