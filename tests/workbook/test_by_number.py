"""Figures and tables by number, from a small notebook that stands in for one of Singh & Mehta's."""

import re

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from fsrlib import workbook as wb
from fsrlib.cli import main
from fsrlib.workbook import _catalogue, _session, by_number
from fsrlib.workbook.lessons import Lesson
from fsrlib.workbook.verify import running
from fsrlib.workbook.verify.running import Verification

PARAMETERS = "slope = 2.0  # of the line\nscale = 1.0  # of the table\nstart = 0.5  # of the panel (ours)"
CELLS = [
    """
from pathlib import Path
import numpy as np
from fsrlib import workbook as wb
from fsrlib.reproductions.scoring import printed_values

wb.notebook("12")
x = np.linspace(0, 1, 5)
""",
    """
study = Path("study ran").write_text("yes")
ax = wb.axes("Period (s)", "Force (kN)")
ax.plot(x, study * x)
wb.show(ax, "A study.", number="1")
""",
    r"""
axes = wb.grid(2, 2, "Period (s)", "$A_s$ (g)", title=["(a) One", "(b) Two", "Three", "Four"], sharex=True)
for n, ax in enumerate(axes, start=1):
    ax.plot(x, n * slope * x, label=r"$\xi$ = 2 %")
    ax.plot([1], [2 * n], label="Printed", **wb.PRINTED)
wb.show(axes, "Lines.", number={"2a": axes[0], "2b": axes[1], "3": axes[2:]})
""",
    """
ax = wb.axes("x (m)", "y (m)")
ax.plot(x, -x)
wb.show(ax, "Another line.", number="2c")
ax = wb.axes()
wb.draw_mass(ax, (0, 0), "m")
wb.show(ax, "A mass.", number="4")
""",
    """
inputs = printed_values("singh-1983", "1")
wb.printed_table("singh-1983", "1", "Ground.", computed=lambda: {k: scale * v for k, v in inputs.items()})
wb.table({"Slope (g/s)": [slope]}, "The slope.", number="7")
""",
    """
@wb.panel(wb.axes(ylim=(0, 1)), "Live.", height=wb.slider("Height", 0, 1, start))
def line(ax, height):
    ax.plot([0, height])
""",
]
LISTED = [{"figure": n, "notebook": "12", "impossible": ""} for n in ("1", "2a", "2b", "2c", "3", "4")]


def write(path, parameters=PARAMETERS, cells=CELLS):
    first = [new_markdown_cell("# 12 Lines"), new_code_cell(parameters, metadata={"tags": ["parameters"]})]
    nbformat.write(new_notebook(cells=[*first, *map(new_code_cell, cells)]), path)
    return Lesson(path)


