"""The required response spectrum of ICC-ES AC156, to which equipment is qualified on a shake table.

Checked against one public script, not against the criteria's own text. Its 5 % damping is from memory.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, damping_ratios, freeze, non_negative, one_of, positive_number
from fsrlib._warn import warn

_PLATEAU, _RIGID, _LOWEST = (1.3, 8.3), 33.3, 0.1


@dataclass(frozen=True)
class AC156:
    """The test spectrum of ICC-ES AC156, which serves wherever a design spectrum does.

    It was checked against a public script, not against the criteria's own text. Sources disagree below
    1.3 Hz, where it falls to a tenth at 0.1 Hz and warns.

    Parameters
    ----------
    sds : float
        S_DS, in m/s²: `1.0 * fsr.G` for 1 g.
    relative_height : float, default 1
        z/h of the equipment: 0 at grade, and 1 on the roof.
    direction : {"horizontal", "vertical"}, default "horizontal"
        The vertical spectrum does not depend on the height.
    edition : {"7-16", "7-22"}, default "7-16"
        Of ASCE 7. The later one puts H_f/R_μ in place of 1 + 2 z/h.

    Examples
    --------
    >>> AC156(sds=1.0).psa([0.5, 1 / 16, 0.0]).round(4)
    array([1.6   , 1.3967, 1.2   ])
    """

    sds: float
    relative_height: float = 1.0
    direction: str = "horizontal"
    edition: str = "7-16"

    def __post_init__(self) -> None:
        one_of("direction", self.direction, ("horizontal", "vertical"))
        one_of("edition", self.edition, ("7-16", "7-22"))
        if (z := float(non_negative("relative_height", self.relative_height, ndim=0))) > 1:
            raise ValueError(f"relative_height is z/h, from 0 to 1, not {z:g}")
        freeze(self, sds=positive_number("sds", self.sds), relative_height=z)

    @property
    def ordinates(self) -> tuple[float, float]:
        """A_FLX and A_RIG, in the unit of `sds`."""
        if self.direction == "vertical":
            return 0.67 * self.sds, 0.27 * self.sds
        z = self.relative_height
        factor = 1 + 2 * z if self.edition == "7-16" else (1 + 2.5 * z) / (1.3 if z else 1.0)
        return self.sds * min(factor, 1.6), 0.4 * self.sds * factor

    @property
    def corner_periods(self) -> tuple[float, float]:
        """The ends of the plateau, in s."""
        return 1 / _PLATEAU[1], 1 / _PLATEAU[0]

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> Floats:
        """Pseudo-acceleration in m/s² at `periods` (s), which broadcast against `damping` (a fraction)."""
        period, xi = np.broadcast_arrays(non_negative("periods", periods), damping_ratios(damping))
        if not np.allclose(xi, 0.05):
            warn("AC156 gives its spectrum at 5 % damping only: these are its values at 5 %")
        if period.max() > 1.001 / _PLATEAU[0]:
            warn("sources disagree on AC156 below 1.3 Hz: here it falls to a tenth at 0.1 Hz")
        flexible, rigid = self.ordinates
        hertz = 1 / np.maximum(period, 1 / _RIGID)
        corners = np.log([_LOWEST, *_PLATEAU, _RIGID]), np.log([flexible / 10, flexible, flexible, rigid])
        return np.asarray(np.exp(np.interp(np.log(hertz), *corners)))
