"""What compiled loops need to fill the processor's widest vectors. Neither changes a result."""

from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, overload

from fsrlib._arrays import Floats
from fsrlib._compiled import compiled, still_works


@compiled()
def aligned_zeros(size: int) -> Floats:
    """Zeros that start on a 64-byte cache line, so that no vector straddles two."""
    spare = np.zeros(size + 8)
    start = 8 - np.int64(spare.ctypes.data) % 64 // 8
    return spare[start : start + size]


@intrinsic
def _hint(_: Any) -> Any:
    def mark(context: Any, builder: Any, *_: Any) -> Any:
        # llvmlite's own `add` admits only the attributes that it lists.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.void(), mark


def use_widest_vectors() -> None:
    """Call it in a compiled function to allow 512-bit vectors, which LLVM leaves idle on Intel processors."""


@overload(use_widest_vectors, inline="always")
def _compiled_hint() -> Any:
    return (lambda: _hint()) if _hint_works() else (lambda: None)  # type: ignore[call-arg]


@cache
def _hint_works() -> bool:
    return still_works(lambda: _hint() is None)  # type: ignore[call-arg]
