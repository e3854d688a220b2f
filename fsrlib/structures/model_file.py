"""The released path of `fsrlib.files.models`."""

from fsrlib.files.models import (
    EXAMPLES,
    FORMAT_VERSION,
    Model,
    SpectrumSettings,
    check_carried_mass,
    period_range,
    read_model,
)

__all__ = [
    "EXAMPLES",
    "FORMAT_VERSION",
    "Model",
    "SpectrumSettings",
    "check_carried_mass",
    "period_range",
    "read_model",
]
