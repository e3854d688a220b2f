"""Array types, and the checks that turn bad input into an error naming its cause."""

from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.int64]
Booleans: TypeAlias = NDArray[np.bool_]


def finite(name: str, values: ArrayLike, ndim: int | None = None) -> Floats:
    """A float copy of `values`, refused if any entry is not a finite real number."""
    if values is None:
        raise ValueError(f"{name} is missing")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries, which hold no value: fill them or leave them out")
    if hasattr(values, "toarray"):  # a sparse matrix
        values = values.toarray()
    try:
        # numpy would cast complex numbers and times, dropping the imaginary part or the unit.
        if np.asarray(values).dtype.kind in "cmM":
            raise TypeError
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        wanted = "a real number" if ndim == 0 else "real numbers in rows of equal length"
        raise ValueError(f"{name} must be {wanted}, not {values!r:.60}") from None
    if ndim is not None and array.ndim != ndim:
        wanted = ("one number", "a list of numbers", "a matrix")[ndim]
        raise ValueError(f"{name} must be {wanted}, not an array of shape {array.shape}")
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    _require(name, array, np.isfinite(array), "finite (no NaN or infinity)")
    return array


def positive(name: str, values: ArrayLike, ndim: int | None = None) -> Floats:
    array = finite(name, values, ndim)
    _require(name, array, array > 0, "positive")
    return array


def non_negative(name: str, values: ArrayLike, ndim: int | None = None) -> Floats:
    array = finite(name, values, ndim)
    _require(name, array, array >= 0, "zero or positive, not negative")
    return array


def positive_number(name: str, value: ArrayLike) -> float:
    return float(positive(name, value, ndim=0))


def damping_ratios(values: ArrayLike, name: str = "damping", ndim: int | None = None) -> Floats:
    """Fractions of critical damping, from 0 up to but not including 1."""
    array = non_negative(name, values, ndim)
    if (largest := array.max()) >= 1:
        critical = "; critical damping itself cannot be analysed, but 0.999 can" if largest == 1 else ""
        raise ValueError(
            f"{name} is a fraction of critical and must be below 1, not {largest:g}: "
            f"for {largest:g} % write {largest / 100:g}{critical}"
        )
    return array


def one_for_each(name: str, values: Floats, count: int, what: str) -> Floats:
    """`values` as a list of length `count`; a single number serves for all."""
    if values.ndim == 0:
        return np.full(count, float(values))
    if values.ndim > 1:
        raise ValueError(f"{name} must be one number or a flat list, not an array of shape {values.shape}")
    if values.shape != (count,):
        raise ValueError(
            f"{name} has length {len(values)} but there are {count} {what}: the lengths must be equal"
        )
    return values


def whole_number(name: str, value: Any, lowest: int = 1, highest: int | None = None) -> int:
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if not is_whole or value < lowest or (highest is not None and value > highest):
        span = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest}"
        shown = value.item() if isinstance(value, np.generic) else value
        raise ValueError(f"{name} must be a whole number {span}, not {shown!r}")
    return int(value)


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def true_or_false(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def symmetric(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    """A square matrix, symmetric to the digits that other programs export."""
    matrix = finite(name, values, ndim=2)
    rows, columns = matrix.shape
    if rows != columns or size not in (None, rows):
        wanted = "square" if size is None else f"{size} × {size}"
        raise ValueError(f"{name} must be {wanted}, not {rows} × {columns}")
    if np.abs(matrix - matrix.T).max() > 1e-6 * np.abs(matrix).max():
        raise ValueError(f"{name} must be symmetric: give both triangles")
    return (matrix + matrix.T) / 2


def freeze(model: object, **fields: Any) -> None:
    """Store checked fields on a frozen dataclass, with its arrays read-only."""
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(model, name, value)


def _require(name: str, array: Floats, holds: Booleans, wanted: str) -> None:
    if not holds.all():
        first = int(np.argmin(holds))
        place = f"entry {first + 1} is" if array.ndim else "it is"
        raise ValueError(f"{name} must be {wanted}, but {place} {array.flat[first]:g}")
