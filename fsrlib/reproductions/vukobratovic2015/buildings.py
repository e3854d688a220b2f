"""The thesis's four three-storey structures (section 4.1) and its 18 cases, in kN, m, t and s."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fsrlib._arrays import Floats, damping_ratios, positive_number
from fsrlib.ground.design_spectra import Eurocode8
from fsrlib.reproductions.vukobratovic2015.records import target_spectrum
from fsrlib.structures.frames import cantilever_wall, planar_frame
from fsrlib.structures.hysteresis import Bilinear, Degrading
from fsrlib.structures.linear import LinearSystem, Rayleigh
from fsrlib.structures.modal import modes
from fsrlib.structures.yielding import YieldingSystem, as_yielding

MODULUS, STOREY_HEIGHT, BAY = 33e6, 3.0, 5.0
MODELS = ("elastic", "EP", "Q0")


class Section(NamedTuple):
    width: float
    depth: float

    @property
    def inertia(self) -> float:
        return self.width * self.depth**3 / 12


@dataclass(frozen=True)
class Design:
    """A wall, or a one-bay frame if it has a `beam`. `moments` are the wall's or the columns', by storey."""

    mass: float
    upright: Section
    moments: tuple[float, ...]
    scales: tuple[float, ...]
    beam: Section | None = None
    beam_moment: float = 0.0


DESIGNS = {
    "W03": Design(80.0, Section(0.3, 3.0), (4015.0,), (0.55, 1.0)),
    "W10": Design(112.0, Section(0.3, 1.5), (1896.0,), (0.5, 1.0)),
    "F03": Design(28.0, Section(0.5, 0.8), (605.0, 565.0, 527.0), (1.0,), Section(0.5, 0.6), 225.0),
    "F10": Design(46.0, Section(0.35, 0.35), (133.0, 113.0, 90.0), (0.5, 1.0), Section(0.35, 0.45), 80.0),
}


@dataclass(frozen=True)
class Variation:
    """How a reader's structures differ from the thesis's.

    Parameters
    ----------
    strength : float, default 1
        A factor on every yield moment.
    stiffness : float, default 1
        A factor on the modulus of elasticity.
    damping : float, default 0.05
        Rayleigh's damping ratio in modes 1 and 2.
    """

    strength: float = 1.0
    stiffness: float = 1.0
    damping: float = 0.05

    def __post_init__(self) -> None:
        positive_number("strength", self.strength)
        positive_number("stiffness", self.stiffness)
        damping_ratios(self.damping, ndim=0)


AS_PRINTED = Variation()


@dataclass(frozen=True)
class Case:
    """One analysis of the thesis's study.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    model : str, default "elastic"
        One of `MODELS`.
    scale : float, default 1
        The factor SF on the ground motion.
    variation : Variation, default none
        Any change to the structure.
    """

    name: str
    model: str = "elastic"
    scale: float = 1.0
    variation: Variation = AS_PRINTED

    def __post_init__(self) -> None:
        if self.name not in DESIGNS or self.model not in MODELS:
            raise ValueError(
                f"the structure must be one of {', '.join(DESIGNS)} and the model one of "
                f"{', '.join(MODELS)}, not {self.name!r} and {self.model!r}"
            )

    @property
    def structure(self) -> LinearSystem | YieldingSystem:
        """The elastic model is that of EP."""
        if self.model == "elastic":
            return building(self.name, "EP", self.variation).elastic
        return building(self.name, self.model, self.variation)

    def __str__(self) -> str:
        return f"{self.name} {self.model}" + ("" if self.model == "elastic" else f", SF = {self.scale:g}")


def cases(
    name: str | None = None, yielding: bool | None = None, variation: Variation = AS_PRINTED
) -> list[Case]:
    """The 18 cases in the order of the figures, or those of one structure, or those that yield or do not.

    Parameters
    ----------
    name : str, optional
        "W03", "W10", "F03" or "F10".
    yielding : bool, optional
        Whether the structure yields.
    variation : Variation, default none
        Any change to the thesis's structures.

    Returns
    -------
    list of Case
    """
    elastic = [Case(key, variation=variation) for key in DESIGNS]
    inelastic = [
        Case(key, model, sf, variation)
        for key in DESIGNS
        for model in MODELS[1:]
        for sf in DESIGNS[key].scales
    ]
    chosen = {None: elastic + inelastic, False: elastic, True: inelastic}[yielding]
    return chosen if name is None else [case for case in chosen if case.name == Case(name).name]


@functools.cache
def building(name: str, model: str = "EP", variation: Variation = AS_PRINTED) -> YieldingSystem:
    """The model "EP" has cracked members (0.5 EI) and rigid-plastic hinges.

    "Q0" has the full EI and degrading springs, of 3EI/L for a wall and 6EI/L for a frame, Eqs 4.1 and 4.4.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    model : str, default "EP"
        The hysteresis, such as "EP" or "Q0".
    variation : Variation, default none
        Any change to the thesis's structures.

    Returns
    -------
    YieldingSystem
        In kN, m, t and s.
    """
    design, springs = DESIGNS[Case(name, model).name], model == "Q0"
    masses, whole = [design.mass] * 3, variation.stiffness * MODULUS
    modulus, moments = whole * (1.0 if springs else 0.5), variation.strength * np.array(design.moments)
    rigidity, hysteresis = modulus * design.upright.inertia, Degrading() if springs else Bilinear()
    if design.beam is None:
        structure = cantilever_wall(
            masses,
            STOREY_HEIGHT,
            rigidity,
            Rayleigh(variation.damping),
            strengths=moments[0],
            hysteresis=hysteresis,
            hinge_stiffness=3.0 if springs else None,
        )
    else:
        structure = planar_frame(
            masses,
            STOREY_HEIGHT,
            BAY,
            rigidity,
            modulus * design.beam.inertia,
            Rayleigh(variation.damping),
            axial_rigidity=whole * design.upright.width * design.upright.depth,
            column_strengths=moments,
            beam_strengths=variation.strength * design.beam_moment,
            hysteresis=hysteresis,
            hinge_stiffness=6.0 if springs else None,
        )
    return as_yielding(structure, name)


def scaled_modes(
    name: str, model: str = "EP", variation: Variation = AS_PRINTED
) -> tuple[Floats, Floats, Floats]:
    """Periods, shapes and participation factors; mode 1 is 1 at the roof, and the rest at floor 1.

    Parameters
    ----------
    name : str
        "W03", "W10", "F03" or "F10".
    model : str, default "EP"
        The hysteresis, such as "EP" or "Q0".
    variation : Variation, default none
        Any change to the thesis's structures.

    Returns
    -------
    tuple of ndarray
        By mode in s, by floor and mode, and by mode.
    """
    found = modes(building(name, model, variation))
    units = np.append(found.floor_shapes[-1, 0], found.floor_shapes[0, 1:])
    return found.periods, found.floor_shapes / units, found.participation * units


def scaled_target(scale: float) -> Eurocode8:
    """The Eurocode 8 target of soil B, times the factor SF.

    Parameters
    ----------
    scale : float
        The factor SF on the ground motion.

    Returns
    -------
    Eurocode8
    """
    target = target_spectrum("B")
    return replace(target, ag=scale * target.ag)
