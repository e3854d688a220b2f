"""What each notebook shows, as `python -m fsrlib.workbook.verify` recorded it in `data/catalogue/`.

A record holds no result. It says where a figure is drawn, so that the rest of the notebook need not run.
"""

from __future__ import annotations

import ast
import csv
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from fsrlib._files import DATA, replacing

FOLDER = DATA / "catalogue"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Item:
    """A figure or table. `key` is its number, or its name if it is not `numbered`.

    `statement` is the fingerprint of the statement that shows it, and `follows` the parameters behind that.
    """

    kind: str
    key: str
    numbered: bool
    caption: str
    statement: str
    follows: tuple[str, ...] = ()
    sketch: bool = False


@dataclass(frozen=True)
class Record:
    """The default and comment of each parameter of a notebook, and its figures and tables in order."""

    parameters: dict[str, tuple[Any, str]] = field(default_factory=dict)
    items: tuple[Item, ...] = ()


def is_ours(name: str, comment: str) -> bool:
    """Whether a parameter belongs to the lesson, and not to the report's example."""
    return name == "records" or "(ours)" in comment


def listed_figures(report: str) -> list[dict[str, str]]:
    """Each figure of a report, with its notebook or the reason why it cannot be drawn."""
    return list(csv.DictReader((DATA / report / "figures.csv").read_text(encoding="utf-8").splitlines()))


def read_record(number: str) -> Record:
    path = FOLDER / f"{number}.json"
    if not path.is_file():
        return Record()
    stored = json.loads(path.read_bytes())
    parameters = {name: (ast.literal_eval(text), comment) for name, text, comment in stored["parameters"]}
    items = (Item(**{**item, "follows": tuple(item["follows"])}) for item in stored["items"])
    return Record(parameters, tuple(items))


def write_record(number: str, record: Record) -> Path:
    def lines(entries: list[Any]) -> str:
        return ",".join(f"\n  {json.dumps(entry, ensure_ascii=False)}" for entry in entries)

    parameters = lines([[name, repr(value), comment] for name, (value, comment) in record.parameters.items()])
    items = lines([asdict(item) for item in record.items])
    FOLDER.mkdir(exist_ok=True)
    path = FOLDER / f"{number}.json"
    with replacing(path) as scratch:
        text = f'{{"format": {_FORMAT_VERSION},\n"parameters": [{parameters}],\n"items": [{items}]}}\n'
        scratch.write_text(text, encoding="utf-8")
    return path
