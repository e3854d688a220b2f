"""Running one notebook through papermill."""

from __future__ import annotations

import html
import itertools
import logging
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from fsrlib.workbook.figures import FOLDER_VARIABLE, PAGE_VARIABLE
from fsrlib.workbook.lessons import has_tag

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OURS = "fsr-builder"
_RECORD_PANELS = "__import__('fsrlib.workbook.site.motion').workbook.site.motion.record_panels()"

# Papermill and nbclient log what the caller reports in plain words.
_QUIET = logging.getLogger(__name__)
_QUIET.disabled = True


class Runner:
    """Runs notebooks, each in its own kernel in the user's directory; several threads may share it.

    `cores` is each kernel's share of the machine.
    """

    def __init__(self, cores: int) -> None:
        # BLAS gains nothing from threads on matrices this small, and its last digits depend on their number.
        # A fixed hash seed keeps sets in the same order from one build to the next.
        defaults = {**dict.fromkeys(_BLAS_THREADS, "1"), "PYTHONHASHSEED": "0"}
        self._environment = {**defaults, **os.environ, "FSRLIB_THREADS": str(cores)}
        self._environment |= {PAGE_VARIABLE: "1", "FSRLIB_PROGRESS": "0"}
        self._managers: list[AsyncKernelManager] = []
        self.is_stopped = False
        logging.getLogger("papermill").setLevel(logging.CRITICAL)

    def run(
        self, source: NotebookNode, values: dict[str, Any], files: Path, *, motion: bool = False
    ) -> tuple[NotebookNode, str]:
        """The executed notebook, and where and why it failed (or "").

        Its figures go to `files`, and with `motion` so do the frames of its panels.
        """
        for position, cell in enumerate(source.cells, start=1):
            cell.metadata["position"] = position
        if not any(cell.cell_type == "code" for cell in source.cells):
            return source, ""
        source = _prepared(source, motion)
        failure = ""
        started: list[NotebookNode] = []
        with tempfile.TemporaryDirectory(prefix="fsr") as scratch:
            executed = Path(scratch, "executed.ipynb")
            try:
                papermill.execute_notebook(
                    source,
                    executed,
                    values,
                    kernel_name="python3",
                    language="python",
                    progress_bar=False,
                    request_save_on_cell_execute=False,
                    autosave_cell_every=0,
                    start_timeout=300,
                    store_widget_state=False,
                    on_cell_start=lambda cell, cell_index: started.append(cell),
                    kernel_manager_class=self._manager_class(files, Path(scratch)),
                )
            except papermill.PapermillExecutionError as error:
                failure = f"{error.ename}: {error.evalue}"
            except RuntimeError as error:
                failure = f"the kernel stopped ({error}), perhaps for want of memory"
            # Papermill saves nothing if the kernel dies, but the cells that ran hold their outputs.
            notebook = (
                nbformat.read(executed, 4) if executed.exists() else nbformat.v4.new_notebook(cells=started)
            )
        _drop_what_needs_a_kernel(notebook)
        return notebook, failure and f"{_place(started)}: {' '.join(failure.split())}"

    def stop(self) -> None:
        """End the kernels now running, and start no more."""
        self.is_stopped = True
        for manager in self._managers:
            if process := getattr(manager.provisioner, "process", None):
                process.kill()

    def _manager_class(self, files: Path, scratch: Path) -> type[AsyncKernelManager]:
        runner = self
        environment = {**self._environment, FOLDER_VARIABLE: str(files.resolve())}

        class Manager(AsyncKernelManager):
            """Starts this very interpreter, whichever kernels the user has registered."""

            @property
            def kernel_spec(self) -> KernelSpec:
                command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
                return KernelSpec(argv=command, language="python")

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                if runner.is_stopped:
                    raise RuntimeError("interrupted")
                runner._managers.append(self)
                self.log = _QUIET
                # Kernels that start together can race for a TCP port, but not for a socket file.
                if os.name == "posix" and len(str(scratch)) < 80:
                    self.transport, self.ip = "ipc", str(scratch / "kernel")
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                await super().start_kernel(**{**options, **quiet, "env": environment})

        return Manager


def warnings_in(notebook: NotebookNode) -> list[str]:
    """Each warning that a cell or a panel gave, once, with its place."""
    found: dict[str, str] = {}
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            readout = output.get("metadata", {}).get("fsrlib", {}).get("readout", "")
            text = output["text"] if output.get("name") == "stderr" else html.unescape(readout)
            for message in re.findall(r"Warning: (.*?)(?:</p>|$)", text, re.MULTILINE):
                found.setdefault(message, f"cell {cell.metadata.get('position', 'of parameters')}")
    return [f"{place}: {message}" for message, place in found.items()]


def _prepared(source: NotebookNode, motion: bool) -> NotebookNode:
    """The notebook with its checks asleep, each solution kept from the next, and a cell for the frames."""

    def ours(code: str) -> NotebookNode:
        cell: NotebookNode = nbformat.v4.new_code_cell(code, metadata={"tags": [_OURS]})
        return cell

    cells = []
    for is_solution, run in itertools.groupby(source.cells, lambda cell: has_tag(cell, "solution")):
        if is_solution:
            cells += [ours("_fsr_lesson = dict(globals())"), *run, ours("globals().update(_fsr_lesson)")]
        else:
            cells += [_as_type(cell, "raw") if has_tag(cell, "check") else cell for cell in run]
    if motion and any("panel" in cell.source.lower() for cell in cells):
        cells.append(ours(_RECORD_PANELS))
    return nbformat.from_dict({**source, "cells": cells})  # type: ignore[no-any-return]


def _as_type(cell: NotebookNode, kind: str) -> NotebookNode:
    make: Any = nbformat.v4.new_raw_cell if kind == "raw" else nbformat.v4.new_code_cell
    made: NotebookNode = make(cell.source, metadata=cell.metadata, **{"id": cell.id} if "id" in cell else {})
    return made


def _drop_what_needs_a_kernel(notebook: NotebookNode) -> None:
    notebook.metadata.pop("widgets", None)
    notebook.metadata.pop("papermill", None)
    notebook.cells = [
        _as_type(cell, "code") if has_tag(cell, "check") else cell
        for cell in notebook.cells
        if not has_tag(cell, "papermill-error-cell-tag") and not has_tag(cell, _OURS)
    ]
    for cell in notebook.cells:
        for output in list(cell.get("outputs", ())):
            data = output.get("data", {})
            # A widget with no still, such as a progress bar, would leave only the text of its first state.
            if data.pop(WIDGET_VIEW, None) and "image/png" not in data:
                cell.outputs = [kept for kept in cell.outputs if kept is not output]


def _place(started: list[NotebookNode]) -> str:
    if not started:
        return "its start"
    if has_tag(started[-1], _OURS):
        return "the frames of its panels (--still leaves them out)"
    first_line = next(iter(started[-1].source.strip().splitlines()), "")
    return f"cell {started[-1].metadata.get('position', 'of parameters')} (`{first_line[:60]}`)"
