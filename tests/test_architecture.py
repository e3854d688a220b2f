import ast
import re
import subprocess
import sys
from pathlib import Path

import fsrlib

PACKAGE = Path(fsrlib.__file__).parent
# From the bottom up. A module may import from its own line and from those above it in this list.
STACK = [
    "_arrays _blas _compiled _files _labels _options _threads _warn refusal",
    "_input",
    "ground units",
    "structures",
    "files",
    "solvers",
    "methods",
    "_running",
    "analysis spatial",
    "_reference comparison",
    "reproductions",
    "workbook",
    "cli",
    "__init__ __main__",
]
LAYERS = {name: level for level, line in enumerate(STACK) for name in line.split()}
# Modules that only keep a released import path alive.
MOVED = {"ground/reading.py", "ground/formats.py", "structures/model_file.py", "spectrum_files.py"}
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


def test_every_module_has_a_layer():
    assert {part for part, _ in imports()} <= LAYERS.keys()


def test_imports_run_one_way():
    ours = {
        (part, name[1])
        for part, name in imports()
        if name[0] == "fsrlib" and name[1:2] not in ([], ["__version__"])
    }
    assert {(part, used) for part, used in ours if LAYERS.get(used, len(STACK)) > LAYERS[part]} == set()


def test_no_method_leans_on_another_authors():
    def author(name):
        return re.sub(r"\d{4}$", "", name) if re.fullmatch(r"[a-z]\w*\d", name) else None

    borrowed = set()
    for path in (PACKAGE / "methods").rglob("*.py"):
        own = author(path.relative_to(PACKAGE / "methods").with_suffix("").parts[0])
        used = re.findall(r"from fsrlib\.methods(?:\.| import )(\w+)", path.read_text(encoding="utf-8"))
        borrowed |= {(path.name, name) for name in used if author(name) not in (None, own)}
    assert borrowed == set()


def test_only_the_workbook_knows_notebook_tools():
    assert {part for part, name in imports() if name[0] in NOTEBOOK_TOOLS} == {"workbook"}


def test_the_library_loads_no_notebook_tool_and_import_loads_no_compiler():
    program = (
        "import sys, fsrlib; assert 'numba' not in sys.modules;"
        "[getattr(fsrlib, name) for name in fsrlib.__all__ if name != 'workbook'];"
        f"assert not {NOTEBOOK_TOOLS} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
