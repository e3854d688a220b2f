"""Printing a page to PDF with a local Chromium."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from fsrlib._files import replacing
from fsrlib.workbook.lab import is_root

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "msedge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_OPTIONS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-pdf-header-footer",
    "--virtual-time-budget=20000",
)
_PATIENCE_SECONDS = 300


def find_chromium() -> str:
    chosen = os.environ.get("FSRLIB_CHROMIUM")
    found = next(filter(None, map(shutil.which, [chosen] if chosen else _BROWSERS)), None)
    if found is None:
        cause = f"FSRLIB_CHROMIUM names {chosen}, which is not there" if chosen else "none was found"
        raise FileNotFoundError(
            f"--pdf needs Chromium, Chrome or Edge, and {cause}: "
            "install one, or set FSRLIB_CHROMIUM to its path"
        )
    return found


def print_page(chromium: str, page: Path) -> None:
    """Write the PDF beside `page`. Whatever starts folded, solutions included, is left out."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        replacing(page.resolve().with_suffix(".pdf")) as scratch,
    ):
        # Chromium refuses to start its sandbox as root.
        options = [*_OPTIONS, *["--no-sandbox"] * is_root(), f"--user-data-dir={profile}"]
        command = [chromium, *options, f"--print-to-pdf={scratch}", page.resolve().as_uri()]
        try:
            result = subprocess.run(
                command, capture_output=True, encoding="utf-8", errors="replace", timeout=_PATIENCE_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise OSError(f"{chromium} did not print {page.name} in {_PATIENCE_SECONDS} s") from None
        if not scratch.exists():
            raise OSError(f"{chromium} did not print {page.name}: {result.stderr.strip()[-200:]}")
