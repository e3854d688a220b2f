"""The direct method of Jiang, Li, Xie & Pandey (2015), as the public program qtools 3.3 has it.

The paper could not be opened. The equations are those of A. H. Nielsen's program, which says that it modifies
the paper's t-response spectrum, so no variant is called published. "qtools" gives that program's results.
"refined" repairs its rule for unequal damping, by a change that is fsrlib's own.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, non_negative, one_of, positive
from fsrlib._threads import each
from fsrlib._warn import warn
from fsrlib.methods._direct import uncoupled_modes
from fsrlib.methods._shortfall import warn_of_shortfall
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import Ground, spectrum_ordinates
from fsrlib.structures.linear import Structure, as_linear, at_floors

# m, a and b of the plateau, as polynomials in ln(100ζ).
_FITS = {
    "horizontal": ([1.14, -0.28, 0.02], [3.03, -0.92, 0.06], [1.12, -0.02, -0.04, 0.02]),
    "vertical, hard site": ([1.19, -0.36, 0.03], [3.09, -0.89, 0.04], [1.15, -0.12, 0.12, -0.06, 0.01]),
    "vertical, soft site": ([1.24, -0.38, 0.04], [3.13, -0.90, 0.04], [1.17, -0.04, -0.03, 0.01]),
}
_CORNERS = (12.0, 40.0)
_RESIDUAL_HERTZ, _RIGID_HERTZ = 200.0, 1e5
_LEAST_DAMPING = 0.002


def tuned_ratio(
    hertz: ArrayLike, damping: ArrayLike, shaking: str = "horizontal", corners: tuple[float, float] = _CORNERS
) -> Floats:
    """A(f, ζ): the spectrum of an oscillator tuned to its twin, over the plain spectrum.

    Parameters
    ----------
    hertz : float or array_like
        Frequencies, in Hz.
    damping : float or array_like
        Fractions of critical; broadcasts against `hertz`.
    shaking : str, default "horizontal"
        Or "vertical, hard site" or "vertical, soft site".
    corners : tuple of float, default (12, 40)
        The frequencies, in Hz, between which the ratio falls from its plateau to 1.

    Returns
    -------
    ndarray
        In the shape to which the first two arguments broadcast.

    Examples
    --------
    >>> tuned_ratio([2.0, 20.0, 50.0], 0.05).round(4)
    array([5.3897, 3.712 , 1.    ])
    """
    one_of("shaking", shaking, _FITS)
    if np.shape(corners) != (2,) or not 0 < corners[0] < corners[1]:
        raise ValueError(f"corners must be a lower and a higher frequency in Hz, not {corners!r}")
    m, a, b = (polyval(np.log(100 * positive("damping", damping)), fit) for fit in _FITS[shaking])
    # The fit runs wild at dampings that only a model's high modes have, where nothing resonates.
    plateau = np.where(np.asarray(damping) > 0.3, 1.0, np.exp(a) * np.abs(m) ** (b - 1))
    s = np.log(np.clip(non_negative("hertz", hertz), *corners) / corners[0]) / np.log(corners[1] / corners[0])
    return np.asarray(1 + (plateau - 1) * np.cos(np.pi * s / 2) ** 2)


def correlation(
    hertz: ArrayLike, damping: ArrayLike, equipment_hertz: float, equipment_damping: float
) -> Floats:
    """ρ_ij between the equipment's responses to each pair of modes, under white noise. It may be negative.

    Parameters
    ----------
    hertz : array_like
        The modes' frequencies, in Hz.
    damping : array_like
        The modes' fractions of critical.
    equipment_hertz : float
        In Hz.
    equipment_damping : float
        As a fraction of critical.

    Returns
    -------
    ndarray
        Over (mode, mode).

    Examples
    --------
    >>> float(correlation([2, 6], [0.05, 0.05], 4, 0.02)[0, 1].round(4))
    -0.4501
    """
    mode, own = _pole(hertz, damping), _pole(equipment_hertz, equipment_damping)
    poles = np.broadcast_arrays(mode, mode.conj(), own, own.conj())
    # C_ij = ∫ Hi Hj* |H0|² df is a sum of residues at the four poles of Hi H0, and so a divided difference
    # there of Hj* H0*. Leibniz's rule builds it factor by factor, and holds where poles coincide.
    differences = [np.ones((len(mode), 1), complex), *np.zeros((3, len(mode), 1))]
    for other in poles:
        for k, pole in enumerate(poles):
            differences[k] = (differences[k] - (differences[k - 1] if k else 0)) / (pole[:, None] + other)
    c = differences[3].real
    return np.asarray(c / np.sqrt(np.outer(np.diag(c), np.diag(c))))


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    variant: str = "refined",
    shaking: str | None = None,
    corners: tuple[float, float] = _CORNERS,
) -> Floats:
    """√(ΣΣ ρ_ij R_i R_j) over (floor, damping, period), with what the modes leave out as a rigid mode.

    `shaking` and `corners` are those of `tuned_ratio`; a vertical design spectrum is taken as on a hard site.
    """
    one_of("variant", variant, ("qtools", "refined"))
    found, factors, xi = uncoupled_modes(as_linear(structure, 'the method "jiang2015"'))
    if min(damping.min(), xi.min()) < _LEAST_DAMPING:
        raise DoesNotApply(f'"jiang2015" has no tuned spectrum for a damping below {_LEAST_DAMPING}')
    is_vertical = getattr(ground, "direction", "") == "vertical"
    fit = shaking or ("vertical, hard site" if is_vertical else "horizontal"), corners
    f_k, u = 1 / found.periods, at_floors(factors, floors)
    residual = structure.elastic.ground_shares(floors) - u.sum(axis=1)
    if variant == "qtools":
        residual = residual * (((residual >= 0) & (residual < 1)) | (np.array(floors) == 0))
        _warn_of_unequal_damping(periods, damping, found.periods, xi)
    s_k = spectrum_ordinates(ground, found.periods, xi)
    s_0 = spectrum_ordinates(ground, periods, damping[:, None])

    def ordinates(place: tuple[int, ...]) -> Floats:
        f_0, z_0 = 1 / max(periods[place[1]], 1 / _RIGID_HERTZ), damping[place[0]]
        e_k, e_0 = _equivalent_dampings(variant, f_k, xi, f_0, z_0, *fit)
        r = f_k / f_0
        modal = np.sqrt(r**4 * s_0[place] ** 2 / _denominator(r, e_0) + s_k**2 / _denominator(r, e_k))
        peaks = np.column_stack([u * modal, residual * s_0[place]])
        rho = correlation(np.append(f_k, _RESIDUAL_HERTZ), np.append(xi, z_0), f_0, z_0)
        return np.asarray(np.sqrt(np.maximum(np.sum(peaks @ rho * peaks, axis=1), 0)))

    spectra = np.transpose(each(ordinates, np.ndindex(s_0.shape))).reshape(len(floors), *s_0.shape)
    warn_of_shortfall("jiang2015", spectra, s_0, structure, ground, periods, damping, floors, margin=0.05)
    return spectra


def _equivalent_dampings(
    variant: str, f_k: Floats, z_k: Floats, f_0: float, z_0: float, shaking: str, corners: tuple[float, float]
) -> tuple[Floats, Floats]:
    """e_k and e_0, which limit the resonance to the tuned spectrum. The variants agree at equal damping."""
    of_mode, of_equipment = (z_k, z_0) if variant == "qtools" else [(z_0 + z_k) / 2] * 2
    e_k = np.sqrt(2) * of_mode / ((z_0 + z_k) * tuned_ratio(f_k, of_mode, shaking, corners))
    e_0 = np.sqrt(2) * of_equipment / ((z_0 + z_k) * tuned_ratio(f_0, of_equipment, shaking, corners))
    return e_k, e_0


def _denominator(r: Floats, e: Floats) -> Floats:
    return np.asarray((1 - r**2) ** 2 + (2 * e * r) ** 2)


def _pole(hertz: ArrayLike, damping: ArrayLike) -> np.ndarray:
    zeta = positive("damping", damping)
    return np.asarray(positive("frequencies", hertz) * (-zeta + 1j * np.sqrt(1 - zeta**2 + 0j)))


def _warn_of_unequal_damping(periods: Floats, damping: Floats, own: Floats, xi: Floats) -> None:
    tuned = (np.abs(periods[:, None] / own - 1) < 0.1).any(axis=0)
    if np.any(np.abs(np.log(damping[:, None] / xi[tuned])) > np.log(1.5)):
        warn(
            "where equipment and mode differ in damping, the rule of qtools overstates the tuned peak, to "
            'double at 2 and 5 %: compare with variant="refined"'
        )
