"""A model's values from a table: the right column, from the lowest floor up, in the model's units."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input import limits, measures
from fsrlib._input.labelled import read_labelled
from fsrlib._input.levels import level, missing_floor, rising_order
from fsrlib._input.table import Table
from fsrlib._input.text import naming
from fsrlib._input.titles import matching, period_axis
from fsrlib._warn import warn

_SYMBOL = r"|^\W*(?:{})(?:_?[ixy])?(?![a-z\d])"
# The keys that take one column: what its title may say, and the kinds of its unit.
_COLUMNS = {
    "masses": (r"mass|masa|weight|gewicht|peso|poids" + _SYMBOL.format("m|wt?"), [measures.MASS]),
    "stiffnesses": (r"stiff|steif|rigidez|raideur" + _SYMBOL.format("k"), [measures.STIFFNESS]),
    "heights": (r"height|altura|h[öo]he|hauteur" + _SYMBOL.format("h"), [measures.LENGTH]),
    "elevations": (r"elev|\bcota|above|^\W*(z|level)\W*([(\[]|$)", [measures.LENGTH]),
    "strengths": (r"strength|yield|capacity" + _SYMBOL.format("[vfm]_?y"), [measures.FORCE, measures.MOMENT]),
    "rigidity": (r"rigidity" + _SYMBOL.format("ei"), [measures.RIGIDITY]),
    "periods": (r"period" + _SYMBOL.format("t"), [measures.TIME]),
    "participation": (r"^(?!.*(mass|ratio|%)).*(partic|gamma|γ)", []),
}
_SEVERAL = re.compile(r"(?i)typ|\d\s*(-|–|to|~)\s*\D{0,6}\d")
_OF_STOREYS = ("stiffnesses", "heights", "strengths", "rigidity")
_FROM_THE_TOP = re.compile(
    r"(?i)(top|roof)\W+(to\W+)?(down|bottom|base|ground|first)|from\W+(the\W+)?(top|roof)"
)


@dataclass(frozen=True)
class Request:
    """What is wanted of a file: the values of a model's `key`, perhaps from a named `column`.

    `units` are the model's force in N and length in m, if it states them. `floors` is their count, if known.
    """

    key: str
    sheet: str | None = None
    column: str | None = None
    units: tuple[float, float] | None = None
    floors: int | None = None


def table_values(path: Path, request: Request) -> Floats:
    """The values that `request` asks for, as a matrix."""
    table, heading, labels = read_labelled(path, request.sheet)
    cautions: list[str] = []
    with naming(path):
        limits.DEGREES_OF_FREEDOM.check(max(table.values.shape))
        values = _arranged(table, heading, labels, request, cautions)
    for caution in dict.fromkeys(cautions):
        warn(f"{path}: {caution}")
    return values


def _arranged(table: Table, heading: str, labels: list[str], request: Request, cautions: list[str]) -> Floats:
    values, titles, key = table.values, list(table.titles), request.key
    if not labels and _numbers_rows(values[:, 0], titles, key):
        is_index = not titles[0] and np.array_equal(values[:, 0], np.arange(len(values)))  # as pandas writes
        labels, values, titles = (
            [] if is_index else [f"{n:g}" for n in values[:, 0]],
            values[:, 1:],
            titles[1:],
        )
    across = [level(re.sub(r"[(\[].*", "", title)) for title in titles]
    floors_across = len(titles) > 1 and all(across) and any(each and not each.series for each in across)
    by_mode = "mode" in f"{heading} {labels[:1]}".lower()
    if floors_across and (len(values) == 1 or (key == "shapes" and by_mode)):
        units = " ".join(re.findall(r"[(\[].*", titles[0]))
        values, heading = values.T, "floor"
        labels, titles = (
            [re.sub(r"[(\[].*", "", title) for title in titles],
            labels or [units] * values.shape[1],
        )
        by_mode = False
    of_floors = (
        not by_mode and not re.search("(?i)dof|node|row", heading) and key not in ("periods", "participation")
    )
    elevation = (
        _titled("elevations", titles)[:1] if of_floors and (key in _COLUMNS or key == "shapes") else []
    )
    if of_floors and key in _COLUMNS and not labels and not elevation and len(titles) > 1:
        elevation = [column for column in _titled("heights", titles) if _are_elevations(values[:, column])][
            :1
        ]
    rows = _row_order(values[:, elevation], labels, [*table.notes, *titles], of_floors, cautions)
    columns = _columns(values, titles, elevation, rows, request)
    if key != "shapes":
        scales = [_scale(titles[column], table, request, cautions) for column in columns]
    else:
        scales = [1.0] * len(columns)
    chosen = values[np.ix_(rows, columns)] * scales
    if key == "heights" and chosen.shape[1] == 1 and _are_elevations(chosen[:, 0]):
        cautions.append("its heights grow as elevations do: give the height of each storey")
    if not of_floors or key not in (*_COLUMNS, "shapes", "mass"):
        return np.asarray(chosen)
    lowest = values[rows[0]]
    has_storey = [lowest[column] != 0 for name in _OF_STOREYS for column in _titled(name, titles)]
    has_storey += [lowest[column] > 0 for column in elevation]
    if not _is_ground([labels[row] for row in rows if labels], chosen, has_storey, request, cautions):
        return np.asarray(chosen)
    if key == "mass" and chosen.shape[1] > 1:
        raise ValueError(
            "the matrix has a row for the base, which does not move: leave out its row and column"
        )
    return np.asarray(chosen[1:] - (chosen[0] if key == "elevations" else 0))


def _numbers_rows(first: Floats, titles: list[str], key: str) -> bool:
    """Whether a first column with an unknown title, or none, only numbers the floors."""
    is_known = level(titles[0]) or any(_titled(name, titles[:1]) for name in _COLUMNS)
    counts = first.min() in (0, 1, 2) and np.array_equal(np.sort(first), first.min() + np.arange(len(first)))
    may_have_labels = key in _COLUMNS or (key == "shapes" and any(titles))
    return bool(may_have_labels and len(titles) > 1 and len(first) > 1 and counts and not is_known)


def _are_elevations(heights: Floats) -> bool:
    """Heights above the ground grow with the count of floors, as those of storeys do not."""
    levels = np.unique(heights[heights > 0])
    return len(levels) >= max(3, len(heights) - 1) and bool(levels[-1] > 0.7 * len(levels) * levels[0])


def _titled(key: str, titles: list[str]) -> list[int]:
    found = [place for place, title in enumerate(titles) if re.search(_COLUMNS[key][0], title, re.IGNORECASE)]
    return [place for place in found if key != "heights" or place not in _titled("elevations", titles)]


def _row_order(
    elevations: Floats, labels: list[str], text: list[str], of_floors: bool, cautions: list[str]
) -> list[int]:
    count = len(elevations)
    if elevations.size and len(np.unique(elevations)) == count:
        return [int(row) for row in np.argsort(elevations[:, 0])]
    if labels and not of_floors:
        ranks = [each.rank for each in map(level, labels) if each]
        return sorted(range(count), key=ranks.__getitem__) if len(ranks) == count else list(range(count))
    if several := next((label for label in labels if _SEVERAL.search(label) and not level(label)), None):
        cautions.append(f"the row {several!r} was read as one floor: give each floor a row")
    from_top = any(map(_FROM_THE_TOP.search, text))
    if order := rising_order(labels) if labels else None:
        if from_top and order == list(range(count)) and count > 1:
            raise ValueError(
                "it says that it runs from the top, but its floors count up: number the lowest 1"
            )
        if gap := missing_floor(labels):
            cautions.append(f"it has no row for floor {gap}: make sure that none is missing")
        return order
    if from_top:
        return list(range(count))[::-1]
    if len(labels) > 1:
        cautions.append(f"its labels do not tell their order, so {labels[0]!r} was taken as the lowest floor")
    return list(range(count))


def _columns(
    values: Floats, titles: list[str], elevation: list[int], rows: list[int], request: Request
) -> list[int]:
    key, every = request.key, list(range(len(titles)))
    if request.column is not None:
        if len(found := matching(titles, request.column)) != 1:
            raise ValueError(f"column = {request.column!r} does not pick one of {titles[:12]}")
        return found
    if key in _COLUMNS or (key == "mass" and len(titles) != len(values)):
        return _own_column("masses" if key == "mass" else key, titles, len(values))
    every = [column for column in every if column not in elevation]
    if all(level(titles[column]) for column in every) and key in ("shapes", "mass", "stiffness", "damping"):
        return [every[place] for place in rising_order([titles[each] for each in every]) or range(len(every))]
    is_symmetric = key != "shapes" and len(titles) == len(values) and np.allclose(values, values.T)
    return rows if is_symmetric else every


def _own_column(key: str, titles: list[str], row_count: int) -> list[int]:
    own = _titled(key, titles) or (_titled("heights", titles) if key == "elevations" else [])
    others = {place for name in _COLUMNS for place in _titled(name, titles) if len(titles[place]) > 3}
    left = own or [place for place in range(len(titles)) if place not in others]
    if len(left) == 1 or not any(titles) or (row_count == 1 and len(left) == len(titles)):
        return left
    if key == "periods" and (frequency := next(filter(period_axis, titles), None)):
        raise ValueError(
            f"{frequency!r:.40} is a frequency: give periods, or the whole modal table as table ="
        )
    raise ValueError(
        f"{'several' if left else 'none'} of its columns, {titles[:8]}, may hold the {key}: name one, "
        f'as in {{ file = "...", column = "{titles[(left or [0])[0]].split("(")[0].strip()}" }}'
    )


def _scale(title: str, table: Table, request: Request, cautions: list[str]) -> float:
    if period_axis(title) in ("frequency", "circular"):
        raise ValueError(f"{title!r:.40} is a frequency: give periods, or the whole modal table as table =")
    kinds = _COLUMNS.get("masses" if request.key == "mass" else request.key, ("", []))[1]
    if request.key == "mass" and table.values.shape[0] == table.values.shape[1]:
        kinds = []  # a matrix may hold rotary inertia too
    change = measures.conversion(title, table.notes, kinds, *(request.units or (1.0, 1.0)))
    if not np.isclose(change.factor, 1, rtol=1e-12) and request.units is None:
        how = "a weight, and was divided by g and converted" if change.is_weight else "converted"
        cautions.append(f"{title or request.key!r} was {how}, so the rest of the model must be in SI")
    return change.factor


def _is_ground(
    labels: list[str], values: Floats, has_storey: list[bool], request: Request, cautions: list[str]
) -> bool:
    """Whether the lowest row is the ground itself, as opposed to a floor that moves."""
    lowest = level(labels[0]) if labels else None
    if len(values) < 2:
        return False
    if lowest is None or lowest.rank > 0:
        # A level at elevation 0 is the ground whatever its name, as "Level 1" is in America.
        is_bare = bool(has_storey) and not any(has_storey) and request.floors != len(values)
        return is_bare and (request.key != "elevations" or request.floors == len(values) - 1)
    if lowest.is_base or not values[0].any():
        return True
    if request.floors in (len(values), len(values) - 1):
        return request.floors != len(values)
    if has_storey or request.key in (*_OF_STOREYS, "shapes"):
        return bool(has_storey) and not any(has_storey)
    is_ground = lowest.rank == 0 and not re.search(r"\d", labels[0])
    cautions.append(
        f"the row {labels[0]!r} was left out, as the ground: if it moves, number the floors from 1"
        if is_ground
        else f'the row {labels[0]!r} was read as a floor that moves: if it is the ground, label it "Base"'
    )
    return is_ground
