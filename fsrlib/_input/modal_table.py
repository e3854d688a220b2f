"""Modal data in a table with a row for each mode."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from fsrlib._arrays import Floats, damping_ratios
from fsrlib._input import limits
from fsrlib._input.levels import level
from fsrlib._input.table import Table
from fsrlib._input.titles import as_periods, period_axis
from fsrlib._warn import warn

_MODAL_COLUMNS = {
    "damping": re.compile(r"(?i)^\W*(damp|xi\b|zeta|ξ|ζ)"),
    "participation": re.compile(r"(?i)^(?!.*(mass|ratio|%))\W*(partic|gamma|γ)"),
    "mode": re.compile(r"(?i)^\W*(mode|no|n)\W*(no|number)?\W*$"),
}


def modal_columns(table: Table) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `modal_system` from a table with a row for each mode, and the titles not used."""
    limits.DEGREES_OF_FREEDOM.check(max(table.values.shape))
    found = {
        role: [place for place, title in enumerate(table.titles) if pattern.search(title)]
        for role, pattern in _MODAL_COLUMNS.items()
    }
    axes = {axis: place for place, title in enumerate(table.titles) if (axis := period_axis(title))}
    floors, ground = _floor_columns(table.titles)
    if not axes or not floors:
        raise ValueError(
            'a modal table has a row for each mode, a column "Period (s)" or "Frequency (Hz)", and columns '
            f'"Floor 1", "Floor 2"... with no gap; its titles are {list(table.titles[:12])}'
        )
    axis = "period" if "period" in axes else next(iter(axes))
    periods = as_periods(table, axes[axis], axis)
    order = np.argsort(-periods, kind="stable")
    rows = table.values[order]
    arguments: dict[str, Any] = {
        "periods": periods[order],
        "shapes": rows[:, floors].T,
    }
    for role in ("participation", "damping"):
        if len(found[role]) > 1:
            raise ValueError(
                f"it has {len(found[role])} columns of {role}: keep that of the direction of shaking"
            )
        if found[role]:
            arguments[role] = rows[:, found[role][0]]
    if found["damping"]:
        arguments["damping"] = _fractions(arguments["damping"], table.titles[found["damping"][0]])
    used = {place for places in [*found.values(), floors, ground] for place in places}
    return arguments, [
        title for place, title in enumerate(table.titles) if place not in used and not period_axis(title)
    ]


def _floor_columns(titles: tuple[str, ...]) -> tuple[list[int], list[int]]:
    """The columns of the floors from the lowest up, or none if one is missing, and those of the ground."""
    ranks = {}
    for place, title in enumerate(titles):
        shape = re.match(r"(?i)\W*(?:floor|store?y|level|phi|φ|shape)[\W_]*(\d+)", title)
        named = level(shape[1] if shape else re.sub(r"(?i)[(\[].*|phi|φ|shape", "", title))
        if named and not named.series and (shape or len(title) > 1):
            ranks[place] = named
    floors = sorted((place for place in ranks if ranks[place].rank > 0), key=lambda place: ranks[place].rank)
    numbers = [ranks[place].rank for place in floors]
    if floors and ranks[floors[-1]].is_roof:
        numbers.pop()
    is_whole = numbers == list(range(1, len(numbers) + 1))
    return floors if is_whole else [], [place for place in ranks if ranks[place].rank in (0, -np.inf)]


def _fractions(values: Floats, title: str) -> Floats:
    in_percent = re.search("(?i)%|percent|pct", title)
    if in_percent and 0 < values.max() < 0.25:
        # A spreadsheet shows 0.05 as 5 %, and a cell that reads "5%" is a fraction already.
        warn(f"{title!r} reaches only {values.max():g}, so it was read as fractions")
    elif in_percent:
        values = values / 100
    return damping_ratios(values)
