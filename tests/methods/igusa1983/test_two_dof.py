import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import igusa1983 as igusa
from fsrlib.solvers.peak_factors import crossing_rate, shape_factor

NOISE = fsr.WhiteNoise(1.0)


def exact(pair):
    return fsr.spectral_moments(NOISE, pair.system, [-1, 1])[:, 0]


def alpha(pair):
    shapes = fsr.complex_modes(pair.system).shapes
    return shapes[0] / shapes[1]


def ratio(moments):
    return moments[2] / moments[0]


@pytest.mark.parametrize(
    ("formula", "truth", "order"),
    [
        (lambda p: 1j * p.tuned_modes()[0], lambda p: fsr.complex_modes(p.system).eigenvalues, 2),
        (lambda p: p.tuned_modes()[1], alpha, 1),
        (lambda p: p.tuned_moments(), exact, 1),
        (lambda p: p.matched_moments(), exact, 1),
        (lambda p: ratio(p.tuned_moments(second_order=True)), lambda p: ratio(exact(p)), 3),
        (lambda p: p.crossing_rate(), lambda p: crossing_rate(exact(p)), 2),
        (lambda p: p.shape_factor(), lambda p: shape_factor(exact(p)), 1),
    ],
    ids=["frequencies", "shapes", "tuned", "matched", "ratio", "rate", "shape factor"],
)
def test_errors_fall_at_the_claimed_order(formula, truth, order):
    pairs = [igusa.TwoDOF.from_averages(0.04 * t, 0.03 * t, 0.04 * t, 0.005 * t**2) for t in (0.1, 0.05)]
    coarse, fine = (np.abs(formula(pair) / truth(pair) - 1).max() for pair in pairs)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.2)


def test_detuned_formulas_are_the_limit_of_light_equipment():
    pair = igusa.TwoDOF(1.0, 0.002, 1.6, 0.001, 1e-6)
    frequencies, shapes = pair.detuned_modes()
    true = fsr.complex_modes(pair.system)
    assert 1j * frequencies == pytest.approx(true.eigenvalues, rel=1e-5)
    assert shapes == pytest.approx(true.shapes / np.diag(true.shapes), rel=0.01)
    assert pair.detuned_moments() == pytest.approx(exact(pair), rel=0.01)


@pytest.mark.parametrize("mass_ratio", [1e-4, 1e-3, 1e-2])
def test_the_interaction_error_is_that_of_the_cascade(mass_ratio):
    pair = igusa.TwoDOF(1.0, 0.05, 1.0, 0.02, mass_ratio)
    cascade = exact(igusa.TwoDOF(1.0, 0.05, 1.0, 0.02, 1e-10))[0]
    assert pair.interaction_error() == pytest.approx(cascade / exact(pair)[0] - 1, rel=0.03)
    assert pair.matched_moments(interaction=False)[0] == pytest.approx(cascade, rel=0.02)
    assert pair.may_ignore_interaction() == (mass_ratio < 4 * 0.05 * 0.02 * 0.1)


def test_the_tuning_test_marks_where_the_detuned_formula_errs_by_the_tolerance():
    pairs = [igusa.TwoDOF.from_averages(beta, 0.01, 0.01, 1e-4) for beta in np.arange(1, 200) / 1000]
    first = next(pair for pair in pairs if not pair.is_tuned(0.1))
    assert first.detuned_moments()[0] / exact(first)[0] - 1 == pytest.approx(0.1, abs=0.02)


def test_a_real_system_is_asked_about_interaction():
    building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    for mass in (20, 2000):
        pump = fsr.equipment(mass, 0.365, floor=3)
        coupled, cascade = (
            fsr.secondary_response(building, pump, NOISE, interaction=x) for x in (True, False)
        )
        error = (cascade["force"] / coupled["force"]).item() ** 2 - 1
        table = igusa.tuning_table(building, pump)
        assert table["tuned"].tolist() == [True, False, False]
        assert table.loc[(1, 1), "interaction_error"] == pytest.approx(error, rel=0.06)
        assert igusa.may_ignore_interaction(building, pump) == (error < 0.1)


def test_a_weightless_brace_still_interacts():
    building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    brace = fsr.secondary_system([1.0], supports={(1, 0): 1e8, (1, 3): 1e8})
    assert not igusa.may_ignore_interaction(building, brace)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="secondary_damping"):
        igusa.TwoDOF(1.0, 0.05, 1.0, 2.0, 0.01)
    with pytest.raises(ValueError, match="exact tuning"):
        igusa.TwoDOF(1.0, 0.05, 1.0, 0.02, 0.01).detuned_moments()
