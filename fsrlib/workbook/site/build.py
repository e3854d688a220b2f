"""Building the site: run the notebooks, write their pages, then the index."""

from __future__ import annotations

import itertools
import json
import math
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from pathlib import Path

import nbformat

from fsrlib._files import replacing
from fsrlib._threads import core_count
from fsrlib._warn import warn
from fsrlib.workbook.lessons import has_tag, without_solutions
from fsrlib.workbook.site import index, pages
from fsrlib.workbook.site.execution import Runner, warnings_in
from fsrlib.workbook.site.handouts import ANSWERS, find_chromium, print_page
from fsrlib.workbook.site.parameters import Job

_NOTEBOOKS_AT_A_TIME = 2


def build_site(
    jobs: list[Job],
    site: Path,
    *,
    pdf: bool = False,
    solutions: bool = True,
    answer_key: bool = False,
    motion: bool = True,
) -> list[pages.Entry]:
    """Build a page for each job, with progress and warnings on standard error.

    One that fails does not stop the others, and leaves its earlier page, figures and PDF as they were.

    Parameters
    ----------
    jobs : list of Job
        From `plan_jobs`.
    site : Path
        The folder, which may hold earlier pages.
    pdf : bool, default False
        Also print each page as a handout.
    solutions : bool, default True
        False leaves them out of the pages and the executed notebooks.
    answer_key : bool, default False
        Also print each page's exercises with their solutions.
    motion : bool, default True
        Compute the frames that let the panels move.

    Returns
    -------
    list of Entry
        One for each job, with its `failure` if it has one.
    """
    if answer_key and not solutions:
        raise ValueError(
            "an answer key needs the solutions: build it by a second command, with another --out"
        )
    chromium = find_chromium() if pdf or answer_key else ""
    pages.prepare_site(site)
    earlier = pages.read_entries(site)
    if not solutions:
        _warn_of_solutions(site, jobs)
    at_a_time = min(_NOTEBOOKS_AT_A_TIME, core_count(), len(jobs))
    runner, finished = Runner(core_count() // at_a_time), itertools.count(1)
    builder = _Builder(site, earlier, runner, chromium, pdf, solutions, answer_key, motion)

    def build(job: Job) -> pages.Entry:
        name = " ".join(
            filter(None, [job.lesson.number, job.lesson.title, job.variant and f"({job.variant})"])
        )
        _say(f"running {name}")
        start = time.monotonic()
        with tempfile.TemporaryDirectory(prefix="fsr", ignore_cleanup_errors=True) as draft:
            entry = builder.build(job, Path(draft).resolve())
        if not runner.is_stopped:
            outcome = (
                f"FAILED at {entry.failure}"
                if entry.failure
                else f"built in {time.monotonic() - start:.0f} s"
            )
            _say(f"[{next(finished)}/{len(jobs)}] {name}: {outcome}")
        return entry

    try:
        with ThreadPoolExecutor(at_a_time) as pool:
            try:
                futures = [pool.submit(build, job) for job in longest_first(jobs, earlier)]
                entries = [future.result() for future in as_completed(futures)]
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                runner.stop()
                raise
    finally:
        # Also after an interruption, for the sake of the pages that were finished.
        if builder.has_written:
            index.finish_site(site)
    return sorted(entries, key=lambda entry: entry.stem)


def longest_first(jobs: list[Job], earlier: list[pages.Entry]) -> list[Job]:
    """The order that leaves no core idle while one long notebook finishes.

    A notebook that the site has built takes as long as it took. The others go before it: studies of many
    records first, then by the amount of their code.
    """
    took = {entry.number: entry.seconds for entry in earlier if entry.seconds and not entry.failure}

    def length(job: Job) -> tuple[float, bool, int]:
        code = sum(len(cell.source) for cell in job.lesson.read().cells if cell.cell_type == "code")
        return took.get(job.lesson.number, math.inf), "records" in job.lesson.parameters, code

    return sorted(jobs, key=length, reverse=True)


@dataclass
class _Builder:
    """Builds each page in a draft folder, and moves it into the site only when it is whole."""

    site: Path
    earlier: list[pages.Entry]
    runner: Runner
    chromium: str
    pdf: bool
    solutions: bool
    answer_key: bool
    motion: bool
    has_written: bool = False

    def build(self, job: Job, draft: Path) -> pages.Entry:
        start, files = time.monotonic(), draft / "files" / job.stem
        files.mkdir(parents=True)
        source = job.lesson.read() if self.solutions else without_solutions(job.lesson.read())
        notebook, failure = self.runner.run(source, job.values, files, motion=self.motion)
        if self.runner.is_stopped:
            return pages.Entry.of(job)
        # A path that the notebook printed is that of the draft.
        text = json.dumps(notebook).replace(json.dumps(str(files))[1:-1], f"files/{job.stem}")
        notebook = nbformat.from_dict(json.loads(text))
        for warning in warnings_in(notebook):
            _say(f"fsr: warning: {job.stem}, {warning}")
        failure += f" (given {job.given})" * bool(failure and job.given)
        seconds = round(time.monotonic() - start, 1)
        entry = replace(
            pages.Entry.of(job), failure=failure, seconds=seconds, has_pdf=self.pdf and not failure
        )
        has_key = (
            self.answer_key and not failure and any(has_tag(cell, "solution") for cell in notebook.cells)
        )
        page = pages.write_page(draft, job, notebook, entry, self.earlier, has_key)
        try:
            for answers in [False] * entry.has_pdf + [True] * has_key:
                print_page(self.chromium, page, site=self.site, answers=answers)
        except OSError as error:
            entry = replace(entry, failure=f"printing: {error}", has_pdf=False)
            page = pages.write_page(draft, job, notebook, entry, self.earlier)
        _write_notebook(notebook, files / job.lesson.path.name)
        if self.runner.is_stopped:
            return entry
        self.has_written = True
        if entry.failure and any(old.stem == job.stem and not old.failure for old in self.earlier):
            return replace(entry, failure=f"{entry.failure}. The earlier page is kept")
        self._move_in(draft, job.stem)
        pages.write_entry(self.site, entry)
        return entry

    def _move_in(self, draft: Path, stem: str) -> None:
        folder, ledger = self.site / "files" / stem, self.site / pages.ENTRIES / "files" / f"{stem}.json"
        new = [path.relative_to(draft) for path in sorted(draft.rglob("*")) if path.is_file()]
        # What an earlier build drew would pass for this one's, and might give a solution away.
        stale = [
            *folder.glob("*.png"),
            *folder.glob("*.pdf"),
            *(self.site / f"{stem}{end}" for end in (".pdf", ANSWERS)),
        ]
        if ledger.exists():
            stale += [
                folder / name for name in json.loads(ledger.read_bytes()) if ".." not in Path(name).parts
            ]
        for path in sorted(new, key=lambda path: path.suffix == ".html"):
            (self.site / path).parent.mkdir(parents=True, exist_ok=True)
            with replacing(self.site / path) as scratch:
                shutil.copyfile(draft / path, scratch)
        for path in stale:
            if path.is_relative_to(self.site) and path.relative_to(self.site) not in new:
                path.unlink(missing_ok=True)
        own = [Path(*path.parts[2:]).as_posix() for path in new if path.parts[0] == "files"]
        pages.write_text(ledger, json.dumps(own))


def _write_notebook(notebook: nbformat.NotebookNode, path: Path) -> None:
    """Without the second copy of each panel's picture and of each table's numbers."""
    for cell in notebook.cells:
        for output in list(cell.get("outputs", ())):
            output.get("metadata", {}).get("fsrlib", {}).pop("csv", None)
            if 'class="fsr-still"' in output.get("data", {}).get("text/html", ""):
                cell.outputs.remove(output)
    nbformat.write(notebook, path)


def _warn_of_solutions(site: Path, jobs: list[Job]) -> None:
    holders = [
        page.stem for page in sorted(site.glob("*.html")) if b'<details class="solution"' in page.read_bytes()
    ]
    if holders:
        kept = [stem for stem in holders if stem not in {job.stem for job in jobs}]
        fate = (
            f"those of {', '.join(kept)} will stay"
            if kept
            else "each will go only if its page is rebuilt whole"
        )
        warn(f"{site} already holds solutions, and {fate}: for students, give --out a new folder")


def _say(line: str) -> None:
    sys.stderr.write(f"{line}\n")
    sys.stderr.flush()
