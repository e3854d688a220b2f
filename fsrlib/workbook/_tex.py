"""Labels with TeX in them as plain text, for the heads of columns and for the terminal."""

from __future__ import annotations

import re

from matplotlib._mathtext_data import tex2uni

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_ACCENTS = {"dot": "\u0307", "ddot": "\u0308", "bar": "\u0304", "hat": "\u0302", "tilde": "\u0303"}
_FONTS = r"\\(?:math(?:rm|bf|it|cal|sf)|text(?:rm|bf|it)?|operatorname|boldsymbol|rm|left|right)(?![a-zA-Z])"


def plain_text(label: str) -> str:
    r"""One line without dollar signs.

    >>> plain_text(r"$\omega_{s1}^2$ (rad/s)")
    'ω_s1² (rad/s)'
    """
    text = re.sub(r"(?<!\\)\$(.+?)(?<!\\)\$", lambda found: _unicode(found[1]), label, flags=re.DOTALL)
    return " ".join(text.replace(r"\$", "$").replace("\u200b", "").replace("`", "").split())


def _unicode(tex: str) -> str:
    def symbol(found: re.Match[str]) -> str:
        name = found[1]
        return (
            found[0]
            if name in _ACCENTS
            else "√"
            if name == "sqrt"
            else chr(tex2uni[name])
            if name in tex2uni
            else name
        )

    text = re.sub(_FONTS, "", tex)
    text = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", text)
    text = re.sub(r"\\[,;:! ]", " ", text).replace(r"\%", "%")
    text = re.sub(r"\\([a-zA-Z]+)", symbol, text)
    text = re.sub(
        rf"\\({'|'.join(_ACCENTS)})\s*\{{?(\w)\}}?", lambda found: found[2] + _ACCENTS[found[1]], text
    )
    text = re.sub(
        r"\^(?:\{(-?\d+)\}|(\d))", lambda found: (found[1] or found[2]).translate(_SUPERSCRIPTS), text
    )
    return re.sub(r"[{}\\]", "", text)
