"""The cache of compiled kernels, tried on a small package that holds a copy of its code."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fsrlib

PACKAGE = Path(fsrlib.__file__).parent
CALLED = "from fsrlib._compiled import compiled\n@compiled()\ndef inner(x):\n    return {} * x\n"
CALLER = (
    "from fsrlib._compiled import compiled\nfrom fsrlib.called import inner\n"
    "@compiled()\ndef outer(x):\n    return inner(x) + 1\n"
)


@pytest.fixture
def run(tmp_path):
    (package := tmp_path / "fsrlib").mkdir()
    shutil.copy(PACKAGE / "_compiled.py", package)
    for name, text in {"__init__": "", "called": CALLED.format(2), "caller": CALLER}.items():
        (package / f"{name}.py").write_text(text)

    def value_and_hits(**variables):
        program = "from fsrlib.caller import outer; print(outer(10), len(outer.stats.cache_hits))"
        environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")}
        command = [sys.executable, "-B", "-W", "error::UserWarning", "-c", program]
        return subprocess.check_output(command, cwd=tmp_path, env=environment | variables, text=True).strip()

    return value_and_hits


def test_the_cache_serves_until_a_called_file_changes_or_it_is_damaged(run, tmp_path):
    assert [run(), run()] == ["21 0", "21 1"]
    (tmp_path / "fsrlib" / "called.py").write_text(CALLED.format(30))
    assert run() == "301 0"
    for pattern, start in [("caller*.nbi", 5), ("caller*.nbc", 2000)]:
        [path] = tmp_path.rglob(pattern)
        content = path.read_bytes()
        path.write_bytes(content[:start] + bytes(40) + content[start + 40 :])
        assert run() == "301 0"
    assert run() == "301 1"


def test_with_nowhere_to_write_there_is_no_cache(run, tmp_path):
    (blocked := tmp_path / "fsrlib" / "__pycache__").write_text("a file, not a folder")
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(blocked))
    assert run(**homes) == "21 0"


def test_every_kernel_goes_through_that_cache():
    users = [path.name for path in PACKAGE.rglob("*.py") if "numba.njit" in path.read_text(encoding="utf-8")]
    assert users == ["_compiled.py"]
