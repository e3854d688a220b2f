"""The ground spectra of ASCE 7-22 and of USNRC Regulatory Guide 1.60.

Both were checked against public implementations, not against the standards' own text.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative, positive_number
from fsrlib._warn import warn
from fsrlib.ground._other_damping import redamped
from fsrlib.ground.design_spectra import eurocode_damping_factor
from fsrlib.ground.units import G


@dataclass(frozen=True)
class ASCE7:
    """The two-period design spectrum of ASCE 7-22, 11.4.5.2.

    The standard gives it at 5 % damping: at any other it is scaled by Eurocode 8's η, with a warning. A
    site's multi-period spectrum is a table, for `TabulatedSpectrum`.

    Parameters
    ----------
    sds, sd1 : float
        S_DS and S_D1, **in m/s²**: write `1.0 * fsr.G`.
    tl : float, default 8
        T_L, s.

    Examples
    --------
    >>> ASCE7(sds=1.0 * G, sd1=0.6 * G, tl=8).psa([0, 0.06, 0.3, 1, 10]) / G
    array([0.4  , 0.7  , 1.   , 0.6  , 0.048])
    """

    sds: float
    sd1: float
    tl: float = 8.0

    def __post_init__(self) -> None:
        freeze(self, **{name: positive_number(name, value) for name, value in vars(self).items()})
        if self.tl <= self.sd1 / self.sds:
            raise ValueError(f"tl must exceed Ts = sd1/sds = {self.sd1 / self.sds:.3g} s: give both in m/s²")

    @property
    def pga(self) -> float:
        """0.4 S_DS, m/s²."""
        return 0.4 * self.sds

    @property
    def corner_periods(self) -> tuple[float, float, float]:
        """T0, Ts and TL, s."""
        return 0.2 * self.sd1 / self.sds, self.sd1 / self.sds, self.tl

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """Pseudo-acceleration in m/s²; `periods` and `damping` broadcast against each other."""
        period, xi = non_negative("periods", periods), damping_ratios(damping)
        t_0, t_s, t_l = self.corner_periods
        rising = 0.4 + 0.6 * period / t_0
        falling = t_s / np.maximum(period, t_s) * t_l / np.maximum(period, t_l)
        if not np.allclose(xi, 0.05):
            warn("ASCE 7 gives its spectrum at 5 % damping only: it was scaled by Eurocode 8's η")
        standard = self.sds * np.where(period < t_0, rising, falling)
        return redamped(standard, period < t_0, self.pga, self.sds, 0.05, xi)


_DAMPINGS = np.array([0.005, 0.02, 0.05, 0.07, 0.10])
# At each damping, the amplification of acceleration at points B and C, and of displacement at D.
_AMPLIFICATIONS = {
    "horizontal": [
        [4.96, 3.54, 2.61, 2.27, 1.90],
        [5.95, 4.25, 3.13, 2.72, 2.28],
        [3.20, 2.50, 2.05, 1.88, 1.70],
    ],
    "vertical": [
        [4.96, 3.54, 2.61, 2.27, 1.90],
        [5.67, 4.05, 2.98, 2.59, 2.17],
        [2.13, 1.67, 1.37, 1.25, 1.13],
    ],
}
_RIGID_PERIOD = 1 / 33
_DISPLACEMENT_PER_G = 36 * 0.0254


@dataclass(frozen=True)
class RG160:
    """The design spectrum of USNRC Regulatory Guide 1.60.

    Lines are straight on log-log axes between the control points, whose factors are linear in damping between
    the guide's rows. Outside its 0.5 to 10 % the nearest row is scaled by Eurocode 8's η, with a warning.

    Parameters
    ----------
    pga : float
        The horizontal peak ground acceleration, m/s².
    direction : {"horizontal", "vertical"}, default "horizontal"

    Examples
    --------
    >>> RG160(pga=1.0).psa([0.02, 0.2, 1.0]).round(4)
    array([1.    , 2.8369, 1.4739])
    """

    pga: float
    direction: str = "horizontal"

    def __post_init__(self) -> None:
        freeze(self, pga=positive_number("pga", self.pga), direction=str(self.direction).lower())
        if self.direction not in _AMPLIFICATIONS:
            raise ValueError(f'direction must be "horizontal" or "vertical", not {self.direction!r}')

    @property
    def corner_periods(self) -> tuple[float, float, float]:
        """The periods of the control points B, C and D, s."""
        return 1 / 9, 1 / 2.5 if self.direction == "horizontal" else 1 / 3.5, 4.0

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """Pseudo-acceleration in m/s²; `periods` and `damping` broadcast against each other."""
        period, xi = non_negative("periods", periods), damping_ratios(damping)
        nearest = np.clip(xi, _DAMPINGS[0], _DAMPINGS[-1])
        if not np.allclose(xi, nearest):
            warn("RG 1.60 covers 0.5 to 10 % damping: its nearest row was scaled by Eurocode 8's η")
        eta = eurocode_damping_factor(xi) / eurocode_damping_factor(nearest)
        at_b, at_c, at_d = (
            eta * np.interp(nearest, _DAMPINGS, row) for row in _AMPLIFICATIONS[self.direction]
        )
        t_b, t_c, t_d = self.corner_periods
        at_d = at_d * _DISPLACEMENT_PER_G / G * (2 * np.pi / t_d) ** 2

        def progress(start: float, end: float) -> Floats:
            return np.asarray(np.log(np.clip(period, start, end) / start) / np.log(end / start))

        factor = at_b ** progress(_RIGID_PERIOD, t_b)
        factor = factor * (at_c / at_b) ** progress(t_b, t_c) * (at_d / at_c) ** progress(t_c, t_d)
        return np.asarray(self.pga * factor * (t_d / np.maximum(period, t_d)) ** 2)
