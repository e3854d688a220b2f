import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from numpy.testing import assert_allclose

import fsrlib as fsr

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def shaking(seed=0, count=150, dt=0.02):
    """White noise that stops at full strength, so that the ring-down matters."""
    return fsr.Record(np.pad(np.random.default_rng(seed).normal(size=count), 1), dt)


def building(period=0.4, damping=0.05, storeys=3):
    stiffness = (np.pi / period / np.sin(np.pi / (4 * storeys + 2))) ** 2
    return fsr.shear_building([1.0] * storeys, [stiffness] * storeys, damping)


def simulated(mass, damping, stiffness, record, substeps, tail):
    """Displacements and total accelerations as scipy discretises them, for a record that starts at 0."""
    size, dt = len(mass), record.dt / substeps
    a = np.block(
        [[np.zeros((size, size)), np.eye(size)], [-np.linalg.solve(mass, np.hstack([stiffness, damping]))]]
    )
    b, c = np.repeat([0.0, -1.0], size)[:, None], np.vstack([np.eye(size, 2 * size), a[size:]])
    a, b, c, d, _ = scipy.signal.cont2discrete((a, b, c, np.zeros((2 * size, 1))), dt, "foh")
    ground = np.interp(np.arange(0, record.duration + tail, dt), record.time, record.acceleration, right=0)
    states = np.vstack([np.zeros(2 * size), np.outer(ground[:-1], b)])
    span = 1
    while span < len(states):
        states[span:] += states[:-span] @ a.T
        a, span = a @ a, 2 * span
    return np.hsplit(states @ c.T + np.outer(ground, d), 2)


def with_oscillator(structure, record, period, damping, floor, mass=0.0, substeps=60, tail=12):
    """Peak total acceleration of one oscillator, from matrices assembled here."""
    omega, size = 2 * np.pi / period, structure.dof_count
    stretch = np.eye(size + 1)[size] - np.eye(size + 1)[floor - 1]
    link = np.outer(stretch * np.append(np.full(size, mass), 1), stretch)
    matrices = (
        scipy.linalg.block_diag(structure.mass, 1),
        np.pad(structure.damping, (0, 1)) + 2 * damping * omega * link,
        np.pad(structure.stiffness, (0, 1)) + omega**2 * link,
    )
    return np.abs(simulated(*matrices, record, substeps, tail)[1][:, -1]).max()


def with_dashpot():
    frame = building(damping=0.01)
    return fsr.linear_system(frame.mass, frame.stiffness, frame.damping + np.diag([25.0, 0, 0]))


BUILDINGS = {
    "stiff": building(0.05),
    "stiffer than the samples": building(0.02, 0.02),
    "ordinary": building(0.4),
    "soft": building(2.0, 0.1),
    "non-classical": with_dashpot(),
    "overdamped modes": building(0.4, fsr.Rayleigh((0.05, 0.7)), storeys=5),
}


@pytest.mark.parametrize("name", BUILDINGS)
def test_floor_spectra_match_the_exact_cascade(name):
    structure, record = BUILDINGS[name], shaking()
    periods = np.append(fsr.modes(structure).periods[:3], [0.03, 0.11, 5])
    tail, substeps = 20 * periods[0] + 3, 150 if periods[0] < 0.1 else 30
    for floor, damping in [(1, 0), (3, 0.05)]:
        exact = [with_oscillator(structure, record, T, damping, floor, 0, substeps, tail) for T in periods]
        assert_allclose(
            fsr.floor_spectrum(structure, record, periods, damping, floors=floor), exact, rtol=4e-3
        )


@pytest.mark.parametrize("name", BUILDINGS)
def test_floor_motions_are_exact_at_their_samples(name):
    structure, record = BUILDINGS[name], shaking(1, 40)
    motions = fsr.floor_motions(structure, record)
    substeps = round(record.dt / motions[0].dt)
    _, exact = simulated(structure.mass, structure.damping, structure.stiffness, record, substeps, 0.02)
    found = np.column_stack([motion.acceleration for motion in motions])
    assert_allclose(found[: len(exact)], exact, atol=1e-8)
    assert np.abs(found[-1]).max() < 1e-12


def test_a_very_stiff_building_passes_the_ground_motion_on():
    record, periods = shaking(), [0, 0.02, 0.1, 1, 5]
    floors = fsr.floor_spectrum(building(1e-5), record, periods, floors=[0, 1, 3])
    assert_allclose(floors, [fsr.response_spectrum(record, periods, kind="sa")] * 3, rtol=1e-3)


def test_equipment_goes_on_gaining_while_the_building_rings_down():
    # After an impulse I, undamped tuned equipment tends to an amplitude of Iω/(2ζ).
    pulse, omega = fsr.Record([0, 1, 0], 0.001), 2 * np.pi
    storey = fsr.shear_building([1.0], [omega**2], 0.01)
    assert fsr.floor_spectrum(storey, pulse, 1.0, 0, floors=1) == pytest.approx(
        0.001 * omega / 0.02, rel=3e-3
    )


