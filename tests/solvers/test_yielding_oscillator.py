import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.solvers.yielding_oscillator import DAMPING_MODELS, oscillator_floor_spectrum

RULES = [fsr.Bilinear(), fsr.Bilinear(0.1), fsr.Degrading(), fsr.Degrading(0.1), fsr.Degrading(0.03, 0.3)]
STEP = fsr.Record(np.ones(300), dt=0.01)


@pytest.fixture(scope="module")
def kobe():
    record = next(record for record in fsr.record_suite("far-field") if record.name.endswith("NIS090"))
    return fsr.Record(np.pad(record.trimmed(4, 20).acceleration, 1), record.dt)


def define_material(ops, rule, k, strength):
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    if isinstance(rule, fsr.Bilinear):
        ops.uniaxialMaterial("Steel01", 1, strength, k, rule.hardening)
    else:
        envelope = [
            strength,
            strength / k,
            strength * (1 + 999 * max(rule.hardening, 1e-12)),
            1000 * strength / k,
        ]
        mirrored = [-value for value in envelope]
        ops.uniaxialMaterial("Hysteretic", 1, *envelope, *mirrored, 1.0, 1.0, 0.0, 0.0, rule.unloading)


def with_opensees(ops, record, period, strength, rule):
    """Displacement and total acceleration at the record's samples, for 5 % damping."""
    omega = 2 * np.pi / period
    define_material(ops, rule, omega**2, strength)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(2 * 0.05 * omega, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-12, 100)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    rows = [(0.0, 0.0)]
    for ground in record.acceleration[1:]:
        assert ops.analyze(1, record.dt) == 0
        rows.append((ops.nodeDisp(2, 1), ops.nodeAccel(2, 1) + ground))
    return np.transpose(rows)


def differences(ops, record, period, rule):
    """The largest differences from OpenSees in displacement and total acceleration, over their peaks."""
    strength = float(fsr.ductility_spectrum(record, period, 4, hysteresis=rule).yield_acceleration)
    theirs = with_opensees(ops, record, period, strength, rule)
    history = fsr.yielding_history(record, period, strength, hysteresis=rule, substeps=1)
    ours = np.array([history.displacement, history.total_acceleration])[:, : theirs.shape[1]]
    assert np.abs(theirs[0]).max() > 2 * history.yield_displacement
    return np.abs(ours - theirs).max(axis=1) / np.abs(theirs).max(axis=1)


@pytest.fixture(scope="module")
def ops(optional):
    return optional("openseespy.opensees")


@pytest.mark.parametrize("period", [0.2, 0.5, 2.0])
@pytest.mark.parametrize("rule", RULES[:2], ids=repr)
def test_bilinear_histories_match_steel01_at_the_records_step(ops, kobe, rule, period):
    assert differences(ops, kobe, period, rule).max() < 1e-8


@pytest.mark.parametrize("period", [0.3, 0.5, 2.0])
@pytest.mark.parametrize("rule", RULES[2:], ids=repr)
def test_degrading_histories_match_hysteretic_at_the_same_fine_step(ops, kobe, rule, period):
    # The step must be fine because Hysteretic, unlike Degrading, depends on it: see the next test.
    time = np.arange(0, 7, period / 4000)
    fine = fsr.Record(np.pad(np.interp(time + 2, kobe.time, kobe.acceleration), 1), time[1])
    assert differences(ops, fine, period, rule).max() < 1e-3


@pytest.mark.parametrize("rule", RULES[2:], ids=repr)
def test_hysteretic_differs_only_where_a_step_passes_zero_force(ops, kobe, rule):
    # It takes the whole of such a step at the unloading stiffness of the far side, and catches up afterwards.
    history = fsr.yielding_history(kobe, 0.5, hysteresis=rule, ductility=4, substeps=1)
    path = (history.displacement / history.yield_displacement).values
    define_material(ops, rule, 1.0, 1.0)
    ops.testUniaxialMaterial(1)
    theirs = np.array([ops.setStrain(point) or ops.getStress() for point in path])
    ours = rule.forces(path)
    differs = np.abs(ours - theirs) > 1e-9
    begins = np.flatnonzero(differs[1:] & ~differs[:-1])
    assert (ours[begins] * ours[begins + 1] < 0).all()
    assert differs.mean() < 0.05


