"""The published variant against section 7.1 of the thesis, written out step by step."""

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods.vukobratovic2015 import direct_method

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CODE = fsr.Eurocode8(0.29 * fsr.G, "B")
T_S = np.geomspace(0.01, 4, 6000)


def section_7_1(building, floor, percent):
    """For an elastic building under soil B, whose TB and TC are 0.15 and 0.5 s."""
    found = fsr.modes(building)
    kept = found.periods > 1 / 33
    t_p, shares = found.periods[kept], (found.floor_shapes[floor - 1] * found.participation)[kept]
    s_e, a_p = CODE.psa(T_S, percent / 100), CODE.psa(t_p)
    r = (t_p / T_S[:, None]) ** 2
    free = np.sqrt((r * a_p) ** 2 + s_e[:, None] ** 2) / abs(1 - r)
    ends = 2.5 * np.sqrt(10 / (5 + percent)), 18 * (1 + percent) ** -0.6
    cap = np.interp(t_p / 0.5, [0, 0.2], ends) * np.maximum(t_p / 0.5, 1) ** -0.2 * a_p
    modal, missing = shares * np.minimum(free, cap), (1 - shares.sum()) * s_e
    f_1 = 1 / 0.15
    alpha = np.clip(np.log(1 / t_p / f_1) / np.log((f_1 + 2 * 33) / 3 / f_1), 0, 1)
    usnrc = np.sqrt((modal @ alpha + missing) ** 2 + modal**2 @ (1 - alpha**2))
    after = t_p[0] < T_S
    end = np.argmax(after & (free[:, 0] < cap[0]))
    usnrc[end:] = usnrc[end - 1]
    algebraic = abs(free @ shares + missing)
    link = np.argmax(after & (algebraic <= usnrc))
    return np.append(usnrc[:link], algebraic[link:])


@pytest.mark.parametrize(("storeys", "stiffness"), [(3, 3e8), (8, 2e8), (4, 4e9), (10, 3e10), (20, 1e11)])
@pytest.mark.parametrize("percent", [1, 5])
def test_the_published_variant_is_section_7_1(storeys, stiffness, percent):
    building, options = fsr.shear_building([2e5] * storeys, stiffness), {"correlation": "srss"}
    found = fsr.floor_spectrum(
        building, CODE, T_S, percent / 100, "vukobratovic2015", variant="published", **options
    )
    assert found.attrs["variant"] == "published"
    for floor in (1, 2, storeys):
        assert found.sel(floor=floor).values == pytest.approx(
            section_7_1(building, floor, percent), rel=0.003
        )


def test_the_refined_plateau_rises_with_the_ground_spectrum_and_the_published_one_is_flat():
    building = fsr.shear_building([2e5] * 10, 3e10)
    published, refined = (direct_method(building, CODE, variant=v) for v in ("published", "refined"))
    end = published.plateau_end()
    periods = end * np.array([1, 1.02])
    flat, rising = (method.spectra(periods).sa.values for method in (published, refined))
    # Only a floor whose plateau has not yet met the sum is carried on.
    carried = refined.spectra(periods).algebraic.values[:, 1] > rising[:, 1]
    assert carried.any()
    assert flat[carried, 1] == pytest.approx(flat[carried, 0])
    assert rising[carried, 1] == pytest.approx(rising[carried, 0] * CODE.psa(periods[1]) / CODE.psa(end))


def test_the_missing_mass_of_a_yielding_wall_takes_the_deformed_shape():
    wall = fsr.cantilever_wall([8e4] * 3, 3.0, 1.1e10, strengths=4e6)
    method = direct_method(wall, CODE, variant="published")
    assert method.numbers == (1, 2)
    found, demand = fsr.modes(wall), fsr.n2(wall, CODE)
    first = demand.curve.participation * demand.floor_displacements / demand.roof
    assert method.missing == pytest.approx(1 - first - found.floor_shapes[:, 1] * found.participation[1])


def test_only_the_refined_variant_gives_rounding_to_the_ground():
    rounded = fsr.modal_system([0.5, 0.19], [[0.62, 1.0], [1.0, -0.62]], [1.17, 0.28])
    assert not direct_method(rounded, CODE, variant="published").missing.any()
    assert direct_method(rounded, CODE).missing == pytest.approx([1 - 0.7254 - 0.28, 1 - 1.17 + 0.1736])
