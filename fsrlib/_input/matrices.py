"""Vectors and matrices from Matrix Market, npy and npz files, and from tables."""

import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fsrlib._arrays import Floats, finite
from fsrlib._input import limits
from fsrlib._input.table import Table, read_table
from fsrlib._input.text import decode, is_zip, naming, open_zip, read_bytes, unpack
from fsrlib._input.titles import period_axis
from fsrlib._warn import warn

_ROW_NUMBER = re.compile(r"(?i)(\w+ )*(floor|store?y|level|dof|node|mode|row|no)\W*(no|number)?\W*")
_SI = {"kg", "n", "m", "s", "n/m", "ns/m", "pa", "nm", "nm2", "m2", "m4", "-", ""}
_TO_SI = {"%": 0.01, "t": 1e3, "tonne": 1e3, "tonnes": 1e3, "kn": 1e3, "kn/m": 1e3, "n/mm": 1e3, "knm": 1e3}
_TO_SI |= {"kn/mm": 1e6, "mn/m": 1e6, "mn": 1e6, "mm": 1e-3, "cm": 1e-2, "ms": 1e-3, "ft": 0.3048}


def read_array(path: Path, names: Sequence[str], sheet: str | None = None) -> Floats:
    """The numbers in a file, recognised by content. Of an npz it is the array with one of these `names`."""
    with naming(path):
        data = read_bytes(path)
        if data.startswith(b"\x93NUMPY"):
            return finite("the array", _npy(data))
        if is_zip(data):
            with open_zip(data) as archive:
                members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
                if {"format", "shape", "data"} <= members.keys():
                    return _sparse({name: _npy(unpack(archive, member)) for name, member in members.items()})
                if members:
                    return finite("the array", _npy(unpack(archive, members[_chosen(list(members), names)])))
        elif b"%%matrixmarket" in data[:200].replace(b"\0", b"").lower():
            return _matrix_market(decode(data))
    table = read_table(path, sheet)
    with naming(path):
        return _table_values(table, path, converts="shapes" not in names)


def _chosen(held: list[str], names: Sequence[str]) -> str:
    wanted = [name.casefold() for name in names]
    if found := [name for name in held if name.casefold() in wanted] or (held if held == ["arr_0"] else []):
        return found[0]
    raise ValueError(
        f'it holds {", ".join(held[:8])}, not {names[0]}: write {{ file = "...", array = "{held[0]}" }}'
    )


