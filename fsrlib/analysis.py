"""The front door: check the input, pick a solver or a method by name, and label the result.

Records give peaks, a design spectrum gives mean peaks, and a PSD gives rms values, or mean peaks if it has
a duration; a result's `statistic` attribute says which.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, non_negative, one_of, whole_number
from fsrlib._blas import serial_blas
from fsrlib._labels import labelled
from fsrlib._running import (
    checked,
    chosen_method,
    ground_for,
    question_ground,
    question_rigid_ordinates,
    run,
    statistic,
)
from fsrlib.ground._recorders import by_record_and_floor
from fsrlib.ground.components import Components
from fsrlib.ground.design_spectra import DesignSpectrum
from fsrlib.ground.record import Record, as_records
from fsrlib.methods.table import Function, find_method, names_for
from fsrlib.solvers.conversion import Ground, as_ground, design_peaks, spectrum_ordinates
from fsrlib.solvers.oscillator import KINDS, peak_responses
from fsrlib.spatial import floors as spatial_floors
from fsrlib.spatial import modal as spatial_modal
from fsrlib.spatial import pipes as spatial_pipes
from fsrlib.structures.linear import Structure, as_elastic, as_linear, require_masses
from fsrlib.structures.quantities import QUANTITY_UNITS, Quantity, response_quantities
from fsrlib.structures.secondary import SecondarySystem, check_attachment
from fsrlib.structures.spatial import SpatialSystem
from fsrlib.structures.unit_system import UnitSystem, in_metres, in_model_units, units_of

FLOOR_METHODS = names_for("floor_spectrum")
SECONDARY_METHODS = names_for("secondary_response")
MODAL_METHODS = names_for("modal_response")


def response_spectrum(
    records: Ground | Components, periods: ArrayLike, damping: ArrayLike = 0.05, kind: str = "psa"
) -> xr.DataArray:
    """Response of oscillators on the ground.

    For a record the ordinate is the true peak, between samples and after the end too, within 0.1 %.

    Parameters
    ----------
    records : Record, list of Record, design spectrum, PSD or Components
        The ground motion, in m/s². `Components` add a dimension `component`.
    periods : float or array_like
        Of the oscillators, in s. A period of 0 gives the ground's own peak.
    damping : float or array_like, default 0.05
        Fractions of critical damping.
    kind : str, default "psa"
        "psa", "psv" or "sd" (pseudo-acceleration, pseudo-velocity, displacement), "sv" (relative velocity),
        "sa" (total acceleration) or "relative_sa". A design spectrum defines only the first three; the
        others are estimated with its compatible PSD.

    Returns
    -------
    xarray.DataArray
        In m/s², m/s or m, over (record, damping, period). An argument given as one value adds no dimension.

    Examples
    --------
    >>> step = Record(np.ones(200), dt=0.01)
    >>> response_spectrum(step, [0.0, 0.015]).values.round(3)
    array([1.   , 1.854])
    """
    period, xi = _oscillators(periods, damping)
    one_of("kind", kind, KINDS)
    if isinstance(records, Components):
        return spatial_floors.by_component(records, lambda one: response_spectrum(one, period, xi, kind))
    ground, names = as_ground(records), None
    grid = np.atleast_1d(period), np.atleast_1d(xi)[:, None]
    if isinstance(ground, Record | list):
        listed, names = as_records(ground)
        values, measured = peak_responses(listed, *grid, kind), "peak"
    elif isinstance(ground, DesignSpectrum):
        values, measured = design_peaks(ground, *grid, kind), statistic(ground)
    else:
        values, measured = spectrum_ordinates(ground, *grid, kind), statistic(ground)
    result = labelled(values, kind, KINDS[kind], record=names, damping=xi, period=period)
    return in_model_units(by_record_and_floor(result, ground), UnitSystem(), ground).assign_attrs(
        statistic=measured
    )


def floor_spectrum(
    structure: Structure | SpatialSystem,
    ground: Ground | Components,
    periods: ArrayLike,
    damping: ArrayLike = 0.05,
    method: str | Function | None = None,
    *,
    floors: ArrayLike | None = None,
    nodes: ArrayLike | None = None,
    components: ArrayLike | None = None,
    equipment_mass: float = 0.0,
    variant: str | None = None,
    **options: Any,
) -> xr.DataArray:
    """Total acceleration of equipment on each floor.

    Parameters
    ----------
    structure : LinearSystem, YieldingSystem or SpatialSystem
        The building, in SI unless `with_units` says otherwise.
    ground : Record, list of Record, design spectrum or PSD; Components for a spatial system
        The shaking, in m/s². Only "history" keeps records apart; the others work from their mean spectrum.
    periods : float or array_like
        Of the equipment, in s. A period of 0 gives the floor's own peak.
    damping : float or array_like, default 0.05
        Of the equipment, as fractions of critical.
    method : str or function, default "history" for records and "stationary" otherwise
        A name, with its options in brackets; `method_table` says what each can do.

        - The referees: "history" and "stationary".
        - Random vibration, with interaction: "igusa1983" (`rule`, `tolerance`), "asfura1984" (`recipe`)
          and "burdisso1986" (`route`, `damping_forces`).
        - Direct formulas: "yasui1993", "sullivan2013", "vukobratovic2015" and "vukobratovic2017"; the last
          three take `capacity` or `ductility` for a building that yields. "jiang2015" (`shaking`,
          `corners`) also has `variant="qtools"`.
        - Codes: "eurocode8_2004" (`fundamental_period`), "asce7_22" (`component`, `reduction`) and
          "nzs1170_2004" (`part_ductility`, `risk_factor`). Each takes the `height` of a model that lacks
          its roof.
        - Your own `function(structure, ground, periods, damping, floors)`, which returns an array in m/s²
          over (floor, damping, period). A further argument `equipment_mass` declares interaction.
    floors : int or array_like, default all
        Counted from 1 at the lowest; 0 is the ground.
    nodes : node or list of nodes, default all
        In place of `floors`, for a spatial system.
    components : str or list of str, default "x", "y" and "z"
        Of a spatial system's nodes; also "rx", "ry" and "rz", which are per unit of length.
    equipment_mass : float, default 0
        In kg, or the structure's unit. Above 0 it brings in interaction.
    variant : {"published", "refined"}, default "refined"
        "published" is a report's own procedure, with its errata corrected and nothing added. "refined" is
        fsrlib's improvement on it.
    **options
        Passed on to the method. One that it lacks is refused with a list of those that it has. For a
        spatial system, `directions` is "srss" (the default) or "100-40-40"; the referees need neither.

    Returns
    -------
    xarray.DataArray
        In m/s², or the structure's units, over (record, floor, damping, period). An argument given as one
        value adds no dimension. The attributes name the `method`, `variant`, `statistic` and any `fallback`.
        A spatial system has (node, component) in place of floor.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> floor_spectrum(building, fsr.WhiteNoise(0.01), [0.1, 0.4], damping=[0.02, 0.05]).dims
    ('floor', 'damping', 'period')
    """
    period, xi = _oscillators(periods, damping)
    if mass := float(non_negative("equipment_mass", equipment_mass, ndim=0)):
        options["equipment_mass"] = mass
    if isinstance(structure, SpatialSystem):
        if floors is not None:
            raise TypeError("a spatial system has no floors: give nodes")
        return spatial_floors.floor_spectrum(
            structure, ground, period, xi, method, variant, nodes, components, options
        )
    _refuse_spatial(ground, nodes=nodes, components=components)
    chosen, numbers = _floors(floors, as_elastic(structure).floor_count)
    if mass:
        require_masses(structure, "equipment_mass")
    units, structure, ground = units_of(structure), in_metres(structure), as_ground(ground)
    question_ground(ground, units)
    if options.get("capacity") is not None and units.metres != 1:
        options["capacity"] = options["capacity"].scaled(units.metres)
    row = chosen_method(method, "floor_spectrum", structure, ground)
    with serial_blas(structure.elastic.dof_count):
        shaking, names = ground_for(row, variant, ground, [structure], period)
        arguments = structure, shaking, np.atleast_1d(period), np.atleast_1d(xi), numbers
        values, about = run(row, "floor_spectrum", variant, arguments, options)
    values = checked(values, row, {"floor": len(numbers), "damping": xi.size, "period": period.size})
    question_rigid_ordinates(row, variant, ground, values, np.atleast_1d(period), numbers)
    result = labelled(values, "sa", KINDS["sa"], record=names, floor=chosen, damping=xi, period=period)
    return in_model_units(result, units, ground).assign_attrs(about, statistic=statistic(ground, row))


def secondary_response(
    structure: Structure | SpatialSystem,
    secondary: SecondarySystem | SpatialSystem,
    ground: Ground | Components,
    method: str | Function | None = None,
    interaction: bool = True,
    *,
    attach: Mapping[Any, Any] | None = None,
    variant: str | None = None,
    **options: Any,
) -> xr.Dataset:
    """Response of a secondary system, such as a pipe, on its structure.

    Parameters
    ----------
    structure : LinearSystem, YieldingSystem or SpatialSystem
        The building, in SI unless `with_units` says otherwise.
    secondary : SecondarySystem or SpatialSystem
        From `equipment`, `secondary_system` or `secondary_from_matrices`, or on a spatial building from
        `beam_model`. It is in the structure's units.
    ground : Record, list of Record, design spectrum or PSD; Components for a spatial system
        The shaking, in m/s².
    method : str or function, default "history" for records and "stationary" otherwise
        A referee, or "igusa1983" (`rule`, `tolerance`), "asfura1984" (`recipe`, `exact_spectra`) or
        "burdisso1986" (`route`, `tuned_damping`, `perturbation`, `damping_forces`). Your own
        `function(structure, secondary, ground, interaction)` returns the three arrays of the result.
    interaction : bool, default True
        Without it the structure feels neither the mass nor the stiffness of the secondary system.
    attach : dict, optional
        For each support node of a spatial pipe, the building's node that carries it on a rigid arm, or
        "ground". By default each is on the node that stands at the same point.
    variant : {"published", "refined"}, default "refined"
        A report's own procedure, or fsrlib's improvement on it.
    **options
        Passed on to the method.

    Returns
    -------
    xarray.Dataset
        Total `acceleration` (m/s²) and `displacement` relative to the ground (m) over (record, node), and
        `force` (N) over (record, spring), or the same in the structure's units. The attributes name the
        `method`, `variant`, `statistic` and any `fallback`. A spatial pipe has its motions over (node,
        component), `reaction` over (support, component), `force` over (member, end, component) in the
        members' axes, and `moment` (N·m), the resultant of the three peak moments, over (member, end).

    Examples
    --------
    >>> import fsrlib as fsr
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> pump = fsr.equipment(mass=500, period=0.36, floor=3)
    >>> list(secondary_response(building, pump, fsr.WhiteNoise(0.01)))
    ['acceleration', 'displacement', 'force']
    """
    if isinstance(structure, SpatialSystem) or isinstance(secondary, SpatialSystem):
        return spatial_pipes.secondary_response(
            structure, secondary, ground, method, interaction, variant, attach, options
        )
    _refuse_spatial(ground, attach=attach)
    check_attachment(structure, secondary, interaction)
    secondary = secondary.on(structure)
    units, structure, ground = units_of(structure), in_metres(structure), as_ground(ground)
    question_ground(ground, units)
    row = chosen_method(method, "secondary_response", structure, ground)
    with serial_blas(structure.elastic.dof_count + secondary.node_count):
        shaking, names = ground_for(row, variant, ground, [structure, secondary.fixed_base])
        arguments = structure, secondary, shaking, bool(interaction)
        values, about = run(row, "secondary_response", variant, arguments, options)
    if not isinstance(values, tuple | list) or len(values) != 3:
        raise ValueError(f"{row.name} must return three arrays: acceleration, displacement and force")
    nodes: dict[str, Any] = {"node": np.arange(1, len(secondary.motion_map) + 1)}
    places = {
        "acceleration": (KINDS["sa"], nodes),
        "displacement": ("m", nodes),
        "force": (secondary.force_units, {"spring": secondary.springs}),
    }
    parts = {
        name: labelled(checked(part, row, {d: len(at[d]) for d in at}), name, si, record=names, **at)
        for part, (name, (si, at)) in zip(values, places.items(), strict=True)
    }
    about["statistic"] = statistic(ground, row)
    result = xr.Dataset({name: part.assign_attrs(about) for name, part in parts.items()}, attrs=about)
    return in_model_units(result, units, ground)


def modal_response(
    structure: Structure | SpatialSystem,
    ground: Ground | Components,
    quantity: Quantity = "displacement",
    method: str | Function = "cqc",
    *,
    mode_count: int | None = None,
    variant: str | None = None,
    **options: Any,
) -> xr.DataArray:
    """Any linear response of a structure, by combining its modes.

    Parameters
    ----------
    structure : LinearSystem or SpatialSystem
        The building, in SI unless `with_units` says otherwise.
    ground : Record, list of Record, design spectrum or PSD; Components for a spatial system
        The shaking, in m/s². Records stand for their mean spectrum.
    quantity : str or array_like, default "displacement"
        "displacement", "drift" or "acceleration" (pseudo) by floor, "base_shear", or rows over the degrees
        of freedom. Of a spatial system: "displacement", "acceleration", "reaction", "base_shear", or the
        members' end "force".
    method : str or function, default "cqc"
        "absolute", "srss", "cqc", "rosenblueth", "gupta", "lindley_yow", "ten_percent", "grouping",
        "singh1983", "singh1983_displacement", the referee "stationary", or your
        `function(system, ground, quantities)`.
    mode_count : int, default all
        How many of the lowest modes are kept.
    variant : {"published", "refined"}, optional
        Accepted as in `floor_spectrum`. Every rule runs as published.
    **options
        The first eight rules take `missing_mass=True`, which adds the static response of the modes left out.
        "rosenblueth" takes a `duration` in s, and "gupta" a `rigid_frequency` in rad/s. For a spatial system,
        `directions` is "srss" (the default) or "100-40-40".

    Returns
    -------
    xarray.DataArray
        By floor or by row, in m, m/s² or N, or the structure's units. For a spatial system over (node,
        component) or (member, end, component), with rotations in rad and moments in N·m.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> hut = fsr.shear_building([1000.0], [4e5])
    >>> round(float(modal_response(hut, fsr.Eurocode8(ag=1.0), "base_shear")))
    2500
    """
    if mode_count is not None:
        options["mode_count"] = mode_count
    if isinstance(structure, SpatialSystem):
        return spatial_modal.modal_response(structure, ground, quantity, method, variant, options)
    _refuse_spatial(ground)
    units, ground = units_of(structure), as_ground(ground)
    system = as_linear(in_metres(structure), "modal_response")
    question_ground(ground, units)
    quantities = response_quantities(system, quantity)
    row = find_method(method, "modal_response")
    shaking, _ = ground_for(row, variant, ground, [system])
    values, about = run(row, "modal_response", variant, (system, shaking, quantities), options)
    values = checked(values, row, {"row": len(quantities.rows)})
    numbers = np.arange(1, len(values) + 1)
    if isinstance(quantity, str):
        by_floor = None if quantity == "base_shear" else numbers
        result = labelled(values, quantity, QUANTITY_UNITS[quantity], floor=by_floor)
    else:
        by_row = numbers if np.ndim(quantity) == 2 else None
        result = labelled(values, "response", "those of the rows × m", row=by_row)
    return in_model_units(result, units, ground).assign_attrs(about, statistic=statistic(ground))


def _refuse_spatial(ground: object, **arguments: object) -> None:
    """Refuse, for a planar structure, what only a spatial system takes."""
    if isinstance(ground, Components):
        raise TypeError(
            "a planar structure is shaken along one direction: give one component, such as shaking.x"
        )
    if given := [name for name, value in arguments.items() if value is not None]:
        raise TypeError(f"{given[0]} is for spatial systems, and this structure has floors")


def _oscillators(periods: ArrayLike, damping: ArrayLike) -> tuple[Floats, Floats]:
    period, xi = non_negative("periods", periods), damping_ratios(damping)
    if period.ndim > 1 or xi.ndim > 1:
        raise ValueError("periods and damping must each be one number or a flat list")
    return period, xi


def _floors(floors: ArrayLike | None, count: int) -> tuple[ArrayLike, list[int]]:
    """The floors as labels, and as the list that a method takes."""
    chosen = np.arange(1, count + 1) if floors is None else np.asarray(floors)
    if chosen.ndim > 1 or chosen.size == 0:
        raise ValueError("floors must be one floor number or a list of them")
    numbers = [whole_number("floor", floor, 0, count) for floor in np.atleast_1d(chosen)]
    return np.reshape(numbers, chosen.shape), numbers
