"""Labelled results drawn as curves."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fsrlib._labels import component_units
from fsrlib.ground.record import Record
from fsrlib.ground.units import G, known_scale, unit_in_title, unit_scale
from fsrlib.methods.table import METHODS
from fsrlib.units import by_frequency, frequency_units
from fsrlib.workbook.layout import reach
from fsrlib.workbook.style import COLOURS, FAINT, plain

_SI_ACCELERATION = {"m/s²", "m/s2", "m/s^2"}
_DASHES = ("-", "--", ":", "-.")
_QUANTITIES = {
    "psa": "Pseudo-acceleration",
    "psv": "Pseudo-velocity",
    "sd": "Displacement",
    "sv": "Relative velocity",
    "sa": "Total acceleration",
    "relative_sa": "Relative acceleration",
}


def plot_spectrum(
    ax: Axes, spectrum: xr.DataArray, label: str | None = None, *, x: str | None = None, **style: Any
) -> list[Line2D]:
    """Draw a labelled result against `x` (by default period, frequency, time, or its last dimension).

    Accelerations in m/s² are shown in g, and axes without labels get them, with units. Each value of the
    remaining dimensions has its own line and legend entry: colours tell the first apart, dashes the
    others. If `style` fixes the colour, or there are more lines than colours, they share one entry.
    The legend names the variant of a method that has two, and says if the method fell back on another.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    spectrum : xarray.DataArray
        Any labelled result. Other units than m/s² are kept: see `fsr.to_units`.
    label : str, optional
        For the legend.
    x : str, optional
        A dimension, or "frequency" for Hz in place of periods.
    **style
        Keywords of `Axes.plot`.

    Returns
    -------
    list of matplotlib.lines.Line2D
        One for each curve.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> ax = fsr.workbook.axes()
    >>> lines = plot_spectrum(ax, fsr.response_spectrum(fsr.Eurocode8(2.0), [0.1, 0.5]), x="frequency")
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Frequency (Hz)', 'Pseudo-acceleration (g)')
    """
    if not isinstance(spectrum, xr.DataArray) or not spectrum.ndim:
        raise TypeError("plot_spectrum draws a DataArray with a dimension: of a Dataset, pick one variable")
    if x == "frequency" and "period" in spectrum.dims:
        spectrum = by_frequency(spectrum)
    along = x or next((d for d in ("period", "frequency", "time") if d in spectrum.dims), spectrum.dims[-1])
    if along not in spectrum.dims:
        raise ValueError(f"x must be one of the dimensions {spectrum.dims}, not {along!r}")
    others = [dim for dim in spectrum.dims if dim != along]
    values, units = spectrum.transpose(*others, along).to_numpy(), spectrum.attrs.get("units", "")
    if held := known_scale(units or ""):
        # Curves on one axis share its unit, whichever each came in.
        units = unit_in_title(ax.get_ylabel()) or ("g" if units in _SI_ACCELERATION else units)
        values = values * (held / unit_scale(units))
    is_crowd = bool(others) and len(values) > len(COLOURS)
    has_one_entry = is_crowd or "color" in style
    if is_crowd and "color" not in style:
        style = {**FAINT, **style}
        label = label or f"{len(values)} {others[0]}s"
    abscissae = spectrum[along].to_numpy()
    lines: list[Line2D] = []
    for index in itertools.product(*map(range, values.shape[:-1])):
        own = dict(style)
        if has_one_entry:
            own["label"] = None if lines else label
        else:
            names = [_entry(dim, spectrum[dim].values[i]) for dim, i in zip(others, index, strict=True)]
            if names and not label and spectrum[others[0]].dtype.kind in "iuf":
                names[0] = names[0][0].upper() + names[0][1:]
            own["label"] = ", ".join([label, *names] if label else names) or None
            if len(others) > 1:
                dashes = int(np.ravel_multi_index(index[1:], values.shape[1:-1]))
                own = {"color": COLOURS[index[0]], "linestyle": _DASHES[dashes % len(_DASHES)], **own}
        own["label"] = None if has_one_entry and lines else _with_variant(own["label"], spectrum)
        lines += ax.plot(abscissae, values[index], **own)
    if ax.get_yscale() == "linear" and not (values < 0).any():
        reach(ax, "y", 0)
    across = frequency_units(spectrum) if along == "frequency" else spectrum[along].attrs.get("units")
    if "component" in spectrum.coords:
        parts = spectrum["component"].values.flat
        units = " or ".join(dict.fromkeys(component_units(units, spectrum, part) for part in parts))
    _label(ax, _quantity(along, across), _quantity(spectrum.name, units))
    return lines


def plot_record(ax: Axes, record: Record, label: str | None = None, **style: Any) -> Line2D:
    """Draw an accelerogram in g against time.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    record : Record
        In m/s².
    label : str, optional
        For the legend.
    **style
        Keywords of `Axes.plot`.

    Returns
    -------
    matplotlib.lines.Line2D
        The curve.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> float(plot_record(fsr.workbook.axes(), Record([0.0, G], dt=0.01)).get_ydata()[1])
    1.0
    """
    time = record.dt * np.arange(len(record.acceleration))
    if not {"linewidth", "lw"} & style.keys():
        style["linewidth"] = 0.7
    _label(ax, "Time (s)", "Acceleration (g)")
    return ax.plot(time, record.acceleration / G, label=label, **style)[0]


def _with_variant(label: str | None, spectrum: xr.DataArray) -> str | None:
    method, variant = spectrum.attrs.get("method"), spectrum.attrs.get("variant")
    has_two = method in METHODS and len(METHODS[method].variants) > 1
    words = [variant] if has_two and variant and variant not in (label or "").lower() else []
    words += ["with a fallback"] if spectrum.attrs.get("fallback") else []
    return f"{label or plain(str(method))} ({', '.join(words)})" if words else label


def _label(ax: Axes, xlabel: str, ylabel: str) -> None:
    """Label the axes unless they have labels, or have left them to a neighbour in their grid."""
    cell = ax.get_subplotspec()
    shares_x = len(ax.get_shared_x_axes().get_siblings(ax)) > 1
    shares_y = len(ax.get_shared_y_axes().get_siblings(ax)) > 1
    if not ax.get_xlabel() and (cell is None or cell.is_last_row() or not shares_x):
        ax.set_xlabel(xlabel)
    if not ax.get_ylabel() and (cell is None or cell.is_first_col() or not shares_y):
        ax.set_ylabel(ylabel)


def _quantity(name: Hashable, units: str | None) -> str:
    words = _QUANTITIES.get(str(name)) or str(name or "value").replace("_", " ").capitalize()
    return plain(f"{words} ({units})" if units and units not in ("1", "-") else words)


def _entry(dim: Hashable, value: Any) -> str:
    if isinstance(value, str):
        # Matplotlib leaves a label that starts with an underscore out of the legend.
        return ("\u200b" if value.startswith("_") else "") + plain(value)
    if dim == "damping":
        return f"{100 * value:g} % damping"
    if dim == "floor" and value == 0:
        return "ground"
    shown = f"{value:.4g}" if isinstance(value, float | np.floating) else value
    return plain(f"{str(dim).replace('_', ' ')} {shown}")
