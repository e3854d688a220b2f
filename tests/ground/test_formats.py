"""Each format against its right values: the made-up traps, the agencies' samples and their spectra."""

import csv
import random
import warnings
from pathlib import Path

import numpy as np
import pytest

import fsrlib as fsr

TRAPS = Path(__file__).parent / "traps"
UNSTATED_UNITS = {"miniseed": "cm/s2", "opensees": "mm/s2", "sac": "g", "elCentro.txt": "g"}
UNSTATED_UNITS["test_motion_dt0p01.txt"] = "m/s2"


def expected(folder):
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def units_of(row, is_trap):
    if is_trap:
        return "m/s2" if row["format"] in ("sac", "opensees") else None
    return UNSTATED_UNITS.get(row["format"]) or UNSTATED_UNITS.get(Path(row["file"]).name)


def read(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        return fsr.read_records(path, **options), " ".join(str(warning.message) for warning in caught)


def check(row, record):
    assert record.pga == pytest.approx(float(row["pga_m_s2"]), rel=1e-6), row["file"]
    if row["dt_s"]:
        assert (len(record.acceleration), record.dt) == (int(row["npts"]), float(row["dt_s"])), row["file"]


def channel_of(row):
    return None if row["channel"] == "1" else row["channel"]


@pytest.mark.parametrize("row", expected(TRAPS), ids=lambda row: row["file"])
def test_trap(row, optional):
    if row["format"] == "sac":
        optional("obspy")
    options = {"units": units_of(row, True), "channel": channel_of(row)}
    if row["outcome"] in ("refuse", "refuse or warn"):
        with pytest.raises(ValueError, match=r"(cut short.*line \d|line 3.*velocity).*(get|use) the"):
            fsr.read_records(TRAPS / row["file"], **options)
        return
    (record,), said = read(TRAPS / row["file"], **options)
    check(row, record)
    assert ("resampled" in said) == (row["outcome"] == "refuse or resample")
    assert ("total acceleration" in said) == (row["format"] == "opensees")
    assert ("column of zeros" in said) == (row["outcome"] == "read and warn")


def test_every_agency_sample(samples, optional):
    optional("obspy")
    for row in expected(samples):
        if row["format"].endswith("_spectrum"):
            with pytest.raises(ValueError, match="spectrum"):
                fsr.read_records(samples / row["file"])
        else:
            (record,), said = read(samples / row["file"], units=units_of(row, False), channel=channel_of(row))
            check(row, record)
            assert bool(said) == (row["format"] in ("opensees", "sac")), said


def test_relative_acceleration_plus_the_ground_is_total():
    base, floor = fsr.read_records(TRAPS / "opensees_absolute.out", units="m/s2", total=True)
    ground = fsr.Record([0, *base.acceleration], base.dt)
    total = fsr.read_record(TRAPS / "opensees_relative.out", units="m/s2", channel=2, relative_to=ground)
    np.testing.assert_allclose(total.acceleration, floor.acceleration, atol=1e-5)


@pytest.mark.parametrize(
    "count_line",
    [
        "NPTS=    6, DT=   0.005 SEC",
        "6    0.0050    NPTS, DT",
        "NPTS=  6, dt= .00500",
        "NPTS=   6, DT=   .0050 SEC,   0 POLE @  0.05 HZ",
        "npts=6 dt=5.0D-3 sec 0.1 25.0",
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r\r\n"])
def test_peer_header_styles(tmp_path, count_line, newline):
    header = ["PEER RECORD", "Made up", "rotated", "ACCELERATION TIME HISTORY IN UNITS OF G. HP=0.2 Hz"]
    lines = [*header, count_line, "  .1E-01 -.2E-01-.3E+00  .4E-01", "  .5E-01  .6E-01", ""]
    (tmp_path / "any.name").write_bytes(newline.join(lines).encode())
    record = fsr.read_record(tmp_path / "any.name")
    np.testing.assert_allclose(record.acceleration / fsr.G, [0.01, -0.02, -0.3, 0.04, 0.05, 0.06])
    assert record.dt == 0.005


@pytest.mark.parametrize(
    ("file", "old", "new", "problem"),
    [
        ("header_63_lines.ASC", "DATA_TYPE: ACCELERATION", "DATA_TYPE: VELOCITY", "line 49.*velocity"),
        ("header_63_lines.ASC", "NDATA: 6", "NDATA: 4", "beyond the 4 values"),
        ("header_63_lines.ASC", "NDATA: 6", "NDATA: 999999999999", "too large"),
        ("units_g_step_ms.V2c", "units=g      (02)", "units=counts (50)", "counts"),
        ("uneven_pairs.smc", "1 UNCORRECTED ACCELEROGRAM", "3 VELOCITY", "line 1.*velocity"),
        ("run_together.AT2", "-7.000000E-02", "-7.0000x0E-02", "line 6"),
    ],
)
def test_refusals_name_the_cause(tmp_path, file, old, new, problem):
    (tmp_path / file).write_text((TRAPS / file).read_text().replace(old, new))
    with pytest.raises(ValueError, match=problem):
        fsr.read_records(tmp_path / file)


def test_old_csmip_pairs_with_a_repeated_time(tmp_path):
    text = ["UNCORRECTED ACCELEROGRAM DATA", *["MADE UP"] * 5, "CHAN  1:  90 DEG", *["MADE UP"] * 3]
    text += ["NO. OF POINTS =      6  RECORD LENGTH = .03 SEC", "UNITS OF UNCOR ACCEL ARE SEC AND G/10.", ""]
    pairs = ["   .000   .000   .005  1.000   .010-12.000   .010-14.000   .020  2.000", "   .030   .000"]
    (tmp_path / "a.RAW").write_text("\n".join([*text, *["    0"] * 14, *pairs, "/&  END OF DATA"] * 2))
    (_, record), said = read(tmp_path / "a.RAW")
    np.testing.assert_allclose(record.acceleration / fsr.G, [0, 0.1, -1.3, -0.55, 0.2, 0.1, 0], atol=1e-12)
    assert (record.dt, "resampled" in said, "uncorrected" in said) == (0.005, True, True)


@pytest.mark.parametrize(("step", "is_confirmed"), [(0.005, True), (0.02, False)])
def test_cosmos_with_only_the_recorders_step(tmp_path, step, is_confirmed):
    reals = [-999.0] * 33 + [step] + [-999.0] * 66
    lines = ["Corrected acceleration (Format v01.20 with 1 text lines)", "1 Integer-header values", "2"]
    lines += ["100 Real-header values", *map(str, reals), "0 Comment line(s)"]
    lines += ["400 acceleration pts, approx 2 secs, units=cm/s^2 (4),Format=(1F15.6E)", *["1.0"] * 400, ""]
    (tmp_path / "a").write_text("\n".join(lines))
    if is_confirmed:
        assert fsr.read_record(tmp_path / "a").dt == step
    else:
        with pytest.raises(ValueError, match="does not state its time step"):
            fsr.read_record(tmp_path / "a")


def test_a_peak_that_contradicts_the_header_is_reported(tmp_path):
    (tmp_path / "a").write_text((TRAPS / "header_63_lines.ASC").read_text().replace("\n30.0", "\n930.0"))
    with pytest.warns(UserWarning, match="header gives a peak of 120"):
        fsr.read_record(tmp_path / "a")


def damage(folder, is_trap, scratch, trials):
    """Cut each file, or overwrite a byte with one that no number has: a refusal, or the right record."""
    rows = {
        row["file"]: row
        for row in expected(folder)
        if row["pga_m_s2"] and "refuse" not in row.get("outcome", "")
    }
    for name, row in rows.items():
        data, units = (folder / name).read_bytes(), units_of(row, is_trap)
        right, _ = read(folder / name, units=units)
        generator = random.Random(name)
        for trial in range(trials):
            at = len(data) - generator.randrange(1, 12) if trial == 0 else generator.randrange(len(data))
            is_cut = trial % 2 == 0
            scratch.write_bytes(
                data[:at] + (b"" if is_cut else generator.choice([b"x", b"*", b"\xff"]) + data[at + 1 :])
            )
            try:
                records, said = read(scratch, units=units)
            except ValueError as error:
                assert str(error).startswith(str(scratch))  # noqa: PT017
                continue
            # A table or a miniSEED file has no count, and any byte may stand in a binary number.
            is_counted = row["format"] not in ("text", "opensees", "miniseed")
            if row["format"] in ("miniseed", "sac") and not is_cut:
                continue
            for record, whole in zip(records, right, strict=is_counted and "cut short" not in said):
                size = len(whole.acceleration) if is_counted else len(record.acceleration) - 1
                assert record.dt == pytest.approx(whole.dt, rel=1e-9 if is_counted else 0.03), (name, at)
                assert np.array_equal(record.acceleration[:size], whole.acceleration[:size]), (name, at)


def test_damaged_traps(tmp_path, optional):
    optional("obspy")
    damage(TRAPS, True, tmp_path / "damaged", trials=40)


def test_damaged_samples(samples, tmp_path, optional):
    optional("obspy")
    damage(samples, False, tmp_path / "damaged", trials=6)
