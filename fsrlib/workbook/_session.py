"""Which notebook is running, how its parameters differ from the defaults, and who takes what it shows."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fsrlib.workbook._catalogue import Record, is_ours, read_record


@dataclass
class Session:
    """The state of one run of a notebook.

    A `listener` takes each figure, table and panel in place of the screen. `follows` names the parameters
    behind the statement now running, where the runner knows them better than the record does.
    """

    number: str = ""
    namespace: dict[str, Any] = field(default_factory=dict)
    record: Record = field(default_factory=Record)
    listener: Callable[[Any], None] | None = None
    follows: frozenset[str] | None = None


_current = Session()
PAGE_VARIABLE = "FSRLIB_PAGE"
"""Set while a page is built: the folder of files is then the notebook's alone, and its panels are kept."""
page_panels: list[Any] = []


def current() -> Session:
    return _current


@contextmanager
def running(session: Session) -> Iterator[Session]:
    """Make `session` the current one for a while, so that one notebook can draw another's figure."""
    global _current
    outer, _current = _current, session
    try:
        yield session
    finally:
        _current = outer


def notebook(number: str) -> None:
    """Say which notebook this is. Call it once, after the imports.

    Its files then get a folder of their own, and its captions say which parameters were changed.

    Parameters
    ----------
    number : str
        The two digits that begin the notebook's file name, or any short name for a notebook of your own.

    Examples
    --------
    >>> notebook("24")  # doctest: +SKIP
    """
    if not isinstance(number, str) or not number.replace("-", "").replace("_", "").isalnum():
        raise ValueError(f'give the notebook\'s number as text, such as "02", not {number!r}')
    if _current.listener is None:
        _current.number, _current.record = number, read_record(number)
        _current.namespace = sys._getframe(1).f_globals


def changed(*names: str) -> dict[str, Any]:
    """The inputs of the report's example that no longer have the report's values.

    Parameters
    ----------
    *names : str
        Look only at these parameters. By default, all but `records` and those marked "(ours)".

    Returns
    -------
    dict
        The present value of each changed parameter: empty, and so false, at the defaults.

    Examples
    --------
    >>> changed()
    {}
    """
    parameters = _current.record.parameters
    if parameters and (unknown := [name for name in names if name not in parameters]):
        raise ValueError(f"notebook {_current.number} has no parameter {unknown[0]!r}")
    return _changes(
        names or [name for name, (_, comment) in parameters.items() if not is_ours(name, comment)]
    )


def changes_behind(kind: str, keys: Iterable[str]) -> dict[str, Any]:
    """The changed parameters that a figure or table follows."""
    if _current.follows is not None:
        return _changes(_current.follows)
    wanted = set(keys)
    items = [item for item in _current.record.items if item.kind == kind and item.key in wanted]
    return _changes({name for item in items for name in item.follows})


def leaves_the_report(changes: dict[str, Any]) -> bool:
    """Whether these changes make the report's printed values beside the point."""
    return bool(changes.keys() & changed().keys())


def change_note(changes: dict[str, Any]) -> str:
    """The sentence that a caption gains."""
    defaults = _current.record.parameters
    listed = [
        f"`{name} = {_short(value)}` (default {_short(defaults[name][0])})" for name, value in changes.items()
    ]
    return f"Changed: {', '.join(listed)}." if listed else ""


def announce(panel: Any) -> None:
    """Tell the site's builder, or the test of a notebook, of a new live panel."""
    if _current.listener:
        _current.listener(panel)
    elif os.environ.get(PAGE_VARIABLE):
        page_panels.append(panel)


def _changes(names: Iterable[str]) -> dict[str, Any]:
    wanted, namespace = set(names), _current.namespace
    return {
        name: namespace[name]
        for name, (default, _) in _current.record.parameters.items()
        if name in wanted and name in namespace and not _same(namespace[name], default)
    }


def _same(value: Any, default: Any) -> bool:
    if isinstance(default, list | tuple) and isinstance(value, list | tuple | np.ndarray):
        return len(value) == len(default) and all(map(_same, value, default))
    equal = value == default
    return isinstance(equal, bool | np.bool_) and bool(equal)


def _short(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{', '.join(map(_short, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value).replace("`", "'").replace("$", "")
