"""What must hold for any spatial model, tried on seeded ones, and closed forms for its members."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fsrlib as fsr

PERIODS = [0.0, 0.08, 0.25]
CODE = fsr.Eurocode8(2.0, "B")
NOISE = fsr.KanaiTajimi(0.01, 15.0, 0.6, cutoff=200.0, duration=10.0)
PARTS = ["x", "y", "z", "rx", "ry", "rz"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def random_frame(seed, turn, mass="lumped"):
    """A crooked chain with a brace, a bend, a skew spring, a hanging bar and an eccentric mass."""
    rng = np.random.default_rng(seed)
    points = np.cumsum(rng.uniform(0.5, 2, (5, 3)) * rng.choice([-1, 1], (5, 3)), axis=0)
    centre = points[4] + [1, 0, 0]
    points = [*points, centre + np.array([0, 0.6, 0.8]), points[2] + [0.4, 0.3, 0.2], points[3] + [1.0, 1, 1]]
    beam, bar = fsr.Section(2e11, 8e10, 0.02, 4e-4, 9e-4, 5e-4, 0.01, 150.0), fsr.Section.bar(2e11, 1e-3)
    members = [(n, n + 1, beam, turn @ rng.standard_normal(3)) for n in range(4)]
    return fsr.beam_model(
        {n: turn @ point for n, point in enumerate(points)},
        [*members, (0, 3, bar), (3, 7, bar)],
        [(4, 5, beam, turn @ centre, 2.0)],
        [0],
        mass,
        masses={6: 400.0},
        rigid_links={2: [6]},
        springs={5: {tuple(turn @ [1.0, 2, 2]): 3e6}},
    )


@pytest.mark.parametrize(("seed", "mass"), [(0, "lumped"), (1, "consistent")])
def test_turning_model_and_shaking_together_changes_nothing(seed, mass, shaking):
    turn = Rotation.random(random_state=seed).as_matrix()
    still, turned = random_frame(seed, np.eye(3), mass), random_frame(seed, turn, mass)
    np.testing.assert_allclose(fsr.modes(turned, 12).periods, fsr.modes(still, 12).periods, rtol=1e-7)
    rows = turn @ [record.acceleration for record in shaking.by_direction.values()]
    motions = [
        fsr.floor_motions(model, ground, [5])[5].by_direction.values()
        for model, ground in (
            (still, shaking),
            (turned, fsr.Components(*(fsr.Record(row, 0.01) for row in rows))),
        )
    ]
    times = shaking.x.time
    first, second = (
        np.array([np.interp(times, one.time, one.acceleration) for one in part]) for part in motions
    )
    np.testing.assert_allclose(second, turn @ first, atol=1e-5 * np.abs(first).max())
    # Under one spectrum along every axis, CQC and SRSS give members' forces that know no axes.
    forces = [
        fsr.modal_response(model, fsr.Components(CODE, CODE, CODE), "force") for model in (still, turned)
    ]
    np.testing.assert_allclose(*forces, rtol=1e-5, atol=1e-7 * float(forces[0].max()))


def test_records_are_turned_about_z(shaking):
    quarter = shaking.turned(90)
    np.testing.assert_allclose(quarter.y.acceleration, shaking.x.acceleration, atol=1e-12)
    np.testing.assert_allclose(quarter.x.acceleration, -shaking.y.acceleration, atol=1e-12)


def tower(seed):
    """Equally stiff in x and y, so that its modes come in pairs."""
    rng, nodes = np.random.default_rng(seed), {n: (0, 0, 4.0 * n) for n in range(4)}
    members = [
        (n, n + 1, fsr.Section(3e10, 1.2e10, 4, *[rng.uniform(5, 9)] * 2, 9, 2), (1, 0.7, 0))
        for n in range(3)
    ]
    return fsr.beam_model(nodes, members, fixed=[0], masses={n: rng.uniform(2e5, 4e5) for n in (1, 2, 3)})


@pytest.mark.parametrize("method", fsr.FLOOR_METHODS)
def test_a_symmetric_building_has_no_cross_response(method, shaking):
    ground = fsr.Components(y=shaking.y if method == "history" else CODE)
    spectra = fsr.floor_spectrum(tower(3), ground, PERIODS, method=method)
    assert spectra.sel(component="y").min() > 0.5
    assert spectra.sel(component=["x", "z"]).max() < 1e-9


def test_srss_finds_no_cross_response_in_twin_modes():
    moved = fsr.modal_response(tower(4), fsr.Components(x=CODE), method="srss")
    assert moved.sel(component="y").max() < 1e-9 * moved.sel(component="x").max()


@pytest.fixture(scope="module")
def both_ways():
    rng = np.random.default_rng(5)
    masses, stiffnesses = rng.uniform(1e5, 3e5, 3), rng.uniform(2e8, 4e8, 3)
    spatial = fsr.beam_model(
        {n: (0, 0, 3.0 * n) for n in range(4)},
        fixed=[0],
        masses={n + 1: {"x": mass} for n, mass in enumerate(masses)},
        springs={(n, n + 1): {"x": k} for n, k in enumerate(stiffnesses)},
    )
    return fsr.shear_building(masses, stiffnesses, heights=3.0), spatial


@pytest.mark.parametrize("method", fsr.FLOOR_METHODS)
def test_a_planar_building_built_both_ways_has_one_spectrum(both_ways, method, shaking):
    ground, extra = shaking.x if method == "history" else CODE, {}
    if method in ("history", "stationary", "igusa1983"):
        extra = {"equipment_mass": 3e3}
    planar = fsr.floor_spectrum(both_ways[0], ground, PERIODS, method=method, floors=[0, 1, 3], **extra)
    spatial = fsr.floor_spectrum(
        both_ways[1],
        fsr.Components(x=ground),
        PERIODS,
        method=method,
        nodes=[0, 1, 3],
        components="x",
        **extra,
    )
    np.testing.assert_allclose(spatial, planar, rtol=1e-3 if method == "history" else 1e-7)
    assert spatial.attrs.items() >= planar.attrs.items()


@pytest.mark.parametrize("method", fsr.MODAL_METHODS)
def test_a_planar_building_built_both_ways_has_one_modal_response(both_ways, method):
    options = {} if method == "stationary" else {"mode_count": 2}
    for planar, spatial in [
        ("displacement",) * 2,
        ("acceleration",) * 2,
        ("base_shear",) * 2,
        ("base_shear", "reaction"),
    ]:
        expected = np.atleast_1d(fsr.modal_response(both_ways[0], NOISE, planar, method, **options))
        found = fsr.modal_response(both_ways[1], fsr.Components(x=NOISE), spatial, method, **options)
        np.testing.assert_allclose(np.ravel(found.sel(component="x"))[-len(expected) :], expected, rtol=1e-7)


@pytest.mark.parametrize("variant", ["refined", "published"])
@pytest.mark.parametrize("method", fsr.SECONDARY_METHODS)
def test_a_planar_pipe_built_both_ways_has_one_response(both_ways, method, variant, shaking):
    ground = shaking.x if method == "history" else NOISE
    chain = fsr.secondary_system([300, 500], {(1, 2): 2e5}, {(1, 0): 3e5, (2, 3): 1e5}, damping=0.03)
    pipe = fsr.beam_model(
        {"low": (0, 0, 0), 1: (0, 0, 3), 2: (0, 0, 6), "high": (0, 0, 9)},
        fixed={"low": "x", "high": "x"},
        damping=0.03,
        masses={1: {"x": 300}, 2: {"x": 500}},
        springs={("low", 1): {"x": 3e5}, (1, 2): {"x": 2e5}, (2, "high"): {"x": 1e5}},
    )
    planar = fsr.secondary_response(both_ways[0], chain, ground, method, variant=variant)
    found = fsr.secondary_response(both_ways[1], pipe, fsr.Components(x=ground), method, variant=variant).sel(
        component="x"
    )
    np.testing.assert_allclose(found.acceleration.sel(node=[1, 2]), planar.acceleration, rtol=1e-3)
    np.testing.assert_allclose(found.displacement.sel(node=[1, 2]), planar.displacement, rtol=1e-3)
    np.testing.assert_allclose(found.reaction, planar.force[1:], rtol=1e-3)


def test_the_stationary_referee_adds_moments_and_the_others_peaks(plant):
    building, rms = fsr.beam_model(**plant.building), replace(NOISE, duration=None)

    def spectra(ground, axes, **options):
        return fsr.floor_spectrum(
            building, fsr.Components(**dict.fromkeys(axes, ground)), PERIODS, nodes=5, **options
        )

    np.testing.assert_allclose(spectra(rms, "xy"), np.hypot(spectra(rms, "x"), spectra(rms, "y")))
    assert np.abs(spectra(NOISE, "xy") / np.hypot(spectra(NOISE, "x"), spectra(NOISE, "y")) - 1).max() > 0.005
    low, middle, high = np.sort([spectra(CODE, axis, method="yasui1993") for axis in "xyz"], axis=0)
    np.testing.assert_allclose(
        spectra(CODE, "xyz", method="yasui1993", directions="100-40-40"), high + 0.4 * (low + middle)
    )


def test_a_timoshenko_cantilever_and_a_quarter_circle_have_their_closed_forms():
    e, g, area, inertia, j, shear, radius, k = 2e11, 8e10, 5e-3, 2e-5, 4e-5, 2.5e-3, 2.0, 3.0
    section = fsr.Section(e, g, area, inertia, inertia, j, shear)
    tip = {"fixed": [1], "masses": {2: {"z": 100.0}}}
    straight = fsr.beam_model({1: (0, 0, 0), 2: (0.3, 0.4, 0)}, [(1, 2, section)], **tip)
    bent = fsr.beam_model(
        {1: (radius, 0, 0), 2: (0, radius, 0)}, bends=[(1, 2, section, (0, 0, 0), k)], **tip
    )
    arc = radius**3 * (k * np.pi / 4 / (e * inertia) + (3 * np.pi / 4 - 2) / (g * j)) + np.pi * radius / 2 / (
        g * shear
    )
    for model, flexibility, error in (
        (straight, 0.5**3 / (3 * e * inertia) + 0.5 / (g * shear), 1e-9),
        (bent, arc, 5e-3),
    ):
        assert fsr.modes(model).frequencies == pytest.approx([(100 * flexibility) ** -0.5], rel=error)


def test_a_consistent_beam_has_the_classical_frequencies_and_its_weight_as_reaction():
    section = fsr.Section(2e11, 8e10, 5e-3, 2e-5, 2e-5, 4e-5, 0, 40.0)
    nodes = {n: (n / 2, 0, 0) for n in range(9)}
    beam = fsr.beam_model(nodes, [(n, n + 1, section) for n in range(8)], fixed=[0], mass="consistent")
    exact = (np.array([1.875104, 4.694091]) / 4) ** 2 * np.sqrt(2e11 * 2e-5 / 40)
    np.testing.assert_allclose(fsr.modes(beam, 4).frequencies, np.repeat(exact, 2), rtol=2e-4)
    level = fsr.Components(z=fsr.TabulatedSpectrum([0, 0.01, 10], [1.0] * 3))
    held = fsr.modal_response(beam, level, "reaction", "lindley_yow", mode_count=2)
    np.testing.assert_allclose(held.sel(node=0, component=["z", "ry"]), [160, 320])


def test_a_model_in_other_units_gives_the_same_response(plant, shaking):
    def post(mm):
        steel = fsr.Section.pipe(0.2 * mm, 0.01 * mm, 2e11 / mm**2, density=7850 / mm**4)
        return fsr.beam_model(
            {1: (0, 0, 0), 2: (0, 0, 4 * mm)}, [(1, 2, steel)], fixed=[1], units=None if mm == 1 else "N, mm"
        )

    si, small = (fsr.floor_spectrum(post(mm), shaking, PERIODS, nodes=2) for mm in (1, 1000))
    np.testing.assert_allclose(fsr.to_units(small, "m/s²"), si, rtol=1e-3)
    si, small = (
        fsr.pipe_response(post(mm), CODE, movements={"every support": 0.01 * mm}) for mm in (1, 1000)
    )
    np.testing.assert_allclose(fsr.to_units(small.moment, "N·m"), si.moment, atol=1e-6)
    np.testing.assert_allclose(
        small.displacement.sel(component="x") / 1000, si.displacement.sel(component="x")
    )


def test_a_model_survives_pickling(plant):
    building = fsr.beam_model(**plant.building)
    np.testing.assert_allclose(
        fsr.modes(pickle.loads(pickle.dumps(building))).periods, fsr.modes(building).periods
    )


def test_components_of_unequal_step_and_length_act_together(plant, shaking):
    building = fsr.beam_model(**plant.building)
    uneven = fsr.Components(
        shaking.x.resampled(0.005), fsr.Record(np.pad(shaking.y.acceleration, (0, 50)), 0.01)
    )
    spectra = [
        fsr.floor_spectrum(building, one, PERIODS, nodes=5) for one in (uneven, replace(shaking, z=None))
    ]
    np.testing.assert_allclose(*spectra, rtol=2e-3)


def test_suites_keep_their_records_apart():
    pairs = fsr.record_pairs()
    spectra = fsr.floor_spectrum(tower(0), pairs[:2], PERIODS, [0.02, 0.05], nodes=[0, 3])
    assert len(pairs.x) == 22
    assert spectra.dims == ("record", "node", "component", "damping", "period")
    on_ground = fsr.response_spectrum(pairs[:2], PERIODS, [0.02, 0.05], "sa")
    np.testing.assert_allclose(spectra.sel(node=0, component=["x", "y"]), on_ground, rtol=2e-3)
