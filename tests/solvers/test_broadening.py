import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import fsrlib as fsr


def curve(periods, values, **attrs):
    return xr.DataArray(np.array(values, float), coords={"period": periods}, name="sa", attrs=attrs)


@pytest.fixture(scope="module")
def spectra():
    records = [fsr.Record(row, 0.01) for row in np.random.default_rng(0).normal(size=(3, 400))]
    return fsr.response_spectrum(records, [0, *np.geomspace(0.02, 3, 40)], [0.02, 0.05])


def test_a_peak_becomes_a_plateau_with_exact_corners():
    wide = fsr.broaden(curve(1 / np.array([20, 11, 10, 9, 5]), [1, 1, 4, 1, 1]))
    frequency = 1 / wide.period.values
    plateau, raised = frequency[np.isclose(wide, 4)], np.flatnonzero(wide.values > 1 + 1e-9)
    assert_allclose([plateau.min(), plateau.max()], [8.5, 11.5])
    assert_allclose(frequency[[raised[0] - 1, raised[-1] + 1]], [12.65, 7.65])


def test_broadening_is_the_envelope_of_shifted_copies(spectra):
    one = spectra[0, 0]
    wide = fsr.broaden(one, 0.1)
    copies = [np.interp(wide.period * shift, one.period, one) for shift in np.linspace(0.9, 1.1, 4001)]
    assert_allclose(wide, np.max(copies, axis=0), rtol=5e-4)


def test_broadening_keeps_labels_and_the_rigid_ordinate(spectra):
    turned = spectra.transpose("period", ...)[::-1]
    wide = fsr.broaden(turned, periods=turned.period)
    assert wide.dims == turned.dims
    assert wide.attrs == spectra.attrs | {"broadening": 0.15}
    assert (wide.name, wide.period.units) == ("psa", "s")
    assert (wide.values >= turned.values).all()
    assert_allclose(wide.sel(period=0), spectra.sel(period=0))
    assert "broadening" not in spectra.attrs
    xr.testing.assert_equal(fsr.broaden(spectra, 0), spectra)


def test_an_envelope_is_over_records_unless_told_otherwise(spectra):
    xr.testing.assert_identical(fsr.envelope(spectra), spectra.max("record", keep_attrs=True))
    assert_allclose(fsr.envelope(spectra, over=["record", "damping"]), spectra.values.max(axis=(0, 1)))
    assert_allclose(fsr.envelope(list(spectra)), fsr.envelope(spectra[0], spectra[1:]))


def test_an_envelope_keeps_the_peaks_of_every_grid():
    first = curve([0.1, 0.2, 0.4, 0.8], [1, 5, 1, 1], units="m/s²", method="history")
    second = curve([0.1, 0.3, 0.5], [2, 4, 2], units="m/s²", method="stationary")
    both = fsr.envelope(first, second)
    assert_allclose(both.period, [0.1, 0.2, 0.3, 0.4, 0.5])
    assert_allclose(both, [2, 5, 4, 3, 2])
    assert both.attrs == {"units": "m/s²"}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s: fsr.broaden(s, 15), "write 0.15"),
        (lambda s: fsr.broaden(s, -0.1), "not negative"),
        (lambda s: fsr.broaden(s.values), "labelled spectrum"),
        (lambda s: fsr.broaden(s.isel(period=3)), "period dimension"),
        (lambda s: fsr.broaden(s.where(s.period < 1)), "NaN"),
        (lambda s: fsr.broaden(s, periods=[9]), "within the spectrum's"),
        (lambda s: fsr.envelope(), "at least one"),
        (lambda s: fsr.envelope(s[0]), "no dimension"),
        (lambda s: fsr.envelope(s, over="floor"), "no dimension"),
        (lambda s: fsr.envelope(s, s.assign_attrs(units="m")), "different units"),
        (lambda s: fsr.envelope(s[..., :5], s[..., 9:]), "in common"),
        (lambda s: fsr.envelope(s, s.assign_coords(damping=[0.03, 0.07])), "same labels"),
    ],
)
def test_bad_input_is_refused(spectra, call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call(spectra)


def test_rms_values_are_not_enveloped_with_peaks():
    rms, peak, mean = (curve([0.1, 1], [1, 2], statistic=name) for name in ("rms", "peak", "mean peak"))
    assert_allclose(fsr.envelope(peak, mean), [1, 2])
    with pytest.raises(ValueError, match="rms values and others are peaks"):
        fsr.envelope(rms, peak)
