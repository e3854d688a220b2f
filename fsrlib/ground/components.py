"""Shaking along up to three axes at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsrlib._arrays import finite, freeze
from fsrlib.ground.design_spectra import DesignSpectrum
from fsrlib.ground.psd import PSD
from fsrlib.ground.record import Record, as_records

DIRECTIONS = ("x", "y", "z")


@dataclass(frozen=True, eq=False)
class Components:
    """The ground's motion along x, y and z, for a spatial system; any may be left out.

    Records act together from their first samples, and the n-th of each list make one earthquake. Spectra
    and PSDs are taken to be independent of each other. `shaking[0]` or `shaking[:5]` picks earthquakes.

    Parameters
    ----------
    x, y, z : Record, list of Record, design spectrum or PSD, optional
        Accelerations in m/s².

    Examples
    --------
    >>> import fsrlib as fsr
    >>> level = fsr.Eurocode8(2.0, "B")
    >>> list(Components(x=level, z=fsr.Eurocode8(2.0, direction="vertical")).by_direction)
    ['x', 'z']
    """

    x: Any = None
    y: Any = None
    z: Any = None

    def __post_init__(self) -> None:
        if not self.by_direction:
            raise ValueError("Components needs a motion along at least one of x, y and z")
        for direction, ground in self.by_direction.items():
            if isinstance(ground, Iterable) and not isinstance(ground, str):
                freeze(self, **{direction: as_records(ground)[0]})
            elif isinstance(ground, type) or not isinstance(ground, Record | DesignSpectrum | PSD):
                raise TypeError(
                    f"{direction} must be records, a design spectrum or a PSD, not {type(ground).__name__}"
                )

    @property
    def by_direction(self) -> dict[str, Any]:
        """The motions that were given, under "x", "y" and "z"."""
        return {axis: getattr(self, axis) for axis in DIRECTIONS if getattr(self, axis) is not None}

    @property
    def are_records(self) -> bool:
        return all(isinstance(ground, Record | list) for ground in self.by_direction.values())

    def earthquakes(self) -> list[Components]:
        """One `Components` of single records for each earthquake."""
        if not self.are_records:
            raise TypeError("these components are not all records")
        lists = {axis: as_records(ground)[0] for axis, ground in self.by_direction.items()}
        if len({len(records) for records in lists.values()}) > 1:
            counts = ", ".join(f"{len(records)} along {axis}" for axis, records in lists.items())
            raise ValueError(f"records act together, so each direction needs as many; there are {counts}")
        return [Components(**dict(zip(lists, one, strict=True))) for one in zip(*lists.values(), strict=True)]

    def __getitem__(self, which: int | slice) -> Components:
        chosen = self.earthquakes()[which]
        return as_components(chosen)

    def turned(self, degrees: float) -> Components:
        """The same records turned anticlockwise about z, so that at 90° what shook along x shakes along y."""
        angle = np.radians(float(finite("degrees", degrees, ndim=0)))
        turned = []
        for one in self.earthquakes():
            if one.x is None and one.y is None:
                return self
            level = together(Components(one.x, one.y))
            pair = level.acceleration @ np.eye(2)[[one.x is not None, one.y is not None]]
            x, y = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) @ pair.T
            name = f"{level.name} turned {degrees:g}°"
            turned.append(Components(Record(x, level.dt, name), Record(y, level.dt, name), one.z))
        return as_components(turned if self.has_lists else turned[0])

    @property
    def has_lists(self) -> bool:
        """Whether results get a `record` dimension."""
        return any(isinstance(ground, list) for ground in self.by_direction.values())


def as_components(shaking: object) -> Components:
    """`shaking` itself, or a list of `Components` of single records as one."""
    if isinstance(shaking, Components):
        return shaking
    if isinstance(shaking, list | tuple) and shaking and all(isinstance(one, Components) for one in shaking):
        events = [event.by_direction for one in shaking for event in one.earthquakes()]
        if len({tuple(event) for event in events}) > 1:
            raise ValueError("every earthquake in the list must have the same directions")
        return Components(**{axis: [event[axis] for event in events] for axis in events[0]})
    raise TypeError(
        f"a spatial system must be told the direction of each motion: write Components(x=...) in place of "
        f"this {type(shaking).__name__}"
    )


def together(earthquake: Components) -> Record:
    """One earthquake for the solvers: its `acceleration` has a column for each direction that was given.

    The records are brought to the finest of their steps, and the shorter are continued with zeros.
    """
    records: list[Record] = list(earthquake.by_direction.values())
    dt = min(record.dt for record in records)
    columns = [
        (one if np.isclose(one.dt, dt, 1e-9, 0) else one.resampled(dt)).acceleration for one in records
    ]
    length = max(map(len, columns))
    joined = Record(columns[0], dt, " + ".join(dict.fromkeys(record.name for record in records)))
    freeze(joined, acceleration=np.column_stack([np.pad(one, (0, length - len(one))) for one in columns]))
    return joined
