"""Opening the workbook in JupyterLab."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

import nbformat

from fsrlib._files import NOTEBOOKS, replacing
from fsrlib._warn import warn
from fsrlib.workbook.lessons import Lesson, find_lessons, has_tag, without_solutions

_UPLOAD_MB = 500


def copy_notebooks(folder: Path, *, solutions: bool = True) -> int:
    """Copy the notebooks that a folder lacks. An edited notebook is never replaced.

    Parameters
    ----------
    folder : Path
    solutions : bool, default True
        False makes a students' copy.

    Returns
    -------
    int
        How many were copied.
    """
    if folder.resolve() == NOTEBOOKS:
        if solutions:
            return 0
        raise ValueError(f"{folder} holds the sources: give another folder for the students' copy")
    if folder.is_file():
        raise NotADirectoryError(f"{folder} is a file: give a folder for the notebooks")
    copied = 0
    for lesson in find_lessons():
        target = folder / lesson.path.relative_to(NOTEBOOKS)
        source = lesson.path.read_bytes()
        if target.exists() and (solutions or target.read_bytes() != source):
            if not solutions and any(has_tag(cell, "solution") for cell in Lesson(target).read().cells):
                warn(f"{target} was edited, so it is kept, with its solutions")
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as scratch:
            if solutions:
                scratch.write_bytes(source)
            else:
                nbformat.write(without_solutions(lesson.read()), scratch)
        copied += 1
    return copied


def open_lab(folder: Path, *, port: int | None = None, browser: bool = True) -> None:
    """Serve a folder to this machine alone, behind Jupyter's token, and compile the solvers meanwhile.

    Parameters
    ----------
    folder : Path
        Holds the notebooks.
    port : int, default the first free one from 8888
    browser : bool, default True
        False prints the address instead of opening it.
    """
    from jupyterlab.labapp import LabApp

    from fsrlib.workbook.uploads import LIMIT_VARIABLE

    first = find_lessons(folder=folder)[0].path.relative_to(folder).as_posix()
    options = [
        "--ServerApp.ip=127.0.0.1",
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--LabApp.default_url=/lab/tree/{first}",
        f"--ServerApp.tornado_settings={{'websocket_max_message_size': {(_UPLOAD_MB + 1) * 2**20}}}",
        # These three would go to the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    if port is not None:
        options.append(f"--ServerApp.port={port}")
    if not browser:
        options.append("--no-browser")
    if is_root():
        options.append("--allow-root")
    # Defaults that a user's own settings override: no offer of Jupyter's news over the first lesson, and
    # panels on the kernel's main thread, since matplotlib cannot draw on two at once.
    settings = [os.environ.get("JUPYTER_CONFIG_PATH"), str(Path(__file__).with_name("jupyter"))]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, settings))
    os.environ[LIMIT_VARIABLE] = str(_UPLOAD_MB)
    # If compiling ahead fails, the notebook that needs the solver will say why.
    command = [sys.executable, "-m", "fsrlib.workbook._compiling"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as compiler:
        try:
            LabApp.launch_instance(options)  # type: ignore[no-untyped-call]
        finally:
            compiler.terminate()


def is_root() -> bool:
    """Whether this is the superuser, for whom Jupyter and Chromium need an option."""
    return hasattr(os, "geteuid") and os.geteuid() == 0
