"""One table of a model file: its values by kind, and errors that name their place."""

import difflib
import inspect
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fsrlib._arrays import finite
from fsrlib._input import limits
from fsrlib._input.matrices import read_array
from fsrlib._input.storeys import Request

_SYMBOLS = {"mass": ["m"], "masses": ["m"], "stiffness": ["k"], "damping": ["c"], "influence": ["r"]}


class _PlacedError(ValueError):
    pass


@dataclass
class Section:
    """`name` is the table's dotted name. `files` gathers every file that the model refers to.

    `units` are the force in N and the length in m of the system that the model states, if any.
    """

    values: dict[str, Any]
    name: str
    path: Path
    lines: list[str]
    files: list[Path] = field(default_factory=list)
    units: tuple[float, float] | None = None

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, key: str | None, problem: str) -> ValueError:
        where = " ".join(filter(None, [f"[{self.name}]" if self.name else "", key]))
        line = self._line(key)
        return _PlacedError(
            f"{self.path}{f', line {line}' if line else ''}: {f'{where}: ' if where else ''}{problem}"
        )

    @contextmanager
    def blaming(self, key: str | None = None) -> Iterator[None]:
        """Give an error from the block the place of `key`, or else of the first key that it mentions."""
        try:
            yield
        except _PlacedError:
            raise
        except (ValueError, TypeError, OSError) as error:
            words = re.findall(r"\w+", str(error))
            raise self.error(
                key or next((word for word in words if word in self), None), str(error)
            ) from None

    def allow(self, keys: Collection[str], required: Collection[str] = ()) -> None:
        for key in self.values:
            if key not in keys:
                close = difflib.get_close_matches(key.lower(), keys, n=1)
                cure = f"did you mean {close[0]}?" if close else f"the keys here are {', '.join(keys)}"
                raise self.error(key, f"unknown key; {cure}")
        for key in required:
            if key not in self:
                raise self.error(None, f"the key {key} is missing")

    def table(self, key: str) -> "Section":
        if not isinstance(self.values.get(key), dict):
            raise self.error(key, f"must be a table of keys, as under a line [{key}]")
        return replace(self, values=self.values[key], name=f"{self.name}.{key}".lstrip("."))

    def of_type(self, key: str, kind: type, example: str) -> Any:
        value = self.values.get(key)
        if value is not None and type(value) is not kind:
            raise self.error(key, f"must be {example}, not {value!r:.40}")
        return value

    def text(self, key: str) -> Any:
        return self.of_type(key, str, "text in quotes")

    def flag(self, key: str) -> Any:
        return self.of_type(key, bool, "true or false")

    def choice(self, key: str, options: Collection[str], default: str | None = None) -> str:
        value = self.values.get(key, default)
        if not isinstance(value, str) or value.lower() not in options:
            found = "" if value is None else f", not {value!r:.40}"
            raise self.error(key, f"must be one of {', '.join(options)}{found}")
        return value.lower()

    def file(self, name: str) -> Path:
        """A file named in the model, relative to the model file."""
        self.files.append(path := self.path.parent / Path(name.replace("\\", "/")).expanduser())
        return path

    def numbers(self, key: str, sparse: bool = False) -> Any:
        """A number, a list or a matrix: as written, or from the file that is named in its place."""
        value = self.values[key]
        with self.blaming(key):
            if isinstance(value, dict) or (isinstance(value, str) and re.search(r"\.[A-Za-z]\w*$", value)):
                return self._from_file(key, sparse)
            if not _holds_numbers(value):
                raise ValueError(
                    f"must be numbers without quotes or units, or a file name, not {value!r:.50}"
                )
            limits.DEGREES_OF_FREEDOM.check(max(finite(key, _as_floats(value)).shape, default=1))
        return value

    def matrix(self, key: str) -> Any:
        """As `numbers`, for a matrix that may be large and stay sparse."""
        return self.numbers(key, sparse=True)

    def call(
        self,
        function: Callable[..., Any],
        readers: Mapping[str, Callable[[str], Any]] | None = None,
        besides: Collection[str] = ("type",),
    ) -> Any:
        """`function` with the keys as its arguments; they are numbers unless `readers` says otherwise."""
        parameters = inspect.signature(function).parameters
        required = [name for name, parameter in parameters.items() if parameter.default is parameter.empty]
        self.allow([*besides, *parameters], required)
        keys = [key for key in self.values if key not in besides]
        arguments = {key: (readers or {}).get(key, self.numbers)(key) for key in keys}
        with self.blaming():
            return function(**arguments)

    def _from_file(self, key: str, sparse: bool) -> Any:
        names, name = [key, *_SYMBOLS.get(key, [])], self.values[key]
        request = Request(key, units=self.units, floors=self._listed_floors())
        if isinstance(name, dict):
            source = self.table(key)
            source.allow(["file", "array", "sheet", "column"], ["file"])
            name = source.text("file")
            request = replace(request, sheet=source.text("sheet"), column=source.text("column"))
            names = [source.text("array")] if "array" in source else names
        values = read_array(self.file(name), names, request, sparse)
        if not isinstance(values, np.ndarray):
            return values.toarray().ravel() if values.shape.count(1) == 1 else values
        matrices = ("shapes", "coupling", *(("mass", "stiffness", "damping") if values.size == 1 else ()))
        is_vector = values.ndim == 2 and 1 in values.shape and key not in matrices
        return values.ravel() if is_vector else values

    def _listed_floors(self) -> int | None:
        """The count of floors, if some key lists them in the model file itself."""
        lists = (self.values.get(key) for key in ("masses", "stiffnesses", "heights", "elevations", "shapes"))
        return next((len(values) for values in lists if isinstance(values, list) and len(values) > 1), None)

    def _line(self, key: str | None) -> int | None:
        """The line of a key, or else of the nearest table that holds it."""
        wanted = [*self.name.split("."), key] if self.name else [key]
        best, found = 0, None
        table: list[str] = []
        for number, line in enumerate(self.lines, start=1):
            if header := re.match(r"\s*\[\[?\s*([\w.]+)\s*\]", line):
                table = place = header[1].split(".")
            elif assigned := re.match(r'\s*"?([^\s"=#]+)"?\s*=', line):
                place = table + assigned[1].split(".")
            else:
                continue
            if place == wanted[: len(place)] and len(place) > best:
                best, found = len(place), number
        return found


def _holds_numbers(value: object) -> bool:
    return all(map(_holds_numbers, value)) if isinstance(value, list) else type(value) in (int, float)


def _as_floats(value: Any) -> Any:
    # Through text, a whole number too large for a float becomes infinite instead of raising OverflowError.
    return [_as_floats(item) for item in value] if isinstance(value, list) else float(str(value))
