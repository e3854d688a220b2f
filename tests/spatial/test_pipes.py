"""Beam pipes on buildings by the reports' methods, and from floor spectra alone."""

import numpy as np
import pytest

import fsrlib as fsr

NOISE = fsr.KanaiTajimi(0.01, 15.0, 0.6, cutoff=200.0)
SHAKING = fsr.Components(NOISE, NOISE, NOISE)
CODE = fsr.RG160(2.0)
PERIODS = [0, *np.geomspace(0.005, 2, 120)]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def building(plant):
    return fsr.beam_model(**plant.building | {"dashpots": None})


@pytest.fixture(scope="module")
def pipe(plant):
    return fsr.beam_model(**plant.pipe, damping=0.03)


@pytest.mark.parametrize(("variant", "error"), [("refined", 0.02), ("published", 0.3)])
@pytest.mark.parametrize("method", ["igusa1983", "asfura1984", "burdisso1986"])
def test_the_reports_methods_follow_the_referee(plant, building, pipe, method, variant, error):
    exact = fsr.secondary_response(building, pipe, SHAKING, attach=plant.attach)
    found = fsr.secondary_response(building, pipe, SHAKING, method, attach=plant.attach, variant=variant)
    assert found.attrs["variant"] == variant
    for name in exact:
        np.testing.assert_allclose(found[name], exact[name], rtol=error)


def test_a_pipe_on_the_ground_is_a_structure_of_its_own(plant, building, pipe, shaking):
    grounded = dict.fromkeys(plant.attach, "ground")
    carried = fsr.secondary_response(building, pipe, SHAKING, attach=grounded)
    for name in ("displacement", "reaction", "force"):
        alone = fsr.modal_response(pipe, SHAKING, name, "stationary")
        np.testing.assert_allclose(carried[name], alone, rtol=1e-3, atol=1e-9)


def test_springs_stiff_enough_to_stand_for_anchors_act_as_anchors(plant, building, pipe):
    stiff = dict.fromkeys(plant.attach, (1e14, 1e14, 1e14, 1e20, 1e20, 1e20))
    sprung = fsr.beam_model(**plant.pipe | {"fixed": None}, springs=stiff, damping=0.03)
    first, second = (
        fsr.secondary_response(building, one, SHAKING, attach=plant.attach) for one in (sprung, pipe)
    )
    for name in first:
        np.testing.assert_allclose(first[name], second[name], rtol=1e-3)


def test_building_and_pipe_as_one_model_respond_alike(plant, shaking):
    """With a dashpot on the pipe, and no modal damping, the two descriptions have the same equations."""
    dampers = {(11, 15): 4e3, (19, 13): 4e3}
    parts = [plant.building | {"damping": 0.0}, plant.pipe | {"damping": 0.0, "dashpots": dampers}]
    whole = fsr.beam_model(
        **{key: parts[0][key] | parts[1][key] for key in ("nodes", "masses", "dashpots")},
        members=parts[0]["members"] + parts[1]["members"],
        bends=parts[1]["bends"],
        springs=parts[0]["springs"],
        rigid_links={2: [4, 11], 3: [5, 19]},
        damping=0.0,
    )
    building, pipe = (fsr.beam_model(**part) for part in parts)
    joined = fsr.secondary_response(building, pipe, SHAKING, attach=plant.attach)
    expected = fsr.floor_spectrum(whole, SHAKING, 0.0, nodes=list(pipe.nodes))
    np.testing.assert_allclose(joined.acceleration.sel(component=["x", "y", "z"]), expected, rtol=3e-3)
    with pytest.raises(fsr.DoesNotApply, match="dashpots"):
        fsr.secondary_response(building, pipe, SHAKING, "igusa1983", attach=plant.attach)


