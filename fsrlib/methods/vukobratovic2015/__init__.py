"""The direct method of Vukobratović (2015): floor spectra of elastic and yielding structures."""

from fsrlib.methods.vukobratovic2015.demand import Demand, n2
from fsrlib.methods.vukobratovic2015.multi_mode import DirectMethod, direct_method, floor_spectrum
from fsrlib.methods.vukobratovic2015.single_mode import (
    amplification_factor,
    corner_period,
    lengthened_period,
    reduction_factor,
    single_mode_spectrum,
)

__all__ = [
    "Demand",
    "DirectMethod",
    "amplification_factor",
    "corner_period",
    "direct_method",
    "floor_spectrum",
    "lengthened_period",
    "n2",
    "reduction_factor",
    "single_mode_spectrum",
]
