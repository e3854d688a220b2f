"""The commands `fsr lab` and `fsr report`."""

import argparse
from pathlib import Path
from typing import Any

from fsrlib._files import IN_CHECKOUT, NOTEBOOKS
from fsrlib.cli._messages import say
from fsrlib.cli._parameters import add_parameter_option


def add_commands(commands: "argparse._SubParsersAction[Any]") -> None:
    lab = commands.add_parser("lab", help="open the workbook in JupyterLab")
    lab.add_argument("folder", metavar="DIR", nargs="?", type=Path, help="where to keep your copy")
    lab.add_argument("--without-solutions", action="store_true", help="make a students' copy")
    lab.add_argument("--copy-only", action="store_true", help="copy the notebooks and stop")
    lab.add_argument("--no-browser", action="store_true", help="print the address instead of opening it")
    lab.add_argument("--port", type=int, help="the port on 127.0.0.1 (default: the first free from 8888)")
    lab.set_defaults(run=_lab)

    report = commands.add_parser("report", help="run notebooks and build their pages")
    report.add_argument("numbers", metavar="NUMBER", nargs="*", help="a report (3) or a chapter (35)")
    add_parameter_option(report)
    report.add_argument("-f", dest="file", type=Path, help="a YAML file with one or more parameter sets")
    report.add_argument("--out", metavar="DIR", type=Path, help="default: reports/site")
    report.add_argument("--pdf", action="store_true", help="also print handouts with a local Chromium")
    report.add_argument("--answer-key", action="store_true", help="also print the exercises with solutions")
    report.add_argument("--still", action="store_true", help="leave out the frames that make panels move")
    report.add_argument("--without-solutions", action="store_true", help="leave the solutions out")
    report.add_argument(
        "--notebooks", metavar="DIR", type=Path, default=NOTEBOOKS, help="build your copy of the notebooks"
    )
    report.set_defaults(run=_report)


def _lab(args: argparse.Namespace) -> int:
    from fsrlib.workbook.lab import copy_notebooks, open_lab

    if args.port is not None and not 0 <= args.port < 2**16:
        raise ValueError(f"--port must be from 0 to 65535, not {args.port}")
    opens_sources = IN_CHECKOUT and not args.without_solutions and not args.copy_only
    folder = args.folder or (NOTEBOOKS if opens_sources else Path("fsr-workbook"))
    copied = copy_notebooks(folder, solutions=not args.without_solutions)
    if folder != NOTEBOOKS:
        print(f"Copied {copied} notebooks to {folder}; any already there were kept.", flush=True)
    if not args.copy_only:
        open_lab(folder, port=args.port, browser=not args.no_browser)
    return 0


def _report(args: argparse.Namespace) -> int:
    from fsrlib.workbook.site.build import build_site
    from fsrlib.workbook.site.parameters import plan_jobs

    site = args.out or (NOTEBOOKS.parent if IN_CHECKOUT else Path()) / "reports" / "site"
    jobs = plan_jobs(args.numbers, dict(args.typed or ()), args.file, args.notebooks)
    entries = build_site(
        jobs,
        site,
        pdf=args.pdf,
        solutions=not args.without_solutions,
        answer_key=args.answer_key,
        motion=not args.still,
    )
    failed = [entry for entry in entries if entry.failure]
    for entry in failed:
        say(f"{entry.stem} failed at {entry.failure}")
    print(f"Built {len(entries) - len(failed)} of {len(entries)} pages. Open {site / 'index.html'}")
    return 1 if failed else 0
