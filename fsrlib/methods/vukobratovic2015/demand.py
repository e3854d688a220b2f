"""The N2 method of Annex D. Other methods need it too, so it is written in `fsrlib.solvers.n2`."""

from fsrlib.solvers.n2 import Demand, n2

__all__ = ["Demand", "n2"]
