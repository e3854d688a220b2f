import numpy as np
import pytest
from numpy.testing import assert_allclose

from fsrlib.ground.record import Record, as_records


def test_a_record_knows_its_times_and_its_peak():
    record = Record([0, 1, -3, 2], 0.02, "pulse")
    assert_allclose(record.time, [0, 0.02, 0.04, 0.06])
    assert (record.pga, record.duration) == (3, pytest.approx(0.06))
    assert "'pulse', 4 samples" in repr(record)


def test_a_record_cannot_change():
    samples = np.array([0.0, 1.0])
    record = Record(samples, 0.01)
    samples[1] = 5
    assert record.pga == 1
    with pytest.raises(ValueError, match="read-only"):
        record.acceleration[0] = 1
    with pytest.raises(AttributeError):
        record.dt = 1


@pytest.mark.parametrize(
    ("samples", "dt", "cause"),
    [
        ([0, np.nan, 1], 0.01, "NaN.*entry 2"),
        ([0, np.inf], 0.01, "finite"),
        ([0, 1], 0, "time step dt must be positive"),
        ([0, 1], -0.01, "time step dt must be positive"),
        ([0, 1], None, "time step dt is missing"),
        ([0, 1], [0.01, 0.02], "one number"),
        ([1], 0.01, "two samples"),
        ([], 0.01, "empty"),
        ([[0, 1], [0.01, 2]], 0.01, "list of numbers"),
        ([0, 1j], 0.01, "real numbers"),
        ("quake.AT2", 0.01, "real numbers"),
    ],
)
def test_a_bad_record_is_refused(samples, dt, cause):
    with pytest.raises(ValueError, match=cause):
        Record(samples, dt)


def test_only_several_records_are_labelled_and_no_two_alike():
    first, second = Record([0, 1], 0.01, "a"), Record([0, 1], 0.01, "b")
    assert as_records(first) == ([first], None)
    assert as_records(iter([first, second, first]))[1] == ["a #1", "b", "a #3"]


def test_other_things_are_not_records():
    with pytest.raises(TypeError, match="time step"):
        as_records(np.ones(5))
    with pytest.raises(ValueError, match="empty"):
        as_records([])
