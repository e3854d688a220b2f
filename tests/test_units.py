"""Results keep their true units through conversion, plots and files."""

import pickle

import numpy as np
import pytest
import xarray as xr

import fsrlib as fsr
from fsrlib import workbook as wb

MASSES, STIFFNESSES, STRENGTHS = np.array([2e5] * 3), np.array([3e8] * 3), np.array([9e5, 7e5, 4e5])
BUILDING = fsr.shear_building(MASSES, STIFFNESSES, heights=3.5)
CODE, PERIODS = fsr.Eurocode8(0.3 * fsr.G, "B"), [0.0, 0.1, 0.36]
RECORD = fsr.simulate(fsr.KanaiTajimi(0.03), 1, duration=4, dt=0.02)[0]
SPECTRUM = fsr.floor_spectrum(BUILDING, CODE, PERIODS, floors=3)
# Newtons and metres in each unit.
SYSTEMS = {"kip, inch": (4448.2216152605, 0.0254), "tonne, mm": (1.0, 1e-3), "kN m": (1e3, 1.0)}


def restated(units, yields=False):
    force, length = SYSTEMS[units]
    strengths = STRENGTHS / force if yields else None
    model = fsr.shear_building(
        MASSES * length / force, STIFFNESSES * length / force, heights=3.5 / length, strengths=strengths
    )
    return fsr.with_units(model, units), length / force


@pytest.mark.parametrize(
    ("start", "end", "factor"),
    [
        ("m/s²", "g", 1 / 9.80665),
        ("g", "in/s2", 386.0886),
        ("N", "kip", 1 / 4448.222),
        ("kip·in", "kN·m", 0.1129848),
        ("m²/s⁴", "g²", 9.80665**-2),
        ("m/s", "cm/s", 100),
        ("g·s²", "mm", 9806.65),
    ],
)
def test_conversion_factors(start, end, factor):
    converted = fsr.to_units(xr.DataArray(1.0, attrs={"units": start}), end)
    assert (converted.item(), converted.units) == (pytest.approx(factor, rel=1e-6), end)


