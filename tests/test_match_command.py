from pathlib import Path

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib import workbook as wb
from fsrlib.cli import main

RG160 = fsr.RG160(0.3 * fsr.G)


@pytest.fixture(autouse=True)
def seeds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("seeds").mkdir()
    records = fsr.record_suite("far-field")[:2]
    for record, name in zip(records, "ab", strict=True):
        fsr.save_record(record, f"seeds/{name}.AT2")
    Path("target.csv").write_text("Period (s),Sa 5 % (g)\n0.03,0.3\n0.15,0.75\n0.5,0.75\n3,0.125\n")
    return records


def match(words):
    return main(["match", *words.split()])


def files():
    return {path: path.read_bytes() for path in Path().rglob("*.*")}


@pytest.mark.parametrize("suffix", ["AT2", "csv", "xlsx", "txt"])
def test_a_saved_record_is_read_back(suffix):
    record = fsr.Record([0, -1.2345678, 1e-120, -1e-120, 3, -2, 0.5], 1 / 256, "Düzce\n2")
    fsr.save_record(record, f"a.{suffix}")
    again = fsr.read_record(f"a.{suffix}", **({"dt": 1 / 256, "units": "g"} if suffix == "txt" else {}))
    assert again.dt == pytest.approx(record.dt, rel=1e-9)
    assert again.acceleration == pytest.approx(record.acceleration, rel=1e-7)


def test_match_writes_a_record_that_passes_and_its_picture(capsys):
    assert match("seeds/a.AT2 --check --target rg160:0.3") == 1
    assert "Not met" in capsys.readouterr().out
    assert match("seeds/a.AT2 --target rg160:0.3 -o out.AT2 --plot out.png") == 0
    assert "adjacent points below the target" in capsys.readouterr().out
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    lines = Path("out.AT2").read_text().splitlines()
    written = fsr.Record(np.array(" ".join(lines[4:]).split(), float) * 9.80665, 0.01)
    assert lines[3].split() == ["NPTS=", "2999,", "DT=", "0.0100", "SEC"]
    assert fsr.check_compatibility(written, RG160).passed
    assert abs(written.displacement[-1]) < 1e-5
    assert match("out.AT2 --check --target RG160:0.3g") == 0


@pytest.mark.parametrize(
    ("target", "spectrum"),
    [
        ("eurocode8:0.25,c,2", fsr.Eurocode8(0.25 * fsr.G, "C", 2)),
        ("asce7:1,0.6", fsr.ASCE7(fsr.G, 0.6 * fsr.G)),
        (
            "target.csv",
            fsr.TabulatedSpectrum([0.03, 0.15, 0.5, 3], np.array([0.3, 0.75, 0.75, 0.125]) * fsr.G),
        ),
    ],
)
def test_targets_and_options(target, spectrum):
    options = "--periods 0.1:2:30 --within 0.95,1.05 --step 0.005 --duration 32 --output-units cm/s2"
    match(f"seeds/a.AT2 --target {target} {options} -o out.txt")
    record, periods = fsr.Record(np.loadtxt("out.txt") / 100, 0.005), np.geomspace(0.1, 2, 30)
    assert record.duration == pytest.approx(32)
    assert fsr.response_spectrum(record, periods).values == pytest.approx(spectrum.psa(periods), rel=0.05)


def test_components_go_to_their_own_files_and_targets(capsys):
    match("seeds --along z,x --target rg160:0.3 -o {name}.csv")
    assert "correlation with x" in capsys.readouterr().out
    assert fsr.check_compatibility(
        fsr.read_record("a.csv"), fsr.RG160(0.3 * fsr.G, "vertical")
    ).spectrum_passed
    assert fsr.check_compatibility(fsr.read_record("b.csv"), RG160).spectrum_passed


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("seeds/a.AT2 --target rg160:0.3 -o seeds/../seeds/a.AT2", "one of the inputs"),
        ("seeds --target rg160:0.3 -o seeds/{name}.AT2", "one of the inputs"),
        ("seeds/a.* --target rg160:0.3 -o seeds/a.AT2", "one of the inputs"),
        ("seeds/a.AT2 --target target.csv -o target.csv", "one of the inputs"),
        ("seeds --along x,z --target rg160:0.3 --vertical target.csv -o {name}.dat", "end its name"),
        ("seeds --target rg160:0.3 -o out.AT2", "needs {name}"),
        ("seeds --along x,x --target rg160:0.3 --check", "a different one"),
        ("seeds --along x,z --target target.csv --check", "--vertical"),
        ("seeds/a.AT2 --target rg160 -o out.AT2", "rg160:PGA"),
        ("seeds/a.AT2 --target ec8:0.3 -o out.AT2", "neither a file"),
        ("seeds/a.AT2 --target rg160:0.3 -o out.AT2 --output-units m/s2", "is in g"),
        ("seeds/a.AT2 --target rg160:0.3 -o out.AT2 --plot out.csv", "cannot draw"),
        ("seeds/a.AT2 --target rg160:0.3 -o out.AT2 --plot absent/out.png", "does not exist"),
        ("seeds/a.AT2 --target rg160:0.3 -o out.AT2 --step 0.05", "too coarse"),
        ("seeds/a.AT2 --target rg160:0.3 -o out.AT2 --periods 1,30", "--duration"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(words, cause, capsys):
    before = files()
    assert match(words) == 2
    assert cause in capsys.readouterr().err
    assert files() == before


def test_spectra_on_the_guides_grid():
    assert main(["spectrum", "seeds/a.AT2", "--frequencies", "srp", "-o", "psa.csv"]) == 0
    assert np.sort(1 / fsr.load_spectra("psa.csv")["period"]) == pytest.approx(fsr.frequency_grid("srp"))


def test_the_picture_shows_the_checks_own_numbers(seeds):
    check = fsr.check_compatibility(seeds, RG160, damping=[0.02, 0.05])
    drawn = [
        line for line in wb.plot_compatibility(check, seeds)[2].lines if seeds[1].name in line.get_label()
    ]
    assert np.array([line.get_ydata() for line in drawn]) == pytest.approx(check.ratio.values[1])
    with pytest.raises(ValueError, match="1 originals"):
        wb.plot_compatibility(check, seeds[0])
