"""The units of mass, force and length in the titles of a table."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

GRAVITY = 9.80665
_POUND = 0.45359237


@dataclass(frozen=True)
class Measure:
    """A unit's size in SI, and its powers of mass, length and time."""

    size: float
    powers: tuple[int, int, int]

    def times(self, other: Measure, power: int = 1) -> Measure:
        mass, length, time = (mine + power * its for mine, its in zip(self.powers, other.powers, strict=True))
        return Measure(self.size * other.size**power, (mass, length, time))


MASS, LENGTH, TIME, FORCE, PURE = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, -2), (0, 0, 0)
STIFFNESS, MOMENT, RIGIDITY = (1, 0, -2), (1, 2, -2), (1, 3, -2)
_G = Measure(GRAVITY, (0, 1, -2))
_SIZES = {
    MASS: {
        "kg kgs kilogram kilograms": 1.0,
        "t to ton tons tonne tonnes tonnen tn toneladas mg": 1e3,
        "kt": 1e6,
        "lb lbs lbm pound pounds": _POUND,
        "slug slugs": _POUND * GRAVITY / 0.3048,
    },
    FORCE: {
        "n newton newtons": 1.0,
        "dan": 10.0,
        "kn kilonewton kilonewtons": 1e3,
        "mn": 1e6,
        "gn": 1e9,
        "kgf kp": GRAVITY,
        "tf tonf tonnef tnf": 1e3 * GRAVITY,
        "lbf": _POUND * GRAVITY,
        "k kip kips klb": 1e3 * _POUND * GRAVITY,
    },
    LENGTH: {
        "m metre metres meter meters": 1.0,
        "cm": 1e-2,
        "mm millimetres millimeters": 1e-3,
        "in inch inches": 0.0254,
        "ft foot feet": 0.3048,
    },
    TIME: {"s sec seconds": 1.0, "ms": 1e-3},
    (1, -1, -2): {"pa": 1.0},
    PURE: {"%": 0.01, "rad unitless": 1.0},
}
_UNITS = {
    name: Measure(size, powers)
    for powers, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
_NAME = "|".join(sorted(_UNITS, key=len, reverse=True))
# Only a force runs into the unit after it, as in "kNm2" and "Ns/m".
_TERM = re.compile(rf"[\s*·⋅.-]*(/?)\s*((?:{_NAME})(?![a-z])|[kmg]?n|kgf|tf)\^?(-?\d)?")
_FACTOR = re.compile(r"\s*[x×*]?\s*(?:10(?:\^|\*\*)([-+]?\d\d?)|1?e([-+]?\d\d?)|(10+))[\s*×x]*")
_WEIGHT = re.compile(r"(?i)weight|gewicht|peso|poids|\bload|^\W*wt?i?(?![a-z])")


def measure(text: str) -> Measure | None:
    """The unit that all of `text` spells, or None.

    >>> measure("kN-s²/m"), measure("10^3 kg")
    (Measure(size=1000.0, powers=(1, 0, 0)), Measure(size=1000.0, powers=(1, 0, 0)))
    """
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[²³⁴-⁹])", "^", text[:60])).lower().strip()
    text, place, found = re.sub(r"[\s_]per[\s_]", "/", text).replace("−", "-"), 0, Measure(1.0, PURE)
    if factor := _FACTOR.match(text):
        place, found = factor.end(), Measure(float(factor[3] or f"1e{factor[1] or factor[2]}"), PURE)
    if place == len(text):
        return None
    while place < len(text):
        if not (term := _TERM.match(text, place)):
            return None
        found = found.times(_UNITS[term[2]], int(term[3] or 1) * (-1 if term[1] else 1))
        place = term.end()
    return found


@dataclass(frozen=True)
class Conversion:
    """A column's values times `factor` are in the model's units."""

    factor: float = 1.0
    is_weight: bool = False


