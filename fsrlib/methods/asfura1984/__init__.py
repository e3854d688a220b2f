"""Asfura & Der Kiureghian (1984): cross-cross floor spectra for multiply supported secondary systems.

Each mode of the secondary system becomes one oscillator on each support. The covariances of those
oscillators belong to the building, and the weights that add them up belong to the secondary system.
"""

from fsrlib.methods.asfura1984.conventional import conventional_response
from fsrlib.methods.asfura1984.oscillators import OscillatorModes, oscillator_modes
from fsrlib.methods.asfura1984.recipe import AS_WRITTEN, PUBLISHED, Recipe
from fsrlib.methods.asfura1984.rule import (
    equivalent_masses,
    four_fold_rule,
    modal_cross_spectrum,
    rule_coefficients,
    secondary_response,
)
from fsrlib.methods.asfura1984.spectrum import cross_spectrum, exact_cross_spectrum, floor_spectrum
from fsrlib.methods.asfura1984.stored import read_cross_spectrum, response_from_spectrum, save_cross_spectrum

__all__ = [
    "AS_WRITTEN",
    "PUBLISHED",
    "OscillatorModes",
    "Recipe",
    "conventional_response",
    "cross_spectrum",
    "equivalent_masses",
    "exact_cross_spectrum",
    "floor_spectrum",
    "four_fold_rule",
    "modal_cross_spectrum",
    "oscillator_modes",
    "read_cross_spectrum",
    "response_from_spectrum",
    "rule_coefficients",
    "save_cross_spectrum",
    "secondary_response",
]
