import contextlib
import io
from dataclasses import replace
from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from fsrlib.cli import main
from fsrlib.workbook.site.build import longest_first
from fsrlib.workbook.site.pages import Entry
from fsrlib.workbook.site.parameters import plan_jobs

NAME = '<script>alert("$x$")</script> {braces} \\'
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
wb.show(ax, wb.plain(name), number="1.2")

@wb.panel(wb.axes(), "Live.", slope=wb.slider("Slope", 0, 1, slope))
def line(ax, slope):
    ax.plot([0, slope])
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
        ),
        tagged("parameters", 'name = ""\nfile = ""\nslope = 0.5  # rise over run'),
        new_code_cell(DRAWING),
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
    assert {path.suffix for path in built.site.glob("files/11_good/figure-1.2.*")} == {".png", ".pdf"}


def test_a_warning_is_one_plain_line_and_a_progress_bar_leaves_none(built):
    page = (built.site / "11_good.html").read_text(encoding="utf-8")
    assert '<pre class="stderr">Warning: out of range</pre>' in page
    assert "IntProgress(value" not in page


def test_a_page_reads_offline_in_a_browser(built, chromium, optional):
    requests = []
    with optional("playwright.sync_api").sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.goto((built.site / "index.html").as_uri())
        assert "fitted" in page.inner_text(".scores")
        page.get_by_role("link", name="Good").click()
        page.wait_for_load_state()
        page.evaluate("MathJax.startup.promise")

        assert page.locator("mjx-container").count() == 2
        assert page.locator("[data-mjx-error]").count() == 0
        assert (
            page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth > 0)") == [True] * 2
        )
        assert page.inner_text(".panel .settings") == "Slope 0.25"
        assert page.inner_text("pre.stdout") == f"{NAME} read from the user's directory"
        assert page.inner_text("figcaption").startswith(f"Figure\xa01.2. {NAME}")
        assert all(part in page.inner_text("footer") for part in (NAME, "rise over run", "numba"))
        assert page.get_attribute("a[rel=next]", "href") == "12_bad.html"
        assert page.get_by_role("link", name="On", exact=True).get_attribute("href") == "12_bad.html"

        for folded, opener in (("42042", "Solution"), ("wb.show", "Show all code")):
            assert folded not in page.inner_text("main")
            page.get_by_text(opener, exact=True).click()
            assert folded in page.inner_text("main")
    assert all(url.startswith(("file:", "data:")) for url in requests)


def test_parameter_sets_give_handouts_and_add_to_the_site(tmp_path, chromium):
    cells = (
        tagged("parameters", "size = 1"),
        new_code_cell("print(size * 1111)"),
        tagged("solution", "secret = 1"),
    )
    write_notebook(tmp_path / "sources" / "01_sum.ipynb", *cells)
    (tmp_path / "sets.yaml").write_text("sets: {ann: {size: 2}, bo: {size: 3}}")
    assert report(tmp_path, "-f", "sets.yaml", "--without-solutions")[0] == 0
    assert report(tmp_path, "--pdf")[0] == 0
    pages = {path.stem: path.read_text(encoding="utf-8") for path in tmp_path.glob("site/*.html")}
    assert ">2222<" in pages["01_sum--ann"]
    assert ">3333<" in pages["01_sum--bo"]
    assert [stem for stem, text in pages.items() if "secret" in text] == ["01_sum"]
    assert all(name in pages["index"] for name in ("01_sum--ann.html", "01_sum.html", "01_sum.pdf"))
    assert (tmp_path / "site" / "01_sum.pdf").read_bytes().startswith(b"%PDF")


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
