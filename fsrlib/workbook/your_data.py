"""Whose records and building notebooks 61 to 63 use, and how a choice in one reaches the next.

A parameter comes before an upload, and an upload before the example. Each function says which it took.
"""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from fsrlib._files import replacing
from fsrlib._warn import warn
from fsrlib.ground.reading import read_records
from fsrlib.ground.record import Record
from fsrlib.structures.model_file import EXAMPLES, Model, read_model
from fsrlib.structures.spatial import SpatialSystem
from fsrlib.workbook.figures import say
from fsrlib.workbook.uploads import FOLDER, Uploads, held_in, is_interactive, listed

_EXAMPLE = EXAMPLES / "shear_building.toml"


def choose_records(files: str, example: list[Record], **options: Any) -> list[Record]:
    """Offer a button for records, read those that are chosen, and remember them for the next notebooks.

    Parameters
    ----------
    files : str
        A file, folder, pattern or zip. If it is empty, the uploads are read.
    example : list of Record
        For when there are neither.
    **options
        Those of `read_records`, such as `units` and `dt`.

    Returns
    -------
    list of Record
    """
    unused = "Note: the parameter `files` comes first. Empty it to use this upload."

    def check(paths: list[Path]) -> list[object]:
        return [*read_records(paths, **options), *[unused] * bool(files)]

    uploads = Uploads("Choose record files", check, folder="records")
    _remember("records", files=files, options=options)
    if not files and not uploads.paths:
        say(f"**Data: the example**, {_count(example)} of FEMA P695. Nothing of yours has been chosen.")
        return example
    records = read_records(files or uploads.paths, **options)
    origin = (
        f"from {_code(files)}, the parameter `files`" if files else f"uploaded as {_names(uploads.paths)}"
    )
    say(f"**Data: yours**, {_count(records)} {origin}.{_passed_over(files, uploads.paths)}")
    return records


def choose_model(model_file: str, record_files: str, example: list[Record], prefer_records: bool) -> Model:
    """Offer a button for a model file, read the one that is chosen, and remember it for the next notebook.

    Parameters
    ----------
    model_file, record_files, example, prefer_records
        As for `chosen_model`.

    Returns
    -------
    Model
    """

    def check(paths: list[Path]) -> list[object]:
        model = read_model(_model_among(paths))
        unused = "Note: the parameter `model_file` comes first. Empty it to use this upload."
        return [f"{model.title}: {model.building}", *[unused] * bool(model_file)]

    Uploads("Choose a model and its files", check, folder="model", displaces="*.toml")
    _remember("model", file=model_file, records=record_files)
    return chosen_model(model_file, record_files, example, prefer_records)


def chosen_model(model_file: str, record_files: str, example: list[Record], prefer_records: bool) -> Model:
    """The building that was chosen in notebook 62, with its ground motion or the records of notebook 61.

    Parameters
    ----------
    model_file : str
        A model file that comes before any other, or "".
    record_files : str
        Records that come before any other ground motion, or "".
    example : list of Record
        The ground motion if the user has given none.
    prefer_records : bool
        Whether the records of notebook 61 come before the `[ground]` of the user's model file.

    Returns
    -------
    Model
        Its `ground` is never None.
    """
    uploaded, earlier = _uploaded("model"), _recalled("model")
    named = model_file or earlier.get("file")
    path = Path(named) if named else _model_among(uploaded) if uploaded else _EXAMPLE
    if named:
        origin = f"the parameter `model_file`{'' if model_file else ' of notebook 62'}"
        building = f"**Building: yours**, from {_code(named)}, {origin}.{_passed_over(named, uploaded)}"
    elif uploaded:
        building = f"**Building: yours**, uploaded in notebook 62 as {_code(path.name)}."
    else:
        building = "**Building: the example**, of five storeys. No model of yours has been chosen."

    source, options, origin = _records_chosen(record_files, earlier.get("records", ""))
    is_first = record_files or earlier.get("records") or prefer_records or path == _EXAMPLE
    model = None if source and is_first else read_model(path)
    if model is not None and model.ground is not None and path != _EXAMPLE:
        ground = f"**Ground motion: your model file's**, {_code(model.ground_title)}."
        if source:
            ground += f" Your records {origin} are **not** used: for them, set `prefer_records = True`."
    elif source:
        records = read_records(source, **options)
        model = read_model(path, ground=records) if model is None else replace(model, ground=records)
        ground = f"**Ground motion: yours**, {_count(records)} {origin}."
        if is_first and path != _EXAMPLE:
            ground += " This takes the place of any `[ground]` in the model file."
    else:
        model = replace(model or read_model(path), ground=example)
        ground = f"**Ground motion: the example**, {_count(example)}. None of yours has been chosen."
    if isinstance(model.building, SpatialSystem):
        raise ValueError(
            f"{path.name} is a model in three directions, and this notebook shakes a building along one: "
            f"use `fsr floor {path.name}`, or give fsr.read_model's building and ground to fsr.floor_spectrum"
        )
    say(f"{building}\n\n{ground}")
    return model


def _records_chosen(here: str, with_model: str) -> tuple[Any, dict[str, Any], str]:
    """What to read, with which options, and where it was chosen."""
    if named := here or with_model:
        return named, {}, f"from {_code(named)} (`record_files`{'' if here else ' in notebook 62'})"
    earlier = _recalled("records")
    source = earlier.get("files") or _uploaded("records")
    names = _code(source) if isinstance(source, str) else _names(source)
    return source, earlier.get("options", {}), f"from notebook 61 ({names})"


def _model_among(paths: list[Path]) -> Path:
    found = [path for path in paths if path.suffix.lower() == ".toml"]
    if len(found) != 1:
        raise ValueError(f"{FOLDER}/model must hold one .toml file, and holds {len(found) or 'none'}")
    return found[0]


def _uploaded(kind: str) -> list[Path]:
    return held_in(FOLDER / kind) if is_interactive() else []


def _remember(kind: str, **choice: Any) -> None:
    if is_interactive():
        try:
            with replacing(FOLDER / f"{kind}.json") as scratch:
                scratch.write_text(json.dumps(choice, default=str), encoding="utf-8")
        except OSError as error:
            warn(f"this choice will not reach the next notebooks: {error}")


def _recalled(kind: str) -> dict[str, Any]:
    path = FOLDER / f"{kind}.json"
    if not is_interactive() or not path.exists():
        return {}
    with suppress(ValueError):
        if isinstance(choice := json.loads(path.read_text(encoding="utf-8")), dict):
            return choice
    raise ValueError(f"{path} is damaged: run notebooks 61 and 62 again, which write it anew")


def _passed_over(named: str, uploaded: list[Path]) -> str:
    return f" The upload {_names(uploaded)} is **not** used while that is set." if named and uploaded else ""


def _count(records: list[Record]) -> str:
    return f"{len(records)} record{'s' * (len(records) != 1)}"


def _names(paths: list[Path]) -> str:
    return listed([_code(path.name) for path in paths])


def _code(text: object) -> str:
    return f"`{' '.join(str(text).replace('`', ' ').split())}`"
