import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose, assert_array_equal

import fsrlib as fsr
from fsrlib.solvers.oscillator import KINDS, peak_responses

PERIODS = np.geomspace(0.004, 20, 70)
VARIABLES = {
    "sd": "displacement",
    "sv": "velocity",
    "sa": "total_acceleration",
    "psa": "pseudo_acceleration",
    "relative_sa": "relative_acceleration",
}


def spectrum(samples, dt, periods, damping=0.05, kind="psa"):
    return fsr.response_spectrum(fsr.Record(samples, dt), periods, damping, kind).values


def noise(seed, count=300, smooth=1):
    return np.convolve(np.random.default_rng(seed).normal(size=count), np.ones(smooth) / smooth)


def brute_force(record, period, damping):
    """Every kind of peak from the real state-space form, at 600 points a cycle and 100 a step or more."""
    omega = 2 * np.pi / period
    motion = np.array([[0, 1, 0, 0], [-(omega**2), -2 * damping * omega, -1, 0], [0, 0, 0, 1], [0, 0, 0, 0]])

    def transitions(span, count):
        step, powers = scipy.linalg.expm(motion * span / count), np.eye(4)[None]
        while len(powers) <= count:
            powers = np.concatenate([powers, powers @ (powers[-1] @ step)])
        return powers[: count + 1]

    within, state, states = transitions(record.dt, int(100 + 600 * record.dt / period)), np.zeros(2), []
    for start, change in zip(record.acceleration[:-1], np.diff(record.acceleration), strict=True):
        states.append(within @ [*state, start, change / record.dt])
        state = states[-1][-1, :2]
    u, v, ground, _ = np.vstack([*states, transitions(period, 1000) @ [*state, 0, 0]]).T
    total = -(omega**2) * u - 2 * damping * omega * v
    histories = {"sd": u, "psv": omega * u, "psa": omega**2 * u, "sv": v, "sa": total}
    return {kind: np.abs(y).max() for kind, y in (histories | {"relative_sa": total - ground}).items()}


def test_a_spike_is_not_reported_as_its_own_height():
    assert_allclose(spectrum([0, 1] + [0] * 20, 0.05, [0.001, 0.01, 0.1]), [1.002, 1.014, 1.413], atol=5e-4)


def test_a_peak_between_samples():
    overshoot = 1 + np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2))
    assert spectrum(np.ones(100), 0.01, 0.015) == pytest.approx(overshoot, rel=1e-10)
    assert overshoot == pytest.approx(1.8545, abs=5e-5)


def test_a_peak_after_the_end():
    assert_allclose(spectrum([0] + [1] * 10 + [0], 0.01, [2, 4]), [0.2899, 0.1454], atol=5e-5)


@pytest.mark.parametrize("damping", [0, 1e-12])
def test_no_damping(damping):
    assert spectrum(np.full(201, fsr.G), 0.01, 1, damping, "sd") == pytest.approx(0.4968, abs=5e-5)


def test_integer_periods_keep_their_order_and_the_callers_arrays():
    samples, periods = noise(1), np.array([1, 0, 2])
    psa = spectrum(samples, 0.01, periods)
    assert_allclose(psa, [spectrum(samples, 0.01, 1.0), np.abs(samples).max(), spectrum(samples, 0.01, 2.0)])
    assert_array_equal(periods, [1, 0, 2])
    assert_array_equal(samples, noise(1))


@pytest.mark.parametrize("kind", KINDS)
def test_a_rigid_oscillator_moves_with_the_ground(kind):
    expected = 3 if kind in ("psa", "sa") else 0
    assert_allclose(spectrum([0, 2, -3, 0], 0.01, [0, 1e-300, 1e-9], kind=kind), expected, atol=1e-6)


def test_a_very_soft_oscillator_stands_still():
    # This pulse moves the ground by 2 dt² and leaves it at rest.
    samples, periods = [0, 1, 0, -1, 0, 0], [1e4, 1e7, 1e30]
    assert_allclose(spectrum(samples, 0.01, periods, 0, "sd"), 2e-4, rtol=1e-4)
    assert_allclose(spectrum(samples, 0.01, periods, 0, "sv"), 1e-2, rtol=1e-4)
    assert_allclose(spectrum(samples, 0.01, periods, 0, "relative_sa"), 1, rtol=1e-4)


