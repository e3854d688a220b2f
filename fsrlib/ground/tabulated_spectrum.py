"""A user's own design spectrum, from arrays or from a file."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative, positive
from fsrlib._input.table import Table, read_table
from fsrlib._input.text import naming, to_float
from fsrlib._input.titles import as_periods, matching, period_axis
from fsrlib._warn import warn
from fsrlib.ground._other_damping import redamped
from fsrlib.ground.units import unit_in_notes, unit_in_title, unit_scale

_OUTSIDE = ("warn", "extend", "refuse")
_DECIMAL = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
# Not the 2 % of "2 % in 50 years" or "2 %/50 yr", nor the 84 % of a fractile.
_PERCENT = (
    r"(?i)(?<![\d.])(?![5-9]\d)(?<!\d,)(\d\d?(?:[.,]\d+)?|\.\d+)[\s_]*(?:%|pct|percent(?!ile))"
    r"(?!\s*(?:g\b|in\b|/\s*\d|prob|poe|exceed|fract|percentile))"
)
_RIGID_ROW = re.compile(r'(?i)[\s"]*(pga|zpa)"?[,;\s][-+\d.,;e"\s]*\d[,;"\s]*$')
_REDUCED = re.compile(r"(?i)\W*s_?d(?![a-z])")
_NOT_ACCELERATION = re.compile(
    r"(?i)(?<![a-z])(p?s_?[dv]|vel\w*|disp\w*|relative_sa)(?![a-z])|^(no|index|point)\W*$"
)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class TabulatedSpectrum:
    """Pseudo-accelerations in m/s² at `periods` in s, with a row of `accelerations` for each `damping`.

    Lines are straight on log-log axes (on linear axes from a period of 0), and between dampings they are
    straight in 1/√(5 % + ξ). Beyond the table it is extended: level towards period 0; along its last
    slope towards long periods, but neither rising nor falling faster than 1/T²; and by Eurocode 8's η from
    the nearest damping. `outside` says whether that is done with a warning ("warn"), without one
    ("extend"), or not at all ("refuse").

    >>> TabulatedSpectrum([0.0, 0.1, 0.5, 2.0], [2.0, 5.0, 5.0, 1.25]).psa([0.05, 1.0])
    array([3.5, 2.5])
    """

    periods: Floats
    accelerations: Floats
    damping: Floats
    outside: str

    def __init__(
        self,
        periods: ArrayLike,
        accelerations: ArrayLike,
        damping: ArrayLike = 0.05,
        *,
        outside: str = "warn",
    ) -> None:
        period = non_negative("periods", periods, ndim=1)
        xi = np.atleast_1d(damping_ratios(damping))
        values = np.atleast_2d(positive("accelerations", accelerations))
        if xi.ndim > 1 or values.shape != (len(xi), len(period)):
            raise ValueError(
                f"accelerations has shape {values.shape}, but there are {len(xi)} damping(s) and "
                f"{len(period)} periods: give a row of that length for each damping"
            )
        for name, labels in [("period", period), ("damping", xi)]:
            distinct, counts = np.unique(labels, return_counts=True)
            if counts.max() > 1:
                raise ValueError(f"the {name} {distinct[counts.argmax()]:g} is listed more than once")
        if np.count_nonzero(period) < 2:
            raise ValueError("a tabulated spectrum needs at least two periods above zero")
        if outside not in _OUTSIDE:
            raise ValueError(f"outside must be one of {', '.join(_OUTSIDE)}, not {outside!r}")
        ordered = values[np.ix_(xi.argsort(), period.argsort())]
        freeze(self, periods=np.sort(period), accelerations=ordered, damping=np.sort(xi), outside=outside)

    @property
    def pga(self) -> float:
        """The ordinate at period 0, m/s²; for a table that starts later, an extension of it."""
        return float(self.psa(0.0, self.damping[-1]))

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """Pseudo-acceleration in m/s²; `periods` and `damping` broadcast against each other."""
        period, xi = np.broadcast_arrays(non_negative("periods", periods), damping_ratios(damping))
        self._check_range(period, xi)
        nearest = np.clip(xi, self.damping[0], self.damping[-1])
        levels, level = -((0.05 + self.damping) ** -0.5), -((0.05 + nearest) ** -0.5)
        result = np.zeros(period.shape)
        for row, unit, given in zip(self.accelerations, np.eye(len(levels)), self.damping, strict=True):
            on_rise = period < self.periods[np.argmax(row >= (1 - 1e-9) * row.max())]
            wanted = np.where(xi == nearest, given, xi)
            curve = redamped(
                self._along(row, period), on_rise | (period == 0), row[0], row.max(), given, wanted
            )
            result += np.interp(level, levels, unit) * curve
        return result

    def _along(self, row: Floats, period: Floats) -> Floats:
        has_zero = int(self.periods[0] == 0)
        log_t, log_a = np.log(self.periods[has_zero:]), np.log(row[has_zero:])
        first = self.periods[has_zero]
        log_period = np.log(np.maximum(period, first))
        slope = np.clip((log_a[-1] - log_a[-2]) / (log_t[-1] - log_t[-2]), -2, 0)
        curve = np.exp(np.interp(log_period, log_t, log_a) + slope * np.maximum(log_period - log_t[-1], 0))
        return np.where(period < first, np.interp(period, self.periods[:2], row[:2]), curve)

    def _check_range(self, period: Floats, xi: Floats) -> None:
        shortest, longest, least, most = *self.periods[[0, -1]], *self.damping[[0, -1]]
        covered = f"{100 * least:g}" + (f" to {100 * most:g} %" if most > least else " %")
        ways_out = [
            (period.min() < shortest * (1 - 1e-6), f"starts at {shortest:g} s", "held level below that"),
            (period.max() > longest * (1 + 1e-6), f"ends at {longest:g} s", "continued along its last slope"),
            (
                xi.min() < least - 1e-9 or xi.max() > most + 1e-9,
                f"is for {covered} damping",
                "scaled by Eurocode 8's η",
            ),
        ]
        for is_outside, limit, extension in ways_out:
            if is_outside and self.outside == "refuse":
                raise ValueError(f'the tabulated spectrum {limit}: widen the table, or say outside="extend"')
            if is_outside and self.outside == "warn":
                warn(f"the tabulated spectrum {limit}, and was {extension}")

    def __repr__(self) -> str:
        span = f"{len(self.periods)} periods from {self.periods[0]:g} to {self.periods[-1]:g} s"
        return f"TabulatedSpectrum({span}, damping {self.damping.tolist()})"


def read_spectrum(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    damping: ArrayLike | None = None,
    axis: str | None = None,
    column: str | None = None,
    sheet: str | None = None,
    outside: str = "warn",
) -> TabulatedSpectrum:
    """A design spectrum from a table in text or xlsx: periods or frequencies, then a column for each damping.

    Titles such as "Frequency (Hz)" and "Sa 2 % (g)" say what the columns are. Where they do not, give
    `axis` ("period" or "frequency", in Hz), `units`, and the `damping` of each column; a lone column is
    taken to be for 5 %. `column` keeps the columns whose titles have these words, such as "floor 3" in a
    file that `save_spectra` wrote. `outside` is that of `TabulatedSpectrum`.
    """
    rigid_lines: list[int] = []
    table = read_table(Path(path), sheet, lambda lines: _numbered_throughout(lines, rigid_lines))
    with naming(path):
        place = next((i for i, title in enumerate(table.titles) if period_axis(title)), 0)
        periods = as_periods(table, place, _axis(table, place, axis))
        periods = np.where(np.isin(table.lines, rigid_lines), 0, periods)
        columns = _ordinate_columns(table, place, column)
        scales = [_scale(table, table.titles[each], units) for each in columns]
        for each in columns:
            if table.values[:, each].min() <= 0:
                line = table.lines[table.values[:, each].argmin()]
                raise ValueError(
                    f"line {line}: a spectrum's ordinates must be positive; correct or delete it"
                )
        xi = _dampings(table, [table.titles[each] for each in columns], damping)
        if "statistic: rms" in table.notes:
            warn(f"{path} holds rms values, but a design spectrum gives mean peaks")
        if any(_REDUCED.match(table.titles[each]) for each in columns):
            warn(f"{path}: Sd may be reduced by a behaviour factor: floor spectra need the elastic spectrum")
        # A table made branch by branch has the row at each corner twice.
        rows = np.unique(np.column_stack([periods, table.values[:, columns] * scales]), axis=0)
        return TabulatedSpectrum(rows[:, 0], rows[:, 1:].T, xi, outside=outside)


def _numbered_throughout(lines: list[str], rigid_lines: list[int]) -> list[str]:
    """The lines with a number in place of "PGA" or "ZPA" at the head of a row; these rows are noted."""
    edited = list(lines)
    for place, line in enumerate(lines):
        if (word := _RIGID_ROW.match(line[:2000])) and any(
            re.match(r'[\s"]*\.?\d', near) for near in lines[max(place - 1, 0) : place + 2]
        ):
            edited[place] = line.replace(word[1], "1", 1)
            rigid_lines.append(place + 1)
    return edited


def _axis(table: Table, place: int, given: str | None) -> str:
    if given not in (None, "period", "frequency"):
        raise ValueError(f'axis must be "period" or "frequency", not {given!r}')
    title = table.titles[place] or (table.notes[-1] if table.notes and not given else "")
    stated = period_axis(title)
    if re.match(r"(?i)\W*time(?! period)", title):
        raise ValueError(f"the title {title!r:.40} is that of a record: use read_record")
    if stated and given and (stated == "period") != (given == "period"):
        raise ValueError(f"the title {title!r:.40} contradicts axis={given!r}")
    if not (stated or given) and table.values[:, place].min() > 0:
        raise ValueError(
            'nothing says whether the first column holds periods or frequencies: title it "Period (s)" or '
            '"Frequency (Hz)", or give axis='
        )
    return stated or given or "period"


def _ordinate_columns(table: Table, axis_place: int, words: str | None) -> list[int]:
    columns = [
        place
        for place, title in enumerate(table.titles)
        if place != axis_place and not period_axis(title) and _may_be_acceleration(title.split("|")[0])
    ]
    if not columns:
        raise ValueError("it has no column of spectral acceleration beside its periods")
    if words is None:
        return columns
    if not (chosen := matching([table.titles[place] for place in columns], words)):
        raise ValueError(f"no column has {words!r} in its title: they are {list(table.titles[1:7])}")
    return [columns[index] for index in chosen]


def _may_be_acceleration(title: str) -> bool:
    return not _NOT_ACCELERATION.search(title) or bool(_REDUCED.match(title) and unit_in_title(title))


def _scale(table: Table, title: str, given: str | None) -> float:
    stated = unit_in_title(title.split("|")[0]) or unit_in_notes(table.notes)
    stated = stated or next((unit_in_title(note) for note in table.notes[-1:]), None)
    units = stated or given
    if units is None:
        raise ValueError(
            'it does not state its unit: give units= ("g", "m/s2"...), or a title such as "Sa (g)"'
        )
    if given is not None and not np.isclose(unit_scale(given), unit_scale(units), rtol=1e-9, atol=0):
        raise ValueError(f"its unit is {stated}, not the units={given!r} that was given: leave that out")
    return unit_scale(units)


def _dampings(table: Table, titles: list[str], given: ArrayLike | None) -> Floats:
    stated = _dampings_in(titles)
    if stated is None and len(titles) == 1:
        about = [
            note for note in table.notes if re.search(r"(?i)damp(ed|ing)\b|(\bxi|zeta|[ξζ])\s*[=:]", note)
        ]
        stated = _dampings_in(about[:1], prose=True)
    elif stated is None and table.notes:
        # The dampings may have a row of their own, above the titles.
        cells = re.findall(_PERCENT, table.notes[-1])
        if len(cells) == len(titles):
            stated = np.array([to_float(cell) / 100 for cell in cells])
    if given is not None:
        xi = np.atleast_1d(damping_ratios(given))
        if len(xi) != len(titles) or (stated is not None and not np.allclose(xi, stated)):
            found = f"{len(titles)} columns" if stated is None else f"columns for {stated.tolist()}"
            raise ValueError(f"it has {found}, which damping={xi.tolist()} does not match")
        return xi
    if len(titles) > 1 and (stated is None or len(set(stated)) < len(titles)):
        raise ValueError(
            f"its {len(titles)} columns of ordinates ({', '.join(titles[:4])}) are not one for each damping: "
            'title them "2 %", "5 %"..., give damping=, or pick with column='
        )
    return np.array([0.05]) if stated is None else stated


def _dampings_in(texts: list[str], prose: bool = False) -> Floats | None:
    """The damping in each text, if all have one: "5 %", "ξ = 0.05", "damping 5", "0.05" or "Sa_5pct"."""
    percents = [re.search(_PERCENT, text[:300]) for text in texts]
    if texts and all(percents):
        return np.array([to_float(match[1]) / 100 for match in percents if match])
    lead = (
        r"damp\w*(?: ratio)?|\bxi|zeta|[ξζ]"
        if prose
        else r"^|damp\w*(?: ratio)?|[ξζβ]|\b(?:xi|zeta|beta|[dhz])|p?sa"
    )
    numbers = [
        re.search(rf"(?i)(?:{lead})[\s_=:,;(]*{_DECIMAL}\W*(?:[(\[].*)?$", text[:300]) for text in texts
    ]
    if not texts or not all(numbers):
        return None
    values = np.array([to_float(match[1]) for match in numbers if match])
    if values.max() >= 0.5:
        raise ValueError(
            f"the damping in {texts[values.argmax()]!r:.40} needs its % sign, or write a fraction"
        )
    return values
