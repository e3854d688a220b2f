"""How a message names an option: as an argument in Python, and as a flag in the command."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PREFIX: ContextVar[str | None] = ContextVar("prefix of flags", default=None)


@contextmanager
def typed(prefix: str = "--") -> Iterator[None]:
    """The options of the calls in this block were typed as flags that begin with `prefix`."""
    token = _PREFIX.set(prefix)
    try:
        yield
    finally:
        _PREFIX.reset(token)


def option(name: str, value: object = None) -> str:
    """An option as its user writes it: `dt=0.01` and `total=True`, or `--dt 0.01` and `--total`."""
    if (prefix := _PREFIX.get()) is None:
        return f"{name}={'' if value is None else repr(value)}"
    flag = f"{prefix}{'no-' if value is False else ''}{name.replace('_', '-')}"
    return flag if value is None or isinstance(value, bool) else f"{flag} {value}"


def worded(call: str, command: str) -> str:
    """Advice in the words of a call, or of the command where that is what the user typed."""
    return call if _PREFIX.get() is None else command
