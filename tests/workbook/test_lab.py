import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from fsrlib._files import NOTEBOOKS
from fsrlib.workbook.lab import copy_notebooks
from fsrlib.workbook.lessons import find_lessons, has_tag

PANEL = """
from fsrlib import workbook as wb

@wb.panel(wb.axes("x", "y", ylim=(0, 3)), "A line.", slope=wb.integer_slider("Slope", 1, 3, 1))
def line(ax, slope):
    if slope == 3:
        raise ValueError("too steep")
    ax.plot([0, slope])
"""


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


@pytest.fixture
def lab_address(chromium, tmp_path, monkeypatch):
    """`fsr lab` on a folder whose first notebook is one small panel."""
    folder = tmp_path / "work"
    folder.mkdir()
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(new_notebook(cells=[new_code_cell(PANEL)], metadata=kernel), folder / "00_a_panel.ipynb")
    for variable in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    command = [sys.executable, "-m", "fsrlib", "lab", folder, "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            addresses = (re.search(r"http://127\.0\.0\.1:\d+/\S*token=\w+", line) for line in server.stderr)
            yield next(filter(None, addresses))[0]
        finally:
            server.terminate()
            server.communicate()


def test_moving_a_slider_in_jupyterlab_changes_the_picture(lab_address, chromium, optional):
    browser_api = optional("playwright.sync_api")
    patience = {"timeout": 180_000}
    with browser_api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(**patience)
        page.goto(lab_address)
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-CodeCell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        picture, handle = page.locator("img.widget-image"), page.locator(".noUi-handle")
        browser_api.expect(picture).to_have_js_property("naturalWidth", 760, **patience)
        address, before = picture.get_attribute("src"), picture.screenshot()

        handle.press("ArrowRight")
        browser_api.expect(picture).not_to_have_attribute("src", address, **patience)
        assert picture.screenshot() != before

        handle.press("ArrowRight")
        error = page.get_by_text("ValueError: too steep")
        browser_api.expect(error).to_be_visible(**patience)
        browser_api.expect(page.locator(".widget-htmlmath", has=error)).to_have_css("order", "-1", **patience)
        assert handle.bounding_box()["y"] < error.bounding_box()["y"] < picture.bounding_box()["y"]
        assert not page.get_by_text("Jupyter news").count()
