"""Where the commands for spectra write, and never over what they read."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from fsrlib.cli._messages import say

if TYPE_CHECKING:
    import xarray as xr

    from fsrlib.files._table_output import Rows

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
SUFFIXES = (".csv", ".xlsx", *PLOT_SUFFIXES)


def check_output(output: Path | None, sources: Iterable[str | Path]) -> None:
    if output is None:
        return
    if output.suffix.lower() not in SUFFIXES:
        raise ValueError(f"cannot write {output.name}: end its name with one of {', '.join(SUFFIXES)}")
    check_place(output, sources)


def check_place(output: Path, sources: Iterable[str | Path]) -> None:
    """Refuse an output that cannot be written, or is an input: by name, in a folder, or by a pattern."""
    from fsrlib._input.sources import paths_in

    if not output.parent.is_dir():
        raise FileNotFoundError(f"cannot write {output}: the folder {output.parent} does not exist")
    if output.is_dir():
        raise ValueError(f"cannot write {output}: it is a folder, so choose another name")
    for source in (Path(name).expanduser() for name in sources if output.exists()):
        with suppress(FileNotFoundError):  # a missing input is for its reader to report
            for path in paths_in(source):
                if path.samefile(output) and (path == source or not _is_earlier_output(output)):
                    raise ValueError(
                        f"cannot write {output}: it is one of the inputs, so choose another name"
                    )


def _is_earlier_output(path: Path) -> bool:
    """Whether a file among the records is a picture or saved spectra, which may be written again."""
    from fsrlib._input.table import table_lines
    from fsrlib._input.text import read_bytes

    data = read_bytes(path)
    if data.startswith((b"\x89PNG", b"%PDF")) or b"<svg" in data[:1000]:
        return True
    with suppress(ValueError):
        return table_lines(data, None)[0][0].startswith("# format: fsrlib")
    return False


def write_spectra(spectra: "xr.DataArray", output: Path | None, axis: str) -> None:
    from fsrlib.files.saved_spectra import spectra_rows

    facts, rows = spectra_rows(spectra, axis)
    if output and output.suffix.lower() in PLOT_SUFFIXES:
        from fsrlib.workbook.spectrum_plots import save_plot

        about = {key: value for key, value in facts.items() if not key.startswith("label ")}
        save_plot(spectra, about, output, axis)
    else:
        write_table(facts, rows, output)
    tell_fallback(facts)


def write_table(facts: dict[str, str], rows: "Rows", output: Path | None) -> None:
    from fsrlib.files._table_output import csv_text, write_rows

    if output is None:
        sys.stdout.write(csv_text(facts, rows))
    else:
        write_rows(facts, rows, output)


def tell_fallback(facts: dict[str, str]) -> None:
    if fallback := facts.get("fallback"):
        say(f"note: {facts.get('method', 'the method')} fell back on {fallback}")
