"""What the titles of columns say."""

import re

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input.table import Table

TIME = re.compile(
    r"(?i)^\W*(t|s|secs?|seconds|m?s)\W*$|^\W*t[\s_(\[/,]|^\W*(time(?! (hist|ser))|zeit|temps|t[i]?empo)"
)
_AXES = {
    "circular": r"rad\W*s|^\W*(omega|ω|circ\w*\W*freq|angular)",
    "frequency": r"^\W*((natural\W*)?fre[qck]|f_?[n0i]?\W*($|hz))|^[^|]*(?<![a-z])hz\b",
    "period": r"^\W*((natural\W*|spectral\W*|time\W*)?p[eé]r[ií]od|per\b|t_?[n0i]?(?![a-z\d]))",
}


def period_axis(title: str) -> str | None:
    """Whether a title names a "period", a "frequency" in Hz or a "circular" frequency in rad/s."""
    text = title[:200].split("|")[0].lower()
    return next((axis for axis, pattern in _AXES.items() if re.search(pattern, text)), None)


def as_periods(table: Table, column: int, axis: str) -> Floats:
    """A column of periods or frequencies as periods in seconds."""
    values = table.values[:, column]
    if values.min() < 0 or (axis != "period" and values.min() == 0):
        raise ValueError(
            f"line {table.lines[values.argmin()]}: {values.min():g} is no "
            f"{axis.replace('circular', 'frequency')}; correct or delete the row"
        )
    if axis == "period":
        return values / 1000 if re.search(r"(?i)(?<![a-z])ms(ec)?\b", table.titles[column]) else values
    return (2 * np.pi if axis == "circular" else 1) / values


def matching(names: list[str], wanted: str) -> list[int]:
    """The places of the names that are `wanted`, or else contain its words, whatever the case and marks."""

    def plain(text: str) -> str:
        return " ".join(re.findall(r"\w+", text.casefold()))

    same = [place for place, name in enumerate(names) if plain(name) == plain(wanted)]
    return same or [place for place, name in enumerate(names) if f" {plain(wanted)} " in f" {plain(name)} "]
