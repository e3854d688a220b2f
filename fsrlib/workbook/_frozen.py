"""A notebook's variables as they stood at one moment, out of reach of the cells that follow."""

from __future__ import annotations

import builtins
import functools
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

import numpy as np

_LARGEST_COPY = 2**20  # bytes
_CACHED = type(functools.cache(int))


class Frozen(dict[str, Any]):
    """A copy of the namespace `live`, in which its own functions see the copy."""

    def __init__(self, live: dict[str, Any]) -> None:
        self.live, self._originals = live, dict(live)
        super().__init__({name: self.adopt(value) for name, value in self._originals.items()})

    def __missing__(self, name: str) -> Any:
        # A name that is first defined later is still found, unless it would hide `max` or its like.
        if hasattr(builtins, name):
            raise KeyError(name)
        return self.live[name]

    def adopt(self, value: Any) -> Any:
        """`value`, made independent of what later happens to the live namespace."""
        if isinstance(value, np.ndarray) and value.nbytes <= _LARGEST_COPY:
            return value.copy()
        if isinstance(value, functools.partial) and self._is_own(value.func):
            return functools.partial(self.adopt(value.func), *value.args, **value.keywords)
        if isinstance(value, _CACHED) and self._is_own(value):
            return self._adopt_cached(value)
        if self._is_own(value):
            twin = FunctionType(value.__code__, self, value.__name__, value.__defaults__, value.__closure__)
            twin.__kwdefaults__ = value.__kwdefaults__
            twin.__dict__.update(value.__dict__)
            return twin
        if type(value) is dict and any(map(self._is_own, value.values())):
            return {key: self.adopt(entry) for key, entry in value.items()}
        return value

    def _is_own(self, value: Any) -> bool:
        function = value.__wrapped__ if isinstance(value, _CACHED) else value
        return isinstance(function, FunctionType) and function.__globals__ is self.live

    def _adopt_cached(self, cached: Any) -> Callable[..., Any]:
        """Keep what the cache has learnt for as long as the variables that it rests on are unchanged."""
        spare = functools.lru_cache(**cached.cache_parameters())(self.adopt(cached.__wrapped__))
        names = self._reached(cached, set())

        @functools.wraps(cached)
        def call(*arguments: Any, **keywords: Any) -> Any:
            is_intact = all(self.live.get(name) is self._originals.get(name) for name in names)
            return (cached if is_intact else spare)(*arguments, **keywords)

        return call

    def _reached(self, function: Any, names: set[str]) -> set[str]:
        """The names that `function` may look up, itself or through the notebook's other functions."""
        for name in _names(getattr(function, "__wrapped__", function).__code__):
            if name not in names:
                names.add(name)
                if self._is_own(value := self._originals.get(name)):
                    self._reached(value, names)
        return names


def shielded(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, seeing the variables of its notebook as they are now."""
    inner = getattr(function, "func", function)
    live = getattr(inner, "__globals__", {})
    adopted: Callable[..., Any] = (
        Frozen(live).adopt(function) if live.get("__name__") == "__main__" else function
    )
    return adopted


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
