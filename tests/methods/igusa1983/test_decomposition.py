import numpy as np
import pytest
import scipy.integrate
import scipy.linalg

import fsrlib as fsr
from fsrlib.methods import igusa1983 as igusa
from fsrlib.structures.modal import state_matrix

NOISE = fsr.WhiteNoise(1.0)


def non_classical(seed, dashpots=0.5):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 7))
    k, c = rng.normal(size=(2, size, size))
    system = fsr.linear_system(rng.uniform(0.5, 2, size), 40 * (k @ k.T + np.eye(size)), dashpots * c @ c.T)
    return system, rng.normal(size=(2, size))


@pytest.mark.parametrize("pair", [(1.0, 0.05, 1.1, 0.02), (7.0, 0.3, 2.0, 0.6), (3.0, 1.0, 2.0, 0.1)])
def test_cross_moments_equal_their_integrals(pair):
    w_i, z_i, w_j, z_j = pair

    def integral(order, part):
        def integrand(w):
            return part(
                w**order / (w_i**2 - w**2 - 2j * z_i * w_i * w) / (w_j**2 - w**2 + 2j * z_j * w_j * w)
            )

        near = scipy.integrate.quad(integrand, 0, 20, points=[w_i, w_j], limit=200)[0]
        return near + scipy.integrate.quad(integrand, 20, np.inf)[0]

    cross = igusa.cross_moments(*pair)
    for order in range(3):
        assert cross.real[order] == pytest.approx(integral(order, np.real), rel=1e-7)
        assert cross.imaginary[order + 1] == pytest.approx(integral(order + 1, np.imag), rel=1e-7)


@pytest.mark.parametrize("dashpots", [0.5, 20.0], ids=["light", "overdamped"])
@pytest.mark.parametrize("seed", range(6))
def test_complex_modes_give_the_referees_moments(seed, dashpots):
    system, rows = non_classical(seed, dashpots)
    factors = igusa.modal_factors(system, rows)
    assert factors.white_noise_moments() == pytest.approx(fsr.spectral_moments(NOISE, system, rows), rel=1e-8)
    soil = fsr.KanaiTajimi(1.0)
    assert factors.moments(soil) == pytest.approx(fsr.spectral_moments(soil, system, rows), rel=1e-8)
    assert np.abs(factors.c.sum(axis=1)).max() < 1e-12

    load = np.append(0 * system.influence, system.influence)
    covariance = scipy.linalg.solve_continuous_lyapunov(state_matrix(system), -np.pi * np.outer(load, load))
    size = system.dof_count
    mean_square = np.diag(rows @ covariance[:size, :size] @ rows.T)
    assert factors.white_noise_moments()[0] == pytest.approx(mean_square, rel=1e-8, abs=0)


def test_the_reports_formula_for_the_factors_gives_the_same_ones():
    system, rows = non_classical(1)
    given, own = (
        igusa.modal_factors(system, rows, fsr.complex_modes(system)),
        igusa.modal_factors(system, rows),
    )
    assert given.a == pytest.approx(own.a)
    assert given.c == pytest.approx(own.c)


def test_approximate_correlations_follow_the_exact_ones():
    ratio = np.geomspace(0.5, 2, 101)
    for xi_i, xi_j in [(0.02, 0.02), (0.01, 0.05), (0.1, 0.02), (0.1, 0.1)]:
        exact, simple = (
            f(ratio, xi_i, 1.0, xi_j) for f in (igusa.correlations, igusa.approximate_correlations)
        )
        for order, limit in enumerate([0.015, 0.015, 0.015, 0.07, 0.07]):
            assert simple.real[order] == pytest.approx(exact.real[order], abs=limit)
        for order, limit in {1: 0.03, 2: 0.03, 3: 0.07}.items():
            assert simple.imaginary[order] == pytest.approx(exact.imaginary[order], abs=limit)


def test_the_simple_rule_is_cqc_for_classical_damping():
    building, code = fsr.shear_building([2e5] * 4, [3e8] * 4), fsr.Eurocode8(ag=2.0)
    expected = fsr.modal_response(building, code, "displacement", "cqc").values
    for decompose in (igusa.modal_factors, igusa.classical_factors):
        rule = igusa.peak_statistics(decompose(building, np.eye(4)), code)
        assert rule.simple_mean == pytest.approx(expected, rel=1e-8)


def test_the_spectrum_rule_gives_the_mean_and_deviation_of_simulated_peaks():
    pair = igusa.TwoDOF(12.0, 0.3, 12.0, 0.05, 0.01).system
    soil = fsr.KanaiTajimi(0.02, duration=20.0)
    motions = fsr.simulate(soil, 200, dt=0.01)
    building, item = fsr.shear_building([1.0], [144.0], 0.3), fsr.equipment(0.01, np.pi / 6, 1, 0.05)
    peaks = fsr.secondary_response(building, item, motions)["force"].values / 1.44
    rule = igusa.peak_statistics(igusa.modal_factors(pair, [-1, 1]), motions, duration=20.0)
    assert rule.mean[0] == pytest.approx(peaks.mean(), rel=0.06)
    assert rule.deviation[0] == pytest.approx(peaks.std(), rel=0.2)


def test_bad_input_is_named():
    hut = fsr.shear_building([1.0], [1.0], damping=0.0)
    with pytest.raises(ValueError, match="damping"):
        igusa.cross_moments(1.0, 5.0, 1.0, 0.05)
    with pytest.raises(ValueError, match=r"below 0\.5"):
        igusa.correlations(1.0, 0.6, 1.0, 0.05)
    with pytest.raises(ValueError, match="damping in every mode"):
        igusa.peak_statistics(igusa.modal_factors(hut, [1.0]), fsr.Eurocode8(ag=1.0))
    with pytest.raises(TypeError, match="PSD"):
        igusa.modal_factors(hut, [1.0]).moments(fsr.Eurocode8(ag=1.0))
