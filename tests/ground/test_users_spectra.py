"""ASCE 7, RG 1.60 and tabulated spectra."""

import numpy as np
import pytest

import fsrlib as fsr

pytestmark = pytest.mark.filterwarnings("error")
CODE = fsr.Eurocode8(ag=2.0, soil="C")
PERIODS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.6, 2, 4])


def test_asce7():
    spectrum = fsr.ASCE7(sds=fsr.G, sd1=0.6 * fsr.G, tl=8)
    assert spectrum.psa([0, 0.06, 0.3, 1, 10]) / fsr.G == pytest.approx([0.4, 0.7, 1, 0.6, 0.048])
    assert spectrum.corner_periods == pytest.approx((0.12, 0.6, 8))
    with pytest.warns(UserWarning, match="5 % damping only"):
        assert spectrum.psa([0, 0.3], 0.02) == pytest.approx([spectrum.pga, fsr.G * np.sqrt(10 / 7)])
    with pytest.raises(ValueError, match="tl must exceed"):
        fsr.ASCE7(sds=1.0, sd1=9.0)


def test_rg160():
    horizontal, vertical = fsr.RG160(1.0), fsr.RG160(1.0, "vertical")
    assert horizontal.psa(1 / np.array([0.25, 1, 5, 20])) == pytest.approx(
        [0.4716, 1.4739, 2.8369, 1.4474], abs=1e-4
    )
    assert vertical.psa([0, 1 / 33, 1 / 9, 1 / 3.5, 4]) == pytest.approx([1, 1, 2.61, 2.98, 0.3152], abs=1e-4)
    assert horizontal.psa(0.4, [0.005, 0.02, 0.035, 0.1]) == pytest.approx([5.95, 4.25, 3.69, 2.28])
    displacement = fsr.response_spectrum(fsr.RG160(fsr.G), [4, 20], kind="sd").values
    assert displacement == pytest.approx(2.05 * 36 * 0.0254)
    with pytest.warns(UserWarning, match="0.5 to 10 %"):
        assert horizontal.psa([0, 0.4], 0.2) == pytest.approx([1, 2.28 * np.sqrt(15 / 25)])


def test_a_table_of_eurocode_8_gives_it_back_between_periods_and_dampings():
    table = fsr.TabulatedSpectrum(PERIODS[::-1], CODE.psa(PERIODS[::-1], [[0.1], [0.02]]), [0.1, 0.02])
    periods, damping = [0, 0.02, 0.1, 0.4, 1.1, 3], [[0.02], [0.05], [0.1]]
    np.testing.assert_allclose(table.psa(periods, damping), CODE.psa(periods, damping))
    assert table.pga == pytest.approx(CODE.pga)


@pytest.mark.parametrize(
    ("period", "damping", "words"), [(9, 0.05, "ends at 4 s"), ([0, 0.1, 1], 0.01, "5 % damping")]
)
def test_a_table_is_never_left_in_silence(period, damping, words):
    def table(outside):
        return fsr.TabulatedSpectrum(PERIODS, CODE.psa(PERIODS), outside=outside)

    with pytest.warns(UserWarning, match=words):
        np.testing.assert_allclose(table("warn").psa(period, damping), CODE.psa(period, damping))
    np.testing.assert_allclose(table("extend").psa(period, damping), CODE.psa(period, damping))
    with pytest.raises(ValueError, match=words):
        table("refuse").psa(period, damping)


def test_a_table_that_starts_late_is_held_level():
    with pytest.warns(UserWarning, match="starts at 0.1 s"):
        assert fsr.TabulatedSpectrum([0.1, 1], [3, 1]).pga == 3


