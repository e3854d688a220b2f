"""One oscillator on another, in closed form (chapter 3).

The response is the equipment's displacement relative to the structure, under white noise of one-sided
intensity 1. Moments come as λ₀, λ₁, λ₂. A complex frequency ω* belongs to the motion exp(iω*t).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import Complexes, Floats, damping_ratios, finite, freeze, non_negative, positive_number
from fsrlib.methods.igusa1983.parts import TOLERANCE
from fsrlib.solvers.tuning import tuning_band
from fsrlib.structures.linear import LinearSystem, linear_system

_POWERS = np.arange(3) - 3.0


@dataclass(frozen=True)
class TwoDOF:
    """Equipment on a structure: circular frequencies, damping ratios, and the ratio ε of their masses.

    For one mode of a building, `mass_ratio` is the effective one, m φ²/M.

    Parameters
    ----------
    primary_frequency, secondary_frequency : float
        Of each oscillator alone, rad/s.
    primary_damping, secondary_damping : float
        Fractions of critical.
    mass_ratio : float
        The equipment's mass over the structure's.

    Examples
    --------
    >>> pump = TwoDOF(10.0, 0.05, 10.0, 0.02, mass_ratio=0.001)
    >>> pump.is_tuned(), pump.may_ignore_interaction(), round(pump.interaction_error(), 2)
    (True, False, 0.25)
    """

    primary_frequency: float
    primary_damping: float
    secondary_frequency: float
    secondary_damping: float
    mass_ratio: float

    def __post_init__(self) -> None:
        for name in ("primary_frequency", "secondary_frequency"):
            freeze(self, **{name: positive_number(name, getattr(self, name))})
        for name in ("primary_damping", "secondary_damping"):
            freeze(self, **{name: float(damping_ratios(getattr(self, name), name, ndim=0))})
        freeze(self, mass_ratio=float(non_negative("mass_ratio", self.mass_ratio, ndim=0)))

    @classmethod
    def from_averages(
        cls,
        detuning: float,
        damping: float,
        damping_difference: float,
        mass_ratio: float,
        frequency: float = 1.0,
    ) -> TwoDOF:
        """From β, ξ_a, ξ_d, ε and ω_a (Eq. 3.1). Differences are primary less secondary."""
        beta, xi_d = float(finite("detuning", detuning, ndim=0)), damping_difference
        return cls(
            frequency * (1 + beta / 2),
            damping + xi_d / 2,
            frequency * (1 - beta / 2),
            damping - xi_d / 2,
            mass_ratio,
        )

    @property
    def average_frequency(self) -> float:
        return (self.primary_frequency + self.secondary_frequency) / 2

    @property
    def average_damping(self) -> float:
        return (self.primary_damping + self.secondary_damping) / 2

    @property
    def detuning(self) -> float:
        """β = (ω₁ − ω₂)/ω_a."""
        return (self.primary_frequency - self.secondary_frequency) / self.average_frequency

    @property
    def damping_difference(self) -> float:
        return self.primary_damping - self.secondary_damping

    @property
    def system(self) -> LinearSystem:
        """The exact model (Eq. 3.12), with the structure first and of unit mass."""
        w1, xi1, w2, xi2, epsilon = vars(self).values()
        base, link = np.diag([1.0, 0.0]), epsilon * np.array([[1.0, -1.0], [-1.0, 1.0]])
        stiffness, damping = w1**2 * base + w2**2 * link, 2 * xi1 * w1 * base + 2 * xi2 * w2 * link
        return linear_system([1.0, positive_number("mass_ratio", epsilon)], stiffness, damping)

    def tuned_modes(self) -> tuple[Complexes, Complexes]:
        """Both ω*, and α of each shape (α, 1), for small ξ, β and √ε (Eq. 3.50)."""
        offset = complex(self.detuning, self.damping_difference)
        root = np.array([-1, 1]) * np.sqrt(self.mass_ratio + offset**2)
        return self.average_frequency * (1 + 1j * self.average_damping + root / 2), -offset - root

    def detuned_modes(self) -> tuple[Complexes, Floats]:
        """ω* of the structure's and the equipment's mode, and their shapes in columns (Eqs 3.76, 3.78)."""
        w1, xi1, w2, xi2, epsilon = vars(self).values()
        gain = w2**2 / self._gap()
        return np.array([w1 * (1 + 1j * xi1), w2 * (1 + 1j * xi2)]), np.array(
            [[1, epsilon * gain], [-gain, 1]]
        )

    def tuned_moments(self, second_order: bool = False) -> Floats:
        """Eq. 3.41e or, with the `second_order` numerators, Eq. 3.41a, b and d."""
        w1, xi1, w2, xi2, epsilon = vars(self).values()
        xi_a, b = self.average_damping, (w1 - w2) / w2
        if not second_order:
            return np.asarray(2 * np.pi * xi_a * self.average_frequency**_POWERS / self._denominator(epsilon))
        terms = [
            3 * b * xi1 + 3 * b**2 * xi1 + epsilon * (xi1 + 3 * xi2) + 16 * xi_a**2 * xi1,
            2 * b * xi1 + b**2 * xi1 + 3 / 8 * epsilon * (xi1 + 5 * xi2) + xi_a * xi1 * (8 * xi1 + 3 * xi2),
            b * xi1 + epsilon * xi2 + 8 * xi_a * xi1**2,
        ]
        return np.asarray(np.pi * w1**_POWERS * (2 * xi_a + np.array(terms)) / self._denominator(epsilon))

    def detuned_moments(self) -> Floats:
        """Eq. 3.82, which grows without limit towards tuning."""
        w1, w2 = self.primary_frequency, self.secondary_frequency
        xi1, xi2 = self._damped()
        return np.asarray(np.pi / 4 * (w1**2 / self._gap()) ** 2 * (w1**_POWERS / xi1 + w2**_POWERS / xi2))

    def matched_moments(self, interaction: bool = True) -> Floats:
        """Eq. 3.85, for any tuning; without `interaction`, Eq. 3.101."""
        w1, xi1, w2, xi2, epsilon = vars(self).values()
        numerator = np.pi * (w1 / self.average_frequency) ** 4 * (w1**_POWERS * xi2 + w2**_POWERS * xi1)
        return np.asarray(numerator / self._denominator(epsilon if interaction else 0.0))

    def crossing_rate(self) -> float:
        """ν of a tuned system (Eq. 3.45a)."""
        xi1, xi2 = self._damped()
        return self.primary_frequency / np.pi * (1 - self.detuning * xi1 / (xi1 + xi2))

    def shape_factor(self) -> float:
        """δ of a tuned system (Eq. 3.45b)."""
        xi1, xi2 = self._damped()
        spread = self.detuning**2 * xi1 * xi2 / (xi1 + xi2) ** 2
        return float(np.sqrt(spread + self.mass_ratio / 4 + xi1 * xi2))

    def is_tuned(self, tolerance: float = TOLERANCE) -> bool:
        """Whether `detuned_moments` would err by more than about `tolerance` (Eq. 3.88)."""
        return bool(abs(self.detuning) < tuning_band(*self._damped(), self.mass_ratio, tolerance))

    def interaction_error(self) -> float:
        """The fraction by which ignoring interaction overstates the mean square (Eq. 3.103, less 1)."""
        return self._denominator(self.mass_ratio) / self._denominator(0.0) - 1

    def may_ignore_interaction(self, tolerance: float = TOLERANCE) -> bool:
        """Whether `interaction_error` is below `tolerance` (Eq. 3.105); at tuning, ε < 4 ξ₁ ξ₂ e."""
        return self.interaction_error() < positive_number("tolerance", tolerance)

    def _denominator(self, mass_ratio: float) -> float:
        """D of Eq. 3.41c."""
        (xi1, xi2), xi_a = self._damped(), self.average_damping
        return 16 * (xi1 * xi2 * (4 * xi_a**2 + self.detuning**2) + mass_ratio * xi_a**2)

    def _damped(self) -> tuple[float, float]:
        return (
            positive_number("primary_damping", self.primary_damping),
            positive_number("secondary_damping", self.secondary_damping),
        )

    def _gap(self) -> float:
        if self.primary_frequency == self.secondary_frequency:
            raise ValueError(
                "the detuned formulas are infinite at exact tuning: use the tuned or matched ones"
            )
        return self.primary_frequency**2 - self.secondary_frequency**2
