import pytest

from fsrlib.workbook import figures


@pytest.fixture
def outputs(monkeypatch, tmp_path):
    """What a notebook would be sent, as (data, metadata); figures are saved in `tmp_path`."""
    sent = []
    monkeypatch.setenv("FSRLIB_FIGURES", str(tmp_path))
    monkeypatch.delenv("FSRLIB_PDF", raising=False)
    monkeypatch.setattr(figures, "get_ipython", object)
    monkeypatch.setattr(figures, "display", lambda data, metadata, raw: sent.append((data, metadata)))
    return sent
