import numpy as np
import pytest

from fsrlib import workbook as wb
from fsrlib.workbook._curves import data_frame
from fsrlib.workbook._parts import alone


def columns(ax):
    return {name: column.dropna().tolist() for name, column in data_frame(ax.figure).items()}


def test_bars_bands_marks_and_guides_give_their_numbers():
    ax = wb.axes("Spring", "Force (kN)")
    ax.bar(np.arange(2) - 0.2, [3, 4], 0.4, label="Method")
    ax.set_xticks([0, 1], ["top", "bottom"])
    ax.fill_between([0, 0.5], [1, 2], [5, 6], label="_Range")
    ax.scatter([0, 0.5], [7, 8], label="Tests")
    ax.axhline(9, label="Limit")
    ax.axvline(0.3, **wb.GUIDE)
    assert columns(ax) == {
        "Limit: Force (kN)": [9],
        "Method: Spring": ["top", "bottom"],
        "Method: Force (kN)": [3, 4],
        "Range: Spring": [0, 0.5],
        "Range: Force (kN), from": [1, 2],
        "Range: Force (kN), to": [5, 6],
        "Tests: Force (kN)": [7, 8],
    }


@pytest.mark.parametrize("kind", ["mesh", "image"])
def test_a_map_gives_each_cell_and_keeps_its_colour_bar_when_taken_alone(kind):
    pair = wb.grid(1, 2, "x (m)", "y (m)")
    values = np.array([[1.0, 2, 3], [4, 5, 6]])
    for ax in pair:
        if kind == "mesh":
            drawn = ax.pcolormesh([10, 20, 30], [1, 2], values)
        else:
            drawn = ax.imshow(values[::-1], extent=(5, 35, 0.5, 2.5), aspect="auto")
    pair[0].figure.colorbar(drawn, ax=pair, label="Error (%)")
    single = alone(pair[0].figure, pair[:1])
    single.canvas.draw()
    data = data_frame(single).set_index(["x (m)", "y (m)"])["Error (%)"]
    assert (len(single.axes), len(data), data[30, 1], data[10, 2]) == (2, 6, 3, 4)


def test_a_twin_axis_goes_with_its_figure_and_a_curve_takes_the_name_of_its_like():
    pair = wb.grid(1, 2, "t (s)", "a (g)")
    pair[0].plot([0, 1], [1, 2], label="Roof")
    pair[1].plot([0, 1], [3, 4])
    twin = pair[1].twinx()
    twin.set_ylabel("d (m)")
    twin.plot([0, 1], [5, 6], "k--", label="Drift")
    data = data_frame(alone(pair[0].figure, pair[1:]))
    assert [name.rpartition(", ")[2] for name in data] == ["t (s)", "Roof: a (g)", "Drift: d (m)"]
    assert data.iloc[1].tolist() == [1, 4, 6]
    assert len(pair[0].figure.axes) == 3


def test_a_surface_gives_its_points():
    ax = wb.axes("x", "y", projection="3d", zlabel="S (g²)")
    x, y = np.meshgrid([0.0, 1, 2], [0.0, 1])
    ax.plot_surface(x, y, x + 10 * y)
    assert sorted(columns(ax)["S (g²)"]) == [0, 1, 2, 10, 11, 12]
