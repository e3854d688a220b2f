"""Files of format version 1 must open, and mean the same, in every release."""

from pathlib import Path

import numpy as np
import pytest

import fsrlib as fsr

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
