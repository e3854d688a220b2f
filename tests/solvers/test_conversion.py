import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.solvers.conversion import spectrum_ordinates

PERIODS = np.geomspace(0.05, 3, 301)


@pytest.mark.parametrize(
    ("spectrum", "duration", "damping"),
    [
        (lambda: fsr.Eurocode8(2.0, "A"), 15, 0.05),
        (lambda: fsr.Eurocode8(0.3, "D"), 6, 0.05),
        (lambda: fsr.Eurocode8(9.0, "C", type=2), 40, 0.02),
        (lambda: fsr.Eurocode8(2.0, "E", type=2), 10, 0.10),
        (lambda: fsr.RG160(3.0), 15, 0.05),
    ],
)
def test_compatible_psd_is_within_three_percent(spectrum, duration, damping):
    psd = fsr.compatible_psd(spectrum(), duration, damping)
    matched = fsr.response_spectrum(psd, PERIODS, damping)
    np.testing.assert_allclose(matched, spectrum().psa(PERIODS, damping), rtol=0.03)


def test_motions_drawn_from_the_compatible_psd_have_the_spectrum():
    code = fsr.Eurocode8(2.0, "B")
    records = fsr.simulate(fsr.compatible_psd(code), 60)
    mean = fsr.response_spectrum(records, [0.1, 0.3, 0.6]).mean("record")
    np.testing.assert_allclose(mean, code.psa([0.1, 0.3, 0.6]), rtol=0.06)


def test_a_spectrum_that_no_psd_follows_gets_a_warning():
    class Notched:
        def psa(self, periods, damping=0.05):
            return np.where(np.abs(np.asarray(periods) - 0.5) < 0.03, 0.5, 5.0)

    with pytest.warns(UserWarning, match="misses this spectrum"):
        fsr.compatible_psd(Notched())


def test_a_design_spectrum_gives_every_kind():
    code = fsr.Eurocode8(2.0, "B")
    kinds = ("psa", "psv", "sd", "sv", "sa")
    psa, psv, sd, sv, sa = (fsr.response_spectrum(code, 0.4, kind=kind).item() for kind in kinds)
    assert (psa, psv, sd) == pytest.approx([6, 6 / (5 * np.pi), 6 / (5 * np.pi) ** 2])
    assert (sv, sa) == pytest.approx((psv, psa), rel=0.06)
    assert sv < psv
    assert sa > psa


def test_records_give_their_mean_spectrum():
    records = fsr.record_suite("far-field")[:3]
    each = fsr.response_spectrum(records, [0.2, 1.0])
    np.testing.assert_allclose(spectrum_ordinates(records, [0.2, 1.0], 0.05), each.mean("record"))
