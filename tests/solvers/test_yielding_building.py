import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.solvers import _hinges, _yielding_steps
from fsrlib.solvers.yielding_building import yielding_floor_motions

PERIODS = np.append(0.0, np.geomspace(0.02, 3, 30))
SPRINGS = {"hysteresis": fsr.Degrading(), "hinge_stiffness": 6.0}


def frame(strength=1.0, damping=None, **options):
    return fsr.planar_frame(
        [5e4, 5e4, 4e4, 3e4],
        [4.0, 3.0, 3.0, 3.0],
        [6.0, 4.0],
        [2e8, 2e8, 1.5e8, 1e8],
        1.2e8,
        fsr.Rayleigh(0.05) if damping is None else damping,
        column_strengths=strength * np.array([4e5, 3.5e5, 3e5, 2e5]),
        beam_strengths=strength * 2e5,
        **options,
    )


def wall(strength=1.0, **options):
    strengths = strength * np.array([6e6, 4e6, 2.5e6, 1.5e6, 1e6])
    return fsr.cantilever_wall([1e5] * 5, 3.0, 3e10, fsr.Rayleigh(0.05), strengths=strengths, **options)


def storeys(strength=1.0, **options):
    strengths = strength * np.array([1.6e6, 1.3e6, 7e5])
    return fsr.shear_building([2e5, 2e5, 1.5e5], [3e8, 2.5e8, 2e8], strengths=strengths, **options)


BUILDINGS = {
    "frame": frame,
    "frame with modal damping": lambda strength=1.0: frame(strength, 0.03, hysteresis=fsr.Bilinear(0.05)),
    "frame with springs": lambda strength=1.0: frame(strength, **SPRINGS),
    "frame with undamped springs": lambda strength=1.0: frame(strength, **SPRINGS, damped_springs=False),
    "wall": wall,
    "shear building": storeys,
    "degrading shear building": lambda strength=1.0: storeys(strength, hysteresis=fsr.Degrading(0.1)),
    "one storey": lambda strength=1.0: fsr.shear_building([1e4], [4e6], strengths=[strength * 3e4]),
}
each_building = pytest.mark.parametrize("make", BUILDINGS.values(), ids=BUILDINGS)


@pytest.fixture(scope="module")
def kobe():
    record = next(record for record in fsr.record_suite("far-field") if record.name.endswith("NIS090"))
    return fsr.Record(np.pad(record.trimmed(4, 14).acceleration, 1), record.dt, "Kobe")


@pytest.mark.parametrize("name", [name for name in BUILDINGS if "undamped" not in name])
def test_a_building_that_never_yields_gives_the_linear_result(name, kobe):
    strong = BUILDINGS[name](1e3)
    linear = fsr.floor_spectrum(strong.elastic, kobe, PERIODS).values
    assert fsr.floor_spectrum(strong, kobe, PERIODS).values == pytest.approx(linear, rel=0.01)


@each_building
def test_energy_balances(make, kobe):
    history = fsr.building_history(make(), kobe)
    spent = history.kinetic_energy + history.strain_energy + history.damping_energy + history.hinge_energy
    assert history.ductility.max() > 2
    assert history.hinge_energy[-1] > 0.2 * history.input_energy[-1]
    assert abs(spent - history.input_energy).max() < 2e-3 * history.input_energy.max()


@each_building
def test_floor_spectra_are_within_two_percent_of_converged(make, kobe):
    [fine] = yielding_floor_motions(make(), [kobe], refinement=6)
    converged = fsr.response_spectrum(fine, PERIODS, [0.01, 0.05], kind="sa").values
    assert fsr.floor_spectrum(make(), kobe, PERIODS, [0.01, 0.05]).values == pytest.approx(
        converged, rel=0.02
    )


def test_degrading_hinges_that_yield_together_at_a_joint_converge(kobe):
    equal = {"column_strengths": 1e5, "beam_strengths": 1e5, "hysteresis": fsr.Degrading()}
    building = fsr.planar_frame([6e4, 4e4, 5e4], 3.0, [6.0, 4.0], [[2e8, 6e7, 1e8]] * 3, 1.2e8, 0.02, **equal)
    coarse, fine = (
        fsr.response_spectrum(yielding_floor_motions(building, [kobe], n)[0], PERIODS, kind="sa").values
        for n in (2, 6)
    )
    assert coarse == pytest.approx(fine, rel=0.005)


def test_an_undamped_storey_peaks_at_its_yield_acceleration(kobe):
    storey = fsr.shear_building([1e4], [4e6], damping=0.0, strengths=[3e4])
    assert fsr.floor_motions(storey, kobe)[0].pga == pytest.approx(3.0, rel=1e-6)


