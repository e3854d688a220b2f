"""The file formats of accelerograms, each recognised by its content."""

from collections.abc import Callable

from fsrlib._input.spreadsheet import is_workbook, sheet_lines
from fsrlib._input.text import text_lines
from fsrlib.ground.formats import _american, _binary, _columns, _european, _pacific
from fsrlib.ground.formats._channel import Channel, search

# A format is recognised when each of its patterns is found among the first lines. The order matters.
_READERS: list[tuple[tuple[str, ...], Callable[[list[str]], list[Channel]]]] = [
    ((_american.COSMOS_FIRST_LINE,), _american.read_cosmos),
    ((r"^\s*NDATA\s*:", r"^\s*SAMPLING_INTERVAL_S\s*:"), _european.read_esm),
    ((r"^\s*sampling period\s*:", r"^\s*(waveform|earthquake|station) code\s*:"), _european.read_isesd),
    ((r"^\s*Time Increment \(s\)\s*:", r"^\s*Number of Data\s*:"), _european.read_resorce),
    ((r"^\s*Scale Factor", r"^\s*(Origin Time|Sampling Freq\(Hz\))"), _pacific.read_knet),
    ((_pacific.GEONET_FIRST_LINE, r"^\s*Number of points"), _pacific.read_geonet),
    ((r"^\s*\d ((UN)?CORRECTED ACC|VELOC|DISPL|RESPONSE|FOURIER|UNKNOWN)", r"-32768"), _american.read_smc),
    ((_american.CSMIP_DATA_LINE,), _american.read_csmip),
    ((r"^\s*(un)?corrected accelerogram", r"\bchan\s*\d+\s*:"), _american.read_csmip),
    ((_american.PEER_COUNT_LINE, r"PEER|PACIFIC|time (series|histor)|in units of"), _american.read_peer),
    ((r"^\s*(PEER .*DATABASE RECORD|PACIFIC ENGINEERING)", r"\bNPTS"), _american.read_peer),
    ((r"\d[\s,]+NPTS[\s,]+DT|^\s*NPTS\s*=\s*\d+[\s,]+DT\s*=\s*[\d.]+\s*SEC",), _american.read_peer),
]
_HEADER_LINES = 200


def read_channels(
    data: bytes, *, units: str | None, dt: float | None, sheet: str | None, wrapped: bool | None
) -> list[Channel]:
    """Every series of acceleration in one file's content."""
    if is_workbook(data):
        lines, cautions = sheet_lines(data, sheet)
        channels = _columns.read_columns(lines, dt, wrapped)
        channels[0].cautions.extend(cautions)
        return channels
    if name := _binary.binary_format(data):
        return _binary.read_binary(data, name, units)
    lines = text_lines(data)
    header = lines[:_HEADER_LINES]
    for patterns, reader in _READERS:
        if all(search(pattern, header) for pattern in patterns):
            return reader(lines)
    return _columns.read_columns(lines, dt, wrapped)
