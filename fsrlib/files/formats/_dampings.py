"""The damping that a table of spectra states: in its titles, or in the lines above them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fsrlib._input.text import to_float

_DECIMAL = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
# Not the 2 % of "2 % in 50 years" or "2 %/50 yr", nor the 84 % of a fractile.
_PERCENT = (
    r"(?i)(?<![\d.])(?![5-9]\d)(?<!\d,)(\d\d?(?:[.,]\d+)?|\.\d+)[\s_]*(?:%|pct|percent(?!ile))"
    r"(?!\s*(?:g\b|in\b|/\s*\d|prob|poe|exceed|fract|percentile))"
)
_WORD = r"damp(?:ed|ing|\b)|critical|amort|d[äa]e?mpf|smorz|sönüm"
_SYMBOL = r"\bxi\b|\bksi\b|zeta|[ξζ]"
# These also stand for a zone factor, a lower bound or a height, so they count only with a % sign.
_LETTER = r"(?:\bbeta|β|\b[dhz])(?=\s*=)"
_GAP = r"(?: ratio| coefficient| value)?\.?(\s*[(\[]\s*%\s*[)\]])?[\s_=:,;(\"]+(?:of |is )?"
COLUMN = re.compile(r"(?i)\W*(damp\w*|amort\w*|xi|zeta|[ξζ])( ratio)?\W*$")
"""The title of a column that gives each row's damping."""


def in_title(title: str) -> float | None:
    """The damping in a title such as "5 %", "ξ = 0.05", "0.05" or "Sa_5pct"."""
    if percent := re.search(_PERCENT, title[:300]):
        return to_float(percent[1]) / 100
    lead = r"^|damp\w*(?: ratio)?|[ξζβ]|\b(?:xi|zeta|beta|[dhz])|p?sa"
    number = re.search(rf"(?i)(?:{lead})(?:\.(?==))?[\s_=:,;(]*{_DECIMAL}\W*(?:[(\[].*)?$", title[:300])
    return _fraction(number[1], title) if number else None


def in_notes(notes: Sequence[str]) -> float | None:
    """The damping in the nearest line such as "Damping Ratio:, 0.05" or "at 2 % of critical"."""
    for note in (note[:300] for note in reversed(notes)):
        # A floor spectrum may also state the damping of its building.
        note = re.sub(rf"(?i)(building|structur\w*|modal|soil) damping{_GAP}{_DECIMAL}\s*%?", "", note)
        found = re.search(
            rf"(?i)(?:{_WORD}|{_SYMBOL}|{_LETTER})\w*{_GAP}{_DECIMAL}(\s*(?:%|per ?cent|pct))?", note
        )
        if found and (found[1] or found[3]):
            return to_float(found[2]) / 100
        if re.search(f"(?i){_WORD}", note) and (percent := re.search(_PERCENT, note)):
            return to_float(percent[1]) / 100
        if found and not re.match(f"(?i){_LETTER}", found[0]):
            return _fraction(found[2], note)
        if factor := re.search(r"(?i)(?:damping factor|\bh)\s*[=:]?\s*(0?[.,][01]\d*)(?!\d|\s*m)", note):
            return to_float(factor[1])
    return None


def in_row(note: str, count: int) -> list[float] | None:
    """The dampings of `count` columns, where they have a row of their own above the titles."""
    if len(cells := re.findall(_PERCENT, note)) == count:
        return [to_float(cell) / 100 for cell in cells]
    cells = re.findall(r"0[.,]\d+", note) if re.search(f"(?i){_WORD}", note) else []
    return [to_float(cell) for cell in cells] if len(cells) == count else None


def unread(notes: Sequence[str]) -> str | None:
    """A line that may give a damping other than 5 % in a way that was not understood."""
    for note in (note[:300] for note in notes):
        percent = None if re.search(r"(?i)broaden|widen|±|\+/-", note) else re.search(_PERCENT, note)
        if percent and 5 != to_float(percent[1]) <= 30:
            return note
        hint = rf"(?i)({_WORD}).*(\d|per ?cent)|per ?cent.*({_WORD})|{_LETTER}\s*=\s*0?[.,]0[1-9]"
        if re.search(hint, note) and not re.search(r"(?i)(?<![\d.])(0?[.,]0)?50*\b|five|factor", note):
            return note
    return None


def _fraction(number: str, text: str) -> float:
    if (value := to_float(number)) >= 0.5:
        raise ValueError(f"the damping in {text!r:.40} needs its % sign, or write a fraction")
    return value
