"""Auto and cross floor spectra with interaction, for multiply supported systems: Burdisso & Singh (1986).

`support_model` gives the motion of the floors, `spectra_from_psd` or `spectra_from_ground` their spectra,
and the rule the response of the secondary system from those spectra alone. `published_spectra` is the
report's own path through them.
"""

from fsrlib.methods.burdisso1986.from_ground import spectra_from_ground
from fsrlib.methods.burdisso1986.modification import (
    equivalent_damping,
    modified_modes,
    modified_primary,
    tuned_groups,
)
from fsrlib.methods.burdisso1986.procedure import ROUTES, floor_spectrum, secondary_response
from fsrlib.methods.burdisso1986.published import published_spectra
from fsrlib.methods.burdisso1986.rule import ResponseParts, acceleration_parts, response_parts
from fsrlib.methods.burdisso1986.spectra import (
    SPECTRUM_KINDS,
    FloorSpectra,
    interaction_coefficients,
    spectra_from_psd,
)
from fsrlib.methods.burdisso1986.supports import SupportModel, dynamic_influence, support_model

__all__ = [
    "ROUTES",
    "SPECTRUM_KINDS",
    "FloorSpectra",
    "ResponseParts",
    "SupportModel",
    "acceleration_parts",
    "dynamic_influence",
    "equivalent_damping",
    "floor_spectrum",
    "interaction_coefficients",
    "modified_modes",
    "modified_primary",
    "published_spectra",
    "response_parts",
    "secondary_response",
    "spectra_from_ground",
    "spectra_from_psd",
    "support_model",
    "tuned_groups",
]
