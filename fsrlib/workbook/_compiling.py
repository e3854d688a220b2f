"""The first use of a solver compiles it. `fsr lab` does that ahead, and a reader who still waits is told why.

Run as a module, this compiles the solvers in the order in which the lessons need them.
"""

from __future__ import annotations

import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_NOTICE = "Compiling the solvers for this computer: up to half a minute, once after installing."
_stand_ins: list[Callable[[], object]] = []


def announce_compiling(shell: Any) -> None:
    """Show a notice under a cell from the moment that it starts the compiler until it ends."""
    from numba.core import event

    publisher = shell.display_pub
    shown: list[str] = []

    def send(page: str, update: bool) -> None:
        metadata = {"fsrlib": {"repeats_caption": True}}
        publisher.publish({"text/html": page}, metadata, transient={"display_id": shown[0]}, update=update)

    class Listener(event.Listener):  # type: ignore[misc,unused-ignore]
        def on_start(self, _event: object) -> None:
            if _stand_ins:
                _stand_ins[-1]()
            elif not shown:
                shown.append(uuid.uuid4().hex)
                send(f"<p><em>{_NOTICE}</em></p>", update=False)

        def on_end(self, _event: object) -> None:
            """One solver is many compilations, so the notice stays."""

    def withdraw(_result: object) -> None:
        if shown:
            send("", update=True)
            shown.clear()

    event.register("numba:compile", Listener())
    shell.events.register("post_run_cell", withdraw)


@contextmanager
def telling(callback: Callable[[], object]) -> Iterator[None]:
    """Call `callback` in place of showing the notice, for a widget, which has no cell to show it under."""
    _stand_ins.append(callback)
    try:
        yield
    finally:
        _stand_ins.remove(callback)


def compile_solvers() -> None:
    """Run each compiled solver once, on a tiny problem. Numba keeps the machine code on disk."""
    import fsrlib as fsr
    from fsrlib.methods import asfura1984
    from fsrlib.structures.model_file import EXAMPLES

    record, periods = fsr.Record([0.0, 1.0, -2.0, 1.5, 0.0] * 20, 0.01), [0.1, 0.5]
    building = fsr.shear_building([1e3] * 2, [1e6] * 2)
    for kind in ("psa", "sa", "sv"):
        fsr.response_spectrum(record, periods, kind=kind)
    fsr.oscillator_history(record, 0.5)
    fsr.floor_spectrum(building, record, periods)
    fsr.floor_spectrum(building, record, periods, equipment_mass=10.0)
    fsr.secondary_response(building, fsr.equipment(10.0, 0.3, floor=2), record)
    for rule in (fsr.Bilinear(), fsr.Degrading()):
        fsr.ductility_spectrum(record, periods, 2.0, hysteresis=rule)
        fsr.yielding_history(record, 0.5, hysteresis=rule, ductility=2.0)
        rule.forces([0.0, 2.0])
    weak = fsr.shear_building([1e3] * 2, [1e6] * 2, strengths=[1e2] * 2)
    frame: Any = fsr.read_model(EXAMPLES / "frame.toml", ground=[record]).building
    for structure in (weak, frame):
        fsr.floor_spectrum(structure, record, periods)
        fsr.pushover(structure)
    for variant in ("published", "refined"):
        asfura1984.cross_spectrum(building, fsr.Eurocode8(2.0), periods, variant=variant)
        fsr.floor_spectrum(building, fsr.Eurocode8(2.0), periods, method="asfura1984", variant=variant)
    fsr.match_spectrum(fsr.record_suite("far-field")[0], fsr.Eurocode8(2.0), [0.1, 0.2, 0.3, 0.5])


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)
    compile_solvers()
