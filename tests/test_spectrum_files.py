"""Saved spectra, and the commands `fsr spectrum` and `fsr floor`."""

import csv
import io
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import fsrlib as fsr
from fsrlib.cli import main
from fsrlib.spectrum_files import load_spectra, save_spectra
from fsrlib.structures.model_file import EXAMPLES

TRAPS = Path(__file__).parent / "ground" / "traps"
AT2 = TRAPS / "run_together.AT2"
BUILDING = fsr.shear_building([2e5] * 2, [3e8] * 2)
NAMES = ["=1+1", "<b>$x", 'a,=2;@b "c" #3 | floor 9', "Düzce 5 % (g)"]
RECORDS = [fsr.Record(np.sin(np.arange(50) / rate), 0.02, name) for rate, name in enumerate(NAMES, start=1)]


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return command


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_saved_spectra_come_back(tmp_path, suffix):
    floors = fsr.floor_spectrum(BUILDING, RECORDS, [0, 0.1, 0.3], [0.02, 0.07])
    cases = [
        floors,
        fsr.broaden(floors.isel(record=0, floor=1)),
        floors.isel(period=1),
        fsr.response_spectrum(RECORDS[0], [0.5], kind="sd"),
    ]
    for spectra in cases:
        save_spectra(spectra, path := tmp_path / f"spectra{suffix}")
        xr.testing.assert_allclose(back := load_spectra(path), spectra, rtol=1e-9)
        assert (back.name, back.attrs) == (spectra.name, spectra.attrs)


def test_a_saved_floor_spectrum_serves_as_a_design_spectrum(tmp_path):
    spectra = fsr.floor_spectrum(BUILDING, RECORDS[0], [0, 0.1, 0.3], [0.02, 0.05])
    save_spectra(spectra, tmp_path / "a.csv")
    table = fsr.read_spectrum(tmp_path / "a.csv", column="floor 2")
    np.testing.assert_allclose(table.psa([0, 0.1, 0.3], 0.02), spectra.sel(floor=2, damping=0.02))
    (tmp_path / "a.csv").write_text((tmp_path / "a.csv").read_text().replace("version: 1", "version: 3"))
    with pytest.raises(ValueError, match="upgrade"):
        load_spectra(tmp_path / "a.csv")


def test_saved_columns_may_be_moved_but_not_relabelled(tmp_path):
    spectra = fsr.floor_spectrum(BUILDING, RECORDS[0], [0, 0.1, 0.3], [0.02, 0.05])
    save_spectra(spectra, path := tmp_path / "a.csv")
    lines = path.read_text().splitlines()
    moved = "\n".join(line if "#" in line else ",".join(line.upper().split(",")[::-1]) for line in lines)
    path.write_text(moved + "\n")
    xr.testing.assert_allclose(load_spectra(path).reindex_like(spectra), spectra)
    path.write_text(moved.replace("(G)", "(M/S2)", 1) + "\n")
    with pytest.raises(ValueError, match="edited"):
        load_spectra(path)


def test_names_stay_text(tmp_path):
    spectra = fsr.response_spectrum(RECORDS, [0.1, 0.3]).assign_attrs(model="x\n=3,+4")
    save_spectra(spectra, tmp_path / "a.csv")
    save_spectra(spectra, tmp_path / "a.xlsx")
    for separator in ",;\t":
        rows = csv.reader(io.StringIO((tmp_path / "a.csv").read_text("utf-8-sig")), delimiter=separator)
        assert not [cell for row in rows for cell in row if cell.lstrip().startswith(("=", "+", "@"))]
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "a.xlsx").active.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert pd.read_csv(tmp_path / "a.csv", comment="#", encoding="utf-8-sig").shape == (2, 5)


