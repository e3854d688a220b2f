"""Anchors, and links that are resolved against the pages that the site really holds.

A page is written with `<a data-to="23#eq-3.50">`. After each build every such link gains or loses its `href`,
so that a partial site has no dead link, and a page built earlier finds one built later.
"""

from __future__ import annotations

import html
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import quote, unquote

from fsrlib.workbook._references import NUMBER, cited, tagged_equations

_LEFT_ALONE = (
    r"<(?P<tag>a|pre|h\d|summary|script|style)\b.*?</(?P=tag)>|<strong>(?:Figure|Table)[^<]*\.</strong>"
    r"|<code>(?P<name>(?:fsr|wb)\.\w+)[^<]*</code>|<code.*?</code>|<[^>]*>|\$\$.*?\$\$|\$[^$<]*\$"
)
_ONE = rf"\(?{NUMBER}(?!\w|\.\d)\)?(?!\s%)"
_MENTION = (
    r"\b(?P<word>Eq|[Ee]quation|Fig|Figure|Table|[Nn]otebook|[Ll]esson)"
    rf"(?:s\.?\s{_ONE}(?:(?:,\s|,?\s(?:and|or|to)\s|–){_ONE})*|\.?\s{_ONE})"
)
_PROSE = re.compile(f"{_LEFT_ALONE}|{_MENTION}", re.DOTALL)
_DISPLAY = re.compile(
    r"<pre.*?</pre>|<code.*?</code>|<[^>]*>|(\$\$.*?\$\$|\\begin\{(\w+\*?)\}.*?\\end\{\2\})", re.DOTALL
)
# Beside one of these, a number is that report's, or a code's, and not the page's own.
_OWNERS = {
    "1": "Mehta",
    "2": "Igusa",
    "3": "Asfura",
    "4": "Burdisso",
    "5": "Vukobratović|thesis",
    "-": r"Eurocode|ASCE|EN\s1998|NZS|FEMA|Jiang|Yasui|Chopra|Der Kiureghian's",
}
_REACH = 45


@dataclass(frozen=True)
class Target:
    """A page that links may lead to. `name` is a notebook's number, or a path such as "manual/methods"."""

    name: str
    file: str
    variant: str = ""
    anchors: frozenset[str] = frozenset()


def slug(heading: str) -> str:
    """A heading's anchor, as GitHub makes it."""
    text = html.unescape(re.sub(r"<[^>]*>", "", heading)).strip().lower()
    return re.sub(r"[^\w-]", "", re.sub(r"\s", "-", text))


def with_anchors(body: str) -> tuple[str, list[str]]:
    """Give each heading and numbered equation an anchor, and list the second-level headings."""
    sections: list[str] = []
    taken: set[str] = set()

    def anchor(name: str) -> str:
        is_new = bool(name) and name not in taken
        taken.add(name)
        return f'<span class="anchor" id="{name}"></span>' * is_new

    def heading(found: re.Match[str]) -> str:
        level, words = found[1], found[2]
        sections.extend([re.sub(r"</?a\b[^>]*>", "", words)] * (level == "2"))
        numbered = f' id="section-{len(sections)}"' * (level == "2")
        return f"<h{level}{numbered}>{anchor(slug(words))}{words}</h{level}>"

    def equation(found: re.Match[str]) -> str:
        return "".join(anchor(f"eq-{number}") for number in tagged_equations(found[1] or "")) + found[0]

    body = re.sub(r"<h([2-4])[^>]*>(.*?)</h\1>", heading, body, flags=re.DOTALL)
    return _DISPLAY.sub(equation, body), sections


