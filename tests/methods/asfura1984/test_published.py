"""The published variant, the labels of results, and the warnings of both variants."""

import numpy as np
import pytest
import scipy.linalg

import fsrlib as fsr
from fsrlib._warn import collected
from fsrlib.methods import asfura1984 as ccfs
from fsrlib.reproductions import asfura1984 as report
from fsrlib.solvers.correlation import light_damping_correlation

CODE = fsr.Eurocode8(0.29 * fsr.G, "B")
NOISE = fsr.WhiteNoise(0.01)
BUILDING = fsr.shear_building([2e5] * 5, [3e8] * 5)
FIRST = fsr.modes(BUILDING).periods[0]


def by_hand(building, floor, period, zeta, mass):
    """Chapter 4 in the report's own symbols: the frequencies, dampings and Ψ S of one N + 1 system."""
    bare, omega = fsr.modes(building), 2 * np.pi / period
    whole = fsr.assemble(building, fsr.equipment(mass, period, floor, zeta)).system
    squares, shapes = scipy.linalg.eigh(whole.stiffness, whole.mass)
    frequencies = np.sqrt(squares)
    in_rho = np.diag(shapes.T @ whole.damping @ shapes) / (2 * frequencies)
    in_ordinate, tuned = in_rho.copy(), np.abs(bare.frequencies - omega).argmin()
    big_omega, z, gamma = (
        bare.frequencies[tuned],
        bare.damping[tuned],
        mass * bare.shapes[floor - 1, tuned] ** 2,
    )
    beta = big_omega**2 / omega**2 - 1
    beta_0 = (
        (big_omega + omega) ** 2 / (2 * omega**2) * (z + zeta) / 2 * np.sqrt(2 * (4 + gamma / (z * zeta)))
    )
    if abs(beta) < beta_0:
        own = np.array([z, zeta] if beta < 0 else [zeta, z])
        for ratios, z_g in ((in_rho, np.sqrt(z * zeta)), (in_ordinate, (z + zeta) / 2)):
            ratios[tuned : tuned + 2] = (z_g + own) / 2 + (z_g - own) / 2 * np.cos(np.pi * beta / beta_0)
    psi = shapes[-1] * (shapes.T @ whole.mass @ whole.influence)
    return frequencies, in_rho, psi * CODE.psa(2 * np.pi / frequencies, in_ordinate)


@pytest.mark.parametrize("mass", [10.0, 5e3, 3e5])
def test_the_published_spectra_are_chapter_4_worked_by_hand(mass):
    periods, floors = FIRST * np.array([0.1, 0.33, 0.93, 1.001, 1.06, 2.5]), [2, 5]
    systems = [by_hand(BUILDING, floor, period, 0.02, mass) for floor in floors for period in periods]
    expected = np.array(
        [
            [t @ light_damping_correlation(w[:, None], z[:, None], v, y) @ s for v, y, s in systems]
            for w, z, t in systems
        ]
    )
    options = {"floors": floors, "equipment_mass": mass, "variant": "published"}
    cross = ccfs.cross_spectrum(BUILDING, CODE, periods, 0.02, **options).acceleration
    assert cross.values.reshape(12, 12) == pytest.approx(expected, rel=1e-6, abs=1e-6)
    floor = fsr.floor_spectrum(BUILDING, CODE, periods, 0.02, "asfura1984", **options)
    assert floor.values.ravel() ** 2 == pytest.approx(np.diag(expected), rel=1e-6)
    assert cross.attrs["units"] == "m²/s⁴"


def test_a_published_force_between_nodes_is_eq_2_20():
    building, pipe = report.example("A43")
    a, b = ccfs.rule_coefficients(pipe)
    spectrum = ccfs.modal_cross_spectrum(building, pipe, NOISE, variant="published").displacement.values
    g_a = 100 * (a[:-1] - a[1:])
    expected = np.sqrt(np.einsum("ri,rj,iK,jL,iKjL->r", g_a, g_a, b, b, spectrum))
    found = fsr.secondary_response(building, pipe, NOISE, "asfura1984", variant="published")
    assert found.force.values[:4] == pytest.approx(expected)
    assert found.force.values == pytest.approx(fsr.secondary_response(building, pipe, NOISE).force, rel=0.15)
    assert "at supports" in found.attrs["fallback"]


