"""The building, the two secondary systems and the inferred ground inputs, in kip, ft and s."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from fsrlib._arrays import Floats, positive_number
from fsrlib.ground.psd import TabulatedPSD
from fsrlib.reproductions import singh1983
from fsrlib.reproductions.scoring import printed_values
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.secondary import SecondarySystem, secondary_system

REPORT = "burdisso-1986"
MASS_RATIOS = (0.01, 0.05, 0.1)
GROUND_PEAKS = (0.3, 0.4)
"""Peak ground displacement and velocity, from Table 14."""

ELEMENTS = {
    "A": ("10-9", "9-8", "8-7", "7-6", "10-5", "8-3", "6-1"),
    "B": ("9-8", "8-7", "7-6", "6-0", "9-4", "7-2"),
}
"""The springs in the order of Tables 20 and 21. The report numbers floors 0 to 5 and masses from 6."""

_FLOOR_MASS = 33.5
_STIFFNESSES = {"A": (550.0,) * 4 + (300.0,) * 3, "B": (310.0,) * 4 + (230.0,) * 2}
# Both inputs were fitted to Tables 8-19, never to the forces: (ω, peak factor) and (ω, R_d, R_v).
_PEAK_FACTORS = (
    (5, 3.68), (7, 3.60), (9, 4.05), (11.3, 3.40), (15.5, 3.93),
    (19, 3.86), (21, 4.51), (25, 4.67), (32, 4.08),
)  # fmt: skip
_FITTED_AT_2_PERCENT = (
    (11.076, 0.0584, 0.651), (17.602, 0.0303, 0.520), (21.434, 0.0213, 0.441), (25.306, 0.0166, 0.409),
)  # fmt: skip
_FITTED_AT_5_PERCENT = (
    (20.38, 0.0173, 0.3355), (32.12, 0.0063, 0.181), (41.26, 0.0037, 0.1325), (47.06, 0.0025, 0.101),
)  # fmt: skip


class _PSDInFeet(TabulatedPSD):
    acceleration_units = "ft/s²"


@dataclass(frozen=True)
class Example:
    """The inputs of chapter IV, with the report's values as defaults.

    Parameters
    ----------
    floor_mass : float, default 33.5
        Of each of the five floors, kip s²/ft.
    storey_stiffness : float, default 20150
        Of each storey, kip/ft.
    building_damping, pipe_damping : float, default 0.05 and 0.02
        The ratio in every mode.
    tuning : float, default 1
        A factor on the frequencies of both secondary systems.
    intensity : float, default 1
        A factor on the ground motion.
    """

    floor_mass: float = _FLOOR_MASS
    storey_stiffness: float = 2 * 10075.0
    building_damping: float = 0.05
    pipe_damping: float = 0.02
    tuning: float = 1.0
    intensity: float = 1.0

    def building(self) -> LinearSystem:
        """Five equal storeys."""
        return shear_building([self.floor_mass] * 5, self.storey_stiffness, damping=self.building_damping)

    def secondary(self, configuration: str, mass_ratio: float = 0.1) -> SecondarySystem:
        """System "A" or "B", with each mass `mass_ratio` times a floor's, and springs in proportion."""
        if configuration not in ELEMENTS:
            raise ValueError(f'the configuration must be "A" or "B", not {configuration!r}')
        mass = positive_number("mass_ratio", mass_ratio) * self.floor_mass
        scale = mass / (0.1 * _FLOOR_MASS) * positive_number("tuning", self.tuning) ** 2
        springs, supports = {}, {}
        for element, stiffness in zip(ELEMENTS[configuration], _STIFFNESSES[configuration], strict=True):
            node, other = map(int, element.split("-"))
            if other > 5:
                springs[node - 5, other - 5] = scale * stiffness
            else:
                supports[node - 5, other] = scale * stiffness
        return secondary_system([mass] * (len(springs) + 1), springs, supports, self.pipe_damping)

    def ground(self) -> TabulatedPSD:
        """`ground_psd` at this intensity."""
        return ground_psd(self.intensity)

    @property
    def ground_peaks(self) -> tuple[float, float]:
        """The ground's peak displacement and velocity, ft and ft/s."""
        return self.intensity * GROUND_PEAKS[0], self.intensity * GROUND_PEAKS[1]


REPORTS_OWN = Example()


def building() -> LinearSystem:
    """Five equal storeys with 5 % in each mode. The mass and stiffness are those that give Table 1.

    Returns
    -------
    LinearSystem
        In kip, ft and s.
    """
    return REPORTS_OWN.building()


def secondary(configuration: str, mass_ratio: float = 0.1, tuning: float = 1.0) -> SecondarySystem:
    """One of the two secondary systems. Node 1 is the report's node 6.

    Parameters
    ----------
    configuration : {"A", "B"}
    mass_ratio : float, default 0.1
        One secondary mass over one floor's.
    tuning : float, default 1
        A factor on its frequencies.

    Returns
    -------
    SecondarySystem
        In kip, ft and s.
    """
    return Example(tuning=tuning).secondary(configuration, mass_ratio)


@cache
def ground_psd(intensity: float = 1.0) -> TabulatedPSD:
    """The PSD of Singh & Mehta (1983) times a fitted peak factor squared: its rms responses are peaks.

    Parameters
    ----------
    intensity : float, default 1
        A factor on the motion.

    Returns
    -------
    TabulatedPSD
        One-sided, in ft²/s³.
    """
    shape = singh1983.ground()
    knots, factors = np.transpose(_PEAK_FACTORS)
    omega = np.union1d(np.append(np.arange(0, 48, 0.5), np.linspace(48, 40 * np.pi, 40)), knots)
    scale = positive_number("intensity", intensity) * np.interp(omega, knots, factors)
    return _PSDInFeet(omega, scale**2 * shape.density(omega))


def ground_ordinates(frequencies: Floats, damping: Floats) -> tuple[Floats, Floats]:
    """R_d and R_v at the nearest frequency of Table 14 or of the fitted list, whatever the damping.

    Parameters
    ----------
    frequencies, damping : ndarray
        Of the oscillators, rad/s and ratios.

    Returns
    -------
    R_d, R_v : ndarray
        In ft and ft/s.
    """
    known = _known_ordinates()
    nearest = np.abs(np.subtract.outer(frequencies, known[:, 0])).argmin(axis=-1)
    return known[nearest, 1], known[nearest, 2]


@cache
def _known_ordinates() -> Floats:
    table = printed_values(REPORT, "14")
    rows = [row for row, column in table if column == "AD" and row.startswith("m/M=0.01")][:-1]
    given = [(float(row.split("=")[-1]), table[row, "AD"], table[row, "AV"]) for row in rows]
    return np.array([*given, *_FITTED_AT_2_PERCENT, *_FITTED_AT_5_PERCENT])
