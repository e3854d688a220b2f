import numpy as np
import pytest
import scipy.linalg

import fsrlib as fsr
from fsrlib.methods import igusa1983 as igusa
from fsrlib.solvers.stationary import spectral_moments

NOISE = fsr.WhiteNoise(1.0)


def joined(t, primary, secondary):
    """Modes (ω, β, ξ) at ω(1 + tβ), with damping tξ and mass ratios of order t²."""
    omega, beta, xi = np.array(primary + secondary).T
    n, m, rng = len(primary), len(secondary), np.random.default_rng(4)
    masses = np.append(rng.uniform(1, 2, n), 0.01 * t**2 * rng.uniform(1, 2, m))
    r, zeta, q = rng.uniform(0.5, 1.5, n + m), rng.uniform(0.3, 1, (n, m)), rng.uniform(0.5, 1, n + m)
    parts = igusa.subsystems_from_modes(omega * (1 + t * beta), t * xi, masses, r, zeta)
    return parts, q / np.sqrt(masses)


CASES = {
    "detuned": ([(1, 0, 0.05), (3, 0, 0.03)], [(2, 0, 0.02), (5, 0, 0.01)]),
    "singly_tuned": ([(1, 0, 0.05), (3, 0, 0.03)], [(3, 0.04, 0.01), (5, 0, 0.01)]),
    "multiply_tuned": ([(2, -0.02, 0.05), (2, 0.03, 0.03), (6, 0, 0.05)], [(2, 0, 0.01)]),
    "close": ([(1, 0, 0.05), (1, 0.02, 0.04)], [(4, 0, 0.02)]),
}


@pytest.mark.parametrize("name", CASES)
def test_each_class_of_moments_converges_to_the_exact_ones(name):
    errors = []
    for t in (0.3, 0.03):
        parts, q = joined(t, *CASES[name])
        terms = igusa.closed_form_moments(parts, q)
        errors.append(np.abs(terms.total / spectral_moments(NOISE, parts.system(), q) - 1).max())
        assert getattr(terms, name)[0] > 0.3 * terms.total[0]
    assert errors[1] < min(0.01, errors[0] / 5)


def test_one_pair_is_chapter_3():
    parts = igusa.subsystems_from_modes([1.02, 0.98], [0.05, 0.01], [1, 0.005], [1, 1], [[1]])
    found = igusa.closed_form_moments(parts, [-1, 1 / np.sqrt(0.005)]).total[:, 0]
    assert found == pytest.approx(igusa.TwoDOF(1.02, 0.05, 0.98, 0.01, 0.005).tuned_moments())


@pytest.mark.parametrize("name", CASES)
def test_the_factors_give_the_cascades_resonances_and_moments(name):
    parts, q = joined(0.03, *CASES[name])
    factors, omega = igusa.closed_form_factors(parts, q), parts.frequencies
    assert factors.transfer(omega) == pytest.approx(parts.transfer(q, omega, interaction=False), rel=0.01)
    exact = spectral_moments(NOISE, parts.system(interaction=False), q)
    assert factors.white_noise_moments() == pytest.approx(exact, rel=0.01)


def test_the_perfectly_tuned_example_needs_no_residual():
    r, zeta = np.array([1.2, -0.3, 0.5]), np.array([1.0, 0.6, 0.4])
    parts = igusa.subsystems_from_modes([3.0] * 4, 0.02, 1.0, [*r, 1.0], zeta[:, None])
    q, formula = [0, 0, 0, 1], igusa.perfectly_tuned_moments(3.0, 0.02, 0.02, r @ zeta)
    exact = spectral_moments(NOISE, parts.system(interaction=False), q)[:, 0]
    assert formula == pytest.approx(exact, rel=0.015)
    assert igusa.closed_form_factors(parts, q).white_noise_moments()[:, 0] == pytest.approx(
        formula, rel=0.015
    )


def test_the_closed_forms_refuse_non_classical_subsystems():
    damped = fsr.linear_system([1.0, 1.0], [[2, -1], [-1, 1]], np.diag([0.2, 0.0]))
    with pytest.raises(fsr.DoesNotApply, match="classical"):
        igusa.closed_form_moments(igusa.subsystems(damped, fsr.equipment(0.01, 3.0, 2)), [0, 0, 1])


BUILDING = fsr.shear_building([2e5] * 3, [3e8] * 3)
PUMP = fsr.equipment(1000, fsr.modes(BUILDING).periods[0], 3)


@pytest.mark.parametrize(("variant", "tolerance"), [("published", 0.02), ("refined", 0.002)])
def test_integrating_the_modal_equations_gives_the_histories(variant, tolerance):
    records = fsr.record_suite()[:2]
    exact = fsr.secondary_response(BUILDING, PUMP, records).mean("record")
    found = fsr.secondary_response(BUILDING, PUMP, records, "igusa1983", rule="history", variant=variant)
    for name in exact:
        assert found[name].item() == pytest.approx(exact[name].item(), rel=tolerance)


def test_a_history_has_the_sign_and_shape_of_the_step_response():
    factors = igusa.modal_factors(fsr.shear_building([1.0], [100.0], damping=0.1), [1.0])
    found = igusa.response_history(factors, fsr.Record(np.ones(301), dt=0.01)).sel(time=slice(0, 2.9))
    t, w_d = found["time"].values, np.sqrt(99)
    assert found.values[0] == pytest.approx(
        (np.exp(-t) * (np.cos(w_d * t) + np.sin(w_d * t) / w_d) - 1) / 100
    )


@pytest.mark.parametrize("envelope", [None, fsr.JenningsEnvelope(2.0, 3.0, 0.5)])
def test_the_evolving_rms_solves_the_covariance_equation(envelope):
    system = igusa.TwoDOF(10.0, 0.05, 9.8, 0.01, 0.002).system
    a = np.block(
        [
            [np.zeros((2, 2)), np.eye(2)],
            [-np.linalg.solve(system.mass, np.hstack([system.stiffness, system.damping]))],
        ]
    )
    load, q, dt = np.array([0, 0, -1.0, -1.0]), np.array([-1, 1.0, 0, 0]), 0.002
    step, half = scipy.linalg.expm(a * dt), scipy.linalg.expm(a * dt / 2) @ load
    covariance, rms = np.zeros((4, 4)), []
    for t in (np.arange(5000) + 0.5) * dt:
        level = 1.0 if envelope is None else envelope(t)
        covariance = step @ covariance @ step.T + np.pi * level**2 * dt * np.outer(half, half)
        rms.append(np.sqrt(q @ covariance @ q))
    found = igusa.evolving_rms(igusa.modal_factors(system, q[:2]), NOISE, [10.0, 1.0, 4.0], envelope)
    assert found.values[0] == pytest.approx(np.array(rms)[[4999, 499, 1999]], rel=0.005)
