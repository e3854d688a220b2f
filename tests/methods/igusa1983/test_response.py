import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.reproductions.igusa1983 import accuracy_study

pytestmark = pytest.mark.filterwarnings("error", "ignore:the PSD that stands for this spectrum is")

NOISE, SOIL, CODE = fsr.WhiteNoise(0.01), fsr.KanaiTajimi(0.01), fsr.Eurocode8(ag=3.0, soil="B")
QUANTITIES = ["acceleration", "displacement", "force"]
BUILDING = fsr.shear_building([2e5] * 4, [3e8] * 4)
PERIODS = fsr.modes(BUILDING).periods


def worst_error(building, secondary, ground=SOIL, interaction=True, **options):
    exact = fsr.secondary_response(building, secondary, ground, "stationary", interaction)
    found = fsr.secondary_response(building, secondary, ground, "igusa1983", interaction, **options)
    return max(float(abs(found[name] / exact[name] - 1).max()) for name in QUANTITIES)


@pytest.mark.parametrize(
    ("ground", "seeds"),
    [(NOISE, range(80)), (SOIL, range(80, 120)), (CODE, range(120, 140))],
    ids=lambda x: type(x).__name__,
)
@pytest.mark.filterwarnings("ignore:the PSD that stands for")
def test_random_light_systems_are_well_within_six_per_cent(ground, seeds):
    errors = accuracy_study(seeds, ground)
    assert {1, 2, 3} <= set(errors["cluster"])
    assert errors[QUANTITIES].abs().max().max() < 0.01


def test_without_interaction_the_modes_are_exact():
    assert accuracy_study(range(24), SOIL, interaction=False)[QUANTITIES].abs().max().max() < 1e-4


@pytest.mark.parametrize("rule", ["moments", "spectrum", "simple"])
@pytest.mark.parametrize("interaction", [True, False])
@pytest.mark.parametrize(
    ("mass_ratio", "damping"), [(0.0016, 0.01), (1e-4, 0.04), (1e-3, 0.05), (1e-16, 0.05)]
)
def test_exact_and_critical_tuning_are_finite_and_continuous(mass_ratio, damping, interaction, rule):
    hut = fsr.shear_building([1.0], [100.0], damping=0.05)
    ground = NOISE if rule == "moments" else fsr.KanaiTajimi(0.01, duration=15)
    found = []
    for nudge in (0, 1e-12, -1e-9, 1e-7, -1e-5):
        item = fsr.equipment(mass_ratio, np.pi / 5 * (1 + nudge), 1, damping)
        found.append(
            fsr.secondary_response(hut, item, ground, "igusa1983", interaction, rule=rule)["force"].item()
        )
    exact = fsr.secondary_response(hut, item, ground, "stationary", interaction)["force"].item()
    assert np.array(found) / found[0] == pytest.approx(1, rel=1e-3)
    # The simple rule has no peak factors, and so overstates a narrow-band response.
    assert found[0] / exact == pytest.approx(1, rel={"moments": 1e-3, "spectrum": 0.1, "simple": 0.35}[rule])


def test_roots_that_truly_coalesce_are_harmless():
    # (s² + 2ξs + 1)² is the characteristic polynomial of this pair, which so has a double root.
    epsilon = 0.0025
    building = fsr.shear_building([1.0], [1.0], damping=0.0)
    item = fsr.equipment(epsilon, 2 * np.pi * (1 + epsilon), 1, np.sqrt(epsilon / (1 + epsilon)))
    roots = fsr.complex_modes(fsr.assemble(building, item).system).eigenvalues
    assert abs(roots[0] - roots[1]) < 1e-7
    assert worst_error(building, item, NOISE) < 1e-6


def test_results_do_not_jump_where_clusters_change():
    periods = np.geomspace(0.05, 1.5, 300)
    exact, found = (
        fsr.floor_spectrum(BUILDING, SOIL, periods, 0.02, method, floors=4, equipment_mass=8000)
        for method in ("stationary", "igusa1983")
    )
    assert np.abs(np.diff(found / exact)).max() < 2e-3


UNUSUAL = {
    "overdamped": fsr.shear_building([2e5] * 4, [3e8, 3e8, 3e8, 3e12], damping=fsr.Rayleigh(0.05)),
    "dashpot": fsr.linear_system(
        BUILDING.mass, BUILDING.stiffness, BUILDING.damping + np.diag([4e6, 0, 0, 0])
    ),
    "twins": fsr.linear_system([2e5] * 4, np.kron(np.eye(2), [[6e8, -3e8], [-3e8, 3e8]])),
    "modal": fsr.modal_system(PERIODS[:2], fsr.modes(BUILDING).shapes[:, :2], masses=2e5),
    "torsional": fsr.torsional_building([2e5] * 4, [3e8] * 4, eccentricity=0.01, frequency_ratio=1.0),
}


