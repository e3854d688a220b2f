"""One slider move: the live panel against plain `interact` with a new figure.

Both recompute a real record's spectrum and end with the PNG that the browser is sent, at the same size.
The browser's own time to show it is left out.
"""

import contextlib
import io

import ipywidgets
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from _timing import machine, race, report
from IPython.core.pylabtools import print_figure

import fsrlib as fsr
from fsrlib import workbook as wb

matplotlib.use("agg")
RECORD = fsr.record_suite("far-field")[0]
PERIODS = np.geomspace(0.02, 4, 120)
DAMPINGS = [*np.linspace(0.02, 0.2, 20), *np.linspace(0.19, 0.03, 20)]
LABELS = "Period (s)", "Pseudo-acceleration (g)"
SIZE = (7.6, 3.6)
REFERENCE = fsr.response_spectrum(RECORD, PERIODS, 0.05)


def draw(ax, damping):
    ax.plot(PERIODS, fsr.response_spectrum(RECORD, PERIODS, damping) / fsr.G, label="Chosen damping")
    ax.plot(PERIODS, REFERENCE / fsr.G, label="5 % damping")


def new_figure(damping):
    figure, ax = plt.subplots(figsize=SIZE)
    draw(ax, damping)
    ax.set(xlabel=LABELS[0], ylabel=LABELS[1])
    ax.legend(loc="upper right")
    # What the inline backend does with a figure at the end of the callback.
    print_figure(figure, "png")
    plt.close(figure)


def sweep(slider):
    """Across the range and back, so that the moves which rescale an axis are counted."""
    for damping in DAMPINGS:
        slider.value = damping


def main():
    sliders = {"interact": ipywidgets.FloatSlider(0.05, min=0.02, max=0.2)}
    with contextlib.redirect_stdout(io.StringIO()):
        ipywidgets.interactive(new_figure, damping=sliders["interact"])
        for name, top in {"wb.panel, fixed limits": 3, "wb.panel, automatic limits": None}.items():
            control = wb.slider("Damping", 0.02, 0.2, 0.05)
            wb.panel(wb.axes(*LABELS, size=SIZE, ylim=(0, top)), "", damping=control)(draw)
            sliders[name] = control.source
        timings = race({name: lambda slider=slider: sweep(slider) for name, slider in sliders.items()}, 3)
    report(f"{len(DAMPINGS)} slider moves ({machine()})", timings, "interact")


if __name__ == "__main__":
    main()
