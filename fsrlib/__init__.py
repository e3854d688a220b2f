"""Floor response spectra: how earthquakes shake the equipment and piping inside buildings.

Accelerations are in m/s², periods in seconds, circular frequencies in rad/s and damping is a fraction.
Floors count from 1 at the lowest; floor 0 is the ground.
"""

import lazy_loader

__version__ = "0.1.0"

# The public names are listed in __init__.pyi, and each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
