"""The file formats of accelerograms, each recognised by its content."""

from __future__ import annotations

from collections.abc import Callable

from fsrlib._input.spreadsheet import is_workbook
from fsrlib._input.table import table_lines
from fsrlib.files.formats import (
    _american,
    _binary,
    _european,
    _matlab,
    _national,
    _opensees,
    _pacific,
    _tables,
)
from fsrlib.files.formats._channel import Channel, search

# A format is recognised when each of its patterns is found among the first lines. The order matters.
_READERS: list[tuple[tuple[str, ...], Callable[[list[str]], list[Channel]]]] = [
    ((_american.COSMOS_FIRST_LINE,), _american.read_cosmos),
    ((r"^\s*NDATA\s*:", r"^\s*SAMPLING_INTERVAL_S\s*:"), _european.read_esm),
    ((r"^\s*sampling period\s*:", r"^\s*(waveform|earthquake|station) code\s*:"), _european.read_isesd),
    ((r"^\s*Time Increment \(s\)\s*:", r"^\s*Number of Data\s*:"), _european.read_resorce),
    ((r"^\s*Scale Factor", r"^\s*(Origin Time|Sampling Freq\(Hz\))"), _pacific.read_knet),
    ((_pacific.GEONET_FIRST_LINE, r"^\s*Number of points"), _pacific.read_geonet),
    ((r"^\s*\d ((UN)?CORRECTED ACC|VELOC|DISPL|RESPONSE|FOURIER|UNKNOWN)", r"-32768"), _american.read_smc),
    ((r"^\W*VOL1DS", r"no\. of points"), _national.read_bhrc),
    (("ARCHIVO ESTANDAR DE ACELERACION", "INTERVALO DE MUESTREO"), _national.read_asa),
    ((_american.FILM_FIRST_LINE, _american.FILM_UNITS), _american.read_csmip),
    ((_american.CSMIP_DATA_LINE,), _american.read_csmip),
    ((r"^\s*(un)?corrected accelerogram", r"\bchan\s*\d+\s*:"), _american.read_csmip),
    ((_american.PEER_COUNT_LINE, r"PEER|PACIFIC|time (series|histor)|in units of"), _american.read_peer),
    ((r"^\s*(PEER .*DATABASE RECORD|PACIFIC ENGINEERING)", r"\bNPTS"), _american.read_peer),
    ((r"\d[\s,]+NPTS[\s,]+DT|^\s*NPTS\s*=\s*\d+[\s,]+DT\s*=\s*[\d.]+\s*SEC",), _american.read_peer),
]
_HEADER_LINES = 200


def read_channels(
    data: bytes,
    *,
    units: str | None,
    dt: float | None,
    sheet: str | None,
    wrapped: bool | None,
    skip: int = 0,
) -> list[Channel]:
    """Every series of acceleration in one file's content.

    Parameters
    ----------
    data : bytes
        The content.
    units, dt, sheet, wrapped, skip
        As for `read_records`.

    Returns
    -------
    list of Channel
        The series as the file has them, in its own units.
    """
    if name := _binary.binary_format(data):
        return _binary.read_binary(data, name, units)
    if _matlab.is_matlab(data):
        return _matlab.read_matlab(data, dt, wrapped)
    lines, cautions = table_lines(data, sheet)
    header = [] if skip or is_workbook(data) else lines[:_HEADER_LINES]
    for patterns, reader in _READERS:
        if all(search(pattern, header) for pattern in patterns):
            return reader(lines)
    if search(r"^\s*<OpenSees", header[:5]):
        return _opensees.read_xml(lines, dt)
    channels = _tables.read_tables([""] * min(skip, len(lines)) + lines[skip:], dt, wrapped)
    channels[0].cautions.extend(cautions)
    return channels
