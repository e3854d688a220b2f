"""One description of a frame or wall, built both in fsrlib and in OpenSeesPy, for benchmarks and tests.

OpenSees gets elastic beam-columns, zero-length springs, and Rayleigh damping on the members alone.
A rigid hinge becomes a very stiff spring.
"""

import os
from dataclasses import dataclass
from itertools import count

import numpy as np
import openseespy.opensees as ops

import fsrlib as fsr
from fsrlib.reproductions.vukobratovic2015 import buildings

RIGID = 3e3
"""A rigid hinge's stiffness over that of its member."""


@dataclass(frozen=True)
class Model:
    """Equal storeys, in kN, m, t and s; a wall has no `bays`. With `springs` the hinges degrade."""

    mass: float
    column_strengths: tuple[float, ...]
    column_rigidity: float
    axial_rigidity: float
    springs: bool
    bays: tuple[float, ...] = ()
    beam_rigidity: float = 0.0
    beam_strength: float = 0.0
    storeys: int = 3
    height: float = 3.0

    @property
    def structure(self) -> fsr.YieldingSystem:
        masses, options = [self.mass] * self.storeys, {"damping": fsr.Rayleigh(0.05)}
        if self.springs:
            factor = 6.0 if self.bays else 3.0
            options |= {"hysteresis": fsr.Degrading(), "hinge_stiffness": factor, "damped_springs": False}
        if not self.bays:
            [strength] = self.column_strengths
            return fsr.cantilever_wall(
                masses, self.height, self.column_rigidity, strengths=strength, **options
            )
        return fsr.planar_frame(
            masses,
            self.height,
            self.bays,
            self.column_rigidity,
            self.beam_rigidity,
            axial_rigidity=self.axial_rigidity,
            column_strengths=self.column_strengths,
            beam_strengths=self.beam_strength,
            **options,
        )


def thesis_model(name: str, springs: bool) -> Model:
    """W03, W10, F03 or F10 of Vukobratović (2015), as the model Q0 or as EP."""
    design, modulus = buildings.DESIGNS[name], buildings.MODULUS
    bending, upright = modulus * (1.0 if springs else 0.5), design.upright
    common = design.mass, design.moments, bending * upright.inertia, modulus * upright.width * upright.depth
    if design.beam is None:
        return Model(*common, springs)
    return Model(*common, springs, (buildings.BAY,), bending * design.beam.inertia, design.beam_moment)


def tall_frame(storeys: int, springs: bool) -> Model:
    """A frame with two unequal bays, whose columns weaken with height."""
    strengths = tuple(np.linspace(90.0 * storeys, 200.0, storeys))
    bending = storeys * (4e4 if springs else 2e4)
    return Model(
        60.0, strengths, bending, 1.5e6 * storeys, springs, (6.0, 4.5), 0.7 * bending, 230.0, storeys
    )


