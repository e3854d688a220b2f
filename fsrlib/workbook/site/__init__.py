"""Running the notebooks and building their pages."""
