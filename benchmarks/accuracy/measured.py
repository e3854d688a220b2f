"""Floor spectra of two real buildings, predicted from fitted modes.

The records may not be redistributed. They are looked for in `shared/measured` beside the checkout, or in the
folder given on the command line. Each cell is the median error at 5 % damping, and the range that holds nine
errors in ten, against the spectra of the measured floor motions.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import fsrlib as fsr

TABLE = fsr.method_table()
DIRECT = TABLE.index[TABLE["family"] == "direct"]
METHODS = [
    "history",
    *(f"{name} published" for name in TABLE.index[TABLE["variants"].str.startswith("published,")]),
    *DIRECT,
]
NINE_STOREY_SENSORS = 0.0254 * np.cumsum([216, 132, *[150] * 6, 163])[[1, 5, 8]]


def errors(model, event, periods):
    """By estimate and class of period, for every sensor."""
    base, *floors = event
    measured = fsr.response_spectrum(floors, periods, kind="sa").values
    found = fsr.compare_floor_spectra(model, base, periods, methods=METHODS, reference=measured)
    frame = found.error.to_series().reset_index(name="error")
    near = np.abs(np.log(frame["period"] / fsr.modes(model).periods[0])) < np.log(1.15)
    return frame.assign(where=np.where(near, "near mode 1", "elsewhere"))


def spread(values):
    if values.isna().all():
        return "refuses"
    low, middle, high = 100 * values.quantile([0.05, 0.5, 0.95])
    refused = "*" if values.isna().any() else ""
    return f"{round(middle):+d} ({low:+.0f} to {high:+.0f}){refused}".replace("-", "−")


def describe(title, model):
    found = fsr.modes(model)
    print(f"{title}: {(1 / found.periods).round(2)} Hz, {(100 * found.damping).round(1)} % damping")


def main():
    folder = Path(
        sys.argv[1] if len(sys.argv) > 1 else Path(__file__).resolve().parents[3] / "shared" / "measured"
    )
    if not folder.is_dir():
        return print(f"Skipped: the measured records are not in {folder}.")
    # These accelerations were derived from displacements, and are sound only below 10 Hz.
    events = [
        fsr.read_records(path, units="cm/s2") for path in sorted(folder.glob("san_bernardino/event*.csv"))
    ]
    periods, band = np.geomspace(0.1, 2, 60), (0.3, 10.0)
    model = fsr.fit_modes(events[0][0], events[0][1:], 1, band=band)
    describe("San Bernardino, fitted on the first earthquake", model)
    frames = {"San Bernardino": pd.concat(errors(model, event, periods) for event in events[1:])}

    base, *floors = event = fsr.read_records(folder / "nine_storey_landers_1992.csv", units="cm/s2")
    model = fsr.fit_modes(base, floors, 3, elevations=NINE_STOREY_SENSORS)
    describe("Nine storeys, fitted on the same earthquake that it predicts", model)
    frames["Nine storeys"] = errors(model, event, np.geomspace(0.1, 5, 80))

    table = pd.concat(frames, names=["building"]).groupby(["estimate", "building", "where"], sort=False)[
        "error"
    ]
    print(table.apply(spread).unstack(["building", "where"], sort=False).to_string())

    warnings.simplefilter("ignore")
    fits = [fsr.modes(fsr.fit_modes(event[0], event[1:], 1, band=band)) for event in events]
    hertz, damping = np.array([[1 / fit.periods[0], 100 * fit.damping[0]] for fit in fits]).T
    print(f"Fitted on each earthquake in turn: {hertz.min():.2f} to {hertz.max():.2f} Hz, ", end="")
    print(f"{damping.min():.1f} to {damping.max():.1f} % damping")


if __name__ == "__main__":
    main()
