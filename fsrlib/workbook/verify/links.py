"""Links from one notebook to an equation, figure or table of another."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

import nbformat

from fsrlib._files import replacing
from fsrlib.workbook._catalogue import read_record
from fsrlib.workbook._references import cited, tagged_equations
from fsrlib.workbook._slicing import statements_of
from fsrlib.workbook.lessons import Lesson

_LINK = re.compile(r"\[([^\[\]]*)\]\(([^):#]+\.ipynb)(#[^)]*)?\)")


def link_faults(lesson: Lesson, aimed: bool = True) -> list[str]:
    """Links that lead to no notebook, to one without the cited thing, or (if `aimed`) not to its cell."""
    faults = []
    for cell in lesson.read().cells:
        for found in _LINK.finditer(cell.source):
            target = lesson.path.parent / found[2]
            if not target.exists():
                faults.append(f"broken link to {found[2]}")
            elif (wanted := cited(found[1])) and wanted[0] == "eq" and wanted not in _cells(target):
                faults.append(f"{target.name} has no equation with the tag {wanted[1]}")
            elif aimed and _aimed(found, lesson) != found[0]:
                faults.append(f"{found[0]} misses its cell: run python -m fsrlib.workbook.verify --links")
    return faults


def aim_links(lesson: Lesson) -> None:
    """End each such link with the id of its cell, the only kind of anchor that JupyterLab follows."""
    notebook = nbformat.read(lesson.path, 4)
    before = [cell.source for cell in notebook.cells]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _LINK.sub(lambda found: _aimed(found, lesson), cell.source)
    if before != [cell.source for cell in notebook.cells]:
        with replacing(lesson.path) as scratch:
            nbformat.write(notebook, scratch)


def _aimed(link: re.Match[str], lesson: Lesson) -> str:
    target, wanted = lesson.path.parent / link[2], cited(link[1])
    cell = _cells(target).get(wanted) if wanted and target.exists() else None
    return f"[{link[1]}]({link[2]}#cell-id={cell})" if cell else link[0]


@cache
def _cells(path: Path) -> dict[tuple[str, str], str]:
    """The id of the first cell that holds each equation, figure and table."""
    lesson = Lesson(path)
    notebook = lesson.read()
    places = {
        statement.fingerprint: notebook.cells[statement.cell - 1] for statement in statements_of(notebook)
    }
    held = [
        *((("eq", number), cell) for cell in notebook.cells for number in tagged_equations(cell.source)),
        *(
            ((item.kind, key), places[item.statement])
            for item in read_record(lesson.number).items
            for key in (item.key, item.key.rstrip("abcdefgh"))
            if item.statement in places
        ),
    ]
    return {key: cell.get("id", "") for key, cell in reversed(held)}
