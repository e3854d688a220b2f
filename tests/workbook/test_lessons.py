import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from fsrlib.workbook.lessons import Lesson, find_lessons, without_solutions


def lesson(path, opening="# 12 A title", parameters=""):
    cells = [new_markdown_cell(opening), new_code_cell(parameters, metadata={"tags": ["parameters"]})]
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=cells), path)
    return Lesson(path)


def test_the_title_and_the_question_come_from_the_first_cell(tmp_path):
    found = lesson(tmp_path / "12_x.ipynb", "# 12 Modes\nA pipe shakes. **How\nhard?** We assume little.")
    assert (found.title, found.question) == ("Modes", "A pipe shakes. How hard?")
    assert lesson(tmp_path / "13_no_heading.ipynb", "Only prose.").title == "No heading"


def test_parameters_keep_their_comments(tmp_path):
    source = 'name = "ζ #1"  # a label\nperiods: list = [\n    0.1,\n    -2,\n]  # s\ncount = 4'
    assert lesson(tmp_path / "12_x.ipynb", parameters=source).parameters == {
        "name": ("ζ #1", "a label"),
        "periods": ([0.1, -2], "s"),
        "count": (4, ""),
    }


@pytest.mark.parametrize("source", ["import os", "a = 2 * b", "a, b = 1, 2", "a = ", "a = {[1]: 2}"])
def test_parameters_must_be_literals(tmp_path, source):
    with pytest.raises(ValueError, match="name = literal"):
        _ = lesson(tmp_path / "12_x.ipynb", parameters=source).parameters


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b"{}", b"\xff\xfe", b'{"nbformat": 4}'])
def test_a_damaged_notebook_is_named(tmp_path, content):
    (tmp_path / "12_x.ipynb").write_bytes(content)
    with pytest.raises(ValueError, match=r"12_x\.ipynb is not a readable notebook"):
        Lesson(tmp_path / "12_x.ipynb").read()


def test_lessons_are_chosen_by_report_or_chapter(tmp_path):
    for name in ["b/21_c", "a/12_b", "a/11_a", "00_start", ".ipynb_checkpoints/00_start", "a/scratch"]:
        lesson(tmp_path / f"{name}.ipynb")
    assert [found.number for found in find_lessons(folder=tmp_path)] == ["00", "11", "12", "21"]
    assert [found.number for found in find_lessons(["21", "1", "11"], tmp_path)] == ["11", "12", "21"]
    with pytest.raises(ValueError, match="one of 00 11 12 21"):
        find_lessons(["3"], tmp_path)


def test_each_solution_leaves_one_empty_cell():
    tags = [[], ["solution"], ["solution"], [], ["solution"]]
    notebook = new_notebook(cells=[new_code_cell(str(n), metadata={"tags": t}) for n, t in enumerate(tags)])
    assert [cell.source for cell in without_solutions(notebook).cells] == ["0", "", "3", ""]
    assert len(notebook.cells) == 5