@pytest.mark.parametrize("damping_model", DAMPING_MODELS)
@pytest.mark.parametrize("rule", RULES[1:3], ids=repr)
def test_energy_balances(kobe, rule, damping_model):
    history = fsr.yielding_history(kobe, 0.5, 2.0, hysteresis=rule, damping_model=damping_model)
    parts = sum(history[f"{name}_energy"] for name in ["kinetic", "damping", "strain", "hysteretic"])
    assert abs(parts - history.input_energy).max() < 1e-8 * history.input_energy.max()
    loops = np.trapezoid(history.spring_force, history.displacement)
    assert history.hysteretic_energy[-1] + history.strain_energy[-1] == pytest.approx(loops)
    assert history.hysteretic_energy[-1] > 0.3 * history.input_energy[-1]


def test_a_strong_oscillator_is_elastic(kobe):
    history = fsr.yielding_history(kobe, 0.4, 1000.0, hysteresis=fsr.Degrading())
    for name, kind in [("displacement", "sd"), ("total_acceleration", "sa")]:
        exact = float(fsr.response_spectrum(kobe, 0.4, kind=kind))
        assert abs(history[name]).max() == pytest.approx(exact, rel=1e-3)
    assert abs(history.hysteretic_energy).max() < 1e-9


def test_the_peak_after_a_short_pulse_is_found():
    # An impulse v gives v²/2 = f u_y (μ − 1/2).
    pulse, strength = fsr.Record([0, 1000, 0], dt=0.001), 0.2
    expected = 0.5 + (2 * np.pi / strength) ** 2 / 2
    history = fsr.yielding_history(pulse, 1.0, strength, damping=0)
    assert history.ductility_reached == pytest.approx(expected, rel=2e-3)


def test_an_undamped_floor_peaks_at_its_strength_and_its_spectrum_is_steady(kobe):
    spectra = []
    for substeps in [10, 20]:
        history = fsr.yielding_history(kobe, 0.5, 2.0, damping=0, substeps=substeps)
        assert abs(history.total_acceleration).max() == pytest.approx(2.0)
        floor = fsr.Record(history.total_acceleration.values, kobe.dt / substeps)
        spectra.append(fsr.response_spectrum(floor, np.geomspace(0.02, 3, 30), kind="sa").values)
    assert spectra[0] == pytest.approx(spectra[1], rel=2e-3)


@pytest.mark.parametrize("period", [0.1, 0.5, 2.0])
def test_a_floor_spectrum_is_that_of_a_finer_and_longer_history(kobe, period):
    strength, periods = float(fsr.response_spectrum(kobe, period)) / 2, period * np.arange(0, 3, 0.05)
    padded = fsr.Record(np.pad(kobe.acceleration, (0, 3000)), kobe.dt)
    history = fsr.yielding_history(padded, period, strength, substeps=80)
    floor = fsr.Record(history.total_acceleration.values, kobe.dt / 80)
    found, peak = oscillator_floor_spectrum(kobe, period, strength, 0.05, RULES[0], periods, np.array([0.01]))
    assert found[0] == pytest.approx(fsr.response_spectrum(floor, periods, 0.01, "sa").values, rel=0.01)
    assert peak == pytest.approx(floor.pga, rel=0.002)


def test_a_dashpot_that_follows_the_stiffness_adds_less_to_the_acceleration(kobe):
    excess = []
    for model in DAMPING_MODELS:
        history = fsr.yielding_history(kobe, 0.5, 2.0, damping_model=model)
        excess.append(float(abs(history.total_acceleration[abs(history.spring_force) == 2]).mean()) - 2)
    assert excess[0] > excess[1] > excess[2] >= 0


def test_a_ductility_stands_in_for_the_strength():
    history = fsr.yielding_history(STEP, 1.0, damping=0, ductility=4)
    assert history.yield_acceleration == pytest.approx(8 / 7, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"record": fsr.Record(np.zeros(9), 0.01)}, ValueError, "all zeros"),
        ({"record": [STEP]}, TypeError, "one Record"),
        ({"period": 0}, ValueError, "period must be positive"),
        ({"yield_acceleration": -1}, ValueError, "yield_acceleration must be positive"),
        ({"yield_acceleration": None}, TypeError, "either"),
        ({"ductility": 2}, TypeError, "either"),
        ({"yield_acceleration": None, "ductility": 0.5}, ValueError, "at least 1"),
        ({"yield_acceleration": None, "ductility": 2, "damping_model": "secant"}, ValueError, "constant"),
        ({"damping": 5}, ValueError, "fraction"),
        ({"damping_model": "rayleigh"}, ValueError, "damping_model"),
        ({"hysteresis": "EP"}, TypeError, "Bilinear"),
        ({"substeps": 10**6}, ValueError, "fewer substeps"),
    ],
)
def test_bad_input_is_refused(change, error, cause):
    with pytest.raises(error, match=cause):
        fsr.yielding_history(**{"record": STEP, "period": 1.0, "yield_acceleration": 1.0} | change)
