"""Vukobratović (2015), *The influence of nonlinear seismic response of structures on the floor acceleration
spectra*, doctoral thesis, University of Ljubljana: its studies, with substitute records, and its tables.
"""

from fsrlib.reproductions.scoring import Statement, Values
from fsrlib.reproductions.vukobratovic2015.records import (
    REPORT,
    substitute_record,
    substitute_records,
    target_spectrum,
)

__all__ = ["REPORT", "recompute", "statements", "substitute_record", "substitute_records", "target_spectrum"]


def recompute(table: str) -> Values:
    """The values of one printed table, or of one section's running text."""
    from fsrlib.reproductions.vukobratovic2015 import mdof_tables, sdof_tables

    return sdof_tables.recompute(table) if table in sdof_tables.TABLES else mdof_tables.recompute(table)


def statements() -> list[Statement]:
    """The thesis's findings that substitute records should confirm."""
    from fsrlib.reproductions.vukobratovic2015 import mdof_statements, sdof_statements

    return [*sdof_statements.statements(), *mdof_statements.statements()]
