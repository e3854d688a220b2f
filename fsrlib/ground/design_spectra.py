"""Smooth ground spectra of design codes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative, one_of, positive_number


@runtime_checkable
class DesignSpectrum(Protocol):
    """Anything that gives mean peak pseudo-accelerations can serve as a design spectrum."""

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """Pseudo-acceleration in m/s²; `periods` and `damping` broadcast against each other."""
        ...


# S, TB, TC, TD by spectrum type and ground type.
_EUROCODE_SHAPES = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
# avg/ag, TB, TC, TD by spectrum type.
_EUROCODE_VERTICAL = {1: (0.9, 0.05, 0.15, 1.0), 2: (0.45, 0.05, 0.15, 1.0)}
_EUROCODE_PLATEAUS = {"horizontal": 2.5, "vertical": 3.0}


def eurocode_damping_factor(damping: ArrayLike) -> Floats:
    """η = √(10/(5 + ξ)) ≥ 0.55 of EN 1998-1:2004, 3.2.2.2, from damping as a fraction."""
    return np.maximum(np.sqrt(10 / (5 + 100 * damping_ratios(damping))), 0.55)


@dataclass(frozen=True)
class Eurocode8:
    """Elastic spectrum of EN 1998-1:2004, 3.2.2, with the recommended constants.

    The code stops at 4 s; the constant-displacement branch is continued beyond. Checked against public
    implementations, not against the standard's own text.

    Parameters
    ----------
    ag : float
        The horizontal design acceleration on rock, m/s².
    soil : {"A", "B", "C", "D", "E"}, default "A"
        The ground type, on which the vertical spectrum does not depend.
    type : {1, 2}, default 1
        Type 2 is for earthquakes of magnitude 5.5 or less.
    direction : {"horizontal", "vertical"}, default "horizontal"

    Examples
    --------
    >>> Eurocode8(ag=1.0, soil="B").psa([0.0, 0.3, 1.0])
    array([1.2, 3. , 1.5])
    >>> Eurocode8(ag=1.0, direction="vertical").psa([0.0, 0.1, 0.3])
    array([0.9 , 2.7 , 1.35])
    """

    ag: float
    soil: str = "A"
    type: int = 1
    direction: str = "horizontal"

    def __post_init__(self) -> None:
        freeze(self, ag=positive_number("ag", self.ag), soil=str(self.soil).upper())
        if self.type not in (1, 2):
            raise ValueError(f"the Eurocode 8 spectrum type must be 1 or 2, not {self.type!r}")
        if self.soil not in _EUROCODE_SHAPES[self.type]:
            raise ValueError(f"soil must be A, B, C, D or E, not {self.soil!r}")
        freeze(self, direction=str(self.direction).lower())
        one_of("direction", self.direction, _EUROCODE_PLATEAUS)

    @property
    def _shape(self) -> tuple[float, float, float, float]:
        upright = self.direction == "vertical"
        return _EUROCODE_VERTICAL[self.type] if upright else _EUROCODE_SHAPES[self.type][self.soil]

    @property
    def pga(self) -> float:
        """ag·S, or avg for the vertical spectrum, m/s²."""
        return self.ag * self._shape[0]

    @property
    def corner_periods(self) -> tuple[float, float, float]:
        """TB, TC and TD, s."""
        return self._shape[1:]

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """Pseudo-acceleration in m/s²; `periods` and `damping` broadcast against each other."""
        period = non_negative("periods", periods)
        t_b, t_c, t_d = self.corner_periods
        plateau = _EUROCODE_PLATEAUS[self.direction] * eurocode_damping_factor(damping)
        rising = 1 + period / t_b * (plateau - 1)
        falling = plateau * t_c / np.maximum(period, t_c) * t_d / np.maximum(period, t_d)
        return self.pga * np.where(period < t_b, rising, falling)
