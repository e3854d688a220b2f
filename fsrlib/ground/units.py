"""Standard gravity and the units in which accelerations are written."""

from __future__ import annotations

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
_TENS = r"(?:0?\.0*1|10+|1(?:\.0*)?[eE][-+]?\d+)"
_MULTIPLE = re.compile(
    rf"(?<![^\s(\[:=]){_TENS}[\s*×]*(?:[mµu]?g(?:al)?\b|[a-z]+/[^\s)\],;]+)(?=\s*([)\]]|$))", re.I
)
_FACTOR_AFTER = re.compile(rf"(?i)(?:\bg|gal|/s\S*?)[)\]]?\s*(?:[x×*]|(?<!\bg)/)\s*{_TENS}(?![\d.])")
_FRACTIONS = {"tenths of": 0.1, "hundredths of": 0.01, "thousandths of": 0.001}
_LOOSE_FACTOR = re.compile(
    rf"(?i)(?<![\w.])(?:[x×]\s*{_TENS}(?![\w.])|{_TENS}\s*[x×*]\s*acc)|(?:\bg|gal|/s\S*)\s*[(\[]{_TENS}[)\]]"
    rf"|{'|'.join(_FRACTIONS)}"
)
_FACTOR_LINE = re.compile(
    r"(?i)(?:(?:scal(?:e|ing)|conversion|calibration|multipl\w+|gain)[ _]?(?:factor|constant)|multiplier"
    rf"|^\W*(?:factor|scale|gain|calib\w*)|(?:multipl(?:y|ied)|divided?)\b[a-z ]*\bby)[\s:=,;\"]*({NUMBER})"
)


def _plain(units: str) -> str:
    text = unicodedata.normalize("NFKC", units).lower()
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    return text


def _plain_factors(text: str) -> str:
    """`text` with powers of ten such as ×10⁻³, 10^(-3) and 1/1000 written as numbers."""
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁻¹²³⁴-⁹])", "^", text)).replace("−", "-")
    text = re.sub(r"(?<![\d.])10(?:(?:\^|\*\*)(?:[({]([-+]?\d+)[)}]|([-+]?\d+))|(-\d)\b)", r"1e\1\2\3", text)
    text = re.sub(r"(?<![\d.])1/1(0+)\b", lambda match: f"1e-{len(match[1])}", text)
    return re.sub(r"(^|[(\[:=])\s*[x×*]\s*(?=[\d.])", r"\1", text)


def known_scale(units: str) -> float | None:
    """`unit_scale`, or None for text that is no unit of acceleration.

    Parameters
    ----------
    units : str
        Any text.

    Returns
    -------
    float or None
        The size of the unit, m/s².
    """
    factor, name = 1.0, _plain_factors(units[:80])
    if multiple := re.fullmatch(rf"\s*({NUMBER})[\s*×]*([^\d\s*×].*)", name):
        factor, name = to_float(multiple[1]), multiple[2]
    scale = factor * _SCALES.get(_plain(name), 0)
    return scale if 0 < scale < math.inf else None


def unit_scale(units: str) -> float:
    """The size in m/s² of a unit of acceleration, however it is spelt. A factor may stand in front.

    Parameters
    ----------
    units : str
        Such as "g", "cm/s²" or "10^-3 g".

    Returns
    -------
    float
        The size, m/s².

    Examples
    --------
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

    Parameters
    ----------
    title : str
        The title.

    Returns
    -------
    str or None
        The unit, with any factor in front of it.

    Examples
    --------
    >>> [unit_in_title(title) for title in ("a [m/s²]", "psa_g", "Acc. in gal", "acc_cm_s2", "roof")]
    ['m/s2', 'g', 'gal', 'cm/s2', None]
    """
    if re.search(r"[)\]]\s*[x×*/]\s*1[0e]|(?<![a-z])[x×*]\s*1(0+|e-?\d+|0\^\S+)\s*[(\[]", title[:200]):
        return None  # "(g) x 100" does not say which way the factor goes
    title = _plain_factors(title[:200])
    if multiple := _MULTIPLE.search(title):
        text = multiple[0].strip()
        # "(0.1 g)" may as well be the peak of a scaled record.
        if known_scale(text) and not re.fullmatch(r"0?\.1\s*g|100\s*(gal|cm\S*)", text):
            return text
    if _FACTOR_AFTER.search(title):
        return None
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
    """The unit that title lines give to the data, as in "Units: 0.1 gal" or "acceleration in cm/s2".

    Parameters
    ----------
    notes : iterable of str
        The lines.

    Returns
    -------
    str or None
        The unit, with any factor in front of it.
    """
    for note in map(_plain_factors, notes):
        for lead in _UNIT_LEAD.finditer(note):
            if re.search(r"(?i)peak|max|pga", note[: lead.start()]):
                continue
            rest = note[lead.end() :]
            # After a bare "acceleration", a number with a unit is a peak.
            factor = re.match(rf"{NUMBER}[\s*×]*", rest) if re.search(r"(?i)uni|\bin\b", lead[0]) else None
            word = re.split(r"[\s,;)\]\"]+|(?<!/)\(", rest[factor.end() if factor else 0 :])[0].rstrip(".")
            if known_scale(unit := f"{factor[0] if factor else ''}{word}") and not _FACTOR_AFTER.search(rest):
                return unit
    return None


def factor_in_notes(notes: Iterable[str]) -> float | None:
    """A factor other than 1 that title lines mention, without saying whether it has been applied.

    Parameters
    ----------
    notes : iterable of str
        The lines.

    Returns
    -------
    float or None
        The number, as in "Scale factor = 0.01" or "cm/s2 x 100".
    """
    for note in map(_plain_factors, notes):
        if after := _FACTOR_AFTER.search(note[:300]):
            return to_float(re.findall(f"{_TENS}$", after[0])[0])
        if loose := _LOOSE_FACTOR.search(note[:300]):
            return _FRACTIONS.get(loose[0].lower()) or to_float(re.findall(_TENS, loose[0])[0])
        if (line := _FACTOR_LINE.search(note[:300])) and to_float(line[1]) not in (0, 1):
            return to_float(line[1])
    return None
