"""Scoring every printed value of a report against its recomputation.

A report's module has `recompute(table)`, which maps (row, column) to a value in the printed unit, and may
have `statements()`. Its folder under `data/` holds:

- `printed.csv`: table, row, column, value, unit, note.
- `tolerances.csv`: table, row, column (shell patterns; the first match rules), basis, absolute, relative,
  digits, reason, and optionally set. The tolerance is the largest of `absolute`, `relative` × the value, and
  `digits` units of the last printed digit. docs/scorecard.md explains each basis.
- `misprints.csv`: table, row, column, corrected, evidence.
- `differences.csv`: table, row, column (one cell, no patterns), examined, bound, cause. It explains a miss
  while the computed value stays within `bound` of `examined`, and never makes it a pass.
- `errata.csv`: where, printed, correct, evidence, for the equations and the text.
"""

from __future__ import annotations

import csv
import importlib
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fnmatch import fnmatchcase
from types import ModuleType
from typing import Any, TypeAlias

import pandas as pd

from fsrlib._arrays import one_of
from fsrlib._files import DATA, SCORECARD
from fsrlib._warn import collected
from fsrlib.reproductions._sets import set_faults

REPORTS = {
    "singh-1983": "Singh & Mehta (1983)",
    "igusa-1983": "Igusa & Der Kiureghian (1983)",
    "asfura-1984": "Asfura & Der Kiureghian (1984)",
    "burdisso-1986": "Burdisso & Singh (1986)",
    "vukobratovic-2015": "Vukobratović (2015)",
}
STATUSES = ("input", "reproduced", "fitted", "derived", "misprint", "statistical", "differs", "unavailable")
COLUMNS = ("report", "table", "row", "column", "printed", "computed", "tolerance", "status", "note")

Values: TypeAlias = Mapping[tuple[str, str], float]
_Row: TypeAlias = dict[str, str]
_KEYS = ("table", "row", "column")
_JUDGED = ("target", "computed", "tolerance")
_OPTIONAL = ("misprints", "differences")
# The status of a computed value that passes, for each basis.
_PASSES = {
    "predicted": "reproduced",
    "fitted": "fitted",
    "derived": "derived",
    "statistical": "statistical",
    "unjudged": "unavailable",
}
# An excuse may reach as far as the cell's tolerance, or this share of the value examined.
_WIDEST_BOUND = 0.05


@dataclass(frozen=True)
class Statement:
    """A report's claim in words, as a measured number and the range that would confirm it.

    Parameters
    ----------
    text : str
        The claim.
    measured : float
        What the library finds, in the claim's own unit.
    low, high : float, default no limit
        The range that confirms the claim.
    cause : str, default ""
        What is known if `measured` falls outside.
    examined : (float, float), optional
        The range of `measured` for which `cause` was established. `statements` accepts no cause without it.
    """

    text: str
    measured: float
    low: float = -math.inf
    high: float = math.inf
    cause: str = ""
    examined: tuple[float, float] | None = None


