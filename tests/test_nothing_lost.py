"""No output replaces an input, and a write that fails leaves all as it was."""

import os
import signal
import stat
import subprocess
import sys

import pytest

from fsrlib._files import replacing
from fsrlib.cli import main

RECORD = "Time (s),Acc (g)\n0,0\n0.02,0.1\n0.04,-0.2\n0.06,0\n"
MODEL = '[building]\nmasses = [1.0]\nstiffnesses = [400]\n[ground]\ntype = "records"\nfiles = "recs"\n'
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and permissions")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "recs").mkdir()
    for name in ["recs/a.csv", "other.csv"]:
        (tmp_path / name).write_text(RECORD)
    (tmp_path / "model.toml").write_text(MODEL)
    return tmp_path


@pytest.mark.parametrize(
    "words",
    [
        "spectrum recs",
        "spectrum .",
        "spectrum r*/*.csv",
        "spectrum other.csv --relative-to recs",
        "floor model.toml",
        "floor model.toml --record recs",
        "floor model.toml --record other.csv",
    ],
)
def test_an_input_is_never_overwritten(folder, capsys, words):
    assert main([*words.split(), "-o", "recs/../recs/a.csv"]) == 2
    assert "one of the inputs" in capsys.readouterr().err
    assert (folder / "recs/a.csv").read_text() == RECORD


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_earlier_output_among_the_records_may_be_written_again(folder, name):
    assert [main(["spectrum", "recs", "--periods", "1", "-o", f"recs/{name}"]) for _ in range(2)] == [0, 0]


@posix
def test_permissions_and_links_are_kept(folder):
    (folder / "other.csv").chmod(0o600)
    (folder / "link.csv").symlink_to("other.csv")
    with replacing("link.csv") as scratch:
        scratch.write_text("new")
    assert (folder / "other.csv").read_text() == "new"
    assert stat.S_IMODE((folder / "other.csv").stat().st_mode) == 0o600


def run(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)


@posix
def test_termination_leaves_nothing_behind(folder):
    before = set(folder.iterdir())
    ended = run(
        "import os, time; from fsrlib._files import replacing\n"
        "with replacing('other.csv') as scratch:\n"
        f"    scratch.write_text('half'); os.kill(os.getpid(), {int(signal.SIGTERM)}); time.sleep(30)"
    )
    assert (ended.returncode, ended.stderr) == (128 + signal.SIGTERM, "")
    assert (set(folder.iterdir()), (folder / "other.csv").read_text()) == (before, RECORD)


@posix
def test_a_full_disk_gives_one_line_that_names_the_users_file(folder):
    names = [f"out.{suffix}" for suffix in ("csv", "xlsx", "pdf", "png", "svg")]
    before = set(folder.iterdir())
    ended = run(
        "import resource; from fsrlib.cli import main; import fsrlib.workbook.spectrum_plots\n"
        "main(['spectrum', 'other.csv']); resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
        f"for name in {names}: assert main(['spectrum', 'other.csv', '-o', name]) == 2"
    )
    assert ended.stderr.splitlines() == [f"fsr: {name}: file too large" for name in names]
    assert set(folder.iterdir()) == before
