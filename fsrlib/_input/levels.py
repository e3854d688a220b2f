"""What the labels of a building's floors say about their order."""

from __future__ import annotations

import itertools
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from fsrlib._input.text import NUMBER, to_float

FLOOR_WORD = (
    r"(?:floor|flr?|store?y|storie|level|lvl|lev|piso|nivel|planta|andar|pavimento|piano|livello|etage|niveau"
    r"|geschoss|stockwerk|stock|og|kat|lantai)s?"
)
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_CARDINALS = "one two three four five six seven eight nine ten eleven twelve"
_ROMAN = "i ii iii iv v vi vii viii ix"
_SPELT = {
    word: n for words in (_ORDINALS, _CARDINALS, _ROMAN) for n, word in enumerate(words.split(), start=1)
}
_ABOVE_ALL = 1e6
_NAMED = {
    "penthouse( roof)?|ph|upper roof|bulkhead": _ABOVE_ALL + 1,
    "base|bas|foundations?|fdn|footings?|plinth|fixed|supports?|cimentacion|fundament|fondazione": -math.inf,
    "basement|cellar|sotano|keller|ug": -1.0,
    "ground|grade|g|gf|gl|grd|gnd|eg|erdgeschoss|rdc|pb|baja|terra|terreo|zemin": 0.0,
    "(main )?roof(top)?|rfl?|r|top|terrace|dach|azotea|cubierta|techo|toit(ure)?|co[pb]ertura|cati": (
        _ABOVE_ALL
    ),
}


@dataclass(frozen=True)
class Level:
    """`rank` rises with height among the levels of one `series`, such as "tower" in "Tower 3"."""

    rank: float
    series: str = ""

    @property
    def is_base(self) -> bool:
        return self.rank == -math.inf

    @property
    def is_roof(self) -> bool:
        return self.rank >= _ABOVE_ALL


def plain_words(label: str) -> str:
    """Words and numbers in lower case, without accents or marks."""
    text = "".join(
        c for c in unicodedata.normalize("NFKD", label[:80].lower()) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"(?:(?<![^\s(])-)?\d+(?:[.,]\d+)?|[^\W\d_]+", text))


def level(label: str) -> Level | None:
    """The level that a label names, if any.

    >>> [level(label).rank for label in ("Story12", "2nd floor", "L03", "B2", "Ground")]
    [12.0, 2.0, 3.0, -2.0, 0.0]
    """
    if re.fullmatch(NUMBER, label):
        return Level(to_float(label))
    if re.fullmatch("#.*[!?]", label):  # a spreadsheet's error
        return None
    words = [
        str(_SPELT.get(word, word))
        for word in plain_words(label).split()
        if not re.fullmatch(f"{FLOOR_WORD}|st|nd|rd|th|[lfo]|no|slab", word)
    ]
    numbers = [float(word.replace(",", ".")) for word in words if word[-1].isdecimal()]
    name = " ".join(word for word in words if not word[-1].isdecimal())
    rank = next((rank for pattern, rank in _NAMED.items() if re.fullmatch(pattern, name)), None)
    if not numbers:
        return None if rank is None else Level(rank)
    if len(numbers) > 1:  # "2-3" is the storey between those floors
        return Level(max(numbers), name) if len(numbers) == 2 and abs(numbers[0] - numbers[1]) == 1 else None
    if name == "b" or rank == -1:
        return Level(-abs(numbers[0]))
    return Level(numbers[0], name)


def rising_order(labels: Sequence[str]) -> list[int] | None:
    """The places of the labels from the lowest level up, or None if they do not tell."""
    levels = [level(label) for label in labels]
    known = [(place, each) for place, each in enumerate(levels) if each is not None]
    for (_, one), (place, other) in itertools.pairwise(sorted(known, key=lambda k: (k[1].series, k[1].rank))):
        if one == other:
            raise ValueError(f"{labels[place]!r} is listed twice: keep one row for each floor")
    numbered = {each.series for _, each in known if not each.is_base and not each.is_roof and each.rank}
    if len(known) == len(labels) and len(numbered) <= 1:
        return [place for place, _ in sorted(known, key=lambda k: k[1].rank)]
    # Names such as "Mezzanine" keep their place in the list, whose direction the others tell.
    rises = set()
    for series in numbered or {""}:
        ranks = [each.rank for _, each in known if each.series == series or each.is_base or each.is_roof]
        rises |= {later > earlier for earlier, later in itertools.pairwise(ranks)}
    for place, each in known:
        if (each.is_base or each.is_roof) and place in (0, len(labels) - 1):
            rises.add(each.is_base == (place == 0))
    if len(rises) > 1:
        raise ValueError(
            f"the order of the floors cannot be told from {', '.join(labels[:8])}: number them from 1 at the "
            'lowest, or add a column "Elevation"'
        )
    return list(range(len(labels)))[:: 1 if rises.pop() else -1] if rises else None


def missing_floor(labels: Sequence[str]) -> int | None:
    """A number that is skipped among plainly numbered floors. The first may be 2, as in America."""
    levels = [level(label) for label in labels]
    if not all(each and not each.series for each in levels):
        return None
    ranks = sorted(each.rank for each in levels if each and 0 < each.rank < _ABOVE_ALL)
    if any(re.search(r"\+|\d[.,]\d", label) for label in labels):  # elevations
        return None
    return next((int(low) + 1 for low, high in itertools.pairwise([1, *ranks]) if high > low + 1), None)
