import numpy as np
import pytest
import scipy.linalg

import fsrlib as fsr
from fsrlib.methods import asfura1984 as ccfs
from fsrlib.reproductions import asfura1984 as report

NOISE = fsr.WhiteNoise(0.01)
RECIPES = [ccfs.Recipe(), ccfs.PUBLISHED]


def worst_error(estimate, exact):
    return max(float(abs(estimate[name] / exact[name] - 1).max()) for name in exact)


def against_referee(building, pipe, ground=NOISE, interaction=True, **options):
    return worst_error(
        fsr.secondary_response(building, pipe, ground, "asfura1984", interaction, **options),
        fsr.secondary_response(building, pipe, ground, "stationary", interaction),
    )


def covariance_solution(building, pipe):
    """Rms accelerations, displacements and forces of the cascade, from a Lyapunov equation."""
    joined = fsr.assemble(building, pipe, interaction=False)
    system, size = joined.system, joined.system.dof_count
    inertia = -np.linalg.solve(system.mass, np.hstack([system.stiffness, system.damping]))
    load = np.append(np.zeros(size), system.influence)
    state = scipy.linalg.solve_continuous_lyapunov(
        np.vstack([np.eye(size, 2 * size, size), inertia]), -np.pi * NOISE.intensity * np.outer(load, load)
    )
    position = np.eye(size, 2 * size)
    rows = joined.node_map @ inertia, joined.node_map @ position, joined.force_map @ position
    return [np.sqrt(np.sum(row @ state * row, axis=1)) for row in rows]


def test_the_coefficients_of_every_node_add_up_to_minus_one():
    for seed in range(100):
        a, b = ccfs.rule_coefficients(report.random_tuned_system(seed)[1])
        assert (a @ b).sum(axis=1) == pytest.approx(-1, abs=1e-10)


@pytest.mark.parametrize("seed", range(15))
def test_the_rule_with_exact_spectra_is_the_direct_solution(seed):
    building, pipe = report.random_tuned_system(seed)
    own = fsr.modes(pipe.fixed_base)
    result = fsr.secondary_response(building, pipe, NOISE, "asfura1984", False, exact_spectra=True)
    for found, expected in zip(result.values(), covariance_solution(building, pipe), strict=True):
        assert found.values == pytest.approx(expected, rel=1e-6)
    soil = fsr.KanaiTajimi(0.01)
    spectrum = ccfs.exact_cross_spectrum(
        building, soil, [0, *own.periods], own.damping[0], floors=pipe.floors
    )
    direct = fsr.secondary_response(building, pipe, soil, "stationary", interaction=False)
    assert worst_error(ccfs.response_from_spectrum(spectrum, pipe), direct) < 1e-6


@pytest.mark.parametrize("recipe", RECIPES)
def test_the_response_is_the_four_fold_sum_of_the_modal_spectrum(recipe):
    building, pipe = report.example("B43")
    a, b = ccfs.rule_coefficients(pipe)
    spectrum = ccfs.modal_cross_spectrum(building, pipe, NOISE, recipe=recipe)
    result = fsr.secondary_response(building, pipe, NOISE, "asfura1984", recipe=recipe)
    for name, terms in spectrum.items():
        squares = np.einsum("ri,rj,iK,jL,iKjL->r", a, a, b, b, terms.values)
        assert result[name].values ** 2 == pytest.approx(squares, rel=1e-6)


def test_random_tuned_systems_stay_in_the_range_of_the_manual():
    # Measured on 600 systems: a median of 1 %, and 12 % at worst.
    errors = report.accuracy_study(range(60))[["acceleration", "displacement", "force"]].abs()
    assert errors.max(axis=None) < 0.15
    assert errors.median().max() < 0.02


def test_one_support_gives_each_mode_its_effective_mass():
    mast = fsr.secondary_system([1, 2, 1], {(1, 2): 90, (2, 3): 40}, {(1, 4): 200})
    for recipe in RECIPES:
        masses = ccfs.equivalent_masses(report.primary("A"), mast, recipe)
        assert masses.values.ravel() == pytest.approx(fsr.modes(mast.fixed_base).effective_masses)


def test_an_equivalent_mass_splits_the_frequency_as_the_whole_system_does():
    building, pipe = report.example("A32")
    mass = ccfs.equivalent_masses(building, pipe).sel(mode=1, floor=5).item()
    oscillator = fsr.equipment(mass, fsr.modes(pipe.fixed_base).periods[0], 5)
    whole, single = (fsr.modes(fsr.assemble(building, part).system) for part in (pipe, oscillator))
    assert np.ptp(single.frequencies[:2]) == pytest.approx(np.ptp(whole.frequencies[:2]), rel=0.01)


def test_the_cap_is_the_whole_mass_and_keeps_two_buildings_safe():
    building, pipe = report.example("B33")
    assert ccfs.equivalent_masses(building, pipe).max() == pytest.approx(6)
    uncapped = ccfs.Recipe(tuned_modes="nearest", cap=False)
    with_cap, without, exact = (
        fsr.secondary_response(building, pipe, NOISE, **options).acceleration
        for options in ({"method": "asfura1984"}, {"method": "asfura1984", "recipe": uncapped}, {})
    )
    assert (with_cap / exact).values == pytest.approx(1.05, abs=0.05)
    assert (without / exact).min() < 0.85


