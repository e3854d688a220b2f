import warnings

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods.vukobratovic2015 import direct_method, single_mode_spectrum

pytestmark = pytest.mark.filterwarnings("ignore:.*(well below the ground spectrum|probably too low)")

CODE = fsr.Eurocode8(0.29 * fsr.G, "B")
PERIODS = np.append(0.0, np.geomspace(0.01, 4, 300))
MASSES = [2e5, 2e5, 2e5, 1.5e5]


def storeys(strength=1.0, **options):
    strengths = strength * np.array([2.4e6, 2.1e6, 1.6e6, 9e5])
    return fsr.shear_building(MASSES, [5e8, 4.5e8, 4e8, 3e8], strengths=strengths, **options)


def direct(structure, ground=CODE, periods=PERIODS, **options):
    return fsr.floor_spectrum(structure, ground, periods, method="vukobratovic2015", **options)


@pytest.mark.parametrize(("period", "ductility"), [(0.25, 5.0), (1.0, 3.0)])
def test_n2_of_one_storey_follows_the_closed_form(period, ductility):
    omega, elastic = 2 * np.pi / period, float(CODE.psa(period))
    demand = fsr.n2(fsr.shear_building([1.0], [omega**2], strengths=[elastic / 3]), CODE)
    assert (demand.reduction_factor, demand.ductility) == pytest.approx((3, ductility), rel=1e-5)
    assert demand.roof == pytest.approx(ductility * elastic / 3 / omega**2, rel=1e-5)
    assert demand.floor_accelerations == pytest.approx([elastic / 3])


def test_n2_pushes_as_far_as_the_demand():
    demand = fsr.n2(storeys(0.1), CODE)
    assert demand.ductility > 20
    assert demand.floor_displacements[-1] == pytest.approx(demand.roof)


def test_a_demand_beyond_a_given_curve_is_an_error():
    short = fsr.pushover(storeys(), 0.025)
    with pytest.raises(
        ValueError, match=r"beyond the pushover curve, which runs from 0 to 0\.025: push further"
    ):
        fsr.n2(short, CODE)
    with pytest.raises(ValueError, match="beyond the pushover curve"):
        direct(storeys().elastic, capacity=short)


def test_n2_warns_of_lost_strength():
    falling = fsr.capacity_curve([0.01, 0.015, 0.02, 0.3], [3.0, 3.0, 1.5, 1.4], [1.0], [1.0])
    with pytest.warns(UserWarning, match="lost over 20 %"):
        fsr.n2(falling, CODE)


@pytest.mark.parametrize("rule", [fsr.Bilinear(), fsr.Degrading(), fsr.Degrading(0.1)], ids=repr)
@pytest.mark.parametrize("period", [0.3, 1.0])
def test_one_storey_gives_the_single_mode_method(rule, period):
    reduction = 1 + min(period / 0.5, 1)
    strength = float(CODE.psa(period)) / reduction
    storey = fsr.shear_building([1.0], [(2 * np.pi / period) ** 2], strengths=[strength], hysteresis=rule)
    expected = single_mode_spectrum(CODE, period, PERIODS, ductility=2, hysteresis=rule)
    assert direct(storey).values[0] == pytest.approx(expected, rel=1e-3)


def test_a_building_that_stays_elastic_gives_the_elastic_spectra():
    assert direct(storeys(10)).values == pytest.approx(direct(storeys().elastic).values)


def test_a_rigid_building_and_the_ground_floor_give_the_ground_spectrum():
    assert direct(fsr.shear_building(MASSES, 1e12)).values == pytest.approx(
        np.tile(CODE.psa(PERIODS), (4, 1))
    )
    assert direct(storeys(), floors=0).values == pytest.approx(CODE.psa(PERIODS))


def test_the_ends_of_the_spectrum_are_the_floor_and_the_ground():
    method = direct_method(storeys().elastic, CODE)
    rigid, flexible = method.spectra([0.0, 4.0]).sa.values.T
    assert rigid == pytest.approx(method.peak_floor_accelerations)
    assert flexible == pytest.approx(float(CODE.psa(4.0)), rel=0.03)


