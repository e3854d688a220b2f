"""Plain tables, suites of files, options and limits."""

import bz2
import gzip
import io
import pickle
import tarfile
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib._input import limits
from fsrlib.ground.suites import suite_table
from fsrlib.ground.units import unit_in_title, unit_scale

TRAPS = Path(__file__).parent / "traps"
WAVE = np.round(np.sin(np.arange(60) / 3), 4)
ROWS = "".join(f"{0.01 * i:.2f} {value:.4f}\n" for i, value in enumerate(WAVE))
COLUMN = "".join(f"{value:.4f}\n" for value in WAVE)


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "motion.txt").write_text(text, encoding="utf-8")
        return fsr.read_record(tmp_path / "motion.txt", **options)

    return from_text


def table(title, row):
    return (
        title + "\n" + "".join(row.format(i=i, t=0.01 * i, ms=10 * i, a=a) + "\n" for i, a in enumerate(WAVE))
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ROWS, {"units": "g"}),
        (ROWS, {"units": "g", "dt": 0.01}),
        (COLUMN, {"units": "g", "dt": 0.01}),
        ("60 0.01\n" + COLUMN, {"units": "g"}),
        ("60\n0.01\n" + COLUMN, {"units": "g"}),
        ("60 0.01\n" + ROWS, {"units": "g"}),
        ("Units: g\ndt = 0.01 s\n" + COLUMN, {}),
        ("Sampling rate: 100 Hz\nacc (g)\n" + COLUMN, {}),
        ("Peak acceleration (cm/s2): 981\n1940 El Centro, in units of g\n" + ROWS + "End of data\n", {}),
        ("Time[s]   Accel[g]\n" + ROWS, {}),
        ("Frequency range 0.1-30 Hz\nUnits: g\n" + ROWS, {}),
        ("#SampleRate(Hz): 100\n#AmplitudeUnit: g. DCoffset(corr)\n" + COLUMN, {}),
        (table("time (us),acc (g)", "{ms}000,{a}"), {}),
        (",".join(COLUMN.split()), {"units": "g", "dt": 0.01}),
        (" ".join(ROWS.split()[::2]) + "\n" + " ".join(COLUMN.split()), {"units": "g"}),
        ("\n".join(" ".join(ROWS.split()[i : i + 16]) for i in range(0, 120, 16)), {"units": "g"}),
        (
            "60 0.01\n"
            + "".join(" ".join([*COLUMN.split()[8 * i : 8 * i + 8], f"{i + 1}\n"]) for i in range(8)),
            {"units": "g"},
        ),
        ("NPTS= 60, DT= .0100 SEC\n" + COLUMN, {"units": "g"}),
        ("PEER\nIN UNITS OF G\nNPTS= 60, DT= .0100 SEC\n" + ROWS, {}),
        ('PEER,\nIN UNITS OF G,\n"NPTS= 60, DT= .0100 SEC",\n' + COLUMN.replace("\n", ",\n"), {}),
        ("TIME ACCELERATION\nSEC G\n" + ROWS, {}),
        (table("Time (ms);Acc (g)", "{ms};{a}"), {}),
        (table(",time_s,acc_g", "{i},{t:.2f},{a}"), {}),
        (table("step,acc_g", "{i},{a}"), {"dt": 0.01}),
        (table("acc_g,time", "{a},{t:.2f}"), {}),
        (table("t (s),vel (cm/s),a (g),disp (cm),note", "{t:.2f},1.5,{a},2.5,fine"), {}),
        (table("", "{t:.6E}{a: .6E}").replace("E", "D"), {"units": "g"}),
    ],
)
def test_layouts_of_one_record(read, text, options):
    record = read(text, **options)
    np.testing.assert_allclose(record.acceleration, fsr.G * WAVE)
    assert record.dt == 0.01


