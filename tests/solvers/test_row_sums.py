"""The two kernels that lean on numba's private parts, with those parts and without."""

import numba
import numpy as np
import pytest
from numba.core import cgutils

from fsrlib.solvers import _hinges, _row_sums, _vectors


def check_every_width(add_rows):
    random = np.random.default_rng(0)
    for width in range(1, 110):
        matrix, weights = random.normal(size=(5, width)), random.normal(size=5) * [1, 0, 1, 1, 0]
        buffer = random.normal(size=width + 16)
        expected = buffer + np.pad(weights @ matrix, 8)
        add_rows(buffer[8:-8], weights, matrix)
        assert buffer == pytest.approx(expected, abs=1e-13)


def test_every_width_gives_the_matrix_product_and_touches_nothing_else():
    check_every_width(numba.njit(lambda *arrays: _row_sums.add_rows(*arrays)))


def test_the_plain_loop_takes_over_when_numba_changes(monkeypatch):
    def changed(*_):
        raise AttributeError

    fresh = numba.extending.intrinsic(_row_sums._add_columns.__wrapped__)
    monkeypatch.setattr(_row_sums, "_add_columns", fresh)
    monkeypatch.setattr(_row_sums, "_registers_work", _row_sums._registers_work.__wrapped__)
    with monkeypatch.context() as patch:
        patch.setattr(cgutils, "alloca_once_value", changed)
        chosen = _row_sums._compiled_add_rows(None, None, None)
    assert chosen is _row_sums.add_rows
    check_every_width(numba.njit(chosen))


def test_the_hint_is_left_out_when_numba_changes(monkeypatch):
    monkeypatch.setattr(_vectors, "_hint", numba.extending.intrinsic(lambda context: None))
    monkeypatch.setattr(_vectors, "_hint_works", _vectors._hint_works.__wrapped__)
    assert not _vectors._hint_works()
    assert numba.njit(_vectors._compiled_hint())() is None


def test_a_kernel_keeps_numbas_runtime_when_the_option_is_gone(monkeypatch):
    monkeypatch.setattr(numba.core.cpu, "CPUTargetOptions", object)
    kernel = _hinges.kernel(lambda: 1)
    assert "_nrt" not in kernel.targetoptions
