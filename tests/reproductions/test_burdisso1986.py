import numpy as np
import pytest
from scipy.optimize import least_squares

import fsrlib as fsr
from fsrlib.methods import burdisso1986 as method
from fsrlib.reproductions import burdisso1986 as report
from fsrlib.reproductions.scoring import scorecard


def scores(first, last):
    found = scorecard(report.REPORT, [str(table) for table in range(first, last + 1)])
    return found.assign(error=(found.computed / found.printed - 1).abs())


def test_tables_1_to_7_agree_to_one_unit_of_the_last_digit():
    assert set(scores(1, 7).status) == {"fitted", "derived"}


@pytest.mark.parametrize("name", "AB")
@pytest.mark.parametrize("ratio", report.MASS_RATIOS)
def test_the_forces(name, ratio):
    def printed(column):
        return report.printed_forces(name, ratio, column)

    from_spectra = method.response_parts(report.secondary(name, ratio), report.printed_spectra(name, ratio))
    assert from_spectra.total == pytest.approx(printed("included response"), rel=0.02)
    assert report.combined_forces(name, ratio) == pytest.approx(printed("combined"), rel=0.03)
    assert report.decoupled_forces(name, ratio) == pytest.approx(printed("excluded response"), rel=0.01)


def test_the_scorecard_takes_the_forces_from_the_public_call():
    case = report.building(), report.secondary("A", 0.05), report.ground_psd()
    forces = fsr.secondary_response(*case, "burdisso1986", variant="published").force
    scored = scores(20, 20).query("column == 'included response' and row.str.startswith('m/M=0.05')")
    assert scored.computed.to_numpy() == pytest.approx(forces.values, rel=1e-6)


@pytest.mark.parametrize("ratio", report.MASS_RATIOS)
def test_the_reports_sign_of_q_explains_the_published_forces_that_differ(ratio):
    def errors(name):
        spectra = report.report_sign(report.tabulated_spectra(name, ratio))
        forces = method.response_parts(report.secondary(name, ratio), spectra).total
        return np.abs(forces / report.printed_forces(name, ratio, "included response") - 1)

    consistent = report.published_forces("B", ratio) / report.printed_forces("B", ratio, "included response")
    assert errors("A")[2] < 0.01
    assert errors("B")[0] < 0.7 * abs(consistent[0] - 1)


def test_tables_8_to_19_are_fitted_not_predicted():
    found = scores(8, 19).query("status != 'input' and column != 'damping ratio'")
    assert "reproduced" not in set(found.status)
    found = found[~found.row.str.endswith("11.46")]
    auto, tuned = found.column.isin(["AD", "AV"]), found.row.str.contains("7.05|6.98")
    near_zero = found.table.isin(["17", "18"]) & found.column.isin(["CD", "CV"])
    assert "differs" not in set(found[auto | tuned & ~near_zero | found.row.str.endswith("w=0.0")].status)
    assert found[~auto & ~tuned].error.median() < 0.02


def test_the_library_has_the_opposite_sign_of_q_between_two_floors_only():
    computed, printed = report.tabulated_spectra("B", 0.1), report.printed_spectra("B", 0.1)
    for floors, sign in {(0, 2): 1, (0, 4): 1, (2, 4): -1}.items():
        for kind in ("QD", "QV"):
            assert np.all(
                np.sign(computed.ordinates(kind, *floors) / printed.ordinates(kind, *floors)) == sign
            )


def test_the_printed_forces_carry_the_reversed_sign():
    consistent = report.report_sign(report.printed_spectra("A", 0.1))
    forces = method.response_parts(report.secondary("A"), consistent).total
    assert np.abs(forces / report.printed_forces("A", 0.1, "included response") - 1).max() > 0.04


def test_two_damping_slopes_fitted_to_system_b_predict_column_4_of_system_a():
    def errors(name, slopes):
        # In frequency, R_d and R_v run straight on to the next row of Table 14.
        forces = report.decoupled_forces(name, 0.01, (*slopes, -0.9, 0.0))
        return forces / report.printed_forces(name, 0.01, "excluded response") - 1

    fit = least_squares(lambda slopes: errors("B", slopes), [-0.3, -0.3])
    # No printed tolerance applies: 9 % is what two slopes leave of the stationary input's 50 %.
    assert np.abs(errors("A", fit.x)).max() < 0.1
    assert np.abs(errors("B", [-0.5, -0.5])).max() > 0.4


def test_no_single_slip_explains_the_rows_at_11_46():
    slips = report.second_mode_slips()
    rows = scores(15, 19).query("row.str.endswith('11.46') and status != 'input'")
    assert slips.loc["The method"].max() == pytest.approx(100 * rows.error.max(), abs=0.5)
    assert (slips.max(axis=1) > 20).all()
    assert slips["Worst quadrature"].min() < 6


def test_bad_input():
    with pytest.raises(ValueError, match='"A" or "B"'):
        report.secondary("C")
    with pytest.raises(ValueError, match="mass ratios"):
        report.printed_spectra("A", 0.2)
