"""An accelerogram."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, freeze, positive_number, whole_number
from fsrlib.ground import _processing
from fsrlib.ground.units import G


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Record:
    """Acceleration in m/s², sampled every `dt` seconds from time 0.

    The motion is the straight line through the samples. It starts from rest and is followed by stillness.

    Parameters
    ----------
    acceleration : array_like
        At least two samples, m/s².
    dt : float
        The time step, s.
    name : str, default "record"
        Its label in results.
    floor : int, optional
        The floor whose motion this is, under the earthquake `name`. `response_spectrum` then labels a list of
        such records by record and floor.

    Examples
    --------
    >>> Record([0.0, 1.5, -2.0], dt=0.01).pga
    2.0
    """

    acceleration: Floats
    dt: float
    name: str
    floor: int | None = None

    def __init__(
        self, acceleration: ArrayLike, dt: float, name: str = "record", *, floor: int | None = None
    ) -> None:
        samples = finite("acceleration", acceleration, ndim=1)
        if len(samples) < 2:
            raise ValueError("a record needs at least two samples of acceleration")
        freeze(self, acceleration=samples, dt=positive_number("the time step dt", dt), name=str(name))
        freeze(self, floor=None if floor is None else whole_number("floor", floor, 0, 10_000))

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

        Parameters
        ----------
        start, end : float, default 0.05 and 0.95
            The fractions.

        Returns
        -------
        float
            The duration, s.

        Examples
        --------
        >>> round(Record(np.ones(101), dt=0.1).significant_duration(), 6)
        9.0
        """
        return _processing.time_between(self.arias_history, start, end) * self.dt

    def scaled(self, factor: float | None = None, *, pga: float | None = None) -> Record:
        """The record times `factor`, or brought to a peak of `pga`.

        Parameters
        ----------
        factor : float, optional
            The multiplier.
        pga : float, optional
            The peak, m/s², in place of a factor.

        Returns
        -------
        Record
        """
        if factor is not None and pga is None:
            return self._with(self.acceleration * finite("factor", factor, ndim=0))
        if factor is not None or pga is None:
            raise ValueError("give either a factor or pga=")
        if self.pga == 0:
            raise ValueError(f"{self.name} is zero throughout, so no factor gives it that peak")
        return self._with(self.acceleration * (positive_number("pga", pga) / self.pga))

    def trimmed(self, start: float = 0.0, end: float | None = None) -> Record:
        """The samples from `start` to `end` seconds, with time counted afresh from the first.

        Parameters
        ----------
        start, end : float, default the whole record
            In s.

        Returns
        -------
        Record
        """
        return self._with(_processing.trim(self.acceleration, self.dt, start, end))

    def resampled(self, dt: float) -> Record:
        """The record at another step.

        A finer step follows the straight lines between the samples, so spectra stay as they were. For a
        coarser one, what it cannot carry is filtered out first, so that nothing is aliased.

        Parameters
        ----------
        dt : float
            The new step, s.

        Returns
        -------
        Record
        """
        dt = positive_number("the time step dt", dt)
        return Record(_processing.resample(self.acceleration, self.dt, dt), dt, self.name, floor=self.floor)

    def filtered(
        self, low: float | None = None, high: float | None = None, *, order: int = 4, keep_pads: bool = False
    ) -> Record:
        """The frequencies from `low` to `high` Hz, by a Butterworth filter run both ways (no phase shift).

        The gain at a corner is one half. The filter spreads motion into zeros added at both ends.

        Parameters
        ----------
        low, high : float, optional
            The corners, Hz. Either may be left out.
        order : int, default 4
            Of the filter, in each direction.
        keep_pads : bool, default False
            Keep the added ends, which stops displacement from drifting (Boore 2005).

        Returns
        -------
        Record
        """
        return self._with(_processing.band_pass(self.acceleration, self.dt, low, high, order, keep_pads))

    def baseline_corrected(self, degree: int = 1) -> Record:
        """The record less the best-fitting polynomial.

        Parameters
        ----------
        degree : int, default 1
            Of the polynomial; 0 removes the mean.

        Returns
        -------
        Record
        """
        return self._with(_processing.remove_trend(self.acceleration, degree))

    def _with(self, acceleration: Floats) -> Record:
        return Record(acceleration, self.dt, self.name, floor=self.floor)

    def __repr__(self) -> str:
        samples = len(self.acceleration)
        floor = "" if self.floor is None else f"floor {self.floor}, "
        return f"Record({self.name!r}, {floor}{samples} samples, dt={self.dt:g} s, pga={self.pga:.4g} m/s²)"


Records: TypeAlias = Record | Iterable[Record]


def as_records(records: object) -> tuple[list[Record], list[str] | None]:
    """One or several records as a list, and the labels of their `record` dimension.

    Parameters
    ----------
    records : Record or iterable of Record
        Anything else is refused.

    Returns
    -------
    list of Record
        The records.
    list of str or None
        None for a lone Record, which adds no dimension. Repeated names are numbered.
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
    names = [each.name if each.floor is None else f"{each.name} floor {each.floor}" for each in listed]
    counts = Counter(names)
    return listed, [
        name if counts[name] == 1 else f"{name} #{place}" for place, name in enumerate(names, start=1)
    ]
