"""Nodes and supports that move across the shaking (Appendix A), or turn (which goes beyond it)."""

import numpy as np
import pytest
import scipy.linalg

import fsrlib as fsr
from fsrlib.methods import asfura1984 as ccfs
from fsrlib.structures.secondary import SecondarySystem

NOISE = fsr.WhiteNoise(0.01)


def truss():
    """Two masses on slanting bars, with (x, y) each, on a storey whose stiffness couples x with y."""
    shares = [1, 0, 1, 0]
    storey = np.array([[3e8, 6e7], [6e7, 4e8]])
    stiffness = np.kron([[2, -1], [-1, 1]], storey)
    building = fsr.linear_system([2e5] * 4, stiffness, influence=shares, floors=range(4), ground_share=shares)
    bars = [(0, 1, 0.3), (0, 2, 0.6), (0, 3, 2.0), (1, 2, 1.4), (1, 3, -0.5)]  # ends, and angle to x
    stretch = np.array([np.kron(np.eye(4)[i] - np.eye(4)[j], [np.cos(t), np.sin(t)]) for i, j, t in bars])
    return building, attached([60, 60, 40, 40], 2.4e4 * stretch.T @ stretch, 2.4e4 * stretch)


def clamped_pipe():
    """A beam with (u, θ) at two inner nodes, clamped to two floors of a cantilever that sway and turn."""
    shares = [1, 0, 1, 0]
    wall = beam(2, 1e10, 3.0)[2:, 2:]
    building = fsr.linear_system([2e5, 1e5] * 2, wall, influence=shares, floors=range(4), ground_share=shares)
    inner_first = [2, 3, 4, 5, 0, 1, 6, 7]
    free = beam(3, 4e3, 1.0)[np.ix_(inner_first, inner_first)]
    return building, attached([50, 2, 70, 3], free, free[4:])


def beam(elements, rigidity, length):
    scale = np.array([1, length, 1, length])
    one = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * np.outer(
        scale, scale
    )
    padded = [np.pad(one, (2 * at, 2 * (elements - 1 - at))) for at in range(elements)]
    return rigidity / length**3 * sum(padded)


def attached(masses, free, forces):
    held = fsr.linear_system(masses, free[:4, :4], 0.04, influence=[1, 0, 1, 0])
    names = tuple(map(str, range(len(forces))))
    parts = held.stiffness, free[:4, 4:], free[4:, 4:]
    return SecondarySystem(held.mass, held.damping, *parts, (1, 2, 3, 4), names, forces)


def by_covariance(building, pipe, interaction):
    """Rms values from a Lyapunov equation, for matrices that are joined here."""
    free, held = pipe.free_stiffness, np.hstack([np.eye(4), -pipe.static_influence])
    matrices = []
    for own, added in ((building.stiffness, free), (building.damping, held.T @ pipe.damping @ held)):
        matrices.append(np.pad(own, (4, 0)) + added * np.repeat([1, interaction], 4)[:, None])
    rates = -np.linalg.solve(scipy.linalg.block_diag(pipe.mass, building.mass), np.hstack(matrices))
    load = np.r_[np.zeros(8), np.tile([1.0, 0.0], 4)]
    state = scipy.linalg.solve_continuous_lyapunov(
        np.vstack([np.eye(8, 16, 8), rates]), -np.pi * NOISE.intensity * np.outer(load, load)
    )
    rows = rates[:4], np.eye(4, 16), pipe.force_map @ np.eye(8, 16)
    return np.concatenate([np.sqrt(np.sum(row @ state * row, axis=1)) for row in rows])


def joined(result):
    return np.concatenate([part.values for part in result.values()])


@pytest.fixture(params=[truss, clamped_pipe])
def model(request):
    return request.param()


def test_over_parallel_supports_the_coefficients_add_up_to_minus_one_or_zero(model):
    a, b = ccfs.rule_coefficients(model[1])
    assert a @ b @ [1, 0, 1, 0] == pytest.approx([-1, 0, -1, 0], abs=1e-12)


def test_over_normal_supports_they_add_up_to_zero_or_minus_one():
    a, b = ccfs.rule_coefficients(truss()[1])
    assert a @ b @ [0, 1, 0, 1] == pytest.approx([0, -1, 0, -1], abs=1e-12)


def test_the_rule_is_exact_with_exact_spectra(model):
    building, pipe = model
    expected = by_covariance(building, pipe, False)
    direct = fsr.secondary_response(building, pipe, NOISE, "asfura1984", False, exact_spectra=True)
    assert joined(direct) == pytest.approx(expected, rel=1e-6)
    periods = [0, *fsr.modes(pipe.fixed_base).periods]
    stored = ccfs.response_from_spectrum(ccfs.exact_cross_spectrum(building, NOISE, periods, 0.04), pipe)
    assert joined(stored) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("interaction", [False, True])
@pytest.mark.parametrize("variant", ["published", "refined"])
def test_chapter_4_serves_for_them_too(model, variant, interaction):
    found = fsr.secondary_response(*model, NOISE, "asfura1984", interaction, variant=variant)
    assert joined(found) == pytest.approx(by_covariance(*model, interaction), rel=0.05)


@pytest.mark.parametrize("variant", ["published", "refined"])
def test_an_oscillator_across_the_shaking_has_no_share_of_the_ground(variant):
    building = truss()[0]
    assert ccfs.oscillator_modes(building, 4, [0.1, 3], mass=50).participation.sum(1) == pytest.approx([0, 0])
    given = building, NOISE, [0, 0.05, 0.2, 1.0]
    found = fsr.floor_spectrum(*given, method="asfura1984", floors=[2, 4], variant=variant)
    assert found.values == pytest.approx(fsr.floor_spectrum(*given, floors=[2, 4]).values, rel=0.15)
