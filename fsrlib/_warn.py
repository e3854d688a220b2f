"""What a computation has to say besides its result: warnings, fallbacks, and the variant that ran.

The record of each belongs to the calling thread. `warnings.catch_warnings` changes the whole process, so
under threads it hands one caller's warnings to another, and loses later ones.
"""

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any


class StandingWarning(UserWarning):
    """True of every run of a method, so that it says nothing about the case in hand."""


@dataclass
class Notes:
    """The warnings of a block, each once, with its category."""

    categories: dict[str, type[Warning]] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        return list(self.categories)

    @property
    def about_the_case(self) -> bool:
        return any(not issubclass(category, StandingWarning) for category in self.categories.values())


@dataclass
class Outcome:
    """What really ran."""

    variant: str
    fallbacks: list[str] = field(default_factory=list)


_notes: ContextVar[Notes | None] = ContextVar("notes", default=None)
_outcome: ContextVar[Outcome | None] = ContextVar("outcome", default=None)
_lock, _diversion, _diverters = threading.Lock(), ExitStack(), 0


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's own line, however deep in the library the cause lies."""
    if (notes := _notes.get()) is not None:
        notes.categories.setdefault(message, category)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "fsrlib":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def collected(foreign: bool = False) -> Iterator[Notes]:
    """Gather this thread's warnings in place of showing them; with `foreign`, those of users' code too."""
    notes = Notes()
    token = _notes.set(notes)
    try:
        with _diverted() if foreign else ExitStack():
            yield notes
    finally:
        _notes.reset(token)


def fell_back(to: str) -> None:
    """Record that something other than the named procedure ran."""
    if (outcome := _outcome.get()) is not None and to not in outcome.fallbacks:
        outcome.fallbacks.append(to)


def ran_as(variant: str) -> None:
    """Correct the variant that the result will name."""
    if (outcome := _outcome.get()) is not None:
        outcome.variant = variant


@contextmanager
def watched(variant: str) -> Iterator[Outcome]:
    """Gather what `fell_back` and `ran_as` say while a method runs."""
    outcome = Outcome(variant)
    token = _outcome.set(outcome)
    try:
        yield outcome
    finally:
        _outcome.reset(token)


@contextmanager
def _diverted() -> Iterator[None]:
    """Python's hook is the whole process's, so the first to enter sets it and the last to leave lifts it."""
    global _diverters
    with _lock:
        if not _diverters:
            _diversion.enter_context(warnings.catch_warnings(action="always", category=UserWarning))
            show = warnings.showwarning

            def route(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
                if (notes := _notes.get()) is None:
                    show(message, category, *where, **more)
                else:
                    notes.categories.setdefault(str(message), category)

            warnings.showwarning = route
        _diverters += 1
    try:
        yield
    finally:
        with _lock:
            _diverters -= 1
            if not _diverters:
                _diversion.close()
