"""The response history of a hinged frame, beside OpenSeesPy. Run `python benchmarks/frames.py`.

One record of 8000 steps of 0.005 s, on one core. Each time includes building the model. OpenSeesPy takes
the record's own steps; fsrlib divides them as its accuracy requires, and follows the free vibration after
the end too. The error is the largest in the 5 % floor spectra, against fsrlib at an eighth of its step,
which the tests hold to OpenSeesPy at a fine step.
"""

import os
import sys

import _opensees as opensees
import numpy as np
from _timing import machine, race, report
from threadpoolctl import threadpool_limits

import fsrlib as fsr
from fsrlib.solvers.yielding_building import yielding_floor_motions

DT, STEPS = 0.005, 8000
PERIODS = np.append(0.0, np.geomspace(0.02, 3, 60))
REQUIRED_SPEED_UP = 15


def ground() -> fsr.Record:
    """Kobe 1995 at Nishi-Akashi, interpolated to the job's step, from rest to rest."""
    kobe = next(record for record in fsr.record_suite("far-field") if record.name.endswith("NIS090"))
    samples = np.interp(DT * np.arange(1, STEPS), kobe.time, kobe.acceleration)
    return fsr.Record(np.pad(samples, 1), DT, kobe.name)


def speed_up(title: str, model: opensees.Model, record: fsr.Record, rounds: int) -> float:
    omega = opensees.frequencies(model)
    timings = race(
        {
            "OpenSeesPy": lambda: [
                fsr.Record(floor, DT) for floor in opensees.floor_accelerations(model, record, omega)
            ],
            "fsrlib": lambda: fsr.floor_motions(model.structure, record),
        },
        rounds,
    )
    [converged] = yielding_floor_motions(model.structure, [record], refinement=8)
    spectra = {
        name: fsr.response_spectrum(t.result, PERIODS, kind="sa").values for name, t in timings.items()
    }
    exact = fsr.response_spectrum(converged, PERIODS, kind="sa").values
    errors = {name: f"{np.abs(found / exact - 1).max():.2%}" for name, found in spectra.items()}
    report(title, timings, "OpenSeesPy", errors)
    return timings["OpenSeesPy"].wall / timings["fsrlib"].wall


def main() -> int:
    os.environ["FSRLIB_THREADS"] = "1"
    threadpool_limits(1)
    print(machine())
    record, ratios = ground(), []
    for springs, hinges in enumerate(["rigid-plastic hinges", "degrading springs"]):
        for name in ("F10", "F03"):
            model = opensees.thesis_model(name, bool(springs))
            ratios.append(speed_up(f"Three storeys, one bay ({name}), {hinges}", model, record, 3))
        speed_up(f"Ten storeys, two bays, {hinges}", opensees.tall_frame(10, bool(springs)), record, 1)
    return int(min(ratios) < REQUIRED_SPEED_UP)


if __name__ == "__main__":
    sys.exit(main())
