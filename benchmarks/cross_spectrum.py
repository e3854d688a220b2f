"""A 100 × 100 cross-cross floor spectrum, against SciPy's covariance solution of the same oscillators.

fsrlib computes both quantities for every pair of the 200 oscillators. An error is that of the acceleration
surface, as a share of its peak. Then come ordinary floor spectra on every floor of taller and taller
buildings, beside the stationary referee, with the median of their differences from it.
"""

from functools import partial

import numpy as np
import scipy.linalg
from _timing import machine, race, report

import fsrlib as fsr
from fsrlib.methods import asfura1984 as ccfs

BUILDING = fsr.shear_building([100.0] * 5, [2e4] * 5)
GROUND = fsr.WhiteNoise(0.002)
OMEGA = np.geomspace(2, 30, 100)
DAMPING, FLOORS = 0.02, [5, 3]
PEER = "scipy solve_continuous_lyapunov"


def lyapunov():
    omega, size = np.tile(OMEGA, 2), BUILDING.dof_count + 2 * len(OMEGA)
    on_floor = BUILDING.floor_rows(np.repeat(FLOORS, len(OMEGA)))
    stretch = np.hstack([-on_floor, np.eye(len(omega))])

    def per_mass(of_building, of_oscillators):
        top = np.pad(np.linalg.solve(BUILDING.mass, of_building), ((0, 0), (0, len(omega))))
        return np.vstack([top, of_oscillators[:, None] * stretch])

    rows = -np.hstack(
        [per_mass(BUILDING.stiffness, omega**2), per_mass(BUILDING.damping, 2 * DAMPING * omega)]
    )
    load = np.repeat([0.0, 1.0], size)
    state = scipy.linalg.solve_continuous_lyapunov(
        np.vstack([np.eye(size, 2 * size, size), rows]), -np.pi * GROUND.intensity * np.outer(load, load)
    )
    first, second = np.split(rows[BUILDING.dof_count :], 2)
    return first @ state @ second.T


def surface(solve, **options):
    spectrum = solve(BUILDING, GROUND, 2 * np.pi / OMEGA, DAMPING, floors=FLOORS, **options)
    return spectrum["acceleration"].values[0, :, 1]


def all_floors(storeys):
    building = fsr.shear_building([2e5] * storeys, [3e7 * storeys] * storeys)
    spectra = partial(fsr.floor_spectrum, building, fsr.Eurocode8(3.0, "B"), np.geomspace(0.02, 4, 100), 0.02)
    jobs = {name: partial(spectra, "asfura1984", variant=name) for name in ("published", "refined")}
    timings = race(jobs | {"stationary": spectra}, rounds=3)
    referee = timings["stationary"]
    notes = {
        name: f"{float(abs(t.result / referee.result - 1).median()):.1%}; {t.cpu / referee.cpu:.1f} × its CPU"
        for name, t in timings.items()
    }
    report(f"100 periods on each of {storeys} floors, under Eurocode 8", timings, "stationary", notes)


def main():
    print(machine())
    timings = race(
        {
            "cross_spectrum": lambda: surface(ccfs.cross_spectrum),
            "cross_spectrum, published": lambda: surface(ccfs.cross_spectrum, variant="published"),
            "exact_cross_spectrum": lambda: surface(ccfs.exact_cross_spectrum),
            PEER: lyapunov,
        }
    )
    exact = timings[PEER].result
    errors = {name: f"{np.abs(t.result - exact).max() / exact.max():.1e}" for name, t in timings.items()}
    report("A 100 × 100 surface between two floors of five", timings, PEER, errors)
    for storeys in (10, 40, 100):
        all_floors(storeys)


if __name__ == "__main__":
    main()
