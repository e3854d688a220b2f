"""Can the checks fail? Make each slip of `slips.csv` in a copy of the project, and see what catches it.

For each slip `fsr check` runs on its report, and then the tests that the table names. Both are first run with
no slip, and must pass. Words on the command line choose among the slips: `mutations.py asfura`.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SLIPS = list(
    csv.DictReader(Path(__file__).with_name("slips.csv").read_text("utf-8").splitlines(keepends=True))
)


def run(copy, *words):
    environment = os.environ | {"PYTHONPATH": str(copy), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-B", "-m", *words]
    return subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, check=False)


def check_objects(copy, report):
    """Only a value outside its tolerance counts, not a crash."""
    done = run(copy, "fsrlib", "check", report)
    return done.returncode == 1 and "Traceback" not in done.stderr


def failing_test(copy, tests):
    lines = run(copy, "pytest", "-x", "-q", "-p", "no:cacheprovider", *tests.split()).stdout.splitlines()
    return next((line.split()[1].partition("[")[0] for line in lines if line.startswith("FAILED")), "")


def catcher(copy, slip):
    path = copy / slip["file"]
    sound = path.read_text("utf-8")
    assert sound.count(slip["old"]) == 1, f"{slip['slip']}: the code has changed, so renew the slip"
    path.write_text(sound.replace(slip["old"], slip["new"]), "utf-8")
    # Python takes bytecode for fresh if the source has its size and its second.
    for stale in path.parent.glob(f"__pycache__/{path.stem}.*.pyc"):
        stale.unlink()
    try:
        # The thesis's check runs its studies again, so there the tests go first.
        if slip["report"].startswith("vukobratovic") and (test := failing_test(copy, slip["tests"])):
            return test
        return "fsr check" if check_objects(copy, slip["report"]) else failing_test(copy, slip["tests"])
    finally:
        path.write_text(sound, "utf-8")


def main():
    chosen = [slip for slip in SLIPS if all(word in " ".join(slip.values()) for word in sys.argv[1:])]
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "project")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "notebooks"))
        assert not run(copy, "fsrlib", "check", *{slip["report"] for slip in chosen}).returncode
        assert not run(
            copy, "pytest", *{path for slip in chosen for path in slip["tests"].split()}
        ).returncode
        for slip in chosen:
            found = catcher(copy, slip)
            counts["missed" if not found else found if found == "fsr check" else "a test"] += 1
            print(f"{slip['report']}, {slip['variant']}: {slip['slip']}\n    {found or 'MISSED'}", flush=True)
    print(f"{len(chosen)} slips: {counts['fsr check']} caught by fsr check, ", end="")
    print(f"{counts['a test']} more by the tests, {counts['missed']} missed")
    return counts["missed"] > 0


if __name__ == "__main__":
    sys.exit(main())
