"""Figures, tables, sketches and live panels for the notebooks: `from fsrlib import workbook as wb`.

Importing it applies the workbook's plot style, and in a notebook shortens each warning to one line.
"""

import lazy_loader

from fsrlib.workbook.style import apply_style

# The public names are listed in __init__.pyi, and each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

apply_style()
