"""The command `fsr check`."""

import argparse
from pathlib import Path
from typing import Any

from fsrlib._files import replacing


def add_commands(commands: "argparse._SubParsersAction[Any]") -> None:
    check = commands.add_parser("check", help="recompute the reports' printed values and score them")
    check.add_argument("reports", metavar="REPORT", nargs="*", help="such as asfura-1984, asfura or 3")
    check.add_argument("--csv", metavar="FILE", type=Path, help="write a row for each printed value")
    check.set_defaults(run=_check)


def _check(args: argparse.Namespace) -> int:
    import pandas as pd

    from fsrlib.reproductions import scoring

    known = list(scoring.REPORTS)
    reports = list(dict.fromkeys(report_key(name, known) for name in args.reports)) or known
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


def report_key(name: str, known: list[str]) -> str:
    """The report meant by its key, its first author, or the first digit of its notebooks."""
    for digit, key in enumerate(known, start=1):
        if name.lower() in (key, key.partition("-")[0], str(digit)):
            return key
    raise ValueError(f"there is no report {name!r}: choose from {', '.join(known)}")