def faults_of(lesson):
    check = Verification(lesson, lesson.path.parent / "pictures", draft=True)
    return check, check.faults()


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    lesson = write(folder / "12_lines.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(_catalogue, "FOLDER", folder)
        patch.setattr(by_number, "find_lessons", lambda numbers: [Lesson(lesson.path)])
        for module in (by_number, running):
            patch.setattr(module, "listed_figures", lambda report: LISTED)
        check, faults = faults_of(lesson)
        assert faults == []
        _catalogue.write_record("12", check.record)
        yield lesson


@pytest.fixture(autouse=True)
def in_own_folder(recorded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_figure_comes_alone_with_its_labels_and_runs_nothing_else(tmp_path):
    figure = wb.report_figure("singh", "2b")
    (ax,) = figure.figure.axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Period (s)", "$A_s$ (g)")
    assert figure.caption == "Figure 2b. Lines. This one: Two."
    assert list(figure.data)[:2] == ["Period (s)", "ξ = 2 %: A_s (g)"]
    assert figure.data.iloc[:, 1].tolist() == [0, 1, 2, 3, 4]
    assert figure.data["Printed: A_s (g)"].dropna().tolist() == [4]
    assert not list(tmp_path.iterdir())


def test_changed_parameters_are_named_and_printed_values_withheld():
    figure = wb.report_figure("1", 3, slope=np.float64(1))
    assert "Changed: `slope = 1` (default 2)." in figure.caption
    assert "left out" in figure.caption
    assert list(figure.data) == ["Period (s)", "Three, ξ = 2 %: A_s (g)", "Four, ξ = 2 %: A_s (g)"]
    assert figure.data.iloc[-1].tolist() == [1, 3, 4]


def test_a_parameter_that_a_figure_does_not_follow_gets_a_warning():
    with pytest.warns(UserWarning, match="does not depend on scale: it follows slope"):
        figure = wb.report_figure("singh", "3", scale=2)
    assert "Changed" not in figure.caption
    assert any("Printed" in name for name in figure.data)


def test_a_table_has_printed_values_only_at_the_reports_inputs():
    printed, changed = wb.report_table("singh", "1"), wb.report_table("singh", "Table 1", scale=3)
    assert "printed" not in changed.data
    assert "`scale = 3`" in changed.caption
    assert changed.data["computed"].to_numpy() == pytest.approx(3 * printed.data["printed"])
    assert wb.report_table("singh", 7, slope=5).data.to_dict("list") == {"Slope (g/s)": [5]}


def test_a_running_notebook_marks_its_changes_too(recorded, outputs, tmp_path):
    namespace = {"slope": 4.0, "scale": 1.0, "start": 0.1}
    with _session.running(_session.Session()):
        exec(CELLS[0] + CELLS[2] + 'wb.printed_table("singh-1983", "1")', namespace)
        assert wb.changed() == {"slope": 4.0}
    assert "Changed: `slope = 4` (default 2)" in outputs[0][0]["text/plain"]
    assert "Printed" not in (tmp_path / "12" / "figure-2a.csv").read_text(encoding="utf-8")
    assert 'figure-2a.csv">CSV' in outputs[1][0]["text/html"]
    assert "does not follow the change of `slope`" in outputs[2][0]["text/plain"]


def test_the_command_writes_every_kind_of_file(tmp_path, capsys):
    for name in ("a.png", "a.pdf", "a.svg", "a.csv", "a.xlsx"):
        assert (
            main(["figure", "singh", "2", "-p", "slope=-1e0", "--size", "10x5cm", "--dpi", "254", "-o", name])
            == 0
        )
    assert "Figures 2a, 2b. Lines. Changed: slope = -1" in capsys.readouterr().out
    assert Image.open("a.png").size == (1000, 1000)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert (tmp_path / "a.svg").read_text(encoding="utf-8").count("<svg") == 3
    for data in (pd.read_csv("a.csv"), pd.read_excel("a.xlsx")):
        assert data.iloc[-1].tolist() == [1, -1, -2, 1, -1]


def test_the_list_has_captions_notebooks_and_parameters(capsys):
    assert main(["figure", "singh", "--list"]) == 0
    listing = capsys.readouterr().out
    assert re.search(r"(?m)^2b +12 +Lines\. This one: Two\. \[slope\]", listing)
    assert re.search(r"(?m)^4 +12 +A mass\. \(sketch\)", listing)
    assert "slope = 2.0  # of the line" in listing


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("figure singh 5", "has no figure 5: the nearest are 2b, 2c, 3, 4"),
        ("figure singh 4 -o x.csv", "is a sketch, and has no data"),
        ("figure singh 3 -o x.jpg", "end its name with"),
        ("figure singh 3 -p slop 1", "did you mean 'slope'"),
        ("figure singh 3 -p slope steep", "parameter slope of notebook 12 must be a finite number.*'steep'"),
        ("figure smith 3", "there is no report"),
        ("table singh", "give the table's number"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(arguments, message, tmp_path, capsys):
    assert main(arguments.split()) == 2
    assert re.search(message, capsys.readouterr().err)
    assert not list(tmp_path.iterdir())


def test_an_edited_notebook_still_gives_its_figures(monkeypatch, tmp_path):
    cells = [cell.replace('"Another line.", number="2c"', '"New.", number=str(2) + "c"') for cell in CELLS]
    monkeypatch.setattr(by_number, "find_lessons", lambda _: [write(tmp_path / "12_a.ipynb", cells=cells)])
    assert wb.report_figure("singh", "2c").caption == "Figure 2c. New."


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("scale * v", "v", "parameter scale = 1.1 changes no numbered figure or table"),
        ("scale * v", "1.5 * scale * v", "table 1: computed= gives"),
        ("ax.plot(x, -x)", "ax.plot(x, -x, x, x)", "figure 2c: it has curves without a name"),
        ('number="2c"', 'name="other"', "does not draw: 2c"),
        ("study = ", "_ = np.multiply(x, 2, out=x)\nstudy = ", "figure 1 cannot be had alone"),
    ],
)
def test_the_authors_check_finds_what_is_wrong(old, new, fault, tmp_path):
    _, faults = faults_of(write(tmp_path / "12_a.ipynb", cells=[cell.replace(old, new) for cell in CELLS]))
    assert fault in "\n".join(faults)
