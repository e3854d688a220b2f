"""Keeping linear algebra on small matrices to one thread.

More threads gain nothing there, and they spin while they wait: on a machine that does anything else, a
response history then takes over ten times as long.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import scipy.linalg  # noqa: F401 - loads scipy's own BLAS before the search for libraries
from threadpoolctl import ThreadpoolController

_SMALL = 500

_lock, _limit, _users = threading.Lock(), ExitStack(), 0
_libraries = cache(ThreadpoolController)


@contextmanager
def serial_blas(dof_count: int) -> Iterator[None]:
    """The limit is the whole process's, so the first to enter sets it and the last to leave lifts it."""
    global _users
    if dof_count > _SMALL:
        yield
        return
    with _lock:
        if not _users:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
