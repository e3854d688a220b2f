"""The released homes of the readers and writers."""

import importlib

import pytest

import fsrlib as fsr


@pytest.mark.parametrize(
    "path",
    [
        "ground.reading.read_record",
        "ground.reading.read_records",
        "ground.tabulated_spectrum.read_spectrum",
        "spectrum_files.load_spectra",
        "spectrum_files.save_spectra",
        "structures.model_file.read_model",
    ],
)
def test_a_released_path_gives_the_same_function(path):
    module, _, name = path.rpartition(".")
    assert getattr(importlib.import_module(f"fsrlib.{module}"), name) is getattr(fsr, name)