def test_modal_data_and_a_capacity_curve_give_the_same_as_the_model():
    building = storeys(hysteresis=fsr.Degrading())
    modes, curve = fsr.modes(building), fsr.pushover(building, 0.2)
    exported = fsr.modal_system(modes.periods, modes.floor_shapes, modes.participation, 0.05)
    capacity = fsr.capacity_curve(curve.displacements, curve.base_shear, MASSES, curve.shape)
    found = direct(exported, capacity=capacity, hysteresis=fsr.Degrading())
    assert found.values == pytest.approx(direct(building).values, rel=1e-6)

    roof_only = fsr.capacity_curve(curve.roof, curve.base_shear, MASSES, curve.shape)
    at_roof = direct(exported, capacity=roof_only, hysteresis=fsr.Degrading(), floors=4)
    assert at_roof.values == pytest.approx(found.values[-1], rel=1e-6)


def test_modes_left_out_of_modal_data_become_the_missing_mass():
    modes = fsr.modes(storeys())
    two = fsr.modal_system(modes.periods[:2], modes.floor_shapes[:, :2], modes.participation[:2], 0.05)
    assert direct_method(two, CODE).missing == pytest.approx(
        modes.floor_shapes[:, 2:] @ modes.participation[2:]
    )


def test_a_capacity_curve_in_other_units_is_noticed():
    curve = fsr.pushover(storeys(), 0.2)
    centimetres = fsr.capacity_curve(100 * curve.roof, curve.base_shear, MASSES, curve.shape)
    with pytest.warns(UserWarning, match="displacements are in metres"):
        direct_method(storeys().elastic, CODE, capacity=centimetres)


def test_a_yielding_second_mode_lowers_its_own_plateau():
    weak = fsr.shear_building(MASSES, 6e7, strengths=[7e5, 6e5, 5e5, 3e5])
    one, two = (direct_method(weak, CODE, yielding_modes=count) for count in (1, 2))
    assert two.ductilities[1] > one.ductilities[1] == 1
    assert two.accelerations[1] < one.accelerations[1]


@pytest.mark.parametrize("rule", ["gupta", "lindley_yow", "periodic"])
@pytest.mark.parametrize("hysteresis", [fsr.Bilinear(), fsr.Degrading()], ids=repr)
def test_linked_spectra_are_positive_and_have_no_jump(rule, hysteresis):
    close = np.geomspace(0.2, 2, 3000)
    spectra = direct(storeys(hysteresis=hysteresis), periods=close, rule=rule).values
    assert spectra.min() > 0
    assert np.abs(np.diff(np.log(spectra))).max() < 0.02


# The ranges are those measured under each quarter of the far-field suite, rounded outwards: the direct method
# over the histories for the roof's own peak, for the highest ordinate, and for that at three times T1.
@pytest.mark.parametrize(
    ("building", "ranges"),
    [
        (storeys().elastic, [(0.95, 1.05), (1.1, 1.3), (0.85, 0.95)]),
        (storeys(hysteresis=fsr.Degrading(0.05)), [(0.95, 1.15), (0.9, 1.1), (0.85, 1.0)]),
        (fsr.shear_building([1e4], [2e6], strengths=[3.5e4]), [(0.85, 0.95), (0.8, 1.05), (0.9, 1.0)]),
        # A third too low, as the thesis's stiff wall is: yielding excites the upper modes of a wall.
        (
            fsr.cantilever_wall([1e5] * 6, 3.0, 4e10, strengths=1.5e7),
            [(0.6, 0.75), (0.8, 1.05), (0.85, 0.95)],
        ),
        (
            fsr.planar_frame(
                [6e4] * 5, 3.2, [6.0, 4.5], 2e8, 1.5e8, column_strengths=8e5, beam_strengths=4e5
            ),
            [(0.95, 1.1), (1.1, 1.4), (1.0, 1.1)],
        ),
    ],
    ids=["elastic", "degrading shear building", "one storey", "wall", "frame"],
)
def test_other_buildings_agree_with_histories_at_the_roof(building, ranges):
    records, modes = fsr.record_suite("far-field")[::4], fsr.modes(building)
    periods, roof = modes.periods[0] * np.append(0.0, np.geomspace(0.8, 3, 25)), len(modes.floor_shapes)
    exact = fsr.floor_spectrum(building, records, periods, floors=roof).mean("record").values
    found = direct(building, records, periods, floors=roof).values
    ratios = found[0] / exact[0], found.max() / exact.max(), found[-1] / exact[-1]
    for ratio, (least, most) in zip(ratios, ranges, strict=True):
        assert least < ratio < most


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"rule": "srss"}, ValueError, "rule must be one of"),
        ({"rule": "periodic", "variant": "published"}, ValueError, "thesis has no rule"),
        ({"hysteresis": fsr.Degrading()}, ValueError, "give its capacity curve too"),
        ({"capacity": [[0.01, 5.0]]}, TypeError, "capacity_curve"),
        ({"capacity": fsr.capacity_curve([0.01, 1], [5, 5], [1], [1])}, ValueError, "4 floors"),
        ({"equipment_mass": 10.0}, ValueError, "no interaction"),
    ],
)
def test_faulty_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        direct(storeys().elastic, **options)


