"""The algebraic results of chapters 4 to 6, for white noise of one-sided intensity 1.

They are of the lowest order in ξ, β and √γ. The report offers them for insight, and says to compute with the
modes themselves. Chapters 4 and 5 are chapter 6 with one secondary mode, or one primary mode.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, positive_number
from fsrlib.methods.igusa1983.cross_terms import approximate_correlations
from fsrlib.methods.igusa1983.decomposition import ModalFactors, modal_factors
from fsrlib.methods.igusa1983.parts import TOLERANCE, Subsystems
from fsrlib.methods.igusa1983.perturbation import modes_by_cluster
from fsrlib.methods.igusa1983.published import is_classical, with_residual
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.tuning import tuning_band
from fsrlib.structures.modal import ComplexModes

_POWERS = np.arange(3) - 3.0


@dataclass(frozen=True, eq=False)
class MomentTerms:
    """The four terms of Eq. 6.34, each holding λ₀, λ₁ and λ₂ by order and response.

    Attributes
    ----------
    detuned, singly_tuned, multiply_tuned : numpy.ndarray
        What the modes of each class give (Eqs 6.29, 6.32 and 6.33).
    close : numpy.ndarray
        The cross terms of closely spaced modes that are not tuned to each other (Eq. 4.59).
    """

    detuned: Floats
    singly_tuned: Floats
    multiply_tuned: Floats
    close: Floats

    @property
    def total(self) -> Floats:
        """Their sum."""
        return self.detuned + self.singly_tuned + self.multiply_tuned + self.close


def closed_form_moments(parts: Subsystems, rows: ArrayLike, tolerance: float = TOLERANCE) -> MomentTerms:
    """The spectral moments with interaction, class by class (sections 4.4.2, 5.4.2 and 6.4.2).

    A multiply tuned cluster has no closed form and is summed over its modes, as the report directs. The
    report does not say how near "closely spaced" is: here, within the tuning band of Eq. 6.9 with γ = 0.

    Parameters
    ----------
    parts : Subsystems
        The two subsystems, each classically damped.
    rows : array_like
        Each response as a row q over the coordinates of `parts`.
    tolerance : float, default 0.1
        The e of the tuning test, Eq. 6.9.

    Returns
    -------
    MomentTerms
        Each by order and response, for a ground intensity of 1 m²/s³.
    """
    q, parts = parts.checked_rows(rows), _checked(parts, interaction=True)
    clusters, omega, xi = parts.clusters(tolerance), parts.frequencies, parts.damping
    alone = [cluster[0] for cluster in clusters if len(cluster) == 1]
    band = tuning_band(xi[:, None], xi, 0.0, tolerance)
    near = 2 * np.abs(omega[:, None] - omega) / (omega[:, None] + omega) < band

    roots, shapes, owners = modes_by_cluster(parts, tolerance)
    every = modal_factors(parts.system(links=False), q, ComplexModes(roots, shapes))

    def summed(*numbers: int) -> Floats:
        mine = np.isin(owners, numbers)
        return ModalFactors(*(values[..., mine] for values in vars(every).values())).white_noise_moments()

    # Each mode's signed root moment, by order, response and mode.
    sizes = _participation(parts, q, alone) * np.sqrt(_oscillator_moments(omega, xi))[:, None, alone]
    w, z = omega[alone], xi[alone]
    singly, multiply, close = np.zeros((3, 3, len(q)))
    if alone:
        rho = approximate_correlations(w[:, None], z[:, None], w, z).real
        pairs = near[np.ix_(alone, alone)] & ~np.eye(len(alone), dtype=bool)
        close += [np.sum(sizes[m] @ (rho[m] * pairs) * sizes[m], axis=1) for m in range(3)]  # Eq. 4.61
    for number, cluster in enumerate(clusters):
        if len(cluster) == 2:
            singly += _pair_moments(parts, q, *cluster)
        elif len(cluster) > 2:
            multiply += summed(number)
        for earlier, others in enumerate(clusters[:number]):
            if len(cluster) + len(others) > 2 and near[np.ix_(cluster, others)].any():
                close += summed(number, earlier) - summed(number) - summed(earlier)
    return MomentTerms(np.sum(sizes**2, axis=-1), singly, multiply, close)


def closed_form_factors(parts: Subsystems, rows: ArrayLike) -> ModalFactors:
    """The factors a and c without interaction, for any tuning (Eqs 4.80-4.81, 5.26 and 6.46-6.47).

    The sign of a is that of Eq. 2.26, which the print reverses. The damping enters as it does near tuning,
    so the small relative motion of a very stiff secondary system comes out far too large.

    Parameters
    ----------
    parts : Subsystems
        The two subsystems, each classically damped. Their mass ratio cancels.
    rows : array_like
        Each response as a row q over the coordinates of `parts`.

    Returns
    -------
    ModalFactors
        With `a` and `c` by response and mode; the modes are the subsystems' own.
    """
    q, parts = parts.checked_rows(rows), _checked(parts, interaction=False)
    n, omega, xi, r = parts.primary_count, parts.frequencies, parts.damping, parts.participation
    w_p, w_s = omega[:n], omega[n:, None]
    w_a = (w_p + w_s) / 2
    beta, xi_d = (w_p - w_s) / w_a, xi[:n] - xi[n:, None]
    gain = parts.coupling * w_s**2 / (2 * (beta + 1j * xi_d) * w_a**2)
    bracket = np.hstack([r[:n] * (q[:, :n] - q[:, n:] @ gain), q[:, n:] * (r[n:] + gain @ r[:n])])
    b = 1j * bracket / (2 * omega)  # Eq. 6.46
    return ModalFactors(omega, xi, -2 * omega * b.imag, 2 * b.real)  # Eq. 6.47


def perfectly_tuned_moments(
    frequency: float, primary_damping: float, secondary_damping: float, drive: float = 1.0
) -> Floats:
    """λ₀, λ₁ and λ₂ of massless equipment when every primary mode has its frequency (Eq. 4.84).

    Parameters
    ----------
    frequency : float
        Common to all the modes, rad/s.
    primary_damping, secondary_damping : float
        Fractions of critical; the primary modes share one.
    drive : float, default 1
        Σ r_i ζ_i over the primary modes, which act as one.

    Returns
    -------
    numpy.ndarray
        The three moments of its displacement, for a ground intensity of 1 m²/s³.
    """
    xi_p = positive_number("primary_damping", primary_damping)
    xi_s = positive_number("secondary_damping", secondary_damping)
    scale = np.pi * drive**2 * positive_number("frequency", frequency) ** _POWERS
    return np.asarray(scale / (16 * xi_p * xi_s * (xi_p + xi_s)))


def _checked(parts: Subsystems, interaction: bool) -> Subsystems:
    if not is_classical(parts) or not np.all((parts.damping > 0) & (parts.damping < 1)):
        raise DoesNotApply("the closed forms need subsystems with classical damping, between 0 and critical")
    return with_residual(parts, interaction)


def _oscillator_moments(omega: Floats, xi: Floats) -> Floats:
    """Eq. 2.48 for light damping, by order and mode."""
    return np.asarray(np.pi * omega ** _POWERS[:, None] / (4 * xi))


def _participation(parts: Subsystems, q: Floats, alone: list[int]) -> Floats:
    """ψ of the detuned modes (Eqs 4.53, 5.17 and 6.28), by response and mode."""
    n, omega, r = parts.primary_count, parts.frequencies, parts.participation
    gap = omega[n:, None] ** 2 - omega[:n] ** 2
    gain = np.divide(parts.coupling * omega[n:, None] ** 2, gap, out=np.zeros_like(gap), where=gap != 0)
    return np.hstack([r[:n] * (q[:, n:] @ gain + q[:, :n]), q[:, n:] * (r[n:] - gain @ r[:n])])[:, alone]


def _pair_moments(parts: Subsystems, q: Floats, i: int, j: int) -> Floats:
    """Eqs 4.57, 5.20 and 6.31 for primary coordinate i and secondary coordinate j."""
    (w_p, w_s), (xi_p, xi_s) = parts.frequencies[[i, j]], parts.damping[[i, j]]
    w_a, xi_a, root_gamma = (w_p + w_s) / 2, (xi_p + xi_s) / 2, parts.coupling[j - parts.primary_count, i]
    denominator = xi_p * xi_s * (4 * xi_a**2 + ((w_p - w_s) / w_a) ** 2) + root_gamma**2 * xi_a**2
    drive = parts.participation[i] * q[:, j] * root_gamma
    return np.asarray(np.pi / 8 * drive**2 * xi_a * w_a ** _POWERS[:, None] / denominator)