def scorecard(report: str, tables: str | Iterable[str] | None = None) -> pd.DataFrame:
    """Recompute and score the printed values of a report, or of some of its tables.

    Parameters
    ----------
    report : str
        A key of `REPORTS`, such as "singh-1983".
    tables : str or iterable of str, default all
        Keys of the report's `printed.csv`.

    Returns
    -------
    pandas.DataFrame
        A row for each printed value, with `COLUMNS`. Numbers are in the printed unit.

    Examples
    --------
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
        with collected():  # A report shows weak methods on purpose, and its tables say how weak.
            computed = _module(report).recompute(table) if bases & _PASSES.keys() else {}
        scored += _score_table(rows, computed, rules, misprints, differences)
    return pd.DataFrame([{"report": report, **row} for row in scored], columns=list(COLUMNS))


def statements(report: str) -> pd.DataFrame:
    """The report's claims that rest on records which cannot be had, checked with substitutes.

    Parameters
    ----------
    report : str
        A key of `REPORTS`.

    Returns
    -------
    pandas.DataFrame
        A row for each claim: report, statement, measured, low, high, status, note.
    """
    claims: list[Statement] = getattr(_module(report), "statements", list)()
    return score_statements(report, [c if c.examined else replace(c, cause="") for c in claims])


def score_statements(report: str, claims: Iterable[Statement]) -> pd.DataFrame:
    """`statements` for claims that have been measured already.

    Parameters
    ----------
    report : str
        A key of `REPORTS`.
    claims : iterable of Statement
        The claims to judge.

    Returns
    -------
    pandas.DataFrame
        As from `statements`.
    """
    rows = []
    for claim in claims:
        least, most = claim.examined or (-math.inf, math.inf)
        cause = claim.cause if least <= claim.measured <= most else ""
        verdict = ("statistical", "") if claim.low <= claim.measured <= claim.high else ("differs", cause)
        rows.append((report, claim.text, claim.measured, claim.low, claim.high, *verdict))
    return pd.DataFrame(rows, columns=["report", "statement", "measured", "low", "high", "status", "note"])


def summary(scores: pd.DataFrame) -> pd.DataFrame:
    """The count of each status, with a row for each report.

    Parameters
    ----------
    scores : pandas.DataFrame
        From `scorecard`, `statements` or `stored_scorecard`.

    Returns
    -------
    pandas.DataFrame
        (report, status).
    """
    counts = pd.crosstab(scores["report"], scores["status"])
    return counts.reindex(index=scores["report"].unique(), columns=list(STATUSES), fill_value=0)


def unexplained(scores: pd.DataFrame) -> pd.DataFrame:
    """The values or statements that differ, or are unavailable, with no stated reason.

    Parameters
    ----------
    scores : pandas.DataFrame
        From `scorecard`, `statements` or `stored_scorecard`.

    Returns
    -------
    pandas.DataFrame
        Those rows of `scores`. `fsr check` fails if there is one.
    """
    return scores[scores["status"].isin(["differs", "unavailable"]) & (scores["note"].fillna("") == "")]


def stored_scorecard() -> pd.DataFrame:
    """The committed scorecard of all reports; a test keeps it equal to a fresh one.

    Returns
    -------
    pandas.DataFrame
        As from `scorecard`, with nothing recomputed.
    """
    text = dict.fromkeys(("report", *_KEYS, "status", "note"), str)
    return pd.read_csv(SCORECARD, dtype=text).fillna({"note": ""})


def place_name(report: str, key: str) -> str:
    """What a key of `printed.csv` stands for. Beside keys like "Table 4.1", a bare number is a section.

    Parameters
    ----------
    report : str
        A key of `REPORTS`.
    key : str
        An entry of the column `table`.

    Returns
    -------
    str
        Such as "Table 2" or "Section 4.1".
    """
    if any(row["table"].startswith("Table ") for row in printed_rows(report)):
        return f"Section {key}" if key[0].isdigit() else f"Annex {key}" if len(key) == 1 else key
    if named := re.fullmatch(r"(?:(fig|Fig\.)|sec|text) ?([\d.]+)", key):
        return f"{'Figure' if named[1] else 'Section'} {named[2]}"
    return f"Table {key}"


def errata(report: str) -> pd.DataFrame:
    """Corrections to the report's equations, text and numbers.

    Parameters
    ----------
    report : str
        A key of `REPORTS`.

    Returns
    -------
    pandas.DataFrame
        A row for each correction: where, printed, correct, evidence.
    """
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
    """Every number that the report prints, model-transcribed, as text.

    Parameters
    ----------
    report : str
        A key of `REPORTS`.

    Returns
    -------
    list of dict
        The rows of `printed.csv`.
    """
    return _rows(report, "printed")


def printed_values(report: str, table: str, corrected: bool = True) -> dict[tuple[str, str], float]:
    """One printed table by (row, column), for tables that are input to a calculation.

    Parameters
    ----------
    report : str
        A key of `REPORTS`.
    table : str
        A key of `printed.csv`.
    corrected : bool, default True
        Whether known misprints are corrected.

    Returns
    -------
    dict
        Values in the printed unit, by (row, column).
    """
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
    sets: dict[object, list[dict[str, Any]]] = defaultdict(list)
    for row, score in zip(rows, scores, strict=True):
        if (rule := _first_match(row, rules)) and rule["basis"] == "statistical" and "target" in score:
            sets[rule.get("set") or id(rule)].append(score)
    # Values from substitute records scatter, so the members of a set pass or fail together.
    for members in sets.values():
        faults = set_faults(*([member[key] for member in members] for key in _JUDGED))
        for member in members:
            if faults or member["status"] != "misprint":
                member["status"] = "differs" if faults else "statistical"
    excuses = {tuple(excuse[key] for key in _KEYS): excuse for excuse in differences}
    for score in scores:
        if score["status"] == "differs":
            score["note"] = _excuse(score, excuses.get(tuple(score[key] for key in _KEYS)))
    return scores


def _excuse(score: dict[str, Any], excuse: _Row | None) -> str:
    """The known cause of a miss, if the computed value is still the one that was examined."""
    if excuse is None or not excuse.get("examined"):
        return ""
    examined, bound = float(excuse["examined"]), float(excuse["bound"])
    widest = max(score["tolerance"], _WIDEST_BOUND * abs(examined))
    if not bound <= widest:
        cell = ", ".join(score[key] for key in _KEYS)
        raise ValueError(f"differences.csv: the bound {bound:g} of ({cell}) may be at most {widest:g}")
    if abs(score["computed"] - examined) > bound:
        return ""
    return f"{excuse['cause']} (Examined at {excuse['examined']} ± {excuse['bound']}.)"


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
    score["computed"] = float(f"{value:.7g}")
    if rule["basis"] == "unjudged":
        return score | {"note": rule["reason"]}
    readings = [(misprint["corrected"], "misprint", correction)] if misprint else []
    for text, status, note in [*readings, (row["value"], _PASSES[rule["basis"]], rule["reason"])]:
        tolerance = _tolerance(text, rule)
        score |= {"target": _number(text), "tolerance": float(f"{tolerance:.4g}")}
        if abs(value - _number(text)) <= tolerance * (1 + 1e-9):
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
