"""Two studies: the rows at 11.46 rad/s that do not reproduce, and the method's error on random systems."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fsrlib._arrays import Floats, whole_number
from fsrlib.ground.design_spectra import Eurocode8
from fsrlib.ground.psd import KanaiTajimi, WhiteNoise
from fsrlib.methods import burdisso1986 as method
from fsrlib.reproductions.burdisso1986 import examples, forces
from fsrlib.solvers import stationary
from fsrlib.solvers.conversion import Ground, as_psd
from fsrlib.solvers.quadrature import FrequencyGrid
from fsrlib.solvers.transfer import oscillator_transfer
from fsrlib.structures.buildings import shear_building
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.modal import modes
from fsrlib.structures.secondary import SecondarySystem, secondary_system

_TRIALS: dict[str, dict[str, Any]] = {
    "The method": {},
    "Auto spectra by Eq. 2.43": {"real_autos": True},
    "Q reversed inside Eq. 2.39 too": {"reversed_q": True},
    "Coarse integration, 6 rad/s panels": {"panel": 6.0},
    "1 % damping in mode 2 and its oscillator": {"damping": 0.01},
    "Mode 2 pushes floor 2 the other way": {"push": (-1.0, 1.0)},
    "Mode 2 pushes floor 4 the other way": {"push": (1.0, -1.0)},
    "Mode 2 pushes 1.5 and 3.1 times as hard (fitted)": {"push": (1.5, 3.1)},
}
_GROUNDS: tuple[Ground, ...] = (WhiteNoise(0.01), KanaiTajimi(0.01), Eurocode8(2.5, "B"))


def second_mode_trials() -> pd.DataFrame:
    """Errors, in %, of the 11.46 rad/s rows of Tables 15-19 under possible slips in the coefficients."""
    rows = {}
    for name, slip in _TRIALS.items():
        ratios = np.array([_second_mode_over_printed(ratio, **slip) for ratio in examples.MASS_RATIOS])
        errors = 100 * np.abs(ratios - 1)
        groups = {"auto": errors[:, :2, [1, 2], [1, 2]], "coincident": errors[:, :2, [0, 0, 1], [1, 2, 2]]}
        groups["quadrature"] = errors[:, 2:, [0, 0, 1], [1, 2, 2]]
        rows[name] = {f"Worst {kind}": group.max() for kind, group in groups.items()}
        rows[name]["Median of all"] = np.median(np.concatenate([group.ravel() for group in groups.values()]))
    return pd.DataFrame(rows).T


def random_tuned_system(seed: int) -> tuple[LinearSystem, SecondarySystem]:
    """1 to 10 storeys with 1 to 10 % damping, and 1 to 6 tuned masses with 0.5 to 5 %, in SI.

    Each mass averages 0.01 to 10 % of a floor's, so six may weigh 60 %. There are up to four supports,
    some on the ground. In every fifth system each mass is tuned by itself, and weakly linked to the next.
    """
    rng = np.random.default_rng(seed)
    storeys, nodes = int(rng.integers(1, 11)), int(rng.integers(1, 7))
    floor_masses, stiffnesses = rng.uniform(0.6, 1.4, storeys) * 1e5, rng.uniform(0.5, 1.5, storeys)
    period = modes(shear_building(floor_masses, stiffnesses)).periods[0]
    stiffnesses *= (period / (rng.uniform(0.06, 0.15) * storeys + 0.1)) ** 2
    primary = shear_building(floor_masses, stiffnesses, rng.uniform(0.01, 0.1, storeys))
    omega = modes(primary).frequencies

    ratio = 10 ** rng.uniform(-4, -1) if seed % 2 else rng.uniform(0.01, 0.1)
    masses = rng.uniform(0.5, 1.5, nodes)
    masses *= ratio * floor_masses.mean() / masses.mean()
    springs = {(node, node + 1): rng.uniform(0.3, 3) for node in range(1, nodes)}

    def place(lowest_floor: int) -> tuple[int, int]:
        return int(rng.integers(1, nodes + 1)), int(rng.integers(lowest_floor, storeys + 1))

    supports = {place(1): rng.uniform(0.3, 3)}
    supports |= {place(0): rng.uniform(0.3, 3) for _ in range(rng.integers(0, 4))}
    if seed % 5:
        unscaled = modes(secondary_system(masses, springs, supports).fixed_base).frequencies
        target = rng.choice(omega[:3]) * rng.choice([1, rng.uniform(0.95, 1.05)])
        scale = (target / rng.choice(unscaled[:2])) ** 2
        supports = {ends: stiffness * scale for ends, stiffness in supports.items()}
    else:
        scale = 0.02 * masses.mean() * omega[0] ** 2
        supports = {(n, place(1)[1]): mass * rng.choice(omega[:2]) ** 2 for n, mass in enumerate(masses, 1)}
    springs = {ends: stiffness * scale for ends, stiffness in springs.items()}
    return primary, secondary_system(masses, springs, supports, rng.uniform(0.005, 0.05, nodes))


def accuracy_study(systems: int, variants: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """The worst relative error of any acceleration, displacement or force, by seed and set of options.

    The ground is white noise, Kanai-Tajimi and Eurocode 8 in turn, and the referee is "stationary". A case
    that the method refuses has an infinite error. Forces that vanish by symmetry are not compared.
    """
    rows, psds = [], [as_psd(ground) for ground in _GROUNDS]
    for seed in range(whole_number("systems", systems)):
        primary, pipe = random_tuned_system(seed)
        ground, psd = _GROUNDS[seed % 3], psds[seed % 3]
        couplings = {options.get("interaction", True) for options in variants.values()}
        exact = {coupled: stationary.secondary_response(primary, pipe, psd, coupled) for coupled in couplings}
        rows.append(
            {
                name: _worst_error(primary, pipe, ground, options, exact[options.get("interaction", True)])
                for name, options in variants.items()
            }
        )
    return pd.DataFrame(rows).rename_axis("seed")


def _worst_error(
    primary: LinearSystem,
    pipe: SecondarySystem,
    ground: Ground,
    options: Mapping[str, Any],
    exact: tuple[Floats, ...],
) -> float:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            estimates = method.secondary_response(primary, pipe, ground, **options)
    except ValueError:
        return np.inf
    moving = np.concatenate([values > 1e-9 * values.max() for values in exact])
    errors = np.concatenate(estimates)[moving] / np.concatenate(exact)[moving] - 1
    return float(errors[np.abs(errors).argmax()])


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
