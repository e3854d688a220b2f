"""Outputs across the shaking, and the questions put to models that are probably mistaken."""

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.structures.modal import classical_modes

PERIODS = [0.0, 0.2, 0.4]
RECORD = fsr.Record(np.sin(np.linspace(0, 40, 300)) * np.hanning(300), 0.01)
GROUNDS = [RECORD, fsr.KanaiTajimi(0.01, 15.0, 0.6, cutoff=200.0)]
ECCENTRIC = fsr.torsional_building([2e5] * 2, [2e8] * 2, eccentricity=0.2, frequency_ratio=1.2)


def with_rows(rows, shares):
    matrices = ECCENTRIC.mass, ECCENTRIC.stiffness, ECCENTRIC.damping
    return fsr.linear_system(*matrices, influence=ECCENTRIC.influence, floors=rows, ground_share=shares)


@pytest.mark.parametrize("ground", GROUNDS)
def test_a_cross_row_is_the_difference_of_two_rows_along_the_shaking(ground):
    x, y = np.eye(6)[[3, 4]]
    across = fsr.floor_spectrum(with_rows([y], 0), ground, PERIODS)
    # x + k y moves along the shaking, and tends to k y.
    tilted = fsr.floor_spectrum(with_rows([x + 1e5 * y], None), ground, PERIODS)
    np.testing.assert_allclose(across, tilted / 1e5, rtol=2e-3)


@pytest.mark.parametrize("ground", GROUNDS)
def test_light_equipment_across_the_shaking_follows_the_cross_spectrum(ground):
    building = with_rows([4], 0)
    expected = fsr.floor_spectrum(building, ground, PERIODS, 0.02)
    coupled = fsr.floor_spectrum(building, ground, PERIODS, 0.02, equipment_mass=1e-3)
    np.testing.assert_allclose(coupled, expected, rtol=3e-3)
    alone = fsr.secondary_response(building, fsr.equipment(1e-3, 0.2, 1), ground)
    np.testing.assert_allclose(alone.acceleration, expected.sel(period=0.2), rtol=3e-3)


def test_modal_shapes_across_the_shaking_are_questioned_and_can_be_given_rightly():
    found = fsr.modes(ECCENTRIC)
    data = found.periods, found.shapes[[1, 4]], found.participation
    with pytest.warns(UserWarning, match="ground_share=0"):
        fsr.modal_system(*data)
    np.testing.assert_allclose(
        fsr.floor_spectrum(fsr.modal_system(*data, ground_share=0), GROUNDS[1], PERIODS),
        fsr.floor_spectrum(with_rows([1, 4], 0), GROUNDS[1], PERIODS),
    )
    with pytest.warns(UserWarning, match="not orthogonal"):
        fsr.modal_system(found.periods[[0, 2]], found.shapes[[0, 3]][:, [0, 2]], masses=2e5)


def cantilever(members, length=3.0):
    unit = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4.0]])
    scale = np.array([1, length, 1, length])
    k = np.zeros((2 * members + 2,) * 2)
    for first in range(0, 2 * members, 2):
        k[first : first + 4, first : first + 4] += 1e9 * unit * np.outer(scale, scale) / length**3
    return k[2:, 2:]


@pytest.mark.parametrize("members", [1, 2, 5])
def test_rotations_without_an_influence_are_questioned(members):
    k, by_kind = cantilever(members), np.argsort(np.arange(2 * members) % 2, kind="stable")
    for matrix in (k, k[np.ix_(by_kind, by_kind)]):
        with pytest.warns(UserWarning, match="give the influence"):
            fsr.linear_system(np.full(len(k), 1e4), matrix)


def test_sway_in_three_directions_without_an_influence_is_questioned():
    with pytest.warns(UserWarning, match="give the influence"):
        fsr.linear_system(ECCENTRIC.mass, ECCENTRIC.stiffness)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("storeys", range(1, 13))
def test_floors_alone_are_not_questioned(storeys):
    sway = np.linalg.inv(np.linalg.inv(cantilever(storeys))[::2, ::2])
    shear = fsr.shear_building([1.0] * storeys, np.linspace(9e3, 3e3, storeys)).stiffness
    for k in (sway, shear, shear + 1e3 * np.eye(storeys)):
        assert fsr.linear_system(np.ones(storeys), k).floor_count == storeys


def test_damping_that_couples_the_modes_is_named():
    building = fsr.shear_building([1.0, 1.0], [100.0, 100.0], damping=np.diag([2.0, 0.0]))
    with pytest.warns(UserWarning, match="mine assumes classical damping.*the tower"):
        classical_modes(building, "mine", "the tower")
