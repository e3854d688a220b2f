"""Running one method along each direction of the shaking, and adding the directions up."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, one_of
from fsrlib._blas import serial_blas
from fsrlib._running import ground_for, question_ground, run, statistic
from fsrlib._warn import StandingWarning, collected, warn
from fsrlib.ground.components import as_components, together
from fsrlib.ground.record import as_records
from fsrlib.methods.table import REFEREE, Function, find_method
from fsrlib.solvers import stationary
from fsrlib.solvers.peak_factors import rms_or_mean_peak
from fsrlib.structures.linear import LinearSystem
from fsrlib.structures.spatial import Dof, SpatialSystem, in_words
from fsrlib.structures.unit_system import unit_system

DIRECTION_RULES = ("srss", "100-40-40")

_MOMENTS: dict[str, Function] = {
    "floor_spectrum": stationary.floor_moments,
    "secondary_response": stationary.secondary_moments,
    "modal_response": stationary.linear_moments,
}


def combine_directions(peaks: ArrayLike, rule: str) -> Floats:
    """The peaks under each direction alone, along the first axis, as one."""
    one_of("directions", rule, DIRECTION_RULES)
    sizes = np.abs(peaks)
    if rule == "srss":
        return np.asarray(np.linalg.norm(sizes, axis=0))
    return np.asarray(0.6 * sizes.max(axis=0) + 0.4 * sizes.sum(axis=0))


def _key(message: str, word: str, outputs: Sequence[Dof]) -> str:
    """What the floors or nodes that a planar method speaks of are in the spatial model."""
    lists = " ".join(re.findall(rf"\b{word}s? (\d+(?:(?:, | and )\d+)*)", message)) if word else ""
    numbers = [n for n in dict.fromkeys(map(int, re.findall(r"\d+", lists))) if 0 < n <= len(outputs)]
    entries = [f"its {word} {number} is {in_words(outputs[number - 1])}" for number in numbers[:6]]
    return f" ({'; '.join(entries)})" if entries else ""


class Shaking:
    """A method with its options, and the ground along each direction."""

    def __init__(
        self,
        model: SpatialSystem,
        ground: object,
        door: str,
        method: str | Function | None,
        variant: str | None,
        options: Mapping[str, Any],
    ) -> None:
        self.components, self.door, self.variant = as_components(ground), door, variant
        self.grounds, self.options = self.components.by_direction, dict(options)
        self.units = unit_system(model.units)
        referee = "history" if self.components.are_records else "stationary"
        self.method = find_method(referee if method is None else method, door)
        self.is_referee, self.is_history = self.method.family == REFEREE, self.method.takes == "records"
        self.rule = self.options.pop("directions", "srss")
        one_of("directions", self.rule, DIRECTION_RULES)
        if self.is_referee and "directions" in options:
            raise ValueError(
                f'the method "{self.method.name}" adds the directions exactly: leave out directions'
            )
        if len(measured := {statistic(one, self.method) for one in self.grounds.values()}) > 1:
            raise ValueError("some components give rms values and others peaks: give every PSD a duration")
        self.about: dict[str, str] = {"statistic": measured.pop()}
        self.records: list[str] | None = None
        self._warnings: dict[tuple[str, type[Warning]], list[str]] = {}
        self._durations: set[float | None] = set()
        for direction, one in self.grounds.items():
            question_ground(one, self.units)
            if direction not in model.components:
                warn(f"the model has no degree of freedom along {direction}, so that shaking does nothing")

    def history(self, size: int, arguments: Callable[[Any], Sequence[Any]]) -> Any:
        """Run the history once, under all directions together; `arguments` takes the earthquakes."""
        for one in self.grounds.values():
            ground_for(self.method, self.variant, one, [])
        earthquakes, labels = as_records([together(one) for one in self.components.earthquakes()])
        self.records = labels if self.components.has_lists else None
        return self._run(self.method, size, arguments(earthquakes))

    def along(
        self,
        direction: str,
        systems: Sequence[LinearSystem],
        arguments: Callable[[Any], Sequence[Any]],
        periods: ArrayLike = (),
        numbered: tuple[str, Sequence[Dof]] = ("", ()),
    ) -> Any:
        """Run along one direction. The stationary referee gives moments, with the order as a first axis.

        `numbered` has the word, "floor" or "node", by which warnings count the outputs, and what these are.
        """
        ground: Any = ground_for(self.method, self.variant, self.grounds[direction], systems, periods)[0]
        method = self.method
        if self.is_referee:
            method = replace(method, functions={self.door: _MOMENTS[self.door]})
            self._durations.add(ground.duration)
        with collected() as notes:
            values = self._run(method, sum(system.dof_count for system in systems), arguments(ground))
        for message, category in notes.categories.items():
            self._warnings.setdefault((message + _key(message, *numbered), category), []).append(direction)
        return values

    def combined(self, results: Sequence[Floats]) -> Floats:
        """What `along` gave for each direction, as one. Its warnings are given here, each once."""
        for (message, category), directions in self._warnings.items():
            everywhere = issubclass(category, StandingWarning) or len(directions) == len(self.grounds)
            warn(message if everywhere else f"along {' and '.join(directions)}, {message}", category)
        if not self.is_referee:
            self.about["directions"] = self.rule
            return combine_directions(results, self.rule)
        if len(self._durations) > 1:
            raise ValueError(
                "the components have different durations, and their sum needs one: give PSDs that agree"
            )
        return rms_or_mean_peak(np.sum(results, axis=0), next(iter(self._durations)))

    def _run(self, method: Any, size: int, arguments: Sequence[Any]) -> Any:
        with serial_blas(size):
            values, about = run(method, self.door, self.variant, arguments, self.options)
        if fallbacks := [one["fallback"] for one in (self.about, about) if "fallback" in one]:
            about["fallback"] = "; ".join(dict.fromkeys("; ".join(fallbacks).split("; ")))
        self.about |= about
        return values
