import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from fsrlib.workbook import _session, exercises
from fsrlib.workbook.solutions import folded, has_tag, unfolded, without_solutions

CELLS = [
    ("", "import numpy as np\nfrom fsrlib import workbook as wb\ndef half(): return 0.5 / damping"),
    ("", 'exercises = wb.Exercises("77")'),
    ("given", "load = 3.0"),
    ("answer", "peak = ...\ndef gain(r): ..."),
    ("check", 'exercises.check(1, "peak", hint="Think of resonance.")'),
    ("solution", "peak = load * half()\nprint(peak)\nwb.show(wb.axes(), str(peak), name='secret')"),
    ("solution", "def gain(r):\n    return np.array([r, damping])"),
    ("check", 'exercises.check(2, "verdict", "pair")'),
    ("solution", 'verdict, pair = "Safe", (True, 1j)'),
]


def notebook():
    cells = [new_code_cell(source, metadata={"tags": tag.split()}) for tag, source in CELLS]
    cells.insert(5, new_markdown_cell("So $x = 1$.\n\nThat is all.", metadata={"tags": ["solution"]}))
    return new_notebook(cells=cells)


@pytest.fixture
def student(tmp_path, monkeypatch, outputs):
    """A students' copy, run with the student's own damping; the solutions are only in the installed one."""
    for folder in ("installed/7", "home"):
        (tmp_path / folder).mkdir(parents=True)
    nbformat.write(folded(notebook()), tmp_path / "installed/7/77_test.ipynb")
    nbformat.write(copy := without_solutions(folded(notebook())), tmp_path / "home/77_test.ipynb")
    monkeypatch.setattr(exercises, "NOTEBOOKS", tmp_path / "installed")
    monkeypatch.chdir(tmp_path / "home")
    namespace = {"__name__": "__main__", "damping": 0.04}

    def run(source):
        outputs.clear()
        exec(source, namespace)
        return " ".join(data["text/plain"] for data, _ in outputs)

    said = run("\n".join(cell.source for cell in copy.cells))
    assert said.count("not attempted yet") == 2
    return run


def test_a_check_follows_the_students_parameters_and_shows_nothing_of_the_answer(student, capsys, tmp_path):
    wrong = student(f"peak = 30.0\n{CELLS[4][1]}")
    assert wrong.startswith("✗")
    assert "Think of resonance" in wrong
    assert "37" not in wrong + capsys.readouterr().out
    assert not list(tmp_path.rglob("secret*"))
    assert student(f"peak = 37.4\n{CELLS[4][1]}").startswith("✓")


def test_a_students_own_variables_do_not_move_the_answer(student):
    assert student(f"damping = load = np = half = None\npeak = 37.5\n{CELLS[4][1]}").startswith("✓")


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("-37.5", "sign"),
        ("37.5 * 9.81", "m/s²"),
        ("[1, 2]", "one number"),
        ("'big'", "a number"),
        ("float('nan')", "differs"),
    ],
)
def test_a_common_slip_is_named(student, answer, words):
    assert words in student(f"peak = {answer}\n{CELLS[4][1]}")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("...", "not attempted"),
        ("return [r, 0.04]", "✓"),
        ("return [1, 0.04]", "`gain(0)` differs"),
        ("return [r * r / r, 0.04]", "`gain(0)` raises ZeroDivisionError"),
    ],
)
def test_a_function_is_tried_on_every_case(student, body, words):
    assert words in student(f'def gain(r): {body}\nexercises.check(1, "gain", cases=[1, 0])')


def test_words_and_tuples_are_checked(student):
    assert "Now give `pair`" in student(f"verdict = ' safe'\n{CELLS[7][1]}")
    assert "in part 1" in student(f"pair = False, 1j\n{CELLS[7][1]}")
    assert student(f"pair = True, 1.001j\n{CELLS[7][1]}").startswith("✓")


def test_a_check_without_a_solution_is_an_error(student):
    with pytest.raises(ValueError, match="no solution with code after check 9"):
        student('peak = 1\nexercises.check(9, "peak")')


def test_a_stored_solution_is_one_markdown_cell_and_unfolds_to_what_was_written():
    stored = folded(notebook())
    nbformat.validate(stored)
    hidden = [cell for cell in stored.cells if has_tag(cell, "solution")]
    assert [cell.cell_type for cell in hidden] == ["markdown"] * 2
    assert all(cell.source.startswith("<details>") for cell in hidden)
    assert sum(has_tag(cell, "answer") for cell in stored.cells) == 2
    assert folded(stored) == stored
    written = [(cell.cell_type, cell.source) for cell in notebook().cells]
    assert [(cell.cell_type, cell.source) for cell in unfolded(stored).cells if cell.source] == written


def test_a_parameter_changed_without_running_all_is_pointed_out(student, monkeypatch):
    monkeypatch.setattr(_session.current(), "record", _session.Record(parameters={"damping": (0.05, "")}))
    assert "still has `damping = 0.04`" in student(f"damping = 0.1\npeak = 15.0\n{CELLS[4][1]}")
