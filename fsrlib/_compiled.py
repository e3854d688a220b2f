"""Compiling kernels, and keeping their machine code on disk only while it is sound.

numba's own cache looks at the file of the kernel alone, so it misses a change in a function that the kernel
calls. It also lets a damaged or unwritable cache end the run. Its classes are not public: should they change,
kernels are compiled afresh in each process.
"""

import contextlib
import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])
_ROOT = Path(__file__).parent.parent

SPRING_MATH = frozenset({"contract"})
"""The hysteresis rules inherit the `fastmath` of whichever caller compiles them first, so all must agree."""


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """`numba.njit` with these options, releasing the GIL and dividing as numpy does."""
    if isinstance(options.get("fastmath"), frozenset):
        options["fastmath"] = set(options["fastmath"])

    def decorate(function: _Function) -> _Function:
        kernel = numba.njit(function, **{"nogil": True, "error_model": "numpy"} | options)
        with contextlib.suppress(Exception):  # No folder can be written, or numba has changed.
            kernel._cache = _cache_class()(function)
        return cast(_Function, kernel)

    return decorate


def still_works(trial: Callable[..., object], *arguments: Any) -> bool:
    """Whether `trial`, which leans on private parts of numba, compiles and returns True."""
    try:
        return bool(numba.njit(trial)(*arguments))
    except Exception:
        return False


@cache
def _fingerprint(module: str) -> bytes:
    """Of a module's source and of what it imports from the package, followed through other kernels."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) in sources or not (
            path := _ROOT / f"{name.replace('.', '/')}.py"
        ).is_file():
            continue
        sources[name] = source = path.read_bytes()
        if b"fsrlib._compiled" in source:
            for parent, names in re.findall(r"from (fsrlib[\w.]*) import (\([^)]*|.*)", source.decode()):
                waiting += [parent, *(f"{parent}.{child}" for child in re.findall(r"\w+", names))]
    own = sources or {module: Path(str(sys.modules[module].__file__)).read_bytes()}
    return hashlib.sha256(b"".join(own[name] for name in sorted(own))).digest()


@cache
def _cache_class() -> Any:
    from numba.core import caching, serialize

    class Sealed(caching.CompileResultCacheImpl):
        """Stores a kernel with a digest of its bytes and of the source that it was compiled from."""

        def __init__(self, function: Callable[..., object]) -> None:
            super().__init__(function)
            self._source = _fingerprint(function.__module__)

        def _seal(self, content: bytes) -> bytes:
            return hashlib.sha256(self._source + content).digest()

        def reduce(self, result: Any) -> tuple[bytes, bytes]:
            content = serialize.dumps(super().reduce(result))
            return self._seal(content), content

        def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
            seal, content = stored
            return super().rebuild(context, pickle.loads(content)) if seal == self._seal(content) else None

    class Forgiving(caching.FunctionCache):
        _impl_class = Sealed

        def __init__(self, function: Callable[..., object]) -> None:
            super().__init__(function)
            assert isinstance(self._impl, Sealed)

        def load_overload(self, *arguments: Any) -> Any:
            try:
                return super().load_overload(*arguments)
            except Exception:
                with contextlib.suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, *arguments: Any) -> None:
            with contextlib.suppress(Exception):
                super().save_overload(*arguments)

    return Forgiving
