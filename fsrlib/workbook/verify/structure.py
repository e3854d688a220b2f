"""What can be checked of a notebook without running it."""

from __future__ import annotations

import re

import nbformat

from fsrlib.workbook._slicing import statements_of
from fsrlib.workbook.lessons import Lesson, has_tag
from fsrlib.workbook.solutions import folded

# The map of the workbook and the reader's reference have no example, panel or exercises.
NOT_LESSONS = ("00", "09")


def structure_faults(lesson: Lesson) -> list[str]:
    """Each way in which a notebook is not a complete lesson."""
    notebook, stored = lesson.read(), nbformat.read(lesson.path, 4)
    cells = notebook.cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    rules = {
        f'the first cell must start with "# {lesson.number} Title"': cells[0].source.startswith(
            f"# {lesson.number} "
        ),
        "save it without outputs": not any(cell.outputs or cell.execution_count for cell in code),
    }
    if lesson.number not in NOT_LESSONS:
        exercises = next((n for n, cell in enumerate(cells) if "## Exercises" in cell.source), len(cells))
        solutions = [n for n, cell in enumerate(cells) if has_tag(cell, "solution")]
        checked = [cell for cell in code if "exercises.check(" in cell.source]
        lines = [statement for statement in statements_of(notebook) if not statement.is_parameter]
        rebound = sorted({name for line in lines for name in line.binds} & lesson.parameters.keys())
        call = f'wb.notebook("{lesson.number}")'
        rules |= {
            "one cell must be tagged parameters": sum(has_tag(cell, "parameters") for cell in cells) == 1,
            "it has no parameter": bool(lesson.parameters),
            f"a parameter's name is bound again, which would confuse the captions: {rebound}": not rebound,
            f"call {call} after the imports": any(
                re.search(f"(?m)^{re.escape(call)}", c.source) for c in code
            ),
            "the first cell must ask the question that the notebook answers": "?" in cells[0].source,
            "it needs two or more solutions, under ## Exercises": len(solutions) > 1
            and solutions[0] > exercises,
            "store the solutions folded, each after a cell for the answer": stored.cells
            == folded(stored).cells,
            "no exercise has a check": bool(checked),
            "a cell that calls exercises.check must be tagged check": all(
                has_tag(c, "check") for c in checked
            ),
        }
    return [rule for rule, is_met in rules.items() if not is_met]
