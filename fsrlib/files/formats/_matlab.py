"""Records among the variables of a MATLAB file."""

from __future__ import annotations

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fsrlib._input import limits
from fsrlib._input.table import Table
from fsrlib._input.text import WrongContentError
from fsrlib.files.formats._channel import Channel
from fsrlib.files.formats._columns import read_columns

_FEWEST_SAMPLES = 8


def is_matlab(data: bytes) -> bool:
    """Whether the content opens with the text of a MAT-file."""
    return data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")


def read_matlab(data: bytes, dt: float | None, wrapped: bool | None) -> list[Channel]:
    """Vectors of one length make a table, titled by their names; so does each matrix.

    Numbers and words, such as `dt` and `units`, are read as the lines above a table are.
    """
    channels, refusals = [], []
    for prefix, variables in _scopes(_load(data), ""):
        for name, table in _tables(variables):
            try:
                found, _ = read_columns(table, dt, bool(wrapped))
            except WrongContentError as refusal:
                refusals.append(refusal)
                continue
            channels += [replace(each, label=f"{prefix}{name} {each.label}".strip()) for each in found]
    if not channels:
        raise refusals[0] if refusals else WrongContentError("none of its variables is a series of numbers")
    return channels


def _load(data: bytes) -> dict[str, Any]:
    import scipy.io

    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("it is a MAT-file of version 7.3: save it again with save(..., '-v7')")
    stream: Any = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            size = sum(math.prod(map(float, shape)) for _, shape, _ in scipy.io.whosmat(stream))
            loaded = scipy.io.loadmat(stream, simplify_cells=True) if size <= limits.NUMBERS.most else {}
    except Exception as error:  # damage fails in many ways, deep inside the reader
        raise ValueError(f"the file is damaged or cut short ({error!s:.80}): get it again") from None
    limits.NUMBERS.check(size)
    return {name: value for name, value in loaded.items() if not name.startswith("__")}


def _scopes(variables: dict[str, Any], prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The file's own variables, and the fields of each struct or cell array in it."""
    yield prefix, variables
    for name, value in variables.items():
        if isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            yield from _scopes({f"{name} {n}": item for n, item in enumerate(value, start=1)}, prefix)
        elif isinstance(value, dict):
            yield from _scopes(value, f"{prefix}{name}")


def _tables(variables: dict[str, Any]) -> Iterator[tuple[str, Table]]:
    notes = tuple(f"{name} = {value!s}" for name, value in variables.items() if np.isscalar(value))
    vectors: dict[int, dict[str, Any]] = defaultdict(dict)
    for name, value in variables.items():
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "iuf" or value.size < _FEWEST_SAMPLES:
            continue
        if value.ndim == 1:
            vectors[len(value)][name] = value
        elif value.ndim == 2:
            tall = value if len(value) >= value.shape[1] else value.T
            yield name, _table(tall, ("",) * tall.shape[1], (*notes, name))
    for group in vectors.values():
        yield "", _table(np.column_stack(list(group.values())), tuple(group), notes)


def _table(values: Any, titles: tuple[str, ...], notes: tuple[str, ...]) -> Table:
    return Table(values.astype(np.float64), titles, notes, np.arange(1, len(values) + 1), (), (), (), ())
