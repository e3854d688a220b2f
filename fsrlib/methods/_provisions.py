"""What the code provisions ask of a building and its ground: heights, and one peak acceleration."""

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Booleans, Floats, positive_number
from fsrlib._warn import fell_back, warn
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers.conversion import Ground, gives_rms, spectrum_ordinates
from fsrlib.structures.linear import LinearSystem, Structure, as_elastic


def relative_heights(structure: Structure, floors: Sequence[int]) -> Floats:
    """z/H of these floors. Storeys whose heights were not given count as equal."""
    building = as_elastic(structure)
    levels = np.arange(1.0, building.floor_count + 1) if building.elevations is None else building.elevations
    if levels.max() <= 0:
        raise ValueError("the building has no height: give its floors positive elevations")
    return np.asarray(np.append(0.0, levels / levels.max())[list(floors)])


def code_heights(structure: Structure, floors: Sequence[int], height: float | None) -> Floats:
    """z/H for a code provision, which is refused where it would have to be invented.

    `height` is H in metres, for a model that does not list its roof.
    """
    building = as_elastic(structure)
    if height is not None:
        if building.elevations is None:
            raise DoesNotApply("a height needs the floors' own: give the structure its elevations")
        if positive_number("height", height) < building.elevations.max() * (1 - 1e-9):
            raise ValueError(f"the height, {height:g} m, is below the highest floor")
        return np.asarray(np.append(0.0, building.elevations / height)[list(floors)])
    if any(floors) and not _lists_roof(building):
        raise DoesNotApply(
            "a code provision needs each floor's share of the building's height, but this model's floors "
            "stop short of its roof: list the roof too, or give elevations and the option height="
        )
    if building.elevations is None and set(floors) - {0, building.floor_count}:
        if building.floor_count < _moving_with_ground(building).sum():
            raise DoesNotApply(
                "a code provision needs each floor's share of the building's height, but this model lists "
                "only some of its floors: give it their elevations"
            )
        fell_back("storeys of equal height, since the structure has no elevations")
    return relative_heights(structure, floors)


def _moving_with_ground(building: LinearSystem) -> Booleans:
    """The degrees of freedom that are translations along the shaking; modal coordinates are not."""
    is_physical = np.isin(building.floor_map, (0, 1)).all()
    return np.asarray((building.influence == 1) & is_physical)


def _lists_roof(building: LinearSystem) -> bool:
    """Under a steady push no place sways further than the roof.

    Modal data tell nothing of other places, but a roof sways at least as far as the centre of the inertia
    forces does.
    """
    inertia = building.mass @ building.influence
    sway = np.linalg.solve(building.stiffness, inertia)
    along = _moving_with_ground(building)
    furthest = np.abs(sway[along]).max() if along.any() else inertia @ sway / (inertia @ building.influence)
    return bool(np.abs(building.floor_map @ sway).max() >= 0.95 * furthest)


def peak_ground_acceleration(ground: Ground) -> float:
    """The PGA of any ground that has peaks."""
    if gives_rms(ground):
        raise DoesNotApply("a code provision needs peaks, not rms values: give the PSD a duration")
    return float(spectrum_ordinates(ground, 0.0, 0.05))


def at_every_damping(ordinates: Floats, damping: Floats, code: str) -> Floats:
    """Ordinates over (floor, period) as (floor, damping, period), for a code that knows one damping."""
    if not np.allclose(damping, 0.05):
        warn(f"{code} takes no account of damping: its values stand for about 5 %")
    return np.repeat(ordinates[:, None], len(damping), axis=1)
