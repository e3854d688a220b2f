"""The four structures of Vukobratović (2015) and a five-storey, two-bay frame, beside OpenSeesPy."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import fsrlib as fsr

STRUCTURES = ["W03", "W10", "F03", "F10", "five storeys"]
pytestmark = [
    pytest.mark.parametrize("name", STRUCTURES),
    pytest.mark.parametrize("springs", [False, True], ids=["rigid-plastic", "degrading"]),
]


@pytest.fixture(scope="module")
def peer(optional):
    optional("openseespy.opensees")
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "_opensees.py")))


@pytest.fixture
def model(peer, name, springs):
    return peer.tall_frame(5, springs) if name == "five storeys" else peer.thesis_model(name, springs)


@pytest.fixture(scope="module")
def kobe():
    """The strongest three seconds, from rest."""
    record = next(record for record in fsr.record_suite("far-field") if record.name.endswith("NIS090"))
    return fsr.Record(np.pad(record.trimmed(6.5, 9.5).acceleration, 1), record.dt)


def test_frequencies(peer, model):
    assert fsr.modes(model.structure).frequencies == pytest.approx(peer.frequencies(model), rel=1e-3)


def test_pushover_curve_and_deformed_shapes(peer, model):
    curve = fsr.pushover(model.structure, 0.21)
    floors, base_shear = peer.pushover(model, curve.loads, roof=0.2, steps=100)
    assert curve.hinge_ductilities.max() > 3
    assert np.interp(floors[:, -1], curve.roof, curve.base_shear) == pytest.approx(base_shear, rel=2e-3)
    assert np.array([curve.at(roof) for roof in floors[:, -1]]) == pytest.approx(floors, rel=2e-3)


def test_floor_accelerations(peer, model, name, kobe):
    substeps = {"W03": 40, "F03": 25, "W10": 20}.get(name, 8)
    theirs = peer.floor_accelerations(model, kobe, peer.frequencies(model), substeps)
    time = np.arange(theirs.shape[1]) * kobe.dt / substeps
    floors = fsr.floor_motions(model.structure, kobe)
    ours = np.array([np.interp(time, floor.time, floor.acceleration) for floor in floors])
    peak_errors = np.abs(ours).max(axis=1) / np.abs(theirs).max(axis=1) - 1
    rms_errors = np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)
    assert fsr.building_history(model.structure, kobe).ductility.max() > 2
    assert np.abs(peak_errors).max() < 0.01
    assert rms_errors.max() < 0.01