def _npy(data: bytes) -> Any:
    """An array of plain numbers. One of objects would need unpickling, which runs code, and is refused."""
    stream = io.BytesIO(data)
    try:
        major, _ = np.lib.format.read_magic(stream)
        read_header = (
            np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = read_header(stream)
    except Exception:  # the header is parsed as Python text, which damage breaks in many ways
        raise ValueError("the array is damaged: save it again") from None
    if dtype.kind not in "biufS":
        raise ValueError(f"it holds {dtype.name} values, not real numbers: save it as an array of floats")
    if len(shape) > 1:
        limits.DEGREES_OF_FREEDOM.check(max(shape))
    if np.prod(shape, dtype=float) * dtype.itemsize > len(data) - stream.tell():
        raise ValueError("the array is cut short: save it again")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _sparse(parts: dict[str, Any]) -> Floats:
    """What scipy.sparse.save_npz wrote, with its indices checked before they are used."""
    import scipy.sparse

    limits.DEGREES_OF_FREEDOM.check(parts["shape"].max())
    layout, shape = parts["format"].item(), tuple(parts["shape"])
    if layout == b"coo" and {"row", "col"} <= parts.keys():
        return finite(
            "the matrix",
            scipy.sparse.coo_array((parts["data"], (parts["row"], parts["col"])), shape).toarray(),
        )
    if layout not in (b"csr", b"csc") or not {"indices", "indptr"} <= parts.keys():
        raise ValueError("this sparse layout cannot be read: save matrix.tocsr() instead")
    build: Any = scipy.sparse.csr_array if layout == b"csr" else scipy.sparse.csc_array
    matrix = build((parts["data"], parts["indices"], parts["indptr"]), shape)
    matrix.check_format(full_check=True)
    return finite("the matrix", matrix.toarray())


def _matrix_market(text: str) -> Floats:
    import scipy.io

    banner, *lines = text.strip().split("\n")
    words = banner.lower().split()
    if len(words) < 5 or words[3] not in ("real", "double", "integer"):
        raise ValueError(f"line 1 reads {banner!r:.70}: a Matrix Market file of real numbers is needed")
    numbered = [
        (n, line.split()) for n, line in enumerate(lines, start=2) if line.strip()[:1] not in ("", "%")
    ]
    # scipy reads "1,5" as 1 and "1.5D3" as 1.5, so each entry is checked and spelt plainly first.
    entry = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)
    rows = [" ".join(cells).lower().replace("d", "e").replace(",", ".") for _, cells in numbered]
    width = 3 if words[2] == "coordinate" else 1
    for place, (row, (line_number, cells)) in enumerate(zip(rows, numbered, strict=True)):
        whole = row.split()[:-1] if place else row.split()
        if (
            len(cells) != max(width, 1 if place else 2)
            or not all(map(str.isdecimal, whole))
            or not entry.fullmatch(row.split()[-1])
        ):
            raise ValueError(
                f"line {line_number}, {' '.join(cells)!r:.50}, is no entry of the matrix: correct it"
            )
    size = [int(count) for count in rows[0].split()] if rows else [0]
    limits.DEGREES_OF_FREEDOM.check(max(size[:2]))
    if min(size) < 1 or (words[4] != "general" and size[0] != size[1]):
        raise ValueError("the line that gives its size is missing or wrong")
    promised = (
        size[2]
        if width == 3
        else size[0] * size[1]
        if words[4] == "general"
        else size[0] * (size[0] + 1) // 2
    )
    if len(rows) - 1 != promised:
        raise ValueError(f"it has {len(rows) - 1} entries, not {promised}: it is cut short or damaged")
    plain = "\n".join([f"%%MatrixMarket matrix {words[2]} real {words[4]}", *rows, ""]).replace(" +", " ")
    try:
        matrix: Any = scipy.io.mmread(io.BytesIO(plain.replace("\n+", "\n").encode()))
    except (OverflowError, RuntimeError) as error:
        raise ValueError(f"the matrix is damaged ({error})") from None
    return finite("the matrix", matrix if isinstance(matrix, np.ndarray) else matrix.toarray())


def _table_values(table: Table, path: Path, converts: bool) -> Floats:
    """The table without any column that numbers its rows, in the order of those numbers, and in SI."""
    limits.DEGREES_OF_FREEDOM.check(max(table.values.shape))
    values, titles = table.values, table.titles
    numbers = [re.fullmatch(r"(?i)(?:floor|store?y|level|mode)\W*(\d+)", label) for label in table.labels]
    if (
        place := next((i for i, title in enumerate(titles) if _ROW_NUMBER.fullmatch(title)), None)
    ) is not None:
        if len(titles) == 1:
            raise ValueError(f"it has no values beside the column {titles[0]!r}")
        values = np.delete(values[np.argsort(values[:, place], kind="stable")], place, axis=1)
        titles = titles[:place] + titles[place + 1 :]
    elif all(numbers):
        values = values[np.argsort([int(number[1]) for number in numbers if number], kind="stable")]
    if not converts:
        return values
    scales = [_scale_to_si(title) for title in titles]
    if changed := [title for title, scale in zip(titles, scales, strict=True) if scale != 1]:
        warn(f"{path}: {changed[0]!r} was converted, so the rest of the model must be in SI")
    return np.asarray(values * scales)


def _scale_to_si(title: str) -> float:
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]\s*$", title)
    unit = re.sub(r"[\s·*^]", "", bracket[1].lower()).replace("²", "2").replace("⁴", "4") if bracket else ""
    if period_axis(title) in ("frequency", "circular"):
        raise ValueError(f"{title!r:.40} is a frequency: give periods, or the whole modal table as table =")
    if unit in _SI or unit in ("sec", "1") or unit.isdecimal():
        return 1.0
    if unit not in _TO_SI:
        raise ValueError(
            f"the unit in the title {title!r:.40} is not known: give the values in kg, m, s and N"
        )
    return _TO_SI[unit]
