"""A user's own design spectrum, from a file."""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios
from fsrlib._input.table import table_lines
from fsrlib._input.text import naming, read_bytes
from fsrlib._input.titles import matching
from fsrlib._warn import warn
from fsrlib.files.formats import _dampings
from fsrlib.files.formats._spectra import REDUCED, Curve, read_curves
from fsrlib.ground.tabulated_spectrum import TabulatedSpectrum
from fsrlib.ground.units import factor_in_notes, unit_in_notes, unit_in_title, unit_scale

_PSEUDO = re.compile(r"(?i)(?<![a-z])(ps[\W_]?a|pseudo)")


def read_spectrum(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    damping: ArrayLike | None = None,
    axis: str | None = None,
    column: str | None = None,
    sheet: str | None = None,
    outside: str = "warn",
) -> TabulatedSpectrum:
    """A design spectrum from a table in text or xlsx: periods or frequencies, then a column for each damping.

    Titles such as "Frequency (Hz)" and "Sa 2 % (g)" say what the columns are. Tables may follow each other or
    stand side by side; the spectra of PEER's search report, SeismoSignal and OpenQuake are read too.

    Parameters
    ----------
    path : str or Path
        The file.
    units : str, optional
        Such as "g" or "m/s2", where the titles do not say.
    damping : float or array_like, optional
        Of each column, as fractions, where the file does not say. A lone column is taken to be for 5 %.
    axis : {"period", "frequency"}, optional
        What the first column holds, in s or Hz, where its title does not say.
    column : str, optional
        Keeps the columns whose titles have these words, such as "floor 3" or "Target".
    sheet : str, optional
        The sheet of a workbook. By default the first visible one with a table.
    outside : {"warn", "extend", "refuse"}, default "warn"
        As for `TabulatedSpectrum`.

    Returns
    -------
    TabulatedSpectrum
        In m/s².

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "site.csv").write_text("Frequency (Hz),Sa 2 % (g)\\n0.5,0.25\\n5,1.1\\n")
    ...     read_spectrum(Path(folder, "site.csv"))
    TabulatedSpectrum(2 periods from 0.2 to 2 s, damping [0.02])
    """
    with naming(path):
        lines, cautions = table_lines(read_bytes(Path(path)), sheet)
        curves, remarks = read_curves(lines, axis)
        curves = _chosen(curves, column, cautions)
        scales = [_scale(curve, units) for curve in curves]
        xi = _dampings_of(curves, damping, cautions)
        parts = [_spectrum(*each) for each in zip(curves, scales, xi, strict=True)]
        periods = np.unique(np.concatenate([part.periods for part in parts]))
        ordinates = [
            part.accelerations[0] if len(part.periods) == len(periods) else part.psa(periods, part.damping[0])
            for part in parts
        ]
        spectrum = TabulatedSpectrum(periods, ordinates, xi, outside=outside)
    if len({(part.periods[0], part.periods[-1]) for part in parts}) > 1:
        cautions.append("its curves cover different periods, and the shorter ones were extended to match")
    if factor := factor_in_notes([*curves[0].notes, curves[0].title]):
        cautions.append(f"its header has a factor of {factor:g}, which was not applied")
    if "statistic: rms" in curves[0].notes:
        cautions.append("it holds rms values, but a design spectrum gives mean peaks")
    if any(REDUCED.match(curve.title) for curve in curves):
        cautions.append("Sd may be reduced by a behaviour factor: floor spectra need the elastic spectrum")
    for caution in dict.fromkeys([*cautions, *remarks]):
        warn(f"{path}: {caution}")
    return spectrum


def _chosen(curves: list[Curve], words: str | None, cautions: list[str]) -> list[Curve]:
    if words is not None:
        places = matching([c.title for c in curves], words) or matching([c.name for c in curves], words)
        if not places:
            raise ValueError(f"no column has {words!r} in its title: they are {[c.name for c in curves[:6]]}")
        curves = [curves[place] for place in places]
    # A program may list total acceleration beside pseudo-acceleration, which is what is wanted here.
    pseudo = [curve for curve in curves if _PSEUDO.search(curve.title)]
    total = [curve for curve in curves if re.match(r"(?i)\W*(acc|sa\b)", curve.title)]
    if len(pseudo) == len(total) == len(curves) / 2:
        curves = total if re.match(r"(?i)acc|sa\b", words or "") else pseudo
    if curves[0].is_one_of_many and len(curves) > 1:
        cautions.append(
            f"it has {len(curves)} spectra, and the first was read: pick one with column=, "
            f"such as {curves[-1].name.removeprefix('Sa').removeprefix(' (g)').strip()!r}"
        )
        return curves[:1]
    return curves


def _spectrum(curve: Curve, scale: float, damping: float) -> TabulatedSpectrum:
    if curve.values.min() <= 0:
        raise ValueError(
            f"line {curve.lines[curve.values.argmin()]}: a spectrum's ordinates must be positive, and "
            f"{curve.name or 'one'} is not; correct it, or pick another with column="
        )
    # A table made branch by branch has the row at each corner twice.
    rows = np.unique(np.column_stack([curve.periods, curve.values * scale]), axis=0)
    return TabulatedSpectrum(rows[:, 0], rows[:, 1], damping, outside="extend")


def _scale(curve: Curve, given: str | None) -> float:
    stated = unit_in_title(curve.title.split("|")[0]) or unit_in_notes(curve.notes)
    stated = stated or next((unit_in_title(note) for note in curve.notes[-1:]), None)
    units = stated or given
    if units is None:
        raise ValueError(
            'it does not state its unit: give units= ("g", "m/s2"...), or a title such as "Sa (g)"'
        )
    if given is not None and not np.isclose(unit_scale(given), unit_scale(units), rtol=1e-9, atol=0):
        raise ValueError(f"its unit is {stated}, not the units={given!r} that was given: leave that out")
    return unit_scale(units)


def _dampings_of(curves: list[Curve], given: ArrayLike | None, cautions: list[str]) -> Floats:
    found = [_stated_damping(curve) for curve in curves]
    stated = None if None in found else np.array(found)
    is_one_each = stated is not None and len(set(found)) == len(found)
    if given is not None:
        xi = np.atleast_1d(damping_ratios(given))
        if len(xi) != len(curves) or (stated is not None and is_one_each and not np.allclose(xi, stated)):
            held = f"columns for {found}" if is_one_each else f"{len(curves)} columns"
            raise ValueError(f"it has {held}, which damping={xi.tolist()} does not match")
        return xi
    if len(curves) > 1 and not is_one_each:
        raise ValueError(
            f"its {len(curves)} columns of ordinates ({', '.join(c.name for c in curves[:4])}) are not one "
            'for each damping: title them "2 %", "5 %"..., give damping=, or pick with column='
        )
    if stated is None and (note := _dampings.unread([*curves[0].notes, curves[0].title])):
        cautions.append(f"it was taken to be for 5 % damping, though it says {note!r:.60}: give damping=")
    return np.array([0.05]) if stated is None else stated


def _stated_damping(curve: Curve) -> float | None:
    if (own := _dampings.in_title(curve.title)) is not None:
        return own
    return _dampings.in_notes(curve.notes) if curve.damping is None else curve.damping
