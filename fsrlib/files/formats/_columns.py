"""The records in one table: which columns are time and acceleration, and what their titles say."""

import itertools
import re
from dataclasses import replace

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input.table import Table
from fsrlib._input.text import WrongContentError
from fsrlib._input.titles import TIME
from fsrlib._options import option
from fsrlib.files.formats import _headers
from fsrlib.files.formats._channel import Channel
from fsrlib.files.formats._layouts import rearranged
from fsrlib.files.formats._sampling import on_even_steps
from fsrlib.ground.units import unit_in_notes, unit_in_title

_COUNTER = re.compile(r"(?i)^\W*(n|no|nr|i|id|idx|index|step|sample|point|row)s?\W*$")
_ACCELERATION = re.compile(r"(?i)(?<![a-z])(acc|acel|beschl)")
_OTHER_MOTION = {
    "velocity": re.compile(
        r"(?i)(?<![a-z])(vel(oc\w*)?|vitesse|geschw\w*)(?![a-z])|[(\[\s_]([cm]?m|in|ft)[/_]s(ec)?\s*([)\]]|$)"
    ),
    "displacement": re.compile(
        r"(?i)(?<![a-z])(di?sp(l\w*)?|dis|de[s]?pla[cz]\w*|spostam\w*|verschieb\w*|drift)(?![a-z])"
        r"|[(\[]([cm]?m|in|ft)[)\]]"
    ),
    "force": re.compile(r"(?i)[(\[](kn|mn|kips?|lbf|kn.?m|[km]pa)[)\]]"),
}
_SPECTRUM = re.compile(r"(?i)^\W*((period|freq)(?!\w* (range|band))[^:=]*$|per\(|p?s_?a(?![a-z])|spectral)")
_PER_SECOND = {
    r"(?i)(?<![a-z])(ms|msec|millisec\w*)\b": 1e3,
    r"(?i)[(\[_][uµμ]s(ec)?\b|microsec": 1e6,
    r"(?i)[(\[_]ns(ec)?\b|nanosec": 1e9,
}


def read_columns(table: Table, dt: float | None, wrapped: bool | None) -> tuple[list[Channel], int | None]:
    """A channel for each column of acceleration, or one for values that run on; and the column of times."""
    for title in table.titles[:2] if any(table.titles) else table.notes[-1:]:
        if _SPECTRUM.match(title):
            raise WrongContentError(f"the title {title!r:.40} is that of a spectrum: use read_spectrum")
    table, count, stated_dt = _headers.count_and_step(rearranged(table), dt)
    fills_rows = count == table.values.size + len(table.after) and len(table.titles) > 1
    time, counters = (None, []) if fills_rows else _time_column(table, bool(dt or stated_dt or wrapped))
    columns = sorted(set(range(len(table.titles))) - {time, *counters})
    cautions = list(table.cautions)
    if time is None and len(columns) > 1 and _runs_on(table, count, wrapped, cautions):
        values = np.concatenate([table.values.ravel(), table.after])
        table = replace(table, values=values[:, None], titles=(" ".join(table.titles),), after=())
        columns = [0]
    table.require_whole_rows()
    _headers.check_count(table, count)
    kept = _accelerations(table, columns, cautions)
    cautions += _integrals(table, columns)
    channels = []
    for column, units in kept.items():
        channel = Channel(table.values[:, column], units, stated_dt, _label(table, column), cautions=cautions)
        channels.append(_headers.described(channel, table, column))
    if time is None:
        return channels, None
    cure = "correct that row"
    if len(table.values) > 2 and table.values[0, time] > table.values[1, time]:
        cure += f", or give {option('skip', int(table.lines[0]))} if the first row is a header"
    elif not table.titles[time]:
        cure += (
            ", or delete any static steps above it; if the first column is not time, "
            f"give {option('dt')} and {option('wrapped', True)} or {option('wrapped', False)}"
        )
    return on_even_steps(channels, _seconds(table, time, dt or stated_dt), table.lines, cure), time


