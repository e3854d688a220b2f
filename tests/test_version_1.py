"""Files of format version 1 must open, and mean the same, in every release."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib._files import NOTEBOOKS
from fsrlib.cli import main
from fsrlib.solvers import study
from fsrlib.workbook.site.parameters import plan_jobs

FROZEN = Path(__file__).parent / "version_1"
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "squared_frequencies", "ground"),
    [
        ("shear", [50, 200], 3.0),
        ("shortest", [50, 200], fsr.WhiteNoise(0.01, cutoff=200, duration=10)),
        ("matrices", [50, 200], 3.0),
        ("modal", [50, 200], fsr.ASCE7(7.5, 4, 6)),
        ("modal_table", [50, 200], None),
        ("frame", [24 * 80 / 2**3 / 5], 3.0),
        ("wall", [3 * 80 / 2**3 / 5], fsr.RG160(3, "vertical")),
        ("torsional", [100, 100, 225], fsr.Eurocode8(2, "C", 2)),
    ],
)
def test_model_files(name, squared_frequencies, ground):
    model = fsr.read_model(FROZEN / f"{name}.toml")
    periods = fsr.modes(model.building).periods
    np.testing.assert_allclose((2 * np.pi / periods) ** 2, squared_frequencies, rtol=1e-4)
    if ground is None:
        np.testing.assert_allclose([model.ground.frequency, model.ground.damping], [[15], [0.5]])
    elif isinstance(ground, float):
        first = model.ground[0] if isinstance(model.ground, list) else model.ground
        assert first.pga == pytest.approx(ground)
    else:
        assert model.ground == ground
    if name in ("shear", "matrices", "modal"):
        assert model.secondary.mass.sum() == pytest.approx(0.03)


def test_settings():
    settings = fsr.read_model(FROZEN / "shear.toml").spectrum
    np.testing.assert_allclose([*settings.periods, *settings.damping], [0.1, 1, 10, 0.02, 0.05])
    found = settings.method, settings.floors, settings.equipment_mass, settings.combine, settings.broaden
    assert found == ("history", [0, 2], 0.01, "envelope", 0.15)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_saved_spectra(suffix):
    spectra = fsr.load_spectra(FROZEN / f"spectra.{suffix}")
    np.testing.assert_allclose(spectra, fsr.G * np.arange(1, 25).reshape(2, 2, 2, 3) / 10)
    assert {name: spectra[name].values.tolist() for name in spectra.dims} == {
        "record": ["=1+1", "Düzce, 090"],
        "floor": [0, 3],
        "damping": [0.02, 0.05],
        "period": [0, 0.1, 2],
    }
    assert spectra.attrs == {"units": "m/s²", "method": "history", "statistic": "peak", "broadening": 0.15}


def test_a_study_folder_is_taken_up_whatever_the_librarys_version(tmp_path, monkeypatch):
    pulse = fsr.Record([0, 1, 2, 1, 0, -2, -3, -1, 0.0], 0.05, "pulse")
    inputs = pulse, 0.3, [0, 0.3], 2.0, 0.05, [fsr.Bilinear(0.05), fsr.Degrading()]
    fresh = fsr.yielding_study(*inputs, progress=False)
    monkeypatch.setattr(fsr, "__version__", "9.0")
    monkeypatch.setattr(study, "_solve", None)
    stored = fsr.yielding_study(*inputs, folder=shutil.copytree(FROZEN / "study", tmp_path / "study"))
    np.testing.assert_allclose(stored.floor_spectrum, fresh.floor_spectrum, rtol=1e-9)


def test_parameter_files():
    jobs = plan_jobs([], {}, FROZEN / "students.yaml", NOTEBOOKS)
    assert [(job.variant, job.values["storeys"]) for job in jobs] == [("ann", 4), ("bo", 6), ("cem", 8)]
    assert plan_jobs(["02"], {}, FROZEN / "light_damping.yaml", NOTEBOOKS)[0].values["damping"] < 0.02


@pytest.mark.filterwarnings("default")
def test_a_built_site_takes_further_pages(tmp_path):
    site = shutil.copytree(FROZEN / "site", tmp_path / "site")
    assert main(["report", "02", "--notebooks", str(FROZEN / "notebooks"), "--out", str(site)]) == 0
    index = (site / "index.html").read_text(encoding="utf-8")
    assert all(page in index for page in ["01_first.html", "02_second.html"])
    first = (site / "01_first.html").read_text(encoding="utf-8")
    assert "What is twice the size?" in first
    assert all((site / asset).exists() for asset in re.findall(r'(?:src|href)="(assets/[^"?]+)', first))
