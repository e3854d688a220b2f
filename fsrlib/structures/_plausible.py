"""Questions about models that are sound as mathematics, but are probably not what their maker meant."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from fsrlib._arrays import Booleans, Floats
from fsrlib._warn import warn

_ROUNDING = 1e-4  # matrices are exported to about five digits
_MOST_COMPONENTS = 6


def question_influence(stiffness: Any) -> None:
    """Warn if the ground is taken to move every degree of freedom alike, where K says that some differ.

    A rigid shift loads only what the supports hold. If shifting a regular part of the degrees of freedom is
    as rigid as shifting them all, the others are rotations, or lie across the shaking.
    """
    size = stiffness.shape[0]
    held = _loaded(stiffness, np.ones(size, bool))
    mixed = any(_is_rigid_shift(stiffness, part, held) for part in _regular_parts(size))
    if size == 2 and held.all():  # the tip of one beam: (6EI/L²)² over 12EI/L³ · 4EI/L
        mixed = bool(abs(stiffness[0, 1] ** 2 / stiffness[0, 0] / stiffness[1, 1] - 0.75) < _ROUNDING)
    if mixed:
        warn(
            "this stiffness matrix seems to hold rotations, or motions across the shaking, yet the ground "
            "was taken to move every degree of freedom by 1: give the influence, which is 1 along the "
            "shaking and 0 for the rest"
        )


def question_modal_floors(factors: Floats) -> None:
    """Warn if Γφ, by floor and mode, cannot be that of floors along the shaking, where it sums to about 1."""
    if (largest := factors.sum(axis=1).max()) < 0.5:
        warn(
            f"participation times shape, summed over the modes, is at most {largest:.2f}, where a floor "
            "along the shaking has about 1. For shapes across the shaking, or rotations, give "
            "ground_share=0. If the modes that are left out make up the rest, give ground_share=1"
        )


def question_participation(gamma: Floats, shapes: Floats, masses: Floats | None) -> None:
    """Warn if the factors Γ of floors along the shaking look like the mass ratios that programs print."""
    if masses is not None:
        implied = masses @ shapes / (masses @ shapes**2)
        if np.abs(shapes * (gamma - implied)).max() > 0.1:
            listed = ", ".join(f"{value:.3f}" for value in implied[:4])
            warn(
                f"the participation factors contradict the masses, which give {listed}: "
                "if they are mass ratios, leave them out"
            )
        return
    like_ratios = gamma.min() >= 0 and any(0.8 <= gamma.sum() / whole <= 1.002 for whole in (1, 100))
    # True factors make the modes add up to a rigid shift: exactly with all of them, roughly with a few.
    shift = shapes @ gamma
    if like_ratios and np.abs(shift - 1).max() > 0.02 and (len(gamma) == len(shapes) or shift.max() < 1.02):
        warn("the participation factors add up as mass ratios do: give the factors Γ, or the floor masses")


def question_orthogonality(shapes: Floats, masses: Floats) -> None:
    """Warn if the floor masses cannot be all that these modes move, so that they do not fix Γ."""
    products = shapes.T @ (masses[:, None] * shapes)
    overlap = np.abs(
        products / np.sqrt(np.outer(np.diag(products), np.diag(products))) - np.eye(len(products))
    )
    if overlap.max() > 0.5:
        first, second = sorted(np.unravel_index(overlap.argmax(), overlap.shape))
        warn(
            f"modes {first + 1} and {second + 1} are not orthogonal under these masses, so they also move in "
            "directions that the shapes leave out: give the participation factors of the whole model"
        )


def _regular_parts(size: int) -> Iterator[Booleans]:
    """One component, for degrees of freedom listed node by node or component by component."""
    places = np.arange(size)
    for components in range(2, min(_MOST_COMPONENTS, size // 2) + 1):
        for component in range(components):
            yield places % components == component
            if size % components == 0:
                yield places // (size // components) == component


def _loaded(stiffness: Any, shifted: Booleans) -> Booleans:
    return np.asarray(np.abs(stiffness @ shifted) > _ROUNDING * (abs(stiffness) @ shifted))


def _is_rigid_shift(stiffness: Any, part: Booleans, held: Booleans) -> bool:
    loaded = _loaded(stiffness, part)
    return bool(
        (part & ~loaded).any() and not (loaded & ~held).any() and (abs(stiffness) @ ~part)[part].any()
    )
