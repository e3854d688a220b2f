"""PEER AT2, CSMIP and USC, USGS SMC and COSMOS files."""

import re

import numpy as np

from fsrlib._input.text import NUMBER, WrongContentError, to_float
from fsrlib.files.formats._channel import (
    Channel,
    fields,
    header_number,
    header_text,
    not_acceleration,
    optional_number,
    places,
    read_block,
    require_acceleration,
    require_end,
    search,
)
from fsrlib.files.formats._sampling import from_digitised_pairs
from fsrlib.ground.units import known_scale, unit_in_notes

_PEER_COUNT_FIRST = rf"^\W*?(\d+)[\s,]+({NUMBER})[\s,]+NPTS[\s,]+DT"
PEER_COUNT_LINE = rf"{_PEER_COUNT_FIRST}|\bNPTS\s*[=:].*\bDT\s*[=:]|\bDT\s*[=:].*\bNPTS\s*[=:]"
CSMIP_DATA_LINE = r"^\s*(\d+)\s+points of (acc|vel|dis)\w* data equally spaced at"
_CSMIP_UNCORRECTED = r"^\s*(\d+)\s+accelerogram points at\s+([\d.]+)\s*pts/sec in units of\s+(\S+?)\.?(\s|$)"
FILM_UNITS = r"units (?:of uncor accel )?are sec(?:onds)? and (g/10|g)\b"
FILM_FIRST_LINE = r"^\s*(file\s+\d+ of )?uncorrected accelerogram"
_SMC_NULL = 1e38


def read_peer(lines: list[str]) -> list[Channel]:
    """A count line in any of its styles, under a header of any length. Records may follow each other."""
    counts = places(PEER_COUNT_LINE, lines)
    if not counts:
        raise ValueError("this PEER file has no line with NPTS and DT: it is damaged or cut short")
    rows = lines[counts[0] + 1 :]
    if any(re.search(r"\.\d[\dEe+-]*[,;]", row[:300]) for row in rows[:50]):  # saved from a spreadsheet
        lines = lines[: counts[0] + 1] + [re.sub("[,;]", " ", row) for row in rows]
    channels, top = [], 0
    for place in counts:
        header, line = lines[top:place], [lines[place]]
        for kind in places(r"time (series|histor)|in units of|^\W*(veloc|displ)", header):
            require_acceleration(lines, top + kind)
        if match := search(_PEER_COUNT_FIRST, line):
            count, dt = float(match[1]), to_float(match[2])
        else:
            count = header_number(r"NPTS\s*[=:]", line, "NPTS")
            dt = _peer_step(line)
        start = place + 1
        while start < len(lines) - 1 and re.match(r"\W*[A-Za-z]{3}", lines[start]):
            start += 1
        stride = 2 if _has_times(lines[start : start + 4], dt) else 1
        values, top = read_block(lines, start, stride * count, padded=True)
        require_end(lines, top, count)
        if stride == 2 and not np.allclose(np.diff(values[::2]), dt, rtol=0.3, atol=0):
            raise ValueError(f"its column of times does not keep to DT = {dt:g} s: correct one of the two")
        values = values[stride - 1 :: stride]
        units = unit_in_notes(header[::-1] + lines[place:start])
        if units is None and search("PEER|PACIFIC", header) and not search("units", header):
            units = "g"
        channels.append(Channel(values, units, dt))
    return channels


def _has_times(lines: list[str], dt: float) -> bool:
    """Whether someone has put a column of times beside the values."""
    times = [to_float(row[0]) for row in map(fields, lines) if row and len(row) == 2]
    return len(times) == 4 and np.allclose(np.diff(times), dt, rtol=0.01, atol=0)


def _peer_step(line: list[str]) -> float:
    match = search(rf"\bDT\s*[=:]\s*(0,\d+|{NUMBER})\s*(ms|s|,|;|$|(?<=\s)[a-z\d])", line)
    if match is None:
        raise ValueError(f"no time step can be read from {line[0].strip()!r:.60}: correct that line")
    return to_float(match[1]) / (1000 if match[2].lower() == "ms" else 1)


