import numpy as np
import pytest

import fsrlib as fsr
from fsrlib._warn import collected
from fsrlib.methods import burdisso1986 as method
from fsrlib.reproductions import burdisso1986 as report

pytestmark = pytest.mark.filterwarnings("error")

NAME = "burdisso1986"
PUBLISHED = {"method": NAME, "variant": "published"}
BUILDING = fsr.shear_building([2e5] * 5, [3e8] * 5)
TUNED = fsr.modes(BUILDING).periods[0]
CODE, NOISE = fsr.Eurocode8(2.5, "B"), fsr.WhiteNoise(0.01)


def test_a_tuned_ordinate_is_the_recipes_own_and_says_that_it_is_low():
    hut = fsr.shear_building([1e5], [4e7])
    omega, frequency, xi, beta = 20.0, 20.0, 0.05, 0.02

    # Step 13 by residues, with x = ω²: the poles of the building's |H|² and of the oscillator's.
    def share(own, own_ratio, other, other_ratio):
        x = own**2 * (np.sqrt(1 - own_ratio**2) + 1j * own_ratio) ** 2
        top = (omega**4 + 4 * xi**2 * omega**2 * x) * (frequency**4 + 4 * beta**2 * frequency**2 * x)
        line = top / ((other**2 - x) ** 2 + 4 * other_ratio**2 * other**2 * x)
        r_d, r_v = (spectrum_of(own, own_ratio, kind) for kind in ("sd", "sv"))
        slope = line.imag / x.imag
        return (line.real - slope * x.real) * r_d**2 + slope * r_v**2

    def spectrum_of(circular, ratio, kind):
        return fsr.solvers.conversion.spectrum_ordinates(CODE, 2 * np.pi / circular, ratio, kind)

    case = hut, CODE, 2 * np.pi / frequency, beta
    with pytest.warns(UserWarning, match="below the exact.*tuned to mode 1"):
        found = fsr.floor_spectrum(*case, **PUBLISHED)
    by_hand = np.sqrt(share(omega, xi, frequency, beta) + share(frequency, beta, omega, xi))
    assert found.item() == pytest.approx(by_hand, rel=1e-7)
    assert found.item() < 0.8 * fsr.floor_spectrum(*case).item()
    assert found.attrs["variant"] == "published"
    assert not found.attrs.get("fallback")


@pytest.mark.parametrize("ground", [CODE, NOISE])
def test_each_ordinate_is_the_14_steps_for_that_oscillator(ground):
    periods = TUNED * np.array([1.0, 1.03, 0.343, 0.6, 2.0])
    with collected():
        spectrum = fsr.floor_spectrum(
            BUILDING, ground, periods, 0.02, floors=[5, 0, 2], equipment_mass=8e3, **PUBLISHED
        )
        singly = [
            fsr.secondary_response(BUILDING, fsr.equipment(8e3, period, floor), ground, **PUBLISHED)
            for floor in (5, 0, 2)
            for period in periods
        ]
    assert spectrum.values.ravel() == pytest.approx([one.acceleration.item() for one in singly], rel=1e-6)


def test_under_white_noise_only_step_8_and_the_damping_force_part_it_from_the_exact():
    periods = TUNED * np.array([0.0, 0.6, 2.0])
    case = BUILDING, NOISE, periods, 0.02
    found, exact = (fsr.floor_spectrum(*case, equipment_mass=2e4, **how) for how in (PUBLISHED, {}))
    assert found.values == pytest.approx(exact.values, rel=0.02)
    pump = fsr.equipment(2e4, TUNED, 5)
    assert method.published_spectra(BUILDING, pump, NOISE).damping[1] == pytest.approx(0.035, abs=0.002)


def test_released_options_that_amount_to_the_14_steps_say_so():
    case = report.building(), report.secondary("B"), report.ground_psd()
    released = fsr.secondary_response(*case, NAME, route="spectra", tuned_damping=True)
    assert released.attrs["variant"] == "published"
    assert released.force.values == pytest.approx(fsr.secondary_response(*case, **PUBLISHED).force.values)
    assert fsr.secondary_response(*case, NAME, route="spectra").attrs["variant"] == "refined"


def test_the_refined_variant_declares_exact_integration():
    assert "exact integration" in fsr.floor_spectrum(BUILDING, NOISE, TUNED, method=NAME).attrs["fallback"]
    heavy = fsr.floor_spectrum(BUILDING, NOISE, TUNED, method=NAME, equipment_mass=1e3)
    assert not heavy.attrs.get("fallback")


def test_step_8_declares_where_it_has_no_answer():
    hut = fsr.shear_building([1e5], [4e7])
    pump = fsr.equipment(10.0, 0.1 * np.pi * 1.00005, 1)
    with collected():
        results = [fsr.secondary_response(hut, pump, NOISE, NAME, tuned_damping=True)]
        sweep = 0.1 * np.pi * np.linspace(0.9995, 1.0005, 21)
        results.append(fsr.floor_spectrum(hut, NOISE, sweep, 0.02, equipment_mass=10.0, **PUBLISHED))
    assert all("step 8" in result.attrs["fallback"] for result in results)


@pytest.mark.parametrize("variant", ["published", "refined"])
def test_floors_across_the_shaking(variant):
    twisting = fsr.torsional_building([2e5] * 2, 3e8, eccentricity=0.2, frequency_ratio=1.4)
    matrices = twisting.mass, twisting.stiffness, twisting.damping
    rows = fsr.linear_system(
        *matrices, influence=twisting.influence, floors=[0, 2, 5], ground_share=[1, 0, 0]
    )
    pipe = fsr.secondary_system([2e3, 2e3], {(1, 2): 1e5}, {(1, 1): 1e5, (2, 3): 2e5, (2, 0): 1e4})
    for interaction, tolerance in [(False, 1e-6), (True, 0.02)]:
        exact = fsr.secondary_response(rows, pipe, NOISE, "stationary", interaction)
        found = fsr.secondary_response(rows, pipe, NOISE, NAME, interaction, variant=variant)
        for name in exact:
            assert found[name].values == pytest.approx(exact[name].values, rel=tolerance)
    case = rows, NOISE, [0.05, 0.8], 0.02
    found = fsr.floor_spectrum(*case, NAME, variant=variant, equipment_mass=1e3)
    assert found.values == pytest.approx(fsr.floor_spectrum(*case, equipment_mass=1e3).values, rel=0.01)


def test_refusals_and_bad_options():
    with pytest.raises(ValueError, match='belong to variant="refined"'):
        fsr.floor_spectrum(BUILDING, CODE, 0.3, route="psd", **PUBLISHED)
    brace = fsr.secondary_system([1e3], supports={(1, 0): 1e10, (1, 5): 1e10})
    with pytest.raises(fsr.DoesNotApply, match="too stiff"):
        fsr.secondary_response(BUILDING, brace, NOISE, perturbation=True, **PUBLISHED)
    # No stationary motion has a spectrum that grows with damping.
    odd = fsr.TabulatedSpectrum([0.0, 0.1, 10.0], [[1, 2, 2], [1, 4, 4]], [0.02, 0.05], outside="extend")
    with collected(), pytest.raises(fsr.DoesNotApply, match="negative squared ordinate"):
        fsr.floor_spectrum(BUILDING, odd, TUNED, 0.02, **PUBLISHED)
