"""The workbook as a reader meets it: one `fsr lab`, a students' copy of it, and Chromium."""

import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

import fsrlib as fsr
from fsrlib.workbook.lessons import find_lessons, has_tag
from fsrlib.workbook.solutions import folded, without_solutions

PATIENCE = 180_000  # ms, for a busy machine
OWN = "6_your_own_work"
PANEL = """
import time
from fsrlib import workbook as wb

top, drawn = 3.0, []

@wb.panel(
    wb.axes("x", "y", ylim=(0, 3)),
    "A line.",
    zeta=wb.log_slider("Damping", 0.005, 0.2, 0.002),
    slope=wb.slider("Slope", 0.0, 2.0, 0.33, step=0.05),
)
def line(ax, zeta, slope):
    if slope > top:
        raise ValueError("too steep")
    drawn.append(slope)
    time.sleep(0.5 * (zeta == 0.125))
    ax.plot([0, 1], [zeta, slope], label="Line")
    return f"Used {zeta!r} and {slope!r} in frame {len(drawn)}."
"""


def store(path, *cells):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(new_notebook(cells=list(cells), metadata=kernel), path)


def opening(number, last):
    """The cells of a lesson as far as the one that holds `last`."""
    cells = find_lessons([number])[0].read().cells
    return cells[: next(n for n, cell in enumerate(cells) if last in cell.source) + 1]


