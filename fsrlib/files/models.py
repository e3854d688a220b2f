"""A building, with its secondary system and ground motion, in a TOML file (see docs/model-files.md)."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative, positive_number, whole_number
from fsrlib._files import DATA
from fsrlib._input import limits
from fsrlib._input.text import decode, naming, read_bytes
from fsrlib._warn import warn
from fsrlib.files._model_building import read_building, read_secondary
from fsrlib.files._model_section import Section
from fsrlib.files._model_spatial import dealt, keyed
from fsrlib.files.design_spectra import read_spectrum
from fsrlib.files.records import read_records
from fsrlib.ground.code_spectra import ASCE7, RG160
from fsrlib.ground.components import DIRECTIONS, Components
from fsrlib.ground.design_spectra import DesignSpectrum, Eurocode8
from fsrlib.ground.psd import PSD, KanaiTajimi, WhiteNoise
from fsrlib.ground.record import Record
from fsrlib.ground.suites import record_suite
from fsrlib.ground.units import known_scale
from fsrlib.structures.linear import Structure
from fsrlib.structures.secondary import SecondarySystem
from fsrlib.structures.spatial import SpatialSystem
from fsrlib.structures.unit_system import unit_system, with_units
from fsrlib.units import measure

FORMAT_VERSION = 1
EXAMPLES = DATA / "models"
"""The folder of example model files."""

_Ground: TypeAlias = list[Record] | DesignSpectrum | PSD | Components
_MOST_PERIODS = 20_000


def period_range(first: float, last: float, count: int) -> Floats:
    """Periods that are evenly spaced on a logarithmic axis.

    Parameters
    ----------
    first, last : float
        The shortest and the longest, s.
    count : int
        How many.

    Returns
    -------
    ndarray
        The periods, s.
    """
    if positive_number("the first period", first) >= positive_number("the last period", last):
        raise ValueError(f"the first period, {first:g}, must be shorter than the last, {last:g}")
    return np.geomspace(first, last, whole_number("the count of periods", count, 2, _MOST_PERIODS))


def _default_periods() -> Floats:
    return np.array([0.0, *(float(f"{period:.4g}") for period in period_range(0.01, 10, 301))])


@dataclass(frozen=True, eq=False)
class SpectrumSettings:
    """The [spectrum] table: which floor spectra are wanted, and how `fsr floor` finishes them.

    Parameters
    ----------
    periods : array_like, default 0 and 301 from 0.01 to 10
        In s.
    damping : float or array_like, default 0.05
        Fractions of critical.
    method : str, optional
        A method of `floor_spectrum`.
    floors : array_like of int, optional
        Floors from 1, and 0 for the ground. By default all but the ground.
    equipment_mass : float, default 0
        In kg, or the model's unit of mass.
    combine : {"mean", "envelope"}, optional
        One curve for all the records.
    broaden : float, default 0
        The fraction of frequency by which peaks are widened.
    variant : {"refined", "published", "qtools"}, optional
        The method's variant.
    nodes, components : list, optional
        In place of `floors`, for a spatial system. By default all nodes, along x, y and z.
    directions : {"srss", "100-40-40"}, optional
        How a method other than a referee adds the three directions.
    """

    periods: ArrayLike = field(default_factory=_default_periods)
    damping: ArrayLike = 0.05
    method: str | None = None
    floors: ArrayLike | None = None
    equipment_mass: float = 0.0
    combine: str | None = None
    broaden: float = 0.0
    variant: str | None = None
    nodes: ArrayLike | None = None
    components: ArrayLike | None = None
    directions: str | None = None

    def __post_init__(self) -> None:
        freeze(
            self,
            periods=np.atleast_1d(non_negative("periods", self.periods)),
            damping=damping_ratios(self.damping),
        )
        non_negative("equipment_mass", self.equipment_mass, ndim=0)
        if (fraction := non_negative("broaden", self.broaden, ndim=0)) >= 1:
            raise ValueError(f"broaden is a fraction: for {fraction:g} % write {fraction / 100:g}")

    def arguments(self) -> dict[str, Any]:
        """The keywords of `floor_spectrum`."""
        names = ["periods", "damping", "method", "floors", "equipment_mass"]
        names += [
            name
            for name in ("variant", "nodes", "components", "directions")
            if getattr(self, name) is not None
        ]
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, eq=False)
class Model:
    """What a model file describes, as `read_model` returns it.

    Parameters
    ----------
    title : str
        The file's title, or else its name.
    building : LinearSystem, YieldingSystem or SpatialSystem
        The [building] table.
    secondary : SecondarySystem, SpatialSystem or None
        The [secondary] table.
    ground : list of Record, design spectrum, PSD, Components or None
        The [ground] table, in m/s².
    ground_title : str
        That table in words.
    spectrum : SpectrumSettings
        The [spectrum] table.
    files : tuple of Path
        The model file, and the files, folders and patterns that it names.
    text : str
        The model file's content.
    attach : dict, optional
        What carries each support of a spatial pipe, for `secondary_response`.

    Examples
    --------
    >>> read_model(EXAMPLES / "wall.toml").spectrum.broaden
    0.15
    """

    title: str
    building: Structure | SpatialSystem
    secondary: SecondarySystem | SpatialSystem | None
    ground: _Ground | None = field(repr=False)
    ground_title: str
    spectrum: SpectrumSettings = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    text: str = field(repr=False)
    attach: dict[Any, Any] | None = field(default=None, repr=False)


def read_model(path: str | os.PathLike[str], *, ground: _Ground | None = None) -> Model:
    """The building in a TOML model file, with any secondary system, ground motion and spectrum settings.

    Values are in SI unless the file states its `units`, and files are named relative to the model file.
    An unknown key or a wrong value is refused with its line.

    Parameters
    ----------
    path : str or Path
        The model file.
    ground : list of Record, design spectrum, PSD or Components, optional
        In m/s². It takes the place of the file's own, which is then not read.

    Returns
    -------
    Model
        With `building`, `secondary`, `ground`, `spectrum` and `title`.

    Examples
    --------
    >>> read_model(EXAMPLES / "shear_building.toml").building
    LinearSystem(5 degrees of freedom, 5 floors)
    """
    top = _parse(Path(path))
    version = top.of_type("format_version", int, "a whole number")
    if version not in (None, FORMAT_VERSION):
        raise top.error("format_version", f"is {version}, and this fsrlib reads {FORMAT_VERSION}: upgrade it")
    top.allow(
        ["format_version", "title", "units", "building", "secondary", "ground", "spectrum"], ["building"]
    )
    if (units := top.text("units")) is not None:
        with top.blaming("units"):
            system = unit_system(units)
            top.units = (measure(system.force) or (1.0,))[0], system.metres
    building = read_building(top.table("building"))
    if units is not None:
        building = with_units(building, units)
    secondary = read_secondary(top.table("secondary"), building) if "secondary" in top else None
    attach = None
    if isinstance(secondary, SpatialSystem):
        secondary = secondary if units is None else with_units(secondary, units)
        if "attach" in top.table("secondary"):
            attach = keyed(top.table("secondary"), "attach", '[support, node or "ground"]', lambda node: node)
    settings = _settings(top.table("spectrum"), building) if "spectrum" in top else SpectrumSettings()
    ground_title = ""
    if ground is None and "ground" in top:
        section = top.table("ground")
        ground = _components(section) if isinstance(building, SpatialSystem) else _ground(section)
        ground_title = _in_words(section.values)
    elif isinstance(unread := top.values.get("ground"), dict):
        for table in [unread, *(part for part in unread.values() if isinstance(part, dict))]:
            for name in [*np.array([table.get("files")], object).flat, table.get("file")]:
                if isinstance(name, str):
                    top.file(name)  # still the user's input, which no output may replace
    title = top.text("title") or top.path.stem
    carried = secondary.mass.sum() if isinstance(secondary, SecondarySystem) else 0
    check_carried_mass(building, max(settings.equipment_mass, carried))
    return Model(
        title,
        building,
        secondary,
        ground,
        ground_title,
        settings,
        tuple(top.files),
        "\n".join(top.lines),
        attach,
    )


def check_carried_mass(building: Structure | SpatialSystem, mass: float) -> None:
    """Warn of equipment that outweighs its building, the sign of modal data with no masses."""
    system = building if isinstance(building, SpatialSystem) else building.elastic
    if mass > (total := np.max(system.influence.T @ (system.mass @ system.influence))):
        kg = " kg" if system.units is None else ""
        warn(
            f"the equipment, {mass:g}{kg}, outweighs the building, {total:g}{kg}: check the units, and give "
            "modal data their masses unless the shapes have unit modal mass"
        )


def _parse(path: Path) -> Section:
    with naming(path):
        text = decode(read_bytes(path, limits.MODEL_BYTES))
        lines = text.split("\n")
        try:
            return Section(tomllib.loads(text), "", path, lines, [path])
        except RecursionError:
            raise ValueError("its brackets are nested too deeply") from None
        except tomllib.TOMLDecodeError as error:
            number = re.search(r"at line (\d+)", str(error))
            line = lines[int(number[1]) - 1].strip() if number else ""
            raise ValueError(f"it is not valid TOML: {error}" + _hint(line)) from None


def _hint(line: str) -> str:
    hints = {
        "^```": "delete that line",
        r"[^\x00-\x7f]\\": "save the file as UTF-8",
        "[“”‘’]": "use straight quotes",
        r'"[^"]*\\': "write paths with /",
        r"=\s*-?\d+,\d": "use a decimal point",
        r"(?<![\w.])\.\d|\d\.(?!\d)": "a number needs a digit on each side of its point",
        r"=\s*[-+\d.e]*\s*[A-Za-z%]": "text goes in quotes, and numbers have no unit",
    }
    hint = next((f"; {cure}" for pattern, cure in hints.items() if re.search(pattern, line[:300])), "")
    return f", in {line!r:.70}{hint}" if line else ""


def _settings(section: Section, building: Structure | SpatialSystem) -> SpectrumSettings:
    def periods(key: str) -> Any:
        value = section.values[key]
        is_range = isinstance(value, dict) and "file" not in value
        return section.table(key).call(period_range, besides=()) if is_range else section.numbers(key)

    readers: dict[str, Callable[[str], Any]] = {
        "periods": periods,
        "method": section.text,
        "variant": lambda key: section.choice(key, ["refined", "published", "qtools"]),
        "nodes": lambda key: section.of_type(key, list, "a list of nodes"),
        "components": lambda key: section.of_type(key, list, 'a list such as ["x", "y"]'),
        "directions": lambda key: section.choice(key, ["srss", "100-40-40"]),
        "combine": lambda key: section.choice(key, ["mean", "envelope"]),
    }
    settings: SpectrumSettings = section.call(SpectrumSettings, readers, besides=())
    is_spatial = isinstance(building, SpatialSystem)
    for key in {"floors"} if is_spatial else {"nodes", "components", "directions"}:
        if key in section:
            raise section.error(key, f"is not for this building: give {'nodes' if is_spatial else 'floors'}")
    if isinstance(building, SpatialSystem):
        with section.blaming("nodes"):
            for node in section.values.get("nodes", ()):
                building.place(node)
    elif settings.floors is not None:
        with section.blaming("floors"):
            building.elastic.floor_rows(settings.floors)
    return settings


def _eurocode8(ag: float, soil: str, spectrum_type: int = 1, direction: str = "horizontal") -> Eurocode8:
    return Eurocode8(ag, soil, whole_number("spectrum_type", spectrum_type, 1, 2), direction)


def _in_words(table: dict[str, Any]) -> str:
    if all(isinstance(part, dict) for part in table.values()):
        return "; ".join(f"{direction}: {_in_words(part)}" for direction, part in table.items())
    return ", ".join(f"{key} {value}" for key, value in table.items()).removeprefix("type ")


def _components(section: Section) -> Components:
    """One table with the directions that it acts `along`, or a table for each direction."""
    if "along" in section:
        ground = _ground(replace(section, values={k: v for k, v in section.values.items() if k != "along"}))
        with section.blaming("along"):
            return dealt(ground, section.values["along"])
    if "type" in section or not section.values:
        raise section.error(
            None, 'a spatial building needs directions: add along = ["x"], or write [ground.x]'
        )
    section.allow(DIRECTIONS)
    return Components(**{direction: _ground(section.table(direction)) for direction in section.values})


def _ground(section: Section) -> _Ground:
    def acceleration(key: str) -> float:
        value = section.values[key]
        if not isinstance(value, str) or not re.match(r"\s*[\d.]", value) or not (size := known_scale(value)):
            raise section.error(key, f'needs its unit, in quotes: "0.25 g" or "2.45 m/s2", not {value!r:.30}')
        return size

    def scaled(records: list[Record], scale: float | None, pga: float | None) -> list[Record]:
        if scale is not None and pga is not None:
            raise ValueError("scale and pga exclude each other: keep one")
        return (
            records
            if scale is None and pga is None
            else [record.scaled(scale, pga=pga) for record in records]
        )

    def from_suite(
        name: str = "far-field",
        count: int | None = None,
        scale: float | None = None,
        pga: float | None = None,
    ) -> list[Record]:
        with section.blaming("name"):
            records = record_suite(name)
        if count is not None:
            records = records[: whole_number("count", count, 1, len(records))]
        return scaled(records, scale, pga)

    def from_files(
        files: list[Path],
        units: str | None = None,
        dt: float | None = None,
        channel: int | str | None = None,
        sheet: str | None = None,
        total: bool = False,
        wrapped: bool | None = None,
        skip: int = 0,
        scale: float | None = None,
        pga: float | None = None,
    ) -> list[Record]:
        with section.blaming("files"):
            records = read_records(
                files,
                units=units,
                dt=dt,
                channel=channel,
                sheet=sheet,
                total=total,
                wrapped=wrapped,
                skip=skip,
            )
        return scaled(records, scale, pga)

    def file_list(key: str) -> list[Path]:
        names = section.values[key] if isinstance(section.values[key], list) else [section.values[key]]
        if not names or not all(isinstance(name, str) for name in names):
            raise section.error(key, "must be a file name in quotes, or a list of them")
        return [section.file(name) for name in names]

    def from_table(
        file: str,
        units: str | None = None,
        damping: ArrayLike | None = None,
        axis: str | None = None,
        column: str | None = None,
        sheet: str | None = None,
        outside: str = "warn",
    ) -> DesignSpectrum:
        with section.blaming("file"):
            path = section.file(file)
            return read_spectrum(
                path, units=units, damping=damping, axis=axis, column=column, sheet=sheet, outside=outside
            )

    builders: dict[str, Callable[..., Any]] = {
        "records": from_files,
        "suite": from_suite,
        "table": from_table,
        "eurocode8": _eurocode8,
        "asce7": ASCE7,
        "rg160": RG160,
        "white_noise": WhiteNoise,
        "kanai_tajimi": KanaiTajimi,
    }
    texts = ("soil", "direction", "name", "units", "sheet", "file", "axis", "column", "outside")
    readers: dict[str, Callable[[str], Any]] = dict.fromkeys(texts, section.text)
    readers |= dict.fromkeys(("ag", "sds", "sd1", "pga"), acceleration)
    readers |= {
        "files": file_list,
        "channel": section.values.get,
        "total": section.flag,
        "wrapped": section.flag,
    }
    ground: _Ground = section.call(builders[section.choice("type", builders)], readers)
    return ground
