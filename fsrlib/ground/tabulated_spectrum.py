"""A user's own design spectrum, as a table."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative, positive
from fsrlib._warn import warn
from fsrlib.ground._other_damping import redamped

_OUTSIDE = ("warn", "extend", "refuse")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class TabulatedSpectrum:
    """A design spectrum from a table of pseudo-accelerations.

    Lines are straight on log-log axes (on linear axes from a period of 0), and between dampings they are
    straight in 1/√(5 % + ξ). Beyond the table it is extended: level towards period 0; along its last
    slope towards long periods, but neither rising nor falling faster than 1/T²; and by Eurocode 8's η from
    the nearest damping.

    Parameters
    ----------
    periods : array_like
        In s, in any order.
    accelerations : array_like
        In m/s², with a row for each damping.
    damping : float or array_like, default 0.05
        Fractions of critical.
    outside : {"warn", "extend", "refuse"}, default "warn"
        Whether the table is extended with a warning, without one, or not at all.

    Examples
    --------
    >>> TabulatedSpectrum([0.0, 0.1, 0.5, 2.0], [2.0, 5.0, 5.0, 1.25]).psa([0.05, 1.0])
    array([3.5, 2.5])
    """

    periods: Floats
    accelerations: Floats
    damping: Floats
    outside: str

    def __init__(
        self,
        periods: ArrayLike,
        accelerations: ArrayLike,
        damping: ArrayLike = 0.05,
        *,
        outside: str = "warn",
    ) -> None:
        period = non_negative("periods", periods, ndim=1)
        xi = np.atleast_1d(damping_ratios(damping))
        values = np.atleast_2d(positive("accelerations", accelerations))
        if xi.ndim > 1 or values.shape != (len(xi), len(period)):
            raise ValueError(
                f"accelerations has shape {values.shape}, but there are {len(xi)} damping(s) and "
                f"{len(period)} periods: give a row of that length for each damping"
            )
        for name, labels in [("period", period), ("damping", xi)]:
            distinct, counts = np.unique(labels, return_counts=True)
            if counts.max() > 1:
                raise ValueError(f"the {name} {distinct[counts.argmax()]:g} is listed more than once")
        if len(period) < 2:
            raise ValueError("a tabulated spectrum needs at least two periods")
        if outside not in _OUTSIDE:
            raise ValueError(f"outside must be one of {', '.join(_OUTSIDE)}, not {outside!r}")
        ordered = values[np.ix_(xi.argsort(), period.argsort())]
        freeze(self, periods=np.sort(period), accelerations=ordered, damping=np.sort(xi), outside=outside)

    @property
    def pga(self) -> float:
        """The ordinate at period 0, m/s²; for a table that starts later, an extension of it."""
        return float(self.psa(0.0, self.damping[-1]))

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """Pseudo-acceleration.

        Parameters
        ----------
        periods : array_like
            In s.
        damping : array_like, default 0.05
            Fractions of critical, which broadcast against `periods`.

        Returns
        -------
        ndarray
            In m/s².
        """
        period, xi = np.broadcast_arrays(non_negative("periods", periods), damping_ratios(damping))
        self._check_range(period, xi)
        nearest = np.clip(xi, self.damping[0], self.damping[-1])
        levels, level = -((0.05 + self.damping) ** -0.5), -((0.05 + nearest) ** -0.5)
        result = np.zeros(period.shape)
        for row, unit, given in zip(self.accelerations, np.eye(len(levels)), self.damping, strict=True):
            on_rise = period < self.periods[np.argmax(row >= (1 - 1e-9) * row.max())]
            wanted = np.where(xi == nearest, given, xi)
            curve = redamped(
                self._along(row, period), on_rise | (period == 0), row[0], row.max(), given, wanted
            )
            result += np.interp(level, levels, unit) * curve
        return result

    def _along(self, row: Floats, period: Floats) -> Floats:
        has_zero = int(self.periods[0] == 0)
        log_t, log_a = np.log(self.periods[has_zero:]), np.log(row[has_zero:])
        first = self.periods[has_zero]
        log_period = np.log(np.maximum(period, first))
        slope = np.clip((log_a[-1] - log_a[-2]) / (log_t[-1] - log_t[-2]), -2, 0) if len(log_t) > 1 else 0
        curve = np.exp(np.interp(log_period, log_t, log_a) + slope * np.maximum(log_period - log_t[-1], 0))
        return np.where(period < first, np.interp(period, self.periods[:2], row[:2]), curve)

    def _check_range(self, period: Floats, xi: Floats) -> None:
        shortest, longest, least, most = *self.periods[[0, -1]], *self.damping[[0, -1]]
        covered = f"{100 * least:g}" + (f" to {100 * most:g} %" if most > least else " %")
        ways_out = [
            (period.min() < shortest * (1 - 1e-6), f"starts at {shortest:g} s", "held level below that"),
            (period.max() > longest * (1 + 1e-6), f"ends at {longest:g} s", "continued along its last slope"),
            (
                xi.min() < least - 1e-9 or xi.max() > most + 1e-9,
                f"is for {covered} damping",
                "scaled by Eurocode 8's η",
            ),
        ]
        for is_outside, limit, extension in ways_out:
            if is_outside and self.outside == "refuse":
                raise ValueError(f'the tabulated spectrum {limit}: widen the table, or say outside="extend"')
            if is_outside and self.outside == "warn":
                warn(f"the tabulated spectrum {limit}, and was {extension}")

    def __repr__(self) -> str:
        span = f"{len(self.periods)} periods from {self.periods[0]:g} to {self.periods[-1]:g} s"
        return f"TabulatedSpectrum({span}, damping {self.damping.tolist()})"


def __getattr__(name: str) -> Any:
    if name == "read_spectrum":  # its released home
        return importlib.import_module("fsrlib.files.design_spectra").read_spectrum
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
