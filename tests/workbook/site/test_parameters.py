import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from fsrlib._files import NOTEBOOKS
from fsrlib.workbook.site.parameters import plan_jobs

SOURCES = {
    "02_first": 'damping = 0.05  # a # b\nfloors=3\nname = "x"\nperiods = [1, 2]\nexact = True\nfile = None',
    "21_second": "damping = 0.02",
    "22_third": "records = 30",
}


@pytest.fixture
def plan(tmp_path):
    for stem, source in SOURCES.items():
        cell = new_code_cell(source, metadata={"tags": ["parameters"]})
        nbformat.write(new_notebook(cells=[cell]), tmp_path / f"{stem}.ipynb")

    def make(numbers=(), text=None, **typed):
        file = tmp_path / "sets.yaml"
        file.write_bytes(text if isinstance(text, bytes) else (text or "").encode())
        return plan_jobs(numbers, typed, None if text is None else file, tmp_path)

    return make


def test_one_digit_is_a_report_and_two_a_chapter(plan):
    assert [job.stem for job in plan(["2"])] == ["21_second", "22_third"]
    assert [job.stem for job in plan(["22", "02", "22"])] == ["02_first", "22_third"]


def test_a_parameter_goes_to_the_notebooks_that_have_it(plan):
    jobs = plan(damping="1e-2")
    assert [job.values for job in jobs] == [{"damping": 0.01}, {"damping": 0.01}, {}]
    assert jobs[0].lesson.parameters["damping"] == (0.05, "a # b")


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("damping", "1", 1.0),
        ("floors", "010", 10),
        ("name", "007", "007"),
        ("name", "a: [b", "a: [b"),
        ("periods", "0.5,1e-1", [0.5, 0.1]),
        ("periods", "[3]", [3]),
        ("exact", "False", False),
        ("file", "my: file.AT2", "my: file.AT2"),
        ("file", "1e-2", 0.01),
        ("file", r"C:\new\a.AT2", r"C:\new\a.AT2"),
    ],
)
def test_typed_text_takes_the_type_of_the_default(plan, name, text, value):
    assert repr(plan(["02"], **{name: text})[0].values[name]) == repr(value)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"dampng": "0.1"}, "did you mean 'damping'"),
        ({"damping": "high"}, "damping of notebook 02 must be a finite number"),
        ({"damping": "nan"}, "finite number"),
        ({"floors": "2.5"}, "whole number"),
        ({"floors": "9" * 400}, "whole number"),
        ({"exact": "2"}, "true or false"),
        ({"periods": "1,b"}, "each entry"),
        ({"numbers": ["9"]}, "no notebook has the number '9'"),
        ({"text": "damping: yes"}, "finite number"),
        ({"text": "sets: {ann: {}, bo: {flors: 2}}"}, "'flors' in set 'bo'"),
        ({"text": "sets: {ann: {}, ann: {}}"}, "'ann' twice"),
        ({"text": "sets: {a b: {}, a/b: {}}"}, "share the name"),
        ({"text": "sets: [1]"}, "`name: value` lines"),
        ({"text": "notebooks: [02]\nset: {}"}, "section 'set'"),
        ({"text": "format: 2"}, "format 2"),
        ({"text": "a: [1"}, "not valid YAML"),
        ({"text": "name: Zoë".encode("cp1252")}, "not UTF-8"),
    ],
)
def test_mistakes_are_refused(plan, given, message):
    with pytest.raises(ValueError, match=message):
        plan(**given)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_as_windows_saves_it(plan, encoding):
    assert plan(["02"], "name: Zoë\r\n".encode(encoding))[0].values == {"name": "Zoë"}


def test_a_set_overrides_the_common_values_and_the_command_line_both(plan):
    text = "notebooks: [02]\nparameters: {damping: 1e-2, floors: 4}\nsets: {ann: {floors: 5, name: a}, 007: }"
    jobs = plan(text=text, name="b")
    assert {job.stem: job.values for job in jobs} == {
        "02_first--ann": {"damping": 0.01, "floors": 5, "name": "b"},
        "02_first--007": {"damping": 0.01, "floors": 4, "name": "b"},
    }


@pytest.mark.parametrize("file", sorted(NOTEBOOKS.parent.glob("reports/*.yaml")), ids=lambda file: file.name)
def test_the_example_files_fit_the_notebooks(file):
    assert all(job.values for job in plan_jobs([], {}, file, NOTEBOOKS))
