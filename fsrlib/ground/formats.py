"""The released path of `fsrlib.files.formats`."""

from fsrlib.files.formats import read_channels

__all__ = ["read_channels"]
