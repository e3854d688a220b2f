"""Standard gravity and the units in which accelerations are written."""

import re
import unicodedata

G = 9.80665
"""Standard gravity in m/s²."""

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_SCALES = {"g": G, "%g": G / 100, "mg": G / 1e3, "ug": G / 1e6, "g/10": G / 10, "gal": 1e-2, "mgal": 1e-5}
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
        ("sec(ond)?s?", "s"),
        (r"/?s-2$|/s/s$|/\(?ss\)?$|/\(s2\)$|/ssquared$", "/s2"),
        ("^(g|gal)s$", r"\1"),
    ]
]


def _plain(units: str) -> str:
    text = unicodedata.normalize("NFKC", units).lower()
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    return text


def unit_scale(units: str) -> float:
    """The size in m/s² of a unit of acceleration, however it is spelt.

    >>> unit_scale("g"), unit_scale("cm/sec/sec"), unit_scale("mm/s²")
    (9.80665, 0.01, 0.001)
    """
    if not isinstance(units, str) or _plain(units) not in _SCALES:
        raise ValueError(
            f"{units!r:.40} is not a unit of acceleration: use g, m/s2, cm/s2, gal, mm/s2, in/s2 or ft/s2"
        )
    return _SCALES[_plain(units)]
