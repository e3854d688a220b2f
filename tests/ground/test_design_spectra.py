import numpy as np
import pytest
from numpy.testing import assert_allclose

from fsrlib.ground.design_spectra import DesignSpectrum, Eurocode8, eurocode_damping_factor


def test_each_branch_of_the_eurocode_spectrum():
    spectrum = Eurocode8(ag=2.0, soil="c")
    assert isinstance(spectrum, DesignSpectrum)
    assert_allclose(spectrum.psa([0, 0.1, 0.4, 1.2, 4]), 2.3 * np.array([1, 1.75, 2.5, 1.25, 2.5 * 1.2 / 16]))
    assert_allclose(Eurocode8(1.0, "D", type=2).psa([0, 0.2, 0.6]), [1.8, 4.5, 2.25])


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("soil", "ABCDE")
def test_the_branches_meet_at_the_corners(soil, kind):
    spectrum = Eurocode8(1.0, soil, kind)
    corners = np.array(spectrum.corner_periods)
    assert_allclose(spectrum.psa(corners - 1e-9, 0.02), spectrum.psa(corners + 1e-9, 0.02), rtol=1e-6)


def test_damping_scales_the_plateau_but_not_the_ground():
    assert_allclose(eurocode_damping_factor([0, 0.05, 0.15, 0.5]), [np.sqrt(2), 1, np.sqrt(0.5), 0.55])
    assert_allclose(Eurocode8(1.0).psa([0, 0.3], [[0.05], [0.5]]), [[1, 2.5], [1, 1.375]])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Eurocode8(-1), "ag must be positive"),
        (lambda: Eurocode8(1, "F"), "soil must be"),
        (lambda: Eurocode8(1, type=3), "1 or 2"),
        (lambda: Eurocode8(1).psa(-1), "not negative"),
        (lambda: Eurocode8(1).psa(1, 5), "write 0.05"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
