"""The workbook's one plot style."""

from __future__ import annotations

import sys
import warnings
from typing import Any

import matplotlib as mpl
from cycler import cycler

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#5B3A9B", "#8C6D31")
"""Okabe and Ito's colour-blind safe colours, with two dark ones in place of their yellow and black."""

INK = "#1c2128"
GREY = "#8a9099"
NODE_FILL = "#f8dcc6"
"""The masses of a secondary system, in a sketch."""

EXACT: dict[str, Any] = {"color": INK, "linewidth": 2.2, "linestyle": "-", "zorder": 1.9}
"""Keywords for the exact answer: a heavy dark line, beneath the approximations that it judges."""

PRINTED: dict[str, Any] = {
    "color": INK,
    "linestyle": "none",
    "marker": "o",
    "markersize": 5.5,
    "markerfacecolor": "white",
    "zorder": 4,
    "gid": "printed",
}
"""Keywords for values that a report prints: open circles, left out away from the report's inputs."""

FAINT: dict[str, Any] = {"color": "#b4bac2", "linewidth": 0.7, "zorder": 1.6}
"""Keywords for one of many curves, such as the single records behind a mean."""

GUIDE: dict[str, Any] = {"color": GREY, "linewidth": 0.9, "linestyle": ":", "zorder": 1.7}
"""Keywords for a reference line, such as a building's period."""

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#59616b",
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.8,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    # A fixed height spares matplotlib from measuring every tick label again to place the title.
    "axes.titley": 1.0,
    "axes.xmargin": 0.02,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.titlesize": 11,
    "font.size": 9.5,
    "grid.color": "#e6e8eb",
    "grid.linewidth": 0.7,
    "image.cmap": "cividis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.title_fontsize": 9,
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    # TrueType, which journals ask for, in place of Type 3.
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "text.color": INK,
    "xtick.color": "#59616b",
    "xtick.labelsize": 9,
    "xtick.minor.pad": 5.0,
    "ytick.minor.pad": 5.0,
    "ytick.color": "#59616b",
    "ytick.labelsize": 9,
}


def apply_style() -> None:
    """Set matplotlib's defaults and, in a notebook, shorten warnings and announce the compiler."""
    mpl.rcParams.update(_SETTINGS)
    if "ipykernel" in sys.modules:
        is_first_time = warnings.formatwarning is not _plain_warning
        warnings.formatwarning = _plain_warning
        if is_first_time and (shell := sys.modules["IPython"].get_ipython()) is not None:
            from fsrlib.workbook._compiling import announce_compiling

            announce_compiling(shell)


def _plain_warning(message: Warning | str, category: type[Warning], *_where: Any, **_more: Any) -> str:
    """One line, without the place: a cell's file is a temporary one that tells the reader nothing."""
    name = "Warning" if issubclass(category, UserWarning) else category.__name__
    return f"{name}: {' '.join(str(message).split())}\n"


def plain(text: object) -> str:
    r"""Keep the dollar signs in a user's text from being read as mathematics.

    Parameters
    ----------
    text : object
        Such as a record's name.

    Returns
    -------
    str
        For a label or a caption.

    Examples
    --------
    >>> print(plain("run$2"))
    run\$2
    """
    return str(text).replace("$", r"\$")
