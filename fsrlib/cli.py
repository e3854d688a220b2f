"""The `fsr` command. Each command imports what it needs only when it runs, so that all start quickly."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from fsrlib import __version__, _spectrum_commands
from fsrlib._files import IN_CHECKOUT, NOTEBOOKS, replacing

_MISTAKE = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_MISTAKE, f"fsr: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 1 if a notebook or a check fails, and 2 for a user's mistake."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, redirected output has a code page that may lack a Greek letter or a folder's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(arguments)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            status: int = args.run(args)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (ValueError, TypeError, OSError, ImportError) as error:
            if os.environ.get("FSRLIB_TRACEBACK"):
                raise
            _say(_describe(error))
            return _MISTAKE
        except KeyboardInterrupt:
            _say("interrupted")
            return _INTERRUPTED
    return status


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="fsr", description="Floor response spectra: the workbook and its solvers.")
    parser.add_argument("--version", action="version", version=f"fsrlib {__version__}")
    commands: Any = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    lab = commands.add_parser("lab", help="open the workbook in JupyterLab")
    lab.add_argument("folder", metavar="DIR", nargs="?", type=Path, help="where to keep your copy")
    lab.add_argument("--without-solutions", action="store_true", help="make a students' copy")
    lab.add_argument("--copy-only", action="store_true", help="copy the notebooks and stop")
    lab.add_argument("--no-browser", action="store_true", help="print the address instead of opening it")
    lab.add_argument("--port", type=int, help="the port on 127.0.0.1 (default: the first free from 8888)")
    lab.set_defaults(run=_lab)

    report = commands.add_parser("report", help="run notebooks and build their pages")
    report.add_argument("numbers", metavar="NUMBER", nargs="*", help="a report (3) or a chapter (35)")
    report.add_argument(
        "-p", dest="typed", nargs=2, metavar=("NAME", "VALUE"), action="append", help="set a parameter"
    )
    report.add_argument("-f", dest="file", type=Path, help="a YAML file with one or more parameter sets")
    report.add_argument("--out", metavar="DIR", type=Path, help="default: reports/site")
    report.add_argument("--pdf", action="store_true", help="also print handouts with a local Chromium")
    report.add_argument("--without-solutions", action="store_true", help="leave the solutions out")
    report.add_argument(
        "--notebooks", metavar="DIR", type=Path, default=NOTEBOOKS, help="build your copy of the notebooks"
    )
    report.set_defaults(run=_report)

    check = commands.add_parser("check", help="recompute the reports' printed values and score them")
    check.add_argument("reports", metavar="REPORT", nargs="*", help="such as asfura-1984, asfura or 3")
    check.add_argument("--csv", metavar="FILE", type=Path, help="write a row for each printed value")
    check.set_defaults(run=_check)

    _spectrum_commands.add_commands(commands)
    return parser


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
    entries = build_site(jobs, site, pdf=args.pdf, solutions=not args.without_solutions)
    failed = [entry for entry in entries if entry.failure]
    for entry in failed:
        _say(f"{entry.stem} failed at {entry.failure}")
    print(f"Built {len(entries) - len(failed)} of {len(entries)} pages. Open {site / 'index.html'}")
    return 1 if failed else 0


def _check(args: argparse.Namespace) -> int:
    import pandas as pd

    from fsrlib.reproductions import scoring

    known = list(scoring.REPORTS)
    reports = list(dict.fromkeys(_report_key(name, known) for name in args.reports)) or known
    if args.csv and (args.csv.is_dir() or not args.csv.parent.is_dir()):
        raise FileNotFoundError(f"cannot write {args.csv}: give --csv a file in a folder that exists")
    scores = pd.concat(map(scoring.scorecard, reports), ignore_index=True)
    claims = pd.concat(map(scoring.statements, reports), ignore_index=True)
    if args.csv:
        with replacing(args.csv) as scratch:
            scores.to_csv(scratch, index=False, lineterminator="\n")
    print(f"Printed values\n{scoring.summary(scores).to_string()}")
    if len(claims):
        print(f"\nStatements in words\n{scoring.summary(claims).to_string()}")
    failures = [rows for rows in map(scoring.unexplained, (scores, claims)) if len(rows)]
    for rows in failures:
        print(
            f"\nOutside tolerance with no stated reason\n{rows.drop(columns='note').to_string(index=False)}"
        )
    return 1 if failures else 0


def _report_key(name: str, known: list[str]) -> str:
    """The report meant by its key, its first author, or the first digit of its notebooks."""
    for digit, key in enumerate(known, start=1):
        if name.lower() in (key, key.partition("-")[0], str(digit)):
            return key
    raise ValueError(f"there is no report {name!r}: choose from {', '.join(known)}")


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror and error.filename:
        return f"{error.filename}: {error.strerror.lower()}"
    return str(error)


def _show_warning(message: Warning | str, *_where: Any, **_more: Any) -> None:
    _say(f"warning: {message}")


def _say(message: str) -> None:
    print("fsr:", " ".join(message.split()), file=sys.stderr)
