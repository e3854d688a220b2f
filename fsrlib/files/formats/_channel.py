"""What a format's reader returns, and the steps that the agency formats share."""

import re
from dataclasses import dataclass, field

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input import limits
from fsrlib._input.text import NUMBER, WrongContentError, looks_cut, to_float

_FIELD = re.compile(NUMBER, re.ASCII)
_MOST_ON_A_LINE = 16
_TOUCHING = re.compile(r"(?<=[\d.])(?=[-+])")


@dataclass(frozen=True, eq=False)
class Channel:
    """One series as the file has it. `units` and `dt` are None where the file does not say.

    `peak` is the header's own figure, in `units`, and `start` is the time of the first sample.
    `factor` is one that the file mentions, and may or may not have applied.
    """

    values: Floats
    units: str | None
    dt: float | None
    label: str = ""
    peak: float | None = None
    start: float = 0.0
    may_be_relative: bool = False
    is_uncorrected: bool = False
    is_called_relative: bool = False
    factor: float | None = None
    cautions: list[str] = field(default_factory=list)


def search(pattern: str, lines: list[str]) -> re.Match[str] | None:
    """The first match in these header lines, in any letter case."""
    compiled = re.compile(pattern, re.IGNORECASE)
    return next((match for line in lines if (match := compiled.search(line[:300]))), None)


def places(pattern: str, lines: list[str]) -> list[int]:
    """The index of every line that matches."""
    compiled = re.compile(pattern, re.IGNORECASE)
    return [place for place, line in enumerate(lines) if compiled.search(line, 0, 300)]


def optional_number(label: str, lines: list[str]) -> float | None:
    """The number that follows the pattern `label` in a header."""
    match = search(rf"(?:{label})\s*(?P<value>[-+]?\d+,\d+|{NUMBER})", lines)
    return to_float(match["value"]) if match else None


def header_number(label: str, lines: list[str], what: str) -> float:
    value = optional_number(label, lines)
    if value is None or not 0 < value < np.inf:
        raise ValueError(f"the header gives no positive {what}: the file is damaged or cut short")
    return value


def header_text(label: str, lines: list[str]) -> str:
    match = search(rf"(?:{label})(?P<text>.*)", lines)
    return " ".join(match["text"].split()) if match else ""


def not_acceleration(line_number: int, holds: str, cure: str = "use the acceleration file") -> ValueError:
    return WrongContentError(f"line {line_number} says that it holds {holds}, not acceleration: {cure}")


def require_acceleration(lines: list[str], place: int) -> None:
    """Refuse a file whose line at `place`, which says what it holds, names something else."""
    kinds = {"spectr": "a spectrum", "veloc": "velocity", "displ": "displacement"}
    text = lines[place][:300].lower()
    for stem, holds in kinds.items():
        if stem in text and (stem == "spectr" or "accel" not in text[: text.index(stem)]):
            raise not_acceleration(place + 1, holds)


def fields(line: str, width: int | None = None) -> list[str] | None:
    """The numbers on a line, where they may touch; None if it holds anything else."""
    cells = line.split()
    if all(map(_FIELD.fullmatch, cells)) and (width is None or max(map(len, cells), default=0) <= width):
        return cells
    if width is not None:
        text = line.rstrip()
        cells = [text[start : start + width].strip() for start in range(0, len(text), width)]
        if all(map(_FIELD.fullmatch, cells)):
            return cells
    cells = _TOUCHING.sub(" ", line).split()
    return cells if all(map(_FIELD.fullmatch, cells)) else None


def read_block(
    lines: list[str], start: int, count: float, width: int | None = None, *, padded: bool = False
) -> tuple[Floats, int]:
    """`count` numbers from the line at `start` on, and the index of the line after them.

    `width` is that of a Fortran field. If `padded`, the last line may be filled up beyond the count.
    """
    limits.SAMPLES.check(count)
    count = round(count)
    cells: list[str] = []
    row_lengths = set()
    place = start
    while len(cells) < count:
        row = fields(lines[place], width) if place < len(lines) else None
        if row is None:
            if place < len(lines) - 1:
                raise ValueError(
                    f"line {place + 1} should hold numbers but reads {lines[place].strip()!r:.60}, after "
                    f"{len(cells)} of {count} values: the file is damaged or cut short, so get it again"
                )
            raise _cut_short(lines, f"with {len(cells)} of the {count} values that its header promises")
        cells += row
        row_lengths.add(len(row))
        place += 1
    fills_line = len(row_lengths - {0}) == 1 and len(cells) - count < _MOST_ON_A_LINE
    if len(cells) > count and not (padded and (fills_line or _all_zero(cells[count:]))):
        raise _too_many(place, count)
    unfinished = place == len(lines) and len(cells) == count and not lines[-1][-1:].isspace()
    if unfinished and cells and looks_cut(cells[-1], cells[-12:-1]):
        raise _cut_short(lines, f"inside the number {cells[-1]!r}")
    values = np.array(" ".join(cells[:count]).lower().replace("d", "e").split(), dtype=np.float64)
    return values, place


def require_end(lines: list[str], start: int, count: float) -> None:
    """Refuse numbers that follow a finished block, unless they are zeros that pad it."""
    for place in range(start, len(lines)):
        row = fields(lines[place])
        if row is None:
            return
        if not _all_zero(row):
            raise _too_many(place + 1, round(count))


def _all_zero(cells: list[str]) -> bool:
    return not any(map(to_float, cells))


def _cut_short(lines: list[str], how: str) -> ValueError:
    last = len(lines) - (not lines[-1])
    return ValueError(f"the file is cut short: it ends at line {last}, {how}; get the whole file")


def _too_many(line_number: int, count: int) -> ValueError:
    return ValueError(
        f"line {line_number} goes beyond the {count} values that the header promises: "
        "correct the count, or get the file again"
    )
