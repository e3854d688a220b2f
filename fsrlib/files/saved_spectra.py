"""Spectra as CSV and xlsx files that say what they hold, and can be read back.

A file opens with `# key: value` lines. Then comes a column of periods and a column for each curve, titled
as in `sa (g) | 5 % damping | floor 3 | record KOBE/NIS090`. That is format version 1. Version 2 is written
only for what it cannot hold: other dimensions, labels that repeat, and frequencies.
"""

from __future__ import annotations

import itertools
import json
import math
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
import xarray as xr

from fsrlib import __version__
from fsrlib._arrays import one_of
from fsrlib._input.table import read_table
from fsrlib._input.text import naming
from fsrlib._labels import component_units, labelled
from fsrlib.files._table_output import Rows as Rows
from fsrlib.files._table_output import csv_text as csv_text
from fsrlib.files._table_output import unguarded
from fsrlib.files._table_output import write_rows as write_rows
from fsrlib.ground.units import G, known_scale
from fsrlib.units import by_period, lost_units

Labels = dict[str, Any]
_Columns = tuple[int, list[int], Labels]

_AXES = {"period": "period (s)", "frequency": "frequency (Hz)"}
_RIGID_ROW = re.compile(r'^(\s*"?)ZPA\b')
_EDITED = "its columns were edited: read what is left with read_spectrum"
_LABEL = "label "
_LABELS = ("record", "floor", "damping")
_OWN_KEYS = ("format", "format version", "fsrlib version", "quantity", "units", "dimensions")
_TITLE = re.compile(
    r"(?i)[^|]*(?: \| (?P<damping>\S+) % damping)?(?: \| floor (?P<floor>\d+))?(?: \| record (?P<record>.*))?"
)


def save_spectra(spectra: xr.DataArray, path: str | os.PathLike[str], axis: str | None = None) -> None:
    """Write spectra to a file, with their units, method, variant and versions.

    Accelerations in m/s² are written in g, and other units as they are. An existing file is replaced only by
    a complete one.

    Parameters
    ----------
    spectra : xarray.DataArray
        Any result labelled by period or frequency, with any other dimensions.
    path : str or path
        Ending in .csv or .xlsx.
    axis : {"period", "frequency"}, default that of `spectra`
        The first column: periods in s, or frequencies in Hz, among which "ZPA" stands for the period 0.

    Examples
    --------
    >>> import tempfile
    >>> import fsrlib as fsr
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_spectra(fsr.response_spectrum(fsr.Eurocode8(fsr.G), 0.2), f"{folder}/a.csv", "frequency")
    ...     Path(folder, "a.csv").read_text().splitlines()[-1]
    '5,2.5'
    """
    write_rows(*spectra_rows(spectra, axis), Path(path))


def load_spectra(path: str | os.PathLike[str]) -> xr.DataArray:
    """The spectra that `save_spectra`, `fsr spectrum` or `fsr floor` wrote.

    Parameters
    ----------
    path : str or path
        A .csv or .xlsx file. Its columns may have been moved, but not relabelled.

    Returns
    -------
    xarray.DataArray
        With the dimensions and attributes that were saved, along `period`, and accelerations in m/s².

    Examples
    --------
    >>> import tempfile
    >>> import fsrlib as fsr
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_spectra(fsr.response_spectrum(fsr.Eurocode8(2.0), [0.0, 0.2]), f"{folder}/a.csv")
    ...     load_spectra(f"{folder}/a.csv").values.round(6)
    array([2., 5.])
    """
    table = read_table(Path(path), None, lambda lines: [_RIGID_ROW.sub(r"\g<1>-1", line) for line in lines])
    facts = dict(re.findall(r"(?m)^[#\s]*([\w ]+): (.*)$", "\n".join(table.notes)))
    with naming(path):
        if facts.get("format") != "fsrlib spectra" or not set(_OWN_KEYS) <= facts.keys():
            raise ValueError(
                "its first lines are not those of saved spectra: read a table with read_spectrum"
            )
        if facts["format version"] not in ("1", "2"):
            raise ValueError(f"its format version is {facts['format version']}: upgrade fsrlib to read it")
        stated = {
            key[len(_LABEL) :]: _decoded(facts.pop(key)) for key in list(facts) if key.startswith(_LABEL)
        }
        dimensions = facts["dimensions"].split()
        find = _columns_by_title if facts["format version"] == "1" else _columns_by_stated_labels
        axis, columns, coordinates = find(table.titles, facts, stated)
        periods = table.values[slice(None) if "period" in dimensions else 0, axis]
        if table.titles[axis].lower() == _AXES["frequency"].lower():
            periods = np.maximum(1 / periods, 0)
        scale = known_scale(facts["units"])
        values, units = table.values[:, columns].T * (scale or 1), "m/s²" if scale else facts["units"]
        result = labelled(values, facts["quantity"], units, **(stated | coordinates), period=periods)
        about: dict[str, Any] = {key: unguarded(text) for key, text in facts.items() if key not in _OWN_KEYS}
        if "broadening" in about:
            about["broadening"] = float(about["broadening"])
    return result.assign_attrs(about)


