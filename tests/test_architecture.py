import ast
import subprocess
import sys
from pathlib import Path

import fsrlib

PACKAGE = Path(fsrlib.__file__).parent
LAYERS = {
    "ground": 1,
    "structures": 1,
    "files": 1.5,
    "solvers": 2,
    "methods": 3,
    "analysis": 4,
    "comparison": 4,
    "reproductions": 5,
}
LAYERS |= {"workbook": 6, "cli": 7}
# Modules that only keep a released import path alive.
MOVED = {"ground/reading.py", "ground/formats.py", "structures/model_file.py"}
NOTEBOOK_TOOLS = {"matplotlib", "ipywidgets", "papermill", "IPython", "nbconvert"}


def imports():
    """(first part of a module's path in the package, a name that it imports)."""
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).as_posix() in MOVED:
            continue
        part = path.relative_to(PACKAGE).with_suffix("").parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((part, (prefix + alias.name).split(".")) for alias in node.names)


def test_imports_run_one_way():
    upward = {
        (part, name[1])
        for part, name in imports()
        if name[0] == "fsrlib" and part in LAYERS and len(name) > 1 and LAYERS.get(name[1], 0) > LAYERS[part]
    }
    assert not upward


def test_only_the_workbook_knows_notebook_tools():
    assert {part for part, name in imports() if name[0] in NOTEBOOK_TOOLS} == {"workbook"}


def test_the_library_loads_no_notebook_tool_and_import_loads_no_compiler():
    program = (
        "import sys, fsrlib; assert 'numba' not in sys.modules;"
        "[getattr(fsrlib, name) for name in fsrlib.__all__ if name != 'workbook'];"
        f"assert not {NOTEBOOK_TOOLS} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
