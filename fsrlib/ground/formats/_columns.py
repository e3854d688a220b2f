"""Records in plain tables, the output of OpenSees recorders among them."""

import itertools
import re
from dataclasses import replace

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input.table import Table, parse_table
from fsrlib._input.text import WrongContentError
from fsrlib.ground.formats._channel import Channel, optional_number, search
from fsrlib.ground.formats._layouts import rearranged
from fsrlib.ground.formats._sampling import on_even_steps
from fsrlib.ground.units import unit_in_notes, unit_in_title

_TIME = re.compile(
    r"(?i)^\W*(t|s|secs?|seconds|m?s)\W*$|^\W*t[\s_(\[/,]|^\W*(time(?! (hist|ser))|zeit|temps|t[i]?empo)"
)
_COUNTER = re.compile(r"(?i)^\W*(n|no|nr|i|id|idx|index|step|sample|point|row)s?\W*$")
_ACCELERATION = re.compile(r"(?i)(?<![a-z])(acc|acel|beschl)")
_OTHER_MOTION = {
    "velocity": re.compile(
        r"(?i)(?<![a-z])vel(oc\w*)?(?![a-z])|[(\[\s_]([cm]?m|in|ft)[/_]s(ec)?\s*([)\]]|$)"
    ),
    "displacement": re.compile(r"(?i)(?<![a-z])disp?(l\w*)?(?![a-z])|[(\[]([cm]?m|in|ft)[)\]]"),
}
_SPECTRUM = re.compile(r"(?i)^\W*((period|freq)(?!\w* (range|band))[^:=]*$|per\(|p?s_?a(?![a-z])|spectral)")
_STEP = (
    r"(?<![a-z])(?:dt|δt|delta[ _]?t|time[ _]?(?:step|increment|interval)|sampling[ _](?:interval|period))"
)
_RATE = r"(?<![a-z])(?:fs|sampl(?:e|ing)[ _]?(?:rate|freq\w*))"
_COUNT = r"(?<![a-z])(?:npts|number of (?:points|samples|data))"
_PER_SECOND = {
    r"(?i)(?<![a-z])(ms|msec|millisec\w*)\b": 1e3,
    r"(?i)[(\[_][uµμ]s(ec)?\b|microsec": 1e6,
    r"(?i)[(\[_]ns(ec)?\b|nanosec": 1e9,
}
_IS = r"[\s_]*(?:[(\[]?(?:s|sec|hz)[)\]]?)?[\s:=,;\"]*"


def read_columns(lines: list[str], dt: float | None, wrapped: bool | None) -> list[Channel]:
    """A channel for each column of acceleration, or one for values that run on from row to row."""
    table = parse_table(lines)
    for title in table.titles[:2] if any(table.titles) else table.notes[-1:]:
        if _SPECTRUM.match(title):
            raise WrongContentError(f"the title {title!r:.40} is that of a spectrum: use read_spectrum")
    table, count, stated_dt = _without_count_line(rearranged(table))
    text = [*table.notes, *table.titles]
    count = count or optional_number(_COUNT + _IS, text)
    stated_dt = stated_dt or _step_in(text)
    fills_rows = count == table.values.size + len(table.after) and len(table.titles) > 1
    time, counters = (None, []) if fills_rows else _time_column(table, bool(dt or stated_dt or wrapped))
    columns = sorted(set(range(len(table.titles))) - {time, *counters})
    cautions = list(table.cautions)
    if time is None and len(columns) > 1 and _runs_on(table, count, wrapped, cautions):
        values = np.concatenate([table.values.ravel(), table.after])
        table = replace(table, values=values[:, None], titles=(" ".join(table.titles),), after=())
        columns = [0]
    table.require_whole_rows()
    _check_count(table, count)
    channels = [
        Channel(table.values[:, column], units, stated_dt, _label(table, column), cautions=cautions)
        for column, units in _accelerations(table, columns, cautions).items()
    ]
    cautions += _integrals(table, columns)
    cure = "correct that row"
    if _from_recorder(table, lines, time):
        channels = [replace(channel, may_be_relative=True) for channel in channels]
        cure = "if static steps come first, delete the rows above that line"
    if time is None:
        return channels
    if not table.titles[time]:
        cure += ", or give dt= if the first column is not time"
    per_second = next((n for unit, n in _PER_SECOND.items() if re.search(unit, table.titles[time])), 1)
    return on_even_steps(channels, table.values[:, time] / per_second, table.lines, cure)