def _columns_by_title(titles: Sequence[str], facts: Mapping[str, str], _stated: Labels) -> _Columns:
    """Version 1: the column of periods, those of the curves in the order of their labels, and the labels."""
    periods = [place for place, title in enumerate(titles) if title.lower() == _AXES["period"]]
    curves = {
        tuple(match[name] for name in _LABELS): place
        for place, title in enumerate(titles)
        if (match := _TITLE.fullmatch(title)) and f"({facts['units']})".lower() in title.split("|")[0].lower()
        if place not in periods
    }
    labels = [list(dict.fromkeys(column)) for column in zip(*curves, strict=True)]
    whole = len(periods) == 1 and len(curves) == len(titles) - 1 == math.prod(map(len, labels))
    if not whole or not curves:
        raise ValueError(_EDITED)
    readers: dict[str, Any] = {"record": unguarded, "floor": int, "damping": lambda text: float(f"{text}e-2")}
    coordinates = {}
    for name, texts in zip(_LABELS, labels, strict=True):
        if None not in texts:
            values = [readers[name](text) for text in texts]
            coordinates[name] = values if name in facts["dimensions"].split() else values[0]
    return periods[0], [curves[key] for key in itertools.product(*labels)], coordinates


def _columns_by_stated_labels(titles: Sequence[str], facts: Mapping[str, str], stated: Labels) -> _Columns:
    """Version 2: the heading lists every label, so each curve's title is known beforehand."""
    places = {_squeezed(title): place for place, title in enumerate(titles)}
    wanted = [_squeezed(title) for title in _titles(facts, stated)]
    axes = [places[key] for key in map(_squeezed, _AXES.values()) if key in places]
    if len(axes) != 1 or len(titles) != len(wanted) + 1 or not places.keys() >= set(wanted):
        raise ValueError(_EDITED)
    return axes[0], [places[key] for key in wanted], {}


def spectra_rows(spectra: xr.DataArray, axis: str | None = None) -> tuple[dict[str, str], Rows]:
    """What a file of these spectra says about itself, and its titles and rows."""
    if not isinstance(spectra, xr.DataArray):
        raise TypeError("expected spectra labelled by period, such as floor_spectrum returns")
    one_of("axis", axis := axis or ("frequency" if "frequency" in spectra.dims else "period"), _AXES)
    spectra = by_period(spectra)
    if not spectra.attrs.get("units"):
        raise ValueError(lost_units("the result"))
    labels = _labels_of(spectra)
    across = [name for name in (*labels, "period") if name in spectra.dims]
    units, values = str(spectra.attrs["units"]), spectra.transpose(*across).to_numpy()
    if known_scale(units) == 1:
        units, values = "g", values / G
    if not np.isfinite(values).all():
        raise ValueError("the spectra hold NaN or infinite values, and were not written")
    is_plain = axis == "period" and all(_suits_version_1(name, held) for name, held in labels.items())
    facts = _describe("spectra", 1 if is_plain else 2)
    facts |= {"quantity": re.sub(r"\W+", "_", str(spectra.name or "spectrum")), "units": units}
    facts["dimensions"] = " ".join(across) or "none"
    titled = {name: held for name, held in labels.items() if name in _LABELS or not is_plain}
    facts |= {
        _LABEL + name: _encoded(held) for name, held in labels.items() if not is_plain or name not in titled
    }
    facts |= {str(key): str(value) for key, value in spectra.attrs.items() if key not in facts}
    periods = np.atleast_1d(spectra["period"]).astype(float).tolist()
    heads = periods if axis == "period" else [1 / period if period else "ZPA" for period in periods]
    rows = [[head, *row] for head, row in zip(heads, values.reshape(-1, len(heads)).T.tolist(), strict=True)]
    return facts, [[_AXES[axis], *_titles(facts, titled)], *rows]


