"""The command `fsr match`. Its imports wait until it is run, so that help is quick."""

import argparse
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fsrlib._options import typed
from fsrlib.cli import _records
from fsrlib.cli._spectra import _fraction, _numbers, _periods

if TYPE_CHECKING:
    from fsrlib.ground.record import Record
    from fsrlib.solvers.compatibility import Compatibility

_CODES = ("rg160", "eurocode8", "asce7")
_FORMS = "rg160:PGA, eurocode8:AG,SOIL[,TYPE] or asce7:SDS,SD1[,TL], in g"


def add_commands(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "match",
        help="match records to a target spectrum, and check them by SRP 3.7.1",
        description="Match records to a target spectrum, write them, and check them by SRP 3.7.1. "
        "The status is 1 if a criterion is not met.",
        epilog="example: fsr match seed.AT2 --target rg160:0.3 -o matched.AT2 --plot matched.png",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="record files, folders, patterns or zips")
    parser.add_argument("--target", required=True, help=f"a file with a spectrum, or {_FORMS}")
    parser.add_argument("--target-units", metavar="UNITS", help="of that file, if it does not say")
    parser.add_argument("--target-axis", choices=["period", "frequency"], help="its first column, likewise")
    parser.add_argument("--target-column", metavar="WORDS", help="from the title of the column to take")
    parser.add_argument("--along", metavar="x,y...", help="the records are one earthquake's components")
    parser.add_argument("--vertical", metavar="TARGET", help="the target along z (default: the code's own)")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=".AT2, .csv, .xlsx or .txt; {name} stands for each record's",
    )
    action.add_argument("--check", action="store_true", help="only check the records as they are")
    parser.add_argument("--output-units", default="g", metavar="UNITS", help="of the written record (g)")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the check, as .png, .pdf or .svg")
    grid = parser.add_mutually_exclusive_group()
    grid.add_argument("--periods", metavar="T,T...", help="seconds, or FIRST:LAST:COUNT on a log scale")
    grid.add_argument(
        "--frequencies",
        metavar="F,F...",
        help="Hz, likewise, or srp-check for 0.1 to 50 Hz (default: 0.2:50:241)",
    )
    parser.add_argument("--damping", default="0.05", metavar="XI,XI...", help="as 0.05 (the default) or 5%%")
    parser.add_argument("--within", metavar="LOW,HIGH", help="the ratios to aim for (1.0,1.1)")
    parser.add_argument("--step", type=float, metavar="SECONDS", help="first resample to this step")
    parser.add_argument(
        "--duration", type=float, metavar="SECONDS", help="first add zeros, up to this length"
    )
    _records.add_options(parser)
    parser.set_defaults(run=_match)


def _match(args: argparse.Namespace) -> int:
    from fsrlib.files.saved_records import save_record
    from fsrlib.solvers.compatibility import check_compatibility
    from fsrlib.solvers.matching import match_spectrum

    if args.check and args.within:
        raise ValueError("--within is the aim of matching, so it does not go with --check")
    seeds = [_prepared(record, args) for record in _records.read(args.files, args)]
    outputs = [] if args.check else _outputs(seeds, args)
    _check_outputs(outputs, args)
    original, target = _shaking_and_target(seeds, args)
    where: tuple[Any, Any] = _periods(args), _numbers("--damping", args.damping.replace(" %", "%"), _fraction)
    within: Any = _numbers("--within", args.within, float)
    with typed():
        shaking = original if args.check else match_spectrum(original, target, *where, within=within)
        check = check_compatibility(shaking, target, *where)
    # Components come back in the order x, y, z.
    records = [getattr(shaking, axis) for axis in _axes(args)] or check.records
    for record, path in zip(records, outputs, strict=False):
        save_record(record, path, args.output_units)
    if args.plot:
        _draw(check, None if args.check else original, args.plot)
    print(check)
    for record, path in zip(records, outputs, strict=False):
        print(
            f"Wrote {path}: {len(record.acceleration)} samples in {args.output_units}, every {record.dt:g} s."
        )
    return int(not check.passed)


def _prepared(record: "Record", args: argparse.Namespace) -> "Record":
    import numpy as np

    from fsrlib._arrays import positive_number
    from fsrlib._input import limits
    from fsrlib.ground.record import Record

    if args.step is not None:
        record = record.resampled(args.step)
    if args.duration is None:
        return record
    limits.SAMPLES.check(positive_number("--duration", args.duration) / record.dt)
    zeros = max(math.ceil((args.duration - record.duration) / record.dt - 1e-9), 0)
    return Record(np.pad(record.acceleration, (0, zeros)), record.dt, record.name)


