"""The files in a zip, tar or gzip archive, read in memory and within the limits."""

import gzip
import io
import re
import tarfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from fsrlib._input import limits
from fsrlib._input.spreadsheet import is_workbook
from fsrlib._input.text import is_zip, open_zip, unpack

_DAMAGED = "the archive is damaged or cut short ({}): get it again"
_CHUNK = 1 << 22


@dataclass
class Budget:
    """What one archive has unpacked so far, with the archives inside it."""

    size: int = 0
    files: int = 0

    def spend(self, size: int, files: int = 0) -> None:
        self.size, self.files = self.size + size, self.files + files
        limits.UNPACKED_BYTES.check(self.size)
        limits.ARCHIVE_FILES.check(self.files)


def is_gzip(data: bytes) -> bool:
    return data.startswith(b"\x1f\x8b")


def is_tar(data: bytes) -> bool:
    return re.match(rb"ustar[\x00 ]", data[257:263]) is not None


def is_archive(data: bytes) -> bool:
    return is_tar(data) or (is_zip(data) and not is_workbook(data))


def decompressed(data: bytes, budget: Budget) -> bytes:
    """The content of a gzip file, which states no size that can be trusted, so it is counted as it comes."""
    content = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            chunk = stream.read(_CHUNK)
            holds_many = is_tar(chunk)
            while chunk:
                budget.spend(content.write(chunk))
                if not holds_many:
                    limits.FILE_BYTES.check(content.tell())
                chunk = stream.read(_CHUNK)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(_DAMAGED.format(error)) from None
    return content.getvalue()


def members(data: bytes, budget: Budget, unwanted: re.Pattern[str]) -> Iterator[tuple[str, bytes]]:
    """The name and content of each ordinary file whose name is not `unwanted`, in order of name."""
    if is_tar(data):
        yield from _tar_members(data, budget, unwanted)
        return
    with open_zip(data) as archive:
        listed = sorted(archive.infolist(), key=lambda member: member.filename)
        budget.spend(sum(member.file_size for member in listed), len(listed))
        for member in listed:
            if not member.is_dir() and not unwanted.search(member.filename):
                yield member.filename, unpack(archive, member)


def _tar_members(data: bytes, budget: Budget, unwanted: re.Pattern[str]) -> Iterator[tuple[str, bytes]]:
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            listed = []
            for member in archive:
                # A plain member is a slice of bytes that are counted already; a sparse one grows.
                budget.spend(member.size if member.issparse() else 0, 1)
                listed.append(member)
            # tarfile takes a damaged or missing header for the end, which would drop records in silence.
            if data[archive.offset : archive.offset + tarfile.BLOCKSIZE] != bytes(tarfile.BLOCKSIZE):
                raise tarfile.ReadError("it has no end mark")
            for member in sorted(listed, key=lambda member: member.name):
                stream = archive.extractfile(member) if member.isfile() else None
                if stream is not None and not unwanted.search(member.name):
                    limits.FILE_BYTES.check(member.size)
                    yield member.name, stream.read()
    except tarfile.TarError as error:
        raise ValueError(_DAMAGED.format(error)) from None
