"""The options for reading records, which the commands for spectra share."""

import argparse
from typing import TYPE_CHECKING

from fsrlib._options import typed

if TYPE_CHECKING:
    from fsrlib.ground.record import Record


def add_options(parser: argparse.ArgumentParser) -> None:
    reading = parser.add_argument_group("what a record file may not say")
    reading.add_argument("--units", help="g, m/s2, cm/s2, mm/s2, in/s2...")
    reading.add_argument("--dt", type=float, metavar="SECONDS", help="the time step")
    reading.add_argument("--channel", help="one channel of each file, by its place from 1 or its name")
    reading.add_argument("--sheet", help="the sheet of a workbook")
    reading.add_argument("--total", action="store_true", help="an OpenSees recorder holds total acceleration")
    reading.add_argument(
        "--relative-to",
        metavar="FILE",
        action="append",
        help="the ground motion, to add to relative acceleration; repeat it to give one for each file",
    )
    reading.add_argument("--ground-units", metavar="UNITS", help="as --units, for the file of --relative-to")
    reading.add_argument("--ground-dt", type=float, metavar="SECONDS", help="as --dt, for that file")
    reading.add_argument("--wrapped", action=argparse.BooleanOptionalAction, help="rows run on as one record")
    reading.add_argument(
        "--skip", type=int, default=0, metavar="LINES", help="pass over a header of unknown kind"
    )


def any_given(args: argparse.Namespace) -> bool:
    return any((args.units, args.dt, args.channel, args.sheet, args.relative_to, args.skip))


def read(files: list[str], args: argparse.Namespace, floors: list[int] | None = None) -> "list[Record]":
    from fsrlib.files.records import read_records

    with typed():
        return read_records(
            files,
            units=args.units,
            dt=args.dt,
            channel=int(args.channel) if (args.channel or "").isdecimal() else args.channel,
            total=args.total,
            relative_to=_grounds(args),
            sheet=args.sheet,
            wrapped=args.wrapped,
            skip=args.skip,
            floors=floors,
        )


def _grounds(args: argparse.Namespace) -> "list[Record] | None":
    from pathlib import Path

    from fsrlib._input.sources import paths_in
    from fsrlib.files.records import read_records

    grounds = []
    for path in (path for name in args.relative_to or [] for path in paths_in(Path(name).expanduser())):
        with typed("--ground-"):
            found = read_records(path, units=args.ground_units, dt=args.ground_dt, total=True)
        if len(found) > 1:
            raise ValueError(f"{path} holds {len(found)} records: --relative-to needs files with one each")
        grounds += found
    return grounds or None
