import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import igusa1983 as igusa
from fsrlib.reproductions.igusa1983 import paired, random_trial

NOISE = fsr.WhiteNoise(1.0)
ROW = [-1.0, 0.5, 0.0, 10.0, 10.0]


def multiply_tuned(t):
    """Damping and detuning scale with t, and the mass ratio with t²."""
    frequencies = [0.4, 1 - 0.02 * t, 1 + 0.02 * t, 1.0, 1 + 0.01 * t]
    damping = t * np.array([0.02, 0.06, 0.02, 0.03, 0.01])
    zeta = [[0.3, 0.3], [0.4, 0.3], [-0.3, 0.5]]
    return igusa.subsystems_from_modes(frequencies, damping, [1, 2, 1, 0.01 * t**2, 0.01 * t**2], 1.0, zeta)


def frequency_error(found, parts):
    exact = fsr.complex_modes(parts.system()).eigenvalues
    return np.abs(found.eigenvalues[paired(exact, found.eigenvalues)] / exact - 1).max()


@pytest.mark.parametrize("low_order", [False, True])
def test_the_reports_frequencies_err_at_second_order(low_order):
    systems = multiply_tuned(0.2), multiply_tuned(0.1)
    coarse, fine = (frequency_error(igusa.first_order_modes(p, low_order=low_order), p) for p in systems)
    assert systems[0].clusters() == [[0], [1, 2, 3, 4]]
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.15)


def test_the_reports_mean_square_errs_at_first_order():
    def error(parts):
        found = igusa.modal_factors(parts.system(links=False), ROW, igusa.first_order_modes(parts))
        return abs(
            found.white_noise_moments()[0, 0] / fsr.spectral_moments(NOISE, parts.system(), ROW)[0, 0] - 1
        )

    assert np.log2(error(multiply_tuned(0.05)) / error(multiply_tuned(0.025))) > 0.9


def test_feeding_the_corrections_back_raises_the_order():
    def detuned(epsilon):
        return igusa.subsystems_from_modes(
            [1.0, 2.5, 1.6], [0.02, 0.03, 0.01], [1, 1, epsilon], 1.0, [[0.8], [0.6]]
        )

    systems = detuned(0.008), detuned(0.004)
    first, refined = (
        [frequency_error(find(p), p) for p in systems]
        for find in (igusa.first_order_modes, igusa.perturbation_modes)
    )
    assert np.log2(first[0] / first[1]) == pytest.approx(1, abs=0.1)
    assert np.log2(refined[0] / refined[1]) > 3
    assert 1e-15 < refined[0] < 1e-3 * first[0]


@pytest.mark.parametrize("interaction", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_the_modal_description_is_the_assembled_system(seed, interaction):
    trial = random_trial(seed)
    parts = igusa.subsystems(trial.building, trial.secondary)
    system = parts.system(interaction)
    exact = fsr.complex_modes(fsr.assemble(trial.building, trial.secondary, interaction).system).eigenvalues
    own = fsr.complex_modes(system).eigenvalues
    assert own[paired(exact, own)] == pytest.approx(exact, rel=1e-7)
    found = igusa.perturbation_modes(parts, interaction)
    s, phi = found.eigenvalues, found.shapes
    residual = s**2 * phi + s * (system.damping @ phi) + system.stiffness @ phi
    assert np.abs(residual / (np.abs(s) ** 2 + parts.frequencies[:, None] ** 2)).max() < 1e-3


def test_only_small_eigenproblems_are_solved(monkeypatch):
    sizes, eig = [], np.linalg.eig
    monkeypatch.setattr(np.linalg, "eig", lambda blocks: sizes.append(blocks.shape[-1]) or eig(blocks))
    building = fsr.shear_building([2e5] * 6, [3e8] * 6, damping=0.02)
    pump = fsr.equipment(2000, fsr.modes(building).periods[0], floor=6)
    fsr.secondary_response(building, pump, NOISE, "igusa1983")
    assert max(sizes) == 4


def test_closed_form_transfer_functions():
    omega, parts = np.linspace(0.1, 2, 40), multiply_tuned(1.0)
    cascade = igusa.modal_factors(parts.system(interaction=False), ROW).transfer(omega)
    assert parts.transfer(ROW, omega, interaction=False) == pytest.approx(cascade, rel=1e-8)
    with pytest.raises(ValueError, match="single mode"):
        parts.transfer(ROW, omega)
    with pytest.raises(ValueError, match="5 entries"):
        igusa.perturbation_factors(parts, [1.0])
    with pytest.raises(ValueError, match="zeta"):
        igusa.subsystems_from_modes([1, 2, 3], 0.05, 1.0, 1.0, [[1.0]])
