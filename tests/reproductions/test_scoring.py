from types import SimpleNamespace

import numpy as np
import pytest

from fsrlib.reproductions import scoring

PRINTED = [1.0, 2.0, 3.0, 4.0]
EXCUSES = "table,row,column,examined,bound,cause\n"


@pytest.mark.parametrize("report", scoring.REPORTS)
def test_the_committed_scorecard_is_fresh_and_every_miss_is_explained(report):
    fresh, stored = scoring.scorecard(report), scoring.stored_scorecard()
    stored = stored[stored["report"] == report].reset_index(drop=True)
    advice = "stale scorecard: run fsr check --csv reports/scorecard.csv"
    words = ["table", "row", "column", "status", "note"]
    assert len(fresh) == len(scoring.printed_rows(report))
    assert len(stored) == len(fresh), advice
    changed = fresh[(fresh[words] != stored[words]).any(axis=1)]
    assert changed.empty, f"{advice}\n{changed[words].head()}"
    np.testing.assert_allclose(
        fresh[["printed", "tolerance"]], stored[["printed", "tolerance"]], err_msg=advice
    )
    # Other processors round differently, and a strength search can magnify that.
    drift = (fresh["computed"] - stored["computed"]).abs()
    assert not (drift > 0.05 * fresh["tolerance"] + 1e-6 * fresh["computed"].abs()).any(), advice
    assert scoring.unexplained(fresh).empty
    assert scoring.unexplained(scoring.statements(report)).empty


@pytest.mark.parametrize("report", scoring.REPORTS)
def test_each_excuse_names_one_cell_that_differs(report):
    differing = scoring.stored_scorecard().query("report == @report and status == 'differs'")
    cells = [(row["table"], row["row"], row["column"]) for row in scoring._rows(report, "differences")]
    assert sorted(cells) == sorted(
        zip(differing["table"], differing["row"], differing["column"], strict=True)
    )


def statistical_sets():
    """Every set, as (report, table, its cells with their committed values)."""
    sets, stored = {}, scoring.stored_scorecard()
    for report in scoring.REPORTS:
        rules = scoring._rows(report, "tolerances")
        tables = [rule["table"] for rule in rules if rule["basis"] == "statistical"]
        for cell in stored[stored["report"] == report].to_dict("records") if tables else ():
            if (rule := scoring._first_match(cell, rules)) and rule["basis"] == "statistical":
                key = report, cell["table"], rule.get("set") or rules.index(rule)
                sets.setdefault(key, {})[cell["row"], cell["column"]] = cell["computed"]
    return [pytest.param(*key[:2], cells, id=" ".join(map(str, key))) for key, cells in sets.items()]


@pytest.mark.parametrize(("report", "table", "cells"), statistical_sets())
def test_zeros_halves_and_shuffles_fail_every_statistical_set(report, table, cells, monkeypatch):
    def statuses(values):
        spoiled = SimpleNamespace(recompute=lambda _: dict(zip(cells, values, strict=True)))
        monkeypatch.setattr(scoring, "_module", lambda _: spoiled)
        scores = scoring.scorecard(report, table).set_index(["row", "column"]).loc[list(cells)]
        return set(scores["status"])

    values, printed = np.array(list(cells.values())), scoring.printed_values(report, table)
    assert len(cells) >= 3
    assert statuses(0 * values) == statuses(values / 2) == statuses(2 * values) == {"differs"}
    targets, rng = np.array([printed[cell] for cell in cells]), np.random.default_rng(1)
    for order in (rng.permutation(len(values)) for _ in range(10)):
        if np.any(targets[order] != targets):
            assert statuses(values[order]) == {"differs"}


