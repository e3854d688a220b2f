"""Ordinary files that are easy to misread, and others of their kinds."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import fsrlib as fsr

AWKWARD = Path(__file__).parents[1] / "awkward"
SI, GAL = {"units": "m/s2"}, {"units": "gal", "dt": 0.01}
WAVE = np.round(100 * np.sin(np.arange(60) / 3 + 0.3) * np.exp(-np.arange(60) / 90), 3)
COLUMN = "".join(f"{value:.3f}\n" for value in WAVE)
ROWS = "".join(f"{0.01 * i:.2f},{value:.3f}\n" for i, value in enumerate(WAVE))


def with_warnings(reader, path, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return reader(path, **options), " ".join(str(each.message) for each in caught)


def assert_says(said, words):
    assert words in said if words else not said


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "file.txt").write_text(text, encoding="utf-8")
        return tmp_path / "file.txt"

    return save


@pytest.mark.parametrize(
    ("name", "options", "count", "dt", "peaks", "words"),
    [
        ("two_leading_numbers.txt", GAL, 40, 0.01, [1.25], "taken as a header"),
        ("unit_with_factor.txt", {}, 40, 0.01, [1.25], ""),
        ("scale_factor_line.txt", {}, 40, 0.01, [125], "factor of 0.01"),
        ("scale_factor_line.txt", {"units": "0.01 gal"}, 40, 0.01, [1.25], ""),
        ("stacked_components.txt", {}, 40, 0.01, [1.25, 2.5], ""),
        ("titled_relative.csv", {}, 40, 0.01, [1.25], "relative acceleration"),
        ("title_of_eight_words.txt", GAL, 40, 0.01, [1.25], "one record"),
        ("microsecond_clock.csv", SI | {"dt": 0.01}, 40, 0.01, [1.25], ""),
        ("csmip_uncorrected_1998.RAW", {}, 40, 0.01, [1.2258], "uncorrected"),
        ("usc_volume1.y0a", {}, 40, 0.01, [1.2258], "uncorrected"),
        ("usc_volume2.s0a", {}, 40, 0.02, [1.25], ""),
        ("bhrc.V1", {}, 24, 0.005, [1.2258, 0.6129], "uncorrected"),
        ("asa.191", {}, 40, 0.01, [0.3125, 1.25, 0.625], ""),
        ("rspmatch.acc", {"units": "g", "dt": 0.01, "wrapped": True}, 40, 0.01, [1.2258], ""),
        ("rspmatch.acc", {"units": "g"}, 40, 0.01, [1.2258], ""),
        ("numbered_heading.txt", {"units": "cm/s2"}, 40, 0.01, [1.25, 0.625, 0.3125], ""),
        ("obspy_slist.txt", {"units": "gal"}, 40, 0.01, [1.25], ""),
        ("sap_joint_history.csv", {"dt": 0.01, "channel": "U1"}, 40, 0.01, [1.25], ""),
        ("side_by_side.csv", {}, 40, 0.01, [1.2258], ""),
        ("stale_line.smc", {}, 41, 0.01, [0.99854], "uncorrected"),
    ],
)
def test_records(name, options, count, dt, peaks, words):
    records, said = with_warnings(fsr.read_records, AWKWARD / name, **options)
    assert [record.pga for record in records] == pytest.approx(peaks, abs=1e-4)
    assert {(len(record.acceleration), record.dt) for record in records} == {(count, dt)}
    assert len({record.name for record in records}) == len(records)
    assert_says(said, words)


@pytest.mark.parametrize(
    ("name", "words"),
    [("problem_flag.smc", "flags a problem"), ("record0.out", "relative"), ("sci.out", "relative")],
)
def test_what_a_file_says_of_itself(name, words):
    assert words in with_warnings(fsr.read_records, AWKWARD / name, **(SI if "out" in name else {}))[1]


def test_displacement_and_hidden_sheets_are_not_read():
    import openpyxl

    with pytest.raises(ValueError, match="D1 is displacement"):
        fsr.read_records(AWKWARD / "disp.xml", **SI)
    (visible,) = [
        page.title
        for page in openpyxl.load_workbook(AWKWARD / "hidden.xlsx")
        if page.sheet_state == "visible"
    ]
    found, wanted = (fsr.read_record(AWKWARD / "hidden.xlsx", sheet=sheet) for sheet in (None, visible))
    np.testing.assert_array_equal(found.acceleration, wanted.acceleration)


@pytest.mark.filterwarnings("ignore")
def test_seismological_files(optional):
    optional("obspy")
    data = (AWKWARD / "v7.sac").read_bytes()
    samples = np.frombuffer(data[632:-176], "<f4")
    np.testing.assert_allclose(
        np.diff(fsr.read_record(AWKWARD / "v7.sac", **SI).acceleration), np.diff(samples), atol=1e-6
    )
    assert len(fsr.read_records(AWKWARD / "with_log.mseed", **SI)) == 1
    assert len({record.name for record in fsr.read_records(AWKWARD / "two_stations.mseed", **SI)}) == 2
    for name, problem in [("ixy.sac", "x-y data"), ("ivolts.sac", "volts")]:
        with pytest.raises(ValueError, match=problem):
            fsr.read_records(AWKWARD / name, **SI)


@pytest.mark.parametrize(
    ("text", "options", "peaks", "words"),
    [
        ("60\n0.01\n981\n" + COLUMN, GAL, [1], "header"),
        ("1940\n" + COLUMN, GAL, [19.4 / 0.97], "far above"),
        ("1940\n" + COLUMN, GAL | {"skip": 1}, [1], ""),
        (COLUMN + "9999\n", GAL, [99.99 / 0.97], "last value"),
        ("Time (s),Acc (10^-2 m/s2)\n" + ROWS, {}, [1], ""),
        ("Time (s),Acc [×10⁻² m/s²]\n" + ROWS, {}, [1], ""),
        ("Acceleration in 1/100 m/s2\n" + ROWS, {}, [1], ""),
        ("Units: m/s2 x 100\n" + ROWS, SI, [100], "factor of 100"),
        ("Units: gal (x0.1)\n" + ROWS, {}, [1], "factor of 0.1"),
        ("Units: gal\nAll values multiplied by 10\n" + ROWS, {}, [1], "factor of 10"),
        ("Time,RelAcc (gal)\n" + ROWS, {}, [1], "relative"),
        (f"[A]\n{COLUMN}[B]\n{COLUMN}{COLUMN}", GAL, [1, 1], ""),
        ("Time (s),Acc (counts)\n" + ROWS, SI, [100], "counts"),
        ("Uncorrected record\nTime (s),Acc (gal)\n" + ROWS, {}, [1], "uncorrected"),
        (f"Units: gal\nNorth\n{ROWS}East\n{ROWS}", {}, [1, 1], ""),
        (f"Units: gal\n{ROWS}\n{ROWS}", {}, [1, 1], ""),
        (f"t,a (gal)\n{ROWS}{ROWS}", {}, [1, 1], ""),
        (f"Acceleration (gal)\n{COLUMN}Velocity (cm/s)\n{COLUMN}", {"dt": 0.01}, [1], ""),
        (f"{COLUMN}\n{COLUMN}", GAL, [1], "were joined"),
        ("t,a (gal)\n" + ROWS.replace("0.30,", "t,a (gal)\n0.30,"), {}, [1], ""),
        ("t,a (gal)\n" + ROWS.replace("0.30,", "# strong part\n0.30,"), {}, [1], ""),
        ("Time,x (gal),Time,y (m/s2)\n" + "".join(f"{r},{r}\n" for r in ROWS.split()), {}, [1, 100], ""),
    ],
)
def test_other_records_of_these_kinds(saved, text, options, peaks, words):
    records, said = with_warnings(fsr.read_records, saved(text), **options)
    assert [record.pga for record in records] == pytest.approx(
        np.multiply(peaks, abs(WAVE).max() / 100), rel=0.02
    )
    assert_says(said, words)


def test_an_unknown_layout_is_called_that_and_the_option_it_names_works(saved):
    text = "Network X\n12 0 0 7 1 1 0\n3 3 9\n0.5 0.25 1.5 2.5\n" + "\n".join(
        " ".join(COLUMN.split()[i : i + 6]) for i in range(0, 60, 6)
    )
    with pytest.raises(ValueError, match=r"layout is not known.*skip=4"):
        fsr.read_record(saved(text + "\n"), **GAL)
    np.testing.assert_allclose(
        fsr.read_record(saved(text + "\n"), **GAL, skip=4, wrapped=True).acceleration, WAVE / 100
    )


def test_an_esm_file_with_no_processing_is_uncorrected(saved):
    text = (Path(__file__).parent / "traps" / "header_63_lines.ASC").read_text()
    with pytest.warns(UserWarning, match="uncorrected"):
        fsr.read_record(saved("PROCESSING: none\n" + text))


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"ag": WAVE}, GAL),
        ({"ag": WAVE[:, None], "dt": 0.01, "units": "gal"}, {}),
        ({"ag": WAVE, "t": 0.01 * np.arange(60)}, {"units": "gal"}),
        ({"data": np.vstack([0.01 * np.arange(60), WAVE])}, {"units": "gal"}),
        ({"quake": {"acc": WAVE, "vel": WAVE.cumsum(), "Fs": 100}}, {"units": "gal"}),
    ],
)
def test_matlab_files(tmp_path, variables, options):
    scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=True)
    record = fsr.read_record(tmp_path / "a.mat", **options)
    np.testing.assert_allclose(record.acceleration, WAVE / 100)
    assert record.dt == 0.01


@pytest.mark.parametrize(
    ("name", "options", "damping", "period", "psa", "words"),
    [
        ("spectrum_own_axes.csv", {}, [0.02, 0.05], 0.5, 0.7, "different periods"),
        ("spectrum_damping_column.txt", {"units": "g", "column": "psa"}, [0.02], 0.3, 0.7, ""),
        ("spectrum_percent_critical.csv", {}, [0.02], 0.3, 0.7, ""),
        ("side_by_side.csv", {"column": "PSA"}, [0.05], 0.3, 0.7, ""),
        ("search_report.csv", {"column": "Target"}, [0.05], 0.3, 0.7, ""),
        ("search_report.csv", {"column": "Vertical"}, [0.05], 0.3, 0.175, ""),
        ("seismosignal_spectrum.txt", {"units": "g"}, [0.05], 0.3, 0.7, ""),
        ("uhs_along_row.csv", {"units": "g"}, [0.05], [0, 0.2, 1], [0.25, 0.7, 0.32], ""),
    ],
)
def test_spectra(name, options, damping, period, psa, words):
    spectrum, said = with_warnings(fsr.read_spectrum, AWKWARD / name, **options)
    assert spectrum.damping.tolist() == damping
    np.testing.assert_allclose(spectrum.psa(period, damping[-1]) / fsr.G, psa)
    assert_says(said, words)


CURVE = "0.1,1\n0.5,2\n1,1.5\n"
TITLED = "T (s),Sa (g)\n" + CURVE


@pytest.mark.parametrize(
    ("text", "damping", "words"),
    [
        ("Damping ratio (%): 2\n" + TITLED, [0.02], ""),
        ("10% in 50 years, 3% damped\n" + TITLED, [0.03], ""),
        ("DAMPING = .020\n" + TITLED, [0.02], ""),
        ("Z = 0.4, beta = 0.2, broadened 15%\n" + TITLED, [0.05], ""),
        ("Building damping 7%, equipment damping 2%\n" + TITLED, [0.02], ""),
        ("Two percent damping\n" + TITLED, [0.05], "taken to be for 5 %"),
        ("h = 0.02\n" + TITLED, [0.02], ""),
        ("Amortiguamiento 7 %\n" + TITLED, [0.07], ""),
        ("Floor 3, 2 %\n" + TITLED, [0.05], "taken to be for 5 %"),
        (f"Damping 2%\n{TITLED}\nDamping 4%\n{TITLED}", [0.02, 0.04], ""),
        (f"T (s),Sa (g)\n# damping 2%\n{CURVE}# damping 4%\n{CURVE}", [0.02, 0.04], ""),
        (
            "Damping (%),T (s),Sa (g)\n" + "".join(f"{xi},{row}\n" for xi in (2, 5) for row in CURVE.split()),
            [0.02, 0.05],
            "",
        ),
        ("Period (s),0.1,0.5,1\nSa 2% (g),1,2,1.5\n", [0.02], ""),
        (
            "lon,lat,0.002~SA(0.1),0.002~SA(0.5),0.1~SA(0.1),0.1~SA(0.5)\n9.5,45.5,1,2,0.5,1\n",
            [0.05],
            "2 spectra",
        ),
    ],
)
def test_other_spectra_of_these_kinds(saved, text, damping, words):
    spectrum, said = with_warnings(fsr.read_spectrum, saved(text))
    assert spectrum.damping.tolist() == damping
    np.testing.assert_allclose(spectrum.psa([0.1, 0.5], damping[-1]) / fsr.G, [1, 2])
    assert_says(said, words)


@pytest.mark.filterwarnings("ignore")
def test_the_public_files(shared):
    folder = shared / "awkward" / "real"
    for row in csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines()):
        options = dict(pair.split("=") for pair in row["options"].split())
        options |= {"dt": float(options["dt"])} if "dt" in options else {}
        if row["kind"].endswith("mat"):
            row |= {"npts": "1560", "dt_s": "0.02", "pga_m_s2": str(0.31882 * fsr.G)}
            options = {"units": "g", "dt": 0.02}
        counts, peaks = ([float(each) for each in row[key].split(";")] for key in ("npts", "pga_m_s2"))
        if row["kind"].startswith("spectrum"):
            spectrum = fsr.read_spectrum(folder / row["file"], **options)
            assert [len(spectrum.periods), spectrum.accelerations.max()] == pytest.approx(counts + peaks), row
            continue
        records = fsr.read_records(folder / row["file"], **options)
        assert [record.pga for record in records] == pytest.approx(peaks, rel=1e-5), row
        if row["dt_s"] != "uneven":
            assert [len(record.acceleration) for record in records] == counts, row
            assert [record.dt for record in records] == [float(dt) for dt in row["dt_s"].split(";")], row
