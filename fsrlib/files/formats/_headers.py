"""What the lines above a table say of its samples, and numbers among the samples that belong there."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input.table import Table
from fsrlib._input.text import NUMBER, to_float
from fsrlib._options import option
from fsrlib.files.formats._channel import Channel, optional_number, search
from fsrlib.ground.units import factor_in_notes

_STEP = (
    r"(?<![a-z])(?:dt|δt|delta[ _]?t|time[ _]?(?:step|increment|interval)|sampling[ _](?:interval|period))"
)
_RATE = r"(?<![a-z])(?:fs|sampl(?:e|ing)[ _]?(?:rate|freq\w*))"
_COUNT = r"(?<![a-z])(?:npts|number of (?:points|samples|data))"
_OBSPY_COUNT = r"^TIMESERIES \S+,"
_IS = r"[\s_]*(?:[(\[]?(?:s|sec|hz)[)\]]?)?[\s:=,;\"]*"
_GRAVITIES = np.array([9.81, 981, 9810, 32.2, 386.2])
_MOST_HEADER_NUMBERS = 6
_RELATIVE = r"(?<![a-z])rel(?:ativ\w*|(?=acc))?(?:(?=acc)|(?![a-z]))"


def count_and_step(table: Table, dt: float | None) -> tuple[Table, float | None, float | None]:
    """The table less the bare numbers of its header, and the count and step that the file states."""
    table, count, step = _without_count_line(table)
    text = [*table.notes, *table.titles]
    whole = [*table.notes, ", ".join(table.titles)]  # a header may have as many cells as a row
    step = step or _step_in(text)
    count = count or optional_number(_COUNT + _IS, text) or optional_number(_OBSPY_COUNT, whole)
    return _without_known_numbers(table, step or dt) if count is None else table, count, step


def _without_count_line(table: Table) -> tuple[Table, float | None, float | None]:
    """The table less a leading `count step` line, which may look like a row of data, and those two."""
    rows, width = table.values.shape
    for taken in (0, 1, 2):
        lead = [*table.before, *table.values[:taken].ravel()]
        if not lead or rows - taken < 2:
            continue
        counts = (rows - taken, (rows - taken) * width + len(table.after))
        count, *step = sorted(lead, reverse=True)
        if len(lead) > 2:
            # As RspMatch writes it: the count and the step come first, and whole numbers of its own follow.
            count, *step = lead[:2]
            if taken > 1 or len(lead) > 5 or np.any(np.array(lead[2:]) % 1):
                continue
        is_sound = count >= 2 and count % 1 == 0 and all(0 < value < 1 for value in step)
        # A lone whole number in a short column may as well be a sample.
        stands_out = table.before or step or (rows > 20 and np.any(table.values % 1))
        if is_sound and stands_out and (count in counts or not taken):
            rest = replace(table, values=table.values[taken:], lines=table.lines[taken:], before=())
            return rest, count, step[0] if step else None
    return table, None, None


def _without_known_numbers(table: Table, dt: float | None) -> Table:
    """A lone column less leading numbers that are each its count, step, rate or duration, or g."""
    values = table.values[:, 0]
    if table.values.shape[1] > 1 or dt is None or not _is_motion(values):
        return table
    for taken in range(4, 0, -1):
        lead, rest = values[:taken], values[taken:]
        meanings = np.array([len(rest), dt, 1 / dt, dt * len(rest), dt * (len(rest) - 1)])
        are_known = all(
            np.isclose(value, meanings, rtol=1e-6).any() or np.isclose(value, _GRAVITIES, rtol=1.5e-3).any()
            for value in lead
        )
        # A sample may equal the step by chance, but then it joins smoothly on to the next.
        is_apart = abs(rest[0] - lead[-1]) > 5 * np.abs(np.diff(rest[:20])).max()
        if are_known and (len(set(lead)) > 1 or is_apart or lead.max() > 2 * np.abs(rest).max()):
            caution = f"its first numbers, {', '.join(f'{n:g}' for n in lead)}, were taken as a header"
            return replace(
                table, values=rest[:, None], lines=table.lines[taken:], cautions=(*table.cautions, caution)
            )
    return table


def _is_motion(values: Floats) -> bool:
    """As opposed to a pulse or a step that someone has typed."""
    return len(np.unique(values[:: max(1, len(values) // 500)])) > 15


def _step_in(text: list[str]) -> float | None:
    if step := optional_number(_STEP + _IS, text):
        return step / 1000 if search(_STEP + _IS + r"[\d.,]+\s*(ms|milli)", text) else step
    rate = optional_number(_RATE + _IS, text)
    if not rate and (per_second := search(rf"({NUMBER})\s*(?:sps\b|samples(?:/| per )s)", text)):
        rate = to_float(per_second[1])
    return 1 / rate if rate and not search(r"\d\s*khz", text) else None


def check_count(table: Table, count: float | None) -> None:
    """Refuse a table with more or fewer rows than its header promises."""
    if count is not None and count != len(table.values):
        fault = "is cut short" if count > len(table.values) else "is too long"
        raise ValueError(
            f"the file {fault}: its first lines promise {count:.0f} samples, and it ends at line "
            f"{table.lines[-1]} with {len(table.values)}; get the whole file, correct the count, or pass "
            f"over those lines with {option('skip', int(table.lines[0]) - 1)}"
        )


def described(channel: Channel, table: Table, column: int) -> Channel:
    """The channel with what its title and the lines above say of it, and any doubt about its ends."""
    title = table.titles[column]
    text = [*table.notes, title]
    cautions = [*channel.cautions, *_stray_numbers(channel.values, int(table.lines[0]))]
    if search(r"(?<![a-z])(un|not |non-)(corrected|processed)", text):
        cautions.append("it is uncorrected, so its long periods may be wrong: consider filtering it")
    other_unit = r"(?:[(\[]|\bunits?\s*[:=]\s*)(counts?|volts?|m?v|lsb|[cm]?m/s(?:ec)?)\s*(?:[)\]]|$)"
    if channel.units is None and (
        raw := search(other_unit, [title] + [n for n in table.notes if "unit" in n.lower()])
    ):
        cautions.append(
            f"it gives its unit as {raw[1]}: make sure that {option('units')} is the size of that"
        )
    in_notes = search(rf"{_RELATIVE}\W*acc|\bacc\w*\W+{_RELATIVE}", list(table.notes))
    is_relative = bool(search(_RELATIVE, [title]) or in_notes) and not search("abs|total", [title])
    has_factor = channel.units is not None and re.match(r"[\d.]", channel.units)
    factor = None if has_factor else factor_in_notes(text)
    return replace(channel, cautions=cautions, is_called_relative=is_relative, factor=factor)


def _stray_numbers(values: Floats, first_line: int) -> list[str]:
    """A caution if the values at either end tower over the motion, as numbers from a header or footer do."""
    sizes, most = np.abs(values), _MOST_HEADER_NUMBERS
    if not _is_motion(values):
        return []
    place = int(sizes[:most].argmax())
    after = sizes[place + 1 :]
    towers = sizes[place] > 2.5 * sizes[most:].max() and sizes[place] > 2 * sizes[max(place + 2, 3) :].max()
    if towers or (sizes[place] > 30 * after[2:22].max() > 0 and sizes[place] > 0.3 * sizes.max()):
        return [
            f"its value number {place + 1}, {values[place]:g}, is far above the samples that follow: if it "
            f"belongs to a header, give {option('skip')} (the values begin at line {first_line})"
        ]
    if sizes[-1] > 2.5 * sizes[:-1].max():
        return [f"its last value, {values[-1]:g}, is far above the rest: delete it if it is no sample"]
    return []
