import numpy as np
import pytest
from PIL import Image

import fsrlib as fsr
from fsrlib import workbook as wb
from fsrlib._labels import labelled

PERIODS = np.array([0.1, 0.5, 1.0])


def legends(figure):
    return [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]


def test_a_figure_is_saved_under_each_of_its_numbers(outputs, tmp_path):
    ax = wb.axes("x", "y")
    ax.plot([0, 1])
    wb.show(ax, "Both <b>at once</b>.", number=["3.9", "3.10"])
    names = {f"figure-{number}.{kind}" for number in ("3.9", "3.10") for kind in ("png", "pdf", "csv")}
    assert {path.name for path in tmp_path.iterdir()} == names
    assert (tmp_path / "figure-3.10.pdf").read_bytes().startswith(b"%PDF")
    assert Image.open(tmp_path / "figure-3.9.png").width > 1000
    assert "<strong>Figures 3.9 and 3.10.</strong> Both &lt;b&gt;" in outputs[1][0]["text/html"]


@pytest.mark.parametrize(
    ("names", "message"),
    [({}, "either"), ({"number": "1", "name": "a"}, "either"), ({"number": 3.10}, "as text")],
)
def test_a_figure_needs_one_unambiguous_name(outputs, names, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.show(wb.axes(), "Caption", **names)


@pytest.mark.parametrize(
    ("shape", "labels", "count"),
    [((1, 1), "a", 1), ((1, 2), "aa", 1), ((1, 2), "ab", 2), ((2, 1), "ab", 2), ((2, 2), "abcd", 4)],
)
def test_legends_stand_clear_of_the_axes_and_are_shared_only_when_alike(outputs, shape, labels, count):
    axes = wb.grid(*shape, "x", "y")
    for ax, label in zip(axes, labels, strict=True):
        ax.plot([0, 1], label=f"curve {label}")
    wb.show(axes, "Caption", name="legends")
    figure = axes[0].figure
    boxes = [legend.get_window_extent() for legend in legends(figure)]
    assert len(boxes) == count
    assert not any(box.overlaps(ax.bbox) for box in boxes for ax in axes)
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.get_points())


def test_a_legend_placed_by_hand_is_not_repeated(outputs):
    axes = wb.grid(1, 2, xticks=[0, 1, 2], xticklabels=["a", "b", "c"])
    for ax in axes:
        ax.plot([0, 1], label="curve")
    own = wb.legend(axes[0], "Title", below=True)
    wb.show(axes, "Caption", name="legend")
    assert legends(axes[0].figure) == [own]


def test_a_half_open_limit_follows_the_data():
    ax = wb.axes(ylim=(0, None))
    ax.plot([5, 7])
    assert ax.get_ylim() == pytest.approx((0, 7.35))


def test_a_grid_refuses_a_list_of_the_wrong_length():
    with pytest.raises(ValueError, match="title lists 1 entries but there are 2"):
        wb.grid(1, 2, title=["only one"])


def test_a_spectrum_is_drawn_in_g_with_a_line_for_each_coordinate():
    values = fsr.G * np.arange(12.0)
    spectrum = labelled(values, "psa", "m/s²", floor=[0, 2], damping=[0.02, 0.05], period=PERIODS)
    ax = wb.axes()
    lines = wb.plot_spectrum(ax, spectrum.transpose("floor", "period", "damping"))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Period (s)", "Pseudo-acceleration (g)")
    assert [line.get_label() for line in lines[1:3]] == ["Ground, 5 % damping", "Floor 2, 2 % damping"]
    assert lines[2].get_ydata() == pytest.approx([6, 7, 8])
    assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == 4


def test_names_stay_plain_text(outputs):
    names = ["<b>$x", r"$\nonsense$", "_first"]
    ax = wb.axes()
    wb.plot_spectrum(ax, labelled(np.ones(9), "sd", "m", record=names, period=PERIODS))
    wb.show(ax, "Caption", name="names")
    shown = [text.get_text().replace(r"\$", "$").strip("\u200b") for text in ax.get_legend().get_texts()]
    assert shown == names


def test_a_crowd_of_lines_shares_one_entry():
    ax = wb.axes()
    wb.plot_spectrum(ax, labelled(np.ones(60), "sd", "m", record=range(20), period=PERIODS))
    assert (len(ax.lines), ax.get_legend_handles_labels()[1]) == (20, ["20 records"])


def test_a_record_is_drawn_in_g():
    line = wb.plot_record(wb.axes(), fsr.Record([0, fsr.G, 0], 0.5))
    assert line.get_xydata()[1] == pytest.approx([0.5, 1])
