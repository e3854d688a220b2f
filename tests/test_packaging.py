"""The package works away from its checkout. Nothing is downloaded: dependencies are those at hand."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def contents(package):
    return {path.relative_to(package): path.read_bytes() for path in package.rglob("*") if path.is_file()}


def test_a_wheel_and_a_git_url_install_a_workbook_that_builds_alike_twice(tmp_path, optional):
    optional("pip")
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("needs git and a checkout")
    # A repository of the files as they stand, so that changes not yet committed are tested too.
    repository = tmp_path / "repository"
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split(
        "\0"
    ):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *step, cwd=repository)

    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=repository)
    sources = {"wheel": next(tmp_path.glob("*.whl")), "git": f"git+{repository.as_uri()}"}
    for name, source in sources.items():
        run(*PIP, "install", *OFFLINE, "--no-compile", "--target", tmp_path / name, source)
    shutil.rmtree(repository, ignore_errors=True)
    # Equal to the byte, so what works from one works from the other.
    assert contents(tmp_path / "wheel" / "fsrlib") == contents(tmp_path / "git" / "fsrlib")

    def fsr(installation, *arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / installation)}
        return run(tmp_path / installation / "bin" / "fsr", *arguments, cwd=tmp_path, env=environment)

    # Only an installed package has this folder, so the marker shows whose notebooks are in use.
    (tmp_path / "git/fsrlib/_shipped/notebooks/99_marker.ipynb").write_text("{}")
    fsr("git", "lab", "mine", "--copy-only")
    copied = {path.name for path in tmp_path.glob("mine/**/*.ipynb")}
    assert copied == {path.name for path in ROOT.glob("notebooks/*/*.ipynb")} | {"99_marker.ipynb"}

    # The first build compiles the kernels and the second loads them: every number and pixel must agree.
    for site in ("site", "again"):
        assert "Built 1 of 1" in fsr("wheel", "report", "02", "-p", "records", "2", "--out", site)
    first, second = (next(tmp_path.glob(f"{site}/02_*.html")).read_bytes() for site in ("site", "again"))
    assert b"data:image/png" in first
    assert hashlib.sha256(first).digest() == hashlib.sha256(second).digest()
