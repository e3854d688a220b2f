"""The direct method of Yasui et al. (1993) for a linear structure, as Vukobratović (2015) derives it.

The equipment's motion is split into a part at the structure's period and a part at its own, and their
peaks are combined by the root of their squares. It is close away from resonance, and high at it.
The published formula is for one mode: `single_mode_spectrum`. The method of this name in `fsr.floor_spectrum`
adds a combination of modes that is this library's, and so is a refined variant.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats, damping_ratios, non_negative, positive_number
from fsrlib._warn import warn
from fsrlib.methods._direct import excited_modes, uncoupled_modes
from fsrlib.methods._shortfall import warn_of_shortfall
from fsrlib.solvers.combination import RIGID_FREQUENCY, combine_modes, gupta_fractions
from fsrlib.solvers.conversion import Ground, as_ground, spectrum_ordinates
from fsrlib.solvers.n2 import corner_period
from fsrlib.structures.linear import Structure, as_linear, at_floors


def single_mode_spectrum(
    ground: Ground,
    period: float,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    structure_damping: float = 0.05,
) -> Floats:
    """Floor spectrum on an elastic oscillator: Vukobratović (2015), Eq. 3.1.

    As = √((r² Se(Tp, ξp))² + Se(Ts, ξs)²) / √((1 − r²)² + 4 (ξp + ξs)² r²), with r = Tp/Ts.

    Parameters
    ----------
    ground : records, design spectrum or PSD
        The ground motion.
    period : float
        The oscillator's period Tp, s.
    periods : array_like
        The equipment's periods Ts, s.
    damping : array_like, default 0.05
        Its damping ratio ξs, which broadcasts with `periods`.
    structure_damping : float, default 0.05
        ξp.

    Returns
    -------
    ndarray
        As, m/s².

    Examples
    --------
    >>> import fsrlib as fsr
    >>> single_mode_spectrum(fsr.Eurocode8(ag=1.0), 0.3, [0.0, 0.3]).round(2)
    array([ 2.5 , 17.68])
    """
    ground, period = as_ground(ground), positive_number("period", period)
    xi = damping_ratios(structure_damping, "structure_damping", ndim=0)
    of_structure, of_equipment = _weights(
        period, non_negative("periods", periods), xi + damping_ratios(damping)
    )
    return np.asarray(
        np.hypot(
            np.abs(of_structure) * spectrum_ordinates(ground, period, xi),
            np.abs(of_equipment) * spectrum_ordinates(ground, periods, damping),
        )
    )


def floor_spectrum(
    structure: Structure, ground: Ground, periods: Floats, damping: Floats, floors: list[int]
) -> Floats:
    """Eq. 3.1 for each mode, combined by a rule that is this library's.

    The parts at the equipment's period are one motion, so they add with their signs; the parts at the modes'
    periods combine by CQC with Gupta's rigid fractions. A stiff building away from resonance, or soft
    equipment, therefore gives back the ground spectrum.

    Parameters
    ----------
    structure : LinearSystem
        The building.
    ground : records, design spectrum or PSD
        The ground motion; records give their mean spectrum.
    periods : ndarray
        The equipment's periods, s.
    damping : ndarray
        Its damping ratios.
    floors : sequence of int
        Floor numbers; 0 is the ground.

    Returns
    -------
    ndarray
        Total acceleration in m/s², over (floor, damping, period).
    """
    found, factors, xi = uncoupled_modes(as_linear(structure, 'the method "yasui1993"'))
    lowest = found.frequencies[excited_modes(factors)].min(initial=np.inf)
    if RIGID_FREQUENCY < lowest < np.inf and np.any(np.abs(periods * lowest / (2 * np.pi) - 1) < 0.5):
        warn(
            f'"yasui1993" finds a resonance at {2 * np.pi / lowest:.2g} s, but a structure so stiff hardly '
            "vibrates: its ordinates near that period are far too high"
        )
    shares = at_floors(factors, floors)
    of_structure, of_equipment = _weights(found.periods, periods[:, None], xi + damping[:, None, None])

    lower = 2 * np.pi / corner_period(ground)
    rigid = gupta_fractions(found.frequencies, lower, (lower + 2 * RIGID_FREQUENCY) / 3)
    modal = shares[:, None, None] * of_structure * spectrum_ordinates(ground, found.periods, xi)
    in_phase, in_quadrature = combine_modes(
        [modal.real, modal.imag], found.frequencies, xi, "cqc", rigid_fractions=rigid
    )
    # What the modes do not carry moves with the ground: all of it, on floor 0.
    missing = structure.elastic.ground_shares(floors) - shares.sum(axis=1)
    gain = np.einsum("fm,dpm->fdp", shares, of_equipment) + missing[:, None, None]
    on_ground = spectrum_ordinates(ground, periods, damping[:, None])
    spectra: Floats = np.sqrt(in_phase**2 + in_quadrature**2 + (np.abs(gain) * on_ground) ** 2)
    warn_of_shortfall("yasui1993", spectra, on_ground, structure, ground, periods, damping, floors)
    return spectra


def _weights(period: ArrayLike, periods: Floats, total_damping: Floats) -> tuple[Complexes, Complexes]:
    """The factors on Se(Tp) and Se(Ts), multiplied through by Ts² so that Ts may be 0."""
    t_p = np.asarray(period)
    denominator = np.asarray(periods**2 - t_p**2 + 2j * total_damping * periods * t_p)
    if not denominator.all():
        raise ValueError("Yasui's formula is infinite at resonance unless something has damping")
    return np.asarray(-(t_p**2) / denominator), np.asarray(periods**2 / denominator)
