"""The page of a notebook, and what the site remembers of it."""

from __future__ import annotations

import gzip
import json
import platform
import re
from dataclasses import asdict, dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from nbformat import NotebookNode

from fsrlib import __version__
from fsrlib._files import replacing
from fsrlib.reproductions import scoring
from fsrlib.workbook.site import motion
from fsrlib.workbook.site.cells import body_html, code_style, inline_html
from fsrlib.workbook.site.contents import with_term_anchors
from fsrlib.workbook.site.linking import with_anchors, with_links
from fsrlib.workbook.site.parameters import Job

ENTRIES = ".pages"
GLOSSARY = "09"
_FORMAT_VERSION = 1
_ASSETS = Path(__file__).parent / "assets"
_VENDORED = {"mathjax": "mathjax-3.2.2-tex-svg-full.js.gz", "minisearch": "minisearch-7.2.0.js.gz"}
_PACKAGES = ("numpy", "scipy", "numba", "xarray", "pandas", "matplotlib", "ipywidgets", "papermill")

# By the first digit of a notebook's number: its part of the workbook, and the key of its report.
_PARTS: dict[str, tuple[str, str | None]] = {
    "0": ("Foundations", None),
    **{str(digit): (title, key) for digit, (key, title) in enumerate(scoring.REPORTS.items(), start=1)},
    "6": ("Your own work", None),
}
_OTHER_PART = ("Further notebooks", None)


@dataclass(frozen=True)
class Entry:
    """What the index knows of a page. Entries stay in the site, so that a later build adds to it."""

    stem: str
    number: str
    title: str
    question: str
    variant: str
    failure: str = ""
    has_pdf: bool = False
    seconds: float = 0.0
    format: int = _FORMAT_VERSION

    @classmethod
    def of(cls, job: Job) -> Entry:
        return cls(job.stem, job.lesson.number, job.lesson.title, job.lesson.question, job.variant)


def part_of(number: str) -> tuple[str, str | None]:
    """The part of the workbook that holds a notebook, and the key of its report if it has one."""
    return _PARTS.get(number[0], _OTHER_PART)


def prepare_site(site: Path) -> None:
    """Make the folder and its scripts, unless it holds someone else's pages."""
    if site.is_file():
        raise NotADirectoryError(f"{site} is a file: give --out a folder")
    if (site / "index.html").exists() and not (site / ENTRIES).is_dir():
        raise FileExistsError(f"{site} holds an index.html that fsr did not build: give --out another folder")
    for folder in (ENTRIES, "assets"):
        (site / folder).mkdir(parents=True, exist_ok=True)
    for name, archive in _VENDORED.items():
        write_text(site / "assets" / f"{name}.js", gzip.decompress((_ASSETS / archive).read_bytes()).decode())
    for name in ("site.js", "search.js", *(f"{name}-LICENSE" for name in _VENDORED)):
        write_text(site / "assets" / name, (_ASSETS / name).read_text(encoding="utf-8"))


def read_entries(site: Path) -> list[Entry]:
    """The pages that the site holds."""
    stored = [json.loads(path.read_bytes()) for path in sorted((site / ENTRIES).glob("[!.]*.json"))]
    entries = [Entry(**fields) for fields in stored if fields.get("format") == _FORMAT_VERSION]
    return [entry for entry in entries if (site / f"{entry.stem}.html").exists()]


def write_entry(site: Path, entry: Entry) -> None:
    """Remember a page."""
    write_text(site / ENTRIES / f"{entry.stem}.json", json.dumps(asdict(entry)))


def write_page(
    site: Path, job: Job, notebook: NotebookNode, entry: Entry, everything: list[Entry], answers: bool = False
) -> Path:
    """The page of an executed notebook; `everything` is what the site will hold, for the links.

    With `answers` it offers an answer key.
    """
    folder, address = site / "files" / job.stem, quote(f"files/{job.stem}")
    folder.mkdir(parents=True, exist_ok=True)
    body = body_html(notebook, address, folder, motion.take_manifest(folder))
    body = re.sub(r"\A\s*<h1.*?</h1>", "", body, count=1, flags=re.DOTALL)
    body, sections = with_anchors(with_term_anchors(body) if entry.number == GLOSSARY else body)
    offered = set(re.findall(r'<a class="file" href="([^"]*)"', body))
    written = [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]
    parameters = [
        {
            "name": name,
            "value": job.values.get(name, default),
            "comment": comment,
            "given": name in job.values,
        }
        for name, (default, comment) in job.lesson.parameters.items()
    ]
    versions = {"fsrlib": __version__, "Python": platform.python_version()}
    page = render(
        "page.html",
        entry=entry,
        part=part_of(entry.number),
        body=with_links(body, entry.number),
        sections=sections,
        parameters=parameters,
        notebook=f"{address}/{quote(job.lesson.path.name)}",
        answers=answers,
        files={
            name: f"{address}/{quote(name)}"
            for name in written
            if f"{address}/{quote(name)}" not in offered and not name.startswith(f"{motion.FOLDER}/")
        },
        versions=versions | {name: metadata.version(name) for name in _PACKAGES},
        turn=turn_html(entry, everything),
    )
    return write_text(site / f"{job.stem}.html", page)


def turn_html(entry: Entry, everything: list[Entry]) -> str:
    """The links to the pages before and after, in the same set of parameters."""
    series = {other.stem: other for other in [*everything, entry] if other.variant == entry.variant}
    pages = [None, *(series[stem] for stem in sorted(series)), None]
    place = pages.index(entry)
    return render("turn.html", previous=pages[place - 1], next=pages[place + 1])


def write_index(site: Path) -> Path:
    """Write the index, the lists, the manual and the search, and bring every page's links up to date."""
    from fsrlib.workbook.site.index import finish_site

    return finish_site(site)


def render(template: str, **values: Any) -> str:
    """Fill one of the templates. `root` is the way from the page to the site's folder."""
    return _templates().get_template(template).render({"code_style": code_style(), "root": "", **values})


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_ASSETS), autoescape=True)
    environment.filters["markdown"] = inline_html
    return environment


def write_text(path: Path, text: str) -> Path:
    """Replace a file whole, and only if it has changed."""
    content = text.encode()
    if not path.is_file() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_bytes(content)
    return path
