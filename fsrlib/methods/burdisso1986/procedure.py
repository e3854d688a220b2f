"""The method behind the front door, in its two variants.

"published" is the report's 14 steps. "refined" lets the matrix G act on the ground's PSD, and has options
that put the report's approximations back one at a time.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Floats, one_of
from fsrlib._warn import fell_back, ran_as
from fsrlib.methods.burdisso1986._checks import Run, check_ordinates, check_responses
from fsrlib.methods.burdisso1986._routes import routed_ordinates, routed_responses
from fsrlib.methods.burdisso1986.published import published_ordinates, published_spectra
from fsrlib.methods.burdisso1986.rule import Responses, all_responses
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem

ROUTES = ("psd", "coefficients", "spectra")


def secondary_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    route: str | None = None,
    tuned_damping: bool | None = None,
    perturbation: bool = False,
    damping_forces: bool = False,
    variant: str = "refined",
) -> Responses:
    """The response of a multiply supported secondary system, from its floor spectra.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    ground : records, design spectrum or PSD
    interaction : bool, default True
        False gives the decoupled analysis.
    route : {"psd", "coefficients", "spectra"}, default "psd"
        How the refined variant makes floor spectra. With "psd", G acts on the ground's PSD (Eq. 2.44).
        "coefficients" takes spectra from that PSD without the interface force, times coefficients from white
        noise, and "spectra" takes the same coefficients times spectra made directly from ground spectra.
    tuned_damping : bool, default False
        Whether the refined variant applies step 8. G already carries the exchange between tuned modes.
    perturbation : bool, default False
        Whether the modified modes are taken to first order (Appendix B), in either variant.
    damping_forces : bool, default False
        Whether the refined variant keeps the damping force on the supports, which Eq. 2.20 drops.
    variant : {"published", "refined"}, default "refined"

    Returns
    -------
    acceleration, displacement : ndarray
        By node: total, m/s², and relative to the ground, m.
    force : ndarray
        By spring, N.
    """
    run = _run(variant, route, interaction, damping_forces, tuned_damping, perturbation)
    secondary = secondary.on(structure)
    options = {"interaction": interaction, "perturbation": perturbation}
    if run.published:
        spectra = published_spectra(
            structure, secondary, ground, floors=[0], interaction=interaction, perturbation=perturbation
        )
        responses = all_responses(secondary, spectra)
    else:
        options |= {"tuned_damping": run.tuned_damping, "damping_forces": damping_forces}
        responses = routed_responses(structure, secondary, ground, run.route, **options)
    check_responses(responses, structure, secondary, ground, run)
    return responses


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
    route: str | None = None,
    damping_forces: bool = False,
    variant: str = "refined",
) -> Floats:
    """Total acceleration of equipment, √(ω⁴ AD² + 4β²ω² AV²).

    Parameters
    ----------
    structure : LinearSystem
    ground : records, design spectrum or PSD
    periods, damping : ndarray
        The equipment's periods, s, and damping ratios.
    floors : sequence of int
    equipment_mass : float, default 0
        In kg. Each oscillator is in turn the secondary system, on one floor at a time.
    route, damping_forces, variant
        As for `secondary_response`.

    Returns
    -------
    ndarray
        (floor, damping, period), m/s².
    """
    run = _run(variant, route, equipment_mass > 0, damping_forces)
    period, xi = (values.ravel() for values in np.meshgrid(periods, damping))
    case = structure, ground, period, xi, floors, equipment_mass
    flat = published_ordinates(*case) if run.published else routed_ordinates(*case, run.route, damping_forces)
    ordinates = flat.reshape(-1, len(damping), len(periods))
    check_ordinates(ordinates, structure, ground, periods, damping, floors, equipment_mass, run)
    return ordinates


def _run(
    variant: str,
    route: str | None,
    interaction: bool,
    damping_forces: bool,
    tuned_damping: bool | None = None,
    perturbation: bool = False,
) -> Run:
    """What the options amount to, which is also told to the front door."""
    one_of("variant", variant, ("published", "refined"))
    if route is not None and route not in ROUTES:
        raise ValueError(f"route must be one of {', '.join(ROUTES)}, not {route!r}")
    if variant == "published":
        if route not in (None, "spectra") or damping_forces or tuned_damping not in (None, True):
            raise ValueError(
                'variant="published" is the report\'s 14 steps as they stand: route, tuned_damping and '
                'damping_forces belong to variant="refined"'
            )
        return Run(True, "spectra", interaction, tuned_damping=True, perturbation=perturbation)
    route = route or "psd"
    if route == "spectra" and (not interaction or (tuned_damping and not damping_forces)):
        ran_as("published")
    elif route != "spectra" and not interaction:
        fell_back("exact integration over the PSD, since without interaction there is nothing to correct")
    return Run(False, route, interaction, damping_forces, bool(tuned_damping), perturbation)