@pytest.mark.parametrize("width", [2, 5, 8])
def test_values_that_run_on_from_row_to_row(read, width):
    text = "\n".join(" ".join(f"{a:.4f}" for a in WAVE[i : i + width]) for i in range(0, 60, width))
    with pytest.warns(UserWarning, match="read as one record"):
        np.testing.assert_allclose(read(text, units="m/s2", dt=0.01).acceleration, WAVE)
    assert len(read(text, units="m/s2", dt=0.01, wrapped=True).acceleration) == 60


@pytest.mark.parametrize("names", ["NS,EW,UD", "N,E,Z", "T,R,V", "S,W,U"])
def test_a_component_is_not_taken_for_a_counter_or_a_time(read, names):
    record = read(table(f"UNIT = gal(cm/s/s)\n{names}", "{a},0.5,0.25"), dt=0.01, channel=names.split(",")[0])
    np.testing.assert_allclose(record.acceleration, WAVE / 100)


def test_an_untitled_velocity_column_is_pointed_out(read):
    velocity = fsr.Record(WAVE, 0.01).velocity
    text = "".join(f"{row} {value:.6f}\n" for row, value in zip(ROWS.splitlines(), velocity, strict=True))
    with pytest.warns(UserWarning, match="column 3 is the integral of column 2"):
        read(text, units="g", channel=1)


def test_an_xml_recorder_may_be_relative_too(read):
    with pytest.warns(UserWarning, match="total acceleration"):
        record = read(
            f'<?xml version="1.0"?>\n<OpenSees>\n<Data>\n{ROWS}</Data>\n</OpenSees>\n', units="m/s2"
        )
    np.testing.assert_allclose(record.acceleration, WAVE)


def test_like_channels_side_by_side_stay_apart(read):
    np.testing.assert_allclose(
        read(table("", "{a:.4f} {a:.4f}"), units="m/s2", dt=0.01, channel=2).acceleration, WAVE
    )


@pytest.mark.parametrize(
    ("text", "options", "problem"),
    [
        (ROWS, {}, "does not state its unit"),
        (COLUMN, {"units": "g"}, "does not state its time step"),
        (table("", "{i} {a:.4f}"), {"units": "g"}, "does not state its time step"),
        (ROWS, {"units": "g", "dt": 0.02}, "time step is 0.01 s, not"),
        ("t,a (g)\n0,1\n0.1,2\n", {"units": "cm/s2"}, "its unit is g, not"),
        (ROWS, {"units": "cm/s"}, "not a unit of acceleration"),
        (ROWS.replace("0.30 ", "0.03 "), {"units": "g"}, "line 31: time runs backwards"),
        (ROWS.replace("0.30 ", "0.03 "), {"units": "g", "dt": 0.01}, "line 31: time runs backwards"),
        (ROWS.replace("0.30 ", "0.29 "), {"units": "g"}, "line 31: time stands still"),
        (table("Time (s),Velocity (cm/s)", "{t:.2f},{a}"), {"units": "g"}, "line 2.*velocity.*use the"),
        ("Velocity of the roof\n" + COLUMN, {"units": "g", "dt": 0.01}, "velocity"),
        ("90 0.01\n" + COLUMN, {"units": "g"}, "cut short.*promise 90"),
        (ROWS.replace("0.3272", "NaN"), {"units": "g"}, "line 2.*NaN"),
        ("0.00,\n" + ROWS.replace(" ", ",")[12:], {"units": "g"}, "above line 2"),
        (table("t,x (g),y (g)", "{t:.2f},{a},{a}"), {}, "2 records.*channel="),
        (table("t,x (g),y (g)", "{t:.2f},{a},{a}"), {"channel": 0}, "1: x; 2: y"),
        (table("Joint,StepNum,U1 (g)", "12,{t:.2f},{a}"), {}, "does not state its time step"),
        (table("t,a (g) x 100", "{t:.2f},{a}"), {}, "does not state its unit"),
        ("", {}, "empty"),
    ],
)
def test_refusals(read, text, options, problem):
    with pytest.raises(ValueError, match=problem):
        read(text, **options)


