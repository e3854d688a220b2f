"""The notebooks as sources: finding them, and reading their titles and parameters."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from fsrlib._files import NOTEBOOKS
from fsrlib.workbook.solutions import has_tag, unfolded, without_solutions

__all__ = ["Lesson", "find_lessons", "has_tag", "without_solutions"]


@dataclass(frozen=True)
class Lesson:
    """One notebook.

    Parameters
    ----------
    path : Path
        Its file, `<folder>/NN_topic.ipynb`.
    """

    path: Path

    @property
    def number(self) -> str:
        """The two digits that begin its name."""
        return self.path.name[:2]

    def read(self) -> NotebookNode:
        """Read the notebook, with its solutions unfolded into cells that can be run.

        Returns
        -------
        NotebookNode
        """
        try:
            notebook: NotebookNode = nbformat.read(self.path, as_version=4)
        except (ValueError, AttributeError, nbformat.ValidationError):
            raise ValueError(f"{self.path} is not a readable notebook: restore it or move it away") from None
        return unfolded(notebook)

    @cached_property
    def _opening(self) -> list[str]:
        """The paragraphs of the first cell."""
        first = next((cell.source for cell in self.read().cells if cell.cell_type == "markdown"), "")
        return re.split(r"\n\s*\n|(?<=\S)\n(?=#)", re.sub(r"\A(#.*)\n", r"\1\n\n", first.strip()))

    @property
    def title(self) -> str:
        """The first heading, without the number."""
        heading = re.fullmatch(rf"#\s+(?:{self.number}\W+)?(.+)", self._opening[0])
        return heading[1] if heading else self.path.stem[3:].replace("_", " ").capitalize()

    @property
    def question(self) -> str:
        """The opening cell's first question with what leads up to it, or else its first sentence."""
        prose = [
            " ".join(part.replace("**", "").split()) for part in self._opening[1:] if part[:1] not in "#>"
        ]
        text = re.sub(r"^(The )?question[.:]\s*", "", " ".join(prose), flags=re.IGNORECASE)
        sentences = re.split(r"(?<=[.?])\s+(?=[A-Z])", text)
        last = next((n for n, sentence in enumerate(sentences) if sentence.endswith("?")), 0)
        return " ".join(sentences[max(0, last - 2) : last + 1])

    @cached_property
    def parameters(self) -> dict[str, tuple[Any, str]]:
        """The default value and the comment of each parameter."""
        source = "\n".join(cell.source for cell in self.read().cells if has_tag(cell, "parameters"))
        found = {}
        try:
            for statement in ast.parse(source).body:
                match statement:
                    case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                        ast.Name(name), _, ast.expr() as value
                    ):
                        last_line = source.splitlines()[(statement.end_lineno or 1) - 1].encode()
                        comment = last_line[statement.end_col_offset :].decode().strip(" #")
                        found[name] = ast.literal_eval(value), comment
                    case _:
                        raise ValueError
        except (SyntaxError, TypeError, ValueError):
            raise ValueError(
                f"the parameters cell of {self.path.name} must hold only `name = literal` lines"
            ) from None
        return found


def find_lessons(numbers: Sequence[str] = (), folder: Path = NOTEBOOKS) -> list[Lesson]:
    """Find the notebooks in a folder.

    Parameters
    ----------
    numbers : sequence of str, default all
        Reports ("3") and chapters ("35").
    folder : Path, default the installed workbook

    Returns
    -------
    list of Lesson
        In the order of their numbers.
    """
    paths = [*folder.glob("[0-9][0-9]_*.ipynb"), *folder.glob("[!.]*/[0-9][0-9]_*.ipynb")]
    lessons = [Lesson(path) for path in sorted(paths, key=lambda path: path.name)]
    if not lessons:
        raise FileNotFoundError(f"{folder} holds no notebooks named like 02_topic.ipynb")
    for number in numbers:
        if not number or not any(lesson.number.startswith(number) for lesson in lessons):
            known = " ".join(lesson.number for lesson in lessons)
            raise ValueError(f"no notebook has the number {number!r}: give a first digit or one of {known}")
    return [lesson for lesson in lessons if lesson.number.startswith(tuple(numbers) or "")]
