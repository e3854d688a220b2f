"""Figures, tables, sketches and live panels for the notebooks: `from fsrlib import workbook as wb`.

Importing it applies the workbook's plot style.
"""

from fsrlib.workbook.controls import choice, integer_slider, log_slider, play, slider, toggle
from fsrlib.workbook.figures import output_path, show
from fsrlib.workbook.layout import axes, grid, legend
from fsrlib.workbook.panels import Panel, panel
from fsrlib.workbook.sketches import draw_building, draw_dashpot, draw_ground, draw_mass, draw_spring
from fsrlib.workbook.spectra import plot_record, plot_spectrum
from fsrlib.workbook.style import COLOURS, EXACT, FAINT, GUIDE, PRINTED, apply_style, plain
from fsrlib.workbook.tables import errata, printed_table, scorecard, statements, table

__all__ = [
    "COLOURS",
    "EXACT",
    "FAINT",
    "GUIDE",
    "PRINTED",
    "Panel",
    "axes",
    "choice",
    "draw_building",
    "draw_dashpot",
    "draw_ground",
    "draw_mass",
    "draw_spring",
    "errata",
    "grid",
    "integer_slider",
    "legend",
    "log_slider",
    "output_path",
    "panel",
    "plain",
    "play",
    "plot_record",
    "plot_spectrum",
    "printed_table",
    "scorecard",
    "show",
    "slider",
    "statements",
    "table",
    "toggle",
]

apply_style()
