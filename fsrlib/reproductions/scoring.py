"""Scoring every printed value of a report against its recomputation.

A report's module has `recompute(table)`, which maps (row, column) to a value in the printed unit, and may
have `statements()`. Its folder under `data/` holds:

- `printed.csv`: table, row, column, value, unit, note.
- `tolerances.csv`: table, row, column (shell patterns; the first match rules), basis, absolute, relative,
  digits, reason. The tolerance is the largest of `absolute`, `relative` × the value, and `digits` units of
  the last printed digit. The basis is input, predicted, fitted, statistical or unavailable.
- `misprints.csv`: table, row, column, corrected, evidence.
- `differences.csv`: table, row, column (patterns), cause. It explains a miss and never makes it a pass.
- `errata.csv`: where, printed, correct, evidence, for the equations and the text.
"""

import csv
import importlib
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from types import ModuleType
from typing import Any, TypeAlias

import pandas as pd

from fsrlib._arrays import one_of
from fsrlib._files import DATA, SCORECARD

REPORTS = {
    "singh-1983": "Singh & Mehta (1983)",
    "igusa-1983": "Igusa & Der Kiureghian (1983)",
    "asfura-1984": "Asfura & Der Kiureghian (1984)",
    "burdisso-1986": "Burdisso & Singh (1986)",
    "vukobratovic-2015": "Vukobratović (2015)",
}
STATUSES = ("input", "reproduced", "fitted", "misprint", "statistical", "differs", "unavailable")
COLUMNS = ("report", "table", "row", "column", "printed", "computed", "tolerance", "status", "note")

Values: TypeAlias = Mapping[tuple[str, str], float]
_Row: TypeAlias = dict[str, str]
_KEYS = ("table", "row", "column")
_OPTIONAL = ("misprints", "differences")
_PASSES = {"predicted": "reproduced", "fitted": "fitted", "statistical": "statistical"}


@dataclass(frozen=True)
class Statement:
    """A report's claim in words, as a measured number and the range that would confirm it.

    `cause` says what is known if it falls outside.
    """

    text: str
    measured: float
    low: float = -math.inf
    high: float = math.inf
    cause: str = ""


def scorecard(report: str, tables: str | Iterable[str] | None = None) -> pd.DataFrame:
    """Recompute and score the printed values of a report, or of some of its tables.

    >>> summary(scorecard("singh-1983", "1")).loc["singh-1983", "input"]
    np.int64(9)
    """
    printed = printed_rows(report)
    known = list(dict.fromkeys(row["table"] for row in printed))
    wanted = known if tables is None else [tables] if isinstance(tables, str) else list(tables)
    for table in set(wanted) - set(known):
        raise ValueError(f"{report} has no table {table!r}; it has {', '.join(known)}")
    rules, misprints, differences = (
        _rows(report, name) for name in ("tolerances", "misprints", "differences")
    )
    scored = []
    for table in wanted:
        rows = [row for row in printed if row["table"] == table]
        bases = {(_first_match(row, rules) or {}).get("basis") for row in rows}
        computed = _module(report).recompute(table) if bases & _PASSES.keys() else {}
        scored += _score_table(rows, computed, rules, misprints, differences)
    return pd.DataFrame([{"report": report, **row} for row in scored], columns=list(COLUMNS))


def statements(report: str) -> pd.DataFrame:
    """The report's claims that rest on records which cannot be had, checked with substitutes."""
    return score_statements(report, getattr(_module(report), "statements", list)())


def score_statements(report: str, claims: Iterable[Statement]) -> pd.DataFrame:
    """`statements` for claims that have been measured already."""
    rows = []
    for claim in claims:
        verdict = (
            ("statistical", "") if claim.low <= claim.measured <= claim.high else ("differs", claim.cause)
        )
        rows.append((report, claim.text, claim.measured, claim.low, claim.high, *verdict))
    return pd.DataFrame(rows, columns=["report", "statement", "measured", "low", "high", "status", "note"])


def summary(scores: pd.DataFrame) -> pd.DataFrame:
    """The count of each status, with a row for each report."""
    counts = pd.crosstab(scores["report"], scores["status"])
    return counts.reindex(index=scores["report"].unique(), columns=list(STATUSES), fill_value=0)


def unexplained(scores: pd.DataFrame) -> pd.DataFrame:
    """The values or statements that differ, or are unavailable, with no stated reason."""
    return scores[scores["status"].isin(["differs", "unavailable"]) & (scores["note"].fillna("") == "")]


def stored_scorecard() -> pd.DataFrame:
    """The committed scorecard of all reports; a test keeps it equal to a fresh one."""
    text = dict.fromkeys(("report", *_KEYS, "status", "note"), str)
    return pd.read_csv(SCORECARD, dtype=text).fillna({"note": ""})


