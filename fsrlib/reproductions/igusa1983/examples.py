"""The report's example systems. Its sketches are lost, so the layouts were inferred from its tables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from fsrlib._arrays import Floats, damping_ratios, freeze, positive_number
from fsrlib.ground.psd import KanaiTajimi
from fsrlib.methods.igusa1983 import Subsystems, TwoDOF, subsystems_from_modes
from fsrlib.structures.linear import LinearSystem, linear_system
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem, equipment

SWEEPS = {4: (0.2, 1.5), 5: (0.5, 1.5), 6: (0.2, 1.5)}
"""The range of the variable frequency ω_s1 in each chapter's figures, rad/s."""

# The "Exact" columns fit this stiffness of primary 1 better than the 1.02² of Table 4.1.
TABULATED_STIFFNESS = 1.04

# The stiffness is that of Table 4.1. The dashpots are fitted to the damping of Table 4.2.
_CHAIN = np.array([[2.0, -1.0], [-1.0, 1.0]]) * 0.6057**2
_CHAIN_DASHPOTS = 0.12244


@dataclass(frozen=True, eq=False)
class Example:
    """A system of chapters 4 to 6, in modal coordinates of unit mass.

    `springs` is the assembly of springs and dashpots. `reference` is what the chapter's curves are judged
    by: the same in chapter 4, and otherwise the modal model, whose ζ stays fixed as ω_s1 moves.
    `response` is the row q, and `masses` are the modal masses of the report's tables.
    """

    parts: Subsystems
    springs: LinearSystem
    reference: LinearSystem
    response: Floats
    masses: Floats


@dataclass(frozen=True)
class Inputs:
    """What a reader may change in the examples of chapters 4 to 6; the defaults are the report's.

    Parameters
    ----------
    mass_ratio : float, default 0.01
        ε: each secondary modal mass over that of primary 1.
    primary_frequency : float, default 1.02
        Of primary 1, rad/s.
    primary_damping : float, default 0.02
        Of primary 1, as a fraction of critical.
    secondary_damping : float, default 0.01
        Of the equipment in chapter 4, and of mode s2 in the others.
    """

    mass_ratio: float = 0.01
    primary_frequency: float = 1.02
    primary_damping: float = 0.02
    secondary_damping: float = 0.01

    def __post_init__(self) -> None:
        freeze(self, **{name: positive_number(name, value) for name, value in vars(self).items()})
        for name in ("primary_damping", "secondary_damping"):
            damping_ratios(getattr(self, name), name)

    @property
    def mass_ratios(self) -> tuple[float, float, float]:
        """The report's points A, B and C: the mass ratio, its half and its tenth."""
        return self.mass_ratio, self.mass_ratio / 2, self.mass_ratio / 10

    def example(self, chapter: int, frequency: float, mass_ratio: float | None = None) -> Example:
        """`example` with these inputs, or with another `mass_ratio`."""
        epsilon = self.mass_ratio if mass_ratio is None else mass_ratio
        dampings = self.primary_damping, self.secondary_damping
        return example(chapter, frequency, epsilon, self.primary_frequency**2, *dampings)


REPORTED = Inputs()


def foundation_building(soil_dashpot: float = 4210.0) -> LinearSystem:
    """Chapter 2, in tonnes and kN: a foundation, which is floor 1, under two storeys.

    Parameters
    ----------
    soil_dashpot : float, default 4210
        Between the foundation and the ground, kN·s/m.

    Returns
    -------
    LinearSystem
    """
    soil = positive_number("soil_dashpot", soil_dashpot)
    stretch = np.diff(np.eye(3), axis=0, prepend=0.0)
    stiffness, damping = (
        stretch.T @ np.diag(links) @ stretch for links in ([82100, 11000, 11000], [soil, 91.6, 91.6])
    )
    return linear_system([600, 200, 200], stiffness, damping)


def foundation_equipment(floor: int = 1, stiffness: float = 14.4) -> SecondarySystem:
    """The equipment of chapter 2. Only the foundation gives the ratio of peaks in Table 2.3.

    Parameters
    ----------
    floor : int, default 1
        Where it stands; 1 is the foundation.
    stiffness : float, default 14.4
        Of its spring, kN/m.

    Returns
    -------
    SecondarySystem
    """
    mass, dashpot = 0.1, 0.024
    omega = np.sqrt(positive_number("stiffness", stiffness) / mass)
    return equipment(mass, 2 * np.pi / omega, floor, damping=dashpot / (2 * mass * omega))


def substitute_ground() -> KanaiTajimi:
    """Stands in for the lost motions of Table 2.3. The intensity was fitted to its peak of 0.113 m."""
    return KanaiTajimi(0.0192, frequency=5 * np.pi, damping=0.6, duration=11.0)