def with_links(body: str, own: str, folder: str = "notebooks/x") -> str:
    """Mark each link and mention for `resolved`. The page's source is in `folder` of the project."""

    def written(link: re.Match[str]) -> str:
        path, _, fragment = unquote(html.unescape(link[1])).partition("#")
        if re.match(r"[a-z]+:|files/", path):
            return link[0]
        source = posixpath.normpath(posixpath.join(folder, path))
        if notebook := re.fullmatch(r"(?:.*/)?(\d\d)_[^/]*\.ipynb", path):
            wanted = cited(html.unescape(link[2]))
            name, fragment = notebook[1], "-".join(wanted) if wanted else fragment
        elif page := re.fullmatch(r"docs/(.*)\.md", source):
            name = f"manual/{page[1].replace('/', '-')}"
        else:
            name = "-" if path else own
        return f'<a data-to="{html.escape(f"{name}#{fragment}")}">{link[2]}</a>'

    def mentioned(found: re.Match[str]) -> str:
        if found["name"]:
            return f'<a data-to="api#{found["name"]}">{found[0]}</a>'
        if not found["word"]:
            return found[0]
        kind = {"e": "eq", "f": "figure", "t": "table"}.get(found["word"][0].lower())
        scope = _scope(found, own)

        def linked(number: re.Match[str]) -> str:
            if kind is None:
                return f'<a data-to="{number[1]}#">{number[0]}</a>'
            near = " data-near" * (scope == own)
            return f'<a data-to="{scope}*#{kind}-{number[1]}"{near}>{number[0]}</a>'

        return re.sub(rf"(?:^[A-Za-z]+\.?\s)?({NUMBER})", linked, found[0])

    body = re.sub(r'<a href="([^"]*)"[^>]*>(.*?)</a>', written, body, flags=re.DOTALL)
    return _PROSE.sub(mentioned, body)


def _scope(mention: re.Match[str], own: str) -> str:
    """The notebook, or the report's digit, whose number this is, going by the rest of its clause."""
    text = mention.string
    before = re.split(
        r"[.;:]\s|</?(?:p|li|td|tr)\b", text[max(0, mention.start() - _REACH) : mention.start()]
    )[-1]
    after = re.split(r"[.;:,]\s|</?(?:p|li|td|tr)\b", text[mention.end() : mention.end() + _REACH])[0]
    if notebook := re.match(r"\s(?:of|in)\s(?:<a[^>]*>)?notebook\s(\d\d)", after):
        return notebook[1]
    named = [digit for digit, names in _OWNERS.items() if re.search(names, f"{before} {after}")]
    return own if not named or own[0] in named else named[0] if len(named) == 1 else "-"


def resolved(page: str, own: Target, targets: Sequence[Target]) -> str:
    """The page with an `href` on just those links whose target is in the site."""
    # A student's pages lead to that student's others, or else to the common ones.
    reachable = [
        target
        for variant in dict.fromkeys([own.variant, ""])
        for target in targets
        if target.variant == variant
    ]

    def address(name: str, fragment: str) -> str | None:
        if name == "api":
            pages = [target for target in reachable if fragment in target.anchors and "/" in target.name]
        elif name.endswith("*"):
            is_report = name[0] in "12345"
            kin = [t for t in reachable if t.name == name[:-1]] + [
                t for t in reachable if is_report and t.name[0] == name[0]
            ]
            pages = [target for target in kin if _anchor(fragment, target)]
        else:
            pages = [target for target in reachable if target.name == name]
        if not pages:
            return None
        anchor = _anchor(fragment, pages[0])
        path = (
            ""
            if pages[0] is own and anchor
            else posixpath.relpath(pages[0].file, posixpath.dirname(own.file) or ".")
        )
        return quote(path) + f"#{quote(anchor)}" * bool(anchor)

    def link(found: re.Match[str]) -> str:
        name, _, fragment = html.unescape(found[2]).partition("#")
        href = address(name, fragment)
        return found[1] + (">" if href is None else f' href="{href}">')

    return re.sub(r'(<a data-to="([^"]*)"(?: data-near)?)(?: href="[^"]*")?>', link, page)


def _anchor(fragment: str, target: Target) -> str:
    """The anchor meant: 5.7 is found at 5.7a, and 3.41e at 3.41."""
    is_number = re.match(r"(eq|figure|table)-", fragment)
    kin = [f"{fragment}a", fragment.rstrip("abcdefgh")] if is_number else [slug(fragment)]
    return next((name for name in [fragment, *kin] if name in target.anchors), "")
