"""Where a modal rule or the fitted PSD is far from the referee, it says why; elsewhere it is quiet."""

import numpy as np
import pytest

import fsrlib as fsr

CODE = fsr.Eurocode8(0.25 * fsr.G, "B")
PLAIN = fsr.shear_building([2e5] * 5, [3e8] * 5)
STIFF = fsr.shear_building([2e5] * 5, [3e8 * (0.57 / 0.02) ** 2] * 5)


@pytest.mark.parametrize(
    ("building", "quantity", "method", "cause"),
    [
        (
            fsr.torsional_building([2e5] * 3, 3e8, eccentricity=0.03, frequency_ratio=1.0),
            "drift",
            "srss",
            "close",
        ),
        (STIFF, "acceleration", "cqc", "in phase"),
        (fsr.shear_building([2e5] * 40, [3e8] * 40), "base_shear", "singh1983", "peak factor"),
        (
            fsr.linear_system(PLAIN.mass, PLAIN.stiffness, np.diag([3e7, 0, 0, 0, 0])),
            "drift",
            "cqc",
            "classical",
        ),
    ],
)
def test_a_rule_that_falls_short_names_the_cause(building, quantity, method, cause):
    ground = fsr.compatible_psd(CODE)
    with pytest.warns(UserWarning, match=cause):
        found = fsr.modal_response(building, ground, quantity, method)
    assert (found / fsr.modal_response(building, ground, quantity, "stationary")).min() < 0.8


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", fsr.MODAL_METHODS)
def test_an_ordinary_building_draws_no_warning(method):
    assert fsr.modal_response(PLAIN, CODE, "drift", method).min() > 0


def test_slow_modes_are_not_taken_as_rigid_in_silence():
    with pytest.warns(UserWarning, match="mode 4 has a period"):
        fsr.modal_response(
            fsr.shear_building([2e5] * 40, [3e8] * 40), CODE, "base_shear", "singh1983", mode_count=3
        )


def test_guptas_lower_frequency_is_the_start_of_the_plateau():
    """Vukobratović (2015), section 7.2: f₁ = 1/TB = 6.67 Hz and f₂ = 24.22 Hz."""
    found = fsr.modes(PLAIN)
    alpha = np.clip(np.log(0.15 / found.periods) / np.log(24.222 * 0.15), 0, 1)
    peaks = found.floor_shapes * found.participation * CODE.psa(found.periods)
    by_hand = fsr.combine_modes(peaks, found.frequencies, rigid_fractions=alpha)
    np.testing.assert_allclose(fsr.modal_response(PLAIN, CODE, "acceleration", "gupta"), by_hand, rtol=1e-4)


def test_the_high_pga_of_a_fitted_psd_is_reported_where_it_matters(recwarn):
    guide = fsr.RG160(3.0)
    fsr.floor_spectrum(PLAIN, guide, [0.0, 0.5], floors=5)
    fsr.floor_spectrum(PLAIN, CODE, [0.0, 0.5])
    assert not recwarn
    for call in [
        lambda: fsr.compatible_psd(guide),
        lambda: fsr.floor_spectrum(PLAIN, guide, 0.0, floors=1),
        lambda: fsr.modal_response(STIFF, guide, method="stationary"),
    ]:
        with pytest.warns(UserWarning, match="2[0-9]% too strong near the PGA"):
            call()


@pytest.mark.parametrize("method", ["eurocode8_2004", "asce7_22", "nzs1170_2004"])
def test_a_code_provision_invents_no_elevations(method):
    found = fsr.modes(PLAIN)
    lowest = [
        fsr.linear_system(PLAIN.mass, PLAIN.stiffness, floors=[0], elevations=[3.0]),
        fsr.modal_system(found.periods, found.floor_shapes[:1], found.participation, elevations=[3.0]),
    ]
    whole = fsr.linear_system(PLAIN.mass, PLAIN.stiffness, elevations=3.0 * np.arange(1, 6))
    for model in lowest:
        with pytest.raises(fsr.DoesNotApply, match="short of its roof"):
            fsr.floor_spectrum(model, CODE, 0.3, method=method)
        given = fsr.floor_spectrum(model, CODE, 0.3, method=method, height=15.0)
        assert given.item() == pytest.approx(
            fsr.floor_spectrum(whole, CODE, 0.3, method=method, floors=1).item()
        )
    with pytest.raises(fsr.DoesNotApply, match=r"elevations|heights"):
        fsr.floor_spectrum(
            fsr.linear_system(PLAIN.mass, PLAIN.stiffness, floors=[0, 4]), CODE, 0.3, method=method
        )
