"""Errors of linear spectra and floor spectra on seeded awkward cases, none left out.

Run `python benchmarks/accuracy/history.py`. The referees use scipy alone and look at a fine grid of
instants, so they are themselves up to about 0.04 % low.
"""

import sys

import numpy as np
import scipy.linalg
import scipy.signal

import fsrlib as fsr

OSCILLATORS, BUILDINGS = 500, 200
COARSE_STEP = 0.02


def dense_peaks(record: fsr.Record, period: float, damping: float) -> dict[str, float]:
    """Each kind of peak by the matrix exponential, at 600 points a cycle and 100 a step or more."""
    omega = 2 * np.pi / period
    motion = np.diag([1.0, -1.0, 1.0], 1)
    motion[1, :2] = -(omega**2), -2 * damping * omega

    def followed(states: np.ndarray, span: float, points: int) -> np.ndarray:
        advance = scipy.linalg.expm(motion * span / points).T
        wanted = len(states) * (points + 1)
        while len(states) < wanted:
            states, advance = np.vstack([states, states @ advance]), advance @ advance
        return states[:wanted]

    step, starts, state = scipy.linalg.expm(motion * record.dt)[:2], [], np.zeros(2)
    for level, slope in zip(record.acceleration, np.diff(record.acceleration) / record.dt, strict=False):
        starts.append([*state, level, slope])
        state = step @ starts[-1]
    during = followed(np.array(starts), record.dt, int(100 + 600 * record.dt / period))
    u, v, ground, _ = np.vstack([during, followed(np.array([[*state, 0, 0]]), period, 1000)]).T
    total = motion[1, 0] * u + motion[1, 1] * v
    kinds = {"sd": u, "psv": omega * u, "psa": omega**2 * u, "sv": v, "sa": total}
    return {kind: np.abs(y).max() for kind, y in (kinds | {"relative_sa": total - ground}).items()}


def oscillator_errors(seed: int) -> list[float]:
    """A short, abrupt record; a period from a hundredth of its step to ten million steps."""
    rng = np.random.default_rng(seed)
    steps = np.arange(rng.choice([2, 3, 4, 16, 17, 18, 33, 60]))
    noise = rng.normal(size=len(steps))
    shapes = [noise, noise.cumsum(), np.sign(noise), steps, (-1) ** steps, np.ones_like(steps)]
    record = fsr.Record(rng.choice(shapes), 10 ** rng.uniform(-3, 0))
    cycles = [*10 ** rng.uniform([-2, -0.7], [7, 2.5]), rng.choice([0.25, 0.5, 2 / 3, 1, 2, 4])]
    period = record.dt * rng.choice(cycles)
    damping = rng.choice([0, 1e-12, 0.02, 0.05, 0.5, 0.9, 0.999, 1 - 1e-12])
    exact = dense_peaks(record, period, damping)
    return [fsr.response_spectrum(record, period, damping, kind).item() / exact[kind] - 1 for kind in exact]


def shaken(support: np.ndarray, dt: float, period: float, damping: float) -> np.ndarray:
    """Total acceleration of an oscillator whose support has this acceleration."""
    theta = 2 * np.pi * dt / period
    transfer = np.trim_zeros([2 * damping * theta, theta**2], "f"), [1, 2 * damping * theta, theta**2]
    numerator, denominator, _ = scipy.signal.cont2discrete(transfer, 1, "foh")
    return scipy.signal.lfilter(numerator[0], denominator, support)


def floor_errors(seed: int, coarse: list[fsr.Record]) -> np.ndarray:
    """A first period of 0.01 to 1 s; equipment tuned to the lowest and highest modes, and untuned."""
    rng = np.random.default_rng(seed)
    masses, stiffnesses = rng.uniform(0.5, 2, (2, rng.integers(1, 7)))
    first_period, of_building = 10 ** rng.uniform(-2, 0), rng.choice([0.01, 0.02, 0.05, 0.1])
    stiffnesses *= (fsr.modes(fsr.shear_building(masses, stiffnesses)).periods[0] / first_period) ** 2
    building = fsr.shear_building(masses, stiffnesses, of_building)
    modes, floor = fsr.modes(building), rng.integers(len(masses))
    real = coarse[rng.integers(len(coarse))].acceleration
    strongest = real[max(np.abs(real).argmax() - 50, 0) :][:100]
    record = fsr.Record(np.pad(rng.normal(size=100) if seed % 2 else strongest, 1), COARSE_STEP)
    periods = np.append(modes.periods[[0, -1]], 10 ** rng.uniform(-2, 0.3, 2))
    damping = rng.choice([0, 0.005, 0.02, 0.05])

    dt = COARSE_STEP / max(40, np.ceil(120 * COARSE_STEP / periods.min()))
    time = np.arange(0, record.duration + 1.3 * first_period / of_building + periods.max(), dt)
    ground = np.interp(time, record.time, record.acceleration, right=0)
    weights = modes.participation * modes.floor_shapes[floor]
    motion = weights @ [shaken(ground, dt, period, of_building) for period in modes.periods]
    exact = [np.abs(shaken(motion, dt, period, damping)).max() for period in periods]
    return fsr.floor_spectrum(building, record, periods, damping, floors=floor + 1).values / exact - 1


def main() -> int:
    coarse = [record for record in fsr.record_suite("all") if record.dt == COARSE_STEP]
    ground = np.array([oscillator_errors(seed) for seed in range(OSCILLATORS)])
    floors = np.array([floor_errors(seed, coarse) for seed in range(BUILDINGS)])
    print(f"{OSCILLATORS} oscillators, six kinds: from {ground.min():+.4%} to {ground.max():+.4%}")
    print(f"{BUILDINGS} buildings, four periods: from {floors.min():+.4%} to {floors.max():+.4%}")
    return int(not (np.abs(ground).max() <= 1e-3 and np.abs(floors).max() <= 1e-2))


if __name__ == "__main__":
    sys.exit(main())
