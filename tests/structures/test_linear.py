import numpy as np
import pytest

import fsrlib as fsr


def test_uniform_shear_building_has_its_closed_form_modes():
    found = fsr.modes(fsr.shear_building([2.0] * 6, [50.0] * 6, damping=0.03))
    angles = (2 * np.arange(1, 7) - 1) * np.pi / 13
    np.testing.assert_allclose(found.frequencies, 10 * np.sin(angles / 2))
    sines = np.sin(np.outer(np.arange(1, 7), angles))
    np.testing.assert_allclose(found.shapes / found.shapes[0], sines / sines[0], atol=1e-12)
    np.testing.assert_allclose(found.shapes @ found.participation, 1)
    np.testing.assert_allclose(found.damping, 0.03)
    assert found.effective_masses.sum() == pytest.approx(12)


def test_complex_modes_solve_the_damped_equations():
    building = fsr.shear_building([1, 2, 1], [90, 60, 40], np.diag([8.0, 0, 0]))
    found = fsr.complex_modes(building)
    assert not fsr.modes(building).classical
    for s, shape in zip(found.eigenvalues, found.shapes.T, strict=True):
        residual = (s**2 * building.mass + s * building.damping + building.stiffness) @ shape
        np.testing.assert_allclose(residual, 0, atol=1e-10)


def test_rayleigh_damping_meets_its_anchors():
    building = fsr.shear_building([1.0] * 4, [80.0] * 4, fsr.Rayleigh((0.02, 0.05), modes=(1, 3)))
    np.testing.assert_allclose(fsr.complex_modes(building).damping[[0, 2]], [0.02, 0.05])


def test_torsional_building_splits_its_frequencies():
    building = fsr.torsional_building([1.0], [1.0], eccentricity=(0, 0.2), frequency_ratio=1.0)
    coupled = np.roots([1, -(2 + 0.2**2), 1])
    np.testing.assert_allclose(fsr.modes(building).frequencies ** 2, np.sort([*coupled, 1]))


def test_modal_data_in_any_scaling_give_the_same_floor_spectra():
    masses = [3.0, 2.0, 1.0]
    building = fsr.shear_building(masses, [900, 700, 300])
    found = fsr.modes(building)
    exported = fsr.modal_system(found.periods, found.shapes / found.shapes[-1], masses=masses)
    spectra = [
        fsr.floor_spectrum(b, fsr.WhiteNoise(1), [0.2, 0.6], equipment_mass=0.1) for b in (building, exported)
    ]
    np.testing.assert_allclose(*spectra)


def test_partitioned_matrices_give_the_system_of_springs():
    springs = fsr.secondary_system([2, 3], {(1, 2): 50}, {(1, 0): 70, (2, 2): 40})
    matrices = fsr.secondary_from_matrices([2, 3], [[120, -50], [-50, 90]], [[-70, 0], [0, -40]], [0, 2])
    building = fsr.shear_building([40, 30], [4000, 3000])
    first, second = (
        fsr.secondary_response(building, pipe, fsr.WhiteNoise(1)) for pipe in (springs, matrices)
    )
    np.testing.assert_allclose(first.acceleration, second.acceleration)
    np.testing.assert_allclose(first.force[1:], second.force)


def test_equipment_on_the_roof_is_one_more_storey():
    joined = fsr.assemble(fsr.shear_building([4, 4], [90, 90]), fsr.equipment(1.0, 2 * np.pi / 3, floor=2))
    np.testing.assert_allclose(joined.system.stiffness, fsr.shear_building([4, 4, 1], [90, 90, 9]).stiffness)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fsr.shear_building([1, -1], [1, 1]), "masses must be positive"),
        (lambda: fsr.shear_building([1, 1], [1, 1, 1]), "lengths must be equal"),
        (lambda: fsr.shear_building([1, 1], [1, np.nan]), "NaN"),
        (lambda: fsr.shear_building([1], [1], damping=5), "write 0.05"),
        (lambda: fsr.linear_system([1, 1], [[1, -1], [-1, 1]]), "mechanism"),
        (lambda: fsr.linear_system([1, 1], [[2, -1], [0, 1]]), "symmetric"),
        (lambda: fsr.linear_system([1, 1], np.eye(2), -np.eye(2)), "damping is negative"),
        (lambda: fsr.secondary_system([1], supports={(2, 1): 5}), "from 1 to 1"),
        (lambda: fsr.secondary_from_matrices([1], [[2]], [[1, -1]], [0, 1]), "not plain springs"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_participation_factors_of_another_scaling_are_questioned():
    with pytest.warns(UserWarning, match="at most 500"):
        fsr.modal_system([0.5], [[0.5], [1.0]], [500.0])
    with pytest.warns(UserWarning, match="at most 0.0036"):
        fsr.modal_system([0.5], [[0.0015], [0.003]], [1.2])


@pytest.mark.parametrize("elevations", [[3, 3], [6, 3]])
def test_elevations_that_do_not_rise_are_questioned(elevations):
    with pytest.warns(UserWarning, match="measured from the ground"):
        fsr.linear_system([1, 1], [[2, -1], [-1, 1]], elevations=elevations)


def test_two_supports_on_one_floor_keep_both_reactions():
    pipe = fsr.secondary_from_matrices([1.0], [[300.0]], [[-100.0, -200.0]], floors=[1, 1])
    force = fsr.secondary_response(fsr.shear_building([50], [4e4]), pipe, fsr.WhiteNoise(1.0)).force
    assert list(force.spring) == ["floor 1 #1", "floor 1 #2"]
    assert force[1].item() == pytest.approx(2 * force[0].item())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda hut: fsr.modes(fsr.assemble(hut, fsr.equipment(1, 1, 1), False).system), "no real modes"),
        (lambda hut: fsr.assemble(hut, fsr.equipment(1, 1, 1), "no"), "True or False"),
        (lambda hut: fsr.assemble(hut, hut), "expected a secondary_system"),
        (lambda _: fsr.equipment(1, 1, floor=[1, 2]), "floor must be a whole number"),
        (lambda _: fsr.secondary_system([1, 1], np.eye(2), {(1, 1): 1}), "springs must map"),
        (lambda _: fsr.secondary_from_matrices([1], [[2]], [[-2]], 1, forces=[[1, -1]]), "forces must map"),
    ],
)
def test_a_bad_secondary_system_names_its_cause(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call(fsr.shear_building([1], [1]))
