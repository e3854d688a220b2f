"""The mutation study is run by hand, so this keeps its slips in step with the code."""

import csv
from pathlib import Path

from fsrlib.reproductions.scoring import REPORTS

ROOT = Path(__file__).resolve().parents[2]


def test_every_slip_still_finds_its_formula():
    with (ROOT / "benchmarks" / "accuracy" / "slips.csv").open(encoding="utf-8", newline="") as file:
        slips = list(csv.DictReader(file))
    assert {slip["report"] for slip in slips} == set(REPORTS)
    lost = [
        slip["slip"] for slip in slips if (ROOT / slip["file"]).read_text("utf-8").count(slip["old"]) != 1
    ]
    assert not lost
