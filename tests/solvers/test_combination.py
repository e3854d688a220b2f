import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.solvers.combination import lindley_yow_fractions
from fsrlib.solvers.correlation import cqc_correlation, light_damping_correlation, rosenblueth_correlation
from fsrlib.solvers.partial_fractions import coincident_fractions, quadrature_fractions
from fsrlib.solvers.transfer import oscillator_transfer

CODE = fsr.Eurocode8(2.0, "B")


def test_cqc_is_exact_for_white_noise():
    damping = np.linspace(0.01, 0.2, 6)
    building = fsr.torsional_building([2, 1], [900, 400], damping, eccentricity=0.1, frequency_ratio=1.05)
    rows = np.random.default_rng(0).normal(size=(4, 6))
    cqc, exact = (fsr.modal_response(building, fsr.WhiteNoise(1.0), rows, m) for m in ("cqc", "stationary"))
    np.testing.assert_allclose(cqc, exact, rtol=1e-8)


def test_rules_on_two_modes():
    def combined(method, **options):
        return fsr.combine_modes([3.0, -4.0], [9.0, 10.0], 0.05, method, **options)

    assert combined("absolute") == 7
    assert combined("cqc") == pytest.approx(np.sqrt(25 - 24 * 0.4730), rel=1e-4)
    assert combined("rosenblueth", duration=4) == pytest.approx(np.sqrt(25 - 24 / (1 + 0.9975 / 1.95**2)))
    assert combined("srss", rigid_fractions=1.0, residual=-2.0) == 3
    assert combined("srss", rigid_fractions=[0.0, 1.0], residual=8.0) == 5


def test_approximate_correlations_approach_the_exact_one():
    pair = (np.linspace(8, 12, 9), 0.02, 10.0, 0.05)
    np.testing.assert_allclose(light_damping_correlation(*pair), cqc_correlation(*pair), atol=0.003)
    assert rosenblueth_correlation(9, 0.05, 10, 0.05, duration=1e9) == pytest.approx(0.473, abs=0.003)
    assert cqc_correlation(10, 0, 10, 0) == 1


def test_missing_mass_restores_a_rigid_building():
    bunker = fsr.shear_building([1e5] * 4, [1e15] * 4)
    rigid = 4e5 * CODE.pga
    assert fsr.modal_response(bunker, CODE, "base_shear", "srss", mode_count=1) < 0.91 * rigid
    for method in ("gupta", "lindley_yow"):
        shear = fsr.modal_response(bunker, CODE, "base_shear", method, mode_count=1)
        assert shear == pytest.approx(rigid, rel=0.01)
    summed = fsr.modal_response(bunker, CODE, "base_shear", "absolute", mode_count=1, missing_mass=True)
    assert summed == pytest.approx(rigid, rel=0.01)


def test_modes_left_out_of_modal_data_count_as_missing_mass():
    full = fsr.shear_building([1e5] * 4, [2e9] * 4)
    found = fsr.modes(full)
    partial = fsr.modal_system(found.periods[:2], found.floor_shapes[:, :2], found.participation[:2])
    np.testing.assert_allclose(
        fsr.modal_response(partial, CODE, "acceleration", missing_mass=True),
        fsr.modal_response(full, CODE, "acceleration", mode_count=2, missing_mass=True),
    )


def test_lindley_yow_fractions():
    np.testing.assert_allclose(lindley_yow_fractions([0.5, 1.0, 4.0], pga=1.0), [0, 1, 0.25])


@pytest.mark.parametrize(
    "pair", [(5, 0.02, 8, 0.05), (0, 0, 7, 0.03), (3, 0.05, 900, 1.4), (6, 0.05, 6, 0.05), (6, 0.05, 6, 0.02)]
)
def test_partial_fractions_rebuild_the_product(pair):
    omega = np.geomspace(0.5, 50, 40)
    first, second = oscillator_transfer(*pair[:2], omega), oscillator_transfer(*pair[2:], omega)
    terms = np.array([np.abs(h) ** 2 * omega**power for h in (first, second) for power in (0, 2)])
    rebuilt = (coincident_fractions(*pair) + 1j * omega[:, None] * quadrature_fractions(*pair)) * terms.T
    np.testing.assert_allclose(rebuilt.sum(axis=1), first.conj() * second, rtol=1e-7)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(([1, 2], [1, 2, 3]), "2 modes"), (([1], [1], 5), "fraction"), (([1], [1], 0.05, "sum"), "one of")],
)
def test_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        fsr.combine_modes(*arguments)
