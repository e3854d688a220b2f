"""Where shipped files live, and how output files are replaced."""

from __future__ import annotations

import gc
import os
import shutil
import signal
import sys
import threading
import traceback
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

IN_CHECKOUT = not (_PACKAGE / "_shipped").is_dir()
_ROOT = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_shipped"
NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
SCORECARD = _ROOT / "reports" / "scorecard.csv"


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A scratch path, with the same suffix, that takes the place of `path` only if the block completes.

    A file that is replaced keeps its permissions, and a link stays a link. A failure to write is an OSError
    that names `path`.
    """
    path = Path(path)
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {path.parent} does not exist")
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{uuid.uuid4().hex}.partial{path.suffix}")
    with _exit_on_termination(), _blaming(path, scratch):
        if target.exists() and not target.is_file():
            yield path  # a device or a pipe is written to, never replaced
            return
        try:
            yield scratch
            _keep_permissions(target, scratch)
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()


def _keep_permissions(old: Path, new: Path) -> None:
    with suppress(OSError, AttributeError):  # only some users, on some systems, may give a file away
        os.chown(new, old.stat().st_uid, old.stat().st_gid)
    with suppress(OSError):
        shutil.copymode(old, new)


@contextmanager
def _exit_on_termination() -> Iterator[None]:
    """Let the block tidy up after a signal that would otherwise end the process on the spot."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main = threading.current_thread() is threading.main_thread()
    unhandled = [number for number in numbers if in_main and signal.getsignal(number) is signal.SIG_DFL]
    for number in unhandled:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _blaming(path: Path, scratch: Path) -> Iterator[None]:
    """Report a failure to write as one of `path`, even if the writer then failed again while closing."""
    try:
        yield
    except Exception as error:
        chain: list[BaseException] = [error]
        while (earlier := chain[-1].__context__) is not None:
            chain.append(earlier)
        for cause in chain:
            if isinstance(cause, OSError) and cause.errno and str(cause.filename) in ("None", str(scratch)):
                _discard_writers(chain)
                raise OSError(cause.errno, cause.strerror, str(path)) from None
        raise


def _discard_writers(errors: list[BaseException]) -> None:
    """Half-closed writers try again when they are collected, and each would print a traceback."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        for error in errors:
            traceback.clear_frames(error.__traceback__)
        gc.collect()
    finally:
        sys.unraisablehook = hook
