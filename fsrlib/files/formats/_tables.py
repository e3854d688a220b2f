"""Records in text and workbooks of no known format, which may hold several tables."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fsrlib._input.dialect import split
from fsrlib._input.parts import runs_of_rows, side_by_side, stacked
from fsrlib._input.table import RowError, Table, parse_table
from fsrlib._input.text import WrongContentError
from fsrlib._options import option
from fsrlib.files.formats._channel import Channel
from fsrlib.files.formats._columns import read_columns
from fsrlib.files.formats._opensees import looks_like_recorder

_LONGEST_HEADER = 60  # lines of numbers


def read_tables(lines: list[str], dt: float | None, wrapped: bool | None) -> list[Channel]:
    """The channels of every table. Those that hold something else are passed over, if any is left."""
    blocks, cautions = stacked(lines)
    parts = [part for block in blocks for part in side_by_side(block)]
    found: list[tuple[str, list[Channel]]] = []
    refusals = []
    for part in parts:
        try:
            table = parse_table(part)
            for name, piece in _by_repeated_axis(table):
                channels, time = read_columns(piece, dt, wrapped)
                if len(parts) == 1 and looks_like_recorder(piece, lines, time):
                    channels = [replace(channel, may_be_relative=True) for channel in channels]
                found.append((name or _heading(table, len(found) + 1), channels))
        except WrongContentError as refusal:
            refusals.append(refusal)
        except RowError as error:
            raise _explained(error, part) from None
    if not found:
        raise refusals[0]
    channels = found[0][1] if len(found) == 1 else _as_one_file(found, inherits=len(blocks) > 1)
    channels[0].cautions.extend(cautions)
    return channels


def _by_repeated_axis(table: Table) -> list[tuple[str, Table]]:
    """A long table lists one joint or case after another, each over the same times."""
    for column in table.values.T[:-1] if any(table.titles) else table.values.T[:-1][:1]:
        starts = np.flatnonzero(np.diff(column, prepend=np.inf) <= 0)
        if 1 < len(starts) < len(column) / 3 and np.all(column[starts] == column[0]) and not table.after:
            lengths = np.diff(starts, append=len(column))
            if np.ptp(lengths) == 0 or (any(table.titles) and lengths.min() > 20):
                pieces = zip(
                    np.split(table.values, starts[1:]), np.split(table.lines, starts[1:]), strict=True
                )
                return [
                    (f"part {place}", replace(table, values=values, lines=lines))
                    for place, (values, lines) in enumerate(pieces, start=1)
                ]
    return [("", table)]


def _heading(table: Table, place: int) -> str:
    short = [note for note in table.notes if len(note) < 40 and not re.search("[=:]", note)]
    return short[-1] if short else f"part {place}"


def _as_one_file(found: list[tuple[str, list[Channel]]], inherits: bool) -> list[Channel]:
    """Channels with names that tell them apart. What the top of the file states holds for every block."""
    first = found[0][1][0]
    labels = [channel.label for _, channels in found for channel in channels]
    joined = []
    for name, channels in found:
        for channel in channels:
            label = channel.label
            if labels.count(label) > 1:
                label = name if len(channels) == 1 else f"{name} {label}"
            shared = first if inherits else channel
            joined.append(
                replace(
                    channel,
                    label=label,
                    units=channel.units or shared.units,
                    dt=channel.dt or shared.dt,
                    factor=channel.factor or shared.factor,
                )
            )
    return joined


def _explained(error: RowError, lines: list[str]) -> ValueError:
    """A fault in one row is mended there. Numbers of other shapes above the samples are an unknown header."""
    if not (runs := runs_of_rows(lines)):
        return error
    run = max(runs, key=lambda run: run.end - run.start)
    usual = _shape(lines[(run.start + 3 * run.end) // 4 - 1])
    start = max(
        (at + 1 for at in range(run.start, run.end - 1) if _shape(lines[at]) != usual), default=run.start
    )
    numbered = [line for line in lines[:start] if re.match(r'[\s"]*[-+]?\.?\d', line)]
    unlike = [line for line in numbered if _shape(line) != usual]
    at = re.search(r"line (\d+)", str(error))
    is_lone_fault = len(unlike) == 1 and len(numbered) > 1 and _shape(numbered[0]) == usual
    if not unlike or is_lone_fault or (at and int(at[1]) > start + 1):
        return error
    finding = re.split(r"[;:] (?:correct|complete)", str(error))[0]
    if len(numbered) > _LONGEST_HEADER:
        return ValueError(
            f"its layout is not known: {finding}. If it holds several series, put each in a file of its own, "
            f"and pass over its header with {option('skip')}"
        )
    return ValueError(
        f"its layout is not known: {finding}. If the samples begin at line {start + 1}, give "
        f"{option('skip', start)}, and {option('wrapped', True)} if they run on from row to row"
    )


def _shape(line: str) -> int:
    """The count of cells on a line, by whichever separator it has."""
    separator = next((mark for mark in "\t;," if mark in line), " ")
    return len(split(line, separator))
