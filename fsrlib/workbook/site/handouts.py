"""Printing a page to PDF with a local Chromium."""

from __future__ import annotations

import html
import os
import re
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
ANSWERS = ".answers.pdf"


def find_chromium() -> str:
    """The browser that prints, or an error that says how to name one."""
    chosen = os.environ.get("FSRLIB_CHROMIUM")
    found = next(filter(None, map(shutil.which, [chosen] if chosen else _BROWSERS)), None)
    if found is None:
        cause = f"FSRLIB_CHROMIUM names {chosen}, which is not there" if chosen else "none was found"
        raise FileNotFoundError(
            f"--pdf needs Chromium, Chrome or Edge, and {cause}: "
            "install one, or set FSRLIB_CHROMIUM to its path"
        )
    return found


def print_page(chromium: str, page: Path, *, site: Path | None = None, answers: bool = False) -> None:
    """Write `page`'s handout beside it, without solutions and folded code; or else its `answers`.

    `site` holds the scripts, if the page's own folder does not.
    """
    text = for_paper(page.read_text(encoding="utf-8"), answers)
    text = text.replace('src="assets/', f'src="{((site or page.parent) / "assets").resolve().as_uri()}/')
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        replacing(page.resolve().with_suffix(ANSWERS if answers else ".pdf")) as scratch,
    ):
        copy = Path(profile, page.name)
        copy.write_text(text, encoding="utf-8")
        # Chromium refuses to start its sandbox as root.
        options = [*_OPTIONS, *["--no-sandbox"] * is_root(), f"--user-data-dir={profile}"]
        command = [chromium, *options, f"--print-to-pdf={scratch}", copy.as_uri()]
        try:
            result = subprocess.run(
                command, capture_output=True, encoding="utf-8", errors="replace", timeout=_PATIENCE_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise OSError(f"{chromium} did not print {page.name} in {_PATIENCE_SECONDS} s") from None
        if not scratch.exists():
            raise OSError(f"{chromium} did not print {page.name}: {result.stderr.strip()[-200:]}")


def for_paper(page: str, answers: bool = False) -> str:
    """The page with its folds open, and with no link or text that would show a path on this machine."""
    page = re.sub(r' data-motion="[^"]*"', "", page)
    page = page.replace('<details class="fold"', '<details class="fold" open')
    if answers:
        page = page.replace('<details class="solution"', '<details class="solution" open')
        page = page.replace("</h1>", ": answers</h1>", 1)
        # The exercises alone, where they have a section.
        if exercises := re.search(
            r"<h2[^>]*>(?:<span[^>]*></span>)?Exercises.*?(?=<footer>)", page, re.DOTALL
        ):
            end = exercises[0].find('<details class="fold"', exercises[0].rfind('<details class="solution"'))
            own = exercises[0] if end < 0 else exercises[0][:end]
            page = f"{page[: page.index('</header>')]}</header>{own}{page[exercises.end() :]}"
    inside = set(re.findall(r' id="([^"]*)"', page))
    page = re.sub(
        r'<a data-to="[^"#]*#([^"]*)" data-near',
        lambda a: f'<a href="#{a[1]}"' if a[1] in inside else "<a",
        page,
    )
    page = re.sub(r'(<a [^>]*?)href="(?!https?:)(?!#)[^"]*"', r"\1", page)
    for folder, short in ((Path.cwd(), ""), (Path.home(), f"~{os.sep}")):
        if folder != folder.parent:
            path = re.escape(html.escape(f"{folder}{os.sep}"))
            page = re.sub(rf"(?<![\w/+]){path}", short.replace("\\", r"\\"), page)
    return page
