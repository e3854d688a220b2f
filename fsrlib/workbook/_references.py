"""How equations, figures and tables are numbered and cited."""

from __future__ import annotations

import re
from typing import Any

NUMBER = r"(?:(?:II|[A-Z])\.)?\d+(?:\.\d+)*[a-z]?"
CITATION = re.compile(rf"\b(Eqs?|[Ee]quations?|Figs?|Figures?|Tables?)\.?\s\(?({NUMBER})(?![\w]|\.\d)")
_KINDS = {"e": "eq", "f": "figure", "t": "table"}


def cited(text: str) -> tuple[str, str] | None:
    """The kind and number of the first thing that `text` cites.

    >>> cited("the split of Eq. 3.50")
    ('eq', '3.50')
    """
    found = CITATION.search(text)
    return (_KINDS[found[1][0].lower()], found[2]) if found else None


def tagged_equations(text: str) -> list[str]:
    r"""The numbers in every `\tag`, with ranges written out.

    >>> tagged_equations(r"$$a \tag{2.11, 2.12}$$ and $$b \tag{F.1–F.3}$$")
    ['2.11', '2.12', 'F.1', 'F.2', 'F.3']
    """
    numbers = []
    for tag in re.findall(r"\\tag\*?\{([^{}]*)\}", text):
        for part in tag.split(","):
            if span := re.fullmatch(r"\s*(.*?)(\d+)\s*(?:[-–]+|to)\s*(?:\1)?(\d+)\s*", part):
                numbers += [f"{span[1]}{n}" for n in range(int(span[2]), int(span[3]) + 1)]
            else:
                numbers += re.findall(NUMBER, part)
    return numbers


def in_order(number: str) -> tuple[Any, ...]:
    """The key that puts 4.9 before 4.10, annexes after chapters, and sections after tables."""
    return " " in number, *(
        (0, int(part), "") if part.isdigit() else (1, 0, part)
        for part in re.findall(r"\d+|[A-Za-z]+", number)
    )