def test_no_hinge_exceeds_its_strength(kobe):
    forces = abs(fsr.building_history(frame(), kobe).force).max("time")
    assert (forces / frame().hinges.strengths).max() == pytest.approx(1, rel=1e-9)


def test_a_portal_with_a_rigid_beam_is_one_yielding_storey(kobe):
    rule = fsr.Degrading(0.1)
    portal = fsr.planar_frame([1e4], 3.0, 5.0, 4.5e6, 1e14, column_strengths=2.25e4, hysteresis=rule)
    storey = fsr.shear_building([1e4], [4e6], strengths=[3e4], hysteresis=rule)
    expected = fsr.floor_spectrum(storey, kobe, PERIODS).values
    assert fsr.floor_spectrum(portal, kobe, PERIODS).values == pytest.approx(expected, rel=1e-3)


def central_differences(masses, stiffnesses, strengths, damping, record, substeps=40):
    """Total accelerations (time, floor) of a chain of elasto-plastic springs, by the plainest method."""
    dt = record.dt / substeps
    ground = np.interp(np.arange(0, record.duration, dt), record.time, record.acceleration)
    velocity, force, acceleration = np.zeros((3, len(masses)))
    drift, history = np.eye(len(masses)) - np.eye(len(masses), k=-1), []
    for shaking in ground:
        force = np.clip(force + stiffnesses * (drift @ velocity) * dt, -strengths, strengths)
        total = -(force @ drift + damping @ (velocity + acceleration * dt / 2)) / masses
        acceleration = total - shaking
        velocity = velocity + acceleration * dt
        history.append(total)
    return np.array(history)


def test_heavy_equipment_on_a_yielding_roof_matches_central_differences(kobe):
    building, mass, period = storeys(), 8e3, 0.35
    spring, dashpot = mass * (2 * np.pi / period) ** 2, 2 * 0.02 * mass * 2 * np.pi / period
    damping = np.pad(building.elastic.damping, (0, 1))
    damping[2:, 2:] += dashpot * np.array([[1, -1], [-1, 1]])
    hinges, masses = building.hinges, np.append(np.diag(building.elastic.mass), mass)
    chain = masses, np.append(hinges.stiffness, spring), np.append(hinges.strengths, np.inf), damping
    expected = np.abs(central_differences(*chain, kobe, 20)[:, -1]).max()

    ordinate = fsr.floor_spectrum(building, kobe, period, 0.02, floors=3, equipment_mass=mass)
    response = fsr.secondary_response(building, fsr.equipment(mass, period, 3, 0.02), kobe)
    assert ordinate.item() == pytest.approx(expected, rel=0.005)
    assert response.acceleration.item() == pytest.approx(expected, rel=0.005)
    assert fsr.floor_spectrum(building, kobe, period, 0.02, floors=3) > 1.1 * expected


@pytest.mark.parametrize("name", ["frame", "frame with undamped springs", "degrading shear building"])
def test_light_equipment_rides_on_the_floor_motion(name, kobe):
    building, periods = BUILDINGS[name](), [0.0, 0.1, 0.4, 1.5]
    alone = fsr.floor_spectrum(building, kobe, periods, floors=2).values
    carried = fsr.floor_spectrum(building, kobe, periods, floors=2, equipment_mass=1e-3).values
    heavy = fsr.secondary_response(building, fsr.equipment(2e4, 0.4, 2, 0.05), kobe, interaction=False)
    assert carried == pytest.approx(alone, rel=0.01)
    assert heavy.acceleration.item() == pytest.approx(alone[2], rel=0.01)


def test_a_pipe_on_a_building_that_never_yields_gives_the_linear_result(kobe):
    pipe = fsr.secondary_system([400] * 3, {(1, 2): 9e5, (2, 3): 9e5}, {(1, 0): 5e5, (3, 4): 5e5})
    strong = frame(1e3)
    yielding, linear = (fsr.secondary_response(each, pipe, kobe) for each in (strong, strong.elastic))
    for name in linear:
        assert yielding[name].values == pytest.approx(linear[name].values, rel=0.005)


def test_records_in_parallel_give_what_each_gives_alone(kobe):
    records = [kobe.scaled(factor) for factor in (0.5, 1.0, 2.0)]
    for record, together in zip(records, fsr.floor_motions(frame(), records), strict=True):
        assert np.array_equal(together[0].acceleration, fsr.floor_motions(frame(), record)[0].acceleration)


