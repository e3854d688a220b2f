"""The one table of methods: what each is, and what it can do. Everything else reads it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from fsrlib._arrays import one_of
from fsrlib.refusal import DoesNotApply

PUBLISHED, REFINED, EXACT, OWN = "published", "refined", "exact", "user's"
REFEREE, RANDOM_VIBRATION, DIRECT = "referee", "random vibration", "direct"
CODE, MODAL_RULE = "code", "modal rule"
FIXED_ARGUMENTS = {"floor_spectrum": 5, "secondary_response": 4, "modal_response": 3}
"""For each front door, how many arguments of a method's function come before its options."""

Function = Callable[..., Any]


@dataclass(frozen=True)
class Method:
    """One row of the table.

    `functions` gives, for each front door that the method serves, its function or that function's place in
    the package, so that only the one asked for is imported. `variants` ends with the default. `unchecked`
    says what the method could not be checked against. `from_spectra` holds the options of the estimate that
    the comparisons call "... from spectra". `cross` says that it gives floor spectra across the shaking.
    """

    name: str
    family: str
    functions: Mapping[str, str | Function]
    variants: tuple[str, ...] = (PUBLISHED,)
    takes: str = "spectrum"
    interaction: bool = False
    yielding: bool = False
    unchecked: str = ""
    from_spectra: Mapping[str, Any] = field(default_factory=dict)
    cross: bool = False

    def function(self, door: str) -> Function:
        place = self.functions[door]
        function: Function = resolve_name(f"fsrlib.{place}") if isinstance(place, str) else place
        return function

    def options(self, door: str) -> list[str]:
        """The names of the options that the function takes; "**" stands for any."""
        parameters = list(inspect.signature(self.function(door)).parameters.values())
        return ["**" for one in parameters if one.kind is one.VAR_KEYWORD] or [
            one.name for one in parameters[FIXED_ARGUMENTS[door] :] if one.kind is not one.VAR_POSITIONAL
        ]

    def variant_for(self, asked: str | None) -> str:
        """The variant that runs. A method with nothing to refine has only the one."""
        if asked is not None:
            one_of("variant", asked, dict.fromkeys([PUBLISHED, REFINED, *self.variants]))
        if asked == PUBLISHED and PUBLISHED not in self.variants and REFINED in self.variants:
            raise DoesNotApply(f'the method "{self.name}" has no published variant: part of it is our own')
        return asked if asked is not None and asked in self.variants else self.variants[-1]


def _in(module: str, *doors: str) -> dict[str, str | Function]:
    return {door: f"{module}:{door}" for door in doors or ["floor_spectrum"]}


def _report(name: str, from_spectra: Mapping[str, Any]) -> Method:
    functions = _in(f"methods.{name}", *_BOTH_DOORS)
    return Method(
        name,
        RANDOM_VIBRATION,
        functions,
        _BOTH,
        "spectrum or PSD",
        True,
        from_spectra=from_spectra,
        cross=True,
    )


_BOTH, _BOTH_DOORS = (PUBLISHED, REFINED), ("floor_spectrum", "secondary_response")
_PAPER = "its paper, having been written from memory"
_ROWS = [
    Method(
        "history", REFEREE, _in("solvers.history", *_BOTH_DOORS), (EXACT,), "records", True, True, cross=True
    ),
    *(
        Method(rule, MODAL_RULE, {"modal_response": "solvers.combination:spectrum_analysis"})
        for rule in (
            "absolute",
            "srss",
            "cqc",
            "rosenblueth",
            "gupta",
            "lindley_yow",
            "ten_percent",
            "grouping",
        )
    ),
    Method("singh1983", MODAL_RULE, {"modal_response": "methods.singh1983:mode_acceleration_response"}),
    Method(
        "singh1983_displacement",
        MODAL_RULE,
        {"modal_response": "methods.singh1983:mode_displacement_response"},
    ),
    Method(
        "stationary",
        REFEREE,
        _in("solvers.stationary", *_BOTH_DOORS) | {"modal_response": "solvers.stationary:linear_response"},
        (EXACT,),
        "PSD",
        interaction=True,
        cross=True,
    ),
    _report("igusa1983", {"rule": "spectrum"}),
    _report("asfura1984", {"variant": PUBLISHED}),
    _report("burdisso1986", {"route": "spectra"}),
    Method("yasui1993", DIRECT, _in("methods.yasui1993"), (REFINED,), cross=True),
    Method("sullivan2013", DIRECT, _in("methods.sullivan2013"), (REFINED,), yielding=True, unchecked=_PAPER),
    Method("vukobratovic2015", DIRECT, _in("methods.vukobratovic2015"), _BOTH, yielding=True),
    Method(
        "vukobratovic2017",
        DIRECT,
        _in("methods.vukobratovic2017"),
        (REFINED,),
        yielding=True,
        unchecked=_PAPER,
    ),
    Method(
        "jiang2015",
        DIRECT,
        _in("methods.jiang2015"),
        ("qtools", REFINED),
        unchecked="its paper: it follows the program qtools",
        cross=True,
    ),
    Method("eurocode8_2004", CODE, _in("methods.eurocode8_2004"), takes="PGA"),
    Method("asce7_22", CODE, _in("methods.asce7_22"), takes="PGA"),
    Method("nzs1170_2004", CODE, _in("methods.nzs1170_2004"), takes="PGA"),
]
METHODS = {row.name: row for row in _ROWS}


def names_for(door: str) -> tuple[str, ...]:
    """The methods that serve one front door."""
    return tuple(name for name, row in METHODS.items() if door in row.functions)


def find_method(method: str | Function, door: str) -> Method:
    """The row of a method's name, or one made from the signature of a user's function."""
    if not callable(method):
        one_of("method", method, names_for(door))
        return METHODS[method]
    name = getattr(getattr(method, "func", method), "__name__", type(method).__name__)
    signature = inspect.signature(method)
    try:
        signature.bind_partial(*[None] * FIXED_ARGUMENTS[door])
    except TypeError:
        raise TypeError(
            f"{name} must take {FIXED_ARGUMENTS[door]} arguments by position to serve {door}: see the "
            f"Parameters of fsr.{door}"
        ) from None
    return Method(
        name,
        OWN,
        {door: method},
        _BOTH if "variant" in signature.parameters else (OWN,),
        interaction=door == "secondary_response" or "equipment_mass" in signature.parameters,
        yielding=True,
    )


def method_table() -> pd.DataFrame:
    """What each method is and can do.

    Returns
    -------
    pandas.DataFrame
        A row for each method: its `family`, the functions that it `serves`, the description of the ground
        that it `takes` (any other is converted), whether it has `interaction` and `yielding`, whether it
        gives floor spectra across the shaking (`cross`), its `variants` with the default last,
        and whether it was `checked` against its source. A code provision was checked
        against other programs only, not against its standard's text.

    Examples
    --------
    >>> method_table().loc["asfura1984", "variants"]
    'published, refined'
    """
    rows = {
        name: {
            "family": row.family,
            "serves": ", ".join(row.functions),
            "takes": row.takes,
            "interaction": row.interaction,
            "yielding": row.yielding,
            "cross": row.cross,
            "variants": ", ".join(row.variants),
            "checked": not row.unchecked,
        }
        for name, row in METHODS.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
