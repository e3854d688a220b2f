"""From a path to lines of text, however the file was saved."""

import codecs
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fsrlib._input import limits

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
"""A pattern for a number as C or Fortran prints it."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FILES = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\x00 ]": (
        "it is an archive of a kind that cannot be read here: unpack it first"
    ),
    rb"\d{6}V 0\d\d": "it is a full SEED volume: write it as miniSEED with obspy",
    rb"\xd0\xcf\x11\xe0": "it is an old (xls) or locked workbook: save it as xlsx or CSV",
}
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u3000": " "}
_LOOKALIKES |= {"\ufeff": "", "\u200b": ""}
_LOOKALIKES |= {chr(0xFF00 + place): chr(0x20 + place) for place in range(1, 95)}  # full-width forms
_LOOKALIKE = re.compile(f"[{''.join(_LOOKALIKES)}]")
_DIGITS_ONLY = bytes(ord("0") if chr(byte) in "0123456789.eEdD+-" else ord(" ") for byte in range(256))


class WrongContentError(ValueError):
    """A sound file that holds something other than what was asked for; a folder's reader passes over it."""


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any ValueError from the block."""
    try:
        yield
    except ValueError as error:
        kind = WrongContentError if isinstance(error, WrongContentError) else ValueError
        raise kind(f"{place}: {error}") from None


def read_bytes(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    """The content of an ordinary file; a device or a pipe, which might never end, is refused."""
    if not path.exists():
        raise FileNotFoundError(f"there is no file {path}: check the name and the folder")
    if not path.is_file():
        raise OSError(f"{path} is not an ordinary file")
    limit.check(path.stat().st_size)
    return path.read_bytes()


def decode(data: bytes) -> str:
    """Text with plain newlines, from UTF-8, UTF-16, UTF-32 or a Windows code page.

    Code pages cannot be told apart, but they agree on digits and units: Western European is assumed.
    """
    for mark, problem in _OTHER_FILES.items():
        if re.match(mark, data, re.DOTALL):
            raise WrongContentError(problem)
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    start = data[:400]
    if encoding is None and max(start[::2].count(0), start[1::2].count(0)) > 0.4 * len(start):
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8-sig", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a")  # tape padding, and the end mark of DOS
    if re.search("[\x01-\x08]|\x00[^\r\n\x00]", text[:2000]):
        raise WrongContentError("it is neither text nor a binary format that can be read: save it as CSV")
    return plain_characters(text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def plain_characters(text: str) -> str:
    """`text` with typographic minus signs, blanks and digits as their ASCII forms."""
    return text if text.isascii() else _LOOKALIKE.sub(lambda match: _LOOKALIKES[match[0]], text)


def text_lines(data: bytes) -> list[str]:
    """The lines of a file of numbers. The last is empty if the file ends with a newline."""
    text = decode(data)
    limits.SAMPLES.check(text.count("\n"))
    if len(text) > limits.NUMBERS.most:
        limits.NUMBERS.check(text.encode().translate(_DIGITS_ONLY).count(b" 0"))
    if not text.strip():
        raise WrongContentError("the file is empty")
    return text.split("\n")


def to_float(text: str) -> float:
    """A number that matches NUMBER, or does once its decimal comma is a point."""
    return float(text.lower().replace("d", "e").replace(",", "."))


def looks_cut(last: str, earlier: list[str]) -> bool:
    """Whether the number that ends a file has lost digits, given that the `earlier` ones are all alike."""
    endings = {_ending(number) for number in earlier}
    return len(earlier) >= 3 and len(endings) == 1 and len(_ending(last)) < len(endings.pop())


def _ending(number: str) -> str:
    return re.sub(r"[-+\d]", "0", number.strip().lstrip("+-0123456789"))


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def open_zip(data: bytes, limit: limits.Limit = limits.UNPACKED_BYTES) -> Iterator[zipfile.ZipFile]:
    """An archive in memory. No member yields more than its stated size, so the limit holds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            limits.ARCHIVE_FILES.check(len(members))
            limit.check(sum(member.file_size for member in members))
            # Other methods unpack a whole block before its size can be checked.
            if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
                raise ValueError("the archive is compressed in an unusual way: unpack it first")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"the archive is damaged, cut short or locked ({error}): get it again") from None


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    limits.FILE_BYTES.check(member.file_size)
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)
