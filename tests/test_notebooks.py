"""Every notebook is a complete lesson, runs, and draws the figures that its report's list assigns to it."""

import ast
import csv
import inspect
import itertools
import re

import ipywidgets
import nbformat
import numpy as np
import pytest
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fsrlib._files import DATA
from fsrlib.reproductions.scoring import REPORTS
from fsrlib.workbook import figures, panels
from fsrlib.workbook.figures import file_stem
from fsrlib.workbook.lessons import find_lessons, has_tag
from fsrlib.workbook.solutions import folded

LESSONS = find_lessons()
MAP = "00"
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.path.stem)


def figure_list(report):
    return list(csv.DictReader((DATA / report / "figures.csv").read_text(encoding="utf-8").splitlines()))


def execute(lesson):
    """Run the code here, to spare a kernel's start. Each solution goes last, and alone."""
    namespace = {"__name__": "__main__", "display": repr}
    exercises, checks = [], []
    numbered = enumerate(lesson.read().cells, start=1)
    for is_solution, run in itertools.groupby(numbered, lambda item: has_tag(item[1], "solution")):
        cells = [
            (cell, compile(cell.source, f"{lesson.path.name}, cell {position}", "exec"))
            for position, cell in run
            if cell.cell_type == "code"
        ]
        if is_solution:
            exercises.append(([code for _, code in cells], checks))
            continue
        checks = [code for cell, code in cells if has_tag(cell, "check")]
        for cell, code in cells:
            exec(code, namespace)
            if has_tag(cell, "parameters") and "records" in lesson.parameters:
                namespace["records"] = 4
    if "exercises" in namespace:
        assert set(namespace["exercises"].verdicts.values()) == {"open"}, "a stub counts as an attempt"
    for solution, checks in exercises:
        before = dict(namespace)
        for code in solution:
            exec(code, namespace)
        prove(checks, namespace)
        namespace.clear()
        namespace.update(before)


def prove(checks, namespace):
    """The solution has just been run as a student would run it: it must pass, and fail once it is spoilt."""
    for wanted in ("right", "wrong") if checks else ():
        verdicts = namespace["exercises"].verdicts
        verdicts.clear()
        for code in checks:
            exec(code, namespace)
        assert set(verdicts.values()) == {wanted}, f"each should be {wanted}: {verdicts}"
        namespace.update({name: spoilt(namespace[name]) for _, name in verdicts})


def spoilt(answer):
    if callable(answer):
        return lambda *arguments: spoilt(answer(*arguments))
    if isinstance(answer, tuple):
        return tuple(map(spoilt, answer))
    if isinstance(answer, str):
        return f"not {answer}"
    answer = np.asarray(answer)
    if answer.dtype.kind in "bU":
        return ~answer if answer.dtype == bool else "none of them"
    return 1.5 * answer if answer.any() else answer + 1


def drive(panel):
    """Move each control to both ends, the others as they started; the panel must survive, and respond."""
    frames = {panel.picture}
    start = {name: control.source.value for name, control in panel.controls.items()}
    for name, control in panel.controls.items():
        for position in control.ends:
            if position != start[name]:
                panel.move(**{**start, name: position})
                frames.add(panel.picture)
    assert len(frames) > 1, f"no control of {list(panel.controls)} changes the picture"


@each_lesson
def test_a_notebook_is_a_complete_lesson(lesson):
    cells = lesson.read().cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert cells[0].source.startswith(f"# {lesson.number} ")
    assert not any(cell.outputs or cell.execution_count for cell in code)
    for cell in code:
        ast.parse(cell.source)
    for cell in cells:
        for link in re.findall(r"\]\(([^):#]+\.ipynb)", cell.source):
            assert (lesson.path.parent / link).exists(), f"broken link to {link}"
    if lesson.number == MAP:
        return
    assert sum(has_tag(cell, "parameters") for cell in cells) == 1
    assert lesson.parameters
    assert "?" in cells[0].source, "the first cell must ask the question that the notebook answers"
    exercises = next(n for n, cell in enumerate(cells) if "## Exercises" in cell.source)
    solutions = [n for n, cell in enumerate(cells) if has_tag(cell, "solution")]
    assert len(solutions) >= 2
    assert solutions[0] > exercises
    stored = nbformat.read(lesson.path, 4)
    assert stored.cells == folded(stored).cells, (
        "store the solutions folded, each after a cell for the answer"
    )
    checked = [cell for cell in code if "exercises.check(" in cell.source]
    assert checked, "no exercise has a check"
    assert all(has_tag(cell, "check") for cell in checked)


@pytest.fixture
def draft_quality(monkeypatch):
    """Draw every artist, but small, without layout and as PNG alone, which halves the cost of a figure."""
    monkeypatch.setenv("FSRLIB_PDF", "0")
    monkeypatch.setattr(figures, "_SAVED_DPI", 50)
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda engine, figure: None)


@pytest.fixture
def seeds_required(monkeypatch):
    generator = np.random.default_rng

    def seeded(seed=None):
        is_ours = inspect.currentframe().f_back.f_globals["__name__"].startswith(("fsrlib", "__main__"))
        assert seed is not None or not is_ours, "give a seed, so that a second build gives the same numbers"
        return generator(seed)

    monkeypatch.setattr(np.random, "default_rng", seeded)


@each_lesson
@pytest.mark.usefixtures("draft_quality", "seeds_required")
def test_a_notebook_runs_with_live_panels_and_its_listed_figures(lesson, tmp_path, monkeypatch):
    made = []

    class Watched(panels.Panel):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            made.append(self)

    monkeypatch.setattr(panels, "Panel", Watched)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FSRLIB_FIGURES", "figures")
    execute(lesson)
    assert made or lesson.number == MAP, "the notebook has no live panel"
    for panel in made:
        drive(panel)
    ipywidgets.Widget.close_all()

    rows = [row for report in REPORTS for row in figure_list(report) if row["notebook"] == lesson.number]
    assert {path.stem for path in tmp_path.glob("figures/figure-*.png")} == {
        file_stem(f"figure-{row['figure']}") for row in rows
    }
    assert {path.name for path in tmp_path.iterdir()} <= {"figures"}, "write files to wb.output_path"


@pytest.mark.parametrize(("digit", "report"), list(enumerate(REPORTS, start=1)))
def test_each_figure_of_a_report_is_drawn_or_said_to_be_impossible(digit, report):
    rows = figure_list(report)
    own = {lesson.number for lesson in LESSONS if lesson.number[0] == str(digit)}
    assert rows
    assert len({row["figure"] for row in rows}) == len(rows)
    for row in rows:
        assert bool(row["notebook"]) != bool(row["impossible"]), row
        assert row["impossible"] or row["notebook"] in own, row


def test_no_two_notebooks_share_a_number():
    assert len({lesson.number for lesson in LESSONS}) == len(LESSONS)
