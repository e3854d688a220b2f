"""The rows at 11.46 rad/s that do not reproduce, and the slips that might explain them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fsrlib._arrays import Floats
from fsrlib.ground.psd import WhiteNoise
from fsrlib.methods import burdisso1986 as method
from fsrlib.reproductions.burdisso1986 import examples, forces
from fsrlib.solvers.quadrature import FrequencyGrid
from fsrlib.solvers.transfer import oscillator_transfer

_SLIPS: dict[str, dict[str, Any]] = {
    "The method": {},
    "Auto spectra by Eq. 2.43": {"real_autos": True},
    "Q reversed inside Eq. 2.39 too": {"reversed_q": True},
    "Coarse integration, 6 rad/s panels": {"panel": 6.0},
    "1 % damping in mode 2 and its oscillator": {"damping": 0.01},
    "Mode 2 pushes floor 2 the other way": {"push": (-1.0, 1.0)},
    "Mode 2 pushes floor 4 the other way": {"push": (1.0, -1.0)},
    "Mode 2 pushes 1.5 and 3.1 times as hard (fitted)": {"push": (1.5, 3.1)},
}


def second_mode_slips() -> pd.DataFrame:
    """Errors, in %, of the 11.46 rad/s rows of Tables 15-19 under possible slips in the coefficients.

    Returns
    -------
    pandas.DataFrame
        (slip, group of values).
    """
    rows = {}
    for name, slip in _SLIPS.items():
        ratios = np.array([_second_mode_over_printed(ratio, **slip) for ratio in examples.MASS_RATIOS])
        errors = 100 * np.abs(ratios - 1)
        groups = {"auto": errors[:, :2, [1, 2], [1, 2]], "coincident": errors[:, :2, [0, 0, 1], [1, 2, 2]]}
        groups["quadrature"] = errors[:, 2:, [0, 0, 1], [1, 2, 2]]
        rows[name] = {f"Worst {kind}": group.max() for kind, group in groups.items()}
        rows[name]["Median of all"] = np.median(np.concatenate([group.ravel() for group in groups.values()]))
    return pd.DataFrame(rows).T


def _second_mode_over_printed(
    mass_ratio: float,
    push: tuple[float, float] = (1.0, 1.0),
    damping: float = 0.02,
    panel: float = 0.4,
    real_autos: bool = False,
    reversed_q: bool = False,
) -> Floats:
    """Steps 9 to 14 for one oscillator, written out so that each step can be spoiled."""
    model = method.support_model(examples.building(), examples.secondary("B", mass_ratio), tuned_damping=True)
    free = method.spectra_from_ground(model, examples.ground_ordinates, model.frequencies[1], 0.02)
    grid = FrequencyGrid(WhiteNoise(1.0, cutoff=60.0), np.arange(0, 60.1, panel))
    omega, second = grid.omega, np.arange(4) == 1
    model = replace(model, damping=np.where(second, damping, model.damping))

    pushes = model.influence * np.where(second[:, None], (1.0, *push), 1.0)
    coupling = model.shapes.T @ pushes.T * model.frequencies**2
    h_r = oscillator_transfer(model.primary.frequencies, model.primary.damping, omega).T[:, None]
    h_j = oscillator_transfer(model.frequencies, model.damping, omega).T[:, None]
    feedback = ((model.shapes * h_r) @ coupling * h_j) @ model.influence
    g_matrix = np.linalg.inv(np.eye(3) - omega[:, None, None] ** 2 * feedback)
    bare = model.without_feedback.transfer(omega)
    without = bare.conj()[:, :, None] * bare[:, None, :]
    if reversed_q:
        without[:, 1:, 1:] = without[:, 1:, 1:].conj()
    coupled, from_real = (
        g_matrix.conj() @ part @ g_matrix.swapaxes(1, 2) for part in (without, without.real)
    )
    if real_autos:
        coupled = np.where(np.eye(3, dtype=bool), from_real, coupled)

    weights = np.abs(h_j[:, 0, 1]) ** 2 * grid.weights * omega ** np.array([[0], [2], [1], [3]])
    above, below = (
        np.einsum("nw,nwkl->nkl", weights, np.array([phi.real, phi.real, phi.imag, phi.imag]))
        for phi in (coupled, without)
    )
    printed = forces.report_sign(forces.printed_spectra("B", mass_ratio)).squares[:, 2]
    squares = np.divide(
        free.squares[:, 0] * above, below * printed, out=np.ones_like(above), where=printed != 0
    )
    return np.asarray(np.sign(squares) * np.sqrt(np.abs(squares)))
