"""Reading and writing users' files: records, design spectra, saved spectra and models.

The text and tables inside them are parsed by `fsrlib._input`, which knows nothing of earthquakes.
"""
