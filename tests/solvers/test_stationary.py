from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.integrate

import fsrlib as fsr
from fsrlib.solvers.transfer import frequency_response

WHITE = fsr.WhiteNoise(0.002)
SOIL = fsr.KanaiTajimi([0.01, 0.004], [12, 30], [0.6, 0.3], high_pass=(1.5, 0.6))
TABLE = fsr.TabulatedPSD([1, 8, 20, 70], [0.0, 0.02, 0.01, 0.001])


def random_pair(seed):
    """A building with dashpots of its own, and a chain that hangs on the ground and on two floors."""
    rng = np.random.default_rng(seed)
    storeys, nodes = rng.integers(2, 6), rng.integers(2, 5)
    dashpots = fsr.shear_building(np.ones(storeys), rng.uniform(20, 300, storeys)).stiffness
    building = fsr.shear_building(rng.uniform(50, 150, storeys), rng.uniform(1e4, 4e4, storeys), dashpots)
    mass = 10 ** rng.uniform(-3, 1)
    springs = {(n, n + 1): mass * rng.uniform(30, 300) for n in range(1, nodes)}
    supports = {end: mass * rng.uniform(30, 300) for end in [(1, 0), (2, 1), (nodes, storeys)]}
    return building, fsr.secondary_system(mass * rng.uniform(0.5, 2, nodes), springs, supports, 0.02)


def by_quadrature(building, pipe, psd, interaction):
    """One dense solve at each frequency, from the partitions alone, integrated adaptively."""
    n, m = building.dof_count, pipe.node_count
    pick = np.vstack([np.zeros(n), np.eye(n)])[list(pipe.floors)]
    follow = -np.linalg.solve(pipe.stiffness, pipe.coupling) @ pick

    def power(w):
        viscous = 1j * w * pipe.damping
        own = building.stiffness + 1j * w * building.damping - w**2 * building.mass
        link = pipe.coupling @ pick - viscous @ follow
        felt = pick.T @ pipe.support_stiffness @ pick + follow.T @ viscous @ follow
        hung = pipe.stiffness + viscous - w**2 * pipe.mass
        dynamic = np.block([[own + interaction * felt, interaction * link.T], [link, hung]])
        u = np.linalg.solve(dynamic, -np.append(np.diag(building.mass), np.diag(pipe.mass)))
        forces = pipe.force_map @ np.append(u[n:], pick @ u[:n]) / pipe.mass[0, 0] / 100
        return np.abs(np.concatenate([(1 - w**2 * u[n:]) / 100, u[n:], forces])) ** 2 * psd.density(w)

    marks = getattr(psd, "frequencies", np.arange(2.0, 60, 2))
    total = scipy.integrate.quad_vec(power, 0, psd.cutoff or 3e3, epsrel=1e-9, points=marks)[0]
    return np.sqrt(total) * np.repeat([100, 1, 100 * pipe.mass[0, 0]], [m, m, len(pipe.springs)])


def flat(result):
    return np.concatenate([result[name].values for name in ("acceleration", "displacement", "force")])


@pytest.mark.parametrize("seed", range(6))
def test_referee_agrees_with_frequency_domain_quadrature(seed):
    building, pipe = random_pair(seed)
    psd, interaction = [SOIL, TABLE, replace(WHITE, cutoff=45.0)][seed % 3], seed != 4
    result = fsr.secondary_response(building, pipe, psd, interaction=interaction)
    np.testing.assert_allclose(flat(result), by_quadrature(building, pipe, psd, interaction), rtol=1e-6)


