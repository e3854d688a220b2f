"""Vectors and matrices from Matrix Market, npy and npz files, and from tables."""

import io
import re
from collections.abc import Sequence
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np

from fsrlib._arrays import finite
from fsrlib._input import limits
from fsrlib._input.storeys import Request, table_values
from fsrlib._input.text import decode, is_zip, naming, open_zip, read_bytes, unpack


def read_array(path: Path, names: Sequence[str], request: Request, sparse: bool = False) -> Any:
    """The numbers in a file, recognised by content. Of an npz it is the array with one of these `names`.

    With `sparse`, a matrix that is stored so stays so, and may be far larger.
    """
    with naming(path):
        data = read_bytes(path)
        if data.startswith(b"\x93NUMPY"):
            return finite("the array", _npy(data))
        if is_zip(data):
            with open_zip(data) as archive:
                members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
                if {"format", "shape", "data"} <= members.keys():
                    return _sparse(
                        {name: _npy(unpack(archive, member)) for name, member in members.items()}, sparse
                    )
                if members:
                    return finite("the array", _npy(unpack(archive, members[_chosen(list(members), names)])))
        elif b"%%matrixmarket" in data[:200].replace(b"\0", b"").lower():
            return _matrix_market(decode(data), sparse)
    return table_values(path, request)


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


def _kept(matrix: Any, sparse: bool) -> Any:
    return matrix if sparse else finite("the matrix", matrix.toarray())


def _sparse(parts: dict[str, Any], sparse: bool) -> Any:
    """What scipy.sparse.save_npz wrote, with its indices checked before they are used."""
    import scipy.sparse

    (limits.SPARSE_ROWS if sparse else limits.DEGREES_OF_FREEDOM).check(parts["shape"].max())
    layout, shape = parts["format"].item(), tuple(parts["shape"])
    if layout == b"coo" and {"row", "col"} <= parts.keys():
        return _kept(scipy.sparse.coo_array((parts["data"], (parts["row"], parts["col"])), shape), sparse)
    if layout not in (b"csr", b"csc") or not {"indices", "indptr"} <= parts.keys():
        raise ValueError("this sparse layout cannot be read: save matrix.tocsr() instead")
    build: Any = scipy.sparse.csr_array if layout == b"csr" else scipy.sparse.csc_array
    matrix = build((parts["data"], parts["indices"], parts["indptr"]), shape)
    matrix.check_format(full_check=True)
    return _kept(matrix, sparse)


def _matrix_market(text: str, sparse: bool) -> Any:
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
    is_sparse = sparse and width == 3 and size[-1] > 0
    (limits.SPARSE_ROWS if is_sparse else limits.DEGREES_OF_FREEDOM).check(max(size[:2]))
    if min(size[:2]) < 1 or (words[4] != "general" and size[0] != size[1]):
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
    if not promised:
        return np.zeros(size[:2])
    if width == 3 and words[4] != "general":
        _check_one_triangle(rows[1:], words[4])
    plain = "\n".join([f"%%MatrixMarket matrix {words[2]} real {words[4]}", *rows, ""]).replace(" +", " ")
    # Newer scipy warns unless it is told which sparse class to give, and older scipy cannot be told.
    choice: dict[str, Any] = (
        {"spmatrix": False} if "spmatrix" in signature(scipy.io.mmread).parameters else {}
    )
    try:
        matrix: Any = scipy.io.mmread(io.BytesIO(plain.replace("\n+", "\n").encode()), **choice)
    except (OverflowError, RuntimeError) as error:
        raise ValueError(f"the matrix is damaged ({error})") from None
    return finite("the matrix", matrix) if isinstance(matrix, np.ndarray) else _kept(matrix, sparse)


def _check_one_triangle(entries: list[str], symmetry: str) -> None:
    """Each entry of such a file also stands for its mirror image, which would then count twice."""
    places = {(int(entry.split()[0]), int(entry.split()[1])) for entry in entries}
    if twice := sorted((row, column) for row, column in places if row > column and (column, row) in places):
        raise ValueError(
            f"line 1 calls it {symmetry}, yet both triangles are listed, as at {twice[0]}: write general"
        )
