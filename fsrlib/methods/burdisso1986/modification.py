"""Steps 5 to 8: what a secondary system does to the modes of its primary, and to their damping."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from scipy.sparse.csgraph import connected_components

from fsrlib._arrays import Booleans, Floats, whole_number
from fsrlib._warn import fell_back, warn
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.tuning import tuning_band
from fsrlib.structures.linear import LinearSystem, Structure, as_linear
from fsrlib.structures.modal import Modes, complex_modes, modes
from fsrlib.structures.secondary import SecondarySystem

Group: TypeAlias = tuple[Sequence[int], Sequence[int]]

_USER = 'the method "burdisso1986"'
# With this tolerance, light modes are tuned when they are closer than their mean damping ratio.
_TUNING_TOLERANCE = 4.0
_LARGEST_MIXING = 0.3


def modified_primary(structure: Structure, secondary: SecondarySystem) -> LinearSystem:
    """The primary braced by the secondary's static stiffness k_aa − k_as k_ss⁻¹ k_sa: Eq. 3.9.

    The mass and damping do not change, since the supports carry no mass and quasi-static motion is undamped.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem

    Returns
    -------
    LinearSystem
    """
    primary = as_linear(structure, _USER)
    rows = primary.floor_rows(secondary.floors)
    return replace(primary, stiffness=primary.stiffness + rows.T @ secondary.bracing @ rows)


def modified_modes(structure: Structure, secondary: SecondarySystem, perturbation: bool = False) -> Modes:
    """Modes of the modified primary: exact (Eq. 3.10), or to first order (Eqs 3.12-3.15, sign corrected).

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    perturbation : bool, default False
        Whether to take them to first order.

    Returns
    -------
    Modes
    """
    modified = modified_primary(structure, secondary)
    if not perturbation:
        return modes(modified)
    original = modes(structure)
    squares = original.frequencies**2
    change = original.shapes.T @ (modified.stiffness - structure.elastic.stiffness) @ original.shapes
    coupling, gaps = change - np.diag(np.diag(change)), squares - squares[:, None]
    coupled = np.abs(coupling) > 1e-12 * squares.max()
    if np.any(coupled & (np.abs(coupling) > _LARGEST_MIXING * np.abs(gaps))):
        raise DoesNotApply(
            "first-order perturbation fails here: the secondary system is too stiff for the gaps between "
            "the primary's frequencies. Use perturbation=False"
        )
    mixing = np.divide(coupling, gaps, out=np.zeros_like(gaps), where=coupled)
    shapes = original.shapes + original.shapes @ mixing
    frequencies = np.sqrt(squares + np.diag(change))
    return replace(
        original,
        frequencies=frequencies,
        shapes=shapes,
        participation=shapes.T @ modified.mass @ modified.influence,
        damping=np.sum(shapes * (modified.damping @ shapes), axis=0) / (2 * frequencies),
        floor_shapes=modified.floor_map @ shapes,
    )


def is_tuned(primary: Modes, frequencies: Floats, damping: Floats, mass_ratios: Floats) -> Booleans:
    """Step 5, for which the report gives no criterion: whether two modes are "tuned or nearly tuned".

    Parameters
    ----------
    primary : Modes
    frequencies, damping : ndarray
        Those of the secondary modes, rad/s and ratios.
    mass_ratios : ndarray
        The effective mass ratio of each pair, (primary mode, secondary mode).

    Returns
    -------
    ndarray of bool
        (primary mode, secondary mode).
    """
    band = tuning_band(primary.damping[:, None], damping, mass_ratios, _TUNING_TOLERANCE)
    own = primary.frequencies[:, None]
    return np.asarray((np.abs(own - frequencies) <= band * (own + frequencies) / 2) & (mass_ratios > 1e-16))


def tuned_groups(structure: Structure, secondary: SecondarySystem) -> list[Group]:
    """Step 5: each set of modes in resonance, as (primary modes, secondary modes), counted from 1.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem

    Returns
    -------
    list of (list of int, list of int)
    """
    first, second = modes(as_linear(structure, _USER)), modes(secondary.fixed_base)
    count = len(first.frequencies)
    mass_ratios = (_modal_stiffness(structure, secondary)[:count, count:] / second.frequencies**2) ** 2
    tuned = is_tuned(first, second.frequencies, second.damping, mass_ratios)
    _, labels = connected_components(
        np.pad(tuned, ((0, len(second.frequencies)), (count, 0))), directed=False
    )
    members = (np.flatnonzero(labels == label) + 1 for label in np.unique(labels))
    return [(m[m <= count].tolist(), (m[m > count] - count).tolist()) for m in members if len(m) > 1]


def equivalent_damping(
    structure: Structure,
    secondary: SecondarySystem,
    groups: Iterable[Group] | None = None,
    *,
    guarded: bool = True,
) -> tuple[Floats, Floats]:
    """Step 8: the damping of every primary and secondary mode, after tuned modes have shared theirs.

    Eqs 2.56-2.67, with the powers of Eq. 2.66 corrected. The series fails where damped modes have one
    frequency, as light and closely tuned ones do: a group that it gives no damping between 0 and 1 keeps its
    own ratios, which is declared as a fallback.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    groups : iterable of (primary modes, secondary modes), default `tuned_groups`
        The modes that share, counted from 1.
    guarded : bool, default True
        Whether also to reject, with a warning, ratios well outside the range of those that were shared.

    Returns
    -------
    of_primary, of_secondary : ndarray
        The damping ratio of each mode.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> hut, tank = fsr.shear_building([1.0], [4 * np.pi**2], 0.05), fsr.equipment(0.02, 1.0, 1, 0.02)
    >>> np.round(equivalent_damping(hut, tank), 3).ravel()
    array([0.035, 0.035])
    """
    first, second = modes(as_linear(structure, _USER)), modes(secondary.fixed_base)
    count, stiffness = len(first.frequencies), _modal_stiffness(structure, secondary)
    omega = np.append(first.frequencies, second.frequencies)
    ratios = np.append(first.damping, second.damping)
    for primary_modes, secondary_modes in tuned_groups(structure, secondary) if groups is None else groups:
        at = [whole_number("a primary mode", r, 1, count) - 1 for r in primary_modes]
        at += [
            whole_number("a secondary mode", j, 1, secondary.node_count) - 1 + count for j in secondary_modes
        ]
        shared = _shared_damping(stiffness[np.ix_(at, at)], omega[at], ratios[at])
        least, most = (0.8 * ratios[at].min(), 1.25 * ratios[at].max()) if guarded else (0.0, 1.0)
        if np.all((shared > least) & (shared < most)):
            ratios[at] = shared
            continue
        fell_back("their own damping for tuned modes to which step 8 gives no usable equivalent")
        if guarded:
            warn(
                f"step 8 finds no equivalent damping for the modes near {omega[at].mean():.3g} rad/s, whose "
                "damped frequencies almost coincide: they keep their own ratios"
            )
    return ratios[:count], ratios[count:]


def _modal_stiffness(structure: Structure, secondary: SecondarySystem) -> Floats:
    """K_t of Eq. 2.55, over the primary's modes and then the secondary's. M_t is the identity."""
    first, second = modes(structure), modes(secondary.fixed_base)
    at_supports = structure.elastic.floor_rows(secondary.floors) @ first.shapes
    k_rr = np.diag(first.frequencies**2) + at_supports.T @ secondary.support_stiffness @ at_supports
    k_jr = second.shapes.T @ secondary.coupling @ at_supports
    return np.block([[k_rr, k_jr.T], [k_jr, np.diag(second.frequencies**2)]])


def _shared_damping(stiffness: Floats, omega: Floats, ratios: Floats) -> Floats:
    size = len(omega)
    unit = np.eye(size)
    damped = complex_modes(LinearSystem(unit, np.diag(2 * ratios * omega), stiffness, np.ones(size), unit))
    # Eq. 2.66 makes 2βω a polynomial in ω², and Eq. 2.65 makes C the same polynomial in K.
    series = np.polynomial.Polynomial.fit(
        damped.frequencies**2, 2 * damped.damping * damped.frequencies, size - 1, full=True
    )[0]
    squares, shapes = np.linalg.eigh(stiffness)
    return np.asarray(shapes**2 @ series(squares) / (2 * omega))
