import functools
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image
from scipy.ndimage import gaussian_filter

from fsrlib import workbook as wb
from fsrlib.workbook.layout import add_legends

X = np.linspace(1, 5, 30)


def pixels(panel):
    return np.asarray(Image.open(io.BytesIO(panel.picture)), dtype=float)


def lines(ax, size):
    ax.plot(X, size * X, label=f"size {size:g}")
    ax.set_title(f"{size:g}")


def bars(ax, size):
    ax.bar(["a", f"{size:g}"], [1, size], label="bars")


def inverted_log(ax, size):
    ax.plot(X, size * X)
    ax.invert_xaxis()
    if size > 2:
        ax.set_yscale("log")


def twin(ax, size):
    ax.twinx().plot(X, size * X)


def colour_bar(ax, size):
    ax.figure.colorbar(ax.pcolormesh(size * np.eye(3)), ax=ax)


def small_panel(draw, **options):
    return wb.panel(wb.axes("x", "y", size=(4, 2.5), **options), "Caption", size=wb.slider("Size", 1, 9, 1))(
        draw
    )


@pytest.mark.parametrize("draw", [lines, bars, inverted_log, twin, colour_bar])
def test_a_frame_leaves_nothing_behind(outputs, draw):
    panel = small_panel(draw, ylim=(0.5, 50))
    first = pixels(panel)
    panel.move(size=9)
    assert np.abs(pixels(panel) - first).mean() > 0.1
    panel.move(size=1)
    assert np.abs(pixels(panel) - first).mean() < (2 if draw in (twin, colour_bar) else 0.05)


def test_a_move_paints_over_the_kept_background_what_a_full_draw_would(outputs, monkeypatch):
    ax = wb.axes("x", "y", ylim=(0, 50))
    ax.plot(X, X, **wb.FAINT)
    panel = wb.panel(ax, "Caption", size=wb.slider("Size", 1, 9, 1))(lines)
    with monkeypatch.context() as patch:
        patch.delattr(FigureCanvasAgg, "draw")
        patch.setattr(ax.figure, "draw", None)
        panel.move(size=7)
    ax.figure.canvas.draw()
    assert np.abs(np.asarray(ax.figure.canvas.buffer_rgba())[..., :3] - pixels(panel)).mean() < 0.02
    assert len(ax.lines) == 2


def test_automatic_limits_hold_still_but_never_cut_off_data(outputs):
    ax = wb.axes(ylim=(0, None))
    panel = wb.panel(ax, "Caption", size=wb.slider("Size", 0.1, 9, 2))(lines)
    first = ax.get_ylim()
    panel.move(size=1.5)
    assert ax.get_ylim() == first
    for size in (9, 0.1):
        panel.move(size=size)
        assert ax.get_ylim()[0] == 0
        assert 5 * size < ax.get_ylim()[1] < 10 * size


def test_errors_and_warnings_are_shown_until_the_next_good_move(outputs):
    def draw(ax, size):
        if size > 8:
            raise ValueError("too <big>")
        if size > 4:
            warnings.warn("outside the range", stacklevel=1)
        return f"size {size:g}"

    panel = small_panel(draw)
    panel.controls["size"].source.value = 9
    assert "ValueError:</strong> too &lt;big&gt;" in panel.readout
    with pytest.raises(ValueError, match="too"):
        panel.move(size=8.5)
    panel.move(size=5)
    assert "Warning: outside the range" in panel.readout
    panel.move(size=2)
    assert "size 2" in panel.readout
    assert "Warning" not in panel.readout


def test_the_still_carries_the_value_of_every_kind_of_control(outputs):
    seen = {}
    controls = {
        "a": wb.slider("A", 0, 1, 1.5),
        "b": wb.log_slider("B", 0.01, 10, 0.037),
        "c": wb.integer_slider("C", 1, 5, 2),
        "d": wb.choice("D", {"one": 1.0, "two": 2.0}, 2.0),
        "e": wb.toggle("E", True),
        "f": wb.play("F", 0, 2, frames=5),
    }
    panel = wb.panel(wb.axes(), "Caption", **controls)(lambda ax, **values: seen.update(values))
    ((data, metadata),) = outputs
    assert seen == {"a": 1.5, "b": 0.037, "c": 2, "d": 2.0, "e": True, "f": 0}
    assert [reading for _, reading in metadata["fsrlib"]["settings"]] == [
        "1.5",
        "0.037",
        "2",
        "two",
        "on",
        "0",
    ]
    assert data["image/png"] == panel.picture
    assert "application/vnd.jupyter.widget-view+json" in data
    controls["f"].view.children[1].value = 3
    assert seen["f"] == 1.5


