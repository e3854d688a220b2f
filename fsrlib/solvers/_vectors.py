"""What compiled loops need to fill the processor's widest vectors. Neither changes a result."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from fsrlib._arrays import Floats
from fsrlib._compiled import compiled


@compiled()
def aligned_zeros(size: int) -> Floats:
    """Zeros that start on a 64-byte cache line, so that no vector straddles two."""
    spare = np.zeros(size + 8)
    start = 8 - np.int64(spare.ctypes.data) % 64 // 8
    return spare[start : start + size]


def _hint(_: Any) -> Any:
    def mark(context: Any, builder: Any, *_: Any) -> Any:
        # llvmlite's own `add` admits only the attributes that it lists.
        if isinstance(builder.function.attributes, set):
            set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.void(), mark


use_widest_vectors: Any = (lambda: None) if vars(numba.config)["DISABLE_JIT"] else intrinsic(_hint)
"""Call it in a compiled function to allow 512-bit vectors, which LLVM leaves idle on Intel processors."""
