"""The units of results: reading a label, and converting a result to other units."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import TypeVar

import numpy as np
import xarray as xr

from fsrlib.ground.units import G, known_scale

_Result = TypeVar("_Result", xr.DataArray, xr.Dataset)
Powers = tuple[int, int, int]
"""Those of mass, length and time."""

MASS, LENGTH, FORCE, ACCELERATION = (1, 0, 0), (0, 1, 0), (1, 1, -2), (0, 1, -2)
_POUND_FORCE = 0.45359237 * G
_SIZES: dict[Powers, dict[str, float]] = {
    MASS: {"kg": 1.0, "t": 1e3, "slug": _POUND_FORCE / 0.3048},
    LENGTH: {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "in": 0.0254, "ft": 0.3048},
    FORCE: {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND_FORCE, "kip": 1e3 * _POUND_FORCE}
    | {"kgf": float(G), "tf": 1e3 * G},
    (0, 0, 1): {"s": 1.0},
    (1, 2, -2): {"J": 1.0, "kJ": 1e3},
    ACCELERATION: {"g": float(G), "gal": 1e-2},
}
_UNITS = {name: (size, powers) for powers, sizes in _SIZES.items() for name, size in sizes.items()}
_SPELT_OUT = {
    "kg": "kilograms?",
    "t": "tonnes?|mg",
    "m": "met(er|re)s?",
    "cm": "centimet(er|re)s?",
    "mm": "millimet(er|re)s?",
    "in": "inch(es)?",
    "ft": "foot|feet",
    "N": "n|newtons?",
    "kN": "kn|kilonewtons?",
    "MN": "meganewtons?",
    "lbf": "lbs?|pounds?",
    "kip": "kips",
    "s": "sec|seconds?",
}
_CYCLES = {"Hz": 1.0, "rad/s": 2 * math.pi}
_FACTOR = re.compile(r"(/?)\s*([A-Za-z]+)\^?(-?\d)?[\s·*.-]*")


def symbol(word: str) -> str:
    """The usual symbol of a unit's name."""
    spelt = (name for name, pattern in _SPELT_OUT.items() if re.fullmatch(pattern, word.lower()))
    return word if word in _UNITS or word == "mg" else next(spelt, word)


def measure(units: object) -> tuple[float, Powers] | None:
    """The size in SI and the dimension of a label such as "kip·in" or "m²/s⁴", or None if it is unknown."""
    if not isinstance(units, str) or not units.strip():
        return None
    if scale := known_scale(units):
        return float(scale), ACCELERATION
    text = unicodedata.normalize("NFKC", units.strip()).replace("−", "-")
    factors = [(sign, symbol(word), power) for sign, word, power in _FACTOR.findall(text)]
    if _FACTOR.sub("", text) or any(name not in _UNITS for _, name, _ in factors):
        return None
    raised = [(*_UNITS[name], int(power or 1) * (-1 if sign else 1)) for sign, name, power in factors]
    mass, length, time = (sum(powers[n] * power for _, powers, power in raised) for n in range(3))
    return math.prod(size**power for size, _, power in raised), (mass, length, time)


def to_units(result: _Result, units: str) -> _Result:
    """A labelled result in other units: converted and relabelled, so that plots and files are right.

    Use it in place of dividing by `G`, which cannot tell the result what it has become.

    Parameters
    ----------
    result : xarray.DataArray or xarray.Dataset
        Any result with a `units` attribute. Of a Dataset, the variables that `units` can measure are
        converted, and the others kept.
    units : str
        Such as "g", "cm/s²", "mm", "kN", "kip·in" or "g²". "Hz" turns the dimension `period` into
        `frequency`, where a period of 0 is infinite, and "s" turns it back.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        A copy with the same dimensions and attributes, but for `units`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> pga = to_units(fsr.response_spectrum(fsr.Eurocode8(ag=0.3 * fsr.G), 0.0), "g")
    >>> round(float(pga), 6), pga.units
    (0.3, 'g')
    """
    if not isinstance(result, xr.DataArray | xr.Dataset):
        raise TypeError(f"to_units needs a labelled result, not {type(result).__name__}, which has no units")
    if units == "Hz" or (units == "s" and "frequency" in result.coords):
        return by_frequency(result) if units == "Hz" else by_period(result)
    if (wanted := measure(units)) is None:
        raise ValueError(f"{units!r:.40} is not a known unit: combine {', '.join(_UNITS)}, as in 'mm/s²'")
    if isinstance(result, xr.Dataset):
        held = {name: measure(part.attrs.get("units")) for name, part in result.items()}
        if not (fitting := [name for name, found in held.items() if found and found[1] == wanted[1]]):
            raise ValueError(f"none of {', '.join(map(str, held))} can be given in {units}")
        return result.assign({name: to_units(result[name], units) for name in fitting})
    if not (label := result.attrs.get("units")):
        raise ValueError(lost_units("the result"))
    if (found := measure(label)) is None or found[1] != wanted[1]:
        raise ValueError(f"the result is in {label}, which cannot be converted to {units}")
    return result.copy(data=result.to_numpy() * (found[0] / wanted[0])).assign_attrs(units=units)


def by_frequency(result: _Result) -> _Result:
    """`result` along `frequency` in Hz, with its periods kept as further labels."""
    result = by_period(result)
    period = result["period"].variable
    hertz = np.divide(1.0, period.values, out=np.full(period.shape, np.inf), where=period.values > 0)
    result = result.assign_coords(frequency=(period.dims, hertz, {"units": "Hz"}))
    return result.swap_dims(period="frequency") if "period" in result.dims else result


def by_period(result: _Result) -> _Result:
    """`result` along `period`, whichever of period and frequency it is along now."""
    if "period" not in result.coords:
        if "frequency" not in result.coords:
            raise TypeError("expected spectra labelled by period, such as floor_spectrum returns")
        if (cycle := _CYCLES.get(result["frequency"].attrs.get("units", ""))) is None:
            raise ValueError('the frequencies do not say their unit: make them with to_units(result, "Hz")')
        frequency = result["frequency"].variable
        result = result.assign_coords(period=(frequency.dims, cycle / frequency.values, {"units": "s"}))
    if result["period"].dims == ("frequency",):
        result = result.swap_dims(frequency="period")
    return result.drop_vars("frequency", errors="ignore")


def frequency_units(result: xr.DataArray) -> str:
    """The unit of `frequency`. One computed from periods inherits their label, so it is checked by them."""
    frequency, stated = result["frequency"], result["frequency"].attrs.get("units", "")
    if "period" in result.coords:
        is_finite = np.isfinite(frequency.values)
        cycles = frequency.values[is_finite] * result["period"].values[is_finite]
        return next((unit for unit, cycle in _CYCLES.items() if np.allclose(cycles, cycle)), "")
    return "" if stated == "s" else str(stated)


def lost_units(what: str) -> str:
    return (
        f"{what} has lost its units, as it does when divided by G: convert the original with "
        'fsr.to_units(result, "g"), or say what this one holds with .assign_attrs(units=...)'
    )
