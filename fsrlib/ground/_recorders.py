"""The motions of floors from another program: each made total by its own ground motion, and labelled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats
from fsrlib._options import option
from fsrlib.ground.record import Record


@dataclass
class Reading:
    """The records of one file, with the time of each one's first sample.

    `source` is the place, in what was asked for, of the file, folder or pattern that gave it; `found` says
    that it was not named itself.
    """

    place: str
    stem: str
    source: int
    found: bool
    records: list[Record] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    is_uncorrected: bool = False
    ground: Record | None = None


def add_grounds(readings: list[Reading], grounds: Sequence[Record]) -> None:
    """Add one ground motion to all the files, or one to each file, or one to each source."""
    sources = sorted({reading.source for reading in readings})
    if len(grounds) not in (1, len(readings), len(sources)):
        raise ValueError(
            f"{option('relative_to')} has {len(grounds)} ground motions for {len(readings)} file(s): "
            "give one for each, in their order"
        )
    for place, reading in enumerate(readings):
        index = place if len(grounds) == len(readings) else sources.index(reading.source) % len(grounds)
        reading.ground = ground = grounds[index]
        added = [
            np.interp(start + record.time, ground.time, ground.acceleration, left=0, right=0)
            for record, start in zip(reading.records, reading.starts, strict=True)
        ]
        if len(readings) > 1 and not any(map(_mirrors, reading.records, added)):
            reading.cautions.append(
                f"it does not look like a response to {ground.name}: give {option('relative_to')} the ground "
                "motion of each file, in their order"
            )
        reading.records = [
            Record(record.acceleration + motion, record.dt, record.name)
            for record, motion in zip(reading.records, added, strict=True)
        ]


def _mirrors(relative: Record, ground: Floats) -> bool:
    """Whether the ground's quickest changes show in a relative acceleration, as they must.

    A floor that cannot follow them has them with the opposite sign; a stiff one has their second derivative.
    """
    its = np.diff(ground, 2)
    return len(its) < 50 or any(
        abs(ours @ its) >= 0.2 * np.linalg.norm(ours) * np.linalg.norm(its)
        for ours in (np.diff(relative.acceleration, 2), relative.acceleration[1:-1])
    )


def on_floors(readings: list[Reading], floors: Sequence[int]) -> list[Record]:
    """Each channel with its floor, named after its ground motion or else its file.

    `floors` are those of one earthquake's channels, which fill one file or several in a row.
    """
    groups: list[list[Reading]] = []
    for reading in readings:
        if not groups or sum(len(each.records) for each in groups[-1]) >= len(floors):
            groups.append([])
        groups[-1].append(reading)
    names = [_name(group) for group in groups]
    records = []
    for place, (group, name) in enumerate(zip(groups, names, strict=True), start=1):
        channels = [record for reading in group for record in reading.records]
        if len(channels) != len(floors) or len({id(reading.ground) for reading in group}) > 1:
            raise ValueError(
                f"{option('floors')} names {len(floors)} floor(s), but {group[0].place} has "
                f"{len(group[0].records)} channel(s): list a floor for each channel of one earthquake"
            )
        label = name if names.count(name) == 1 else f"{name} #{place}"
        records += [
            Record(c.acceleration, c.dt, label, floor=n) for c, n in zip(channels, floors, strict=True)
        ]
    return records


def by_record_and_floor(spectra: xr.DataArray, records: object) -> xr.DataArray:
    """Spectra with the dimensions of floor spectra, if their records are each earthquake on each floor."""
    if not isinstance(records, list) or any(record.floor is None for record in records):
        return spectra
    pairs = [(record.name, record.floor) for record in records]
    names, floors = (list(dict.fromkeys(labels)) for labels in zip(*pairs, strict=True))
    if not len(set(pairs)) == len(pairs) == len(names) * len(floors):
        return spectra
    places = [[pairs.index((name, floor)) for floor in floors] for name in names]
    picked = spectra.drop_vars("record").rename(record="channel")
    return picked.isel(channel=xr.Variable(("record", "floor"), places)).assign_coords(
        record=names, floor=floors
    )


def _name(group: list[Reading]) -> str:
    if ground := group[0].ground:
        return ground.name
    return group[0].stem if len(group) == 1 else PurePath(group[0].place).parent.name or group[0].stem
