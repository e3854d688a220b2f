"""ESM and ITACA, ISESD and RESORCE files: named values in a header, then the samples."""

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
from fsrlib.ground.units import unit_in_title


def read_esm(lines: list[str]) -> list[Channel]:
    """`KEY: value` lines, as many as there are, in DYNA 1.2 or its forerunners."""
    start = _first_numbers(lines, places(r"^\s*(NDATA|SAMPLING_INTERVAL_S)\s*:", lines[:200])[-1])
    header = lines[:start]
    for place in places(r"^\s*DATA[_ ]TYPE\s*:", header):
        require_acceleration(lines, place)
    count = header_number(r"^\s*NDATA\s*:", header, "NDATA")
    values, end = read_block(lines, start, count)
    require_end(lines, end, count)
    units = header_text(r"^\s*UNITS\s*:", header) or None
    dt = header_number(r"^\s*SAMPLING_INTERVAL_S\s*:", header, "SAMPLING_INTERVAL_S")
    label = header_text(r"^\s*(?:STREAM|COMPONENT)\s*:", header)
    peak = optional_number(r"^\s*PGA_CM/S\^2\s*:", header) if units and "cm" in units.lower() else None
    is_raw = bool(search(r"^\s*PROCESSING\s*:\s*(none|unprocessed|uncorrected|raw)\b", header))
    is_raw |= bool(search(r"^\s*DATA[_ ]TYPE\s*:.*(unprocessed|uncorrected)", header))
    return [Channel(values, units, dt, label, peak, is_uncorrected=is_raw)]


def read_isesd(lines: list[str]) -> list[Channel]:
    """Blocks that open with "->", of which the first is acceleration."""
    blocks = places(r"^\s*->", lines)
    if not blocks:
        raise ValueError("the file is cut short: it ends inside its header, so get the whole file")
    header = lines[: blocks[0]]
    if search("number of spectral values", header):
        raise not_acceleration(blocks[0] + 1, "a spectrum", "use the .cor file")
    require_acceleration(lines, blocks[0])
    count = header_number(r"^\s*number of samples\s*:", header, "number of samples")
    values, end = read_block(lines, blocks[0] + 1, count)
    require_end(lines, end, count)
    unit = search(r"^\s*units\s*:\s*([^,&\s]+)", header)
    dt = header_number(r"^\s*sampling period\s*:", header, "sampling period")
    label = header_text(r"^\s*orientation of transducer\s*:", header)
    is_raw = bool(search("uncorrected", [lines[blocks[0]]]))
    return [Channel(values, unit[1] if unit else None, dt, label, is_uncorrected=is_raw)]


def read_resorce(lines: list[str]) -> list[Channel]:
    """Ten header lines, the last of which names the series and its unit."""
    start = _first_numbers(lines, places(r"^\s*Number of Data\s*:", lines[:200])[0])
    header = lines[:start]
    kind = max(place for place, line in enumerate(header) if line.strip())
    require_acceleration(lines, kind)
    count = header_number(r"Number of Data\s*:", header, "Number of Data")
    values, end = read_block(lines, start, count, 14, padded=True)
    require_end(lines, end, count)
    dt = header_number(r"Time Increment \(s\)\s*:", header, "Time Increment")
    label = header_text(r"^\s*Orientation\s*:", header)
    peak = optional_number(r"^\s*PGA \(m/s/s\)\s*:", header)
    return [Channel(values, unit_in_title(lines[kind].strip()), dt, label, peak)]


def _first_numbers(lines: list[str], after: int) -> int:
    for place in range(after + 1, len(lines)):
        if fields(lines[place], 14):
            return place
    raise ValueError("the file is cut short: no samples follow its header, so get the whole file")
