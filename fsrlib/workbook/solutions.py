"""Solutions as a notebook stores them, folded under the word "Solution", and as cells that can be run.

A stored solution is one markdown cell. So *Run All* neither shows it nor runs it, in any program that opens
notebooks, and its variables cannot be mistaken for a student's.
"""

from __future__ import annotations

import copy
import itertools
import re
from typing import Any

import nbformat
from nbformat import NotebookNode

_OPENING = "<details>\n<summary><b>Solution</b></summary>\n\n"
_CLOSING = "\n\n</details>"
_HOW_TO_RUN = "\n\n*To see what the code prints and draws, copy it into a cell.*"
_CODE = re.compile(r"^```python\n(.*?)\n```$", re.MULTILINE | re.DOTALL)


def has_tag(cell: NotebookNode, tag: str) -> bool:
    """Whether `cell` carries `tag`.

    Parameters
    ----------
    cell : NotebookNode
    tag : str
        Such as "parameters", "answer", "check" or "solution".

    Returns
    -------
    bool
    """
    return tag in cell.metadata.get("tags", ())


def folded(notebook: NotebookNode) -> NotebookNode:
    """The notebook as it is stored, with each run of cells tagged `solution` folded into one.

    Parameters
    ----------
    notebook : NotebookNode
        Folded already or not. An exercise with no cell tagged `answer` gains an empty one.

    Returns
    -------
    NotebookNode
        A copy.
    """
    result = unfolded(notebook)
    cells: list[NotebookNode] = []
    for lesson, solution in _exercises(result):
        cells += _with_answer(lesson, solution)
        if solution:
            code = [cell.cell_type == "code" for cell in solution]
            parts = [
                f"```python\n{cell.source}\n```" if is_code else cell.source
                for cell, is_code in zip(solution, code, strict=True)
            ]
            source = _OPENING + "\n\n".join(parts) + _HOW_TO_RUN * any(code) + _CLOSING
            cells.append(_cell("markdown", source, "solution", solution[0].get("id", f"cell-{len(cells)}")))
    result.cells = cells
    return result


def unfolded(notebook: NotebookNode) -> NotebookNode:
    """The notebook with the prose and the code of each solution as cells of their own, ready to run.

    Parameters
    ----------
    notebook : NotebookNode

    Returns
    -------
    NotebookNode
        A copy.
    """
    result = copy.deepcopy(notebook)
    result.cells = [part for place, cell in enumerate(result.cells) for part in _parts(cell, place)]
    return result


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """The students' copy: no solutions, and a cell for the answer to each exercise.

    Parameters
    ----------
    notebook : NotebookNode

    Returns
    -------
    NotebookNode
        A copy.
    """
    students = copy.deepcopy(notebook)
    students.cells = [cell for pair in _exercises(students) for cell in _with_answer(*pair)]
    return students


def _exercises(notebook: NotebookNode) -> list[tuple[list[NotebookNode], list[NotebookNode]]]:
    """Each run of other cells, with the solution that follows it."""
    runs = [list(run) for _, run in itertools.groupby(notebook.cells, lambda cell: has_tag(cell, "solution"))]
    if runs and has_tag(runs[0][0], "solution"):
        runs.insert(0, [])
    return list(itertools.zip_longest(runs[::2], runs[1::2], fillvalue=[]))


def _with_answer(lesson: list[NotebookNode], solution: list[NotebookNode]) -> list[NotebookNode]:
    if not solution or any(has_tag(cell, "answer") for cell in lesson):
        return lesson
    return [*lesson, _cell("code", "", "answer", f"{solution[0].get('id', len(lesson))}-answer")]


def _parts(cell: NotebookNode, place: int) -> list[NotebookNode]:
    if not (has_tag(cell, "solution") and cell.source.startswith(_OPENING)):
        return [cell]
    body = cell.source.removeprefix(_OPENING).rstrip().removesuffix(_CLOSING).removesuffix(_HOW_TO_RUN)
    kinds = itertools.cycle(["markdown", "code"])
    parts = [
        (kind, text.strip("\n")) for kind, text in zip(kinds, _CODE.split(body), strict=False) if text.strip()
    ]
    name = cell.get("id", f"cell-{place}")
    return [_cell(*part, "solution", f"{name}-{n}" if n else name) for n, part in enumerate(parts)]


def _cell(kind: str, source: str, tag: str, name: str) -> NotebookNode:
    make: Any = nbformat.v4.new_code_cell if kind == "code" else nbformat.v4.new_markdown_cell
    cell: NotebookNode = make(source, id=name[-64:], metadata={"tags": [tag]})
    return cell
