"""Asfura & Der Kiureghian (1984): its example systems, its tables, and random trials of its method."""

from fsrlib.reproductions.asfura1984.examples import (
    CASES,
    FLOORS,
    WHITE_NOISE,
    GroundSpectrum,
    Inputs,
    example,
    primary,
    secondary,
    three_mass_example,
    tuned_example,
)
from fsrlib.reproductions.asfura1984.tables import comparison, recompute, reference_response
from fsrlib.reproductions.asfura1984.trials import accuracy_study, random_tuned_system

__all__ = [
    "CASES",
    "FLOORS",
    "WHITE_NOISE",
    "GroundSpectrum",
    "Inputs",
    "accuracy_study",
    "comparison",
    "example",
    "primary",
    "random_tuned_system",
    "recompute",
    "reference_response",
    "secondary",
    "three_mass_example",
    "tuned_example",
]
