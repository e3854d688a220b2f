import io
import subprocess
import sys
import warnings

import pandas as pd
import pytest

from fsrlib.cli import main
from fsrlib.reproductions import scoring, singh1983


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required: COMMAND"),
        (["reprot"], "invalid choice"),
        (["report", "99"], "no notebook has the number '99'"),
        (["report", "-f", "absent.yaml"], "absent.yaml: no such file"),
        (["report", "-p", "damping"], "expected 2 arguments"),
        (["check", "newmark"], "choose from singh-1983"),
        (["check", "--csv", "absent/scores.csv"], "a folder that exists"),
        (["lab", "--port", "70000"], "from 0 to 65535"),
    ],
)
def test_a_mistake_gives_one_plain_line_and_status_2(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(arguments))
    (line,) = capsys.readouterr().err.splitlines()
    assert stop.value.code == 2
    assert line.startswith("fsr: ")
    assert message in line
    assert not list(tmp_path.iterdir())


def test_check_writes_a_row_for_each_printed_value(tmp_path, capsys):
    assert main(["check", "singh", "1", "--csv", str(tmp_path / "scores.csv")]) == 0
    scores = pd.read_csv(tmp_path / "scores.csv")
    assert ",".join(scores) == "report,table,row,column,printed,computed,tolerance,status,note"
    assert len(scores) == len(scoring.printed_rows("singh-1983"))
    assert "singh-1983" in capsys.readouterr().out


def test_check_fails_when_a_computed_value_drifts_and_shows_warnings_plainly(monkeypatch, capsys):
    def drifted(table):
        warnings.warn("a doubtful\nstep", stacklevel=1)
        return {key: 1.5 * value for key, value in scoring.printed_values("singh-1983", table).items()}

    monkeypatch.setattr(singh1983, "recompute", drifted)
    assert main(["check", "singh-1983"]) == 1
    said = capsys.readouterr()
    assert "no stated reason" in said.out
    assert said.err == "fsr: warning: a doubtful step\n"


def test_a_spectrum_loads_no_notebook_tool(tmp_path):
    (tmp_path / "record.txt").write_text("0\n1\n-1\n0\n")
    script = (
        "import sys; from fsrlib.cli import main\n"
        "assert main(['spectrum', 'record.txt', '--dt', '0.01', '--units', 'g', '--periods', '0.5']) == 0\n"
        "assert not {'matplotlib', 'IPython', 'ipywidgets', 'papermill', 'nbformat'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_output_survives_a_code_page_that_lacks_a_letter(tmp_path, monkeypatch):
    output = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", output)
    assert main(["lab", str(tmp_path / "ξ"), "--copy-only"]) == 0
    assert rb"\u03be" in output.buffer.getvalue()
