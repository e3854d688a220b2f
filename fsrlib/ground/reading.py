"""Records from files, folders, patterns and archives."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import TypeAlias

import numpy as np

from fsrlib._arrays import positive_number
from fsrlib._input import archives, limits
from fsrlib._input.text import WrongContentError, naming, read_bytes
from fsrlib._input.titles import matching
from fsrlib._warn import warn
from fsrlib.ground.formats import read_channels
from fsrlib.ground.formats._channel import Channel
from fsrlib.ground.record import Record
from fsrlib.ground.units import G, unit_scale

Source: TypeAlias = str | os.PathLike[str]

# What comes with records in a download, and is passed over without remark.
_COMPANIONS = re.compile(
    r"(?i)(^|/)(\.[^./]|__MACOSX/|_SearchResults|_?readme[^/]*$)|\.(vt2|dt2|pdf|ps|png|jpe?g)(\.gz)?$"
)
_FORMAT_SUFFIX = re.compile(
    r"(?i)(\.(at2|asc|cor|acc|v[12][ac]?|smc|txt|csv|tsv|dat|out|xlsx|mseed|sac|gz))+$"
)
_STRONGEST = 20 * G


@dataclass(frozen=True)
class _Options:
    units: str | None
    dt: float | None
    total: bool
    relative_to: Record | None
    sheet: str | None
    wrapped: bool | None

    def __post_init__(self) -> None:
        if self.units is not None:
            unit_scale(self.units)
        if self.dt is not None:
            object.__setattr__(self, "dt", positive_number("the time step dt", self.dt))
        if self.relative_to is not None and (self.total or not isinstance(self.relative_to, Record)):
            raise ValueError("relative_to is the Record of the ground motion, and excludes total=True")


@dataclass(frozen=True)
class _File:
    """`alone` if it is all that was asked for; `found` if it came up in a folder, a pattern or an archive."""

    place: str
    data: bytes
    alone: bool
    found: bool


@dataclass(frozen=True)
class _Reading:
    place: str
    found: bool
    records: list[Record]
    cautions: list[str]
    is_uncorrected: bool


def read_records(
    source: Source | Iterable[Source],
    *,
    units: str | None = None,
    dt: float | None = None,
    channel: int | str | None = None,
    total: bool = False,
    relative_to: Record | None = None,
    sheet: str | None = None,
    wrapped: bool | None = None,
) -> list[Record]:
    """Every channel of a file, a folder, a pattern such as "*.AT2", an archive, or a list of these.

    An archive may be a zip, a tar or a tar.gz, and any file may be compressed with gzip.
    The format is recognised by content: PEER AT2, ESM/ITACA, ISESD, RESORCE, CSMIP, USGS SMC, COSMOS,
    K-NET/KiK-net, GeoNet V2A, miniSEED and SAC (with obspy), OpenSees recorders, and tables in text or xlsx.

    `units` ("g", "m/s2", "cm/s2"...) and `dt` (s) supply what a file does not state; neither is ever
    guessed. `channel` keeps one channel of each file, by its place from 1 or by its name. An OpenSees
    file cannot say whether it holds total acceleration: say `total=True`, or give the ground motion to
    add as `relative_to`. `sheet` names a sheet of a workbook. `wrapped` says whether the values of a
    table with no time column run on from row to row as one record.
    """
    options = _Options(units, dt, total, relative_to, sheet, wrapped)
    readings: list[_Reading] = []
    passed_over: list[str] = []
    for file in _files(source):
        try:
            with naming(file.place):
                readings.append(_reading(file, options, channel))
        except WrongContentError as reason:
            if not file.found:
                raise
            passed_over.append(str(reason))
    # An agency's download holds each motion twice, and a suite should count it once.
    has_corrected = any(reading.found and not reading.is_uncorrected for reading in readings)
    records: list[Record] = []
    for reading in readings:
        if has_corrected and reading.found and reading.is_uncorrected:
            passed_over.append(f"{reading.place}: it is uncorrected; name it by itself to read it")
            continue
        records += reading.records
        for caution in dict.fromkeys(reading.cautions):
            warn(f"{reading.place}: {caution}")
    if not records:
        raise ValueError("; ".join([f"there is no acceleration record in {source}", *passed_over[:1]]))
    if passed_over:
        warn(f"{len(passed_over)} file(s) passed over, the first being {passed_over[0]}")
    return records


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
) -> Record:
    """The one record of a file; `channel` picks among several, by place from 1 or by name.

    The formats and the other arguments are those of `read_records`.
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
    )
    if len(records) > 1:
        raise ValueError(
            f"{path} holds {len(records)} records ({_listed([record.name for record in records])}): "
            "pick one with channel=, or use read_records"
        )
    return records[0]