def test_a_missing_row_is_resampled_and_said(read):
    with pytest.warns(UserWarning, match="uneven.*line 2.*resampled"):
        record = read(ROWS.replace("0.01 0.3272\n", ""), units="m/s2")
    np.testing.assert_allclose(record.acceleration[2:], WAVE[2:])


@pytest.mark.parametrize(("rate", "digits"), [(256, ".3f"), (400, ".6g"), (300, ".4f"), (128, ".5f")])
def test_rounded_times_give_the_true_step(read, rate, digits):
    text = "".join(f"{95 + i / rate:{digits}}\t0.10\n" for i in range(3000))
    with warnings.catch_warnings(action="error"):
        assert read(text, units="g").dt == 1 / rate


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_a_folder_a_pattern_and_a_zip_give_a_suite(tmp_path):
    files = {"b.AT2": "padded.AT2", "a.AT2": "run_together.AT2", "a.VT2": "velocity.VT2"}
    members = {name: (TRAPS / source).read_bytes() for name, source in files.items()}
    members["_SearchResults.csv"] = b"Result ID,Magnitude\n1,6.5\n2,7.0\n"
    (tmp_path / "set").mkdir()
    for name, content in members.items():
        (tmp_path / "set" / name).write_bytes(content)
    (tmp_path / "peer.zip").write_bytes(zipped(members))
    (tmp_path / "nested.zip").write_bytes(zipped({"../inner.zip": zipped(members)}))
    with warnings.catch_warnings(action="error"):
        for source in ["set", "set/*.AT2", "peer.zip", "nested.zip"]:
            assert [record.name for record in fsr.read_records(tmp_path / source)] == ["a", "b"]
    with pytest.warns(UserWarning, match="passed over.*velocity"):
        assert len(fsr.read_records(tmp_path / "set/a.*")) == 1
    (tmp_path / "set/c.AT2").write_bytes((TRAPS / "cut_short.AT2").read_bytes())
    with pytest.raises(ValueError, match=r"c\.AT2.*cut short"):
        fsr.read_records(tmp_path / "set")
    with pytest.raises(FileNotFoundError, match="no file matches"):
        fsr.read_records(tmp_path / "*.V2")


def test_a_suite_counts_a_motion_once(tmp_path):
    for name in ["two_channels.V2", "uneven_pairs.smc"]:
        (tmp_path / name).write_bytes((TRAPS / name).read_bytes())
    with pytest.warns(UserWarning, match=r"passed over.*smc.*uncorrected"):
        assert len(fsr.read_records(tmp_path)) == 2


def tarred(members):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


def test_gzip_and_tar_give_the_same_records(tmp_path):
    plain = fsr.read_record(TRAPS / "offset_counts.NS")
    content = (TRAPS / "offset_counts.NS").read_bytes()
    station = gzip.compress(tarred({"./a.NS": content, "./a.EW": content, "./a.wave.ps.gz": b"plot"}))
    downloads = {
        "a.NS.gz": (gzip.compress(content), ["a.NS"]),
        "station.tar.gz": (station, ["a.EW", "a.NS"]),
        "event.tar": (tarred({"station.tar.gz": station}), ["a.EW", "a.NS"]),
    }
    for name, (data, names) in downloads.items():
        (tmp_path / name).write_bytes(data)
        with warnings.catch_warnings(action="error"):
            records = fsr.read_records(tmp_path / name)
        assert [record.name for record in records] == names
        np.testing.assert_array_equal(records[-1].acceleration, plain.acceleration)


