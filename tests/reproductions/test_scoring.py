from types import SimpleNamespace

import numpy as np
import pytest

from fsrlib.reproductions import scoring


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


@pytest.fixture
def score(tmp_path, monkeypatch):
    """Scores a made-up report whose one table prints 1.00 in rows a and b."""

    def run(values, basis="predicted", **files):
        files["printed"] = "table,row,column,value\n1,a,x,1.00\n1,b,x,1.00"
        files["tolerances"] = f"table,row,column,basis,digits,reason\n1,*,*,{basis},2,"
        (tmp_path / "singh-1983").mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / "singh-1983" / f"{name}.csv").write_text(text)
        computed = {(row, "x"): value for row, value in zip("ab", values, strict=False)}
        monkeypatch.setattr(scoring, "DATA", tmp_path)
        monkeypatch.setattr(scoring, "_module", lambda _: SimpleNamespace(recompute=lambda _: computed))
        return scoring.scorecard("singh-1983")

    return run


@pytest.mark.parametrize(
    ("values", "basis", "statuses"),
    [
        ([1.02, 1.021], "predicted", ["reproduced", "differs"]),
        ([0.99, 2.0], "fitted", ["fitted", "differs"]),
        ([1.0], "predicted", ["reproduced", "unavailable"]),
        ([1.0, 1.025], "statistical", ["statistical", "statistical"]),
        ([1.0, 1.04], "statistical", ["statistical", "differs"]),
        ([], "input", ["input", "input"]),
    ],
)
def test_the_status_comes_from_the_comparison(score, values, basis, statuses):
    scores = score(values, basis)
    assert list(scores["status"]) == statuses
    assert len(scoring.unexplained(scores)) == statuses.count("differs") + statuses.count("unavailable")


def test_a_misprint_must_agree_with_its_correction(score):
    scores = score([7.0, 5.0], misprints="table,row,column,corrected,evidence\n1,?,x,7.00,the ratio")
    assert list(scores["status"]) == ["misprint", "differs"]
    assert scores["note"][0] == "read 7.00: the ratio"


def test_a_known_cause_explains_a_miss_but_does_not_pass_it(score):
    scores = score([1.0, 5.0], differences="table,row,column,cause\n1,*,*,lost input")
    assert scores[["status", "note"]].to_numpy().tolist() == [["reproduced", ""], ["differs", "lost input"]]
    assert scoring.unexplained(scores).empty


def test_statements_are_judged_by_their_range():
    claims = [scoring.Statement("in", 1.0, 0.9, 1.1), scoring.Statement("out", 1.0, low=1.2)]
    assert list(scoring.score_statements("singh-1983", claims)["status"]) == ["statistical", "differs"]