def test_yielding_needs_peaks():
    with pytest.raises(ValueError, match="give the PSD a duration"):
        direct(storeys(), fsr.WhiteNoise(0.01))


def test_damping_outside_the_fit_is_flagged():
    with pytest.warns(UserWarning, match="extrapolation"):
        direct(storeys(damping=0.005))


def test_an_upper_mode_whose_roof_turns_back_stays_elastic_until_it_yields():
    wall = fsr.cantilever_wall([8e4] * 3, 3.0, 1.1e10, strengths=4e6)
    with pytest.raises(ValueError, match="no yielding"):
        fsr.pushover(wall, mode=2).idealised()
    demand = fsr.n2(wall, CODE, mode=2)
    assert demand.oscillator.period == pytest.approx(fsr.modes(wall).periods[1], rel=1e-4)
    assert direct(wall, yielding_modes=2).values == pytest.approx(direct(wall).values)
    with pytest.raises(ValueError, match="yields in mode 2, but its roof"):
        fsr.n2(wall, fsr.Eurocode8(1.1 * 0.29 * fsr.G / demand.reduction_factor, "B"), mode=2)


def test_a_mast_that_takes_the_first_mode_is_pointed_out():
    with_mast = fsr.shear_building([2e5, 2e5, 100], [3e8, 3e8, 1e4], strengths=1e6)
    with pytest.warns(UserWarning, match="mode 2 moves most of the mass"):
        direct_method(with_mast, CODE)


def test_only_floors_that_fall_short_near_the_first_period_are_pointed_out():
    building = fsr.shear_building([2e5] * 8, 4e8, strengths=np.linspace(3.6e6, 9e5, 8))
    records = fsr.record_suite("far-field")[:6]
    near = fsr.modes(building).periods[0] * np.geomspace(0.8, 2, 10)
    with pytest.warns(UserWarning, match="on floor 1, and probably"):
        low = direct(building, records, near, floors=[0, 1, 8]).sel(floor=1)
    assert low.max() < 0.8 * fsr.floor_spectrum(building, records, near, floors=1).mean("record").max()
    with warnings.catch_warnings(action="error"):
        direct(building, records, near, floors=8)
        direct(building, records, [0.0, 0.1], floors=1)


def test_doubtful_options_are_questioned():
    upside_down = fsr.capacity_curve([0.02, 0.3], [2e6, 2e6], MASSES, [1, 0.8, 0.55, 0.3])
    with pytest.warns(UserWarning, match="lowest floor first"):
        direct_method(storeys().elastic, CODE, capacity=upside_down)
    with pytest.raises(ValueError, match="leave out yielding_modes"):
        direct_method(storeys(), CODE, capacity=fsr.pushover(storeys()), yielding_modes=0)
    with pytest.warns(UserWarning, match="only 8 Hz"):
        direct_method(storeys(), CODE, rigid_frequency=50)
    with pytest.raises(ValueError, match="rigid_frequency is in rad/s"):
        direct_method(storeys(), CODE, rigid_frequency=33)
    with pytest.raises(ValueError, match="damping must be one number"):
        fsr.n2(storeys(), CODE, [0.02, 0.05])


def test_n2_questions_a_curve_in_millimetres():
    curve = fsr.pushover(storeys(), 0.2)
    with pytest.warns(UserWarning, match="displacements are in metres"):
        fsr.n2(fsr.capacity_curve(1000 * curve.roof, curve.base_shear, MASSES, curve.shape), CODE)
