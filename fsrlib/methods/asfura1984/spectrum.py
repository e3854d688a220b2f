"""The cross-cross floor spectrum S_KL(ω_i, ζ_i; ω_j, ζ_j), and its diagonal, the ordinary floor spectrum."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, whole_number
from fsrlib._labels import labelled
from fsrlib._warn import warn
from fsrlib.methods.asfura1984._exact import exact_oscillators
from fsrlib.methods.asfura1984._parts import (
    USER,
    damping_fault,
    primary_modes,
    require_damping,
    support_shapes,
)
from fsrlib.methods.asfura1984._sums import covariances, grid_covariances, peaks, stacked
from fsrlib.methods.asfura1984.oscillators import accelerations, displacements, solve_modes
from fsrlib.methods.asfura1984.recipe import GENERAL, Recipe, checked_recipe
from fsrlib.solvers.conversion import Ground, as_ground, as_psd, gives_rms
from fsrlib.structures.linear import Structure, as_linear

UNITS = {"acceleration": "m²/s⁴", "displacement": "m²"}
_MOST_OSCILLATORS = 10_000  # two matrices of this order take 1.6 GB


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
    *,
    recipe: Recipe = GENERAL,
) -> Floats:
    """√S_KK of Eq. 4.19, the equipment's total pseudo-acceleration, of shape (floor, damping, period)."""
    primary, ground = primary_modes(structure), prepared_ground(ground, recipe)
    if fault := damping_fault(primary, periods[:, None], damping):
        warn(fault)
    period, zeta = (values.ravel() for values in np.meshgrid(periods, damping))
    ordinates = [
        peaks(
            accelerations(solve_modes(primary, shape[None], period, zeta, equipment_mass, recipe)),
            ground,
            recipe,
        )
        for shape in support_shapes(structure, primary, list(floors))
    ]
    return np.reshape(ordinates, (len(floors), len(damping), len(periods)))


def cross_spectrum(
    structure: Structure,
    ground: Ground,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    *,
    floors: ArrayLike | None = None,
    equipment_mass: float = 0.0,
    recipe: Recipe = GENERAL,
) -> xr.Dataset:
    """Cross-cross floor spectra of total `acceleration` and of `displacement` relative to the ground.

    Eqs 2.24, 4.19 and 4.20. The dimensions are (floor, damping, period) for one oscillator and
    (other_floor, other_damping, other_period) for the other. An ordinate is the covariance of the two,
    times their peak factors unless the ground is a PSD without a duration. It has squared units and may
    be negative. `floors` are all by default, and 0 is the ground. Each oscillator has `equipment_mass`.

    Where the dampings differ, two oscillators near one mode of the structure but not at one period come out
    too alike; `exact_cross_spectrum` has no such error. The period 0 on floor 0 is the ground's own
    acceleration, which is infinite for white noise without a cutoff.

    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> cross_spectrum(building, fsr.WhiteNoise(0.01), [0.1, 0.4]).acceleration.dims
    ('floor', 'period', 'other_floor', 'other_period')
    """
    labels, mass = _checked_grid(structure, periods, damping, floors, equipment_mass)
    primary, shaking = primary_modes(structure), prepared_ground(ground, recipe)
    period, zeta = (values.ravel() for values in np.meshgrid(labels["period"], labels["damping"]))
    if fault := damping_fault(primary, period, zeta):
        warn(fault)
    systems = [
        solve_modes(primary, shape[None], period, zeta, mass, recipe)
        for shape in support_shapes(structure, primary, np.atleast_1d(labels["floor"]).tolist())
    ]
    matrices = [
        covariances(stacked([quantity(system) for system in systems]), shaking, recipe)
        for quantity in (accelerations, displacements)
    ]
    return labelled_spectrum(matrices, labels, shaking, "asfura1984").assign_attrs(equipment_mass=mass)


def exact_cross_spectrum(
    structure: Structure,
    ground: Ground,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    *,
    floors: ArrayLike | None = None,
    equipment_mass: float = 0.0,
) -> xr.Dataset:
    """`cross_spectrum` by integrating Eqs 2.18 and 2.19, with no assumption on damping or tuning.

    Each oscillator stands on its own copy of the structure, as in Fig. 4.1b. Accelerations are true ones.
    """
    labels, mass = _checked_grid(structure, periods, damping, floors, equipment_mass)
    system, psd = as_linear(structure, USER), as_psd(as_ground(ground))
    period, zeta = (values.ravel() for values in np.meshgrid(labels["period"], labels["damping"]))
    floor = np.repeat(labels["floor"], len(period))
    period, zeta = np.resize(period, len(floor)), np.resize(zeta, len(floor))
    exact = exact_oscillators(system, psd, floor, period, zeta, np.full(len(floor), mass))
    matrices = [grid_covariances(exact.grid, rows) for rows in (exact.acceleration, exact.displacement)]
    return labelled_spectrum(matrices, labels, psd, "stationary").assign_attrs(equipment_mass=mass)


def prepared_ground(ground: Ground, recipe: Recipe) -> Ground:
    """The ground as the recipe's route takes it, converted once."""
    return as_psd(as_ground(ground)) if checked_recipe(recipe).route == "psd" else as_ground(ground)


def statistic(ground: Ground) -> str:
    return "rms" if gives_rms(ground) else "mean peak"


def labelled_spectrum(
    matrices: Sequence[Floats], labels: Mapping[str, Any], ground: Ground, method: str
) -> xr.Dataset:
    both = {**labels, **{f"other_{name}": values for name, values in labels.items()}}
    parts = {
        name: labelled(matrix, name, units, **both)
        for (name, units), matrix in zip(UNITS.items(), matrices, strict=True)
    }
    result = xr.Dataset(parts, attrs={"method": method, "statistic": statistic(ground)})
    if "period" in labels:
        result["other_period"].attrs["units"] = "s"
    return result


def _checked_grid(
    structure: Structure, periods: ArrayLike, damping: ArrayLike, floors: ArrayLike | None, mass: float
) -> tuple[dict[str, Any], float]:
    count = as_linear(structure, USER).floor_count
    chosen = np.arange(1, count + 1) if floors is None else np.asarray(floors)
    labels: dict[str, Any] = {
        "floor": chosen,
        "damping": damping_ratios(damping),
        "period": non_negative("periods", periods),
    }
    for name, values in labels.items():
        if values.ndim > 1 or values.size == 0 or len(np.unique(values)) < values.size:
            raise ValueError(f"give one {name} or a flat list with no {name} repeated")
    for floor in np.atleast_1d(chosen):
        whole_number("floor", floor, 0, count)
    require_damping(labels["damping"], "an oscillator")
    if (size := np.prod([values.size for values in labels.values()])) > _MOST_OSCILLATORS:
        raise ValueError(
            f"floors × dampings × periods is {size}, and the spectrum has the square of that many ordinates: "
            f"keep it within {_MOST_OSCILLATORS}, by naming only the floors that carry supports"
        )
    return labels, float(non_negative("equipment_mass", mass, ndim=0))
