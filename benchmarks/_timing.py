"""Timing rivals side by side, warm and in turns, so that a busy machine slows them alike."""

import os
import platform
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from fsrlib._threads import core_count


@dataclass(frozen=True)
class Timing:
    """The best and the median wall time and the best CPU time, in seconds, and what the job returned."""

    wall: float
    median_wall: float
    cpu: float
    result: Any


def race(jobs: Mapping[str, Callable[[], Any]], rounds: int = 5, least: float = 0.3) -> dict[str, Timing]:
    """Time each job after one warming call. In a round, a quick job repeats for `least` seconds."""
    results = {name: job() for name, job in jobs.items()}
    walls: dict[str, list[float]] = {name: [] for name in jobs}
    cpus: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            spent = 0.0
            while spent < least:
                wall, cpu = time.perf_counter(), time.process_time()
                job()
                walls[name].append(time.perf_counter() - wall)
                cpus[name].append(time.process_time() - cpu)
                spent += walls[name][-1]
    return {
        name: Timing(min(walls[name]), median(walls[name]), min(cpus[name]), results[name]) for name in jobs
    }


def report(
    title: str, timings: Mapping[str, Timing], peer: str, notes: Mapping[str, str] | None = None
) -> None:
    """Print a Markdown table: each job's times, how many times faster than `peer` it is, and its error."""
    print(f"\n{title}\n")
    print("| Program | Best wall, ms | Median wall, ms | CPU, ms | Speed-up (best) | Error |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name, timing in timings.items():
        times = " | ".join(f"{1e3 * value:.1f}" for value in (timing.wall, timing.median_wall, timing.cpu))
        print(
            f"| {name} | {times} | {timings[peer].wall / timing.wall:.1f} | {(notes or {}).get(name, '')} |"
        )


def machine() -> str:
    """The processor, the cores in use, and the load that others put on them."""
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.processor())
    load = f", load {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    return f"{name}, {core_count()} cores{load}, Python {platform.python_version()}"
