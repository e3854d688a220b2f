"""The standard files of Mexico (ASA) and of Iran (BHRC)."""

from __future__ import annotations

import re

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input.text import to_float
from fsrlib.files.formats._american import FILM_UNITS
from fsrlib.files.formats._channel import (
    Channel,
    fields,
    header_number,
    header_text,
    places,
    read_block,
    require_end,
    search,
)
from fsrlib.ground.units import unit_in_title

_BHRC_HEADER = 27
_ASA_FIELD = 10


def read_bhrc(lines: list[str]) -> list[Channel]:
    """Uncorrected components: 13 lines of text, 7 of integers and 7 of reals, then evenly spaced values."""
    channels = []
    for top in places(r"^\W*VOL1DS", lines):
        header = lines[top : top + 13]
        count = header_number(r"no\. of points\s*=", header, "count of points")
        duration = header_number(r"duration\s*=", header, "duration")
        values, end = read_block(lines, top + _BHRC_HEADER, count, 13, padded=True)
        require_end(lines, end, count)
        # The second line of reals opens with the sampling rate, which the rounded duration confirms.
        rate = to_float((fields(lines[top + 21]) or ["0"])[0])
        dt = 1 / rate if rate and abs(count / rate - duration) < 0.01 + 2 / rate else duration / count
        unit, label = search(FILM_UNITS, header), header_text(r"^COMP\b", header)
        channels.append(Channel(values, unit[1] if unit else None, dt, label, is_uncorrected=True))
    if not search("^/&", lines[end:]):
        channels[-1].cautions.append("its closing line is missing: it may be cut short, with channels lost")
    return channels


def read_asa(lines: list[str]) -> list[Channel]:
    """Named values, with a "/" before that of each channel; then a column for each, under two rulers."""
    rulers = places(r"^-{9}\+", lines[:400])
    if len(rulers) < 2:
        raise ValueError("the file is cut short: no samples follow its header, so get the whole file")
    header = lines[: rulers[0]]
    steps, counts = (
        _by_channel("INTERVALO DE MUESTREO", header),
        _by_channel("NUM. TOTAL DE MUESTRAS", header),
    )
    peaks = _by_channel(r"ACEL\. MAX\.\s*\(Gal\)", header)
    if not steps or min(steps) <= 0:
        raise ValueError("the header gives no positive INTERVALO DE MUESTREO: the file is damaged")
    units = unit_in_title(header_text(r"^UNIDADES DE LOS DATOS\s*:", header))
    names = lines[rulers[1] - 1].split()
    is_doubted = search("NO CONFIABLE", header)
    channels = []
    for place, values in enumerate(_asa_columns(lines, rulers[1] + 1, len(steps))):
        # The count in the header is often one or two off.
        if place < len(counts) and len(values) < counts[place] - 2:
            raise ValueError(
                f"the file is cut short: channel {place + 1} has {len(values)} of the {counts[place]:.0f} "
                "values that its header promises; get the whole file"
            )
        label = names[place] if len(names) == len(steps) else ""
        peak = peaks[place] if len(peaks) == len(steps) else None
        cautions = ["its header (CALIDAD) calls the record unreliable"] if is_doubted else []
        channels.append(Channel(values, units, steps[place], label, peak, cautions=cautions))
    return channels


def _by_channel(label: str, header: list[str]) -> list[float]:
    texts = [header[place].partition(":")[2] for place in places(f"^{label}", header)]
    return [to_float(cell) for text in texts for cell in re.findall(r"-?\d*\.?\d+", text)]


def _asa_columns(lines: list[str], start: int, count: int) -> list[Floats]:
    """A channel that ends before the others leaves its field blank."""
    columns: list[list[float]] = [[] for _ in range(count)]
    rows = [(number, line) for number, line in enumerate(lines[start:], start + 1) if line.strip()]
    for index, (number, line) in enumerate(rows):
        cells = fields(line, _ASA_FIELD) or []
        if len(cells) != count:
            cells = [line[at * _ASA_FIELD : (at + 1) * _ASA_FIELD].strip() for at in range(count)]
        for column, cell in zip(columns, cells, strict=True):
            if cell and (len(fields(cell) or []) != 1 or len(column) != index):
                raise ValueError(f"line {number} should hold {count} numbers: the file is damaged")
            column += [to_float(cell)] if cell else []
    return [np.array(column) for column in columns]
