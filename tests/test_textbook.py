"""The lessons can be read without the reports: they leave no equation or abbreviation to be guessed."""

import ast
import re
from pathlib import Path

import nbformat
import pytest

from fsrlib._files import DATA, NOTEBOOKS
from fsrlib.reproductions.scoring import REPORTS
from fsrlib.workbook._references import tagged_equations
from fsrlib.workbook.lessons import find_lessons, has_tag
from fsrlib.workbook.site.parameters import plan_jobs

LESSONS = [lesson for lesson in find_lessons() if lesson.number != "09"]
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.path.stem)

NUMBER = r"(?:[A-Z]{1,2}\.)?\d+(?:\.\d+)*[a-z]?(?![\w%]|\.\d)"
CITATION = re.compile(
    rf"\b(?:Eqs?\.?|Equations?)\s+({NUMBER}(?:(?:,\s+|,?\s+(?:and|or|to)\s+|[–-]){NUMBER})*)"
)
LINK = re.compile(r"\[([^\[\]]*)\]\(([^):#]+\.ipynb)[^)]*\)")
# Capitals that stand for no words: numerals, and the names of one report's cases, such as A43 or F03.
NO_ABBREVIATION = re.compile(r"[IVX]+|[A-Z]\d+")


def words_of(cell):
    """What the reader reads: prose, and the captions and legends in code."""
    if cell.cell_type == "markdown":
        return cell.source
    nodes = list(ast.walk(ast.parse(cell.source)))
    formatted = [node.values for node in nodes if isinstance(node, ast.JoinedStr)]
    pieces = {piece for values in formatted for piece in values}
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in pieces]
    texts += [
        "".join(p.value if isinstance(p, ast.Constant) else "…" for p in values) for values in formatted
    ]
    return "\n\n".join(text for text in texts if isinstance(text, str) and " " in text.strip())


def cited_in(text):
    return {number for found in CITATION.findall(text) for number in re.findall(NUMBER, found)}


def shown_in(cells):
    tags = {tag for cell in cells for tag in tagged_equations(cell.source)}
    return tags | {tag.rstrip("abcdefgh") for tag in tags}


def missing_equations(cells, folder, errata=""):
    """The closing comparison may also cite an equation that the report's table of errata shows."""
    known, missing = shown_in(cells), set()
    for words, target in LINK.findall("\n".join(cell.source for cell in cells)):
        known |= cited_in(words) & shown_in(nbformat.read(folder / target, 4).cells)
    for cell in cells:
        if "# Comparison with the print" in cell.source:
            known |= set(re.findall(NUMBER, errata))
        missing |= {one for one in cited_in(words_of(cell)) if not {one, one.rstrip("abcdefgh")} & known}
    return sorted(missing)


def abbreviations(cells):
    text = "\n\n".join(map(words_of, cells))
    text = re.sub(
        r"(?s)\$\$.*?\$\$|\$[^$]*\$|```.*?```|`[^`]*`|\]\([^)]*\)|[\w-]+/[A-Z][\w-]*\d[\w-]*", " ", text
    )
    return {
        word for word in re.findall(r"\b([A-Z][A-Z\d]+)s?\b", text) if not NO_ABBREVIATION.fullmatch(word)
    }


@each_lesson
def test_every_cited_equation_is_shown_or_linked(lesson):
    reports = [name for digit, name in enumerate(REPORTS, start=1) if lesson.number[0] == str(digit)]
    errata = "".join((DATA / name / "errata.csv").read_text(encoding="utf-8") for name in reports)
    assert missing_equations(lesson.read().cells, lesson.path.parent, errata) == []


@each_lesson
def test_every_abbreviation_is_in_the_glossary(lesson):
    [reference] = find_lessons(["09"])
    entries = " ".join(re.findall(r"(?m)^\| \*\*(.*?)\*\*", "\n".join(map(words_of, reference.read().cells))))
    assert sorted(abbreviations(lesson.read().cells) - set(re.findall(r"\w+", entries))) == []


def test_these_checks_can_fail():
    prose = nbformat.v4.new_markdown_cell("$$x=1\\tag{2.1}$$ By Eqs 2.1a and 2.2, the XYZ of $AB$ in F03.")
    code = nbformat.v4.new_code_cell('ax.plot(label="By Eq. A.3, in QRS")')
    assert missing_equations([prose, code], NOTEBOOKS) == ["2.2", "A.3"]
    assert abbreviations([prose, code]) == {"XYZ", "QRS"}


@pytest.mark.parametrize("lesson", LESSONS[1:], ids=lambda lesson: lesson.path.stem)
def test_a_lesson_has_a_summary_and_exercises_of_each_kind(lesson):
    text = "\n".join(cell.source for cell in lesson.read().cells if not has_tag(cell, "solution"))
    kinds = re.findall(r"(?m)^\*\*\d+\. (\w+)", text.partition("## Exercises")[2])
    assert "## Summary" in text
    assert len(kinds) >= 4
    assert {"Derive", "Implement", "Decide"} <= set(kinds)


def test_the_problem_sets_give_each_student_a_variant():
    files = sorted((Path(__file__).resolve().parents[1] / "reports").glob("problem_set_*.yaml"))
    assert len(files) == 6
    for file in files:
        jobs = plan_jobs([], {}, file, NOTEBOOKS)
        assert len({(job.lesson.number, repr(job.values)) for job in jobs}) == len(jobs) >= 6, file.name