def test_only_the_refined_variant_turns_to_exact_spectra_and_it_says_so():
    model = *report.tuned_example("A", 1e-3, damping=0.01), NOISE, "asfura1984"
    refined, published = (fsr.secondary_response(*model, variant=name) for name in ("refined", "published"))
    assert "exact integration" in refined.attrs["fallback"]
    assert "factor of 5" in refined.attrs["fallback"]
    assert "exact" not in published.attrs["fallback"]
    a, b = ccfs.rule_coefficients(model[1])
    spectrum = ccfs.modal_cross_spectrum(*model[:3], variant="published").acceleration.values
    assert published.acceleration.values == pytest.approx(ccfs.four_fold_rule(a, b, spectrum))
    assert "fallback" not in fsr.secondary_response(*report.example("A41"), NOISE, "asfura1984").attrs


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ({}, "refined"),
        ({"variant": "published"}, "published"),
        ({"recipe": ccfs.PUBLISHED}, "published"),
        ({"recipe": ccfs.AS_WRITTEN, "variant": "published"}, "published"),
        ({"recipe": ccfs.Recipe(route="spectrum")}, "modified"),
        ({"recipe": ccfs.Recipe(cap=False)}, "modified"),
    ],
)
def test_a_result_names_what_ran(options, label, tmp_path):
    pump = fsr.equipment(100, 0.3, 5)
    spectrum = ccfs.cross_spectrum(BUILDING, CODE, [0, 0.3], 0.02, floors=5, **options)
    ccfs.save_cross_spectrum(spectrum, tmp_path / "roof.nc")
    for result in (
        fsr.floor_spectrum(BUILDING, CODE, 0.3, method="asfura1984", **options),
        fsr.secondary_response(BUILDING, pump, CODE, "asfura1984", **options),
        ccfs.response_from_spectrum(ccfs.read_cross_spectrum(tmp_path / "roof.nc"), pump),
    ):
        assert result.attrs["variant"] == label


def test_options_that_contradict_the_published_variant_are_not_called_so():
    model = *report.example("A41"), NOISE, "asfura1984"
    for options in ({"exact_spectra": True}, {"recipe": ccfs.Recipe()}):
        with pytest.raises(ValueError, match="leave out"):
            fsr.secondary_response(*model, variant="published", **options)
    mixed = fsr.secondary_response(*model, recipe=ccfs.PUBLISHED, exact_spectra=True)
    assert mixed.attrs["variant"] == "modified"
    assert "all forces" in fsr.secondary_response(*model, recipe=ccfs.PUBLISHED).attrs["fallback"]
    with pytest.raises(ValueError, match="variant must be one of"):
        ccfs.cross_spectrum(BUILDING, CODE, 0.3, variant="printed")


def test_refusals_have_their_own_exception():
    with pytest.raises(fsr.DoesNotApply, match="undamped"):
        fsr.floor_spectrum(BUILDING, CODE, 0.3, 0, "asfura1984", variant="published")
    with pytest.raises(fsr.DoesNotApply, match="too heavy"):
        ccfs.oscillator_modes(BUILDING, 5, FIRST, mass=1e7, recipe=ccfs.AS_WRITTEN)


def test_a_stored_spectrum_keeps_the_units_of_its_model():
    frame = fsr.with_units(fsr.shear_building([2.0] * 2, [900.0] * 2), "kip, inch")
    pump = fsr.equipment(0.01, 0.3, 2)
    found = ccfs.response_from_spectrum(ccfs.exact_cross_spectrum(frame, CODE, [0, 0.3], 0.02), pump)
    exact = fsr.secondary_response(frame, pump, CODE, interaction=False)
    assert found.force.attrs["units"] == "kip"
    assert found.acceleration.values == pytest.approx(exact.acceleration.values, rel=1e-4)