def test_the_unit_of_force_does_not_matter(kobe):
    tiny = fsr.shear_building([2e-4, 2e-4, 1.5e-4], [0.3, 0.25, 0.2], strengths=[1.6e-3, 1.3e-3, 7e-4])
    expected = fsr.floor_spectrum(storeys(), kobe, PERIODS).values
    assert fsr.floor_spectrum(tiny, kobe, PERIODS).values == pytest.approx(expected, rel=1e-6)


def failing_at(monkeypatch, level, failures):
    """Make the kernel stop, this many times, before the step in which the ground passes `level`."""
    march, left = _yielding_steps._march, [failures]

    def stopping(ground, kept, *rest):
        beyond = np.flatnonzero(ground[1:] > level)
        if not (left[0] and len(beyond)):
            return march(ground, kept, *rest)
        left[0] -= 1
        return march(ground, kept[: beyond[0]], *rest)

    monkeypatch.setattr(_yielding_steps, "_march", stopping)
    return left


def test_a_step_that_does_not_converge_is_cut(monkeypatch, kobe):
    expected = fsr.floor_motions(frame(), kobe)[0]
    left = failing_at(monkeypatch, 0.9 * kobe.acceleration.max(), failures=3)
    found = fsr.floor_motions(frame(), kobe)[0]
    assert left == [0]
    assert found.acceleration == pytest.approx(expected.acceleration, abs=2e-3 * expected.pga)


def test_a_step_that_never_converges_names_the_record_and_the_time(monkeypatch):
    failing_at(monkeypatch, 1.2345, failures=np.inf)
    with pytest.raises(ValueError, match=r"no equilibrium at 1\.234\d s of 'ramp'"):
        fsr.floor_motions(frame(), fsr.Record(np.linspace(0, 2, 201), 0.01, "ramp"))


def test_overflow_is_an_error_and_never_a_result():
    samples = np.append(np.zeros(51), [1e307, 0.0])
    with pytest.raises(ValueError, match=r"no equilibrium at 0\.50\d\d s of 'spike'"):
        fsr.floor_motions(frame(), fsr.Record(samples, 0.01, "spike"))


def test_faulty_input_is_refused(kobe):
    with pytest.raises(ValueError, match="is linear: give it strengths"):
        fsr.building_history(frame().elastic, kobe)
    with pytest.raises(TypeError, match="one Record"):
        fsr.building_history(frame(), [kobe])
    with pytest.raises(ValueError, match="too fast to follow"):
        fsr.floor_motions(fsr.shear_building([1.0], [1e14], strengths=[1.0]), kobe)
    with pytest.raises(ValueError, match="yield"):
        fsr.floor_spectrum(frame(), fsr.WhiteNoise(0.01), PERIODS)


def test_a_slow_building_passes_a_pulse_on_to_stiff_equipment():
    slow, pulse = fsr.shear_building([2e5] * 2, 3e6, strengths=1e4), fsr.Record([0, 5.0, 0], 0.02)
    [fine] = yielding_floor_motions(slow, [pulse], refinement=8)
    converged = fsr.response_spectrum(fine, PERIODS, kind="sa").values
    assert fsr.floor_spectrum(slow, pulse, PERIODS).values == pytest.approx(converged, rel=0.02)


def test_damped_springs_is_true_or_false():
    with pytest.raises(TypeError, match="True or False"):
        frame(damped_springs="no", **SPRINGS)


@pytest.mark.parametrize("damped_springs", [True, False])
def test_foreseen_forces_are_those_that_summing_gives(monkeypatch, damped_springs):
    """A tall frame takes the short cut. With a probe that always objects, it sums every force."""
    frame = fsr.planar_frame(
        [60.0] * 5,
        3.0,
        (6.0, 4.5),
        2e5,
        1.4e5,
        column_strengths=np.linspace(300, 120, 5),
        beam_strengths=120.0,
        damping=fsr.Rayleigh(0.05),
        hysteresis=fsr.Degrading(0.02),
        hinge_stiffness=6.0,
        damped_springs=damped_springs,
    )
    record = fsr.simulate(fsr.KanaiTajimi(0.1), 1, duration=4, dt=0.01)[0]
    short = fsr.building_history(frame, record)
    assert (short.ductility > 1).sum() > _hinges._MANY_SLIPPING

    def objecting(*arguments):
        made = _hinges.equations(*arguments)
        made.work[_hinges.PROBE] = np.inf
        return made

    monkeypatch.setattr(_yielding_steps, "equations", objecting)
    summed = fsr.building_history(frame, record)
    for name in ("acceleration", "force"):
        np.testing.assert_allclose(short[name], summed[name], atol=1e-6 * float(abs(summed[name]).max()))
