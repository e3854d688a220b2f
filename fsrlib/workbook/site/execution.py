"""Running one notebook through papermill."""

import logging
import os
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

from fsrlib.workbook.figures import FOLDER_VARIABLE
from fsrlib.workbook.lessons import has_tag

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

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
        self._managers: list[AsyncKernelManager] = []
        self.is_stopped = False
        logging.getLogger("papermill").setLevel(logging.CRITICAL)

    def run(self, source: NotebookNode, values: dict[str, Any], files: Path) -> tuple[NotebookNode, str]:
        """The executed notebook, and where and why it failed (or ""). Its figures go to `files`."""
        for position, cell in enumerate(source.cells, start=1):
            cell.metadata["position"] = position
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


def _drop_what_needs_a_kernel(notebook: NotebookNode) -> None:
    notebook.metadata.pop("widgets", None)
    notebook.metadata.pop("papermill", None)
    notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, "papermill-error-cell-tag")]
    for cell in notebook.cells:
        for output in list(cell.get("outputs", ())):
            data = output.get("data", {})
            # A widget with no still, such as a progress bar, would leave only the text of its first state.
            if data.pop(WIDGET_VIEW, None) and "image/png" not in data:
                cell.outputs = [kept for kept in cell.outputs if kept is not output]


def _place(started: list[NotebookNode]) -> str:
    if not started:
        return "its start"
    first_line = next(iter(started[-1].source.strip().splitlines()), "")
    return f"cell {started[-1].metadata.get('position', 'of parameters')} (`{first_line[:60]}`)"
