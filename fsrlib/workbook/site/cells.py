"""The cells of an executed notebook as HTML."""

import html
import itertools
import re
from collections.abc import Mapping
from typing import Any

from nbconvert.filters.ansi import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fsrlib.workbook.lessons import has_tag

_PROGRESS_BAR = re.compile(r"\d+%\|.*\||\d+it \[")
# Cells that import, draw or tabulate start folded, unless they check a calculation.
_CHECK = re.compile(r"(?m)^assert ")
_PRESENTATION = re.compile(r"\b(wb|plots|comparisons)\.|\w\.plot\(|\A\s*(import|from) ")
_VERBATIM = r"<pre.*?</pre>|<code.*?</code>|<[^>]*>|\$\$.*?\$\$|\$[^$<]*\$"
_UNITS = r"%|(?:s|g|m|cm|mm|kg|t|kN|kip|ft|Hz|rad)(?!\w)"
_NUMBERED = r"\b(?:Eqs?|Figs?|Figures?|Tables?|[Ss]ection|[Cc]hapter|[Nn]otebook)\.?(?=\s(?:[A-H]\.)?\d)"
_UNBROKEN = re.compile(rf"({_VERBATIM})|(\d(?=\s(?:{_UNITS}))|{_NUMBERED})\s", re.DOTALL)


def markdown_html(text: str, *, escape: bool = False) -> str:
    renderer = IPythonRenderer(escape=escape, exclude_anchor_links=True)
    return str(MarkdownWithMath(renderer=renderer).render(text))


def inline_html(text: str) -> str:
    return markdown_html(text, escape=True).strip().removeprefix("<p>").removesuffix("</p>")


def code_style() -> str:
    formatter: Any = HtmlFormatter(style="friendly", nobackground=True)
    return str(formatter.get_style_defs(".highlight"))


def body_html(notebook: NotebookNode, files: str) -> str:
    """Every cell, with each solution folded. `files` is the address of the folder of saved figures."""
    parts = []
    for is_solution, cells in itertools.groupby(notebook.cells, lambda cell: has_tag(cell, "solution")):
        content = "\n".join(_cell(cell, files) for cell in cells)
        if is_solution:
            is_open = " open" * ('class="error"' in content)
            content = f'<details class="solution"{is_open}><summary>Solution</summary>{content}</details>'
        parts.append(content)
    return unbroken("\n".join(parts))


def unbroken(page: str) -> str:
    """Bind each number to its unit, or to the word that it numbers, except in code and mathematics."""
    return _UNBROKEN.sub(lambda match: match[1] or f"{match[2]}\N{NO-BREAK SPACE}", page)


def _cell(cell: NotebookNode, files: str) -> str:
    if cell.cell_type == "markdown":
        return markdown_html(cell.source)
    if cell.cell_type != "code" or not cell.source.strip():
        return ""
    outputs = "".join(_output(output, files) for output in _merge_streams(cell.outputs))
    failed = any(output.output_type == "error" for output in cell.outputs)
    is_setting = has_tag(cell, "parameters") or has_tag(cell, "injected-parameters")
    if is_setting and not failed:
        return ""
    is_calculation = bool(_CHECK.search(cell.source)) or not _PRESENTATION.search(cell.source)
    is_open = failed or has_tag(cell, "solution") or is_calculation
    code = highlight(cell.source, PythonLexer(), HtmlFormatter())
    anchor = f'id="cell-{cell.metadata.get("position", 0)}"'
    return (
        f'<details class="code" {anchor}{" open" * is_open}><summary>Code</summary>{code}</details>{outputs}'
    )


def _merge_streams(outputs: list[Any]) -> list[Any]:
    merged: list[Any] = []
    for stream, group in itertools.groupby(outputs, lambda output: output.get("name")):
        if stream:
            text = "".join(output.text for output in group)
            merged.append({"output_type": "stream", "name": stream, "text": text})
        else:
            merged += group
    return merged


def _output(output: Mapping[str, Any], files: str) -> str:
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
        return _figure(data, metadata.get("image/png", {}).get("width"), own, files)
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if "text/markdown" in data:
        return markdown_html(data["text/markdown"], escape=True)
    if "text/latex" in data:
        return f"<p>{html.escape(data['text/latex'])}</p>"
    return _preformatted(data.get("text/plain", ""), "stdout")


def _preformatted(text: str, kind: str) -> str:
    return f'<pre class="{kind}">{html.escape(strip_ansi(text).rstrip())}</pre>' if text.strip() else ""


def _figure(data: Mapping[str, str], width: int | None, own: Mapping[str, Any], files: str) -> str:
    size = f' width="{width}"' if width else ""
    description = html.escape(data.get("text/plain", "Figure"))
    picture = f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{description}"{size}>'
    links = "".join(
        f' <a class="file" href="{html.escape(f"{files}/{name}")}">{name[-3:].upper()}</a>'
        for name in own.get("files", ())
    )
    caption = f"<figcaption>{own['caption']}{links}</figcaption>" if own else ""
    if "settings" not in own:
        return f"<figure>{picture}{caption}</figure>"
    settings = "".join(
        f'<li>{html.escape(label)} <b class="mathjax_ignore">{html.escape(reading)}</b></li>'
        for label, reading in own["settings"]
    )
    return (
        '<figure class="panel">'
        '<p class="kicker">Still of a live panel: <code>fsr lab</code> sets it moving</p>'
        f'<ul class="settings">{settings}</ul>{picture}'
        f'<div class="readout">{own["readout"]}</div>{caption}</figure>'
    )