def place_name(report: str, key: str) -> str:
    """What a key of `printed.csv` stands for. Beside keys like "Table 4.1", a bare number is a section."""
    if any(row["table"].startswith("Table ") for row in printed_rows(report)):
        return f"Section {key}" if key[0].isdigit() else f"Annex {key}" if len(key) == 1 else key
    if named := re.fullmatch(r"(?:(fig|Fig\.)|sec|text) ?([\d.]+)", key):
        return f"{'Figure' if named[1] else 'Section'} {named[2]}"
    return f"Table {key}"


def errata(report: str) -> pd.DataFrame:
    """Corrections to the report's equations, text and numbers."""
    numbers = [
        {
            "where": ", ".join(
                place_name(report, row["table"]) if key == "table" else row[key] for key in _KEYS
            ),
            "printed": row["value"],
            "correct": misprint["corrected"],
            "evidence": misprint["evidence"],
        }
        for misprints in [_rows(report, "misprints")]
        for row in printed_rows(report)
        if (misprint := _first_match(row, misprints))
    ]
    return pd.DataFrame(
        _rows(report, "errata") + numbers, columns=["where", "printed", "correct", "evidence"]
    )


def printed_rows(report: str) -> list[_Row]:
    """Every number that the report prints, model-transcribed, as text."""
    return _rows(report, "printed")


def printed_values(report: str, table: str, corrected: bool = True) -> dict[tuple[str, str], float]:
    """One printed table by (row, column), for tables that are input to a calculation."""
    misprints = _rows(report, "misprints") if corrected else []
    return {
        (row["row"], row["column"]): _number(
            (_first_match(row, misprints) or {}).get("corrected", row["value"])
        )
        for row in printed_rows(report)
        if row["table"] == table
    }


def _score_table(
    rows: list[_Row], computed: Values, rules: list[_Row], misprints: list[_Row], differences: list[_Row]
) -> list[dict[str, Any]]:
    scores = [_score(row, computed, _first_match(row, rules), _first_match(row, misprints)) for row in rows]
    # Values from substitute records scatter, so those under one rule pass together, by their rms error.
    sets: dict[int, list[dict[str, Any]]] = defaultdict(list)
    for row, score in zip(rows, scores, strict=True):
        if (rule := _first_match(row, rules)) and rule["basis"] == "statistical" and "excess" in score:
            sets[id(rule)].append(score)
    for members in sets.values():
        if sum(member["excess"] ** 2 for member in members) <= len(members):
            for member in members:
                member["status"] = "statistical"
    for row, score in zip(rows, scores, strict=True):
        if score["status"] == "differs":
            score["note"] = (_first_match(row, differences) or {}).get("cause", "")
    return scores


def _score(row: _Row, computed: Values, rule: _Row | None, misprint: _Row | None) -> dict[str, Any]:
    printed = _number(row["value"])
    score: dict[str, Any] = {key: row[key] for key in _KEYS}
    score |= {
        "printed": printed,
        "computed": math.nan,
        "tolerance": math.nan,
        "status": "unavailable",
        "note": "",
    }
    correction = f"read {misprint['corrected']}: {misprint['evidence']}" if misprint else ""
    if rule and rule["basis"] in ("input", "unavailable"):
        return score | {"status": rule["basis"], "note": correction or rule["reason"]}
    value = float(computed.get((row["row"], row["column"]), math.nan))
    if rule is None or not math.isfinite(value):
        return score
    passing = _PASSES[rule["basis"]]
    readings = [(misprint["corrected"], "misprint", correction)] if misprint else []
    for text, status, note in [*readings, (row["value"], passing, rule["reason"])]:
        tolerance, error = _tolerance(text, rule), abs(value - _number(text))
        excess = error / tolerance if tolerance else math.inf if error else 0.0
        score |= {"computed": float(f"{value:.7g}"), "tolerance": float(f"{tolerance:.4g}"), "excess": excess}
        if excess <= 1 + 1e-9:
            return score | {"status": status, "note": note}
    return score | {"status": "differs", "note": rule["reason"]}


def _tolerance(text: str, rule: _Row) -> float:
    absolute, relative, digits = (float(rule.get(name) or 0) for name in ("absolute", "relative", "digits"))
    last_digit = 10.0 ** int(Decimal(text.replace(",", "")).as_tuple().exponent)
    return max(absolute, relative * abs(_number(text)), digits * last_digit)


def _number(text: str) -> float:
    return float(text.replace(",", ""))


def _first_match(row: _Row, patterns: list[_Row]) -> _Row | None:
    return next((p for p in patterns if all(fnmatchcase(row[key], p[key]) for key in _KEYS)), None)


def _rows(report: str, stem: str) -> list[_Row]:
    one_of("report", report, REPORTS)
    path = DATA / report / f"{stem}.csv"
    if stem in _OPTIONAL and not path.exists():
        return []
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _module(report: str) -> ModuleType:
    one_of("report", report, REPORTS)
    return importlib.import_module(f"fsrlib.reproductions.{report.replace('-', '')}")