@pytest.mark.parametrize(
    ("text", "options", "damping"),
    [
        ("T (s),Sa (g)\n0.1,1\n0.5,2\n", {}, [0.05]),
        ("Damping: 2 %\nT (s),Sa (g),Sd (m)\n0.1,1,9\n0.5,2,9\n", {}, [0.02]),
        ("Units: g\nf [Hz];0,02;0,05\n10;1;0,8\n2;2;1,5\n", {}, [0.02, 0.05]),
        ("Period,2%,7%\n0.1,1,0.8\n0.5,2,1.5\n", {"units": "g"}, [0.02, 0.07]),
        ("omega (rad/s),psa_g\n62.83185307,1\n12.56637061,2\n", {}, [0.05]),
        ("10 1 0.8\n2 2 1.5\n", {"units": "g", "axis": "frequency", "damping": [0.01, 0.03]}, [0.01, 0.03]),
        ("T,mean (g),84th (g)\n0.1,1,3\n0.5,2,4\n", {"column": "mean"}, [0.05]),
    ],
)
def test_reading(tmp_path, text, options, damping):
    (tmp_path / "a").write_text(text)
    spectrum = fsr.read_spectrum(tmp_path / "a", **options)
    assert spectrum.periods == pytest.approx([0.1, 0.5])
    assert spectrum.accelerations[0] == pytest.approx([fsr.G, 2 * fsr.G])
    assert spectrum.damping == pytest.approx(damping)


@pytest.mark.parametrize(
    ("text", "options", "problem"),
    [
        ("T,Sa\n0.1,1\n0.5,2\n", {}, "does not state its unit"),
        ("0.1,1\n0.5,2\n", {"units": "g"}, "periods or frequencies"),
        ("T,Sa (g)\n0.1,1\n0.5,2\n", {"units": "m/s2"}, "its unit is g"),
        ("T,a (g),b (g)\n0.1,1,1\n0.5,2,2\n", {}, "one for each damping"),
        ("T,Sa (g)\n0.1,1\n0.5,-2\n", {}, "line 3.*positive"),
        ("T,Sa (g)\n0.1,1\n0.1,2\n0.5,2\n", {}, "0.1 is listed more than once"),
        ("T,Sd (m)\n0.1,1\n0.5,2\n", {"units": "g"}, "no column of spectral acceleration"),
        ("Time (s),acc (g)\n0,1\n0.5,2\n1,2\n", {}, "use read_record"),
    ],
)
def test_refusals(tmp_path, text, options, problem):
    (tmp_path / "a").write_text(text)
    with pytest.raises(ValueError, match=problem):
        fsr.read_spectrum(tmp_path / "a", **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "damping"),
    [
        ("Period (s),Sa (g)\nPGA,0.3\n0.2,0.9\n1,0.4\n", [0.05]),
        ("Frequency (Hz);Sa (g)\n1;0,4\n5;0,9\nZPA;0,3\n", [0.05]),
        ("T (s),Se (g)\n0,0.3\n0.2,0.9\n0.2,0.9\n1,0.4\n", [0.05]),
        ("T (s),Sa 2%/50yr (g)\n0,0.3\n0.2,0.9\n1,0.4\n", [0.05]),
        ("T (s),84% Sa (g)\n0,0.3\n0.2,0.9\n1,0.4\n", [0.05]),
        ("Damping,2%\n\nT (s),Sa (g)\n0,0.3\n0.2,0.9\n1,0.4\n", [0.02]),
        ("xi = 2.5 %\nT (s),Sa (g)\n0,0.3\n0.2,0.9\n1,0.4\n", [0.025]),
        ("Damping,2%,5%\nT (s),Sa (g),Sa (g)\n0,0.3,0.3\n0.2,0.9,0.7\n1,0.4,0.3\n", [0.02, 0.05]),
    ],
)
def test_tables_as_engineers_write_them(tmp_path, text, damping):
    (tmp_path / "a.csv").write_text(text)
    table = fsr.read_spectrum(tmp_path / "a.csv")
    assert (table.periods.tolist(), table.damping.tolist()) == ([0, 0.2, 1], damping)
    np.testing.assert_allclose(table.accelerations[0] / fsr.G, [0.3, 0.9, 0.4])


def test_sd_is_a_design_spectrum_only_in_units_of_acceleration(tmp_path):
    (tmp_path / "a.csv").write_text("T (s),Sd (g),SD (cm)\n0,0.3,0\n0.2,0.9,1\n1,0.4,10\n")
    with pytest.warns(UserWarning, match="behaviour factor"):
        assert fsr.read_spectrum(tmp_path / "a.csv").pga == pytest.approx(0.3 * fsr.G)
