"""The commands `fsr spectrum` and `fsr floor`. Their imports wait until one is run, so that help is quick."""

import argparse
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from fsrlib._warn import warn

if TYPE_CHECKING:
    import xarray as xr

    from fsrlib.ground.record import Record
    from fsrlib.structures.model_file import Model, SpectrumSettings

_Result = TypeVar("_Result", "xr.DataArray", "xr.Dataset")

_PLOT_SUFFIXES = (".png", ".pdf", ".svg")
_OUTPUT_SUFFIXES = (".csv", ".xlsx", *_PLOT_SUFFIXES)
# How the library's messages name an argument, and how it is typed here.
_FLAGS = {
    "units=": "--units ",
    "dt=": "--dt ",
    "channel=": "--channel ",
    "sheet=": "--sheet ",
    "relative_to=": "--relative-to",
    "total=True": "--total",
    "wrapped=True": "--wrapped",
    "wrapped=False": "--no-wrapped",
}
_CURES = {
    "pass structure.elastic": "choose another method, or add --elastic",
    'use method="stationary", or draw records with simulate': "give --record FILE, or choose another method",
    "leave out equipment_mass": "give --equipment-mass 0, or choose another method",
}


def add_commands(subparsers: "argparse._SubParsersAction[Any]") -> None:
    spectrum = subparsers.add_parser(
        "spectrum",
        help="response spectra of records",
        description="Response spectra of records (accelerations in g), as CSV or in a file.",
    )
    spectrum.add_argument("files", nargs="+", metavar="FILE", help="record files, folders, patterns or zips")
    spectrum.add_argument(
        "--kind", default="psa", type=str.lower, help="psa (the default), psv, sd, sv, sa or relative_sa"
    )
    spectrum.set_defaults(run=_spectrum)
    floor = subparsers.add_parser(
        "floor",
        help="floor spectra of the building in a model file",
        description="Floor spectra (total acceleration, in g) of a model. Options override the model file.",
    )
    floor.add_argument("model", metavar="MODEL.toml", type=Path, help="the model file")
    floor.add_argument("--elastic", action="store_true", help="ignore the building's strengths")
    floor.add_argument(
        "--method", type=str.lower, help="history (the default for records), stationary, vukobratovic2015..."
    )
    floor.add_argument(
        "--record", nargs="+", action="extend", metavar="FILE", help="records to shake it with"
    )
    floor.add_argument(
        "--floors", metavar="N,N...", help="floors from 1, and 0 for the ground (default: all)"
    )
    floor.add_argument("--equipment-mass", type=float, metavar="KG", help="bring in interaction")
    floor.add_argument(
        "--secondary", action="store_true", help="write the secondary system's response instead"
    )
    floor.set_defaults(run=_floor)
    for parser in (spectrum, floor):
        _add_shared_options(parser)


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--periods",
        metavar="T,T...",
        help="seconds, or FIRST:LAST:COUNT on a log scale (default: 0 and 0.01:10:301)",
    )
    parser.add_argument("--damping", metavar="XI,XI...", help="as 0.05 (the default) or 5%%")
    parser.add_argument("--combine", choices=["mean", "envelope"], help="one curve for all the records")
    parser.add_argument(
        "--broaden",
        nargs="?",
        const=0.15,
        type=float,
        metavar="FRACTION",
        help="widen peaks in frequency (0.15)",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help=f"one of {', '.join(_OUTPUT_SUFFIXES)}"
    )
    reading = parser.add_argument_group("what a record file may not say")
    reading.add_argument("--units", help="g, m/s2, cm/s2, mm/s2, in/s2...")
    reading.add_argument("--dt", type=float, metavar="SECONDS", help="the time step")
    reading.add_argument("--channel", help="one channel of each file, by its place from 1 or its name")
    reading.add_argument("--sheet", help="the sheet of a workbook")
    reading.add_argument("--total", action="store_true", help="an OpenSees recorder holds total acceleration")
    reading.add_argument(
        "--relative-to", metavar="FILE", help="the ground motion, to add to relative acceleration"
    )
    reading.add_argument("--ground-units", metavar="UNITS", help="as --units, for the file of --relative-to")
    reading.add_argument("--ground-dt", type=float, metavar="SECONDS", help="as --dt, for that file")
    reading.add_argument("--wrapped", action=argparse.BooleanOptionalAction, help="rows run on as one record")