def conversion(
    title: str, notes: Sequence[str], kinds: Sequence[tuple[int, int, int]], force: float, length: float
) -> Conversion:
    """From the unit of a column, which must be of one of these `kinds` if any is given, to a model's.

    The model's units are `force` newtons and `length` metres.
    """
    is_weight = MASS in kinds and bool(_WEIGHT.search(title)) and "mass" not in title.lower()
    brackets = re.findall(r"[(\[]([^()\[\]]*)[)\]]", title)
    stated = next(filter(None, map(measure, reversed(brackets))), None)
    outside = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", title)
    if re.search(r"(?i)(?:(?<![a-z])x|[×*/])\s*1[0e]|10\^|thousand|million|\btsd\b", outside):
        raise ValueError(
            f'the factor in {title!r:.40} may go either way: write it with the unit, as "(10^3 kg)"'
        )
    ends_in_bracket = brackets and title.rstrip()[-1] in ")]"
    if stated is None and ends_in_bracket and not re.fullmatch(r"\s*(-?|\d|[xyXY])\s*", brackets[-1]):
        raise ValueError(
            f"the unit in the title {title!r:.40} is not known: use such as kg, t, kN, m or kN/m"
        )
    if any(_FACTOR.match(text) and not measure(text) for text in brackets):
        raise ValueError(f'write the factor in {title!r:.40} with its unit, as "(10^3 kg)"')
    candidates = [stated] if stated else [*_in_words(outside), *_in_notes(notes, is_weight)] if kinds else []
    for unit in candidates:
        # Engineers give weights for masses, and kilograms or tonnes for forces.
        for power in (0, 1, -1) if kinds else (0,):
            meant = unit.times(_G, power)
            if not kinds or (meant.powers in kinds and (power >= 0 or meant.powers == MASS)):
                return Conversion(meant.size / _consistent(meant.powers, force, length), power < 0)
    if stated:
        raise ValueError(f"the unit in the title {title!r:.40} is that of another quantity")
    if is_weight:
        raise ValueError(f'{title!r:.40} is a weight, not a mass: give its unit, as in "Weight (kN)"')
    return Conversion()


def _consistent(powers: tuple[int, int, int], force: float, length: float) -> float:
    """The size in SI of the unit with these powers, in a system of a force, a length and the second."""
    return float((force / length) ** powers[0] * length ** powers[1])


def _in_words(title: str) -> Iterator[Measure]:
    """Units with no brackets, as in "Mass in tonnes" and "k_kN_m". A lone m or k is a symbol."""
    for start in re.finditer(r"^|[\s_,:/]+", title.strip()):
        tail = title.strip()[start.end() :]
        if not re.fullmatch(r"(?i)[kmns]\W*\d*|to|in", tail) or (start.end() and tail in ("m", "N", "in")):
            yield from filter(None, (measure(tail.replace("_", mark)) for mark in " /"))


def _in_notes(notes: Sequence[str], is_weight: bool) -> Iterator[Measure]:
    """Units in title lines, as in "Masses in t" and "Units: kN, m"."""
    for note in notes:
        lists = re.findall(
            r"(?i)(?:\bunits?\b(?: are| of| in\b)?|\bin\b|[(\[])[\s:=,;\"]*([^()\[\]]*)", note[:200]
        )
        if not re.search(r"(?i)\bunits?\b", note):  # "(T block)" names no tonne
            lists = [text for text in lists if all(map(measure, re.findall(r'[^\s,;."]+', text)))]
        words = [word.strip('."') for text in lists for word in re.split(r"[\s,;]+", text)]
        units = [unit for word in words if word != "to" and (unit := measure(word))]
        yield from (unit for unit in units if unit.powers != FORCE)
        forces, lengths = ([unit for unit in units if unit.powers == kind] for kind in (FORCE, LENGTH))
        if len(units) == 1 and units[0].powers == MOMENT:  # "kN-m" names a system
            forces, lengths = ([measure(part) or units[0]] for part in re.split("[-·]|$", words[0])[:2])
        if forces and lengths and not is_weight and not _WEIGHT.search(note):
            for powers in (MASS, LENGTH, STIFFNESS, FORCE, MOMENT, RIGIDITY):
                yield Measure(_consistent(powers, forces[0].size, lengths[0].size), powers)
        yield from forces