def read_csmip(lines: list[str]) -> list[Channel]:
    """Channels of corrected data (V2, or USC's volume II), or of uncorrected data (V1, or volume I)."""
    if search("response and fourier|response spectr", lines[:1]):
        raise not_acceleration(1, "a spectrum", "use the V2 file")
    if search(FILM_UNITS, lines[:15]) and not search(f"{CSMIP_DATA_LINE}|{_CSMIP_UNCORRECTED}", lines[:200]):
        return _read_csmip_film(lines)
    channels, top = [], 0
    for place in places(f"{CSMIP_DATA_LINE}|{_CSMIP_UNCORRECTED}", lines):
        line, header = [lines[place]], lines[top : min(place, top + 60)]
        fortran = search(r"\(\d+[fe](\d+)\.\d+\)", line)
        count = header_number("^", line, "count of points")
        values, top = read_block(lines, place + 1, count, int(fortran[1]) if fortran else 10, padded=True)
        require_end(lines, top, count)
        if raw := search(_CSMIP_UNCORRECTED, line):
            dt = 1 / header_number("points at", line, "sampling rate")
            channels.append(Channel(values, raw[3], dt, _csmip_label(header), is_uncorrected=True))
        elif search("points of acc", line):
            unit = search(r"sec\W+(?:in units(?: of)?|in|units:)\s*([^\s)]+)", line)
            dt = header_number("spaced at", line, "time step")
            peak = optional_number(r"peak acceleration\s*=", header)
            units, label = unit[1] if unit else "cm/s2", _csmip_label(header)
            is_raw = bool(search(r"^\s*uncorrected", lines[:1]))
            channels.append(Channel(values, units, dt, label, peak, is_uncorrected=is_raw))
    if not channels:
        raise ValueError(
            "it has no block of equally spaced acceleration: it is cut short, or of another kind than V2"
        )
    closed = search("^/&", lines[top:])
    if search("corrected accelerogram", lines[top:]) or (not closed and search("^/&", lines)):
        raise ValueError(f"the file is cut short after line {top}, inside a channel: get the whole file")
    if not closed and not search(r"of volume I\b", lines[:3]):  # USC writes no such line
        channels[-1].cautions.append("its closing line is missing: it may be cut short, with channels lost")
    return channels


def _read_csmip_film(lines: list[str]) -> list[Channel]:
    """Old V1 channels: 13 lines of text, 7 of integers and 7 of reals, then (time, value) pairs."""
    channels = []
    for top in places(FILM_FIRST_LINE, lines):
        header = lines[top : top + 13]
        count = 2 * header_number(r"no\. of points\s*=", header, "count of points")
        values, end = read_block(lines, top + 27, count, 7, padded=True)
        require_end(lines, end, count)
        unit = search(FILM_UNITS, header)
        channel = Channel(values, unit[1] if unit else None, None, _csmip_label(header), is_uncorrected=True)
        channels.append(from_digitised_pairs(channel, top + 28, 5))
    if not channels:
        raise ValueError("its first line is not that of a V1 file: it is damaged, so get it again")
    return channels


def _csmip_label(header: list[str]) -> str:
    match = search(r"^(chan\s*\d+:\s*\S+(?: deg)?)\s*(\(sta chn:\s*\d+\))?", header)
    match = match or search(r"^comp \S+", header)
    return " ".join(match[0].split()) if match else ""