def _without_count_line(table: Table) -> tuple[Table, float | None, float | None]:
    """The table less a leading `count step` line, which may look like a row of data, and those two."""
    rows, width = table.values.shape
    for taken in (0, 1, 2):
        lead = [*table.before, *table.values[:taken].ravel()]
        if not 1 <= len(lead) <= 2 or rows - taken < 2:
            continue
        count, *step = sorted(lead, reverse=True)
        fits = count in (rows - taken, (rows - taken) * width + len(table.after))
        is_sound = count >= 2 and count % 1 == 0 and all(0 < value < 1 for value in step)
        # A lone whole number in a short column may as well be a sample.
        stands_out = table.before or step or (rows > 20 and np.any(table.values % 1))
        if is_sound and stands_out and (fits or not taken):
            rest = replace(table, values=table.values[taken:], lines=table.lines[taken:], before=())
            return rest, count, step[0] if step else None
    return table, None, None


def _step_in(text: list[str]) -> float | None:
    if step := optional_number(_STEP + _IS, text):
        return step / 1000 if search(_STEP + _IS + r"[\d.,]+\s*(ms|milli)", text) else step
    rate = optional_number(_RATE + _IS, text)
    return 1 / rate if rate and not search(r"\d\s*khz", text) else None


def _check_count(table: Table, count: float | None) -> None:
    if count is not None and count != len(table.values):
        fault = "is cut short" if count > len(table.values) else "is too long"
        raise ValueError(
            f"the file {fault}: its first lines promise {count:.0f} samples, and it ends at line "
            f"{table.lines[-1]} with {len(table.values)}; get the whole file, or correct the count"
        )


def _time_column(table: Table, has_step: bool) -> tuple[int | None, list[int]]:
    """The column of times, if any, and the columns that only count the rows or repeat the times."""
    columns = table.values.T
    if len(columns) == 1:
        return None, []
    named = [
        place for place, title in enumerate(table.titles) if _TIME.match(title) and not unit_in_title(title)
    ]
    # "N" and "NS" are also the names of components.
    counters = [
        place for place, title in enumerate(table.titles) if _COUNTER.match(title) and _rises(columns[place])
    ]
    if 0 not in named and columns[0][0] in (0, 1) and np.all(np.diff(columns[0]) == 1):
        counters.append(0)
    first = next((place for place in range(len(columns)) if place not in counters), 0)
    # A column called "T" or "S" may be a transverse or a southward component.
    leads = first in named and not (has_step and table.titles[first].lower() in ("t", "s"))
    time = next((place for place in named if (leads and place == first) or _rises(columns[place])), None)
    if time is None and first < len(columns) - 1:
        title = table.titles[first]
        if not (unit_in_title(title) or _ACCELERATION.search(title)):
            is_constant = title and np.ptp(columns[first]) == 0  # such as the number of a joint
            time = first if _rises(columns[first]) or not (has_step or table.after or is_constant) else None
    if time is None:
        return None, counters
    others = sorted(set(range(len(columns))) - {time, *counters})
    repeats = [place for place in others if len(others) > 1 and np.array_equal(columns[place], columns[time])]
    for place in set(others) - set(repeats):
        if len(columns[place]) > 20 and np.all(np.diff(columns[place]) > 0) and len(others) > 1:
            raise ValueError(f"column {place + 1} is a second column of times: keep one record in each file")
    return time, counters + repeats


def _rises(column: Floats) -> bool:
    """Whether a column is time, though perhaps with a fault in it or listed backwards."""
    steps = np.diff(column)
    if not len(steps) or np.all(steps > 0):
        return True
    return bool(column.min() >= 0 and (np.mean(steps > 0) >= 0.7 or np.all(steps < 0)))


