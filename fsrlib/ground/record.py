"""An accelerogram."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, positive_number
from fsrlib.ground import _processing
from fsrlib.ground.units import G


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

    @property
    def velocity(self) -> Floats:
        """Velocity at each sample, m/s: the exact integral of the motion from rest."""
        return _processing.velocity(self.acceleration, self.dt)

    @property
    def displacement(self) -> Floats:
        """Displacement at each sample, m: the exact double integral of the motion from rest."""
        return _processing.displacement(self.acceleration, self.dt)

    @property
    def pgv(self) -> float:
        """Peak absolute velocity at the samples, m/s."""
        return float(np.abs(self.velocity).max())

    @property
    def pgd(self) -> float:
        """Peak absolute displacement at the samples, m."""
        return float(np.abs(self.displacement).max())

    @property
    def arias_history(self) -> Floats:
        """π/(2g) ∫a² dt up to each sample, m/s, by the trapezoidal rule as is customary (Arias 1970)."""
        return np.pi / (2 * G) * _processing.velocity(self.acceleration**2, self.dt)

    @property
    def arias_intensity(self) -> float:
        """The final value of `arias_history`, m/s."""
        return float(self.arias_history[-1])

    def significant_duration(self, start: float = 0.05, end: float = 0.95) -> float:
        """Seconds between two fractions of the Arias intensity (Trifunac and Brady 1975).

        >>> round(Record(np.ones(101), dt=0.1).significant_duration(), 6)
        9.0
        """
        return _processing.time_between(self.arias_history, start, end) * self.dt

    def scaled(self, factor: float | None = None, *, pga: float | None = None) -> "Record":
        """The record times `factor`, or brought to a peak of `pga` m/s²."""
        if factor is not None and pga is None:
            return self._with(self.acceleration * finite("factor", factor, ndim=0))
        if factor is not None or pga is None:
            raise ValueError("give either a factor or pga=")
        if self.pga == 0:
            raise ValueError(f"{self.name} is zero throughout, so no factor gives it that peak")
        return self._with(self.acceleration * (positive_number("pga", pga) / self.pga))

    def trimmed(self, start: float = 0.0, end: float | None = None) -> "Record":
        """The samples from `start` to `end` seconds, with time counted afresh from the first."""
        return self._with(_processing.trim(self.acceleration, self.dt, start, end))

    def resampled(self, dt: float) -> "Record":
        """The record at another step.

        A finer step follows the straight lines between the samples, so spectra stay as they were. For a
        coarser one, what it cannot carry is filtered out first, so that nothing is aliased.
        """
        dt = positive_number("the time step dt", dt)
        return Record(_processing.resample(self.acceleration, self.dt, dt), dt, self.name)

    def filtered(
        self, low: float | None = None, high: float | None = None, *, order: int = 4, keep_pads: bool = False
    ) -> "Record":
        """The frequencies from `low` to `high` Hz, by a Butterworth filter run both ways (no phase shift).

        The gain at a corner is one half. The filter spreads motion into zeros added at both ends;
        `keep_pads` keeps them, which stops displacement from drifting (Boore 2005).
        """
        return self._with(_processing.band_pass(self.acceleration, self.dt, low, high, order, keep_pads))

    def baseline_corrected(self, degree: int = 1) -> "Record":
        """The record less the best-fitting polynomial of this degree; 0 removes the mean."""
        return self._with(_processing.remove_trend(self.acceleration, degree))

    def _with(self, acceleration: Floats) -> "Record":
        return Record(acceleration, self.dt, self.name)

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
    listed: list[Any] = list(records) if isinstance(records, Iterable) else [records]
    if not listed:
        raise ValueError("the list of records is empty")
    for item in listed:
        if not isinstance(item, Record):
            held = "" if item is records else f" holding {type(item).__name__}"
            raise TypeError(
                f"expected a Record or a list of them, not {type(records).__name__}{held}: "
                "use read_record(path), or Record(acceleration, dt) with a time step"
            )
    counts = Counter(record.name for record in listed)
    return listed, [
        record.name if counts[record.name] == 1 else f"{record.name} #{place}"
        for place, record in enumerate(listed, start=1)
    ]
