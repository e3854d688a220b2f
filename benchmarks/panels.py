"""A move of each control of every panel in the notebooks, against one new figure with one line.

    python benchmarks/panels.py [NUMBER ...] [--folder NOTEBOOKS] [--records 4]

Each control is stepped once across its range, so that no move repeats another and the moves which rescale an
axis are counted. A panel is as slow as the mean move of its slowest control. Both sides end with the PNG that
the browser is sent; the browser's own time is left out. Times are CPU times on one thread.
"""

import argparse
import contextlib
import gc
import io
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path
from statistics import mean, median
from unittest import mock

os.environ["FSRLIB_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from _timing import machine
from IPython.core.pylabtools import print_figure

from fsrlib import workbook as wb
from fsrlib._files import NOTEBOOKS
from fsrlib.workbook._session import Session, running
from fsrlib.workbook.lessons import find_lessons, has_tag

matplotlib.use("agg")
PERIODS = np.geomspace(0.02, 4, 120)


def cpu(job, *arguments, **keywords):
    start = time.process_time()
    job(*arguments, **keywords)
    return time.process_time() - start


def new_figure():
    """The least that `interact` does at a move: a new figure, printed as the inline backend prints it."""
    figure, ax = plt.subplots(figsize=(7.6, 3.6))
    ax.plot(PERIODS, np.sin(PERIODS))
    print_figure(figure, "png")
    plt.close(figure)


def panels_of(lesson, records=None):
    """Run a notebook at its own parameters as far as its last panel, without drawing its fixed figures."""
    cells = [
        cell for cell in lesson.read().cells if cell.cell_type == "code" and not has_tag(cell, "solution")
    ]
    last = max((n for n, cell in enumerate(cells) if "wb.panel(" in cell.source), default=-1)
    namespace = {"__name__": "__main__", "display": repr}
    shown = []
    with running(Session(listener=shown.append)), contextlib.redirect_stdout(io.StringIO()):
        for cell in cells[: last + 1]:
            exec(cell.source, namespace)
            if has_tag(cell, "parameters") and records and "records" in lesson.parameters:
                namespace["records"] = records
    return [(panel._name, panel) for panel in shown if isinstance(panel, wb.Panel)]


def sweep(panel, name):
    """The mean time of a move, and how much of it is spent in the panel's own function."""
    control, draw, own = panel.controls[name], panel._draw, []

    def timed(*arguments, **values):
        own.append(cpu(draw, *arguments, **values))

    moves = []
    with mock.patch.object(panel, "_draw", timed):
        for place in control.positions():
            try:
                if place != control.start:
                    moves.append(cpu(panel.move, **{name: place}))
            except ValueError as error:
                print(f"{panel._name} refuses {name} = {place}, which is not timed: {error}", file=sys.stderr)
    panel.reset()
    return mean(moves or [0]), mean(own or [0])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("numbers", nargs="*")
    parser.add_argument("--folder", type=Path, default=NOTEBOOKS)
    parser.add_argument("--records", type=int, help="shrink the studies, for a quick look")
    args = parser.parse_args()
    lessons = find_lessons(args.numbers, args.folder.resolve())
    warnings.simplefilter("ignore")
    new_figure()
    print(f"{machine()}\n")
    print("| Panel | Slowest control | A move, ms | Its function, ms | New figure, ms | Speed-up |")
    print("| --- | --- | --- | --- | --- | --- |")
    ratios = []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for lesson in lessons:
            rows = []
            for title, panel in panels_of(lesson, args.records):
                gc.collect()  # or the rubbish of earlier notebooks is swept up on this panel's time
                (move, own), name = max((sweep(panel, name), name) for name in panel.controls)
                peer = median(cpu(new_figure) for _ in range(3))
                ratios.append(peer / move)
                times = " | ".join(f"{1e3 * value:.0f}" for value in (move, own, peer))
                rows.append(f"| {lesson.number} {title} | {name} | {times} | {ratios[-1]:.1f} |\n")
            print(end="".join(rows), flush=True)
    print(f"\n{len(ratios)} panels: median {median(ratios):.1f} times, least {min(ratios):.1f}")


if __name__ == "__main__":
    main()
