"""`variant="published"`: the report's own modes, put into its own rule of combination.

With interaction the modes are the first-order ones of section 6.4.1, and without it those of section 6.5.3.2.
The report knows only displacements and forces, so an acceleration is the spring force over the mass.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats
from fsrlib._warn import fell_back
from fsrlib.methods.igusa1983.decomposition import ModalFactors, factors_from_residues, modal_factors
from fsrlib.methods.igusa1983.parts import TOLERANCE, Subsystems
from fsrlib.methods.igusa1983.perturbation import first_order_modes
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.quadrature import oscillator_poles
from fsrlib.structures.modal import ComplexModes

_RIGID = 2 * np.pi * 100  # faster secondary modes are the missing mass of a beam model
_RESIDUAL = 1e-3  # Δ of section 4.5.3.3 as a fraction of the damping; a response changes by less


def published_factors(
    parts: Subsystems, rows: ArrayLike, interaction: bool = True, tolerance: float = TOLERANCE
) -> ModalFactors:
    """The factors a and c of any responses, as the report finds them.

    The perturbation formulas need each subsystem to be classically damped. If one is not, the complex modes
    of the whole are taken, as in the report's section 2.7.

    Parameters
    ----------
    parts : Subsystems
        The two subsystems, by their modes.
    rows : array_like
        Each response as a row q over the coordinates of `parts`.
    interaction : bool, default True
        Whether the primary system feels the secondary one.
    tolerance : float, default 0.1
        The e of the tuning test, Eq. 6.9.

    Returns
    -------
    ModalFactors
        With `a` and `c` by response and mode.
    """
    q, parts = parts.checked_rows(rows), with_residual(parts, interaction)
    if not is_classical(parts):
        fell_back(
            "the complex modes of the whole system, as in the report's section 2.7, since its perturbation "
            "formulas need classically damped subsystems"
        )
        return modal_factors(parts.system(interaction), q)
    if not interaction:
        return _cascade_factors(parts, q)
    found = first_order_modes(parts, tolerance)
    if found.damping.min() < -1e-9:
        raise DoesNotApply(
            "the report's modes are unstable here, since Eq. 4.12 drops what the secondary system's links "
            f"add to the structure, and the effective mass ratio is {parts.mass_ratios.max():.2g}: use "
            'variant="refined"'
        )
    return modal_factors(parts.system(links=False), q, _with_rigid_parts(parts, found))


def _with_rigid_parts(parts: Subsystems, found: ComplexModes) -> ComplexModes:
    """The shapes, with any rigid secondary mode following every primary mode in them.

    To first order it follows only those of the cluster, and its spring would be stretched by the others.
    """
    n, omega, xi = parts.primary_count, parts.frequencies[:, None], parts.damping[:, None]
    rigid = (omega[n:] > _RIGID) & (found.frequencies < omega[n:] / 2)
    if len(rigid) == 1 or not rigid.any():
        return found
    fell_back("a static response of the missing mass, for which the report has no rule")
    s, shapes = found.eigenvalues, found.shapes.copy()
    pushed = _link(omega[n:], xi[n:], s) * (parts.coupling @ shapes[:n])
    np.divide(pushed, _dynamic(omega[n:], xi[n:], s), out=shapes[n:], where=rigid)
    return replace(found, shapes=shapes)


def is_classical(parts: Subsystems) -> bool:
    """Whether damping leaves the modes of each subsystem uncoupled."""
    own = np.diag(parts.damping_matrix)
    scale = np.sqrt(np.outer(parts.frequencies, parts.frequencies)) * parts.damping.max()
    return bool(np.all(np.abs(parts.damping_matrix - np.diag(own)) <= 1e-4 * scale))


def with_residual(parts: Subsystems, interaction: bool) -> Subsystems:
    """`parts`, with the residual Δ added to a secondary damping ratio wherever a pair has a double root."""
    n, omega, xi = parts.primary_count, parts.frequencies, parts.damping
    gaps = np.hypot(omega[n:, None] / omega[:n] - 1, xi[n:, None] - xi[:n])
    gaps = np.hypot(gaps, parts.coupling * interaction)
    double = np.pad((gaps < _RESIDUAL * xi[n:, None] / 2).any(axis=1), (n, 0))
    return replace(parts, damping_matrix=parts.damping_matrix * (1 + _RESIDUAL * np.diag(double)))


def _cascade_factors(parts: Subsystems, q: Floats) -> ModalFactors:
    """Eq. 6.46 from the shapes f/g and f/G of Eqs 6.42 and 6.45, before these are cut to small β."""
    n, omega, r = parts.primary_count, parts.frequencies, parts.participation
    xi = np.where(np.abs(parts.damping - 1) < 1e-6, 1 - 1e-6, parts.damping)
    roots = oscillator_poles(omega, xi).reshape(2, -1)

    def residues(s: Complexes, other: Complexes) -> Complexes:
        s_p, s_s, w_s, xi_s = s[:n], s[n:, None], omega[n:, None], xi[n:, None]
        carried = parts.coupling * _link(w_s, xi_s, s_p) / _dynamic(w_s, xi_s, s_p)
        driving = parts.coupling * _link(w_s, xi_s, s_s) / _dynamic(omega[:n], xi[:n], s_s)
        primary, secondary = r[:n] * (q[:, :n] + q[:, n:] @ carried), q[:, n:] * (r[n:] + driving @ r[:n])
        return np.asarray(-np.hstack([primary, secondary]) / (s - other))

    if parts.damping.min() < 1e-9:
        raise DoesNotApply("without interaction an undamped mode has no stationary response: add damping")
    kept = np.append(np.full(len(xi), True), xi > 1)
    b = np.hstack([residues(*roots), residues(*roots[::-1])])
    return factors_from_residues(roots.ravel()[kept], b[:, kept])


def _link(omega: Floats, xi: Floats, s: Complexes) -> Complexes:
    """−f/(ζ m) of Eq. 4.28d: the spring and dashpot of a secondary mode."""
    return np.asarray(omega**2 + 2 * xi * omega * s)


def _dynamic(omega: Floats, xi: Floats, s: Complexes) -> Complexes:
    """G/m or g/m of Eqs 4.28b and 4.28c."""
    return np.asarray(s**2 + _link(omega, xi, s))