def _labels_of(spectra: xr.DataArray) -> Labels:
    """A list for each dimension but period, and one value for each label that adds no dimension."""
    names = [*spectra.dims, *(name for name, held in spectra.coords.items() if not held.ndim)]
    if odd := [name for name in names if not (isinstance(name, str) and re.fullmatch(r"\w+", name))]:
        raise ValueError(f"a saved dimension's name must be one word: rename {odd[0]!r}")
    if set(spectra.dims) <= {*_LABELS, "period"}:
        names.sort(key=lambda name: _LABELS.index(name) if name in _LABELS else len(_LABELS))
    return {str(name): _plain(spectra[name].to_numpy().tolist()) for name in names if name != "period"}


def _plain(labels: Any) -> Any:
    if isinstance(labels, list):
        return [_plain(label) for label in labels]
    return labels if isinstance(labels, str | int | float) else str(labels)


def _suits_version_1(name: str, held: Any) -> bool:
    """Whether titles alone tell these labels. Any other label that adds no dimension goes in the heading."""
    if name not in _LABELS:
        return not isinstance(held, list)
    labels = held if isinstance(held, list) else [held]
    readable: dict[str, Callable[[Any], bool]] = {
        "record": lambda label: (
            isinstance(label, str) and label.isprintable() and label == label.strip() != ""
        ),
        "floor": lambda label: isinstance(label, int) and label >= 0,
        "damping": lambda label: not isinstance(label, str),
    }
    return all(map(readable[name], labels)) and len({_title_part(name, one) for one in labels}) == len(labels)


def _titles(facts: Mapping[str, str], labels: Labels) -> list[str]:
    """A title for each curve. In version 2 one that would repeat another is numbered."""
    titles, seen = [], Counter[str]()
    for chosen in itertools.product(
        *(held if isinstance(held, list) else [held] for held in labels.values())
    ):
        parts = [_title_part(name, label) for name, label in zip(labels, chosen, strict=True)]
        title = " | ".join([f"{facts['quantity']} ({facts['units']})", *reversed(parts)])
        seen[key := _squeezed(title)] += 1
        titles.append(
            title if seen[key] == 1 or facts["format version"] == "1" else f"{title} | copy {seen[key]}"
        )
    return titles


def _squeezed(title: str) -> str:
    """What survives of a title in any spreadsheet."""
    return "".join(letter for letter in title.lower() if letter.isprintable() and letter not in " '\"")


def _encoded(labels: Any) -> str:
    """JSON, escaped as in a URL so that no spreadsheet cuts the line or finds a formula in it."""
    return quote(json.dumps(labels, separators=(",", ":")), safe="[]/")


def _decoded(text: str) -> Any:
    try:
        return json.loads(unquote(text))
    except ValueError:
        raise ValueError("the labels in its first lines were edited: read it with read_spectrum") from None


def response_rows(response: xr.Dataset) -> tuple[dict[str, str], Rows]:
    """The same for the result of `secondary_response`: a row for each value."""
    rows: list[list[str | float]] = [["record", "quantity", "place", "value", "units"]]
    for name, part in response.items():
        units = part.attrs.get("units", "")
        scale, units = (G, "g") if known_scale(units) == 1 else (1.0, units)
        for labels, value in part.to_series().items():
            at = dict(zip(part.dims, labels if isinstance(labels, tuple) else [labels], strict=True))
            record, own = at.pop("record", ""), component_units(units, part, at.get("component"))
            place = ", ".join(f"{dim} {label}" for dim, label in at.items())
            rows.append([str(record), str(name), place, value / scale, own])
    facts = _describe("secondary response") | {str(key): str(value) for key, value in response.attrs.items()}
    return facts, rows if "record" in response.dims else [row[1:] for row in rows]


def _describe(content: str, version: int = 1) -> dict[str, str]:
    return {
        "format": f"fsrlib {content}",
        "format version": str(version),
        "fsrlib version": __version__,
    }


def _title_part(name: str, label: Any) -> str:
    return (
        f"{100 * label:.10g} % damping"
        if name == "damping" and not isinstance(label, str)
        else f"{name} {label}"
    )