def test_units_of_the_file_do_not_matter(tmp_path):
    found = []
    for units, size in {"g": fsr.G, "m/s2": 1, "cm/s2": 0.01}.items():
        np.savetxt(tmp_path / "motion.txt", noise(2) / size)
        found.append(
            fsr.response_spectrum(fsr.read_record(tmp_path / "motion.txt", units=units, dt=0.01), PERIODS)
        )
    assert_allclose(found, [spectrum(noise(2), 0.01, PERIODS)] * 3, rtol=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_is_the_true_peak(seed):
    random = np.random.default_rng(seed)
    record = fsr.Record(noise(seed, [2, 16, 17, 33, 48, 90, 150, 200][seed], smooth=1 + seed % 3 * 4), 0.01)
    # Whole and half cycles in a step make the sampled motion degenerate.
    periods = np.append(10 ** random.uniform(-2.7, 1.5, 9), [0.005, 0.01, 0.02])
    damping = np.append(random.choice([0, 0.02, 0.05, 0.3, 0.999], 9), [0, 0, 0])
    expected = [brute_force(record, *oscillator) for oscillator in zip(periods, damping, strict=True)]
    for kind in KINDS:
        excess = peak_responses([record], periods, damping, kind)[0] / [peaks[kind] for peaks in expected] - 1
        assert excess.min() > -1e-8, kind
        assert excess.max() < 2e-4, kind


@pytest.mark.parametrize("samples", [[1, 1], [0, 1], [1, 0], [1, -1, 1], [0, 1, 0]])
@pytest.mark.parametrize("damping", [0, 0.7, 1 - 1e-12])
def test_the_shortest_records_at_extreme_periods_and_dampings(samples, damping):
    record, periods = fsr.Record(samples, 0.01), [3.1e-4, 0.01, 0.04, 1e3]
    expected = [brute_force(record, period, damping) for period in periods]
    for kind in KINDS:
        found = peak_responses([record], periods, damping, kind)[0]
        assert_allclose(found, [peaks[kind] for peaks in expected], rtol=2e-4, err_msg=kind)


def test_mixed_steps_repeated_periods_and_narrow_types():
    records = [fsr.Record(noise(6, 20).astype(np.float32), 0.125), fsr.Record(np.int8([0, 127, -128]), 1)]
    periods = np.float32([2, 0.5, 2, 1])
    expected = [[brute_force(record, float(T), 0.05)["psa"] for T in periods] for record in records]
    assert_allclose(fsr.response_spectrum(records, periods), expected, rtol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_long_periods_on_their_own_skip_samples_but_no_peak(seed):
    record, periods = fsr.Record(noise(seed, 400, smooth=1 + 6 * seed), 0.01), np.geomspace(0.43, 9, 8)
    damping = np.random.default_rng(seed).choice([0, 0.05, 0.9], 8)
    expected = [brute_force(record, *oscillator) for oscillator in zip(periods, damping, strict=True)]
    for kind in KINDS:
        found = peak_responses([record], periods, damping, kind)[0]
        assert_allclose(found, [peaks[kind] for peaks in expected], rtol=3e-5, err_msg=kind)


@pytest.mark.parametrize("smooth", [1, 30])
@pytest.mark.parametrize("kind", ["psa", "sv", "sa", "relative_sa"])
def test_the_bounds_never_skip_the_peak_of_a_long_record(kind, smooth):
    record = fsr.Record(noise(3, 1500, smooth), 0.01)
    finer = fsr.Record(
        np.interp(
            np.linspace(0, record.duration, 13 * (len(record.time) - 1) + 1), record.time, record.acceleration
        ),
        0.01 / 13,
    )
    coarse, fine = peak_responses([record, finer], np.geomspace(0.002, 5, 200), [[0], [0.05], [0.6]], kind)
    assert_allclose(coarse, fine, rtol=1e-7)


def test_agreement_with_the_spectrum_that_peer_published(samples):
    [table] = (samples / "peer_at2").glob("RSN8883*psa5.csv")
    [path] = (samples / "peer_at2").glob("RSN8883*.AT2")
    periods, published = np.loadtxt(table, delimiter=",", skiprows=1).T
    ratio = fsr.response_spectrum(fsr.read_record(path), periods).values / fsr.G / published
    # PEER takes its peaks at the samples, which can only be lower, and more so at short periods.
    assert len(periods) == 111
    assert_allclose(ratio[periods >= 0.1], 1, atol=6e-3)
    assert_allclose(ratio[periods >= 1], 1, atol=3e-4)
    assert_allclose(ratio, 1, atol=0.025)
    assert ratio[periods >= 0.1].min() > 1 - 2e-4


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_scaling_shifting_and_padding(seed, kind):
    random = np.random.default_rng(seed)
    samples = np.pad(noise(seed, smooth=1 + 5 * seed), 1)
    factor, zeros = -(10 ** random.uniform(-9, 9)), np.zeros(random.integers(1, 500))

    def of(motion):
        return spectrum(motion, 0.01, PERIODS, [0, 0.05], kind)

    assert_allclose(of(factor * samples), abs(factor) * of(samples), rtol=1e-9)
    assert_allclose(of(np.append(zeros, samples)), of(samples), rtol=1e-9)
    assert_allclose(of(np.append(samples, zeros)), of(samples), rtol=1e-9)


def test_stretching_time_stretches_the_periods():
    assert_allclose(spectrum(noise(4), 0.03, 3 * PERIODS), spectrum(noise(4), 0.01, PERIODS), rtol=1e-9)


def test_stillness_has_no_response():
    assert not spectrum(np.zeros(50), 0.01, [0, 0.1, 1]).any()


@pytest.mark.parametrize("count", [1, 3])
def test_threads_and_batches_change_nothing(monkeypatch, count):
    records = [fsr.Record(noise(seed, 9000 + seed, 20), 0.005 * (1 + seed)) for seed in range(count)]
    periods = np.random.default_rng(0).permutation(np.geomspace(0.01, 10, 301))
    monkeypatch.setenv("FSRLIB_THREADS", "3")
    together = peak_responses(records, periods, 0.05)
    for record, row in zip(records, together, strict=True):
        assert_allclose(row[::20], [peak_responses([record], T, 0.05)[0] for T in periods[::20]], rtol=1e-9)


@pytest.mark.parametrize("damping", [0, 0.05])
@pytest.mark.parametrize("period", [0, 0.0007, 0.015, 0.3, 8])
def test_the_peak_of_a_history_is_the_ordinate(period, damping):
    record = fsr.Record(noise(5, 60), 0.01)
    history = fsr.oscillator_history(record, period, damping)
    assert np.all(np.diff(history.time) > 0)
    for kind, name in VARIABLES.items():
        ordinate = fsr.response_spectrum(record, period, damping, kind)
        assert float(abs(history[name]).max()) == pytest.approx(float(ordinate), rel=1e-8)
        assert history[name].units == ordinate.units


def test_the_history_of_a_step_is_the_closed_form():
    history = fsr.oscillator_history(fsr.Record(np.ones(101), 0.01), 0.4, 0).sel(time=slice(0, 1))
    omega = 2 * np.pi / 0.4
    phase = omega * history.time.values
    assert_allclose(history.displacement, (np.cos(phase) - 1) / omega**2, atol=1e-14)
    assert_allclose(history.velocity, -np.sin(phase) / omega, atol=1e-13)
    assert_allclose(history.relative_acceleration, -np.cos(phase), atol=1e-12)
    assert_allclose(history.total_acceleration, 1 - np.cos(phase), atol=1e-12)


@pytest.mark.parametrize(
    ("periods", "damping", "kind", "cause"),
    [
        (1, 5, "psa", "for 5 % write 0.05"),
        (1, -0.01, "psa", "damping must be zero or positive"),
        (-1, 0.05, "psa", "not negative"),
        (np.nan, 0.05, "psa", "finite"),
        ([], 0.05, "psa", "empty"),
        ([1, 2, 3], [0.02, 0.05], "psa", "equal length"),
        (1, 0.05, "pga", "kind must be one of"),
    ],
)
def test_bad_oscillators_are_refused(periods, damping, kind, cause):
    with pytest.raises(ValueError, match=cause):
        peak_responses([fsr.Record([0, 1], 0.01)], periods, damping, kind)


@pytest.mark.parametrize("threads", ["0", "two", "-1"])
def test_a_bad_thread_count_is_refused(monkeypatch, threads):
    monkeypatch.setenv("FSRLIB_THREADS", threads)
    with pytest.raises(ValueError, match="FSRLIB_THREADS must be a whole number"):
        spectrum(noise(7, 9000), 0.01, np.geomspace(0.1, 1, 300))


def test_a_history_is_of_one_record_and_one_oscillator():
    with pytest.raises(TypeError, match="one Record"):
        fsr.oscillator_history([0, 1, 0], 1.0)
    with pytest.raises(ValueError, match="one number"):
        fsr.oscillator_history(fsr.Record([0, 1], 0.01), [1.0, 2.0])