def lowest_error_and_warnings(building, periods, damping, floor, variant, ground=CODE):
    with collected() as notes:
        found = fsr.floor_spectrum(
            building, ground, periods, damping, "asfura1984", floors=floor, variant=variant
        )
    exact = fsr.floor_spectrum(building, ground, periods, damping, floors=floor)
    return float((found / exact).min()) - 1, " ".join(notes.warnings)


def test_the_published_variant_warns_of_stiff_modes_where_they_matter():
    bunker = fsr.shear_building([2e5] * 4, [4e10] * 4)
    error, said = lowest_error_and_warnings(bunker, [0.0], 0.05, 1, "published")
    assert error < -0.3
    assert "in phase" in said
    for periods, floor, variant in (([0.0], 4, "published"), ([0.5], 1, "published"), ([0.0], 1, "refined")):
        error, said = lowest_error_and_warnings(bunker, periods, 0.05, floor, variant)
        assert (error > -0.2, said) == (True, "")


@pytest.mark.parametrize("variant", ["published", "refined"])
def test_unlike_dampings_are_warned_of_where_they_matter(variant):
    tall = fsr.shear_building([2e5] * 8, [3e8] * 8, 0.07)
    periods = fsr.modes(tall).periods[0] * np.array([0.85, 0.9])
    error, said = lowest_error_and_warnings(tall, periods, 0.007, 1, variant, NOISE)
    assert error < -0.3
    assert "dampings differ by a factor of 10" in said
    error, said = lowest_error_and_warnings(tall, periods * 2, 0.007, 8, variant, NOISE)
    assert (error > -0.05, said) == (True, "")


def test_a_spectrum_that_hardly_grows_with_lighter_damping_is_warned_of():
    error, said = lowest_error_and_warnings(BUILDING, [2.0], 0.01, 5, "published")
    assert error < -0.3
    assert "the ground spectrum rises by 29%" in said


def test_soft_and_heavily_damped_equipment_is_warned_of():
    error, said = lowest_error_and_warnings(BUILDING, [8 * FIRST], 0.14, 5, "refined")
    assert error < -0.3
    assert "equipment's damping is 0.14" in said


def test_eq_2_20_is_warned_of_in_a_stiff_spring():
    rack = fsr.secondary_system([2e3, 2e3], {(1, 2): 4e7}, {(1, 5): 4e7}, 0.05)
    with pytest.warns(UserWarning, match="spring 1-2 is stiff"):
        found = fsr.secondary_response(BUILDING, rack, NOISE, "asfura1984", variant="published")
    assert abs(found.force[0] / fsr.secondary_response(BUILDING, rack, NOISE).force[0] - 1) > 0.3


@pytest.mark.parametrize("mass", [0.0, 4e3, 1e6])
@pytest.mark.parametrize("variant", ["published", "refined"])
def test_the_quick_modes_of_a_spectrum_are_those_of_the_eigensolver(variant, mass):
    twins = fsr.linear_system([2e5] * 6, np.kron(np.eye(2), BUILDING.stiffness[2:, 2:]))  # repeated modes
    for building in (fsr.shear_building([2e5] * 25, [2e9] * 25), twins):
        for period in (0.031, *fsr.modes(building).periods[[0, 2]], 3.0):
            pump = fsr.equipment(mass or 1.0, period, 3)
            slow = ccfs.modal_cross_spectrum(building, pump, NOISE, bool(mass), variant=variant).acceleration
            with collected():
                quick = fsr.floor_spectrum(
                    building,
                    NOISE,
                    period,
                    0.02,
                    "asfura1984",
                    floors=3,
                    equipment_mass=mass,
                    variant=variant,
                )
            assert quick.item() ** 2 == pytest.approx(slow.item(), rel=1e-4)
