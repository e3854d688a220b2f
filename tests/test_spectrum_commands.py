"""Variants and frequencies in `fsr spectrum` and `fsr floor`."""

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.cli import main
from fsrlib.structures.model_file import EXAMPLES

MODEL = EXAMPLES / "matrices.toml"


@pytest.mark.filterwarnings("ignore")
def test_a_variant_by_frequency(tmp_path):
    words = ["--method", "igusa1983", "--variant", "published", "--frequencies", "1,2.5,10", "--floors", "3"]
    assert (
        main(
            ["floor", str(MODEL), *words, "--damping", "2%", "--broaden", "0", "-o", str(tmp_path / "a.csv")]
        )
        == 0
    )
    text = (tmp_path / "a.csv").read_text(encoding="utf-8-sig")
    assert "# variant: published" in text
    assert "\n2.5," in text
    model = fsr.read_model(MODEL)
    wanted = fsr.floor_spectrum(
        model.building, model.ground, [1, 0.4, 0.1], 0.02, "igusa1983", floors=3, variant="published"
    )
    np.testing.assert_allclose(
        fsr.read_spectrum(tmp_path / "a.csv").psa([1, 0.4, 0.1], 0.02), wanted.squeeze()
    )


@pytest.mark.parametrize("frequencies", ["0,1", "10:1:5"])
def test_wrong_frequencies_are_named(capsys, frequencies):
    assert main(["floor", str(MODEL), "--frequencies", frequencies]) == 2
    assert "--frequencies" in capsys.readouterr().err
