import contextlib
import io
import re
from dataclasses import replace
from types import SimpleNamespace
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from fsrlib.cli import main
from fsrlib.workbook.site.build import longest_first
from fsrlib.workbook.site.pages import Entry
from fsrlib.workbook.site.parameters import plan_jobs

NAME = '<script>alert("$x$")</script> {braces} \\'
WIDE = f"## Algebra\n\n{'| heading ' * 12}|\n{'| --- ' * 12}|\n{'| 1 ' * 12}|"
DRAWING = """
import warnings
from pathlib import Path
import ipywidgets
from fsrlib import workbook as wb

warnings.warn("out of range")
display(ipywidgets.IntProgress())
print(name, Path(file).read_text())
ax = wb.axes()
ax.plot([0, 1])
wb.show(ax, wb.plain(name), number="5.3")
wb.table({"Period (s)": [0.123456]}, "Periods.", number="4.1")
wb.output_path("mine.txt").write_text("saved")
wb.say(f"Rosenblueth's rule is in {wb.link(wb.output_path('mine.txt'))}.")

@wb.panel(wb.axes(ylim=(0, 1)), "Live.", slope=wb.slider("Slope", 0, 1, slope))
def line(ax, slope):
    ax.plot([0, slope])
    return f"It rises by {slope:.2f}."
"""


def write_notebook(path, *cells):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), path)


def tagged(tag, source):
    return new_code_cell(source, metadata={"tags": [tag]})


def report(folder, *arguments):
    with contextlib.chdir(folder), contextlib.redirect_stderr(io.StringIO()) as progress:
        status = main(["report", "--notebooks", "sources", "--out", "site", *arguments])
    return status, progress.getvalue()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    sources = folder / "sources"
    (folder / "mine.txt").write_text("read from the user's directory")
    write_notebook(
        sources / "11_good.ipynb",
        new_markdown_cell(
            "# 11 Good\n\nSo. Is $a<b$?\n\n$$x_1 * y_1 * z \\tag{3}$$\n\n[On](../x/12_bad.ipynb)"
            " to Eq. 3, Figure 5.3, notebook 13 and notebook 47."
        ),
        tagged("parameters", 'name = ""\nfile = ""\nslope = 0.5  # rise over run'),
        new_code_cell(DRAWING),
        new_markdown_cell(WIDE, metadata={"tags": ["folded"]}),
        tagged("check", "raise SystemExit"),
        tagged("solution", "print(6 * 7 * 1001)"),
    )
    write_notebook(sources / "12_bad.ipynb", new_markdown_cell("# 12 Bad"), new_code_cell("1 / 0"))
    write_notebook(sources / "13_dies.ipynb", new_code_cell("import os"), new_code_cell("os._exit(1)"))
    before = {path: path.read_bytes() for path in sources.iterdir()}
    status, progress = report(folder, "-p", "name", NAME, "-p", "file", "mine.txt", "-p", "slope", "0.25")
    return SimpleNamespace(
        folder=folder, site=folder / "site", before=before, status=status, progress=progress
    )


def test_failing_notebooks_name_their_cells_and_spare_the_rest(built):
    assert built.status == 1
    assert "12_bad failed at cell 2 (`1 / 0`): ZeroDivisionError" in built.progress
    assert "13_dies failed at cell 2 (`os._exit(1)`): the kernel stopped" in built.progress
    assert "11 Good: built" in built.progress
    assert "Failed at cell 2" in (built.site / "index.html").read_text(encoding="utf-8")


def test_sources_are_untouched_and_figures_go_to_the_site(built):
    assert {path: path.read_bytes() for path in (built.folder / "sources").iterdir()} == built.before
    assert {path.name for path in built.folder.iterdir()} == {"sources", "site", "mine.txt"}
    assert {path.suffix for path in built.site.glob("files/11_good/figure-5.3.*")} == {".png", ".pdf", ".csv"}


def test_a_warning_is_one_plain_line_and_a_progress_bar_leaves_none(built):
    page = (built.site / "11_good.html").read_text(encoding="utf-8")
    assert '<pre class="stderr">Warning: out of range</pre>' in page
    assert "IntProgress(value" not in page
    assert "warning: 11_good, cell 3: out of range" in built.progress


