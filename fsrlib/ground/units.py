"""Standard gravity and the units in which accelerations are written."""

import math
import re
import unicodedata
from collections.abc import Iterable

from fsrlib._input.text import NUMBER, to_float


class _Gravity(float):
    """xarray drops an attribute on which two operands disagree, so `result / G` no longer claims m/s²."""

    @property
    def attrs(self) -> dict[str, str]:
        return {"units": ""}

    def __reduce__(self) -> tuple[type[float], tuple[float]]:
        return float, (float(self),)


G: float = _Gravity(9.80665)
"""Standard gravity in m/s². To give a labelled result in g, use `to_units`."""

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_SCALES = {
    "g": float(G),
    "%g": G / 100,
    "mg": G / 1e3,
    "ug": G / 1e6,
    "g/10": G / 10,
    "gal": 1e-2,
    "mgal": 1e-5,
}
_SCALES |= {f"{length}/s2": metres for length, metres in _METRES.items()}

_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in [
        (r"\s+per\s+", "/"),
        (r"[\s^*.·⋅{}$']", ""),
        ("−", "-"),
        ("μ|micro", "u"),
        ("centi", "c"),
        ("milli", "m"),
        ("met(er|re)s?", "m"),
        ("inch(es)?", "in"),
        ("feet|foot", "ft"),
        ("sec(ond)?s?|seg", "s"),
        (r"/?s-2$|/s/s$|/\(?ss\)?$|/\(s2\)$|/ssquared$", "/s2"),
        ("^(g|gal)s$", r"\1"),
    ]
]
_UNIT_LEAD = re.compile(
    r"(?i)(?:\b(?:amplitude)?(?:units?|unidades)\b(?: of| are| is)?"
    r"|\bacc\w*\.?(?: data| values)?(?: in\b)?)[\s:=,;(\[\"]*"
)


def _plain(units: str) -> str:
    text = unicodedata.normalize("NFKC", units).lower()
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    return text


def known_scale(units: str) -> float | None:
    """`unit_scale`, or None for text that is no unit of acceleration."""
    factor, name = 1.0, units[:80]
    if multiple := re.fullmatch(rf"\s*({NUMBER})[\s*×]*([^\d\s*×].*)", name):
        factor, name = to_float(multiple[1]), multiple[2]
    scale = factor * _SCALES.get(_plain(name), 0)
    return scale if 0 < scale < math.inf else None


def unit_scale(units: str) -> float:
    """The size in m/s² of a unit of acceleration, however it is spelt. A factor may stand in front.

    >>> unit_scale("g"), unit_scale("cm/sec/sec"), unit_scale("mm/s²"), unit_scale("0.5 gal")
    (9.80665, 0.01, 0.001, 0.005)
    """
    if not isinstance(units, str) or (scale := known_scale(units)) is None:
        raise ValueError(
            f"{units!r:.40} is not a unit of acceleration: use g, m/s2, cm/s2, gal, mm/s2, in/s2 or ft/s2"
        )
    return scale


def unit_in_title(title: str) -> str | None:
    """The unit of acceleration that a column title names.

    >>> [unit_in_title(title) for title in ("a [m/s²]", "psa_g", "Acc. in gal", "acc_cm_s2", "roof")]
    ['m/s²', 'g', 'gal', 'cm/s2', None]
    """
    if re.search(r"[)\]]\s*[x×*/]\s*1[0e]|(?<![a-z])[x×*]\s*1(0+|e-?\d+|0\^\S+)\s*[(\[]", title[:200]):
        return None  # "(g) x 100" does not say which way the factor goes
    # "(0.32 g)" and "scaled to 0.3 g" give a peak, not a unit.
    title = re.sub(r"(?<![\w^/*-])\d*[.,]?\d+\s*(?:g|gal|c?m/s\S*)(?!\w)", "", title[:200])
    candidates = re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", title)
    words = re.sub(r"(?i)(?<![a-z])([cm]?m|in|ft)(?:_per_|[_p]?)(s2|ss|s_2)\b", r"\1/s2", title)
    # A bare unit counts at the end of the title, or anywhere if it cannot be mistaken for a name.
    tails = (words[start.end() :] for start in re.finditer(r"^|[\s_,:/]+", words))
    candidates += [tail for tail in tails if not re.match(r"(?i)[-+.\d]|[mu]g$", tail)]
    candidates += [word for word in re.split(r"[\s_,;:=()]+", words) if "/" in word]
    return next((text.strip() for text in candidates if known_scale(text)), None)


def unit_in_notes(notes: Iterable[str]) -> str | None:
    """The unit that title lines give to the data, as in "Units: g" or "acceleration in cm/s2"."""
    for note in notes:
        for lead in _UNIT_LEAD.finditer(note):
            if not re.search(r"(?i)peak|max|pga", note[: lead.start()]):
                word = re.split(r"[\s,;)\]\"]+|(?<!/)\(", note[lead.end() :])[0].rstrip(".")
                if known_scale(word):
                    return word
    return None