@pytest.mark.parametrize("interaction", [True, False])
@pytest.mark.parametrize("stiffness", [1e2, 2e5, 1e10])
@pytest.mark.parametrize("name", UNUSUAL)
def test_systems_outside_the_report(name, stiffness, interaction):
    springs, supports = {(1, 2): stiffness, (2, 3): 2e5}, {(1, 0): stiffness, (2, 2): stiffness, (3, 4): 2e5}
    pipe = fsr.secondary_system([900, 1100, 1000], springs, supports)
    assert worst_error(UNUSUAL[name], pipe, interaction=interaction) < 0.005


def test_identical_items_and_undamped_equipment():
    k = 500 * (2 * np.pi / PERIODS[0]) ** 2
    triplets = fsr.secondary_system([500] * 3, supports={(1, 4): k, (2, 4): k, (3, 0): k}, damping=0.05)
    assert worst_error(BUILDING, triplets) < 1e-3
    assert worst_error(BUILDING, triplets, interaction=False) < 1e-3
    assert worst_error(BUILDING, fsr.equipment(500, PERIODS[0], 4, damping=0.0)) < 1e-3


@pytest.mark.parametrize("mass", [1e-6, 8000.0])
@pytest.mark.parametrize("ground", [SOIL, CODE], ids=["psd", "spectrum"])
def test_floor_spectra_follow_the_referee(ground, mass):
    arguments = BUILDING, ground, [1.0, 1e-4, *PERIODS, 0.02], [0.02, 0.05]
    exact, found = (
        fsr.floor_spectrum(*arguments, method, floors=[0, 1, 4], equipment_mass=mass)
        for method in ("stationary", "igusa1983")
    )
    assert found.values == pytest.approx(exact.values, rel=2e-3)


@pytest.mark.parametrize("mass", [0.0, 8000.0])
def test_the_spectrum_rule_is_exact_for_white_noise_and_sound_for_a_code_spectrum(mass):
    def ratio(ground, floors):
        arguments = BUILDING, ground, [0.0, 0.1, *PERIODS[:2], 1.0], 0.05
        options = {"floors": floors, "equipment_mass": mass}
        exact = fsr.floor_spectrum(*arguments, "stationary", **options)
        return (fsr.floor_spectrum(*arguments, "igusa1983", rule="spectrum", **options) / exact).values

    assert ratio(NOISE, [2, 4]) == pytest.approx(1, abs=0.005)
    assert ratio(CODE, [0, 4]) == pytest.approx(1, abs=0.2)


def test_a_heavy_system_is_warned_of():
    with pytest.warns(UserWarning, match=r"mass ratio here is 0\.2 ") as caught:
        fsr.secondary_response(BUILDING, fsr.equipment(1.6e5, 0.4, 4), NOISE, "igusa1983")
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match=r"mass ratio here is 0\.1 "):
        fsr.floor_spectrum(BUILDING, NOISE, 0.4, method="igusa1983", equipment_mass=8e4)


def test_a_period_beyond_the_compatible_psd_is_warned_of_once():
    with pytest.warns(UserWarning, match="at 12 s") as caught:
        fsr.secondary_response(BUILDING, fsr.equipment(500, 12.0, 4), CODE, "igusa1983")
    assert len(caught) == 1


def test_bad_options_are_named():
    pump = fsr.equipment(500, 0.4, 4)
    with pytest.raises(ValueError, match="rule must be"):
        fsr.secondary_response(BUILDING, pump, NOISE, "igusa1983", rule="srss")
    with pytest.raises(ValueError, match="tolerance"):
        fsr.floor_spectrum(BUILDING, NOISE, 0.4, method="igusa1983", tolerance=0)
    with pytest.raises(ValueError, match="undamped"):
        fsr.secondary_response(BUILDING, fsr.equipment(500, 0.3, 4, 0.0), NOISE, "igusa1983", False)


def test_the_spectrum_rule_warns_of_a_structure_too_stiff_for_it():
    stiff = fsr.shear_building([2e5] * 3, [4e10] * 3)
    tuned, records = fsr.modes(stiff).periods[0], fsr.record_suite("far-field")[:4]
    with pytest.warns(UserWarning, match="several times too high"):
        found = fsr.floor_spectrum(stiff, records, tuned, 0.02, "igusa1983", floors=3, rule="spectrum")
    assert found > 2 * fsr.floor_spectrum(stiff, records, tuned, 0.02, floors=3).mean()
