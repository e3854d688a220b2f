"""The examples of Burdisso & Singh (1986), in kip, ft and s, and its 21 tables."""

from fsrlib.reproductions.burdisso1986.examples import (
    ELEMENTS,
    GROUND_PEAKS,
    MASS_RATIOS,
    REPORT,
    Example,
    building,
    ground_ordinates,
    ground_psd,
    secondary,
)
from fsrlib.reproductions.burdisso1986.forces import (
    combined_forces,
    combined_system,
    decoupled_forces,
    printed_forces,
    printed_spectra,
    published_forces,
    report_sign,
)
from fsrlib.reproductions.burdisso1986.second_mode import second_mode_slips
from fsrlib.reproductions.burdisso1986.tables import recompute, tabulated_spectra
from fsrlib.reproductions.burdisso1986.trials import accuracy_study, random_tuned_system

__all__ = [
    "ELEMENTS",
    "GROUND_PEAKS",
    "MASS_RATIOS",
    "REPORT",
    "Example",
    "accuracy_study",
    "building",
    "combined_forces",
    "combined_system",
    "decoupled_forces",
    "ground_ordinates",
    "ground_psd",
    "printed_forces",
    "printed_spectra",
    "published_forces",
    "random_tuned_system",
    "recompute",
    "report_sign",
    "second_mode_slips",
    "secondary",
    "tabulated_spectra",
]
