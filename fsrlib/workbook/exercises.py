"""Checking a student's answers against the solutions, which are worked out of sight."""

from __future__ import annotations

import contextlib
import copy
import dataclasses
import inspect
import itertools
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from IPython.utils.capture import capture_output

from fsrlib._files import NOTEBOOKS
from fsrlib.workbook import _session
from fsrlib.workbook._frozen import Frozen
from fsrlib.workbook.figures import caption_html, publish
from fsrlib.workbook.lessons import Lesson, has_tag

_MARKS = {
    "right": ("✓ Right.", "var(--jp-success-color1, #00704f)"),
    "wrong": ("✗ Not right yet.", "var(--jp-error-color1, #b3261e)"),
    "open": ("", "var(--jp-border-color1, #b4bac2)"),
}
# Ratios of an answer to the right one that betray a common slip.
_SLIPS = {
    -1.0: "Check the sign.",
    9.80665: "Check the unit: g, or m/s²?",
    2 * np.pi: "Check the unit: Hz, or rad/s?",
    100.0: "Check the unit, and whether a fraction or a percentage is asked for.",
    1000.0: "Check the unit.",
}


class Exercises:
    """The checks of one notebook's exercises. Make it in the last cell before the first exercise.

    It keeps the notebook's variables as they stand. A check works the solution from those, so it follows
    the student's parameters, and nothing that the student defines afterwards can disturb it.

    Parameters
    ----------
    notebook : str or Path
        The notebook's number, such as "23". Its solutions are read from the notebook itself or, for a
        students' copy, from the installed workbook. A path names the notebook that holds them.

    Attributes
    ----------
    verdicts : dict
        The last verdict on each (exercise, name): "right", "wrong", or "open" if not yet attempted.

    Examples
    --------
    >>> exercises = Exercises("61")
    >>> exercises.check(1, "ratio")
    Exercise 1 is not attempted yet: give `ratio` above, and run this cell again.
    """

    def __init__(self, notebook: str | Path) -> None:
        frame: Any = inspect.currentframe()
        self._live: dict[str, Any] = frame.f_back.f_globals
        self._lesson = Frozen(self._live)
        self._notebook = str(notebook)
        self._solved: dict[int, dict[str, Any]] = {}
        self.verdicts: dict[tuple[int, str], str] = {}

    def check(
        self,
        number: int,
        *names: str,
        hint: str = "",
        cases: Sequence[Any] | None = None,
        rtol: float = 0.02,
        atol: float = 0.0,
    ) -> None:
        """Say whether the student's variables agree with those of the same names in the solution.

        Parameters
        ----------
        number : int
            The exercise. Its solution is the one that follows this call in the notebook.
        *names : str
            Variables that hold a number, an array, a word, a truth value, a tuple of these, or a function.
            One that is `None` or `...`, or a function that returns either, is not yet attempted.
        hint : str, default ""
            Shown after a wrong answer. Plain text with `$mathematics$`.
        cases : sequence, optional
            For a function: the tuples of arguments on which it is tried.
        rtol, atol : float, default 0.02 and 0
            The relative and absolute tolerance; `atol` is in the answer's unit.
        """
        if not names or not all(isinstance(name, str) for name in names):
            raise TypeError(f'name the variables to check, in quotes: exercises.check({number}, "peak")')
        calls = None if cases is None else [case if isinstance(case, tuple) else (case,) for case in cases]
        faults = {name: self._fault(number, name, calls, rtol, atol) for name in names}
        for name, fault in faults.items():
            self.verdicts[number, name] = "open" if fault is None else "wrong" if fault else "right"
        blank = " and ".join(f"`{name}`" for name, fault in faults.items() if fault is None)
        agreed = [f"`{name}` agrees with the solution." for name, fault in faults.items() if fault == ""]
        if any(faults.values()):
            _say(
                "wrong", *agreed, *filter(None, faults.values()), hint and f"Hint: {hint}", self._staleness()
            )
        elif not blank:
            _say("right", *agreed)
        elif agreed:
            _say("open", *agreed, f"Now give {blank}.")
        else:
            _say(
                "open",
                f"Exercise {number} is not attempted yet: give {blank} above, and run this cell again.",
            )

    def _staleness(self) -> str:
        """A student who has changed a parameter and run only that cell would be marked wrong unfairly."""
        parameters = _session.current().record.parameters.keys() & self._lesson.keys()
        changed = sorted(
            name for name in parameters if repr(self._live.get(name)) != repr(self._lesson[name])
        )
        if not changed:
            return ""
        name = changed[0]
        return f"This check still has `{name} = {self._lesson[name]!r}`: run all the cells again."

    def _fault(
        self, number: int, name: str, calls: list[tuple[Any, ...]] | None, rtol: float, atol: float
    ) -> str | None:
        """What is wrong with an answer: "" if nothing, and None if it is not attempted."""
        given = self._live.get(name)
        if _is_blank(given):
            return None
        if calls is None:
            fault = _difference(given, self._answer(number, name), rtol, atol)
            return fault and f"`{name}` {fault}"
        if not callable(given):
            return f"`{name}` should be a function."
        for place, arguments in enumerate(calls):
            shown = ", ".join(map(_brief, arguments))
            call = f"`{name}({shown})`" if shown.strip("…, ") else f"On case {place + 1}, `{name}`"
            try:
                result = given(*_spare(arguments))
            except NotImplementedError:
                return None
            except Exception as error:
                return f"{call} raises {type(error).__name__}: {error}."
            if _is_blank(result) and place == 0:
                return None
            with _out_of_sight():
                expected = self._answer(number, name)(*_spare(arguments))
            if fault := _difference(result, expected, rtol, atol):
                return f"{call} {fault}"
        return ""

    def _answer(self, number: int, name: str) -> Any:
        if number not in self._solved:
            code = self._code(number)
            namespace = dict(self._lesson)
            with _out_of_sight():
                try:
                    exec(compile(code, f"<solution {number}>", "exec"), namespace)
                except Exception as error:
                    raise RuntimeError(
                        f"exercise {number} cannot be checked: its solution fails with these parameters "
                        f"({type(error).__name__}: {error})"
                    ) from None
            self._solved[number] = namespace
        answer = self._solved[number].get(name)
        if _is_blank(answer):
            raise ValueError(f"the solution of exercise {number} does not define {name}")
        return answer

    def _code(self, number: int) -> str:
        pattern = f"{self._notebook}_*.ipynb"
        is_path = self._notebook.endswith(".ipynb")
        paths = (
            [Path(self._notebook)] if is_path else [*Path().glob(pattern), *NOTEBOOKS.glob(f"*/{pattern}")]
        )
        for path in paths:
            if code := _solution_code(Lesson(path), number):
                return code
        raise ValueError(f"notebook {self._notebook} has no solution with code after check {number}")