@pytest.mark.parametrize("interaction", [False, True])
@pytest.mark.parametrize("floors", [(3, 3), (3, 1), (3, 0)])
def test_a_support_at_the_node_of_the_tuned_mode(floors, interaction):
    building = fsr.shear_building([100] * 4, [2e4] * 4)
    primary = fsr.modes(building)
    assert primary.floor_shapes[2, 1] == pytest.approx(0, abs=1e-12)
    k = 0.2 * primary.frequencies[1] ** 2
    pipe = fsr.secondary_system([0.2, 0.2], {(1, 2): k}, {(1, floors[0]): k, (2, floors[1]): k})
    # On one floor the two nodes move as one, and their spring has no force to compare.
    exact = fsr.secondary_response(building, pipe, NOISE, "stationary", interaction).drop_sel(spring="1-2")
    found = fsr.secondary_response(building, pipe, NOISE, "asfura1984", interaction)
    assert worst_error(found, exact) < 0.06
    assert np.isfinite(ccfs.equivalent_masses(building, pipe, ccfs.PUBLISHED)).all()


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("mass_ratio", [1e-6, 1e-12, 1e-18])
def test_exact_tuning_with_a_vanishing_mass(mass_ratio, recipe):
    assert against_referee(*report.tuned_example("A", mass_ratio), recipe=recipe) < 0.03


def test_a_system_on_the_ground_alone_does_not_feel_the_building():
    pipe = fsr.secondary_system([40, 30], {(1, 2): 2e4}, {(1, 0): 5e3, (2, 0): 1e3})
    assert against_referee(fsr.shear_building([2e5] * 3, [3e8] * 3), pipe) < 0.005


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", report.CASES)
def test_the_general_form_on_the_reports_cases(case):
    # Measured: up to 13 %, for a force in B33 and B43, which carry 3 % of the tuned building's mass.
    assert against_referee(*report.example(case)) < 0.15


def test_appendix_b_follows_the_referees_peaks_where_equal_peak_factors_do_not():
    model = *report.example("B41"), fsr.KanaiTajimi(0.002, duration=15)
    assert against_referee(*model) < 0.05 < against_referee(*model, recipe=ccfs.Recipe(route="spectrum"))


def test_records_give_about_the_mean_of_their_histories():
    building, pipe = report.example("A22")
    records = fsr.record_suite("far-field")[:12]
    histories = fsr.secondary_response(building, pipe, records).mean("record")
    assert worst_error(fsr.secondary_response(building, pipe, records, "asfura1984"), histories) < 0.25


@pytest.mark.parametrize("practice", ["envelope", "independent_absolute", "independent_srss"])
def test_conventional_practice_is_right_for_one_light_oscillator(practice):
    model = report.primary("A"), fsr.equipment(1e-3, 0.8, 5, 0.05), NOISE
    found, exact = ccfs.conventional_response(*model, practice), fsr.secondary_response(*model)
    assert worst_error(found, exact[["acceleration", "force"]]) < 0.01


def test_conventional_practice_errs_both_ways_on_several_supports():
    model = *report.example("A31"), NOISE
    envelope, srss = (
        ccfs.conventional_response(*model, practice).acceleration
        / fsr.secondary_response(*model).acceleration
        for practice in ("envelope", "independent_srss")
    )
    assert envelope.min() > 1.3
    assert srss.max() < 0.75


def test_it_warns_outside_its_range():
    with pytest.warns(UserWarning, match="dampings differ by a factor of 5"):
        against_referee(*report.tuned_example("A", 1e-3, damping=0.01), exact_spectra=False)
    with pytest.warns(UserWarning, match="to the mass of a mode"):
        against_referee(*report.tuned_example("A", 0.2))
    one_damper = fsr.linear_system([100, 100], [[4e4, -2e4], [-2e4, 2e4]], np.diag([300.0, 0]))
    with pytest.warns(UserWarning, match="assumes classical damping"):
        against_referee(one_damper, fsr.equipment(0.1, 0.7, 2, 0.04))


def test_two_modes_tuned_to_one_are_warned_of_and_exact_spectra_mend_them():
    building = report.primary("A")
    k = 0.02 * fsr.modes(building).frequencies[0] ** 2
    twins = fsr.secondary_system([0.02] * 2, {(1, 2): k / 200}, {(1, 5): 0.97 * k, (2, 5): 1.03 * k}, 0.02)
    with pytest.warns(UserWarning, match="tuned to mode 1 .* exact_spectra=True"):
        assert against_referee(building, twins, exact_spectra=False) > 0.3
    assert against_referee(building, twins) == against_referee(building, twins, exact_spectra=True) < 0.02


def test_the_default_keeps_the_worst_random_systems_within_twelve_per_cent():
    where_chapter_4_misses = [211, 315, 360, 387, 447, 477, 550]
    errors = report.accuracy_study(where_chapter_4_misses).drop(columns="warned")
    assert errors.abs().max(axis=None) < 0.12


def test_mistakes_are_named():
    building, pipe = report.example("A11")
    with pytest.raises(ValueError, match="undamped"):
        fsr.secondary_response(building, fsr.equipment(1, 1, 1, damping=0), NOISE, "asfura1984")
    with pytest.raises(TypeError, match="Recipe"):
        fsr.secondary_response(building, pipe, NOISE, "asfura1984", recipe="published")
    with pytest.raises(ValueError, match="tuning must be one of"):
        ccfs.Recipe(tuning="table")
    with pytest.raises(ValueError, match="practice must be one of"):
        ccfs.conventional_response(building, pipe, NOISE, "srss")
