import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import burdisso1986 as method
from fsrlib.reproductions import burdisso1986 as report

BUILDING = report.building()


@pytest.mark.parametrize("name", "AB")
def test_modified_stiffness_is_the_static_condensation_of_the_whole(name):
    pipe = report.secondary(name)
    flexibility = np.linalg.inv(fsr.assemble(BUILDING, pipe).system.stiffness)[:5, :5]
    assert method.modified_primary(BUILDING, pipe).stiffness @ flexibility == pytest.approx(
        np.eye(5), abs=1e-10
    )


def test_perturbation_error_is_of_second_order():
    def errors(ratio):
        exact, first = (
            method.modified_modes(BUILDING, report.secondary("A", ratio), p) for p in (False, True)
        )
        names = ("frequencies", "shapes", "participation")
        return np.array([np.abs(getattr(first, name) - getattr(exact, name)).max() for name in names])

    assert errors(0.1) / errors(0.01) == pytest.approx(100, rel=0.05)


def test_perturbation_refuses_a_stiff_brace():
    brace = fsr.secondary_system([1.0], supports={(1, 0): 1e6, (1, 5): 1e6})
    with pytest.raises(ValueError, match="perturbation=False"):
        method.modified_modes(BUILDING, brace, perturbation=True)


@pytest.mark.parametrize("name", "AB")
def test_only_the_first_modes_of_the_examples_are_tuned(name):
    for ratio in report.MASS_RATIOS:
        assert method.tuned_groups(BUILDING, report.secondary(name, ratio)) == [([1], [1])]


def test_two_tuned_modes_follow_equations_3_16_to_3_21():
    hut, tank = fsr.shear_building([1.0], [100.0], 0.06), fsr.equipment(0.03, 2 * np.pi / 10.3, 1, 0.01)
    k_rr, k_jj = 100 + 0.03 * 10.3**2, 10.3**2
    roots = np.roots(np.polysub(np.polymul([1, 1.2, k_rr], [1, 0.206, k_jj]), [0.03 * k_jj**2]))
    roots = roots[roots.imag > 0]
    (w1, w2), (b1, b2) = abs(roots), -roots.real / abs(roots)
    a1 = 2 * w1 * w2 * (b1 * w2 - b2 * w1) / (w2**2 - w1**2)
    a2 = 2 * (b1 * w1 - b2 * w2) / (w1**2 - w2**2)
    expected = [(a1 + a2 * k_rr) / 20, (a1 + a2 * k_jj) / 20.6]
    assert np.ravel(method.equivalent_damping(hut, tank)) == pytest.approx(expected, rel=1e-9)


def test_three_tuned_modes_share_their_damping_and_keep_its_sum():
    hut = fsr.shear_building([1.0], [100.0], 0.06)
    tanks = fsr.secondary_system([0.02, 0.02], supports={(1, 1): 1.85, (2, 1): 2.15}, damping=0.015)
    assert method.tuned_groups(hut, tanks) == [([1], [1, 2])]
    ratios = np.concatenate(method.equivalent_damping(hut, tanks))
    assert np.all((ratios > 0.02) & (ratios < 0.04))
    # The trace of C is kept, but for the small gap between damped and undamped frequencies.
    assert ratios @ np.sqrt([100, 92.5, 107.5]) == pytest.approx(
        0.6 + 0.015 * (92.5**0.5 + 107.5**0.5), rel=0.02
    )


def test_modes_with_one_damped_frequency_keep_their_ratios():
    hut, feather = fsr.shear_building([1.0], [100.0], 0.08), fsr.equipment(1e-5, 2 * np.pi / 10, 1, 0.01)
    with pytest.warns(UserWarning, match="keep their own ratios"):
        assert np.ravel(method.equivalent_damping(hut, feather)) == pytest.approx([0.08, 0.01])


def test_a_group_must_name_modes_that_exist():
    with pytest.raises(ValueError, match="secondary mode"):
        method.equivalent_damping(BUILDING, report.secondary("B"), [([1], [5])])
