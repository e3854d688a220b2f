"""The front door: check the input, pick a solver or a method by name, and label the result.

Records give peaks, a design spectrum gives mean peaks, and a PSD gives rms values, or mean peaks if it has
a duration; a result's `statistic` attribute says which. The `units` attribute assumes SI input.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from pkgutil import resolve_name
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, one_of, whole_number
from fsrlib._blas import serial_blas
from fsrlib._labels import labelled
from fsrlib.ground.design_spectra import DesignSpectrum
from fsrlib.ground.psd import PSD
from fsrlib.ground.record import Record, as_records
from fsrlib.solvers.conversion import (
    Ground,
    as_ground,
    as_psd,
    design_peaks,
    gives_rms,
    spectrum_ordinates,
    warn_beyond_fit,
)
from fsrlib.solvers.oscillator import KINDS, peak_responses
from fsrlib.structures.linear import Structure, as_elastic, as_linear, require_masses, undamped_modes
from fsrlib.structures.quantities import QUANTITY_UNITS, Quantity, response_quantities
from fsrlib.structures.secondary import SecondarySystem, check_attachment

# Each method is named by the place of its function, so that only the one asked for is imported.
_FLOOR_METHODS = {
    "history": "solvers.history:floor_spectrum",
    "stationary": "solvers.stationary:floor_spectrum",
    "igusa1983": "methods.igusa1983:floor_spectrum",
    "asfura1984": "methods.asfura1984:floor_spectrum",
    "burdisso1986": "methods.burdisso1986:floor_spectrum",
    "yasui1993": "methods.yasui1993:floor_spectrum",
    "sullivan2013": "methods.sullivan2013:floor_spectrum",
    "vukobratovic2015": "methods.vukobratovic2015:floor_spectrum",
    "vukobratovic2017": "methods.vukobratovic2017:floor_spectrum",
    "eurocode8_2004": "methods.eurocode8_2004:floor_spectrum",
    "asce7_22": "methods.asce7_22:floor_spectrum",
    "nzs1170_2004": "methods.nzs1170_2004:floor_spectrum",
}
_SECONDARY_METHODS = {
    "history": "solvers.history:secondary_response",
    "stationary": "solvers.stationary:secondary_response",
    "igusa1983": "methods.igusa1983:secondary_response",
    "asfura1984": "methods.asfura1984:secondary_response",
    "burdisso1986": "methods.burdisso1986:secondary_response",
}
_COMBINATION_RULES = ("absolute", "srss", "cqc", "rosenblueth", "gupta", "lindley_yow")
_MODAL_METHODS = dict.fromkeys(_COMBINATION_RULES, "solvers.combination:spectrum_analysis") | {
    "singh1983": "methods.singh1983:mode_acceleration_response",
    "singh1983_displacement": "methods.singh1983:mode_displacement_response",
    "stationary": "solvers.stationary:linear_response",
}

# These turn a spectrum or records into a PSD.
_RANDOM_VIBRATION = ("stationary", "igusa1983", "asfura1984", "burdisso1986")

FLOOR_METHODS = tuple(_FLOOR_METHODS)
SECONDARY_METHODS = tuple(_SECONDARY_METHODS)
MODAL_METHODS = tuple(_MODAL_METHODS)


def response_spectrum(
    records: Ground, periods: ArrayLike, damping: ArrayLike = 0.05, kind: str = "psa"
) -> xr.DataArray:
    """Response of oscillators on the ground, over (record, damping, period).

    `records` may also be a design spectrum or a PSD. `kind` is "psa", "psv" or "sd" (pseudo-acceleration,
    pseudo-velocity, displacement), "sv" (relative velocity), "sa" (total acceleration) or "relative_sa".
    For a record the ordinate is the true peak, between samples and after the end too, within 0.1 %.
    A design spectrum defines only the first three kinds; the others are estimated with its compatible PSD.

    >>> step = Record(np.ones(200), dt=0.01)
    >>> response_spectrum(step, [0.0, 0.015]).values.round(3)
    array([1.   , 1.854])
    """
    period, xi = _oscillators(periods, damping)
    one_of("kind", kind, KINDS)
    ground, names = as_ground(records), None
    grid = np.atleast_1d(period), np.atleast_1d(xi)[:, None]
    if isinstance(ground, Record | list):
        listed, names = as_records(ground)
        values, statistic = peak_responses(listed, *grid, kind), "peak"
    elif isinstance(ground, DesignSpectrum):
        values, statistic = design_peaks(ground, *grid, kind), _statistic(ground)
    else:
        values, statistic = spectrum_ordinates(ground, *grid, kind), _statistic(ground)
    result = labelled(values, kind, KINDS[kind], record=names, damping=xi, period=period)
    return result.assign_attrs(statistic=statistic)


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    method: str | None = None,
    *,
    floors: ArrayLike | None = None,
    equipment_mass: float = 0.0,
    **options: Any,
) -> xr.DataArray:
    """Total acceleration of equipment on each floor, over (record, floor, damping, period).

    `method` is one of `FLOOR_METHODS`: by default "history" for records and "stationary" otherwise. Only
    "history" keeps the records apart; the others work from their mean spectrum. `floors` count from 1,
    and 0 is the ground. `equipment_mass` brings in interaction. `options` go to the method.

    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> floor_spectrum(building, fsr.WhiteNoise(0.01), [0.1, 0.4], damping=[0.02, 0.05]).dims
    ('floor', 'damping', 'period')
    """
    period, xi = _oscillators(periods, damping)
    count = as_elastic(structure).floor_count
    chosen = np.arange(1, count + 1) if floors is None else np.asarray(floors)
    if chosen.ndim > 1 or chosen.size == 0:
        raise ValueError("floors must be one floor number or a list of them")
    numbers = [whole_number("floor", floor, 0, count) for floor in np.atleast_1d(chosen)]
    if mass := float(non_negative("equipment_mass", equipment_mass, ndim=0)):
        require_masses(structure, "equipment_mass")
        options["equipment_mass"] = mass
    ground = as_ground(ground)
    method = _default_method(structure, ground) if method is None else method
    solve = _method(_FLOOR_METHODS, method, options, fixed=5)
    with serial_blas(structure.elastic.dof_count):
        shaking, names, statistic = _ground_for(method, ground, [structure], period)
        values = _checked(
            solve(structure, shaking, np.atleast_1d(period), np.atleast_1d(xi), numbers), method
        )
    result = labelled(values, "sa", KINDS["sa"], record=names, floor=chosen, damping=xi, period=period)
    return result.assign_attrs(method=method, statistic=statistic)


def secondary_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    method: str | None = None,
    interaction: bool = True,
    **options: Any,
) -> xr.Dataset:
    """Total `acceleration` and `displacement` relative to the ground by node, and `force` by spring.

    `method` is one of `SECONDARY_METHODS`, with the default of `floor_spectrum`. Without `interaction`
    the structure feels neither the mass nor the stiffness of the secondary system.

    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> pump = fsr.equipment(mass=500, period=0.36, floor=3)
    >>> list(secondary_response(building, pump, fsr.WhiteNoise(0.01)))
    ['acceleration', 'displacement', 'force']
    """
    check_attachment(structure, secondary, interaction)
    ground = as_ground(ground)
    method = _default_method(structure, ground) if method is None else method
    solve = _method(_SECONDARY_METHODS, method, options, fixed=4)
    with serial_blas(structure.elastic.dof_count + secondary.node_count):
        shaking, names, statistic = _ground_for(method, ground, [structure, secondary.fixed_base])
        acceleration, displacement, force = (
            _checked(values, method) for values in solve(structure, secondary, shaking, bool(interaction))
        )
    nodes = np.arange(1, secondary.node_count + 1)
    parts = [
        labelled(acceleration, "acceleration", KINDS["sa"], record=names, node=nodes),
        labelled(displacement, "displacement", "m", record=names, node=nodes),
        labelled(force, "force", "N", record=names, spring=secondary.springs),
    ]
    return xr.Dataset({part.name: part for part in parts}, attrs={"method": method, "statistic": statistic})


def modal_response(
    structure: Structure,
    ground: Ground,
    quantity: Quantity = "displacement",
    method: str = "cqc",
    *,
    mode_count: int | None = None,
    **options: Any,
) -> xr.DataArray:
    """Any linear response of a structure, by combining its lowest `mode_count` modes (by default all).

    `quantity` is "displacement", "drift" or "acceleration" (pseudo) by floor, "base_shear", or rows over
    the degrees of freedom. `method` is one of `MODAL_METHODS`, among which "stationary" is the referee.
    The ordinary rules take `missing_mass=True`, which adds the static response of the modes left out;
    "rosenblueth" takes a `duration` in s, and "gupta" a `rigid_frequency` in rad/s.

    >>> import fsrlib as fsr
    >>> hut = fsr.shear_building([1000.0], [4e5])
    >>> round(float(modal_response(hut, fsr.Eurocode8(ag=1.0), "base_shear")))
    2500
    """
    system = as_linear(structure, "modal_response")
    quantities = response_quantities(system, quantity)
    if mode_count is not None:
        options["mode_count"] = mode_count
    solve = _method(_MODAL_METHODS, method, options, fixed=3)
    if method in _COMBINATION_RULES:
        solve = partial(solve, method=method)
    shaking, _, statistic = _ground_for(method, as_ground(ground), [system])
    values = _checked(solve(system, shaking, quantities), method)
    numbers = np.arange(1, len(values) + 1)
    if isinstance(quantity, str):
        by_floor = None if quantity == "base_shear" else numbers
        result = labelled(values, quantity, QUANTITY_UNITS[quantity], floor=by_floor)
    else:
        by_row = numbers if np.ndim(quantity) == 2 else None
        result = labelled(values, "response", "those of the rows × m", row=by_row)
    return result.assign_attrs(method=method, statistic=statistic)


def _oscillators(periods: ArrayLike, damping: ArrayLike) -> tuple[Floats, Floats]:
    period, xi = non_negative("periods", periods), damping_ratios(damping)
    if period.ndim > 1 or xi.ndim > 1:
        raise ValueError("periods and damping must each be one number or a flat list")
    return period, xi


def _default_method(structure: Structure, ground: Ground) -> str:
    if isinstance(ground, Record | list):
        return "history"
    if structure.elastic is not structure:
        raise ValueError(
            "a structure that yields has an exact answer only under records: give records, ask for a floor "
            'spectrum by method="vukobratovic2015", or pass structure.elastic'
        )
    return "stationary"


def _method(
    table: Mapping[str, str], name: str, options: Mapping[str, Any], fixed: int
) -> Callable[..., Any]:
    """The method's function with its options bound; these follow its first `fixed` arguments."""
    one_of("method", name, table)
    function = resolve_name(f"fsrlib.{table[name]}")
    taken = [option for option in list(inspect.signature(function).parameters)[fixed:] if option != "method"]
    for option in options.keys() - set(taken):
        if option == "equipment_mass":
            raise ValueError(f'the method "{name}" has no interaction: leave out equipment_mass')
        raise TypeError(f'the method "{name}" has no option {option}; it takes {", ".join(taken) or "none"}')
    return partial(function, **options)


def _ground_for(
    method: str, ground: Ground, systems: list[Structure], periods: ArrayLike = ()
) -> tuple[Ground, list[str] | None, str]:
    """The ground as the method takes it, the labels of any record dimension, and the result's statistic."""
    if method in _RANDOM_VIBRATION and not isinstance(ground, PSD):
        own = [undamped_modes(one.elastic.mass, one.elastic.stiffness)[0] for one in systems]
        warn_beyond_fit(ground, np.append(periods, 2 * np.pi / np.concatenate(own)))
    if method != "history":
        return as_psd(ground) if method == "stationary" else ground, None, _statistic(ground)
    if not isinstance(ground, Record | list):
        raise TypeError(
            f'the method "history" takes records, not {type(ground).__name__}: use method="stationary", '
            "or draw records with simulate"
        )
    return *as_records(ground), "peak"


def _statistic(ground: Ground) -> str:
    return "rms" if gives_rms(ground) else "mean peak"


def _checked(values: Floats, method: str) -> Floats:
    if not np.isfinite(values).all():
        raise ValueError(f'the method "{method}" gives no finite result for this system and ground motion')
    return values