def test_a_weak_mode_is_followed_long_after_a_strong_one_has_died():
    structure, time = building(1.0, 0.01, storeys=2), np.linspace(0, 1, 201)
    slow, fast = fsr.modes(structure).periods
    record = fsr.Record(np.sin(np.pi * time) ** 2 * np.sin(2 * np.pi * 4 * time / fast), 0.02)
    record = fsr.Record(record.acceleration + 0.5 * (time == time[1]), record.dt)
    exact = with_oscillator(structure, record, slow, 0, 1, substeps=4, tail=200)
    assert fsr.floor_spectrum(structure, record, slow, 0, floors=1) == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize("mode", [0, 2])
def test_rayleigh_damping_decays_at_the_ratio_asked_for(mode):
    frame = building(1.0, fsr.Rayleigh((0.02, 0.04), modes=(1, 3)))
    found, ratio = fsr.modes(frame), [0.02, None, 0.04][mode]
    motions = fsr.floor_motions(frame, fsr.Record([0, 1, 0], 0.01))
    modal = found.shapes[:, mode] @ frame.mass @ [motion.acceleration for motion in motions]
    crests = modal[scipy.signal.find_peaks(modal)[0][1:7]]
    decrement = np.log(crests[0] / crests[5]) / 5
    assert decrement / np.hypot(2 * np.pi, decrement) == pytest.approx(ratio, rel=2e-3)


def test_an_undamped_building_is_faded_out_without_a_jolt():
    storey, pulse = building(0.2, 0, storeys=1), fsr.Record([0, 1, 0, -1, 0], 0.05)
    exact = [with_oscillator(storey, pulse, T, 0.02, 1, substeps=40, tail=60) for T in (0.2, 0.5, 4)]
    assert_allclose(fsr.floor_spectrum(storey, pulse, [0.2, 0.5, 4], 0.02, floors=1), exact, rtol=3e-3)


def test_resonance_without_any_damping_is_flagged():
    storey, pulse = building(0.2, 0, storeys=1), fsr.Record([0, 1, 0], 0.02)
    with pytest.warns(UserWarning, match="still vibrates"):
        fsr.floor_spectrum(storey, pulse, 0.2, 0)
    with pytest.warns(UserWarning, match="still growing"):
        fsr.secondary_response(storey, fsr.equipment(1, 0.2, 1, damping=0), pulse, interaction=False)


def test_ringing_too_fast_to_follow_is_flagged():
    with pytest.warns(UserWarning, match="too fast to follow"):
        fsr.floor_motions(building(3e-4, storeys=1), fsr.Record(np.ones(10), 0.02))


def test_modes_that_are_left_out_move_with_the_ground():
    record = fsr.Record(np.random.default_rng(2).normal(size=80), 0.02)
    [motion] = fsr.floor_motions(fsr.modal_system([0.5], [[1.0]], [0.6]), record)
    history = fsr.oscillator_history(record, 0.5).interp(time=record.time)
    expected = 0.6 * history.total_acceleration + 0.4 * record.acceleration
    assert_allclose(motion.acceleration[:: round(record.dt / motion.dt)][:80], expected, atol=1e-9)


@pytest.mark.parametrize("mass", [1e-8, 1e-3, 0.3])
def test_interaction_matches_the_coupled_system(mass):
    structure, record = building(), shaking()
    periods = [0.03, *fsr.modes(structure).periods, 3]
    exact = [with_oscillator(structure, record, T, 0.02, 2, mass) for T in periods]
    found = fsr.floor_spectrum(structure, record, periods, 0.02, floors=2, equipment_mass=mass)
    assert_allclose(found, exact, rtol=1.5e-3)


def test_rigid_equipment_adds_its_mass_to_the_floor():
    light, record = fsr.shear_building([1.0], [400.0], [[2.0]]), shaking()
    [loaded] = fsr.floor_motions(fsr.shear_building([1.5], [400.0], [[2.0]]), record)
    found = fsr.floor_spectrum(light, record, [0, 1e-4], floors=[0, 1], equipment_mass=0.5)
    assert_allclose(found, [[record.pga] * 2, [loaded.pga] * 2], rtol=2e-3)


def test_exact_tuning_with_equal_damping_has_a_double_pole_and_no_trouble():
    storey, record = building(0.5, storeys=1), shaking()
    found = fsr.secondary_response(storey, fsr.equipment(1, 0.5, 1, 0.05), record, interaction=False)
    assert found.acceleration.item() == pytest.approx(with_oscillator(storey, record, 0.5, 0.05, 1), rel=1e-3)


