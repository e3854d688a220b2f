"""The manual and the reference, as pages of the site."""

from __future__ import annotations

import base64
import html
import importlib
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonConsoleLexer

import fsrlib
from fsrlib import methods, workbook
from fsrlib._files import NOTEBOOKS
from fsrlib.workbook.site.cells import inline_html, markdown_html
from fsrlib.workbook.site.linking import with_anchors, with_links

DOCS = NOTEBOOKS.parent / "docs"
_FIRST = ("conventions", "methods", "commands", "figures", "files", "model-files")
_LISTS = ("Parameters", "Other Parameters", "Returns", "Yields", "Attributes", "Raises", "Warns")


@dataclass(frozen=True)
class Chapter:
    """A page under `manual/`. `group` is "Manual" or "Reference"."""

    name: str
    group: str
    title: str
    body: str
    sections: tuple[str, ...]


@cache
def chapters() -> tuple[Chapter, ...]:
    """Every page of `docs/`, then the docstrings of the public names."""
    return (*_manual(), *_reference())


def _manual() -> Iterator[Chapter]:
    def order(stem: str) -> tuple[bool, int, str]:
        return "/" in stem, _FIRST.index(stem) if stem in _FIRST else len(_FIRST), stem

    for stem in sorted((path.relative_to(DOCS).as_posix()[:-3] for path in DOCS.rglob("*.md")), key=order):
        path, name = DOCS / f"{stem}.md", f"manual/{stem.replace('/', '-')}"

        def embedded(image: re.Match[str], folder: Any = path.parent) -> str:
            file = folder / image[1]
            return (
                f'src="data:image/png;base64,{base64.b64encode(file.read_bytes()).decode()}"'
                if file.is_file()
                else ""
            )

        body = re.sub(r'src="([^":]+\.png)"', embedded, markdown_html(path.read_text(encoding="utf-8")))
        heading = re.match(r"\s*<h1[^>]*>(.*?)</h1>", body, re.DOTALL)
        body, sections = with_anchors(body[heading.end() if heading else 0 :])
        body = with_links(body, name, f"docs/{stem}".rpartition("/")[0])
        yield Chapter(name, "Manual", heading[1] if heading else stem, body, tuple(sections))


def _reference() -> Iterator[Chapter]:
    modules = [(fsrlib, "fsr", "The library"), (workbook, "wb", "The workbook's helpers")]
    for found in pkgutil.iter_modules(methods.__path__):
        if not found.name.startswith("_"):
            modules.append((importlib.import_module(f"fsrlib.methods.{found.name}"), found.name, ""))
    for module, prefix, title in modules:
        members = dict(_public(module))
        entries = [_entry(f"{prefix}.{name}", member, 2) for name, member in members.items()]
        alias = f" as {prefix}" * bool(title)
        parent, _, own = module.__name__.rpartition(".")
        usage = f"from {parent} import {own}{alias}" if parent else f"import {own}{alias}"
        body = f"<p><code>{usage}</code></p>{docstring_html(inspect.getdoc(module) or '')}{''.join(entries)}"
        name = f"manual/reference-{prefix}"
        heading = title or f"<code>{prefix}</code>"
        yield Chapter(
            name, "Reference", heading, with_links(body, name), tuple(f"{prefix}.{n}" for n in members)
        )


def _public(module: ModuleType) -> Iterator[tuple[str, Any]]:
    listed = getattr(module, "__all__", None)
    for name in sorted(listed or vars(module), key=str.lower):
        member = getattr(module, name)
        is_own = listed or getattr(member, "__module__", "") == module.__name__
        if is_own and not name.startswith("_") and not inspect.ismodule(member):
            yield name, member


def _entry(name: str, member: Any, level: int) -> str:
    heading = f'<h{level} id="{name}"><code class="name">{name}</code></h{level}>'
    if not callable(member):
        is_attribute = level > 2
        text = inspect.getdoc(member) or "" if is_attribute else f"`{member!r:.300}`"
        return heading + docstring_html(text)
    parts = [heading, f'<pre class="signature">{html.escape(_signature(name, member))}</pre>']
    parts.append(docstring_html(inspect.getdoc(member) or ""))
    if inspect.isclass(member):
        for own, attribute in inspect.getmembers_static(member):
            attribute = getattr(attribute, "__func__", attribute)
            function = getattr(attribute, "fget", None) or getattr(attribute, "func", attribute)
            is_ours = inspect.isfunction(function) and function.__module__.startswith("fsrlib")
            if is_ours and not own.startswith("_") and function.__doc__:
                parts.append(_entry(f"{name}.{own}", attribute, level + 1))
    return "".join(parts)


def _signature(name: str, member: Any) -> str:
    """Without annotations, since the list beneath gives each argument's type in words."""
    try:
        signature = inspect.signature(member)
    except (TypeError, ValueError):
        return name
    kept = [
        each.replace(annotation=each.empty)
        for n, each in signature.parameters.items()
        if n not in ("self", "cls")
    ]
    return name + re.sub(r" at 0x\w+", "", str(inspect.Signature(kept)))


def docstring_html(text: str) -> str:
    """A docstring in numpydoc's sections."""
    summary, *parts = re.split(r"(?m)^([A-Z][\w ]+)\n-{3,}\n", text)
    page = _prose(summary)
    for title, content in zip(parts[::2], parts[1::2], strict=True):
        page += f'<p class="kicker">{title}</p>\n'
        if title in _LISTS:
            entries = re.findall(r"(?m)^(\S.*)\n?((?:(?: +.*)?\n?)*)", content)
            page += f"<dl>{''.join(_definition(*entry) for entry in entries)}</dl>"
        else:
            page += _prose(content)
    return page


def _definition(head: str, description: str) -> str:
    name, colon, kind = head.partition(" : ")
    term = f"<code>{html.escape(name)}</code> {inline_html(kind)}" if colon else html.escape(head)
    return f"<dt>{term}</dt>\n<dd>{markdown_html(textwrap.dedent(description), escape=True)}</dd>"


def _prose(text: str) -> str:
    """Markdown, with any doctest in it as code."""
    parts = re.split(r"(?m)(^>>> .*(?:\n.+)*)", text)
    return "".join(
        highlight(re.sub(r" *# doctest:.*", "", part), PythonConsoleLexer(), HtmlFormatter())
        if place % 2
        else markdown_html(part, escape=True)
        for place, part in enumerate(parts)
    )
