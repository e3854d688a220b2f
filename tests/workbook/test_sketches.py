import numpy as np
import pytest
from scipy.spatial.distance import pdist

import fsrlib as fsr
from fsrlib import workbook as wb

BUILDING = fsr.shear_building([1.0] * 3, [100.0] * 3, heights=[6, 3, 3])
CHAIN = {(1, 2): 1.0, (2, 3): 1.0}


def centres(*models, **options):
    ax = wb.axes()
    wb.draw_building(ax, *models, **options)
    return np.array([block.get_center() for block in ax.patches])


def test_floors_stand_at_their_elevations_and_follow_the_shape():
    drawn = centres(BUILDING, shape=[1, 2, -1], scale=0.1)
    assert drawn == pytest.approx(np.array([[0.1, 1.5], [0.2, 2.25], [-0.1, 3]]))


def test_a_shape_over_all_degrees_of_freedom_is_mapped_to_the_floors():
    building = fsr.torsional_building([1.0] * 2, [100.0] * 2, eccentricity=0.1, frequency_ratio=1.2)
    assert centres(building, shape=[1, 9, 9, 2, 9, 9], scale=1)[:, 0] == pytest.approx([1, 2])


@pytest.mark.parametrize("supports", [[(1, 2)], [(1, 0), (3, 3)], [(1, 1), (3, 1)], [(2, 1), (2, 3)]])
def test_secondary_nodes_never_overlap(supports):
    pipe = fsr.secondary_system([1.0] * 3, CHAIN, dict.fromkeys(supports, 1.0))
    nodes = centres(BUILDING, pipe)[3:]
    assert pdist(nodes).min() > 0.5
    assert nodes[:, 0].min() > 1.5


def test_a_shape_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="shape has 2 values"):
        centres(BUILDING, shape=[1, 2])


@pytest.mark.parametrize("draw", [wb.draw_spring, wb.draw_dashpot])
def test_a_link_joins_its_ends(draw):
    ax = wb.axes()
    draw(ax, (1, 2), (4, 6), "k")
    assert ax.lines[0].get_xydata()[[0, -1]] == pytest.approx(np.array([[1, 2], [4, 6]]))
