"""Floors' motions from another program, under several earthquakes."""

import numpy as np
import pytest

import fsrlib as fsr

pytestmark = pytest.mark.filterwarnings("error")
BUILDING = fsr.shear_building([2e5, 2e5, 1.5e5], [3e8, 2.5e8, 2e8])


@pytest.fixture(scope="module")
def grounds():
    return [record.trimmed(0, 15).resampled(0.01) for record in fsr.record_suite()[:14:13]]


@pytest.fixture
def recorders(tmp_path, grounds):
    """Relative accelerations as OpenSees writes them, in a folder for each earthquake."""
    for name, ground in zip("ab", grounds, strict=True):
        totals = fsr.floor_motions(BUILDING, ground)
        relative = [np.interp(ground.time, m.time, m.acceleration) - ground.acceleration for m in totals]
        (tmp_path / name).mkdir()
        np.savetxt(tmp_path / name / "acc.out", np.column_stack([ground.time, *relative])[1:], "%g")
    return tmp_path


def test_each_recorder_gets_its_own_ground_and_labels(recorders, grounds):
    records = fsr.read_records(recorders, units="m/s2", relative_to=grounds, floors=[1, 2, 3])
    found = fsr.response_spectrum(records, [0.4, 1.0])
    exact = fsr.floor_spectrum(BUILDING, grounds, [0.4, 1.0])
    assert found.dims == exact.dims
    assert (found.record == exact.record).all()
    np.testing.assert_allclose(found, exact, rtol=0.02)


def test_another_earthquakes_ground_is_questioned(recorders, grounds):
    with pytest.warns(UserWarning, match=r"b.acc.out: it does not look like a response to"):
        fsr.read_records(recorders, units="m/s2", relative_to=grounds[0])


def test_counts_must_fit(recorders, grounds):
    with pytest.raises(ValueError, match="4 ground motions for 2 file"):
        fsr.read_records(recorders, units="m/s2", relative_to=grounds * 2)
    with pytest.raises(ValueError, match=r"2 floor.*3 channel"):
        fsr.read_records(recorders, units="m/s2", relative_to=grounds, floors=[1, 2])