def test_three_dimensional_axes_are_redrawn_whole(outputs):
    panel = small_panel(lambda ax, size: ax.plot(X, X**size, X), projection="3d")
    first = panel.picture
    panel.move(size=3)
    assert panel.picture != first


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wb.slider("A", 2, 1, 1), "run upwards"),
        (lambda: wb.log_slider("A", 0, 1, 1), "positive"),
        (lambda: wb.integer_slider("A", 1, 4, 2.5), "whole number"),
        (lambda: wb.choice("A", ["x", "y"], "z"), "one of x, y"),
        (lambda: wb.panel(wb.axes(), "Caption", size=(0, 1))(lines), "must be a control"),
    ],
)
def test_bad_controls_are_refused(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_controls_moved_together_redraw_once(outputs):
    seen = []
    controls = {name: wb.integer_slider(name, 1, 5, 1) for name in "ab"}
    panel = wb.panel(wb.axes(), "Caption", **controls)(lambda ax, a, b: seen.append((a, b)))
    panel.move(a=2, b=3)
    panel.move(a=2)
    assert seen == [(1, 1), (2, 3)]


def blurred(image):
    """Labels are stamped at whole pixels, so only a shift of more than one counts."""
    return gaussian_filter(np.asarray(image, float)[..., :3].mean(axis=2), 2)


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_frame_with_new_limits_is_what_a_full_draw_would_be(outputs, scale):
    pair = wb.grid(1, 2, "x", "Height ($m^2$)", title=["Left", "Right"], yscale=scale)
    pair[0].plot(X, X, **wb.FAINT)

    def draw(pair, size):
        pair[0].plot(X, size * X, label="Line")
        pair[1].plot(X * (1 + (size > 50)), X / size)

    panel = wb.panel(pair, "Caption", size=wb.slider("Size", 1, 9, 1))(draw)
    for size in (7, 300, 2):
        panel.move(size=size)
        add_legends(figure := pair[0].figure)
        figure.canvas.draw()
        assert np.abs(blurred(figure.canvas.buffer_rgba()) - blurred(pixels(panel))).max() < 30


def test_a_map_gains_one_colour_bar_that_follows_its_scale(outputs):
    ax = wb.axes()
    panel = wb.panel(ax, "Caption", size=wb.slider("Size", 1, 9, 1))(
        lambda ax, size: ax.pcolormesh(size * np.eye(3), label="Height (m)")
    )
    panel.move(size=4)
    (bar,) = ax.figure.axes[1:]
    assert (bar.get_ylim(), bar.get_ylabel()) == ((0, 4), "Height (m)")
    assert not panel.readout


@pytest.mark.parametrize(
    ("typed", "value", "remark"),
    [
        ("0.0123456789", 0.0123456789, ""),
        (" 0,02 ", 0.02, ""),
        ("7 %", 0.07, ""),
        ("3e-1", 0.3, "made for"),
        ("1,000", 0.05, "may mean 1000 or 1.000"),
        ("−0.1", 0.05, "not positive"),
        ("nan", 0.05, "not a number"),
        ("", 0.05, "not a number"),
    ],
)
def test_a_typed_number_is_used_exactly_or_refused_in_words(typed, value, remark):
    control = wb.log_slider("Damping", 0.01, 0.2, 0.05)
    row, said = control.view.children
    row.children[1].value = typed
    assert control.value == value == float(row.children[1].value)
    assert remark in said.value
    assert (said.layout.display == "none") == (not remark)


def test_a_typed_floor_must_exist():
    control = wb.integer_slider("Floor", 1, 5, 3)
    for typed in ("0", "6", "2.5"):
        control.view.children[0].children[1].value = typed
        assert control.value == 3


def test_a_drag_reaches_round_values_and_can_return_to_the_start():
    control = wb.slider("Damping", 0.0, 0.02, 0.002, step=0.005)
    handle, reached = control.view.children[0].children[0], []
    for place in range(handle.max + 1):
        handle.value = place
        reached.append(control.value)
    assert reached == control.positions() == [0, 0.002, 0.005, 0.01, 0.015, 0.02]


def test_ticks_tables_and_saving(outputs, tmp_path):
    def rules(ax, names):
        ax.plot([0, 1], [0, len(names)], label="Count")
        return "Text.", pd.DataFrame({"Error": names}, pd.Index(map(str, names), name="Rule"))

    control = wb.choices("Rules", {"a": 1.5, "b": 2.5, "c": -3.5}, ["c"])
    panel = wb.panel(wb.axes("x", "y"), "Caption", names=control)(rules)
    boxes = control.view.children[1].children
    boxes[0].value = True
    assert "<td>−3.5</td>" in panel.readout
    first = panel.save()
    panel.reset()
    assert [box.value for box in boxes] == [False, False, True]
    assert not set(panel.save()) & set(first)
    assert pd.read_csv(first[2])[["Error", "Control: Rules"]].values.tolist() == [
        [1.5, "a, c"],
        [-3.5, "a, c"],
    ]


def test_later_variables_do_not_reach_a_panel(outputs):
    notebook = {"__name__": "__main__", "wb": wb, "np": np, "functools": functools}
    exec(
        """
ground, periods, calls = 2.0, np.array([1.0, 3.0]), []
def peak(size): return ground * size * max(periods)
@functools.cache
def kept(size):
    calls.append(size)
    return peak(size)
kept(1.0)
@wb.panel(wb.axes(), "Caption", size=wb.slider("Size", 1, 9, 1))
def shown(ax, size): return f"{peak(size):g} and {kept(size):g}"
ground, max, peak, wb = "mine", 3, None, None
periods *= 10
""",
        notebook,
    )
    notebook["shown"].move(size=2)
    assert "12 and 12" in notebook["shown"].readout
    assert notebook["calls"] == [1, 2]


def test_a_bar_does_not_hide_the_backdrops_exact_line(outputs):
    ax = wb.axes(xlim=(-0.3, 0.3), ylim=(0, 2))
    ax.axhline(1, color="#ff0000", linewidth=3)
    panel = wb.panel(ax, "Caption", size=wb.slider("Size", 0, 2, 1.5))(lambda ax, size: ax.bar(0, size))
    assert (pixels(panel) == [255, 0, 0]).all(axis=2).sum() > 1000
