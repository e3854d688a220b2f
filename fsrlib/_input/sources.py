"""The files that a path, a folder, a pattern or an archive stands for."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from fsrlib._input import archives
from fsrlib._input.text import naming, read_bytes

Source: TypeAlias = str | os.PathLike[str]

# What comes with records in a download, and is passed over without remark.
_COMPANIONS = re.compile(
    r"(?i)(^|/)(\.[^./]|__MACOSX/|_SearchResults|_?readme[^/]*$)|\.(vt2|dt2|pdf|ps|png|jpe?g)(\.gz)?$"
)


@dataclass(frozen=True)
class File:
    """`alone` if it is all that was asked for; `found` if it came up in a folder, a pattern or an archive.

    `source` is the place of that among the sources.
    """

    place: str
    data: bytes
    alone: bool
    found: bool
    source: int


def files_in(source: Source | Iterable[Source]) -> Iterator[File]:
    """Every file of the source, with archives unpacked."""
    given = list(source) if isinstance(source, Iterable) and not isinstance(source, str) else [source]
    for place, item in enumerate(given):
        if not isinstance(item, str | os.PathLike):
            raise TypeError(f"expected the path of a file or a folder, not {type(item).__name__}")
        path = Path(item).expanduser()
        for member in paths_in(path):
            with naming(member):
                data = read_bytes(member)
            found = member != path
            file = File(str(member), data, len(given) == 1 and not found, found, place)
            yield from _unpacked(file, archives.Budget())


def paths_in(path: Path) -> list[Path]:
    """The files of a folder or a pattern, in order; or else the path itself."""
    if path.is_dir():
        found = [
            file for file in path.rglob("*") if not _COMPANIONS.search(file.relative_to(path).as_posix())
        ]
    elif not path.exists() and re.search(r"[*?\[]", str(path)):
        matches = glob.glob(str(path), recursive=True)  # noqa: PTH207 (Path.glob takes no absolute pattern)
        if not matches:
            raise FileNotFoundError(f"no file matches {path}: check the pattern and the folder")
        found = [Path(match) for match in matches]
    else:
        return [path]
    return sorted(file for file in found if file.is_file())


def _unpacked(file: File, budget: archives.Budget, depth: int = 0) -> Iterator[File]:
    """The file itself, or the members of an archive and of the archives in it. Nothing goes to disk."""
    with naming(file.place):
        if archives.is_gzip(file.data):
            file = replace(file, data=archives.decompressed(file.data, budget))
        is_archive = archives.is_archive(file.data)
    if not is_archive:
        yield file
        return
    with naming(file.place):
        if depth > 2:
            raise ValueError("archives are nested too deeply in it: unpack it first")
        for name, data in archives.members(file.data, budget, _COMPANIONS):
            yield from _unpacked(
                File(f"{file.place}/{name}", data, False, True, file.source), budget, depth + 1
            )
