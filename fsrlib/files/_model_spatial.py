"""The tables of a model file that describe a spatial system, or how it is shaken."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from fsrlib._arrays import finite, one_of
from fsrlib._input.text import decode, naming, read_bytes
from fsrlib.files._model_section import Section as Table
from fsrlib.ground.components import DIRECTIONS, Components
from fsrlib.structures.beams import beam_model
from fsrlib.structures.other_programs import calculix_files, read_calculix
from fsrlib.structures.sections import Section
from fsrlib.structures.spatial import SpatialSystem, as_node, spatial_system

SPATIAL_TYPES = ("beams", "spatial", "calculix")


def read_spatial(table: Table, damping: Callable[[str], Any], besides: Sequence[str] = ()) -> SpatialSystem:
    """The system in a table whose type is one of `SPATIAL_TYPES`."""
    kind = table.choice("type", SPATIAL_TYPES)
    readers: dict[str, Callable[[str], Any]] = {
        "damping": damping,
        "nodes": lambda key: keyed(
            table, key, "[node, x, y, z]", lambda *point: finite("a position", point, 1)
        ),
        "fixed": lambda key: keyed(table, key, '[node, "all"] or [node, ["x", "y"]]', lambda parts: parts),
    }
    if "units" in table:
        raise table.error("units", "belongs at the top of the file, above the first table")
    if kind == "calculix":
        builder: Callable[..., SpatialSystem] = read_calculix
        readers["job"] = lambda key: _job(table, key)
    elif kind == "spatial":
        builder = spatial_system
        readers |= {"dofs": lambda key: _dofs(table, key), "mass": table.matrix, "stiffness": table.matrix}
    else:
        builder, besides = beam_model, [*besides, "sections"]
        readers |= _beam_readers(table)
    model: SpatialSystem = table.call(builder, readers, ["type", *besides])
    return model


def keyed(table: Table, key: str, form: str, value: Callable[..., Any]) -> dict[Any, Any]:
    """Rows that each begin with a node, as a dict."""
    found: dict[Any, Any] = {}
    for node, entry in _rows(table, key, form, lambda first, *rest: (as_node(first), value(*rest))):
        if node in found:
            raise table.error(key, f"node {node!r} is listed twice")
        found[node] = entry
    return found


def dealt(ground: Any, along: Any) -> Components:
    """Records dealt out in turn to the directions `along`, or one spectrum or PSD for each of them."""
    directions = [along] if isinstance(along, str) else along
    if not isinstance(directions, list) or not directions:
        raise ValueError(f'along must list directions, such as ["x", "y"], not {along!r:.40}')
    for direction in directions:
        one_of("a direction", direction, DIRECTIONS)
    if len(set(directions)) < len(directions):
        raise ValueError("along names a direction twice")
    if not isinstance(ground, list):
        return Components(**dict.fromkeys(directions, ground))
    if len(ground) % len(directions):
        raise ValueError(f"{len(ground)} records cannot be dealt out evenly along {', '.join(directions)}")
    return Components(**{axis: ground[place :: len(directions)] for place, axis in enumerate(directions)})


def _beam_readers(table: Table) -> dict[str, Callable[[str], Any]]:
    named = table.table("sections") if "sections" in table else None
    sections = {name: _section(named.table(name)) for name in named.values} if named else {}

    def section(name: Any) -> Section:
        one_of("a section", name, sections)
        return sections[name]

    def member(first: Any, second: Any, name: Any, *up: Any) -> tuple[Any, ...]:
        return first, second, section(name), *([up] if up else [])

    def bend(first: Any, second: Any, name: Any, x: Any, y: Any, z: Any, k: Any = None) -> tuple[Any, ...]:
        return first, second, section(name), (x, y, z), k

    def followers(key: str) -> dict[Any, Any]:
        return keyed(table, key, "[master, [node, node]]", list)

    return {
        "mass": table.text,
        "members": lambda key: _rows(table, key, '[node, node, "section"]', member),
        "bends": lambda key: _rows(table, key, '[node, node, "section", x, y, z of the centre]', bend),
        "masses": lambda key: keyed(
            table, key, "[node, mass]", lambda one, *more: [one, *more] if more else one
        ),
        "springs": lambda key: _links(table, key),
        "dashpots": lambda key: _links(table, key),
        "diaphragms": followers,
        "rigid_links": followers,
    }


def _section(table: Table) -> Section:
    is_pipe = "area" not in table and ("outer_diameter" in table or "wall" in table)
    is_bar = not {"G", "iy", "iz", "j"} & table.values.keys()
    found: Section = table.call(Section.pipe if is_pipe else Section.bar if is_bar else Section, besides=())
    return found


def _rows(table: Table, key: str, form: str, read: Callable[..., Any]) -> list[Any]:
    found = []
    for number, row in enumerate(table.of_type(key, list, f"a list of {form}"), start=1):
        try:
            found.append(read(*(row if isinstance(row, list) else ())))
        except TypeError:
            raise table.error(key, f"entry {number} must be {form}, not {row!r:.50}") from None
        except ValueError as error:
            raise table.error(key, f"entry {number}: {error}") from None
    return found


def _links(table: Table, key: str) -> dict[Any, dict[Any, float]]:
    """Links at one place and in one direction act side by side, so they add."""

    def link(*row: Any) -> tuple[Any, Any, float]:
        if len(row) not in (3, 4):
            raise TypeError
        *nodes, direction, rate = row
        ends = tuple(map(as_node, nodes))
        way = tuple(finite("a direction", direction, 1)) if isinstance(direction, list) else str(direction)
        return ends if len(ends) == 2 else ends[0], way, float(finite("its value", rate, 0))

    links: dict[Any, dict[Any, float]] = {}
    for ends, way, rate in _rows(table, key, '[node, "x", value] or [node, node, "x", value]', link):
        rates = links.setdefault(ends, {})
        rates[way] = rates.get(way, 0.0) + rate
    return links


def _job(table: Table, key: str) -> Any:
    table.files.extend(calculix_files(job := table.file(table.text(key))))
    return job


def _dofs(table: Table, key: str) -> list[Any]:
    """Pairs, or a text file with a node and a component on each line, under any one line of titles."""
    if not isinstance(table.values[key], str):
        return _rows(table, key, '[node, "x"]', lambda node, part: (node, part))
    path = table.file(table.text(key))
    with table.blaming(key), naming(path):
        rows = [re.findall(r'[^\s,;"]+', line) for line in decode(read_bytes(path)).splitlines()]
        rows = [row for row in rows if row and not row[0].startswith("#")]
        rows = rows[1:] if rows and not re.fullmatch(r"(?i)r?[xyz]", rows[0][-1]) else rows
        if odd := next((row for row in rows if len(row) != 2), None):
            raise ValueError(f"each line must hold a node and a component, not {' '.join(odd)!r:.50}")
    return [(int(node) if re.fullmatch(r"-?\d+", node) else node, part.lower()) for node, part in rows]
