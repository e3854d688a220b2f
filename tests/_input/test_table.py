"""One table, written in random dialects, must read the same or be refused for a stated ambiguity."""

import random

import numpy as np
import openpyxl
import pytest

import fsrlib as fsr
from fsrlib._input.table import read_table

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


def write_somehow(path, titles, values, generator):
    """Save the table as some person or program might."""
    pick = generator.choice
    titles = list(map(pick([str, str.upper, str.lower]), titles))
    preamble = pick([[], ["Bâtiment A, level 3"], ["Exported 2024-03-01", ""], ["# 2 columns or more"]])
    if generator.random() < 0.1:
        book = openpyxl.Workbook()
        margin = pick([[], [None]])
        for row in [
            *([line] for line in preamble),
            margin + titles,
            [],
            *(margin + row for row in values.tolist()),
        ]:
            book.active.append(row)
        with path.open("wb") as file:
            book.save(file)
        return
    separator, mark = pick([",", ", ", ";", "\t", " ", "   "]), pick(".,")
    form, exponent = pick([".6f", ".6E", ".6e", "+.6f", "g", "14.6f"]), pick("ED")
    quote = '"' if (mark == "," and "," in separator) or generator.random() < 0.15 else ""
    rows = [[f"{value:{form}}".replace("E", exponent).replace(".", mark) for value in row] for row in values]
    end = pick(["", separator])
    lines = [separator.join(f"{quote}{cell}{quote}" for cell in row) + end for row in [titles, *rows]]
    for _ in range(pick([0, 0, 3])):
        lines.insert(generator.randrange(len(lines) + 1), pick(["", separator * (len(titles) - 1)]))
    newline = pick(["\n", "\r\n", "\r"])
    path.write_bytes((newline.join(preamble + lines) + pick(["", newline])).encode(pick(ENCODINGS)))


@pytest.mark.filterwarnings("error")
def test_records_in_any_dialect(tmp_path):
    for seed in range(250):
        generator = random.Random(seed)
        count = generator.choice([4, 30])
        values = np.column_stack(
            [0.02 * np.arange(count), np.random.default_rng(seed).normal(0, 90, count).round(2)]
        )
        write_somehow(tmp_path / "table", ["Time (s)", "Acceleration (cm/s²)"], values, generator)
        record = fsr.read_record(tmp_path / "table")
        assert record.dt == 0.02, seed
        np.testing.assert_allclose(record.acceleration, values[:, 1] / 100, err_msg=str(seed))


@pytest.mark.filterwarnings("error")
def test_spectra_in_any_dialect(tmp_path):
    values = np.array([[0.5, 0.2, 0.15], [2, 0.9, 0.7], [10, 1.25, 1], [40, 0.4, 0.4]])
    for seed in range(150):
        titles = ["Frequency (Hz)", "Sa 2% (g)", "Sa 5% (g)"]
        write_somehow(tmp_path / "table", titles, values, random.Random(seed))
        spectrum = fsr.read_spectrum(tmp_path / "table")
        found = spectrum.psa(1 / values[:, :1], [0.02, 0.05])
        np.testing.assert_allclose(found, fsr.G * values[:, 1:], err_msg=str(seed))


@pytest.mark.filterwarnings("error")
def test_modal_data_in_any_dialect(tmp_path):
    values = np.array([[1, 0.5, 5, 1.17, 0.618, 1], [2, 0.191, 3, -0.17, -1.618, 1]])
    titles = ["Mode", "Period (s)", "Damping (%)", "Participation", "Floor 1", "Floor 2"]
    (tmp_path / "model.toml").write_text('[building]\ntype = "modal"\ntable = "table"')
    for seed in range(100):
        write_somehow(tmp_path / "table", titles, values, random.Random(seed))
        modes = fsr.modes(fsr.read_model(tmp_path / "model.toml").building)
        found = np.vstack([modes.periods, 100 * modes.damping, modes.participation, modes.floor_shapes])
        np.testing.assert_allclose(found.T, values[:, 1:], err_msg=str(seed))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0,05\n1,25\n", [[0.05], [1.25]]),
        ("Masses of 2024\n\nfloor,mass\n1,2000\n2,1500\n", [[1, 2000], [2, 1500]]),
        ("a,b\n1,5\n2,7\n", [[1, 5], [2, 7]]),
        ("1.234,5;2\n3,5;4\n", [[1234.5, 2], [3.5, 4]]),
        ('"1,234.5",2\n3.5,4\n', [[1234.5, 2], [3.5, 4]]),
        ("−1.5\t2\n3\t4  # checked\n", [[-1.5, 2], [3, 4]]),
        ("| a | b |\n|---|---|\n| 1.5 | 2 |\n| 3 | 4 |\n", [[1.5, 2], [3, 4]]),
    ],
)
def test_what_the_content_settles(tmp_path, text, values):
    (tmp_path / "table").write_text(text, encoding="utf-8")
    assert read_table(tmp_path / "table").values.tolist() == values


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("1,5\n2,7\n", "one number with a decimal comma or two"),
        ("0,00,1,5\n0,02,2,5\n", "both separate the cells and mark the decimals"),
        ("1\t200,000\n2\t150,000\n", "thousands separator"),
        ("0,1;1,5\n0,2;2.5\n0,3;1,5\n", "line 2, column 2.*another decimal mark"),
        ("t,a\n0.1,1\n0.2,#DIV/0!\n0.3,1\n", "line 3, column 2.*not a number"),
        ("t,a\n0.1,oops\n0.2,1\n0.3,1\n", "line 2, column 2"),
        ("t,a\nabout 0.1,1\n0.2,1\n0.3,1\n", "line 2, column 1"),
        ("1,20 kg\n2,15 kg\n", "unit in the title"),
        ("0.1 1\n0.2 1 7\n0.3 1\n", "line 2 has 3 cells"),
        ("1.0E-03\n2.0E-03\n3.0E-03\n4.0", "cut short"),
    ],
)
def test_what_it_does_not(tmp_path, text, problem):
    (tmp_path / "table").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=problem):
        read_table(tmp_path / "table")


def test_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for name, value in [("X", 1.5), ("Y", 2.5)]:
        sheet = book.create_sheet(name)
        sheet.append([value])
        sheet.append([value])
    book.save(path := tmp_path / "book.xlsx")
    with pytest.warns(UserWarning, match="'X' was read"):
        assert read_table(path).values[0, 0] == 1.5
    assert read_table(path, sheet="y").values[0, 0] == 2.5
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="damaged"):
        read_table(path)
