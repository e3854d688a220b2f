"""The cross-cross floor spectrum S_KL(ω_i, ζ_i; ω_j, ζ_j), and its diagonal, the ordinary floor spectrum."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, whole_number
from fsrlib._labels import labelled
from fsrlib._threads import each
from fsrlib._warn import warn
from fsrlib.methods.asfura1984._exact import exact_oscillators
from fsrlib.methods.asfura1984._parts import USER, Supports, primary_modes, require_damping, supports_on
from fsrlib.methods.asfura1984._range import damping_fault, warn_if_misdamped, warn_of_spectrum
from fsrlib.methods.asfura1984._sums import covariances, grid_covariances, peaks, stacked
from fsrlib.methods.asfura1984.oscillators import OscillatorModes, accelerations, displacements, solve_modes
from fsrlib.methods.asfura1984.recipe import GENERAL, Recipe, checked_recipe, recipe_for
from fsrlib.solvers.conversion import Ground, as_ground, as_psd, gives_rms
from fsrlib.structures.linear import Structure, as_linear
from fsrlib.structures.modal import Modes
from fsrlib.structures.unit_system import UnitSystem, in_model_units

_Found = TypeVar("_Found")
UNITS = {"acceleration": "m²/s⁴", "displacement": "m²"}
_MOST_OSCILLATORS = 10_000  # two matrices of this order take 1.6 GB
_TERMS_AT_ONCE = 200_000  # oscillators × modes


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
    *,
    variant: str = "refined",
    recipe: Recipe = GENERAL,
) -> Floats:
    """√S_KK of Eq. 4.19, the ordinary floor spectrum; `fsr.floor_spectrum` labels it.

    Parameters
    ----------
    structure : LinearSystem
    ground : PSD, design spectrum or records
    periods, damping : ndarray
        Of the equipment, in s and as fractions of critical.
    floors : list of int
        Counted from 1; 0 is the ground.
    equipment_mass : float, default 0
        In kg.
    variant : {"refined", "published"}, default "refined"
        "published" is chapter 4: the ground spectrum's own ordinates, Eq. 4.17 and no peak factors.
    recipe : Recipe, optional
        Changes single steps.

    Returns
    -------
    ndarray over (floor, damping, period)
        The equipment's total pseudo-acceleration, m/s².
    """
    recipe = recipe_for(variant, recipe)
    primary, ground = primary_modes(structure), prepared_ground(ground, recipe)
    supports = supports_on(structure, primary, list(floors))
    period, zeta = (values.ravel() for values in np.meshgrid(periods, damping))
    warn_if_misdamped(primary, supports, period, zeta, equipment_mass, recipe)
    if recipe.route == "spectrum":
        warn_of_spectrum(primary, supports, period, zeta, ground)

    def ordinates(systems: OscillatorModes) -> Floats:
        return peaks(accelerations(systems), ground, recipe)

    batches = _each_batch(ordinates, primary, supports, period, zeta, equipment_mass, recipe)
    return np.concatenate(batches).reshape(len(floors), len(damping), len(periods))


def cross_spectrum(
    structure: Structure,
    ground: Ground,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    *,
    floors: ArrayLike | None = None,
    equipment_mass: float = 0.0,
    variant: str = "refined",
    recipe: Recipe = GENERAL,
) -> xr.Dataset:
    """Cross-cross floor spectra: Eqs 2.24, 4.19 and 4.20.

    An ordinate is the covariance of two oscillators, times their peak factors unless the ground is a PSD
    without a duration. It has squared units and may be negative.

    Where the dampings differ, two oscillators near one mode of the structure but not at one period come out
    too alike; `exact_cross_spectrum` has no such error. The period 0 on floor 0 is the ground's own
    acceleration, which is infinite for white noise without a cutoff.

    Parameters
    ----------
    structure : LinearSystem
    ground : PSD, design spectrum or records
    periods : array_like
        Of the oscillators, s. The period 0 is the floor itself.
    damping : array_like, default 0.05
        Of the oscillators, as fractions of critical.
    floors : int or list of int, default all
        Counted from 1; 0 is the ground.
    equipment_mass : float, default 0
        Of each oscillator, kg.
    variant : {"refined", "published"}, default "refined"
        "published" is chapter 4: the ground spectrum's own ordinates, Eq. 4.17 and no peak factors.
    recipe : Recipe, optional
        Changes single steps.

    Returns
    -------
    Dataset
        Total `acceleration` (m²/s⁴) and `displacement` relative to the ground (m²), over (floor, damping,
        period) for one oscillator and (other_floor, other_damping, other_period) for the other. The
        attributes name the `variant`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> cross_spectrum(building, fsr.WhiteNoise(0.01), [0.1, 0.4]).acceleration.dims
    ('floor', 'period', 'other_floor', 'other_period')
    """
    labels, mass = _checked_grid(structure, periods, damping, floors, equipment_mass)
    recipe = recipe_for(variant, recipe)
    primary, shaking = primary_modes(structure), prepared_ground(ground, recipe)
    supports = supports_on(structure, primary, np.atleast_1d(labels["floor"]).tolist())
    period, zeta = (values.ravel() for values in np.meshgrid(labels["period"], labels["damping"]))
    if fault := damping_fault(primary, period, zeta):
        warn(str(fault))
    if recipe.route == "spectrum":
        warn_of_spectrum(primary, supports, period, zeta, shaking)
    systems = _each_batch(lambda found: found, primary, supports, period, zeta, mass, recipe)
    matrices = [
        covariances(stacked([quantity(system) for system in systems]), shaking, recipe)
        for quantity in (accelerations, displacements)
    ]
    result = labelled_spectrum(matrices, labels, ground, "asfura1984", recipe.variant)
    return result.assign_attrs(_about_the_model(structure, mass))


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

    Parameters
    ----------
    structure : LinearSystem
    ground : PSD, design spectrum or records
    periods : array_like
        Of the oscillators, s. The period 0 is the floor itself.
    damping : array_like, default 0.05
        Of the oscillators, as fractions of critical.
    floors : int or list of int, default all
        Counted from 1; 0 is the ground.
    equipment_mass : float, default 0
        Of each oscillator, kg.

    Returns
    -------
    Dataset
        As from `cross_spectrum`.
    """
    labels, mass = _checked_grid(structure, periods, damping, floors, equipment_mass)
    system, psd = as_linear(structure, USER), as_psd(as_ground(ground))
    period, zeta = (values.ravel() for values in np.meshgrid(labels["period"], labels["damping"]))
    floor = np.repeat(labels["floor"], len(period))
    period, zeta = np.resize(period, len(floor)), np.resize(zeta, len(floor))
    exact = exact_oscillators(system, psd, floor, period, zeta, np.full(len(floor), mass))
    matrices = [grid_covariances(exact.grid, rows) for rows in (exact.acceleration, exact.displacement)]
    result = labelled_spectrum(matrices, labels, ground, "stationary", "exact")
    return result.assign_attrs(_about_the_model(structure, mass))