def two_dof(mass_ratio: float) -> TwoDOF:
    """The system of Tables 3.1 and 3.2.

    Parameters
    ----------
    mass_ratio : float
        The ε of the table's row.

    Returns
    -------
    TwoDOF
    """
    return TwoDOF.from_averages(0.04, 0.03, 0.04, mass_ratio)


def example(
    chapter: int,
    frequency: float,
    mass_ratio: float = 0.01,
    stiffness: float = 1.02**2,
    primary_damping: float = 0.02,
    secondary_damping: float = 0.01,
) -> Example:
    """The system of chapter 4, 5 or 6 at the secondary frequency ω_s1.

    Primary 1 is an oscillator, and primary 2 a chain of two storeys. Chapter 4 hangs one mass on both and
    the ground. Chapter 5 hangs masses a and b on primary 1 and the ground, and chapter 6 on all three.

    Parameters
    ----------
    chapter : int
        4, 5 or 6.
    frequency : float
        ω_s1, rad/s.
    mass_ratio, primary_damping, secondary_damping : float
        As in `Inputs`.
    stiffness : float, default 1.02²
        Of primary 1, whose mass is 1.

    Returns
    -------
    Example
    """
    if chapter not in SWEEPS:
        raise ValueError(f"chapter must be 4, 5 or 6, not {chapter!r}")
    w, epsilon = positive_number("frequency", frequency), positive_number("mass_ratio", mass_ratio)
    omega, xi, primary_shapes = _primary(stiffness, primary_damping, with_chain=chapter != 5)
    secondary_shapes = np.ones((1, 1)) if chapter == 4 else np.array([[1.0, 1.0], [-1.0, 1.0]])
    n, m = len(omega), len(secondary_shapes)
    shapes = scipy.linalg.block_diag(primary_shapes, secondary_shapes)
    lumps = np.append(np.ones(n), np.full(m, epsilon / m))
    masses = lumps @ shapes**2
    # Rows over the modal coordinates: how far each point moves.
    top, oscillator, a, b = (shapes[index] for index in (max(n - 2, 0), n - 1, n, -1))
    if chapter == 4:
        links = [(a - support, w**2 / 3, 2 * secondary_damping * w / 3) for support in (oscillator, top, 0.0)]
        own_omega, own_xi = [w], [secondary_damping]
    else:
        anchors = [(a - top, 1 / 3), (a, 1 / 6)]
        anchors += [(b, 1 / 2)] if chapter == 5 else [(b - oscillator, 1 / 3), (b, 1 / 6)]
        links = [(stretch, k, 2 * secondary_damping * k) for stretch, k in anchors]
        links.append((a - b, (w**2 - 1) / 4, (0.06 * w - 2 * secondary_damping) / 4))
        own_omega, own_xi = [w, 1.0], [0.03, secondary_damping]
    root = np.sqrt(masses)
    stretches = np.array([link[0] for link in links]) / root
    k, c = (epsilon * stretches.T * [link[part] for link in links] @ stretches for part in (1, 2))
    influence = lumps @ shapes / masses
    # The report holds ζ at its value for ω_s1 = 1, where the link a-b has no stiffness.
    zeta = -k[:n, n:] * np.outer(root[:n], root[n:]) / (epsilon * (w**2 if chapter == 4 else 1.0))
    parts = subsystems_from_modes(np.append(omega, own_omega), np.append(xi, own_xi), masses, influence, zeta)
    c[:n, :n] += np.diag(2 * xi * omega)
    k[:n, :n] += np.diag(omega**2)
    springs = LinearSystem(np.eye(n + m), c, k, influence * root, np.eye(n + m))
    reference = springs if chapter == 4 else parts.system(links=False)
    return Example(parts, springs, reference, (a - top) / root, masses)


def chain() -> LinearSystem:
    """Primary 2 of chapters 4 and 6."""
    return linear_system([1.0, 1.0], _CHAIN, _CHAIN_DASHPOTS * _CHAIN)


def _primary(stiffness: float, damping: float, with_chain: bool) -> tuple[Floats, Floats, Floats]:
    """Frequencies, damping, and shapes over the chain's two masses and then the oscillator."""
    omega, xi, shapes = np.sqrt([stiffness]), np.array([damping]), np.ones((1, 1))
    if not with_chain:
        return omega, xi, shapes
    found = modes(chain())
    shapes = scipy.linalg.block_diag(found.shapes / found.shapes[-1], shapes)
    return np.append(found.frequencies, omega), np.append(found.damping, xi), shapes
