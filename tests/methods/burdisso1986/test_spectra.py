from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import simpson

import fsrlib as fsr
from fsrlib.methods import burdisso1986 as method
from fsrlib.reproductions import burdisso1986 as report
from fsrlib.solvers.transfer import frequency_response

BUILDING = report.building()
FILTERED = fsr.KanaiTajimi(0.01, cutoff=100.0, high_pass=(1.5, 0.6))


def test_g_turns_the_bare_floors_into_those_of_the_coupled_system():
    pipe, omega = report.secondary("B"), np.linspace(0.5, 60, 120)
    model = method.support_model(BUILDING, pipe, [5], damping_forces=True)
    # Bracing couples the modified modes a little through their damping, which the method ignores.
    exact = frequency_response(fsr.assemble(BUILDING, pipe).system).floor_acceleration(model.floors, omega).T
    through_g = np.einsum("wku,wu->wk", model.g_matrix(omega), model.without_feedback.transfer(omega))
    assert through_g == pytest.approx(model.transfer(omega), abs=1e-12)
    assert through_g == pytest.approx(exact, abs=2e-3)
    assert np.array_equal(model.e_matrix(omega)[:, 0], np.tile([1, 0, 0, 0], (120, 1)))


@pytest.mark.parametrize("damping_forces", [False, True])
def test_e_is_singular_at_the_poles(damping_forces):
    hut, tank = fsr.shear_building([1.0], [100.0], 0.05), fsr.equipment(0.1, 2 * np.pi / 10, 1, 0.02)
    quartic = np.polyadd(np.polymul([1, 1, 100], [1, 0.4, 100]), [0.04 * damping_forces, 10, 0, 0])
    poles = method.support_model(hut, tank, damping_forces=damping_forces).poles
    assert np.sort_complex(poles) == pytest.approx(np.sort_complex(np.roots(quartic)))


@pytest.mark.parametrize(("frequency", "damping"), [(0.0, 0.0), (7.0, 0.02), (25.0, 0.1)])
def test_spectra_equal_their_defining_integrals(frequency, damping):
    model, omega = method.support_model(BUILDING, report.secondary("B")), np.linspace(1e-6, 100, 10001)
    transfer = model.transfer(omega)
    cross = transfer.conj()[:, :, None] * transfer[:, None]
    weight = FILTERED.density(omega) / np.abs(frequency**2 - omega**2 + 2j * damping * frequency * omega) ** 2
    parts = [(0, cross.real), (2, cross.real), (1, cross.imag), (3, cross.imag)]
    expected = np.array([simpson(part.T * weight * omega**power, x=omega).T for power, part in parts])
    assert method.spectra_from_psd(model, FILTERED, frequency, damping).squares[:, 0] == pytest.approx(
        expected, rel=1e-5
    )


def test_a_floor_lags_the_ground_so_its_quadrature_spectrum_is_negative():
    spectra = method.spectra_from_psd(method.support_model(BUILDING, floors=[0, 1, 3]), FILTERED, 7.0, 0.02)
    assert spectra.ordinates("QD", 0, 1) < 0
    assert spectra.ordinates("QD", 1, 3) < 0
    assert spectra.ordinates("QV", 3, 1) == -spectra.ordinates("QV", 1, 3)
    assert spectra.ordinates("AV", 0) == pytest.approx(
        float(fsr.response_spectrum(FILTERED, 2 * np.pi / 7, 0.02, "sv"))
    )


@pytest.mark.parametrize("kept", [5, 2])
@pytest.mark.parametrize("psd", [FILTERED, fsr.TabulatedPSD([0.5, 10, 80], [1.0, 2.0, 0.5])])
def test_ground_spectra_of_a_psd_give_its_floor_spectra(psd, kept):
    found = fsr.modes(BUILDING)
    damping = np.array([0.05, 0.02, 0.07, 0.03, 0.1])[:kept]
    primary = fsr.modal_system(
        found.periods[:kept], found.shapes[:, :kept], found.participation[:kept], damping
    )
    model, oscillators = method.support_model(primary, floors=[0, 2, 5]), ([0, 3, 7, 20, 90], 0.02)
    direct = method.spectra_from_ground(model, psd, *oscillators, warn=False)
    assert direct.squares == pytest.approx(
        method.spectra_from_psd(model, psd, *oscillators).squares, rel=1e-6, abs=1e-12
    )


def test_an_oscillator_identical_to_a_mode_has_a_finite_limit():
    model = method.support_model(BUILDING, floors=[5])
    twin = model.primary.frequencies[0], 0.05
    with pytest.warns(UserWarning, match="tuned"):
        direct = method.spectra_from_ground(model, FILTERED, *twin)
    assert direct.squares == pytest.approx(method.spectra_from_psd(model, FILTERED, *twin).squares, rel=2e-3)


def test_coefficients_restore_interaction_under_their_own_ground():
    model, oscillators = method.support_model(BUILDING, report.secondary("A")), ([7.0, 11.0], 0.02)
    free = method.spectra_from_psd(model.without_feedback, FILTERED, *oscillators)
    product = free * method.interaction_coefficients(model, *oscillators, FILTERED)
    assert product.squares == pytest.approx(method.spectra_from_psd(model, FILTERED, *oscillators).squares)


@pytest.mark.parametrize(
    ("name", "floor", "expected"), [("A", 5, [0.613, 0.332, 0.247]), ("B", 4, [0.751, 0.459, 0.352])]
)
def test_tuned_coefficients_match_an_independent_calculation(name, floor, expected):
    for ratio, value in zip(report.MASS_RATIOS, expected, strict=True):
        model = method.support_model(BUILDING, report.secondary(name, ratio), tuned_damping=True)
        coefficients = method.interaction_coefficients(model, *model.oscillators).ordinates("AD", floor)
        assert coefficients[:2] == pytest.approx([1, value], abs=0.001)


def test_bad_requests_name_their_cause():
    model = method.support_model(BUILDING, floors=[1, 3])
    spectra = method.spectra_from_psd(model, FILTERED, 7.0, 0.02)
    for message, call in {
        "ground_peaks": lambda: method.spectra_from_psd(model, fsr.WhiteNoise(1.0), 0.0, 0.0),
        "a pair": lambda: method.spectra_from_psd(model, FILTERED, 0.0, 0.0, (1.0,)),
        "fraction of critical": lambda: method.spectra_from_psd(model, FILTERED, 7.0, 2),
        "for one floor": lambda: spectra.ordinates("QD", 1),
        "are for floors": lambda: spectra.ordinates("CD", 1, 2),
        "same floors": lambda: spectra * replace(spectra, floors=(1, 2)),
        "give a secondary system": lambda: method.support_model(BUILDING),
        "from 0 to 5": lambda: method.support_model(BUILDING, floors=[6]),
    }.items():
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(TypeError, match="expected a PSD"):
        method.spectra_from_psd(model, fsr.Eurocode8(1.0), 7.0, 0.02)
