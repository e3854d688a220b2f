"""Spectra as a picture file that says what it shows."""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from fsrlib._files import replacing
from fsrlib.workbook.layout import add_legends, figure_of, grid, write_log_ticks_plainly
from fsrlib.workbook.spectra import plot_spectrum
from fsrlib.workbook.style import COLOURS, EXACT, plain

_MOST_PANELS = 12


def save_plot(spectra: xr.DataArray, facts: Mapping[str, str], path: Path, axis: str = "period") -> None:
    """Draw spectra to a .png, .pdf or .svg file, with `facts` (method, version...) beneath their title.

    Where both floors and records vary, or there are many floors, each floor has a panel. `axis` is
    "period" or "frequency".
    """
    spectra = spectra.squeeze([dim for dim in spectra.dims if dim != "period" and spectra.sizes[dim] == 1])
    spectra = spectra.sortby("period")
    floors = spectra.sizes.get("floor", 1)
    split = "floor" if floors > 1 and ("record" in spectra.dims or floors > len(COLOURS)) else "damping"
    if split not in spectra.dims:
        split = next((str(dim) for dim in spectra.dims if dim not in ("record", "period")), split)
    panels = [spectra]
    if spectra.ndim > 2 or (split == "floor" and spectra.ndim > 1):
        chosen = np.unique(np.linspace(0, spectra.sizes[split] - 1, _MOST_PANELS).round().astype(int))
        panels = [spectra.isel({split: index}) for index in chosen]
    columns = 1 if len(panels) == 1 else 2 if len(panels) in (2, 4) else 3
    rows = -(-len(panels) // columns)
    axes = grid(rows, columns, sharey=True, size=(8.4, 4.8 if rows == 1 else 2.4 * rows + 1.2))
    for ax, panel in zip(axes, panels, strict=False):
        _draw(ax, panel, axis)
    figure = figure_of(axes)
    for ax in axes[len(panels) :]:
        ax.remove()
    about = "; ".join(
        f"{key}: {value if len(value) < 90 else value[:85] + '...'}"
        for key, value in facts.items()
        if key not in ("dimensions", "format", "format version")
    )
    if 1 < len(panels) < spectra.sizes.get(split, 0):
        about += f"; {len(panels)} of {spectra.sizes[split]} {split}s shown"
    figure.suptitle(plain(textwrap.fill(about, 135, max_lines=4)), fontsize=7.5)
    add_legends(figure)
    write_log_ticks_plainly(figure)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=160, metadata={"Title": about})


def _draw(ax: Axes, spectra: xr.DataArray, axis: str) -> None:
    periods = spectra["period"].to_numpy()
    above_zero = periods[periods > 0]
    if len(above_zero) > 1 and above_zero[-1] > 30 * above_zero[0]:
        ax.set_xscale("log")
        spectra = spectra.isel(period=periods > 0)
    dots: dict[str, Any] = {"marker": "o"} if len(periods) < 12 else {}
    is_crowd = spectra.sizes.get("record", 0) > len(COLOURS)
    plot_spectrum(ax, spectra, x=axis, **dots)
    if is_crowd:
        plot_spectrum(
            ax,
            spectra.mean("record", keep_attrs=True),
            "mean",
            x=axis,
            **(EXACT if spectra.ndim == 2 else {}),
        )
    words = {"record": "{}", "floor": "Floor {}", "damping": "{:g} % damping"}
    words |= {"node": "Node {}", "component": "along {}", "estimate": "{}"}
    fixed = {
        name: spectra[name].item() for name in words if name in spectra.coords and name not in spectra.dims
    }
    parts = [words[name].format(100 * value if name == "damping" else value) for name, value in fixed.items()]
    ax.set_title(plain(", ".join(parts)))
