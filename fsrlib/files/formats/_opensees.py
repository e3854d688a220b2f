"""The output of OpenSees recorders, as XML or as bare text."""

from __future__ import annotations

import re
from dataclasses import replace

from fsrlib._input.table import Table, parse_table
from fsrlib._input.text import WrongContentError
from fsrlib.files.formats._channel import Channel, places
from fsrlib.files.formats._columns import read_columns

_RESPONSES = {"D": "displacement", "U": "displacement", "V": "velocity", "R": "reactions"}
_SHORTEST = r"-?\d+(\.\d*[1-9])?(e[-+]\d+)?"
_SCIENTIFIC = r"-?\d\.\d{4,12}e[-+]\d\d"


def read_xml(lines: list[str], dt: float | None) -> list[Channel]:
    """The columns whose ResponseType is an acceleration: A1, A2..."""
    opening = next(iter(places("<Data>", lines)), -1)
    kinds = re.findall(r"<ResponseType>\s*([^<]*?)\s*<", " ".join(lines[: opening + 1]))
    others = [kind for kind in kinds if not re.fullmatch(r"(?i)time|a[\dxyz]|acc.*", kind)]
    if others:
        holds = (
            _RESPONSES.get(others[0][:1], "another response") if len(others[0]) == 2 else "another response"
        )
        raise WrongContentError(
            f"its ResponseType {others[0]} is {holds}, not acceleration (A1, A2...): record accel instead"
        )
    table = parse_table(["" if "<" in line or place < opening else line for place, line in enumerate(lines)])
    channels, _ = read_columns(table, dt, False if kinds else None)
    return [replace(channel, may_be_relative=True) for channel in channels]


def looks_like_recorder(table: Table, lines: list[str], time: int | None) -> bool:
    """Whether this could be a recorder: bare numbers as C++ prints them, from the first step or from rest."""
    if any(table.titles) or table.notes or (time is None and table.values.shape[1] == 1):
        return False
    cells = re.split("[ ,]", " ".join(line.strip()[:500] for line in lines[:40] if line.strip()))[:80]
    is_shortest = all(re.fullmatch(_SHORTEST, cell) for cell in cells[:40])
    is_scientific = all(re.fullmatch(_SCIENTIFIC, cell) for cell in cells[:40])
    if time is None:
        return is_shortest
    if table.values[0, time] > 0:
        return is_shortest or is_scientific
    # A ground motion may start from zeros too, but seldom has exactly a recorder's six digits.
    digits = [len(re.sub(r"e.*|\D", "", cell).lstrip("0")) for cell in cells[:-1]]
    has_six = is_shortest and max(digits, default=0) == 6 and digits.count(6) > len(digits) / 4
    return not table.values[0].any() and (has_six or (is_scientific and table.values.shape[1] > 2))