def _files(source: Source | Iterable[Source]) -> Iterator[_File]:
    given = list(source) if isinstance(source, Iterable) and not isinstance(source, str) else [source]
    for item in given:
        if not isinstance(item, str | os.PathLike):
            raise TypeError(f"expected the path of a file or a folder, not {type(item).__name__}")
        path = Path(item).expanduser()
        for member in _members(path):
            with naming(member):
                data = read_bytes(member)
            found = member != path
            file = _File(str(member), data, len(given) == 1 and not found, found)
            yield from _unpacked(file, archives.Budget())


def _members(path: Path) -> list[Path]:
    if path.is_dir():
        found = [
            file for file in path.rglob("*") if not _COMPANIONS.search(file.relative_to(path).as_posix())
        ]
    elif not path.exists() and re.search(r"[*?\[]", str(path)):
        matches = glob.glob(str(path), recursive=True)  # noqa: PTH207 (Path.glob takes no absolute pattern)
        if not matches:
            raise FileNotFoundError(f"no file matches {path}: check the pattern and the folder")
        found = [Path(match) for match in matches]
    else:
        return [path]
    return sorted(file for file in found if file.is_file())


def _unpacked(file: _File, budget: archives.Budget, depth: int = 0) -> Iterator[_File]:
    """The file itself, or the members of an archive and of the archives in it. Nothing goes to disk."""
    with naming(file.place):
        if archives.is_gzip(file.data):
            file = replace(file, data=archives.decompressed(file.data, budget))
        is_archive = archives.is_archive(file.data)
    if not is_archive:
        yield file
        return
    with naming(file.place):
        if depth > 2:
            raise ValueError("archives are nested too deeply in it: unpack it first")
        for name, data in archives.members(file.data, budget, _COMPANIONS):
            yield from _unpacked(_File(f"{file.place}/{name}", data, False, True), budget, depth + 1)


def _reading(file: _File, options: _Options, wanted: int | str | None) -> _Reading:
    # Damage can give any number: what overflows is refused as infinite by Record.
    with np.errstate(all="ignore"):
        channels = read_channels(
            file.data, units=options.units, dt=options.dt, sheet=options.sheet, wrapped=options.wrapped
        )
        stem = _FORMAT_SUFFIX.sub("", PurePath(file.place).name) or "record"
        labels = [channel.label or f"channel {place}" for place, channel in enumerate(channels, start=1)]
        records, cautions = [], []
        for index in range(len(channels)) if wanted is None else [_chosen(labels, wanted)]:
            name = f"{stem} {labels[index]}" if len(channels) > 1 else stem
            cautions += channels[index].cautions
            records.append(_record(channels[index], name, options, file.alone, cautions))
    if channels[0].may_be_relative and not options.total and options.relative_to is None:
        cautions.append(_relative_caution(channels))
    if channels[0].is_uncorrected:
        cautions.append("it is uncorrected, so its long periods may be wrong: consider filtering it")
    return _Reading(file.place, file.found, records, cautions, channels[0].is_uncorrected)


def _chosen(labels: list[str], wanted: int | str) -> int:
    if isinstance(wanted, str):
        if len(matches := matching(labels, wanted)) == 1:
            return matches[0]
    elif isinstance(wanted, int | np.integer) and 1 <= wanted <= len(labels):
        return int(wanted) - 1
    raise ValueError(f"channel={wanted!r} does not pick one of its channels ({_listed(labels)})")


def _listed(names: list[str]) -> str:
    shown = [f"{place}: {name}" for place, name in enumerate(names[:12], start=1)]
    return "; ".join(shown) + ("; ..." if len(names) > 12 else "")


def _record(channel: Channel, name: str, options: _Options, alone: bool, cautions: list[str]) -> Record:
    units, dt = channel.units or options.units, options.dt if channel.dt is None else channel.dt
    if units is None or dt is None:
        missing = {"unit": 'units= ("g", "m/s2", "cm/s2"...)'} if units is None else {}
        missing |= {"time step": "dt= in seconds"} if dt is None else {}
        raise ValueError(
            f"it does not state its {' or '.join(missing)}: give {' and '.join(missing.values())}"
        )
    scale = unit_scale(units)
    conflicts = []
    if options.units is not None and not np.isclose(unit_scale(options.units), scale, rtol=1e-9, atol=0):
        conflicts.append(f"its unit is {units}, not the units={options.units!r} that was given")
    if options.dt is not None and not np.isclose(options.dt, dt, rtol=1e-3, atol=0):
        conflicts.append(f"its time step is {dt:g} s, not the dt={options.dt:g} that was given")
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
    if (ground := options.relative_to) is None:
        return record
    added = np.interp(channel.start + record.time, ground.time, ground.acceleration, left=0, right=0)
    return Record(record.acceleration + added, dt, name)


def _relative_caution(channels: list[Channel]) -> str:
    if any(not channel.values.any() for channel in channels):
        finding = "a column of zeros suggests that this OpenSees recorder holds relative acceleration"
    else:
        finding = "an OpenSees recorder holds relative acceleration unless it was given -timeSeries"
    return (
        f"{finding}, and a floor spectrum needs total acceleration: "
        "give the ground motion as relative_to=, or say total=True"
    )
