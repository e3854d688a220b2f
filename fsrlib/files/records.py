"""Records from files, folders, patterns and archives."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from fsrlib._arrays import positive_number, whole_number
from fsrlib._input import limits
from fsrlib._input.sources import File, files_in
from fsrlib._input.sources import Source as Source
from fsrlib._input.text import WrongContentError, naming
from fsrlib._input.titles import matching
from fsrlib._options import option
from fsrlib._warn import warn
from fsrlib.files.formats import read_channels
from fsrlib.files.formats._channel import Channel
from fsrlib.ground._recorders import Reading, add_grounds, on_floors
from fsrlib.ground.record import Record
from fsrlib.ground.units import G, unit_scale

_FORMAT_SUFFIX = re.compile(
    r"(?i)(\.(at2|asc|cor|acc|v[12][ac]?|smc|txt|csv|tsv|dat|out|xlsx|mseed|sac|mat|gz))+$"
)
_STRONGEST = 20 * G


@dataclass(frozen=True)
class _Options:
    units: str | None
    dt: float | None
    is_total: bool
    sheet: str | None
    wrapped: bool | None
    skip: int

    def __post_init__(self) -> None:
        if self.units is not None:
            unit_scale(self.units)
        if self.dt is not None:
            object.__setattr__(self, "dt", positive_number("the time step dt", self.dt))
        object.__setattr__(self, "skip", whole_number("skip", self.skip, 0, limits.SAMPLES.most))


def read_records(
    source: Source | Iterable[Source],
    *,
    units: str | None = None,
    dt: float | None = None,
    channel: int | str | None = None,
    total: bool = False,
    relative_to: Record | Sequence[Record] | None = None,
    sheet: str | None = None,
    wrapped: bool | None = None,
    skip: int = 0,
    floors: Sequence[int] | None = None,
) -> list[Record]:
    """Every channel of a file, a folder, a pattern such as "*.AT2", an archive, or a list of these.

    The format is recognised by content: PEER AT2, ESM/ITACA, ISESD, RESORCE, CSMIP, USC, USGS SMC, COSMOS,
    K-NET/KiK-net, GeoNet, ASA, BHRC, RspMatch, miniSEED and SAC (with obspy), MATLAB, OpenSees recorders,
    and tables in text or xlsx.

    Parameters
    ----------
    source : str, Path or list of them
        An archive may be a zip, a tar or a tar.gz, and any file may be compressed with gzip.
    units : str, optional
        Such as "g", "m/s2" or "0.1 gal", for a file that does not say. It is never guessed.
    dt : float, optional
        The time step in s, for a file that does not say. It is never guessed.
    channel : int or str, optional
        One channel of each file, by its place from 1 or by words of its name.
    total : bool, default False
        The file holds total acceleration, which an OpenSees recorder cannot say of itself.
    relative_to : Record or list of Record, optional
        The ground motion, to be added to relative acceleration: one for all the files, or one for each
        file (or for each item of `source`) in their order. A folder or pattern runs in order of name.
    sheet : str, optional
        The sheet of a workbook. By default the first visible one with a table.
    wrapped : bool, optional
        Whether the values of a table with no time column run on from row to row as one record.
    skip : int, default 0
        Lines to pass over, where the header is of an unknown kind. The rest is read as a table.
    floors : list of int, optional
        The floor of each channel of one earthquake, in one file or in several. Each record then has its
        `floor` and its ground motion's name, and `response_spectrum` labels them by record and floor.

    Returns
    -------
    list of Record
        In m/s².

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "a.csv").write_text("Time (s),NS (g),EW (g)\\n0,0,0\\n0.02,0.1,0.2\\n")
    ...     [record.name for record in read_records(folder)]
    ['a NS', 'a EW']
    """
    grounds = [] if relative_to is None else _grounds(relative_to, total)
    readings = _readings(source, _Options(units, dt, total or bool(grounds), sheet, wrapped, skip), channel)
    if grounds:
        add_grounds(readings, grounds)
    for reading in readings:
        for caution in dict.fromkeys(reading.cautions):
            warn(f"{reading.place}: {caution}")
    if floors is None:
        return [record for reading in readings for record in reading.records]
    numbers = [whole_number("a floor", floor, 0, 10_000) for floor in np.atleast_1d(floors)]
    if not numbers or len(set(numbers)) < len(numbers):
        raise ValueError(f"floors must list each floor once, not {numbers}")
    return on_floors(readings, numbers)


def read_record(
    path: Source,
    *,
    units: str | None = None,
    dt: float | None = None,
    channel: int | str | None = None,
    total: bool = False,
    relative_to: Record | None = None,
    sheet: str | None = None,
    wrapped: bool | None = None,
    skip: int = 0,
) -> Record:
    """The one record of a file, in any format of `read_records`.

    Parameters
    ----------
    path : str or Path
        The file.
    units : str, optional
        Such as "g", "m/s2" or "0.1 gal", for a file that does not say. It is never guessed.
    dt : float, optional
        The time step in s, for a file that does not say. It is never guessed.
    channel : int or str, optional
        One of several channels, by its place from 1 or by words of its name.
    total : bool, default False
        The file holds total acceleration, which an OpenSees recorder cannot say of itself.
    relative_to : Record, optional
        The ground motion, to be added to relative acceleration.
    sheet : str, optional
        The sheet of a workbook. By default the first visible one with a table.
    wrapped : bool, optional
        Whether the values of a table with no time column run on from row to row as one record.
    skip : int, default 0
        Lines to pass over, where the header is of an unknown kind. The rest is read as a table.

    Returns
    -------
    Record
        In m/s².

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "a.txt").write_text("0\\n150\\n-210\\n")
    ...     read_record(pathlib.Path(folder, "a.txt"), units="cm/s2", dt=0.02)
    Record('a', 3 samples, dt=0.02 s, pga=2.1 m/s²)
    """
    records = read_records(
        path,
        units=units,
        dt=dt,
        channel=channel,
        total=total,
        relative_to=relative_to,
        sheet=sheet,
        wrapped=wrapped,
        skip=skip,
    )
    if len(records) > 1:
        raise ValueError(
            f"{path} holds {len(records)} records ({_listed([record.name for record in records])}): "
            f"pick one with {option('channel')}, or use read_records"
        )
    return records[0]


def _grounds(relative_to: object, total: bool) -> list[Record]:
    grounds: list[Any] = list(relative_to) if isinstance(relative_to, list | tuple) else [relative_to]
    if total or not grounds or not all(isinstance(ground, Record) for ground in grounds):
        raise ValueError(
            f"{option('relative_to').rstrip('=')} is the Record of the ground motion, or a list with one for "
            f"each file, and excludes {option('total', True)}"
        )
    return grounds


def _readings(
    source: Source | Iterable[Source], options: _Options, channel: int | str | None
) -> list[Reading]:
    readings: list[Reading] = []
    passed_over: list[str] = []
    for file in files_in(source):
        try:
            with naming(file.place):
                readings.append(_reading(file, options, channel))
        except WrongContentError as reason:
            if not file.found:
                raise
            passed_over.append(str(reason))
    # An agency's download holds each motion twice, and a suite should count it once.
    if any(reading.found and not reading.is_uncorrected for reading in readings):
        doubles = [reading.place for reading in readings if reading.found and reading.is_uncorrected]
        passed_over += [f"{place}: it is uncorrected; name it by itself to read it" for place in doubles]
        readings = [reading for reading in readings if not (reading.found and reading.is_uncorrected)]
    if not readings:
        raise ValueError("; ".join([f"there is no acceleration record in {source}", *passed_over[:1]]))
    if passed_over:
        warn(f"{len(passed_over)} file(s) passed over, the first being {passed_over[0]}")
    return readings


def _reading(file: File, options: _Options, wanted: int | str | None) -> Reading:
    stem = _FORMAT_SUFFIX.sub("", PurePath(file.place).name) or "record"
    reading = Reading(file.place, stem, file.source, file.found)
    # Damage can give any number: what overflows is refused as infinite by Record.
    with np.errstate(all="ignore"):
        channels = read_channels(
            file.data,
            units=options.units,
            dt=options.dt,
            sheet=options.sheet,
            wrapped=options.wrapped,
            skip=options.skip,
        )
        labels = [channel.label or f"channel {place}" for place, channel in enumerate(channels, start=1)]
        for index in range(len(channels)) if wanted is None else [_chosen(labels, wanted)]:
            channel, name = channels[index], f"{stem} {labels[index]}" if len(channels) > 1 else stem
            reading.cautions += channel.cautions
            reading.records.append(_record(channel, name, options, file.alone, reading.cautions))
            reading.starts.append(channel.start)
            if (channel.may_be_relative or channel.is_called_relative) and not options.is_total:
                reading.cautions.append(_relative_caution(channel, channels))
    if channels[0].is_uncorrected:
        reading.is_uncorrected = True
        reading.cautions.append("it is uncorrected, so its long periods may be wrong: consider filtering it")
    return reading


def _chosen(labels: list[str], wanted: int | str) -> int:
    if isinstance(wanted, str):
        if len(matches := matching(labels, wanted)) == 1:
            return matches[0]
    elif isinstance(wanted, int | np.integer) and 1 <= wanted <= len(labels):
        return int(wanted) - 1
    raise ValueError(f"{option('channel', wanted)} does not pick one of its channels ({_listed(labels)})")


def _listed(names: list[str]) -> str:
    shown = [f"{place}: {name}" for place, name in enumerate(names[:12], start=1)]
    return "; ".join(shown) + ("; ..." if len(names) > 12 else "")


def _record(channel: Channel, name: str, options: _Options, alone: bool, cautions: list[str]) -> Record:
    units, dt = _units(channel, options.units, cautions), options.dt if channel.dt is None else channel.dt
    if units is None or dt is None:
        missing = {"unit": f"{option('units')} (g, m/s2, cm/s2...)"} if units is None else {}
        missing |= {"time step": f"{option('dt')} in seconds"} if dt is None else {}
        raise ValueError(
            f"it does not state its {' or '.join(missing)}: give {' and '.join(missing.values())}"
        )
    scale = unit_scale(units)
    conflicts = []
    if options.units is not None and not np.isclose(unit_scale(options.units), scale, rtol=1e-9, atol=0):
        conflicts.append(f"its unit is {units}, not the {option('units', options.units)} that was given")
    if options.dt is not None and not np.isclose(options.dt, dt, rtol=1e-3, atol=0):
        conflicts.append(f"its time step is {dt:g} s, not the {option('dt', options.dt)} that was given")
    if conflicts and alone:
        raise ValueError(f"{conflicts[0]}: leave that out, and scale or resample the record afterwards")
    cautions += [f"{conflict}: the file's own was used" for conflict in conflicts]
    limits.SAMPLES.check(len(channel.values))
    record = Record(scale * channel.values, dt, name)
    if channel.peak and abs(record.pga / scale - abs(channel.peak)) > 0.03 * abs(channel.peak) + 1e-3:
        cautions.append(
            f"its header gives a peak of {abs(channel.peak):g} but its samples reach {record.pga / scale:g} "
            f"{units}: it may be damaged or edited"
        )
    if record.pga > _STRONGEST:
        cautions.append(f"its peak is {record.pga / G:.3g} g: make sure that its unit is {units}")
    if dt > 0.25:
        cautions.append(f"its time step is {dt:g} s: make sure that its times are in seconds")
    return record


def _units(channel: Channel, given: str | None, cautions: list[str]) -> str | None:
    """The file's unit, unless the one that was given settles what a factor in its header means."""
    if channel.factor is None:
        return channel.units or given
    if given and re.match(r"\s*[\d.]", given):
        return given
    name = channel.units or given
    choices = [option("units", f"{size:g}{name}") for size in (channel.factor, 1 / channel.factor, 1)]
    cautions.append(
        f"its header has a factor of {channel.factor:g}, which was not applied: say how large one unit of "
        f"its values is, with {choices[0]}, {choices[1]} or {choices[2]}"
    )
    return name


def _relative_caution(channel: Channel, channels: list[Channel]) -> str:
    if channel.is_called_relative:
        finding = "its titles say that it holds relative acceleration"
    elif any(not each.values.any() for each in channels):
        finding = "a column of zeros suggests that this OpenSees recorder holds relative acceleration"
    else:
        finding = "an OpenSees recorder holds relative acceleration unless it was given -timeSeries"
    return (
        f"{finding}, and a floor spectrum needs total acceleration: "
        f"give the ground motion as {option('relative_to')}, or say {option('total', True)}"
    )