def test_critical_tuning_has_a_double_pole_and_no_trouble():
    # With no damping in the storey, the two modes coalesce at this tuning and this equipment damping.
    storey, record, ratio = building(0.5, 0, storeys=1), shaking(), 0.01
    period, damping = 0.5 * (1 + ratio), np.sqrt(ratio / (1 + ratio))
    item = fsr.equipment(ratio, period, 1, damping)
    first, second = fsr.complex_modes(fsr.assemble(storey, item).system).eigenvalues
    assert abs(first / second - 1) < 1e-6
    exact = with_oscillator(storey, record, period, damping, 1, ratio)
    assert fsr.secondary_response(storey, item, record).acceleration.item() == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("interaction", [True, False])
def test_a_pipe_on_the_ground_and_two_floors(interaction):
    pipe = fsr.secondary_system(
        [0.02, 0.03, 0.02], {(1, 2): 9, (2, 3): 7}, {(1, 0): 5, (2, 1): 2, (3, 3): 6}, damping=0.02
    )
    structure, records = with_dashpot(), [shaking(3), shaking(4, 90, 0.01)]
    found = fsr.secondary_response(structure, pipe, records, interaction=interaction)
    system = fsr.assemble(structure, pipe, interaction).system
    for row, record in enumerate(records):
        u, total = simulated(system.mass, system.damping, system.stiffness, record, 40, 15)
        floor_1, _, floor_3, one, two, three = u.T
        forces = [9 * (one - two), 7 * (two - three), 5 * one, 2 * (two - floor_1), 6 * (three - floor_3)]
        assert_allclose(found.acceleration[row], np.abs(total[:, 3:]).max(axis=0), rtol=1.5e-3)
        assert_allclose(found.displacement[row], np.abs(u[:, 3:]).max(axis=0), rtol=1.5e-3)
        assert_allclose(found.force[row], np.abs(forces).max(axis=1), rtol=1.5e-3)


def test_a_spring_that_symmetry_leaves_slack():
    pipe = fsr.secondary_system([0.01, 0.01], {(1, 2): 9}, {(1, 2): 5, (2, 2): 5})
    force = fsr.secondary_response(building(), pipe, shaking()).force
    assert force.sel(spring="1-2") < 1e-10 * force.sel(spring="1-floor 2")


def test_a_tall_building_with_a_long_pipe():
    tower, record = building(3.0, storeys=200), shaking(5, 100)
    springs = {(node, node + 1): 40.0 for node in range(1, 50)}
    pipe = fsr.secondary_system([0.002] * 50, springs, {(1, 120): 40.0, (50, 180): 40.0})
    found = fsr.secondary_response(tower, pipe, record)
    system = fsr.assemble(tower, pipe).system
    _, total = simulated(system.mass, system.damping, system.stiffness, record, 8, 6)
    assert_allclose(found.acceleration, np.abs(total[:, 200:]).max(axis=0), rtol=5e-3)


def test_every_floor_of_a_tall_building_is_in_its_place():
    tower, record = building(1.0, storeys=40), shaking(6, 50)
    peaks = [motion.pga for motion in fsr.floor_motions(tower, record)]
    assert_allclose(fsr.floor_spectrum(tower, record, 0, floors=range(40, 0, -1)), peaks[::-1], rtol=2e-4)


def test_several_records_give_a_list_for_each():
    quiet = fsr.Record(np.zeros(20), 0.01, "quiet")
    moving, still = fsr.floor_motions(building(), [shaking(), quiet])
    assert [motion.name for motion in still] == ["quiet, floor 1", "quiet, floor 2", "quiet, floor 3"]
    assert [motion.pga for motion in still] == [0, 0, 0]
    assert moving[2].pga == fsr.floor_motions(building(), shaking())[2].pga


@pytest.mark.parametrize("interaction", [True, False])
def test_a_building_too_strong_to_yield_answers_as_a_linear_one(interaction):
    strong, record = fsr.shear_building([1.0] * 2, 600.0, strengths=1e6), shaking()
    pipe = fsr.secondary_system([0.05, 0.05], {(1, 2): 9}, {(1, 0): 5, (2, 2): 12})
    found, linear = (
        fsr.secondary_response(s, pipe, record, interaction=interaction) for s in (strong, strong.elastic)
    )
    for name in linear:
        assert_allclose(found[name], linear[name], rtol=0.01)
    options = {"floors": [2, 0], "equipment_mass": 0.1 * interaction}
    found, linear = (fsr.floor_spectrum(s, record, [0, 0.4], **options) for s in (strong, strong.elastic))
    assert_allclose(found, linear, rtol=0.01)


def test_bad_input_is_refused():
    with pytest.raises(TypeError, match="expected a structure"):
        fsr.floor_motions(shaking(), shaking())
    with pytest.raises(TypeError, match="expected a Record"):
        fsr.floor_motions(building(), np.ones(10))
    with pytest.raises(ValueError, match="from 0 to 3"):
        fsr.floor_spectrum(building(), shaking(), 1.0, floors=4)
    with pytest.raises(ValueError, match="equipment_mass"):
        fsr.floor_spectrum(building(), shaking(), 1.0, equipment_mass=-1)
