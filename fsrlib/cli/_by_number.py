"""The commands `fsr figure` and `fsr table`."""

from __future__ import annotations

import argparse
import re
import shutil
import textwrap
from pathlib import Path
from typing import Any

from fsrlib.cli._parameters import add_parameter_option

_PER_INCH = {"": 1.0, "in": 1.0, "cm": 2.54, "mm": 25.4}
_LARGEST_INCHES = 50


def add_commands(commands: argparse._SubParsersAction[Any]) -> None:
    figure = commands.add_parser("figure", help="draw one figure of a report, or give its numbers")
    table = commands.add_parser("table", help="give one table of a report, printed beside computed")
    for command in (figure, table):
        command.add_argument("report", metavar="REPORT", help="such as igusa-1983, igusa or 2")
        command.add_argument("number", metavar="NUMBER", nargs="?", help="as in the report, such as 4.3")
        command.add_argument(
            "--list", action="store_true", help="numbers, captions, notebooks and parameters"
        )
        add_parameter_option(command)
    kinds = "a picture (.png, .pdf, .svg) or its numbers (.csv, .xlsx); default: REPORT-figure-NUMBER.png"
    figure.add_argument("-o", dest="output", metavar="FILE", type=Path, help=kinds)
    figure.add_argument(
        "--size", metavar="WxH", type=_size, help="in inches (3.5x2.8), or as 9x7cm or 90x70mm"
    )
    figure.add_argument("--dpi", type=float, default=300, help="the resolution of a PNG (default: 300)")
    figure.set_defaults(run=_figure)
    table.add_argument(
        "-o", dest="output", metavar="FILE", type=Path, help=".csv or .xlsx; default: print it"
    )
    table.set_defaults(run=_table)


def _figure(args: argparse.Namespace) -> int:
    if _wants_list(args, "figure"):
        return _list(args, "figure")
    from fsrlib.workbook._export import FIGURE_SUFFIXES, checked_suffix
    from fsrlib.workbook._tex import plain_text
    from fsrlib.workbook.by_number import figure_with
    from fsrlib.workbook.figures import file_stem

    output = args.output or Path(f"{file_stem(f'{args.report}-figure-{args.number}')}.png")
    checked_suffix(output, FIGURE_SUFFIXES)
    figure = figure_with(args.report, args.number, _typed(args), args.size)
    figure.save(output, dpi=args.dpi)
    print(f"{plain_text(figure.caption)}\nWrote {output}")
    return 0


def _table(args: argparse.Namespace) -> int:
    if _wants_list(args, "table"):
        return _list(args, "table")
    from fsrlib.workbook._export import TABLE_SUFFIXES, checked_suffix
    from fsrlib.workbook._tex import plain_text
    from fsrlib.workbook.by_number import report_table

    if args.output:
        checked_suffix(args.output, TABLE_SUFFIXES)
    table = report_table(args.report, args.number, **_typed(args))
    print(f"{plain_text(table.caption)}\nWrote {table.save(args.output)}" if args.output else table)
    return 0


def _wants_list(args: argparse.Namespace, kind: str) -> bool:
    if args.list and (args.number or args.output or args.typed):
        raise ValueError(f"--list takes only the report: fsr {kind} {args.report} --list")
    if not args.list and not args.number:
        raise ValueError(f"give the {kind}'s number, or --list to see them all")
    return bool(args.list)


def _list(args: argparse.Namespace, kind: str) -> int:
    from fsrlib.workbook._catalogue import read_record
    from fsrlib.workbook.by_number import catalogue

    entries = catalogue(args.report, kind)
    width = max(map(len, [*entries.index, kind])) + 2
    columns = shutil.get_terminal_size((10_000, 24)).columns
    print(f"{kind.title():{width}}Notebook  Caption [parameters that it follows]")
    for number, entry in entries.iterrows():
        words = [entry["caption"], entry["remark"] and f"({entry['remark']})"]
        text = " ".join(filter(None, [*words, entry["parameters"] and f"[{entry['parameters']}]"]))
        line = f"{number!s:{width}}{entry['notebook']:10}{text}"
        print(textwrap.fill(line, max(columns, 60), subsequent_indent=" " * (width + 10)))
    for notebook in sorted(set(entries["notebook"]) - {""}):
        used = set(", ".join(entries.loc[entries["notebook"] == notebook, "parameters"]).split(", "))
        if parameters := {
            name: own for name, own in read_record(notebook).parameters.items() if name in used
        }:
            print(f"\nParameters of notebook {notebook}")
        for name, (default, comment) in parameters.items():
            print(f"  {name} = {default!r}  # {comment}".removesuffix("  # "))
    return 0


def _typed(args: argparse.Namespace) -> dict[str, Any]:
    from fsrlib.workbook.site.parameters import Typed

    return {name: Typed(text) for name, text in args.typed or ()}


def _size(text: str) -> tuple[float, float]:
    number = r"\s*(\d+\.?\d*|\.\d+)\s*"
    found = re.fullmatch(rf"{number}[x×,]{number}(in|cm|mm|)", text.lower())
    if not found:
        raise argparse.ArgumentTypeError(f"write it as 3.5x2.8 (inches), 9x7cm or 90x70mm, not {text!r}")
    width, height = (float(side) / _PER_INCH[found[3]] for side in found.group(1, 2))
    if not 1 <= min(width, height) <= max(width, height) <= _LARGEST_INCHES:
        raise argparse.ArgumentTypeError(
            f"{text} is not from 1 to {_LARGEST_INCHES} inches each way: is its unit missing?"
        )
    return width, height
