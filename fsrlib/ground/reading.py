"""Reading accelerograms from files."""

import re
from pathlib import Path

import numpy as np

from fsrlib.ground.record import Record
from fsrlib.ground.units import G, unit_scale

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def read_records(path: str | Path, *, units: str | None = None, dt: float | None = None) -> list[Record]:
    """Every channel of a PEER AT2 file or a file of plain columns."""
    path = Path(path)
    text = path.read_text()
    if header := re.search(r"^.*NPTS.*$", text, re.MULTILINE):
        count, step = re.findall(_NUMBER, header[0])[:2]
        values = np.array(re.findall(_NUMBER, text[header.end() :]), dtype=float)
        if len(values) < int(count):
            raise ValueError(f"{path} is cut short: {len(values)} of {count} values")
        return [Record(G * values[: int(count)], float(step), path.stem)]
    if units is None:
        raise ValueError(f"{path} does not state its unit: give units=")
    columns = np.loadtxt(path, ndmin=2).T
    if len(columns) > 1:
        dt, columns = np.ptp(columns[0]) / (len(columns[0]) - 1), columns[1:]
    if dt is None:
        raise ValueError(f"{path} has no time step: give dt=")
    return [Record(unit_scale(units) * column, dt, path.stem) for column in columns]


def read_record(path: str | Path, *, units: str | None = None, dt: float | None = None) -> Record:
    """The one record of a file."""
    (record,) = read_records(path, units=units, dt=dt)
    return record
