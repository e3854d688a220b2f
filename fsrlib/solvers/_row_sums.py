"""Adding weighted rows of a matrix to a vector, for rows too short for the compiler's own vector loops."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from fsrlib._arrays import Floats
from fsrlib._compiled import compiled

_LANES, _VECTORS = 8, 4
_INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


@compiled(forceinline=True)
def add_rows(target: Floats, weights: Floats, matrix: Floats) -> None:
    """target += weights @ matrix, for contiguous arrays. A row whose weight is 0 costs next to nothing."""
    width, start = matrix.shape[1], 0
    if width < _LANES or _INTERPRETED:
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
    arrays = target, weights, matrix
    if any(array.dtype != numba.float64 or array.layout != "C" for array in arrays):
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

    return numba.void(*arrays, numba.intp, numba.intp), generate
