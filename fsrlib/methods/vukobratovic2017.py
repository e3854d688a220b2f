"""The simplified, code-oriented direct method of Vukobratović & Fajfar (2017).

From memory, unchecked: neither the paper nor the Eurocode annex that follows it was at hand. The modes
and N2 are those of the thesis (`vukobratovic2015`), whose period lengthening and rigid modes it drops.
How the modes are linked after resonance is this library's reading, so it has only a refined variant.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, positive, positive_number
from fsrlib.methods._direct import at_least_the_ground
from fsrlib.methods._shortfall import warn_of_shortfall
from fsrlib.methods.vukobratovic2015 import direct_method
from fsrlib.methods.vukobratovic2015.single_mode import off_resonance
from fsrlib.solvers.combination import RIGID_FREQUENCY
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.solvers.pushover import Pushover
from fsrlib.structures.linear import Structure, at_floors
from fsrlib.structures.modal import modes


def amplification_factor(period: ArrayLike, damping: ArrayLike, corner: float) -> Floats:
    """AMP = 10/√ξ (ξ in per cent) for Tp/TC ≥ 0.2, and straight down to 2.5√(10/(5 + ξ)) at Tp = 0.

    Parameters
    ----------
    period : array_like
        The mode's period Tp, s.
    damping : array_like
        The equipment's damping ratio.
    corner : float
        TC, s.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> float(amplification_factor(0.5, 0.05, corner=0.5).round(3))
    4.472
    """
    percent = 100 * positive("damping, whose root divides the plateau,", damping_ratios(damping))
    progress = np.minimum(non_negative("period", period) / positive_number("corner", corner) / 0.2, 1)
    rigid = 2.5 * np.sqrt(10 / (5 + percent))
    return np.asarray(rigid + (10 / np.sqrt(percent) - rigid) * progress)


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    capacity: Pushover | None = None,
    corner: float | None = None,
) -> Floats:
    """Capped modal spectra, combined by SRSS and, beyond the first mode's plateau, with their signs.

    Parameters
    ----------
    structure : LinearSystem or YieldingSystem
        The building.
    ground : records, design spectrum or PSD
        The ground motion; records give their mean spectrum.
    periods : ndarray
        The equipment's periods, s.
    damping : ndarray
        Its damping ratios.
    floors : sequence of int
        Floor numbers; 0 is the ground.
    capacity : Pushover, optional
        The capacity curve of a model that lives in another program.
    corner : float, optional
        TC in s, by default found from the spectrum.

    Returns
    -------
    ndarray
        Total acceleration in m/s², over (floor, damping, period).
    """
    every_mode = 2 * max(modes(structure).frequencies[-1], RIGID_FREQUENCY)
    found = direct_method(
        structure, ground, capacity=capacity, corner=corner, rule="periodic", rigid_frequency=every_mode
    )
    t_p, peaks, factors = found.periods, found.accelerations, at_floors(found.factors, floors)
    # The first mode's own period rides along at the end, since its plateau bounds the signed sum.
    t_s, xi = np.append(periods, t_p[0]), damping[:, None]
    on_ground = spectrum_ordinates(ground, t_s, xi)
    free = off_resonance(t_s[:, None], on_ground[..., None], t_p, peaks)
    cap = amplification_factor(t_p, xi[..., None], found.corner) * peaks
    modal = factors[:, None, None] * np.minimum(free, cap)
    srss = np.linalg.norm(modal, axis=-1)
    beyond = (t_s > t_p[0]) & (free[..., 0] < cap[..., 0])
    combined = np.where(beyond, np.minimum(np.abs(modal.sum(axis=-1)), srss[..., -1:]), srss)
    spectra = at_least_the_ground(combined, on_ground, structure, floors, up_to=0.25)[..., :-1]
    problem = structure, ground, periods, damping, floors, found.demands
    warn_of_shortfall("vukobratovic2017", spectra, on_ground[:, :-1], *problem)
    return spectra
