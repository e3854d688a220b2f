"""A mistake in a spatial model or its analysis gets an error that names the place."""

import numpy as np
import pytest

import fsrlib as fsr

STEEL, BAR = fsr.Section.pipe(0.2, 0.01, 2e11, density=7850), fsr.Section.bar(2e11, 1e-3, 8.0)
NODES = {1: (0, 0, 0), 2: (0, 0, 3), 3: (0, 1, 4)}
SOUND = {"nodes": NODES, "members": [(1, 2, STEEL)], "bends": [(2, 3, STEEL, (0, 1, 3))], "fixed": [1]}
CODE = fsr.Eurocode8(2.0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fixed": {1: ("x", "y", "z", "rx", "ry")}}, "mechanism: node . a"),
        ({"fixed": None}, "mechanism: node"),
        ({"nodes": NODES | {4: (1, 2, 5)}, "members": [(1, 2, STEEL), (3, 4, BAR)]}, "mechanism.*node 4"),
        (
            {"nodes": NODES | {4: (0, 1, 5)}, "members": [(1, 2, STEEL), (3, 4, BAR)]},
            "nothing holds node 4 along x",
        ),
        ({"nodes": NODES | {"valve": (5, 5, 5)}}, "node 'valve' is loose"),
        (
            {"nodes": NODES | {4: (0, 1, 4)}, "members": [(1, 2, STEEL), (3, 4, STEEL)]},
            "member 2, from node 3 to node 4, has no length",
        ),
        ({"bends": [(2, 3, STEEL, (0, 1.2, 3))]}, "bend 1, from node 2 to node 3, does not fit its centre"),
        ({"bends": [(2, 3, STEEL, (0, 0.5, 3.5))]}, "bend 1.*in line"),
        ({"bends": [(2, 3, STEEL, (0, 1, 3), -1)]}, "flexibility factor of bend 1"),
        ({"members": [(1, 9, STEEL)]}, "member 1 names node 9"),
        ({"members": [(1, 2)]}, "member 1 must be"),
        ({"members": [(1, 2, STEEL, (0, 0, 1))]}, "z axis of member 1"),
        ({"nodes": NODES | {2: (0, 3)}}, "node 2 must be three"),
        ({"fixed": {1: "w"}}, "component of node 1"),
        ({"masses": {2: -1.0}}, "mass at node 2"),
        ({"springs": {7: 1e5}}, "springs names node 7"),
        ({"rigid_links": {2: [3], 3: [2]}}, "ring of masters"),
        ({"diaphragms": {2: [1]}}, "node 1 along x is fixed and also follows"),
        ({"damping": 5}, "write 0.05"),
        ({"units": "furlongs"}, "units must name"),
    ],
)
def test_a_faulty_beam_model(change, message):
    with pytest.raises(ValueError, match=message):
        fsr.beam_model(**SOUND | change)


@pytest.mark.parametrize(
    ("stiffness", "dofs", "message"),
    [
        ([[1, -1], [-1, 1]], [(1, "x"), (2, "x")], "mechanism: node . along x"),
        ([[1, 2], [2, 1]], [(1, "x"), (2, "x")], "unstable.*node"),
        ([[2, -1], [0, 1]], [(1, "x"), (2, "x")], "both triangles"),
        ([[2, -1], [-1, 1]], [(1, "x"), (1, "x")], "node 1 along x twice"),
        ([[2, -1], [-1, 1]], [(1, "x"), (2, 1)], "component of node 2"),
        ([[2, -1], [-1, 1]], [(1, "x")], "1 labels"),
    ],
)
def test_faulty_matrices(stiffness, dofs, message):
    with pytest.raises(ValueError, match=message):
        fsr.spatial_system([1.0, 1.0], stiffness, dofs)


POST, STILL = fsr.beam_model(**SOUND), fsr.Record(np.zeros(9), 0.01)
ALONG_X = fsr.Components(x=CODE)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fsr.floor_spectrum(POST, CODE, 0.1), r"Components\(x="),
        (lambda: fsr.floor_spectrum(fsr.shear_building([1], [9]), ALONG_X, 0.1), "one component"),
        (lambda: fsr.floor_spectrum(POST, ALONG_X, 0.1, nodes=[8]), "no node 8"),
        (lambda: fsr.floor_spectrum(POST, ALONG_X, 0.1, floors=[1]), "give nodes"),
        (lambda: fsr.floor_spectrum(POST, ALONG_X, 0.1, directions="100-40-40"), "exactly"),
        (lambda: fsr.floor_spectrum(POST, fsr.Components(CODE, fsr.WhiteNoise(1.0)), 0.1), "rms"),
        (lambda: fsr.floor_spectrum(POST, fsr.Components([STILL] * 2, [STILL]), 0.1), "2 along x, 1 along y"),
        (lambda: fsr.floor_spectrum(POST, fsr.Components(z=CODE), 0.1, method="asce7_22"), "horizontal"),
        (lambda: fsr.modal_response(POST, ALONG_X, mode_count=7), "mode_count.*1 to 6"),
        (lambda: fsr.secondary_response(POST, POST, ALONG_X, attach={2: 3}), "attach names node 2"),
        (lambda: fsr.secondary_response(POST, POST, ALONG_X, attach={}), r"supports \[1\]"),
        (lambda: fsr.secondary_response(POST, fsr.equipment(1, 1, 1), ALONG_X), "equipment_mass"),
        (lambda: fsr.secondary_response(POST, fsr.with_units(POST, "kip, in"), ALONG_X), "kip"),
        (lambda: fsr.pipe_response(POST, {"roof": CODE}, {1: "attic"}), "level 'attic'"),
        (lambda: fsr.Components(), "at least one"),
    ],
)
def test_a_faulty_analysis(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_pipe_in_its_own_coordinates_is_questioned():
    with pytest.warns(UserWarning, match="share one origin"):
        fsr.secondary_response(POST, POST, fsr.Components(x=fsr.WhiteNoise(1.0, cutoff=50.0)), attach={1: 3})


def test_a_mechanism_that_rounding_has_hidden_is_questioned():
    with pytest.warns(UserWarning, match="look for a mechanism at node"):
        fsr.modes(fsr.spatial_system([1.0, 1.0], [[1000.001, -1000], [-1000, 1000]], [(1, "x"), (2, "x")]))


@pytest.mark.parametrize("seed", range(10))
def test_a_crooked_pipe_that_can_spin_between_two_pins_is_a_mechanism(seed):
    points = np.cumsum(np.random.default_rng(seed).uniform(-3, 3, (30, 3)), axis=0)
    members = [(n, n + 1, STEEL) for n in range(29)]
    with pytest.raises(ValueError, match="mechanism"):
        fsr.beam_model(dict(enumerate(points)), members, fixed=dict.fromkeys([0, 29], ("x", "y", "z")))
