"""What the code provisions ask of a building and its ground: heights, and one peak acceleration."""

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._warn import warn
from fsrlib.solvers.conversion import Ground, gives_rms, spectrum_ordinates
from fsrlib.structures.linear import Structure, as_elastic


def relative_heights(structure: Structure, floors: Sequence[int]) -> Floats:
    """z/H of these floors. Storeys whose heights were not given count as equal."""
    building = as_elastic(structure)
    levels = np.arange(1.0, building.floor_count + 1) if building.elevations is None else building.elevations
    if levels.max() <= 0:
        raise ValueError("the building has no height: give its floors positive elevations")
    return np.asarray(np.append(0.0, levels / levels.max())[list(floors)])


def peak_ground_acceleration(ground: Ground) -> float:
    """The PGA of any ground that has peaks."""
    if gives_rms(ground):
        raise ValueError("a code provision needs peaks, not rms values: give the PSD a duration")
    return float(spectrum_ordinates(ground, 0.0, 0.05))


def at_every_damping(ordinates: Floats, damping: Floats, code: str) -> Floats:
    """Ordinates over (floor, period) as (floor, damping, period), for a code that knows one damping."""
    if not np.allclose(damping, 0.05):
        warn(f"{code} takes no account of damping: its values stand for about 5 %")
    return np.repeat(ordinates[:, None], len(damping), axis=1)
