"""A button that takes a user's files into the notebook."""

import html
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython
from IPython.display import display

_WITHOUT_KERNEL = "In JupyterLab, a button here uploads your own files."


class Uploads:
    """The files last chosen, as `paths` in a temporary folder; there are none until then.

    `check` reads them at once, and whatever it returns, warns or raises is shown beneath the button.
    """

    def __init__(self, label: str, check: Callable[[list[Path]], object]) -> None:
        self.paths: list[Path] = []
        self.button = ipywidgets.FileUpload(description=label, multiple=True, layout={"width": "16em"})
        self.message = ipywidgets.HTML()
        self._check = check
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self.button.observe(self._receive, names="value")
        if get_ipython() is not None:
            box = ipywidgets.VBox([self.button, self.message])
            display({**box._repr_mimebundle_(), "text/plain": _WITHOUT_KERNEL}, raw=True)

    def _receive(self, change: Any) -> None:
        if self._folder is not None:
            self._folder.cleanup()
        self._folder = tempfile.TemporaryDirectory(prefix="fsrlib-")
        self.paths = []
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always", UserWarning)
            try:
                for file in change["new"]:
                    path = Path(self._folder.name, PureWindowsPath(file["name"]).name)
                    path.write_bytes(file["content"])
                    self.paths.append(path)
                found = self._check(self.paths)
                lines = [*map(str, found if isinstance(found, list) else [found]), "Now run the cells below."]
            except (ValueError, TypeError, OSError) as error:
                lines = [f"Not read: {error}"]
        text = "\n".join([*(f"Warning: {caution.message}" for caution in cautions), *lines])
        text = html.escape(text.replace(str(Path(self._folder.name, "x"))[:-1], ""))
        # MathJax leaves the content of <pre> alone, so a name's dollar signs stay as they are.
        self.message.value = f'<pre style="white-space:pre-wrap;line-height:1.4">{text}</pre>'
