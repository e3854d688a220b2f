"""The cells of an executed notebook as HTML."""

from __future__ import annotations

import ast
import html
import itertools
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from nbconvert.filters.ansi import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fsrlib.workbook.figures import file_stem
from fsrlib.workbook.lessons import has_tag
from fsrlib.workbook.tables import table_heading

_PROGRESS_BAR = re.compile(r"\d+%\|.*\||\d+it \[")
# Cells that import, draw or tabulate start folded, unless they check a calculation.
_CHECK = re.compile(r"(?m)^assert ")
_PRESENTATION = re.compile(r"\b(wb|plots|comparisons)\.(?!say|changed)|\w\.plot\(|\A\s*(import|from) ")
_VERBATIM = r"<pre.*?</pre>|<code.*?</code>|<[^>]*>|\$\$.*?\$\$|\$[^$<]*\$"
_UNITS = r"%|(?:s|g|m|cm|mm|kg|t|kN|kip|ft|Hz|rad)(?!\w)"
_NUMBERED = r"\b(?:Eqs?|Figs?|Figures?|Tables?|[Ss]ection|[Cc]hapter|[Nn]otebook)\.?(?=\s(?:[A-H]\.)?\d)"
_UNBROKEN = re.compile(rf"({_VERBATIM})|(\d(?=\s(?:{_UNITS}))|{_NUMBERED})\s", re.DOTALL)


def markdown_html(text: str, *, escape: bool = False) -> str:
    renderer = IPythonRenderer(escape=escape, exclude_anchor_links=True)
    page = str(MarkdownWithMath(renderer=renderer).render(text))
    return re.sub(r"<table>.*?</table>", r'<div class="fsr-scroll">\g<0></div>', page, flags=re.DOTALL)


def inline_html(text: str) -> str:
    return markdown_html(text, escape=True).strip().removeprefix("<p>").removesuffix("</p>")


def code_style() -> str:
    formatter: Any = HtmlFormatter(style="friendly", nobackground=True)
    return str(formatter.get_style_defs(".highlight"))


def body_html(
    notebook: NotebookNode, files: str, folder: Path | None = None, motion: Sequence[Any] = ()
) -> str:
    """Every cell, with solutions and cells tagged `folded` in folds.

    `files` is the address of the saved files, and `folder` their place, which gains each table's CSV.
    `motion` has the frames of each panel.
    """
    body = _Body(files, folder, motion)
    parts = []
    for fold, cells in itertools.groupby(notebook.cells, _fold_of):
        content = "\n".join(map(body.cell, cells))
        is_open = " open" * ('class="error"' in content)
        if fold == "solution":
            content = f'<details class="solution"{is_open}><summary>Solution</summary>{content}</details>'
        elif fold:
            title = re.match(r"\s*(?:(<h[2-4].*?</h[2-4]>)|(<p>)(<strong>.*?</strong>))", content, re.DOTALL)
            summary = (title[1] or title[3]) if title else "<strong>Details</strong>"
            content = (title[2] or "") + content[title.end() :] if title else content
            content = f'<details class="fold"{is_open}><summary>{summary}</summary>{content}</details>'
        parts.append(content)
    return unbroken("\n".join(parts))


def unbroken(page: str) -> str:
    """Bind each number to its unit, or to the word that it numbers, except in code and mathematics."""
    return _UNBROKEN.sub(lambda match: match[1] or f"{match[2]}\N{NO-BREAK SPACE}", page)


def _fold_of(cell: NotebookNode) -> str:
    return next((tag for tag in ("solution", "folded") if has_tag(cell, tag)), "")


