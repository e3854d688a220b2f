"""Long work: spreading it over this machine's cores, showing how far it is, and stopping it at Ctrl-C."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import partial
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_QUIET_SECONDS = 2.5


def core_count() -> int:
    """The cores that this process may use; the variable FSRLIB_THREADS overrides it."""
    if chosen := os.environ.get("FSRLIB_THREADS"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise ValueError(f"FSRLIB_THREADS must be a whole number of at least 1, not {chosen!r}")
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Job:
    """The outermost piece of work. Its bar is made only once it has taken a while, and never if unwanted."""

    def __init__(self) -> None:
        self.is_stopped = False
        self._start, self._done, self._lock = time.monotonic(), 0.0, threading.Lock()
        self._bar: Any = None

    def add(self, fraction: float) -> None:
        if self.is_stopped:
            raise KeyboardInterrupt
        with self._lock:
            self._done = min(self._done + fraction, 1.0)
            if self._bar is not None:
                self._bar.update(self._done - self._bar.n)
            elif self._is_slow() and os.environ.get("FSRLIB_PROGRESS") != "0":
                from tqdm.auto import tqdm

                layout = "Computing {percentage:3.0f} % |{bar}| {elapsed}<{remaining}"
                self._bar = tqdm(total=1.0, initial=self._done, leave=False, miniters=0, bar_format=layout)

    def _is_slow(self) -> bool:
        return self._done < 0.99 and time.monotonic() - self._start > _QUIET_SECONDS

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class _Share:
    """One item's part of the work above it. It never passes on more than that part."""

    def __init__(self, whole: "_Share | _Job", size: float) -> None:
        self._whole, self._size, self._left = whole, size, 1.0
        self.job: _Job = whole if isinstance(whole, _Job) else whole.job

    def add(self, fraction: float) -> None:
        step = max(min(fraction, self._left), 0.0)
        self._left -= step
        self._whole.add(step * self._size)


_share: ContextVar[_Share | None] = ContextVar("share", default=None)


def advance(fraction: float = 0.0) -> None:
    """Say that this much more of the present item is done. A thread that has been interrupted stops here."""
    if (share := _share.get()) is not None:
        share.add(fraction)


def each(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """`function` over `items`, one after another, with progress."""
    return thread_map(function, items, threads=1)


def thread_map(
    function: Callable[[_Item], _Result],
    items: Iterable[_Item],
    threads: int | None = None,
    part: float = 1.0,
    aside: bool = False,
) -> list[_Result]:
    """`function` over `items`, in order, with progress; they are this `part` of the caller's own item.

    Kernels release the GIL, so plain threads fill the cores. Unlike numba's own pool, they can be
    nested inside a Dask worker and survive a fork. A kernel does not hear Ctrl-C, so one that may run for
    long is set `aside` in a thread even when it is alone.
    """
    work, context = list(items), copy_context()
    whole = _share.get() or _Job()
    job = whole if isinstance(whole, _Job) else whole.job

    def run(item: _Item) -> _Result:
        _share.set(share := _Share(whole, part / len(work)))
        result = function(item)
        share.add(1.0)
        return result

    # Each item takes the caller's context along, so that its warnings reach the caller.
    calls: list[Callable[[], _Result]] = [partial(context.copy().run, partial(run, item)) for item in work]
    try:
        workers = min(threads or core_count(), len(work))
        return _in_threads(calls, workers, job) if workers > 1 or aside else [call() for call in calls]
    except KeyboardInterrupt:
        job.is_stopped = True
        raise
    finally:
        if whole is job:
            job.close()


def _in_threads(calls: Sequence[Callable[[], _Result]], workers: int, job: _Job) -> list[_Result]:
    """An executor would wait for its kernels before it let the caller, or the program, go."""
    waiting = deque(enumerate(calls))
    results: dict[int, _Result] = {}
    failures: dict[int, BaseException] = {}

    def serve() -> None:
        with suppress(IndexError):
            while not failures and not job.is_stopped:
                place, call = waiting.popleft()
                try:
                    results[place] = call()
                except BaseException as failure:
                    failures[place] = failure

    servers = [threading.Thread(target=serve, daemon=True) for _ in range(workers)]
    for server in servers:
        server.start()
    for server in servers:
        while server.is_alive():
            server.join(0.5)
            job.add(0.0)
    if failures:
        raise failures[min(failures)]
    return [results[place] for place in range(len(calls))]
