"""An accelerogram."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, positive_number


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Record:
    """Acceleration in m/s², sampled every `dt` seconds from time 0.

    The motion is the straight line through the samples. It starts from rest and is followed by stillness.

    >>> Record([0.0, 1.5, -2.0], dt=0.01).pga
    2.0
    """

    acceleration: Floats
    dt: float
    name: str

    def __init__(self, acceleration: ArrayLike, dt: float, name: str = "record") -> None:
        samples = finite("acceleration", acceleration, ndim=1)
        if len(samples) < 2:
            raise ValueError("a record needs at least two samples of acceleration")
        freeze(self, acceleration=samples, dt=positive_number("the time step dt", dt), name=str(name))

    @property
    def pga(self) -> float:
        """Peak absolute acceleration, m/s²."""
        return float(np.abs(self.acceleration).max())

    @property
    def time(self) -> Floats:
        """Time of each sample, s."""
        return np.arange(len(self.acceleration), dtype=np.float64) * self.dt

    @property
    def duration(self) -> float:
        """Time from the first sample to the last, s."""
        return (len(self.acceleration) - 1) * self.dt

    def __repr__(self) -> str:
        samples = len(self.acceleration)
        return f"Record({self.name!r}, {samples} samples, dt={self.dt:g} s, pga={self.pga:.4g} m/s²)"


Records: TypeAlias = Record | Iterable[Record]


def as_records(records: object) -> tuple[list[Record], list[str] | None]:
    """One or several records as a list, and the labels of their `record` dimension.

    The labels are None for a lone Record, which adds no dimension. Repeated names are numbered.
    """
    if isinstance(records, Record):
        return [records], None
    listed = list(records) if isinstance(records, Iterable) else [records]
    if not listed:
        raise ValueError("the list of records is empty")
    for item in listed:
        if not isinstance(item, Record):
            raise TypeError(
                f"expected a Record or a list of them, not {type(records).__name__} holding "
                f"{type(item).__name__}: use read_record(path), or Record(acceleration, dt) with a time step"
            )
    counts = Counter(record.name for record in listed)
    return listed, [
        record.name if counts[record.name] == 1 else f"{record.name} #{place}"
        for place, record in enumerate(listed, start=1)
    ]
