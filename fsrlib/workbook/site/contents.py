"""What a finished page holds: its anchors, figures and tables, and its text for the search."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, TypedDict

from bs4 import BeautifulSoup, Tag

from fsrlib.workbook._tex import plain_text

# Solutions stay out of the search, so that looking up a term gives no answer away.
_UNSEARCHED = (
    "nav, footer, header, script, style, details.code, details.solution, .panel > :not(figcaption), pre"
)
_HEADINGS = ("h2", "h3", "h4")


class Place(TypedDict):
    """Something that can be found. `caption` is HTML, and `files` are addresses."""

    kind: str
    anchor: str
    title: str
    text: str
    caption: str
    files: list[str]


class Contents(TypedDict):
    anchors: list[str]
    places: list[Place]


def contents_of(page: str, has_terms: bool = False) -> Contents:
    """With `has_terms`, each row of a table and each entry that opens in bold is a place of its own."""
    page = re.sub(r' (?:src="data:|data-motion=")[^"]*"', "", page)
    anchors = re.findall(r'<[^<>]* id="([^"]*)"', page)
    # The numbers in a computed table are no use to the search, and slow to parse.
    page = re.sub(r"<td>[^a-zA-Z<]*(?:<br><span.*?</span>)?</td>", "", page)
    soup = BeautifulSoup(page, "html.parser")
    main = soup.find("main") or soup
    for element in main.select(_UNSEARCHED):
        element.extract()
    places = [*_equations(main), *_figures(main), *_tables(main), *(_terms(main) if has_terms else ())]
    return {"anchors": anchors, "places": [*_sections(main), *places]}


def with_term_anchors(body: str) -> str:
    """Give an anchor to each term of a glossary, symbol of a table and work of a reading list."""
    count = iter(range(1, len(body)))
    pattern = r"<(tr)>(?=\s*<td)|<(li|p)>(?=<strong>)"
    return re.sub(pattern, lambda found: f'<{found[1] or found[2]} id="term-{next(count)}">', body)


def _place(kind: str, anchor: Any, title: str, text: str, caption: str = "", files: Any = ()) -> Place:
    words = plain_text(re.sub(r"\$\$.*?\$\$", " … ", text, flags=re.DOTALL))
    return Place(
        kind=kind, anchor=str(anchor), title=plain_text(title), text=words, caption=caption, files=list(files)
    )


def _caption(element: Tag) -> str:
    """Its HTML without the heading, the links to files, and links that would need resolving."""
    for files in element.select(".files, .file"):
        files.extract()
    text = re.sub(r"\A<strong>.*?</strong>\s*", "", element.decode_contents())
    return re.sub(r"</?a\b[^>]*>", "", text).strip()


def _text(caption: str) -> str:
    return BeautifulSoup(f"<p>{caption}</p>", "html.parser").get_text()


def _equations(main: Tag) -> Iterator[Place]:
    for anchor in main.select('.anchor[id^="eq-"]'):
        block = anchor.find_parent(["p", "li", "div"])
        before = block.find_previous_sibling("p") if block else None
        words = block.get_text() if block else ""
        lead = before.get_text()[-200:] if before and words.lstrip().startswith(("$$", "\\begin")) else ""
        yield _place("equation", anchor["id"], f"Equation {str(anchor['id'])[3:]}", f"{lead} {words}")


def _figures(main: Tag) -> Iterator[Place]:
    for figure in main.select("figure"):
        if (element := figure.find("figcaption")) is not None:
            files = {
                span["data-of"]: [a["href"] for a in span.select("a")] for span in element.select(".files")
            }
            caption = _caption(element)
            for anchor in figure.select("[data-figure]"):
                title = f"Figure {anchor['data-figure']}".strip()
                yield _place("figure", anchor["id"], title, _text(caption), caption, files[anchor["id"]])
            if not files:
                yield _place(
                    "panel", figure.get("id", ""), "Panel" if figure.get("id") else "Figure", _text(caption)
                )
        figure.extract()


def _tables(main: Tag) -> Iterator[Place]:
    for table in main.select("[data-table]"):
        if (element := table.select_one(".fsr-caption")) is not None:
            files = [link["href"] for link in element.select(".file")]
            caption = _caption(element.extract())
            text = f"{_text(caption)} {table.get_text(' ')}"
            yield _place("table", table["id"], str(table["data-table"]) or "Table", text, caption, files)
        table.extract()


def _terms(main: Tag) -> Iterator[Place]:
    for entry in main.select('[id^="term-"]'):
        if (term := entry.find(["td", "strong"])) is not None:
            yield _place("term", entry["id"], term.extract().get_text().strip(" .:"), entry.get_text(" "))
            entry.extract()


def _sections(main: Tag) -> list[Place]:
    sections: list[tuple[Any, str, list[str]]] = [("", "", [])]
    for element in main.descendants:
        if isinstance(element, Tag):
            if element.name in _HEADINGS:
                inner = element.find(id=True)
                sections.append((element.get("id") or (inner["id"] if inner else ""), element.get_text(), []))
        elif element.parent is not None and not element.find_parent(_HEADINGS):
            sections[-1][2].append(str(element))
    return [_place("text", anchor, title, "".join(words)) for anchor, title, words in sections]
