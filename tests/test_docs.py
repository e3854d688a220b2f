import re
from pathlib import Path

import pytest

import fsrlib
from fsrlib.reproductions import scoring

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        exec(compile(example, str(page), "exec"), namespace)


def test_links_lead_to_files():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)[)#]", re.sub(r"`[^`\n]*`", "", page.read_text("utf-8")))
    ]
    assert links
    assert not [(page.name, link) for page, link in links if not (page.parent / link).exists()]


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert not [name for name in fsrlib.__all__ if not re.search(rf"`{name}\b", reference)]


def test_the_readme_gives_the_totals_of_the_scorecard():
    counts = scoring.summary(scoring.stored_scorecard()).drop(columns="input")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for row in [*counts.to_numpy(), counts.sum()]:
        assert f"| {' | '.join(map(str, row))} |" in readme
