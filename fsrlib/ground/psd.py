"""Power spectral densities of ground acceleration: one-sided, per rad/s.

The mean square acceleration is ∫₀^∞ G(ω) dω. A PSD without a `duration` gives rms responses; with the
duration of the strong shaking, in seconds, it gives mean peaks. Any consistent units will do.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import (
    Floats,
    damping_ratios,
    freeze,
    non_negative,
    one_for_each,
    positive,
    positive_number,
)


@dataclass(frozen=True)
class WhiteNoise:
    """A ground acceleration with one density G(ω) at all frequencies.

    Parameters
    ----------
    intensity : float
        G, one-sided, m²/s³.
    cutoff : float, optional
        The end of the band, rad/s.
    duration : float, optional
        Of the strong motion, s. With it responses are mean peaks, and without it rms values.

    Examples
    --------
    >>> WhiteNoise(0.002, cutoff=100).density([10, 200])
    array([0.002, 0.   ])
    """

    intensity: float
    cutoff: float | None = field(default=None, kw_only=True)
    duration: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        freeze(self, intensity=positive_number("intensity", self.intensity))
        _check_optional(self, "cutoff", "duration")

    def density(self, frequencies: ArrayLike) -> Floats:
        """G at these circular frequencies."""
        return self.intensity * _in_band(non_negative("frequencies", frequencies), self.cutoff)


@dataclass(frozen=True, eq=False, init=False)
class KanaiTajimi:
    """White noise filtered by one soil layer, or the sum of several.

    G(ω) = Σ G₀ (ω_g⁴ + 4ξ_g²ω_g²ω²) / ((ω_g² − ω²)² + 4ξ_g²ω_g²ω²).

    Parameters
    ----------
    intensity : float or array_like
        G₀ of each term, one-sided, m²/s³.
    frequency : float or array_like, default 5π
        ω_g, rad/s.
    damping : float or array_like, default 0.6
        ξ_g, a fraction of critical.
    cutoff : float, optional
        The end of the band, rad/s.
    high_pass : pair of floats, optional
        ω_f in rad/s and ξ_f of the Clough-Penzien filter ω⁴ / ((ω_f² − ω²)² + 4ξ_f²ω_f²ω²), which makes the
        ground's velocity and displacement finite.
    duration : float, optional
        Of the strong motion, s. With it responses are mean peaks, and without it rms values.

    Examples
    --------
    >>> KanaiTajimi(0.01, frequency=15.0, damping=0.5).density([0, 15])
    array([0.01, 0.02])
    """

    intensity: Floats
    frequency: Floats
    damping: Floats
    cutoff: float | None
    high_pass: tuple[float, float] | None
    duration: float | None

    def __init__(
        self,
        intensity: ArrayLike,
        frequency: ArrayLike = 5 * np.pi,
        damping: ArrayLike = 0.6,
        *,
        cutoff: float | None = None,
        high_pass: tuple[float, float] | None = None,
        duration: float | None = None,
    ) -> None:
        terms = {
            "intensity": positive("intensity", intensity),
            "frequency": positive("frequency", frequency),
            "damping": positive("damping", damping_ratios(damping)),
        }
        count = max(values.size for values in terms.values())
        freeze(self, **{name: one_for_each(name, values, count, "terms") for name, values in terms.items()})
        if high_pass is not None:
            if np.shape(high_pass) != (2,):
                raise ValueError(f"high_pass must be a pair (frequency, damping), not {high_pass!r}")
            corner, ratio = positive("high_pass", high_pass)
            high_pass = (float(corner), float(damping_ratios(ratio, "the damping of high_pass")))
        freeze(self, cutoff=cutoff, high_pass=high_pass, duration=duration)
        _check_optional(self, "cutoff", "duration")

    def density(self, frequencies: ArrayLike) -> Floats:
        """G at these circular frequencies."""
        omega = non_negative("frequencies", frequencies)
        r2 = (omega[..., None] / self.frequency) ** 2
        viscous = 4 * self.damping**2 * r2
        total: Floats = (self.intensity * (1 + viscous) / ((1 - r2) ** 2 + viscous)).sum(axis=-1)
        if self.high_pass:
            corner, ratio = self.high_pass
            f2 = (omega / corner) ** 2
            total = total * f2**2 / ((1 - f2) ** 2 + 4 * ratio**2 * f2)
        return total * _in_band(omega, self.cutoff)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class TabulatedPSD:
    """A PSD of straight lines through a table, and zero outside it.

    Parameters
    ----------
    frequencies : array_like
        Ascending, rad/s.
    densities : array_like
        G at each, one-sided, m²/s³.
    duration : float, optional
        Of the strong motion, s. With it responses are mean peaks, and without it rms values.

    Examples
    --------
    >>> TabulatedPSD([10, 20], [1.0, 3.0]).density([5, 15])
    array([0., 2.])
    """

    frequencies: Floats
    densities: Floats
    duration: float | None

    def __init__(
        self, frequencies: ArrayLike, densities: ArrayLike, *, duration: float | None = None
    ) -> None:
        omega = non_negative("frequencies", frequencies, ndim=1)
        if len(omega) < 2 or np.any(np.diff(omega) <= 0):
            raise ValueError("a tabulated PSD needs two or more frequencies in ascending order")
        values = one_for_each("densities", non_negative("densities", densities), len(omega), "frequencies")
        if not values.any():
            raise ValueError("densities are all zero: the ground would not move")
        freeze(self, frequencies=omega, densities=values, duration=duration)
        _check_optional(self, "duration")

    @property
    def cutoff(self) -> float:
        """The highest frequency, rad/s."""
        return float(self.frequencies[-1])

    def density(self, frequencies: ArrayLike) -> Floats:
        """G at these circular frequencies."""
        omega = non_negative("frequencies", frequencies)
        return np.interp(omega, self.frequencies, self.densities, left=0.0, right=0.0)

    def __repr__(self) -> str:
        band = f"{len(self.frequencies)} points to {self.cutoff:.4g} rad/s"
        return f"TabulatedPSD({band}, duration={self.duration})"


PSD: TypeAlias = WhiteNoise | KanaiTajimi | TabulatedPSD


def _in_band(omega: Floats, cutoff: float | None) -> Floats:
    return np.where(omega <= (cutoff or np.inf), 1.0, 0.0)


def _check_optional(psd: PSD, *names: str) -> None:
    given = {name: value for name in names if (value := getattr(psd, name)) is not None}
    freeze(psd, **{name: positive_number(name, value) for name, value in given.items()})
