from types import SimpleNamespace

import numba
from numba.core import event

from fsrlib.workbook._compiling import announce_compiling, telling


def test_a_wait_for_the_compiler_is_announced_once_and_withdrawn_with_its_cell(monkeypatch):
    monkeypatch.setitem(event._registered, "numba:compile", [])
    pages, hooks, told = [], {}, []
    shell = SimpleNamespace(
        display_pub=SimpleNamespace(publish=lambda data, *_, **__: pages.append(data["text/html"])),
        events=SimpleNamespace(register=hooks.__setitem__),
    )
    announce_compiling(shell)
    twice = numba.njit(lambda x: 2 * x)
    twice(1), twice(1.0)
    hooks["post_run_cell"](None)
    twice(2)
    with telling(lambda: told.append("panel")):
        twice(1j)
    assert ["Compiling" in page for page in pages] == [True, False]
    assert told == ["panel"]
