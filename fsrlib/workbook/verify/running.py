"""One run of a notebook, and the few partial runs that prove its figures by number and its parameters."""

from __future__ import annotations

import ast
import contextlib
import copy
import os
import re
import time
import traceback
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import ipywidgets
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fsrlib.reproductions import scoring
from fsrlib.workbook._catalogue import Item, Record, is_ours, listed_figures
from fsrlib.workbook._parts import alone
from fsrlib.workbook._runner import Run, keys_of
from fsrlib.workbook._slicing import Statement, needed_by, parameters_behind, statements_of
from fsrlib.workbook.figures import FOLDER_VARIABLE, PAGE_VARIABLE, ShownFigure, render_png
from fsrlib.workbook.lessons import Lesson
from fsrlib.workbook.panels import Panel
from fsrlib.workbook.tables import PrintedTable, ShownTable, table_heading
from fsrlib.workbook.verify.exercises import exercise_faults, panel_faults
from fsrlib.workbook.verify.outputs import agree, contents, figure_faults, table_faults
from fsrlib.workbook.verify.structure import NOT_LESSONS

_FEW_RECORDS = 4
_WORTH_KEEPING_SECONDS = 0.05
_SLOW_SECONDS = 7


class Verification:
    """The checks of one notebook that need it to run. Its pictures and text go to `folder`.

    With `quick`, a study takes only four records. With `draft`, figures are drawn small and without layout,
    and are not kept. After `faults`, `record` is the notebook's entry in the catalogue, if it ran.
    """

    def __init__(self, lesson: Lesson, folder: Path, *, quick: bool = False, draft: bool = False) -> None:
        self.record: Record | None = None
        self.remarks: list[str] = []
        self._lesson, self._folder, self._draft = lesson, folder, draft
        self._statements = statements_of(lesson.read())
        self._values = {"records": _FEW_RECORDS} if quick and "records" in lesson.parameters else {}
        self._report = dict(enumerate(scoring.REPORTS, start=1)).get(int(lesson.number[0]))
        self._seconds: dict[Statement, float] = {}
        self._kept: dict[Statement, dict[str, Any]] = {}
        self._outputs: dict[Statement, list[Any]] = defaultdict(list)
        self._contents: dict[Statement, list[list[Any]]] = defaultdict(list)

    def faults(self) -> list[str]:
        if not self._statements:
            return []
        self._folder.mkdir(parents=True, exist_ok=True)
        for stale in self._folder.glob("*.png"):
            stale.unlink()
        found: list[str] = []
        with contextlib.ExitStack() as stack:
            variables = {FOLDER_VARIABLE: str(self._folder), PAGE_VARIABLE: "1"}
            stack.enter_context(mock.patch.dict(os.environ, variables))
            stack.callback(ipywidgets.Widget.close_all)
            if self._draft:
                stack.enter_context(mock.patch.object(ConstrainedLayoutEngine, "execute"))
            try:
                found += self._whole_run()
                if self._report:
                    with warnings.catch_warnings(action="ignore"):
                        found += [*self._list_faults(), *self._slice_faults(), *self._parameter_faults()]
            except Exception:
                found.append(f"it does not run:\n{traceback.format_exc()}")
        return found

    def _whole_run(self) -> Iterator[str]:
        run = self._new_run({})
        with warnings.catch_warnings(record=True) as caught:
            for statement in self._statements:
                start, count = time.process_time(), len(run.shown)
                run.execute([statement])
                self._seconds[statement] = time.process_time() - start
                if statement.only_binds and len(run.shown) == count:
                    self._keep(statement, run.namespace)
                for _, output in run.shown[count:]:
                    self._outputs[statement].append(output)
                    self._contents[statement].append(contents(output))
                    with run.quietly():
                        faults = list(self._output_faults(output))
                    yield from faults
            self.record = Record(self._lesson.parameters, tuple(self._items()))
            panels = [output for _, output in run.shown if isinstance(output, Panel)]
            with run.quietly():
                faults = [fault for panel in panels for fault in panel_faults(panel)]
                faults += exercise_faults(self._lesson, run.namespace)
        yield from faults
        if not panels and self._lesson.number not in NOT_LESSONS:
            yield "the notebook has no live panel"
        self.remarks += dict.fromkeys(f"it warns: {warning.message}" for warning in caught)
        (self._folder / "text.txt").write_text(run.printed.getvalue(), encoding="utf-8")

    def _new_run(self, values: dict[str, Any]) -> Run:
        return Run(self._lesson, self._statements, Record(self._lesson.parameters), self._values | values)

    def _keep(self, statement: Statement, namespace: dict[str, Any]) -> None:
        """A copy of what a slow assignment gave, so that partial runs need not compute it again."""
        if self._seconds[statement] > _WORTH_KEEPING_SECONDS:
            with contextlib.suppress(Exception):
                if not any(isinstance(node, ast.Lambda) for node in ast.walk(statement.node)):
                    self._kept[statement] = copy.deepcopy({name: namespace[name] for name in statement.binds})

    def _output_faults(self, output: Any) -> Iterator[str]:
        if isinstance(output, ShownFigure):
            print(f"[{', '.join(map(output.stem, output.parts))}] {output.caption} {output.note}")
            if len({id(ax) for own in output.parts.values() for ax in own[:1]}) < len(output.parts):
                yield f"figures {', '.join(output.parts)} share their axes: give each its own"
            for key, own in output.parts.items():
                single = alone(output.figure, own)
                if output.numbered and not output.is_sketch(key):
                    yield from (f"figure {key}: {fault}" for fault in figure_faults(single))
                self._save(render_png(single, 30 if self._draft else 80), output.stem(key))
            if len(output.parts) > 1 and not self._draft:
                self._save(
                    render_png(alone(output.figure, output.figure.axes), 80),
                    f"page-{next(iter(output.parts))}",
                )
        elif isinstance(output, ShownTable | PrintedTable):
            output.html()
            listing = output.data.drop(columns="note", errors="ignore").to_string(index=False, max_rows=40)
            print(f"[{table_heading(output.key) or 'table'}] {output.caption} {output.note}\n{listing}")
            if isinstance(output, PrintedTable) and output.computed is not None and not self._values:
                yield from (f"table {output.key}: {fault}" for fault in table_faults(output))
        else:
            self._save(output.picture, f"panel-{len(list(self._folder.glob('panel-*.png'))) + 1}")

    def _save(self, picture: bytes, stem: str) -> None:
        if not self._draft:
            (self._folder / f"{stem}.png").write_bytes(picture)

    def _items(self) -> Iterator[Item]:
        for statement, outputs in self._outputs.items():
            behind = parameters_behind(statement, self._statements)
            follows = tuple(name for name in self._lesson.parameters if name in behind)
            for output in outputs:
                if isinstance(output, ShownFigure):
                    for key in output.parts:
                        caption, sketch = output.caption_of(key), output.is_sketch(key)
                        yield Item(
                            "figure", key, output.numbered, caption, statement.fingerprint, follows, sketch
                        )
                elif keys_of(output):
                    yield Item(
                        "table",
                        output.key,
                        True,
                        output.caption,
                        statement.fingerprint,
                        () if _is_fixed(output) else follows,
                    )

    def _list_faults(self) -> Iterator[str]:
        if self.record is None or self._report is None:
            return
        drawn = Counter(item.key for item in self.record.items if item.kind == "figure" and item.numbered)
        listed = {
            row["figure"] for row in listed_figures(self._report) if row["notebook"] == self._lesson.number
        }
        for numbers, fault in (
            (listed - set(drawn), "figures.csv lists for it, but it does not draw"),
            (set(drawn) - listed, "it draws, but figures.csv does not list for it"),
            ({number for number, count in drawn.items() if count > 1}, "it draws twice"),
        ):
            if numbers:
                yield f"{fault}: {', '.join(sorted(numbers))}"

    def _slice_faults(self) -> Iterator[str]:
        """Each numbered figure and table must come out the same from only the statements that it needs."""
        for statement, outputs in self._outputs.items():
            if names := _names([output for output in outputs if not _is_fixed(output)]):
                if (seconds := self._cost(statement, {})) > _SLOW_SECONDS and not self._draft:
                    self.remarks.append(f"{names} alone: up to {seconds:.0f} s, which is slow for fsr figure")
                try:
                    is_same = any(self._is_unchanged(statement, {}, reuse) for reuse in (True, False))
                    cause = "" if is_same else "it comes out differently"
                except Exception as error:
                    cause = f"{type(error).__name__}: {error}"
                if cause:
                    yield (
                        f"{names} cannot be had alone ({cause}). Something that it uses is changed where the "
                        "names do not show it: return the value and assign it"
                    )

    def _parameter_faults(self) -> Iterator[str]:
        for name, (default, comment) in self._lesson.parameters.items():
            ours = is_ours(name, comment)
            targets = [
                statement
                for statement, outputs in self._outputs.items()
                if name in parameters_behind(statement, self._statements)
                and any(not _is_fixed(output) and (ours or keys_of(output)) for output in outputs)
            ]
            trials = _other_values(self._values.get(name, default), comment, name == "records")
            if not trials:
                yield f'parameter {name}: say in its comment what else it may be, as in `try "W03"`'
            elif fault := self._change_fault(name, trials, targets, ours):
                yield f"parameter {name} {fault}"

    def _change_fault(self, name: str, trials: list[Any], targets: list[Statement], ours: bool) -> str:
        failure = ""
        for value in trials:
            try:
                for target in sorted(targets, key=lambda target: self._cost(target, self._kept)):
                    if not self._is_unchanged(target, {name: value}, True, numbered_only=not ours):
                        return ""
            except Exception as error:
                failure = (
                    f"= {value!r} fails ({type(error).__name__}: {error}): give `try VALUE` in its comment"
                )
                continue
            cure = (
                ""
                if ours
                else '. If it is not an input of the report\'s example, put "(ours)" in its comment'
            )
            return f"= {value!r} changes no {'numbered ' * (not ours)}figure or table{cure}"
        return failure

    def _cost(self, target: Statement, free: dict[Statement, Any]) -> float:
        return sum(self._seconds[each] for each in needed_by([target], self._statements) if each not in free)

    def _is_unchanged(
        self, target: Statement, values: dict[str, Any], reuse: bool, numbered_only: bool = False
    ) -> bool:
        run = self._new_run(values)
        for statement in needed_by([target], self._statements):
            if (
                reuse
                and statement in self._kept
                and not values.keys() & parameters_behind(statement, self._statements)
            ):
                run.namespace |= copy.deepcopy(self._kept[statement])
            else:
                run.execute([statement])
        outputs = [output for statement, output in run.shown if statement is target]
        with run.quietly():
            return len(outputs) == len(self._contents[target]) and all(
                agree(contents(output), before)
                for output, before in zip(outputs, self._contents[target], strict=True)
                if keys_of(output) or not numbered_only
            )


def _is_fixed(output: Any) -> bool:
    """A printed table that follows no parameter is had from the scorecard, without its notebook."""
    return isinstance(output, PrintedTable) and output.computed is None


def _names(outputs: Sequence[Any]) -> str:
    return ", ".join(f"{kind} {key}" for output in outputs for kind, key in keys_of(output))


def _other_values(default: Any, comment: str, is_count: bool = False) -> list[Any]:
    """Values to try in place of a default: the one after "try" in its comment, or else close ones."""
    if found := re.search(r"""\btry (\[.*?\]|".*?"|'.*?'|-?[\d.]*\d(?:e-?\d+)?|True|False)""", comment):
        return [ast.literal_eval(found[1])]
    if isinstance(default, bool):
        return [not default]
    if isinstance(default, int):
        return [default - 1, default + 1] if is_count else [default + 1, default - 1]
    if isinstance(default, float):
        return [round(1.1 * default, 12), round(0.9 * default, 12)] if default else [0.01]
    if isinstance(default, list | tuple) and default:
        return [type(default)([*default[:-1], last]) for last in _other_values(default[-1], "")]
    return []
