"""Time and memory of long calls, at one and ten times the usual size, and how soon each stops at Ctrl-C.

Each case runs in a process of its own. `--largest` adds the longest record that the reader accepts.
"""

import resource
import signal
import subprocess
import sys
import time

import numpy as np

import fsrlib as fsr

PERIODS = np.geomspace(0.02, 5, 100)
CODE = fsr.Eurocode8(2.5, "B")


def building(storeys, yields=False):
    strengths = np.linspace(4e5 * storeys, 4e5, storeys) if yields else None
    return fsr.shear_building([2e5] * storeys, [3e8] * storeys, strengths=strengths)


def record(samples):
    one = fsr.record_suite()[0]
    return fsr.Record(np.resize(one.acceleration, samples), one.dt)


# For each case: what its size counts, the usual size, and the call.
CASES = {
    "Ground spectrum": ("samples", 100_000, lambda n: fsr.response_spectrum(record(n), PERIODS)),
    "Ductility spectrum": ("samples", 100_000, lambda n: fsr.ductility_spectrum(record(n), PERIODS[50:])),
    "History, 10 floors": (
        "samples",
        100_000,
        lambda n: fsr.floor_spectrum(building(10), record(n), PERIODS),
    ),
    "History, 32 floors": (
        "samples",
        100_000,
        lambda n: fsr.floor_spectrum(building(32), record(n), PERIODS),
    ),
    "Yielding, 10 floors": (
        "samples",
        100_000,
        lambda n: fsr.floor_spectrum(building(10, yields=True), record(n), PERIODS),
    ),
    **{
        method: ("storeys", 10, lambda n, m=method: fsr.floor_spectrum(building(n), CODE, PERIODS, method=m))
        for method in ("stationary", "asfura1984")
    },
}


def one_case(name, size):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    unit, _, call = CASES[name]
    call(3 if unit == "storeys" else 2000)
    print("warm", flush=True)
    start = time.perf_counter()
    call(size)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(time.perf_counter() - start, peak)


def started(name, size):
    command = [sys.executable, "-W", "ignore", __file__, name, str(size)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    process.stdout.readline()
    return process


def seconds_to_stop(name, size):
    with started(name, size) as process:
        time.sleep(1.5)
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.wait()
    return time.perf_counter() - start


def main():
    for name, (unit, usual, _) in CASES.items():
        largest = [5_000_000] if "--largest" in sys.argv and unit == "samples" else []
        for size in [usual, 10 * usual, *largest]:
            seconds, megabytes = map(float, started(name, size).communicate()[0].split())
            stop = f", stops in {seconds_to_stop(name, size):.1f} s" if seconds > 3 else ""
            print(f"{name:20} {size:>9,} {unit}: {seconds:7.2f} s, {megabytes:4.0f} MB{stop}", flush=True)


if __name__ == "__main__":
    one_case(sys.argv[1], int(sys.argv[2])) if len(sys.argv) == 3 else main()
