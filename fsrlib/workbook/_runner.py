"""Running statements of a notebook in this process, and keeping what they show."""

from __future__ import annotations

import ast
import contextlib
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from fsrlib.workbook import _session
from fsrlib.workbook._catalogue import Record
from fsrlib.workbook._slicing import Statement, parameters_behind
from fsrlib.workbook.figures import ShownFigure
from fsrlib.workbook.lessons import Lesson
from fsrlib.workbook.tables import PrintedTable, ShownTable


class _Enough(BaseException):
    """Ends a loop over figures once the wanted ones are there. No notebook's `except Exception` stops it."""


class Run:
    """One run, with `values` in place of the defaults. `shown` pairs each output with its statement."""

    def __init__(
        self, lesson: Lesson, statements: Sequence[Statement], record: Record, values: Mapping[str, Any]
    ) -> None:
        self.namespace: dict[str, Any] = {"__name__": "__main__", "display": repr}
        # All of them, since `wb.changed` reads parameters that no statement names.
        self.namespace |= {name: default for name, (default, _) in lesson.parameters.items()} | dict(values)
        self.shown: list[tuple[Statement, Any]] = []
        self.printed = io.StringIO()
        self.statement: Statement = statements[0]
        self._lesson, self._statements, self._values = lesson, statements, values
        self._session = _session.Session(lesson.number, self.namespace, record, self._keep)
        self._is_enough: Callable[[Run], bool] = lambda run: False

    def execute(self, statements: Iterable[Statement], until: Callable[[Run], bool] | None = None) -> None:
        self._is_enough = until or (lambda run: False)
        with self.quietly(), contextlib.suppress(_Enough):
            for statement in statements:
                self.statement = statement
                self._session.follows = parameters_behind(statement, self._statements)
                place = f"{self._lesson.path.name}, cell {statement.cell}"
                code = compile(ast.Module([statement.node], []), place, "exec", dont_inherit=True)
                exec(code, self.namespace)
                if statement.is_parameter:
                    self.namespace |= {n: v for n, v in self._values.items() if n in statement.binds}

    @contextlib.contextmanager
    def quietly(self) -> Iterator[None]:
        with _session.running(self._session), contextlib.redirect_stdout(self.printed):
            yield

    def _keep(self, output: Any) -> None:
        self.shown.append((self.statement, output))
        if self._is_enough(self):
            raise _Enough


def keys_of(output: Any) -> list[tuple[str, str]]:
    """The kind and number of each of the report's figures and tables that an output stands for."""
    if isinstance(output, ShownFigure):
        return [("figure", key) for key in output.parts if output.numbered]
    if isinstance(output, ShownTable | PrintedTable) and output.key:
        return [("table", output.key)]
    return []
