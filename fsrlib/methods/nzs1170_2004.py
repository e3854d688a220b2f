"""The acceleration of parts in NZS 1170.5:2004, section 8.

Checked against public implementations, not against the standard's own text.
"""

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Floats, positive_number
from fsrlib.ground.units import G
from fsrlib.methods._provisions import at_every_damping, code_heights, peak_ground_acceleration
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import Ground
from fsrlib.structures.linear import Structure, as_elastic


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    *,
    part_ductility: float = 1.0,
    risk_factor: float = 1.0,
    height: float | None = None,
) -> Floats:
    """C(0) C_Hi C_i(T_p) C_ph R_p, and at most 3.6 g. C(0) is the PGA, and heights are in metres.

    C_ph follows from the `part_ductility`, by straight lines between the standard's values.
    """
    elevations = as_elastic(structure).elevations
    if elevations is None:
        raise DoesNotApply("NZS 1170.5 needs the floors' heights in metres: give the building heights=")
    if positive_number("part_ductility", part_ductility) < 1:
        raise ValueError(f"part_ductility must be at least 1, not {part_ductility:g}")
    if (storey := np.diff(elevations, prepend=0).max()) > 1000 or (elevations.size > 1 and storey > 90):
        raise DoesNotApply(
            f"a storey of {storey:g} m suggests other units than NZS 1170.5's: name them by with_units"
        )
    z = code_heights(structure, floors, height)[:, None]
    c_hi = np.minimum(1 + np.minimum(z * (height or elevations.max()) / 6, 10 * z), 3)
    c_i = np.clip(2 * (1.75 - periods), 0.5, 2)
    c_ph = np.interp(part_ductility, [1, 1.25, 2, 3], [1, 0.85, 0.55, 0.45])
    design = (
        peak_ground_acceleration(ground) * c_hi * c_i * c_ph * positive_number("risk_factor", risk_factor)
    )
    return at_every_damping(np.minimum(design, 3.6 * G), damping, "NZS 1170.5")
