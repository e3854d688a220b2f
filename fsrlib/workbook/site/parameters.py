"""Which notebooks run with which parameters, all checked before any runs."""

from __future__ import annotations

import codecs
import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from fsrlib.workbook.figures import file_stem
from fsrlib.workbook.lessons import Lesson, find_lessons

_FORMAT_VERSION = 1
_SECTIONS = {"format", "notebooks", "parameters", "sets"}


class Typed(str):
    """A value as typed on the command line, to be read as whatever type its parameter has."""


@dataclass(frozen=True, eq=False)
class Job:
    """One notebook with one set of parameters; `variant` is the set's name, if it has one."""

    lesson: Lesson
    values: dict[str, Any] = field(default_factory=dict)
    variant: str = ""
    given: str = ""
    """The names and values as the user wrote them, for a message."""

    @property
    def stem(self) -> str:
        return self.lesson.path.stem + (f"--{file_stem(self.variant)}" if self.variant else "")


def plan_jobs(numbers: Sequence[str], typed: Mapping[str, str], file: Path | None, folder: Path) -> list[Job]:
    """A job for each notebook and parameter set. What is `typed` overrides the file."""
    listed, sets = ([], {"": {}}) if file is None else _read_sets(file)
    lessons = find_lessons(numbers or listed, folder)
    known = sorted({name for lesson in lessons for name in lesson.parameters})
    jobs = []
    for variant, own in sets.items():
        given = {**own, **{name: Typed(text) for name, text in typed.items()}}
        place = f" in set {variant!r}" if variant else ""
        _refuse_unknown(given, known, "no chosen notebook has the parameter", place)
        for lesson in lessons:
            own_values = {name: value for name, value in given.items() if name in lesson.parameters}
            written = ", ".join(f"{name} = {value}" for name, value in own_values.items())
            jobs.append(Job(lesson, checked_values(lesson, own_values, place), variant, written))
    stems = [job.stem.lower() for job in jobs]
    if repeated := [stem for stem in stems if stems.count(stem) > 1]:
        raise ValueError(f"two pages would share the name {repeated[0]}: rename one set or notebook")
    return jobs


def checked_values(lesson: Lesson, given: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    """Each value as the type of its default. An error quotes the name and value as they were given."""
    _refuse_unknown(given, list(lesson.parameters), f"notebook {lesson.number} has no parameter", place)
    return {
        name: _checked(given[name], default, f"parameter {name}{place} of notebook {lesson.number}")
        for name, (default, _) in lesson.parameters.items()
        if name in given
    }


def _refuse_unknown(given: Mapping[str, Any], known: Sequence[str], complaint: str, place: str) -> None:
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            cure = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known) or 'none'}"
            raise ValueError(f"{complaint} {name!r}{place}: {cure}")


def _read_sets(file: Path) -> tuple[list[str], dict[str, dict[str, Any]]]:
    """The notebook numbers that a file lists, and its parameter sets by name."""
    content_bytes = file.read_bytes()
    # Windows PowerShell's `>` writes UTF-16.
    is_wide = content_bytes.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content_bytes.decode("utf-16" if is_wide else "utf-8-sig")
        _refuse_repeated_keys(yaml.compose(text), file)
        content = yaml.safe_load(text)
        # Read as plain text too, or YAML would turn notebook 02 into report 2.
        literal = yaml.load(text, yaml.BaseLoader)
    except UnicodeDecodeError:
        raise ValueError(f"{file} is not UTF-8 text: save it with that encoding") from None
    except yaml.YAMLError as error:
        raise ValueError(f"{file} is not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise ValueError(
            f"{file} must hold `name: value` lines, or the sections notebooks, parameters and sets"
        )
    if not content.keys() & _SECTIONS:
        return [], {"": content}
    if unknown := content.keys() - _SECTIONS:
        raise ValueError(f"{file} has the section {unknown.pop()!r}: use notebooks, parameters and sets")
    if content.get("format", _FORMAT_VERSION) != _FORMAT_VERSION:
        raise ValueError(
            f"{file} has format {content['format']!r}, and this fsrlib reads format {_FORMAT_VERSION}"
        )
    common = _mapping(content.get("parameters"), f"parameters in {file}")
    sets = _mapping(content.get("sets"), f"sets in {file}")
    if sets and len(sets) != len(literal["sets"]):
        raise ValueError(f"{file} has sets whose names YAML reads as equal: put them in quotes")
    named = {
        name: {**common, **_mapping(own, f"set {name!r} in {file}")}
        for name, own in zip(literal["sets"] if sets else (), sets.values(), strict=True)
    }
    listed = literal.get("notebooks") or []
    numbers = [listed] if isinstance(listed, str) else [str(number) for number in listed]
    return numbers, named or {"": common}


def _refuse_repeated_keys(node: yaml.Node | None, file: Path) -> None:
    if isinstance(node, yaml.MappingNode):
        keys = [str(key.value) for key, _ in node.value]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise ValueError(f"{file} gives {repeated[0]!r} twice: remove or rename one")
        for _, value in node.value:
            _refuse_repeated_keys(value, file)


def _mapping(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict | None):
        raise ValueError(f"{what} must be `name: value` lines, not {value!r:.40}")
    return value or {}


def _checked(value: Any, default: Any, what: str) -> Any:
    """`value` as the type of `default`."""
    if isinstance(value, Typed):
        text, value = str(value), _parsed(str(value), default)
        what += f" (typed as {text!r})" * (value != text)
    if default is None:
        return value
    if isinstance(default, list | tuple):
        entries = value if isinstance(value, list) else [value]
        return [_checked(entry, _typical(default, entry), f"each entry of {what}") for entry in entries]
    if isinstance(default, bool | str | dict):
        if isinstance(value, type(default)):
            return value
        wanted = {bool: "true or false", str: "text (put it in quotes)", dict: "a mapping"}[type(default)]
    else:
        number = _number(value)
        if number is not None and (isinstance(default, float) or number == int(number)):
            return type(default)(number)
        wanted = "a finite number" if isinstance(default, float) else "a whole number"
    raise ValueError(f"{what} must be {wanted}, like {default!r}, not {value!r}")


def _typical(defaults: Sequence[Any], entry: Any) -> Any:
    """The default against which to check one entry of a list."""
    if defaults and all(isinstance(default, str) for default in defaults):
        return defaults[0]
    if defaults and all(type(default) in (int, float) for default in defaults):
        is_whole = isinstance(entry, int) and all(isinstance(default, int) for default in defaults)
        return defaults[0] if is_whole else float(defaults[0])
    return None


def _parsed(text: str, default: Any) -> Any:
    if isinstance(default, str):
        return text
    if type(default) in (int, float):
        return text
    is_bare_list = isinstance(default, list | tuple) and not text.lstrip().startswith("[")
    try:
        value = yaml.safe_load(f"[{text}]" if is_bare_list else text)
    except yaml.YAMLError:
        return text
    if default is None and not isinstance(value, bool | int | float | list):
        return text if _number(text) is None else _number(text)
    return value


def _number(value: Any) -> float | None:
    """A finite number, or None. Text counts, since YAML leaves `1e-2` as text."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = int(value) if str(value).isdecimal() else float(value)
        return number if math.isfinite(number) else None
    except (ValueError, OverflowError):
        return None
