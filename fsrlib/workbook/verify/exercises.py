"""Proving the exercises and moving the panels of a notebook that has run."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from types import CodeType
from typing import Any

import numpy as np

from fsrlib.workbook.lessons import Lesson, has_tag


def exercise_faults(lesson: Lesson, namespace: dict[str, Any]) -> Iterator[str]:
    """Run the stubs and checks, then each solution alone: it must pass its check, and fail once spoilt."""
    exercises: list[tuple[list[CodeType], list[CodeType]]] = []
    checks: list[CodeType] = []
    numbered = enumerate(lesson.read().cells, start=1)
    for is_solution, run in itertools.groupby(numbered, lambda item: has_tag(item[1], "solution")):
        cells = [
            (cell, compile(cell.source, f"{lesson.path.name}, cell {position}", "exec", dont_inherit=True))
            for position, cell in run
            if cell.cell_type == "code"
        ]
        if is_solution:
            exercises.append(([code for _, code in cells], checks))
            continue
        checks = [code for cell, code in cells if has_tag(cell, "check")]
        for cell, code in cells:
            if has_tag(cell, "answer") or has_tag(cell, "check"):
                exec(code, namespace)
    if "exercises" in namespace and set(namespace["exercises"].verdicts.values()) - {"open"}:
        yield f"a stub counts as an attempt: {namespace['exercises'].verdicts}"
    for solution, checks in exercises:
        before = dict(namespace)
        for code in solution:
            exec(code, namespace)
        for wanted in ("right", "wrong") if checks else ():
            verdicts = namespace["exercises"].verdicts
            verdicts.clear()
            for code in checks:
                exec(code, namespace)
            if set(verdicts.values()) != {wanted}:
                yield f"the {'spoilt ' * (wanted == 'wrong')}solution should be judged {wanted}: {verdicts}"
            namespace.update({name: _spoilt(namespace[name]) for _, name in verdicts})
        namespace.clear()
        namespace.update(before)


def panel_faults(panel: Any) -> Iterator[str]:
    """Move each control to both ends, the others as they started; the panel must survive, and respond."""
    frames = {panel.picture}
    start = {name: control.start for name, control in panel.controls.items()}
    for name, control in panel.controls.items():
        for position in control.ends:
            if position != start[name]:
                try:
                    panel.move(**{**start, name: position})
                except Exception as error:
                    yield f"a panel fails at {name} = {position}: {type(error).__name__}: {error}"
                frames.add(panel.picture)
    if len(frames) == 1:
        yield f"no control of {list(panel.controls)} changes the picture"


def _spoilt(answer: Any) -> Any:
    if callable(answer):
        return lambda *arguments: _spoilt(answer(*arguments))
    if isinstance(answer, tuple):
        return tuple(map(_spoilt, answer))
    if isinstance(answer, str):
        return f"not {answer}"
    answer = np.asarray(answer)
    if answer.dtype.kind in "bU":
        return ~answer if answer.dtype == bool else "none of them"
    return 1.5 * answer if answer.any() else answer + 1