def _solution_code(lesson: Lesson, number: int) -> str:
    """The code that the exercises give up to this one's check, and then that of its solution."""
    cells = itertools.dropwhile(
        lambda cell: not re.search(r"\bExercises\(", cell.source), lesson.read().cells
    )
    given: list[str] = []
    is_reached = False
    for is_solution, run in itertools.groupby(list(cells)[1:], lambda cell: has_tag(cell, "solution")):
        code = [cell for cell in run if cell.cell_type == "code"]
        if is_solution and is_reached:
            return "\n".join([*given, *(cell.source for cell in code)]) if code else ""
        if not is_solution:
            is_reached = any(re.search(rf"\.check\(\s*{number}\s*,", cell.source) for cell in code)
            # Cells without a tag that a student has added to the notebook are not the exercise's data.
            given += [cell.source for cell in code if has_tag(cell, "given")]
    return ""


def _difference(given: Any, expected: Any, rtol: float, atol: float) -> str:
    """How `given` falls short, in words that do not give `expected` away; "" if it does not."""
    if isinstance(expected, str):
        return "" if str(given).strip().casefold() == expected.casefold() else "is not the solution's choice."
    if isinstance(expected, tuple):
        if not np.iterable(given) or len(parts := list(given)) != len(expected):
            return f"should have {len(expected)} parts."
        faults = (_difference(*pair, rtol, atol) for pair in zip(parts, expected, strict=True))
        return next((f"in part {n} {fault}" for n, fault in enumerate(faults, start=1) if fault), "")
    right = np.squeeze(np.asarray(expected))
    if right.dtype.kind in "bU":
        return "" if np.array_equal(np.squeeze(given), right) else "is not the solution's choice."
    try:
        value = np.squeeze(np.asarray(given, dtype=complex))
    except (TypeError, ValueError):
        return "should be a number." if right.ndim == 0 else "should be an array of numbers."
    if value.shape != right.shape:
        return "should be one number." if right.ndim == 0 else f"should have the shape {right.shape}."
    # An entry that is zero but for rounding is judged against the largest.
    floor = atol + 1e-9 * np.abs(right[np.isfinite(right)]).max(initial=0)

    def agrees(factor: float) -> bool:
        return bool(np.allclose(value / factor, right, rtol=rtol, atol=floor))

    if agrees(1):
        return ""
    slip = next((words for factor, words in _SLIPS.items() if agrees(factor) or agrees(1 / factor)), "")
    return f"differs from the solution{f' by more than {100 * rtol:g} %' * (rtol >= 1e-3)}. {slip}".strip()


def _is_blank(value: Any) -> bool:
    parts = value if isinstance(value, tuple | list) and value else [value]
    return all(part is None or part is Ellipsis for part in parts)


def _spare(arguments: tuple[Any, ...]) -> list[Any]:
    """Arguments that a function may change in place."""
    return [copy.copy(value) if isinstance(value, np.ndarray | list) else value for value in arguments]


def _brief(value: Any) -> str:
    return (
        f"{value:.4g}" if isinstance(value, float) else repr(value) if isinstance(value, int | str) else "…"
    )


@contextlib.contextmanager
def _out_of_sight() -> Iterator[None]:
    """Nothing is printed, and no figure or table is shown or saved."""
    deaf = dataclasses.replace(_session.current(), listener=lambda _shown: None)
    with _session.running(deaf), capture_output(), warnings.catch_warnings(action="ignore"):
        yield


def _say(verdict: str, *sentences: str) -> None:
    mark, colour = _MARKS[verdict]
    text = " ".join(filter(None, sentences))
    style = f"max-width:52em;margin:0;padding:0.2em 0.7em;border-left:4px solid {colour}"
    faint = ";opacity:0.7" * (verdict == "open")
    page = f'<p class="fsr-check fsr-{verdict}" style="{style}{faint}">{caption_html(text, mark)}</p>'
    publish({"text/html": page, "text/plain": f"{mark} {text}".strip()})