def _seconds(table: Table, time: int, dt: float | None) -> Floats:
    title, times = table.titles[time], table.values[:, time]
    if per_second := next((n for unit, n in _PER_SECOND.items() if re.search(unit, title)), None):
        return times / per_second
    step = np.median(np.diff(times)) if len(times) > 1 else 0
    # A clock that names no unit, and would tick in whole seconds, is no rival to a step that is known.
    if dt and step >= max(1, 2 * dt) and not re.search(r"(?i)(?<![a-z])s(ec\w*)?(?![a-z])", title):
        return np.asarray((times - times[0]) * (dt / step))
    return times


def _time_column(table: Table, has_step: bool) -> tuple[int | None, list[int]]:
    """The column of times, if any, and the columns that only count the rows or repeat the times."""
    columns = table.values.T
    if len(columns) == 1:
        return None, []
    named = [
        place for place, title in enumerate(table.titles) if TIME.match(title) and not unit_in_title(title)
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
            raise ValueError(f'column {place + 1} is a second column of times: title each of them "Time"')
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
    # The words of a title line may happen to be as many as the values on a line.
    is_titled = any(table.titles) and not table.after
    if len(values) < 2 or (is_titled and (values.shape[1] < 4 or len(values) < 5)):
        return False
    # Only in one record does the end of a row lead more smoothly to the next row than each column does.
    onward, downward = np.abs(values[1:, 0] - values[:-1, -1]).mean(), np.abs(np.diff(values, axis=0)).mean()
    if onward < (0.6 if is_titled else 0.8) * downward or (
        table.after and not any(table.titles) and onward < 1.2 * downward
    ):
        cautions.append(
            f"its {values.shape[1]} values a line were read as one record: "
            f"say {option('wrapped', True)} if that is right, or {option('wrapped', False)} if each column "
            "is a record"
        )
        return True
    return False


def _accelerations(table: Table, columns: list[int], cautions: list[str]) -> dict[int, str | None]:
    """The columns that hold acceleration, each with its unit if the file gives one."""
    if not columns or (len(table.titles) == 1 and TIME.match(table.titles[0]) and _rises(table.values[:, 0])):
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
    unread = [column for column in columns if column not in kept and column not in other]
    if left_out := [titles[column] for column in unread if not _is_bookkeeping(table, column)]:
        cautions.append(f"the columns {left_out} were left out, since their titles name no acceleration")
    unknown = re.compile(r"[(\[](counts?|volts?|m?v|lsb|[^()\[\]]*/[^()\[\]]*)[)\]]", re.IGNORECASE)
    stated = unit_in_notes(table.notes + (table.titles if len(table.titles) == 1 else ()))
    return {
        column: units[column] or (None if unknown.search(titles[column]) else stated)
        for column in sorted(kept)
    }


def _is_bookkeeping(table: Table, column: int) -> bool:
    """Whether a column is a rotation, or never turns back, as the numbers of joints and steps do not."""
    return "rad/" in table.titles[column] or bool(np.all(np.diff(table.values[:, column]) >= 0))


def _integrals(table: Table, columns: list[int]) -> list[str]:
    """A caution if an untitled column is the integral of the one before it, as velocity is."""
    for before, column in itertools.pairwise([] if any(table.titles) else columns):
        means, gains = table.values[1:, before] + table.values[:-1, before], np.diff(table.values[:, column])
        if len(gains) > 20 and means @ gains > 0.98 * np.linalg.norm(means) * np.linalg.norm(gains):
            return [
                f"column {column + 1} is the integral of column {before + 1}, so it may be velocity: "
                f"pick the acceleration with {option('channel')}"
            ]
    return []


def _label(table: Table, column: int) -> str:
    name = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", table.titles[column])
    return name or f"column {column + 1}"
