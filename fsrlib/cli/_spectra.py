"""The commands `fsr spectrum` and `fsr floor`. Their imports wait until one is run, so that help is quick."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from fsrlib._options import typed
from fsrlib.cli import _records
from fsrlib.cli._output import SUFFIXES, check_output, tell_fallback, write_spectra, write_table

if TYPE_CHECKING:
    import xarray as xr

    from fsrlib.files.models import Model, SpectrumSettings

_Result = TypeVar("_Result", "xr.DataArray", "xr.Dataset")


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
    spectrum.add_argument("--floors", metavar="N,N...", help="the floor of each channel of one earthquake")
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
        "--variant",
        type=str.lower,
        choices=["published", "refined", "qtools"],
        help="the report's own procedure, or the refined one (the default)",
    )
    floor.add_argument(
        "--record", nargs="+", action="extend", metavar="FILE", help="records to shake it with"
    )
    floor.add_argument(
        "--floors", metavar="N,N...", help="floors from 1, and 0 for the ground (default: all)"
    )
    floor.add_argument("--nodes", metavar="N,N...", help="in place of floors, for a spatial model")
    floor.add_argument(
        "--components", metavar="x,y...", help="of those nodes, also rx, ry, rz (default: x,y,z)"
    )
    floor.add_argument(
        "--along", metavar="x,y...", help="the direction of each --record in turn, for a spatial model"
    )
    floor.add_argument("--equipment-mass", type=float, metavar="KG", help="bring in interaction")
    floor.add_argument(
        "--secondary", action="store_true", help="write the secondary system's response instead"
    )
    floor.set_defaults(run=_floor)
    for parser in (spectrum, floor):
        _add_shared_options(parser)


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    grid = parser.add_mutually_exclusive_group()
    grid.add_argument(
        "--periods",
        metavar="T,T...",
        help="seconds, or FIRST:LAST:COUNT on a log scale (default: 0 and 0.01:10:301)",
    )
    grid.add_argument(
        "--frequencies", metavar="F,F...", help="Hz, likewise, or a grid of SRP 3.7.1: srp or srp-dense"
    )
    parser.add_argument(
        "--axis", choices=["period", "frequency"], help="of the file or plot (default: as asked for)"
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
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=f"one of {', '.join(SUFFIXES)}")
    _records.add_options(parser)


def _spectrum(args: argparse.Namespace) -> int:
    from fsrlib.analysis import response_spectrum
    from fsrlib.files.models import SpectrumSettings

    check_output(args.output, [*args.files, *(args.relative_to or [])])
    settings = _overridden(SpectrumSettings(), args)
    records = _records.read(args.files, args, _numbers("--floors", args.floors, int))
    spectra = response_spectrum(records, settings.periods, settings.damping, args.kind)
    spectra.attrs["method"] = "exact for straight lines between samples"
    write_spectra(_finished(spectra, settings.combine, settings.broaden), args.output, _axis(args))
    return 0


def _floor(args: argparse.Namespace) -> int:
    from fsrlib.analysis import floor_spectrum
    from fsrlib.files.models import check_carried_mass, read_model
    from fsrlib.structures.spatial import SpatialSystem

    model = read_model(args.model, ground=_records.read(args.record, args) if args.record else None)
    check_output(args.output, [*model.files, *(args.record or []), *(args.relative_to or [])])
    if args.along or (args.record and isinstance(model.building, SpatialSystem)):
        model = _shaken_along(model, args)
    if (ground := model.ground) is None:
        raise ValueError(f"{args.model} has no ground motion: add a [ground] table, or give --record FILE")
    if not args.record and _records.any_given(args):
        raise ValueError("the options for reading records go with --record: or put them under [ground]")
    settings = _overridden(model.spectrum, args)
    names = [Path(file).name or file for file in args.record or []]
    about = {"model": model.title, "ground": ", ".join(names) or model.ground_title}
    if args.elastic and not isinstance(model.building, SpatialSystem):
        model, about["building"] = replace(model, building=model.building.elastic), "taken as elastic"
    if args.secondary:
        _write_secondary(model, args, about)
        return 0
    check_carried_mass(model.building, args.equipment_mass or 0)
    with typed():
        spectra = floor_spectrum(model.building, ground, **settings.arguments())
    if settings.equipment_mass:
        building = model.building
        units = building.units if isinstance(building, SpatialSystem) else building.elastic.units
        about["equipment mass"] = f"{settings.equipment_mass:g} " + (f"(in {units})" if units else "kg")
    write_spectra(
        _finished(spectra.assign_attrs(about), settings.combine, settings.broaden), args.output, _axis(args)
    )
    return 0


def _shaken_along(model: "Model", args: argparse.Namespace) -> "Model":
    from fsrlib.files._model_spatial import dealt

    if not (args.along and args.record):
        raise ValueError("for a spatial model --record and --along go together, as in --along x,y,z")
    return replace(model, ground=dealt(model.ground, args.along.lower().replace(",", " ").split()))


def _overridden(settings: "SpectrumSettings", args: argparse.Namespace) -> "SpectrumSettings":
    given: dict[str, Any] = {
        name: getattr(args, name, None)
        for name in ("method", "variant", "combine", "broaden", "equipment_mass")
    }
    given["periods"] = _periods(args)
    given["damping"] = _numbers("--damping", (args.damping or "").replace(" %", "%") or None, _fraction)
    given["floors"] = _numbers("--floors", args.floors, int)
    given["nodes"] = _numbers(
        "--nodes", getattr(args, "nodes", None), lambda word: int(word) if word.isdecimal() else word
    )
    given["components"] = _numbers("--components", getattr(args, "components", None), str.lower)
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


def _listed_or_range(flag: str, text: str | None) -> Any:
    from fsrlib.files.models import period_range

    if text is None or ":" not in text:
        return _numbers(flag, text, float)
    span = _numbers(flag, text, float, ":") or []
    if len(span) != 3 or span[2] % 1 or (flag == "--frequencies" and not 0 < span[0] < span[1]):
        raise ValueError(f"a range of {flag} is FIRST:LAST:COUNT, rising as in 0.2:4:200, not {text!r}")
    return period_range(span[0], span[1], int(span[2]))


def _periods(args: argparse.Namespace) -> Any:
    from fsrlib.ground.frequency_grids import frequency_grid

    if (name := (args.frequencies or "").lower()).startswith("srp"):
        return list(1 / frequency_grid(name))
    if (frequencies := _listed_or_range("--frequencies", args.frequencies)) is None:
        return _listed_or_range("--periods", args.periods)
    if not all(frequency > 0 for frequency in frequencies):
        raise ValueError(f"--frequencies must be above 0 Hz, not {args.frequencies!r}")
    return [1 / frequency for frequency in frequencies]


def _axis(args: argparse.Namespace) -> str:
    return str(args.axis or ("frequency" if args.frequencies else "period"))


def _finished(spectra: "xr.DataArray", combine: str | None, fraction: float) -> "xr.DataArray":
    from fsrlib.solvers.broadening import broaden

    spectra = _combined(spectra, combine)
    return broaden(spectra, fraction) if fraction else spectra


def _combined(result: _Result, combine: str | None) -> _Result:
    if not combine or "record" not in result.dims:
        return result
    reduce = result.mean if combine == "mean" else result.max
    return reduce("record", keep_attrs=True).assign_attrs(records=f"{combine} of {result.sizes['record']}")


def _write_secondary(model: "Model", args: argparse.Namespace, about: dict[str, str]) -> None:
    from fsrlib.analysis import secondary_response
    from fsrlib.files.saved_spectra import response_rows

    if model.secondary is None or model.ground is None:
        raise ValueError("--secondary needs a [secondary] table in the model file")
    spectral = "periods frequencies damping floors nodes components broaden equipment_mass"
    if any(getattr(args, name) for name in spectral.split()):
        raise ValueError(
            "--secondary gives no spectra: leave out their periods, damping, floors and the like"
        )
    with typed():
        response = secondary_response(
            model.building,
            model.secondary,
            model.ground,
            args.method,
            attach=model.attach,
            variant=args.variant,
        )
    facts, rows = response_rows(_combined(response, args.combine).assign_attrs(about))
    write_table(facts, rows, args.output)
    tell_fallback(facts)
