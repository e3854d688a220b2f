"""Reduced models beside the same models whole."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import fsrlib as fsr

JOB = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "large_models.py"))
NOISE = fsr.KanaiTajimi(0.01, 15.0, 0.6, cutoff=100.0)


def test_a_frame_too_large_for_all_its_modes_follows_the_full_solution():
    mass, stiffness, dofs = JOB["frame"](3, 14)
    model = fsr.spatial_system(mass, stiffness, dofs, JOB["DAMPING"])
    shaking, nodes, omega = JOB["earthquake"](3), [dofs[12][0], dofs[-1][0]], fsr.modes(model).frequencies
    assert not model.body.is_small
    assert len(omega) < 100
    # What is left is the error of the stepping: 1.3 % with 8 substeps, 0.3 % with 16 and 0.08 % with 32.
    full = JOB["full_spectra"](mass, stiffness, dofs, JOB["DAMPING"].coefficients(omega), shaking, nodes, 12)
    np.testing.assert_allclose(
        fsr.floor_spectrum(model, shaking, JOB["PERIODS"], nodes=nodes), full, rtol=0.01
    )


def chain(size):
    main = np.append(np.full(size - 1, 2.0), 1.0)
    return np.full(size, 1e6 / size), 2e8 * size * sp.diags_array(
        [main, -1, -1], offsets=[0, 1, -1], shape=(size, size)
    )


def test_a_long_sparse_chain_is_reduced_and_responds_as_the_continuous_rod():
    system = fsr.linear_system(*chain(20_000), fsr.Rayleigh(0.05), floors=[19_999])
    assert system.dof_count < 70
    omega = np.pi / 2 * np.sqrt(200) * np.array([1, 3])
    np.testing.assert_allclose(fsr.modes(system, 2).frequencies, omega, rtol=1e-4)
    a, b = fsr.Rayleigh(0.05).coefficients(omega)
    w = np.linspace(1e-3, 100, 20_001)
    wave = np.sqrt((w**2 - 1j * a * w) / (200 * (1 + 1j * b * w)))
    tip = 1 + w**2 / (w**2 - 1j * a * w) * (1 / np.cos(wave) - 1)
    rms = np.sqrt(np.trapezoid(np.abs(tip) ** 2 * NOISE.density(w), w))
    assert fsr.floor_spectrum(system, NOISE, 0.0).item() == pytest.approx(rms, rel=1e-3)


def test_equipment_feels_the_flexibility_of_the_modes_left_out():
    masses, stiffness = chain(40)
    dofs = [(n, "x") for n in range(40)]
    found = [
        fsr.floor_spectrum(
            fsr.spatial_system(masses, stiffness, dofs, cutoff=cutoff),
            fsr.Components(NOISE),
            0.1,
            nodes=9,
            equipment_mass=2e5,
        )
        for cutoff in (20, np.inf)
    ]
    np.testing.assert_allclose(*found, rtol=0.01)


def test_twin_modes_of_a_large_model_are_all_found():
    masses, stiffness = chain(700)
    dofs = [(n, axis) for axis in "xyz" for n in range(700)]
    model = fsr.spatial_system(np.tile(masses, 3), sp.block_diag([stiffness] * 3), dofs, cutoff=30)
    np.testing.assert_allclose(
        fsr.modes(model).frequencies,
        np.repeat(np.pi / 2 * np.sqrt(200) * np.array([1, 3, 5, 7]), 3),
        rtol=2e-3,
    )


def test_too_many_modes_are_refused_before_they_are_sought():
    masses, stiffness = chain(5000)
    with pytest.raises(ValueError, match="lower cutoff"):
        fsr.linear_system(masses, stiffness / 1e5)
