import nbformat
import pytest

from fsrlib._files import NOTEBOOKS
from fsrlib.workbook.lab import copy_notebooks
from fsrlib.workbook.lessons import find_lessons, has_tag


def solutions(lesson):
    return [cell for cell in lesson.read().cells if has_tag(cell, "solution")]


def test_an_edited_notebook_is_kept_and_a_missing_one_restored(tmp_path):
    assert copy_notebooks(tmp_path) == len(find_lessons())
    edited, removed = find_lessons(folder=tmp_path)[:2]
    edited.path.write_text("my work")
    removed.path.unlink()
    assert copy_notebooks(tmp_path) == 1
    assert edited.path.read_text() == "my work"
    assert removed.path.read_bytes() == find_lessons([removed.number])[0].path.read_bytes()


def test_a_students_copy_has_no_solutions_and_does_not_regain_them(tmp_path):
    copy_notebooks(tmp_path, solutions=False)
    copy_notebooks(tmp_path)
    for source, copy in zip(find_lessons(), find_lessons(folder=tmp_path), strict=True):
        nbformat.validate(copy.read())
        kept = [cell.source for cell in source.read().cells if not has_tag(cell, "solution") and cell.source]
        assert [cell.source for cell in copy.read().cells if cell.source] == kept


def test_solutions_are_taken_only_from_unedited_copies(tmp_path):
    copy_notebooks(tmp_path)
    edited, *others = [lesson for lesson in find_lessons(folder=tmp_path) if solutions(lesson)]
    edited.path.write_bytes(edited.path.read_bytes() + b"\n")
    with pytest.warns(UserWarning, match=f"{edited.path.name} was edited"):
        copy_notebooks(tmp_path, solutions=False)
    assert solutions(edited)
    assert not any(map(solutions, others))


def test_the_sources_cannot_become_a_students_copy():
    with pytest.raises(ValueError, match="holds the sources"):
        copy_notebooks(NOTEBOOKS, solutions=False)
