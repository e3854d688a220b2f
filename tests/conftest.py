import importlib
import os
import shutil
from pathlib import Path

import pytest

# On a busy machine a progress bar would turn up in any test's output.
os.environ["FSRLIB_PROGRESS"] = "0"

SHARED = Path(__file__).resolve().parents[2] / "shared"


def _missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"CI requires {what}")
    pytest.skip(f"needs {what}")


@pytest.fixture(scope="session")
def shared():
    """Others' files, which may not be redistributed with the project. A clone has none, even in CI."""
    if not SHARED.is_dir():
        pytest.skip("needs the folder of reference files, shared, beside the checkout")
    return SHARED


@pytest.fixture(scope="session")
def samples(shared):
    """The agencies' own records."""
    return shared / "records"


@pytest.fixture(scope="session")
def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser") or _missing("Chromium")


@pytest.fixture(scope="session")
def optional():
    """Imports a peer or an optional dependency by name."""

    def load(module):
        try:
            return importlib.import_module(module)
        except (ImportError, RuntimeError):
            return _missing(f"the package {module}")

    return load
