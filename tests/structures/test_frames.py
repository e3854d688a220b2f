import numpy as np
import pytest

import fsrlib as fsr


def test_a_wall_has_the_flexibility_of_a_cantilever():
    levels, rigidity = np.array([4.0, 7.0, 9.5]), 2e9
    wall = fsr.cantilever_wall([5e4] * 3, np.diff(levels, prepend=0), rigidity)
    low, high = np.minimum.outer(levels, levels), np.maximum.outer(levels, levels)
    assert np.linalg.inv(wall.stiffness) == pytest.approx(low**2 * (3 * high - low) / (6 * rigidity))
    assert wall.elevations == pytest.approx(levels)


def test_a_spring_at_the_base_adds_its_rotation():
    levels, rigidity = np.array([3.0, 6.0]), 2e9
    plain = fsr.cantilever_wall([5e4] * 2, 3.0, rigidity)
    sprung = fsr.cantilever_wall([5e4] * 2, 3.0, rigidity, strengths=1e6, hinge_stiffness=3.0)
    added = np.linalg.inv(sprung.elastic.stiffness) - np.linalg.inv(plain.stiffness)
    assert added == pytest.approx(np.outer(levels, levels) / (3 * rigidity / 6.0))


@pytest.mark.parametrize("beam", [1e5, 2e7, 1e12])
def test_a_portal_frame_has_the_textbook_stiffness(beam):
    column, height, bay = 3e7, 3.5, 6.0
    rho = (beam / bay) / (2 * column / height)
    expected = 24 * column / height**3 * (12 * rho + 1) / (12 * rho + 4)
    assert fsr.planar_frame([2e4], height, bay, column, beam).stiffness.item() == pytest.approx(expected)


def test_rigid_beams_make_a_shear_building():
    columns = np.array([[3e7, 5e7, 2e7], [2e7, 4e7, 1e7]])
    frame = fsr.planar_frame([3e4, 2e4], [4.0, 3.0], [5.0, 7.0], columns, 1e14)
    storeys = fsr.shear_building([3e4, 2e4], 12 * columns.sum(axis=1) / np.array([4.0, 3.0]) ** 3)
    assert frame.stiffness == pytest.approx(storeys.stiffness, rel=1e-5)


def test_springs_of_6ei_over_l_halve_a_column_in_double_curvature():
    portal = [2e4], 3.0, 5.0, 3e7, 1e14
    sprung = fsr.planar_frame(*portal, column_strengths=1e5, hinge_stiffness=6.0)
    assert sprung.elastic.stiffness == pytest.approx(fsr.planar_frame(*portal).stiffness / 2, rel=1e-5)


def test_undamped_springs_take_damping_from_the_modes():
    def ratios(damped_springs):
        options = {"strengths": 1e6, "hinge_stiffness": 3.0, "damped_springs": damped_springs}
        return fsr.modes(fsr.cantilever_wall([5e4] * 3, 3.0, 2e9, fsr.Rayleigh(0.05), **options)).damping[:2]

    assert ratios(True) == pytest.approx(0.05)
    assert (ratios(False) < 0.049).all()


def test_hinges_are_named_by_their_place():
    frame = fsr.planar_frame([2e4] * 2, 3.0, [5.0, 5.0], 3e7, 2e7, beam_strengths=[2e5, 1e5])
    strengths = dict(zip(frame.hinges.names, frame.hinges.strengths, strict=True))
    assert len(strengths) == 8
    assert strengths["floor 1, beam 2, right"] == 2e5
    assert strengths["floor 2, beam 1, left"] == 1e5
    assert len(fsr.cantilever_wall([1e4] * 4, 3.0, 1e9, strengths=[4e5, 3e5, 2e5, 1e5]).hinges.names) == 4


FRAME = {"masses": [2e4] * 2, "heights": 3.0, "bays": 5.0, "column_rigidity": 3e7, "beam_rigidity": 2e7}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"column_rigidity": [3e7, 0.0]}, "column_rigidity .* entry 2 is 0.* mechanism"),
        ({"column_strengths": 0.0}, "column_strengths .* mechanism"),
        ({"beam_strengths": -1.0}, "beam_strengths must be positive"),
        ({"beam_rigidity": [2e7] * 3}, "beam_rigidity"),
        ({"column_rigidity": np.ones((2, 3))}, "2 rows of 2"),
        ({"bays": [5.0, np.nan]}, "bays"),
        ({"hysteresis": fsr.Degrading()}, "no effect without strengths"),
        ({"hinge_stiffness": 6.0}, "no effect without strengths"),
        ({"beam_strengths": 1e5, "damping": fsr.Rayleigh((0.2, 0.001))}, "negative"),
    ],
)
def test_a_faulty_frame_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fsr.planar_frame(**FRAME | change)


def test_a_storey_without_stiffness_or_strength_is_a_mechanism():
    with pytest.raises(ValueError, match=r"stiffnesses .* entry 2 is 0.* mechanism"):
        fsr.shear_building([1e5] * 3, [2e8, 0.0, 2e8], strengths=1e6)
    with pytest.raises(ValueError, match=r"strengths .* entry 3 is 0.* mechanism"):
        fsr.shear_building([1e5] * 3, 2e8, strengths=[1e6, 1e6, 0.0])
    with pytest.raises(ValueError, match=r"rigidity .* mechanism"):
        fsr.cantilever_wall([1e5] * 2, 3.0, [0.0, 1e9])
