"""A button that takes a user's files into the workbook's folder."""

from __future__ import annotations

import html
import os
import tempfile
import warnings
from collections.abc import Callable
from datetime import datetime
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

from fsrlib._files import replacing
from fsrlib.workbook import _session
from fsrlib.workbook._still import REVIVE, asleep, publish_live
from fsrlib.workbook.figures import PAGE_VARIABLE, file_stem

FOLDER = Path("uploads")
"""Beside the notebook."""

LIMIT_VARIABLE = "FSRLIB_UPLOAD_MB"
"""Set by `fsr lab`, which lifts Jupyter's limit of 10 MB on what a button can send."""


class Uploads:
    """A button whose files are kept in `uploads/<folder>/` beside the notebook, through reruns and restarts.

    Files that a new choice displaces move to `uploads/earlier/`. A script or a built page has no button, and
    ignores that folder.

    Parameters
    ----------
    label : str
        The words on the button.
    check : callable
        Reads a list of paths as soon as they are chosen. What it returns, warns or raises is shown.
    folder : str, default made from `label`
    displaces : str, default "*"
        The pattern of the earlier files that give way to a new file of the same pattern.
    """

    def __init__(
        self, label: str, check: Callable[[list[Path]], object], *, folder: str = "", displaces: str = "*"
    ) -> None:
        self._scratch = None if is_interactive() else tempfile.TemporaryDirectory(prefix="fsrlib-")
        root = FOLDER.resolve() if self._scratch is None else Path(self._scratch.name)
        self._folder = root / (folder or file_stem(label).lower())
        self._check, self._displaces = check, displaces
        self.button = ipywidgets.FileUpload(description=label, multiple=True, layout={"width": "19em"})
        self.button.observe(self._receive, names="value")
        self._away = ipywidgets.Button(description="Put the uploads aside", layout={"width": "14em"})
        self._away.on_click(self._put_all_aside)
        self.message = ipywidgets.HTML()
        self._tell([])
        if self._scratch is None:
            self._show()

    @property
    def paths(self) -> list[Path]:
        """What the folder now holds, whether it came by the button or was copied there."""
        return held_in(self._folder)

    def _show(self) -> None:
        place = f"<code>{html.escape(f'{FOLDER}/{self._folder.name}')}</code>"
        advice = (
            f"<p>The button takes up to {os.environ.get(LIMIT_VARIABLE, '10')} MB at a time. For more, or "
            f"a folder, copy the files into {place}, beside this notebook.</p>"
        )
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            advice = f'<p class="fsr-error">Nothing can be uploaded here: {html.escape(str(error))}</p>'
        buttons = ipywidgets.HBox([self.button, self._away]).add_class("fsr-controls")
        box = ipywidgets.VBox([asleep(), buttons, ipywidgets.HTML(advice), self.message])
        still = (
            f'<p class="fsr-caution">Your uploads are kept in {place}. To have the button back, {REVIVE}.</p>'
        )
        publish_live(box, {"text/plain": "In JupyterLab, a button here uploads your own files."}, {}, still)

    def _receive(self, change: Any) -> None:
        if not change["new"]:
            return
        files = {PureWindowsPath(file["name"]).name: file["content"] for file in change["new"]}
        # Emptied, the button takes the same file again.
        self.button.value = ()
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always", UserWarning)
            try:
                self._keep(files)
                found = self._check(self.paths)
                lines = [*map(str, found if isinstance(found, list) else [found]), "Now run all the cells."]
            except Exception as error:  # Jupyter would send it to a log that nobody reads.
                lines = [f"Not read: {error}"]
        self._tell([*(f"Warning: {caution.message}" for caution in cautions), *lines])

    def _keep(self, files: dict[str, Any]) -> None:
        pattern = self._displaces if any(Path(name.lower()).match(self._displaces) for name in files) else "/"
        self._put_aside([p for p in self.paths if p.name in files or Path(p.name.lower()).match(pattern)])
        self._folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with replacing(self._folder / name) as scratch:
                scratch.write_bytes(content)

    def _put_aside(self, paths: list[Path]) -> None:
        earlier = self._folder.with_name("earlier") / f"{self._folder.name}-{datetime.now():%Y%m%d-%H%M%S-%f}"
        for path in paths:
            earlier.mkdir(parents=True, exist_ok=True)
            path.rename(earlier / path.name)

    def _put_all_aside(self, _button: object) -> None:
        try:
            self._put_aside(self.paths)
            self._tell([f"The uploads are now in {FOLDER}/earlier. Run all the cells to go on without them."])
        except OSError as error:
            self._tell([f"Not moved: {error}"])

    def _tell(self, lines: list[str]) -> None:
        self._away.disabled = not self.paths
        held = [f"Uploaded: {listed([path.name for path in self.paths])}"] if self.paths else []
        text = html.escape("\n".join([*held, *lines]).replace(f"{self._folder}{os.sep}", ""))
        # MathJax leaves the content of <pre> alone, so a name's dollar signs stay as they are.
        style = "white-space:pre-wrap;line-height:1.4;max-height:16em;overflow:auto"
        self.message.value = f'<pre style="{style}">{text}</pre>' if text else ""


def is_interactive() -> bool:
    """Whether a reader sits at this notebook, as against a script, a test or the builder of a page."""
    is_built = PAGE_VARIABLE in os.environ or _session.current().listener is not None
    return hasattr(get_ipython(), "kernel") and not is_built


def held_in(folder: Path) -> list[Path]:
    """The files and folders in `folder`, without hidden ones."""
    return sorted(folder.glob("[!.]*"))


def listed(names: list[str], most: int = 4) -> str:
    """The first few of `names`, and how many more there are."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