def two_mass_variance(mass_ratio, omega, xi_p, xi_s):
    """Total acceleration under unit white noise, by Lyapunov's equation in the link's stretch.

    It is solved in fractions: scipy's solver loses half its digits on the heavy, stiff case.
    """
    mass_ratio, omega, xi_p, xi_s = map(Fraction, (mass_ratio, omega, xi_p, xi_s))
    link, unit = np.array([0, omega**2, 0, 2 * xi_s * omega]), np.eye(4, dtype=object)
    floor = np.array([-1, 0, -2 * xi_p, 0]) + mass_ratio * link
    a = np.vstack([unit[2:], floor, -link - floor])
    rows = Fraction(1) * np.c_[np.kron(a, unit) + np.kron(unit, a), -np.kron(unit[2], unit[2])]
    for k in range(16):
        pivot = k + np.flatnonzero(rows[k:, k])[0]
        rows[[k, pivot]] = rows[[pivot, k]]
        row = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], row)
        rows[k] = row
    return np.pi * float(link @ rows[:, -1].reshape(4, 4) @ link)


@pytest.mark.parametrize(
    ("mass_ratio", "xi_s"), [(0, 0.05), (1e-8, 0.05), (1e-8, 0.01), (0.04**2, 0.01), (0.3, 0.02), (30, 0.02)]
)
@pytest.mark.parametrize("omega", [1.0, 1 + 1e-7, 0.3, 40.0])
def test_exact_and_critical_tuning_agree_with_lyapunov(mass_ratio, xi_s, omega):
    building, noise = fsr.shear_building([1.0], [1.0], 0.05), fsr.WhiteNoise(1.0)
    expected = np.sqrt(two_mass_variance(mass_ratio, omega, 0.05, xi_s))
    item = fsr.equipment(mass_ratio or 1.0, 2 * np.pi / omega, 1, xi_s)
    assembled = fsr.secondary_response(building, item, noise, interaction=mass_ratio > 0)
    ordinate = fsr.floor_spectrum(building, noise, 2 * np.pi / omega, xi_s, equipment_mass=mass_ratio)
    assert assembled.acceleration.item() == pytest.approx(expected, rel=1e-8)
    assert ordinate.item() == pytest.approx(expected, rel=1e-8)


def test_a_double_pole_takes_the_schur_form():
    building = fsr.shear_building([1.0], [1.0], 0.05)
    cascade = fsr.assemble(building, fsr.equipment(1.0, 2 * np.pi, 1, 0.05), interaction=False)
    assert frequency_response(cascade.system).triangle is not None


def test_system_a41_of_asfura():
    building = fsr.shear_building([100] * 5, [2e4] * 5)
    springs = {(n, n + 1): 1.0 for n in range(1, 5)}
    pipe = fsr.secondary_system([0.03203] * 5, springs, {(1, 5): 1.0, (3, 3): 1.0, (5, 1): 1.0}, 0.02)
    assert round(fsr.secondary_response(building, pipe, WHITE).acceleration.sel(node=2).item(), 3) == 4.693


@pytest.mark.parametrize("mass", [0.0, 8.0])
def test_floor_spectrum_equals_one_assembly_for_each_period(mass):
    building, _ = random_pair(11)
    psd = fsr.KanaiTajimi(0.01, duration=12)
    spectrum = fsr.floor_spectrum(
        building, psd, [0.9, 0.05, 0.4], [0.005, 0.1], floors=[2, 0], equipment_mass=mass
    )
    for (floor, xi, period), ordinate in spectrum.to_series().items():
        item = fsr.equipment(mass or 1.0, period, floor, xi)
        alone = fsr.secondary_response(building, item, psd, interaction=mass > 0)
        assert ordinate == pytest.approx(alone.acceleration.item(), rel=1e-7)


def test_rigid_equipment_adds_its_mass_to_the_floor():
    bare, laden = (fsr.shear_building([1.0, m], [90.0, 60.0], np.diag([0.9, 0.4])) for m in (1.0, 1.5))
    carried = fsr.floor_spectrum(bare, SOIL, 0.0, floors=2, equipment_mass=0.5)
    assert carried.item() == pytest.approx(fsr.floor_spectrum(laden, SOIL, 0.0, floors=2).item(), rel=1e-8)


def test_a_tall_building_with_a_long_pipe():
    building = fsr.shear_building([1e5] * 200, [4e9] * 200, fsr.Rayleigh(0.05))
    springs = {(n, n + 1): 1e-3 for n in range(1, 50)}
    pipe = fsr.secondary_system([1e-6] * 50, springs, {(1, 100): 1e-3, (50, 150): 1e-3})
    coupled, cascade = (fsr.secondary_response(building, pipe, SOIL, interaction=on) for on in (True, False))
    np.testing.assert_allclose(flat(coupled), flat(cascade), rtol=1e-6)


