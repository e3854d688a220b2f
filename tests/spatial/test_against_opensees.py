"""Three-component histories of an eccentric building on soil, and of a pipe on it, beside OpenSeesPy."""

import os
from itertools import count, pairwise

import numpy as np
import pytest

import fsrlib as fsr

PARTS = ["x", "y", "z", "rx", "ry", "rz"]
STEP, END = 0.0005, 3.6


@pytest.fixture(scope="module")
def ops(optional):
    return optional("openseespy.opensees")


def begin(ops):
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    return count(100)


def add(
    ops, tags, nodes, members, bends=(), masses=None, rigid_links=None, springs=None, dashpots=None, fixed=()
):
    """The arguments of `beam_model` in OpenSees; returns each member's first element, and all elements."""
    points = {node: np.array(point, float) for node, point in nodes.items()}
    lumps, firsts, elements = {node: np.zeros(6) for node in nodes}, [], []

    def beam(i, j, s, k=1.0):
        span = points[j] - points[i]
        ops.geomTransf("Linear", tag := next(tags), *([0, 0, 1] if span[:2].any() else [-1, 0, 0]))
        shear = s.shear_area
        ops.element(
            "ElasticTimoshenkoBeam", tag, i, j, s.E, s.G, s.area, s.j, s.iy / k, s.iz / k, shear, shear, tag
        )
        elements.append(tag)
        return tag

    for node, point in points.items():
        ops.node(node, *point)
    for i, j, section in members:
        firsts.append(beam(i, j, section))
        for node in (i, j):
            lumps[node][:3] += section.mass_per_length * np.linalg.norm(points[j] - points[i]) / 2
    for i, j, section, centre in bends:  # all are of 90°
        radius, chain = np.linalg.norm(points[i] - centre), [i]
        for angle in np.linspace(0, np.pi / 2, 9)[1:-1]:
            chain.append(tag := next(tags))
            points[tag] = centre + np.cos(angle) * (points[i] - centre) + np.sin(angle) * (points[j] - centre)
            ops.node(tag, *points[tag])
        k = 1.65 * ((section.outer_diameter - section.wall) / 2) ** 2 / (section.wall * radius)
        firsts.append([beam(*ends, section, k) for ends in pairwise([*chain, j])][0])  # noqa: RUF015
        for node in (i, j):
            lumps[node][:3] += section.mass_per_length * radius * np.pi / 4
    for node, lump in lumps.items():
        extra = (masses or {}).get(node, 0.0)
        ops.mass(node, *(lump + (extra if np.ndim(extra) else [extra] * 3 + [0] * 3)))
    for master, followers in (rigid_links or {}).items():
        for node in followers:
            ops.rigidLink("beam", master, node)
    for node, rates in (springs or {}).items():
        ops.node(tag := next(tags), *points[node])
        ops.fix(tag, *[1] * 6)
        for kind, values, rayleigh in (("Elastic", rates, 1), ("Viscous", dashpots[node], 0)):
            materials = [next(tags) for _ in PARTS]
            for material, value in zip(materials, values, strict=True):
                ops.uniaxialMaterial("Elastic", material, *((value,) if kind == "Elastic" else (0.0, value)))
            link = next(tags)
            ops.element(
                "zeroLength",
                link,
                tag,
                node,
                "-mat",
                *materials,
                "-dir",
                *range(1, 7),
                "-doRayleigh",
                rayleigh,
            )
            elements += [link] * rayleigh
    return firsts, elements


@pytest.fixture(scope="module")
def models(plant):
    building = fsr.beam_model(**plant.building, damping=fsr.Rayleigh(0.04, (1, 5)))
    omega = fsr.modes(fsr.beam_model(**plant.pipe)).frequencies
    # OpenSees cannot damp a pipe by its velocity relative to its supports, but it can by its straining.
    beta = 2 * 0.02 / omega[0]
    pipe = fsr.beam_model(**plant.pipe, damping=fsr.Rayleigh(tuple(beta * omega[:2] / 2)))
    return building, pipe, building.damping.coefficients(fsr.modes(building).frequencies), beta


