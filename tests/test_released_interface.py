"""Every public name, argument and flag of the first release still works as it did."""

import dataclasses
import importlib
import inspect
import json
import runpy
from pathlib import Path

FROZEN = Path(__file__).parent / "version_1"
LISTER = runpy.run_path(str(FROZEN / "interface.py"))
RELEASED = dict(map(json.loads, (FROZEN / "interface.jsonl").read_text(encoding="utf-8").splitlines()))
# These now default to None, which means whatever the variant or the component calls for.
DEFAULTS_BY_VARIANT = (
    "resonance",
    "component_strength",
    "rule",
    "recipe",
    "route",
    "tuned_damping",
    "perturbation",
    "damping_forces",
)
BY_POSITION = inspect.Parameter.POSITIONAL_OR_KEYWORD


def faults(place, released):
    module, _, path = place.partition(":")
    thing = importlib.import_module(module)
    for name in path.split("."):
        fields = (
            [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        )
        if not hasattr(thing, name) and name not in fields:
            yield "is gone"
            return
        thing = getattr(thing, name, None)
    if released is None:
        return
    present = LISTER["arguments"](thing)
    now = {name: (position, kind, default) for position, (name, kind, default) in enumerate(present)}
    for position, (name, kind, default) in enumerate(released):
        if name not in now:
            yield f"has lost {name}"
        elif kind == BY_POSITION and now[name][:2] != (position, kind):
            yield f"has moved {name}"
        elif default not in (None, now[name][2]) and (
            name not in DEFAULTS_BY_VARIANT or now[name][2] != "None"
        ):
            yield f"has {now[name][2]} for the default of {name}, not {default}"
    old = {name for name, _, _ in released}
    for name, kind, default in present:
        if name not in old and default is None and kind in (BY_POSITION, inspect.Parameter.KEYWORD_ONLY):
            yield f"requires {name}"


def test_names_and_arguments():
    names = {place: arguments for place, arguments in RELEASED.items() if ":" in place}
    assert len(names) > 1000
    assert [f"{place} {fault}" for place in names for fault in faults(place, names[place])] == []


def test_flags():
    now, flags = LISTER["flags"](), [flag for flag in RELEASED if ":" not in flag]
    assert flags
    assert [flag for flag in flags if now.get(flag, "gone") not in (RELEASED[flag], "+")] == []
