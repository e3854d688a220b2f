"""The picture of a history beside its target spectrum."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fsrlib.ground.components import Components
from fsrlib.ground.record import Record, as_records
from fsrlib.ground.units import G
from fsrlib.solvers.compatibility import HIGHEST_RATIO, LOWEST_RATIO, Compatibility
from fsrlib.solvers.oscillator import peak_responses
from fsrlib.workbook.layout import grid
from fsrlib.workbook.style import COLOURS, EXACT, GUIDE, plain

_BEFORE = {"color": "0.68", "linewidth": 0.8, "zorder": 1}
_TARGET: dict[str, Any] = EXACT | {"linewidth": 1.0}
_LIMIT: dict[str, Any] = GUIDE | {"linestyle": "--", "color": "0.3"}
_LABELS = [
    ("Frequency (Hz)", "Pseudo-acceleration (g)"),
    ("Time (s)", "Acceleration (g)"),
    ("Frequency (Hz)", "Ratio to the target"),
    ("Time (s)", "Velocity (m/s)"),
    ("Time (s)", "Share of Arias intensity"),
    ("Time (s)", "Displacement (m)"),
]


def plot_compatibility(
    check: Compatibility, original: Record | Iterable[Record] | Components | None = None
) -> list[Axes]:
    """Spectra beside their target and the limits of SRP 3.7.1, with the histories and their build-up.

    Parameters
    ----------
    check : Compatibility
        From `check_compatibility`.
    original : Record, list of Record or Components, optional
        The records before matching. Each is drawn in grey, scaled to the target's level.

    Returns
    -------
    list of matplotlib.axes.Axes
        Six axes, for `show`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> check = fsr.check_compatibility(fsr.record_suite()[0], fsr.RG160(3.0))
    >>> plot_compatibility(check)[2].get_ylabel()
    'Ratio to the target'
    """
    if not isinstance(check, Compatibility):
        raise TypeError(
            f"plot_compatibility draws the result of check_compatibility, not {type(check).__name__}"
        )
    periods, damping = check.spectrum["period"].values, np.atleast_1d(check.spectrum["damping"].values)
    shape = len(check.records), len(damping), len(periods)
    spectra, targets = check.spectrum.values.reshape(shape), check.target.values.reshape(shape)
    seeds = _listed(original)
    if seeds and len(seeds) != len(check.records):
        raise ValueError(f"the check has {len(check.records)} records, but there are {len(seeds)} originals")
    axes = grid(3, 2, [x for x, _ in _LABELS], [y for _, y in _LABELS], size=(8.4, 7.2))
    axes[0].set(xscale="log", yscale="log")
    axes[2].set(xscale="log", ylim=(0.6, 1.6))

    def draw(record: Record, spectrum: np.ndarray, target: np.ndarray, label: str, **style: object) -> None:
        lines = [
            (1 / periods, spectrum.T / G),
            (record.time, record.acceleration / G),
            (1 / periods, (spectrum / target).T),
            (record.time, record.velocity),
            (record.time, record.arias_history / (record.arias_intensity or 1)),
            (record.time, record.displacement),
        ]
        for ax, (x, y) in zip(axes, lines, strict=True):
            for line in ax.plot(x, y):
                line.set(label=label, **style)

    for seed, target in zip(seeds, targets, strict=False):
        spectrum = peak_responses([seed], periods, damping[:, None])[0]
        factor = np.exp(np.log(target / spectrum).mean())
        draw(seed.scaled(factor), factor * spectrum, target, "Original, scaled", **_BEFORE)
    names = check.spectrum["record"].values if "record" in check.spectrum.dims else [check.records[0].name]
    for place, (record, name) in enumerate(zip(check.records, names, strict=True)):
        label, colour = (
            (plain(name), COLOURS[place]) if len(names) <= len(COLOURS) else ("Records", COLOURS[0])
        )
        draw(record, spectra[place], targets[place], label, color=colour, linewidth=0.8)
    for target in np.unique(targets.reshape(-1, len(periods)), axis=0):
        axes[0].plot(1 / periods, target / G, label="Target", **_TARGET)
    axes[2].axhline(1, label="Target", **_TARGET)
    for limit in (LOWEST_RATIO, HIGHEST_RATIO):
        axes[2].axhline(limit, label="Limits of SRP 3.7.1", **_LIMIT)
    ratios = spectra / targets
    axes[2].set_ylim(min(0.6, 0.95 * ratios.min()), max(1.6, 1.05 * ratios.max()))
    return axes


def _listed(records: Record | Iterable[Record] | Components | None) -> list[Record]:
    if isinstance(records, Components):
        return [one for earthquake in records.earthquakes() for one in earthquake.by_direction.values()]
    return [] if records is None else as_records(records)[0]
