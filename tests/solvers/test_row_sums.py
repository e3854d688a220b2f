import numpy as np
import pytest

from fsrlib.solvers._row_sums import add_rows


def test_every_width_gives_the_matrix_product_and_touches_nothing_else():
    random = np.random.default_rng(0)
    for width in range(1, 110):
        matrix, weights = random.normal(size=(5, width)), random.normal(size=5) * [1, 0, 1, 1, 0]
        buffer = random.normal(size=width + 16)
        expected = buffer + np.pad(weights @ matrix, 8)
        add_rows(buffer[8:-8], weights, matrix)
        assert buffer == pytest.approx(expected, abs=1e-13)