def read_smc(lines: list[str]) -> list[Channel]:
    """11 lines of text, 48 integers, 50 reals, comments, and data in cm/s²."""
    if lines[0].strip()[0] not in "012":
        require_acceleration(lines, 0)
        raise WrongContentError(f"line 1 reads {lines[0].strip()!r:.50}: use the accelerogram's own file")
    integers, place = read_block(lines, 11, 48, 10)
    reals, place = read_block(lines, place, 50, 15)
    comments, count, rate = integers[15], integers[16], reals[1]
    if count < 2 or not comments < len(lines) or rate <= 0:
        raise ValueError("its header gives no count of samples or no sampling rate: the file is damaged")
    start = place + max(int(comments), 0)
    values, end = read_block(lines, start, count, 10, padded=True)
    dt = 1 / rate if rate < _SMC_NULL else None
    # The program that wrote uneven files left one stale line after the last pair.
    require_end(lines, end if dt else end + 1, count)
    label = header_text(r"component\s*=", lines[:11])
    channel = Channel(values, "cm/s2", dt, label, is_uncorrected=lines[0].strip()[0] == "1")
    if integers[17] > 0:
        channel.cautions.append("integer 18 of its header flags a problem with the record: read its comments")
    return [channel if dt else from_digitised_pairs(channel, start + 1, 4)]


COSMOS_FIRST_LINE = r"\(Format v\s*[\d.]+ with\s+(\d+) text lines\)"


def read_cosmos(lines: list[str]) -> list[Channel]:
    """Channels whose sections each open with their count and Fortran format."""
    channels, refusals = [], []
    for top in places(COSMOS_FIRST_LINE, lines):
        if search("spectr", [lines[top]]):
            raise not_acceleration(top + 1, "a spectrum")
        place = top + round(header_number(r"v\s*[\d.]+ with", [lines[top]], "count of text lines"))
        text = lines[top:place]
        _, place = read_block(lines, place + 1, *_cosmos_section(lines, place, "integer"))
        reals, place = read_block(lines, place + 1, *_cosmos_section(lines, place, "real"))
        place += 1 + _cosmos_section(lines, place, "comment")[0]
        count, width = _cosmos_section(lines, place, "pts|samples|points")
        values, end = read_block(lines, place + 1, count, width, padded=True)
        require_end(lines, end, count)
        unit = header_text(r"units\s*=", [lines[place]]).replace("(", ",").split(",")[0].strip()
        try:
            require_acceleration(lines, place)
            if known_scale(unit) is None:
                raise not_acceleration(place + 1, f"values in {unit!r}", "use the V1c or V2c file")
        except WrongContentError as refusal:
            refusals.append(refusal)
            continue
        # Real 62 is the step of these data, in ms. Real 34 is the recorder's, which may differ.
        dt = float(reals[61]) / 1000 if len(reals) >= 62 and reals[61] > 0 else None
        # The recorder's step serves only where the duration on the data line confirms it.
        seconds = optional_number("approx", [lines[place]])
        if (
            dt is None
            and seconds
            and len(reals) >= 34
            and abs(count * reals[33] - seconds) < min(1, seconds / 5)
        ):
            dt = float(reals[33])
        number = search(r"^sta cha\w*:?\s*(\d+\s*:[^(]*)", text)
        label = "Chan " + " ".join(number[1].split()) if number else ""
        channels.append(Channel(values, unit, dt, label, is_uncorrected=bool(search("^uncor", text[:1]))))
    if not channels:
        raise refusals[0]
    if any(line.strip() and fields(line) is None for line in lines[end + 1 :] if "accel" in line.lower()):
        raise ValueError(f"the file is cut short after line {end}, inside a channel: get the whole file")
    return channels


def _cosmos_section(lines: list[str], place: int, name: str) -> tuple[int, int | None]:
    """The count and the field width on the line that opens a section."""
    opening = search(rf"^\s*(\d+)\s.*(?:{name})", lines[place : place + 1])
    if opening is None:
        raise ValueError(
            f"line {min(place + 1, len(lines))} should open the next section with its count: "
            "the file is damaged or cut short, so get it again"
        )
    fortran = search(r"format\s*=\s*\(\s*\d*\s*[a-z]{1,2}([1-9]\d*)", [lines[place]])
    return int(opening[1]), int(fortran[1]) if fortran else None
