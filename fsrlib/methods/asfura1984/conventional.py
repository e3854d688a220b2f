"""The practice that the report criticises (section 1.3): floor spectra with their correlations guessed."""

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, one_of
from fsrlib._labels import labelled
from fsrlib.methods.asfura1984._parts import primary_modes, secondary_modes, support_shapes
from fsrlib.methods.asfura1984._sums import peaks
from fsrlib.methods.asfura1984.oscillators import accelerations, displacements, solve_modes
from fsrlib.methods.asfura1984.recipe import GENERAL, Recipe
from fsrlib.methods.asfura1984.rule import quasi_static_forces, rule_coefficients
from fsrlib.methods.asfura1984.spectrum import prepared_ground, statistic
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem

_PRACTICES = ("envelope", "independent_absolute", "independent_srss")


def conventional_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    practice: str = "envelope",
    recipe: Recipe = GENERAL,
) -> xr.Dataset:
    """`acceleration`, `displacement` and `force` from ordinary floor spectra, with no interaction.

    "envelope" shakes all supports together by the envelope of their spectra. "independent_absolute" and
    "independent_srss" shake each by its own spectrum, and add the supports by that rule. Modes combine by
    SRSS. The quasi-static part takes each support's peak displacement in its worst sense (by SRSS for
    "independent_srss"), and joins the dynamic part by SRSS.
    """
    one_of("practice", practice, _PRACTICES)
    primary, own, ground = (
        primary_modes(structure),
        secondary_modes(secondary),
        prepared_ground(ground, recipe),
    )
    shapes = support_shapes(structure, primary, secondary.floors)
    on_floors = [solve_modes(primary, row[None], own.periods, own.damping, 0.0, recipe) for row in shapes]
    spectra = np.column_stack([peaks(accelerations(system), ground, recipe) for system in on_floors])
    rigid = solve_modes(primary, shapes, np.zeros(len(shapes)), np.full(len(shapes), 0.05), 0.0, recipe)
    sway = peaks(displacements(rigid), ground, recipe)
    a, b = rule_coefficients(secondary)
    norm = 2 if practice == "independent_srss" else 1
    if practice == "envelope":
        modal = np.abs(b.sum(axis=1)) * spectra.max(axis=1)
    else:
        modal = np.linalg.norm(b * spectra, norm, axis=1)

    def total(per_stretch: Floats, per_sway: Floats) -> Floats:
        dynamic = np.linalg.norm(per_stretch * modal / own.frequencies**2, axis=1)
        return np.asarray(np.hypot(dynamic, np.linalg.norm(per_sway * sway, norm, axis=1)))

    nodes = np.arange(1, secondary.node_count + 1)
    force = total(secondary.force_map[:, : len(nodes)] @ a, quasi_static_forces(secondary))
    parts = [
        labelled(np.linalg.norm(a * modal, axis=1), "acceleration", "m/s²", node=nodes),
        labelled(total(a, secondary.static_influence), "displacement", "m", node=nodes),
        labelled(force, "force", "N", spring=secondary.springs),
    ]
    return xr.Dataset(
        {part.name: part for part in parts}, attrs={"method": practice, "statistic": statistic(ground)}
    )
