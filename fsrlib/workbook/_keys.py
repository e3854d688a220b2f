"""The rows, columns and units of `printed.csv`, typeset."""

import html
import re

_LETTERS = "alpha beta gamma delta epsilon eta theta lambda mu nu xi rho sigma phi psi zeta omega"
_GREEK = {name: html.unescape(f"&{name};") for name in f"{_LETTERS} {_LETTERS.title()}".split()}
# In order. Each turns a key's shorthand into words, or into letters with _ and ^.
_SPELLINGS = (
    (r"(=\S+) (?=\w+=)", r"\1, "),
    (r"\bmode=", "mode "),
    (r"(?:\b|_)dof[= ]", " DOF "),
    (r"\belem=", "spring "),
    (r"\bws1=", "omega_s1="),
    (r"\bw=", "omega="),
    (r"\beps=", "epsilon="),
    (r"\bacc_", "acceleration, "),
    (r"\bdisp_", "displacement, "),
    (r"\bccfs\b", "CCFS"),
    (r"\bstd_peak\b", "deviation of the peak"),
    (r"_re\b", ", Re"),
    (r"_im\b", ", Im"),
    (r"\bsupp(\d)_", r"support \1, "),
    (r"\(m4\)", "(m^4)"),
    (r"\b([TPdfm]|[Oo]mega|Gamma)(\d+)\b", r"\1_\2"),
    (r"\b(Tp|TC|Se|Say?|My|Fy|fy|dy|dt|Ec|Es|kc|mtot|fZPA)\b", lambda word: f"{word[0][0]}_{word[0][1:]}"),
    (r"Gamma\*phi", "Γφ"),
    (r"\bg\*", "g·"),
    (r"\b1e(-\d)", r"10^\1"),
    (r"\bsqrt", "√"),
    (r"<=", " ≤ "),
    (r"([=>])", r" \1 "),
)


def typeset(key: str) -> str:
    """HTML for a key, with its Greek letters, subscripts and powers.

    >>> typeset("ws1=0.38 mode=1")
    'ω<sub>s1</sub> = 0.38, mode 1'
    """
    for shorthand, spelling in _SPELLINGS:
        key = re.sub(shorthand, spelling, key)
    text = html.escape(" ".join(key.split()))
    text = re.sub(r"(?<![A-Za-z])[A-Za-z]+", lambda word: _GREEK.get(word[0], word[0]), text)
    text = re.sub(r"(?<![^\W\d_])([^\W\d_])_([^\W_]+)", r"\1<sub>\2</sub>", text)
    text = re.sub(r"\^(-?[\d.]+)", r"<sup>\1</sup>", text)
    return text.replace("<sup>-", "<sup>−").replace("_", " ")
