import shutil
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.workbook import uploads, your_data
from fsrlib.workbook._session import Session, running
from fsrlib.workbook.lessons import find_lessons, has_tag

TRAPS = Path(__file__).parents[1] / "ground" / "traps"
EXAMPLE = [fsr.Record([0.0, 1.0, 0.0], 0.01, "example")]
BUILDING = "[building]\nmasses = [2e5, 2e5, 1e5]\nstiffnesses = [3e8, 3e8, 2e8]\n"
GROUND = '[ground]\ntype = "eurocode8"\nag = "0.2 g"\nsoil = "B"\n'


@pytest.fixture
def said(outputs, monkeypatch, tmp_path):
    """A reader at a notebook in `tmp_path`, who has uploaded one record and one model."""
    monkeypatch.chdir(tmp_path)
    for module in (uploads, your_data):
        monkeypatch.setattr(module, "is_interactive", lambda: True)
    for kind in ("records", "model"):
        Path("uploads", kind).mkdir(parents=True)
    shutil.copy(TRAPS / "padded.AT2", "uploads/records")
    Path("uploads/model/mine.toml").write_text(BUILDING + GROUND)
    return lambda: outputs[-1][0]["text/plain"]


def test_the_parameter_comes_before_an_upload_and_carries_over_with_its_units(said):
    Path("bare.txt").write_text("0\n1\n-2\n0\n")
    (record,) = your_data.choose_records("bare.txt", EXAMPLE, units="g", dt=0.02)
    assert "`padded.AT2` is **not** used" in said()
    (carried,) = your_data.chosen_model("", "", EXAMPLE, prefer_records=True).ground
    assert carried.pga == record.pga == 2 * fsr.G
    assert "notebook 61 (`bare.txt`)" in said()
    assert len(your_data.choose_records("", EXAMPLE)[0].time) == 8


def test_a_models_own_ground_motion_is_kept_unless_the_records_are_preferred(said):
    assert isinstance(your_data.choose_model("", "", EXAMPLE, prefer_records=False).ground, fsr.Eurocode8)
    assert "are **not** used" in said()
    assert len(your_data.chosen_model("", "", EXAMPLE, prefer_records=True).ground[0].time) == 8


def test_a_corrected_model_keeps_its_files_and_the_earlier_one_is_not_lost(said):
    Path("uploads/model/mass.csv").write_text("1")
    button = uploads.Uploads("Choose", list, folder="model", displaces="*.toml")
    file = {"name": "better.toml", "type": "", "size": 1, "last_modified": datetime.now(UTC)}
    button.button.value = [{**file, "content": memoryview(BUILDING.encode())}]
    assert [path.name for path in button.paths] == ["better.toml", "mass.csv"]
    assert [path.read_text() for path in Path("uploads/earlier").glob("*/*")] == [BUILDING + GROUND]


def test_a_script_ignores_the_uploads(said, monkeypatch):
    monkeypatch.setattr(your_data, "is_interactive", lambda: False)
    assert your_data.chosen_model("", "", EXAMPLE, prefer_records=True).ground is EXAMPLE
    assert said().count("the example") == 2


def test_notebook_62_honours_the_whole_model_file(outputs, tmp_path):
    wanted = "[spectrum]\nfloors = [1, 3]\ndamping = [0.02, 0.07]\nperiods = [0, 0.1, 0.3, 0.35, 1]\n"
    more = 'method = "igusa1983"\nvariant = "published"\nequipment_mass = 900\nbroaden = 0.1\n'
    (path := tmp_path / "mine.toml").write_text(BUILDING + GROUND + wanted + more)
    namespace = {"__name__": "__main__"}
    with running(Session(listener=lambda shown: None)):
        for cell in find_lessons(["62"])[0].read().cells:
            if cell.cell_type == "code" and not has_tag(cell, "solution"):
                exec(cell.source, namespace)
                namespace["model_file"] = str(path)
    model = fsr.read_model(path)
    expected = fsr.floor_spectrum(model.building, model.ground, **model.spectrum.arguments())
    assert expected.shape == (2, 2, 5)
    for name, spectra in [("raw", expected), ("design", fsr.broaden(expected, 0.1))]:
        saved = fsr.load_spectra(next(tmp_path.rglob(f"{name}-spectra.csv")))
        np.testing.assert_allclose(fsr.to_units(saved, "g"), fsr.to_units(spectra, "g"), rtol=1e-4)
