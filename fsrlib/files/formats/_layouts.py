"""Tables whose samples do not run down their columns."""

from dataclasses import replace

import numpy as np

from fsrlib._arrays import Floats
from fsrlib._input.table import Table


def rearranged(table: Table) -> Table:
    """The table with a row for each instant, or else with nothing but samples in its rows."""
    rows, width = table.values.shape
    is_along_rows = rows == 1 or (rows < 5 and np.all(np.diff(table.values[0]) > 0))
    if is_along_rows and width > 20 and not any(table.titles) and not table.after:
        return _transposed(table)
    if width > 3 and rows > 2:
        run = np.concatenate([table.values.ravel(), table.after])
        if width % 2 == 0 and len(run) % 2 == 0 and np.all(np.diff(run[::2]) > 0):
            return _as_pairs(table, run.reshape(-1, 2))
        if not any(table.titles) and np.array_equal(table.values[:, -1], np.arange(1, rows + 1)):
            return _without_card_numbers(table)
    return table


def _transposed(table: Table) -> Table:
    rows, width = table.values.shape
    return replace(table, values=table.values.T, titles=("",) * rows, lines=np.full(width, table.lines[0]))


def _as_pairs(table: Table, pairs: Floats) -> Table:
    """Several (time, value) pairs on each line."""
    lines = np.repeat([*table.lines, table.lines[-1] + 1], len(table.titles) // 2)[: len(pairs)]
    return replace(table, values=pairs, titles=table.titles[:2], lines=lines, after=())


def _without_card_numbers(table: Table) -> Table:
    """The input of SHAKE and its kin numbers each line at its end."""
    after = table.after[:-1] if table.after[-1:] == (len(table.values) + 1,) else table.after
    return replace(table, values=table.values[:, :-1], titles=table.titles[:-1], after=after)
