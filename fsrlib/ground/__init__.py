"""What shakes: records and their files, design spectra, power spectral densities, simulated motions."""
