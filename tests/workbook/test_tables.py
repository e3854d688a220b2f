import re

import numpy as np
import pandas as pd
import pytest

from fsrlib import workbook as wb
from fsrlib._labels import labelled
from fsrlib.reproductions import scoring
from fsrlib.workbook._keys import typeset


def rows(outputs):
    page = outputs[-1][0]["text/html"]
    return [
        [re.sub("<.*?>", "", cell).strip() for cell in re.findall("<t[dh][ >].*?</t[dh]>", row)]
        for row in re.findall("<tr.*?</tr>", page, re.DOTALL)
    ]


def test_numbers_are_rounded_and_text_is_escaped(outputs):
    frame = pd.DataFrame({"<i>": [0.99996, -1234.56, np.nan, 2e-9], "name": ["<b>", "a", "b", "c"]})
    wb.table(frame, "Caption", number="2.1", digits=3)
    assert rows(outputs) == [
        ["&lt;i&gt;", "name"],
        ["1.00", "&lt;b&gt;"],
        ["−1235", "a"],
        ["", "b"],
        ["2.00e−09", "c"],
    ]
    assert "Table 2.1." in outputs[-1][0]["text/html"]


def test_a_labelled_result_has_its_last_dimension_across(outputs):
    wb.table(labelled([1.0, 2, 3, 4], "sd", "m", floor=[2, 1], period=[0.5, 0.1]), "Caption", digits=2)
    assert rows(outputs)[0] == ["period", "0.5", "0.1"]
    assert rows(outputs)[-2:] == [["2", "1.0", "2.0"], ["1", "3.0", "4.0"]]


def test_a_printed_table_keeps_the_reports_digits_beside_the_computed_value(outputs):
    wb.printed_table("singh-1983", 2, rows=["B column 1"], columns=["Eq. 19", "Eq. 11"])
    heading, (name, first, _) = rows(outputs)
    assert (heading[1:], name) == (["Eq. 19", "Eq. 11"], "B column 1")
    assert re.fullmatch(r"0\.9800\.9[78]\d\d ≈", first)
    assert "2 fitted" in outputs[-1][0]["text/html"]


def test_an_unknown_part_of_a_printed_table_is_refused(outputs):
    with pytest.raises(ValueError, match="has no row 'Z'"):
        wb.printed_table("singh-1983", 1, rows=["Z"])


def test_the_scorecard_counts_every_printed_value(outputs):
    wb.scorecard("singh-1983")
    assert sum(map(int, rows(outputs)[1][1:])) == len(scoring.printed_rows("singh-1983"))


def test_errata_are_listed_with_their_evidence(outputs):
    wb.errata("singh-1983")
    assert rows(outputs)[0] == ["Where", "Printed", "Correct", "Evidence"]
    assert len(rows(outputs)) == 1 + len(scoring.errata("singh-1983"))


@pytest.mark.parametrize(
    ("report", "key", "place"),
    [
        ("vukobratovic-2015", "Table 4.1", "Table 4.1"),
        ("vukobratovic-2015", "4.1", "Section 4.1"),
        ("vukobratovic-2015", "F", "Annex F"),
        ("asfura-1984", "5.1", "Table 5.1"),
        ("asfura-1984", "fig5.1", "Figure 5.1"),
        ("burdisso-1986", "text 4.1", "Section 4.1"),
    ],
)
def test_printed_values_are_headed_by_their_place_in_the_report(report, key, place):
    assert scoring.place_name(report, key) == place


def test_given_claims_are_judged_and_have_notes_only_when_needed(outputs):
    wb.statements("singh-1983", claims=[scoring.Statement("Near one", measured=1.1, low=0.9, high=1.2)])
    assert rows(outputs) == [
        ["Statement", "Measured", "Low", "High", "Status"],
        ["Near one", "1.10", "0.900", "1.20", "statistical"],
    ]


@pytest.mark.parametrize(
    ("key", "shown"),
    [
        ("m/M=0.01 w=7.05", "m/M = 0.01, ω = 7.05"),
        ("mode=2 dof=1", "mode 2, DOF 1"),
        ("disp_ccfs (1e-2 g*s^2)", "displacement, CCFS (10<sup>−2</sup> g·s<sup>2</sup>)"),
        ("supp1_m11", "support 1, m<sub>11</sub>"),
        ("theta_y", "θ<sub>y</sub>"),
        ("Se/R_mu", "S<sub>e</sub>/R<sub>μ</sub>"),
        ("F10 Q0", "F10 Q0"),
    ],
)
def test_keys_are_typeset(key, shown):
    assert typeset(key) == shown


def test_a_unit_that_a_table_shares_is_given_once(outputs):
    wb.printed_table("burdisso-1986", "2")
    assert outputs[-1][0]["text/html"].count("lb s") == 1


def test_a_value_below_the_printed_resolution_has_no_exponent(outputs):
    wb.printed_table("igusa-1983", "4.4")
    assert not any("e−" in cell for row in rows(outputs) for cell in row)