def _runs_on(table: Table, count: float | None, wrapped: bool | None, cautions: list[str]) -> bool:
    """Whether the rows hold successive samples of one record, as opposed to one instant of several."""
    if wrapped is not None:
        return wrapped
    values = table.values
    if count is not None:
        return count != len(values)
    if (any(table.titles) and not table.after) or len(values) < 2:
        return False
    # Only in one record does the end of a row lead more smoothly to the next row than each column does.
    onward, downward = np.abs(values[1:, 0] - values[:-1, -1]).mean(), np.abs(np.diff(values, axis=0)).mean()
    if onward < 0.8 * downward or (table.after and not any(table.titles) and onward < 1.2 * downward):
        cautions.append(
            f"its {values.shape[1]} values a line were read as one record: "
            "say wrapped=True if that is right, or wrapped=False if each column is a record"
        )
        return True
    return False


def _accelerations(table: Table, columns: list[int], cautions: list[str]) -> dict[int, str | None]:
    """The columns that hold acceleration, each with its unit if the file gives one."""
    if not columns or (
        len(table.titles) == 1 and _TIME.match(table.titles[0]) and _rises(table.values[:, 0])
    ):
        raise ValueError("it has no column of acceleration; if they are formulas, open and save the workbook")
    titles = {column: table.titles[column] for column in columns}
    units = {column: unit_in_title(title) for column, title in titles.items()}
    named = {column for column in columns if units[column] or _ACCELERATION.search(titles[column])}
    other = {
        column: kind
        for kind, pattern in _OTHER_MOTION.items()
        for column in columns
        if pattern.search(titles[column]) and column not in named
    }
    notes = " ".join(table.notes)
    in_notes = [
        kind for kind, pattern in _OTHER_MOTION.items() if pattern.search(notes) and kind in notes.lower()
    ]
    if len(other) == len(columns) or (in_notes and not named and not _ACCELERATION.search(notes)):
        raise WrongContentError(
            f"the titles above line {table.lines[0]} say that it holds {[*other.values(), *in_notes][0]}, "
            "not acceleration: use the acceleration file"
        )
    if in_notes and not named and len(columns) > 1:
        cautions.append(f"its title lines mention {in_notes[0]}: make sure that each column is acceleration")
    kept = named or set(columns) - other.keys()
    if left_out := [titles[column] for column in columns if column not in kept and column not in other]:
        cautions.append(f"the columns {left_out} were left out, since their titles name no acceleration")
    unknown = re.compile(r"[(\[](counts?|volts?|m?v|lsb|[^()\[\]]*/[^()\[\]]*)[)\]]", re.IGNORECASE)
    stated = unit_in_notes(table.notes + (table.titles if len(table.titles) == 1 else ()))
    return {
        column: units[column] or (None if unknown.search(titles[column]) else stated)
        for column in sorted(kept)
    }


def _integrals(table: Table, columns: list[int]) -> list[str]:
    """A caution if an untitled column is the integral of the one before it, as velocity is."""
    for before, column in itertools.pairwise([] if any(table.titles) else columns):
        means, gains = table.values[1:, before] + table.values[:-1, before], np.diff(table.values[:, column])
        if len(gains) > 20 and means @ gains > 0.98 * np.linalg.norm(means) * np.linalg.norm(gains):
            return [
                f"column {column + 1} is the integral of column {before + 1}, so it may be velocity: "
                "pick the acceleration with channel="
            ]
    return []


def _label(table: Table, column: int) -> str:
    name = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", table.titles[column])
    return name or f"column {column + 1}"


def _from_recorder(table: Table, lines: list[str], time: int | None) -> bool:
    """Whether this could be OpenSees output: bare six-digit numbers, with no row for time 0."""
    if search(r"^\s*<OpenSees", lines[:5]):
        return True
    if any(table.titles) or table.notes or (time is not None and table.values[0, time] <= 0):
        return False
    if time is None and table.values.shape[1] == 1:
        return False
    cells = re.split("[ ,]", " ".join(line.strip()[:500] for line in lines[:20] if line.strip()))
    return all(re.fullmatch(r"-?\d+(\.\d*[1-9])?(e[-+]\d+)?", cell) for cell in cells[:40])