def test_a_cut_archive_never_gives_part_of_a_suite(tmp_path):
    content = (TRAPS / "padded.AT2").read_bytes()
    whole = tarred({"a.AT2": content, "b.AT2": content})
    second = whole.index(b"b.AT2")
    for data in [whole[:second], whole[: second + 100], whole[: second + 600], gzip.compress(whole)[:-9]]:
        (tmp_path / "cut").write_bytes(data)
        with pytest.raises(ValueError, match="damaged or cut short"):
            fsr.read_records(tmp_path / "cut")


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ARCHIVE_FILES"])
def test_gzip_and_tar_keep_to_the_limits(tmp_path, monkeypatch, limit):
    small = replace(getattr(limits, limit), most=1 if limit == "ARCHIVE_FILES" else 500)
    monkeypatch.setattr(limits, limit, small)
    (tmp_path / "a").write_bytes(gzip.compress(tarred({"a.txt": ROWS.encode(), "b.txt": ROWS.encode()})))
    with pytest.raises(ValueError, match=f"too large.*{small.what}"):
        fsr.read_records(tmp_path / "a", units="g")


def test_other_archives_are_named(tmp_path):
    (tmp_path / "a").write_bytes(bz2.compress(ROWS.encode()))
    with pytest.raises(ValueError, match="unpack it first"):
        fsr.read_records(tmp_path / "a")


def test_limits_refuse_before_the_work(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(250_000_001)
    (tmp_path / "long").write_bytes(b"0\n" * 5_000_001)
    claim = bytearray(zipped({"a.AT2": b"0"}))
    size_field = claim.index(b"PK\x01\x02") + 24
    claim[size_field : size_field + 4] = (2_000_000_000).to_bytes(4, "little")
    (tmp_path / "bomb").write_bytes(claim)
    for name, what in [("huge", "bytes in one file"), ("long", "samples"), ("bomb", "once unpacked")]:
        with pytest.raises(ValueError, match=f"too large.*{what}"):
            fsr.read_records(tmp_path / name, units="g", dt=0.01)


def test_a_pickle_is_never_run(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    (tmp_path / "a.mseed").write_bytes(pickle.dumps(["obspy.core.stream", Marker()]))
    with pytest.raises(ValueError, match="neither text"):
        fsr.read_records(tmp_path / "a.mseed", units="g")
    assert not (tmp_path / "ran").exists()


def test_miniseed_counts_need_their_size(tmp_path, optional):
    obspy = optional("obspy")
    trace = obspy.Trace(np.int32(1000 * WAVE) + 5000, {"delta": 0.01, "channel": "HNE"})
    trace.write(str(tmp_path / "raw"), format="MSEED")
    with pytest.raises(ValueError, match="raw counts"):
        fsr.read_record(tmp_path / "raw", units="m/s2")
    with pytest.warns(UserWarning, match="offset"):
        record = fsr.read_record(tmp_path / "raw", units="1e-3 m/s2")
    np.testing.assert_allclose(record.acceleration, WAVE - WAVE.mean(), atol=2e-3)


def test_units_in_any_spelling():
    for spelling in ["cm/s2", "CM/SEC/SEC", "cm/s^2", "cm s-2", "cm·s⁻²", "Gal", "cm/s*s", "cm/sec**2"]:
        assert unit_scale(spelling) == 0.01
    assert unit_scale("in/s2") == 0.0254
    assert unit_in_title("El Centro (0.32 g)") is None
    assert unit_in_title("velocity (cm/s)") is None


def test_suites():
    sizes = {
        name: len(fsr.record_suite(name)) for name in ["far-field", "near-field", "pulse", "no-pulse", "all"]
    }
    assert list(sizes.values()) == [44, 56, 28, 28, 100]
    assert list(suite_table("all").index) == [record.name for record in fsr.record_suite("all")]
    # The first pair has a normalisation factor of 0.65.
    assert fsr.record_suite(normalised=True)[0].pga == pytest.approx(0.65 * fsr.record_suite()[0].pga)
    with pytest.raises(ValueError, match="choose from far-field"):
        fsr.record_suite("far")


def test_the_suite_holds_peers_own_record(samples):
    ours = next(record for record in fsr.record_suite() if record.name == "KOBE/NIS090")
    np.testing.assert_allclose(
        ours.acceleration, fsr.read_record(samples / "peer_at2/NIS090.AT2").acceleration
    )
