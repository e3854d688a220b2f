"""Building the site: run the notebooks, write their pages, then the index."""

import itertools
import math
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path

import nbformat

from fsrlib._files import replacing
from fsrlib._threads import core_count
from fsrlib.workbook.lessons import without_solutions
from fsrlib.workbook.site import pages
from fsrlib.workbook.site.execution import Runner
from fsrlib.workbook.site.handouts import find_chromium, print_page
from fsrlib.workbook.site.parameters import Job

_NOTEBOOKS_AT_A_TIME = 2


def build_site(
    jobs: list[Job], site: Path, *, pdf: bool = False, solutions: bool = True
) -> list[pages.Entry]:
    """Build a page for each job, with progress on standard error. One that fails does not stop the others."""
    chromium = find_chromium() if pdf else None
    pages.prepare_site(site)
    earlier = pages.read_entries(site)
    everything = [*earlier, *map(pages.Entry.of, jobs)]
    at_a_time = min(_NOTEBOOKS_AT_A_TIME, core_count(), len(jobs))
    runner, finished = Runner(core_count() // at_a_time), itertools.count(1)

    def build(job: Job) -> pages.Entry:
        name = " ".join(
            filter(None, [job.lesson.number, job.lesson.title, job.variant and f"({job.variant})"])
        )
        _say(f"running {name}")
        start = time.monotonic()
        files = site / "files" / job.stem
        files.mkdir(parents=True, exist_ok=True)
        # What an earlier build drew would pass for this one's, and might give a solution away.
        for stale in [*files.glob("*.png"), *files.glob("*.pdf"), site / f"{job.stem}.pdf"]:
            stale.unlink(missing_ok=True)
        source = job.lesson.read() if solutions else without_solutions(job.lesson.read())
        notebook, failure = runner.run(source, job.values, files)
        if runner.is_stopped:
            return pages.Entry.of(job)
        entry = replace(pages.Entry.of(job), failure=failure, seconds=round(time.monotonic() - start, 1))
        with replacing(files / job.lesson.path.name) as scratch:
            nbformat.write(notebook, scratch)
        page = pages.write_page(site, job, notebook, entry, everything)
        if chromium and not failure:
            try:
                print_page(chromium, page)
                entry = replace(entry, has_pdf=True)
            except OSError as error:
                entry = replace(entry, failure=f"printing: {error}")
        pages.write_entry(site, entry)
        outcome = (
            f"FAILED at {entry.failure}" if entry.failure else f"built in {time.monotonic() - start:.0f} s"
        )
        _say(f"[{next(finished)}/{len(jobs)}] {name}: {outcome}")
        return entry

    with ThreadPoolExecutor(at_a_time) as pool:
        try:
            futures = [pool.submit(build, job) for job in longest_first(jobs, earlier)]
            entries = [future.result() for future in as_completed(futures)]
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            runner.stop()
            raise
    pages.write_index(site)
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


def _say(line: str) -> None:
    sys.stderr.write(f"{line}\n")
    sys.stderr.flush()
