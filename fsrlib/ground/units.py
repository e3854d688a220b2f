"""Standard gravity and the units in which accelerations are written."""

G = 9.80665
"""Standard gravity in m/s²."""