def prepared_ground(ground: Ground, recipe: Recipe) -> Ground:
    """The ground as the recipe's route takes it, converted once."""
    return as_psd(as_ground(ground)) if checked_recipe(recipe).route == "psd" else as_ground(ground)


def statistic(ground: Ground) -> str:
    """What a response to this ground is."""
    return "rms" if gives_rms(ground) else "mean peak"


def labelled_spectrum(
    matrices: Sequence[Floats],
    labels: Mapping[str, Any],
    ground: Ground,
    method: str,
    variant: str = "refined",
) -> xr.Dataset:
    """The matrices of acceleration and displacement, with `labels` along both of their axes."""
    both = {**labels, **{f"other_{name}": values for name, values in labels.items()}}
    parts = {
        name: labelled(matrix, name, units, **both)
        for (name, units), matrix in zip(UNITS.items(), matrices, strict=True)
    }
    result = xr.Dataset(parts, attrs={"method": method, "variant": variant, "statistic": statistic(ground)})
    if "period" in labels:
        result["other_period"].attrs["units"] = "s"
    if units := getattr(ground, "acceleration_units", None):
        result.attrs["ground_units"] = units
    return in_model_units(result, UnitSystem(), ground)


def _each_batch(
    use: Callable[[OscillatorModes], _Found],
    primary: Modes,
    supports: Supports,
    periods: Floats,
    damping: Floats,
    mass: float,
    recipe: Recipe,
) -> list[_Found]:
    """`use` on the N + 1 systems of each support with each oscillator, these running fastest."""
    count, step = len(supports.shares) * len(periods), max(_TERMS_AT_ONCE // len(primary.periods), 1)

    def batch(start: int) -> _Found:
        at, one = np.divmod(np.arange(start, min(start + step, count)), len(periods))
        return use(
            solve_modes(primary, supports[at], periods[one], damping[one], mass, recipe, with_structure=False)
        )

    return each(batch, range(0, count, step))


def _about_the_model(structure: Structure, mass: float) -> dict[str, Any]:
    """The ordinates are in SI, and `model_units` are those of a secondary system that goes with them."""
    units = structure.elastic.units
    return {"equipment_mass": mass} | ({"model_units": units} if units else {})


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
