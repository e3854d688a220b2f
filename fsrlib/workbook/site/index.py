"""What joins the pages: the index, the lists of figures and tables, the manual, the search and the links."""

from __future__ import annotations

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fsrlib import __version__
from fsrlib.reproductions import scoring
from fsrlib.workbook._catalogue import listed_figures
from fsrlib.workbook._references import in_order
from fsrlib.workbook.site import manual, pages
from fsrlib.workbook.site.contents import Contents, contents_of
from fsrlib.workbook.site.handouts import ANSWERS
from fsrlib.workbook.site.linking import Target, resolved
from fsrlib.workbook.site.pages import Entry, render, write_text
from fsrlib.workbook.tables import STATUS_COLOURS

_COMPARISON = "63"
_TURN = re.compile(r"<!--turn-->.*?<!--/turn-->", re.DOTALL)
_STARTS = {
    "00": "for the map of the workbook, and a route for each kind of reader",
    "01": "if you are new to the subject: it needs one course in structural dynamics",
    "62": "to get the floor spectra of a building of your own",
    "63": "to learn which method you can trust",
    pages.GLOSSARY: "to look up a term, a symbol or a source",
}


def finish_site(site: Path) -> Path:
    """Bring everything that depends on the set of pages up to date, and return the index."""
    entries = sorted(pages.read_entries(site), key=lambda entry: (entry.number, entry.variant))
    contents = {entry.stem: _contents(site, entry) for entry in entries}
    targets = [
        Target(entry.number, f"{entry.stem}.html", entry.variant, frozenset(contents[entry.stem]["anchors"]))
        for entry in entries
    ]
    targets += [
        Target(c.name, f"{c.name}.html", "", frozenset(found["anchors"])) for c, _, found in _manual()
    ]
    for entry, target in zip(entries, targets, strict=False):
        page = (site / target.file).read_bytes().decode()
        turn = pages.turn_html(entry, entries)
        write_text(site / target.file, resolved(_TURN.sub(lambda _, own=turn: own, page), target, targets))  # type: ignore[misc]
    for (_, page, _), target in zip(_manual(), targets[len(entries) :], strict=True):
        write_text(site / target.file, resolved(page, target, targets))

    # Where a notebook has a common page, the lists and the search lead there and not to each student's.
    common = {entry.number for entry in entries if not entry.variant}
    listed = [entry for entry in entries if not entry.variant or entry.number not in common]
    _write_lists(site, listed, contents)
    _write_search(site, listed, contents)
    return _write_index(site, entries, listed, contents)


def _contents(site: Path, entry: Entry) -> Contents:
    """Kept in the site, since reading every page again would slow the rebuilding of one."""
    page = (site / f"{entry.stem}.html").read_bytes().decode()
    unlinked = re.sub(r'(<a data-to=[^>]*?) href="[^"]*"', r"\1", _TURN.sub("", page))
    digest = hashlib.sha256(unlinked.encode()).hexdigest()
    path = site / pages.ENTRIES / "contents" / f"{entry.stem}.json"
    if not path.exists() or (stored := json.loads(path.read_bytes()))["page"] != digest:
        stored = {"page": digest, "contents": contents_of(page, has_terms=entry.number == pages.GLOSSARY)}
        write_text(path, json.dumps(stored))
    contents: Contents = stored["contents"]
    return contents


@cache
def _manual() -> list[tuple[manual.Chapter, str, Contents]]:
    written = [(c, render("manual.html", chapter=c, root="../")) for c in manual.chapters()]
    return [(chapter, page, contents_of(page)) for chapter, page in written]


def _write_lists(site: Path, entries: list[Entry], contents: dict[str, Contents]) -> None:
    for report, name in scoring.REPORTS.items():
        own = [entry for entry in entries if pages.part_of(entry.number)[1] == report]
        if not own:
            continue
        rows: dict[str, list[dict[str, Any]]] = {"figure": [], "table": []}
        for entry in own:
            for place in contents[entry.stem]["places"]:
                if place["kind"] in rows and " " in place["title"]:
                    number = re.sub(
                        r"^(Figure|Table) " if place["kind"] == "figure" else "^Table ", "", place["title"]
                    )
                    rows[place["kind"]].append({**place, "number": number, "entry": entry})
        drawn = {row["number"] for row in rows["figure"]}
        for row in listed_figures(report):
            if row["figure"] not in drawn:
                absence = (
                    row["impossible"] or f"In notebook {row['notebook']}, which this site does not hold."
                )
                rows["figure"].append({"number": row["figure"], "absence": absence})
        for kind in rows.values():
            kind.sort(key=lambda row: in_order(row["number"]))
        page = render("lists.html", name=name, author=report.partition("-")[0], rows=rows)
        write_text(site / f"lists-{report}.html", page)


def _write_search(site: Path, entries: list[Entry], contents: dict[str, Contents]) -> None:
    sources = [
        (
            f"{entry.stem}.html",
            f"{entry.number} {entry.title}" + f" ({entry.variant})" * bool(entry.variant),
            pages.part_of(entry.number)[0],
            contents[entry.stem],
        )
        for entry in entries
    ]
    sources += [(f"{c.name}.html", re.sub("<.*?>", "", c.title), c.group, found) for c, _, found in _manual()]
    places = [
        [
            quote(file) + f"#{quote(place['anchor'])}" * bool(place["anchor"]),
            place["title"] or title,
            f"{part} · {title}",
            place["kind"] if "/" not in file else "manual",
            place["text"],
        ]
        for file, title, part, found in sources
        for place in found["places"]
        if place["text"] or not place["anchor"] or place["kind"] != "text"
    ]
    write_text(
        site / "assets" / "places.js", f"window.FSR_PLACES = {json.dumps(places, ensure_ascii=False)};\n"
    )
    write_text(site / "search.html", render("search.html"))


def _write_index(
    site: Path, entries: list[Entry], listed: list[Entry], contents: dict[str, Contents]
) -> Path:
    scores = scoring.stored_scorecard()
    parts = []
    for digit in sorted({entry.number[0] for entry in entries}):
        name, report = pages.part_of(digit)
        counts = scores.loc[scores["report"] == report, "status"].value_counts()
        parts.append(
            {
                "name": name,
                "report": report,
                "scores": [
                    (s, int(counts[s]), colour) for s, colour in STATUS_COLOURS.items() if s in counts
                ],
                "entries": [entry for entry in entries if entry.number[0] == digit],
            }
        )
    write_text(site / "scorecard.csv", scores.to_csv(index=False, lineterminator="\n"))
    whole = {entry.number: entry for entry in reversed(listed) if not entry.failure}
    page = render(
        "index.html",
        parts=parts,
        starts=[(whole[number], reason) for number, reason in _STARTS.items() if number in whole],
        picture=_picture(whole.get(_COMPARISON), contents),
        keys={entry.stem for entry in entries if (site / f"{entry.stem}{ANSWERS}").exists()},
        chapters=manual.chapters(),
        version=__version__,
    )
    return write_text(site / "index.html", page)


def _picture(entry: Entry | None, contents: dict[str, Contents]) -> dict[str, Any] | None:
    """The comparison's figure of spectra, with its own caption."""
    if entry is None:
        return None
    figures = [place for place in contents[entry.stem]["places"] if place["kind"] == "figure"]
    place = next((place for place in figures if place["anchor"] == "figure-spectra"), None)
    if place is None:
        return None
    return {"entry": entry, "file": place["files"][0], "caption": place["caption"]}