@pytest.fixture(scope="module")
def histories(ops, plant, shaking, models):
    """By (time, node or member, component): total accelerations, displacements and first-end forces."""
    _, _, (alpha, beta), pipe_beta = models
    tags = begin(ops)
    _, walls = add(ops, tags, **plant.building)
    firsts, pipework = add(ops, tags, **plant.pipe)
    for node, host in plant.attach.items():
        ops.rigidLink("beam", host, node)
    ops.region(1, "-eleOnly", *walls, "-rayleigh", 0.0, beta, 0.0, 0.0)
    ops.region(2, "-nodeOnly", *plant.building["nodes"], "-rayleigh", alpha, 0.0, 0.0, 0.0)
    ops.region(3, "-eleOnly", *pipework, "-rayleigh", 0.0, pipe_beta, 0.0, 0.0)
    records = list(shaking.by_direction.values())
    for axis, record in enumerate(records, start=1):
        ops.timeSeries("Path", axis, "-dt", record.dt, "-values", *record.acceleration)
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    nodes, times = [*plant.building["nodes"], *plant.pipe["nodes"]], np.arange(1, END / STEP) * STEP
    found = []
    for _ in times:
        assert ops.analyze(1, STEP) == 0
        forces = [ops.eleResponse(tag, "localForce")[:6] for tag in firsts[:6]]
        found.append(
            [*map(ops.nodeAccel, nodes), *map(ops.nodeDisp, nodes), *forces, ops.eleForce(firsts[0])[:6]]
        )
    acceleration, displacement, force, held = np.split(
        np.array(found), [len(nodes), 2 * len(nodes), -1], axis=1
    )
    acceleration[..., :3] += np.column_stack(
        [np.interp(times, one.time, one.acceleration) for one in records]
    )[:, None]
    # Where there is no mass, Newmark's acceleration alternates from step to step about the true one.
    acceleration[1:-1] = (acceleration[:-2] + 2 * acceleration[1:-1] + acceleration[2:]) / 4
    return acceleration[1:-1], displacement, force, held[1:-1, 0]


def test_floor_spectra_in_six_components(models, shaking, histories):
    periods = [0.0, *np.geomspace(0.03, 0.6, 12)]
    ours = fsr.floor_spectrum(models[0], shaking, periods, components=PARTS)
    for node, part in np.ndindex(5, 6):
        theirs = fsr.response_spectrum(fsr.Record(histories[0][:, node, part], STEP), periods, kind="sa")
        np.testing.assert_allclose(ours[node, part], theirs, rtol=0.01)


def test_pipe_on_the_building(plant, models, shaking, histories):
    ours = fsr.secondary_response(*models[:2], shaking, attach=plant.attach)
    acceleration, displacement, force, held = histories
    np.testing.assert_allclose(ours.acceleration, np.abs(acceleration[:, 5:]).max(axis=0), rtol=0.01)
    np.testing.assert_allclose(ours.displacement, np.abs(displacement[:, 5:]).max(axis=0), rtol=0.01)
    np.testing.assert_allclose(ours.force.sel(end="first")[:6], np.abs(force).max(axis=0), rtol=0.01)
    on_anchor = plant.pipe["members"][0][2].mass_per_length * 1.25 * acceleration[:, 5] * [1, 1, 1, 0, 0, 0]
    np.testing.assert_allclose(ours.reaction.sel(support=11), np.abs(held + on_anchor).max(axis=0), rtol=0.01)


def test_a_model_taken_from_opensees_responds_as_the_same_beam_model(ops, plant, models, shaking):
    building, _, (alpha, beta), _ = models
    add(ops, begin(ops), **plant.building)
    ops.rayleigh(alpha, beta, 0.0, 0.0)
    taken = fsr.from_opensees()
    np.testing.assert_allclose(fsr.modes(taken).periods, fsr.modes(building).periods, rtol=1e-7)
    spectra = [fsr.floor_spectrum(one, shaking, [0, 0.1, 0.3], nodes=[3, 5]) for one in (taken, building)]
    np.testing.assert_allclose(*spectra, rtol=1e-3)


def test_a_diaphragm_taken_from_opensees_has_its_frequencies(ops):
    tags, column = begin(ops), fsr.Section(3e10, 1.2e10, 0.25, 0.005, 0.008, 0.009, 0.2)
    nodes = {
        4 * z + n + 1: (x, y, 3 * z)
        for z in (0, 1)
        for n, (x, y) in enumerate([(0, 0), (6, 0), (0, 4), (7, 5)])
    }
    parts = {"nodes": nodes | {9: (1, 1, 3)}, "members": [(n, n + 4, column) for n in range(1, 5)]}
    add(ops, tags, **parts, masses={9: (5e4, 5e4, 0, 0, 0, 4e5)})
    for node in range(1, 5):
        ops.fix(node, *[1] * 6)
    ops.fix(9, 0, 0, 1, 1, 1, 0)
    ops.rigidDiaphragm(3, 9, 5, 6, 7, 8)
    taken = fsr.from_opensees(ops)
    ours = fsr.beam_model(
        **parts, fixed=range(1, 5), masses={9: (5e4, 5e4, 0, 0, 0, 4e5)}, diaphragms={9: range(5, 9)}
    )
    ops.constraints("Transformation")
    np.testing.assert_allclose(fsr.modes(ours).frequencies ** 2, ops.eigen("-fullGenLapack", 3), rtol=1e-7)
    np.testing.assert_allclose(fsr.modes(taken).shapes, fsr.modes(ours).shapes, atol=1e-10)
