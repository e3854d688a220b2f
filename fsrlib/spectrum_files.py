"""The released path of `fsrlib.files.saved_spectra`."""

from fsrlib.files.saved_spectra import (
    Rows,
    csv_text,
    load_spectra,
    response_rows,
    save_spectra,
    spectra_rows,
    write_rows,
)

__all__ = ["Rows", "csv_text", "load_spectra", "response_rows", "save_spectra", "spectra_rows", "write_rows"]
