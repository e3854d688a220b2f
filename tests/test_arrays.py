import numpy as np
import pytest
import scipy.sparse

import fsrlib as fsr


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fsr.Record(np.ma.masked_equal([1, -9999, 2], -9999), 0.01), "acceleration has masked"),
        (lambda: fsr.Record([1, 2], np.timedelta64(10, "ms")), "dt must be a real number"),
        (lambda: fsr.Record([1, 2j], 0.01), "real numbers"),
        (lambda: fsr.Record([1, 10**400], 0.01), "real numbers"),
        (lambda: fsr.shear_building([1], [1], damping=1), "write 0.01; critical damping itself"),
        (lambda: fsr.shear_building([1, 1], np.ones((2, 2))), "stiffnesses must be one number or a flat"),
    ],
)
def test_numbers_that_would_be_misread_are_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_mask_that_hides_nothing_is_harmless():
    assert fsr.Record(np.ma.masked_invalid([1.0, -2.0]), 0.01).pga == 2


def test_sparse_matrices_serve_like_dense_ones():
    dense = fsr.shear_building([2.0, 1.0], [200.0, 100.0])
    matrices = (scipy.sparse.csr_array(matrix) for matrix in (dense.mass, dense.stiffness, dense.damping))
    np.testing.assert_allclose(fsr.modes(fsr.linear_system(*matrices)).periods, fsr.modes(dense).periods)
