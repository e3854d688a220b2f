"""K-NET and KiK-net files of Japan, and GeoNet files of New Zealand."""

from fsrlib.files.formats._channel import (
    Channel,
    header_number,
    header_text,
    optional_number,
    places,
    read_block,
    require_end,
    search,
)

_KIK_NET = {
    str(3 * level + axis + 1): f"{direction} {place}"
    for level, place in enumerate(["borehole", "surface"])
    for axis, direction in enumerate(["N-S", "E-W", "U-D"])
}
GEONET_FIRST_LINE = r"^\s*(un)?corrected accelerogram"


def read_knet(lines: list[str]) -> list[Channel]:
    """Counts on an offset, which is removed, with their scale in the header."""
    memo = places(r"^\s*Memo", lines[:40])
    start = memo[0] + 1 if memo else 17
    header = lines[:start]
    rate = header_number(r"Sampling Freq\(Hz\)", header, "sampling frequency")
    count = rate * header_number(r"Duration Time\(s\)", header, "duration")
    gal = header_number("Scale Factor", header, "scale factor")
    per_counts = header_number(r"Scale Factor.*\(gal\)\s*/", header, "scale factor")
    counts, end = read_block(lines, start, max(count, 2))
    require_end(lines, end, count)
    if end == len(lines) and (len(lines[-1]) + 1) % 9 > 1 and len(lines[start].rstrip()) == 71:
        raise ValueError(f"the file is cut short inside the last number of line {end}: get the whole file")
    direction = header_text(r"^\s*Dir\.", header)
    peak = optional_number(r"Max\. Acc\. \(gal\)", header)
    values = (counts - counts.mean()) * gal / per_counts
    return [Channel(values, "gal", 1 / rate, _KIK_NET.get(direction, direction), peak)]


def read_geonet(lines: list[str]) -> list[Channel]:
    """Components of 16 text lines, 40 integers, 60 reals, then acceleration, velocity and displacement."""
    channels = []
    top = 0
    while top < len(lines):
        if not lines[top].strip():
            top += 1
            continue
        text = lines[top : top + 16]
        if not search(GEONET_FIRST_LINE, text[:1]):
            raise ValueError(f"line {top + 1} should open a component: the file is damaged, so get it again")
        count = header_number("Number of points", text, "number of points")
        integers, place = read_block(lines, top + 16, 40, 8)
        reals, place = read_block(lines, place, 60, 8)
        values, top = read_block(lines, place, count, 8, padded=True)
        for other_count in integers[34:36]:
            _, top = read_block(lines, top, max(other_count, 0), 8, padded=True)
        printed = header_number(r"data at|at intervals of", text[10:11], "time step")
        # The text has three decimals of the step, and real 26 has four.
        dt = float(reals[25]) if reals[25] > 0 and abs(reals[25] - printed) <= 5.01e-4 else printed
        unit = search(r"in units of\s+([\d.]+\s+\S+)", text[10:11])
        component = search(r"^\s*Component\s+(\S+)", text)
        peak = None if unit else optional_number(r"^\s*Acceleration:\s*peak", text)
        units, label = unit[1] if unit else "mm/s2", component[1] if component else ""
        is_uncorrected = bool(search("uncorrected", text[:1]))
        channels.append(Channel(values, units, dt, label, peak, is_uncorrected=is_uncorrected))
    return channels
