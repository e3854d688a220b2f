"""Every notebook is a complete lesson and runs; its figures can be had by number, and follow its parameters.

The checks are those of `python -m fsrlib.workbook.verify`, which also renews `data/catalogue/`.
"""

import inspect
from dataclasses import replace

import numpy as np
import pytest

from fsrlib import workbook as wb
from fsrlib.reproductions.scoring import REPORTS
from fsrlib.workbook._catalogue import listed_figures, read_record
from fsrlib.workbook.lessons import find_lessons
from fsrlib.workbook.verify.links import link_faults
from fsrlib.workbook.verify.running import Verification
from fsrlib.workbook.verify.structure import structure_faults

LESSONS = find_lessons()
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.path.stem)


@each_lesson
def test_a_notebook_is_a_complete_lesson(lesson):
    assert structure_faults(lesson) == []


@each_lesson
def test_links_lead_to_their_equations_figures_and_tables(lesson):
    assert link_faults(lesson) == []


@pytest.fixture
def seeds_required(monkeypatch):
    generator = np.random.default_rng

    def seeded(seed=None):
        is_ours = inspect.currentframe().f_back.f_globals["__name__"].startswith(("fsrlib", "__main__"))
        assert seed is not None or not is_ours, "give a seed, so that a second build gives the same numbers"
        return generator(seed)

    monkeypatch.setattr(np.random, "default_rng", seeded)


@each_lesson
@pytest.mark.usefixtures("seeds_required")
def test_a_notebook_runs_gives_its_figures_by_number_and_follows_its_parameters(
    lesson, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    check = Verification(lesson, tmp_path / "figures", quick=True, draft=True)
    faults = check.faults()
    assert not faults, "\n".join(faults)
    assert {path.name for path in tmp_path.iterdir()} <= {"figures"}, "write files to wb.output_path"

    if check.record:
        # A caption may quote a computed number, which a smaller study changes.
        found, stored = (
            (record.parameters, [replace(item, caption="") for item in record.items])
            for record in (check.record, read_record(lesson.number))
        )
        assert found == stored, f"renew the catalogue: python -m fsrlib.workbook.verify {lesson.number}"


@pytest.mark.parametrize(("digit", "report"), list(enumerate(REPORTS, start=1)))
def test_each_figure_of_a_report_is_drawn_or_said_to_be_impossible(digit, report):
    rows = listed_figures(report)
    own = {lesson.number for lesson in LESSONS if lesson.number[0] == str(digit)}
    captions = wb.catalogue(report)["caption"]
    assert rows
    assert len({row["figure"] for row in rows}) == len(rows)
    for row in rows:
        assert bool(row["notebook"]) != bool(row["impossible"]), row
        assert row["impossible"] or (row["notebook"] in own and captions[row["figure"]]), row


@pytest.mark.parametrize("report", REPORTS)
def test_printed_values_that_no_notebook_shows_can_be_had_by_number_too(report):
    tables = wb.catalogue(report, "table")
    assert (tables["notebook"] != "").any()
    for number in tables.index[tables["notebook"] == ""]:
        assert wb.report_table(report, number).data["printed"].notna().all()


def test_no_two_notebooks_share_a_number():
    assert len({lesson.number for lesson in LESSONS}) == len(LESSONS)