def test_monte_carlo_histories_agree_within_sampling_error():
    building, pipe = random_pair(3)
    psd = fsr.KanaiTajimi(0.01, cutoff=100.0)
    system = fsr.assemble(building, pipe).system
    nodes_as_floors = replace(system, floor_map=np.eye(system.dof_count)[building.dof_count :])
    squares = [
        [np.mean(node.acceleration[(node.time > 30) & (node.time < 150)] ** 2) for node in motions]
        for motions in fsr.floor_motions(nodes_as_floors, fsr.simulate(psd, 30, duration=150, dt=0.005))
    ]
    error = np.std(squares, axis=0, ddof=1) / np.sqrt(30)
    expected = fsr.secondary_response(building, pipe, psd).acceleration.values ** 2
    assert np.all(np.abs(np.mean(squares, axis=0) - expected) < 3 * error)
    assert np.all(error < 0.04 * expected)


def test_white_noise_spectra_have_their_closed_forms():
    omega, xi = np.array([0.1, 7.0, 900.0]), 0.003
    velocity = np.sqrt(np.pi * 0.002 / (4 * xi * omega))
    factors = {"sd": 1 / omega, "sv": 1, "psv": 1, "psa": omega, "sa": omega * np.sqrt(1 + 4 * xi**2)}
    for kind, factor in factors.items():
        spectrum = fsr.response_spectrum(WHITE, 2 * np.pi / omega, xi, kind)
        np.testing.assert_allclose(spectrum, factor * velocity, rtol=1e-9)


def test_ground_moments_have_their_closed_form():
    variance = np.pi * 0.01 * 12 * (1 + 4 * 0.6**2) / (4 * 0.6)
    assert fsr.spectral_moments(fsr.KanaiTajimi(0.01, 12, 0.6), orders=[0]) == pytest.approx([variance], 1e-9)


HUT = fsr.shear_building([1.0], [100.0])
UNDAMPED = fsr.shear_building([1.0], [100.0], 0.0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fsr.response_spectrum(WHITE, 1.0, kind="relative_sa"), "diverges"),
        (lambda: fsr.response_spectrum(WHITE, 0.0), "diverges"),
        (lambda: fsr.floor_spectrum(HUT, WHITE, 0.0, floors=0), "diverges"),
        (lambda: fsr.spectral_moments(SOIL, orders=[1]), "diverges"),
        (lambda: fsr.spectral_moments(WHITE, HUT, orders=[3]), "diverges"),
        (lambda: fsr.response_spectrum(SOIL, 1.0, damping=0), "undamped"),
        (lambda: fsr.floor_spectrum(UNDAMPED, SOIL, 1.0), "undamped"),
        (lambda: fsr.secondary_response(UNDAMPED, fsr.equipment(0.1, 1, 1, 0.0), WHITE), "undamped"),
        (lambda: fsr.secondary_system([1, 1], {(1, 2): 5.0}), "unsupported"),
        (lambda: fsr.secondary_system([1, 1], supports={(1, 1): 5.0}), "unsupported"),
    ],
)
def test_no_number_comes_from_a_problem_without_one(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_undamped_equipment_with_mass_is_damped_by_its_building():
    building, noise = fsr.shear_building([2e5] * 3, [3e8] * 3), fsr.WhiteNoise(0.01)
    for period in [0.1, 0.36, 2.0]:
        whole = fsr.secondary_response(building, fsr.equipment(100, period, 3, damping=0), noise)
        found = fsr.floor_spectrum(building, noise, period, 0, floors=3, equipment_mass=100)
        assert found.item() == pytest.approx(whole.acceleration.item(), rel=1e-6)
    with pytest.raises(ValueError, match="undamped"):
        fsr.floor_spectrum(building, noise, 0.3, 0, floors=0, equipment_mass=100)
