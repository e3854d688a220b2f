import numpy as np
import pytest
import scipy.optimize

import fsrlib as fsr

MASSES, STIFFNESSES, STRENGTHS = (
    np.array([3e5, 2e5, 1e5]),
    np.array([4e8, 3e8, 1e8]),
    np.array([3e6, 2e6, 8e5]),
)


def test_a_hardening_shear_building_follows_its_storey_laws():
    building = fsr.shear_building(MASSES, STIFFNESSES, strengths=STRENGTHS, hysteresis=fsr.Bilinear(0.1))
    curve = fsr.pushover(building, 0.2)
    shears = np.outer(curve.base_shear, np.cumsum(curve.loads[::-1])[::-1] / curve.mass)
    drifts = (shears + 9 * np.maximum(shears - STRENGTHS, 0)) / STIFFNESSES
    assert len(curve.roof) == 5
    assert curve.roof[-1] == pytest.approx(0.2)
    assert curve.displacements == pytest.approx(np.cumsum(drifts, axis=1), rel=1e-5)


def collapse_shear(heights, columns, beams, loads):
    """The lower-bound theorem as a linear programme, over the end moments of a frame's members."""
    feet, heads, lefts, rights, factor = np.split(
        np.eye(2 * columns.size + 2 * beams.size + 1), np.cumsum([columns.size] * 2 + [beams.size] * 2)
    )
    feet, heads = (ends.reshape(*columns.shape, -1) for ends in (feet, heads))
    lefts, rights = (ends.reshape(*beams.shape, -1) for ends in (lefts, rights))
    joints = heads.copy()
    joints[:-1] += feet[1:]
    joints[:, :-1] += lefts
    joints[:, 1:] += rights
    sway = (feet + heads).sum(axis=1) - (heights * np.cumsum(loads[::-1])[::-1])[:, None] * factor
    balance = np.vstack([*joints, sway])
    limits = np.concatenate([columns, columns, beams, beams, np.inf], axis=None)
    best = scipy.optimize.linprog(
        -factor[0], A_eq=balance, b_eq=0 * balance[:, 0], bounds=np.c_[-limits, limits]
    )
    return best.x[-1] * loads.sum()


@pytest.mark.parametrize("seed", range(30))
def test_a_random_frame_reaches_the_collapse_load_of_limit_analysis(seed):
    random = np.random.default_rng(seed)
    storeys, bays = random.integers(1, 7), random.integers(1, 4)
    heights = random.uniform(2.8, 4.5, storeys)
    columns, beams = random.uniform(100, 500, (storeys, bays + 1)), random.uniform(80, 400, (storeys, bays))
    frame = fsr.planar_frame(
        random.uniform(20, 80, storeys),
        heights,
        random.uniform(4, 8, bays),
        random.uniform(4e4, 2e5, columns.shape),
        random.uniform(4e4, 2e5, beams.shape),
        column_strengths=columns,
        beam_strengths=beams,
        **({"hysteresis": fsr.Degrading(), "hinge_stiffness": 6.0} if seed % 2 else {}),
    )
    curve = fsr.pushover(frame, 5.0)
    assert curve.base_shear[-1] == pytest.approx(
        collapse_shear(heights, columns, beams, curve.loads), rel=1e-5
    )


def test_hinges_of_equal_strength_may_yield_together_at_a_joint():
    portal = fsr.planar_frame([2e4], 3.0, 5.0, 3e7, 3e7, column_strengths=1e5, beam_strengths=1e5)
    assert fsr.pushover(portal, 0.5).base_shear[-1] == pytest.approx(4 * 1e5 / 3.0)


def test_a_wall_yields_when_the_loads_reach_its_base_moment():
    wall = fsr.cantilever_wall([8e4] * 3, 3.0, 1e10, strengths=4e6)
    curve = fsr.pushover(wall, 0.1, shape=[1, 1, 1])
    assert curve.base_shear[1:] == pytest.approx(4e6 / 6.0)
    assert curve.at(0.1) - curve.at(0.07) == pytest.approx([0.01, 0.02, 0.03])
    assert curve.participation == pytest.approx(1)


def test_the_idealisation_keeps_the_area():
    curve = fsr.capacity_curve([0.01, 0.03, 0.1], [60.0, 100.0, 100.0], [2.0], [1.0])
    oscillator = curve.idealised()
    assert (oscillator.yield_force, oscillator.hardening) == (100, 0)
    assert oscillator.yield_displacement == pytest.approx(2 * (0.03 - (0.3 + 1.6) / 100))


def test_a_bilinear_curve_is_its_own_idealisation():
    storey = fsr.shear_building([2.0], [200.0], strengths=[3.0], hysteresis=fsr.Bilinear(0.1))
    oscillator = fsr.pushover(storey).idealised()
    assert (oscillator.yield_force, oscillator.hardening) == pytest.approx((3.0, 0.1), rel=1e-5)
    assert oscillator.period == pytest.approx(2 * np.pi / 10, rel=1e-5)
    assert fsr.pushover(storey).idealised(hardening=False).yield_force == pytest.approx(3.0 * 1.9, rel=1e-5)


def test_the_second_mode_pushes_the_roof_against_the_base_shear():
    building = fsr.shear_building(MASSES, STIFFNESSES, strengths=STRENGTHS)
    curve = fsr.pushover(building, mode=2)
    assert curve.roof[1] < 0 < curve.base_shear[1]
    assert curve.idealised().period == pytest.approx(fsr.modes(building).periods[1], rel=1e-4)


def test_a_faulty_push_is_refused():
    building = fsr.shear_building(MASSES, STIFFNESSES, strengths=STRENGTHS)
    with pytest.raises(ValueError, match="is linear: give it strengths"):
        fsr.pushover(building.elastic)
    with pytest.raises(ValueError, match="mode"):
        fsr.pushover(building, mode=4)
    with pytest.raises(ValueError, match="either a mode or a shape"):
        fsr.pushover(building, mode=2, shape=[1, 1, 1])
    with pytest.raises(ValueError, match="moves the roof and gives a base shear"):
        fsr.pushover(building, shape=[1, -2, 1])
    with pytest.raises(ValueError, match="shows no yielding"):
        fsr.pushover(building, 1e-4).idealised()
    with pytest.raises(ValueError, match=r"0\.2 is beyond the pushover curve.*push further"):
        fsr.pushover(building, 0.1).at(0.2)


@pytest.mark.parametrize(
    ("displacements", "base_shear", "message"),
    [
        ([0.01, 0.1], [-5.0, -5.0], "change its sign"),
        ([0.1, 0.01], [5.0, 5.0], "each further"),
        ([0.01], [5.0], "two points or more"),
        ([0.01, 0.1], [5.0, 5.0, 5.0], "3 values for the roof"),
    ],
)
def test_a_faulty_capacity_curve_is_refused(displacements, base_shear, message):
    with pytest.raises(ValueError, match=message):
        fsr.capacity_curve(displacements, base_shear, [1.0, 1.0], [0.5, 1.0])


def test_a_capacity_curve_may_start_from_the_sway_under_gravity():
    curve = fsr.capacity_curve([0.002, 0.012, 0.102], [0, 500, 500], MASSES, [0.3, 0.7, 1])
    assert curve.roof == pytest.approx([0, 0.01, 0.1])
