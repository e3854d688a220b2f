"""The choices that the report leaves open, or makes for its own examples."""

from dataclasses import dataclass

_CHOICES = {
    "route": ("psd", "spectrum"),
    "modes": ("numerical", "closed_form"),
    "tuning": ("tables", "text", "classical"),
    "tuned_modes": ("weighted", "nearest"),
    "cap": (True, False),
}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How the method is carried out. The defaults are its general form; `PUBLISHED` gives the tables.

    - `route`. "psd" takes the correlations from the ground's PSD (Eq. B.6) and, for peaks, the peak
      factors of Appendix B; a spectrum or records are first given a compatible PSD. "spectrum" takes the
      ground spectrum's own ordinates at each damping, the white-noise correlation of Eq. 4.17 and no
      peak factors. It suits modes within the band of the ground motion, not rigid ones.
    - `modes` of the structure with one oscillator: "numerical", or the "closed_form" of Eqs 4.2 to 4.8.
    - `tuning`, the damping of a tuned pair. "text" is Eq. 4.14 with √(Zζ). "tables" keeps that in the
      correlation but has (Z + ζ)/2 in the ordinate, which is exact for a light, perfectly tuned
      oscillator. "classical" is Eq. 4.9 alone, which fails near tuning.
    - `tuned_modes`. "nearest" applies Eqs 3.3 and 4.14 to the primary mode nearest in frequency.
      "weighted" counts each mode as far as the support feels it, so nodes and close modes come out right.
    - `cap` limits an equivalent mass to the mass of the secondary system (Eq. 3.4).
    """

    route: str = "psd"
    modes: str = "numerical"
    tuning: str = "tables"
    tuned_modes: str = "weighted"
    cap: bool = True

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")


GENERAL = Recipe()
PUBLISHED = Recipe(route="spectrum", tuned_modes="nearest")
"""The recipe that reproduces the report's tables."""


def checked_recipe(recipe: object) -> Recipe:
    if not isinstance(recipe, Recipe):
        raise TypeError(f"recipe must be an asfura1984.Recipe(...), not {recipe!r}")
    return recipe
