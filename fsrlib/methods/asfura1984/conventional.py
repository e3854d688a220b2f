"""The practice that the report criticises (section 1.3): floor spectra with their correlations guessed."""

from __future__ import annotations

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, one_of
from fsrlib._labels import labelled
from fsrlib.methods.asfura1984._parts import paired
from fsrlib.methods.asfura1984._sums import peaks
from fsrlib.methods.asfura1984.oscillators import accelerations, displacements, solve_modes
from fsrlib.methods.asfura1984.recipe import GENERAL, Recipe, recipe_for
from fsrlib.methods.asfura1984.spectrum import prepared_ground, statistic
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem
from fsrlib.structures.unit_system import in_model_units, units_of

_PRACTICES = ("envelope", "independent_absolute", "independent_srss")


def conventional_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    practice: str = "envelope",
    recipe: Recipe = GENERAL,
    *,
    variant: str = "refined",
) -> xr.Dataset:
    """The response from ordinary floor spectra, with no interaction.

    Modes combine by SRSS. The quasi-static part takes each support's peak displacement in its worst sense
    (by SRSS for "independent_srss"), and joins the dynamic part by SRSS.

    Parameters
    ----------
    structure : LinearSystem
    secondary : SecondarySystem
    ground : PSD, design spectrum or records
    practice : {"envelope", "independent_absolute", "independent_srss"}, default "envelope"
        Shake all supports together by the envelope of their spectra; or each by its own spectrum, and add
        the supports by that rule.
    recipe : Recipe, optional
    variant : {"refined", "published"}, default "refined"
        These two say how the floor spectra are computed.

    Returns
    -------
    Dataset
        `acceleration` (m/s²) and `displacement` (m) by node, and `force` (N) by spring.
    """
    one_of("practice", practice, _PRACTICES)
    recipe = recipe_for(variant, recipe)
    pair, shaking = paired(structure, secondary), prepared_ground(ground, recipe)
    primary, own, supports, count = pair.primary, pair.own, pair.supports, len(secondary.floors)
    on_floors = [
        solve_modes(primary, supports[k], own.periods, own.damping, 0.0, recipe) for k in range(count)
    ]
    spectra = np.column_stack([peaks(accelerations(system), shaking, recipe) for system in on_floors])
    rigid = solve_modes(primary, supports, np.zeros(count), np.full(count, 0.05), 0.0, recipe)
    sway = peaks(displacements(rigid), shaking, recipe)
    a, b = pair.a(secondary.motion_map), pair.b
    norm = 2 if practice == "independent_srss" else 1
    if practice == "envelope":
        modal = np.abs(b.sum(axis=1)) * spectra.max(axis=1)
    else:
        modal = np.linalg.norm(b * spectra, norm, axis=1)

    def total(per_stretch: Floats, per_sway: Floats) -> Floats:
        dynamic = np.linalg.norm(per_stretch * modal / own.frequencies**2, axis=1)
        return np.asarray(np.hypot(dynamic, np.linalg.norm(per_sway * sway, norm, axis=1)))

    nodes = np.arange(1, len(a) + 1)
    displacement = total(a, secondary.motion_map @ secondary.static_influence)
    force = total(pair.a(secondary.force_map[:, : secondary.node_count]), secondary.quasi_static_forces)
    parts = [
        labelled(np.linalg.norm(a * modal, axis=1), "acceleration", "m/s²", node=nodes),
        labelled(displacement, "displacement", "m", node=nodes),
        labelled(force, "force", "N", spring=secondary.springs),
    ]
    about = {"method": practice, "statistic": statistic(ground)}
    result = xr.Dataset({part.name: part for part in parts}, attrs=about)
    return in_model_units(result, units_of(structure), ground)
