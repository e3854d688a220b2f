"""Igusa & Der Kiureghian (1983): light secondary systems, by perturbing the modes of the two subsystems.

"Dynamic analysis of multiply tuned and arbitrarily supported secondary systems", report UCB/EERC-83/07.
Equation numbers carry their chapter: 3.85 is Eq. 85 of chapter 3.
"""

from fsrlib.methods.igusa1983.closed_forms import (
    MomentTerms,
    closed_form_factors,
    closed_form_moments,
    perfectly_tuned_moments,
)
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
from fsrlib.methods.igusa1983.published import published_factors
from fsrlib.methods.igusa1983.response import RULES, floor_spectrum, secondary_response
from fsrlib.methods.igusa1983.transient import evolving_rms, response_history
from fsrlib.methods.igusa1983.two_dof import TwoDOF

__all__ = [
    "RULES",
    "CrossTerms",
    "ModalFactors",
    "MomentTerms",
    "PeakStatistics",
    "Subsystems",
    "TwoDOF",
    "approximate_correlations",
    "classical_factors",
    "closed_form_factors",
    "closed_form_moments",
    "correlations",
    "cross_moments",
    "evolving_rms",
    "first_order_modes",
    "floor_spectrum",
    "may_ignore_interaction",
    "modal_factors",
    "peak_statistics",
    "perfectly_tuned_moments",
    "perturbation_factors",
    "perturbation_modes",
    "published_factors",
    "response_history",
    "secondary_response",
    "subsystems",
    "subsystems_from_modes",
    "tuning_table",
]
