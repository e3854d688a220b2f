"""Long records are taken in pieces with the same results, and long work shows progress and can be stopped."""

import _thread
import signal
import threading
import tracemalloc

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib import _threads
from fsrlib.solvers import oscillator

RECORD = fsr.simulate(fsr.KanaiTajimi(0.03), 1, duration=6, dt=0.02)[0]
PERIODS = np.array([0.5, 0.0, 0.013, 0.03, 0.2, 9.0])


@pytest.mark.parametrize("kind", oscillator.KINDS)
@pytest.mark.parametrize("piece", [16, 37])
def test_a_record_in_pieces_has_the_same_spectrum(monkeypatch, kind, piece):
    record = fsr.Record(np.concatenate([np.zeros(50), RECORD.acceleration, np.ones(20)]), RECORD.dt)
    whole = fsr.response_spectrum(record, PERIODS, [0, 0.05], kind)
    monkeypatch.setattr(oscillator, "PIECE", piece)
    np.testing.assert_allclose(fsr.response_spectrum(record, PERIODS, [0, 0.05], kind), whole, rtol=1e-7)


@pytest.mark.parametrize("strengths", [None, [9e5, 6e5]])
def test_streamed_floor_spectra_are_those_of_the_whole_motions(monkeypatch, strengths):
    building = fsr.shear_building([2e5] * 2, [3e8] * 2, strengths=strengths)
    whole = fsr.response_spectrum(fsr.floor_motions(building, RECORD), PERIODS, [0, 0.05], "sa")
    monkeypatch.setattr(oscillator, "PIECE", 500)
    np.testing.assert_allclose(fsr.floor_spectrum(building, RECORD, PERIODS, [0, 0.05]), whole, rtol=1e-7)


def test_memory_does_not_grow_with_the_floor_motions(monkeypatch):
    building = fsr.shear_building([2e5] * 10, [3e8] * 10)
    monkeypatch.setattr(oscillator, "PIECE", 2**14)

    def peak(repeats):
        record = fsr.Record(np.tile(RECORD.acceleration, repeats), RECORD.dt)
        tracemalloc.start()
        fsr.floor_spectrum(building, record, 0.5)
        try:
            return tracemalloc.get_traced_memory()[1], record.acceleration.nbytes
        finally:
            tracemalloc.stop()

    grown, longer = np.subtract(peak(200), peak(100))
    assert grown < 8 * longer  # the ten motions alone would be some hundred times the record


def test_work_that_lasts_shows_its_progress(monkeypatch, capsys):
    monkeypatch.delenv("FSRLIB_PROGRESS", raising=False)
    _threads.each(abs, range(3))
    assert not capsys.readouterr().err
    monkeypatch.setattr(_threads, "_QUIET_SECONDS", 0)
    _threads.each(lambda _: _threads.each(abs, range(2)), range(2))
    assert "Computing  25 %" in capsys.readouterr().err


def test_an_interrupt_waits_for_no_kernel_and_stops_the_other_threads(request):
    # A process started in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    released, stopped = threading.Event(), threading.Event()

    def kernel(item):
        _thread.interrupt_main()
        released.wait(60)
        try:
            _threads.advance()
        except KeyboardInterrupt:
            stopped.set()

    with pytest.raises(KeyboardInterrupt):
        _threads.thread_map(kernel, [1], aside=True)
    assert not stopped.is_set()
    released.set()
    assert stopped.wait(60)