class _Body:
    """Turns cells into HTML in order, so that anchors and the names of files stay distinct."""

    def __init__(self, files: str, folder: Path | None, motion: Sequence[Any]) -> None:
        self._files, self._folder, self._motion = files, folder, iter(motion)
        self._taken: set[str] = set()

    def cell(self, cell: NotebookNode) -> str:
        if has_tag(cell, "check") or (has_tag(cell, "answer") and cell.cell_type == "markdown"):
            return ""
        if cell.cell_type == "markdown":
            return self._with_files(markdown_html(cell.source))
        if cell.cell_type != "code" or not cell.source.strip():
            return ""
        outputs = "".join(map(self._output, _merge_streams(cell.outputs)))
        failed = any(output.output_type == "error" for output in cell.outputs)
        is_setting = has_tag(cell, "parameters") or has_tag(cell, "injected-parameters")
        if not failed and (is_setting or _only_speaks(cell.source)):
            return "" if is_setting else outputs
        is_calculation = bool(_CHECK.search(cell.source)) or not _PRESENTATION.search(cell.source)
        is_open = (
            failed or is_calculation or any(has_tag(cell, tag) for tag in ("solution", "answer", "open"))
        )
        code = highlight(cell.source, PythonLexer(), HtmlFormatter())
        summary = f"<summary>{'Your answer' if has_tag(cell, 'answer') else 'Code'}</summary>"
        anchor = f'id="cell-{cell.metadata.get("position", 0)}"'
        return f'<details class="code" {anchor}{" open" * is_open}>{summary}{code}</details>{outputs}'

    def _output(self, output: Mapping[str, Any]) -> str:
        if output["output_type"] == "error":
            return _preformatted("\n".join(output["traceback"]), "error")
        if output["output_type"] == "stream":
            lines = [line.rstrip("\r").rpartition("\r")[2] for line in output["text"].split("\n")]
            kept = "\n".join(line for line in lines if not _PROGRESS_BAR.search(line))
            return _preformatted(kept, output["name"])
        data, metadata = output["data"], output["metadata"]
        own = metadata.get("fsrlib", {})
        if own.get("repeats_caption"):
            return ""
        if "image/png" in data:
            return self._figure(data, metadata.get("image/png", {}).get("width"), own)
        if "csv" in own:
            return self._table(data["text/html"], own["table"], own["csv"])
        if "text/html" in data:
            return f'<div class="output fsr-scroll">{self._with_files(data["text/html"])}</div>'
        if "text/markdown" in data:
            return self._with_files(markdown_html(data["text/markdown"], escape=True))
        if "text/latex" in data:
            return f"<p>{html.escape(data['text/latex'])}</p>"
        return _preformatted(data.get("text/plain", ""), "stdout")

    def _with_files(self, page: str) -> str:
        """Point each link to a file that the notebook wrote at the site's copy."""

        def moved(link: re.Match[str]) -> str:
            name = re.sub(r"^figures/(\d\d/)?", "", link[1])
            is_saved = self._folder is not None and (self._folder / unquote(html.unescape(name))).is_file()
            return f'href="{self._files}/{name}"' if is_saved else link[0]

        return re.sub(r'href="([^":#/][^":#]*)"', moved, page)

    def _link(self, name: str) -> str:
        return f' <a class="file" href="{self._files}/{quote(name)}">{name.rpartition(".")[2].upper()}</a>'

    def _new(self, name: str) -> str:
        names = itertools.chain([name], (f"{name}-{n}" for n in itertools.count(2)))
        self._taken.add(free := next(each for each in names if each not in self._taken))
        return free

    def _table(self, page: str, key: str, csv: str) -> str:
        name = self._new(file_stem(f"table-{key or 'unnumbered'}"))
        if self._folder is not None:
            (self._folder / f"{name}.csv").write_bytes(csv.encode())
            page = page.replace("</p>", f"{self._link(f'{name}.csv')}</p>", 1)
        heading = html.escape(table_heading(key))
        return f'<div class="output" id="{name}" data-table="{heading}">{page}</div>'

    def _figure(self, data: Mapping[str, str], width: int | None, own: Mapping[str, Any]) -> str:
        size = f' width="{width}"' if width else ""
        description = html.escape(data.get("text/plain", "Figure"))
        picture = f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{description}"{size}>'
        if "settings" in own:
            return self._panel(picture, own)
        anchors, links = "", []
        for key, names in own.get("parts", {}).items():
            number = html.escape(key) * own["numbered"]
            name = self._new(file_stem(f"figure-{key}"))
            anchors += f'<span class="anchor" id="{name}" data-figure="{number}"></span>'
            label = f"<b>{number}</b>" * (len(own["parts"]) > 1)
            links.append(
                f' <span class="files" data-of="{name}">{label}{"".join(map(self._link, names))}</span>'
            )
        caption = f"<figcaption>{own['caption']}{''.join(links)}</figcaption>" if "caption" in own else ""
        return f"<figure>{anchors}{picture}{caption}</figure>"

    def _panel(self, picture: str, own: Mapping[str, Any]) -> str:
        settings = "".join(
            f'<li>{html.escape(label)} <b class="mathjax_ignore">{html.escape(reading)}</b></li>'
            for label, reading in own["settings"]
        )
        kicker = '<p class="kicker">Still of a live panel: <code>fsr lab</code> sets it moving</p>'
        frames = ""
        if controls := next(self._motion, None):
            text = html.escape(json.dumps({"files": self._files, "controls": controls}))
            frames = f' data-motion="{text}"'
        return (
            f'<figure class="panel" id="{self._new("panel")}"{frames}>{kicker}'
            f'<ul class="settings">{settings}</ul>{picture}'
            f'<div class="readout fsr-scroll">{own["readout"]}</div>'
            f"<figcaption>{own['caption']}</figcaption></figure>"
        )


def _only_speaks(source: str) -> bool:
    """Whether a cell is prose: calls of `wb.say` and nothing else."""
    try:
        return (
            all(ast.unparse(node).startswith("wb.say(") for node in ast.parse(source).body)
            and "wb.say" in source
        )
    except SyntaxError:
        return False


def _merge_streams(outputs: list[Any]) -> list[Any]:
    merged: list[Any] = []
    for stream, group in itertools.groupby(outputs, lambda output: output.get("name")):
        if stream:
            text = "".join(output.text for output in group)
            merged.append({"output_type": "stream", "name": stream, "text": text})
        else:
            merged += group
    return merged


def _preformatted(text: str, kind: str) -> str:
    return f'<pre class="{kind}">{html.escape(strip_ansi(text).rstrip())}</pre>' if text.strip() else ""
