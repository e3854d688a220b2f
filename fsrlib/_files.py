"""Where shipped files live, and how output files are replaced."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

IN_CHECKOUT = not (_PACKAGE / "_shipped").is_dir()
_ROOT = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_shipped"
NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
SCORECARD = _ROOT / "reports" / "scorecard.csv"


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A scratch path, with the same suffix, that takes the place of `path` only if the block completes."""
    path = Path(path)
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {path.parent} does not exist")
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
