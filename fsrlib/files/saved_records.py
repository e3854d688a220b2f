"""Writing a record for other programs."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from fsrlib._files import replacing
from fsrlib.files._table_output import write_rows
from fsrlib.ground.record import Record
from fsrlib.ground.units import G, unit_scale

RECORD_SUFFIXES = (".at2", ".csv", ".xlsx", ".txt")


def save_record(record: Record, path: str | os.PathLike[str], units: str = "g") -> None:
    """Write a record in the format that the file's name asks for, with digits enough not to drift.

    Parameters
    ----------
    record : Record
        The accelerations.
    path : str or Path
        ".AT2" is PEER's format. ".csv" and ".xlsx" have titled columns of time and acceleration. ".txt" has
        one acceleration a line and nothing else, as OpenSees reads it, so note the step and the unit.
    units : str, default "g"
        Of the accelerations in the file, such as "m/s2". PEER's format is always in g.

    Examples
    --------
    >>> import tempfile
    >>> import fsrlib as fsr
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_record(fsr.Record([0.0, 1.5, -2.0], dt=0.01), f"{folder}/a.AT2")
    ...     round(fsr.read_record(f"{folder}/a.AT2").pga, 6)
    2.0
    """
    if not isinstance(record, Record):
        raise TypeError(f"save_record takes one Record, not {type(record).__name__}")
    file = Path(path).expanduser()
    check_record_format(file, units)
    values, suffix = record.acceleration / unit_scale(units), file.suffix.lower()
    if suffix in (".csv", ".xlsx"):
        titles = ["Time (s)", f"Acceleration ({units})"]
        write_rows({}, [titles, *np.column_stack([record.time, values]).tolist()], file)
        return
    lines = _peer_lines(record) if suffix == ".at2" else [f"{value:.9e}" for value in values]
    with replacing(file) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="ascii", errors="replace")


def check_record_format(path: Path, units: str) -> None:
    """Refuse a name or a unit that `save_record` cannot write.

    Parameters
    ----------
    path : Path
        The file.
    units : str
        Of its accelerations.
    """
    if path.suffix.lower() not in RECORD_SUFFIXES:
        raise ValueError(f"cannot write a record to {path.name}: end its name with .AT2, .csv, .xlsx or .txt")
    if unit_scale(units) != G and path.suffix.lower() == ".at2":
        raise ValueError(f"PEER's format is in g: for {units}, write .csv, .xlsx or .txt")


def _peer_lines(record: Record) -> list[str]:
    # Below 1e-99 the exponent would take the blank that parts two numbers.
    values = np.where(np.abs(record.acceleration) < 1e-90, 0.0, record.acceleration / G)
    return [
        "PEER FORMAT STRONG MOTION RECORD, WRITTEN BY FSRLIB",
        " ".join(record.name.split()) or "record",
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS={len(values):7d}, DT= {np.format_float_positional(record.dt, 12, min_digits=4)} SEC",
        *("".join(f"{value:15.7E}" for value in values[at : at + 5]) for at in range(0, len(values), 5)),
    ]
