from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import fsrlib as fsr
from fsrlib.methods import asfura1984 as ccfs

# Written once by format version 1, from exact_cross_spectrum(BUILDING, GROUND, [0, 0.25, 0.5], 0.03,
# floors=[0, 2]). Every later release must read it, so never write it again.
VERSION_1 = Path(__file__).with_name("version_1.nc")
BUILDING = fsr.shear_building([2e5] * 2, [3e8] * 2)
GROUND = fsr.KanaiTajimi(0.01)
PIPE = fsr.secondary_system([40, 40], {(1, 2): 9e3}, {(1, 0): 2e4, (2, 2): 3e4}, 0.03)


@pytest.fixture(scope="module")
def spectrum():
    periods = np.r_[0, np.geomspace(0.15, 0.3, 70)]
    return ccfs.cross_spectrum(BUILDING, GROUND, periods, [0.025, 0.035], floors=[0, 2])


@pytest.fixture
def copy(tmp_path):
    path = tmp_path / "spectrum.nc"
    path.write_bytes(VERSION_1.read_bytes())
    return path


def test_a_file_gives_the_response_without_the_building(spectrum, tmp_path):
    ccfs.save_cross_spectrum(spectrum, tmp_path / "floors.nc")
    read = ccfs.read_cross_spectrum(tmp_path / "floors.nc")
    xr.testing.assert_identical(read, spectrum)
    found = ccfs.response_from_spectrum(read, PIPE)
    exact = fsr.secondary_response(BUILDING, PIPE, GROUND, interaction=False)
    xr.testing.assert_allclose(found, exact, rtol=0.04)
    assert found.attrs["statistic"] == "rms"


def test_the_first_format_is_still_read():
    k = 40 * (2 * np.pi / 0.25) ** 2
    strut = fsr.secondary_system([40], supports={(1, 0): 0.3 * k, (1, 2): 0.7 * k}, damping=0.03)
    found = ccfs.response_from_spectrum(ccfs.read_cross_spectrum(VERSION_1), strut)
    exact = fsr.secondary_response(BUILDING, strut, GROUND, interaction=False)
    xr.testing.assert_allclose(found, exact, rtol=1e-6)


def test_a_new_file_states_its_version(spectrum, tmp_path):
    ccfs.save_cross_spectrum(spectrum, tmp_path / "floors.nc")
    with h5py.File(tmp_path / "floors.nc") as file:
        assert file.attrs["format_version"] == 1


def test_a_newer_format_asks_for_an_upgrade(copy):
    with h5py.File(copy, "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(ValueError, match=r"format version 2.*upgrade"):
        ccfs.read_cross_spectrum(copy)


@pytest.mark.parametrize("name", ["acceleration", "displacement", "period"])
def test_changed_numbers_are_refused(copy, name):
    with h5py.File(copy, "r+") as file:
        file[name][...] = file[name][...] * 1.001
    with pytest.raises(ValueError, match="damaged or was edited"):
        ccfs.read_cross_spectrum(copy)


@pytest.mark.parametrize(("share", "message"), [(0, "empty"), (0.1, "truncated"), (0.99, "truncated")])
def test_a_cut_file_is_refused(copy, share, message):
    whole = copy.read_bytes()
    copy.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(ValueError, match=message):
        ccfs.read_cross_spectrum(copy)


def test_other_files_are_refused(copy):
    xr.Dataset({"acceleration": ("period", [1.0])}).to_netcdf(copy, engine="h5netcdf")
    with pytest.raises(ValueError, match="not a cross-cross floor spectrum"):
        ccfs.read_cross_spectrum(copy)
    copy.write_text("period,sa\n0.1,2.0\n")
    with pytest.raises(ValueError, match="not a cross-cross floor spectrum"):
        ccfs.read_cross_spectrum(copy)


def test_a_refused_spectrum_leaves_the_old_file(spectrum, copy):
    with pytest.raises(ValueError, match="not finite"):
        ccfs.save_cross_spectrum(spectrum * np.nan, copy)
    with pytest.raises(ValueError, match="floor and other_floor differ"):
        ccfs.save_cross_spectrum(spectrum.sel(floor=0, other_floor=2), copy)
    with pytest.raises(TypeError, match="Dataset"):
        ccfs.save_cross_spectrum(spectrum.acceleration, copy)
    assert copy.read_bytes() == VERSION_1.read_bytes()


@pytest.mark.parametrize(
    ("period", "floor", "damping", "message"),
    [
        (0.2, 1, 0.03, "support on floor 1"),
        (0.5, 2, 0.03, "period 0.5, outside"),
        (0.2, 2, 0.05, "damping 0.05, outside"),
    ],
)
def test_it_does_not_extrapolate(spectrum, period, floor, damping, message):
    with pytest.raises(ValueError, match=message):
        ccfs.response_from_spectrum(spectrum, fsr.equipment(10, period, floor, damping))


def test_coarse_periods_are_warned_of():
    with pytest.warns(UserWarning, match="too far to interpolate"):
        ccfs.response_from_spectrum(ccfs.read_cross_spectrum(VERSION_1), fsr.equipment(10, 0.4, 2, 0.03))


def test_forces_need_the_period_zero_only_where_supports_differ(spectrum):
    flexible = spectrum.drop_sel(period=0, other_period=0)
    with pytest.warns(UserWarning, match="forces are left out"):
        assert "force" not in ccfs.response_from_spectrum(flexible, PIPE)
    pump = fsr.equipment(10, 0.2, 2, 0.03)
    exact = fsr.secondary_response(BUILDING, pump, GROUND, interaction=False)
    xr.testing.assert_allclose(ccfs.response_from_spectrum(flexible, pump), exact, rtol=0.04)


@pytest.mark.filterwarnings("error")
def test_a_flipped_bit_is_refused_or_harmless(copy):
    whole, original, refused = copy.read_bytes(), ccfs.read_cross_spectrum(copy), 0
    for place in range(9, len(whole), 485):
        copy.write_bytes(whole[:place] + bytes([whole[place] ^ 16]) + whole[place + 1 :])
        try:
            xr.testing.assert_identical(ccfs.read_cross_spectrum(copy), original)
        except ValueError as error:
            refused += str(error).startswith(str(copy))
    assert refused > 10
