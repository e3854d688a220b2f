"""The author's command."""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from pathlib import Path

from fsrlib.workbook._catalogue import write_record
from fsrlib.workbook.lessons import find_lessons
from fsrlib.workbook.verify.links import aim_links, link_faults
from fsrlib.workbook.verify.running import Verification
from fsrlib.workbook.verify.structure import structure_faults


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fsrlib.workbook.verify", description="Check notebooks.")
    parser.add_argument("numbers", metavar="NUMBER", nargs="*", help="a report (2) or a notebook (24)")
    parser.add_argument("--out", metavar="DIR", type=Path, help="write the figures and the text to DIR/NN/")
    parser.add_argument("--quick", action="store_true", help="use 4 records, as the tests do; record nothing")
    parser.add_argument("--links", action="store_true", help="run nothing: aim each link at its cell")
    args = parser.parse_args()
    status = 0
    for lesson in find_lessons(args.numbers):
        start = time.process_time()
        if args.links:
            aim_links(lesson)
            faults = link_faults(lesson)
        else:
            with tempfile.TemporaryDirectory() as scratch:
                folder = (args.out or Path(scratch)).resolve() / lesson.number
                check = Verification(lesson, folder, quick=args.quick)
                faults = structure_faults(lesson) + check.faults()
            if check.record and not args.quick:
                write_record(lesson.number, check.record)
            for remark in check.remarks + link_faults(lesson, aimed=False):
                print(f"{lesson.number} note: {remark}")
        for fault in faults:
            print(f"{lesson.number} FAULT: {fault}")
        if not args.links:
            print(f"{lesson.number}: {len(faults)} faults, {time.process_time() - start:.0f} s of CPU")
        status |= bool(faults)
    return status


if __name__ == "__main__":
    sys.exit(main())
