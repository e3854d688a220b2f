"""Models in consistent units other than SI.

The ground is always in m/s². The equations of motion keep their form if every displacement and force is
measured in metres in place of the model's length, so only strengths and elevations need changing on the way
in. On the way out, each result is scaled back and labelled.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import TypeVar

import xarray as xr

from fsrlib.structures.linear import Structure, as_elastic
from fsrlib.structures.yielding import YieldingSystem
from fsrlib.units import FORCE, LENGTH, MASS, measure, symbol

_Structure = TypeVar("_Structure")
_Result = TypeVar("_Result", xr.DataArray, xr.Dataset)
_FORCES = ("N", "kN", "MN", "lbf", "kip")


@dataclass(frozen=True)
class UnitSystem:
    """The symbols of a model's force and length. Time is in seconds, and mass is force × s²/length."""

    force: str = "N"
    length: str = "m"

    @property
    def metres(self) -> float:
        return _size(self.length)

    def label(self, si: str) -> tuple[str, int]:
        """This system's counterpart of an SI label, and the power of the length that it scales with."""
        if si == "J":
            return f"{self.force}·{self.length}", 2
        own = re.sub(r"\b[Nm](?![A-Za-z])", lambda found: self.force if found[0] == "N" else self.length, si)
        return own, 0 if not re.search(r"\b([Nm]|rad$)(?![A-Za-z])", si) else 2 if "m²" in si else 1


def unit_system(units: str | None) -> UnitSystem:
    """The system named by a length with a force or a mass, such as "kip, inch" or "tonne, mm"."""
    if units is None or (isinstance(units, str) and units.strip().upper() == "SI"):
        return UnitSystem()
    words = [symbol(word) for word in re.findall(r"[^\s,;/·-]+", units)] if isinstance(units, str) else []
    words = [word for word in words if word not in ("s", "and")]
    named = {found[1]: word for word in words if (found := measure(word))}
    if len(named) != len(words) or not {LENGTH} < named.keys() <= {LENGTH, FORCE, MASS}:
        raise ValueError(
            f"units must name a length (m, cm, mm, in, ft) with a force (N, kN, MN, lbf, kip, kgf, tf) or a "
            f'mass (kg, tonne, slug), such as "kip, inch", not {units!r:.40}'
        )
    length = named[LENGTH]
    if MASS not in named:
        return UnitSystem(named[FORCE], length)
    newtons = _size(named[MASS]) * _size(length)
    fitting = [force for force in _FORCES if math.isclose(_size(force), newtons)]
    if FORCE in named and named[FORCE] not in fitting:
        raise ValueError(f"the units {units!r} are not consistent: force must be mass × length/s²")
    return UnitSystem(fitting[0] if fitting else f"{named[MASS]}·{length}/s²", length)


def with_units(structure: _Structure, units: str) -> _Structure:
    """The same structure, saying in which consistent units its numbers are.

    Its results are then labelled, plotted and saved in those units. Whatever goes with it is in them too: a
    secondary system, `equipment_mass` and a capacity curve. **The ground stays in m/s²**, as records are
    read and as `G` gives it.

    Parameters
    ----------
    structure : LinearSystem, YieldingSystem or SpatialSystem
        Any structure. No number in it is changed.
    units : str
        A length with a force or a mass, such as "kip, inch", "kN, m" or "tonne, mm". Time is in seconds.

    Returns
    -------
    LinearSystem, YieldingSystem or SpatialSystem
        A copy of the structure that carries the units.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> hut = with_units(fsr.shear_building([1.0], [400.0]), "kip, inch")
    >>> shear = fsr.modal_response(hut, fsr.Eurocode8(ag=0.4 * fsr.G), "base_shear")
    >>> round(float(shear), 1), shear.units
    (386.1, 'kip')
    """
    system = unit_system(units)
    name = f"{system.force}, {system.length}" if "·" not in system.force else units
    if isinstance(structure, YieldingSystem):
        elastic = replace(structure.elastic, units=name)
        host = elastic if structure.host is structure.elastic else replace(structure.host, units=name)
        return replace(structure, elastic=elastic, host=host)
    if not hasattr(structure, "units"):
        raise TypeError(f"expected a structure, such as shear_building(...), not {type(structure).__name__}")
    return replace(structure, units=name)  # type: ignore[type-var]


def units_of(structure: Structure) -> UnitSystem:
    return unit_system(as_elastic(structure).units)


def in_metres(structure: Structure) -> Structure:
    """The structure as the solvers take it beside a ground in m/s²."""
    elastic, metres = as_elastic(structure), units_of(structure).metres
    if metres == 1:
        return structure
    levels = None if elastic.elevations is None else elastic.elevations * metres
    metric = replace(elastic, elevations=levels, units=None)
    if not isinstance(structure, YieldingSystem):
        return metric
    host = metric if structure.host is elastic else replace(structure.host, elevations=levels, units=None)
    hinges = replace(structure.hinges, strengths=structure.hinges.strengths * metres)
    return replace(structure, elastic=metric, host=host, hinges=hinges)


def in_model_units(result: _Result, system: UnitSystem, ground: object = None) -> _Result:
    """A result that was found for `in_metres(structure)` and labelled in SI, in the structure's own units.

    A report's example may have a `ground` that is not in m/s², and says so in `acceleration_units`. Unless
    the structure names its units, the result then keeps the report's numbers, labelled to match.
    """
    shaking = getattr(ground, "acceleration_units", None)
    if system == UnitSystem() and shaking is None:
        return result
    if isinstance(result, xr.Dataset):
        return result.assign({name: in_model_units(part, system, ground) for name, part in result.items()})
    si = result.attrs.get("units", "")
    label, power = system.label(si)
    if not power:
        return result
    if system == UnitSystem():
        return result.assign_attrs(units=_relabelled(si, str(shaking)))
    scale = _size(shaking or "m/s²") / system.metres
    return result.copy(data=result.to_numpy() * scale**power).assign_attrs(units=label)


def _relabelled(si: str, acceleration: str) -> str:
    if acceleration == "g":
        in_g = {"m/s²": "g", "m/s": "g·s", "m": "g·s²", "m²/s⁴": "g²", "m²": "g²·s⁴"}
        return in_g.get(si, "the model's units")
    return "the model's units" if "N" in si else UnitSystem("N", acceleration.partition("/")[0]).label(si)[0]


def _size(units: str) -> float:
    found = measure(units)
    assert found is not None
    return found[0]
