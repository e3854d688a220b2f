"""Spreading compiled work over this machine's cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def core_count() -> int:
    """The cores that this process may use; the variable FSRLIB_THREADS overrides it."""
    if chosen := os.environ.get("FSRLIB_THREADS"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise ValueError(f"FSRLIB_THREADS must be a whole number of at least 1, not {chosen!r}")
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_map(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """`function` over `items`, in order.

    Kernels release the GIL, so plain threads fill the cores. Unlike numba's own pool, they can be
    nested inside a Dask worker and survive a fork.
    """
    work = list(items)
    workers = min(core_count(), len(work))
    if workers <= 1:
        return [function(item) for item in work]
    with ThreadPoolExecutor(workers) as pool:
        # Each item takes the caller's context along, so that its warnings reach the caller.
        context = copy_context()
        return list(pool.map(lambda item: context.copy().run(function, item), work))
