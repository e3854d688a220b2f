"""The frames that let a panel move in a page without Python. They are made in the notebook's kernel."""

from __future__ import annotations

import io
import json
import numbers
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from fsrlib.workbook import _session
from fsrlib.workbook._palette import small_png
from fsrlib.workbook.figures import output_path

FOLDER = "frames"
MANIFEST = "frames.json"
_POSITIONS = 12


def record_panels() -> None:
    """Step each control of each panel, the others as they started, and save what it shows."""
    folder = output_path(FOLDER)
    folder.mkdir(exist_ok=True)
    panels = [_controls(panel, folder, n) for n, panel in enumerate(_session.page_panels, start=1)]
    (folder / MANIFEST).write_text(json.dumps(panels), encoding="utf-8")


def take_manifest(files: Path) -> list[list[dict[str, Any]]]:
    """For each panel in order, its controls with their frames. The page takes the place of the file."""
    path = files / FOLDER / MANIFEST
    panels: list[list[dict[str, Any]]] = json.loads(path.read_bytes()) if path.exists() else []
    path.unlink(missing_ok=True)
    return panels


def _controls(panel: Any, folder: Path, number: int) -> list[dict[str, Any]]:
    files: dict[bytes, str] = {}
    controls = []
    start = {name: control.source.value for name, control in panel.controls.items()}
    for name, control in panel.controls.items():
        positions = control.positions(_POSITIONS)
        if start[name] not in positions:
            positions = [start[name], *positions]
        frames = []
        for position in positions:
            try:
                panel.move(**{**start, name: position})
            except Exception:
                # The panel's own readout names the error, as it does when it is live.
                file = ""
            else:
                if panel.picture not in files:
                    files[panel.picture] = f"{number}-{len(files)}.png"
                    pixels = np.asarray(Image.open(io.BytesIO(panel.picture)).convert("RGBA"))
                    (folder / files[panel.picture]).write_bytes(small_png(pixels))
                file = f"{FOLDER}/{files[panel.picture]}"
            frames.append({"reading": control.reading, "file": file, "readout": panel.readout})
        is_slider = all(isinstance(each, numbers.Real) and not isinstance(each, bool) for each in positions)
        place = positions.index(start[name])
        controls.append({"label": control.label, "slider": is_slider, "start": place, "frames": frames})
    return controls