@pytest.mark.parametrize(
    ("result", "units", "cause"),
    [
        (SPECTRUM, "kN", "cannot be converted"),
        (SPECTRUM, "furlong", "not a known"),
        (np.ones(2), "g", "no units"),
    ],
)
def test_impossible_conversions_are_refused(result, units, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        fsr.to_units(result, units)


def test_a_result_divided_by_g_is_drawn_rightly_and_not_saved(tmp_path):
    for in_g in [SPECTRUM / fsr.G, fsr.to_units(SPECTRUM, "g"), SPECTRUM]:
        np.testing.assert_allclose(
            wb.plot_spectrum(wb.axes(), in_g)[0].get_ydata(), SPECTRUM.values / 9.80665
        )
    with pytest.raises(ValueError, match="to_units"):
        fsr.save_spectra(SPECTRUM / fsr.G, tmp_path / "a.csv")
    assert type(pickle.loads(pickle.dumps(fsr.G))) is float


@pytest.mark.parametrize("units", ["g", "cm/s²", "in/s²"])
def test_plots_and_files_honour_the_label(tmp_path, units):
    converted, ax = fsr.to_units(SPECTRUM, units), wb.axes()
    for result in (converted, SPECTRUM):
        np.testing.assert_allclose(wb.plot_spectrum(ax, result)[0].get_ydata(), converted)
    assert ax.get_ylabel().endswith(f"({units})")
    fsr.save_spectra(converted, path := tmp_path / "a.csv")
    assert f"sa ({units})" in path.read_text(encoding="utf-8")
    np.testing.assert_allclose(fsr.load_spectra(path), SPECTRUM, rtol=1e-9)


@pytest.mark.parametrize(("cycle", "unit"), [(1, "Hz"), (2 * np.pi, "rad/s")])
def test_a_frequency_axis_made_by_hand_is_not_in_seconds(cycle, unit):
    flexible, ax = SPECTRUM[1:], wb.axes()
    wb.plot_spectrum(
        ax, flexible.assign_coords(frequency=cycle / flexible.period).swap_dims(period="frequency")
    )
    assert ax.get_xlabel() == f"Frequency ({unit})"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("units", SYSTEMS)
def test_a_model_in_other_units_gives_the_same_results(units):
    model, per_kg = restated(units)
    for method in set(fsr.FLOOR_METHODS) - {"history"}:
        own, si = (fsr.floor_spectrum(one, CODE, PERIODS, method=method) for one in (model, BUILDING))
        np.testing.assert_allclose(fsr.to_units(own, "m/s²"), si, rtol=1e-6, err_msg=method)
    own = fsr.secondary_response(model, fsr.equipment(5e3 * per_kg, 0.36, 3), RECORD)
    for name, si in fsr.secondary_response(BUILDING, fsr.equipment(5e3, 0.36, 3), RECORD).items():
        np.testing.assert_allclose(fsr.to_units(own[name], si.units), si, rtol=1e-6)
    assert fsr.modal_response(model, CODE, "base_shear").units == {"t": "N"}.get(units[0], units[:3].strip())
    assert fsr.floor_motions(model, RECORD)[2].pga == pytest.approx(
        fsr.floor_motions(BUILDING, RECORD)[2].pga
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("units", SYSTEMS)
def test_so_does_one_that_yields(units):
    model, si = restated(units, True)[0], fsr.shear_building(MASSES, STIFFNESSES, strengths=STRENGTHS)
    for ground, method in [(RECORD, "history"), (CODE, "vukobratovic2015")]:
        own, exact = (fsr.floor_spectrum(one, ground, PERIODS, method=method) for one in (model, si))
        np.testing.assert_allclose(fsr.to_units(own, "m/s²"), exact, rtol=1e-4)
    by_curve = fsr.floor_spectrum(model, CODE, PERIODS, method=method, capacity=fsr.pushover(model))
    np.testing.assert_allclose(by_curve, own, rtol=1e-4)
    assert fsr.n2(model, CODE).roof * SYSTEMS[units][1] == pytest.approx(fsr.n2(si, CODE).roof, rel=1e-4)
    own, exact = (fsr.building_history(one, RECORD) for one in (model, si))
    assert exact.ductility.max() > 1.5
    for name, part in exact.items():
        found = own[name] if name == "ductility" else fsr.to_units(own[name], part.units)
        assert float(abs(found).max()) == pytest.approx(float(abs(part).max()), rel=1e-4)
    assert fsr.floor_motions(model, RECORD)[2].pga == pytest.approx(
        fsr.floor_motions(si, RECORD)[2].pga, 1e-4
    )


def test_a_ground_in_the_models_length_is_questioned():
    with pytest.warns(UserWarning, match="in m/s², even"):
        fsr.floor_spectrum(restated("kip, inch")[0], fsr.Eurocode8(0.3 * 386.1), 0.3)


@pytest.mark.parametrize("units", ["inch", "kip, kg, m", "kip, inch, ft", "stone, m", 3])
def test_units_that_make_no_system_are_refused(units):
    with pytest.raises(ValueError, match="units"):
        fsr.with_units(BUILDING, units)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_whatever_is_saved_loads_again(tmp_path, suffix):
    names = ["", " a", "A", "a", "=1,+2;x", "two\nlines", "a"]
    by_record = SPECTRUM.expand_dims(record=names) * xr.DataArray(np.arange(1, 8), dims="record")
    by_record = by_record.rename(SPECTRUM.name).assign_attrs(SPECTRUM.attrs)  # older xarray drops them
    cases = {
        "repeats": fsr.floor_spectrum(BUILDING, CODE, PERIODS, floors=[3, 1, 3]),
        "names": by_record,
        "more": by_record[:2].expand_dims(soil=["soft", "rock"], ductility=[1.5, 4.0]),
        "scalar": SPECTRUM.assign_coords(node=7, component="x"),
        "one period": by_record.isel(period=1),
    }
    for name, spectra in cases.items():
        for axis in ("period", "frequency"):
            fsr.save_spectra(spectra, path := tmp_path / f"{name}{suffix}", axis)
            xr.testing.assert_allclose(back := fsr.load_spectra(path), spectra, rtol=1e-9)
            assert back.attrs == spectra.attrs


def test_the_newer_format_is_written_only_where_it_is_needed(tmp_path):
    for spectra, version in [(SPECTRUM.assign_coords(node=7), 1), (fsr.to_units(SPECTRUM, "Hz"), 2)]:
        fsr.save_spectra(spectra, path := tmp_path / "a.csv")
        assert f"format version: {version}" in path.read_text(encoding="utf-8")
        np.testing.assert_allclose(fsr.read_spectrum(path).psa(PERIODS), SPECTRUM)


def test_spectra_along_frequency_can_be_broadened_and_enveloped():
    in_hertz = fsr.to_units(SPECTRUM, "Hz")
    found = fsr.envelope(fsr.broaden(in_hertz), 1.1 * SPECTRUM)
    assert found.dims == ("frequency",)
    np.testing.assert_allclose(found, fsr.envelope(fsr.broaden(SPECTRUM), 1.1 * SPECTRUM))