def _spectrum(args: argparse.Namespace) -> int:
    from fsrlib.analysis import response_spectrum
    from fsrlib.structures.model_file import SpectrumSettings

    _check_output(args.output, [*args.files, args.relative_to])
    settings = _overridden(SpectrumSettings(), args)
    spectra = response_spectrum(_read(args.files, args), settings.periods, settings.damping, args.kind)
    spectra.attrs["method"] = "exact for straight lines between samples"
    _write(_finished(spectra, settings.combine, settings.broaden), args.output)
    return 0


def _floor(args: argparse.Namespace) -> int:
    from fsrlib.analysis import floor_spectrum
    from fsrlib.structures.model_file import check_carried_mass, read_model

    model = read_model(args.model, ground=_read(args.record, args) if args.record else None)
    _check_output(args.output, [*model.files, *(args.record or []), args.relative_to])
    if (ground := model.ground) is None:
        raise ValueError(f"{args.model} has no ground motion: add a [ground] table, or give --record FILE")
    if not args.record and (args.units or args.dt or args.channel or args.sheet or args.relative_to):
        raise ValueError("the options for reading records go with --record: or put them under [ground]")
    settings = _overridden(model.spectrum, args)
    names = [Path(file).name or file for file in args.record or []]
    about = {"model": model.title, "ground": ", ".join(names) or model.ground_title}
    if args.elastic:
        model, about["building"] = replace(model, building=model.building.elastic), "taken as elastic"
    if args.secondary:
        _write_secondary(model, args, about)
        return 0
    check_carried_mass(model.building, args.equipment_mass or 0)
    with _in_terms_of_flags():
        spectra = floor_spectrum(model.building, ground, **settings.arguments())
    if settings.equipment_mass:
        about["equipment mass"] = f"{settings.equipment_mass:g} kg"
    _write(_finished(spectra.assign_attrs(about), settings.combine, settings.broaden), args.output)
    return 0


def _overridden(settings: "SpectrumSettings", args: argparse.Namespace) -> "SpectrumSettings":
    given: dict[str, Any] = {
        name: getattr(args, name, None) for name in ("method", "combine", "broaden", "equipment_mass")
    }
    given["periods"] = _periods(args.periods)
    given["damping"] = _numbers("--damping", (args.damping or "").replace(" %", "%") or None, _fraction)
    given["floors"] = _numbers("--floors", getattr(args, "floors", None), int)
    return replace(settings, **{name: value for name, value in given.items() if value is not None})


def _fraction(word: str) -> float:
    return float(word[:-1]) / 100 if word.endswith("%") else float(word)


def _numbers(
    flag: str, text: str | None, kind: Callable[[str], Any], separator: str = ","
) -> list[Any] | None:
    try:
        return None if text is None else [kind(word) for word in text.replace(separator, " ").split()]
    except ValueError:
        example = "1,3" if kind is int else "0.02,0.05"
        raise ValueError(
            f"{flag} takes numbers with commas between them, such as {example}, not {text!r}"
        ) from None


def _periods(text: str | None) -> Any:
    from fsrlib.structures.model_file import period_range

    if text is None or ":" not in text:
        return _numbers("--periods", text, float)
    span = _numbers("--periods", text, float, ":") or []
    if len(span) != 3 or span[2] % 1:
        raise ValueError(f"a range of --periods is FIRST:LAST:COUNT, such as 0.02:4:200, not {text!r}")
    return period_range(span[0], span[1], int(span[2]))