def test_a_users_function_serves_a_spatial_system(plant, building, pipe):
    from fsrlib.solvers import stationary

    def careless(structure, ground, periods, damping, floors):
        return np.ones((len(floors), len(damping), len(periods)))

    along_x = fsr.Components(x=NOISE)
    mine = fsr.floor_spectrum(building, along_x, [0.1, 0.3], method=stationary.floor_spectrum)
    np.testing.assert_allclose(mine, fsr.floor_spectrum(building, along_x, [0.1, 0.3]))
    assert (
        fsr.floor_spectrum(building, along_x, 0.1, method=careless, components="x").attrs["method"]
        == "careless"
    )
    for method in (careless, "vukobratovic2015", "eurocode8_2004"):
        with pytest.raises(fsr.DoesNotApply, match=r"across the shaking.*node 1 along y"):
            fsr.floor_spectrum(building, fsr.Components(x=CODE), 0.1, method=method)
    responses = [
        fsr.secondary_response(building, pipe, along_x, method, attach=plant.attach).moment
        for method in (stationary.secondary_response, "stationary")
    ]
    np.testing.assert_allclose(*responses, rtol=1e-4)


def test_one_spectrum_on_all_supports_is_a_modal_response(pipe):
    ground = fsr.Components(CODE, CODE, fsr.RG160(2.0, "vertical"))
    found = fsr.pipe_response(pipe, ground, rule="grouping", mode_count=6)
    for name in ("displacement", "acceleration", "reaction", "force"):
        expected = fsr.modal_response(pipe, ground, name, "grouping", mode_count=6, missing_mass=True)
        np.testing.assert_allclose(found[name], expected, rtol=1e-6, atol=1e-9)


def test_floor_spectra_serve_as_a_result_or_as_its_file(plant, building, pipe, tmp_path):
    spectra = fsr.floor_spectrum(building, fsr.Components(CODE, CODE), PERIODS, [0.02, 0.04], nodes=[2, 3])
    fsr.save_spectra(spectra, tmp_path / "floors.csv")
    tables = {
        node: fsr.Components(
            *(fsr.TabulatedSpectrum(PERIODS, curves, [0.02, 0.04]) for curves in spectra.sel(node=node))
        )
        for node in (2, 3)
    }
    expected = fsr.pipe_response(pipe, tables, plant.attach, "independent_srss")
    for given in (spectra, tmp_path / "floors.csv", fsr.to_units(fsr.to_units(spectra, "g"), "Hz")):
        np.testing.assert_allclose(
            fsr.pipe_response(pipe, given, plant.attach, "independent_srss").moment, expected.moment
        )
    moved = fsr.modal_response(building, fsr.Components(CODE, CODE))
    parts = [
        fsr.pipe_response(pipe, *given[:1], plant.attach, movements=given[1])
        for given in [(spectra, None), (None, moved), (spectra, moved)]
    ]
    np.testing.assert_allclose(np.hypot(parts[0].force, parts[1].force), parts[2].force)


def test_a_settled_end_bends_a_clamped_beam_as_the_textbooks_say():
    steel = fsr.Section(2e11, 8e10, 5e-3, 2e-5, 2e-5, 4e-5, 0, 40.0)
    beam = fsr.beam_model({n: (2 * n, 0, 0) for n in range(3)}, [(0, 1, steel), (1, 2, steel)], fixed=[0, 2])
    found = fsr.pipe_response(beam, None, {0: "a", 2: "b"}, movements={"a": (0, 0, 0), "b": {"z": 0.01}})
    assert found.moment.sel(member=1, end="first") == pytest.approx(6 * 2e11 * 2e-5 * 0.01 / 16)


def test_the_older_rules_add_close_modes_by_pairs_or_by_groups():
    peaks, frequencies = [1.0, -1.0, 1.0], [10.0, 10.8, 11.6]
    assert fsr.combine_modes(peaks, frequencies, method="ten_percent") == pytest.approx(np.sqrt(7))
    assert fsr.combine_modes(peaks, frequencies, method="grouping") == pytest.approx(np.sqrt(5))