def test_every_link_of_a_partial_site_leads_somewhere(built):
    pages = {path.resolve(): path.read_text(encoding="utf-8") for path in built.site.rglob("*.html")}
    anchors = {path: {"", *re.findall(r' id="([^"]*)"', text)} for path, text in pages.items()}
    for path, text in pages.items():
        for link in re.findall(r'<a [^>]*href="([^":]*)"', text):
            file, _, anchor = unquote(link).partition("#")
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), (path.name, link)
            assert anchor in anchors.get(target, {""}), (path.name, link)
    links = set(re.findall(r'href="([^"]*)"', pages[built.site.resolve() / "11_good.html"]))
    files = {
        f"files/11_good/{name}" for name in ("figure-5.3.csv", "table-4.1.csv", "mine.txt", "11_good.ipynb")
    }
    assert links >= {"#eq-3", "#figure-5.3", "13_dies.html", *files}
    assert "0.123456" in (built.site / "files/11_good/table-4.1.csv").read_text(encoding="utf-8")
    assert 'href="11_good.html#table-4.1"' in pages[built.site.resolve() / "lists-singh-1983.html"]


@pytest.fixture(scope="module")
def browser(chromium, optional):
    with optional("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """A tab with the network off, which must ask for nothing remote and meet no error in a script."""
    page, requests, errors = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert all(url.startswith(("file:", "data:")) for url in requests)
    assert not errors


def test_a_page_reads_offline_in_a_browser(built, page):
    page.goto((built.site / "index.html").as_uri())
    assert "fitted" in page.inner_text(".scores")
    page.get_by_role("link", name="Good").click()
    page.wait_for_load_state()
    page.evaluate("MathJax.startup.promise")

    assert page.locator("mjx-container").count() == 2
    assert page.locator("[data-mjx-error]").count() == 0
    assert page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth > 0)") == [True] * 2
    assert page.inner_text(".panel output") == "0.25"
    assert page.inner_text("pre.stdout") == f"{NAME} read from the user's directory"
    assert page.inner_text("figcaption").startswith(f"Figure\xa05.3. {NAME}")
    assert all(part in page.inner_text("footer") for part in (NAME, "rise over run", "numba"))
    assert page.get_attribute("a[rel=next]", "href") == "12_bad.html"
    assert page.get_by_role("link", name="On", exact=True).get_attribute("href") == "12_bad.html"

    for folded, opener in (("42042", "Solution"), ("wb.show", "Show all code")):
        assert folded not in page.inner_text("main")
        page.get_by_text(opener, exact=True).click()
        assert folded in page.inner_text("main")


@pytest.mark.parametrize(
    ("words", "address"),
    [
        ("Rosenblueth rule is in", "11_good.html"),
        ("Figure 5.3", "11_good.html#figure-5.3"),
        ("eq. 3", "11_good.html#eq-3"),
        ("fsr.shear_building", "manual/reference-fsr.html#fsr.shear_building"),
    ],
)
def test_search_finds_text_numbers_and_the_reference(built, page, words, address):
    page.goto((built.site / "index.html").as_uri())
    page.get_by_role("searchbox").fill(words)
    page.keyboard.press("Enter")
    page.wait_for_selector(".results a")
    found = page.eval_on_selector_all(".results a", "all => all.map(link => link.getAttribute('href'))")
    assert address in found[: 1 if "#" in address else None]


def test_a_slider_changes_its_picture_with_no_python(built, page):
    page.goto((built.site / "11_good.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    picture, slider = page.locator(".panel img"), page.get_by_role("slider")
    assert int(slider.get_attribute("max")) >= 11
    still = picture.screenshot()
    slider.press("End")
    picture.evaluate("image => image.decode()")
    assert picture.screenshot() != still
    assert page.inner_text(".panel .readout") == "It rises by 1.00."
    page.get_by_role("button", name="Reset").click()
    assert page.inner_text(".panel .readout") == "It rises by 0.25."


def test_on_a_phone_only_a_wide_table_scrolls_sideways_and_it_says_so(built, page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((built.site / "11_good.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    page.get_by_text("Sections").click()
    page.get_by_role("link", name="Algebra").click()
    page.wait_for_selector(".fold .cue")
    page.eval_on_selector(".fold .fsr-scroll", "box => box.scrollLeft = 300")
    assert page.locator(".fold td").first.bounding_box()["x"] > 0
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_parameter_sets_give_handouts_and_add_to_the_site(tmp_path, chromium):
    cells = (
        tagged("parameters", "size = 1"),
        new_code_cell("print(size * 1111)"),
        tagged("solution", "secret = 1"),
    )
    write_notebook(tmp_path / "sources" / "01_sum.ipynb", *cells)
    (tmp_path / "sets.yaml").write_text("sets: {ann: {size: 2}, bo: {size: 3}}")
    assert report(tmp_path, "-f", "sets.yaml", "--without-solutions")[0] == 0
    assert report(tmp_path, "--pdf", "--answer-key")[0] == 0
    pages = {path.stem: path.read_text(encoding="utf-8") for path in tmp_path.glob("site/*.html")}
    assert ">2222<" in pages["01_sum--ann"]
    assert ">3333<" in pages["01_sum--bo"]
    assert [stem for stem, text in pages.items() if "secret" in text] == ["01_sum"]
    assert all(name in pages["index"] for name in ("01_sum--ann.html", "01_sum.html", "01_sum.pdf"))
    assert (tmp_path / "site" / "01_sum.pdf").read_bytes().startswith(b"%PDF")
    assert b"file:" not in (tmp_path / "site" / "01_sum.answers.pdf").read_bytes()
    assert "already holds solutions" in report(tmp_path, "--without-solutions")[1]
    assert not list(tmp_path.glob("site/*.pdf"))


def test_a_failed_or_interrupted_rebuild_keeps_what_was_there(tmp_path, monkeypatch):
    code = "import os\nopen(os.environ['FSRLIB_FIGURES'] + '/a.png', 'w').write(str(size))\nprint(1 / size)"
    write_notebook(
        tmp_path / "sources" / "01_sum.ipynb", tagged("parameters", "size = 1.0"), new_code_cell(code)
    )
    assert report(tmp_path)[0] == 0
    (tmp_path / "site" / "01_sum.pdf").write_text("handout")

    def files():
        return {path: path.read_bytes() for path in (tmp_path / "site").rglob("*") if path.is_file()}

    before = files()
    status, said = report(tmp_path, "-p", "size=0e0")
    assert status == 1
    assert "(given size = 0e0). The earlier page is kept" in said
    assert files() == before

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("fsrlib.workbook.site.build.warnings_in", interrupt)
    assert report(tmp_path, "-p", "size", "2")[0] == 130
    assert files() == before


def test_a_second_build_gives_the_same_page_and_keeps_nothing_stale(tmp_path, monkeypatch):
    monkeypatch.setenv("FSRLIB_THREADS", "2")
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    cell = new_code_cell("import os\nprint(set('abcdefgh'), 'cores:', os.environ['FSRLIB_THREADS'])")
    for name in ("01_one", "02_two"):
        write_notebook(tmp_path / "sources" / f"{name}.ipynb", cell)
    page = tmp_path / "site" / "01_one.html"
    assert report(tmp_path)[0] == 0
    first = page.read_text(encoding="utf-8")
    assert "cores: 1<" in first
    stale = [page.with_suffix(".pdf"), tmp_path / "site" / "files" / "01_one" / "solution.png"]
    for path in stale:
        path.touch()
    assert report(tmp_path, "01")[0] == 0
    assert page.read_text(encoding="utf-8") == first.replace("cores: 1<", "cores: 2<")
    assert not any(path.exists() for path in stale)


def test_the_longest_notebooks_start_first(tmp_path):
    sources = {"01_a": "x = 1", "02_b": "x = 1\ny = 2\nz = 3", "03_study": "records = 9", "04_d": "x = 1"}
    for name, source in sources.items():
        write_notebook(tmp_path / f"{name}.ipynb", tagged("parameters", source))
    jobs = plan_jobs([], {}, None, tmp_path)
    timed = [replace(Entry.of(job), seconds=took) for job, took in zip(jobs, [9, 1, 5], strict=False)]
    assert [job.lesson.number for job in longest_first(jobs, [])] == ["03", "02", "01", "04"]
    assert [job.lesson.number for job in longest_first(jobs, timed)] == ["04", "01", "03", "02"]


def test_mistakes_stop_the_build_before_anything_is_written(tmp_path, monkeypatch):
    write_notebook(tmp_path / "sources" / "01_sum.ipynb", tagged("parameters", "size = 1"))
    monkeypatch.setenv("FSRLIB_CHROMIUM", "no-such-browser")
    for arguments, message in ((["-p", "sise", "2"], "did you mean"), (["--pdf"], "needs Chromium")):
        status, said = report(tmp_path, *arguments)
        assert (status, said.count("\n")) == (2, 1)
        assert message in said
    assert not (tmp_path / "site").exists()


def test_someone_elses_index_is_not_overwritten(tmp_path):
    write_notebook(tmp_path / "sources" / "01_sum.ipynb")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "index.html").write_text("mine")
    assert report(tmp_path)[0] == 2
    assert (tmp_path / "site" / "index.html").read_text() == "mine"
