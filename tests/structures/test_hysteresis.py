import numpy as np
import pytest

from fsrlib.structures.hysteresis import Bilinear, Degrading, commit, spring_rows, stored_energy, trial

RULES = [Bilinear(), Bilinear(0.1), Degrading(), Degrading(0.1), Degrading(0.05, 0.3), Degrading(0.3, 1.0)]


def _turning_points(seed=0):
    rng = np.random.default_rng(seed)
    return np.concatenate([[0], rng.normal(size=80) * np.linspace(0.5, 4, 80)])


def _finely(points, parts=200):
    return np.interp(np.arange((len(points) - 1) * parts + 1) / parts, np.arange(len(points)), points)


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_one_large_increment_equals_many_small(rule):
    points = _turning_points()
    assert rule.forces(_finely(points))[::200] == pytest.approx(rule.forces(points), abs=1e-9)


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_force_is_continuous_and_the_tangent_is_its_slope(rule):
    spring = spring_rows(rule, 3.0, 2.0)[0]
    for point in _turning_points(1)[:40]:
        force = commit(spring, point)
        assert trial(spring, point)[0] == pytest.approx(force)
        grid = point + np.linspace(-6, 6, 241)
        forces, tangents = np.array([trial(spring, u) for u in grid]).T
        slopes = np.diff(forces) / np.diff(grid)
        assert -1e-9 < slopes.min() <= slopes.max() < 3 + 1e-9
        assert np.isclose(slopes, tangents[1:]).mean() > 0.97


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_a_spring_creates_no_energy(rule):
    path = _finely(_turning_points(2))
    forces = rule.forces(path)
    assert np.cumsum(np.diff(path) * (forces[1:] + forces[:-1]) / 2).min() > -1e-4


def test_degrading_follows_its_rules():
    # Out to 4, unload at k/2, aim at the other yield point, reverse early, climb back, go on to the envelope.
    path = [4, 3, 0, 0.2, 0.1, -0.5, -2]
    start = 4 - 1.3 / 0.5
    aim = 1 / (start + 1)
    expected = [1.3, 0.8, -aim * start, 0.2 - aim * start, 0.1 - aim * start, -aim * (start + 0.5), -1.1]
    assert Degrading(0.1).forces(path) == pytest.approx(expected)


def test_stored_energy_follows_the_unloading_stiffness():
    for rule, energy in [(Bilinear(), 0.5), (Degrading(), 1.0)]:
        spring = spring_rows(rule, 1.0, 1.0)[0]
        commit(spring, -4.0)
        assert stored_energy(spring) == pytest.approx(energy)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Bilinear(-0.1), "hardening must be zero or positive"),
        (lambda: Degrading(-0.1), "hardening must be zero or positive"),
        (lambda: Bilinear(10), "below 1"),
        (lambda: Degrading(unloading=2), "exponent"),
        (lambda: Bilinear().forces([1.0], strength=0), "strength must be positive"),
    ],
)
def test_bad_properties_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
