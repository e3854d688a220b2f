"""Adding weighted rows of a matrix to a vector, for rows too short for the compiler's own vector loops.

Summing in registers is two to three times faster than the plain loop, but numba has no way to say it. It is
therefore written in LLVM's language, and used only after a trial shows that this numba still takes it.
"""

from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from fsrlib._arrays import Floats
from fsrlib._compiled import still_works

_LANES, _VECTORS = 8, 4


def add_rows(target: Floats, weights: Floats, matrix: Floats) -> None:
    """target += weights @ matrix, for contiguous arrays. A row whose weight is 0 costs next to nothing."""
    for j in range(len(matrix)):
        for i in range(matrix.shape[1] if weights[j] else 0):
            target[i] += weights[j] * matrix[j, i]


@overload(add_rows, jit_options={"forceinline": True, "error_model": "numpy"}, strict=False)
def _compiled_add_rows(target: Any, weights: Any, matrix: Any) -> Any:
    return _in_registers if _registers_work() else add_rows


@cache
def _registers_work() -> bool:
    def trial(target: Floats, weights: Floats, matrix: Floats) -> bool:
        _add_columns(target, weights, matrix, 0, 9)  # type: ignore[call-arg]
        return bool(target[0] == 19 and target[8] == 43)

    return still_works(trial, np.ones(9), np.array([1.0, 2.0]), np.arange(18.0).reshape(2, 9))


def _in_registers(target: Floats, weights: Floats, matrix: Floats) -> None:
    width, start = matrix.shape[1], 0
    if width < _LANES:
        for j in range(len(matrix)):
            for i in range(width if weights[j] else 0):
                target[i] += weights[j] * matrix[j, i]
        return
    while start < width:
        stop = width if width - start <= _LANES * _VECTORS else min(start + _LANES * _VECTORS, width - _LANES)
        _add_columns(target, weights, matrix, start, stop)  # type: ignore[call-arg]
        start = stop


@intrinsic
def _add_columns(_: Any, target: Any, weights: Any, matrix: Any, start: Any, stop: Any) -> Any:
    """`add_rows` for 8 to 32 columns, summed in registers. Vectors that overlap find the same sums."""
    from llvmlite import ir
    from numba.core import cgutils

    arrays = target, weights, matrix
    if any(array.dtype != types.float64 or array.layout != "C" for array in arrays):
        return None

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        sums, factors, rows = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(arrays, values, strict=False)
        )
        (count, width), (first, end) = cgutils.unpack_tuple(builder, rows.shape), values[3:]
        vector, lane = ir.VectorType(ir.DoubleType(), _LANES), ir.IntType(32)
        last = builder.sub(end, end.type(_LANES))
        starts = [builder.add(first, end.type(_LANES * n)) for n in range(_VECTORS)]
        starts = [builder.select(builder.icmp_signed("<", at, last), at, last) for at in starts]

        def place(data: Any, at: Any) -> Any:
            return builder.bitcast(builder.gep(data, [at]), vector.as_pointer())

        totals = [
            cgutils.alloca_once_value(builder, builder.load(place(sums.data, at), align=8)) for at in starts
        ]
        with cgutils.for_range(builder, count) as loop:
            weight = builder.load(builder.gep(factors.data, [loop.index]))
            with builder.if_then(builder.fcmp_unordered("!=", weight, weight.type(0))):
                spread = builder.insert_element(vector(None), weight, lane(0))
                spread = builder.shuffle_vector(spread, spread, ir.VectorType(lane, _LANES)(None))
                row = builder.gep(rows.data, [builder.mul(loop.index, width)])
                for total, at in zip(totals, starts, strict=True):
                    term = builder.fmul(spread, builder.load(place(row, at), align=8), flags=["contract"])
                    builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        for total, at in zip(totals, starts, strict=True):
            builder.store(builder.load(total), place(sums.data, at), align=8)

    return types.void(*arrays, types.intp, types.intp), generate
