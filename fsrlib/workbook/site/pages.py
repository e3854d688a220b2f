"""The pages of the site and its index."""

import gzip
import json
import platform
import re
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from nbformat import NotebookNode

from fsrlib import __version__
from fsrlib._files import replacing
from fsrlib.reproductions import scoring
from fsrlib.workbook.site.cells import body_html, code_style, inline_html
from fsrlib.workbook.site.parameters import Job
from fsrlib.workbook.tables import STATUS_COLOURS

_FORMAT_VERSION = 1
_ASSETS = Path(__file__).parent / "assets"
_ENTRIES = ".pages"
_COMPARISON = "63_methods_side_by_side"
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
    def of(cls, job: Job) -> "Entry":
        return cls(job.stem, job.lesson.number, job.lesson.title, job.lesson.question, job.variant)


def prepare_site(site: Path) -> None:
    if site.is_file():
        raise NotADirectoryError(f"{site} is a file: give --out a folder")
    if (site / "index.html").exists() and not (site / _ENTRIES).is_dir():
        raise FileExistsError(f"{site} holds an index.html that fsr did not build: give --out another folder")
    for folder in (_ENTRIES, "assets"):
        (site / folder).mkdir(parents=True, exist_ok=True)
    script = gzip.decompress((_ASSETS / "mathjax-3.2.2-tex-svg-full.js.gz").read_bytes())
    _write(site / "assets" / "mathjax.js", script.decode())
    _write(site / "assets" / "mathjax-LICENSE", (_ASSETS / "mathjax-LICENSE").read_text(encoding="utf-8"))


def read_entries(site: Path) -> list[Entry]:
    stored = [json.loads(path.read_bytes()) for path in sorted((site / _ENTRIES).glob("[!.]*.json"))]
    entries = [Entry(**fields) for fields in stored if fields.get("format") == _FORMAT_VERSION]
    return [entry for entry in entries if (site / f"{entry.stem}.html").exists()]


def write_entry(site: Path, entry: Entry) -> None:
    _write(site / _ENTRIES / f"{entry.stem}.json", json.dumps(asdict(entry)))


def write_page(site: Path, job: Job, notebook: NotebookNode, entry: Entry, everything: list[Entry]) -> Path:
    """The page of an executed notebook; `everything` is what the site will hold, for the links."""
    series = sorted({other.stem: other for other in everything if other.variant == job.variant}.items())
    place = [stem for stem, _ in series].index(job.stem)
    body = body_html(notebook, quote(f"files/{job.stem}"))
    body = re.sub(r"\A\s*<h1.*?</h1>", "", body, count=1, flags=re.DOTALL)
    body = re.sub(r'href="(?:[^":]*/)?(\d\d_[\w-]+)\.ipynb', r'href="\1.html', body)
    body, sections = _number_sections(body)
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
    page = _render(
        "page.html",
        entry=entry,
        part=_PARTS.get(entry.number[0], _OTHER_PART)[0],
        body=body,
        sections=sections,
        parameters=parameters,
        versions=versions | {name: metadata.version(name) for name in _PACKAGES},
        previous=series[place - 1][1] if place else None,
        next=series[place + 1][1] if place + 1 < len(series) else None,
    )
    return _write(site / f"{job.stem}.html", page)


def write_index(site: Path) -> Path:
    scores = scoring.stored_scorecard()
    entries = read_entries(site)
    parts = []
    for digit in sorted({entry.number[0] for entry in entries}):
        name, report = _PARTS.get(digit, _OTHER_PART)
        counts = scores.loc[scores["report"] == report, "status"].value_counts()
        parts.append(
            {
                "name": name,
                "scores": [
                    (s, int(counts[s]), colour) for s, colour in STATUS_COLOURS.items() if s in counts
                ],
                "entries": [entry for entry in entries if entry.number[0] == digit],
            }
        )
    _write(site / "scorecard.csv", scores.to_csv(index=False, lineterminator="\n"))
    page = _render("index.html", parts=parts, comparison=_comparison(site, entries), version=__version__)
    return _write(site / "index.html", page)


def _comparison(site: Path, entries: list[Entry]) -> dict[str, str] | None:
    """The addresses of the page that compares the methods, if it was built, and of its picture."""
    for entry in sorted(entries, key=lambda entry: entry.variant):
        if entry.stem.startswith(_COMPARISON) and not entry.failure:
            picture = f"files/{entry.stem}/spectra.png"
            return {"page": f"{entry.stem}.html", "picture": picture if (site / picture).exists() else ""}
    return None


def _number_sections(body: str) -> tuple[str, list[str]]:
    """Give each second-level heading an anchor, and list the headings."""
    sections: list[str] = []

    def anchored(heading: re.Match[str]) -> str:
        sections.append(heading[1])
        return f'<h2 id="section-{len(sections)}">{heading[1]}</h2>'

    return re.sub(r"<h2[^>]*>(.*?)</h2>", anchored, body, flags=re.DOTALL), sections


def _render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_ASSETS), autoescape=True)
    environment.filters["markdown"] = inline_html
    return environment.get_template(template).render(code_style=code_style(), **values)


def _write(path: Path, text: str) -> Path:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return path
