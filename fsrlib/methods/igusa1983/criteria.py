"""The tuning and decoupling tests of chapter 3, put to every pair of modes of a real system."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fsrlib.methods.igusa1983.parts import TOLERANCE, subsystems
from fsrlib.methods.igusa1983.two_dof import TwoDOF
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem


def tuning_table(
    structure: Structure, secondary: SecondarySystem, tolerance: float = TOLERANCE
) -> pd.DataFrame:
    """A row for each primary and secondary mode, counted from 1.

    The columns are the `detuning` β, the effective `mass_ratio` γ, whether the pair is `tuned` (Eq. 6.9),
    and the `interaction_error`: the fraction by which a cascade overstates its mean square (Eq. 3.103).

    Parameters
    ----------
    structure : Structure
        A linear building.
    secondary : SecondarySystem
        What hangs on it.
    tolerance : float, default 0.1
        The e of the tuning test.

    Returns
    -------
    pandas.DataFrame
        Indexed by (primary mode, secondary mode).
    """
    parts = subsystems(structure, secondary)
    n, omega, xi = parts.primary_count, parts.frequencies.tolist(), parts.damping.clip(1e-9, 0.99).tolist()
    rows = {}
    for (i, j), gamma in np.ndenumerate(parts.mass_ratios.T):
        pair = TwoDOF(omega[i], xi[i], omega[n + j], xi[n + j], float(gamma))
        rows[i + 1, j + 1] = (pair.detuning, gamma, pair.is_tuned(tolerance), pair.interaction_error())
    index = pd.MultiIndex.from_tuples(list(rows), names=["primary mode", "secondary mode"])
    return pd.DataFrame(list(rows.values()), index, ["detuning", "mass_ratio", "tuned", "interaction_error"])


def may_ignore_interaction(
    structure: Structure, secondary: SecondarySystem, tolerance: float = TOLERANCE
) -> bool:
    """Whether a cascade analysis should give mean squares within `tolerance`.

    Eq. 3.105 must hold for each mode, with the errors of its pairs added. That equation knows nothing of
    stiffness, so a secondary system that braces the structure must also change no ω_p by more than
    `tolerance` times its damping ratio.

    Parameters
    ----------
    structure : Structure
        A linear building.
    secondary : SecondarySystem
        What hangs on it.
    tolerance : float, default 0.1
        The relative error allowed in a mean square.

    Returns
    -------
    bool

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> [may_ignore_interaction(building, fsr.equipment(mass, 0.36, floor=3)) for mass in (50, 500)]
    [True, False]
    """
    errors = tuning_table(structure, secondary, tolerance)["interaction_error"]
    worst = max(errors.groupby(level=level).sum().max() for level in (0, 1))
    parts = subsystems(structure, secondary)
    n = parts.primary_count
    shifts = np.diag(parts.bracing) / (2 * parts.frequencies[:n] ** 2)
    return bool(worst < tolerance and np.all(shifts <= tolerance * parts.damping[:n] + 1e-12))