def _read(files: list[str], args: argparse.Namespace) -> "list[Record]":
    from fsrlib.ground.reading import read_record, read_records

    ground = None
    if args.relative_to:
        with _in_terms_of_flags({"units=": "--ground-units ", "dt=": "--ground-dt "}):
            ground = read_record(args.relative_to, units=args.ground_units, dt=args.ground_dt, total=True)
    with _in_terms_of_flags():
        return read_records(
            files,
            units=args.units,
            dt=args.dt,
            channel=int(args.channel) if (args.channel or "").isdecimal() else args.channel,
            total=args.total,
            relative_to=ground,
            sheet=args.sheet,
            wrapped=args.wrapped,
        )


@contextmanager
def _in_terms_of_flags(flags: dict[str, str] = _FLAGS) -> Iterator[None]:
    """Reword the block's errors and warnings for someone who types options, not arguments."""
    try:
        with warnings.catch_warnings(record=True) as cautions:
            yield
    except (ValueError, TypeError) as error:
        raise ValueError(_with_flags(str(error), flags)) from error
    for caution in cautions:
        warn(_with_flags(str(caution.message), flags))


def _with_flags(message: str, flags: dict[str, str]) -> str:
    for cure, typed in _CURES.items():
        message = message.replace(cure, typed)
    for argument, flag in flags.items():
        message = message.replace(f" {argument} ", f" {flag.strip()} ").replace(f" {argument}", f" {flag}")
    return message.replace(" ,", ",").rstrip()


def _check_output(output: Path | None, inputs: list[Any]) -> None:
    if output is None:
        return
    if output.suffix.lower() not in _OUTPUT_SUFFIXES:
        raise ValueError(
            f"cannot write {output.name}: end its name with one of {', '.join(_OUTPUT_SUFFIXES)}"
        )
    if not output.parent.is_dir():
        raise FileNotFoundError(f"cannot write {output}: the folder {output.parent} does not exist")
    if output.is_dir() or output.resolve() in {Path(file).resolve() for file in inputs if file}:
        raise ValueError(
            f"cannot write {output}: it is a folder or one of the inputs, so choose another name"
        )


def _finished(spectra: "xr.DataArray", combine: str | None, fraction: float) -> "xr.DataArray":
    from fsrlib.solvers.broadening import broaden

    spectra = _combined(spectra, combine)
    return broaden(spectra, fraction) if fraction else spectra


def _combined(result: _Result, combine: str | None) -> _Result:
    if not combine or "record" not in result.dims:
        return result
    reduce = result.mean if combine == "mean" else result.max
    return reduce("record", keep_attrs=True).assign_attrs(records=f"{combine} of {result.sizes['record']}")


def _write(spectra: "xr.DataArray", output: Path | None) -> None:
    from fsrlib.spectrum_files import csv_text, spectra_rows, write_rows

    facts, rows = spectra_rows(spectra)
    if output is None:
        sys.stdout.write(csv_text(facts, rows))
    elif output.suffix.lower() in _PLOT_SUFFIXES:
        from fsrlib.workbook.spectrum_plots import save_plot

        save_plot(spectra, facts, output)
    else:
        write_rows(facts, rows, output)


def _write_secondary(model: "Model", args: argparse.Namespace, about: dict[str, str]) -> None:
    from fsrlib.analysis import secondary_response
    from fsrlib.spectrum_files import csv_text, response_rows, write_rows

    if model.secondary is None or model.ground is None:
        raise ValueError("--secondary needs a [secondary] table in the model file")
    if args.periods or args.damping or args.floors or args.broaden or args.equipment_mass:
        raise ValueError(
            "--secondary gives no spectra: leave out their periods, damping, floors and the like"
        )
    with _in_terms_of_flags():
        response = secondary_response(model.building, model.secondary, model.ground, args.method)
    facts, rows = response_rows(_combined(response, args.combine).assign_attrs(about))
    if args.output is None:
        sys.stdout.write(csv_text(facts, rows))
    else:
        write_rows(facts, rows, args.output)
