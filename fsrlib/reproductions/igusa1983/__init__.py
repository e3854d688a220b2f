"""The examples and tables of Igusa & Der Kiureghian (1983), and random trials of its method."""

from fsrlib.reproductions.igusa1983.examples import (
    Example,
    Inputs,
    chain,
    example,
    foundation_building,
    foundation_equipment,
    substitute_ground,
    two_dof,
)
from fsrlib.reproductions.igusa1983.sweeps import moments, sweep, sweep_frequencies
from fsrlib.reproductions.igusa1983.tables import (
    fixed_base_modes,
    paired,
    recompute,
    simulated_peaks,
    two_dof_table,
)
from fsrlib.reproductions.igusa1983.trials import Trial, accuracy_study, first_order_error, random_trial

__all__ = [
    "Example",
    "Inputs",
    "Trial",
    "accuracy_study",
    "chain",
    "example",
    "first_order_error",
    "fixed_base_modes",
    "foundation_building",
    "foundation_equipment",
    "moments",
    "paired",
    "random_trial",
    "recompute",
    "simulated_peaks",
    "substitute_ground",
    "sweep",
    "sweep_frequencies",
    "two_dof",
    "two_dof_table",
]