class Lab:
    def __init__(self, page, expect, address, folder):
        self.page, self.expect, self.address, self.folder = page, expect, address, folder

    def open(self, path):
        root, token = re.fullmatch(r"(http://[^/]+)/.*(token=\w+)", self.address).groups()
        self.page.goto(f"{root}/lab/tree/{path}?reset&{token}")
        self.page.get_by_text("| Idle").wait_for()

    def menu(self, title, item):
        self.page.locator(".lm-MenuBar-itemLabel", has_text=re.compile(f"^{title}$")).click()
        self.page.locator(".lm-Menu-itemLabel", has_text=re.compile(f"^{item}$")).click()

    def run_all(self):
        last = self.page.locator(".jp-CodeCell .jp-InputPrompt").last
        before = last.text_content()
        self.menu("Run", "Run All Cells")
        self.expect(last).not_to_have_text(before)
        self.expect(last).to_have_text(re.compile(r"\[\d+\]"))

    def sees(self, text):
        self.expect(
            self.page.locator(".jp-Notebook").get_by_text(text).locator("visible=true")
        ).to_have_count(1)

    def type(self, place, text):
        box = self.page.locator(".fsr-controls input[type=text]").nth(place)
        box.fill(text)
        box.press("Enter")
        return box

    def upload(self, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.page.locator(".widget-upload").click()
        chooser.value.set_files(paths)

    def end_kernel(self):
        self.menu("Kernel", "Shut Down Kernel")
        self.page.get_by_text("No Kernel |").wait_for()


@pytest.fixture(scope="module")
def lab(chromium, optional, tmp_path_factory):
    browser_api = optional("playwright.sync_api")
    browser_api.expect.set_options(timeout=PATIENCE)
    folder, home = tmp_path_factory.mktemp("work"), tmp_path_factory.mktemp("home")
    variables = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = {**os.environ, **{name: str(home / name) for name in variables}}
    command = [sys.executable, "-m", "fsrlib", "lab", folder, "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as server:
        try:
            addresses = (re.search(r"http://127\.0\.0\.1:\d+/\S*token=\w+", line) for line in server.stderr)
            address = next(filter(None, addresses))[0]
            # A full pipe would stop the server.
            threading.Thread(target=server.stderr.read, daemon=True).start()
            with browser_api.sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=chromium)
                page = browser.new_page(viewport={"width": 1280, "height": 720})
                page.set_default_timeout(PATIENCE)
                page.on("dialog", lambda dialog: dialog.accept())
                yield Lab(page, browser_api.expect, address, folder)
        finally:
            server.terminate()
            server.wait()


@pytest.fixture(scope="module")
def _panel_opened(lab):
    store(lab.folder / "panel.ipynb", new_code_cell(PANEL), new_code_cell("top = 'a variable of my own'"))
    lab.open("panel.ipynb")
    lab.run_all()


@pytest.fixture
def panel(lab, _panel_opened):
    lab.page.get_by_role("button", name="Reset").click()
    lab.sees("Used 0.002 and 0.33")
    return lab


def test_a_typed_value_is_used_exactly(panel):
    assert not panel.page.get_by_text("Jupyter news").count()
    panel.type(0, "0.01")
    panel.sees("Used 0.01 and 0.33")
    panel.type(1, "0.62")
    panel.sees("Used 0.01 and 0.62")
    box = panel.type(0, "0,02")
    panel.sees("Used 0.02 and 0.62")
    panel.type(0, "two")
    panel.sees("is not a number. The value is still 0.02")
    panel.expect(box).to_have_value("0.02")


def test_a_slider_changes_the_picture_and_an_error_takes_its_place(panel):
    picture, handle = panel.page.locator("img.widget-image"), panel.page.locator(".noUi-handle").nth(1)
    panel.expect(picture).to_have_js_property("naturalWidth", 760)
    before = picture.screenshot()
    handle.press("ArrowRight")
    panel.sees("Used 0.002 and 0.35")
    assert picture.screenshot() != before
    panel.type(1, "4")
    panel.sees("ValueError: too steep")
    panel.expect(picture).to_be_hidden()


def test_a_drag_does_not_queue_stale_frames(panel):
    def frames():
        return int(re.search(r"frame (\d+)", panel.page.locator(".fsr-live").inner_text())[1])

    panel.type(0, "0.125")
    panel.sees("Used 0.125 and 0.33")
    before = frames()
    # Thirty steps in one turn of the browser, against frames that take half a second each.
    panel.page.locator(".noUi-handle").nth(1).evaluate(
        """handle => { for (let n = 0; n < 30; n++)
            handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight", bubbles: true})) }"""
    )
    panel.sees("Used 0.125 and 1.8 ")
    assert frames() - before <= 3


def test_save_keeps_the_picture_and_its_numbers_and_reset_returns_to_the_start(panel):
    box = panel.type(1, "1.23")
    panel.sees("and 1.23")
    panel.page.locator(".fsr-controls").get_by_role("button", name="Save").click()
    with panel.page.expect_download() as download:
        panel.page.get_by_role("link", name="panel-line-1.csv").click()
    assert (
        Path(download.value.path()).read_bytes() == (panel.folder / "figures/panel-line-1.csv").read_bytes()
    )
    numbers = pd.read_csv(panel.folder / "figures/panel-line-1.csv")
    assert list(numbers["Line: y"]) == [0.002, 1.23]
    assert set(numbers["Control: Slope"]) == {1.23}
    # Beneath the figure's 720 rows stand the controls' values.
    assert np.asarray(Image.open(panel.folder / "figures/panel-line-1.png"))[720:].min() < 100
    panel.page.get_by_role("button", name="Reset").click()
    panel.sees("Used 0.002 and 0.33")
    panel.expect(box).to_have_value("0.33")


def test_without_its_kernel_a_panel_is_a_still_that_says_how_to_wake_it(panel):
    panel.expect(panel.page.locator(".fsr-still")).to_be_hidden()
    panel.menu("File", "Save Notebook")
    panel.page.get_by_text("Saving completed").wait_for()
    panel.menu("Kernel", "Restart Kernel…")
    panel.page.locator(".jp-Dialog").get_by_text("Restart", exact=True).click()
    panel.sees("The kernel has stopped")
    panel.expect(panel.page.locator(".fsr-controls")).to_have_css("pointer-events", "none")
    panel.end_kernel()

    panel.open("panel.ipynb")
    panel.sees("A still at Damping = 0.002; Slope = 0.33. To bring this panel to life")
    panel.expect(panel.page.locator(".fsr-still img")).to_be_visible()
    panel.expect(panel.page.locator(".fsr-still").get_by_text("A line.")).to_be_visible()
    panel.expect(panel.page.locator(".jp-OutputArea-child").first).to_be_hidden()
    panel.menu("Run", "Run All Cells")
    panel.type(1, "0.7")
    panel.sees("Used 0.002 and 0.7")
    panel.end_kernel()
    panel.sees("The kernel has stopped")


def test_solutions_stay_hidden_and_answers_are_checked_in_a_students_copy(lab):
    cells = find_lessons(["61"])[0].read().cells
    start = next(n for n, cell in enumerate(cells) if "wb.Exercises(" in cell.source)
    end = next(n for n, cell in enumerate(cells) if "**2. " in cell.source)
    own = new_code_cell(
        "import numpy as np\nimport fsrlib as fsr\nfrom fsrlib import workbook as wb\ndamping = 0.2"
    )
    notebook = folded(new_notebook(cells=[own, *cells[start:end], new_markdown_cell("The end.")]))
    (lab.folder / "class").mkdir()
    store(lab.folder / "class/with.ipynb", *notebook.cells)
    store(lab.folder / "class/61_without.ipynb", *without_solutions(notebook).cells)
    assert any(has_tag(cell, "solution") for cell in notebook.cells)

    lab.open("class/with.ipynb")
    lab.run_all()
    lab.sees("is not attempted yet")
    secret = lab.page.locator(".jp-RenderedMarkdown").get_by_text("The static displacement is")
    lab.expect(secret).to_be_hidden()
    lab.page.locator("summary", has_text="Solution").click()
    lab.expect(secret).to_be_visible()
    lab.expect(lab.page.locator("details mjx-container").first).to_be_visible()
    lab.end_kernel()

    lab.open("class/61_without.ipynb")
    assert not lab.page.locator("summary", has_text="Solution").count()
    # The first answer is right for the default damping, and the second for this student's.
    for answer, verdict in [("0.00371", "Hint: The first peak"), ("0.003053", "✓ Right.")]:
        lab.page.locator(".jp-CodeCell .cm-content").nth(2).fill(f"false_ordinate = {answer}")
        lab.run_all()
        lab.sees(verdict)
    lab.end_kernel()


def test_uploads_survive_run_all_and_a_new_kernel_and_reach_the_comparison(lab, tmp_path):
    folder = lab.folder / OWN
    report = new_code_cell("print('Read', len(record.time), 'samples')")
    store(folder / "records.ipynb", *opening("61", "choose_records"), report)
    store(folder / "model.ipynb", *opening("62", "choose_model"))
    store(folder / "both.ipynb", *opening("63", "chosen_model"), new_code_cell("print(building, ground)"))
    small, large, model = tmp_path / "site.csv", tmp_path / "long.csv", tmp_path / "mine.toml"
    for path, count in [(small, 500), (large, 600_000)]:
        time = np.arange(count) / 100
        header = "Time (s),Acceleration (g)"
        np.savetxt(path, np.c_[time, 0.2 * np.sin(time)], "%.2f,%.9f", header=header, comments="")
    assert large.stat().st_size > 11.8e6
    model.write_text("[building]\nmasses = [2e5, 2e5]\nstiffnesses = [3e8, 3e8]\n")

    lab.open(f"{OWN}/records.ipynb")
    lab.run_all()
    lab.sees("Data: the example")
    lab.upload(large)
    lab.sees("600000 samples, dt")
    assert (folder / "uploads/records/long.csv").read_bytes() == large.read_bytes()
    lab.upload(small)
    lab.sees("500 samples, dt")
    lab.page.get_by_role("button", name="Put the uploads aside").click()
    lab.sees("The uploads are now in")
    lab.upload(small)
    lab.sees("500 samples, dt")
    lab.run_all()
    lab.sees("Data: yours")
    lab.sees("Read 500 samples")
    lab.end_kernel()

    lab.open(f"{OWN}/model.ipynb")
    lab.run_all()
    lab.upload(model)
    lab.sees("2 floors")
    lab.end_kernel()

    lab.open(f"{OWN}/both.ipynb")
    lab.run_all()
    lab.sees("Building: yours")
    lab.sees("Ground motion: yours")
    lab.sees(repr(fsr.read_records(small)))
    lab.sees("2 floors")
