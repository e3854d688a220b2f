"""The choices that the report leaves open, or makes for its own examples."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fsrlib._arrays import one_of
from fsrlib._warn import ran_as

_CHOICES = {
    "route": ("psd", "spectrum"),
    "modes": ("numerical", "closed_form"),
    "tuning": ("tables", "text", "classical"),
    "tuned_modes": ("weighted", "nearest"),
    "cap": (True, False),
}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How the method is carried out, step by step. The defaults are the refined variant's.

    Parameters
    ----------
    route : {"psd", "spectrum"}, default "psd"
        "psd" takes the correlations from the ground's PSD (Eq. B.6) and, for peaks, the peak factors of
        Appendix B; a spectrum or records are first given a compatible PSD. "spectrum" is chapter 4: the
        ground spectrum's own ordinates at each damping, the white-noise correlation of Eq. 4.17 and no
        peak factors. It suits modes within the band of the ground motion, not rigid ones.
    modes : {"numerical", "closed_form"}, default "numerical"
        How the structure with one oscillator is solved; the closed forms are Eqs 4.2 to 4.8.
    tuning : {"tables", "text", "classical"}, default "tables"
        The damping of a tuned pair. "text" is Eq. 4.14 with √(Zζ). "tables" keeps that in the correlation
        but has (Z + ζ)/2 in the ordinate, which is exact for a light, perfectly tuned oscillator.
        "classical" is Eq. 4.9 alone, which fails near tuning.
    tuned_modes : {"weighted", "nearest"}, default "weighted"
        "nearest" applies Eqs 3.3 and 4.14 to the primary mode nearest in frequency. "weighted", which is
        fsrlib's, counts each mode as far as the support feels it, so nodes and close modes come out right.
    cap : bool, default True
        Limit an equivalent mass to the mass of the secondary system (Eq. 3.4).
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

    @property
    def variant(self) -> str:
        """What results are called: "refined", "published" for a reading of chapter 4, or else "modified"."""
        if self == GENERAL:
            return "refined"
        reading = replace(PUBLISHED, modes=self.modes, tuning=self.tuning)
        return "published" if self == reading and self.tuning != "classical" else "modified"


GENERAL = Recipe()
PUBLISHED = Recipe(route="spectrum", tuned_modes="nearest")
"""Chapter 4 as the report's tables were computed, which is what `variant="published"` runs."""
AS_WRITTEN = replace(PUBLISHED, modes="closed_form", tuning="text")
"""Chapter 4 to the letter of its text, which misses the report's own tables by up to 16 %."""


def checked_recipe(recipe: object) -> Recipe:
    """`recipe`, if it is one."""
    if not isinstance(recipe, Recipe):
        raise TypeError(f"recipe must be an asfura1984.Recipe(...), not {recipe!r}")
    return recipe


def recipe_for(variant: str, recipe: Recipe) -> Recipe:
    """The recipe that the two options amount to. The result is named after it."""
    one_of("variant", variant, ("published", "refined"))
    if checked_recipe(recipe) is GENERAL and variant == "published":
        recipe = PUBLISHED
    if variant == "published" and recipe.variant != "published":
        raise ValueError(f'{recipe} departs from the report: leave out either it or variant="published"')
    ran_as(recipe.variant)
    return recipe