def _outputs(records: "list[Record]", args: argparse.Namespace) -> list[Path]:
    names = [re.sub(r"[^\w.+-]+", "_", record.name).strip("._") or "record" for record in records]
    if len({name.lower() for name in names}) < len(names):
        names = [f"{name}-{place}" for place, name in enumerate(names, start=1)]
    if len(records) > 1 and "{name}" not in args.output.name:
        raise ValueError(
            f"there are {len(records)} records, so the output's name needs {{name}} in it, as in "
            "-o 'matched-{name}.AT2'; or choose one with --channel"
        )
    return [args.output.expanduser().with_name(args.output.name.replace("{name}", name)) for name in names]


def _check_outputs(outputs: list[Path], args: argparse.Namespace) -> None:
    from fsrlib.cli._output import PLOT_SUFFIXES, check_place
    from fsrlib.files.saved_records import check_record_format

    if args.plot and args.plot.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"cannot draw {args.plot.name}: end its name with one of {', '.join(PLOT_SUFFIXES)}")
    targets = [text for text in (args.target, args.vertical) if text and not _code(text)]
    for path in outputs:
        check_record_format(path, args.output_units)
    for path in [*outputs, *([args.plot] if args.plot else [])]:
        check_place(path, [*args.files, *(args.relative_to or []), *targets])


def _axes(args: argparse.Namespace) -> list[str]:
    return str(args.along or "").lower().replace(",", " ").split()


def _shaking_and_target(records: "list[Record]", args: argparse.Namespace) -> tuple[Any, Any]:
    from fsrlib.ground.components import DIRECTIONS, Components

    axes, target = _axes(args), _target(args.target, args)
    if args.vertical and "z" not in axes:
        raise ValueError(
            "--vertical is the target of the record along z: say which that is, as in --along x,y,z"
        )
    if not axes:
        return records[0] if len(records) == 1 else records, target
    if len(axes) != len(records) or len(set(axes) & set(DIRECTIONS)) != len(axes):
        raise ValueError(
            f"--along needs a different one of x, y and z for each of the {len(records)} records"
        )
    targets = dict.fromkeys(axes, target)
    if "z" in axes:
        if not args.vertical and _code(args.target) not in ("rg160", "eurocode8"):
            raise ValueError("this target has no vertical spectrum of its own: give one with --vertical")
        targets["z"] = _target(args.vertical or args.target, args, "vertical")
    return Components(**dict(zip(axes, records, strict=True))), Components(**targets)


def _code(text: str) -> str | None:
    name = text.partition(":")[0].lower()
    return name if name in _CODES and not Path(text).is_file() else None


def _target(text: str, args: argparse.Namespace, direction: str = "horizontal") -> Any:
    from fsrlib.files.design_spectra import read_spectrum
    from fsrlib.ground.code_spectra import ASCE7, RG160
    from fsrlib.ground.design_spectra import Eurocode8
    from fsrlib.ground.units import G

    if (code := _code(text)) is None:
        if not Path(text).expanduser().exists():
            raise FileNotFoundError(f"the target {text} is neither a file nor one of {_FORMS}")
        with typed("--target-"):
            return read_spectrum(
                text, units=args.target_units, axis=args.target_axis, column=args.target_column
            )
    words: list[Any] = text.partition(":")[2].replace(",", " ").split()
    for place, word in enumerate(words):
        with suppress(ValueError):
            words[place] = float(word.removesuffix("g"))
    match code, words:
        case "rg160", [float(pga)]:
            return RG160(pga * G, direction)
        case "eurocode8", [float(ag), str(soil), *rest] if rest in ([], [1], [2]):
            return Eurocode8(ag * G, soil, 2 if rest == [2] else 1, direction)
        case "asce7", [float(sds), float(sd1), *rest] if len(rest) < 2:
            return ASCE7(sds * G, sd1 * G, *rest)
    raise ValueError(f"cannot understand the target {text}: write {_FORMS}, such as eurocode8:0.25,B")


def _draw(check: "Compatibility", original: Any, path: Path) -> None:
    import textwrap

    from fsrlib._files import replacing
    from fsrlib.workbook.compatibility import plot_compatibility
    from fsrlib.workbook.layout import add_legends, figure_of, write_log_ticks_plainly

    figure = figure_of(plot_compatibility(check, original))
    figure.suptitle(textwrap.fill(check.verdict, 135), fontsize=7.5)
    add_legends(figure)
    write_log_ticks_plainly(figure)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=160)
