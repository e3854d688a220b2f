import pytest
from nbformat.v4 import new_code_cell, new_notebook

from fsrlib.workbook._slicing import needed_by, statements_of

# The last statement of each needs all the others but those marked.
CASES = {
    "rebinding": "a = 1  # no\na = 2\nb = 3  # no\nprint(a)",
    "late globals": "def f(): return k\nk = 1  # no\nk = 2\nprint(f())",
    "arguments are local": "k = 1  # no\ndef f(k): return [k for j in k]\nj = 2  # no\nprint(f([]))",
    "functions in a dict": "def f(): return k\nrules = {1: f}\nk = 2\nprint(rules[1]())",
    "change in place": "t = {}\nfor n in (1, 2): t.setdefault(n, {})[n] = 1\nprint(t)  # no\nwb.table(t)",
    "change by a function": "rows = []\ndef add(): rows.append(1)\nadd()\nwb.table(rows)",
    "change of an argument": "import numpy as np\nk = np.eye(2)\nnp.fill_diagonal(k, 2)\nprint(k)",
    "a generator": "rng = default_rng(1)\na = rng.normal()\nprint(a + 1)  # no\nb = rng.normal()\nprint(b)",
    "axes of one grid": "a, b = wb.grid(1, 2)\nb.plot(1)\nz = draw(b)\nwb.show(a)",
    "a loop over axes": "a = wb.axes()  # no\ng = wb.grid()\nfor a in g: a.plot(1)\nwb.show(g)",
    "axes from a helper": "g = plots.make()\nz = [plots.draw(ax) for ax in g]\nwb.show(g)",
    "showing": "import plots\ns = study()\nplots.show_means(s, 1)  # no\nplots.show_means(s, 2)",
    "a branch not taken": "a = 1\nif False: a = 2\nprint(a)",
    "settings": "import warnings\nwarnings.simplefilter('ignore')\nprint(1)",
}


@pytest.mark.parametrize("source", CASES.values(), ids=CASES)
def test_a_statement_needs_just_what_can_reach_it(source):
    statements = statements_of(new_notebook(cells=[new_code_cell(source)]))
    needed = [statement.node.lineno for statement in needed_by(statements[-1:], statements)]
    assert needed == [n for n, line in enumerate(source.splitlines(), start=1) if "# no" not in line]
