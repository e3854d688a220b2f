import io
import warnings

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from fsrlib import workbook as wb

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