def test_names_stay_text_in_a_plot(run, tmp_path):
    for name in ["=1+1", "$x^$"]:
        shutil.copy(AT2, tmp_path / f"{name}.AT2")
    assert run("spectrum", tmp_path / "*.AT2", "--periods", "0.1,1", "-o", tmp_path / "a.svg")[0] == 0
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "=1+1" in picture
    assert "$x^$" in picture  # read as mathematics, it would not even parse
    assert f"fsrlib version: {fsr.__version__}" in picture


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(book, path):
        Path(path).write_text("half")
        raise OSError("disk full")

    monkeypatch.setattr(openpyxl.Workbook, "save", fail)
    (tmp_path / "a.xlsx").write_text("old")
    with pytest.raises(OSError, match="disk full"):
        save_spectra(fsr.response_spectrum(RECORDS, [0.1]), tmp_path / "a.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_spectrum_command(run):
    status, out, err = run("spectrum", AT2, "--periods", "0,0.1", "--damping", "0.02,0.05", "--kind", "sa")
    table = pd.read_csv(io.StringIO(out), comment="#", index_col=0)
    exact = fsr.response_spectrum(fsr.read_record(AT2), [0, 0.1], [0.02, 0.05], "sa")
    assert (status, err) == (0, "")
    np.testing.assert_allclose(table.to_numpy().T, exact / fsr.G)
    assert table.columns[0] == "sa (g) | 2 % damping | record run_together"


def test_floor_command(run, tmp_path):
    options = [
        "--record",
        AT2,
        "--periods",
        "0.1:1:5",
        "--floors",
        "5",
        "--broaden",
        "-o",
        tmp_path / "a.xlsx",
    ]
    assert run("floor", EXAMPLES / "shear_building.toml", *options) == (0, "", "")
    building = fsr.read_model(EXAMPLES / "shear_building.toml").building
    exact = fsr.broaden(
        fsr.floor_spectrum(building, fsr.read_record(AT2), np.geomspace(0.1, 1, 5), floors=[5])
    )
    xr.testing.assert_allclose(saved := load_spectra(tmp_path / "a.xlsx"), exact)
    assert (saved.method, saved.broadening) == ("history", 0.15)


def test_a_yielding_building_may_be_taken_as_elastic(run):
    options = ["--method", "stationary", "--periods", "0.6", "--damping", "2%", "--floors", "3"]
    status, _, err = run("floor", EXAMPLES / "frame.toml", *options)
    assert (status, err.endswith("add --elastic\n")) == (2, True)
    out = run("floor", EXAMPLES / "frame.toml", *options, "--elastic")[1]
    model = fsr.read_model(EXAMPLES / "frame.toml")
    exact = fsr.floor_spectrum(model.building.elastic, model.ground, 0.6, 0.02, "stationary", floors=3)
    assert float(out.split(",")[-1]) == pytest.approx(float(exact) / fsr.G)


def test_a_bare_ground_motion_is_added_to_a_recorder(run, tmp_path):
    base = fsr.read_record(TRAPS / "opensees_absolute.out", units="m/s2", channel=1, total=True)
    np.savetxt(tmp_path / "ground.txt", [0, *base.acceleration / fsr.G])
    words = ["spectrum", TRAPS / "opensees_relative.out", "--units", "m/s2", "--channel", "2"]
    words += ["--periods", "0", "--relative-to", tmp_path / "ground.txt"]
    assert "--ground-units" in run(*words)[2]
    out = run(*words, "--ground-units", "g", "--ground-dt", "0.01")[1]
    assert float(out.split(",")[-1]) == pytest.approx(1.21801 / fsr.G, rel=1e-5)


def test_secondary_responses_are_combined_over_records(run):
    words = ["floor", EXAMPLES / "modal_data.toml", "--secondary", "--record", AT2, TRAPS / "padded.AT2"]
    each, most = (
        pd.read_csv(io.StringIO(run(*words, *more)[1]), comment="#")
        for more in ([], ["--combine", "envelope"])
    )
    np.testing.assert_allclose(most.value, each.groupby("quantity").value.max())


def test_secondary_response_command(run):
    model = fsr.read_model(EXAMPLES / "modal_data.toml")
    out = run("floor", EXAMPLES / "modal_data.toml", "--secondary")[1]
    table = pd.read_csv(io.StringIO(out), comment="#", index_col="quantity")
    exact = fsr.secondary_response(model.building, model.secondary, model.ground)
    assert table.value["acceleration"] == pytest.approx(exact.acceleration.item() / fsr.G)


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        (["spectrum", "nowhere.AT2"], "there is no file"),
        (["spectrum", TRAPS / "opensees_absolute.out"], "give --units ("),
        (["spectrum", AT2, "--damping", "5"], "write 0.05"),
        (["spectrum", AT2, "--periods", "short"], "--periods takes numbers"),
        (["spectrum", AT2, "-o", "a.docx"], "end its name with"),
        (["spectrum", TRAPS / "decimal_comma.csv", "-o", TRAPS / "decimal_comma.csv"], "one of the inputs"),
        (["floor", EXAMPLES / "matrices.toml", "--method", "guess"], "method must be one of"),
        (["floor", EXAMPLES / "matrices.toml", "--secondary"], "[secondary]"),
    ],
)
def test_a_mistake_is_one_line(run, words, problem):
    status, out, err = run(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert problem in err