@pytest.fixture
def score(tmp_path, monkeypatch):
    """Scores a made-up report whose one table prints 1.00, 2.00, 3.00 and 4.00 in rows a to d."""

    def run(values, basis="predicted", digits=2, count=4, **files):
        lines = [f"1,{row},x,{value:.2f}" for row, value in zip("abcd"[:count], PRINTED, strict=False)]
        files["printed"] = "\n".join(["table,row,column,value", *lines])
        files["tolerances"] = f"table,row,column,basis,digits,reason\n1,*,*,{basis},{digits},"
        (tmp_path / "singh-1983").mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / "singh-1983" / f"{name}.csv").write_text(text)
        computed = {(row, "x"): value for row, value in zip("abcd", values, strict=False)}
        monkeypatch.setattr(scoring, "DATA", tmp_path)
        monkeypatch.setattr(scoring, "_module", lambda _: SimpleNamespace(recompute=lambda _: computed))
        return scoring.scorecard("singh-1983")

    return run


@pytest.mark.parametrize(
    ("values", "basis", "statuses"),
    [
        ([1.02, 2.021], "predicted", ["reproduced", "differs"]),
        ([0.99, 1.0], "fitted", ["fitted", "differs"]),
        ([0.99, 1.0], "derived", ["derived", "differs"]),
        ([1.0], "predicted", ["reproduced", "unavailable"]),
        ([1.0, 2.0], "unjudged", ["unavailable", "unavailable"]),
        ([1.0, 2.0], "statistical", ["differs", "differs"]),
        ([], "input", ["input", "input"]),
    ],
)
def test_the_status_comes_from_the_comparison(score, values, basis, statuses):
    scores = score(values, basis, count=2)
    assert list(scores["status"]) == statuses
    assert len(scoring.unexplained(scores)) == statuses.count("differs") + statuses.count("unavailable")


@pytest.mark.parametrize(
    ("values", "digits", "status"),
    [
        ([1.0, 2.03, 3.0, 4.0], 2, "statistical"),
        ([1.0, 2.05, 3.0, 4.0], 2, "differs"),
        ([1.3, 1.8, 3.5, 3.9], 900, "statistical"),
        ([0.0, 0.0, 0.0, 0.0], 900, "differs"),
        ([0.5, 1.0, 1.5, 2.0], 900, "differs"),
        ([2.5, 2.5, 2.5, 2.5], 900, "differs"),
        ([2.0, 1.0, 3.0, 4.0], 900, "differs"),
    ],
)
def test_a_set_passes_or_fails_whole_however_wide_its_tolerance(score, values, digits, status):
    assert set(score(values, "statistical", digits)["status"]) == {status}


def test_a_misprint_must_agree_with_its_correction(score):
    scores = score([7.0, 5.0], count=2, misprints="table,row,column,corrected,evidence\n1,?,x,7.00,the ratio")
    assert list(scores["status"]) == ["misprint", "differs"]
    assert scores["note"][0] == "read 7.00: the ratio"


def test_an_excuse_covers_only_the_value_that_was_examined(score):
    def notes(value, excuse):
        scores = score([1.0, value], count=2, differences=EXCUSES + excuse)
        assert list(scores["status"]) == ["reproduced", "differs"]
        return scores["note"][1]

    assert notes(5.05, "1,b,x,5.0,0.1,Lost input.") == "Lost input. (Examined at 5.0 ± 0.1.)"
    assert notes(5.2, "1,b,x,5.0,0.1,Lost input.") == ""
    assert notes(5.0, "1,*,*,5.0,0.1,Lost input.") == ""
    with pytest.raises(ValueError, match=r"at most 0\.25"):
        notes(5.0, "1,b,x,5.0,100,Lost input.")


def test_statements_are_judged_by_their_range():
    claims = [scoring.Statement("in", 1.0, 0.9, 1.1), scoring.Statement("out", 1.0, low=1.2)]
    assert list(scoring.score_statements("singh-1983", claims)["status"]) == ["statistical", "differs"]


def test_the_cause_of_a_statement_is_bounded_too(monkeypatch):
    claims = [
        scoring.Statement("claim", 1.0, low=1.2, cause="why", examined=examined)
        for examined in [(0.9, 1.1), (0.5, 0.6), None]
    ]
    monkeypatch.setattr(scoring, "_module", lambda _: SimpleNamespace(statements=lambda: claims))
    assert list(scoring.statements("singh-1983")["note"]) == ["why", "", ""]
