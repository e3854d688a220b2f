"""Igusa & Der Kiureghian (1983): light secondary systems, by perturbing the modes of the two subsystems.

"Dynamic analysis of multiply tuned and arbitrarily supported secondary systems", report UCB/EERC-83/07.
Equation numbers carry their chapter: 3.85 is Eq. 85 of chapter 3.
"""

from fsrlib.methods.igusa1983.criteria import may_ignore_interaction, tuning_table
from fsrlib.methods.igusa1983.cross_terms import (
    CrossTerms,
    approximate_correlations,
    correlations,
    cross_moments,
)
from fsrlib.methods.igusa1983.decomposition import (
    ModalFactors,
    PeakStatistics,
    classical_factors,
    modal_factors,
    peak_statistics,
)
from fsrlib.methods.igusa1983.parts import Subsystems, subsystems, subsystems_from_modes
from fsrlib.methods.igusa1983.perturbation import first_order_modes, perturbation_factors, perturbation_modes
from fsrlib.methods.igusa1983.response import RULES, floor_spectrum, secondary_response
from fsrlib.methods.igusa1983.two_dof import TwoDOF

__all__ = [
    "RULES",
    "CrossTerms",
    "ModalFactors",
    "PeakStatistics",
    "Subsystems",
    "TwoDOF",
    "approximate_correlations",
    "classical_factors",
    "correlations",
    "cross_moments",
    "first_order_modes",
    "floor_spectrum",
    "may_ignore_interaction",
    "modal_factors",
    "peak_statistics",
    "perturbation_factors",
    "perturbation_modes",
    "secondary_response",
    "subsystems",
    "subsystems_from_modes",
    "tuning_table",
]