def build(model: Model) -> list[int]:
    """Set up the OpenSees domain, and return the node that carries each floor's mass."""
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    tags, lines, joints = count(1), np.append(0.0, np.cumsum(model.bays)), {}

    def node(line: int, level: int) -> int:
        ops.node(tag := next(tags), float(lines[line]), level * model.height)
        joint = joints.setdefault((line, level), tag)
        if level == 0:
            ops.fix(tag, 1, 1, int(joint == tag))
            return tag
        if tag != joints[0, level]:
            ops.equalDOF(joints[0, level], tag, 1)
        if tag != joint:
            ops.equalDOF(joint, tag, 2)
        return tag

    def hinged(place: tuple[int, int], strength: float, stiffness: float) -> int:
        if not strength:
            return joints[place]
        tag = node(*place)
        if model.springs:
            # A trace of hardening keeps a joint from spinning when all its hinges have yielded.
            envelope = np.array([strength, strength / stiffness, 1.001 * strength, 10.0])
            ops.uniaxialMaterial("Hysteretic", tag, *envelope, *-envelope, 1.0, 1.0, 0.0, 0.0, 0.5)
        else:
            ops.uniaxialMaterial("Steel01", tag, strength, RIGID * stiffness, 0.0)
        ops.element("zeroLength", tag, joints[place], tag, "-mat", tag, "-dir", 3)
        return tag

    def member(ends: list[tuple[int, int]], rigidity: float, strengths: list[float], spring: float) -> None:
        nodes = [hinged(end, float(my), spring * rigidity) for end, my in zip(ends, strengths, strict=True)]
        ops.element("elasticBeamColumn", next(tags), *nodes, model.axial_rigidity, 1.0, rigidity, 1)

    for level, line in np.ndindex(model.storeys + 1, len(lines)):
        node(line, level)
    for level, line in np.ndindex(model.storeys, len(lines)):
        if model.bays:
            strengths, spring = [model.column_strengths[level]] * 2, 6 / model.height
        else:
            strengths, spring = (
                [model.column_strengths[0] * (level == 0), 0],
                3 / model.height / model.storeys,
            )
        member([(line, level), (line, level + 1)], model.column_rigidity, strengths, spring)
    for level, bay in np.ndindex(model.storeys, len(model.bays)):
        ends = [(bay, level + 1), (bay + 1, level + 1)]
        member(ends, model.beam_rigidity, [model.beam_strength] * 2, 6 / model.bays[bay])
    floors = [joints[0, level + 1] for level in range(model.storeys)]
    for floor in floors:
        ops.mass(floor, model.mass, 0.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.test("NormUnbalance", 1e-3, 12)
    ops.algorithm("Newton")
    return floors


def frequencies(model: Model) -> np.ndarray:
    """The circular frequencies, from the flexibility that OpenSees finds under small floor loads."""
    floors, flexibility = build(model), []
    ops.timeSeries("Constant", 1)
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    for loaded in floors:
        ops.pattern("Plain", loaded, 1)
        ops.load(loaded, 1.0, 0.0, 0.0)
        ops.analyze(1)
        flexibility.append([ops.nodeDisp(floor, 1) for floor in floors])
        ops.remove("loadPattern", loaded)
    return np.linalg.eigvalsh(model.mass * np.array(flexibility))[::-1] ** -0.5


def pushover(model: Model, loads: np.ndarray, roof: float, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Floor displacements (step, floor) and base shears, at equal steps of the roof."""
    floors = build(model)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for floor, load in zip(floors, loads, strict=True):
        ops.load(floor, float(load), 0.0, 0.0)
    ops.system("BandGeneral")
    ops.integrator("DisplacementControl", floors[-1], 1, roof / steps)
    ops.analysis("Static")

    def push(increment: float) -> int:
        ops.integrator("DisplacementControl", floors[-1], 1, increment)
        return ops.analyze(1)

    points = []
    for _ in range(steps):
        _advance(push, roof / steps)
        points.append([*(ops.nodeDisp(floor, 1) for floor in floors), ops.getLoadFactor(1) * sum(loads)])
    return np.array(points)[:, :-1], np.array(points)[:, -1]


def floor_accelerations(model: Model, record: fsr.Record, omega: np.ndarray, substeps: int = 1) -> np.ndarray:
    """Total accelerations (floor, time) by Newmark's average acceleration, given the `frequencies`."""
    floors, dt = build(model), record.dt / substeps
    ops.rayleigh(0.1 * omega[0] * omega[1] / (omega[0] + omega[1]), 0.0, 0.1 / (omega[0] + omega[1]), 0.0)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    time = dt * np.arange((len(record.acceleration) - 1) * substeps + 1)
    relative = [[0.0] * len(floors)]
    for _ in time[1:]:
        _advance(lambda step: ops.analyze(1, step), dt)
        relative.append([ops.nodeAccel(floor, 1) for floor in floors])
    return np.array(relative).T + np.interp(time, record.time, record.acceleration)


def _advance(analyse, step: float, cuts: int = 0) -> None:
    """Take a step by Newton's method; where that cycles, with a line search, and then in halves."""
    if analyse(step) == 0:
        return
    ops.algorithm("NewtonLineSearch", "-type", "Bisection", "-tol", 0.1, "-maxIter", 30, "-minEta", 1e-8)
    failed = analyse(step)
    ops.algorithm("Newton")
    if failed and cuts == 16:
        raise RuntimeError(f"OpenSees did not converge at {ops.getTime():g}")
    for _ in range(2 if failed else 0):
        _advance(analyse, step / 2, cuts + 1)
